//! Real builds.

use std::fs;

use serde_json::Value;

use crate::Sandbox;

fn build(sandbox: &Sandbox, line: &str) -> Value {
    sandbox.json_with_tools(&format!("build {line}"), 0)
}

fn assert_closes_timing(report: &Value) {
    assert_eq!(report["passed"], true);
    assert_eq!(report["clocks"][0]["name"], "bit_clock");
    assert!(report["clocks"][0]["achieved_mhz"].as_f64().unwrap() >= 275.0, "{}", report["clocks"]);
    assert!(report["resources"]["logic_cells"].as_u64().unwrap() <= 1150);
    let clocks = report["clocks"].as_array().unwrap();
    assert!(
        clocks.len() == 3
            && clocks
                .iter()
                .all(|clock| clock["achieved_mhz"].as_f64() >= clock["required_mhz"].as_f64())
    );
}

fn builds_every_panel_and_one_twice_alike(board: &str) {
    let sandbox = Sandbox::new();
    let bitstreams = ["b133ew01", "b141ew04", "b154ew01", "b133xw04", "b133ew01"].map(|panel| {
        assert_closes_timing(&build(
            &sandbox,
            &format!("{panel} --board {board} --no-sim --out my"),
        ));
        fs::read(sandbox.path("my/top.bin")).unwrap()
    });
    assert!(bitstreams[0] == bitstreams[4] && bitstreams[0] != bitstreams[1]);
}

#[test]
#[ignore = "needs Yosys, nextpnr and icepack"]
fn long_every_panel_builds_for_the_cu_v1() {
    builds_every_panel_and_one_twice_alike("alchitry-cu");
}

#[test]
#[ignore = "needs Yosys, nextpnr and icepack"]
fn long_every_panel_builds_for_the_cu_v2() {
    builds_every_panel_and_one_twice_alike("alchitry-cu-v2");
}

#[test]
#[ignore = "needs Yosys, nextpnr and icepack"]
fn a_dual_link_modeline_and_a_vesa_24_device_tree_build() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("full-hd.conf"), crate::descriptions::FULL_HD).unwrap();
    fs::write(sandbox.path("wsvga.dts"), include_str!("wsvga.dts")).unwrap();
    for line in ["full-hd.conf --board alchitry-cu", "wsvga.dts --board alchitry-cu-v2"] {
        assert_closes_timing(&build(
            &sandbox,
            &format!("{line} --pattern diagnose --no-sim --no-control"),
        ));
    }
}

#[test]
#[ignore = "needs Yosys, nextpnr and icepack"]
fn every_pattern_closes_timing_at_the_fastest_clock() {
    let sandbox = Sandbox::new();
    // The serial interface brings every pattern with it.
    assert_closes_timing(&build(
        &sandbox,
        "b133xw04 --board alchitry-cu --no-sim --overclock --pixel-clock 78.57",
    ));
    assert_closes_timing(&build(
        &sandbox,
        "b133xw04 --board alchitry-cu --no-sim --overclock --pixel-clock 78.57 --pattern diagnose --dither --no-control",
    ));
}

#[test]
#[ignore = "needs Yosys, nextpnr and icepack"]
fn a_build_leaves_every_file_and_a_refused_one_takes_the_bitstream_away() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    let report = build(&sandbox, "small.toml --board alchitry-cu");
    assert_closes_timing(&report);
    assert!(report["simulated"] == true && report["checks"].as_array().unwrap().len() > 20);
    let folder = sandbox.path("out/small-alchitry-cu");
    for name in [
        "frame.png",
        "report.html",
        "report.json",
        "wiring.svg",
        "parts.csv",
        "top.v",
        "top.pcf",
        "top.bin",
    ] {
        assert!(folder.join(name).is_file(), "{name}");
    }
    sandbox.assert_fails(
        "build small.toml --board alchitry-cu --pixel-clock 90",
        1,
        &["nearest that works"],
    );
    assert!(!folder.join("top.bin").exists() && !folder.join("report.json").exists());

    build(&sandbox, "small.toml --board alchitry-cu --no-sim --no-control");
    sandbox.assert_fails(
        "wiring b133ew01 --board alchitry-cu --out out/small-alchitry-cu",
        2,
        &["another panel"],
    );
    sandbox.write_small_panel_with("\"65 MHz\"", "\"65 MHs\"");
    sandbox.assert_fails("build small.toml --board alchitry-cu", 2, &["wrong unit"]);
    assert!(folder.join("top.bin").exists());
}

#[test]
#[cfg(unix)]
#[ignore = "needs Python and the network, and the build tools and Verilator to verify"]
fn long_a_machine_with_only_python_installs_the_tools_and_builds() {
    let sandbox = Sandbox::new();
    sandbox.add_python();
    let run = |line: &str| {
        let mut command = sandbox.command(line);
        command
            .env("PATH", sandbox.path("bin"))
            .env("XDG_CACHE_HOME", sandbox.path("cache"))
            .assert()
    };

    run("build b133ew01 --board alchitry-cu --no-sim").code(3);
    run("build b133ew01 --board alchitry-cu --no-sim --install-tools --out first").success();
    run("build b133ew01 --board alchitry-cu --no-sim --out second").success();
    assert_closes_timing(&sandbox.read_json("first/report.json"));
    assert!(fs::read_to_string(sandbox.path("first/yosys.log")).unwrap().contains("Yosys 0.71"));
    assert!(
        fs::read(sandbox.path("first/top.bin")).unwrap()
            == fs::read(sandbox.path("second/top.bin")).unwrap()
    );

    // The other tests use the system's Yosys, whose warnings and default passes are not the installed one's.
    sandbox.write_small_panel();
    for board in ["alchitry-cu", "tang-nano-9k", "ulx3s-12f"] {
        run(&format!("build small.toml --board {board} --no-sim --install-tools --out my"))
            .success();
        assert!(fs::read_to_string(sandbox.path("my/yosys.log")).unwrap().contains("Yosys 0.71"));
        assert_eq!(sandbox.json_with_tools("verify my", 0)["passed"], true, "{board}");
    }
}
