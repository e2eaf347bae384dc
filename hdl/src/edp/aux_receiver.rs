//! Receiving Manchester code whose half-bits last anywhere from 0.4 to 0.6 us.

use std::num::NonZeroU8;

use rust_hdl::prelude::*;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Hunt {
    Preamble,
    StartMark,
    Payload,
}

/// Follows the edges, so that the sender's rate never adds up to an error.
#[derive(LogicBlock)]
pub struct AuxReceiver {
    pub clock: Signal<In, Clock>,
    /// AUX+, at any time. It may be noise while nobody drives the pair.
    pub line: Signal<In, Bit>,
    /// While low, whatever was under way is forgotten.
    pub listen: Signal<In, Bit>,
    pub received: Signal<Out, Bits<8>>,
    /// High for one clock with each byte.
    pub has_byte: Signal<Out, Bit>,
    /// High for one clock at a stop mark that follows whole bytes.
    pub has_ended: Signal<Out, Bit>,

    line_sync: BitSynchronizer,
    was_high: DFF<Bit>,
    /// Since the last edge. It stops once its top bit is set.
    clocks: DFF<Bits<11>>,
    hunt: DFF<Hunt>,
    halves_seen: DFF<Bits<5>>,
    mark_clocks: DFF<Bits<11>>,
    is_mid_bit: DFF<Bit>,
    bit_count: DFF<Bits<3>>,
    shifter: DFF<Bits<8>>,
    is_byte_whole: DFF<Bit>,
    is_edge: Signal<Local, Bit>,
    is_taking_bit: Signal<Local, Bit>,
    /// Between the longest half and the shortest two.
    two_halves_clocks: Constant<Bits<11>>,
    /// Between the longest two halves and the shortest four.
    four_halves_clocks: Constant<Bits<11>>,
    /// Half of the shortest half.
    slack_clocks: Constant<Bits<11>>,
}

impl AuxReceiver {
    pub fn new(oscillator_mhz: NonZeroU8) -> Self {
        let clocks = |ns: u32| {
            Constant::new((ns * u32::from(oscillator_mhz.get())).div_ceil(1000).to_bits())
        };
        Self {
            clock: Default::default(),
            line: Default::default(),
            listen: Default::default(),
            received: Default::default(),
            has_byte: Default::default(),
            has_ended: Default::default(),
            line_sync: Default::default(),
            was_high: Default::default(),
            clocks: Default::default(),
            hunt: Default::default(),
            halves_seen: Default::default(),
            mark_clocks: Default::default(),
            is_mid_bit: Default::default(),
            bit_count: Default::default(),
            shifter: Default::default(),
            is_byte_whole: Default::default(),
            is_edge: Default::default(),
            is_taking_bit: Default::default(),
            two_halves_clocks: clocks(700),
            four_halves_clocks: clocks(1400),
            slack_clocks: clocks(200),
        }
    }
}

impl Logic for AuxReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            was_high,
            clocks,
            hunt,
            halves_seen,
            mark_clocks,
            is_mid_bit,
            bit_count,
            shifter,
            is_byte_whole
        );
        clock!(self, clock, line_sync);
        self.line_sync.sig_in.next = self.line.val();
        self.was_high.d.next = self.line_sync.sig_out.val();
        self.is_edge.next = self.line_sync.sig_out.val() ^ self.was_high.q.val();
        if self.is_edge.val() {
            self.clocks.d.next = 1.into();
        } else if !self.clocks.q.val().get_bit(10) {
            self.clocks.d.next = self.clocks.q.val() + 1;
        }

        self.is_taking_bit.next = false;
        self.has_ended.next = false;
        if !self.listen.val() {
            self.hunt.d.next = Hunt::Preamble;
            self.halves_seen.d.next = 0.into();
        } else if self.hunt.q.val() == Hunt::Payload {
            if self.clocks.q.val() >= self.four_halves_clocks.val() {
                self.has_ended.next = self.was_high.q.val() & (self.bit_count.q.val() == 0);
                self.hunt.d.next = Hunt::Preamble;
            } else if self.is_edge.val() {
                self.is_taking_bit.next = !self.is_mid_bit.q.val()
                    | (self.clocks.q.val() >= self.two_halves_clocks.val());
                self.is_mid_bit.d.next = self.is_taking_bit.val();
            }
        } else if self.is_edge.val() {
            self.halves_seen.d.next = 0.into();
            if self.hunt.q.val() == Hunt::StartMark {
                // The mark's high part has five halves, with the preamble's last. Its low part is as
                // long only if a 0 follows, and this edge is then the middle of that bit.
                self.is_taking_bit.next = self.clocks.q.val() > self.mark_clocks.q.val();
                self.is_mid_bit.d.next = self.is_taking_bit.val();
                self.hunt.d.next = Hunt::Payload;
            } else if self.clocks.q.val() < self.two_halves_clocks.val() {
                self.halves_seen.d.next = self.halves_seen.q.val();
                if !self.halves_seen.q.val().get_bit(4) {
                    self.halves_seen.d.next = self.halves_seen.q.val() + 1;
                }
            } else if self.halves_seen.q.val().get_bit(4)
                & self.was_high.q.val()
                & (self.clocks.q.val() >= self.four_halves_clocks.val())
            {
                self.mark_clocks.d.next = self.clocks.q.val() - self.slack_clocks.val();
                self.bit_count.d.next = 0.into();
                self.hunt.d.next = Hunt::StartMark;
            }
        }

        self.is_byte_whole.d.next = self.is_taking_bit.val() & self.bit_count.q.val().all();
        if self.is_taking_bit.val() {
            self.shifter.d.next = self.shifter.q.val() << 1;
            if self.was_high.q.val() {
                self.shifter.d.next = (self.shifter.q.val() << 1) | 1;
            }
            self.bit_count.d.next = self.bit_count.q.val() + 1;
        }
        self.received.next = self.shifter.q.val();
        self.has_byte.next = self.is_byte_whole.q.val();
    }
}
