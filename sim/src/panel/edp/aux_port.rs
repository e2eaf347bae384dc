//! The AUX pair at the panel's end: it decodes Manchester requests and encodes the replies.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use super::faults::Faults;
use super::quirk::Quirk;
use crate::measure::Spread;
use crate::pins::FS_PER_US;

const MARK: &str = "HHHHLLLL";
const REPLY_PREAMBLE_ZEROS: usize = 26;
const SPIKE_FS: u64 = FS_PER_US / 10;
const CHATTER_SLOT_FS: u64 = FS_PER_US / 20;

#[derive(Default)]
pub struct AuxPort {
    pub half_bit_us: Spread,
    pub preamble_zeros: Spread,
    pub faults: Faults,
    pub half_bit_fs: u64,
    pub reply_delay_fs: u64,
    /// The seed for random noise on the idle pair. `None` means no noise.
    pub chatter_seed: Option<u64>,
    /// The time and new level of each edge in the request being received.
    edges: Vec<(u64, bool)>,
    reply_start_fs: u64,
    /// The latest reply's waveform, as `H` or `L` for each half-bit.
    reply: String,
    spike_fs: Range<u64>,
}

impl AuxPort {
    pub fn new(quirks: &[Quirk]) -> Self {
        let (half_bit_ns, delay_us) = if quirks.contains(&Quirk::FastAux) {
            (400, 100)
        } else if quirks.contains(&Quirk::SlowAux) {
            (600, 300)
        } else {
            (500, 110)
        };
        Self {
            half_bit_fs: half_bit_ns * FS_PER_US / 1000,
            reply_delay_fs: delay_us * FS_PER_US,
            chatter_seed: quirks.contains(&Quirk::IdleChatter).then_some(0),
            ..Self::default()
        }
    }

    pub fn level(&self, time_fs: u64) -> Option<bool> {
        time_fs
            .checked_sub(self.reply_start_fs)
            .and_then(|since_fs| self.reply.as_bytes().get((since_fs / self.half_bit_fs) as usize))
            .map(|level| (*level == b'H') != self.spike_fs.contains(&time_fs))
            .or_else(|| self.chatter_seed.map(|seed| chatter(seed, time_fs)))
    }

    /// Corrupts the latest reply by inverting the AUX level for 100 ns in the middle of the reply's last byte.
    pub fn spoil_reply(&mut self) {
        let halves = (self.reply.len() - MARK.len() - 8) as u64;
        let start_fs = self.reply_start_fs + halves * self.half_bit_fs + 2 * SPIKE_FS;
        self.spike_fs = start_fs..start_fs + SPIKE_FS;
    }

    pub fn reply(&mut self, request_end_fs: u64, bytes: &[u8]) {
        let bits: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
        self.reply = format!(
            "{}{MARK}{}{MARK}",
            "LH".repeat(REPLY_PREAMBLE_ZEROS),
            bits.replace('0', "LH").replace('1', "HL")
        );
        self.reply_start_fs = request_end_fs + self.reply_delay_fs;
    }

    /// Records a level on AUX+. Returns the request's bytes once the source releases the pair (`level` is `None`).
    pub fn observe(&mut self, time_fs: u64, level: Option<bool>) -> Option<Vec<u8>> {
        if self.edges.is_empty()
            && time_fs < self.reply_start_fs + self.half_bit_fs * self.reply.len() as u64
        {
            self.faults.add(|| "a request began before the last reply had ended".to_owned());
        }
        self.edges.push((time_fs, level == Some(true)));
        if level.is_some() {
            return None;
        }
        let (edges, mut halves) = (std::mem::take(&mut self.edges), String::new());
        let us = |fs: u64| fs as f64 / FS_PER_US as f64;
        // Take the rate from the preamble's first 16 half-bits: four slow half-bits last longer than five fast ones.
        let usual_us =
            edges.get(16).map_or(0.5, |(fs, _)| (us(fs - edges[0].0) / 16.0).clamp(0.4, 0.6));
        for run in edges.windows(2) {
            let length_us = us(run[1].0 - run[0].0);
            let count = (length_us / usual_us).round().clamp(1.0, 100.0);
            self.half_bit_us.add(length_us / count);
            halves += &if run[0].1 { "H" } else { "L" }.repeat(count as usize);
        }
        let request = self.bytes_of(&halves);
        if request.is_none() {
            self.faults.add(|| {
                format!("a request was not Manchester code between two marks: {halves:.200}")
            });
        }
        request
    }

