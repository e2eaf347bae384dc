//! The frame buffer in a board's SDRAM or PSRAM.

use std::fs;

use paneldrive::{Board, Panel, Sender};
use paneldrive_boards::{Remote, rate_command};
use paneldrive_hdl::Framebuffer;
use paneldrive_sim::{BenchOptions, Picture};
use serde_json::{Value, json};

use crate::framebuffer::bridge::Bridge;
use crate::framebuffer::{is_on_panel, wrong_pixels};
use crate::served::Served;
use crate::{SMALL_PANEL, Sandbox};

const BOARDS: [(&str, &str); 2] = [("ulx3s-12f", "sdram"), ("tang-nano-9k", "psram")];
/// At this size a page is twice as long as the ring buffer, and the second page starts in the middle of a burst.
const SIZE_PX: (u32, u32) = (318, 13);

/// Returns a panel of [`SIZE_PX`]. Its typical line is too short for either memory, but `h_period` may allow a longer one.
fn wide_panel(h_period: &str) -> String {
    SMALL_PANEL
        .replace("typ = 81", h_period)
        .replace("= 64", "= 318")
        .replace("= 52", "= 19")
        .replace("= 48", "= 13")
}

fn usual_panel() -> String {
    wide_panel("typ = 330, max = 600")
}

/// Returns a sandbox that has [`usual_panel`] in `wide.toml`.
fn sandbox_with_panel() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("wide.toml"), usual_panel()).unwrap();
    sandbox
}

/// Returns a picture of random RGB565 colours, and the same picture as an 18-bit panel shows it.
fn noise(seed: u32) -> [Picture; 2] {
    let sent = Picture::from_fn(SIZE_PX, |x, y| {
        let word = fastrand::Rng::with_seed((seed << 24 | y << 12 | x).into()).u32(..);
        [word % 32 * 33 / 4, (word >> 8) % 64 * 65 / 16, (word >> 16) % 32 * 33 / 4]
            .map(|level| level as u8)
    });
    let shown = Picture::from_fn(SIZE_PX, |x, y| {
        sent.colour_at(x, y).map(|level| level & 0xfc | level >> 6)
    });
    [sent, shown]
}

#[track_caller]
fn assert_memory_and_pixels_passed(report: &Value) {
    let rows = report["checks"].as_array().unwrap().iter();
    let rows =
        Vec::from_iter(rows.filter(|row| row["name"].as_str().unwrap().starts_with("memory_")));
    assert!(rows.len() == 5 && rows.iter().all(|row| row["verdict"] == "pass"), "{rows:#?}");
    assert_eq!(wrong_pixels(report), json!(["pass", 0.0]));
}

#[test]
fn the_built_in_panels_get_full_size_at_16_bits() {
    for panel in Panel::built_in().iter().filter(|panel| panel.link().lvds().is_some()) {
        for (board, kind) in BOARDS {
            let framebuffer = Framebuffer::new(panel, Some(&Board::find(board).unwrap()));
            let (layout, using) = (framebuffer.layout(), framebuffer.memory().unwrap());
            assert_eq!(
                (layout.size_px.into(), layout.pixel_bits, layout.pages),
                (panel.typical_mode().size_px(), 16, 2)
            );
            assert_eq!(
                (json!(using.kind), using.h_blanking_clocks.is_some()),
                (json!(kind), kind == "psram")
            );
        }
    }
}

