//! The commands that need no outside tool.

use std::fs;

use paneldrive_boards::Board;
use serde_json::json;

use crate::Sandbox;

#[test]
fn panels_and_boards_list_each_other() {
    let sandbox = Sandbox::new();
    let panels = sandbox.json("panels", 0);
    let every_board = Vec::from_iter(Board::all().iter().map(Board::name));
    assert_eq!(every_board[..3], ["alchitry-cu", "alchitry-cu-v2", "ecp5-evn"]);
    assert_eq!(
        (&panels[3]["name"], &panels[3]["boards"]),
        (&json!("b133xw04"), &json!(every_board))
    );
    assert_eq!(
        sandbox.json("boards", 0)[1]["panels"],
        json!(["b133ew01", "b141ew04", "b154ew01", "b133xw04"])
    );
    assert!(
        sandbox.stdout("panels").contains("AUO B141EW04 V4")
            && sandbox.stdout("boards").contains("Alchitry Cu V2")
    );
}

#[test]
fn show_gives_the_panels_own_mode_or_what_the_board_makes() {
    let sandbox = Sandbox::new();
    let expected = json!({
        "pixel_clock_hz": 68_900_000,
        "h_active": 1280, "h_front_porch": 21, "h_sync": 32, "h_back_porch": 75, "h_sync_positive": false,
        "v_active": 800, "v_front_porch": 4, "v_sync": 4, "v_back_porch": 8, "v_sync_positive": false,
    });
    assert_eq!(sandbox.json("show B154EW01-V9", 0)["mode"], expected);
    assert_eq!(
        sandbox.json("show b154ew01 --board alchitry-cu", 0)["mode"]["pixel_clock_hz"],
        69_047_619
    );

    let shown = sandbox.json("show b133xw04 --mode edid --pixel-clock 66000kHz --h-blanking 61 --v-blanking 9 --brightness 40% --pwm-frequency 500", 0);
    let mode = &shown["mode"];
    assert_eq!(
        [&mode["pixel_clock_hz"], &mode["h_back_porch"], &mode["v_back_porch"]],
        [66_000_000, 8, 6]
    );
    assert_eq!([&shown["pwm"]["period_us"], &shown["pwm"]["high_us"]], [2000, 800]);
    assert!(sandbox.stdout("show b141ew04").contains("pixel_clock (assumed)"));
}

#[test]
fn exit_statuses_tell_a_limit_from_bad_input() {
    let sandbox = Sandbox::new();
    sandbox.assert_fails(
        "show b133xw04 --board alchitry-cu --mode typical",
        1,
        &["525 Mb/s", "--mode edid"],
    );
    sandbox.assert_fails("sim b133ew01 --pixel-clock 81", 1, &["50 to 80 MHz", "--pixel-clock 80"]);
    sandbox.assert_fails("show nothing", 2, &["b133ew01"]);
    sandbox.assert_fails("show b133ew01 --board zynq", 2, &["alchitry-cu-v2"]);
    sandbox.assert_fails("show b133ew01 --pixel-clock 60ms", 2, &["wrong unit"]);
    sandbox.assert_fails("show b133ew01 --pixel-clock inf", 2, &["plain number"]);
    sandbox.assert_fails("show b133ew01 --brightness 50", 2, &["CCFL"]);
    sandbox.assert_fails("sim b133ew01 --pattern plaid", 2, &["checkerboard"]);
    fs::write(sandbox.path("my.toml"), "format = 1\nnmae = \"x\"\n").unwrap();
    sandbox.assert_fails("show my.toml", 2, &["my.toml:2:1", "unknown field `nmae`"]);
    sandbox.assert_fails(
        "wiring b133ew01 --board alchitry-cu --out my.toml",
        2,
        &["cannot use my.toml"],
    );
    assert!(sandbox.json("show my.toml", 2)["error"].as_str().unwrap().contains("nmae"));
    assert!(!sandbox.path("out").exists());
}

