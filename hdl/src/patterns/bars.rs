//! Colour bars.

use rust_hdl::prelude::*;

use super::sweep::Sweep;
use crate::{PixelPort, pixel_source};

#[derive(LogicBlock)]
pub struct Bars {
    port: PixelPort,
    sweep: Sweep,
}

pixel_source!(Bars, latency_clocks: 0);

impl Bars {
    pub fn new(sweep: Sweep) -> Self {
        Self { port: PixelPort::default(), sweep }
    }
}

impl Logic for Bars {
    #[hdl_gen]
    fn update(&mut self) {
        self.sweep.clock.next = self.port.clock.val();
        self.sweep.active.next = self.port.active.val();
        // The bars are in order of brightness, so the bar's number is its missing green, red and blue.
        self.port.green.next = 0xff.into();
        self.port.red.next = 0xff.into();
        self.port.blue.next = 0xff.into();
        if self.sweep.level.val().get_bit(7) {
            self.port.green.next = 0.into();
        }
        if self.sweep.level.val().get_bit(6) {
            self.port.red.next = 0.into();
        }
        if self.sweep.level.val().get_bit(5) {
            self.port.blue.next = 0.into();
        }
    }
}
