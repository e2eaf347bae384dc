//! The serial interface under noise, in a bitstream, and where it is not there at all.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use paneldrive_boards::{FastClock, Power, Remote};
use paneldrive_hdl::Pattern;
use paneldrive_sim::{Ddc, VerilatorEngine, VirtualPanel, expected_picture};
use paneldrive_spec::{Overrides, Panel, Plan};
use serialport::{SerialPort, TTYPort};

use crate::{SMALL_PANEL, Sandbox};

/// A serial line that runs the simulation while it is read from.
struct Simulated<'a>(&'a mut VerilatorEngine, &'a mut VirtualPanel);

impl Simulated<'_> {
    fn run(&mut self, duration_us: u64) {
        self.0.run_until(Duration::from_micros(duration_us), self.1, |_| false).unwrap();
    }
}

impl Read for Simulated<'_> {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        self.run(300);
        buffer.write(&self.0.far_ends().take_received())
    }
}

impl Write for Simulated<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.far_ends().send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// From the manual's page alone.
fn frame(command: u32, argument: u32) -> Vec<u8> {
    let word = command << 24 | argument;
    let check = (0..28).rev().fold(0xffff_u16, |check, bit| {
        check << 1 ^ if u32::from(check >> 15) == word >> bit & 1 { 0 } else { 0x1021 }
    });
    [0xf9]
        .into_iter()
        .chain(
            format!("{word:07x}{check:04x}")
                .chars()
                .map(|digit| 0x80 | digit.to_digit(16).unwrap() as u8),
        )
        .collect()
}

#[test]
fn the_manuals_example_frame_is_right() {
    let bytes: Vec<String> = frame(7, 0).iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(include_str!("../../../docs/protocol.md").contains(&bytes.join(" ")));
}

#[test]
#[ignore = "needs Verilator"]
fn ten_thousand_random_and_corrupted_commands_break_no_rule() {
    let panel = Panel::from_toml(
        &SMALL_PANEL
            .replace("65 MHz", "10 MHz")
            .replace("min = \"5 %\"", "min = \"5 %\", max = \"95 %\""),
        "",
    )
    .unwrap();
    let mut overrides = Overrides::default();
    overrides.remote_control = true;
    let board = paneldrive_boards::Board::find("ecp5-evn").unwrap();
    let mut engine = VerilatorEngine::of_design(
        &Plan::new(&panel, Some(&board), &overrides).unwrap(),
        &Pattern::Bars,
    )
    .unwrap();
    let mut screen = VirtualPanel::new(&panel);
    screen.expect(expected_picture(Pattern::Bars, &panel));
    screen.allow_any_pattern();
    engine.far_ends().attach_eeprom(&[0x55; 128], Ddc::Plain);
    engine.set_power_request(true);

    let (mut line, mut rng) = (Simulated(&mut engine, &mut screen), fastrand::Rng::with_seed(11));
    line.run(2000);
    let (mut sound_count, mut recent) = (0, Vec::new());
    for _ in 0..10_000 {
        let command = rng.u32(..16);
        // Mostly on, so that the panel gets to be lit.
        let argument = if command == 11 {
            u32::from(rng.u8(..8) > 0)
        } else {
            rng.u32(..1 << 24) >> rng.u32(..24)
        };
        let (mut bytes, place) = (frame(command, argument), rng.usize(..12));
        match rng.u8(..10) {
            0 => bytes[place] ^= 1 << rng.u8(..8),
            1 => bytes.truncate(place),
            2 => bytes.insert(place.max(1), rng.u8(..0x80)),
            3 => bytes[1..].fill_with(|| rng.u8(0x80..0x90)),
            4 => bytes.fill_with(|| rng.u8(..)),
            _ => {}
        }
        // A frame that was cut short may be finished by what follows.
        recent.drain(..recent.len().saturating_sub(11));
        recent.extend(&bytes);
        let word_in = |bytes: &[u8]| {
            bytes[1..8].iter().fold(0, |word, byte| word << 4 | u32::from(byte & 15))
        };
        let is_sound =
            |bytes: &&[u8]| **bytes == frame(word_in(bytes) >> 24, word_in(bytes) & 0xff_ffff);
        let obeyed = recent.windows(12).find(is_sound).map(word_in);
        line.write_all(&bytes).unwrap();
        line.run(if obeyed >= Some(15 << 24) { 1400 } else { 300 });
        // Only a command that is obeyed is answered.
        assert_eq!(
            line.0.far_ends().take_received().len(),
            obeyed.map_or(0, |_| 12),
            "{recent:02x?}"
        );
        sound_count += u32::from(obeyed.is_some());
    }
    assert!((4000..6000).contains(&sound_count) && !engine.far_ends().was_eeprom_written());
    let report = screen.finish();
    let failed = Vec::from_iter(
        report
            .checks()
            .iter()
            .filter(|check| !check.passed)
            .map(|check| (check.row.name, check.measured)),
    );
    assert!(failed.is_empty() && report.frames() > 1000, "{failed:?}");
    let duty = report.check("pwm_duty").unwrap();
    assert!(duty.lowest < Some(5.1) && duty.highest > Some(94.9));
}

