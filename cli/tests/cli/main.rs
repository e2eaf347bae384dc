//! The program, as a user runs it.

mod builds;
mod commands;
#[cfg(unix)]
mod outside_tools;

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use paneldrive_spec::Panel;
use serde_json::Value;
use tempfile::TempDir;

/// An empty folder to run in, which is also the user's home.
struct Sandbox(TempDir);

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_paneldrive"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// With only the sandbox's `bin` on PATH, and an empty cache.
    fn run(&self, line: &str) -> Assert {
        let mut command = self.command(line);
        command
            .env("PATH", self.path("bin"))
            .env("HOME", self.0.path())
            .env_remove("XDG_CACHE_HOME")
            .assert()
    }

    fn json(&self, line: &str, status: i32) -> Value {
        serde_json::from_slice(
            &self.run(&format!("{line} --json")).code(status).get_output().stdout,
        )
        .unwrap()
    }

    fn stdout(&self, line: &str) -> String {
        String::from_utf8(self.run(line).success().get_output().stdout.clone()).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, line: &str, status: i32, phrases: &[&str]) {
        let error =
            String::from_utf8(self.run(line).code(status).get_output().stderr.clone()).unwrap();
        assert!(phrases.iter().all(|phrase| error.contains(phrase)), "{error}");
    }

    fn read_json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    /// Writes `small.toml`: B133XW04 V2 with a 64x48 picture and short waits.
    fn write_small_panel(&self) {
        let text = Panel::find("b133xw04").unwrap().toml().to_owned();
        let power = text[text.find("[power]").unwrap()..]
            .replace("min = \"200 ms\"", "min = \"2 ms\", max = \"80 ms\"")
            .replace("min = \"500 ms\"", "min = \"5 ms\", max = \"30 ms\"");
        let head = "format = 1\nname = \"Small\"\nlink = { kind = \"lvds\", mapping = \"jeida-18\" }\n[timing]\n\
            pixel_clock = { typ = \"65 MHz\" }\nh_period.typ = 81\nh_active.typ = 64\nv_period.typ = 52\nv_active.typ = 48\n";
        fs::write(self.path("small.toml"), format!("{head}{power}")).unwrap();
    }
}
