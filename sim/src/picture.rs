//! A frame as the panel shows it.

/// A received frame, with each colour widened to eight bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    width_px: u32,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub(crate) fn black(width_px: u32, height_px: u32) -> Self {
        Self { width_px, pixels: vec![[0; 3]; (width_px * height_px) as usize] }
    }

    /// Keeps the top `colour_bits` of each colour, and repeats them in the low bits so that white stays white.
    pub(crate) fn of_top_bits(width_px: u32, mut pixels: Vec<[u8; 3]>, colour_bits: u32) -> Self {
        let kept = 0xff << (8 - colour_bits);
        for level in pixels.as_flattened_mut() {
            *level = *level & kept | level.unbounded_shr(colour_bits);
        }
        Self { width_px, pixels }
    }

    /// Creates a picture of the given size in which the pixel at `(x, y)` is `colour_at(x, y)`.
    pub fn from_fn(
        (width_px, height_px): (u32, u32),
        colour_at: impl Fn(u32, u32) -> [u8; 3],
    ) -> Self {
        Self {
            width_px,
            pixels: (0..width_px * height_px)
                .map(|place| colour_at(place % width_px, place / width_px))
                .collect(),
        }
    }

    /// Returns this picture enlarged by `scale`, centred on a black screen of size `screen_px`. The enlarged picture
    /// must fit.
    pub fn enlarged(&self, scale: u32, screen_px: (u32, u32)) -> Self {
        let left_px = (screen_px.0 - self.width_px * scale) / 2;
        let top_px = (screen_px.1 - self.height_px() * scale) / 2;
        Self::from_fn(screen_px, |x, y| match (x.checked_sub(left_px), y.checked_sub(top_px)) {
            (Some(x), Some(y)) => self.colour_at(x / scale, y / scale),
            _ => [0; 3],
        })
    }

    /// The width in pixels.
    pub fn width_px(&self) -> u32 {
        self.width_px
    }

    /// The height in pixels.
    pub fn height_px(&self) -> u32 {
        self.pixels.len() as u32 / self.width_px
    }

    /// Red, green and blue for each pixel, row by row from the top left.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// Returns the colour at `(x, y)`, or black outside the picture.
    pub fn colour_at(&self, x: u32, y: u32) -> [u8; 3] {
        self.pixels
            .get(y as usize * self.width_px as usize + x as usize)
            .filter(|_| x < self.width_px)
            .copied()
            .unwrap_or_default()
    }

    /// Sets one pixel. A pixel outside the picture is dropped, as on a real panel.
    pub(crate) fn set(&mut self, x: u64, y: u64, colour: [u8; 3]) {
        let width_px = u64::from(self.width_px);
        if x < width_px
            && let Some(pixel) = self.pixels.get_mut((y * width_px + x) as usize)
        {
            *pixel = colour;
        }
    }

    /// The picture as a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        encode(std::slice::from_ref(self), None)
            .expect("a whole picture always encodes into memory")
    }

    /// An animated PNG file that repeats `frames` for ever. `None` if there are none, or they differ in size.
    pub fn to_animated_png(frames: &[Self], frame_rate_hz: f64) -> Option<Vec<u8>> {
        let first = frames.first()?;
        let are_alike = frames.iter().all(|frame| {
            (frame.width_px, frame.pixels.len()) == (first.width_px, first.pixels.len())
        });
        are_alike.then(|| encode(frames, Some(frame_rate_hz)).ok())?
    }
}

fn encode(frames: &[Picture], frame_rate_hz: Option<f64>) -> Result<Vec<u8>, png::EncodingError> {
    const TICKS_PER_S: u16 = 10_000;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, frames[0].width_px, frames[0].height_px());
    encoder.set_color(png::ColorType::Rgb);
    if let Some(hz) = frame_rate_hz {
        encoder.set_animated(frames.len() as u32, 0)?;
        encoder.set_frame_delay((f64::from(TICKS_PER_S) / hz).round() as u16, TICKS_PER_S)?;
    }
    let mut writer = encoder.write_header()?;
    frames.iter().try_for_each(|frame| writer.write_image_data(frame.pixels.as_flattened()))?;
    writer.finish()?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pixel_just_outside_the_picture_is_black_and_cannot_be_set() {
        let mut picture = Picture::from_fn((2, 2), |x, y| [1 + (x + 2 * y) as u8; 3]);
        [(2, 0), (0, 2), (1, 1)].into_iter().for_each(|(x, y)| picture.set(x, y, [9; 3]));
        let places = [(1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (0, 1 << 31), (u32::MAX, 1)];
        assert_eq!(places.map(|(x, y)| picture.colour_at(x, y)[0]), [2, 3, 9, 0, 0, 0, 0]);
    }
}