#[test]
fn a_memory_that_is_too_slow_gives_less_and_says_so() {
    let sandbox = sandbox_with_panel();
    fs::write(sandbox.path("fixed.toml"), wide_panel("typ = 330")).unwrap();
    fs::write(sandbox.path("fast.toml"), wide_panel("typ = 330").replace("65 MHz", "130 MHz"))
        .unwrap();
    sandbox.write_small_panel();
    for (flags, words) in [
        ("wide.toml", ["318x13 in 65536 colours", "in PSRAM", "blanking is at least"]),
        ("fixed.toml", ["318x13 in 256 colours", "in PSRAM", "too slow for full size"]),
        ("fast.toml --links 2", ["159x6 in 65536 colours", "in PSRAM", "too slow for full size"]),
        ("small.toml", ["64x48 in 16 colours", "in block RAM", "PSRAM cannot keep up"]),
    ] {
        let text = sandbox
            .stdout(&format!("sim {flags} --board tang-nano-9k --source framebuffer --out my"));
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        assert!(words.iter().all(|words| text.contains(words)), "{text}");
        assert_eq!(text.contains("An ideal memory stood in"), words[1] == "in PSRAM");
    }

    let line = "sim wide.toml --board tang-nano-9k --source framebuffer --out my";
    let run = sandbox.command(&format!("{line} --h-blanking 20")).assert().code(2);
    let error = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
    let advice = error
        .split_once("give ")
        .and_then(|(_, rest)| rest.split_once(" or more"))
        .expect(&error)
        .0;
    sandbox.json(&format!("{line} {advice}"), 0);
    sandbox.assert_fails(&format!("{line} --v-blanking 2"), 2, &["give --v-blanking 3 or more"]);
    sandbox.assert_fails("serve wide.toml --link board --bad-memory", 2, &["--bad-memory is for"]);
}

