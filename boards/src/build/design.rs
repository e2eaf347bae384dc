//! A whole design for one board: its Verilog and its constraints.

use paneldrive_hdl::wire_check::WireCheck;
use paneldrive_hdl::{Content, VerilogModule};
use paneldrive_spec::{BoardLimits, Lane, Plan};

use crate::board::Board;
use crate::board::pins::{Job, Placement, VIDEO_TIMING_PORTS};
use crate::build::clocks::{Clocks, Domain};
use crate::build::top::{Top, TopError, link_of, placements_where};
use crate::family::Constraint;

/// A whole design for one board, ready for the tools.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The text of `top.v`, whose top module is `top`.
    pub verilog: String,
    /// The text of the constraints file, such as `top.pcf` or `top.lpf`: the pins, and a frequency for every clock.
    pub constraints: String,
    pub(crate) board: Board,
    pub(crate) clocks: Clocks,
}

impl Board {
    /// Returns a constraints file with the board's pins and its oscillator's frequency, for use in another build flow.
    pub fn pin_constraints(&self) -> String {
        // Mark as optional the pins that some designs omit: the serial port, the DDC bus, d3 and the second link.
        let is_optional = |pin: &Placement<'_>| {
            matches!(pin.job, Job::SerialIn | Job::SerialOut | Job::Ddc)
                || pin.job.lane().is_some_and(|lane| lane as u8 > Lane::D2 as u8)
        };
        self.constraints_of(&placements_where(self, |_| true), is_optional, false)
    }

    /// Describes in one line the PLL settings that generate the plan's clock.
    ///
    /// # Errors
    /// If `plan` was not made for this board.
    pub fn describe_pll(&self, plan: &Plan) -> Result<String, TopError> {
        Ok(Top::new(self, plan, "top", &[])?.clocks.pll)
    }

    /// Returns the Verilog and constraints that implement `plan` and display `content`.
    ///
    /// # Errors
    /// If `plan` was not made for this board, or the pixel source in `content` does not follow the interface's rules.
    pub fn design(&self, plan: &Plan, content: &dyn Content) -> Result<Design, TopError> {
        let (mut top, link) = (Top::new(self, plan, "top", &[])?, link_of(plan));
        if let Some(using) = content.memory_use() {
            top.add_memory(self, using.kind)?;
        }
        top.add_driver(link.as_ref(), link.driver(content, &top.module.name_below("driver"))?);
        self.design_of(top, &plan.panel().name().to_string())
    }

    /// Returns the probe design, which only reads the EDID of an unknown panel. The design holds every enable low.
    ///
    /// # Errors
    /// If the board has no serial port or no DDC bus.
    pub fn probe(&self) -> Result<Design, TopError> {
        self.design_of(Top::of_probe(self)?, "an unknown panel")
    }

    /// Returns the wire-check design, which drives one wire at a time. The design uses the pairs and clock of `plan`.
    ///
    /// # Errors
    /// If the panel is not LVDS, the board has no serial port, `plan` was made for another board, or `plan` lacks
    /// `remote_control`.
    pub fn wire_check(&self, plan: &Plan) -> Result<Design, TopError> {
        crate::adapter::wire_check::check_possible(plan.panel(), self)?;
        if plan.controlled_board().is_none() {
            return Err(TopError::Unsupported(
                "plan a wire check with `remote_control`".to_owned(),
            ));
        }
        let mut top = Top::new(self, plan, "top", &[])?;
        let core = VerilogModule::of(&mut WireCheck::new(plan)?, &top.module.name_below("driver"))?;
        top.add_driver(link_of(plan).as_ref(), core);
        self.design_of(top, &format!("checking the wires to {}", plan.panel().name()))
    }

    fn design_of(&self, top: Top, purpose: &str) -> Result<Design, TopError> {
        self.check_safe().map_err(|error| TopError::Unsupported(error.to_string()))?;
        let constraints = self.constraints_for(&top, "");
        let module = top.module.finish_with_port_list()?;
        let verilog = format!(
            "// Made by paneldrive for {purpose} on the {}.\n{}",
            self.title(),
            module.text
        );
        Ok(Design { verilog, constraints, board: *self, clocks: top.clocks })
    }

    /// Returns the constraints for `top`. `path` is the hierarchical prefix of its nets, and is empty or ends in a dot.
    pub(crate) fn constraints_for(&self, top: &Top, path: &str) -> String {
        let clocks = top.clocks.all.iter().filter_map(|clock| {
            let mhz = top.clocks.required_mhz(clock.domain);
            let net = match clock.domain {
                Domain::Input => VIDEO_TIMING_PORTS[0].to_owned(),
                _ => format!("{path}{}", clock.net?),
            };
            Some(self.device().constraint(Constraint::Clock { net: &net, mhz }))
        });
        self.constraints_of(&top.placements, |_| false, top.inverts_pair_enable)
            + &String::from_iter(clocks)
    }

    fn constraints_of(
        &self,
        placements: &[Placement<'_>],
        is_optional: fn(&Placement<'_>) -> bool,
        inverts_pair_enable: bool,
    ) -> String {
        let (chip, mark) = (self.device(), self.family().comment_mark);
        let mut text = format!(
            "{mark} paneldrive's pins on the {}. Names are package balls; comments give the header pin.\n",
            self.title()
        );
        for pin in placements {
            let header_pin = self.pins().header_pin(pin.ball).filter(|_| pin.job.needs_header());
            let comment = header_pin.map(|name| format!(" {mark} {name}")).unwrap_or_default();
            let (comment, is_optional) = (comment.as_str(), is_optional(pin));
            text += &chip.constraint(Constraint::Pin {
                pin,
                comment,
                is_optional,
                inverts_pair_enable,
            });
        }
        text + &chip
            .constraint(Constraint::Clock { net: "clk", mhz: self.oscillator_mhz().get().into() })
    }
}
