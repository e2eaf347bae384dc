//! A picture that each wiring or mapping mistake spoils in its own way.

use rust_hdl::prelude::*;

use super::sweep::Sweep;
use crate::{PixelPort, pixel_source};

/// Ramps use every bit of every pair. Each of the lines below them has one pixel on either link, so
/// swapped links split it in two.
#[derive(LogicBlock)]
pub struct Diagnose {
    port: PixelPort,
    sweep: Sweep,
    green_row: Constant<Bits<12>>,
    blue_row: Constant<Bits<12>>,
    grey_row: Constant<Bits<12>>,
    lines_row: Constant<Bits<12>>,
}

pixel_source!(Diagnose, latency_clocks: 0);

impl Diagnose {
    pub fn new(sweep: Sweep, height_px: u32) -> Self {
        let [green_row, blue_row, grey_row, lines_row] =
            [1, 2, 3, 4].map(|band| Constant::new((band * height_px).div_ceil(5).to_bits()));
        Self { port: PixelPort::default(), sweep, green_row, blue_row, grey_row, lines_row }
    }
}

impl Logic for Diagnose {
    #[hdl_gen]
    fn update(&mut self) {
        self.sweep.clock.next = self.port.clock.val();
        self.sweep.active.next = self.port.active.val();
        self.port.red.next = 0.into();
        self.port.green.next = 0.into();
        self.port.blue.next = 0.into();
        if self.port.y.val() < self.green_row.val() {
            self.port.red.next = self.sweep.level.val();
        } else if self.port.y.val() < self.blue_row.val() {
            self.port.green.next = self.sweep.level.val();
        } else if self.port.y.val() < self.grey_row.val() {
            self.port.blue.next = self.sweep.level.val();
        } else {
            if self.port.y.val() < self.lines_row.val() {
                self.port.red.next = self.sweep.level.val();
            } else if ((self.port.x.val() & 15) == 7) | ((self.port.x.val() & 15) == 8) {
                self.port.red.next = 0xff.into();
            }
            self.port.green.next = self.port.red.val();
            self.port.blue.next = self.port.red.val();
        }
    }
}
