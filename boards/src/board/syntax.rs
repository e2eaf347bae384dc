//! Parses a board file's TOML and reports every mistake. serde stops at the first error, so each top-level key is
//! deserialized separately. When a nested entry fails, that entry is reported and removed, and the key is retried.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::flaws::{Flaw, Flaws, STAND_IN};

/// The version of the board format that this release reads and writes.
const FORMAT: i64 = 1;

/// A board file's top-level keys that have not been read yet.
pub struct Keys<'a> {
    table: DeTable<'a>,
    /// The keys that have been requested so far. After parsing, these are all the keys that the format has.
    known: Vec<&'static str>,
    /// The keys that are missing, were ignored or had a bad entry removed.
    /// Later checks are skipped if they need the complete value of one of these keys.
    pub incomplete: Vec<&'static str>,
    flaws: &'a mut Flaws,
}

impl<'a> Keys<'a> {
    /// Parses `text` and checks its `format` key. Returns `None` if the other keys cannot be checked: `text` is not
    /// TOML, is in a newer format, or is not a board file at all.
    pub fn parse(text: &'a str, flaws: &'a mut Flaws) -> Option<Self> {
        let mut table = parse_toml(text, flaws)?;
        let format = table.remove("format");
        let span = format.as_ref().map_or(0..0, Spanned::span);
        match format.and_then(|value| value.get_ref().as_integer()?.as_str().parse().ok()) {
            Some(FORMAT) => {}
            Some(newer) if newer > FORMAT => {
                let message = format!(
                    "this file is in format {newer} and this release reads format {FORMAT}; update paneldrive"
                );
                flaws.add(span, message);
                return None;
            }
            _ => {
                let message = format!(
                    "a board file starts with `format = {FORMAT}`, a number with no quotes"
                );
                flaws.add(span, message);
                // A file with no valid `format` and no `device` is some other kind of TOML file, so stop here.
                table.get("device")?;
            }
        }
        Some(Self { table, known: vec!["format"], incomplete: Vec::new(), flaws })
    }

    /// Removes `key` without reading it. The key is then not reported as missing, even if it is required.
    pub fn ignore(&mut self, key: &'static str) {
        self.table.remove(key);
        self.incomplete.push(key);
    }

    /// Like [`Self::optional`], but reports an error if `key` is missing. The message shows `example` as the text to add.
    pub fn required<T: DeserializeOwned>(&mut self, key: &'static str, example: &str) -> Option<T> {
        if !self.table.contains_key(key) && !self.incomplete.contains(&key) {
            self.flaws.add(0..0, format!("missing field `{key}`; add {example}"));
            self.incomplete.push(key);
        }
        self.optional(key)
    }

    /// Deserializes `key`, reporting and dropping any bad entries.
    /// Returns `None` if the key is absent, or still cannot be deserialized without those entries.
    pub fn optional<T: DeserializeOwned>(&mut self, key: &'static str) -> Option<T> {
        self.known.push(key);
        let mut value = self.table.remove(key)?;
        let mut removed: Vec<String> = Vec::new();
        loop {
            let error = match T::deserialize(ValueDeserializer::from(value.clone())) {
                Ok(read) => return Some(read),
                Err(error) => error,
            };
            if !self.mend(key, &mut value, &error, &mut removed) {
                return None;
            }
        }
    }

    /// Reports `error`, and changes `value` so that it can be tried again. Returns false if that is not possible.
    /// `removed` lists the entries that have been dropped from `value` so far.
    fn mend(
        &mut self,
        key: &'static str,
        value: &mut Spanned<DeValue<'_>>,
        error: &toml::de::Error,
        removed: &mut Vec<String>,
    ) -> bool {
        let (span, message) = (error.span().unwrap_or(value.span()), error.message());
        let missing = message.strip_prefix("missing field `").map(|it| it.trim_end_matches('`'));
        let is_reported = missing.is_some_and(|field| removed.iter().any(|name| name == field));
        if span != STAND_IN && !is_reported {
            self.flaws.push(Flaw { span: span.clone(), message: message.to_owned() });
        }
        let is_mended = match missing {
            _ if span == STAND_IN || self.flaws.is_full() => false,
            Some(field) => add_stand_in(value, &span, field),
            None => remove_entry(value, &span).map(|name| removed.push(name)).is_some(),
        };
        if !is_mended || missing.is_none() {
            self.incomplete.push(key);
        }
        is_mended
    }

