//! A panel's EDID, and the mode in its first detailed timing.

use serde::{Deserialize, Serialize};

use crate::{Axis, Mode};

const BLOCK_BYTES: usize = 128;
const HEADER: [u8; 8] = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];
const FIRST_TIMING: std::ops::Range<usize> = 54..72;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Edid {
    bytes: Vec<u8>,
    mode: Mode,
}

impl Edid {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn mode(&self) -> Mode {
        self.mode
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
        let stored = bytes[BLOCK_BYTES - 1];
        let computed =
            bytes[..BLOCK_BYTES - 1].iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
        if stored != computed {
            return Err(format!(
                "the EDID's checksum is {stored:02x} but its bytes give {computed:02x}; compare it with its source"
            ));
        }
        let mode = detailed_timing(&bytes[FIRST_TIMING]).map_err(|cause| {
            format!("the EDID's first timing {cause}; remove `edid` to use the timing table alone")
        })?;
        Ok(Self { bytes, mode })
    }
}

fn detailed_timing(descriptor: &[u8]) -> Result<Mode, &'static str> {
    let field = |byte: usize, shift: u32, bits: u32| {
        (u32::from(descriptor[byte]) >> shift) & ((1 << bits) - 1)
    };
    let clock_10_khz = field(0, 0, 8) | (field(1, 0, 8) << 8);
    if clock_10_khz == 0 {
        return Err("is missing");
    }
    if field(17, 7, 1) == 1 {
        return Err("is interlaced");
    }
    let axis = |active: u32, blanking: u32, front_porch: u32, sync: u32, sync_positive: bool| {
        let back_porch = blanking.checked_sub(front_porch + sync).filter(|_| sync > 0);
        let back_porch = back_porch.ok_or("has no sync pulse inside its blanking")?;
        Ok::<_, &'static str>(Axis { active, front_porch, sync, back_porch, sync_positive })
    };
    Ok(Mode {
        pixel_clock_hz: u64::from(clock_10_khz) * 10_000,
        horizontal: axis(
            field(2, 0, 8) | (field(4, 4, 4) << 8),
            field(3, 0, 8) | (field(4, 0, 4) << 8),
            field(8, 0, 8) | (field(11, 6, 2) << 8),
            field(9, 0, 8) | (field(11, 4, 2) << 8),
            field(17, 4, 1) == 1 && field(17, 1, 1) == 1,
        )?,
        vertical: axis(
            field(5, 0, 8) | (field(7, 4, 4) << 8),
            field(6, 0, 8) | (field(7, 0, 4) << 8),
            field(10, 4, 4) | (field(11, 2, 2) << 4),
            field(10, 0, 4) | (field(11, 0, 2) << 4),
            field(17, 2, 3) == 0b111,
        )?,
    })
}
