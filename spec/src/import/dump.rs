//! Finding EDIDs in a binary file, a hex dump or a log, by their eight header bytes.

mod encoded;
mod rows;
mod table;
mod words;

use std::collections::BTreeMap;

use regex::Captures;

use super::pattern::regex;
use crate::panel::edid::{BLOCK_BYTES, HEADER, VERSION_BYTE, announced_bytes, checksum_flaw};

const MOST_EDIDS: usize = 400;

#[derive(Default)]
pub struct Dumps {
    pub edids: Vec<Vec<u8>>,
    /// Whether the EDIDs follow each other directly, as they do in a single memory image.
    pub are_one_image: bool,
}

impl Dumps {
    /// Whether any EDID has a whole base block with the right checksum.
    pub fn has_sound_edid(&self) -> bool {
        self.edids.iter().any(|bytes| merit(bytes).0)
    }
}

pub fn find_in_binary(bytes: &[u8]) -> Dumps {
    if bytes.len() > 1 && HEADER.starts_with(bytes) {
        return Dumps { edids: vec![bytes.to_vec()], are_one_image: true };
    }
    let starts = (0..bytes.len()).filter(|start| bytes[*start..].starts_with(&HEADER));
    Dumps {
        are_one_image: starts.clone().all(|start| start.is_multiple_of(BLOCK_BYTES)),
        edids: distinct(starts.map(|start| one_edid(&bytes[start..]).to_vec())),
    }
}

/// Finds the EDIDs in `text`, trying every number notation. If several notations find a header at the same offset, the
/// result with the highest `merit` is kept.
pub fn find_in_text(text: &str) -> Dumps {
    // Search several cleaned-up copies of the text. All have the same length, so their offsets are comparable. `plain`
    // is the text with JSON's `\n`, `\r` and `\t` escapes replaced by whitespace.
    let plain = text.replace("\\n", " \n").replace("\\r", "  ").replace("\\t", "  ");
    let mut views = vec![plain.clone(), without_comments(&plain), without_record_frames(&plain)];
    views.dedup();
    let by_words = views.iter().flat_map(|view| rows::find(view));

    let mut best = BTreeMap::<usize, Vec<u8>>::new();
    for (offset, bytes) in by_words.chain(encoded::find(text)) {
        let (bytes, rival) = (one_edid(&bytes), best.entry(offset).or_default());
        if merit(bytes) > merit(rival) {
            *rival = bytes.to_vec();
        }
    }
    if !best.values().any(|bytes| merit(bytes).0)
        && let Some(bytes) = table::find(text).into_iter().max_by_key(|bytes| merit(bytes))
        && best.values().all(|rival| merit(&bytes) > merit(rival))
    {
        return Dumps { edids: vec![bytes], are_one_image: true };
    }
    let offsets: Vec<usize> = best.keys().copied().collect();
    Dumps {
        are_one_image: offsets
            .windows(2)
            .all(|pair| text.get(pair[0]..pair[1]).is_some_and(is_unbroken_dump)),
        edids: distinct(best.into_values()),
    }
}

/// Whether `text` consists only of dump rows, with no prose. `text` runs from one EDID header to the next.
fn is_unbroken_dump(text: &str) -> bool {
    let lines: Vec<&str> = text.split('\n').filter(|line| *line != "*").collect();
    match lines[..] {
        [line] => !regex!("[g-wG-W]").is_match(line),
        [_, second, ref rows @ .., _] => {
            !rows.is_empty() && rows.iter().all(|row| row.len() == second.len())
        }
        _ => false,
    }
}

/// Returns the first EDID in `bytes`. The EDID ends at the length given by its extension count, or at the next header
/// if that comes sooner.
fn one_edid(bytes: &[u8]) -> &[u8] {
    let end = announced_bytes(bytes).min(bytes.len());
    &bytes[..(1..end).find(|start| bytes[*start..].starts_with(&HEADER)).unwrap_or(end)]
}

/// Scores a candidate decoding of a dump, for ranking: (checksum is right, version is 1, length). The version byte is
/// checked because a byte-swapped decoding still has the right checksum.
fn merit(bytes: &[u8]) -> (bool, bool, usize) {
    let is_sound = bytes.len() >= BLOCK_BYTES && checksum_flaw(&bytes[..BLOCK_BYTES]).is_none();
    (is_sound, bytes.get(VERSION_BYTE) == Some(&1), bytes.len())
}

/// Removes duplicate dumps. Keeps only the first `MOST_EDIDS` + 1, since a user could not choose from more.
fn distinct(dumps: impl Iterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    let mut kept = Vec::new();
    for dump in dumps {
        if kept.len() <= MOST_EDIDS && !kept.contains(&dump) {
            kept.push(dump);
        }
    }
    kept
}

fn blanked(text: &str) -> String {
    text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect()
}

fn without_comments(text: &str) -> String {
    regex!(r"(?s)/\*.*?(\*/|\z)|(//|#|-- )[^\n]*")
        .replace_all(text, |comment: &Captures| blanked(&comment[0]))
        .into_owned()
}

/// Replaces everything but the data bytes of Intel HEX and Motorola S records with spaces.
fn without_record_frames(text: &str) -> String {
    regex!(r"(?m)^(:[[:xdigit:]]{8}|S1[[:xdigit:]]{6}|S2[[:xdigit:]]{8}|S3[[:xdigit:]]{10})([[:xdigit:]]*)[[:xdigit:]]{2}$")
        .replace_all(text, |record: &Captures| format!("{}{}  ", blanked(&record[1]), &record[2]))
        .into_owned()
}
