//! Reducing a picture to a few colours: k-means in Oklab, then Floyd-Steinberg dithering.

/// The most pixels sampled for k-means. More do not improve the palette.
const MOST_SAMPLES: usize = 1 << 14;
const ROUNDS: usize = 8;
/// The fraction of the dithering error that is passed on to neighbouring pixels. The fraction is below 1, so that the error
/// cannot grow without limit for colours that the palette cannot reach.
const ERROR_KEPT: f32 = 7.0 / 8.0;

/// A colour in the Oklab space, where the distance between two colours approximates their perceived difference.
type Lab = [f32; 3];

#[derive(Clone, Copy)]
struct Sample {
    lab: Lab,
    rgb: [u8; 3],
}

/// Returns a palette of at most `colours` entries, and each pixel's index into that palette.
pub fn reduce(pixels: &[[u8; 3]], width_px: usize, colours: usize) -> (Vec<[u8; 3]>, Vec<u8>) {
    let sample = sampler();
    let pixels = Vec::from_iter(pixels.iter().copied().map(&sample));
    let mut samples = pixels.clone();
    fastrand::Rng::with_seed(0).shuffle(&mut samples);
    samples.truncate(MOST_SAMPLES);

    let mut clusters = split(samples.clone(), colours);
    let mut palette = Vec::new();
    for _ in 0..ROUNDS {
        clusters.retain(|cluster| !cluster.is_empty());
        palette = Vec::from_iter(clusters.iter().map(|cluster| sample(mean_rgb(cluster))));
        palette.sort_by(|a, b| a.lab[0].total_cmp(&b.lab[0]));
        clusters.iter_mut().for_each(Vec::clear);
        samples.iter().for_each(|sample| clusters[nearest(&palette, sample.lab)].push(*sample));
    }
    (palette.iter().map(|entry| entry.rgb).collect(), dither(&pixels, width_px, &palette))
}

/// Each pixel's index in `palette`, dithered.
pub fn dither_to(pixels: &[[u8; 3]], width_px: usize, palette: &[[u8; 3]]) -> Vec<u8> {
    let (sorted, places) = by_lightness(palette);
    let pixels = Vec::from_iter(pixels.iter().copied().map(sampler()));
    dither(&pixels, width_px, &sorted).into_iter().map(|index| places[usize::from(index)]).collect()
}

/// The root mean square of the distance in Oklab from each pixel to the nearest colour of `palette`.
pub fn error(pixels: &[[u8; 3]], palette: &[[u8; 3]]) -> f32 {
    let (sorted, _) = by_lightness(palette);
    let squared_distance = |Sample { lab, .. }| {
        let other = sorted[nearest(&sorted, lab)].lab;
        (0..3).map(|axis| f64::from(lab[axis] - other[axis]).powi(2)).sum::<f64>()
    };
    let sum: f64 = pixels.iter().copied().map(sampler()).map(squared_distance).sum();
    (sum / pixels.len().max(1) as f64).sqrt() as f32
}

fn sampler() -> impl Fn([u8; 3]) -> Sample {
    let linear: [f32; 256] = std::array::from_fn(|level| linear_light(level as f32 / 255.0));
    move |rgb| Sample { lab: oklab(rgb.map(|level| linear[usize::from(level)])), rgb }
}

/// Returns `palette` sorted by lightness, as `nearest` requires, and each sorted colour's original index.
fn by_lightness(palette: &[[u8; 3]]) -> (Vec<Sample>, Vec<u8>) {
    let mut entries = Vec::from_iter(palette.iter().copied().map(sampler()).zip(0..=u8::MAX));
    entries.sort_by(|(a, _), (b, _)| a.lab[0].total_cmp(&b.lab[0]));
    entries.into_iter().unzip()
}

/// Makes up to `count` initial clusters. Each step takes the most spread-out cluster, and splits it at the mean of its
/// widest axis.
fn split(samples: Vec<Sample>, count: usize) -> Vec<Vec<Sample>> {
    let with_spread = |cluster: Vec<Sample>| {
        let along = |axis: usize| {
            let values = || cluster.iter().map(|sample| f64::from(sample.lab[axis]));
            let mean = values().sum::<f64>() / cluster.len() as f64;
            (values().map(|value| (value - mean).powi(2)).sum::<f64>(), axis, mean)
        };
        let widest = (1..3).map(along).fold(along(0), |a, b| if b.0 > a.0 { b } else { a });
        (widest, cluster)
    };
    let mut clusters = vec![with_spread(samples)];
    while clusters.len() < count {
        clusters.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
        let Some(((_, axis, mean), cluster)) = clusters.pop_if(|((spread, ..), _)| *spread > 1e-12)
        else {
            break;
        };
        let (low, high) = cluster.iter().partition(|sample| f64::from(sample.lab[axis]) < mean);
        clusters.extend([low, high].map(with_spread));
    }
    clusters.into_iter().map(|(_, cluster)| cluster).collect()
}

