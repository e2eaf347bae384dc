//! Generates the two XDC files. The user must fill in the pin file. The timing file is complete.

use paneldrive_spec::{Plan, SamplingEdge};

use super::mmcm::MmcmSettings;
use super::wrapper::PAIR_PREFIX;
use crate::build::clocks::{Clock, Clocks, Domain};
use crate::build::top::CorePort;
use crate::export::example::INSTANCE;
use crate::export::pixels::PixelInput;

/// Tells the user which I/O bank the pairs need.
/// The supply voltage is from DS181 (v1.27), table 11, and the kind of bank is from UG471.
pub const BANK_SUPPLY: &str =
    "The pairs use LVDS_25, so they must be in a high-range (HR) bank whose VCCO is 2.5 V.";
const SOURCE_CLOCK: &str = "source_clock";
/// The maximum delay on the button and enable pins. The figure is our own choice, and is not critical, because these
/// signals are timed in microseconds.
const SLOW_PIN_NS: f64 = 20.0;
/// The maximum delay for a read or write pointer of the stream's FIFO to cross between clock domains.
/// The handshake holds a pointer stable for at least two periods of the receiving clock before the pointer is read.
/// This delay is under two periods of the fastest clock that a global buffer of speed grade -1 can carry.
const HANDSHAKE_NS: f64 = 4.0;

pub fn pins(pins: &[CorePort]) -> String {
    let mut text = format!(
        "# Put your board's ball in place of each question mark.
#
# {BANK_SUPPLY}
# Each takes the P and N pins of one differential pair. Keep all the pairs in one bank, so that their edges match.
# The other pins are written for a 3.3 V bank. A clock needs a clock-capable pin (MRCC or SRCC).
"
    );
    for port in pins {
        let is_pair = port.name.starts_with(PAIR_PREFIX);
        if !(is_pair && port.name.ends_with("_n")) {
            text += &format!("\n# {}\n", if is_pair { "An LVDS pair" } else { &port.meaning });
        }
        let standard = if is_pair { "LVDS_25" } else { "LVCMOS33" };
        for bit in 0..port.bits {
            let index = if port.bits > 1 { format!("[{bit}]") } else { String::new() };
            text += &format!(
                "set_property -dict {{PACKAGE_PIN ? IOSTANDARD {standard}}} [get_ports {{{}{index}}}]\n",
                port.name
            );
        }
    }
    text
}

pub fn timing(plan: &Plan, input: PixelInput, mmcm: MmcmSettings, pins: &[CorePort]) -> String {
    let clocks = clocks_of(plan, mmcm);
    let ports = |is_wanted: fn(&CorePort) -> bool| {
        let pattern =
            |port: &CorePort| format!("{}{}", port.name, if port.bits > 1 { "[*]" } else { "" });
        let names = Vec::from_iter(pins.iter().filter(|port| is_wanted(port)).map(pattern));
        format!("[get_ports {{{}}}]", names.join(" "))
    };
    let oscillator_ns = 1e3 / clocks.required_mhz(Domain::Oscillator);
    let mut text = format!(
        "# The clocks of paneldrive_xilinx7, and every path between them. Its instance must be called `{INSTANCE}`.

create_clock -name oscillator -period {oscillator_ns:.3} [get_ports {{clk}}]
# {mmcm}
create_generated_clock -name bit_clock [get_pins {{{INSTANCE}/mmcm/CLKOUT0}}]
# The pixel clock's periods are three and four bit clocks by turns. It is timed at the shorter.
create_generated_clock -name pixel_clock -source [get_pins {{{INSTANCE}/mmcm/CLKOUT0}}] -edges {{1 3 7}} [get_pins {{{INSTANCE}/pixel_buffer/O}}]
"
    );
    if let Some(live) = plan.live() {
        let period_ns = 1e3 / clocks.required_mhz(Domain::Input);
        let skew_ns = period_ns / 2.0 - clocks.input_budget_ns();
        let edge = if live.edge == SamplingEdge::Rising { " -clock_fall" } else { "" };
        let data =
            ports(|port| port.is_input && !["clk", "button", SOURCE_CLOCK].contains(&&*port.name));
        text += &format!(
            "
# The video source. Its clock may be 10 % faster than asked for, and its pins change around the edge that is not sampled.
create_clock -name input_clock -period {period_ns:.3} [get_ports {{{SOURCE_CLOCK}}}]
set_input_delay -clock input_clock{edge} -max {skew_ns:.3} {data}
set_input_delay -clock input_clock{edge} -min {:.3} {data}
",
            -skew_ns
        );
    }
    text += &crossings(&clocks);
    if input == PixelInput::Stream {
        text += &stream_crossings();
    }
    let outputs = ports(|port| !port.is_input);
    let pairs = ports(|port| port.name.starts_with(PAIR_PREFIX));
    text + &format!(
        "
# The button, the enables and the pads' tristate control are slow, and the MMCM's lock goes to a synchronizer.
set_max_delay -datapath_only -from [get_ports {{button}}] -to [get_clocks {{oscillator}}] {SLOW_PIN_NS:.3}
set_max_delay -datapath_only -from [get_clocks {{oscillator pixel_clock}}] -to {outputs} {SLOW_PIN_NS:.3}
set_false_path -through [get_pins {{{INSTANCE}/mmcm/LOCKED}}]
# Each pair's ODDR is in its pad, so routing cannot change this path. The panel's clock is one of the pairs.
set_false_path -from [get_clocks {{bit_clock}}] -to {pairs}
"
    )
}

