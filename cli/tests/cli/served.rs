//! The real `ctl`, `detect` and `flash` against `serve`.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use paneldrive_spec::Panel;
use serde_json::{Value, json};

use crate::Sandbox;
use crate::real_time::failed_rows;

const WHITE: [u8; 3] = [255; 3];

pub struct Served<'a> {
    sandbox: &'a Sandbox,
    server: Child,
}

impl<'a> Served<'a> {
    pub fn new(sandbox: &'a Sandbox, line: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_paneldrive"));
        command
            .args(format!("serve {line} --link board --out served").split(' '))
            .current_dir(sandbox.path(""))
            .stdout(Stdio::null());
        let mut served = Self { sandbox, server: command.spawn().unwrap() };
        while !sandbox.path("board").exists() {
            assert_eq!(served.server.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(100));
        }
        served
    }

    pub fn ctl(&self, line: &str) -> Value {
        self.sandbox.json(&format!("ctl --port board {line}"), 0)
    }

    pub fn state(&self) -> Value {
        self.sandbox.read_json("served/state.json")
    }

    /// Within two seconds of simulated time.
    #[track_caller]
    pub fn wait_until(&mut self, is_so: impl Fn(&Self) -> bool) {
        let end_ms = self.state()["elapsed_ms"].as_f64().unwrap() + 2000.0;
        while !is_so(self) {
            assert!(
                self.state()["elapsed_ms"].as_f64().unwrap() < end_ms
                    && self.server.try_wait().unwrap().is_none(),
                "{}",
                self.state()
            );
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    pub fn has_colour(&self, x: u32, y: u32, colour: [u8; 3]) -> bool {
        self.sandbox.path("served/frame.png").exists()
            && self.sandbox.read_picture("served/frame.png").get_pixel(x, y).0 == colour
    }

    /// Ends the server, and returns its report.
    pub fn stop(self) -> Value {
        let sandbox = self.sandbox;
        self.end();
        sandbox.read_json("served/report.json")
    }

    pub fn end(mut self) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -INT {}", self.server.id())])
                .status()
                .unwrap()
                .success()
        );
        assert!(self.server.wait().unwrap().success() && !self.sandbox.path("board").is_symlink());
    }
}

impl Drop for Served<'_> {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn edid_of(name: &str) -> String {
    hex::encode(Panel::find(name).unwrap().edid().unwrap())
}

fn is_controlled(name: &str) {
    let sandbox = Sandbox::new();
    let mut served = Served::new(&sandbox, &format!("{name} --board alchitry-cu-v2"));
    assert_eq!(served.ctl("edid")["edid"], edid_of(name));
    let mut detected = sandbox.json("detect --port board", 0);
    assert_eq!(served.state()["vdd_en"], false);
    let [_, next] =
        ["edid", "next"].map(|key| detected.as_object_mut().unwrap().remove(key).unwrap());
    assert_eq!(
        (detected, next),
        (
            sandbox.json(&format!("show {name}"), 0),
            json!(format!("paneldrive build {name} --board alchitry-cu-v2"))
        )
    );

    served.wait_until(|served| served.has_colour(300, 9, [255, 255, 0]));
    served.ctl("pattern checkerboard");
    served.wait_until(|served| served.has_colour(0, 0, WHITE) && served.has_colour(1, 0, [0; 3]));
    served.ctl("pattern #0082ff");
    served.wait_until(|served| {
        served.has_colour(1, 0, [0, 130, 255]) && served.state()["bl_en"] == true
    });
    if name == "b133xw04" {
        for percent in [100.0, 25.0] {
            served.ctl(&format!("brightness {percent}"));
            served.wait_until(|served| served.state()["pwm_duty_percent"] == percent);
        }
        sandbox.assert_fails("ctl --port board brightness 2", 1, &["5 to 100 %"]);
    } else {
        sandbox.assert_fails("ctl --port board brightness 50", 2, &["CCFL"]);
    }
    let (status, mode) = (
        served.ctl("status"),
        &sandbox.json(&format!("show {name} --board alchitry-cu"), 0)["mode"],
    );
    assert_eq!(
        json!([status["state"], status["pll_locked"], status["pattern"], status["last_fault"]]),
        json!(["on", true, "#0082ff", null])
    );
    assert!(
        status["mode"]["h_active"] == mode["h_active"]
            && status["frames"]
                .as_u64()
                .unwrap()
                .abs_diff(served.state()["frames"].as_u64().unwrap())
                <= 2
    );

    assert_eq!(
        (served.ctl("power off"), &served.ctl("status")["state"]),
        (json!({ "power": "off" }), &json!("off"))
    );
    served.ctl("power on");
    let frames = served.state()["frames"].as_u64();
    served.wait_until(|served| served.state()["frames"].as_u64() > frames.map(|frames| frames + 1));
    assert_eq!(failed_rows(&served.stop()), [""; 0]);
}

