//! The Tang Nano 9K.

use std::fs;

use paneldrive_boards::{Board, OutputFolder};
use paneldrive_spec::Panel;
use paneldrive_tools::{Scratch, Tool, install_builders};
use serde_json::{Value, json};

use crate::Sandbox;
use crate::flashing::assert_says;
use crate::real_time::{assert_passes_in_real_time, failed_rows};

const BOARD: &str = "tang-nano-9k";
/// With reduced blanking.
const FULL_HD: &str =
    r#"Modeline "1920x1080" 138.5 1920 1968 2000 2080 1080 1083 1088 1111 +hsync -vsync"#;

fn board() -> Board {
    Board::find(BOARD).unwrap()
}

fn write_board_with(sandbox: &Sandbox, from: &str, to: &str) {
    assert!(board().toml().contains(from));
    fs::write(sandbox.path("board.toml"), board().toml().replace(from, to)).unwrap();
}

/// Builds in `my`, within two placements and with every hold time kept.
fn build(sandbox: &Sandbox, line: &str) -> Value {
    let line = format!("build {line} --board {BOARD} --install-tools --no-sim --out my");
    let report = sandbox.json_with_tools(&line, 0);
    assert!(report["seed"].as_u64().unwrap() <= 2, "{line}: seed {}", report["seed"]);
    for clock in report["clocks"].as_array().unwrap() {
        assert!(clock["hold_slack_ns"].as_f64().unwrap() >= 0.0, "{line}: {clock}");
    }
    report
}

/// Builds with a nextpnr that runs the shell command `before` first, and leaves its last layout as `layout`.
fn build_through(sandbox: &Sandbox, line: &str, before: &str) -> Value {
    install_builders(&[board().builders(), board().unpackers()].concat(), |_| {}).unwrap();
    let (nextpnr, copy) = (Tool::NextpnrGowin.locate().unwrap(), sandbox.path("layout"));
    let run =
        format!("{} \"$@\" && cp $(ls *.layout | tail -n 1) {}", nextpnr.display(), copy.display());
    sandbox.add_tool("nextpnr-himbaechel-gowin", &format!("{before}; {run}"));
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let line = format!("build {line} --board {BOARD} --no-sim --out my");
    sandbox.command(&line).env("PATH", path).assert().success();
    sandbox.read_json("my/report.json")
}

fn assert_verifies(sandbox: &Sandbox, least_frames: u64) -> Value {
    let report = sandbox.json_with_tools("verify my", 0);
    assert_passes_in_real_time(&report, "bitstream", least_frames);
    report
}

/// Packs `layout` again with a setting of one pad replaced, and records the result as the build's own.
fn assert_pad_is_refused(sandbox: &Sandbox, port: &str, [from, to]: [&str; 2], cause: &str) {
    let mut layout = sandbox.read_json("layout");
    let cell = &mut layout["modules"]["top"]["cells"][format!("{port}_buffer")];
    let settings = cell["attributes"].as_object_mut().unwrap();
    let is_set = settings.remove(from).unwrap();
    settings.insert(to.to_owned(), is_set);
    let scratch = Scratch::with(&[("layout", layout.to_string().as_bytes())]).unwrap();
    let options = "-d GW1N-9C --sspi_as_gpio --mspi_as_gpio -o top.fs layout";
    let run = Tool::GowinPack.run(&Vec::from_iter(options.split(' ')), &scratch).unwrap();
    assert_eq!(run.failure(), None);
    let bitstream = fs::read(scratch.path().join("top.fs")).unwrap();
    OutputFolder::open(&sandbox.path("my")).unwrap().write("top.fs", &bitstream).unwrap();
    assert_says(sandbox.command("verify my").assert(), 2, &["has a wrong pad", cause]);
}

