//! The top level: the design's core, the board's buttons, LEDs and serial port, and the chip's PLL and pads.
//! The top level's nets are named after the exported core's ports, so the same wiring serves a build and an export.

mod edp;
mod link;
mod live;
mod lvds;
mod memory;
mod probe;

use paneldrive_hdl::{ToggleButton, VerilogModule, VerilogPort};
use paneldrive_spec::{BoardLimits, MemoryKind, Plan};

use crate::board::pins::{DDC_PORTS, Job, Placement, in_file_order};
use crate::board::{Board, video_in};
use crate::build::clocks::Clocks;
use crate::build::verilog::Module;
pub use link::{CorePort, Link, TopError, driver_net};

/// Returns the `Link` for `plan`. This is the only place that chooses between the LVDS and eDP implementations.
pub fn link_of(plan: &Plan) -> Box<dyn Link + '_> {
    match (plan.edp(), plan.lvds()) {
        (Some(stream), _) => Box::new(edp::EdpLink { plan, stream: *stream }),
        (None, lvds) => Box::new(lvds::LvdsLink {
            plan,
            lanes: lvds.expect("a plan with no eDP stream has an LVDS link").lanes(),
        }),
    }
}

/// A top-level module that has its pins, PLL and pads. The caller must still add the driver core.
pub struct Top {
    pub module: Module,
    pub placements: Vec<Placement<'static>>,
    pub clocks: Clocks,
    pub inverts_pair_enable: bool,
}

impl Top {
    /// Creates a top-level module called `name`. Its ports are the board's pins, followed by `more_ports`.
    pub fn new(
        board: &Board,
        plan: &Plan,
        name: &str,
        more_ports: &[VerilogPort],
    ) -> Result<Self, TopError> {
        let (link, has_control) = (link_of(plan), plan.controlled_board().is_some());
        if plan.oscillator_mhz() != board.oscillator_mhz()
            || plan.panel().check_drivable(Some(board)).is_err()
        {
            return Err(TopError::foreign_plan(board));
        }
        if has_control && !board.has_serial_port() {
            return Err(TopError::Unsupported(format!(
                "the {} has no serial port; plan without `remote_control`",
                board.title()
            )));
        }
        if plan.inverts_pair_enable() && !board.family().can_invert_pair_enable {
            return Err(TopError::Unsupported(format!(
                "--invert-pair-enable is only for Gowin chips, and the {} has none; leave it out",
                board.title()
            )));
        }
        let mut placements = placements_where(board, |pin| {
            pin.link.is_none_or(|kind| kind == plan.panel().link().kind)
                && (has_control || !matches!(pin.job, Job::SerialOut | Job::Ddc))
                && pin.job.lane().is_none_or(|lane| link.lanes().contains(&lane))
        });
        if let Some(live) = plan.live() {
            let (pins, lanes) = (board.pins(), link.lanes());
            video_in::check_beside(pins, board.title(), lanes, live.depth_bits)
                .map_err(|_| TopError::foreign_plan(board))?;
            placements.retain(|pin| pin.job != Job::Ddc || !video_in::takes_ddc(pins, lanes));
            placements.extend(pins.video_in_placements(lanes, live.depth_bits));
        }
        let mut module = Module::new(name, ports_of(&placements).chain(more_ports.iter().cloned()));
        link.core_ports().iter().for_each(|port| module.wire(&port.name, port.bits));
        let mut clocks = link.add_transmitter(&mut module, board)?;
        if let Some(live) = plan.live() {
            live::add_pins(&mut module, live);
            clocks.add_input(live.source_mode.pixel_clock_mhz());
        }
        add_oscillator_and_serial(&mut module, board);
        add_buttons(&mut module, board, &placements);
        for (bit, (led, polarity)) in in_file_order(&board.pins().leds, &placements).enumerate() {
            let level = if bit < 8 { format!("status[{bit}]") } else { "1'b0".to_owned() };
            module.assign(&led, &format!("{}{level}", polarity.operator()));
        }
        Ok(Self { module, placements, clocks, inverts_pair_enable: plan.inverts_pair_enable() })
    }

    /// Instantiates `driver` directly, without an exported core around it.
    /// Also connects the driver's serial and DDC ports.
    pub fn add_driver(&mut self, link: &dyn Link, driver: VerilogModule) {
        let ports = link.core_ports();
        self.module.instance_with("driver", Ok(driver), &|port| {
            let of_memory =
                memory::NETS.iter().find(|(name, _)| *name == port).map(|(_, net)| *net);
            let of_serial = SERIAL_NETS.contains(&port).then_some(port);
            driver_net(&ports, port).or(of_memory.or(of_serial).map(str::to_owned))
        });
    }

