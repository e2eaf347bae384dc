//! Checks that stop a complete but suspect bitstream from being flashed.

use crc::{CRC_16_IBM_3740, Crc};

use super::{FolderError, OutputFolder, digest};
use crate::board::Board;

/// The iCE40 bitstream commands that reset the CRC and check the CRC, from IceStorm's `icepack.cc`.
const ICE40_RESET_CRC: [u8; 2] = [0x01, 0x05];
const ICE40_CHECK_CRC: u8 = 0x22;
/// The end of an iCE40 bitstream: the command that follows the CRC check, and one byte of padding.
const ICE40_ENDING: [u8; 3] = [0x01, 0x06, 0x00];

impl OutputFolder {
    /// Rejects a Gowin bitstream from an old release, which inverted the output enable of the LVDS pads.
    ///
    /// # Errors
    /// If this folder's bitstream is such a build.
    pub fn refuse_outdated_build(&self) -> Result<(), FolderError> {
        // The EDID probe design has no LVDS pads, so old probe builds are not affected.
        let earlier = self.target().filter(|target| target.revision == 0 && !target.is_probe());
        match earlier.and_then(|target| target.open_board().ok()) {
            Some(board) if board.family().name == "gowin" && self.has_own_bitstream() => {
                Err(self.doubt(
                    &board,
                    "was built by an earlier paneldrive, whose packer set a fuse on every LVDS pad that we infer \
                     inverts its enable. The pairs would then float during video, and drive the panel while it has no power",
                    "run `paneldrive build` again",
                ))
            }
            _ => Ok(()),
        }
    }

    /// Fails if the bitstream `bytes` is known or suspected not to work.
    /// `bytes` is this folder's bitstream for `board`.
    pub(crate) fn refuse_doubtful(&self, board: &Board, bytes: &[u8]) -> Result<(), FolderError> {
        let recorded = self.manifest.files.get(board.bitstream_name());
        if recorded.is_some_and(|recorded| *recorded != digest(bytes)) {
            let cause = "has changed since it was built, so it may be damaged";
            return Err(self.doubt(board, cause, "run `paneldrive build` again"));
        }
        if fails_ice40_crc(bytes) {
            return Err(self.doubt(board, "is damaged: its CRC is wrong", "build it again"));
        }
        self.refuse_outdated_build()?;
        self.verify_failure().map_or(Ok(()), |error| {
            let cause = format!("failed its last `verify`: {}", paneldrive_spec::Text::new(error));
            Err(self.doubt(
                board,
                &cause,
                "build it again, or run `paneldrive verify` until it passes",
            ))
        })
    }

    /// If the last `verify` failed, returns the first line of its error from `report.json`.
    fn verify_failure(&self) -> Option<String> {
        let report: serde_json::Value =
            serde_json::from_slice(&self.read("report.json").ok()?).ok()?;
        // A report without a `mode` key is from `verify`, because `sim` and `build` always report the plan's mode.
        let is_from_verify = self.is_own("report.json") && report.get("mode").is_none();
        report["error"].as_str().filter(|_| is_from_verify)?.lines().next().map(str::to_owned)
    }

    fn doubt(&self, board: &Board, cause: &str, fix: &'static str) -> FolderError {
        let path = self.path.join(board.bitstream_name());
        FolderError::Doubtful { path, cause: cause.to_owned(), fix }
    }
}

/// Whether `bytes` are an iCE40 bitstream with a bad CRC. This catches damage to a file with no recorded hash.
fn fails_ice40_crc(bytes: &[u8]) -> bool {
    let Some(checked @ [.., ICE40_CHECK_CRC, _, _]) = bytes.strip_suffix(&ICE40_ENDING) else {
        return false;
    };
    let reset = checked.windows(2).position(|command| command == ICE40_RESET_CRC);
    // The CRC of data followed by its own CRC is zero.
    reset.is_none_or(|at| Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&checked[at + 2..]) != 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ice40s_crc_covers_all_from_its_reset_to_its_check() {
        let data = b"configuration\x22";
        let crc = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(data).to_be_bytes();
        let whole = [&b"comment\x01\x05"[..], data, &crc, &[1, 6, 0]].concat();
        let fails_with_change = |at: usize| {
            let mut bytes = whole.clone();
            bytes[at] ^= 1;
            fails_ice40_crc(&bytes)
        };
        assert_eq!([6, 8, 9, 24].map(fails_with_change), [false, true, true, true]);
    }
}
