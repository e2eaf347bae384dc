//! Running a program to its end and keeping what it printed.

use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};

use paneldrive_spec::Text;

pub struct Run {
    status: ExitStatus,
    /// Both streams, in the order that they were written.
    pub output: Vec<u8>,
}

impl Run {
    pub fn of(command: &mut Command) -> io::Result<Self> {
        let mut file = tempfile::tempfile()?;
        let status = command
            .stdin(Stdio::null())
            .stdout(file.try_clone()?)
            .stderr(file.try_clone()?)
            .status()?;
        let mut output = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut output)?;
        Ok(Self { status, output })
    }

    /// The lines that say something, made safe to print.
    pub fn lines(&self) -> Vec<String> {
        let text = String::from_utf8_lossy(&self.output);
        text.split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .map(|line| Text::new(line).to_string())
            .collect()
    }

    /// The line that best explains a failure, or `None` if the program succeeded.
    pub fn failure(&self) -> Option<String> {
        if self.status.success() {
            return None;
        }
        let lines = self.lines();
        let is_error = |line: &&String| {
            ["ERROR", "Error", "Can't", "unable to"].iter().any(|word| line.contains(word))
        };
        Some(match lines.iter().find(is_error).or(lines.last()) {
            Some(line) => format!("{line} ({})", self.status),
            None => self.status.to_string(),
        })
    }
}
