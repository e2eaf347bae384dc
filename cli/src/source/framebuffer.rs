//! The frame buffer as a source, and the pictures that a simulated one is sent.

use std::time::Duration;

use paneldrive_boards::{Board, StoredFrame, rate_command};
use paneldrive_hdl::{FrameLayout, Framebuffer};
use paneldrive_sim::{Bench, Picture};
use paneldrive_spec::{BoardLimits, DEFAULT_BAUD, Panel};

use super::{Expectation, Held, Source, direct, limits, require_serial_port};
use crate::Error;

pub const KIND: &str = "framebuffer";
/// The sample's patch of noise. More would only lengthen the simulation.
const NOISE_PX: [u32; 2] = [64, 32];
/// An external memory has ended its test by this time after configuration.
const MEMORY_START: Duration = Duration::from_millis(3);

impl Source<'_> {
    /// A picture in the board's memory, which [`send`](crate::send) changes while the board runs.
    /// A simulation sends it a sample.
    ///
    /// # Errors
    /// If the board has no serial port.
    pub fn framebuffer(panel: &Panel, board: Option<&Board>) -> Result<Self, Error> {
        require_serial_port("a frame buffer", board)?;
        let framebuffer = Framebuffer::new(panel, limits(board));
        let (layout, scale) = (framebuffer.layout(), framebuffer.scale());
        let [width_px, height_px] = layout.size_px;
        let mut summary = format!(
            "Source: a frame buffer of {width_px}x{height_px} in {} colours, shown at {}x{}, with {} in {}",
            layout.colours(),
            width_px * scale,
            height_px * scale,
            if layout.pages == 2 { "two pages" } else { "one page" },
            framebuffer.memory().map_or("block RAM".to_owned(), |using| using.kind.to_string())
        );
        if let Some(kind) = board.and_then(BoardLimits::memory) {
            summary += &match framebuffer.memory().map(|using| using.h_blanking_clocks) {
                None => format!(". The {kind} cannot keep up with this panel's timing"),
                Some(Some(clocks)) => format!(
                    ". For the {kind} to keep up, the horizontal blanking is at least {clocks} clocks"
                ),
                Some(None) if layout.has_palette() || scale > 1 => {
                    format!(". The {kind} is too slow for full size at 16 bits")
                }
                Some(None) => String::new(),
            };
        }

        // The second picture is sent as changes to the first, so that every kind of token is used.
        let exact =
            |colour| if layout.has_palette() { colour } else { direct::quantised(colour, 16) };
        let palette = Vec::from_iter((0..sample_colours(layout)).map(sample_colour).map(exact));
        let indices = [false, true].map(|has_noise| sample_indices(layout, has_noise));
        let [first, second] = indices.each_ref().map(|indices| {
            let colours =
                || Vec::from_iter(indices.iter().map(|index| palette[usize::from(*index)]));
            let frame = StoredFrame::new(layout, &palette, indices)
                .or_else(|| StoredFrame::of_colours(layout, &colours()));
            frame.expect("the sample is made for the layout")
        });
        let text = [first.to_serial_bytes(None), second.to_serial_bytes(Some(&first))].concat();
        let stored = Picture::from_fn((width_px, height_px), |x, y| {
            palette[usize::from(indices[1][(y * width_px + x) as usize])]
        });
        let shown = Expectation::Still(stored.enlarged(scale, panel.typical_mode().size_px()));
        let plain = Self::new(KIND, summary, Held::Owned(Box::new(framebuffer)), shown);
        Ok(Self { text, framebuffer: Some(framebuffer), ..plain })
    }

    /// Sends the sample. To an external memory it goes at the highest rate, which loads the memory most.
    pub(crate) fn send_sample(&self, bench: &mut Bench) -> Result<(), Error> {
        let memory = self.framebuffer.and_then(|framebuffer| framebuffer.memory());
        let Some(using) = memory.filter(|_| bench.far_ends().is_some()) else {
            return Ok(bench.type_text(&self.text)?);
        };
        bench.run(MEMORY_START)?;
        // As `docs/protocol.md` says, 0xff lets the receiver find the new rate, and 0 ends it.
        let fast = [&[0xff; 2], &self.text[..]].concat();
        for (mbaud, bytes) in
            [(1, &rate_command(using.mbaud)[..]), (using.mbaud, &fast), (1, &[0, 0xff, 0xff])]
        {
            bench
                .far_ends()
                .into_iter()
                .for_each(|far_ends| far_ends.set_baud(mbaud * DEFAULT_BAUD));
            bench.type_text(bytes)?;
        }
        Ok(())
    }
}

fn sample_colours(layout: FrameLayout) -> u32 {
    layout.colours().min(256)
}

/// Neighbouring entries differ in every colour, and every bit of a colour is used.
fn sample_colour(index: u32) -> [u8; 3] {
    [(37, 200), (91, 60), (151, 10)].map(|(step, first)| (first + step * index) as u8)
}

/// Three bands of stripes, so that a wrong address shows anywhere, and perhaps a patch of noise in the middle.
fn sample_indices(layout: FrameLayout, has_noise: bool) -> Vec<u8> {
    let ([width_px, height_px], mut rng) = (layout.size_px, fastrand::Rng::with_seed(0));
    let index = |place: u32| {
        let (x, y) = (place % width_px, place / width_px);
        let is_noise = has_noise
            && (2 * x).abs_diff(width_px) < NOISE_PX[0].min(width_px / 2)
            && (2 * y).abs_diff(height_px) < NOISE_PX[1].min(height_px / 2);
        let stripe = y + (5 + y / sample_colours(layout)) * (3 * x / width_px);
        (if is_noise { rng.u32(..) } else { stripe } % sample_colours(layout)) as u8
    };
    (0..layout.pixels()).map(index).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sample_has_three_bands_of_stripes_and_a_patch_of_noise_in_the_middle() {
        let mut layout = Framebuffer::new(&Panel::find("b133ew01").unwrap(), None).layout();
        (layout.size_px, layout.pixel_bits) = ([30, 40], 4);
        let stripes = sample_indices(layout, false);
        let places = [(9, 3), (10, 3), (20, 3), (29, 35)];
        assert_eq!(places.map(|(x, y)| stripes[30 * y + x]), [3, 3 + 5, 3 + 10, (35 + 14) % 16]);
        assert_eq!([0, 2].map(sample_colour), [[200, 60, 10], [18, 242, 56]]);
        // The patch is just under 64x32, or half of the picture each way.
        for (size_px, corners) in
            [([200, 100], [(69, 35), (131, 65)]), ([40, 24], [(11, 7), (29, 17)])]
        {
            (layout.size_px, layout.pixel_bits) = (size_px, 16);
            let [plain, noisy] = [false, true].map(|has_noise| sample_indices(layout, has_noise));
            let changed =
                Vec::from_iter((0..plain.len()).filter(|place| plain[*place] != noisy[*place]));
            let ends = [changed[0], changed[changed.len() - 1]].map(|place| place as u32);
            assert_eq!(ends.map(|place| (place % size_px[0], place / size_px[0])), corners);
        }
    }
}