#[test]
#[ignore = "needs the build tools and Verilator"]
fn long_a_built_design_answers_at_its_own_pins() {
    let sandbox = Sandbox::new();
    sandbox.write_small_panel();
    let (panel, edid) = (Panel::find(sandbox.path("small.toml")).unwrap(), Vec::from_iter(0..=255));
    for board in ["alchitry-cu-v2", "ecp5-evn", "tang-nano-9k"] {
        sandbox.json_with_tools(
            &format!("build small.toml --board {board} --install-tools --no-sim --out my"),
            0,
        );
        let unpacked = paneldrive_boards::unpack(&sandbox.path("my"), None).unwrap();
        let FastClock::Bit(mhz) = unpacked.clock else { panic!("it is an LVDS design") };
        let mut engine =
            VerilatorEngine::of_board(&unpacked.verilog, unpacked.oscillator_mhz, mhz, &panel)
                .unwrap();
        let mut screen = VirtualPanel::new(&panel);
        // Its byte 126 says that it has an extension.
        engine.far_ends().attach_eeprom(&edid, Ddc::Plain);
        let mut remote = Remote::over(Simulated(&mut engine, &mut screen), "").unwrap();
        remote.set_pattern(Some(Pattern::Solid([0, 255, 0]))).unwrap();
        assert_eq!(
            (
                remote.board().unwrap().name(),
                remote.edid().unwrap(),
                remote.status().unwrap().power
            ),
            (board, edid.clone(), Power::On)
        );
        remote.power_off().unwrap();
        drop(remote);
        assert!(
            !screen.glance().pins.vdd_en
                && screen.glance().picture.unwrap().colour_at(9, 9) == [0, 255, 0]
        );
    }
}

#[test]
#[ignore = "needs the build tools"]
fn a_probes_enables_are_tied_low() {
    let sandbox = Sandbox::new();
    for board in ["alchitry-cu", "ecp5-evn", "tang-nano-9k"] {
        sandbox
            .json_with_tools(&format!("build --probe --board {board} --install-tools --out my"), 0);
        let verilog = std::fs::read_to_string(sandbox.path("my/top.v")).unwrap();
        assert!(
            ["vdd_en", "vled_en", "bl_pwm", "bl_en"]
                .iter()
                .all(|port| verilog.contains(&format!("assign {port} = 1'b0;")))
        );
    }
    sandbox.assert_fails("verify my", 2, &["holds a probe"]);
}

#[test]
fn silence_a_foreign_design_and_a_busy_port_each_get_their_cause() {
    let sandbox = Sandbox::new();
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    let name = near_end.name().unwrap();
    let status = format!("ctl status --port {name}");
    sandbox.assert_fails(&status, 3, &["no answer"]);

    let holder = serialport::new(&name, 9600).open().unwrap();
    sandbox.assert_fails(&status, 3, &["is busy"]);
    drop(holder);

    let done = std::sync::atomic::AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(std::sync::atomic::Ordering::Relaxed) {
                let _ = far_end.write_all(b"Hello, world\r\n");
                std::thread::sleep(Duration::from_millis(50));
            }
        });
        let run = sandbox.run(&format!("detect --port {name}"));
        done.store(true, std::sync::atomic::Ordering::Relaxed);
        assert!(
            String::from_utf8_lossy(&run.code(3).get_output().stderr)
                .contains("not a paneldrive design")
        );
    });
    sandbox.assert_fails("ctl --port nothing status", 3, &["cannot use nothing"]);
}

#[test]
fn a_port_that_another_program_reads_is_refused() {
    let sandbox = Sandbox::new();
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    let name = near_end.name().unwrap();
    let mut cat = Command::new("cat").arg(&name).stdout(Stdio::piped()).spawn().unwrap();
    far_end.write_all(b"!").unwrap();
    cat.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();

    let mut ctl = sandbox.command(&format!("ctl status --port {name}"));
    let output = ctl.timeout(Duration::from_secs(60)).output().unwrap();
    cat.kill().and_then(|()| cat.wait()).unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(3) && error.contains("is reading it"), "{error}");
}

/// An eDP design from before the DPCD could be asked for. It answers as the manual of that release says.
#[derive(Default)]
struct FirstRelease(Vec<u8>);

impl Write for FirstRelease {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let word = bytes[1..8].iter().fold(0, |word, byte| word << 4 | u32::from(byte & 15));
        let value = match (word >> 24, word & 0x7f) {
            (0, _) => 0x03_02_01,
            (15, pair @ 64..) => 0x00_04_80 | pair,
            (15, pair) => 0x12_0a_00 | pair,
            _ => 0,
        };
        self.0 = [&[0xfa], &frame(word >> 24, value)[1..]].concat();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for FirstRelease {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        buffer.write(&std::mem::take(&mut self.0))
    }
}

