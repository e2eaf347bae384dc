//! Detecting a description's format from its content, and finding the panels in it.

mod assumptions;
mod c_structs;
mod c_text;
mod cvt;
mod datasheet;
mod description;
mod device_tree;
mod dialects;
mod dump;
mod edid;
mod expression;
mod figures;
mod headers;
mod modeline;
mod paste;
pub(crate) mod pattern;
mod pick;
mod scanner;
mod template;
#[cfg(test)]
mod tests;
mod timing_table;

use std::path::Path;

pub use assumptions::mapping as effective_mapping;
pub use cvt::of_size;
pub use description::{Description, Entry, Interface, plain_name};
pub use edid::describe as describe_edid;
pub use pick::default as default_entry;

use crate::encoding::{LARGEST_TEXT_BYTES, decode};
use crate::panel::edid::BLOCK_BYTES;
use crate::{Panel, PanelError, ReadOptions};
use description::MOST_PANELS;
use pattern::regex;

/// A parsed file: either a panel TOML, or the panels found in any other format.
pub enum Contents {
    Toml(Box<Panel>),
    Entries(Vec<Entry>),
}

/// The settings for parsing one file.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    /// The file's name in error messages.
    pub origin: &'a str,
    /// Where a device tree's includes are looked for.
    pub folder: Option<&'a Path>,
    pub ignore_checksum: bool,
    /// Whether to search for EDID dumps. That search is the slowest step of parsing.
    pub may_have_edid: bool,
}

impl Contents {
    pub fn read(bytes: &[u8], reading: Reading<'_>) -> Result<Self, PanelError> {
        let unreadable = |cause: String| PanelError::unreadable(reading.origin, cause);
        if bytes.len() > LARGEST_TEXT_BYTES {
            return Err(unreadable("it is over 8 MiB, so it is not a panel description; cut it down to the part about the panel".to_owned()));
        }
        let (text, encoding_flaw) = decode(bytes);
        let plain = paste::plain_lines(&text);
        let cleaned = paste::clean(&plain);
        let is_toml = |text| {
            regex!(r"(?m)^\s*(format\s*=\s*[0-9]|\[(link|timing|power)\]\s*$)").is_match(text)
        };
        if !is_toml(&plain) && !is_toml(&cleaned.text) {
            let entries =
                find(bytes, &plain, &cleaned, reading).and_then(distinct).map_err(unreadable)?;
            if !entries.is_empty() {
                return Ok(Self::Entries(entries));
            }
            if !regex!(r#"\A(\s*#.*\n)*\s*(format|name|maker)\s*="#).is_match(&text) {
                return Err(unreadable(nothing_found(&cleaned.text)));
            }
        }
        if let Some(flaw) = encoding_flaw {
            return Err(unreadable(flaw));
        }
        // Parse the original text as TOML, and fall back on the cleaned text. If both fail, report the original text's
        // error, which quotes the line as the user sees it.
        let panel = Panel::from_toml(&text, reading.origin)
            .or_else(|error| Panel::from_toml(&cleaned.text, reading.origin).map_err(|_| error))?;
        Ok(Self::Toml(Box::new(panel)))
    }

    /// Returns the panel models that a device tree names, if the tree has no timing. Empty for any other file.
    pub fn models_to_look_up(&self) -> &[String] {
        match self {
            Self::Entries(entries) => match &entries[..] {
                [Entry { found: Err(cause), aliases, .. }]
                    if cause.starts_with(device_tree::NO_TIMING) =>
                {
                    aliases
                }
                _ => &[],
            },
            Self::Toml(_) => &[],
        }
    }

    /// Returns the panel that `options` select. The corrections in `options` are not applied yet.
    pub fn into_panel(self, origin: &str, options: &ReadOptions) -> Result<Panel, PanelError> {
        let mut entries = match self {
            Self::Toml(panel) => {
                let description =
                    Description::new("panel file", panel.name().raw(), panel.own_mode());
                return pick::index(&[Ok(description).into()], origin, options).map(|_| *panel);
            }
            Self::Entries(entries) => entries,
        };
        let unreadable = |cause: String| PanelError::unreadable(origin, cause);
        let index = pick::index(&entries, origin, options)?;
        let is_picked = options.pick.is_some() || options.pick_name.is_some();
        let offer = pick::offer_of_spares(&entries).filter(|_| !is_picked);
        let mut description = entries.swap_remove(index).found.map_err(|cause| {
            unreadable(offer.iter().fold(cause, |cause, offer| format!("{cause}. {offer}")))
        })?;
        description.warnings.extend(offer);
        if let Some(Interface::Other(name)) = description.link.interface {
            description.warnings.push(format!(
                "The {} is of a {name} panel, which is not LVDS or eDP. Its timing is read, but that panel itself cannot be driven without a converter.",
                description.kind
            ));
        }
        template::to_panel(&description, options.asks_for_edp()).map_err(unreadable)
    }
}

