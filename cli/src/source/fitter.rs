//! Scales and dithers pictures for a frame buffer. A small change in a picture changes only a few stored pixels.

use std::path::Path;

use paneldrive_boards::StoredFrame;
use paneldrive_hdl::FrameLayout;

use super::decode::{self, Image};
use super::photo::{few_colours, indexed};
use super::{direct, palette};
use crate::Error;

/// The last palette is kept only if at most one pixel in this many has changed.
const PIXELS_PER_CHANGE: usize = 4;
/// The old palette must also suit the changed pixels. Their error in Oklab must be below this value, or at most
/// `MOST_ERROR_GROWTH` times the error of the picture that the palette was made for.
const SMALL_ERROR: f32 = 0.04;
const MOST_ERROR_GROWTH: f32 = 1.5;

/// A picture at its stored size, without the black bars.
struct Fitted {
    layout: FrameLayout,
    image: Image,
    palette: Vec<[u8; 3]>,
    indices: Vec<u8>,
    /// The palette's error on the picture that it was made for. Zero if it holds all its colours.
    error: f32,
}

/// Holds the picture that is to be shown, and the last one that was fitted.
#[derive(Default)]
pub struct Fitter {
    file: Vec<u8>,
    image: Option<Image>,
    /// Whether `fitted` was made from `image`.
    is_current: bool,
    fitted: Option<Fitted>,
    /// The loaded picture for a layout with no palette, once it has been made.
    direct: Option<(FrameLayout, StoredFrame)>,
}

impl Fitter {
    /// Takes the content of a PNG or a JPEG. After an error it keeps the last picture. `name` is for errors.
    pub fn load(&mut self, name: &Path, file: &[u8]) -> Result<(), Error> {
        if self.image.is_none() || file != self.file {
            self.image = Some(decode::picture(name, file)?);
            (self.file, self.is_current, self.direct) = (file.to_vec(), false, None);
        }
        Ok(())
    }

    /// The loaded picture, as large as `layout` allows, between black bars. `None` if none has been loaded.
    pub fn frame(&mut self, layout: FrameLayout) -> Option<StoredFrame> {
        if !layout.has_palette() {
            if self.direct.as_ref().is_none_or(|(last, _)| *last != layout) {
                let image = scaled(self.image.as_ref()?, layout.size_px);
                let colours = direct::reduce(image.pixels(), image.size_px.0 as usize);
                let colours = between_bars(&colours, image.size_px, layout, [0; 3]);
                self.direct = Some((layout, StoredFrame::of_colours(layout, &colours)?));
            }
            return self.direct.as_ref().map(|(_, frame)| frame.clone());
        }
        let fitted = match self.fitted.take().filter(|last| last.layout == layout) {
            Some(last) if self.is_current => last,
            last => {
                let image = scaled(self.image.as_ref()?, layout.size_px);
                last.and_then(|last| last.updated(&image))
                    .unwrap_or_else(|| Fitted::new(image, layout))
            }
        };
        self.is_current = true;
        self.fitted.insert(fitted).frame()
    }
}

fn scaled(image: &Image, [width_px, height_px]: [u32; 2]) -> Image {
    let own = image.size_px;
    let zoom =
        (f64::from(width_px) / f64::from(own.0)).min(f64::from(height_px) / f64::from(own.1));
    // Avoid a black bar of one pixel. It would only be a rounding error in the aspect ratio.
    let side = |own_px: u32, most_px: u32| match (f64::from(own_px) * zoom).round() as u32 {
        px if px + 1 >= most_px && px != own_px => most_px,
        px => px.max(1),
    };
    let size_px = (side(own.0, width_px), side(own.1, height_px));
    if size_px == own { image.clone() } else { image.resized(size_px) }
}

fn has_bars(image: &Image, layout: FrameLayout) -> bool {
    <[u32; 2]>::from(image.size_px) != layout.size_px
}

/// Centres `pixels`, whose size is `own`, in a picture of `layout` that is otherwise `black`.
fn between_bars<T: Copy>(pixels: &[T], own: (u32, u32), layout: FrameLayout, black: T) -> Vec<T> {
    let [width_px, height_px] = layout.size_px;
    let (left_px, top_px) = ((width_px - own.0) / 2, (height_px - own.1) / 2);
    let pixel = |place: u32| {
        let (x, y) =
            ((place % width_px).wrapping_sub(left_px), (place / width_px).wrapping_sub(top_px));
        if x < own.0 && y < own.1 { pixels[(y * own.0 + x) as usize] } else { black }
    };
    (0..layout.pixels()).map(pixel).collect()
}

