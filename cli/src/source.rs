//! The content shown on the panel: a pattern, a picture, a terminal, a frame buffer, live video, or the user's
//! Verilog or Rust.

mod decode;
mod direct;
mod file;
mod fitter;
mod framebuffer;
mod live;
mod palette;
mod photo;
mod terminal;
mod verilog;

use std::path::Path;

use paneldrive_boards::{Board, OutputFolder};
use paneldrive_hdl::{Content, Framebuffer, LiveInput, Pattern};
use paneldrive_sim::{Bench, Level, Picture, expected_picture};
use paneldrive_spec::{BoardLimits, Overrides, Panel, SamplingEdge};

use crate::Error;
use crate::plan::limits;
pub(crate) use decode::MOST_FILE_BYTES as MOST_PICTURE_BYTES;
pub(crate) use file::read as read_file;
pub(crate) use fitter::Fitter;
pub use live::LiveOptions;
pub(crate) use live::{CONFIG_TXT, EDID_BIN, Live, SourceFiles};

/// The file in which a build saves its expected picture, for `verify` to compare with.
pub(crate) const EXPECTED: &str = "expected.png";
pub(crate) const LIVE_KIND: &str = "rgb";

enum Expectation {
    /// This `Source` has no expected picture to compare the pixels with.
    Unknown,
    Pattern(Pattern),
    Still(Picture),
}

enum Held<'a> {
    Owned(Box<dyn Content>),
    Borrowed(&'a dyn Content),
    /// The source is already in a bitstream, so there is no block to simulate.
    Built,
}

/// The content to show on a panel, and the expected picture that a simulation checks the pixels against.
pub struct Source<'a> {
    /// The value of `source` in `report.json`.
    pub(crate) kind: &'static str,
    pub(crate) summary: String,
    /// The bytes that a simulation sends to the serial port of a terminal or a frame buffer.
    pub(crate) text: Vec<u8>,
    /// The terminal's baud rate, if the user chose one.
    pub(crate) baud: Option<u32>,
    pub(crate) live: Option<Live>,
    pub(crate) framebuffer: Option<Framebuffer>,
    content: Held<'a>,
    expectation: Expectation,
}

/// Returns an error if `board` lacks the serial port that `source` needs.
fn require_serial_port(source: &str, board: Option<&Board>) -> Result<(), Error> {
    match board.filter(|board| !board.has_serial_port()) {
        Some(board) => Err(Error::bad_input(format!(
            "{source} needs a serial port, and the {} has none\n  add `serial` to the board's file",
            board.title()
        ))),
        None => Ok(()),
    }
}

impl<'a> Source<'a> {
    /// A test pattern.
    pub fn pattern(pattern: Pattern) -> Self {
        let content = Held::Owned(Box::new(pattern));
        Self::new("pattern", format!("Pattern: {pattern}"), content, Expectation::Pattern(pattern))
    }

    /// A PNG or a JPEG, made to fit `panel` and the board's memory.
    ///
    /// # Errors
    /// If the file cannot be read, or is not a complete PNG or JPEG.
    pub fn image(path: &Path, panel: &Panel, board: Option<&Board>) -> Result<Self, Error> {
        let fitted = photo::fit(&decode::open(path)?, panel, limits(board))?;
        let content = Held::Owned(Box::new(fitted.stored));
        Ok(Self::new("image", fitted.summary, content, Expectation::Still(fitted.shown)))
    }

    /// The top module of a Verilog file. Its latency is `latency_clocks`, or else its parameter `LATENCY`, or else 0.
    ///
    /// # Errors
    /// If Yosys is missing or cannot read the file, or the module does not have the ports of a pixel source.
    pub fn verilog(path: &Path, latency_clocks: Option<usize>) -> Result<Self, Error> {
        let (module, content) = verilog::read(path, latency_clocks)?;
        let summary = format!(
            "Source: the Verilog module {module}, with a latency of {} clocks",
            content.latency_clocks
        );
        Ok(Self::new("verilog", summary, Held::Owned(Box::new(content)), Expectation::Unknown))
    }

    /// Parallel video from a Raspberry Pi or a DVI receiver, sampled on the clock edge `edge`. In a simulation, the
    /// video comes from a virtual source that `options` configures.
    ///
    /// # Errors
    /// If the picture in `options` cannot be read, or the clock error in `options` is over 20 %.
    pub fn live(_panel: &Panel, edge: SamplingEdge, options: &LiveOptions) -> Result<Self, Error> {
        Ok(Self::of_live(Live::new(Some(edge), options)?))
    }

    pub(crate) fn of_live(live: Live) -> Self {
        let content = Held::Owned(Box::new(LiveInput));
        let plain = Self::new(LIVE_KIND, live.summary(), content, Expectation::Unknown);
        Self { live: Some(live), ..plain }
    }

    /// A copy of `overrides` whose `live_input` and `baud` suit this source.
    pub(crate) fn overrides(&self, overrides: &Overrides) -> Overrides {
        let mut overrides = overrides.clone();
        overrides.live_input = self.live.as_ref().and_then(|live| live.edge);
        overrides.baud = self.baud;
        let needed = self.content().memory_use().and_then(|using| using.h_blanking_clocks);
        overrides.h_blanking_clocks = overrides.h_blanking_clocks.or(needed);
        overrides
    }