/// The frame of a bitstream, round two rows of nothing.
pub fn hollow_bitstream() -> String {
    let commands = [(0xa5c3, 16), (0x0600_0000_1100_481b_u64, 64), (0x3b80_0002, 32)];
    let rest = [(0, 64); 5].into_iter().chain([(0x0800_0000, 32), (u64::MAX, 64), (0xffff, 16)]);
    let lines = commands.into_iter().chain(rest).map(|(word, bits)| format!("{word:0bits$b}\n"));
    "//CheckSum: 0x0\n".to_owned() + &String::from_iter(lines)
}

#[test]
fn a_pin_that_cannot_do_its_job_is_refused() {
    let sandbox = Sandbox::new();
    for (from, to, cause) in [
        ("d0 = [25, 26]", "d0 = [26, 25]", "its plus leg is 25"),
        ("d0 = [25, 26]", "d0 = [70, 71]", "cannot be a true LVDS output"),
        ("vdd = 77", "vdd = 86", "at 1.8 V"),
        ("vdd = 77", "vdd = 5", "no I/O ball"),
        ("speed_grade = 6", "speed_grade = 7", "only for grade 6"),
    ] {
        write_board_with(&sandbox, from, to);
        sandbox.assert_fails("show b133ew01 --board board.toml", 2, &[cause]);
    }
}

#[test]
fn an_export_pins_the_divider_and_gives_every_clocks_rate() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&format!("export b133ew01 --board {BOARD} --out my"));
    let constraints = fs::read_to_string(sandbox.path("my/top.cst")).unwrap();
    for line in [
        "INS_LOC \"panel.divider\" BOTTOMSIDE[1];",
        "37.0370 [get_ports clk]",
        "4.1152 [get_nets panel.pll_clock]",
        "14.4033 [get_nets panel.pixel_clock]",
        "IO_PORT \"lvds_d0_n\" IO_TYPE=LVDS25 PULL_MODE=NONE;",
        "IO_PORT \"lvds_d0_p\" TRIMUX_PADDT=SIG;",
    ] {
        assert!(constraints.contains(line), "{constraints}");
    }
}

#[test]
fn only_a_gowin_chips_pair_enable_can_be_inverted() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&format!("export b133ew01 --board {BOARD} --invert-pair-enable --out my"));
    let constraints = fs::read_to_string(sandbox.path("my/top.cst")).unwrap();
    assert_eq!(["=INV;", "=SIG;"].map(|end| constraints.matches(end).count()), [8, 0]);
    let line = "export b133ew01 --board ulx3s-12f --invert-pair-enable --out other";
    assert!(
        String::from_utf8_lossy(&sandbox.run(line).failure().get_output().stderr)
            .contains("only for Gowin")
    );
}

#[test]
fn a_warning_that_is_not_listed_fails_the_build_unless_it_is_accepted() {
    let sandbox = Sandbox::new();
    sandbox.add_tool("yosys", "echo 'Warning: wire top.typo is used but has no driver.'");
    ["nextpnr-himbaechel-gowin", "gowin_pack"]
        .iter()
        .for_each(|tool| sandbox.add_tool(tool, "exit 0"));
    let line = format!("build b133ew01 --board {BOARD} --no-sim --no-control --out my");
    sandbox.assert_fails(&line, 3, &["top.typo", "PANELDRIVE_ACCEPT_WARNINGS=1", "yosys.log"]);
    let mut accepting = sandbox.command(&line);
    accepting.env("PATH", sandbox.path("bin")).env("HOME", sandbox.path(""));
    assert_says(
        accepting.env("PANELDRIVE_ACCEPT_WARNINGS", "1").assert(),
        3,
        &["left no top.json"],
    );
}