impl Fitted {
    fn new(image: Image, layout: FrameLayout) -> Self {
        let colours = layout.colours() as usize - usize::from(has_bars(&image, layout));
        let (palette, indices) = indexed(&image, few_colours(&image, colours), colours);
        let error = palette::error(image.pixels(), &palette);
        Self { layout, image, palette, indices, error }
    }

    /// Fits `image` to this palette, keeping the index of every unchanged pixel. `None` if it needs a new palette.
    fn updated(mut self, image: &Image) -> Option<Self> {
        if image.size_px != self.image.size_px {
            return None;
        }
        let (old, new) = (self.image.pixels(), image.pixels());
        let changed = Vec::from_iter((0..new.len()).filter(|place| old[*place] != new[*place]));
        let error =
            palette::error(&Vec::from_iter(changed.iter().map(|place| new[*place])), &self.palette);
        let colours = self.layout.colours() as usize - usize::from(has_bars(image, self.layout));
        let may_keep_palette = if few_colours(image, colours).is_some() {
            // A picture that a palette can hold is always shown exactly.
            let is_exact = |(index, pixel): (&u8, _)| self.palette[usize::from(*index)] == pixel;
            error == 0.0 && self.indices.iter().zip(old.iter().copied()).all(is_exact)
        } else {
            PIXELS_PER_CHANGE * changed.len() <= new.len()
                && error <= SMALL_ERROR.max(MOST_ERROR_GROWTH * self.error)
        };
        if !may_keep_palette {
            return None;
        }
        let indices = palette::dither_to(new, image.size_px.0 as usize, &self.palette);
        changed.into_iter().for_each(|place| self.indices[place] = indices[place]);
        Some(Self { image: image.clone(), ..self })
    }

    fn frame(&self) -> Option<StoredFrame> {
        let mut palette = self.palette.clone();
        palette.extend(has_bars(&self.image, self.layout).then_some([0; 3]));
        let indices =
            between_bars(&self.indices, self.image.size_px, self.layout, (palette.len() - 1) as u8);
        StoredFrame::new(self.layout, &palette, &indices)
    }
}

#[cfg(test)]
mod tests {
    use paneldrive_hdl::Framebuffer;
    use paneldrive_sim::{ExpectedFrames, Picture};
    use paneldrive_spec::Panel;

    use super::*;

    /// What the Cu shows at 1280x800 for each of `pictures` in turn, and the bytes that it is sent.
    fn shown<const N: usize>(pictures: [Picture; N]) -> [(Picture, usize); N] {
        let panel = Panel::find("b133ew01").unwrap();
        let framebuffer = Framebuffer::new(&panel, None);
        let (mut fitter, mut board, mut last) =
            (Fitter::default(), ExpectedFrames::new(framebuffer, &panel), None);
        pictures.map(|picture| {
            fitter.load(Path::new(""), &picture.to_png()).unwrap();
            let frame = fitter.frame(framebuffer.layout()).unwrap();
            let bytes = frame.to_serial_bytes(last.replace(frame.clone()).as_ref());
            board.receive(&bytes);
            (board.picture(), bytes.len())
        })
    }

    fn ramp_with_patch(patch: Option<[u8; 3]>) -> Picture {
        Picture::from_fn((426, 266), |x, y| match patch {
            Some(colour) if (100..140).contains(&x) && (100..120).contains(&y) => colour,
            _ => [0, (x / 2) as u8, (y / 2) as u8],
        })
    }

    #[test]
    fn a_small_change_keeps_the_palette_and_the_dithering_unless_it_brings_a_new_colour() {
        let [first, similar, red] =
            shown([None, Some([0, 150, 90]), Some([255, 0, 0])].map(ramp_with_patch));
        assert!(
            first.1 > 5000 && similar.1 < 300 && red.1 > 5000,
            "{} {} {}",
            first.1,
            similar.1,
            red.1
        );
        assert!(first.0.pixels()[1280 * 400..] == similar.0.pixels()[1280 * 400..]);
        let [level, green, _] = red.0.colour_at(360, 330);
        assert!(level > 200 && green < 50);
    }

