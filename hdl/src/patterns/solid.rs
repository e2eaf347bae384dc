//! One colour.

use rust_hdl::prelude::*;

use crate::{PixelPort, pixel_source};

#[derive(LogicBlock)]
pub struct Solid {
    port: PixelPort,
    red: Constant<Bits<8>>,
    green: Constant<Bits<8>>,
    blue: Constant<Bits<8>>,
}

pixel_source!(Solid, latency_clocks: 0);

impl Solid {
    pub fn new(colour: [u8; 3]) -> Self {
        let [red, green, blue] = colour.map(|level| Constant::new(level.to_bits()));
        Self { port: PixelPort::default(), red, green, blue }
    }
}

impl Logic for Solid {
    #[hdl_gen]
    fn update(&mut self) {
        // A Verilog `always @(*)` that reads no signal never runs in an event-driven simulator.
        if self.port.active.val() {
            self.port.red.next = self.red.val();
            self.port.green.next = self.green.val();
            self.port.blue.next = self.blue.val();
        } else {
            self.port.red.next = 0.into();
            self.port.green.next = 0.into();
            self.port.blue.next = 0.into();
        }
    }
}
