//! Sending binary data to a pixel source, in checked blocks.
//!
//! Blocks are sent in groups. Each group is followed by a query that asks which of its blocks arrived intact. Several
//! groups are in flight at once, so the line stays busy while the replies wait in the USB bridge.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

use paneldrive_hdl::protocol::{access_bit, block_frame, command, register};

use super::{Remote, RemoteError, frames};

pub const MOST_WORDS: usize = block_frame::MOST_DATA_WORDS as usize;
/// The smallest limit on a block's words. About this size gives the best throughput when one byte in a hundred is lost.
const LEAST_WORDS: usize = 16;
const RAW_BLOCK_BYTES: usize = 256;
/// The most bytes, and the most groups, that may await a reply. Sending `WINDOW_BYTES` takes 40 ms at 3 Mbaud, which
/// covers the up to 16 ms by which FTDI's bridges delay a reply. `WINDOW_GROUPS` must be less than the number of
/// distinct group numbers.
const WINDOW_BYTES: usize = 12_000;
const WINDOW_GROUPS: usize = 24;
/// Groups are padded to at least this length. The design ignores a command that arrives while it is still replying to
/// the previous command.
const LEAST_GROUP_BYTES: usize = 24;
/// After this long with no reply, the last group's query is sent again. Further retries come at ever longer intervals.
const REPEAT_AFTER: Duration = Duration::from_millis(100);
/// The timeout for a reply. A real board answers a group within 50 ms, but a simulated board on a busy computer can
/// take many seconds.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// While a faster baud rate is being tried, it is abandoned once lost blocks outnumber good blocks by this many.
const MOST_NET_LOSSES: u32 = 8;
/// At every baud rate, the transfer fails after this many groups in a row without a good block.
const MOST_LOST_GROUPS: u32 = 40;

/// A block's content, and the part of a [`Load`] that it delivers.
pub struct Block {
    pub number: u16,
    pub data: Vec<u8>,
    pub covers: Range<usize>,
}

/// The data to send, as ranges of positions. `encode` defines what a position is, such as the index of a block.
pub struct Load<'a> {
    /// The ranges that still have to be sent or resent. Acknowledged ranges and ranges in flight are not included.
    unsent: VecDeque<Range<usize>>,
    length: usize,
    delivered: usize,
    /// Given a range and a limit in words, makes one block from the start of the range. Returns `None` if nothing in
    /// the range needs sending.
    encode: &'a dyn Fn(Range<usize>, usize) -> Option<Block>,
    /// The present limit on a block's words, which shrinks while blocks are lost.
    most_words: usize,
}

impl<'a> Load<'a> {
    pub fn new(
        ranges: &[Range<usize>],
        encode: &'a dyn Fn(Range<usize>, usize) -> Option<Block>,
    ) -> Self {
        let length = ranges.iter().map(Range::len).sum();
        Self {
            unsent: ranges.to_vec().into(),
            length,
            delivered: 0,
            encode,
            most_words: MOST_WORDS,
        }
    }

    pub fn next_block(&mut self) -> Option<Block> {
        loop {
            let range = self.unsent.pop_front()?;
            let Some(block) = (self.encode)(range.clone(), self.most_words) else {
                self.delivered += range.len();
                continue;
            };
            if block.covers.end < range.end {
                self.unsent.push_front(block.covers.end..range.end);
            }
            return Some(block);
        }
    }

    /// Processes the reply to `group`: queues its lost blocks for resending, and adjusts the block size limit.
    /// `good_blocks` has a set bit for each block that arrived intact.
    fn settle(&mut self, group: Group, good_blocks: u8) {
        let lost = group.blocks.len() - good_blocks.count_ones() as usize;
        if lost == 0 {
            self.most_words = MOST_WORDS.min(self.most_words * 5 / 4);
        } else if 2 * lost >= group.blocks.len() {
            self.most_words = self.most_words.min(group.most_words / 4).max(LEAST_WORDS);
        }
        for (index, covers) in group.blocks.into_iter().enumerate() {
            if good_blocks >> index & 1 == 1 {
                self.delivered += covers.len();
            } else {
                self.unsent.push_back(covers);
            }
        }
    }
}

/// Blocks that have been sent together and await acknowledgement.
struct Group {
    number: u8,
    blocks: Vec<Range<usize>>,
    bytes: usize,
    most_words: usize,
}

