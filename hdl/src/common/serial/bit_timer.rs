//! The serial transmitter's bit timing, for baud rates at which a bit is not exactly one tick of the time base.

use crate::common::prelude::*;

/// The mask of the bits that a counter needs to count up to `last`. Synthesis removes the counter's higher bits.
pub(super) fn counter_mask(last: u32) -> Constant<Bits<16>> {
    Constant::new(((last + 1).next_power_of_two() - 1).to_bits())
}

#[derive(LogicBlock)]
pub struct BitTimer {
    pub clock: Signal<In, Clock>,
    /// High for one clock in each bit period.
    pub tick: Signal<Out, Bit>,

    clocks: DFF<Bits<16>>,
    is_ticking: DFF<Bit>,
    /// The terminal count minus one. The comparison is registered, so it must match one clock early.
    last_but_one: Constant<Bits<16>>,
    mask: Constant<Bits<16>>,
}

impl BitTimer {
    /// `clocks_per_bit` must be at least 2.
    pub fn new(clocks_per_bit: u32) -> Self {
        new_block! {
            last_but_one: Constant::new((clocks_per_bit - 2).to_bits()),
            mask: counter_mask(clocks_per_bit - 1);
            clock, tick, clocks, is_ticking,
        }
    }
}

impl Logic for BitTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, clocks, is_ticking);
        self.clocks.d.next = (self.clocks.q.val() + 1) & self.mask.val();
        if self.is_ticking.q.val() {
            self.clocks.d.next = 0.into();
        }
        self.is_ticking.d.next = self.clocks.q.val() == self.last_but_one.val();
        self.tick.next = self.is_ticking.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;

    #[test]
    fn the_timer_ticks_once_in_each_bit() {
        for clocks in [2, 3, 4, 5, 6, 7, 16, 17, 18, 868] {
            let mut timer = BitTimer::new(clocks);
            let ticks = Vec::from_iter((2..=3 * clocks).filter(|_| {
                cycle(&mut timer, |block| &mut block.clock);
                timer.tick.val()
            }));
            assert_eq!(ticks, [clocks, 2 * clocks, 3 * clocks]);
        }
    }
}
