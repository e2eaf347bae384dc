//! What `sim` and `build` share: the output folder, the simulation and the reports.

use std::path::{Path, PathBuf};

use paneldrive_boards::{Board, Fit, OutputFolder};
use paneldrive_hdl::Pattern;
use paneldrive_sim::{Engine, Page, Report, VirtualPanel, Waveform, expected_picture};
use paneldrive_spec::{Panel, Plan, Text};
use serde_json::{Value, json};

use crate::arguments::PictureArguments;
use crate::failure::{Failure, Status};
use crate::output::{Output, tell};
use crate::progress;
use crate::tables::{fit_tables, plan_summary};

const REPORT_FORMAT: u32 = 1;
const FRAME: &str = "frame.png";
const WAVEFORM: &str = "pins.vcd";
const REPORT_JSON: &str = "report.json";
const REPORT_HTML: &str = "report.html";

pub fn default_folder(panel: &Panel, suffix: &str) -> PathBuf {
    Path::new("out").join(format!("{}-{suffix}", panel.short_name()))
}

/// Runs `work` in the folder at `path`, and tells the user of any file of theirs that it renamed.
pub fn in_folder(
    path: &Path,
    work: impl FnOnce(&mut OutputFolder) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut folder = OutputFolder::open(path)?;
    let result = work(&mut folder);
    for kept in folder.kept() {
        tell(&format!(
            "note: a file that paneldrive did not write was in the way; it is now {}",
            kept.display()
        ));
    }
    result
}

pub fn say_written(output: &mut Output, folder: &OutputFolder, names: &str) {
    output.line(format_args!(
        "\nWrote {names} in {}",
        Text::new(folder.path().display().to_string())
    ));
}

/// One run's findings so far.
pub struct Results<'a> {
    plan: &'a Plan,
    board: Option<&'a Board>,
    pattern: Pattern,
    summary: Vec<String>,
    report: Option<Report>,
    pub fit: Option<Fit>,
}

impl<'a> Results<'a> {
    /// Prints the plan, and removes an earlier run's results so that none is taken for this run's.
    pub fn begin(
        plan: &'a Plan,
        board: Option<&'a Board>,
        pattern: Pattern,
        folder: &mut OutputFolder,
        output: &mut Output,
    ) -> Result<Self, Failure> {
        for name in [FRAME, WAVEFORM, REPORT_JSON, REPORT_HTML] {
            folder.remove_own(name)?;
        }
        let mut summary = plan_summary(plan, board)?;
        summary.push(format!("Pattern: {pattern}"));
        output.line(plan.panel().name());
        summary.iter().for_each(|line| output.line(line));
        Ok(Self { plan, board, pattern, summary, report: None, fit: None })
    }

    /// Fails if a row does.
    pub fn simulate(
        &mut self,
        picture: &PictureArguments,
        folder: &mut OutputFolder,
        output: &mut Output,
    ) -> Result<(), Failure> {
        let (panel, mode) = (self.plan.panel(), self.plan.mode());
        let mut screen = VirtualPanel::new(panel);
        screen.expect(expected_picture(self.pattern, panel));
        let mut sinks = (screen, Waveform::new(mode));
        Engine::new(self.plan, self.pattern.source(mode))?
            .power_cycle(&mut sinks, progress::bar("simulating"));
        let (screen, waveform) = sinks;
        let report = self.report.insert(screen.finish());

        output.section(&report.table());
        output.notes(report.notes());
        if let Some(frame) = report.picture() {
            folder.write(FRAME, &frame.to_png())?;
        }
        if picture.vcd {
            folder.write(WAVEFORM, &waveform.to_vcd())?;
        }
        let failed: Vec<&str> = report
            .checks()
            .iter()
            .filter(|check| !check.passed)
            .map(|check| check.row.name)
            .collect();
        if failed.is_empty() {
            return Ok(());
        }
        let page = folder.path().join(REPORT_HTML);
        Err(Failure::new(
            Status::Violation,
            format!(
                "the simulation failed on {}\n  the measurements are in {}",
                failed.join(", "),
                page.display()
            ),
        ))
    }

    /// Writes both reports, whatever the `outcome`, and then returns it.
    pub fn report<T>(
        &self,
        outcome: Result<T, Failure>,
        folder: &mut OutputFolder,
        output: &mut Output,
    ) -> Result<T, Failure> {
        let failure = outcome.as_ref().err().map(|failure| failure.message.as_str());
        let mut page = Page::new(self.plan.panel(), self.report.as_ref());
        self.summary.iter().for_each(|line| page.add_summary(line.clone()));
        if let Some(cause) = failure {
            page.set_failure(format!("Failed: {cause}"));
        }
        for (title, table) in self.fit.iter().flat_map(fit_tables) {
            output.section(&table);
            page.add_table(title, table);
        }
        let value = self.to_json(failure);
        let written = folder
            .write(REPORT_JSON, format!("{value:#}\n").as_bytes())
            .and_then(|_| folder.write(REPORT_HTML, page.to_html().as_bytes()));
        output.set_json(value);
        let result = outcome?;
        written?;
        Ok(result)
    }

    fn to_json(&self, failure: Option<&str>) -> Value {
        let mut value = json!({
            "format": REPORT_FORMAT,
            "passed": null,
            "panel": self.plan.panel().name(),
            "board": self.board.map(Board::name),
            "pattern": self.pattern.to_string(),
            "mode": self.plan.mode(),
            "notes": self.plan.notes(),
            "simulated": self.report.is_some(),
            "checks": [],
        });
        for part in [json!(self.report), json!(self.fit)] {
            for (key, field) in part.as_object().into_iter().flatten() {
                value[key] = field.clone();
            }
        }
        value["passed"] = json!(failure.is_none());
        if let Some(cause) = failure {
            value["error"] = json!(cause);
        }
        value
    }
}
