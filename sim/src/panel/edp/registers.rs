//! Answers AUX requests for the DPCD and the EDID, and checks the source's link training.

use paneldrive_spec::Panel;

use super::dpcd::*;
use super::faults::Faults;
use super::lanes::Lanes;
use super::quirk::Quirk;
use super::stream::LinkSettings;
use crate::measure::Spread;
use crate::pins::{EdpPins, FS_PER_US};

const ACK: u8 = 0x00;
const NATIVE_NACK: u8 = 0x10;
const NATIVE_DEFER: u8 = 0x20;
const I2C_NACK: u8 = 0x40;
const I2C_DEFER: u8 = 0x80;
const EDID_ADDRESS: usize = 0x50;
const CLOCK_RECOVERED: u8 = 0b001;
const FULLY_LOCKED: u8 = 0b111;
const SLOW_LOCK_FS: u64 = 3000 * FS_PER_US;

#[derive(Default)]
pub struct Registers {
    pub faults: Faults,
    /// The skew between neighbouring lanes: the symbols by which lane n lags lane n - 1.
    pub skew_symbols: Spread,
    pub most_readings: u32,
    pub is_broken: bool,
    pub dpcd: Dpcd,
    at_power_on: Dpcd,
    quirks: Vec<Quirk>,
    edid: Option<Vec<u8>>,
    edid_offset: usize,
    /// Set when the reply to an EDID read is lost. The source then cannot know how far `edid_offset` has advanced.
    is_edid_offset_unknown: bool,
    /// The number of consecutive times that the panel has deferred or refused the current request.
    rebuffs: u32,
    trainings: u32,
    locks: [u8; 4],
    /// The number of lane status reads by the source since the training pattern last changed.
    readings: u32,
    pattern_written_fs: u64,
    pattern_changed_fs: u64,
    trained: Option<LinkSettings>,
}

impl Registers {
    pub fn new(panel: &Panel, quirks: &[Quirk]) -> Self {
        let has = |quirk| quirks.contains(&quirk);
        let dpcd = Dpcd::at_power_on(panel, quirks);
        let mut edid = panel.edid().filter(|_| !has(Quirk::NoEdid)).map(<[u8]>::to_vec);
        if let Some(edid) = edid.as_mut().filter(|_| has(Quirk::OtherEdid)) {
            (edid[59], edid[127]) = (edid[59].wrapping_add(1), edid[127].wrapping_sub(1));
        }
        Self {
            quirks: quirks.to_vec(),
            at_power_on: dpcd.clone(),
            dpcd,
            edid,
            // Start at a nonzero offset, to catch a source that reads without setting the offset.
            edid_offset: 7,
            ..Self::default()
        }
    }

    pub fn reset(&mut self) {
        (self.dpcd, self.trainings) = (self.at_power_on.clone(), 0);
        self.lose_lock();
    }

    pub fn lose_lock(&mut self) {
        (self.locks, self.trained) = ([0; 4], None);
    }

    /// Records that the reply to `request` was lost or corrupted.
    pub fn lose_reply(&mut self, request: &[u8]) {
        self.is_edid_offset_unknown |= matches!(request, [0x10 | 0x50, _, _, _]);
    }

    pub fn is_training(&self) -> bool {
        self.pattern() != 0
    }

    pub fn trained_link(&self) -> Option<LinkSettings> {
        self.trained
    }

