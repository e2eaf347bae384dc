//! Sets up the text terminal as a picture source, and supplies the text that a simulation sends to the terminal.

use std::path::Path;

use paneldrive_boards::Board;
use paneldrive_hdl::{Terminal, TextColours};
use paneldrive_sim::{Bench, expected_text};
use paneldrive_spec::{BAUD_RATES, DEFAULT_BAUD, Panel};

use super::{Expectation, Held, Source, file, limits, require_serial_port};
use crate::Error;

const MOST_TEXT_BYTES: u64 = 1 << 20;
/// Sample text for verifying a build from an early release. The early and current terminals show this text identically.
const FIRST_RELEASES_SAMPLE: &str = "erased\x1b[2J\x1b[99Hscrolled up\r\n\r\n\x1b[H\x1b[32;44mpaneldrive\x1b[m\r\ntab\tand backspacx\x08e";

impl Source<'_> {
    /// Returns a source that displays the text received on the board's serial port. A simulation sends the contents of
    /// the file `text`, or a built-in sample if `text` is `None`.
    ///
    /// # Errors
    /// If the board has no serial port, or the file cannot be read.
    pub fn terminal(
        panel: &Panel,
        board: Option<&Board>,
        text: Option<&Path>,
    ) -> Result<Self, Error> {
        Self::terminal_at(panel, board, text, DEFAULT_BAUD)
    }

    /// Like [`Self::terminal`], but the serial port runs at `baud`. If the board cannot generate that baud rate, the
    /// error comes later, from planning.
    ///
    /// # Errors
    /// As [`Self::terminal`].
    pub fn terminal_at(
        panel: &Panel,
        board: Option<&Board>,
        text: Option<&Path>,
        baud: u32,
    ) -> Result<Self, Error> {
        let text = text.map(|path| file::read(path, MOST_TEXT_BYTES)).transpose()?;
        Self::of_terminal(panel, board, text, baud)
    }

    /// Recreates the terminal source of an existing build. `baud` comes from the build's record, and is `None` for
    /// builds from early releases, which did not record it.
    pub(super) fn built_terminal(
        panel: &Panel,
        board: Option<&Board>,
        text: Option<&Path>,
        baud: Option<u32>,
    ) -> Result<Self, Error> {
        match (baud, text) {
            (Some(baud), _) if BAUD_RATES.contains(&baud) => {
                Self::terminal_at(panel, board, text, baud)
            }
            (Some(baud), _) => Err(Error::bad_input(format!(
                "the build's record gives a rate of {baud} baud, which no terminal has\n  run `paneldrive build` again"
            ))),
            (None, None) => {
                Self::of_terminal(panel, board, Some(FIRST_RELEASES_SAMPLE.into()), DEFAULT_BAUD)
            }
            (None, Some(_)) => {
                let mut source = Self::terminal(panel, board, text)?;
                source.summary += ". An earlier release built it, so newer sequences and glyphs will count as wrong";
                Ok(source)
            }
        }
    }

    fn of_terminal(
        panel: &Panel,
        board: Option<&Board>,
        text: Option<Vec<u8>>,
        baud: u32,
    ) -> Result<Self, Error> {
        require_serial_port("a terminal", board)?;
        let terminal = Terminal::new(panel, limits(board));
        let text = text.unwrap_or_else(|| sample(&terminal));
        let colours = match terminal.colours {
            TextColours::Both => "16 colours on 8",
            TextColours::Foreground => "16 colours on black",
            _ => "one colour",
        };
        let extras = if terminal.has_extras() { " with Latin-1" } else { "" };
        let summary = format!(
            "Source: a terminal of {}x{} cells in {colours}{extras}, at {baud} baud",
            terminal.columns, terminal.rows
        );
        let shown = Expectation::Still(expected_text(&terminal, panel, &text));
        let plain = Self::new("terminal", summary, Held::Owned(Box::new(terminal)), shown);
        Ok(Self { text, baud: Some(baud), ..plain })
    }

    /// Sends `text` into the simulated serial port, at this source's baud rate.
    pub(crate) fn type_into(&self, bench: &mut Bench, text: &[u8]) -> Result<(), Error> {
        if let Some((far_ends, baud)) = bench.far_ends().zip(self.baud) {
            far_ends.set_baud(baud);
        }
        Ok(bench.type_text(text)?)
    }
}

/// Returns sample text that exercises scrolling, erasing, inserting, deleting and line drawing. It also has escape
/// sequences that the terminal must ignore.
fn sample(terminal: &Terminal) -> Vec<u8> {
    let Terminal { columns, rows, .. } = *terminal;
    let colours = |first: u32, text: &str| {
        (first..first + 8).map(|number| format!("\x1b[{number}m{text}")).collect::<String>()
    };
    let accents = if terminal.has_extras() { " \x1b[4mdéjà vu\x1b[m" } else { "" };
    let pieces = [
        format!("erased\x1b[2J\x1b[{rows}Hscrolled up\r\n\r\n\x1b]0;a title\x07\x1b]R\x1b[?2004h"),
        format!("\x1b[H\x1b[7m paneldrive \x1b[m {columns}x{rows}\r\n\r\n"),
        format!("{}\r\n{}\x1b[m\r\n", colours(30, " plain"), colours(90, " vivid")),
        format!("{}\x1b[m\r\n\r\n", colours(40, "      ")),
        (' '..='~').collect(),
        "\r\ntab\tand backspacx\x08e, ins--ted\x1b[5D\x1b[2P\x1b[4her\x1b[4l\r\n\r\n".to_owned(),
        "┌───────┬───────┐\r\n\x1b)0\x0emqqqqqqqvqqqqqqqj\x0f\r\x1b[L".to_owned(),
        format!("│ \x1b[38;5;46m███\x1b[m▒▒ │ ↑ 21° │{accents}\r\n\n\n"),
        "\x1b[32m$\x1b[m echo hello > /dev/ttyUSB1\r\nhello\r\n".to_owned(),
    ];
    pieces.concat().into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_built_terminal_gets_its_recorded_rate_and_a_sample_that_its_release_can_show() {
        let panel = Panel::from_toml(include_str!("../../tests/cli/small.toml"), "").unwrap();
        let built = |text, baud| Source::built_terminal(&panel, None, text, baud);
        let source = built(None, Some(9600)).unwrap();
        assert!(
            source.summary.ends_with("8x3 cells in 16 colours on 8 with Latin-1, at 9600 baud"),
            "{}",
            source.summary
        );
        assert_eq!(source.baud, Some(9600));
        let sample = String::from_utf8(source.text).unwrap();
        assert_eq!([" plain", " vivid"].map(|word| sample.matches(word).count()), [8, 8]);
        assert_eq!(built(None, None).unwrap().text, FIRST_RELEASES_SAMPLE.as_bytes());
        assert!(built(None, Some(9601)).err().unwrap().to_string().contains("9601 baud"));
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(
            built(Some(file.path()), None).unwrap().summary.contains("baud. An earlier release")
        );
    }
}