#[test]
fn sim_takes_a_users_panel_and_writes_the_picture_and_the_reports() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    let printed = sandbox.json("sim small.toml --board alchitry-cu --pattern #ff8000 --vcd", 0);
    assert_eq!(printed, sandbox.read_json("out/small-sim/report.json"));
    assert_eq!((&printed["passed"], &printed["pattern"]), (&json!(true), &json!("#ff8000")));
    let checks = printed["checks"].as_array().unwrap();
    assert!(checks.iter().all(|check| check["passed"] == true
        && check["measured"].is_number()
        && check["unit"].is_string()));
    let delay = checks.iter().find(|check| check["name"] == "vdd_to_video").unwrap();
    assert_eq!(
        [&delay["symbol"], &delay["min"], &delay["max"], &delay["method"]],
        [&json!("T2"), &json!(0.0), &json!(50.0), &json!("stepped")]
    );

    assert_eq!(
        sandbox.read_picture("out/small-sim/frame.png").into_raw(),
        [255, 130, 0].repeat(64 * 48)
    );
    assert!(
        fs::read_to_string(sandbox.path("out/small-sim/pins.vcd")).unwrap().contains("lvds_d2_n")
    );

    let table = sandbox.stdout("sim small.toml");
    assert!(table.lines().any(|line| line.starts_with("T9") && line.contains("pass")), "{table}");
    assert!(
        sandbox.path("out/small-sim/report.html").exists()
            && !sandbox.path("out/small-sim/pins.vcd").exists()
    );
}

#[test]
fn wiring_prints_the_table_and_draws_it() {
    let sandbox = Sandbox::new();
    let table = sandbox.stdout("wiring b141ew04 --board alchitry-cu-v2");
    assert!(
        table.lines().any(|line| line.starts_with("lvds_clk_n")
            && line.contains("A30")
            && line.ends_with("pin 17")),
        "{table}"
    );
    assert!(table.contains("WARNING: A CCFL inverter"));
    assert!(
        fs::read_to_string(sandbox.path("out/b141ew04-alchitry-cu-v2/wiring.svg"))
            .unwrap()
            .starts_with("<svg")
    );
    assert_eq!(
        sandbox.json("wiring b141ew04 --board alchitry-cu", 0)["connections"][0]["connector_pins"],
        json!([9])
    );
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let completions = sandbox.stdout("completions bash");
    for command in [
        "panels",
        "boards",
        "show",
        "sim",
        "build",
        "verify",
        "flash",
        "wiring",
        "import",
        "export",
        "ctl",
        "send",
        "detect",
        "serve",
        "troubleshoot",
        "doctor",
        "completions",
    ] {
        assert!(
            sandbox
                .stdout(&format!("{command} --help"))
                .contains(&format!("\n  paneldrive {command}")),
            "{command}"
        );
        assert!(completions.contains(command));
    }
    assert!(completions.contains("alchitry-cu-v2") && completions.contains("checkerboard"));
}

#[test]
fn the_manuals_example_panel_and_slow_clocks_work_as_written() {
    let sandbox = Sandbox::new();
    let page = |name: &str| {
        fs::read_to_string(format!("{}/../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let format = page("panel-format.md");
    fs::write(
        sandbox.path("my.toml"),
        format.split("```").nth(1).unwrap().trim_start_matches("toml"),
    )
    .unwrap();
    assert_eq!(sandbox.json("show my.toml --board alchitry-cu", 0)["mode"]["h_active"], 1024);
    assert!(sandbox.stdout("wiring my.toml --board alchitry-cu").contains("no [connector] table"));

    let first_light = page("first-light.md");
    let rows: Vec<Vec<&str>> = first_light
        .lines()
        .filter(|line| line.ends_with("Mb/s |"))
        .map(|line| line.split('`').collect())
        .collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        let shown = sandbox.json(&format!("show {} --board alchitry-cu {}", row[1], row[3]), 0);
        let rate_mbps = (shown["mode"]["pixel_clock_hz"].as_f64().unwrap() * 7e-6).round();
        assert!(row[4].contains(&format!("| {rate_mbps} Mb/s")), "{row:?}: {rate_mbps}");
    }
}

#[test]
fn show_spells_out_the_porches_and_what_a_monitor_needs() {
    let sandbox = Sandbox::new();
    let porches = "1280 + 21 + 32 + 75 = 1408 clocks, 800 + 4 + 4 + 8 = 816 lines";
    let text = sandbox.assert_prints(
        "show b154ew01 --board alchitry-cu",
        0,
        &["Alchitry Cu", "- As a monitor: full size, 18 bits"],
    );
    assert!(text.contains("Active + front porch") && !text.contains("drives it"), "{text}");
    sandbox.assert_prints("show b154ew01", 0, &[porches, "- alchitry-cu drives it"]);
    let monitor = &sandbox.json("show 1920x1080@60 --board alchitry-cu", 0)["monitors"][0];
    assert!(
        monitor["board"] == "alchitry-cu"
            && monitor["cause"].as_str().unwrap().contains("ring buffer"),
        "{monitor}"
    );
}