    /// Your own rust-hdl block. A simulation shows its pixels but does not check them.
    pub fn rust(content: &'a dyn Content) -> Self {
        Self { content: Held::Borrowed(content), ..Self::uncompared("rust", "Rust") }
    }

    /// Recreates the source that a build recorded as `name`, for `verify`. Returns `None` if the name is unknown.
    pub(crate) fn of_build(
        name: &str,
        folder: &OutputFolder,
        panel: &Panel,
        board: Option<&Board>,
        text: Option<&Path>,
    ) -> Result<Option<Self>, Error> {
        Ok(Some(match name {
            "terminal" => Self::built_terminal(
                panel,
                board,
                text,
                folder.target().and_then(|built| built.baud),
            )?,
            framebuffer::KIND => Self::framebuffer(panel, board)?,
            "image" => {
                let path = folder.path().join(EXPECTED);
                let bytes = folder.read(EXPECTED).map_err(|cause| {
                    Error::bad_input(format!(
                        "cannot read {}: {cause}\n  run `paneldrive build` again",
                        path.display()
                    ))
                })?;
                let image = decode::picture(&path, &bytes)?;
                let shown = Picture::from_fn(image.size_px, |x, y| image.pixel(x, y));
                Self::new(
                    "image",
                    format!("Source: the picture in {EXPECTED}"),
                    Held::Built,
                    Expectation::Still(shown),
                )
            }
            "verilog" => Self::uncompared("verilog", "Verilog"),
            "rust" => Self::uncompared("rust", "Rust"),
            _ => return Ok(name.parse().ok().map(Self::pattern)),
        }))
    }

    fn uncompared(kind: &'static str, language: &str) -> Self {
        let summary =
            format!("Source: your own {language}, so the pixels are shown and not compared");
        Self::new(kind, summary, Held::Built, Expectation::Unknown)
    }

    fn new(
        kind: &'static str,
        summary: String,
        content: Held<'a>,
        expectation: Expectation,
    ) -> Self {
        Self {
            kind,
            summary,
            text: Vec::new(),
            baud: None,
            live: None,
            framebuffer: None,
            content,
            expectation,
        }
    }

    pub(crate) fn content(&self) -> &dyn Content {
        match &self.content {
            Held::Owned(content) => content.as_ref(),
            Held::Borrowed(content) => *content,
            Held::Built => {
                unreachable!("only `verify` reads a source back, and it makes no design")
            }
        }
    }

    pub(crate) fn as_pattern(&self) -> Option<Pattern> {
        if let Expectation::Pattern(pattern) = self.expectation { Some(pattern) } else { None }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.kind == "terminal"
    }

    /// Whether this source needs the serial interface even in a simulation, as a frame buffer does.
    pub(crate) fn needs_control(&self) -> bool {
        self.content().takes_blocks()
    }

    /// Returns the simplest engine that can simulate this source. The Rust engine cannot run a Verilog source.
    pub(crate) fn least_level(&self) -> Level {
        if self.kind == "verilog" { Level::Verilog } else { Level::Rust }
    }

    /// Returns the default simulation engine. Live video with faults or a large clock error uses Verilator, because it
    /// needs dozens of frames, which take minutes in the Rust engine.
    pub(crate) fn usual_level(&self) -> Level {
        let has_faults = self.live.as_ref().is_some_and(|live| !live.options.is_sound());
        if has_faults { Level::Verilog } else { self.least_level() }
    }

    /// The name to record in a build folder: the pattern's name, or else the kind of source.
    pub(crate) fn recorded_name(&self) -> String {
        self.as_pattern().map_or(self.kind.to_owned(), |pattern| pattern.to_string())
    }

    /// The picture to save as `expected.png`, since `verify` does not have the user's image file.
    pub(crate) fn to_keep(&self) -> Option<&Picture> {
        match &self.expectation {
            Expectation::Still(shown) if self.kind == "image" => Some(shown),
            _ => None,
        }
    }

    /// Gives the virtual panel the expected colour of every pixel, if this source's picture is known.
    pub(crate) fn tell_colours(&self, bench: &mut Bench, panel: &Panel) {
        match &self.expectation {
            Expectation::Unknown => {}
            Expectation::Pattern(pattern) => bench.expect(expected_picture(*pattern, panel)),
            Expectation::Still(shown) => {
                let shown = shown.clone();
                bench.expect(move |x, y, _| shown.colour_at(x, y));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_is_made_again_from_the_name_that_its_build_recorded() {
        let panel = Panel::from_toml(include_str!("../tests/cli/small.toml"), "").unwrap();
        let place = tempfile::tempdir().unwrap();
        let mut folder = OutputFolder::open(place.path()).unwrap();
        let picture = Picture::from_fn((3, 2), |x, y| [x as u8, y as u8, 7]);
        folder.write(EXPECTED, &picture.to_png()).unwrap();
        for name in ["terminal", "framebuffer", "image", "verilog", "rust", "grid"] {
            let source = Source::of_build(name, &folder, &panel, None, None).unwrap().unwrap();
            assert_eq!(source.recorded_name(), name);
            assert!(source.to_keep() == (name == "image").then_some(&picture), "{name}");
            assert_eq!(source.is_terminal(), name == "terminal");
            assert_eq!(source.framebuffer.is_some(), name == "framebuffer");
            assert_eq!(source.usual_level() == Level::Verilog, name == "verilog");
        }
    }
}
