//! Live video: the files that set a video source's mode, and the virtual source that is configured from those files.

use std::path::PathBuf;
use std::sync::Arc;

use paneldrive_boards::OutputFolder;
use paneldrive_sim::{Feed, Level, Picture, SourceFault, SourceOptions};
use paneldrive_spec::video_source::VideoSource;
use paneldrive_spec::{Plan, SamplingEdge};

use super::decode::{self, Image};
use crate::Error;

pub const CONFIG_TXT: &str = "config.txt";
pub const EDID_BIN: &str = "edid.bin";
const TOLERANCE_PERCENT: f64 = 0.5;
const MOST_OFFSET_PERCENT: f64 = 20.0;
/// How long each fault lasts: long enough for the design to show its "no signal" picture.
const FAULT_FRAMES: f64 = 24.0;
/// The number of live frames to simulate in the Rust engine. The number is small because each frame takes seconds.
const LIVE_FRAMES_IN_RUST: u32 = 3;
/// The number of live frames to simulate in Verilator.
/// The design tracks the source by switching between two frame lengths. This many frames usually include both.
const LIVE_FRAMES: u32 = 10;

/// The virtual video source's settings. Start from `LiveOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LiveOptions {
    /// A PNG or a JPEG for the source to send. By default it sends moving noise.
    pub feed: Option<PathBuf>,
    /// How far the source's pixel clock is from its nominal frequency. A positive value makes the clock faster.
    pub offset_percent: f64,
    /// Faults to inject in turn, once the source's picture has been shown.
    pub faults: Vec<SourceFault>,
}

impl LiveOptions {
    pub(crate) fn is_plain(&self) -> bool {
        self.feed.is_none() && self.offset_percent == 0.0 && self.faults.is_empty()
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.offset_percent.abs() <= TOLERANCE_PERCENT && self.faults.is_empty()
    }
}

/// Validated [`LiveOptions`], with the picture that `feed` names already decoded.
pub struct Live {
    /// The clock edge on which the pins are sampled. `None` in `verify`, where the edge is built into the bitstream.
    pub edge: Option<SamplingEdge>,
    pub options: LiveOptions,
    picture: Option<Arc<Image>>,
}

impl Live {
    pub fn new(edge: Option<SamplingEdge>, options: &LiveOptions) -> Result<Self, Error> {
        if !(-MOST_OFFSET_PERCENT..=MOST_OFFSET_PERCENT).contains(&options.offset_percent) {
            return Err(Error::bad_input(format!(
                "a source's clock cannot be off by {} %\n  give a --source-offset from -{MOST_OFFSET_PERCENT} to {MOST_OFFSET_PERCENT}",
                options.offset_percent
            )));
        }
        let picture = options.feed.as_deref().map(decode::open).transpose()?.map(Arc::new);
        Ok(Self { edge, options: options.clone(), picture })
    }

    pub fn summary(&self) -> String {
        let LiveOptions { feed, offset_percent, faults } = &self.options;
        let picture = if feed.is_some() { "your picture" } else { "moving noise" };
        let faults = String::from_iter(faults.iter().map(|fault| format!(", then {fault}")));
        format!(
            "Source: live video. The virtual source sends {picture}, with a clock error of {offset_percent} %{faults}"
        )
    }

    /// Returns a virtual source that behaves as a Raspberry Pi set up with `config_txt`.
    pub fn virtual_source(&self, config_txt: &str, level: Level) -> Result<SourceOptions, Error> {
        let mut source = SourceOptions::from_config_txt(config_txt)?;
        if let Some(picture) = &self.picture {
            source.feed = Feed::Still(Arc::new(fitted(picture, source.asked.size_px())));
        }
        source.offset_percent = self.options.offset_percent;
        source.faults = self.options.faults.iter().map(|fault| (*fault, FAULT_FRAMES)).collect();
        source.live_frames = if level == Level::Rust { LIVE_FRAMES_IN_RUST } else { LIVE_FRAMES };
        Ok(source)
    }
}

/// Scales a picture to fit the source's size, and centres it on black.
fn fitted(picture: &Image, (width_px, height_px): (u32, u32)) -> Picture {
    let (own_width_px, own_height_px) = picture.size_px;
    let scale = (f64::from(width_px) / f64::from(own_width_px))
        .min(f64::from(height_px) / f64::from(own_height_px));
    let [across, down] =
        [own_width_px, own_height_px].map(|px| ((f64::from(px) * scale).round() as u32).max(1));
    let resized = ((across, down) != picture.size_px).then(|| picture.resized((across, down)));
    let scaled = resized.as_ref().unwrap_or(picture);
    let (left_px, top_px) =
        (width_px.saturating_sub(across) / 2, height_px.saturating_sub(down) / 2);
    Picture::from_fn((width_px, height_px), |x, y| {
        scaled.pixel(x.wrapping_sub(left_px), y.wrapping_sub(top_px))
    })
}

/// The files that tell a Raspberry Pi or a DVI module which mode to send.
pub struct SourceFiles {
    pub config_txt: String,
    pub modeline: String,
    edid: [u8; 128],
}

impl SourceFiles {
    pub fn of(plan: &Plan) -> Result<Option<Self>, Error> {
        let Some(live) = plan.live() else { return Ok(None) };
        let source = VideoSource::of(live, plan.panel()).map_err(Error::bad_input)?;
        Ok(Some(Self {
            config_txt: source.config_txt(),
            modeline: source.modeline(),
            edid: source.edid(),
        }))
    }

    pub fn write(&self, folder: &mut OutputFolder) -> Result<(), Error> {
        folder.write(CONFIG_TXT, self.config_txt.as_bytes())?;
        folder.write(EDID_BIN, &self.edid)?;
        Ok(())
    }

    /// Removes an earlier run's `config.txt` and `edid.bin`, so that they cannot be mistaken for this design's files.
    pub fn remove(folder: &mut OutputFolder) -> Result<(), Error> {
        Ok([CONFIG_TXT, EDID_BIN].into_iter().try_for_each(|name| folder.remove_own(name))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_or_a_clock_over_half_a_percent_off_is_simulated_in_verilator() {
        for (offset_percent, faults, is_plain, level, ending) in [
            (0.0, vec![], true, Level::Rust, "moving noise, with a clock error of 0 %"),
            (-0.5, vec![], false, Level::Rust, "-0.5 %"),
            (-0.51, vec![], false, Level::Verilog, "-0.51 %"),
            (20.0, vec![], false, Level::Verilog, "20 %"),
            (0.0, vec![SourceFault::Unplug], false, Level::Verilog, "0 %, then unplug"),
        ] {
            let options = LiveOptions { feed: None, offset_percent, faults };
            let source = crate::Source::of_live(Live::new(None, &options).unwrap());
            assert_eq!((options.is_plain(), source.usual_level()), (is_plain, level));
            assert!(source.summary.ends_with(ending), "{}", source.summary);
        }
        assert!(!LiveOptions { feed: Some("a.png".into()), ..LiveOptions::default() }.is_plain());
    }

    #[test]
    fn a_feed_is_scaled_in_proportion_and_centred_on_black() {
        for (own, across, down) in
            [((6, 2), 0..18, 3..9), ((2, 4), 6..12, 0..12), ((90, 1), 0..18, 5..6)]
        {
            let is_lit = |x, y| across.contains(&x) && down.contains(&y);
            let expected =
                Picture::from_fn((18, 12), |x, y| [if is_lit(x, y) { 200 } else { 0 }; 3]);
            assert!(fitted(&Image::from_fn(own, |_, _| [200; 3]), (18, 12)) == expected, "{own:?}");
        }
    }
}
