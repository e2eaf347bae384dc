//! A grid with a one-pixel border, which shows a picture shifted by even one pixel.

use rust_hdl::prelude::*;

use crate::{PixelPort, pixel_source};

#[derive(LogicBlock)]
pub struct Grid {
    port: PixelPort,
    last_column: Constant<Bits<12>>,
    last_row: Constant<Bits<12>>,
}

pixel_source!(Grid, latency_clocks: 0);

impl Grid {
    pub fn new(width_px: u32, height_px: u32) -> Self {
        Self {
            port: PixelPort::default(),
            last_column: Constant::new((width_px - 1).to_bits()),
            last_row: Constant::new((height_px - 1).to_bits()),
        }
    }
}

impl Logic for Grid {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.red.next = 0.into();
        if ((self.port.x.val() & 31) == 0)
            | ((self.port.y.val() & 31) == 0)
            | (self.port.x.val() == self.last_column.val())
            | (self.port.y.val() == self.last_row.val())
        {
            self.port.red.next = 0xff.into();
        }
        self.port.green.next = self.port.red.val();
        self.port.blue.next = self.port.red.val();
    }
}
