//! Making a picture fit the block RAM.

use std::collections::BTreeSet;

use paneldrive_hdl::{DesignError, IndexedPicture};
use paneldrive_sim::Picture;
use paneldrive_spec::{BoardLimits, Panel};

use super::decode::Image;
use super::palette;

/// The least block RAM for a 256-colour palette. With less, a 16-colour palette is used, so twice as many pixels fit.
const LEAST_BITS_FOR_256_COLOURS: u32 = 1 << 19;
/// A picture that fits the memory is not resampled if an integer scale factor is at least this fraction of the factor
/// that would fill the screen.
const LEAST_FILL: f64 = 0.9;

pub struct Fitted {
    pub stored: IndexedPicture,
    /// The whole screen as it should look, with the black border.
    pub shown: Picture,
    pub summary: String,
}

pub fn fit(
    image: &Image,
    panel: &Panel,
    board: Option<&dyn BoardLimits>,
) -> Result<Fitted, DesignError> {
    let (memory_bits, screen) = (panel.source_memory_bits(board), panel.typical_mode().size_px());
    let most_bits = if memory_bits >= LEAST_BITS_FOR_256_COLOURS { 8 } else { 4 };
    let own_palette = few_colours(image, 1 << most_bits);
    let pixel_bits = own_palette
        .as_ref()
        .map_or(most_bits, |palette| palette.len().next_power_of_two().ilog2().next_power_of_two());
    let ((width_px, height_px), scale) =
        size_and_scale(image.size_px, screen, memory_bits / pixel_bits);

    let is_unchanged = (width_px, height_px) == image.size_px;
    let small = if is_unchanged { image.clone() } else { image.resized((width_px, height_px)) };
    let (palette, indices) = indexed(&small, own_palette.filter(|_| is_unchanged), 1 << pixel_bits);

    let stored = Picture::from_fn((width_px, height_px), |x, y| {
        palette[usize::from(indices[(y * width_px + x) as usize])]
    });
    let shown = stored.enlarged(scale, screen);
    let summary = format!(
        "Source: a picture of {width_px}x{height_px} with a palette of {}, shown at {}x{}",
        palette.len(),
        width_px * scale,
        height_px * scale
    );
    Ok(Fitted { stored: IndexedPicture::new(width_px, scale, palette, indices)?, shown, summary })
}

/// Returns a palette, and each pixel's index into it. The palette is `own_palette`, which comes from [`few_colours`].
/// Without that, the picture is dithered to at most `colours`.
pub fn indexed(
    image: &Image,
    own_palette: Option<Vec<[u8; 3]>>,
    colours: usize,
) -> (Vec<[u8; 3]>, Vec<u8>) {
    let Some(palette) = own_palette else {
        return palette::reduce(image.pixels(), image.size_px.0 as usize, colours);
    };
    let index = |pixel| palette.partition_point(|colour| colour < pixel) as u8;
    let indices = image.pixels().iter().map(index).collect();
    (palette, indices)
}

/// The picture's colours, sorted, or `None` if it has more than `most`.
pub fn few_colours(image: &Image, most: usize) -> Option<Vec<[u8; 3]>> {
    let mut colours = BTreeSet::new();
    let are_few =
        image.pixels().iter().all(|pixel| !colours.insert(*pixel) || colours.len() <= most);
    are_few.then(|| colours.into_iter().collect())
}

/// Returns the size at which to store the picture, which is the largest within `most_pixels`. Also returns the integer
/// factor that enlarges that size to fit the screen.
fn size_and_scale(image: (u32, u32), screen: (u32, u32), most_pixels: u32) -> ((u32, u32), u32) {
    let zoom =
        (f64::from(screen.0) / f64::from(image.0)).min(f64::from(screen.1) / f64::from(image.1));
    if zoom.floor() >= LEAST_FILL * zoom && image.0 * image.1 <= most_pixels {
        return (image, zoom as u32);
    }
    let at_scale = |scale: u32| {
        let side = |own_px: u32, screen_px: u32| {
            ((f64::from(own_px) * zoom / f64::from(scale)).round() as u32)
                .min(screen_px / scale)
                .max(1)
        };
        ((side(image.0, screen.0), side(image.1, screen.1)), scale)
    };
    (1..)
        .map(at_scale)
        .find(|((width_px, height_px), _)| width_px * height_px <= most_pixels)
        .expect("one pixel fits")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_keeps_its_proportions_within_the_memory_and_the_screen() {
        for (image, fitted) in [
            ((4000, 3000), ((178, 133), 6)),
            ((1280, 800), ((213, 133), 6)),
            ((16, 16), ((16, 16), 50)),
            ((90_000, 1), ((1280, 1), 1)),
            ((1, 900), ((1, 800), 1)),
        ] {
            assert_eq!(size_and_scale(image, (1280, 800), 1 << 15), fitted);
        }
    }

    #[test]
    fn a_picture_may_fill_the_memory_and_is_resampled_only_to_gain_a_tenth() {
        for (image, most_pixels, fitted) in [
            ((130, 80), 10_400, ((130, 80), 9)),
            ((130, 80), 10_399, ((128, 79), 10)),
            ((220, 100), 1 << 15, ((256, 116), 5)),
            ((512, 256), 1 << 15, ((256, 128), 5)),
            ((1280, 800), 1 << 17, ((426, 266), 3)),
        ] {
            assert_eq!(size_and_scale(image, (1280, 800), most_pixels), fitted);
        }
    }

    #[test]
    fn a_picture_keeps_its_colours_if_the_memory_allows_as_many() {
        let panel = Panel::from_toml(include_str!("../../tests/cli/small.toml"), "").unwrap();
        let roomy = crate::Board::find("ecp5-evn").unwrap();
        for (board, colours, kept) in [(None, 16, 16), (None, 17, 16), (Some(&roomy), 256, 256)] {
            let colour = |x, y| [((32 * y + x) * 7 / 5 % colours * (256 / colours)) as u8, 0, 9];
            let fitted =
                fit(&Image::from_fn((32, 22), colour), &panel, crate::plan::limits(board)).unwrap();
            assert!(
                fitted
                    .summary
                    .ends_with(&format!("32x22 with a palette of {kept}, shown at 64x44")),
                "{}",
                fitted.summary
            );
            let exact = Picture::from_fn((32, 22), colour).enlarged(2, (64, 48));
            assert_eq!(fitted.shown == exact, colours == kept);
        }
    }
}