/// The stand-ins print and exit as openFPGALoader's `gowin.cpp` does.
#[test]
fn flash_goes_by_the_checksum_and_sees_failures_with_exit_status_0() {
    let (sandbox, whole) = (Sandbox::new(), hollow_bitstream());
    let mut folder = OutputFolder::open(&sandbox.path("my")).unwrap();
    let panel = Panel::find("b133ew01").unwrap();
    folder.write_bitstream(whole.as_bytes(), &board(), &panel, "bars").unwrap();
    sandbox.plug_in("JTAG Debugger", 5);
    let flash_with = |output: &str| {
        sandbox.add_tool("openFPGALoader", &format!("echo \"$@\" > arguments; printf '{output}'"));
        sandbox.flash("--no-power-down --json")
    };
    let written = "Write FLASH DONE\\nwriting verification not supported\\n";
    let run = flash_with(&format!("{written}CRC check: Success\\n"));
    let result: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    assert_eq!([&result["checksum_matched"], &result["read_back"]], [true, false]);
    assert!(!assert_says(run, 0, &["on the Tang Nano 9K"]).contains("warning"));
    let arguments = fs::read_to_string(sandbox.path("arguments")).unwrap();
    assert!(arguments.starts_with("-b tangnano9k -f --verify --busdev-num 1:5 /"));

    for failure in [
        "CRC check : FAIL",
        "Write FLASH FAIL",
        "Either GOWIN_VLD or POR should be set, aborting: displayReadReg 00000020",
    ] {
        assert_says(flash_with(failure), 3, &[failure, "keep the panel unplugged"]);
    }
    for (broken, cause) in [
        (&whole[..whole.len() - 30], "cut short"),
        (&whole.repeat(2), "longer than one"),
        (
            &whole.replace("0100100000011011", "0101100000011011"),
            "not a bitstream for the GW1NR-9C",
        ),
        (&whole.replace("\n1111", "\n1x11"), "damaged"),
    ] {
        fs::write(sandbox.path("my/top.fs"), broken).unwrap();
        assert_says(flash_with(written), 2, &[cause]);
    }
}

#[test]
fn a_fast_clock_in_general_routing_fails_the_build() {
    let sandbox = Sandbox::new();
    let clock = |mhz| json!({ "achieved": 200, "constraint": mhz });
    let report = json!({
        "fmax": { "clk_buffered": clock(27.0), "pixel_clock": clock(69.43) },
        "utilization": { "LUT4": { "used": 1, "available": 8640 } },
    });
    let top = json!({
        "cells": { "gearbox": { "type": "OVIDEO", "connections": { "FCLK": [2] } } },
        "netnames": { "fast": { "bits": [2], "attributes": { "ROUTING": "X44Y9/F4;;5;X44Y9/S830;;1" } } },
    });
    let design = json!({ "modules": { "top": top } });
    sandbox.add_tool("yosys", &format!("echo '{design}' > top.json"));
    sandbox.add_tool(
        "nextpnr-himbaechel-gowin",
        &format!(
            "for seed in 1 2 3 4 5 6 7 8; do echo '{design}' > $seed.layout; echo '{report}' > $seed.json; echo '(TIMESCALE 1ps)' > $seed.sdf; done"
        ),
    );
    sandbox.add_tool("gowin_pack", "exit 0");
    sandbox.assert_fails(
        &format!("build b133ew01 --board {BOARD} --no-sim --no-control --out my"),
        3,
        &["the fast clock left its dedicated routing", "nextpnr.log"],
    );
    assert!(!sandbox.path("my/top.fs").exists());
}

#[test]
#[ignore = "needs the build tools and Verilator"]
fn a_bitstream_of_two_links_passes_but_not_with_one_pad_changed() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel_with("typ = 81", "typ = 82");
    let line = "small.toml --links 2 --invert d1 --pattern diagnose --no-control";
    let built = build_through(&sandbox, line, "true");
    let mut crossings = built["crossings"].as_array().unwrap().iter();
    assert!(crossings.any(|path| path["from"] == "pixel_clock" && path["to"] == "pins"));
    assert!(assert_verifies(&sandbox, 100)["notes"].to_string().contains("read from the fuses"));

    // With no setting for the enable, the packer does as it did for the first Tang Nano builds.
    let unset = ["&TRIMUX_PADDT=SIG", "UNUSED"];
    assert_pad_is_refused(&sandbox, "lvds_d0_p", unset, "pin 25 has an inverted enable");
    let pull = ["&PULL_MODE=DOWN", "&PULL_MODE=UP"];
    assert_pad_is_refused(
        &sandbox,
        "vdd_en",
        pull,
        "pin 77 has the pull UP, and vdd_en needs DOWN",
    );
}

