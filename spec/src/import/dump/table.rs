//! An EDID as a datasheet's appendix prints it: a row for each byte, with its address, its meaning,
//! and its value in any of hex, binary and decimal.

use crate::import::pattern::regex;
use crate::panel::edid::{BLOCK_BYTES, HEADER};

/// How many words at the start of a row are searched for the address. A merged cell such as "Vendor / Product ID" may
/// come before the address.
const MOST_WORDS_BEFORE_ADDRESS: usize = 6;
const MOST_COLUMNS: usize = 7;
const MOST_WORDS: usize = 64;
/// The fewest consecutive rows of rising numbers that count as an address column. A shorter run may be data.
const SHORTEST_COLUMN: usize = 6;

/// A function that extracts the byte's value from the words after a row's address.
type ValueReader = fn(&[&str]) -> Option<u8>;

/// Returns candidate EDIDs. The table is parsed once for each way of picking the byte's value out of a row.
pub fn find(text: &str) -> Vec<Vec<u8>> {
    let text = regex!(r"\b([01]{4})[ _]([01]{4})\b").replace_all(text, "$1$2");
    // The header has six 0xff bytes, and looking for them is far faster than reading a table.
    if regex!(r"[fF]{2}|\b0*255\b|11111111").find_iter(&text).nth(5).is_none() {
        return Vec::new();
    }
    let lines: Vec<Vec<&str>> = text.lines().map(words).filter(|words| !words.is_empty()).collect();
    let rows = of_single_cells(&lines).unwrap_or(lines);
    let rows: Vec<Vec<&str>> = rows.into_iter().filter(|words| words.len() > 1).collect();
    let ways: [ValueReader; 6] = [
        |words| words.iter().rev().find_map(|word| binary(word)),
        |words| confirmed(words, 1),
        |words| words.iter().rev().find_map(|word| hex_byte(word)),
        |words| words.iter().find_map(|word| hex_byte(word)),
        |words| confirmed(words, 2).or_else(|| words.iter().rev().find_map(|word| hex_byte(word))),
        |words| words.last()?.parse().ok(),
    ];
    let layouts = [&rows, &in_one_column(&rows)];
    let mut readings: Vec<Vec<u8>> =
        layouts.iter().flat_map(|rows| ways.map(|way| by_address(rows, way))).collect();
    // Also try all the binary values in order, which works even if the table has lost its line ends.
    let bits: Vec<u8> = rows.iter().flatten().filter_map(|word| binary(word)).collect();
    let start = bits.windows(HEADER.len()).position(|bytes| bytes == HEADER);
    let whole = start.and_then(|start| bits.get(start..start + BLOCK_BYTES));
    readings.extend(whole.map(<[u8]>::to_vec));
    readings.retain(|bytes| bytes.starts_with(&HEADER));
    readings
}

/// Rebuilds the rows of a table that was copied with one cell on each line. `None` if `lines` are not such a table.
fn of_single_cells<'a>(lines: &[Vec<&'a str>]) -> Option<Vec<Vec<&'a str>>> {
    (2..=MOST_COLUMNS).find_map(|columns| {
        let counts_up = |start: &usize| {
            (0..HEADER.len()).all(|address| {
                matches!(lines.get(start + address * columns).map(Vec::as_slice),
                    Some([word]) if hex_number(word).map(usize::from) == Some(address))
            })
        };
        let start = (0..lines.len()).find(counts_up)?;
        Some(lines[start..].chunks(columns).map(<[_]>::concat).collect())
    })
}

