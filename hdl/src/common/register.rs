//! A register and a synchronizer with the same ports and Verilog as rust-hdl's.
//!
//! rust-hdl's `DFF` compares and copies its three signals in every pass over a design, which was most of
//! a simulation's time. The `DFF` here checks only its clock.

use std::cell::Cell;

use rust_hdl::prelude::*;

use super::stepping::{Clocked, stepped};

thread_local! {
    /// True during `clock_at_once`. It is a thread-local because rust-hdl's `update_all` takes no arguments.
    static IS_EDGE_EVERYWHERE: Cell<bool> = const { Cell::new(false) };
}

/// Simulates a rising edge on all of this crate's registers and memories in `block`, in one pass and without toggling
/// the clock signal. `block` must be settled, have one clock, and contain none of rust-hdl's own registers.
#[inline(always)]
pub fn clock_at_once(block: &mut impl Block) {
    IS_EDGE_EVERYWHERE.set(true);
    block.update_all();
    IS_EDGE_EVERYWHERE.set(false);
}

#[inline(always)]
pub(super) fn is_edge_everywhere() -> bool {
    IS_EDGE_EVERYWHERE.get()
}

/// Detects a rising clock edge, in the same simulation pass in which the parent block drives the clock high.
/// The parent's own inputs lag by one pass, so the data that it drives in that pass is still from before the edge.
#[derive(Default)]
pub struct EdgeFinder {
    was_high: bool,
}

impl EdgeFinder {
    #[inline(always)]
    pub fn has_risen(&mut self, clock: &Signal<In, Clock>) -> bool {
        let was_high = std::mem::replace(&mut self.was_high, clock.next.clk);
        (self.was_high && !was_high) || is_edge_everywhere()
    }
}

#[allow(clippy::upper_case_acronyms, reason = "it takes the place of rust-hdl's")]
pub struct DFF<T: Synth> {
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
    pub clock: Signal<In, Clock>,
    edges: EdgeFinder,
}

impl<T: Synth> Default for DFF<T> {
    #[inline(never)]
    fn default() -> Self {
        super::new_block! { ; d, q, clock, edges }
    }
}

impl<T: Synth> Clocked for DFF<T> {
    #[inline(always)]
    fn rise(&mut self) {
        self.q.next = self.d.next;
    }
}

impl<T: Synth> Logic for DFF<T> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        rust_hdl::prelude::DFF::<T>::default().hdl()
    }

    fn timing(&self) -> Vec<TimingInfo> {
        rust_hdl::prelude::DFF::<Bit>::default().timing()
    }
}

impl<T: Synth> Block for DFF<T> {
    fn connect_all(&mut self) {
        self.connect();
    }

    #[inline(always)]
    fn update_all(&mut self) {
        self.q.changed = self.edges.has_risen(&self.clock);
        if self.q.changed {
            self.rise();
            self.q.update_all();
        }
    }

    #[inline(always)]
    fn has_changed(&self) -> bool {
        self.q.changed
    }

    #[inline(never)]
    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.d.accept("d", probe);
        self.q.accept("q", probe);
        self.clock.accept("clock", probe);
        probe.visit_end_scope(name, self);
    }
}

stepped! {
    /// Two registers that bring an asynchronous level into `clock`'s domain.
    #[derive(LogicBlock, Default)]
    pub struct BitSynchronizer {
        pub sig_in: Signal<In, Bit>,
        pub sig_out: Signal<Out, Bit>,
        pub clock: Signal<In, Clock>,
        dff0: DFF<Bit>,
        dff1: DFF<Bit>,
    }
}

impl Logic for BitSynchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, dff0, dff1);
        self.dff0.d.next = self.sig_in.val();
        self.dff1.d.next = self.dff0.q.val();
        self.sig_out.next = self.dff1.q.val();
    }
}
