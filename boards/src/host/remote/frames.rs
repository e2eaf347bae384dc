//! Encodes the serial protocol's commands and binary blocks, and decodes its replies.

use crc::{Algorithm, CRC_16_IBM_3740, CRC_32_MPEG_2, Crc};
use paneldrive_hdl::protocol::{block_frame, frame};

const NIBBLES: usize = frame::BITS as usize / 4;
/// The initial value for `FRAME_CRC`. The design's CRC covers 28 bits, but `FRAME_CRC` covers 32, with four leading
/// zeros. After those zeros, this value has become the design's initial value, `frame::CRC_START`.
const START_BEFORE_ZEROS: u16 = 0xf0e1;
const FRAME_CRC: Crc<u16> = Crc::<u16>::new(&Algorithm {
    poly: frame::CRC_POLYNOMIAL as u16,
    init: START_BEFORE_ZEROS,
    ..CRC_16_IBM_3740
});
const BLOCK_CRC: Crc<u32> = Crc::<u32>::new(&Algorithm {
    poly: block_frame::CRC_POLYNOMIAL as u32,
    init: block_frame::CRC_START as u32,
    ..CRC_32_MPEG_2
});

fn frame(mark: u64, command: u64, value: u32) -> Vec<u8> {
    let word = (command as u32) << 24 | value & 0xff_ffff;
    let bits = u64::from(word) << 16 | u64::from(FRAME_CRC.checksum(&word.to_be_bytes()));
    let nibbles = (0..NIBBLES).rev().map(|nibble| frame::NIBBLE_MARK | bits >> (4 * nibble) & 15);
    [mark].into_iter().chain(nibbles).map(|byte| byte as u8).collect()
}

pub fn command(command: u64, argument: u32) -> Vec<u8> {
    frame(frame::COMMAND_MARK, command, argument)
}

/// Returns the value of each valid reply to `command` in `bytes`.
pub fn replies(bytes: &[u8], command: u64) -> impl Iterator<Item = u32> {
    bytes.windows(1 + NIBBLES).filter_map(move |bytes| {
        let value = bytes[2..8].iter().fold(0, |value, byte| value << 4 | u32::from(byte & 15));
        (bytes == frame(frame::REPLY_MARK, command, value)).then_some(value)
    })
}

/// Removes the first complete reply to `command`, and all bytes before it, from `heard`. Returns the reply's value. If
/// there is no complete reply, `heard` keeps only its last few bytes, which may be the start of a reply.
pub fn take_reply(heard: &mut Vec<u8>, command: u64) -> Option<u32> {
    let mut windows = heard.windows(1 + NIBBLES).enumerate();
    let found = windows.find_map(|(start, bytes)| Some((start, replies(bytes, command).next()?)));
    heard.drain(
        ..found.map_or(heard.len().saturating_sub(NIBBLES), |(start, _)| start + 1 + NIBBLES),
    );
    found.map(|(_, value)| value)
}

/// Encodes a binary block that carries `data`. The length of `data` must be even.
pub fn block(tag: u8, number: u16, data: &[u8]) -> Vec<u8> {
    let body = [&[tag, (data.len() / 2) as u8][..], &number.to_be_bytes(), data].concat();
    let (mark, crc) = (frame::COMMAND_MARK as u8, BLOCK_CRC.checksum(&body).to_be_bytes());
    let mut bytes = vec![mark, block_frame::START as u8];
    for (offset, byte) in body.into_iter().chain(crc).enumerate() {
        // Each byte that equals `mark` needs a stuffing byte. XOR with the offset keeps such bytes as rare in a solid
        // colour as in random data.
        let scrambled = byte ^ offset as u8;
        bytes.push(scrambled);
        bytes.extend((scrambled == mark).then_some(block_frame::STUFFING as u8));
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_is_found_among_noise_and_a_damaged_one_is_not() {
        let reply = frame(frame::REPLY_MARK, 7, 0x12_3456);
        let mut damaged = reply.clone();
        damaged[4] ^= 1;
        let bytes =
            [&b"noise"[..], &damaged, &command(7, 1), &reply, &frame(frame::REPLY_MARK, 8, 2)]
                .concat();
        assert_eq!(Vec::from_iter(replies(&bytes, 7)), [0x12_3456]);
    }

    #[test]
    fn a_reply_that_comes_in_two_parts_is_taken_once() {
        let reply = frame(frame::REPLY_MARK, 7, 5);
        let mut heard = [b"noise", &reply[..11]].concat();
        assert_eq!((take_reply(&mut heard, 7), &heard[..]), (None, &reply[..11]));
        heard = [b"no", &reply[..], b"next"].concat();
        assert_eq!((take_reply(&mut heard, 7), &heard[..]), (Some(5), &b"next"[..]));
    }
}