fn clocks_of(plan: &Plan, mmcm: MmcmSettings) -> Clocks {
    let from_mmcm = Clock::of_serializer(mmcm.bit_clock_mhz(), [None; 2]);
    let mut clocks = Clocks::new(&from_mmcm, mmcm.reference_mhz, mmcm.to_string());
    plan.live().iter().for_each(|live| clocks.add_input(live.source_mode.pixel_clock_mhz()));
    clocks
}

/// Returns the constraints for paths between clock domains.
/// The budgets are the same as `build` uses for other families.
fn crossings(clocks: &Clocks) -> String {
    let mut text = format!(
        "
# The serializer takes each pixel three bit clocks or more after the pixel clock's edge.
set_multicycle_path 3 -setup -end -from [get_clocks {{pixel_clock}}] -to [get_clocks {{bit_clock}}]
set_multicycle_path 2 -hold -end -from [get_clocks {{pixel_clock}}] -to [get_clocks {{bit_clock}}]

# Other paths between clocks end in two-register synchronizers, or carry data that is held still.
set_property ASYNC_REG TRUE [get_cells -hierarchical -filter {{NAME =~ {INSTANCE}/*/dff0/q_reg* || NAME =~ {INSTANCE}/*/dff1/q_reg*}}]
"
    );
    for from in clocks.domains() {
        for to in clocks.domains().filter(|to| *to != Domain::Bit) {
            if let Some(budget_ns) = clocks.budget_ns(from, to) {
                let (from, to) = (from.name(), to.name());
                text += &format!(
                    "set_max_delay -datapath_only -from [get_clocks {{{from}}}] -to [get_clocks {{{to}}}] {budget_ns:.3}\n"
                );
            }
        }
    }
    text
}

/// Returns the constraints for the pointers of the stream's FIFO. The constraints name registers rather than clocks,
/// because the user supplies the stream's clock, and may even use the pixel clock.
fn stream_crossings() -> String {
    let mut text = "\n# The stream's queue passes its two pointers by handshakes, whatever clock is on s_axis_aclk.\n".to_owned();
    for pointer in ["write_to_read", "read_to_write"] {
        let registers = |side| {
            format!(
                "[get_cells -hierarchical -filter {{IS_SEQUENTIAL && NAME =~ {INSTANCE}/core/stream/queue/{pointer}/{side}/*}}]"
            )
        };
        for (from, to) in [("sender", "recv"), ("recv", "sender")] {
            text += &format!(
                "set_max_delay -datapath_only -from {} -to {} {HANDSHAKE_NS:.3}\n",
                registers(from),
                registers(to)
            );
        }
    }
    text
}
