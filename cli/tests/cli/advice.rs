//! Each error whose advice names a flag or a command: the advice is followed, and gets further.
//! `flashing.rs` and `lost_work.rs` follow that of `flash`, and `description_advice.rs` that about a panel.

use std::fs;

use paneldrive_boards::{Board, OutputFolder};

use crate::Sandbox;

impl Sandbox {
    /// `failing` must give `advice`. After `following` it, that error must be gone, with `status`.
    #[track_caller]
    fn assert_advice_works(&self, failing: &str, advice: &str, following: &str, status: i32) {
        let said = |line| {
            let output = self.run(line).get_output().clone();
            (output.status.code(), String::from_utf8(output.stderr).unwrap())
        };
        let (first_status, error) = said(failing);
        assert!(first_status != Some(0) && error.contains(advice), "{failing}: {error}");
        let (next_status, next_error) = said(following);
        assert!(
            next_status == Some(status) && !next_error.contains(advice),
            "{following}: {next_error}"
        );
    }
}

#[test]
fn flags_that_do_not_go_together() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    fs::write(sandbox.path("edp.toml"), include_str!("small-edp.toml")).unwrap();
    // Status 3 is a later step, which finds no tools.
    for (failing, advice, following, status) in [
        (
            "sim small.toml --quirk defer",
            "takes --mismatch",
            "sim small.toml --mismatch dead=d0 --engine verilator",
            3,
        ),
        (
            "sim edp.toml --mismatch mirror",
            "takes --quirk",
            "sim edp.toml --quirk defer --engine verilator",
            3,
        ),
        (
            "sim edp.toml --vcd --engine verilator",
            "leave it out",
            "sim edp.toml --engine verilator",
            3,
        ),
        ("serve edp.toml --link a --probe", "leave them out", "serve edp.toml --link a", 3),
        (
            "serve small.toml --link a --eeprom missing",
            "a panel that has an EDID",
            "serve b133ew01 --link a --eeprom missing",
            3,
        ),
        (
            "export small.toml --input stream --latency 1",
            "leave it out",
            "export small.toml --input stream",
            0,
        ),
        ("export small.toml --latency 33", "32 or fewer", "export small.toml --latency 32", 0),
        (
            "wiring edp.toml --board alchitry-cu",
            "--board ecp5-evn",
            "wiring edp.toml --board ecp5-evn",
            0,
        ),
        (
            "build edp.toml --board alchitry-cu",
            "--board ecp5-evn",
            "build edp.toml --board ecp5-evn",
            3,
        ),
        (
            "wiring small.toml --board cu",
            "one of alchitry-cu,",
            "wiring small.toml --board alchitry-cu",
            0,
        ),
        ("wiring small.toml --board .", "boards --export NAME", "boards --export alchitry-cu", 0),
    ] {
        sandbox.assert_advice_works(failing, advice, following, status);
    }
}

#[test]
fn a_folder_that_does_not_suit() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    sandbox.add_bitstream();
    sandbox.assert_advice_works("verify my", "--panel", "verify my --panel b133ew01", 3);
    sandbox.add_build("alchitry-cu");
    for line in ["wiring small.toml --board alchitry-cu", "export small.toml", "sim small.toml"] {
        sandbox.assert_advice_works(
            &format!("{line} --out my"),
            "another --out",
            &format!("{line} --out other"),
            0,
        );
    }
    sandbox.assert_advice_works(
        "verify other --panel b133ew01 --out my",
        "another --out",
        "verify my --out other",
        3,
    );
    sandbox.assert_advice_works("verify my --text small.toml", "leave it out", "verify my", 3);

    let manifest = fs::read_to_string(sandbox.path("my/paneldrive.json")).unwrap();
    for (from, flag) in [("\"bars\"", "--pattern bars"), ("\"alchitry-cu\"", "--board alchitry-cu")]
    {
        fs::write(
            sandbox.path("my/paneldrive.json"),
            manifest.replace(from, "\"from-a-later-release\""),
        )
        .unwrap();
        let advice = format!("give {}", flag.split(' ').next().unwrap());
        sandbox.assert_advice_works("verify my", &advice, &format!("verify my {flag}"), 3);
    }

    let bytes = fs::read(sandbox.path("my/top.bin")).unwrap();
    OutputFolder::open(&sandbox.path("probe"))
        .unwrap()
        .write_probe(&bytes, &Board::all()[0])
        .unwrap();
    sandbox.add_tool("openFPGALoader", &crate::flashing::loader_that_writes());
    sandbox.assert_advice_works("verify probe", "flash it", "flash probe --no-power-down", 0);

    let lock = OutputFolder::open_locked(&sandbox.path("other")).unwrap();
    sandbox.assert_advice_works(
        "export small.toml --out other",
        "another --out",
        "export small.toml --out third",
        0,
    );
    drop(lock);
}

#[test]
fn a_missing_tool_and_a_missing_board() {
    let sandbox = Sandbox::new();
    let build = "build b133ew01 --board alchitry-cu --no-sim";
    // It gets as far as the installation, which finds no Python.
    sandbox.assert_advice_works(
        build,
        "`paneldrive doctor --install-tools`",
        "doctor --install-tools",
        3,
    );
    sandbox.assert_advice_works("ctl status", "give --port", "ctl status --port elsewhere", 3);
}

#[test]
#[ignore = "needs Python, the network and libftdi1"]
fn install_tools_brings_a_programmer() {
    let sandbox = Sandbox::new();
    sandbox.add_python();
    sandbox.add_bitstream();
    let present = ["yosys", "nextpnr-ice40", "icepack", "nextpnr-ecp5", "ecppack", "iceunpack"];
    present.iter().for_each(|tool| sandbox.add_tool(tool, "true"));
    let run = |line| {
        let mut command = sandbox.command(line);
        command.env("PATH", sandbox.path("bin")).env("XDG_CACHE_HOME", sandbox.path("cache"));
        let output = command.output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert!(run("flash my --no-power-down").contains("`paneldrive doctor --install-tools`"));
    let said = run("doctor --install-tools");
    assert!(said.contains(" v1.1.1 ") && said.contains("flash: ready"), "{said}");
}

#[test]
fn a_flag_that_the_source_or_the_build_cannot_use_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.add_build("alchitry-cu");
    for flag in ["--source-offset 1%", "--source-fault unplug"] {
        sandbox.assert_fails(&format!("verify my {flag}"), 2, &["for a build with --source rgb"]);
        sandbox.assert_fails(&format!("sim b133ew01 {flag}"), 2, &["give --source rgb"]);
    }
    sandbox.assert_fails("serve b133ew01 --link a --bad-memory", 2, &["--bad-memory is for"]);
    let manifest = fs::read_to_string(sandbox.path("my/paneldrive.json")).unwrap();
    fs::write(sandbox.path("my/paneldrive.json"), manifest.replace("\"bars\"", "\"rgb\"")).unwrap();
    sandbox.assert_fails("verify my --source-offset 1", 2, &["cannot use my/config.txt"]);
    let wiring = "wiring b133xw04 --board alchitry-cu --out my";
    sandbox.assert_advice_works(wiring, "give --source rgb", &format!("{wiring} --source rgb"), 0);
    sandbox.assert_fails(
        &format!("{} --source rgb", wiring.replace("-cu", "-cu-v2")),
        2,
        &["another panel or board"],
    );
}