    #[test]
    fn few_colours_are_exact_whatever_came_before() {
        let flag = |colour: [u8; 3]| {
            Picture::from_fn((213, 133), |x, _| if x == 9 { colour } else { [9, 80, 7] })
        };
        let pictures = [flag([200, 10, 10]), flag([201, 10, 10]), flag([9, 80, 7])];
        let wanted = pictures.each_ref().map(|picture| picture.enlarged(6, (1280, 800)));
        assert!(shown(pictures).map(|(picture, _)| picture) == wanted);
    }

    #[test]
    fn any_shape_keeps_its_proportions_between_black_bars() {
        let white = |size_px| Picture::from_fn(size_px, |_, _| [255; 3]);
        let lit_px =
            shown([(10, 10), (1280, 800), (5000, 1), (1, 1000)].map(white)).map(|(picture, _)| {
                picture.pixels().iter().filter(|pixel| **pixel != [0; 3]).count() / 36
            });
        assert_eq!(lit_px, [133 * 133, 213 * 133, 213, 133]);
    }

    fn layout_of(size_px: [u32; 2], pixel_bits: u32) -> FrameLayout {
        let mut layout = Framebuffer::new(&Panel::find("b133ew01").unwrap(), None).layout();
        (layout.size_px, layout.pixel_bits) = (size_px, pixel_bits);
        layout
    }

    #[test]
    fn a_bar_of_one_pixel_is_left_only_beside_a_picture_that_needs_no_scaling() {
        for (own, stored) in
            [((40, 29), (40, 29)), ((80, 58), (40, 30)), ((80, 56), (40, 28)), ((5, 10), (15, 30))]
        {
            assert_eq!(scaled(&Image::from_fn(own, |_, _| [9; 3]), [40, 30]).size_px, stored);
        }
    }

    #[test]
    fn each_picture_is_centred_in_whichever_layout_is_asked_for() {
        let mut fitter = Fitter::default();
        for blue in [0, 255] {
            let picture = Picture::from_fn((3, 2), |x, y| [8 * x as u8, 4 + 4 * y as u8, blue]);
            fitter.load(Path::new(""), &picture.to_png()).unwrap();
            for size_px in [(3, 10), (11, 2), (3, 10)] {
                let layout = layout_of(size_px.into(), 16);
                let expected =
                    StoredFrame::of_colours(layout, picture.enlarged(1, size_px).pixels());
                let bytes = |frame: Option<StoredFrame>| frame.unwrap().to_serial_bytes(None);
                assert_eq!(bytes(fitter.frame(layout)), bytes(expected));
            }
        }
    }

    #[test]
    fn a_palette_is_kept_for_a_quarter_of_the_pixels_and_half_as_much_error_again() {
        let layout = layout_of([20, 20], 4);
        let painted = |count, colour| {
            Image::from_fn((20, 20), |x, y| {
                if 20 * y + x < count { colour } else { [(10 * y + x / 2) as u8; 3] }
            })
        };
        let first = || Fitted::new(painted(0, [0; 3]), layout);
        let (palette, red) = (first().palette, [255, 0, 0]);
        let (lightest, reds_error) = (palette[15], palette::error(&[red], &palette));
        for (count, colour, error, is_kept) in [
            (100, lightest, 0.0, true),
            (101, lightest, 0.0, false),
            (400, lightest, 0.0, false),
            (1, red, reds_error / 1.49, true),
            (1, red, reds_error / 1.51, false),
        ] {
            let updated = Fitted { error, ..first() }.updated(&painted(count, colour));
            assert_eq!(
                updated.map(|it| it.image.pixel(0, 0)),
                is_kept.then_some(colour),
                "{count}"
            );
        }
        // The second has one colour too many, as the bars take an entry.
        for colours in [15, 16] {
            let image = Image::from_fn((20, 18), |x, _| [(10 + x % colours * 15) as u8; 3]);
            assert_eq!(
                Fitted::new(image.clone(), layout).updated(&image).unwrap().palette.len(),
                15
            );
        }
    }
}
