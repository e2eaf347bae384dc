//! Receiving Manchester code whose half-bits last anywhere from 0.4 to 0.6 us.

use std::num::NonZeroU8;

use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Hunt {
    Preamble,
    StartMark,
    Payload,
    /// The reply has ended or has broken off, so whatever follows is noise.
    Done,
}

/// Decodes an AUX reply. Each edge is timed from the previous edge, so the sender's rate error does not accumulate. A
/// pulse shorter than any half-bit is noise: the pulse restarts the search for a preamble, or aborts a reply in
/// progress.
#[derive(LogicBlock, Default)]
pub struct AuxReceiver {
    pub clock: Signal<In, Clock>,
    /// The level of AUX+; asynchronous. The level may be noise while neither end drives the pair.
    pub line: Signal<In, Bit>,
    /// Enables the receiver. After one reply, the receiver ignores the line until `listen` has gone low.
    pub listen: Signal<In, Bit>,
    pub received: Signal<Out, Bits<8>>,
    /// High for one clock with each byte.
    pub has_byte: Signal<Out, Bit>,
    /// High for one clock at the stop mark, if the reply had a whole number of bytes.
    pub has_ended: Signal<Out, Bit>,

    line_sync: BitSynchronizer,
    was_high: DFF<Bit>,
    /// The clocks since the last edge. The count stops once its top bit is set.
    clocks: DFF<Bits<11>>,
    hunt: DFF<Hunt>,
    halves_seen: DFF<Bits<5>>,
    /// The measured length of the start mark's high part, minus `slack_clocks`.
    mark_clocks: DFF<Bits<11>>,
    is_mid_bit: DFF<Bit>,
    bit_count: DFF<Bits<3>>,
    shifter: DFF<Bits<8>>,
    is_byte_whole: DFF<Bit>,
    is_edge: Signal<Local, Bit>,
    is_taking_bit: Signal<Local, Bit>,
    /// A pulse shorter than this is noise. The value is 300 ns, a little under the shortest half-bit (400 ns).
    least_half_clocks: Parameter<Bits<11>>,
    /// The threshold, 700 ns, that tells one half-bit (at most 600 ns) from two (at least 800 ns).
    two_halves_clocks: Parameter<Bits<11>>,
    /// The threshold, 1400 ns, that tells two half-bits (at most 1200 ns) from four (at least 1600 ns).
    four_halves_clocks: Parameter<Bits<11>>,
    /// The margin subtracted from the start mark's measured length: 200 ns, half of the shortest half-bit.
    slack_clocks: Parameter<Bits<11>>,
}

