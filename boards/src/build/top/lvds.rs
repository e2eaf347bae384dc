//! The ports, driver and pads that a top level needs for an LVDS link.

use paneldrive_hdl::{Content, DesignError, PanelDriver, VerilogModule};
use paneldrive_spec::units::round;
use paneldrive_spec::{Lane, Plan};

use super::link::{CorePort, Link, TopError, power_ports};
use super::live;
use crate::board::Board;
use crate::build::clocks::Clocks;
use crate::build::verilog::Module;

pub struct LvdsLink<'a> {
    pub plan: &'a Plan,
    pub lanes: Vec<Lane>,
}

impl Link for LvdsLink<'_> {
    fn pixel_clock(&self) -> &'static str {
        "pixel_clock"
    }

    fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    fn core_ports(&self) -> Vec<CorePort> {
        let (input, output) = (CorePort::input, CorePort::output);
        let bit_clock_mhz = round(3.5 * self.plan.link_mode().pixel_clock_mhz());
        let legs = |name, meaning| output(name, 10, meaning).part_of("legs");
        let mut ports = power_ports(self.plan, self.pixel_clock());
        ports.extend([
            input("bit_clock", 1, &format!("{bit_clock_mhz} MHz, 3.5 times a link's pixel rate")),
            output("divided_clock", 1, "`bit_clock` divided by 3 and 4 by turns"),
            input("pixel_clock", 1, "`divided_clock` through a clock buffer; its logic must meet 3 bit clocks"),
            output("pads_enabled", 1, "While low, the pads must float, without waiting for a clock"),
            legs("lvds_first_p", "For DDR pads: the plus legs while `bit_clock` is next high. From bit 0: clock, d0 to d3, then the same of link 2"),
            legs("lvds_second_p", "The plus legs while `bit_clock` is low after that"),
            legs("lvds_first_n", "The minus legs while `bit_clock` is next high"),
            legs("lvds_second_n", "The minus legs while `bit_clock` is low after that"),
        ]);
        let meaning =
            "Or, for your own 7:1 serializers and pixel clock: each pair's bit in this slot";
        let slot = |slot| {
            output(&format!("lvds_slot{slot}"), 10, meaning).part_of(&format!("slots${slot}"))
        };
        ports.extend((0..7).map(slot));
        ports.extend(live::core_ports(self.plan, self.pixel_clock()));
        ports
    }

    fn driver(&self, content: &dyn Content, name: &str) -> Result<VerilogModule, DesignError> {
        VerilogModule::of(Box::new(PanelDriver::new(self.plan, content)?).as_mut(), name)
    }

    fn add_transmitter(&self, top: &mut Module, board: &Board) -> Result<Clocks, TopError> {
        let pixel_clock_hz = self.plan.link_mode().pixel_clock_hz;
        let clocks = board.device().add_lvds(top, board.pins(), &self.lanes, pixel_clock_hz);
        clocks.ok_or(TopError::foreign_plan(board))
    }
}
