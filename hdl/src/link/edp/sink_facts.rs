//! The panel's lane status and EDID, parsed as their bytes are read.

use paneldrive_spec::{Edp, Mode};

use super::dpcd;
use super::edid_copy::EdidByte;
use super::requests::Stage;
use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;

/// The latest link status read from the panel, combined over the lanes in use.
#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct LaneStatus {
    /// Every lane has recovered the clock.
    pub has_clock: Bit,
    /// Every lane has recovered the clock, and is equalised, symbol-locked and aligned.
    pub is_equalised: Bit,
    /// The highest voltage swing level that any lane requests. `wanted_pre_emphasis` is the same for pre-emphasis.
    pub wanted_swing: Bits<2>,
    pub wanted_pre_emphasis: Bits<2>,
}

/// Parses the lane status and the EDID from AUX reads. An interrupted read restarts from its first byte, so any byte
/// may arrive more than once.
#[derive(LogicBlock, Default)]
pub struct SinkFacts {
    pub clock: Signal<In, Clock>,
    pub stage: Signal<In, Stage>,
    /// While `has_byte` is high, `value` is the byte that was read from `address`. For the EDID,
    /// the low four bits of `address` count the bytes of this read.
    pub address: Signal<In, Bits<12>>,
    pub value: Signal<In, Bits<8>>,
    pub has_byte: Signal<In, Bit>,
    /// High for one clock when a transaction has succeeded.
    pub has_succeeded: Signal<In, Bit>,
    pub status: Signal<Out, LaneStatus>,
    /// The offset at which the next EDID read must start. It is a multiple of 16, and reaches 128 once the whole first
    /// block has been read.
    pub edid_offset: Signal<Out, Bits<8>>,
    /// High if the EDID is complete and has a valid checksum, but the resolution of the EDID's first mode differs from
    /// the design's.
    pub has_other_size: Signal<Out, Bit>,
    /// Each byte of the EDID and of the DPCD's first 32 bytes, as it is read. `EdidCopy` stores them for the serial
    /// interface.
    pub kept_byte: Signal<Out, EdidByte>,

    /// The missing status flags, in the layout of LANE0_1_STATUS: a bit is set if at least one lane has that flag
    /// clear. Bit 3 is set if the lanes are not aligned.
    lacking: DFF<Bits<8>>,
    swing: DFF<Bits<2>>,
    pre_emphasis: DFF<Bits<2>>,
    edid_bytes: DFF<Bits<8>>,
    /// `edid_sum` is the EDID checksum over the completed reads. `running_sum` also includes the bytes of the read in
    /// progress.
    edid_sum: DFF<Bits<8>>,
    running_sum: DFF<Bits<8>>,
    size_differs: DFF<Bit>,
    place: Signal<Local, Bits<8>>,
    lane_mask: Signal<Local, Bits<8>>,
    wishes: Signal<Local, Bits<8>>,
    most_swing: Signal<Local, Bits<2>>,
    most_pre_emphasis: Signal<Local, Bits<2>>,
    /// `lanes_0_1` and `lanes_2_3` mask the two status bytes to the lanes in use. Each lane has one nibble.
    lanes_0_1: Parameter<Bits<8>>,
    lanes_2_3: Parameter<Bits<8>>,
    width_low: Parameter<Bits<8>>,
    width_high: Parameter<Bits<8>>,
    height_low: Parameter<Bits<8>>,
    height_high: Parameter<Bits<8>>,
    dpcd: dpcd::Names,
}

impl SinkFacts {
    pub fn new(link: &Edp, mode: &Mode) -> Self {
        let byte = |value: u32| parameter(value as u8);
        let ((width_px, height_px), nibbles) = (mode.size_px(), (1 << (4 * link.lanes)) - 1);
        Self {
            lanes_0_1: byte(nibbles),
            lanes_2_3: byte(nibbles >> 8),
            width_low: byte(width_px),
            width_high: byte(width_px >> 8 << 4),
            height_low: byte(height_px),
            height_high: byte(height_px >> 8 << 4),
            ..Self::default()
        }
    }
}

