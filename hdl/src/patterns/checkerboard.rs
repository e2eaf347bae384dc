//! A one-pixel checkerboard, which toggles every data bit as often as it can.

use rust_hdl::prelude::*;

use crate::{PixelPort, pixel_source};

#[derive(LogicBlock, Default)]
pub struct Checkerboard {
    port: PixelPort,
}

pixel_source!(Checkerboard, latency_clocks: 0);

impl Logic for Checkerboard {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.red.next = 0.into();
        if self.port.x.val().get_bit(0) == self.port.y.val().get_bit(0) {
            self.port.red.next = 0xff.into();
        }
        self.port.green.next = self.port.red.val();
        self.port.blue.next = self.port.red.val();
    }
}
