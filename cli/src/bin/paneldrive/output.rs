//! Printing: text for people, or one JSON value.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use paneldrive::summary::{fit_tables, input_window};
use paneldrive::{Error, ErrorKind, Event};
use paneldrive_sim::Table;
use paneldrive_spec::Text;
use serde_json::{Value, json};

use crate::progress::Display as Progress;

const TEXT_COLUMNS: usize = 100;

/// A command's output. Each command supplies both text and JSON, and `--json` selects the form that is printed.
pub struct Output {
    is_json: bool,
    /// Whether tables in which every row passed are left out.
    is_brief: bool,
    value: Value,
    write_error: Option<io::Error>,
}

impl Output {
    pub fn new(is_json: bool) -> Self {
        Self { is_json, is_brief: false, value: Value::Null, write_error: None }
    }

    /// Sets brief mode, in which the simulation's or the build's tables are printed only if a row fails.
    pub fn set_brief(&mut self, is_brief: bool) {
        self.is_brief = is_brief;
    }

    pub fn line(&mut self, text: impl Display) {
        if !self.is_json {
            self.print(text);
        }
    }

    /// Prints a blank line and a bulleted list, or nothing if there are no notes.
    pub fn notes(&mut self, notes: impl IntoIterator<Item = impl Display>) {
        for (index, note) in notes.into_iter().enumerate() {
            let gap = if index == 0 { "\n" } else { "" };
            self.line(format_args!("{gap}{}", hanging("- ", &note.to_string(), TEXT_COLUMNS)));
        }
    }

    pub fn table(&mut self, table: &Table) {
        let mut text = comfy_table::Table::new();
        text.load_preset(comfy_table::presets::NOTHING)
            .set_header(&table.header)
            .add_rows(&table.rows);
        text.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
        self.line(text.trim_fmt());
    }

    /// Prints a blank line and a table.
    pub fn section(&mut self, table: &Table) {
        self.line("");
        self.table(table);
    }

    pub fn set_json(&mut self, value: Value) {
        self.value = value;
    }

    pub fn add_json(&mut self, key: &str, value: Value) {
        self.value[key] = value;
    }

    /// Returns a listener that prints a job's events. Dropping the listener clears the progress bar.
    pub fn listener(&mut self) -> impl FnMut(Event<'_>) {
        let mut progress = Progress::default();
        move |event| match event {
            Event::Step(name) => progress.show(name, None),
            Event::Progress(name, share) => progress.show(name, Some(share)),
            _ => {
                progress.clear();
                self.print_event(event);
            }
        }
    }

    fn print_event(&mut self, event: Event<'_>) {
        match event {
            Event::Begun(panel, summary) => {
                self.line(panel.name());
                summary.iter().for_each(|line| self.line(line));
            }
            Event::Simulated(report) if self.is_brief && report.passed() => {}
            Event::Simulated(report) => {
                self.section(&report.table());
                self.notes(report.notes());
                if let Some(summary) = report.pass_summary() {
                    self.line(format_args!("\n{}", textwrap::fill(&summary, TEXT_COLUMNS)));
                }
            }
            Event::Reported(outcome) => {
                if let Some(fit) =
                    outcome.fit.as_ref().filter(|fit| !self.is_brief || !fit.passed())
                {
                    fit_tables(fit).iter().for_each(|(_, table)| self.section(table));
                    self.notes(input_window(fit));
                }
                self.set_json(json!(outcome));
            }
            Event::Line(line) => self.line(line),
            Event::Note(note) => tell(note),
            _ => {}
        }
    }

    pub fn finish(mut self, result: Result<(), Error>) -> ExitCode {
        if self.is_json {
            let mut value = std::mem::take(&mut self.value);
            if let Err(failure) = &result {
                value["error"] = json!(failure.to_string());
            }
            self.print(format_args!("{value:#}"));
        }
        // Ignore a broken pipe: the reader, such as `head`, has only stopped early.
        let write_error =
            self.write_error.filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
        let unwritten = write_error.map(|error| {
            Error::new(ErrorKind::OutsideFailure, format!("cannot write the output: {error}"))
        });
        match result.err().or(unwritten) {
            None => ExitCode::SUCCESS,
            Some(failure) => {
                tell(&format!("error: {failure}"));
                ExitCode::from(failure.kind() as u8)
            }
        }
    }

    fn print(&mut self, text: impl Display) {
        if self.write_error.is_none() {
            self.write_error = writeln!(io::stdout(), "{text}").err();
        }
    }
}

/// Wraps `text` to `columns`. The first line starts with `prefix`, and the others are indented by as much.
pub fn hanging(prefix: &str, text: &str, columns: usize) -> String {
    let indent = " ".repeat(prefix.len());
    let options = textwrap::Options::new(columns).initial_indent(prefix).subsequent_indent(&indent);
    textwrap::fill(text, options.word_splitter(textwrap::WordSplitter::NoHyphenation))
}

/// Formats a table cell. `None` becomes an empty cell.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Writes `message` to stderr. Control characters are escaped, because even a file's path can contain them.
pub fn tell(message: &str) {
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", Text::new(line));
    }
}
