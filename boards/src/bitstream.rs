//! Telling a whole bitstream from any other file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::FolderError;
use crate::chip::Chip;

const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
/// An HX8K's configuration is not compressed, so only a leading comment changes its length.
const LEAST_BYTES: usize = 135_100;
const LONGEST_COMMENT_BYTES: usize = 1024;
const ECP5_PREAMBLE: [u8; 4] = [0xff, 0xff, 0xbd, 0xb3];
/// The command that checks the chip's ID, with that of the LFE5UM5G-85.
const ECP5_ID_CHECK: [u8; 8] = [0xe2, 0, 0, 0, 0x81, 0x11, 0x30, 0x43];
const ECP5_DONE: [u8; 4] = [0x5e, 0, 0, 0];
/// More than an uncompressed one with all its block RAM.
const LARGEST_FILE_BYTES: u64 = 4 << 20;

pub fn flaw(chip: Chip, bytes: &[u8]) -> Option<String> {
    let opening = &bytes[..bytes.len().min(LONGEST_COMMENT_BYTES)];
    if chip == Chip::Ecp5 {
        let has =
            |part: &[u8], wanted: &[u8]| part.windows(wanted.len()).any(|window| window == wanted);
        let is_for_chip = has(opening, &ECP5_PREAMBLE) && has(opening, &ECP5_ID_CHECK);
        let is_whole = has(&bytes[bytes.len().saturating_sub(16)..], &ECP5_DONE);
        return (!is_for_chip || !is_whole).then(|| {
            if is_for_chip { "is cut short" } else { "is not a bitstream for the LFE5UM5G-85" }
                .to_owned()
        });
    }
    if !opening.windows(SYNC_WORD.len()).any(|word| word == SYNC_WORD) {
        Some("is not an iCE40 bitstream".to_owned())
    } else if bytes.len() < LEAST_BYTES {
        Some(format!(
            "is cut short or for a smaller chip: it has {} bytes, and an HX8K's has {LEAST_BYTES}",
            bytes.len()
        ))
    } else {
        (bytes.len() > LEAST_BYTES + LONGEST_COMMENT_BYTES)
            .then(|| "is longer than one HX8K bitstream".to_owned())
    }
}

pub fn read_bitstream(chip: Chip, path: &Path) -> Result<Vec<u8>, FolderError> {
    let unfit = |cause| FolderError::NoBitstream { path: path.to_owned(), cause };
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE_BYTES).read_to_end(&mut bytes))
        .map_err(|error| unfit(format!("cannot be read: {error}")))?;
    flaw(chip, &bytes).map_or(Ok(bytes), |cause| Err(unfit(cause)))
}