macro_rules! each_lvds_panel {
    ($($name:ident $panel:literal)+) => {$(
        #[test]
        #[ignore = "needs Verilator, and takes minutes"]
        fn $name() {
            is_controlled($panel);
        }
    )+};
}

each_lvds_panel!(long_b133ew01 "b133ew01" long_b141ew04 "b141ew04" long_b154ew01 "b154ew01" b133xw04 "b133xw04");

#[test]
#[ignore = "needs Verilator"]
fn a_probe_reads_the_edid_and_each_fault_of_the_bus_has_its_own_message() {
    let sandbox = Sandbox::new();
    for (fault, status, words) in [
        ("missing", 3, "no EDID memory answers"),
        ("bad-checksum", 2, "--ignore-checksum"),
        ("stuck-data", 3, "data line stays low"),
        ("stuck-clock", 3, "clock line stays low"),
        ("stretching", 0, ""),
        ("cut-off", 0, ""),
    ] {
        let served =
            Served::new(&sandbox, &format!("b154ew01 --probe --board ecp5-evn --eeprom {fault}"));
        sandbox.assert_fails(&format!("detect --port board --save {fault}.toml"), status, &[words]);
        assert_eq!(
            fs::read_to_string(sandbox.path(&format!("{fault}.toml"))).ok().as_deref(),
            (status == 0).then_some(Panel::find("b154ew01").unwrap().toml())
        );
        sandbox.assert_fails("ctl --port board power on", 2, &["probe"]);
        served.stop();
    }
}

#[test]
#[ignore = "needs Verilator"]
fn the_terminal_shares_the_port_and_flash_powers_down_first() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    let mut served = Served::new(&sandbox, "small.toml --source terminal");
    sandbox.assert_fails("serve small.toml --link board", 2, &["already there"]);
    // A whole command and half of one, in the middle of a sequence.
    fs::write(sandbox.path("board"), b"\x1b[4\xf9\x8b\x80").unwrap();
    served.ctl("status");
    fs::write(sandbox.path("board"), "1m \n").unwrap();
    served.wait_until(|served| served.has_colour(7, 0, [170, 0, 0]));
    for (pattern, colour) in [("white", WHITE), ("source", [170, 0, 0])] {
        served.ctl(&format!("pattern {pattern}"));
        served.wait_until(|served| served.has_colour(7, 0, colour));
    }

    sandbox.add_bitstream();
    sandbox.add_tool(
        "iceprog",
        &format!(
            "{} ctl --port board status --json > during.json",
            env!("CARGO_BIN_EXE_paneldrive")
        ),
    );
    served.wait_until(|served| served.state()["bl_en"] == true);
    assert_eq!(sandbox.json("flash my --port board", 0)["powered_down"], true);
    assert_eq!(sandbox.read_json("during.json")["state"], "off");
    served.stop();
}

#[test]
#[ignore = "needs Verilator"]
fn a_terminal_at_another_rate_still_takes_commands() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    sandbox.assert_fails("sim small.toml --source terminal --baud 300", 2, &["one of 9600, "]);
    sandbox.assert_fails("sim small.toml --source rgb --baud 9600", 2, &["--source terminal"]);
    sandbox.assert_fails("ctl --baud 300 status", 2, &["one of 9600, "]);
    // 27 MHz is not a whole multiple of this rate.
    let mut served =
        Served::new(&sandbox, "small.toml --board tang-nano-9k --source terminal --baud 460800");
    fs::write(sandbox.path("board"), "\x1b[41m\x1b[2J").unwrap();
    served.wait_until(|served| served.has_colour(40, 40, [170, 0, 0]));
    served.ctl("--baud 460800 pattern white");
    served.wait_until(|served| served.has_colour(40, 40, WHITE));
    served.stop();
}

