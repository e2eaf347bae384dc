//! `--source rgb`, in every command that takes it.

use std::fs;

use serde_json::{Value, json};

use crate::Sandbox;
use crate::real_time::failed_rows;
use crate::served::Served;

const LIVE_ROWS: [&str; 6] =
    ["wrong_pixels", "lost_frames", "frame_variation", "lock_time", "latency", "ring_margin"];

fn row<'a>(report: &'a Value, name: &str) -> &'a Value {
    let mut checks = report["checks"].as_array().unwrap().iter();
    checks.find(|check| check["name"] == name).unwrap_or_else(|| panic!("no row {name}"))
}

#[track_caller]
fn assert_live(report: &Value) {
    assert_eq!((&report["passed"], &report["source"]), (&json!(true), &json!("rgb")));
    LIVE_ROWS
        .into_iter()
        .for_each(|name| assert_eq!(row(report, name)["verdict"], "pass", "{name}"));
}

/// Red on the left and yellow on the right, so that no blue wire ever changes.
fn write_feed(sandbox: &Sandbox) {
    let picture =
        image::RgbImage::from_fn(64, 48, |x, _| image::Rgb([255, if x < 32 { 0 } else { 255 }, 0]));
    picture.save(sandbox.path("feed.png")).unwrap();
}

fn small_sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    write_feed(&sandbox);
    sandbox
}

#[test]
fn a_fed_picture_comes_out_of_the_simulation() {
    let sandbox = small_sandbox();
    let line = "sim small.toml --source rgb --feed feed.png --source-offset -0.5 --sample-edge rising --out sim";
    assert_live(&sandbox.json(line, 0));
    assert_eq!(sandbox.read_picture("sim/frame.png"), sandbox.read_picture("feed.png"));
}

#[test]
fn the_files_for_the_source_read_back_as_the_mode_that_was_asked_for() {
    let sandbox = Sandbox::new();
    for panel in ["b133ew01", "b133xw04"] {
        let printed =
            sandbox.stdout(&format!("export {panel} --board alchitry-cu --input rgb --out core"));
        let modeline = &printed[printed.find("Modeline").unwrap()..];
        fs::write(sandbox.path("modeline.txt"), modeline.lines().next().unwrap()).unwrap();
        let [asked, config, edid] = ["modeline.txt", "core/config.txt", "core/edid.bin"]
            .map(|name| sandbox.json(&format!("show {name}"), 0)["mode"].clone());
        assert_eq!((&config, &edid), (&asked, &asked));
        assert!(fs::read_to_string(sandbox.path("core/ports.md")).unwrap().contains("`source_de`"));
    }
    sandbox.stdout("export b133ew01 --out core");
    assert!(!sandbox.path("core/config.txt").exists() && !sandbox.path("core/edid.bin").exists());
}

#[test]
fn the_wiring_has_the_pis_pins() {
    let sandbox = Sandbox::new();
    let inputs = |flags: &str| {
        let wiring = sandbox.json(&format!("wiring b133xw04 --board alchitry-cu {flags}"), 0);
        let wires = wiring["inputs"].as_array().unwrap().iter();
        wires.filter(|wire| !wire["ball"].is_null()).count()
    };
    assert_eq!(
        [inputs(""), inputs("--source rgb"), inputs("--source rgb --mapping vesa-24")],
        [0, 22, 28]
    );
}

#[test]
fn what_cannot_take_live_video_is_refused_with_the_reason() {
    let sandbox = small_sandbox();
    fs::write(sandbox.path("hx1k.toml"), include_str!("boards/hx1k.toml")).unwrap();
    for (line, status, words) in [
        ("build 1920x1080@60 --board alchitry-cu --source rgb", 1, "--scale 2 works"),
        ("build small.toml --board tang-nano-9k --source rgb --input-bits 24", 2, "18 or 16 or 15"),
        ("sim small.toml --scale 2", 2, "for live video"),
        ("wiring small.toml --board alchitry-cu --input-bits 16", 2, "give --source rgb"),
        ("build b133ew01 --board hx1k.toml --source rgb", 1, "[video_in]"),
        ("sim small.toml --feed feed.png", 2, "give --source rgb"),
        ("sim small.toml --source terminal --sample-edge rising", 2, "give --source rgb"),
        ("sim small.toml --source rgb --text feed.png", 2, "--text is for --source terminal"),
        ("sim small.toml --source rgb --feed small.toml", 2, "small.toml"),
        ("sim small.toml --source rgb --source-offset 50", 2, "from -20 to 20"),
        ("sim small.toml --source rgb --source-offset nan", 2, "give a number"),
        ("preview small.toml --source rgb", 2, "paneldrive sim --source rgb"),
        ("export small.toml --sample-edge rising", 2, "--input rgb"),
        ("export small.toml --input rgb --latency 2", 2, "--input xy"),
    ] {
        sandbox.assert_fails(line, status, &[words]);
    }
}

