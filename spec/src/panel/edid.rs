//! A panel's EDID, and what it says.

mod timings;

use serde::{Deserialize, Serialize};

use crate::Mode;

pub const BLOCK_BYTES: usize = 128;
pub const HEADER: [u8; 8] = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];
pub const VERSION_BYTE: usize = 18;
pub const EXTENSION_COUNT_BYTE: usize = 126;
pub const NAME_TAG: u8 = 0xfc;
pub const RANGE_LIMITS_TAG: u8 = 0xfd;
const TEXT_TAG: u8 = 0xfe;
const DISPLAYPORT: u8 = 5;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Edid {
    pub bytes: Vec<u8>,
    /// The EDID's first detailed timing, followed by its other progressive timings of the same size.
    pub modes: Vec<Mode>,
    pub warnings: Vec<String>,
}

/// The range limits descriptor. An EDID rounds each figure to a whole unit.
pub struct RangeLimits {
    pub frame_rate_hz: [u32; 2],
    pub line_rate_khz: [u32; 2],
    pub max_clock_mhz: u32,
}

/// Returns the EDID's full length in bytes, according to the extension count in its base block.
pub fn announced_bytes(bytes: &[u8]) -> usize {
    BLOCK_BYTES * (1 + usize::from(bytes.get(EXTENSION_COUNT_BYTE).copied().unwrap_or(0)))
}

/// Computes a block's checksum, which belongs in its last byte.
pub fn checksum(block: &[u8]) -> u8 {
    block[..BLOCK_BYTES - 1].iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte))
}

/// Returns a message about the first block with a wrong checksum, giving the stored and computed values. `None` if all
/// checksums are right.
pub fn checksum_flaw(bytes: &[u8]) -> Option<String> {
    bytes.chunks_exact(BLOCK_BYTES).enumerate().find_map(|(index, block)| {
        let (stored, computed) = (block[BLOCK_BYTES - 1], checksum(block));
        let place = if index == 0 { String::new() } else { format!(" in extension block {index}") };
        (stored != computed).then(|| {
            format!(
                "the EDID's checksum{place} is 0x{stored:02x} but its bytes give 0x{computed:02x}"
            )
        })
    })
}

/// Returns a descriptor's text, trimmed, or `None` if it is empty.
fn text_of(bytes: &[u8]) -> Option<String> {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            b'\n' | 0 => break,
            128.. => text.push(' '),
            _ => text.push(byte.into()),
        }
    }
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

impl Edid {
    /// Parses an EDID. `bytes` must be a whole number of 128-byte blocks.
    pub fn new(bytes: Vec<u8>) -> Result<Self, String> {
        let mut timings = timings::of(&bytes).into_iter();
        let first = timings.next().ok_or("the EDID has no detailed timing")?;
        let (first, warnings) =
            first.to_mode().map_err(|cause| format!("the EDID's first timing {cause}"))?;
        let mut modes = vec![first];
        for (mode, _) in timings.filter_map(|timing| timing.to_mode().ok()) {
            if mode.size_px() == first.size_px() && !modes.contains(&mode) {
                modes.push(mode);
            }
        }
        Ok(Self { bytes, modes, warnings })
    }

    /// Returns the three-letter PNP manufacturer ID.
    pub fn maker(&self) -> String {
        let packed = u16::from_be_bytes([self.bytes[8], self.bytes[9]]);
        [10, 5, 0].map(|shift| char::from(b'@' + (packed >> shift & 31) as u8)).iter().collect()
    }

    pub fn product_code(&self) -> u16 {
        u16::from_le_bytes([self.bytes[10], self.bytes[11]])
    }

    /// Returns the model name. Most laptop panels have no name descriptor, and put the model in their
    /// last text descriptor.
    pub fn model(&self) -> Option<String> {
        let of_dell = || self.dell_names().map(|[_, model]| model);
        self.texts(NAME_TAG).last().or_else(of_dell).or_else(|| self.texts(TEXT_TAG).last())
    }