    pub fn answer(
        &mut self,
        time_fs: u64,
        request: &[u8],
        lanes: &Lanes,
        pins: EdpPins,
    ) -> Vec<u8> {
        let (header, length, data) = match *request {
            [first, high, low] => ([0, first, high, low], 0, &[][..]),
            [first, high, low, length, ref data @ ..] => {
                ([0, first, high, low], usize::from(length) + 1, data)
            }
            _ => ([0xff; 4], 0, request),
        };
        // A request starts with 4 bits of command and 20 of address.
        let (command, address) = (header[1] >> 4, u32::from_be_bytes(header) as usize & 0xf_ffff);
        let (is_native, is_read) = (command & 8 != 0, command & 1 != 0);
        let is_known =
            matches!(command, 0 | 1 | 2 | 4 | 5 | 6) || (matches!(command, 8 | 9) && length > 0);
        if !is_known
            || length > 16
            || address > 0xf00
            || data.len() != if is_read { 0 } else { length }
        {
            self.faults.add(|| format!("the request {} is malformed", hex::encode(request)));
            return vec![NATIVE_NACK];
        }
        let given = if self.has(Quirk::ShortReplies) { length.min(3) } else { length };
        // Set the EDID offset before deciding whether to defer: a real panel may perform an I2C write and reply DEFER.
        if let Some(offset) = data.first().filter(|_| !is_native) {
            (self.edid_offset, self.is_edid_offset_unknown) = (usize::from(*offset), false);
        }
        if let Some(reply) = self.rebuff(is_native, !data.is_empty()) {
            return reply;
        }
        let bytes: Vec<u8> = match (is_native, is_read, &self.edid) {
            (true, true, _) => {
                if address <= LANE0_1_STATUS && LANE0_1_STATUS < address + given {
                    self.read_lanes(time_fs, lanes, pins);
                }
                self.dpcd.0[address..address + given].to_vec()
            }
            (true, false, _) => {
                self.write(time_fs, address, data);
                Vec::new()
            }
            (false, _, Some(edid)) if address == EDID_ADDRESS => {
                let count = if is_read { given } else { 0 };
                if count > 0 && self.is_edid_offset_unknown {
                    self.faults
                        .add(|| "it missed an EDID reply and read on with no seek".to_owned());
                }
                self.edid_offset += count;
                edid.iter().cycle().skip(self.edid_offset - count).take(count).copied().collect()
            }
            _ => return vec![I2C_NACK],
        };
        [&[ACK][..], &bytes].concat()
    }

    fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    fn pattern(&self) -> u8 {
        self.dpcd.0[TRAINING_PATTERN_SET] & 3
    }

    fn lane_count(&self) -> usize {
        usize::from(self.dpcd.0[LANE_COUNT_SET] & 0x1f).min(4)
    }

    fn rebuff(&mut self, is_native: bool, has_data: bool) -> Option<Vec<u8>> {
        self.rebuffs += 1;
        if self.has(Quirk::DeferForGood) || (self.has(Quirk::Defer) && self.rebuffs <= 7) {
            return Some(vec![if is_native { NATIVE_DEFER } else { I2C_DEFER }]);
        }
        match (self.rebuffs, is_native) {
            (1, true) if self.has(Quirk::Nack) => return Some(vec![NATIVE_NACK, 0]),
            (1, false) if self.has(Quirk::ShortReplies) && has_data => return Some(vec![ACK, 0]),
            _ => self.rebuffs = 0,
        }
        None
    }

    fn write(&mut self, time_fs: u64, address: usize, data: &[u8]) {
        let (pattern_before, written) = (self.pattern(), address..address + data.len());
        self.dpcd.0[written.clone()].copy_from_slice(data);
        if [LINK_BW_SET, LANE_COUNT_SET, LINK_RATE_SET]
            .iter()
            .any(|setting| written.contains(setting))
        {
            self.lose_lock();
        }
        if !written.contains(&TRAINING_PATTERN_SET) && !written.contains(&TRAINING_LANE0_SET) {
            return;
        }
        self.pattern_written_fs = time_fs;
        if self.pattern() != pattern_before {
            (self.readings, self.pattern_changed_fs) = (0, time_fs);
            self.trainings += u32::from(self.pattern() == 1);
        }
        let (lanes, is_enhanced, has_alternate_seed) = (
            self.lane_count(),
            self.dpcd.0[LANE_COUNT_SET] >= 0x80,
            self.dpcd.0[EDP_CONFIGURATION_SET] & 1 == 1,
        );
        let is_locked = lanes > 0 && self.locks[..lanes].iter().all(|lock| *lock == FULLY_LOCKED);
        self.trained = (is_locked && !self.is_training()).then_some(LinkSettings {
            lanes,
            is_enhanced,
            has_alternate_seed,
        });
        let offered = &self.at_power_on.0;
        for (is_wrong, words) in [
            (
                self.dpcd.rate_mbps().is_none()
                    || self.dpcd.0[LANE_COUNT_SET] & 0x1f > offered[MAX_LANE_COUNT] & 0x1f,
                "it set more lanes or a higher rate than were offered",
            ),
            // Linux's `phy-dp.h` lists the lane counts that DisplayPort allows.
            (!matches!(lanes, 1 | 2 | 4), "its lane count is not 1, 2 or 4"),
            (
                is_enhanced != (offered[MAX_LANE_COUNT] >= 0x80),
                "its framing is not the one that was offered",
            ),
            (
                has_alternate_seed != (offered[EDP_CONFIGURATION_CAP] == 1),
                "its scrambler seed is not the one that was offered",
            ),
            (self.dpcd.0[MAIN_LINK_CHANNEL_CODING_SET] != 1, "it did not choose 8b/10b"),
            (
                self.is_training() != (self.dpcd.0[TRAINING_PATTERN_SET] & 0x20 != 0),
                "scrambling must be off in training and on after it",
            ),
        ] {
            if is_wrong {
                self.faults.add(|| words.to_owned());
            }
        }
    }

