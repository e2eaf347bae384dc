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

    /// The picture that `colour_at(x, y)` draws.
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

    /// Its width.
    pub fn width_px(&self) -> u32 {
        self.width_px
    }

    /// Its height.
    pub fn height_px(&self) -> u32 {
        self.pixels.len() as u32 / self.width_px
    }

    /// Red, green and blue for each pixel, row by row from the top left.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// One pixel; black beyond the edges.
    pub fn colour_at(&self, x: u32, y: u32) -> [u8; 3] {
        self.pixels
            .get((y * self.width_px + x) as usize)
            .filter(|_| x < self.width_px)
            .copied()
            .unwrap_or_default()
    }

    /// Pixels beyond the glass are lost, as on a real panel.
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
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width_px, self.height_px());
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()))
            .expect("a whole picture always encodes into memory");
        file
    }
}