#[test]
fn a_design_of_the_first_release_has_an_edid_and_no_panel_link() {
    let mut remote = Remote::over(FirstRelease::default(), "").unwrap();
    assert_eq!((remote.panel_link().unwrap(), remote.edid().unwrap().len()), (None, 128));
}

/// Calls `work` with the `--port` flag of a made-up board, which gives `answer` to each command and value.
pub(crate) fn with_board(mut answer: impl FnMut(u32, u32) -> u32 + Send, work: impl FnOnce(&str)) {
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    far_end.set_timeout(Duration::from_millis(5)).unwrap();
    std::thread::scope(|scope| {
        // The board runs until `work` returns or panics.
        let in_use = std::sync::Arc::new(());
        let user = std::sync::Arc::downgrade(&in_use);
        scope.spawn(move || {
            let mut bytes = [0; 12];
            while user.strong_count() > 0 {
                if far_end.read_exact(&mut bytes).is_err() {
                    continue;
                }
                let word =
                    bytes[1..8].iter().fold(0, |word, byte| word << 4 | u32::from(byte & 15));
                let reply = frame(word >> 24, answer(word >> 24, word & 0xff_ffff));
                far_end.write_all(&[&[0xfa], &reply[1..]].concat()).unwrap();
            }
        });
        work(&format!("--port {}", near_end.name().unwrap()));
    });
}

#[test]
fn the_status_gives_the_mode_the_memorys_test_and_advice_on_the_input() {
    let sandbox = Sandbox::new();
    let live = [
        "input live input size 1280x800 input rates 59.97 Hz, 48.93 kHz never changed none",
        "passed, read phase 5",
    ];
    for (state, changed, red, memory, words) in [
        (5, 7, 0xfc, 0x10d, live),
        (5, 7, 0xf8, 0x10, ["never changed red[0]", "SDRAM: failed"]),
        (0, 7, 0xf8, 0, ["Check the clock wire", "SDRAM: testing"]),
        (1, 6, 0xfc, 0, ["The syncs change", "never changed de"]),
        (1, 0, 0xfc, 0, ["The clock runs", "input no DE"]),
        (2, 7, 0xfc, 0, ["If the size varies", "640x400 in 256 colours"]),
        (3, 7, 0xfc, 0, ["Both rates must", "1280x800 at 59.97 Hz, pixel clock 68.9 MHz"]),
    ] {
        let input =
            [state << 13 | 1280, changed << 12 | 800, 4 * 1408, 1408 * 816 / 64, 0xfcfc, red];
        let buffer = [2 << 12 | 640, 3 << 12 | 400, 16, memory];
        let replies = [
            0x01_01_01,
            1280 << 12 | 800,
            1407 << 12 | 815,
            68_900,
            1000,
            50,
            1000,
            0x1_004f,
            77,
            400,
        ];
        let answer = |command: u32, value: u32| match (command, value) {
            (0, 0x80..=0x85) => input[value as usize - 0x80] << 8 | value,
            (0, 0x93..=0x96) => buffer[value as usize - 0x93] << 8 | value,
            _ => replies[command as usize],
        };
        with_board(answer, |port| {
            let text = sandbox.assert_prints(&format!("ctl status {port}"), 0, &words);
            assert_eq!(text.contains("is loose"), (state, red) == (5, 0xf8), "{text}");
            if words == live {
                let status = sandbox.json(&format!("ctl status {port}"), 0);
                assert!(status["input"]["v_active"] == 800 && status["memory"]["read_phase"] == 5);
            }
        });
    }
}

#[test]
fn a_probes_edid_is_checked_and_detect_gives_the_next_command() {
    let sandbox = Sandbox::new();
    for spoilt in [0, 1] {
        let mut edid = Panel::find("b154ew01").unwrap().edid().unwrap().to_vec();
        edid[12] ^= spoilt;
        let answer = |command, pair: u32| match command {
            15 => u32::from_be_bytes([
                0,
                edid[2 * pair as usize],
                edid[2 * pair as usize + 1],
                pair as u8,
            ]),
            _ => 0x02_00_01,
        };
        with_board(answer, |port| {
            let text = sandbox.assert_prints(&format!("ctl edid {port}"), 0, &["00 ff ff ff"]);
            assert_eq!(text.contains("checksum is wrong"), spoilt == 1);
            if spoilt == 1 {
                sandbox.assert_prints(&format!("ctl status {port}"), 0, &["runs a probe"]);
                return;
            }
            let again = format!(
                "detect {port} --dither --save my-panel.toml && paneldrive build my-panel.toml"
            );
            for (flags, next) in
                [("", "build b154ew01"), ("--save it's", r"build 'it'\''s'"), ("--dither", &again)]
            {
                let detected = sandbox.json(&format!("detect {port} {flags}"), 0);
                assert_eq!(detected["next"], format!("paneldrive {next} --board alchitry-cu-v2"));
            }
        });
    }
}