#[test]
#[ignore = "needs Verilator"]
fn a_served_board_reports_its_input_and_still_takes_commands() {
    let sandbox = small_sandbox();
    let mut served =
        Served::new(&sandbox, "small.toml --source rgb --feed feed.png --source-offset 0.4");
    served.wait_until(|served| served.has_colour(40, 9, [255, 255, 0]));
    let input = served.ctl("status")["input"].clone();
    let blues = Vec::from_iter((0..6).map(|bit| format!("blue[{bit}]")));
    assert_eq!(
        ["state", "h_active", "v_active", "never_changed", "has_syncs"].map(|key| &input[key]),
        [&json!("live"), &json!(64), &json!(48), &json!(blues), &json!(true)]
    );
    // 0.4 % above 802.5 kHz, in steps of 0.3 %.
    assert!((805.0..808.0).contains(&input["line_rate_khz"].as_f64().unwrap()), "{input}");
    served.ctl("pattern blue");
    served.wait_until(|served| served.has_colour(40, 9, [0, 0, 255]));
    served.ctl("pattern source");
    served.ctl("brightness 30");
    served.wait_until(|served| served.has_colour(40, 9, [255, 255, 0]));
    served.wait_until(|served| served.state()["pwm_duty_percent"] == 30.0);
    assert_live(&served.stop());
}

#[test]
#[ignore = "needs Verilator"]
fn a_served_board_with_a_wrong_source_says_so_and_goes_into_standby() {
    let sandbox = small_sandbox();
    let mut served = Served::new(&sandbox, "small.toml --source rgb --source-offset 3");
    served.wait_until(|served| served.has_colour(0, 0, [130, 97, 0]));
    // state.json may still be from before the panel came on, so the board is asked first.
    served.wait_until(|served| served.ctl("status")["state"] == "off");
    served.wait_until(|served| served.state()["vdd_en"] == false);
    let input = &served.ctl("status")["input"];
    assert_eq!([&input["state"], &input["standby"]], [&json!("wrong rate"), &json!(true)]);
    served.ctl("power on");
    served.wait_until(|served| served.state()["vdd_en"] == true);
    assert_eq!(row(&served.stop(), "wrong_notices")["verdict"], "pass");
}

/// Returns the report of `verify`, which has the build's timing and size.
fn built_and_verified(sandbox: &Sandbox, panel: &str, board: &str, flags: &str) -> Value {
    let line =
        format!("build {panel} --board {board} --source rgb --no-sim --install-tools --out built");
    let built = sandbox.json_with_tools(&line, 0);
    assert!(built["modeline"].as_str().unwrap().starts_with("Modeline"));
    assert!(sandbox.path("built/edid.bin").exists());
    let report = sandbox.json_with_tools(&format!("verify built {flags}"), 0);
    assert_live(&report);
    let mut clocks = report["clocks"].as_array().unwrap().iter();
    assert!(clocks.any(|clock| clock["name"] == "input_clock"));
    let window = &report["input_window"];
    assert!(window["setup_ns"].as_f64().unwrap() + window["hold_ns"].as_f64().unwrap() > 0.0);
    let figures =
        ["lock_time", "latency", "ring_margin"].map(|name| &row(&report, name)["measured"]);
    println!(
        "{panel} on {board}: {} {window} {} {figures:?}",
        report["resources"], report["clocks"]
    );
    report
}

#[test]
#[ignore = "needs the build tools and Verilator"]
fn a_cus_bitstream_follows_the_source_that_its_config_txt_describes() {
    let sandbox = small_sandbox();
    let report =
        built_and_verified(&sandbox, "small.toml", "alchitry-cu-v2", "--source-fault unplug");
    assert_eq!(row(&report, "wrong_notices")["verdict"], "pass");

    fs::remove_file(sandbox.path("built/config.txt")).unwrap();
    let error = sandbox.json_with_tools("verify built", 2)["error"].to_string();
    assert!(error.contains("config.txt") && error.contains("build` again"), "{error}");
}

#[test]
#[ignore = "needs the build tools and Verilator"]
fn long_a_bitstream_fails_if_its_source_changes_on_the_edge_that_it_reads() {
    let sandbox = small_sandbox();
    let line = "build small.toml --board alchitry-cu --source rgb --no-sim --out built";
    sandbox.json_with_tools(line, 0);
    let config = fs::read_to_string(sandbox.path("built/config.txt")).unwrap();
    fs::write(sandbox.path("built/config.txt"), config + "dtparam=pixclk-invert\n").unwrap();
    assert!(failed_rows(&sandbox.json_with_tools("verify built", 1)).contains(&"lock_time"));
}

#[test]
#[ignore = "needs the build tools and Verilator, and takes minutes"]
fn long_the_other_boards_take_live_video() {
    for (panel, board) in [
        ("small.toml --mapping vesa-24", "ecp5-evn"),
        ("small.toml --sample-edge rising", "ulx3s-12f"),
    ] {
        built_and_verified(&small_sandbox(), panel, board, "--source-offset 0.5");
    }
}

