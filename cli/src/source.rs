//! What is shown: a pattern, a picture, a terminal or the user's Verilog.

mod decode;
mod photo;
mod sample_text;
mod verilog;

use std::io::Read;
use std::path::Path;

use paneldrive_boards::{Board, OutputFolder};
use paneldrive_hdl::{Content, Pattern, Terminal, TextColours};
use paneldrive_sim::{Picture, expected_picture, expected_text};
use paneldrive_spec::{BoardLimits, Panel};

use crate::arguments::{SourceArguments, SourceName};
use crate::failure::{Failure, Status};

/// What a build's picture should look like, kept for `verify`.
pub const EXPECTED: &str = "expected.png";
const MOST_TEXT_BYTES: u64 = 1 << 20;

/// Each pixel's colour, by column, row and frame.
pub type ColourAt = Box<dyn Fn(u32, u32, u32) -> [u8; 3] + Send>;

enum Expectation {
    /// Only the user knows.
    Unknown,
    Pattern(Pattern),
    Still(Picture),
}

pub struct Source {
    /// As a build folder records it: a pattern's name, `image`, `terminal`, `verilog` or `rust`.
    pub name: String,
    pub summary: String,
    /// To be typed into the serial port.
    pub text: Vec<u8>,
    /// `None` for what was read back from a build.
    content: Option<Box<dyn Content>>,
    expectation: Expectation,
}

/// At most `most_bytes` of it.
fn read_file(path: &Path, most_bytes: u64) -> Result<Vec<u8>, Failure> {
    let refuse = |cause: String| {
        Failure::new(Status::BadInput, format!("cannot read {}: {cause}", path.display()))
    };
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
        .map_err(|cause| refuse(format!("{cause}\n  check the path")))?;
    if bytes.len() as u64 > most_bytes {
        return Err(refuse(format!("it is over {} MiB\n  give a smaller file", most_bytes >> 20)));
    }
    Ok(bytes)
}

impl Source {
    pub fn open(
        arguments: &SourceArguments,
        panel: &Panel,
        board: Option<&Board>,
    ) -> Result<Self, Failure> {
        let board = board.map(|board| board as &dyn BoardLimits);
        if let Some(path) = &arguments.image {
            let fitted = photo::fit(&decode::picture(path)?, panel, board)?;
            return Ok(Self::new(
                "image",
                fitted.summary,
                Some(Box::new(fitted.stored)),
                Expectation::Still(fitted.shown),
            ));
        }
        if let Some(path) = &arguments.verilog {
            let (module, content) = verilog::read(path, arguments.latency)?;
            let summary = format!(
                "Source: the Verilog module {module}, with a latency of {} clocks",
                content.latency_clocks
            );
            return Ok(Self::new(
                "verilog",
                summary,
                Some(Box::new(content)),
                Expectation::Unknown,
            ));
        }
        match arguments.source {
            Some(SourceName::Terminal) => Self::terminal(panel, board, arguments.text.as_deref()),
            None => Ok(Self::pattern(arguments.pattern.unwrap_or_default())),
        }
    }

    /// What a build that recorded `name` should show; `None` if that is no source's name.
    pub fn of_build(
        name: &str,
        folder: &OutputFolder,
        panel: &Panel,
        board: &Board,
        text: Option<&Path>,
    ) -> Result<Option<Self>, Failure> {
        let unknown = |kind| {
            Self::new(
                name,
                format!("Source: your own {kind}, so the pixels are shown and not compared"),
                None,
                Expectation::Unknown,
            )
        };
        Ok(Some(match name {
            "terminal" => Self::terminal(panel, Some(board), text)?,
            "image" => {
                let image = decode::picture(&folder.path().join(EXPECTED))?;
                let shown = Picture::from_fn(image.dimensions(), |x, y| image.get_pixel(x, y).0);
                Self::new(
                    name,
                    format!("Source: the picture in {EXPECTED}"),
                    None,
                    Expectation::Still(shown),
                )
            }
            "verilog" => unknown("Verilog"),
            "rust" => unknown("Rust"),
            _ => return Ok(name.parse().ok().map(Self::pattern)),
        }))
    }

    pub fn pattern(pattern: Pattern) -> Self {
        Self::new(
            &pattern.to_string(),
            format!("Pattern: {pattern}"),
            Some(Box::new(pattern)),
            Expectation::Pattern(pattern),
        )
    }

    fn terminal(
        panel: &Panel,
        board: Option<&dyn BoardLimits>,
        text: Option<&Path>,
    ) -> Result<Self, Failure> {
        let terminal = Terminal::new(panel, board);
        let text = text.map_or_else(
            || Ok(sample_text::for_size(&terminal)),
            |path| read_file(path, MOST_TEXT_BYTES),
        )?;
        let colours = match terminal.colours {
            TextColours::Both => "16 colours on 8",
            TextColours::Foreground => "16 colours on black",
            _ => "one colour",
        };
        let summary = format!(
            "Source: a terminal of {}x{} cells in {colours}, at 1 Mbaud",
            terminal.columns, terminal.rows
        );
        let shown = expected_text(&terminal, panel, &text);
        Ok(Self {
            text,
            ..Self::new("terminal", summary, Some(Box::new(terminal)), Expectation::Still(shown))
        })
    }

    fn new(
        name: &str,
        summary: String,
        content: Option<Box<dyn Content>>,
        expectation: Expectation,
    ) -> Self {
        Self { name: name.to_owned(), summary, text: Vec::new(), content, expectation }
    }

    pub fn content(&self) -> &dyn Content {
        self.content.as_deref().expect("only `verify` reads a source back, and it makes no design")
    }

    pub fn is_pattern(&self) -> bool {
        matches!(self.expectation, Expectation::Pattern(_))
    }

    /// The picture that `verify` cannot work out again.
    pub fn to_keep(&self) -> Option<&Picture> {
        match &self.expectation {
            Expectation::Still(shown) if self.name == "image" => Some(shown),
            _ => None,
        }
    }

    pub fn expected(&self, panel: &Panel) -> Option<ColourAt> {
        match &self.expectation {
            Expectation::Unknown => None,
            Expectation::Pattern(pattern) => Some(Box::new(expected_picture(*pattern, panel))),
            Expectation::Still(shown) => {
                let shown = shown.clone();
                Some(Box::new(move |x, y, _| shown.colour_at(x, y)))
            }
        }
    }
}