impl AuxReceiver {
    pub fn new(oscillator_mhz: NonZeroU8) -> Self {
        let clocks = |ns: u32| parameter((ns * u32::from(oscillator_mhz.get())).div_ceil(1000));
        Self {
            least_half_clocks: clocks(300),
            two_halves_clocks: clocks(700),
            four_halves_clocks: clocks(1400),
            slack_clocks: clocks(200),
            ..Self::default()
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
        } else if self.is_edge.val() & (self.clocks.q.val() < self.least_half_clocks.val()) {
            self.halves_seen.d.next = 0.into();
            if self.hunt.q.val() != Hunt::Preamble {
                self.hunt.d.next = Hunt::Done;
            }
        } else if self.hunt.q.val() == Hunt::Payload {
            if self.clocks.q.val() >= self.four_halves_clocks.val() {
                self.has_ended.next = self.was_high.q.val() & (self.bit_count.q.val() == 0);
                self.hunt.d.next = Hunt::Done;
            } else if self.is_edge.val() {
                self.is_taking_bit.next = !self.is_mid_bit.q.val()
                    | (self.clocks.q.val() >= self.two_halves_clocks.val());
                self.is_mid_bit.d.next = self.is_taking_bit.val();
            }
        } else if self.is_edge.val() & (self.hunt.q.val() != Hunt::Done) {
            self.halves_seen.d.next = 0.into();
            if self.hunt.q.val() == Hunt::StartMark {
                // The start mark is high for five half-bits, counting the preamble's last half-bit. The line is then
                // low for four half-bits, or for five if the first data bit is 0. If the low time was five half-bits,
                // this edge is the middle of the first data bit.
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
            self.shifter.d.next = self.shifter.q.val() << bits_by(1);
            if self.was_high.q.val() {
                self.shifter.d.next = (self.shifter.q.val() << bits_by(1)) | 1;
            }
            self.bit_count.d.next = self.bit_count.q.val() + 1;
        }
        self.received.next = self.shifter.q.val();
        self.has_byte.next = self.is_byte_whole.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;

    /// Counts the bytes decoded from noise in 500 reply windows of 300 us. Edges are 350 ns apart on average.
    fn bytes_in_chatter(mut receiver: AuxReceiver) -> usize {
        let mut rng = fastrand::Rng::with_seed(1);
        let has_byte = |clock: &u32| {
            receiver.listen.next = !clock.is_multiple_of(3600);
            receiver.line.next ^= rng.f64() < 1.0 / (12.0 * 0.35);
            cycle(&mut receiver, |block| &mut block.clock);
            receiver.has_byte.val()
        };
        (0..500 * 3600).filter(has_byte).count()
    }

    #[test]
    fn chatter_is_taken_for_a_reply_only_without_the_least_half_bit() {
        let receiver = || AuxReceiver::new(NonZeroU8::new(12).unwrap());
        assert_eq!(bytes_in_chatter(receiver()), 0);
        let unguarded = AuxReceiver { least_half_clocks: parameter(0_u8), ..receiver() };
        assert!(bytes_in_chatter(unguarded) > 0);
    }

    #[test]
    fn each_pulse_is_judged_by_its_length_to_the_clock() {
        // The pulses of a reply of 0xff, in clocks of 100 ns, from the idle line's low level on.
        let reply =
            |halves: usize, preamble: usize, [high, low]: [usize; 2], data: usize, stop: usize| {
                [vec![50], vec![preamble; halves], vec![high, low], vec![data; 16], vec![stop]]
                    .concat()
            };
        for (pulses, expected) in [
            (reply(16, 5, [25, 20], 5, 20).repeat(2), "ff."),
            (reply(40, 3, [14, 12], 3, 14), "ff."),
            (reply(16, 6, [25, 23], 6, 24), "ff."),
            (reply(14, 5, [25, 20], 5, 20), ""),
            (reply(17, 5, [25, 20], 5, 20), ""),
            (reply(16, 2, [25, 20], 5, 20), ""),
            (reply(16, 7, [25, 20], 5, 20), ""),
            (reply(16, 5, [13, 11], 5, 20), ""),
            ([reply(16, 5, [25, 20], 2, 20), reply(16, 5, [25, 20], 5, 20)].concat(), ""),
            (reply(16, 5, [25, 20], 5, 13), "ff"),
            // A long start mark holds a first bit of 0, and the ninth bit then spoils the stop mark.
            (reply(16, 5, [25, 24], 5, 20), "00"),
            // Pulses of two half-bits carry a bit each.
            (reply(16, 5, [25, 20], 7, 20), "aaaa."),
        ] {
            let (mut receiver, mut heard) =
                (AuxReceiver::new(NonZeroU8::new(10).unwrap()), String::new());
            receiver.listen.next = true;
            for clocks in pulses.iter().chain(&[50]) {
                for _ in 0..*clocks {
                    cycle(&mut receiver, |block| &mut block.clock);
                    if receiver.has_byte.val() {
                        heard += &format!("{:02x}", receiver.received.val().to_u8());
                    }
                    heard.extend(receiver.has_ended.val().then_some('.'));
                }
                receiver.line.next ^= true;
            }
            assert_eq!(heard, expected, "{pulses:?}");
        }
    }
}
