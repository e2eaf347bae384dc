//! A fast pre-filter for a folder search, so that only files that may match are fully parsed.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::panel::edid::{BLOCK_BYTES, HEADER, checksum_flaw};

/// The largest file that is searched for EDID dumps in uncommon notations, such as base64 or decimal. Those notations are
/// slow to parse.
const LARGEST_RARE_DUMP_BYTES: usize = 16 << 10;
const ROW_BYTES: usize = 16;

pub enum Glance {
    /// The file holds a single EDID. The value is the EDID's base block.
    Edid(Vec<u8>),
    /// The file may hold EDIDs that only the full parsers can extract.
    Dump,
    /// The file has the keywords of a format other than EDID.
    Text,
    Foreign,
}

/// The regexes that classify a file. Each thread has its own clone, because threads contend for a shared regex.
#[derive(Clone)]
pub struct Glancer {
    hex_header: Regex,
    rare_header: Regex,
    keywords: Regex,
    /// Matches the keywords of formats that take priority over an EDID in the same file.
    overriding: Regex,
}

impl Glancer {
    pub fn new() -> Self {
        static GLANCER: LazyLock<Glancer> = LazyLock::new(|| {
            let regex = |pattern: &str| {
                Regex::new(&format!("(?-u){pattern}")).expect("the pattern is fixed")
            };
            Glancer {
                hex_header: regex(r"(?:0x)?00(?:\W{0,3}(?:0x)?[fF]{2}){6}\W{0,3}(?:0x)?00"),
                rare_header: regex(
                    r"\x00\xff{6}\x00|AP///////w|(?i:ff00 ?ffff|ffffff00|\\xff\\xff|ff&nbsp;ff|ffh)|(?:255\W+){6}0\b|11111111\b|377 377",
                ),
                keywords: regex(
                    r"[hH]active|hdisplay|[mM]ode[lL]ine|newmode|lcd_x|xres|basic_setting|_DISP_WID|PanelType|geometry|pclk|_timings|H_PERIOD|H_ACTIVE|H_VD|PanelWidth|Hfront|Detailed mode|h_active|h: width|DRM_MODE\(|FB_VMODE|[pP]orch|[bB]lanking|\[timing\]|pixel_clock",
                ),
                overriding: regex(r"hactive|lcd_x|basic_setting|_DISP_WID|PanelType|pixel_clock"),
            }
        });
        GLANCER.clone()
    }

    pub fn at(&self, bytes: &[u8]) -> Glance {
        if bytes.starts_with(&HEADER) {
            let has_more =
                bytes.chunks(BLOCK_BYTES).skip(1).any(|block| block.starts_with(&HEADER));
            return sound(bytes).filter(|_| !has_more).map_or(Glance::Dump, Glance::Edid);
        }
        let mut headers = self.hex_header.find_iter(bytes);
        match (headers.next(), headers.next()) {
            (Some(header), None) if !self.overriding.is_match(bytes) => {
                let edid = sound(&hex_bytes(&bytes[header.start()..], BLOCK_BYTES).0)
                    .or_else(|| sound(&in_columns(bytes, header.start())?));
                edid.map_or(Glance::Dump, Glance::Edid)
            }
            (Some(_), _) => Glance::Dump,
            _ if bytes.len() <= LARGEST_RARE_DUMP_BYTES && self.rare_header.is_match(bytes) => {
                Glance::Dump
            }
            _ if self.keywords.is_match(bytes) => Glance::Text,
            _ => Glance::Foreign,
        }
    }
}

fn sound(bytes: &[u8]) -> Option<Vec<u8>> {
    let block = bytes.get(..BLOCK_BYTES)?;
    (block.starts_with(&HEADER) && checksum_flaw(block).is_none()).then(|| block.to_vec())
}

/// Reads up to `count` hex bytes from `text`, and returns them with the offset where the last one ends. Skips `0x`
/// prefixes and all non-hex characters.
fn hex_bytes(text: &[u8], count: usize) -> (Vec<u8>, usize) {
    let (mut bytes, mut high, mut end) = (Vec::with_capacity(BLOCK_BYTES), None, 0);
    while end < text.len() && bytes.len() < count {
        let digit = char::from(text[end]).to_digit(16);
        end += 1;
        if let Some(digit) = digit.filter(|_| text.get(end) != Some(&b'x')) {
            match high.take() {
                Some(high) => bytes.push(high << 4 | digit as u8),
                None => high = Some(digit as u8),
            }
        }
    }
    (bytes, end)
}

/// Reads the base block from a dump that has offset and text columns. Each row's bytes are taken from the
/// character columns that the first row's bytes occupy. `header` is the offset of the EDID header in `text`.
fn in_columns(text: &[u8], header: usize) -> Option<Vec<u8>> {
    let line_start =
        text[..header].iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1);
    let (_, width) = hex_bytes(&text[header..], ROW_BYTES);
    let rows = text[line_start..].split(|byte| *byte == b'\n').take(BLOCK_BYTES / ROW_BYTES);
    let rows = rows.filter_map(|row| row.get(header - line_start..)?.get(..width));
    Some(rows.flat_map(|row| hex_bytes(row, usize::MAX).0).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_single_sound_edid_in_a_common_notation_skips_the_full_parsers() {
        let edid = crate::Panel::find("b133ew01").unwrap().edid().unwrap().to_vec();
        let marked = Vec::from_iter(edid.iter().map(|byte| format!("0x{byte:02x}"))).join(", ");
        let rows = (0..)
            .zip(edid.chunks(16))
            .map(|(row, data)| format!("{row}0: {} |face|\n", hex::encode(data)));
        let columns = String::from_iter(rows);
        let base64 = |length: usize| format!("AP///////w{}", " ".repeat(length - 10)).into_bytes();
        for (number, (bytes, kind)) in [
            (edid.clone(), "edid"),
            (hex::encode(&edid).into_bytes(), "edid"),
            (marked.clone().into_bytes(), "edid"),
            (format!("a dump\n{columns}").into_bytes(), "edid"),
            (columns.into_bytes(), "edid"),
            (edid.repeat(2), "dump"),
            ([&edid[..127], &[!edid[127]]].concat(), "dump"),
            (hex::encode(&edid[..100]).into_bytes(), "dump"),
            (marked.repeat(2).into_bytes(), "dump"),
            (format!("hactive {marked}").into_bytes(), "dump"),
            (base64(16_384), "dump"),
            (base64(16_385), "foreign"),
            (b"front porch".to_vec(), "text"),
        ]
        .into_iter()
        .enumerate()
        {
            let found = match Glancer::new().at(&bytes) {
                Glance::Edid(block) if block == edid => "edid",
                Glance::Edid(_) => "another edid",
                Glance::Dump => "dump",
                Glance::Text => "text",
                Glance::Foreign => "foreign",
            };
            assert_eq!(found, kind, "case {number}");
        }
    }
}
