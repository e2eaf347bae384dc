//! What the panel's DPCD and EDID say, picked out as their bytes go by.

use paneldrive_spec::{Edp, Mode};
use rust_hdl::prelude::*;

use super::edid_copy::EdidByte;
use super::requests::{Stage, rate_code};

#[derive(LogicBlock)]
pub struct SinkFacts {
    pub clock: Signal<In, Clock>,
    pub stage: Signal<In, Stage>,
    pub offset: Signal<In, Bits<5>>,
    pub read_byte: Signal<In, Bits<8>>,
    pub has_read_byte: Signal<In, Bit>,
    /// It has the lanes and the rate that the design was made for.
    pub is_capable: Signal<Out, Bit>,
    pub is_enhanced: Signal<Out, Bit>,
    pub has_alternate_seed: Signal<Out, Bit>,
    /// In steps of 4 ms, or 0 for the usual waits.
    pub training_wait: Signal<Out, Bits<3>>,
    /// Both are about every lane in use.
    pub has_clock: Signal<Out, Bit>,
    pub is_equalised: Signal<Out, Bit>,
    /// The highest that any lane asks for.
    pub wanted_swing: Signal<Out, Bits<2>>,
    pub wanted_pre_emphasis: Signal<Out, Bits<2>>,
    pub is_edid_whole: Signal<Out, Bit>,
    /// Only a whole EDID with a good checksum can say so.
    pub has_other_size: Signal<Out, Bit>,
    pub edid_byte: Signal<Out, EdidByte>,

    is_fast_and_wide: DFF<Bit>,
    enhanced: DFF<Bit>,
    alternate_seed: DFF<Bit>,
    wait_steps: DFF<Bits<3>>,
    /// For each of a lane's status bits, whether it is clear on any lane.
    lacking: DFF<Bits<8>>,
    swing: DFF<Bits<2>>,
    pre_emphasis: DFF<Bits<2>>,
    edid_bytes: DFF<Bits<8>>,
    edid_sum: DFF<Bits<8>>,
    size_differs: DFF<Bit>,
    lane_mask: Signal<Local, Bits<8>>,
    wishes: Signal<Local, Bits<8>>,
    most_swing: Signal<Local, Bits<2>>,
    most_pre_emphasis: Signal<Local, Bits<2>>,
    rate: Constant<Bits<8>>,
    lanes: Constant<Bits<8>>,
    low_lanes: Constant<Bits<8>>,
    high_lanes: Constant<Bits<8>>,
    width_low: Constant<Bits<8>>,
    width_high: Constant<Bits<8>>,
    height_low: Constant<Bits<8>>,
    height_high: Constant<Bits<8>>,
}

impl SinkFacts {
    pub fn new(link: &Edp, mode: &Mode) -> Self {
        let byte = |value: u32| Constant::new((value as u8).to_bits());
        let ((width_px, height_px), nibbles) = (mode.size_px(), (1 << (4 * link.lanes)) - 1);
        Self {
            clock: Default::default(),
            edid_byte: Default::default(),
            stage: Default::default(),
            offset: Default::default(),
            read_byte: Default::default(),
            has_read_byte: Default::default(),
            is_capable: Default::default(),
            is_enhanced: Default::default(),
            has_alternate_seed: Default::default(),
            training_wait: Default::default(),
            has_clock: Default::default(),
            is_equalised: Default::default(),
            wanted_swing: Default::default(),
            wanted_pre_emphasis: Default::default(),
            is_edid_whole: Default::default(),
            has_other_size: Default::default(),
            is_fast_and_wide: Default::default(),
            enhanced: Default::default(),
            alternate_seed: Default::default(),
            wait_steps: Default::default(),
            lacking: Default::default(),
            swing: Default::default(),
            pre_emphasis: Default::default(),
            edid_bytes: Default::default(),
            edid_sum: Default::default(),
            size_differs: Default::default(),
            lane_mask: Default::default(),
            wishes: Default::default(),
            most_swing: Default::default(),
            most_pre_emphasis: Default::default(),
            rate: rate_code(link),
            lanes: byte(link.lanes),
            low_lanes: byte(nibbles),
            high_lanes: byte(nibbles >> 8),
            width_low: byte(width_px),
            width_high: byte(width_px >> 8 << 4),
            height_low: byte(height_px),
            height_high: byte(height_px >> 8 << 4),
        }
    }
}