/// Splits a table that is printed as several blocks side by side, and returns its rows in address order. A word is
/// taken as a later block's address if, row after row, it exceeds the first block's address by the same amount.
fn in_one_column<'a>(lines: &[Vec<&'a str>]) -> Vec<Vec<&'a str>> {
    let is_first = |pair: &[Vec<&str>]| {
        hex_byte(pair[0][0]) == Some(0) && pair[1].iter().any(|word| hex_byte(word) == Some(0xff))
    };
    let start = lines.windows(2).position(is_first).unwrap_or(lines.len());
    let mut rows = Vec::<(u8, Vec<&str>)>::new();
    for line in &lines[start..] {
        match (hex_byte(line[0]), rows.last_mut()) {
            (Some(address), _) => rows.push((address, line.clone())),
            // Where a PDF prints text over other text, the extracted row is split over several lines.
            // Append this line to the unfinished row.
            (None, Some((_, row)))
                if row.last().and_then(|last| hex_byte(last)).is_none()
                    && row.len() < MOST_WORDS =>
            {
                row.extend(line)
            }
            _ => {}
        }
    }
    rows.retain(|(_, row)| row.len() < 2 * MOST_WORDS);
    let is_ahead = |row: &[&str], at: usize, address: u8| {
        hex_byte(row[at]).filter(|other| *other < 0x80)?.checked_sub(address).filter(|by| *by > 0)
    };
    let steps = |(address, row): &(u8, Vec<&str>)| -> Vec<u8> {
        (2..row.len() - 1).filter_map(|at| is_ahead(row, at, *address)).collect()
    };
    let steps: Vec<Vec<u8>> = rows.iter().map(steps).collect();
    // Counts the consecutive rows around `index` that have a second address equal to their first plus `step`.
    let run = |index: usize, step: u8| {
        let has = |steps: &&Vec<u8>| steps.contains(&step);
        let (above, below) = steps.split_at(index);
        above.iter().rev().take(SHORTEST_COLUMN).take_while(has).count()
            + below.iter().take(SHORTEST_COLUMN).take_while(has).count()
    };
    let mut parted = Vec::new();
    for (index, (first, row)) in rows.into_iter().enumerate() {
        let (mut address, mut start) = (first, 0);
        for at in 2..row.len() - 1 {
            let step =
                is_ahead(&row, at, first).filter(|step| run(index, *step) >= SHORTEST_COLUMN);
            if let Some(step) = step.filter(|step| at > start + 1 && first + step > address)
                && (row[at + 1] != row[at] || at + 2 == row.len())
            {
                parted.push((address, row[start..at].to_vec()));
                (address, start) = (first + step, at);
            }
        }
        parted.push((address, row[start..].to_vec()));
    }
    parted.sort_by_key(|(address, _)| *address);
    parted.into_iter().map(|(_, row)| row).collect()
}

fn words(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || "|,;\"".contains(c))
        .filter(|word| !word.is_empty())
        .collect()
}

fn binary(word: &str) -> Option<u8> {
    let digits = word.trim_start_matches("0b").trim_end_matches('b');
    u8::from_str_radix(digits, 2).ok().filter(|_| digits.len() == 8)
}

fn hex_number(word: &str) -> Option<u8> {
    let digits = word.strip_prefix("0x").unwrap_or(word).trim_end_matches(['h', 'H', ':']);
    // Text taken from a scan often has the letter O for a zero.
    (digits.len() <= 2).then(|| u8::from_str_radix(&digits.replace('O', "0"), 16).ok())?
}

fn hex_byte(word: &str) -> Option<u8> {
    hex_number(word).filter(|_| word.len() >= 2)
}

/// Returns the first hex value in `words` that is repeated, in binary or decimal, within the next `reach` words.
fn confirmed(words: &[&str], reach: usize) -> Option<u8> {
    words.iter().enumerate().find_map(|(at, word)| {
        let value = hex_number(word)?;
        let is_same = |other: &&str| binary(other) == Some(value) || **other == value.to_string();
        words[at + 1..].iter().take(reach).any(is_same).then_some(value)
    })
}

/// Collects the bytes at addresses 0, 1, 2 and so on. Rows without the next address, such as page headings, are
/// skipped.
fn by_address(rows: &[Vec<&str>], value: ValueReader) -> Vec<u8> {
    let value_at = |row: &[&str], address: usize| {
        let is_decimal = |word: &str| word.len() <= 3 && word.parse() == Ok(address);
        let is_hex = |word: &str| hex_number(word).map(usize::from) == Some(address);
        let at = row
            .iter()
            .take(MOST_WORDS_BEFORE_ADDRESS)
            .position(|word| is_decimal(word) || is_hex(word))?;
        let rest = &row[at + 1..];
        let has_second_address = rest.len() > 1 && (is_hex(rest[0]) || is_decimal(rest[0]));
        rest.get(1..).filter(|_| has_second_address).and_then(value).or_else(|| value(rest))
    };
    let mut bytes = Vec::new();
    for row in rows {
        let is_in_header = bytes.len() < HEADER.len();
        match value_at(row, bytes.len()) {
            Some(byte) if !is_in_header || byte == HEADER[bytes.len()] => bytes.push(byte),
            _ if is_in_header && value_at(row, 0) == Some(0) => bytes = vec![0],
            _ => {}
        }
        if bytes.len() == BLOCK_BYTES {
            break;
        }
    }
    bytes
}
