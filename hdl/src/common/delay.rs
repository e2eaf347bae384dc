//! A delay line: `late` is `early`, delayed by a fixed number of clocks.

use std::collections::VecDeque;

use super::register::EdgeFinder;
use crate::common::prelude::*;

pub struct Delay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub early: Signal<In, T>,
    pub late: Signal<Out, T>,
    /// The registers that the Verilog has. The simulation keeps their contents in `values`, oldest first.
    stages: Vec<DFF<T>>,
    values: VecDeque<T>,
    /// How many more clocks it takes until all of `values` are equal.
    moving_clocks: usize,
    edges: EdgeFinder,
}

impl<T: Synth> Delay<T> {
    pub fn new(clocks: usize) -> Self {
        new_block! {
            stages: signals(clocks), values: signals(clocks).into();
            clock, early, late, moving_clocks, edges
        }
    }

    /// Simulates a rising edge, and returns whether any stage has changed.
    #[inline(always)]
    fn shift(&mut self) -> bool {
        if self.values.back() != Some(&self.early.next) {
            self.moving_clocks = self.values.len();
        } else if self.moving_clocks == 0 {
            return false;
        }
        self.moving_clocks -= 1;
        self.values.pop_front();
        self.values.push_back(self.early.next);
        self.late.next = self.values[0];
        true
    }
}

impl<T: Synth> Logic for Delay<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.late.next = self.early.val();
        for stage in 0..self.stages.len() {
            self.stages[stage].clock.next = self.clock.val();
            self.stages[stage].d.next = self.late.val();
            self.late.next = self.stages[stage].q.val();
        }
    }
}

/// Written by hand so that a long delay simulates as fast as a short one. `update` only gives the Verilog.
impl<T: Synth> Block for Delay<T> {
    fn connect_all(&mut self) {
        self.connect();
        self.stages.connect_all();
    }

    #[inline(always)]
    fn update_all(&mut self) {
        if self.stages.is_empty() {
            self.late.next = self.early.next;
            self.late.update_all();
        } else {
            self.late.changed = self.edges.has_risen(&self.clock) && self.shift();
        }
    }

    #[inline(always)]
    fn has_changed(&self) -> bool {
        self.late.changed
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.clock.accept("clock", probe);
        self.early.accept("early", probe);
        self.late.accept("late", probe);
        self.stages.accept("stages", probe);
        probe.visit_end_scope(name, self);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::{clock_at_once, settle};

    /// `Dozing` stops clocking a block that reports no change, so a value inside the line must count as one.
    #[test]
    fn a_value_comes_out_after_its_delay_and_is_a_change_until_then() {
        let mut delay = Delay::<Bits<4>>::new(3);
        let seen = [5, 0, 0, 0, 0].map(|early: u8| {
            delay.early.next = early.to_bits();
            settle(&mut delay);
            clock_at_once(&mut delay);
            (delay.late.val().index(), delay.has_changed())
        });
        assert_eq!(seen, [(0, true), (0, true), (5, true), (0, true), (0, false)]);
    }
}
