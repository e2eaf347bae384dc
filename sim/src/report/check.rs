//! A check: one measured quantity, compared with its limits.

use paneldrive_spec::{Row, units};
use serde::Serialize;

use crate::measure::Spread;

/// The outcome of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// Inside its limits.
    Pass,
    /// Outside its limits.
    Fail,
    /// The event to be measured never happened. This does not count as a pass.
    NotSeen,
    /// For information only: the quantity has no limits, or its limits do not apply to this run.
    Info,
}

impl Verdict {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "FAIL",
            Self::NotSeen => "NOT SEEN",
            Self::Info => "info",
        }
    }
}

/// How the interval that a check measures was simulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Every edge of every clock was simulated.
    EveryCycle,
    /// For some or all of the interval, the video clocks were paused and the power sequencer was clocked once per
    /// microsecond.
    Stepped,
}

impl Method {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::EveryCycle => "every cycle",
            Self::Stepped => "stepped",
        }
    }
}

/// Which form of the design was simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    /// The rust-hdl blocks.
    #[default]
    Rust,
    /// The Verilog generated from the rust-hdl blocks.
    Verilog,
    /// The netlist after synthesis. Used for a chip whose bitstream file cannot be converted back to logic.
    Netlist,
    /// The logic decoded from a bitstream file.
    Bitstream,
}

impl Level {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Rust => "Rust",
            Self::Verilog => "Verilog",
            Self::Netlist => "netlist",
            Self::Bitstream => "bitstream",
        }
    }

    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Rust => {
                "Level Rust: the rust-hdl design, with stand-ins for the PLL and the pads. `paneldrive verify` checks what was built."
            }
            Self::Verilog => {
                "Level Verilog: the generated Verilog in real time, with stand-ins for the PLL and the pads."
            }
            Self::Netlist => {
                "Level netlist: the cells after synthesis, in real time, with our models of the vendor primitives. Of the bitstream, only the PLL's dividers and the pads are checked."
            }
            Self::Bitstream => {
                "Level bitstream: the logic and the pads read back from the bitstream file, in real time, with an ideal PLL and no gate delays."
            }
        }
    }
}

/// Returns the limits for a count of faults: no minimum, and a maximum of zero.
pub(crate) fn none(name: &'static str, unit: &'static str) -> Row {
    Row::new(name, unit, None, Some(0.0))
}

/// The start and end times of the arrow that shows a delay in the power-sequence diagram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Arrow {
    pub from_fs: u64,
    pub to_fs: u64,
}

/// One measured quantity, compared with its limits. Values have six significant digits.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The name, symbol, unit and limits.
    #[serde(flatten)]
    pub row: Row,
    /// Whichever of `lowest` and `highest` is nearer to failing.
    pub measured: Option<f64>,
    /// The least value seen.
    pub lowest: Option<f64>,
    /// The greatest value seen.
    pub highest: Option<f64>,
    /// Whether the verdict is `Pass` or `Info`.
    pub passed: bool,
    /// Whether the check passed, failed or was never exercised.
    pub verdict: Verdict,
    /// How the measured interval was simulated: on every clock edge, or with the video clocks paused.
    pub method: Method,
    /// Which form of the design was simulated.
    pub level: Level,
    /// An explanation of the values, such as where the first error was.
    pub detail: Option<String>,
    #[serde(skip)]
    pub(crate) arrow: Option<Arrow>,
}

impl Check {
    pub(crate) fn new(row: Row, values: Spread) -> Self {
        let ends = values.map(units::round).ends();
        let measured =
            ends.map(|(low, high)| if row.margin(high) < row.margin(low) { high } else { low });
        let verdict = match measured.map(|value| row.margin(value)) {
            None => Verdict::NotSeen,
            Some(None) => Verdict::Info,
            Some(Some(margin)) if margin >= 0.0 => Verdict::Pass,
            Some(Some(_)) => Verdict::Fail,
        };
        let (lowest, highest) = ends.unzip();
        let passed = matches!(verdict, Verdict::Pass | Verdict::Info);
        Self {
            row,
            measured,
            lowest,
            highest,
            passed,
            verdict,
            method: Method::EveryCycle,
            level: Level::default(),
            detail: None,
            arrow: None,
        }
    }

    /// Checks that a `count` of faults is zero. Zero passes only if `is_exercised`, and is otherwise "not seen".
    pub(crate) fn of_faults(
        name: &'static str,
        unit: &'static str,
        count: u64,
        is_exercised: bool,
    ) -> Self {
        let is_known = count > 0 || is_exercised;
        Self::new(none(name, unit), is_known.then_some(count as f64).into_iter().collect())
    }

    pub(crate) fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    pub(crate) fn with_detail(self, detail: Option<String>) -> Self {
        Self { detail, ..self }
    }

    pub(crate) fn with_arrow(self, arrow: Option<Arrow>) -> Self {
        Self { arrow, ..self }
    }

    pub(crate) fn not_applicable(self, reason: &str) -> Self {
        Self { passed: true, verdict: Verdict::Info, detail: Some(reason.to_owned()), ..self }
    }

    pub(crate) fn measured_text(&self) -> String {
        match self.lowest.zip(self.highest) {
            Some((lowest, highest)) => units::span_text(lowest, highest),
            None => "none".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_row_is_put_into_words() {
        let row = Row::new("row", "ms", Some(2.0), None);
        let check = Check::new(row, [1.0, 3.0].into_iter().collect());
        let words = [check.verdict.label(), check.method.label(), check.level.label()];
        assert_eq!(words, ["FAIL", "every cycle", "Rust"]);
        assert_eq!(check.measured_text(), "1 to 3");
        assert!(Level::Bitstream.explanation().contains("an ideal PLL"));
        assert_eq!(check.not_applicable("why").detail.as_deref(), Some("why"));
    }

    #[test]
    fn limits_are_inclusive_to_six_digits_and_the_end_nearer_to_failing_is_measured() {
        for (values, measured, verdict) in [
            ([1.99999, 3.0], 1.99999, Verdict::Fail),
            ([1.999999, 2.9], 2.0, Verdict::Pass),
            ([2.1, 3.0], 3.0, Verdict::Pass),
            ([2.0, 3.00001], 3.00001, Verdict::Fail),
        ] {
            let check =
                Check::new(Row::new("row", "ms", Some(2.0), Some(3.0)), Spread::from_iter(values));
            assert_eq!((check.measured, check.verdict), (Some(measured), verdict));
        }
        let counts = [(0, false), (0, true), (1, false)]
            .map(|(count, is_exercised)| Check::of_faults("row", "", count, is_exercised).verdict);
        assert_eq!(counts, [Verdict::NotSeen, Verdict::Pass, Verdict::Fail]);
    }
}
