//! Moving bars, which show a frozen or torn picture.

use rust_hdl::prelude::*;

use crate::{PixelPort, pixel_source};

#[derive(LogicBlock, Default)]
pub struct Moving {
    port: PixelPort,
    moved_px: Signal<Local, Bits<8>>,
    /// The position within the 256 pixels from one bar to the next.
    across_px: Signal<Local, Bits<8>>,
    down_px: Signal<Local, Bits<8>>,
}

pixel_source!(Moving, latency_clocks: 0);

impl Logic for Moving {
    #[hdl_gen]
    fn update(&mut self) {
        self.moved_px.next = 0.into();
        for place in 0..6 {
            self.moved_px.next =
                self.moved_px.val().replace_bit(place + 2, self.port.frame.val().get_bit(place));
        }
        self.across_px.next = bit_cast::<8, 12>(self.port.x.val()) - self.moved_px.val();
        self.down_px.next = bit_cast::<8, 12>(self.port.y.val()) - self.moved_px.val();
        self.port.red.next = 0.into();
        if ((self.across_px.val() & 0xf0) == 0) | ((self.down_px.val() & 0xf0) == 0) {
            self.port.red.next = 0xff.into();
        }
        self.port.green.next = self.port.red.val();
        self.port.blue.next = self.port.red.val() | 0x80;
    }
}
