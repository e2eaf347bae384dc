//! A baud rate generator whose rate the host can raise while the design runs.

use std::num::NonZeroU8;

use crate::common::prelude::*;

/// The receiver's oversampling factor: the number of `is_step` pulses in one bit period.
pub const STEPS_PER_BIT: u32 = 8;

/// Generates the serial bit timing at 1, 2 or 3 Mbaud, starting at 1. The oscillator needs 8 MHz for each Mbaud.
///
/// The rate returns to 1 Mbaud if the receive line stays low for 6 us. No byte at a higher rate is low for that long, but
/// every 1 Mbaud command is. A host that only uses 1 Mbaud thus resets the rate with its first command, and its retry
/// succeeds.
#[derive(LogicBlock)]
pub struct RateSwitch {
    pub clock: Signal<In, Clock>,
    /// High for one clock in each microsecond.
    pub tick: Signal<In, Bit>,
    /// The receive line; asynchronous.
    pub line: Signal<In, Bit>,
    /// The requested rate, valid while `is_asked` is high. It takes effect at the next received start bit, so the reply to
    /// the request is still sent at the old rate.
    pub asked_mbaud: Signal<In, Bits<2>>,
    pub is_asked: Signal<In, Bit>,
    /// High for [`STEPS_PER_BIT`] clocks in each bit's time, evenly spread.
    pub is_step: Signal<Out, Bit>,
    /// High for one clock in each bit's time.
    pub bit_tick: Signal<Out, Bit>,

    line_sync: BitSynchronizer,
    low_us: DFF<Bits<3>>,
    /// `next_rate` is the requested rate and `rate` is the rate in use. Each is stored as Mbaud minus one.
    next_rate: DFF<Bits<2>>,
    rate: DFF<Bits<2>>,
    /// A signed phase accumulator that times the `is_step` pulses. Each clock adds the number of pulses per microsecond,
    /// and each pulse subtracts the number of clocks per microsecond.
    phase: DFF<Bits<9>>,
    gain: DFF<Bits<9>>,
    gain_at_step: DFF<Bits<9>>,
    is_stepping: DFF<Bit>,
    steps: DFF<Bits<3>>,
    is_ticking: DFF<Bit>,
    oscillator_mhz: Constant<Bits<9>>,
}

impl RateSwitch {
    pub fn new(oscillator_mhz: NonZeroU8) -> Self {
        new_block! {
            oscillator_mhz: Constant::new(oscillator_mhz.get().to_bits());
            clock, tick, line, asked_mbaud, is_asked, is_step, bit_tick, line_sync, low_us, next_rate,
            rate, phase, gain, gain_at_step, is_stepping, steps, is_ticking,
        }
    }
}

impl Logic for RateSwitch {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_us, next_rate, rate, phase, gain, gain_at_step, is_stepping);
        dff_setup!(self, clock, steps, is_ticking);
        clock!(self, clock, line_sync);
        self.line_sync.sig_in.next = self.line.val();
        if self.is_asked.val() {
            self.next_rate.d.next = self.asked_mbaud.val() - 1;
        }
        if self.line_sync.sig_out.val() {
            self.low_us.d.next = 0.into();
        } else {
            self.rate.d.next = self.next_rate.q.val();
            if self.low_us.q.val() == 6 {
                self.next_rate.d.next = 0.into();
            } else if self.tick.val() {
                self.low_us.d.next = self.low_us.q.val() + 1;
            }
        }

        self.gain.d.next = (bit_cast::<9, 2>(self.rate.q.val()) + 1) << bits_by(3);
        self.gain_at_step.d.next = self.gain.q.val() - self.oscillator_mhz.val();
        self.is_stepping.d.next = !self.phase.q.val().get_bit(8);
        self.phase.d.next = self.phase.q.val() + self.gain_at_step.q.val();
        if self.phase.q.val().get_bit(8) {
            self.phase.d.next = self.phase.q.val() + self.gain.q.val();
        }
        if self.is_stepping.q.val() {
            self.steps.d.next = self.steps.q.val() + 1;
        }
        self.is_ticking.d.next = self.is_stepping.q.val() & self.steps.q.val().all();
        self.is_step.next = self.is_stepping.q.val();
        self.bit_tick.next = self.is_ticking.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;

    #[test]
    fn a_new_rate_begins_at_a_start_bit_and_a_long_low_level_ends_it() {
        let mut switch = RateSwitch::new(27.try_into().unwrap());
        // The rate that is asked for, how long the line is then low, and the rate that results.
        for (asked, low_us, mbaud) in
            [(0, 1, 1), (3u8, 0, 1), (0, 1, 3), (0, 5, 3), (2, 1, 2), (0, 7, 1)]
        {
            let (mut steps, mut bits) = (0, 0);
            for clock in 0..20 * 27 {
                let time_us = clock / 27;
                (switch.is_asked.next, switch.asked_mbaud.next) =
                    (asked > 0 && clock == 0, asked.to_bits());
                (switch.tick.next, switch.line.next) =
                    (clock % 27 == 9, !(1..1 + low_us).contains(&time_us));
                cycle(&mut switch, |block| &mut block.clock);
                steps += u32::from(time_us >= 10 && switch.is_step.val());
                bits += u32::from(time_us >= 10 && switch.bit_tick.val());
            }
            assert_eq!((steps, bits), (80 * mbaud, 10 * mbaud), "{asked} {low_us}");
        }
    }
}