    fn read_lanes(&mut self, time_fs: u64, lanes: &Lanes, pins: EdpPins) {
        let (needed_swing, needed_pre_emphasis) =
            if self.has(Quirk::MoreDrive) { (2, 1) } else { (0, 0) };
        if self.is_training() {
            self.judge_reading(time_fs, pins);
        }
        let set_symbol_fs = 1e10 / f64::from(self.dpcd.rate_mbps().unwrap_or(0));
        let has_rate = (lanes.symbol_fs as f64 / set_symbol_fs - 1.0).abs() < 0.005;
        let is_ready = (!self.has(Quirk::LateLock) || self.trainings > 3)
            && (!self.has(Quirk::SlowLock) || time_fs >= self.pattern_changed_fs + SLOW_LOCK_FS);
        let can_lock = has_rate
            && is_ready
            && (!self.has(Quirk::OwnLinkOnly) || self.dpcd.is_link_at_its_most())
            && pins.swing >= needed_swing
            && !self.is_broken
            && !self.has(Quirk::NoClockLock);
        let can_equalise = is_ready
            && pins.pre_emphasis >= needed_pre_emphasis
            && !self.has(Quirk::NoEqualisation);
        for lane in 0..self.lane_count() {
            match self.pattern() {
                1 => {
                    self.locks[lane] =
                        if can_lock && lanes.has_first_pattern(lane) { CLOCK_RECOVERED } else { 0 }
                }
                2 if self.locks[lane] != 0 && can_equalise && lanes.has_second_pattern(lane) => {
                    self.locks[lane] = FULLY_LOCKED;
                    if lane > 0 {
                        self.skew_symbols.add(
                            lanes.skew_symbols(lane) as f64 - lanes.skew_symbols(lane - 1) as f64,
                        );
                    }
                }
                _ => {}
            }
        }
        // Build the panel's requests for drive levels (ADJUST_REQUEST). Only the last active lane makes a request.
        // The requested swing is at most one level above the present swing.
        let wanted_pre_emphasis = if self.pattern() == 2 { needed_pre_emphasis } else { 0 };
        let mut wishes = [0; 4];
        wishes[self.lane_count().max(1) - 1] =
            needed_swing.min(pins.swing + 1) | wanted_pre_emphasis << 2;
        for pair in 0..2 {
            self.dpcd.0[LANE0_1_STATUS + pair] =
                self.locks[2 * pair] | self.locks[2 * pair + 1] << 4;
            self.dpcd.0[ADJUST_REQUEST_LANE0_1 + pair] =
                wishes[2 * pair] | wishes[2 * pair + 1] << 4;
        }
        self.dpcd.0[LANE_ALIGN_STATUS_UPDATED] =
            self.locks[..self.lane_count()].iter().all(|lock| *lock == FULLY_LOCKED).into();
    }