    /// Returns Dell's part number and the maker's model. Dell packs both in one text, with a revision byte between.
    fn dell_names(&self) -> Option<[String; 2]> {
        self.descriptors(TEXT_TAG).find_map(|data| {
            let (part, revision) = (&data[5..10], data[10]);
            if (b' '..=b'~').contains(&revision) || !part.iter().all(u8::is_ascii_alphanumeric) {
                return None;
            }
            let is_model = |model: &String| model.len() > 3 && !model.contains(char::is_control);
            Some([text_of(part)?, text_of(&data[11..]).filter(is_model)?])
        })
    }

    /// The maker and the product code, as in `AUO139E`.
    pub fn product_id(&self) -> String {
        format!("{}{:04X}", self.maker(), self.product_code())
    }

    /// Returns every name by which a user might search for the panel, the model first.
    pub fn names(&self) -> Vec<String> {
        let texts = self.texts(NAME_TAG).chain(self.texts(TEXT_TAG));
        let texts = texts.chain(self.dell_names().into_iter().flatten());
        let model = self.model();
        let with_maker = model.as_ref().map(|model| format!("{} {model}", self.maker()));
        model.into_iter().chain([self.product_id()]).chain(texts).chain(with_maker).collect()
    }

    fn texts(&self, tag: u8) -> impl Iterator<Item = String> {
        // Skip texts with control characters: Dell stores a table of brightness steps under the text tag.
        let is_text = move |text: &String| tag == NAME_TAG || !text.contains(char::is_control);
        self.descriptors(tag).filter_map(|data| text_of(&data[5..])).filter(is_text)
    }

    pub fn is_displayport(&self) -> bool {
        self.digital_input().is_some_and(|input| input & 0x0f == DISPLAYPORT)
    }

    pub fn colour_bits(&self) -> Option<u8> {
        let code = self.digital_input()? >> 4 & 7;
        (1..=6).contains(&code).then_some(4 + 2 * code)
    }

    pub fn range_limits(&self) -> Option<RangeLimits> {
        let data = self.descriptors(RANGE_LIMITS_TAG).next()?;
        // Bits 0 to 3 of byte 4 each add an offset of 255 to one of the four rates.
        let rate =
            |index: usize| u32::from(data[5 + index]) + 255 * u32::from(data[4] >> index & 1);
        Some(RangeLimits {
            frame_rate_hz: [0, 1].map(rate),
            line_rate_khz: [2, 3].map(rate),
            max_clock_mhz: 10 * u32::from(data[9]),
        })
    }

    /// Returns the video input byte if the EDID is digital and of version 1.4 or later. In earlier versions, that byte
    /// has no interface or colour depth.
    fn digital_input(&self) -> Option<u8> {
        Some(self.bytes[20]).filter(|input| self.bytes[VERSION_BYTE + 1] >= 4 && input & 0x80 != 0)
    }

    fn descriptors(&self, tag: u8) -> impl Iterator<Item = &[u8]> {
        timings::base_descriptors(&self.bytes)
            .filter(move |data| data[..2] == [0, 0] && data[3] == tag)
    }
}

impl From<Edid> for String {
    fn from(edid: Edid) -> Self {
        hex::encode(edid.bytes)
    }
}

