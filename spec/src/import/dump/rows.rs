//! Reading a dump row by row from its EDID header. Handles offset columns, text columns, and `*` for repeated rows.

use super::words::{Notation, READINGS, Reading, Run, words};
use crate::import::pattern::regex;
use crate::panel::edid::{BLOCK_BYTES, announced_bytes};

const HEADER_DIGITS: &str = "00ffffffffffff00";
/// The most unrelated lines allowed between two rows of a dump. A log may interleave other messages with the rows.
const MOST_STRAY_LINES: usize = 3;
const MOST_LEADING_WORDS: usize = 3;

struct Line<'a> {
    offset: usize,
    text: &'a str,
    runs: Vec<Run<'a>>,
}

/// A dump's row layout, as inferred from the row that holds the EDID header.
struct Layout<'a> {
    first: &'a Run<'a>,
    /// The number of words at the start of each row that are not data, but offsets, line numbers or time stamps.
    leading_words: usize,
    is_marked: bool,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    digits: &'a str,
    address: Option<&'a str>,
}

/// Returns the offset of each EDID header in `text` in each notation, with the bytes decoded from that header onwards.
pub fn find(text: &str) -> Vec<(usize, Vec<u8>)> {
    // Splitting the text is the slowest step, so the notations share it.
    let lines = regex!(r"[^\n]*\S[^\n]*").find_iter(text);
    let split = Vec::from_iter(lines.map(|line| (line, Vec::from_iter(words(line.as_str())))));
    let mut found = Vec::new();
    for reading in READINGS.into_iter().filter(|reading| reading.may_find_header(text)) {
        let lines = Vec::from_iter(split.iter().map(|(line, words)| Line {
            offset: line.start(),
            text: line.as_str(),
            runs: reading.runs(line.as_str(), words),
        }));
        found.extend(find_in_lines(&lines, reading));
    }
    found
}

fn find_in_lines(lines: &[Line<'_>], reading: Reading) -> Vec<(usize, Vec<u8>)> {
    let mut found = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let longest = line
            .runs
            .iter()
            .map(|run| run.digits.len())
            .enumerate()
            .max_by_key(|(_, length)| *length);
        for (run_index, run) in line.runs.iter().enumerate() {
            let goes_on = longest.is_some_and(|(longest, _)| longest == run_index);
            for (digits, leading_words) in starts(run, goes_on) {
                let start = digits.start;
                let below = if goes_on && digits.end == run.digits.len() {
                    &lines[index + 1..]
                } else {
                    &[]
                };
                let layout = Layout {
                    first: run,
                    leading_words,
                    is_marked: reading.notation == Notation::MarkedHex,
                };
                let digits = layout.gather(&run.digits[digits], below);
                if digits.starts_with(HEADER_DIGITS) {
                    let offset = line.offset
                        + run.words[start / run.word_digits].0
                        + start % run.word_digits;
                    found.push((offset, bytes_of(&digits)));
                }
            }
        }
    }
    found
}

fn bytes_of(digits: &str) -> Vec<u8> {
    hex::decode(&digits[..digits.len() / 2 * 2]).expect("runs hold only hex digits")
}

/// Returns each range of `run.digits` that may start an EDID. Each range is paired with the number of leading words in
/// each row that are not data, such as an offset.
fn starts(run: &Run<'_>, goes_on: bool) -> Vec<(std::ops::Range<usize>, usize)> {
    let length = run.digits.len();
    let whole: Vec<usize> =
        run.digits.match_indices(HEADER_DIGITS).map(|(start, _)| start).collect();
    let ends = whole.iter().copied().skip(1).chain([length]);
    let mut starts: Vec<_> = whole
        .iter()
        .zip(ends)
        .map(|(&start, end)| {
            // A dump's rows have a multiple of 8 or 10 bytes. If the digits from the EDID header to the end of the run
            // have such a length, then any numbers before the header are a row prefix, such as an offset, and not data.
            let is_row = |digits: usize| digits.is_multiple_of(16) || digits.is_multiple_of(20);
            let is_led = start <= MOST_LEADING_WORDS * run.word_digits
                && is_row(length - start)
                && !length.is_multiple_of(16);
            (start..end, if is_led { start / run.word_digits } else { 0 })
        })
        .collect();
    for start in (length.saturating_sub(HEADER_DIGITS.len() - 2)..length).step_by(2) {
        if goes_on && HEADER_DIGITS.starts_with(&run.digits[start..]) {
            starts.push((start..length, 0));
            starts.extend((start == run.word_digits).then_some((start..length, 1)));
        }
    }
    starts
}

