//! Plans and place-and-route results as text, for both the terminal and the report page.

use paneldrive_boards::{Board, ClockResult, Fit, MemoryWindow};
use paneldrive_sim::Table;
use paneldrive_spec::{Axis, BoardLimits, Mode, ModeSource, Plan};

use crate::Error;
use crate::source::SourceFiles;

/// Two lines of text that describe a mode and its porches.
pub fn mode_summary(mode: &Mode, source: ModeSource) -> Vec<String> {
    let parts = |axis: Axis| {
        format!(
            "{} + {} + {} + {} = {}",
            axis.active,
            axis.front_porch,
            axis.sync,
            axis.back_porch,
            axis.period()
        )
    };
    vec![
        format!("{mode}, from the {source} mode"),
        format!(
            "Active + front porch + sync + back porch: {} clocks, {} lines",
            parts(mode.horizontal),
            parts(mode.vertical)
        ),
    ]
}

/// Returns the lines of [`mode_summary`] for the plan's mode, then the board's PLL settings and the plan's notes.
///
/// # Errors
/// If the plan was not made for `board`.
pub fn plan_summary(plan: &Plan, board: Option<&Board>) -> Result<Vec<String>, Error> {
    let mut lines = mode_summary(plan.mode(), plan.mode_source());
    if let Some(board) = board {
        lines.push(format!("{}: {}", board.title(), board.describe_pll(plan)?));
    }
    if let Some((live, files)) = plan.live().zip(SourceFiles::of(plan)?) {
        let span = |axis: fn(&Mode) -> Axis| {
            format!("{} to {}", axis(&live.shortest).period(), axis(&live.longest).period())
        };
        let following = if plan.edp().is_some() {
            let [least, most] = [live.longest, live.shortest].map(|mode| mode.pixel_clock_mhz());
            format!("the pixel clock is {least:.2} to {most:.2} MHz")
        } else {
            let (clocks, lines) = (span(|mode| mode.horizontal), span(|mode| mode.vertical));
            format!("a line has {clocks} clocks and a frame {lines} lines")
        };
        lines.extend([
            format!("To follow the source, {following}"),
            format!(
                "The source is to send {} bits, steady at its clock's {} edge: {}",
                live.depth_bits, live.edge, files.modeline
            ),
        ]);
    }
    lines.extend_from_slice(plan.notes());
    Ok(lines)
}

/// Returns a short summary of a build's timing and size, which names the clock with the least margin.
pub fn fit_summary(fit: &Fit) -> String {
    let margin = |clock: &&ClockResult| clock.achieved_mhz / clock.required_mhz;
    let tightest = fit.clocks.iter().min_by(|a, b| margin(a).total_cmp(&margin(b)));
    let tightest = tightest.map_or(String::new(), |clock| {
        let ClockResult { name, achieved_mhz, required_mhz, .. } = clock;
        format!(" The tightest clock is {name}, which reaches {achieved_mhz:.0} MHz and needs {required_mhz:.1}.")
    });
    format!(
        "Timing is {}.{tightest} The design takes {} of {} logic cells.",
        if fit.passed() { "met" } else { "missed" },
        fit.resources.logic_cells,
        fit.resources.logic_cells_available
    )
}

fn memory_window(window: MemoryWindow) -> String {
    format!(
        "By nextpnr, the memory gets {} ns of setup time and {} ns of hold time, and each must be {} ns. Reading it needs {} ns of steady data, of a budget of {} ns",
        window.setup_ns, window.hold_ns, window.least_ns, window.read_ns, window.read_budget_ns
    )
}

/// Returns a sentence about the timing at the pins of a live input or an external memory.
pub fn input_window(fit: &Fit) -> Option<String> {
    let Some(window) = &fit.input_window else { return fit.memory_window.map(memory_window) };
    Some(format!(
        "By nextpnr, the input's pins must be steady from {} ns before the sampling edge to {} ns after it; the limit for each is {} ns",
        window.setup_ns, window.hold_ns, window.budget_ns
    ))
}

/// Returns a build's clock timing, clock domain crossings and size as three tables, each with its title.
pub fn fit_tables(fit: &Fit) -> [(&'static str, Table); 3] {
    let verdict = |passed: bool| if passed { "pass" } else { "FAIL" }.to_owned();
    let clocks = fit.clocks.iter().map(|clock| {
        [
            clock.name.clone(),
            clock.required_mhz.to_string(),
            clock.achieved_mhz.to_string(),
            verdict(clock.passed),
        ]
    });
    let crossings = fit.crossings.iter().map(|path| {
        [
            path.from.clone(),
            path.to.clone(),
            path.delay_ns.to_string(),
            path.budget_ns.map(|ns| ns.to_string()).unwrap_or_default(),
            verdict(path.passed),
        ]
    });
    let cells = [
        "logic cells".to_owned(),
        fit.resources.logic_cells.to_string(),
        fit.resources.logic_cells_available.to_string(),
    ];
    [
        (
            "Clocks, by nextpnr during the build",
            Table::new(["clock", "required MHz", "achieved MHz", "verdict"], clocks),
        ),
        (
            "Paths between clock domains, by nextpnr during the build",
            Table::new(["from", "to", "delay ns", "budget ns", "verdict"], crossings),
        ),
        ("Size", Table::new(["resource", "used", "available"], [cells])),
    ]
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_fit_is_told_by_the_clock_with_the_least_share_to_spare() {
        let clock = |name, required, achieved| json!({ "name": name, "required_mhz": required, "achieved_mhz": achieved, "passed": true });
        let mut fit: Fit = serde_json::from_value(json!({
    "clocks": [clock("slow", 10, 15), clock("fast", 200, 220), clock("easy", 50, 101)],
    "crossings": [{ "from": "slow", "to": "fast", "delay_ns": 3.5, "budget_ns": 4, "passed": true }],
    "memory_window": { "setup_ns": 5, "hold_ns": 4, "least_ns": 3, "read_ns": 1, "read_budget_ns": 2 },
    "resources": { "logic_cells": 900, "logic_cells_available": 7680 },
    "seed": 1,
})).unwrap();
        assert_eq!(
            fit_summary(&fit),
            "Timing is met. The tightest clock is fast, which reaches 220 MHz and needs 200.0. The design takes 900 of 7680 logic cells."
        );
        let figures =
            |fit: &Fit| input_window(fit).unwrap().replace(|c: char| !c.is_ascii_digit(), "");
        assert_eq!(figures(&fit), "54312");
        fit.input_window =
            serde_json::from_value(json!({ "setup_ns": 6, "hold_ns": 7, "budget_ns": 8 })).unwrap();
        assert_eq!(figures(&fit), "678");
        fit.crossings[0].passed = false;
        assert!(fit_summary(&fit).starts_with("Timing is missed."));
        assert_eq!(
            fit_tables(&fit).map(|(_, table)| table.rows[0].join(" ")),
            ["slow 10 15 pass", "slow fast 3.5 4 FAIL", "logic cells 900 7680"]
        );
    }
}