    /// Reports each key that has not been read as an unknown field.
    pub fn refuse_the_rest(&mut self) {
        for (index, key) in self.table.keys().enumerate() {
            let advice = match index {
                0 => format!("the format has {}", self.known.join(", ")),
                _ => "take it out, or correct it".to_owned(),
            };
            self.flaws.add(key.span(), format!("unknown field `{}`; {advice}", key.get_ref()));
        }
    }
}

fn parse_toml<'a>(text: &'a str, flaws: &mut Flaws) -> Option<DeTable<'a>> {
    if let Some(offset) = text.find([char::REPLACEMENT_CHARACTER, '\0']) {
        flaws.add(offset..offset, "this line is not UTF-8 text; save the file as UTF-8");
        return None;
    }
    let table = DeTable::parse(text).ok().map(Spanned::into_inner);
    if table.is_none() {
        report_syntax_errors(text.to_owned(), flaws);
    }
    table
}

/// Reports a syntax error, blanks the offending line, and parses again to find the next error.
/// The parser's own error recovery is not used: after one unclosed bracket, the parser reports every later line.
fn report_syntax_errors(mut text: String, flaws: &mut Flaws) {
    let mut is_first = true;
    while let Err(error) = DeTable::parse(&text).map(drop) {
        let start = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let line = text[line_start..].split('\n').next().unwrap_or_default();
        // If the line parses by itself, an earlier line caused the error, unless the error is a duplicate key.
        let is_follow_on = DeTable::parse(line).is_ok() && !error.message().contains("duplicate");
        let message = if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
            "this line has a no-break or other special space; retype its spaces".to_owned()
        } else {
            format!("this is not valid TOML: {}", error.message())
        };
        if is_first || !is_follow_on {
            flaws.add(start..start, message);
        }
        // Stop if blanking the line would not help.
        // For example, blanking a table's heading would move its keys into the previous table, as false duplicates.
        if is_follow_on || line.trim_start().starts_with('[') || flaws.is_full() {
            return;
        }
        text.replace_range(line_start..line_start + line.len(), &" ".repeat(line.len()));
        is_first = false;
    }
}

/// Inserts the key `field` into the table at `span`, with an empty string as its placeholder value.
/// Returns true if the table was found and did not already have `field`.
fn add_stand_in(value: &mut Spanned<DeValue<'_>>, span: &Range<usize>, field: &str) -> bool {
    let is_here = value.span() == *span;
    match value.get_mut() {
        DeValue::Array(items) => items.iter_mut().any(|item| add_stand_in(item, span, field)),
        DeValue::Table(table) if is_here => {
            let key = Spanned::new(STAND_IN, field.to_owned().into());
            table.insert(key, Spanned::new(STAND_IN, DeValue::String("".into()))).is_none()
        }
        DeValue::Table(table) => table.iter_mut().any(|(_, item)| add_stand_in(item, span, field)),
        _ => false,
    }
}

/// Removes the innermost table entry whose key or value covers `span`. Returns the removed entry's key.
fn remove_entry(value: &mut Spanned<DeValue<'_>>, span: &Range<usize>) -> Option<String> {
    let covers = |outer: Range<usize>| outer.start <= span.start && span.end <= outer.end;
    match value.get_mut() {
        DeValue::Array(items) => items.iter_mut().find_map(|item| remove_entry(item, span)),
        DeValue::Table(table) => {
            if let Some(inner) = table.iter_mut().find_map(|(_, item)| remove_entry(item, span)) {
                return Some(inner);
            }
            let (key, _) =
                table.iter().find(|(key, item)| covers(key.span()) || covers(item.span()))?;
            let name = key.get_ref().to_string();
            table.remove(name.as_str()).map(|_| name)
        }
        _ => None,
    }
}
