//! Clocking one domain at a time. rust-hdl evaluates every block on every edge of any clock; these
//! steps evaluate only the blocks that the edge reaches, joined by the design's own wiring.

use rust_hdl::prelude::*;

use crate::PanelDriver;

/// Far more than the depth of any block's hierarchy, which is what settling takes.
const MOST_DELTAS: usize = 1000;

/// Settles `block` on its present inputs with the clock low, then gives it a rising edge.
pub(crate) fn cycle<B: Block>(block: &mut B, clock: impl Fn(&mut B) -> &mut Signal<In, Clock>) {
    for level in [false, true] {
        clock(block).next = level.into();
        settle(block);
    }
}

fn settle(block: &mut impl Block) {
    assert!(
        simulate(block, MOST_DELTAS),
        "the design does not settle; look for a combinational loop in the pixel source"
    );
}

/// These are for simulation. Leave the clock inputs alone while using them.
impl PanelDriver {
    /// One period of the oscillator.
    pub fn step_oscillator(&mut self) {
        self.take_inputs();
        cycle(&mut self.time_base, |block| &mut block.clock);
        cycle(&mut self.power, |block| &mut block.clock);
        self.update();
    }

    /// One microsecond of the power logic in a single clock, by holding its tick high. The waits
    /// are the real ones; each clock of latency round them counts as a microsecond too.
    pub fn step_time_base(&mut self) {
        self.take_inputs();
        self.power.tick.next = true;
        cycle(&mut self.power, |block| &mut block.clock);
        self.update();
    }

    /// One period of the bit clock, and the pixel clock's edge if that brings one.
    pub fn step_bit_clock(&mut self) {
        let was_high = self.serializer.pixel_clock.val().clk;
        cycle(&mut self.serializer, |block| &mut block.clock);
        if self.serializer.pixel_clock.val().clk && !was_high {
            cycle(&mut self.video, |block| &mut block.clock);
            self.update();
            settle(&mut self.packer);
        }
        self.update();
    }

    fn take_inputs(&mut self) {
        self.power_request.update_all();
        self.pll_locked.update_all();
        self.update();
    }
}