impl Logic for SinkFacts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            is_fast_and_wide,
            enhanced,
            alternate_seed,
            wait_steps,
            lacking,
            swing,
            pre_emphasis,
            edid_bytes,
            edid_sum,
            size_differs
        );
        self.lane_mask.next = self.low_lanes.val();
        if self.offset.val().get_bit(0) {
            self.lane_mask.next = self.high_lanes.val();
        }
        self.wishes.next = self.read_byte.val() & self.lane_mask.val();
        self.most_swing.next = self.swing.q.val();
        self.most_pre_emphasis.next = self.pre_emphasis.q.val();

        if !self.has_read_byte.val() {
            if self.stage.val() == Stage::Wake {
                self.edid_bytes.d.next = 0.into();
                self.edid_sum.d.next = 0.into();
                self.size_differs.d.next = false;
            }
        } else if self.stage.val() == Stage::ReadCapabilities {
            if self.offset.val() == 1 {
                self.is_fast_and_wide.d.next = self.read_byte.val() >= self.rate.val();
            } else if self.offset.val() == 2 {
                self.is_fast_and_wide.d.next = self.is_fast_and_wide.q.val()
                    & ((self.read_byte.val() & 0x1f) >= self.lanes.val());
                self.enhanced.d.next = self.read_byte.val().get_bit(7);
            } else if self.offset.val() == 13 {
                self.alternate_seed.d.next = self.read_byte.val().get_bit(0);
            } else if self.offset.val() == 14 {
                self.wait_steps.d.next = bit_cast::<3, 8>(self.read_byte.val());
            }
        } else if self.stage.val() == Stage::ReadEdid {
            self.edid_bytes.d.next = self.edid_bytes.q.val() + 1;
            self.edid_sum.d.next = self.edid_sum.q.val() + self.read_byte.val();
            if ((self.edid_bytes.q.val() == 56) & (self.read_byte.val() != self.width_low.val()))
                | ((self.edid_bytes.q.val() == 58)
                    & ((self.read_byte.val() & 0xf0) != self.width_high.val()))
                | ((self.edid_bytes.q.val() == 59)
                    & (self.read_byte.val() != self.height_low.val()))
                | ((self.edid_bytes.q.val() == 61)
                    & ((self.read_byte.val() & 0xf0) != self.height_high.val()))
            {
                self.size_differs.d.next = true;
            }
            // A blank memory sums to zero too, so it is given a wrong sum.
            if (self.edid_bytes.q.val() == 1) & !self.read_byte.val().all() {
                self.edid_sum.d.next = 1.into();
            }
        } else if self.offset.val() == 0 {
            self.lacking.d.next = 0.into();
            self.swing.d.next = 0.into();
            self.pre_emphasis.d.next = 0.into();
        } else if (self.offset.val() == 2) | (self.offset.val() == 3) {
            self.lacking.d.next =
                self.lacking.q.val() | (!self.read_byte.val() & self.lane_mask.val() & 0x77);
        } else if self.offset.val() == 4 {
            if !self.read_byte.val().get_bit(0) {
                self.lacking.d.next = self.lacking.q.val() | 0x08;
            }
        } else if self.offset.val() >= 6 {
            for lane in 0..2 {
                if self.wishes.val().get_bits::<2>(4 * lane) > self.most_swing.val() {
                    self.most_swing.next = self.wishes.val().get_bits::<2>(4 * lane);
                }
                if self.wishes.val().get_bits::<2>(4 * lane + 2) > self.most_pre_emphasis.val() {
                    self.most_pre_emphasis.next = self.wishes.val().get_bits::<2>(4 * lane + 2);
                }
            }
            self.swing.d.next = self.most_swing.val();
            self.pre_emphasis.d.next = self.most_pre_emphasis.val();
        }

        self.edid_byte.next.value = self.read_byte.val();
        self.edid_byte.next.offset = bit_cast::<7, 8>(self.edid_bytes.q.val());
        self.edid_byte.next.is_new =
            self.has_read_byte.val() & (self.stage.val() == Stage::ReadEdid);
        self.is_capable.next = self.is_fast_and_wide.q.val();
        self.is_enhanced.next = self.enhanced.q.val();
        self.has_alternate_seed.next = self.alternate_seed.q.val();
        self.training_wait.next = self.wait_steps.q.val();
        self.has_clock.next = (self.lacking.q.val() & 0x11) == 0;
        self.is_equalised.next = self.lacking.q.val() == 0;
        self.wanted_swing.next = self.swing.q.val();
        self.wanted_pre_emphasis.next = self.pre_emphasis.q.val();
        self.is_edid_whole.next = self.edid_bytes.q.val().get_bit(7);
        self.has_other_size.next = self.edid_bytes.q.val().get_bit(7)
            & (self.edid_sum.q.val() == 0)
            & self.size_differs.q.val();
    }
}