impl Group {
    /// Takes the next blocks from `load`. Returns the group and the bytes to transmit, or `None` if no blocks are left.
    fn take(load: &mut Load<'_>, number: u8) -> Option<(Self, Vec<u8>)> {
        let (mut blocks, mut bytes) = (Vec::new(), Vec::new());
        for index in 0..block_frame::GROUP_BLOCKS as u8 {
            let Some(block) = load.next_block() else { break };
            let tag = number * block_frame::GROUP_BLOCKS as u8 + index;
            bytes.extend(frames::block(tag, block.number, &block.data));
            blocks.push(block.covers);
        }
        bytes.resize(bytes.len().max(LEAST_GROUP_BYTES), 0xff);
        bytes.extend(question(number));
        let group = Self { number, blocks, bytes: bytes.len(), most_words: load.most_words };
        (!group.blocks.is_empty()).then_some((group, bytes))
    }
}

fn question(group: u8) -> Vec<u8> {
    let value = u32::from(group) << access_bit::DATA | register::GOOD_BLOCKS as u32;
    frames::command(command::EXTENDED, value)
}

impl Remote<'_> {
    /// Sends `bytes` to a source that [takes blocks](paneldrive_hdl::Content::takes_blocks).
    /// They start at byte address `256 * first_block`, and the last block is padded with zeros to 256 bytes.
    /// After a transmission error, the source may receive a block twice, or after later ones.
    ///
    /// # Errors
    /// If the design takes no blocks, the data would pass 16 MiB, or the blocks keep arriving damaged.
    pub fn write_blocks(&mut self, first_block: u16, bytes: &[u8]) -> Result<(), RemoteError> {
        let blocks = Vec::from_iter(bytes.chunks(RAW_BLOCK_BYTES));
        if usize::from(first_block) + blocks.len() > 1 << u16::BITS {
            return Err(RemoteError::NotApplicable(
                "blocks reach only the first 16 MiB\n  send less, or start lower",
            ));
        }
        let encode = |range: Range<usize>, _| {
            let mut data = blocks.get(range.start)?.to_vec();
            data.resize(RAW_BLOCK_BYTES, 0);
            let number = first_block + range.start as u16;
            Some(Block { number, data, covers: range.start..range.start + 1 })
        };
        self.require_driver()?;
        let all = 0..blocks.len();
        self.deliver(&mut Load::new(&[all], &encode), false, &mut |_| {})
    }

    /// Sends `load` until all of it is acknowledged, and passes the acknowledged fraction to `progress`. If
    /// `is_on_trial` (a faster baud rate is being tried), fails as soon as most blocks are being lost. After an error,
    /// `load` holds everything that remains to be sent.
    pub(crate) fn deliver(
        &mut self,
        load: &mut Load<'_>,
        is_on_trial: bool,
        progress: &mut dyn FnMut(f64),
    ) -> Result<(), RemoteError> {
        // Querying group 0 also makes the design discard any acknowledgements of another group, which an earlier
        // transfer may have left behind.
        if self.register(register::GOOD_BLOCKS, 0, |content| content >> 8 == 0)?.is_none() {
            return Err(RemoteError::NotApplicable(
                "the running design takes no blocks\n  build and flash one whose source does",
            ));
        }
        let mut flying = VecDeque::new();
        let outcome = self.keep_window_full(load, &mut flying, is_on_trial, progress);
        load.unsent.extend(flying.into_iter().flat_map(|group| group.blocks));
        outcome
    }

    fn keep_window_full(
        &mut self,
        load: &mut Load<'_>,
        flying: &mut VecDeque<Group>,
        is_on_trial: bool,
        progress: &mut dyn FnMut(f64),
    ) -> Result<(), RemoteError> {
        let (mut number, mut heard) = (0, Vec::new());
        let (mut net_losses, mut lost_groups, mut has_failed) = (0u32, 0, false);
        loop {
            while !has_failed
                && flying.len() < WINDOW_GROUPS
                && flying.iter().map(|group| group.bytes).sum::<usize>() < WINDOW_BYTES
                && let Some((group, bytes)) =
                    Group::take(load, (number + 1) % block_frame::GROUPS as u8)
            {
                number = group.number;
                flying.push_back(group);
                self.send(&bytes)?;
            }
            if flying.is_empty() {
                break;
            }
            // Replies come in order. So if an earlier group is still unanswered, its reply was lost.
            let (answered, good_blocks) = self.next_verdict(flying, &mut heard)?;
            for (index, group) in flying.drain(..=answered).enumerate() {
                let sent = group.blocks.len() as u32;
                let good_blocks =
                    if index == answered { good_blocks & u8::MAX >> (8 - sent) } else { 0 };
                net_losses = (net_losses + sent).saturating_sub(2 * good_blocks.count_ones());
                lost_groups = if good_blocks == 0 { lost_groups + 1 } else { 0 };
                load.settle(group, good_blocks);
            }
            has_failed |=
                lost_groups >= MOST_LOST_GROUPS || (is_on_trial && net_losses >= MOST_NET_LOSSES);
            progress(load.delivered as f64 / load.length.max(1) as f64);
        }
        if load.unsent.is_empty() {
            return Ok(());
        }
        Err(self
            .failure("blocks keep arriving damaged", "try a shorter cable, or another USB port"))
    }

    /// Waits for a reply about one of the groups in `flying`. Returns that group's index, and a mask of its good blocks.
    fn next_verdict(
        &mut self,
        flying: &VecDeque<Group>,
        heard: &mut Vec<u8>,
    ) -> Result<(usize, u8), RemoteError> {
        let verdict = |reply: u32| {
            let [_, number, good_blocks, address] = reply.to_be_bytes();
            let index = flying.iter().position(|group| group.number == number)?;
            (u64::from(address) == register::GOOD_BLOCKS).then_some((index, good_blocks))
        };
        let (start, mut asked, mut buffer) = (Instant::now(), Instant::now(), [0; 256]);
        loop {
            while let Some(reply) = frames::take_reply(heard, command::EXTENDED) {
                if let Some(verdict) = verdict(reply) {
                    return Ok(verdict);
                }
            }
            if start.elapsed() > LONGEST_SILENCE {
                return Err(self.silence());
            }
            if let Some(last) =
                flying.back().filter(|_| asked.elapsed() > REPEAT_AFTER.max(asked - start))
            {
                self.send(&question(last.number))?;
                asked = Instant::now();
            }
            let count = self.line.read(&mut buffer);
            heard.extend(&buffer[..self.count_unless_lost(count)?]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::io::{self, Read, Write};

    use paneldrive_hdl::protocol::{design, frame, identity};

    use super::*;

    #[test]
    fn progress_counts_good_blocks_and_ranges_that_need_none_but_not_lost_blocks() {
        let encode = |range: Range<usize>, _| {
            let covers = range.start..range.start + 2;
            (range.start >= 10).then_some(Block { number: 0, data: vec![0; 2], covers })
        };
        let mut load = Load::new(&[0..3, 10..14], &encode);
        let (group, _) = Group::take(&mut load, 1).unwrap();
        assert_eq!((&group.blocks, load.delivered), (&vec![10..12, 12..14], 3));
        load.settle(group, 0b10);
        assert_eq!((load.delivered, load.length), (5, 7));
        let (resent, _) = Group::take(&mut load, 2).unwrap();
        assert_eq!(resent.blocks.iter().map(|covers| covers.start).collect::<Vec<_>>(), [10]);
    }

    #[test]
    fn blocks_shrink_once_half_a_group_is_lost_and_grow_only_if_none_is() {
        for (before, good_blocks, after) in
            [(100, 0x3f, 125), (240, 0x3f, 250), (100, 0x0f, 100), (100, 0x07, 25), (40, 0, 16)]
        {
            let mut load = Load { most_words: before, ..Load::new(&[], &|_, _| None) };
            load.settle(
                Group { number: 1, blocks: vec![0..1; 6], bytes: 0, most_words: before },
                good_blocks,
            );
            assert_eq!(load.most_words, after, "{before}, {good_blocks:#b}");
        }
    }

    /// A board that answers with its identity until it is unplugged.
    struct Line<'a>(&'a Cell<bool>, Vec<u8>);

    impl Write for Line<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.1 = frames::command(command::IDENTITY, identity(3, design::LVDS));
            self.1[0] = frame::REPLY_MARK as u8;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl Read for Line<'_> {
        fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.get() {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            buffer.write(&std::mem::take(&mut self.1))
        }
    }

    #[test]
    fn sending_pauses_at_24_groups_or_12000_bytes_without_a_reply() {
        // A group has eight blocks with 10 bytes of framing each, and a query of 12 bytes. So 176 bytes make 1500.
        for (data_bytes, groups) in [(2, 24), (174, 9), (176, 8)] {
            let encode = |range: Range<usize>, _| {
                Some(Block {
                    number: 0,
                    data: vec![0; data_bytes],
                    covers: range.start..range.start + 1,
                })
            };
            let (is_unplugged, mut flying, all) = (Cell::new(false), VecDeque::new(), 0..1000);
            let mut remote = Remote::over(Line(&is_unplugged, Vec::new()), "").unwrap();
            is_unplugged.set(true);
            let mut load = Load::new(&[all], &encode);
            remote.keep_window_full(&mut load, &mut flying, false, &mut |_| {}).unwrap_err();
            assert!(flying.iter().map(|group| group.number).eq(1..=groups), "{data_bytes}");
        }
    }
}
