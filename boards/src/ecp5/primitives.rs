//! Wrappers round the chip's primitives. They exist only as Verilog.

use paneldrive_spec::Lane;
use rust_hdl::prelude::*;

use super::PllSettings;
use crate::chip::wrapper;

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
            reference: Default::default(),
            clock: Default::default(),
            locked: Default::default(),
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
        let PllSettings { clkfb_div, clkop_div, clkos_div, .. } = self._settings;
        let [clkop_phase, clkos_phase] = [clkop_div - 1, clkos_div - 1];
        wrapper(format!(
            r#"wire feedback;
(* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
EHXPLLL #(
    .CLKI_DIV(1), .CLKFB_DIV({clkfb_div}), .FEEDBK_PATH("CLKOP"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV({clkop_div}), .CLKOP_CPHASE({clkop_phase}), .CLKOP_FPHASE(0),
    .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV({clkos_div}), .CLKOS_CPHASE({clkos_phase}), .CLKOS_FPHASE(0)
) pll (
    .CLKI(reference), .CLKFB(feedback), .CLKOP(feedback), .CLKOS(clock), .LOCK(locked),
    .RST(1'b0), .STDBY(1'b0), .ENCLKOP(1'b0), .PLLWAKESYNC(1'b0),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1)
);"#
        ))
    }
}

/// The gearboxes' clock, and the pixel clock at 3.5 times its period.
#[derive(LogicBlock, Default)]
pub struct EdgeClock {
    pub source: Signal<In, Clock>,
    pub stop: Signal<In, Bit>,
    pub reset: Signal<In, Bit>,
    pub clock: Signal<Out, Clock>,
    pub divided: Signal<Out, Clock>,
}

impl Logic for EdgeClock {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.divided.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(
            r#"ECLKSYNCB gate (.ECLKI(source), .STOP(stop), .ECLKO(clock));
CLKDIVF #(.DIV("3.5")) divider (.CLKI(clock), .RST(reset), .ALIGNWD(1'b0), .CDIVX(divided));"#
                .to_owned(),
        )
    }
}

/// One LVDS pair. Each slot has a bit for every lane, of which the pad takes its own.
#[derive(LogicBlock)]
pub struct GearboxPad {
    pub edge_clock: Signal<In, Clock>,
    pub word_clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Acts at once. While low the pair floats.
    pub enabled: Signal<In, Bit>,
    pub slot_0: Signal<In, Bits<10>>,
    pub slot_1: Signal<In, Bits<10>>,
    pub slot_2: Signal<In, Bits<10>>,
    pub slot_3: Signal<In, Bits<10>>,
    pub slot_4: Signal<In, Bits<10>>,
    pub slot_5: Signal<In, Bits<10>>,
    pub slot_6: Signal<In, Bits<10>>,
    pub pin: Signal<Out, Bit>,
    _lane: Lane,
}

impl GearboxPad {
    pub fn new(lane: Lane) -> Self {
        Self {
            edge_clock: Default::default(),
            word_clock: Default::default(),
            reset: Default::default(),
            enabled: Default::default(),
            slot_0: Default::default(),
            slot_1: Default::default(),
            slot_2: Default::default(),
            slot_3: Default::default(),
            slot_4: Default::default(),
            slot_5: Default::default(),
            slot_6: Default::default(),
            pin: Default::default(),
            _lane: lane,
        }
    }
}

impl Logic for GearboxPad {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.pin.connect();
    }

    fn hdl(&self) -> Verilog {
        let slots: String = (0..7)
            .map(|slot| format!(".D{slot}(slot_{slot}[{}]), ", self._lane as usize))
            .collect();
        wrapper(format!(
            "wire level;\nODDR71B gearbox ({slots}.SCLK(word_clock), .ECLK(edge_clock), .RST(reset), .Q(level));\n{FLOATING_PAD}"
        ))
    }
}

const FLOATING_PAD: &str =
    r#"TRELLIS_IO #(.DIR("OUTPUT")) pad (.B(pin), .I(level), .T(!enabled));"#;

/// An output that floats while not enabled.
#[derive(LogicBlock, Default)]
pub struct FloatingPad {
    pub level: Signal<In, Bit>,
    pub enabled: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
}

impl Logic for FloatingPad {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.pin.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(FLOATING_PAD.to_owned())
    }
}
