//! Computes the timing at an external memory's pins. nextpnr has no delays for the pads, so they are assumed equal.

use super::fit::MemoryWindow;
use super::paths::Worst;
use super::sdf::{Delay, Graph, Pin};
use crate::board::pins::MEMORY_PREFIX;
use crate::build::clocks::{SHORTER_PHASE, round_down};

/// Our own limit on both setup and hold time, for either memory. An SDRAM's data sheet asks for 1.5 and 1 ns.
const LEAST_NS: f64 = 2.0;
/// How long an SDRAM's outputs are invalid in each clock: tAC less tOH. We take the same for the PSRAM.
const INVALID_NS: f64 = 3.5;
/// The clock dividers. All delays here are measured from a divider's output.
const DIVIDERS: [&str; 2] = ["CLKDIV", "CLKDIVF"];

/// `reading` is the worst path from the data lines to a register. Returns `None` if the graph lacks the memory's pads.
pub fn of(graph: &Graph<'_>, reading: &Worst, pixel_clock_mhz: f64) -> Option<MemoryWindow> {
    let arrival_at = |is_wanted: fn(&str) -> bool| {
        let pads = graph.sources.keys().filter(|(cell, port)| {
            *port == "I" && cell.strip_prefix(MEMORY_PREFIX).is_some_and(is_wanted)
        });
        let pads = pads.filter(|pin| {
            graph.kind_at(**pin).ends_with("BUF") || graph.kind_at(**pin).ends_with("_IO")
        });
        pads.filter_map(|pin| arrival(graph, *pin)).reduce(Delay::or)
    };
    let clock = arrival_at(is_clock)?;
    // CS#, RESET# and the output enables change a clock early, and need only meet the budget of any pin.
    let data = arrival_at(|name| {
        !is_clock(name) && !name.starts_with("cs_n") && !name.starts_with("reset")
    })?;

    // The outputs change at the pixel clock's rising edge, and the memory's clock at its falling edge.
    let phase_ns = SHORTER_PHASE * 1e3 / pixel_clock_mhz;
    Some(MemoryWindow {
        setup_ns: round_down(phase_ns + (clock.min_ps - data.max_ps) / 1e3),
        hold_ns: round_down(phase_ns + (data.min_ps - clock.max_ps) / 1e3),
        least_ns: LEAST_NS,
        read_ns: ((reading.setup_ps + reading.hold_ps) / 10.0).ceil() / 100.0,
        // The data's valid time minus the longer gap between two read phases. Within this, some phase always works.
        read_budget_ns: round_down(phase_ns - INVALID_NS),
    })
}

fn is_clock(signal: &str) -> bool {
    signal.starts_with("clk") || (signal.starts_with("ck") && !signal.starts_with("cke"))
}

/// The delay from the pixel clock's divider to `pin`. `None` for a constant.
fn arrival(graph: &Graph<'_>, pin: Pin<'_>) -> Option<Delay> {
    if DIVIDERS.contains(&graph.kind_at(pin)) {
        return Some(Delay::default());
    }
    let sources = graph.sources.get(&pin)?.iter();
    sources
        .filter_map(|(source, step)| Some(arrival(graph, *source)?.then(*step)))
        .reduce(Delay::or)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SDF: &str = r#"(TIMESCALE 1ps)
        (INTERCONNECT divider/CLKOUT early/CLK (100:100:100))
        (INTERCONNECT divider/CLKOUT memory_clk_buffer/I (1000:1000:1000))
        (INTERCONNECT early/Q memory_a_buffer/I (400:400:400))
        (INTERCONNECT early/Q memory_cke_buffer/I (3000:3000:3000))
        (INTERCONNECT early/Q memory_cs_n_buffer/I (9000:9000:9000))
        (CELLTYPE "CLKDIV")
        (INSTANCE divider)
        (CELLTYPE "DFF")
        (INSTANCE early)
        (IOPATH CLK Q (200:200:200))
        (CELLTYPE "OBUF")
        (INSTANCE memory_clk_buffer)
        (INSTANCE memory_a_buffer)
        (INSTANCE memory_cke_buffer)
        (INSTANCE memory_cs_n_buffer)"#;

    #[test]
    fn the_latest_output_sets_the_setup_time_and_the_earliest_the_hold_time() {
        let reading = Worst { path_ps: 0.0, setup_ps: 2000.0, hold_ps: -500.0 };
        // Its shorter phase is just over 6 ns.
        let window = of(&Graph::of(SDF).unwrap(), &reading, 71.4).unwrap();
        let MemoryWindow { setup_ns, hold_ns, read_ns, read_budget_ns, .. } = window;
        assert_eq!([setup_ns, hold_ns, read_ns, read_budget_ns], [3.7, 5.7, 1.5, 2.5]);
        assert!(window.misses().is_empty());
        let fast = of(&Graph::of(SDF).unwrap(), &reading, 110.0).unwrap();
        assert_eq!(fast.misses().len(), 2);
    }

    #[test]
    fn a_window_on_its_limits_passes_and_a_psrams_clock_and_reset_are_known() {
        let misses = |[setup_ns, hold_ns, read_ns]: [f64; 3]| {
            MemoryWindow { setup_ns, hold_ns, least_ns: 2.0, read_ns, read_budget_ns: 3.0 }
                .misses()
                .len()
        };
        assert_eq!([[2.0, 2.0, 3.0], [1.99, 1.99, 3.01]].map(misses), [0, 3]);
        let reading = Worst { path_ps: 0.0, setup_ps: 0.0, hold_ps: 0.0 };
        let window = |sdf: &str| of(&Graph::of(sdf).unwrap(), &reading, 71.4);
        let psram =
            SDF.replace("_clk_", "_ck_n_").replace("cs_n", "reset_n").replace("OBUF", "TRELLIS_IO");
        assert_eq!((window(&psram), window(&SDF.replace("OBUF", "LUT4"))), (window(SDF), None));
    }
}
