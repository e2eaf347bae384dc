//! Reading a file of bounded size, and turning its bytes into text.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The size limit for the files in a searched folder and for a device tree's includes.
pub(crate) const LARGEST_FILE_BYTES: usize = 1 << 20;
/// The size limit for a description. For scale, a datasheet's text with its layout takes about 100 KiB.
pub(crate) const LARGEST_TEXT_BYTES: usize = 8 << 20;

/// Reads at most `most_bytes` + 1 bytes, so that the caller can detect a file that is too long or endless.
pub(crate) fn read_capped(source: impl Read, most_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most_bytes as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Detects the encoding and decodes `bytes`. If the text is malformed, also returns an error message
/// with the first bad line's number.
pub(crate) fn decode(bytes: &[u8]) -> (String, Option<String>) {
    let (text, name, is_malformed) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf_32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf_32(rest, u32::from_be_bytes),
        _ => {
            let (encoding, mark_bytes) =
                Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
            let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
            (text.into_owned(), encoding.name(), is_malformed)
        }
    };
    let first_bad = text.find(|c| c == '\0' || (is_malformed && c == char::REPLACEMENT_CHARACTER));
    let flaw = first_bad.map(|offset| {
        let line = text[..offset].matches('\n').count() + 1;
        format!("line {line} is not {name} text; save the file as UTF-8")
    });
    (text, flaw)
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> (String, &'static str, bool) {
    let character = |bytes: &[u8]| char::from_u32(unit(bytes.try_into().ok()?));
    let text = bytes.chunks(4).map(|bytes| character(bytes).unwrap_or('\0')).collect();
    (text, "UTF-32", false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_capped_read_stops_one_byte_past_the_limit() {
        assert_eq!(read_capped(io::repeat(7), 3).unwrap(), [7; 4]);
    }

    #[test]
    fn a_replacement_character_is_a_flaw_only_if_decoding_made_it() {
        let flaw = |bytes: &[u8]| decode(bytes).1.map(|flaw| flaw[..6].to_owned());
        assert_eq!(flaw("one\n\u{fffd}".as_bytes()), None);
        assert_eq!(flaw(b"one\n\n\xff").as_deref(), Some("line 3"));
        assert_eq!(flaw(b"one\n\0").as_deref(), Some("line 2"));
    }
}