#[test]
#[ignore = "needs the build tools and Verilator"]
fn long_verify_fails_on_exchanged_lanes_and_on_another_panel() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    let exchange = "sed -i 's/_d0_/_dx_/; s/_d1_/_d0_/; s/_dx_/_d1_/' top.cst";
    build_through(
        &sandbox,
        "small.toml --mapping vesa-24 --pattern diagnose --no-control",
        exchange,
    );
    let rows_of = |flags: &str| {
        failed_rows(&sandbox.json_with_tools(&format!("verify my {flags}"), 1)).join(" ")
    };
    assert_eq!(rows_of(""), "wrong_pixels");
    // A board whose wires are exchanged too undoes that.
    write_board_with(&sandbox, "d0 = [25, 26]\nd1 = [27, 28]", "d0 = [27, 28]\nd1 = [25, 26]");
    sandbox.json_with_tools("verify my --board board.toml", 0);
    sandbox.write_small_panel_with("typ = 48", "typ = 46");
    assert!(rows_of("--board board.toml --panel small.toml").contains("v_active"));
}

#[test]
#[ignore = "needs the build tools, and takes half an hour"]
fn long_every_panel_and_source_builds_within_two_placements() {
    let sandbox = Sandbox::new();
    let photo = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/images/sunset.jpg");
    fs::copy(photo, sandbox.path("photo.jpg")).unwrap();
    for panel in ["b133ew01", "b141ew04", "b154ew01", "b133xw04"] {
        for source in ["", "--image photo.jpg", "--source terminal", "--source rgb"] {
            println!(
                "{panel} {source}: {}",
                build(&sandbox, &format!("{panel} {source}"))["clocks"]
            );
        }
    }
    fs::write(sandbox.path("wide.txt"), FULL_HD).unwrap();
    println!("{}", build(&sandbox, "wide.txt --links 2 --source terminal")["clocks"]);
}

#[test]
#[ignore = "needs the build tools and Verilator"]
fn long_a_terminal_a_picture_and_the_users_verilog_and_rust_pass() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    let here = env!("CARGO_MANIFEST_DIR");
    fs::copy(format!("{here}/../docs/images/sunset.jpg"), sandbox.path("photo.jpg")).unwrap();
    fs::copy(format!("{here}/examples/rings.v"), sandbox.path("rings.v")).unwrap();
    for source in ["--source terminal", "--image photo.jpg", "--verilog rings.v"] {
        build(&sandbox, &format!("small.toml {source} --no-control"));
        assert_verifies(&sandbox, 100);
    }
    let block = paneldrive::prelude::Pattern::Grid;
    paneldrive::build(sandbox.path("small.toml"), BOARD, &block, sandbox.path("my")).unwrap();
    assert_eq!(sandbox.read_json("my/paneldrive.json")["bitstream"]["source"], "rust");
    assert_verifies(&sandbox, 100);
}

#[test]
#[ignore = "needs the build tools and Verilator, and takes minutes"]
fn long_the_four_lvds_panels_build_alike_twice_and_pass() {
    let sandbox = Sandbox::new();
    for panel in ["b133ew01", "b141ew04", "b154ew01", "b133xw04"] {
        let [first, second] = [(); 2].map(|()| {
            println!("{panel}: {}", build(&sandbox, panel)["clocks"][0]);
            fs::read(sandbox.path("my/top.fs")).unwrap()
        });
        assert!(first == second, "{panel}");
        // Video runs for at least 610 ms at 60 Hz.
        assert_verifies(&sandbox, 36);
    }
}
