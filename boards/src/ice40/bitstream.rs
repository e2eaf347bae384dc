//! Telling a whole HX8K bitstream from any other file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::FolderError;

const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
/// An HX8K's configuration is not compressed, so only a leading comment changes its length.
const LEAST_BYTES: usize = 135_100;
const LONGEST_COMMENT_BYTES: usize = 1024;

pub fn is_bitstream(bytes: &[u8]) -> bool {
    flaw(bytes).is_none()
}

fn flaw(bytes: &[u8]) -> Option<String> {
    let opening = &bytes[..bytes.len().min(LONGEST_COMMENT_BYTES)];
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

pub fn read_bitstream(path: &Path) -> Result<Vec<u8>, FolderError> {
    let unfit = |cause| FolderError::NoBitstream { path: path.to_owned(), cause };
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(2 * LEAST_BYTES as u64).read_to_end(&mut bytes))
        .map_err(|error| unfit(format!("cannot be read: {error}")))?;
    flaw(&bytes).map_or(Ok(bytes), |cause| Err(unfit(cause)))
}
