//! The report of a simulation: the virtual panel's checks and its picture.

pub mod check;
mod diagram;
pub mod page;

use paneldrive_spec::{Basis, EdpPower, Panel, Row};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::measure::timeline::Timeline;
use crate::panel::frames::Frames;
use crate::picture::Picture;
use check::{Check, Level, Method, Verdict};

/// A table of text, for printing to a terminal or showing in the HTML report.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// The columns' names.
    pub header: Vec<String>,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// Creates a table. Each row has as many cells as the header.
    pub fn new<const N: usize>(
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        Self {
            header: header.map(str::to_owned).into(),
            rows: rows.into_iter().map(Vec::from).collect(),
        }
    }
}

/// The result of every check, and the received picture. It serializes as the body of `report.json`.
#[derive(Clone, Debug)]
pub struct Report {
    panel: Panel,
    checks: Vec<Check>,
    level: Level,
    frames: u64,
    picture: Option<Picture>,
    timeline: Timeline,
    /// A note for each check that was omitted, giving the reason.
    omissions: Vec<&'static str>,
}

impl Report {
    pub(crate) fn new(
        panel: Panel,
        checks: Vec<Check>,
        frames: Frames,
        timeline: Timeline,
    ) -> Self {
        Self {
            panel,
            checks,
            level: Level::default(),
            frames: frames.whole_frames,
            picture: frames.last_picture,
            timeline,
            omissions: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, checks: Vec<Check>) {
        self.checks.extend(checks);
    }

    /// Removes the check named `row`, which this run cannot test, and adds `reason` to the notes.
    pub(crate) fn omit(&mut self, row: &str, reason: &'static str) {
        self.checks.retain(|check| check.row.name != row);
        self.omissions.push(reason);
    }

    /// Records which form of the design was simulated, because the virtual panel cannot tell.
    /// The default is [`Level::Rust`].
    pub fn at_level(mut self, level: Level) -> Self {
        self.level = level;
        self.checks.iter_mut().for_each(|check| check.level = level);
        self
    }

    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(|check| check.passed)
    }

    /// Returns the names of the checks that have `verdict`.
    pub fn rows_with(&self, verdict: Verdict) -> Vec<&'static str> {
        let checks = self.checks.iter().filter(|check| check.verdict == verdict);
        checks.map(|check| check.row.name).collect()
    }

    /// Returns the names of the checks and supply ramps whose limits are assumed rather than from the datasheet.
    /// A pass against an assumed limit may not hold for the real panel.
    pub fn assumed_rows(&self) -> Vec<&'static str> {
        let ramps = self.panel.power().ramp_rows();
        let judged = self.checks.iter().filter(|check| check.verdict != Verdict::Info);
        let rows = judged.map(|check| &check.row).chain(&ramps);
        rows.filter(|row| matches!(row.basis, Basis::Assumed(_))).map(|row| row.name).collect()
    }

    /// Returns a summary if every check passed, or else `None`.
    /// The summary names any [assumed limits](Self::assumed_rows).
    pub fn pass_summary(&self) -> Option<String> {
        let scope = format!("all {} rows, at the {} level", self.checks.len(), self.level.label());
        self.passed().then(|| match self.assumed_rows().join(", ").as_str() {
            "" => format!("Passed in simulation: {scope}."),
            names => format!(
                "Passed in simulation, but against assumed limits. The run passed {scope}. The real panel may differ \
                 in these rows, which do not come from its datasheet: {names}."
            ),
        })
    }

    /// Returns all the checks.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Returns the check called `name`.
    pub fn check(&self, name: &str) -> Option<&Check> {
        self.checks.iter().find(|check| check.row.name == name)
    }

    /// How many whole frames were received.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Returns the last whole frame, or the last partial frame if no whole frame was received.
    pub fn picture(&self) -> Option<&Picture> {
        self.picture.as_ref()
    }

    /// Returns the checks as a text table, followed by rows for the supply ramps.
    /// A ramp has no verdict: it depends on the user's load switch, so the checks take the ramp's limits as given.
    pub fn table(&self) -> Table {
        let cells = |row: &Row, measured: String, verdict: &str, method: &str| {
            let limit =
                |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
            let symbol = row.symbol.as_ref().map(ToString::to_string).unwrap_or_default();
            let name = format!("{}{}", row.name, row.basis.tag());
            [
                symbol,
                name,
                limit(row.min),
                measured,
                limit(row.max),
                row.unit.into(),
                verdict.into(),
                method.into(),
            ]
        };
        let checks = self.checks.iter().map(|check| {
            cells(
                &check.row,
                check.measured_text(),
                check.verdict.label(),
                &format!("{}, {}", self.level.label(), check.method.label()),
            )
        });
        let ramps = self.panel.power().ramp_rows();
        let ramps =
            ramps.iter().map(|row| cells(row, "both ends".to_owned(), "given", "load switch"));
        let of_panel =
            self.panel.power().edp.as_ref().map(EdpPower::panel_rows).unwrap_or_default();
        let of_panel = of_panel.iter().map(|row| cells(row, String::new(), "given", "the panel"));
        Table::new(
            ["symbol", "row", "min", "measured", "max", "unit", "verdict", "level, method"],
            checks.chain(ramps).chain(of_panel),
        )
    }

    /// Returns notes that explain the [table](Self::table): its "level, method" column, failed rows and assumed limits.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = vec![self.level.explanation().to_owned()];
        notes.extend(self.omissions.iter().map(ToString::to_string));
        if self.checks.iter().any(|check| check.method == Method::Stepped) {
            notes.push(
                "Stepped rows span a long wait. The sequencer counted out its real delay, one clock to each \
                 microsecond, while video stood still."
                    .to_owned(),
            );
        }
        notes.push("Your load switches set the supplies' ramps. A delay that follows a ramp is checked for both the fastest and the slowest legal ramp.".to_owned());
        for check in self.checks.iter().filter(|check| !check.passed) {
            notes.extend(
                check.detail.as_ref().map(|detail| format!("{}: {detail}.", check.row.name)),
            );
        }
        let ramps = self.panel.power().ramp_rows();
        notes.extend(Row::basis_notes(self.checks.iter().map(|check| &check.row).chain(&ramps)));
        notes
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut report = serializer.serialize_struct("Report", 6)?;
        report.serialize_field("passed", &self.passed())?;
        report.serialize_field("assumed_rows", &self.assumed_rows())?;
        report.serialize_field("level", &self.level)?;
        report.serialize_field("frames", &self.frames)?;
        report.serialize_field("checks", &self.checks)?;
        report.serialize_field("ramps", &self.panel.power().ramp_rows())?;
        report.end()
    }
}