#[test]
fn mistakes_in_a_board_files_memory_are_named() {
    let sound = Board::find("ulx3s-12f").unwrap().toml();
    let memory = &sound[sound.find("[memory]").unwrap()..sound.find("# Header pins").unwrap()];
    for (text, words) in [
        (sound.replace("\"sdram\"", "\"ddr3\""), "sdram"),
        (sound.replace("\"P19\", ", ""), "give `ba` a list of 2"),
        (sound.replace("cke =", "enable ="), "has no signal \"enable\""),
        (sound.replace("\"F19\"", "\"L4\""), "L4 is used twice"),
        (sound.replace("\"F19\"", "\"Z99\""), "has no I/O ball \"Z99\""),
        (
            format!("{}\n{memory}", Board::find("alchitry-cu").unwrap().toml()),
            "needs an ECP5 or a Gowin chip",
        ),
    ] {
        let error = Board::from_toml(&text, "mine.toml").unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

fn noise_arrives_through_each_memory(percent: u32) {
    for (board, kind) in BOARDS {
        let sandbox = sandbox_with_panel();
        let [sent, shown] = noise(percent);
        let flags =
            format!("wide.toml --board {board} --source framebuffer --serial-errors {percent}");
        let mut served = Served::new(&sandbox, &flags);
        sandbox.command("send - --port board").write_stdin(sent.to_png()).assert().success();
        served.wait_until(|_| is_on_panel(&sandbox, &shown));
        if percent == 0 {
            let memory = &served.ctl("status")["memory"];
            assert!(
                memory["kind"] == kind
                    && memory["state"] == "passed"
                    && memory["read_phase"].is_u64(),
                "{memory}"
            );
        }
        let end_ms = served.state()["elapsed_ms"].as_f64().map(|ms| ms + 20.0);
        served.wait_until(|served| served.state()["elapsed_ms"].as_f64() > end_ms);
        assert_memory_and_pixels_passed(&served.stop());
    }
}

#[test]
#[ignore = "needs Verilator"]
fn noise_arrives_through_each_memory_pixel_for_pixel() {
    noise_arrives_through_each_memory(0);
}

#[test]
#[ignore = "needs Verilator"]
fn long_noise_arrives_even_if_one_byte_in_a_hundred_is_lost_or_changed() {
    noise_arrives_through_each_memory(1);
}

#[test]
#[ignore = "needs Verilator"]
fn a_failed_memory_shows_on_the_panel_and_in_the_status() {
    let squares = Picture::from_fn(SIZE_PX, |x, _| [if x / 32 % 2 == 0 { 255 } else { 0 }, 0, 0]);
    for (board, kind) in BOARDS {
        let sandbox = sandbox_with_panel();
        fs::write(sandbox.path("any.png"), squares.to_png()).unwrap();
        let mut served = Served::new(
            &sandbox,
            &format!("wide.toml --board {board} --source framebuffer --bad-memory"),
        );
        served.wait_until(|_| is_on_panel(&sandbox, &squares));
        assert_eq!(
            served.ctl("status")["memory"],
            json!({ "kind": kind, "state": "failed", "read_phase": null })
        );
        sandbox.assert_fails("send any.png --port board", 1, &["failed its start-up test"]);
    }
}

#[test]
#[ignore = "needs Verilator"]
fn the_read_phase_follows_the_round_trip() {
    let panel = Panel::from_toml(&usual_panel(), "wide.toml").unwrap();
    for (board, _) in BOARDS {
        let phases = [0.0, 3.0, 6.0, 9.0, 12.0, 15.0, 18.0, 60.0].map(|round_trip_ns| {
            let mut options = BenchOptions::default();
            options.memory.round_trip_ns = round_trip_ns;
            let mut bridge = Bridge::with(&panel, &Board::find(board).unwrap(), &options);
            (0..4).for_each(|_| bridge.step());
            let test =
                Remote::over_serial(&mut bridge, "").unwrap().memory_test().unwrap().unwrap();
            assert_eq!(test.has_failed, test.read_phase.is_none());
            test.read_phase
        });
        let [near @ .., far] = phases;
        assert!(
            near[0].is_some() && near.is_sorted() && near[0] < near[3] && far.is_none(),
            "{phases:?}"
        );
    }
}

#[test]
#[ignore = "needs Verilator"]
fn no_writes_at_the_highest_rate_starve_the_display() {
    let panel = Panel::from_toml(&usual_panel(), "wide.toml").unwrap();
    let [sent, shown] = noise(7);
    for (board, _) in BOARDS {
        let mut bridge = Bridge::new(&panel, &Board::find(board).unwrap());
        bridge.bench.set_power_request(true);
        let mut remote = Remote::over_serial(&mut bridge, "").unwrap();
        Sender::new(None).show_over(&mut remote, &sent.to_png(), &mut |_| {}).unwrap();
        drop(remote);
        bridge.step();
        let shown = shown.clone();
        bridge.bench.expect(move |x, y, _| shown.colour_at(x, y));
        bridge.bench.type_text(&rate_command(3)).unwrap();
        bridge.bench.far_ends().unwrap().set_baud(3_000_000);
        bridge.bench.type_text(&[0xff; 2]).unwrap();

        // Literal words, runs that are far too long, and such runs across the ends of bursts. All lie beyond the pages.
        let loads =
            [vec![0x80ff; 2048], [0xc0ff, 7].repeat(1024), [0x00f8, 0xc087, 7, 0].repeat(512)];
        let bytes = Vec::from_iter(loads.concat().into_iter().flat_map(u16::to_be_bytes));
        Remote::over_serial(&mut bridge, "").unwrap().write_blocks(0x1000, &bytes).unwrap();
        assert_memory_and_pixels_passed(&json!(bridge.bench.finish().report));
    }
}

#[test]
#[ignore = "needs Verilator"]
fn long_a_palette_and_half_size_come_through_the_memory() {
    let sandbox = Sandbox::new();
    let tall = wide_panel("typ = 330").replace("= 19", "= 47").replace("= 13", "= 41");
    fs::write(sandbox.path("fixed.toml"), &tall).unwrap();
    fs::write(sandbox.path("fast.toml"), tall.replace("65 MHz", "130 MHz")).unwrap();
    for flags in ["fixed.toml --board ulx3s-12f", "fast.toml --links 2 --board tang-nano-9k"] {
        let line = format!("sim {flags} --source framebuffer --engine verilator --out my");
        assert_memory_and_pixels_passed(&sandbox.json_with_tools(&line, 0));
    }
}

#[test]
#[ignore = "needs the ECP5 and Gowin tools and Verilator, and takes half an hour"]
fn long_both_panel_sizes_close_timing_and_pass_verify() {
    let sandbox = Sandbox::new();
    for (board, _) in BOARDS {
        for panel in ["b133ew01", "b133xw04"] {
            let line = format!(
                "build {panel} --board {board} --source framebuffer --install-tools --no-sim --out my"
            );
            assert!(sandbox.json_with_tools(&line, 0)["memory_window"].is_object());
            assert_memory_and_pixels_passed(&sandbox.json_with_tools("verify my", 0));
        }
    }
}