impl TryFrom<String> for Edid {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digits: String = text.split_whitespace().collect();
        let bytes = hex::decode(digits).map_err(|error| {
            format!("the EDID must be pairs of hex digits and nothing else: {error}")
        })?;
        if bytes.is_empty() || !bytes.len().is_multiple_of(BLOCK_BYTES) {
            return Err(format!(
                "the EDID has {} bytes; give whole blocks of {BLOCK_BYTES}",
                bytes.len()
            ));
        }
        if !bytes.starts_with(&HEADER) {
            return Err("an EDID starts with 00 ff ff ff ff ff ff 00; copy it from its first byte"
                .to_owned());
        }
        if let Some(flaw) = checksum_flaw(&bytes[..BLOCK_BYTES]) {
            return Err(format!("{flaw}; compare it with its source"));
        }
        Self::new(bytes)
            .map_err(|cause| format!("{cause}; remove `edid` to use the timing table alone"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the maker ABC, with one timing and no other descriptor, and then with each of `changes` written in.
    fn edid_with(changes: &[(usize, &[u8])]) -> Edid {
        let mut bytes = vec![0; 2 * BLOCK_BYTES];
        let timing = [0, 20, 200, 40, 0, 100, 20, 0, 8, 8, 0x22];
        for (at, data) in [(8, &[0x04, 0x43, 0x34, 0x12][..]), (54, &timing)].iter().chain(changes)
        {
            bytes[*at..][..data.len()].copy_from_slice(data);
        }
        bytes[255] = checksum(&bytes[BLOCK_BYTES..]);
        Edid::new(bytes).unwrap()
    }

    #[test]
    fn a_text_gives_the_model_and_dells_gives_a_part_number_too() {
        for (tag, text, names) in [
            (TEXT_TAG, &b" Q101\x80V1\nx"[..], "Q101 V1|ABC1234|Q101 V1|ABC Q101 V1"),
            (TEXT_TAG, b"AB123\x02Q101\n", "Q101|ABC1234|AB123|Q101|ABC Q101"),
            (TEXT_TAG, b"AB123\x02Q10\n", "ABC1234"),
            (TEXT_TAG, b"AB-23\x02Q101\n", "ABC1234"),
            (TEXT_TAG, b"AB123\x02Q1\x0301\n", "ABC1234"),
            (TEXT_TAG, b"AB123~Q101\n", "AB123~Q101|ABC1234|AB123~Q101|ABC AB123~Q101"),
            (NAME_TAG, b"Q\x021", "Q\x021|ABC1234|Q\x021|ABC Q\x021"),
        ] {
            assert_eq!(edid_with(&[(75, &[tag]), (77, text)]).names().join("|"), names);
        }
    }

    #[test]
    fn the_input_byte_gives_a_depth_and_an_interface_only_if_it_is_digital() {
        for (input, bits, is_displayport) in [
            (0x85, None, true),
            (0x94, Some(6), false),
            (0xbd, Some(10), false),
            (0xe5, Some(16), true),
            (0xf0, None, false),
            (0x25, None, false),
        ] {
            let edid = edid_with(&[(19, &[4, input])]);
            assert_eq!(
                (edid.colour_bits(), edid.is_displayport()),
                (bits, is_displayport),
                "{input:#x}"
            );
        }
    }

    #[test]
    fn each_offset_flag_adds_255_to_its_own_rate() {
        for (flags, rates) in [(0b0010, [[50, 315], [30, 40]]), (0b1100, [[50, 60], [285, 295]])] {
            let edid = edid_with(&[(75, &[RANGE_LIMITS_TAG, flags, 50, 60, 30, 40, 7])]);
            let limits = edid.range_limits().unwrap();
            assert_eq!(
                ([limits.frame_rate_hz, limits.line_rate_khz], limits.max_clock_mhz),
                (rates, 70)
            );
        }
    }

    #[test]
    fn only_digital_syncs_have_a_polarity_and_a_composite_one_has_only_the_lines() {
        let polarities = |flags| {
            let mode = edid_with(&[(71, &[flags])]).modes[0];
            [mode.horizontal.sync_positive, mode.vertical.sync_positive]
        };
        assert_eq!(
            [0x1e, 0x1c, 0x16, 0x0e].map(polarities),
            [[true, true], [false, true], [true, false], [false, false]]
        );
    }

    #[test]
    fn a_display_id_timing_stores_each_figure_less_one() {
        let axes = [199, 0, 49, 0, 9, 0x80, 4, 0, 99, 0, 29, 0, 2, 0, 6, 0];
        for (tag, flags, clock_hz) in [
            (0x03, 0x80, Some(660_520_000)),
            (0x22, 0, Some(66_052_000)),
            (0x22, 0x10, None),
            (0x04, 0, None),
        ] {
            // The timing follows a block of another kind, and its clock field is 66,051.
            let start = [0x70, 0x13, 27, 0, 0, 0x7f, 0, 1, 0, tag, 0, 20, 3, 2, 1, flags];
            let found = edid_with(&[(128, &start), (144, &axes)]).modes.get(1).map(|mode| {
                let parts = [mode.horizontal, mode.vertical]
                    .map(|axis| (axis.front_porch, axis.sync, axis.back_porch, axis.sync_positive));
                (mode.pixel_clock_hz, parts)
            });
            assert_eq!(found, clock_hz.map(|hz| (hz, [(10, 5, 35, true), (3, 7, 20, false)])));
        }
    }
}
