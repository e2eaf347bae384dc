//! Ramps from black at the left, in grey or in three bands of colour.

use rust_hdl::prelude::*;

use super::sweep::Sweep;
use crate::{PixelPort, pixel_source};

#[derive(LogicBlock)]
pub struct Ramps {
    port: PixelPort,
    sweep: Sweep,
    is_grey: Constant<Bit>,
    first_green_row: Constant<Bits<12>>,
    first_blue_row: Constant<Bits<12>>,
}

pixel_source!(Ramps, latency_clocks: 0);

impl Ramps {
    pub fn grey(sweep: Sweep) -> Self {
        Self { is_grey: Constant::new(true), ..Self::rgb(sweep, 0) }
    }

    pub fn rgb(sweep: Sweep, height_px: u32) -> Self {
        Self {
            port: PixelPort::default(),
            sweep,
            is_grey: Constant::new(false),
            first_green_row: Constant::new(height_px.div_ceil(3).to_bits()),
            first_blue_row: Constant::new((2 * height_px).div_ceil(3).to_bits()),
        }
    }
}

impl Logic for Ramps {
    #[hdl_gen]
    fn update(&mut self) {
        self.sweep.clock.next = self.port.clock.val();
        self.sweep.active.next = self.port.active.val();
        self.port.red.next = self.sweep.level.val();
        self.port.green.next = self.sweep.level.val();
        self.port.blue.next = self.sweep.level.val();
        if !self.is_grey.val() {
            if self.port.y.val() >= self.first_green_row.val() {
                self.port.red.next = 0.into();
            } else {
                self.port.green.next = 0.into();
            }
            if self.port.y.val() >= self.first_blue_row.val() {
                self.port.green.next = 0.into();
            } else {
                self.port.blue.next = 0.into();
            }
        }
    }
}