    fn judge_reading(&mut self, time_fs: u64, pins: EdpPins) {
        self.readings += 1;
        self.most_readings = self.most_readings.max(self.readings);
        let least_us = match (self.dpcd.0[TRAINING_AUX_RD_INTERVAL], self.pattern()) {
            (0, 1) => 100,
            (0, _) => 400,
            (steps, _) => 4000 * u64::from(steps),
        };
        // Add 200 us to the required wait. The measured time also includes two AUX transfers: the reply to the pattern
        // write, and this status request.
        if time_fs - self.pattern_written_fs < (least_us + 200) * FS_PER_US {
            self.faults.add(|| {
                format!("it read the status less than {least_us} us after setting the pattern")
            });
        }
        let real = pins.swing | pins.pre_emphasis << 3;
        if let Some(told) = self.dpcd.0[TRAINING_LANE0_SET..][..self.lane_count()]
            .iter()
            .find(|told| **told & 0x1b != real)
        {
            self.faults.add(|| format!("it reported the drive {told:#04x} and made {real:#04x}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sends the AUX requests that set up a B133HAN04.0's link and read its status, `wait_us` apart. To inject an error,
    /// the text `from` is replaced with `to` in the requests' hex. Returns the first fault that the panel records.
    fn fault_with(from: &str, to: &str, wait_us: u64) -> Option<String> {
        let mut registers = Registers::new(&Panel::find("b133han04").unwrap(), &[]);
        let requests =
            "800100010a82 8001080001 80010a0001 80010202210000 90020007".replace(from, to);
        for (index, request) in (0..).zip(requests.split(' ')) {
            registers.answer(
                index * wait_us * FS_PER_US,
                &hex::decode(request).unwrap(),
                &Lanes::default(),
                EdpPins::default(),
            );
        }
        registers.faults.first
    }

    #[test]
    fn each_mistake_in_training_is_named() {
        assert_eq!(fault_with("", "", 300), None);
        assert_eq!(fault_with("90020007", "900f000f", 300), None);
        assert!(fault_with("", "", 299).unwrap().contains("less than 100 us"));
        for (from, to, words) in [
            ("0a82", "1482", "higher rate"),
            ("0a82", "0a80", "1, 2 or 4"),
            ("0a82", "0a02", "framing"),
            ("0a0001", "0a0000", "seed"),
            ("080001", "080000", "8b/10b"),
            ("210000", "010000", "scrambling"),
            ("210000", "210001", "reported the drive 0x01 and made 0x00"),
            ("90020007", "90020010", "malformed"),
            ("90020007", "900f0100", "malformed"),
            ("90020007", "900200", "malformed"),
            ("90020007", "91020007", "malformed"),
            ("80010a0001", "80010a0101", "malformed"),
        ] {
            assert!(
                fault_with(from, to, 300).is_some_and(|fault| fault.contains(words)),
                "{words}"
            );
        }
    }

    fn registers(quirks: &[Quirk]) -> Registers {
        Registers::new(&Panel::find("b133han04").unwrap(), quirks)
    }

    /// Sends `requests` at `time_us`, and returns the replies. Both are in hex, with spaces between.
    fn ask(
        registers: &mut Registers,
        time_us: u64,
        requests: &str,
        lanes: &Lanes,
        swing: u8,
    ) -> String {
        let reply = |request| {
            let pins = EdpPins { swing, ..EdpPins::default() };
            hex::encode(registers.answer(
                time_us * FS_PER_US,
                &hex::decode(request).unwrap(),
                lanes,
                pins,
            ))
        };
        Vec::from_iter(requests.split(' ').map(reply)).join(" ")
    }

    #[test]
    fn each_request_gets_the_reply_that_its_quirk_promises() {
        use Quirk::*;
        let (eight_reads, eight_seeks) = (["90000000"; 8].join(" "), ["4000500008"; 8].join(" "));
        for (quirks, requests, replies) in [
            (
                &[][..],
                "90000002 90000d01 900005 70005000 a0000000 90",
                "00120a82 000100 10 10 10 10",
            ),
            (
                &[],
                "50005001 4000500008 50005001 10005000 200050 50005100",
                "000006 00 0006af 002d 00 40",
            ),
            (&[], "400050007f 8001000009 50005002", "00 00 00c100ff"),
            (&[NoEdid], "50005000", "40"),
            (&[OtherEdid], "400050003b 50005000 400050007f 50005000", "00 0039 00 00c0"),
            (&[ShortReplies], "90000005 400050 4000500008 4000500008", "00120a82 00 0000 00"),
            (&[Nack], "90000000 90000000 90000000 90000000 400050", "1000 0012 1000 0012 00"),
            (&[Defer], &eight_reads, "20 20 20 20 20 20 20 0012"),
            (&[Defer], &eight_seeks, "80 80 80 80 80 80 80 00"),
            (&[PlainFraming, StandardSeed, SlowTraining], "90000101 90000d01", "000a02 000001"),
            (&[OneSlowLane], "90000101", "000681"),
            (&[OwnLinkOnly], "90000101", "000a84"),
            (&[RateTable], "90000100 90001003", "0000 00a41f302a"),
        ] {
            assert_eq!(
                ask(&mut registers(quirks), 0, requests, &Lanes::default(), 0),
                replies,
                "{quirks:?}"
            );
        }
    }

    #[test]
    fn the_status_may_be_read_only_after_the_interval_that_the_panel_asks_for() {
        for (quirks, pattern, read, least_us) in [
            (&[][..], 21, "90020200", 300),
            (&[], 22, "90020002", 600),
            (&[Quirk::SlowTraining], 21, "90020007", 4200),
        ] {
            let faults = |read, wait_us: u64| {
                let (mut registers, lanes) = (registers(quirks), Lanes::default());
                ask(
                    &mut registers,
                    900,
                    &format!("800100010a82 8001080001 80010a0001 80010200{pattern}"),
                    &lanes,
                    0,
                );
                ask(&mut registers, 900 + wait_us, read, &lanes, 0);
                registers.faults.count
            };
            assert_eq!(
                [
                    faults(read, least_us - 1),
                    faults(read, least_us),
                    faults("90020001 90020300", 0)
                ],
                [1, 0, 0]
            );
        }
    }

    #[test]
    fn the_clock_locks_within_half_a_percent_and_when_the_quirk_allows() {
        use Quirk::*;
        // The status is that of lanes 0 and 1, three more bytes, and the drive that the two lanes ask for.
        for (quirks, percent, trainings, wait_us, swing, status) in [
            (&[][..], 0.49, 1, 0, 0, "1100000000"),
            (&[], -0.49, 1, 0, 0, "1100000000"),
            (&[], 0.51, 1, 0, 0, "0000000000"),
            (&[], -0.51, 1, 0, 0, "0000000000"),
            (&[SlowLock], 0.0, 1, 2999, 0, "0000000000"),
            (&[SlowLock], 0.0, 1, 3000, 0, "1100000000"),
            (&[LateLock], 0.0, 3, 0, 0, "0000000000"),
            (&[LateLock], 0.0, 4, 0, 0, "1100000000"),
            (&[OwnLinkOnly], 0.0, 1, 0, 0, "0000000000"),
            (&[MoreDrive], 0.0, 1, 0, 0, "0000000010"),
            (&[MoreDrive], 0.0, 1, 0, 1, "0000000020"),
            (&[MoreDrive], 0.0, 1, 0, 2, "1100000020"),
        ] {
            let (mut registers, mut lanes) = (registers(quirks), Lanes::default());
            let word_fs = (2e15 / 270e6 * (1.0 + percent / 100.0)) as u64;
            (0..1000).for_each(|word| lanes.train(word * word_fs, [0xa_aaaa; 4]));
            let requests = format!("800100010a82{}", " 8001020000 8001020021".repeat(trainings));
            ask(&mut registers, 900, &requests, &lanes, swing);
            assert_eq!(
                ask(&mut registers, 900 + wait_us, "90020204", &lanes, swing)[2..],
                *status,
                "{quirks:?} {percent}"
            );
        }
    }

    #[test]
    fn three_lanes_or_more_than_are_offered_are_a_fault() {
        for (quirks, expected) in
            [(&[][..], [0, 0, 2, 1, 1]), (&[Quirk::OwnLinkOnly], [0, 0, 1, 0, 1])]
        {
            let faults = [1, 2, 3, 4, 5].map(|lanes| {
                let mut registers = registers(quirks);
                let requests = format!("800100010a8{lanes} 8001080001 80010a0001 8001020021");
                ask(&mut registers, 0, &requests, &Lanes::default(), 0);
                registers.faults.count
            });
            assert_eq!(faults, expected);
        }
    }
}