impl<'a> Layout<'a> {
    fn gather(&self, head: &str, below: &'a [Line<'a>]) -> String {
        let mut digits = head.to_owned();
        let mut rows = [self.row_of(self.first); 2];
        let mut stray_lines = 0;
        for (index, line) in below.iter().enumerate() {
            let opening = &digits[..digits.len().min(2 * BLOCK_BYTES)];
            let wanted = 2 * announced_bytes(&bytes_of(opening));
            let is_edid = opening.starts_with(HEADER_DIGITS) || HEADER_DIGITS.starts_with(opening);
            if digits.len() >= wanted || !is_edid || stray_lines > MOST_STRAY_LINES {
                break;
            }
            let old_length = digits.len();
            if let Some(row) = self.row_in(line) {
                digits += row.digits;
                (rows, stray_lines) = ([rows[1], row], 0);
            } else if line.text.trim_end().ends_with('*') {
                let Some(repeats) = below.get(index + 1).and_then(|next| self.repeats(rows, next))
                else {
                    break;
                };
                digits += &rows[1]
                    .digits
                    .repeat(repeats.min(wanted / rows[1].digits.len() + BLOCK_BYTES));
            } else {
                stray_lines += 1;
            }
            if digits[old_length.saturating_sub(HEADER_DIGITS.len()).max(1)..]
                .contains(HEADER_DIGITS)
            {
                break;
            }
        }
        digits
    }

    fn row_of(&self, run: &'a Run<'a>) -> Row<'a> {
        let leading_digits = self.leading_words * self.first.word_digits;
        // `run` holds only numbers of one width. If the row's offset has grown wider than the data words (say from `f0`
        // to `100`), the offset is not in `run`, and there are no leading digits to skip.
        let has_grown = run.word_before.is_some() && self.first.word_before.is_none();
        let skipped_digits = if has_grown { 0 } else { leading_digits };
        let mut digits = run.digits.get(skipped_digits..).unwrap_or_default();
        // If the dump has an ASCII column, as `hexdump -C` prints, cut each row to the first row's length, so that the
        // column is not misread as data. The column is recognized by the dots that it shows for the EDID header's bytes.
        let mut text_column = self.first.after.chars().take(16);
        if text_column.clone().filter(|c| *c == '.').count() > 1
            || text_column.any(|c| !c.is_ascii())
        {
            digits = &digits[..digits.len().min(self.first.digits.len() - leading_digits)];
        }
        let last_leading = self.leading_words.checked_sub(1).and_then(|index| run.words.get(index));
        Row { digits, address: last_leading.map(|(_, word)| *word).or(run.word_before) }
    }

    fn row_in(&self, line: &'a Line<'a>) -> Option<Row<'a>> {
        let first = self.first;
        let is_unspaced = first.words.len() == 1 && first.word_digits > 8;
        let is_alike = |run: &&Run<'_>| {
            run.word_digits == first.word_digits || (is_unspaced && run.words.len() == 1)
        };
        let run = line.runs.iter().filter(is_alike).max_by_key(|run| run.digits.len())?;
        let row = self.row_of(run);
        // A short run of digits may be just a number in a log message. Accept it only if it lines up with the other rows.
        let is_long = row.digits.len() >= 8.max(first.digits.len() / 2);
        let is_placed = run.word_before.is_none() || run.words[0].0 == first.words[0].0;
        let is_last = words(run.after).next().is_none() || run.after.contains('.');
        (!row.digits.is_empty() && (is_long || self.is_marked || (is_placed && is_last)))
            .then_some(row)
    }

    /// Returns how many repeats of `rows[1]` a `*` line stands for. The count is computed from the offset on the line
    /// `next`. The offsets' radix is inferred from the two `rows`.
    fn repeats(&self, rows: [Row<'_>; 2], next: &'a Line<'a>) -> Option<usize> {
        let row_bytes = rows[1].digits.len() / 2;
        let next_row = self.row_in(next).filter(|row| row.address.is_some());
        let next_address =
            next_row.map_or(words(next.text).last().map(|(_, word)| word), |row| row.address);
        [16, 8, 10].into_iter().find_map(|radix| {
            let number = |word: Option<&str>| {
                usize::from_str_radix(word?.trim_start_matches("0x"), radix).ok()
            };
            let (before, last) = (number(rows[0].address)?, number(rows[1].address)?);
            let rows_to_next = number(next_address)?.checked_sub(last)?.checked_div(row_bytes)?;
            rows_to_next.checked_sub(1).filter(|_| last.checked_sub(before) == Some(row_bytes))
        })
    }
}