#[test]
#[ignore = "needs the build tools and Verilator, and takes minutes"]
fn long_both_sizes_close_timing_and_pass_on_the_cu() {
    for (panel, offset) in [("b133ew01", 0.5), ("b133xw04", -0.5)] {
        let flags = format!("--source-offset {offset}");
        let report = built_and_verified(&Sandbox::new(), panel, "alchitry-cu", &flags);
        assert!(report["resources"]["logic_cells"].as_u64().unwrap() <= 2000);
    }
}

#[test]
#[ignore = "needs the build tools and Verilator, and takes minutes"]
fn long_both_sizes_close_timing_and_pass_on_the_tang_nano() {
    for (panel, offset) in [("b133ew01", -0.5), ("b133xw04", 0.5)] {
        built_and_verified(
            &Sandbox::new(),
            panel,
            "tang-nano-9k",
            &format!("--source-offset {offset}"),
        );
    }
}

#[test]
fn show_says_what_kind_of_monitor_each_board_makes() {
    let sandbox = Sandbox::new();
    let monitor = |panel: &str, board: &str| {
        let shown = sandbox.json(&format!("show {panel} --board {board}"), 0);
        json!([shown["monitors"][0]["size"], shown["monitors"][0]["input_bits"]])
    };
    assert_eq!(monitor("b133han04", "ecp5-evn"), json!(["full", 18]));
    assert_eq!(monitor("1600x900@60", "tang-nano-9k"), json!(["full", 15]));
    assert_eq!(monitor("1920x1080@60", "alchitry-cu"), json!(["half", 18]));
    assert_eq!(monitor("1600x900@60", "tang-nano-9k-carrier --links 1"), json!(["full", 18]));
    let words = |line: &str| Vec::from_iter(sandbox.stdout(line).split_whitespace()).join(" ");
    assert!(words("show 1600x900@60").contains("which loose wires are unlikely to carry"));
    assert!(!words("show b133ew01").contains("loose wires"));
    fs::write(sandbox.path("hx1k.toml"), include_str!("boards/hx1k.toml")).unwrap();
    assert!(words("show b133ew01 --board hx1k.toml").contains("Patterns only"));
}

#[test]
fn two_links_on_the_tang_nano_have_fifteen_wires_and_no_edid_bus() {
    let wiring = Sandbox::new().json("wiring 1600x900@60 --board tang-nano-9k --source rgb", 0);
    let inputs = wiring["inputs"].as_array().unwrap();
    let wire = |signal: &str| {
        let wire = inputs.iter().find(|wire| wire["signal"] == signal).unwrap();
        json!([wire["pi_gpio"], wire["dvi_output"], wire["to"]])
    };
    assert_eq!(inputs.len(), 15 + 3);
    assert_eq!(wire("rgb_red[0]"), json!([21, "R3", "pin 80"]));
    assert_eq!(wire("rgb_blue[4]"), json!([9, "B7", "pin 86"]));
    assert!(!wiring["connections"].to_string().contains("ddc"));
}

#[test]
#[ignore = "needs the build tools and Verilator, and takes minutes"]
fn long_wide_panels_close_timing_and_pass() {
    for (panel, board, offset) in [
        ("1600x900@60", "alchitry-cu", -0.5),
        ("1920x1080@60", "ecp5-evn", 0.5),
        ("1920x1080@60 --scale 2", "tang-nano-9k", 0.0),
        ("b133han04", "ecp5-evn", 0.5),
    ] {
        built_and_verified(&Sandbox::new(), panel, board, &format!("--source-offset {offset}"));
    }
}

#[test]
#[ignore = "needs the build tools and ../shared, and takes half an hour"]
fn long_twenty_real_panels_build_as_full_size_monitors() {
    let table = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/edid/corpus.tsv");
    let table = fs::read_to_string(table).unwrap();
    let mut edids = Vec::from_iter(table.lines().skip(1).filter_map(|row| row.rsplit('\t').next()));
    let (mut rng, sandbox) = (fastrand::Rng::with_seed(24), Sandbox::new());
    rng.shuffle(&mut edids);
    let plans = edids.into_iter().filter_map(|edid| {
        fs::write(sandbox.path("edid.txt"), edid).unwrap();
        let shown = sandbox.command("show edid.txt --json").output().unwrap();
        let shown: Value = serde_json::from_slice(&shown.stdout).ok()?;
        let full = shown["monitors"].as_array()?.iter().filter(|monitor| monitor["size"] == "full");
        Some((rng.choice(Vec::from_iter(full))?.clone(), shown["panel"].clone()))
    });
    let mut failures = Vec::new();
    for (monitor, panel) in plans.take(20) {
        let board = monitor["board"].as_str().unwrap();
        let line =
            format!("build edid.txt --board {board} --source rgb --no-sim --install-tools --json");
        let built = sandbox.command(&line).output().unwrap();
        let report: Value = serde_json::from_slice(&built.stdout).unwrap();
        println!("{panel} {monitor} {} {} {}", built.status, report["clocks"], report["error"]);
        failures.extend((!built.status.success()).then_some((panel, monitor)));
    }
    assert_eq!(failures, []);
}
