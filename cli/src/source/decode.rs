//! Reading a PNG or a JPEG, and scaling it.

use std::io::Cursor;
use std::path::Path;

use resize::px::RGB;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use super::file;
use crate::Error;

pub const MOST_FILE_BYTES: u64 = 256 << 20;
const MOST_PIXELS: u64 = 128_000_000;
const MOST_MEMORY_BYTES: usize = 1 << 30;
const JPEG_SCAN: [u8; 2] = [0xff, 0xda];
const JPEG_END: [u8; 2] = [0xff, 0xd9];

#[derive(Clone)]
pub struct Image {
    pub size_px: (u32, u32),
    /// Red, green and blue of each pixel, row by row.
    levels: Vec<u8>,
}

/// An error in an image file. The first field says what is wrong, and the second tells the user how to fix it.
struct Flaw(String, &'static str);

impl<E: std::error::Error> From<E> for Flaw {
    fn from(cause: E) -> Self {
        Self(format!("is damaged: {}", cause.to_string().trim()), "save it again")
    }
}

/// Reads the file at `path`, and decodes it as [`picture`] does.
pub fn open(path: &Path) -> Result<Image, Error> {
    picture(path, &file::read(path, MOST_FILE_BYTES)?)
}

/// Decodes a PNG or a JPEG, applies its Exif orientation, and blends any transparency with black.
/// `path` is used only in error messages.
pub fn picture(path: &Path, bytes: &[u8]) -> Result<Image, Error> {
    let image = match bytes {
        [0x89, b'P', b'N', b'G', ..] => from_png(bytes),
        [0xff, 0xd8, 0xff, ..] => from_jpeg(bytes),
        _ => Err(Flaw("is not a PNG or a JPEG".to_owned(), "save it as one of those")),
    };
    image.map_err(|Flaw(cause, fix)| {
        Error::bad_input(format!("{} {cause}\n  {fix}", path.display()))
    })
}

fn from_png(bytes: &[u8]) -> Result<Image, Flaw> {
    let limits = png::Limits { bytes: MOST_MEMORY_BYTES };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), limits);
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let size_px = checked(reader.info().size())?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let channels = reader.next_frame(&mut samples)?.color_type.samples();
    Ok(Image::new(size_px, channels, samples).upright(reader.info().exif_metadata.as_deref()))
}

fn from_jpeg(bytes: &[u8]) -> Result<Image, Flaw> {
    // Reject a truncated file here, because the decoder would silently fill the missing pixels with grey.
    if is_cut_short(bytes) {
        return Err(std::io::Error::other("it is cut short").into());
    }
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers()?;
    let (width_px, height_px) = decoder.dimensions().unwrap_or_default();
    let size_px = checked((width_px as u32, height_px as u32))?;
    let is_grey = decoder.input_colorspace() == Some(ColorSpace::Luma);
    let space = if is_grey { ColorSpace::Luma } else { ColorSpace::RGB };
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(
        ZCursor::new(bytes),
        options.jpeg_set_out_colorspace(space),
    );
    let image = Image::new(size_px, space.num_components(), decoder.decode()?);
    Ok(image.upright(decoder.exif().map(Vec::as_slice)))
}

fn checked((width_px, height_px): (u32, u32)) -> Result<(u32, u32), Flaw> {
    match u64::from(width_px) * u64::from(height_px) {
        0 => Err(std::io::Error::other("it has no pixels").into()),
        1..=MOST_PIXELS => Ok((width_px, height_px)),
        _ => Err(Flaw(
            format!(
                "is too large: {width_px}x{height_px}, and the most is {} million pixels",
                MOST_PIXELS / 1_000_000
            ),
            "scale it down first",
        )),
    }
}

/// Whether the JPEG's end-of-image marker is missing.
/// The search skips the segments before the scan, because an embedded thumbnail has its own end-of-image marker.
fn is_cut_short(jpeg: &[u8]) -> bool {
    let mut rest = &jpeg[2..];
    while let [0xff, kind, high, low, ..] = *rest
        && [0xff, kind] != JPEG_SCAN
    {
        let length =
            if kind == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
    }
    !rest.windows(2).any(|mark| mark == JPEG_END)
}

impl Image {
    /// Converts decoded `samples` to RGB, and blends any transparency with black.
    /// `channels` is 1 for grey, 2 for grey with alpha, 3 for RGB, or 4 for RGB with alpha.
    fn new(size_px: (u32, u32), channels: usize, samples: Vec<u8>) -> Self {
        if channels == 3 {
            return Self { size_px, levels: samples };
        }
        let mut levels = Vec::with_capacity(samples.len() / channels * 3);
        for pixel in samples.chunks_exact(channels) {
            let alpha = if channels == 1 { 255 } else { u16::from(pixel[channels - 1]) };
            let rgb = if channels == 4 { [pixel[0], pixel[1], pixel[2]] } else { [pixel[0]; 3] };
            levels.extend(rgb.map(|level| ((u16::from(level) * alpha + 127) / 255) as u8));
        }
        Self { size_px, levels }
    }

    pub fn pixels(&self) -> &[[u8; 3]] {
        self.levels.as_chunks().0
    }