/// Finds a file's panels, trying the most informative formats first. An EDID takes priority over the timings
/// that a log prints beside it.
fn find(
    bytes: &[u8],
    plain: &str,
    cleaned: &paste::Cleaned,
    reading: Reading<'_>,
) -> Result<Vec<Entry>, String> {
    if device_tree::is_blob(bytes) {
        return device_tree::find_in_blob(bytes);
    }
    let text = &cleaned.text;
    let mut entries = if regex!(r"\b(?:[hv]active|lcd_x|basic_setting)\s*=\s*<").is_match(text) {
        device_tree::find(text, reading.folder)?
    } else if let Some(entries) = dialects::find_in_rtd_header(text) {
        entries
    } else if let Some(entries) = find_edids(bytes, plain, cleaned, reading) {
        return Ok(datasheet::join(text, entries, Vec::new()));
    } else {
        datasheet::join(text, Vec::new(), find_timings(text))
    };
    if entries.is_empty() && regex!(r#"/dts-v1/|\.dtsi?"|panel-lvds|panel-timing|display-timings|(?:^|[^.])compatible\s*=\s*""#).is_match(text) {
        entries = device_tree::find(text, reading.folder)?;
    }
    warn_of_unread_mapping(&mut entries, text);
    Ok(entries)
}

fn find_edids(
    bytes: &[u8],
    plain: &str,
    cleaned: &paste::Cleaned,
    reading: Reading<'_>,
) -> Option<Vec<Entry>> {
    if !reading.may_have_edid {
        return None;
    }
    let mut dumps = dump::find_in_binary(bytes);
    // Search the uncleaned text first. A dump's text column or a string literal can hold any character, so cleaning
    // could corrupt the dump.
    if dumps.edids.is_empty() && !cleaned.had_removals {
        dumps = dump::find_in_text(plain);
    }
    let is_changed = cleaned.had_removals || cleaned.text.trim_end() != plain.trim_end();
    if !dumps.has_sound_edid() && is_changed {
        let of_cleaned = dump::find_in_text(&cleaned.text);
        let length = |dumps: &dump::Dumps| dumps.edids.iter().map(Vec::len).max();
        if of_cleaned.has_sound_edid() || length(&of_cleaned) > length(&dumps) {
            dumps = of_cleaned;
        }
    }
    // Forum posts often truncate a tool's hex dump but keep its decoded output. Use the decoded timing then.
    if !dumps.edids.is_empty() && dumps.edids.iter().all(|bytes| bytes.len() < BLOCK_BYTES) {
        let mut entries = dialects::find_in_reports(&cleaned.text);
        for description in entries.iter_mut().flat_map(|entry| &mut entry.found) {
            description.warnings.push(
                "The EDID's bytes are cut short, so the timing printed beside them is used."
                    .to_owned(),
            );
        }
        if entries.iter().any(|entry| entry.found.is_ok()) {
            return Some(entries);
        }
    }
    let is_of_scaler = dialects::has_scaler_input_edid(plain);
    let found = edid::describe_all(dumps.edids, reading.ignore_checksum);
    let entries = found.into_iter().enumerate().map(|(index, mut found)| {
        if let Some(description) = found.as_mut().ok().filter(|_| is_of_scaler) {
            description.warnings.push("This EDID is from a scaler's firmware, so it describes the scaler's input and may not be the panel's.".to_owned());
        }
        // In a memory image, only the first EDID is the panel's. Any later EDID was left by a driver
        // from a previous monitor.
        Entry { is_spare: dumps.are_one_image && index > 0, ..found.into() }
    });
    Some(entries.collect::<Vec<_>>()).filter(|entries| !entries.is_empty())
}

