//! Errors from looking up a built-in board or reading a board file.

use std::fmt::Write;

use paneldrive_spec::Text;

use super::flaws::{Flaw, Flaws, MOST_FLAWS};
use crate::family::unsupported;

const LONGEST_EXCERPT_CHARS: usize = 160;

/// Why a board could not be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BoardError {
    /// The name is neither a built-in board nor a file.
    #[error(
        "there is no board called \"{name}\"; give one of {built_in}, or the path of a board file{}",
        reason_for(name)
    )]
    #[non_exhaustive]
    NotFound {
        /// The name that was given.
        name: Text,
        /// The built-in boards' names.
        built_in: String,
    },
    /// The file could not be read.
    #[error(
        "cannot read {origin}: {cause}\n  give a board file; `paneldrive boards --export NAME` prints one to start from"
    )]
    #[non_exhaustive]
    Unreadable {
        /// The file's path.
        origin: Text,
        /// The operating system's error message, or another reason why the file was not read.
        cause: String,
    },
    /// The text is not a valid board. The fields describe the first mistake in the file.
    #[error("{message}\n  --> {origin}:{line}\n{line:>5} | {excerpt}{}", list_of(further))]
    #[non_exhaustive]
    Invalid {
        /// The file's path.
        origin: Text,
        /// The line's number, from 1.
        line: usize,
        /// What is wrong, and what to do.
        message: Text,
        /// The line's text.
        excerpt: Text,
        /// The file's other mistakes, in order.
        further: Vec<BoardError>,
    },
}

fn reason_for(name: &Text) -> String {
    let reason =
        unsupported::explain(name.raw()).filter(|_| !name.raw().contains(['.', '/', '\\']));
    reason.map(|reason| format!("\n  {reason}")).unwrap_or_default()
}

fn list_of(further: &[BoardError]) -> String {
    let mut text = String::new();
    for error in further {
        let _ = write!(text, "\nerror: {error}");
    }
    match 1 + further.len() {
        1 => text,
        MOST_FLAWS => format!("{text}\nstopped after {MOST_FLAWS} errors"),
        count => format!("{text}\n{count} errors in all"),
    }
}

impl BoardError {
    /// Returns an error that lists `flaws`, or `None` if there are none. `text` is the board file that has the flaws.
    pub(super) fn listing(origin: &str, text: &str, flaws: &Flaws) -> Option<Self> {
        let error = |flaw: &Flaw, further| {
            let index = flaw.line_index(text);
            let excerpt = text.lines().nth(index).unwrap_or_default().chars();
            Self::Invalid {
                origin: Text::new(origin),
                line: index + 1,
                message: Text::new(&flaw.message),
                excerpt: Text::new(String::from_iter(excerpt.take(LONGEST_EXCERPT_CHARS))),
                further,
            }
        };
        let flaws = flaws.in_file_order();
        let (first, others) = flaws.split_first()?;
        Some(error(first, others.iter().map(|flaw| error(flaw, Vec::new())).collect()))
    }
}
