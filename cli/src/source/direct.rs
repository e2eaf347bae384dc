//! Reducing a picture to RGB565.
//!
//! The dithering is ordered, so no error spreads from one pixel to the next. A colour that fills an area or draws text
//! is rounded instead, so that it stays even and can be sent as runs. It is rounded everywhere in the picture, so a
//! change that makes a colour flat, or no longer flat, can also alter the other pixels of that colour.

use std::collections::HashSet;

const BITS: [u32; 3] = [5, 6, 5];
/// A colour fills an area if so many pixels in a row have it.
const LEAST_FLAT_PX: usize = 64;
/// A shorter run is a stroke of text or of a drawing if its colour differs this much from those on both sides.
const LEAST_STROKE_PX: usize = 4;
const LEAST_EDGE_LEVELS: u8 = 16;
/// The thresholds of a 4x4 Bayer matrix, in sixteenths.
const THRESHOLDS: [[u32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// The eight-bit level that the design shows for `step`, which has `bits`.
fn widened(step: u32, bits: u32) -> u32 {
    (step << bits | step) >> (2 * bits - 8)
}

/// The RGB565 colour below or above `colour`. A level is raised if it is over `threshold` 32nds of the way up.
pub fn quantised(colour: [u8; 3], threshold: u32) -> [u8; 3] {
    std::array::from_fn(|index| {
        let (level, bits) = (u32::from(colour[index]), BITS[index]);
        let near = level >> (8 - bits);
        let step = near - u32::from(widened(near, bits) > level);
        let [below, above] =
            [step, (step + 1).min((1 << bits) - 1)].map(|step| widened(step, bits));
        (if 32 * (level - below) > threshold * (above - below) { above } else { below }) as u8
    })
}

/// Returns the colours of the areas and the strokes in one row.
fn flat_colours(row: &[[u8; 3]]) -> Vec<[u8; 3]> {
    let runs = Vec::from_iter(row.chunk_by(PartialEq::eq));
    let is_edge = |left: [u8; 3], right: [u8; 3]| {
        (0..3).any(|index| left[index].abs_diff(right[index]) >= LEAST_EDGE_LEVELS)
    };
    let strokes = runs.windows(3).filter(|three| {
        three[1].len() >= LEAST_STROKE_PX
            && three.windows(2).all(|two| is_edge(two[0][0], two[1][0]))
    });
    let areas = runs.iter().filter(|run| run.len() >= LEAST_FLAT_PX);
    areas.map(|run| run[0]).chain(strokes.map(|three| three[1][0])).collect()
}

/// Returns `pixels` in colours that RGB565 has. Those that it already has are kept.
pub fn reduce(pixels: &[[u8; 3]], width_px: usize) -> Vec<[u8; 3]> {
    let flat: HashSet<_> = pixels.chunks(width_px).flat_map(flat_colours).collect();
    let reduced = |(place, colour): (usize, &[u8; 3])| {
        let ordered = 2 * THRESHOLDS[place / width_px % 4][place % width_px % 4] + 1;
        quantised(*colour, if flat.contains(colour) { 16 } else { ordered })
    };
    pixels.iter().enumerate().map(reduced).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_keeps_its_mean_an_area_stays_flat_and_rgb565_is_kept() {
        let ramp = Vec::from_iter((0..4096).map(|place| [(place / 4) as u8; 3]));
        let reduced = reduce(&ramp, 1024);
        for level in 0..256 {
            let square = (0..16).map(|dot| reduced[dot / 4 * 1024 + 4 * level + dot % 4][0]);
            assert!(square.map(usize::from).sum::<usize>().abs_diff(16 * level) <= 5, "{level}");
        }
        assert_eq!(reduce(&reduced, 1024), reduced);
        assert_eq!(reduce(&[[14, 255, 3]; 256], 64), [[16, 255, 0]; 256]);
    }

    #[test]
    fn a_stroke_stays_even_but_a_step_of_a_ramp_is_dithered() {
        let middle_is_even = |side: u8| {
            let row = [[[side; 3]; 4], [[103; 3]; 4], [[0; 3]; 4]].concat();
            let reduced = reduce(&row.repeat(4), 12);
            reduced.chunks(12).all(|row| row[4..8] == [reduced[4]; 4])
        };
        assert_eq!([0, 104].map(middle_is_even), [true, false]);
    }

    #[test]
    fn a_level_is_raised_only_when_it_is_past_the_threshold() {
        let five = Vec::from_iter((0..32_u8).map(|step| step * 8 + step / 4));
        let six = Vec::from_iter((0..64_u8).map(|step| step * 4 + step / 16));
        for (level, threshold) in (0..=255).flat_map(|level| [0, 1, 16, 31].map(|at| (level, at))) {
            let expected = [&five, &six, &five].map(|shown| {
                let below = *shown.iter().rfind(|shown| **shown <= level).unwrap();
                let above = *shown.iter().find(|shown| **shown >= level).unwrap();
                let share = f64::from(level - below) / f64::from((above - below).max(1));
                if share > f64::from(threshold) / 32.0 { above } else { below }
            });
            assert_eq!(quantised([level; 3], threshold), expected, "{level} {threshold}");
        }
    }

    #[test]
    fn dots_are_raised_in_bayers_order() {
        // Five bits show 24 and 33. Each level between raises the nearest number of dots in 16.
        for (level, dots) in (25..).zip([2, 4, 5, 7, 9, 11, 12, 14]) {
            for (place, colour) in reduce(&[[level, 0, 0]; 96], 12).into_iter().enumerate() {
                let rank = |bit: usize| {
                    [[0, 2], [3, 1]][((place / 12) >> bit) & 1][((place % 12) >> bit) & 1]
                };
                assert_eq!(colour[0], if 4 * rank(0) + rank(1) < dots { 33 } else { 24 });
            }
        }
    }

    #[test]
    fn an_area_has_64_pixels_and_a_stroke_four_between_edges_of_16_levels() {
        for (length_px, sides, is_flat) in [
            (64, [99, 99], true),
            (63, [99, 99], false),
            (4, [84, 116], true),
            (3, [84, 116], false),
            (4, [85, 116], false),
            (4, [84, 115], false),
        ] {
            let greens = [vec![sides[0]], vec![100; length_px], vec![sides[1]]].concat();
            let row = Vec::from_iter(greens.into_iter().map(|green| [0, green, 0]));
            assert_eq!(flat_colours(&row) == [[0, 100, 0]], is_flat, "{length_px} {sides:?}");
        }
    }
}