fn find_timings(text: &str) -> Vec<Entry> {
    let as_entries =
        |found: Vec<description::Found>| found.into_iter().map(Entry::from).collect::<Vec<_>>();
    let [mut modelines, commented] = modeline::find(text).map(as_entries);
    let mut others = c_structs::find(text);
    others.extend(headers::find(text));
    others.extend(dialects::find(text));
    let modes = |entries: &[Entry]| {
        entries.iter().flat_map(|entry| &entry.found).map(|found| found.mode).collect::<Vec<_>>()
    };
    let of_modelines = modes(&modelines);
    if !others.is_empty() && !of_modelines.is_empty() {
        // The text has both modelines and timings in another format. A single modeline was probably chosen by the user,
        // so it takes priority. If the modelines are a driver's list of modes, the other format takes priority. They
        // count as such a list if they differ from each other, or if X logged a modeline (`"name"x60.0`) whose size
        // differs from the other format's size.
        let is_stray = regex!(r#"Modeline "[^"\n]*"x\d"#).is_match(text)
            && modes(&others)
                .first()
                .is_some_and(|mode| mode.size_px() != of_modelines[0].size_px());
        let is_one = !is_stray && of_modelines.iter().all(|mode| *mode == of_modelines[0]);
        let passed_over = if is_one { &mut others } else { &mut modelines };
        passed_over.iter_mut().for_each(|entry| entry.is_spare = true);
        others.retain(|entry| !is_one || modes(std::slice::from_ref(entry)) != of_modelines[..1]);
        modelines.extend(others);
        return modelines;
    }
    if !others.is_empty() {
        return others;
    }
    if modelines.is_empty() {
        modelines = commented;
    }
    if !modes(&modelines).is_empty() && modeline::is_named_in(text) {
        return modelines;
    }
    // The text has no valid modeline, or no modeline keyword or flag. Prefer timing tables in that case, because a
    // table row that ends in "Hsync" can look like a broken modeline.
    let tables = timing_table::find(text);
    if !modes(&tables).is_empty() {
        return tables;
    }
    let rest = [modelines, tables].into_iter().find(|entries| !entries.is_empty());
    rest.unwrap_or_else(|| as_entries(cvt::find(text)))
}

/// Warns if the text mentions an LVDS mapping, but the format's parser found no mapping for the default panel.
fn warn_of_unread_mapping(entries: &mut [Entry], text: &str) {
    let (Some(index), code) = (pick::default(entries), c_text::without_comments(text)) else {
        return;
    };
    let word = regex!(r#"(?i)\bjeida\b|vesa[-_ ]?24|\w*1X7X[345]\w*|"(?:spwg|vesa)""#).find(&code);
    if let (Ok(description), Some(word)) = (&mut entries[index].found, word)
        && description.link.mapping.is_none()
        && description.link.mapping_doubt.is_none()
        && description.link.may_be_lvds()
    {
        let word = description::shortened(word.as_str());
        description.link.mapping_doubt =
            Some(format!("the text has `{word}`, but not as this panel's mapping"));
        description.warnings.push(format!("The text has `{word}`, but not where this panel's mapping is read from. If it applies, give --mapping."));
    }
}

fn distinct(entries: Vec<Entry>) -> Result<Vec<Entry>, String> {
    let mut kept: Vec<Entry> = Vec::new();
    for entry in entries {
        // Merge entries that have equal descriptions. A spare entry (one that is not picked by default) is merged only
        // if the aliases are equal too, so that each timing in a list keeps its own `--pick` number and name.
        let is_same = |other: &&mut Entry| {
            other.found == entry.found
                && (other.aliases == entry.aliases || !other.is_spare && !entry.is_spare)
        };
        match kept.iter_mut().find(is_same) {
            Some(other) => other.is_spare &= entry.is_spare,
            None => kept.push(entry),
        }
        if kept.len() > MOST_PANELS {
            return Err(format!(
                "it holds over {MOST_PANELS} panels; cut it down to the one that you have"
            ));
        }
    }
    Ok(kept)
}

fn nothing_found(text: &str) -> String {
    if dialects::is_commented_out(text) {
        return "its only timing is commented out, so it is not in force; remove the `#` or `;` to use it".to_owned();
    }
    if text.contains('\u{c}') {
        return datasheet::NO_TIMING.to_owned();
    }
    let state = if text.trim().is_empty() { "it is empty" } else { "no timing was found in it" };
    format!(
        "{state}; give an EDID (which starts with 00 ff ff ff ff ff ff 00), a modeline, a device tree, a board's display settings, a datasheet or its timing table, or a panel TOML (which starts with `format = 1`)"
    )
}

/// Checks a table whose lines are `input => output`. In an input, `¶` stands for a line end.
#[cfg(test)]
#[track_caller]
fn assert_table(read: impl Fn(&str) -> String, table: &str) {
    let wrong = table.lines().filter_map(|case| {
        let (input, expected) = case.trim_start().rsplit_once(" =>").unwrap();
        let found = read(&input.replace('¶', "\n"));
        (found.trim() != expected.trim()).then(|| format!("{case}, but it gives {found}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}