fn mean_rgb(cluster: &[Sample]) -> [u8; 3] {
    let sum =
        |colour: usize| cluster.iter().map(|sample| usize::from(sample.rgb[colour])).sum::<usize>();
    [0, 1, 2].map(|colour| ((sum(colour) + cluster.len() / 2) / cluster.len()) as u8)
}

/// Returns the index of the nearest colour. `palette` must be sorted by lightness, which lets the search stop early.
fn nearest(palette: &[Sample], [lightness, a, b]: Lab) -> usize {
    let mut best = (f32::INFINITY, 0);
    let mut is_in_reach = |index: usize| {
        let other = palette[index].lab;
        let least = (other[0] - lightness).powi(2);
        let distance = least + (other[1] - a).powi(2) + (other[2] - b).powi(2);
        if distance < best.0 {
            best = (distance, index);
        }
        least <= best.0
    };
    let start = palette.partition_point(|entry| entry.lab[0] < lightness);
    (start..palette.len()).all(&mut is_in_reach);
    (0..start).rev().all(is_in_reach);
    best.1
}

/// Returns each pixel's palette index, by Floyd-Steinberg. Rows alternate in direction to avoid diagonal streaks.
fn dither(pixels: &[Sample], width_px: usize, palette: &[Sample]) -> Vec<u8> {
    let mut indices = vec![0; pixels.len()];
    // The errors for this row and the next, with a spare column on either side.
    let blank = vec![[0.0; 3]; width_px + 2];
    let mut below = blank.clone();
    for (y, (row, indices)) in pixels.chunks(width_px).zip(indices.chunks_mut(width_px)).enumerate()
    {
        let mut here = std::mem::replace(&mut below, blank.clone());
        for step in 0..width_px {
            let x = if y % 2 == 0 { step } else { width_px - 1 - step };
            let (behind, ahead) = if y % 2 == 0 { (x, x + 2) } else { (x + 2, x) };
            let wanted = [0, 1, 2].map(|axis| row[x].lab[axis] + here[x + 1][axis]);
            let index = nearest(palette, wanted);
            indices[x] = index as u8;
            for axis in 0..3 {
                let sixteenth = (wanted[axis] - palette[index].lab[axis]) * ERROR_KEPT / 16.0;
                here[ahead][axis] += 7.0 * sixteenth;
                below[behind][axis] += 3.0 * sixteenth;
                below[x + 1][axis] += 5.0 * sixteenth;
                below[ahead][axis] += sixteenth;
            }
        }
    }
    indices
}

