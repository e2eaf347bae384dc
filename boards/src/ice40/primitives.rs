//! Wrappers round the chip's primitives. They exist only as Verilog; the engine stands in for them.

use paneldrive_spec::Lane;
use rust_hdl::prelude::*;

use super::PllSettings;
use crate::chip::wrapper;
use crate::clocks::{BIT_CLOCK_NET, PIXEL_CLOCK_NET};

/// The `CORE` variant, which leaves the oscillator free to clock logic too.
#[derive(LogicBlock)]
pub struct Pll {
    pub reference: Signal<In, Clock>,
    pub clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    _settings: PllSettings,
}

impl Pll {
    pub fn new(settings: PllSettings) -> Self {
        Self {
            reference: Signal::default(),
            clock: Signal::default(),
            locked: Signal::default(),
            _settings: settings,
        }
    }
}

impl Logic for Pll {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }

    fn hdl(&self) -> Verilog {
        let PllSettings { divr, divf, divq, .. } = self._settings;
        let filter_range = self._settings.filter_range();
        wrapper(format!(
            "(* keep *) wire {BIT_CLOCK_NET};
assign clock = {BIT_CLOCK_NET};
SB_PLL40_CORE #(
    .FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{divr}), .DIVF(7'd{divf}), .DIVQ(3'd{divq}), .FILTER_RANGE(3'd{filter_range})
) pll (
    .REFERENCECLK(reference), .PLLOUTGLOBAL({BIT_CLOCK_NET}), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0)
);"
        ))
    }
}

/// Puts the divided clock on a global network.
#[derive(LogicBlock, Default)]
pub struct ClockBuffer {
    pub unbuffered: Signal<In, Clock>,
    pub clock: Signal<Out, Clock>,
}

impl Logic for ClockBuffer {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(format!(
            "(* keep *) wire {PIXEL_CLOCK_NET};
assign clock = {PIXEL_CLOCK_NET};
SB_GB buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(unbuffered), .GLOBAL_BUFFER_OUTPUT({PIXEL_CLOCK_NET}));"
        ))
    }
}

/// Takes two levels on a rising edge, and sends `first` while the clock is high, then `second`.
#[derive(LogicBlock)]
pub struct DdrPad {
    pub clock: Signal<In, Clock>,
    /// Acts at once, with or without the clock. While low the pin floats, with no pull-up.
    pub enabled: Signal<In, Bit>,
    /// A bit for each lane, of which the pad takes its own.
    pub first: Signal<In, Bits<10>>,
    pub second: Signal<In, Bits<10>>,
    pub pin: Signal<Out, Bit>,
    _lane: Lane,
    _register_site: String,
}

impl DdrPad {
    /// The pad takes `second` on the falling edge, so it needs one more register, with only half a
    /// clock to reach the pad. That register is fixed in logic cell `cell` of the next tile.
    pub fn on_left_edge(lane: Lane, tile_row: u8, cell: u8) -> Self {
        Self {
            clock: Signal::default(),
            enabled: Signal::default(),
            first: Signal::default(),
            second: Signal::default(),
            pin: Signal::default(),
            _lane: lane,
            _register_site: format!("X1/Y{tile_row}/lc{cell}"),
        }
    }
}

impl Logic for DdrPad {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.pin.connect();
    }

    fn hdl(&self) -> Verilog {
        let (site, bit) = (&self._register_site, self._lane as usize);
        wrapper(format!(
            "wire held;
(* keep, BEL = \"{site}\" *) SB_DFF hold (.C(clock), .D(second[{bit}]), .Q(held));
SB_IO #(.PIN_TYPE(6'b100001), .PULLUP(1'b0)) pad (
    .PACKAGE_PIN(pin), .OUTPUT_CLK(clock), .OUTPUT_ENABLE(enabled), .D_OUT_0(first[{bit}]), .D_OUT_1(held)
);"
        ))
    }
}