    /// The pixel at `x` and `y`, or black outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        let (width_px, height_px) = self.size_px;
        if x < width_px && y < height_px {
            self.pixels()[(y * width_px + x) as usize]
        } else {
            [0; 3]
        }
    }

    /// Returns the picture scaled to `size_px` with a Catmull-Rom filter.
    pub fn resized(&self, size_px: (u32, u32)) -> Self {
        let [from_width, from_height, width, height] =
            [self.size_px.0, self.size_px.1, size_px.0, size_px.1].map(|px| px as usize);
        let source = Vec::from_iter(self.pixels().iter().copied().map(RGB::from));
        let mut scaled = vec![RGB::default(); width * height];
        resize::new(
            from_width,
            from_height,
            width,
            height,
            resize::Pixel::RGB8,
            resize::Type::Catrom,
        )
        .and_then(|mut resizer| resizer.resize(&source, &mut scaled))
        .expect("neither size is empty");
        Self { size_px, levels: scaled.into_iter().flat_map(<[u8; 3]>::from).collect() }
    }

    /// Rotates and mirrors the picture as the Orientation tag of `exif` says.
    fn upright(self, exif: Option<&[u8]>) -> Self {
        let orientation = exif.and_then(|exif| {
            let read = exif::Reader::new().continue_on_error(true).read_raw(exif.to_vec());
            let tags = read.or_else(|error| error.distill_partial_result(drop)).ok()?;
            tags.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?.value.get_uint(0)
        });
        let Some(orientation @ 2..=8) = orientation else { return self };
        let (width_px, height_px) = self.size_px;
        let is_transposed = orientation >= 5;
        let size_px = if is_transposed { (height_px, width_px) } else { self.size_px };
        let mut levels = Vec::with_capacity(self.levels.len());
        for y in 0..size_px.1 {
            for x in 0..size_px.0 {
                let (x, y) = if is_transposed { (y, x) } else { (x, y) };
                let x = if matches!(orientation, 2 | 3 | 7 | 8) { width_px - 1 - x } else { x };
                let y = if matches!(orientation, 3 | 4 | 6 | 7) { height_px - 1 - y } else { y };
                levels.extend(self.pixel(x, y));
            }
        }
        Self { size_px, levels }
    }
}

#[cfg(test)]
impl Image {
    pub(super) fn from_fn(size_px: (u32, u32), colour: impl Fn(u32, u32) -> [u8; 3]) -> Self {
        let places = 0..size_px.0 * size_px.1;
        let levels = places.flat_map(|place| colour(place % size_px.0, place / size_px.0));
        Self { size_px, levels: levels.collect() }
    }
}

#[cfg(test)]
mod tests {
    use image::{DynamicImage, ImageEncoder, codecs::jpeg::JpegEncoder, codecs::png::PngEncoder};

    use super::*;

    #[test]
    fn each_kind_and_orientation_is_read_as_the_image_crate_reads_it() {
        let colours = DynamicImage::from(image::RgbImage::from_fn(19, 11, |x, y| {
            [x as u8 * 13, y as u8 * 23, 99].into()
        }));
        let grey = DynamicImage::from(colours.to_luma8());
        let kinds: [(DynamicImage, bool); 7] = [
            (colours.clone(), true),
            (grey.clone(), true),
            (colours.to_rgba8().into(), false),
            (colours.to_rgb16().into(), false),
            (grey.to_luma_alpha8().into(), false),
            (colours, false),
            (grey, false),
        ];
        for (image, is_jpeg) in &kinds {
            for turn in 1..=8 {
                let exif =
                    [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[turn][..], &[0; 6]]
                        .concat();
                let mut file = Vec::new();
                if *is_jpeg {
                    let mut encoder = JpegEncoder::new(&mut file);
                    encoder.set_exif_metadata(exif).unwrap();
                    image.write_with_encoder(encoder).unwrap();
                } else {
                    let mut encoder = PngEncoder::new(&mut file);
                    encoder.set_exif_metadata(exif).unwrap();
                    image.write_with_encoder(encoder).unwrap();
                }
                let mut expected = image::load_from_memory(&file).unwrap();
                expected.apply_orientation(image::metadata::Orientation::from_exif(turn).unwrap());
                let (read, expected) =
                    (picture(Path::new(""), &file).unwrap(), expected.into_rgb8());
                assert_eq!(
                    (read.size_px, read.levels),
                    (expected.dimensions(), expected.into_raw()),
                    "{:?} {turn}",
                    image.color()
                );
            }
        }
    }

    #[test]
    fn a_picture_has_from_one_to_128_million_pixels() {
        let flaw = |size_px| checked(size_px).err().map(|flaw| flaw.0).unwrap_or_default();
        assert_eq!([(1, 1), (16_000, 8000)].map(flaw), ["", ""]);
        assert_eq!(flaw((5, 0)), "is damaged: it has no pixels");
        assert!(flaw((128_000_001, 1)).ends_with("the most is 128 million pixels"));
    }

    #[test]
    fn a_thumbnails_end_is_not_taken_for_the_pictures() {
        let thumbnail = b"\xff\xe1\0\x0c12345678\xff\xd9";
        for padding in [&b""[..], b"\xff"] {
            let file = [b"\xff\xd8", padding, thumbnail, b"\xff\xda\0\x08\xff\xd9"].concat();
            assert!(!is_cut_short(&file) && is_cut_short(&file[..file.len() - 1]));
        }
    }

    #[test]
    fn transparency_gives_the_nearest_level_over_black() {
        let grey = Image::new((3, 1), 2, vec![1, 127, 1, 128, 200, 100]);
        assert_eq!(grey.pixels(), [[0; 3], [1; 3], [78; 3]]);
        assert_eq!(Image::new((1, 1), 4, vec![255, 100, 3, 51]).pixels(), [[51, 20, 1]]);
    }
}
