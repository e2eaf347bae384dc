//! Checks a routed design against its timing constraints.
//! nextpnr's own check is not enough: nextpnr skips paths between clock domains, and assumes 12 MHz for an
//! unconstrained clock.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::fit::{ClockResult, Crossing, Fit, InputWindow, Resources};
use super::memory_window;
use super::paths::{self, Worst};
use super::sdf::Graph;
use crate::build::clocks::{Clocks, Domain, round_down};

/// The relative tolerance when matching a reported constraint to a clock. nextpnr rounds periods to whole picoseconds,
/// so the reported frequency differs slightly from the requested frequency.
const CONSTRAINT_TOLERANCE: f64 = 0.002;

#[derive(Deserialize)]
struct Report {
    fmax: BTreeMap<String, Fmax>,
    utilization: BTreeMap<String, Usage>,
}

#[derive(Deserialize)]
struct Fmax {
    achieved: f64,
    constraint: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u32,
    available: u32,
}

/// Returns the timing and resource results, or an error if nextpnr did not apply every constraint.
pub fn judge(
    report_json: &[u8],
    graph: &Graph<'_>,
    logic_cell: &str,
    clocks: &Clocks,
    seed: u32,
) -> Result<Fit, String> {
    let report: Report = serde_json::from_slice(report_json)
        .map_err(|error| format!("its report cannot be read: {error}"))?;
    let reported_mhz = rates_by_domain(&report, clocks)?;
    let paths = paths::worst(graph, clocks.all[0].domain);

    let result = |domain: Domain| {
        let (reported_mhz, worst) =
            (reported_mhz.get(&domain).zip(paths.get(&(domain, domain))))
                .ok_or_else(|| format!("it did not time the {}", domain.name()))?;
        let required_mhz = clocks.required_mhz(domain);
        let achieved_mhz = round_down(reported_mhz.min(1e6 / worst.setup_ps));
        let hold_slack_ns = round_down(-worst.hold_ps / 1e3);
        Ok(ClockResult {
            name: domain.name().to_owned(),
            required_mhz,
            achieved_mhz,
            hold_slack_ns: Some(hold_slack_ns),
            passed: achieved_mhz >= required_mhz && hold_slack_ns >= 0.0,
        })
    };
    let results = clocks.domains().map(result).collect::<Result<_, String>>()?;

    let between = |from: Domain, to: Domain| {
        let cause = || format!("it gives no path from the {} to the {}", from.name(), to.name());
        paths.get(&(from, to)).ok_or_else(cause)
    };
    if clocks.has_bit_clock() {
        between(Domain::Pixel, Domain::Bit)?;
    }
    let input = clocks.has_input().then(|| between(Domain::Pins, Domain::Input)).transpose()?;
    let input_window = input.map(|worst| {
        let [setup_ns, hold_ns] =
            [worst.setup_ps, worst.hold_ps].map(|ps| (ps.max(0.0) / 10.0).ceil() / 100.0);
        InputWindow { setup_ns, hold_ns, budget_ns: clocks.input_budget_ns() }
    });
    let memory_window = clocks.has_memory.then(|| {
        let reading = between(Domain::Pins, Domain::Pixel)?;
        let window = memory_window::of(graph, reading, clocks.required_mhz(Domain::Pixel));
        window.ok_or("it gives no path to the memory's pads".to_owned())
    });
    let crossings = paths.iter().filter(|((from, to), _)| from != to || *from == Domain::Pins);
    let cells =
        report.utilization.get(logic_cell).ok_or("it does not report the logic cells used")?;
    Ok(Fit {
        clocks: results,
        crossings: crossings.map(|(domains, worst)| crossing(*domains, worst, clocks)).collect(),
        input_window,
        memory_window: memory_window.transpose()?,
        resources: Resources { logic_cells: cells.used, logic_cells_available: cells.available },
        seed,
    })
}

/// Returns each domain's Fmax. Clocks in the report are matched to domains by their constrained frequency, because net
/// names vary between nextpnr versions.
fn rates_by_domain(report: &Report, clocks: &Clocks) -> Result<BTreeMap<Domain, f64>, String> {
    let mut rates_mhz = BTreeMap::new();
    for (net, fmax) in &report.fmax {
        let is_oscillator = net.trim_start_matches("$glbnet$").starts_with("clk");
        let fits = |domain: &Domain| {
            (fmax.constraint / clocks.required_mhz(*domain) - 1.0).abs() < CONSTRAINT_TOLERANCE
                && (*domain == Domain::Oscillator) == is_oscillator
                && !rates_mhz.contains_key(domain)
        };
        let domain = clocks.domains().find(fits);
        let domain = domain.ok_or_else(|| format!("the clock {net} has no constraint"))?;
        rates_mhz.insert(domain, fmax.achieved);
    }
    Ok(rates_mhz)
}

fn crossing((from, to): (Domain, Domain), worst: &Worst, clocks: &Clocks) -> Crossing {
    // Include the clock skew only for paths from the pixel clock to the bit clock. The pixel clock is divided from the
    // bit clock, so its edges arrive later.
    let is_related = (from, to) == (Domain::Pixel, Domain::Bit);
    let delay_ns = (if is_related { worst.setup_ps } else { worst.path_ps } / 10.0).round() / 100.0;
    let budget_ns = clocks.budget_ns(from, to);
    Crossing {
        from: from.name().to_owned(),
        to: to.name().to_owned(),
        delay_ns,
        budget_ns,
        passed: budget_ns.is_some_and(|budget_ns| delay_ns <= budget_ns),
    }
}

#[cfg(test)]
mod tests;
