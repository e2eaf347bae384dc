//! Reading a panel file, with errors that point at the line.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use toml::de::{DeTable, DeValue};

use crate::panel::Tables;
use crate::{Panel, Text};

/// The version of the panel format that this release reads and writes.
const FORMAT: i64 = 1;
const LARGEST_FILE_BYTES: u64 = 1 << 20;
const LONGEST_EXCERPT_CHARS: usize = 160;

/// Why there is no panel.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PanelError {
    /// The name is neither a built-in panel nor a file.
    #[error(
        "\"{name}\" is neither a built-in panel nor a file\n  give one of {built_in}, or the path of a panel TOML"
    )]
    #[non_exhaustive]
    NotFound {
        /// What was asked for.
        name: Text,
        /// The built-in names.
        built_in: String,
    },
    /// The file could not be read as text.
    #[error("cannot read {origin}: {cause}")]
    #[non_exhaustive]
    Unreadable {
        /// The file's path.
        origin: Text,
        /// What went wrong, and what to do.
        cause: String,
    },
    /// The text is not a valid description.
    #[error("{message}\n  --> {origin}:{line}:{column}\n{excerpt}")]
    #[non_exhaustive]
    Invalid {
        /// The file's path.
        origin: Text,
        /// The line, from 1.
        line: usize,
        /// The character in the line, from 1.
        column: usize,
        /// What is wrong, and what to do.
        message: Text,
        /// The line itself, with the place marked.
        excerpt: String,
    },
}

impl Panel {
    /// Reads a panel file in UTF-8, or in UTF-16 with a byte-order mark.
    ///
    /// # Errors
    /// If the file cannot be read or is not a valid description.
    pub fn from_file(path: &Path) -> Result<Self, PanelError> {
        let origin = path.display().to_string();
        let unreadable =
            |cause: String| PanelError::Unreadable { origin: Text::new(&origin), cause };
        let bytes = read_capped(path)
            .map_err(|error| unreadable(format!("{error}; give the path of a panel TOML")))?;
        if bytes.len() as u64 > LARGEST_FILE_BYTES {
            return Err(unreadable(
                "it is over 1 MiB, so it is not a panel description".to_owned(),
            ));
        }
        let (encoding, mark_bytes) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
        let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
        let first_bad =
            text.find(|c| c == '\0' || (is_malformed && c == char::REPLACEMENT_CHARACTER));
        if let Some(offset) = first_bad {
            let line = text[..offset].matches('\n').count() + 1;
            return Err(unreadable(format!(
                "line {line} is not {} text; save the file as UTF-8",
                encoding.name()
            )));
        }
        Self::from_toml(&text, &origin)
    }

    /// Reads a panel from TOML text. Errors call the text `origin`.
    ///
    /// # Errors
    /// If the text is not a valid description.
    pub fn from_toml(text: &str, origin: &str) -> Result<Self, PanelError> {
        let invalid = |span: Range<usize>, message: &str| pointing_at(origin, text, span, message);
        let from_toml =
            |error: toml::de::Error| invalid(error.span().unwrap_or(0..0), error.message());
        let document = DeTable::parse(text).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            let hint = syntax_hint(error.message(), text, span.start);
            invalid(span, &format!("this is not valid TOML: {}; {hint}", error.message()))
        })?;
        let span_of = |key: &str| span_of_key(document.get_ref(), key);

        // Checked alone and first: a later format's keys would otherwise be reported as typing errors.
        let format =
            document.get_ref().get("format").and_then(|value| value.get_ref().as_integer());
        match format.and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok()) {
            Some(FORMAT) => {}
            Some(newer) if newer > FORMAT => {
                let message = format!(
                    "this file is in format {newer} and this release reads format {FORMAT}; update paneldrive"
                );
                return Err(invalid(span_of("format"), &message));
            }
            _ => {
                return Err(invalid(
                    span_of("format"),
                    &format!(
                        "a panel file starts with `format = {FORMAT}`, a number with no quotes"
                    ),
                ));
            }
        }
        let tables: Tables = toml::from_str(text).map_err(from_toml)?;
        Self::from_tables(tables, text)
            .map_err(|conflict| invalid(span_of(&conflict.key), &conflict.message))
    }
}

fn syntax_hint(message: &str, text: &str, offset: usize) -> &'static str {
    let line_start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |end| end + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    if message.starts_with("duplicate") {
        "give each key once"
    } else if line.contains('\r') {
        "save the file with LF or CRLF line ends"
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "this line has a no-break or other special space, so retype its spaces"
    } else {
        "write `key = value`, with text and figures that have units in \"quotes\""
    }
}

fn read_capped(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Where a dotted key stands, or the deepest table on its way if it is missing.
fn span_of_key(mut table: &DeTable<'_>, dotted_key: &str) -> Range<usize> {
    let mut span = 0..0;
    for part in dotted_key.split('.') {
        let Some((key, value)) = table.get_key_value(part) else { break };
        span = key.span();
        let DeValue::Table(inner) = value.get_ref() else { break };
        table = inner;
    }
    span
}

fn pointing_at(origin: &str, text: &str, span: Range<usize>, message: &str) -> PanelError {
    let (before, after) = text.split_at(text.floor_char_boundary(span.start));
    let line = before.matches('\n').count() + 1;
    let lead = before.rsplit('\n').next().unwrap_or_default();
    let rest = after.lines().next().unwrap_or_default();
    let marked = &rest[..rest.floor_char_boundary(span.len())];
    let column = lead.chars().count() + 1;

    let shown = |part: &str, skip: usize| {
        let part: String = part.chars().skip(skip).take(LONGEST_EXCERPT_CHARS).collect();
        Text::new(part.replace('\t', " ")).to_string()
    };
    let lead = shown(lead, column.saturating_sub(LONGEST_EXCERPT_CHARS));
    let indent = " ".repeat(lead.chars().count());
    let carets = "^".repeat(shown(marked, 0).chars().count().max(1));
    PanelError::Invalid {
        origin: Text::new(origin),
        line,
        column,
        message: Text::new(message),
        excerpt: format!("{line:>5} | {lead}{}\n      | {indent}{carets}", shown(rest, 0)),
    }
}
