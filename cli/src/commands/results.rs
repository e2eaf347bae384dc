//! What `sim`, `build` and `verify` share: the virtual panel's findings, and the reports.

use paneldrive_boards::{Board, Fit, OutputFolder};
use paneldrive_hdl::LinkFailure;
use paneldrive_sim::{Mismatch, Page, Quirk, Report, Verdict, VirtualEdpPanel, VirtualPanel};
use paneldrive_spec::{Panel, Plan};
use serde_json::{Value, json};

use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::source::{ColourAt, Source};
use crate::tables::{fit_tables, plan_summary};

pub const WAVEFORM: &str = "pins.vcd";
pub const REPORT_JSON: &str = "report.json";
const REPORT_HTML: &str = "report.html";
pub const FRAME: &str = "frame.png";
const REPORT_FORMAT: u32 = 1;

/// So that none of an earlier run's results is taken for this run's.
pub fn remove_earlier(folder: &mut OutputFolder) -> Result<(), Failure> {
    for name in [FRAME, WAVEFORM, REPORT_JSON, REPORT_HTML] {
        folder.remove_own(name)?;
    }
    Ok(())
}

/// One run's findings so far.
pub struct Results<'a> {
    panel: &'a Panel,
    pub source: &'a Source,
    mismatches: Vec<Mismatch>,
    quirks: Vec<Quirk>,
    link_failure: Option<String>,
    summary: Vec<String>,
    /// The start of `report.json`.
    subject: Value,
    report: Option<Report>,
    pub fit: Option<Fit>,
}

impl<'a> Results<'a> {
    /// Prints what is about to be run. `details` are further keys for `report.json`.
    pub fn begin(
        panel: &'a Panel,
        board: Option<&Board>,
        source: &'a Source,
        mut summary: Vec<String>,
        details: &Value,
        output: &mut Output,
    ) -> Self {
        summary.push(format!("Link: {}", panel.link()));
        summary.push(source.summary.clone());
        output.line(panel.name());
        summary.iter().for_each(|line| output.line(line));
        let mut subject = json!({
            "format": REPORT_FORMAT,
            "passed": false,
            "panel": panel.name(),
            "board": board.map(Board::name),
            "pattern": source.is_pattern().then_some(&source.name),
        "source": if source.is_pattern() { "pattern" } else { &source.name },
            "link": panel.link(),
            "warnings": panel.warnings(),
        });
        merge(&mut subject, details);
        Self {
            panel,
            source,
            mismatches: Vec::new(),
            quirks: Vec::new(),
            link_failure: None,
            summary,
            subject,
            report: None,
            fit: None,
        }
    }

    pub fn of_plan(
        plan: &'a Plan,
        board: Option<&Board>,
        source: &'a Source,
        output: &mut Output,
    ) -> Result<Self, Failure> {
        let details = json!({ "mode": plan.mode(), "notes": plan.notes() });
        Ok(Self::begin(plan.panel(), board, source, plan_summary(plan, board)?, &details, output))
    }

    /// Spoils the virtual panel on purpose.
    pub fn set_faults(
        &mut self,
        mismatches: &[Mismatch],
        quirks: &[Quirk],
        output: &mut Output,
    ) -> Result<(), Failure> {
        let refuse = |message: String| Failure::new(Status::BadInput, message);
        let mut lines =
            Vec::from_iter(quirks.iter().map(|quirk| format!("Quirk, on purpose: {quirk}.")));
        match self.panel.link().lvds() {
            None if !mismatches.is_empty() => {
                return Err(refuse(
                    "--mismatch is for LVDS; an eDP panel takes --quirk".to_owned(),
                ));
            }
            Some(_) if !quirks.is_empty() => {
                return Err(refuse(
                    "--quirk is for eDP; an LVDS panel takes --mismatch".to_owned(),
                ));
            }
            None => {}
            Some(lvds) => {
                for mismatch in mismatches {
                    mismatch
                        .check(&lvds)
                        .map_err(|cause| refuse(format!("--mismatch {mismatch}: {cause}")))?;
                    lines.push(format!(
                        "Mismatch, on purpose: {}. {}",
                        mismatch.cause(),
                        mismatch.fix(&lvds)
                    ));
                }
            }
        }
        lines.iter().for_each(|line| output.line(line));
        self.summary.extend(lines);
        self.subject["mismatches"] = mismatches.iter().map(Mismatch::to_string).collect();
        self.subject["quirks"] = quirks.iter().map(Quirk::to_string).collect();
        (self.mismatches, self.quirks) = (mismatches.to_vec(), quirks.to_vec());
        Ok(())
    }

