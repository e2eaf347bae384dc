//! The two open-drain pads of the DDC bus. They exist only as Verilog.

use rust_hdl::prelude::*;

use crate::chip::{Chip, wrapper};

/// Each has a weak pull-up, so that an unwired bus reads as one on which nothing answers.
#[derive(LogicBlock)]
pub struct DdcPads {
    pub pulls: Signal<In, Bits<2>>,
    pub lines: Signal<Out, Bits<2>>,
    pub scl_pin: Signal<Out, Bit>,
    pub sda_pin: Signal<Out, Bit>,
    _chip: Chip,
}

impl DdcPads {
    pub fn new(chip: Chip) -> Self {
        Self {
            pulls: Default::default(),
            lines: Default::default(),
            scl_pin: Default::default(),
            sda_pin: Default::default(),
            _chip: chip,
        }
    }
}

impl Logic for DdcPads {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.lines.connect();
        self.scl_pin.connect();
        self.sda_pin.connect();
    }

    fn hdl(&self) -> Verilog {
        let pad = |(bit, name): (usize, &str)| match self._chip {
            Chip::Ice40 => format!(
                "SB_IO #(.PIN_TYPE(6'b101001), .PULLUP(1'b1)) {name} (.PACKAGE_PIN({name}_pin), .OUTPUT_ENABLE(pulls[{bit}]), .D_OUT_0(1'b0), .D_IN_0(lines[{bit}]));\n"
            ),
            Chip::Ecp5 => format!(
                "TRELLIS_IO #(.DIR(\"BIDIR\")) {name} (.B({name}_pin), .I(1'b0), .T(!pulls[{bit}]), .O(lines[{bit}]));\n"
            ),
        };
        wrapper([(0, "scl"), (1, "sda")].map(pad).concat())
    }
}

/// `count` outputs if there is a serial interface, and otherwise none.
pub fn control_pins(has_control: bool, count: usize) -> Vec<Signal<Out, Bit>> {
    (0..count).filter(|_| has_control).map(|_| Signal::default()).collect()
}
