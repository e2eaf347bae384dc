//! The pixel interface of an exported core.

use paneldrive_hdl::{STREAM_LATENCY_CLOCKS, stream_input_module};
use paneldrive_spec::Plan;

use crate::build::top::CorePort;
use crate::build::verilog::Module;

/// The width of the driver's position port, which holds `active`, `frame`, `y` and `x`.
const POSITION_BITS: u32 = 1 + 16 + 12 + 12;

/// The interface through which an exported core receives its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelInput {
    /// The core outputs x and y, and reads that pixel's colour later. The number is the latency in clock cycles.
    Position(usize),
    /// AXI4-Stream video, with a clock of its own.
    Stream,
    /// Parallel video from a source that has its own clock. The plan must be made for live video.
    Rgb,
}

impl PixelInput {
    pub(super) fn latency_clocks(self) -> usize {
        if let Self::Position(clocks) = self { clocks } else { STREAM_LATENCY_CLOCKS }
    }
}

pub fn ports(plan: &Plan, pixels: PixelInput, clock: &str) -> Vec<CorePort> {
    let (input, output, copies) =
        (CorePort::input, CorePort::output, plan.panel().pixels_per_clock());
    let several = if copies > 1 {
        format!(", for {copies} pixels with the leftmost in the low bits")
    } else {
        String::new()
    };
    match pixels {
        PixelInput::Position(latency_clocks) => vec![
            output(
                "active",
                1,
                &format!(
                    "High while `x` and `y` are in the picture; all of these are in the domain of `{clock}`"
                ),
            ),
            output("x", 12, &format!("The column, from 0 at the left, in steps of {copies}")),
            output("y", 12, "The row, from 0 at the top"),
            output("frame", 16, "Frames since video started"),
            input(
                "red",
                8 * copies,
                &format!("The red level, {latency_clocks} clocks after its position{several}"),
            ),
            input("green", 8 * copies, "The green level, timed like `red`"),
            input("blue", 8 * copies, "The blue level, timed like `red`"),
        ],
        // A live source's ports go to a board's pins, so `Link::core_ports` lists those ports instead.
        PixelInput::Rgb => Vec::new(),
        PixelInput::Stream => vec![
            input("s_axis_aclk", 1, "The stream's own clock"),
            input(
                "s_axis_tdata",
                24 * copies,
                &format!("Red in bits 23:16, green in 15:8, blue in 7:0{several}"),
            ),
            input("s_axis_tuser", 1, "High with a frame's first beat"),
            input("s_axis_tlast", 1, "High with a line's last beat"),
            input("s_axis_tvalid", 1, "A beat is offered"),
            output("s_axis_tready", 1, "The queue of 1024 beats has room"),
            output(
                "stream_fault",
                1,
                &format!(
                    "High from a late or misplaced beat until a picture starts in step; in the domain of `{clock}`"
                ),
            ),
        ],
    }
}

/// Adds the wiring for the ports from [`ports`] to `core`. Returns (port, net) for each of the driver's pixel ports.
pub fn add(
    core: &mut Module,
    plan: &Plan,
    input: PixelInput,
    clock: &str,
) -> Vec<(String, String)> {
    if input == PixelInput::Rgb {
        return Vec::new();
    }
    core.wire("asked", POSITION_BITS);
    match input {
        PixelInput::Position(_) => core.assign("{active, frame, y, x}", "asked"),
        _ => {
            core.instance_with("stream", stream_input_module(plan, "paneldrive_stream"), &|port| {
                Some(match port {
                    "stream_clock" => "s_axis_aclk".to_owned(),
                    "clock" => clock.to_owned(),
                    "fault" => "stream_fault".to_owned(),
                    "asked" | "pixels" => port.to_owned(),
                    _ => format!("s_axis_{port}"),
                })
            })
        }
    }
    let swap = u32::from(plan.lvds().is_some_and(|lvds| lvds.are_links_swapped));
    let given = |copy: u32| {
        let column = copy ^ swap;
        let level = |(name, place): (&str, u32)| match input {
            PixelInput::Position(_) => format!("{name}[{} +: 8]", 8 * column),
            _ => format!("pixels[{} +: 8]", 24 * column + place),
        };
        let levels = [("blue", 0), ("green", 8), ("red", 16)].map(level);
        (format!("given${copy}"), format!("{{{}}}", levels.join(", ")))
    };
    let asked = ("asked$0".to_owned(), "asked".to_owned());
    (0..plan.panel().pixels_per_clock()).map(given).chain([asked]).collect()
}
