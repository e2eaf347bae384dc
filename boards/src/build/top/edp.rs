//! The ports, driver and transmitters that a top level needs for an eDP link.

use paneldrive_hdl::{Content, DesignError, EdpDriver, VerilogModule};
use paneldrive_spec::{BoardLimits, EdpStream, Plan};

use super::link::{CorePort, Link, TopError, power_ports};
use super::live;
use crate::board::Board;
use crate::build::clocks::Clocks;
use crate::build::verilog::Module;

pub struct EdpLink<'a> {
    pub plan: &'a Plan,
    pub stream: EdpStream,
}

impl Link for EdpLink<'_> {
    fn pixel_clock(&self) -> &'static str {
        "word_clock"
    }

    fn core_ports(&self) -> Vec<CorePort> {
        let (input, output) = (CorePort::input, CorePort::output);
        let word_clock_mhz = self.stream.link.rate.symbol_rate_hz() / 2_000_000;
        let mut ports = power_ports(self.plan, self.pixel_clock());
        ports.extend([
            input("word_clock", 1, &format!("{word_clock_mhz} MHz, from the transmitters")),
            output("lanes_enabled", 1, "While low, the transmitters must be idle"),
            output("swing", 2, "The swing level that the transmitters must make"),
            output("pre_emphasis", 2, "The pre-emphasis level that they must make"),
            input("hpd", 1, "The panel's hot plug signal"),
            input("aux_in", 1, "High while AUX+ is above AUX-"),
            output("aux_out", 1, "AUX+; AUX- is its opposite"),
            output("aux_enabled", 1, "While low, both AUX drivers must float"),
            output("touch_reset_n", 1, "Lets a touch sensor out of reset"),
            output("touch_en", 1, "Enables the touch sensor"),
        ]);
        let meaning = "Two ten-bit symbols a clock, bit 0 first";
        let lane =
            |lane| output(&format!("lane{lane}"), 20, meaning).part_of(&format!("lanes${lane}"));
        ports.extend((0..self.stream.link.lanes).map(lane));
        ports.extend(live::core_ports(self.plan, self.pixel_clock()));
        ports
    }

    fn driver(&self, content: &dyn Content, name: &str) -> Result<VerilogModule, DesignError> {
        VerilogModule::of(Box::new(EdpDriver::new(self.plan, content)?).as_mut(), name)
    }

    fn add_transmitter(&self, top: &mut Module, board: &Board) -> Result<Clocks, TopError> {
        if Some(self.stream.transceivers) != board.transceivers() {
            return Err(TopError::foreign_plan(board));
        }
        let (link, oscillator_mhz) = (self.stream.link, board.oscillator_mhz());
        board.device().add_edp(top, oscillator_mhz, link).ok_or_else(|| {
            TopError::Unsupported(format!(
                "the PLL of the {} cannot make the reference for {} from {oscillator_mhz} MHz\n  use a board with a 12 MHz oscillator",
                board.title(),
                link.rate.name().to_uppercase()
            ))
        })
    }
}