impl Logic for SinkFacts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lacking, swing, pre_emphasis);
        dff_setup!(self, clock, edid_bytes, edid_sum, running_sum, size_differs);
        self.lane_mask.next = self.lanes_0_1.val();
        if self.address.val().get_bit(0) {
            self.lane_mask.next = self.lanes_2_3.val();
        }
        self.wishes.next = self.value.val() & self.lane_mask.val();
        self.most_swing.next = self.swing.q.val();
        self.most_pre_emphasis.next = self.pre_emphasis.q.val();
        self.place.next = bit_cast::<8, 12>(self.address.val());

        if self.stage.val() == Stage::Wake {
            self.edid_bytes.d.next = 0.into();
            self.edid_sum.d.next = 0.into();
        } else if self.stage.val() == Stage::ReadEdid {
            self.place.next = self.edid_bytes.q.val() | (self.place.val() & 0x0f);
            if self.has_succeeded.val() {
                self.edid_bytes.d.next = self.edid_bytes.q.val() + 16;
                self.edid_sum.d.next = self.running_sum.q.val();
            }
            if self.has_byte.val() {
                self.running_sum.d.next = self.running_sum.q.val() + self.value.val();
                if (self.place.val() & 0x0f) == 0 {
                    self.running_sum.d.next = self.edid_sum.q.val() + self.value.val();
                }
                // An all-zero EEPROM would pass the checksum, so corrupt the sum if header byte 1 is not 0xff.
                if (self.place.val() == 1) & !self.value.val().all() {
                    self.running_sum.d.next = 1.into();
                }
                // Bytes 56, 58, 59 and 61 hold the first detailed timing's resolution. All four bytes arrive in the
                // same AUX read.
                if self.place.val() == 56 {
                    self.size_differs.d.next = self.value.val() != self.width_low.val();
                } else if ((self.place.val() == 58)
                    & ((self.value.val() & 0xf0) != self.width_high.val()))
                    | ((self.place.val() == 59) & (self.value.val() != self.height_low.val()))
                    | ((self.place.val() == 61)
                        & ((self.value.val() & 0xf0) != self.height_high.val()))
                {
                    self.size_differs.d.next = true;
                }
            }
        } else if self.has_byte.val() {
            if self.address.val() == dpcd::SINK_COUNT {
                self.lacking.d.next = 0.into();
                self.swing.d.next = 0.into();
                self.pre_emphasis.d.next = 0.into();
            } else if (self.address.val() & 0xffe) == dpcd::LANE0_1_STATUS {
                self.lacking.d.next =
                    self.lacking.q.val() | (!self.value.val() & self.lane_mask.val() & 0x77);
            } else if self.address.val() == dpcd::LANE_ALIGN_STATUS_UPDATED {
                if !self.value.val().get_bit(0) {
                    self.lacking.d.next = self.lacking.q.val() | 0x08;
                }
            } else if (self.address.val() & 0xffe) == dpcd::ADJUST_REQUEST_LANE0_1 {
                for lane in 0..2 {
                    if self.wishes.val().get_bits::<2>(4 * lane) > self.most_swing.val() {
                        self.most_swing.next = self.wishes.val().get_bits::<2>(4 * lane);
                    }
                    if self.wishes.val().get_bits::<2>(4 * lane + 2) > self.most_pre_emphasis.val()
                    {
                        self.most_pre_emphasis.next = self.wishes.val().get_bits::<2>(4 * lane + 2);
                    }
                }
                self.swing.d.next = self.most_swing.val();
                self.pre_emphasis.d.next = self.most_pre_emphasis.val();
            }
        }

        self.kept_byte.next.value = self.value.val();
        self.kept_byte.next.offset = bit_cast::<7, 8>(self.place.val());
        self.kept_byte.next.is_new = self.has_byte.val() & ((self.address.val() & 0xf00) == 0);
        self.status.next.has_clock = (self.lacking.q.val() & 0x11) == 0;
        self.status.next.is_equalised = self.lacking.q.val() == 0;
        self.status.next.wanted_swing = self.swing.q.val();
        self.status.next.wanted_pre_emphasis = self.pre_emphasis.q.val();
        self.edid_offset.next = self.edid_bytes.q.val();
        self.has_other_size.next = self.edid_bytes.q.val().get_bit(7)
            & (self.edid_sum.q.val() == 0)
            & self.size_differs.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::{cycle, settle};
    use crate::fixture::edp_plan;

    /// Feeds one read, with an idle clock after each byte. Returns the offset and value of each byte that is kept.
    fn read(block: &mut SinkFacts, stage: Stage, start: u16, bytes: &[u8]) -> Vec<(u8, u8)> {
        let mut kept = Vec::new();
        block.stage.next = stage;
        for (address, byte) in (start..).zip(bytes) {
            for (has_byte, value) in [(true, *byte), (false, !*byte)] {
                (block.address.next, block.value.next) = (address.to_bits(), value.to_bits());
                block.has_byte.next = has_byte;
                settle(block);
                let EdidByte { offset, value, is_new } = block.kept_byte.val();
                kept.extend(is_new.then_some((offset.to_u8(), value.to_u8())));
                cycle(block, |block| &mut block.clock);
            }
        }
        kept
    }

    #[test]
    fn the_status_is_the_worst_and_the_wish_the_highest_of_the_lanes_in_use() {
        let mut rng = fastrand::Rng::with_seed(1);
        for lanes in [1, 2, 4] {
            let plan = edp_plan(&format!("lanes = {lanes}"));
            let mut block = SinkFacts::new(&plan.edp().unwrap().link, plan.mode());
            for _ in 0..400 {
                let mut bytes: [u8; 8] = std::array::from_fn(|_| rng.u8(..));
                for byte in &mut bytes[2..5] {
                    *byte |= [0, 0x11, 0x77, 0x77][rng.usize(..4)];
                }
                assert_eq!(read(&mut block, Stage::Poll, 0x200, &bytes), []);
                let nibbles = |at: usize| {
                    (0..lanes).map(move |lane: usize| (bytes[at + lane / 2] >> (lane % 2 * 4)) & 15)
                };
                let expected = LaneStatus {
                    has_clock: nibbles(2).all(|flags| flags & 1 == 1),
                    is_equalised: nibbles(2).all(|flags| flags & 7 == 7) && bytes[4] & 1 == 1,
                    wanted_swing: nibbles(6).map(|wish| wish % 4).max().unwrap().to_bits(),
                    wanted_pre_emphasis: nibbles(6).map(|wish| wish / 4).max().unwrap().to_bits(),
                };
                assert_eq!(block.status.val(), expected, "{lanes} lanes: {bytes:02x?}");
            }
            assert_eq!(read(&mut block, Stage::ReadRates, 0x01e, &[7, 8]), [(30, 7), (31, 8)]);
        }
    }

    #[test]
    fn only_a_whole_and_sound_edid_with_another_width_or_height_has_another_size() {
        let plan = edp_plan("lanes = 1");
        let mut mode = *plan.mode();
        (mode.horizontal.active, mode.vertical.active) = (0x556, 0x438);
        let mut block = SinkFacts::new(&plan.edp().unwrap().link, &mode);
        let mut has_other_size = |flips: &[(usize, u8)], sum: u8| {
            let mut edid: [u8; 128] = std::array::from_fn(|place| 2 * place as u8);
            (edid[0], edid[1], edid[127]) = (0, 0xff, 0);
            edid[56..62].copy_from_slice(&[0x56, 0xa0, 0x51, 0x38, 0x24, 0x42]);
            flips.iter().for_each(|(place, bits)| edid[*place] ^= bits);
            edid[127] = edid.iter().fold(sum, |rest, byte| rest.wrapping_sub(*byte));
            read(&mut block, Stage::Wake, 0x600, &[0]);
            for (offset, bytes) in (0..128u8).step_by(16).zip(edid.chunks(16)) {
                assert_eq!(
                    (block.edid_offset.val().to_u8(), block.has_other_size.val()),
                    (offset, false)
                );
                // A garbled read breaks off, and starts again.
                read(&mut block, Stage::ReadEdid, 0x50, &[0x33; 14]);
                let kept = read(&mut block, Stage::ReadEdid, 0x50, bytes);
                assert_eq!(kept, Vec::from_iter((offset..).zip(bytes.iter().copied())));
                block.has_succeeded.next = true;
                cycle(&mut block, |block| &mut block.clock);
                block.has_succeeded.next = false;
            }
            block.has_other_size.val()
        };
        for (place, size_bits) in (55..).zip([0, 0xff, 0, 0xf0, 0xff, 0, 0xf0, 0]) {
            for bit in [0x01, 0x08, 0x10, 0x80] {
                assert_eq!(
                    has_other_size(&[(place, bit)], 0),
                    size_bits & bit != 0,
                    "{place} {bit}"
                );
            }
        }
        assert!(has_other_size(&[(58, 0x10), (59, 1), (61, 0x10)], 0));
        assert!(!has_other_size(&[(56, 1)], 1), "a wrong checksum");
        assert!(!has_other_size(&[(56, 1), (1, 0xff)], 0), "a wrong header");
    }
}