    fn bytes_of(&mut self, halves: &str) -> Option<Vec<u8>> {
        let after_preamble = halves.trim_start_matches("LH");
        self.preamble_zeros.add((halves.len() - after_preamble.len()) as f64 / 2.0);
        let payload = after_preamble
            .strip_prefix(MARK)?
            .strip_suffix(MARK)
            .filter(|payload| payload.len() % 16 == 0)?;
        let byte = |halves: &[u8]| {
            halves.chunks(2).try_fold(0, |byte: u8, bit| {
                (bit[0] != bit[1]).then(|| byte << 1 | u8::from(bit[0] == b'H'))
            })
        };
        payload.as_bytes().chunks(16).map(byte).collect()
    }
}

/// Returns the level of the idle AUX pair's noise at `time_fs`.
/// In each 50 ns slot, a new random level is chosen with probability 2/7. On average the level flips every 350 ns.
fn chatter(seed: u64, time_fs: u64) -> bool {
    let draws = (0..=time_fs / CHATTER_SLOT_FS).rev();
    draws
        .map(|slot| BuildHasherDefault::<DefaultHasher>::new().hash_one((seed, slot)) % 7)
        .find(|draw| *draw < 2)
        == Some(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn receive(port: &mut AuxPort, halves: &str) -> Option<Vec<u8>> {
        receive_at(port, halves, 500)
    }

    fn receive_at(port: &mut AuxPort, halves: &str, half_bit_ns: u64) -> Option<Vec<u8>> {
        let mut levels: Vec<(u64, Option<bool>)> =
            (0..).zip(halves.chars().map(|half| Some(half == 'H')).chain([None])).collect();
        levels.dedup_by_key(|(_, level)| *level);
        levels
            .into_iter()
            .filter_map(|(half, level)| port.observe(half * half_bit_ns * FS_PER_US / 1000, level))
            .last()
    }

    #[test]
    fn chatter_flips_every_350_ns_on_average_and_follows_its_seed() {
        let levels =
            |seed| Vec::from_iter((0..70_000).map(|slot| chatter(seed, slot * CHATTER_SLOT_FS)));
        let flips = levels(1).windows(2).filter(|pair| pair[0] != pair[1]).count();
        assert!((9700..10_300).contains(&flips) && levels(1) != levels(2), "{flips}");
    }

    #[test]
    fn a_request_is_read_and_a_bad_or_early_one_is_counted() {
        let good = format!("{}{MARK}HLLHLHHLLHLHLHLH{MARK}", "LH".repeat(16));
        let mut port = AuxPort::new(&[]);
        assert_eq!(
            (receive(&mut port, &good), port.preamble_zeros, port.faults.count),
            (Some(vec![0x90]), Spread::of(16.0), 0)
        );
        for bad in [
            good.replace("HLLHLHHL", "HLLHLHHH"),
            good.replace("HLLHLHHL", "HLLHLH"),
            good[..good.len() - 1].to_owned(),
        ] {
            assert_eq!(receive(&mut port, &bad), None);
        }
        port.reply(0, &[0]);
        assert!(receive(&mut port, &good).is_some() && port.faults.count == 4);
    }

    #[test]
    fn a_reply_is_timed_as_its_quirk_says_and_a_request_may_start_as_it_ends() {
        for (quirks, half_ns, delay_us) in
            [(&[][..], 500, 110), (&[Quirk::FastAux], 400, 100), (&[Quirk::SlowAux], 600, 300)]
        {
            let at_fs = |halves: u64, ns: u64| {
                7 + delay_us * FS_PER_US + (halves * half_ns + ns) * 1_000_000
            };
            let replying = || {
                let mut port = AuxPort::new(quirks);
                port.reply(7, &[0]);
                port.spoil_reply();
                port
            };
            // The reply has 52 half-bits of preamble, 16 of data and 16 of marks.
            let edges_fs = [at_fs(0, 0), at_fs(1, 0), at_fs(68, 200), at_fs(68, 300), at_fs(84, 0)];
            let (low, high) = (Some(false), Some(true));
            assert_eq!(edges_fs.map(|fs| replying().level(fs - 1)), [None, low, low, high, low]);
            assert_eq!(edges_fs.map(|fs| replying().level(fs)), [low, high, high, low, None]);
            let faults = [at_fs(84, 0) - 1, at_fs(84, 0)].map(|fs| {
                let mut port = replying();
                port.observe(fs, low);
                port.faults.count
            });
            assert_eq!(faults, [1, 0]);
        }
    }

    #[test]
    fn a_request_is_read_and_timed_rightly_at_and_just_beyond_either_limit() {
        let halves = format!("{}{MARK}LHHLLHLHHLHLLHHL{MARK}", "LH".repeat(26));
        for half_bit_ns in [399, 400, 440, 560, 600, 601] {
            let mut port = AuxPort::new(&[]);
            assert_eq!(
                receive_at(&mut port, &halves, half_bit_ns),
                Some(vec![0x4d]),
                "{half_bit_ns}"
            );
            assert_eq!(
                port.half_bit_us.map(|us| (us * 1e3).round()),
                Spread::of(half_bit_ns as f64)
            );
        }
    }
}