    pub fn screen(&self) -> VirtualPanel {
        VirtualPanel::mismatched(self.panel, &self.mismatches)
    }

    pub fn edp_screen(&self) -> VirtualEdpPanel {
        VirtualEdpPanel::new(self.panel, &self.quirks)
    }

    /// Hands `expect` the source's colours, if they are known.
    pub fn with_expected(&self, expect: impl FnOnce(ColourAt)) {
        if let Some(colour_at) = self.source.expected(self.panel) {
            expect(colour_at);
        }
    }

    /// Records why the design gave an eDP link up, if it did.
    pub fn set_link_failure(&mut self, failure: Option<LinkFailure>) {
        self.link_failure = failure.map(|failure| {
            format!("the design gave the link up with code {}: {failure}", failure as u8)
        });
        self.summary.extend(self.link_failure.iter().map(|words| format!("Error: {words}")));
        self.subject["link_failure"] = json!(failure.map(|failure| failure as u8));
    }

    /// Prints the rows and writes the picture. Fails if a row does.
    pub fn judge(
        &mut self,
        report: Report,
        folder: &mut OutputFolder,
        output: &mut Output,
    ) -> Result<(), Failure> {
        let report = self.report.insert(report);
        output.section(&report.table());
        output.notes(report.notes());
        if let Some(frame) = report.picture() {
            folder.write(FRAME, &frame.to_png())?;
        }
        let rows = |verdict, words| {
            let names = report.rows_with(verdict);
            (!names.is_empty()).then(|| format!("these rows {words}: {}", names.join(", ")))
        };
        let lines = [rows(Verdict::Fail, "failed"), rows(Verdict::NotSeen, "were never seen")];
        let of_rows = lines.into_iter().flatten().reduce(|both, line| format!("{both}\n  {line}"));
        let Some(cause) = self.link_failure.clone().or(of_rows) else { return Ok(()) };
        let page = folder.path().join(REPORT_HTML);
        Err(Failure::new(
            Status::Violation,
            format!("{cause}\n  the measurements are in {}", page.display()),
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
        let mut page = Page::new(self.panel, self.report.as_ref());
        self.summary.iter().for_each(|line| page.add_summary(line.clone()));
        // The page names failed rows itself.
        if let Some(cause) = failure.filter(|_| self.report.as_ref().is_none_or(Report::passed)) {
            page.set_failure(format!("Error: {cause}"));
        }
        for (title, table) in self.fit.iter().flat_map(fit_tables) {
            output.section(&table);
            page.add_table(title, table);
        }

        let mut value = self.subject.clone();
        for part in [
            json!({ "simulated": self.report.is_some(), "checks": [] }),
            json!(self.report),
            json!(self.fit),
        ] {
            merge(&mut value, &part);
        }
        value["passed"] = json!(failure.is_none());
        if let Some(cause) = failure {
            value["error"] = json!(cause);
        }
        let written = folder
            .write(REPORT_JSON, format!("{value:#}\n").as_bytes())
            .and_then(|_| folder.write(REPORT_HTML, page.to_html().as_bytes()));
        output.set_json(value);
        let result = outcome?;
        written?;
        Ok(result)
    }
}

fn merge(object: &mut Value, more: &Value) {
    for (key, field) in more.as_object().into_iter().flatten() {
        object[key] = field.clone();
    }
}