#[test]
#[ignore = "needs Verilator"]
fn long_an_edp_design_gives_its_links_state_its_last_fault_and_the_edid() {
    let sandbox = Sandbox::new();
    let edid = write_edp_panel(&sandbox);
    let mut served = Served::new(&sandbox, "edp.toml");
    served.wait_until(|served| served.state()["bl_en"] == true);
    assert_eq!(
        (&served.ctl("status")["link"], &served.ctl("edid")["edid"]),
        (&json!("up"), &json!(edid))
    );
    served.ctl("pattern red");
    served.wait_until(|served| served.has_colour(0, 0, [255, 0, 0]));
    served.stop();

    let mut served = Served::new(&sandbox, "edp.toml --quirk no-hpd");
    served.wait_until(|served| served.ctl("status")["state"] == "failed");
    assert!(served.ctl("status")["last_fault"].as_str().unwrap().contains("HPD"));
    sandbox.assert_fails("ctl --port board edid", 3, &["has not read an EDID"]);
}

/// Writes the small eDP panel with an EDID of its size as `edp.toml`, and returns the EDID in hex.
fn write_edp_panel(sandbox: &Sandbox) -> String {
    let mut edid = Panel::find("b133han04").unwrap().edid().unwrap().to_vec();
    edid[56..62].copy_from_slice(&[201, 63, 0, 48, 20, 0]);
    edid[72..74].fill(0);
    edid[127] = edid[..127].iter().fold(0, |sum: u8, byte| sum.wrapping_sub(*byte));
    let edid = hex::encode(edid);
    let with_edid = format!("format = 1\nedid = '{edid}'");
    fs::write(
        sandbox.path("edp.toml"),
        include_str!("small-edp.toml").replace("format = 1", &with_edid),
    )
    .unwrap();
    edid
}

#[test]
#[ignore = "needs Verilator"]
fn long_the_advice_for_an_older_panel_lights_it() {
    let sandbox = Sandbox::new();
    write_edp_panel(&sandbox);
    let mut served = Served::new(&sandbox, "edp.toml --quirk own-link-only");
    served.wait_until(|served| served.ctl("status")["state"] == "failed");
    sandbox.assert_fails(
        "ctl --port board status",
        0,
        &["warning: ", "an older panel may work only"],
    );
    let link = &served.ctl("status")["panel_link"];
    assert_eq!(
        json!([link["lanes"], link["rates_mbps"], link["built_lanes"]]),
        json!([4, [1620, 2700], 2])
    );
    let flags = link["warning"].as_str().unwrap().split_once("build with ").unwrap().1;

    let detected = sandbox.json("detect --port board --save found.toml", 0);
    assert_eq!(detected["panel_link"]["warning"], Value::Null);
    let found = Panel::find(sandbox.path("found.toml")).unwrap();
    assert_eq!(found.link().edp().unwrap().lanes, 4);
    sandbox.assert_fails("detect --port board --lanes 2", 0, &[flags]);
    sandbox.json(&format!("sim edp.toml --quirk own-link-only {flags}"), 0);
}

#[test]
#[ignore = "needs Verilator"]
fn long_a_newer_panel_gives_its_rate_table_and_is_dimmed_over_aux() {
    let sandbox = Sandbox::new();
    write_edp_panel(&sandbox);
    let mut served =
        Served::new(&sandbox, "edp.toml --quirk rate-table,aux-backlight,lost-replies");
    served.wait_until(|served| served.state()["bl_en"] == true);
    let text = sandbox.run("ctl --port board status").success().get_output().stdout.clone();
    assert!(
        String::from_utf8(text)
            .unwrap()
            .contains("2 lanes at 1.62, 2.16, 2.43, 2.7, 3.24 or 4.32 Gb/s")
    );
    assert_eq!(served.ctl("edid")["checksum_ok"], true);
    served.ctl("brightness 25");
    served
        .wait_until(|served| served.state()["pwm_duty_percent"].as_f64().unwrap().round() == 25.0);
    served.ctl("power off");
    assert_eq!(failed_rows(&served.stop()), [""; 0]);
}