/// The inverse of sRGB's transfer function.
fn linear_light(level: f32) -> f32 {
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

/// Converts linear sRGB to Oklab, with Björn Ottosson's matrices.
fn oklab(rgb: [f32; 3]) -> Lab {
    let times =
        |matrix: [[f32; 3]; 3], [x, y, z]: [f32; 3]| matrix.map(|[a, b, c]| a * x + b * y + c * z);
    let to_cones =
        [[0.41222, 0.53633, 0.05145], [0.21190, 0.68070, 0.10740], [0.08830, 0.28172, 0.62998]];
    let to_lab =
        [[0.21045, 0.79362, -0.00407], [1.97800, -2.42859, 0.45059], [0.02590, 0.78277, -0.80868]];
    times(to_lab, times(to_cones, rgb).map(f32::cbrt))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn white_is_neutral_and_red_has_its_published_place() {
        for (rgb, expected) in
            [([1.0; 3], [1.0, 0.0, 0.0]), ([1.0, 0.0, 0.0], [0.628, 0.225, 0.126])]
        {
            let lab = oklab(rgb);
            assert!((0..3).all(|axis| (lab[axis] - expected[axis]).abs() < 1e-3), "{lab:?}");
        }
    }

    #[test]
    fn a_few_colours_are_kept_exactly() {
        let pixels = [[255, 0, 0], [0, 0, 0], [3, 200, 77]].repeat(50);
        let (palette, indices) = reduce(&pixels, 10, 16);
        assert_eq!(palette.len(), 3);
        assert!(indices.iter().map(|index| palette[usize::from(*index)]).eq(pixels));
    }

    #[test]
    fn a_ramp_in_four_colours_keeps_its_mean_in_each_column() {
        let ramp = Vec::from_iter((0..256 * 64).map(|place| [place as u8; 3]));
        let (palette, indices) = reduce(&ramp, 256, 4);
        assert_eq!(palette.len(), 4);
        for x in usize::from(palette[0][0])..usize::from(palette[3][0]) {
            let column = indices[x..]
                .iter()
                .step_by(256)
                .map(|index| usize::from(palette[usize::from(*index)][0]));
            // Without dithering, a column's mean would be off by up to 32.
            assert!((column.sum::<usize>() / 64).abs_diff(x) < 14, "column {x}");
        }
    }

    #[test]
    fn srgb_colours_have_their_published_places() {
        // A grey's lightness is the cube root of its light, which is 0.003035 at 10 and 0.2159 at 128.
        for (rgb, expected) in [
            ([0, 255, 0], [0.866, -0.234, 0.179]),
            ([0, 0, 255], [0.452, -0.032, -0.312]),
            ([10; 3], [0.145, 0.0, 0.0]),
            ([128; 3], [0.6, 0.0, 0.0]),
        ] {
            let lab = sampler()(rgb).lab;
            assert!((0..3).all(|axis| (lab[axis] - expected[axis]).abs() < 1e-3), "{lab:?}");
        }
    }

    #[test]
    fn an_unsorted_palette_gives_its_own_indices_and_the_root_mean_square_error() {
        let (black, white, red) = ([0; 3], [255; 3], [255, 0, 0]);
        assert_eq!(dither_to(&[black, red, white, black], 2, &[white, black, red]), [1, 2, 0, 1]);
        // Red is 0.4525 from white, and half of the pixels are red.
        assert!((error(&[black, white, red, red], &[white, black]) - 0.32).abs() < 1e-3);
        assert_eq!(error(&[], &[white]), 0.0);
    }

    #[test]
    fn the_widest_cluster_is_split_at_its_mean() {
        for axis in 0..3 {
            let samples = [1, 2, 3, 10, 20].map(|level| {
                let mut lab = [50.0; 3];
                lab[axis] = level.into();
                Sample { lab, rgb: [level; 3] }
            });
            // A mean is rounded to the nearest level, so that of 2 and 3 is 3.
            for (count, expected) in [
                (1, &[7][..]),
                (2, &[2, 15]),
                (3, &[2, 10, 20]),
                (4, &[1, 3, 10, 20]),
                (9, &[1, 2, 3, 10, 20]),
            ] {
                let clusters = split(samples.to_vec(), count);
                let mut means =
                    Vec::from_iter(clusters.iter().map(|cluster| mean_rgb(cluster)[axis]));
                means.sort();
                assert_eq!(means, expected);
            }
        }
    }

    #[test]
    fn dithering_is_floyd_and_steinbergs_in_alternate_directions() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut noise = |count| Vec::from_iter((0..count).map(|_| [0; 3].map(|_| rng.u8(..))));
        let (palette, _) = by_lightness(&noise(12));
        let pixels = Vec::from_iter(noise(400).into_iter().map(sampler()));
        let mut wanted = Vec::from_iter(pixels.iter().map(|pixel| pixel.lab));
        let mut expected = [0; 400];
        for (y, step) in (0..20).flat_map(|y| (0..20).map(move |step| (y, step))) {
            let (x, ahead) = [(step, 1), (19 - step, -1)][y as usize % 2];
            let own = wanted[(20 * y + x) as usize];
            let miss =
                |index: u8| [0, 1, 2].map(|axis| own[axis] - palette[usize::from(index)].lab[axis]);
            let distance = |index: &u8| miss(*index).iter().map(|part| part * part).sum::<f32>();
            let index = (0..12).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
            expected[(20 * y + x) as usize] = index;
            for (x, y, weight) in [
                (x + ahead, y, 7.0),
                (x - ahead, y + 1, 3.0),
                (x, y + 1, 5.0),
                (x + ahead, y + 1, 1.0),
            ] {
                if (0..20).contains(&x) && y < 20 {
                    let parts = wanted[(20 * y + x) as usize].iter_mut().zip(miss(index));
                    parts.for_each(|(part, miss)| *part += miss * 0.875 * weight / 16.0);
                }
            }
        }
        assert_eq!(dither(&pixels, 20, &palette), expected);
    }
}