    /// Adds the pins and the pads of the board's external memory, which must be of this `kind`.
    pub fn add_memory(&mut self, board: &Board, kind: MemoryKind) -> Result<(), TopError> {
        if board.memory() != Some(kind) {
            let title = board.title();
            return Err(TopError::Unsupported(format!(
                "the {title} has no {kind}; make the frame buffer for this board"
            )));
        }
        let placements = board.pins().memory_placements();
        self.module.add_ports(ports_of(&placements));
        memory::add_pads(&mut self.module, &placements, board.family().bidirectional_pad);
        self.placements.extend(placements);
        self.clocks.has_memory = true;
        Ok(())
    }

    /// Returns the ports that are FPGA pins.
    pub fn pin_ports(&self) -> Vec<VerilogPort> {
        ports_of(&self.placements).collect()
    }

    /// Builds the top level of the EDID probe design, with only the pins that it needs.
    pub fn of_probe(board: &Board) -> Result<Self, TopError> {
        let placements = placements_where(board, probe::needs);
        let mut module = Module::new("top", ports_of(&placements));
        add_oscillator_and_serial(&mut module, board);
        probe::add(&mut module, board)?;
        let clocks = Clocks::new(&[], board.oscillator_mhz(), String::new());
        Ok(Self { module, placements, clocks, inverts_pair_enable: false })
    }
}

/// The driver's serial and DDC ports, which an exported core does not have.
const SERIAL_NETS: [&str; 4] = ["serial_in", "serial_out", "ddc_lines", "ddc_pulls"];

/// Returns the placements that satisfy `is_wanted`. Minus legs are omitted if the family's tools place them implicitly.
pub fn placements_where(
    board: &Board,
    is_wanted: impl Fn(&Placement<'_>) -> bool,
) -> Vec<Placement<'static>> {
    let is_port = |pin: &Placement<'_>| {
        board.family().has_minus_ports || !matches!(pin.job, Job::MinusLeg(_))
    };
    board.pins().placements().into_iter().filter(|pin| is_port(pin) && is_wanted(pin)).collect()
}

fn ports_of(placements: &[Placement<'_>]) -> impl Iterator<Item = VerilogPort> {
    placements.chunk_by(|a, b| a.port == b.port).map(|bits| VerilogPort {
        name: bits[0].port.clone(),
        is_input: bits[0].job.is_input(),
        bits: bits.len() as u32,
    })
}

fn add_oscillator_and_serial(top: &mut Module, board: &Board) {
    top.assign("oscillator", "clk");
    top.assign("serial_in", if top.has_port("uart_rx") { "uart_rx" } else { "1'b1" });
    if top.has_port("uart_tx") {
        top.assign("uart_tx", "serial_out");
    }
    top.wire("ddc_lines", 2);
    top.wire("ddc_pulls", 2);
    if !top.has_port(DDC_PORTS[0]) {
        return top.assign("ddc_lines", "2'b11");
    }
    // With the weak pull-ups, an unconnected DDC bus reads as idle, with no device answering.
    for (bit, port) in DDC_PORTS.into_iter().enumerate() {
        let [pull, level] = ["pulls", "lines"].map(|net| format!("ddc_{net}[{bit}]"));
        let pad =
            (board.family().bidirectional_pad)(&format!("{port}_pad"), port, "1'b0", &pull, &level);
        top.verbatim(&[port, "ddc_lines"], &pad);
    }
}

/// Adds logic so that pressing any button toggles the panel's power.
/// On a board with no buttons, only the serial interface switches the power.
fn add_buttons(top: &mut Module, board: &Board, placements: &[Placement<'_>]) {
    let buttons = in_file_order(&board.pins().buttons, placements);
    let pressed: Vec<String> =
        buttons.map(|(port, polarity)| format!("{}{port}", polarity.operator())).collect();
    if pressed.is_empty() {
        return top.assign("power_request", "1'b1");
    }
    let pressed = pressed.join(" | ");
    let nets = [
        ("clock", "oscillator"),
        ("tick", "tick"),
        ("pressed", &pressed),
        ("is_on", "power_request"),
    ];
    top.block("toggle", ToggleButton::default(), &nets);
}
