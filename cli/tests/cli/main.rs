//! The program, as a user runs it.

#[cfg(unix)]
mod advice;
mod board_help;
mod builds;
mod commands;
#[cfg(unix)]
mod datasheets;
mod description_advice;
mod descriptions;
#[cfg(target_os = "linux")]
mod ecp5_boards;
#[cfg(target_os = "linux")]
mod evaluation_board;
mod export;
mod find;
#[cfg(unix)]
mod flashing;
#[cfg(target_os = "linux")]
mod framebuffer;
#[cfg(target_os = "linux")]
mod gowin;
mod lazy_netlists;
#[cfg(target_os = "linux")]
mod live_video;
#[cfg(unix)]
mod lost_work;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod outside_tools;
#[cfg(target_os = "linux")]
mod own_boards;
mod paths;
mod previews;
#[cfg(target_os = "linux")]
mod real_time;
#[cfg(target_os = "linux")]
mod remote;
#[cfg(target_os = "linux")]
mod served;
#[cfg(target_os = "linux")]
mod sources;
#[cfg(target_os = "linux")]
mod tutorial;
#[cfg(target_os = "linux")]
mod wire_check;
mod wiring;
#[cfg(target_os = "linux")]
mod without_root;
#[cfg(target_os = "linux")]
mod xilinx7;

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use serde_json::Value;
use tempfile::TempDir;

const SMALL_PANEL: &str = include_str!("small.toml");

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

    /// With only the sandbox's `bin` on PATH, an empty cache, and no real USB device.
    fn run(&self, line: &str) -> Assert {
        let mut command = self.command(line);
        command
            .env("PATH", self.path("bin"))
            .env("HOME", self.0.path())
            .env("PANELDRIVE_SYSTEM_ROOT", self.0.path())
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

    /// Each phrase must be in what is printed on either stream, however it is spaced and wrapped.
    #[track_caller]
    fn assert_prints(&self, line: &str, status: i32, phrases: &[&str]) -> String {
        let output = self.run(line).code(status).get_output().clone();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        phrases.iter().for_each(|words| assert!(text.contains(words), "no \"{words}\" in {text}"));
        text
    }

    fn read_json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    fn read_picture(&self, name: &str) -> image::RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// Writes `small.toml`, with `from` replaced by `to`.
    fn write_small_panel_with(&self, from: &str, to: &str) {
        assert!(SMALL_PANEL.contains(from));
        fs::write(self.path("small.toml"), SMALL_PANEL.replace(from, to)).unwrap();
    }

    fn write_small_panel(&self) {
        self.write_small_panel_with("", "");
    }

    #[cfg(unix)]
    fn add_python(&self) {
        let mut python = std::process::Command::new("python3");
        let path = python.args(["-c", "import sys; print(sys.executable, end='')"]).output();
        let path = String::from_utf8(path.unwrap().stdout).unwrap();
        fs::create_dir_all(self.path("bin")).unwrap();
        std::os::unix::fs::symlink(path, self.path("bin/python3")).unwrap();
    }

    /// With the real PATH and cache.
    fn json_with_tools(&self, line: &str, status: i32) -> Value {
        let run = self.command(&format!("{line} --json")).assert().code(status);
        serde_json::from_slice(&run.get_output().stdout).unwrap()
    }
}
