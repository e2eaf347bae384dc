//! Reset sequences for an FPGA's hard serializers. Both blocks run on the oscillator, and every output
//! comes straight from a register.

use crate::common::prelude::*;

/// Resets the 7:1 gearboxes and their clock divider. The gearboxes' edge clock must stay stopped from before the reset
/// until after it.
#[derive(LogicBlock, Default)]
pub struct GearboxStart {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    /// The PLL's lock signal; asynchronous. The sequence restarts when it falls.
    pub pll_locked: Signal<In, Bit>,
    /// Stops the edge clock.
    pub stop: Signal<Out, Bit>,
    /// Resets the divider and the gearboxes.
    pub reset: Signal<Out, Bit>,
    /// The divider and the gearboxes are running in step.
    pub is_ready: Signal<Out, Bit>,

    locked_sync: BitSynchronizer,
    clocks: DFF<Bits<6>>,
    is_stopped: DFF<Bit>,
    is_reset: DFF<Bit>,
}

impl Logic for GearboxStart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, clocks, is_stopped, is_reset);
        clock!(self, clock, locked_sync);
        self.locked_sync.sig_in.next = self.pll_locked.val();
        if !self.locked_sync.sig_out.val() {
            self.clocks.d.next = 0.into();
        } else if !self.clocks.q.val().get_bit(5) {
            self.clocks.d.next = self.clocks.q.val() + 1;
        }
        self.is_stopped.d.next = (self.clocks.q.val() >= 8) & (self.clocks.q.val() < 24);
        self.is_reset.d.next = (self.clocks.q.val() >= 12) & (self.clocks.q.val() < 18);
        self.stop.next = self.is_stopped.q.val();
        self.reset.next = self.is_reset.q.val();
        self.is_ready.next = self.clocks.q.val().get_bit(5);
    }
}

/// Releases the resets of multi-gigabit transmitters that have their own PLL. Each step takes 1024 clocks.
#[derive(LogicBlock, Default)]
pub struct SerdesStart {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    /// The lock signal of the reference clock's PLL; asynchronous. The sequence restarts when this signal falls.
    pub reference_locked: Signal<In, Bit>,
    /// The transmit PLL's lock signal; asynchronous. The sequence restarts if this signal falls while the lanes are
    /// running.
    pub transmit_locked: Signal<In, Bit>,
    /// Releases the reset of the whole SERDES block.
    pub is_block_running: Signal<Out, Bit>,
    /// Releases the transmit PLL's reset, one step (1024 clocks) after `is_block_running` rises.
    pub is_pll_running: Signal<Out, Bit>,
    /// Releases all lanes' resets together, once the transmit PLL has stayed locked for a step.
    pub are_lanes_running: Signal<Out, Bit>,
    /// High once the transmitters' word clock is ready for use.
    pub is_ready: Signal<Out, Bit>,

    reference_sync: BitSynchronizer,
    transmit_sync: BitSynchronizer,
    clocks: DFF<Bits<10>>,
    /// A thermometer code of the sequence's progress: bit n is set once step n is done.
    steps: DFF<Bits<4>>,
}

impl Logic for SerdesStart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, clocks, steps);
        clock!(self, clock, reference_sync, transmit_sync);
        self.reference_sync.sig_in.next = self.reference_locked.val();
        self.transmit_sync.sig_in.next = self.transmit_locked.val();
        self.clocks.d.next = self.clocks.q.val() + 1;
        if !self.reference_sync.sig_out.val()
            | (self.steps.q.val().get_bit(2) & !self.transmit_sync.sig_out.val())
        {
            self.clocks.d.next = 0.into();
            self.steps.d.next = 0.into();
        } else if self.steps.q.val().get_bit(1) & !self.transmit_sync.sig_out.val() {
            self.clocks.d.next = 0.into();
        } else if self.clocks.q.val().all() {
            self.steps.d.next = (self.steps.q.val() << 1) | 1;
        }
        self.is_block_running.next = self.steps.q.val().get_bit(0);
        self.is_pll_running.next = self.steps.q.val().get_bit(1);
        self.are_lanes_running.next = self.steps.q.val().get_bit(2);
        self.is_ready.next = self.steps.q.val().get_bit(3);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;

    /// Calls `step` once per clock, `clocks` times. Returns each change of the outputs, as the clock number and the new
    /// levels.
    fn changes(clocks: u32, mut step: impl FnMut(u32) -> Vec<bool>) -> Vec<(u32, String)> {
        let digits =
            |levels: Vec<bool>| levels.iter().map(|level| u8::from(*level).to_string()).collect();
        let mut states: Vec<(u32, String)> =
            (0..clocks).map(|clock| (clock, digits(step(clock)))).collect();
        states.dedup_by_key(|(_, state)| state.clone());
        states
    }

    #[test]
    fn the_gearboxes_are_reset_while_their_clock_stands_still() {
        let mut start = GearboxStart::default();
        let states = changes(120, |clock| {
            start.pll_locked.next = (10..100).contains(&clock);
            cycle(&mut start, |block| &mut block.clock);
            vec![start.stop.val(), start.reset.val(), start.is_ready.val()]
        });
        // The count starts two clocks after the lock, and `stop` and `reset` lag the count by one.
        let (clocks, levels): (Vec<u32>, Vec<String>) = states.into_iter().unzip();
        assert_eq!(levels, ["000", "100", "110", "100", "000", "001", "000"]);
        assert_eq!(clocks, [0, 12 + 8, 12 + 12, 12 + 18, 12 + 24, 11 + 32, 102]);
    }

    #[test]
    fn the_lanes_wait_for_their_pll_and_start_again_when_it_is_lost() {
        let mut start = SerdesStart::default();
        let states = changes(9000, |clock| {
            (start.reference_locked.next, start.transmit_locked.next) =
                (clock >= 10, (4000..7000).contains(&clock));
            cycle(&mut start, |block| &mut block.clock);
            vec![
                start.is_block_running.val(),
                start.is_pll_running.val(),
                start.are_lanes_running.val(),
                start.is_ready.val(),
            ]
        });
        let expected = [
            (0, "0000"),
            (1035, "1000"),
            (2059, "1100"),
            (5025, "1110"),
            (6049, "1111"),
            (7002, "0000"),
            (8026, "1000"),
        ];
        assert_eq!(states, expected.map(|(clock, state)| (clock, state.to_owned())));
    }
}
