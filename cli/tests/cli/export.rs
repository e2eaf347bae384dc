//! The exported core, in other people's tools.

use std::fs;
use std::process::Command;

use paneldrive_tools::Run;

use crate::Sandbox;

#[track_caller]
fn run(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> String {
    let run =
        Run::of(Command::new(program).args(arguments).current_dir(sandbox.path("my"))).unwrap();
    let said = run.lines().join("\n");
    assert!(run.failure().is_none(), "{said}");
    said
}

#[test]
fn export_writes_plain_verilog_and_a_table_of_every_port() {
    let sandbox = Sandbox::new();
    let read = |name: &str| fs::read_to_string(sandbox.path("my").join(name)).unwrap();
    for line in ["b133han04 --board ecp5-evn --input stream", "b133ew01"] {
        sandbox.stdout(&format!("export {line} --out my"));
        let core = read("paneldrive_core.v");
        assert!(!["SB_", "DCUA", "module top"].iter().any(|word| core.contains(word)));
        let header =
            core.split_once("module paneldrive_core (").unwrap().1.split_once(");").unwrap().0;
        assert!(header.split(',').all(|port| {
            read("ports.md").contains(&format!("| `{}` |", port.split_whitespace().last().unwrap()))
        }));
    }
    assert!(
        !sandbox.path("my/paneldrive_board.v").exists() && !sandbox.path("my/top.lpf").exists()
    );
    sandbox.assert_fails("export b133ew01 --latency 33", 2, &["32 or fewer"]);
}

#[test]
#[ignore = "needs Icarus, Yosys and Verilator"]
fn the_core_passes_icarus_the_lint_and_synthesis_for_three_families() {
    let sandbox = Sandbox::new();
    for (line, families) in [
        ("b133xw04 --latency 2 --links 2", &["ice40"][..]),
        ("b133xw04 --input stream", &["ice40", "ecp5", "xilinx"]),
        ("b133han04 --input stream", &[]),
    ] {
        sandbox.stdout(&format!("export {line} --out my"));
        run(&sandbox, "iverilog", &["-g2005", "-o", "example", "example.v", "paneldrive_core.v"]);
        run(&sandbox, "verilator", &["--lint-only", "-Wall", "paneldrive_core.v"]);
        for family in families {
            run(
                &sandbox,
                "yosys",
                &[
                    "-q",
                    "-p",
                    &format!("synth_{family} -top paneldrive_core; check -assert"),
                    "paneldrive_core.v",
                ],
            );
        }
    }
}

#[test]
#[ignore = "needs Yosys and nextpnr"]
fn the_example_closes_timing_on_the_cu() {
    let sandbox = Sandbox::new();
    sandbox.stdout("export b133xw04 --board alchitry-cu --input stream --out my");
    run(
        &sandbox,
        "yosys",
        &[
            "-q",
            "-p",
            "synth_ice40 -top top -json top.json",
            "example.v",
            "paneldrive_board.v",
            "paneldrive_core.v",
        ],
    );
    let log = run(
        &sandbox,
        "nextpnr-ice40",
        &["--hx8k", "--package", "cb132", "--pcf", "top.pcf", "--json", "top.json"],
    );
    assert!(
        ["242.", "80.9", "100."].iter().all(|mhz| log.contains(&format!("PASS at {mhz}"))),
        "{log}"
    );
}

#[test]
#[ignore = "needs Icarus, and a python3 with the packages in tests/stream/requirements.txt"]
fn cocotbext_axi_feeds_the_stream_input() {
    let sandbox = Sandbox::new();
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stream");
    fs::copy(format!("{folder}/panel.toml"), sandbox.path("panel.toml")).unwrap();
    sandbox.stdout("export panel.toml --input stream --out my");
    assert!(
        run(&sandbox, "python3", &["-B", &format!("{folder}/stream_source.py")])
            .contains("PASS=1 FAIL=0")
    );
}
