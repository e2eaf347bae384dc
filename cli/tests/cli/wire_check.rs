//! The wire check: its build, and files of readings.

mod desk;
mod faults;
mod limits;
mod served;
mod user;

use std::fs;

use paneldrive::{Board, Panel};
use serde_json::Value;

use crate::Sandbox;
use desk::Desk;
pub use served::follow_with_sound_adapter;

const CU: &str = "--board alchitry-cu";

/// Writes `readings.txt`, from a Cu adapter for `panel` that `spoil` has been at.
fn write_readings(sandbox: &Sandbox, panel: &str, spoil: impl FnOnce(&mut Desk)) {
    let (panel, board) = (Panel::find(panel).unwrap(), Board::find("alchitry-cu").unwrap());
    let (checklist, mut desk) = (user::checklist(&panel, &board), Desk::new(&panel, &board, 7));
    spoil(&mut desk);
    let readings = user::take_readings(&checklist, &desk, false);
    fs::write(sandbox.path("readings.txt"), checklist.write(&readings)).unwrap();
}

fn judge(sandbox: &Sandbox, panel_and_flags: &str, status: i32) -> Value {
    sandbox.json(&format!("wire-check {panel_and_flags} {CU} --readings readings.txt"), status)
}

#[test]
fn the_flag_for_crossed_legs_makes_the_same_readings_pass() {
    let sandbox = Sandbox::new();
    write_readings(&sandbox, "b154ew01", |desk| desk.exchange(11, 12));
    let flags = |result: Value| result["faults"][0]["flags"].as_str().unwrap().to_owned();
    assert_eq!(flags(judge(&sandbox, "b154ew01", 1)), "--invert d1");
    assert_eq!(judge(&sandbox, "b154ew01 --invert d1", 0)["passed"], true);
    assert_eq!(flags(judge(&sandbox, "b154ew01 --invert d1,d2", 1)), "--invert d1");
}

#[test]
fn the_duty_cycle_gives_the_narrowest_bit_and_a_clock_that_can_be_built() {
    let sandbox = Sandbox::new();
    let figure = |result: &Value, key: &str| result["duty"][key].as_f64().unwrap();
    for (panel, duty, status) in
        [("b133ew01", 0.47, 0), ("b133ew01", 0.35, 1), ("b133xw04", 0.65, 1), ("b141ew04", 0.4, 1)]
    {
        write_readings(&sandbox, panel, |desk| desk.duty = duty);
        let result = judge(&sandbox, panel, status);
        let period_ns = 1e3 / (3.5 * figure(&result, "pixel_clock_mhz"));
        assert!((figure(&result, "percent") - 100.0 * duty).abs() < 0.3, "{result:#}");
        assert!(
            (figure(&result, "narrowest_bit_ns") - duty.min(1.0 - duty) * period_ns).abs() < 0.015
        );
        let flags = result["duty"]["flags"].as_str().unwrap();
        let shown = sandbox.json(&format!("show {panel} {CU} {flags}"), 0);
        let clock_mhz = shown["mode"]["pixel_clock_hz"].as_f64().unwrap() / 1e6;
        assert!((clock_mhz - figure(&result, "clock_to_use_mhz")).abs() < 1e-3);
        assert_eq!(flags.is_empty(), status == 0);
        let is_enough =
            figure(&result, "narrowest_bit_then_ns") >= figure(&result, "needed_bit_ns");
        assert_eq!(is_enough, panel != "b141ew04", "{result:#}");
        judge(&sandbox, &format!("{panel} {flags}"), i32::from(!is_enough));
    }
    write_readings(&sandbox, "b133ew01", |desk| desk.duty = 0.9);
    assert_eq!(judge(&sandbox, "b133ew01", 1)["faults"][0]["kind"], "unexplained");
}

#[test]
fn a_blank_or_partial_file_does_not_pass_and_a_bad_line_is_pointed_at() {
    let (sandbox, line) =
        (Sandbox::new(), format!("wire-check b133xw04 {CU} --readings readings.txt"));
    let blank = sandbox.stdout(&format!("wire-check b133xw04 {CU} --steps"));
    for (text, status, words) in [
        (blank.clone(), 2, "holds no readings"),
        (blank.replace("d0+ 9 ?", "D0+ 9 1540 mV"), 1, "were not taken"),
        ("\nd0+ 9 1540".to_owned(), 2, "line 2: \"1540\" is too high"),
        ("d0+ 9 -1,54".to_owned(), 2, "exchange the red and black"),
        ("d0+ 9 nan".to_owned(), 2, "not a voltage"),
        ("d0+ 41 1".to_owned(), 2, "1 to 40"),
        ("d3+ 9 1".to_owned(), 2, "no step \"d3+\""),
        ("d0+ 9".to_owned(), 2, "a step, a pin and a voltage"),
        ("d0+ 9 1\nd0+ 9 2".to_owned(), 2, "given twice"),
    ] {
        fs::write(sandbox.path("readings.txt"), text).unwrap();
        sandbox.assert_fails(&line, status, &[words]);
    }
    assert!(sandbox.stdout(&format!("wire-check 1280x800@60 {CU} --steps")).contains("d0+ d0- ?"));
    sandbox.assert_fails("wire-check b133xw04 --steps", 2, &["--board"]);
    sandbox.assert_fails("wire-check . --steps", 2, &["holds no wire check"]);
    for command in ["build --wire-check", "serve --wire-check --link board", "wire-check --steps"] {
        sandbox.assert_fails(&format!("{command} b133han04 --board ecp5-evn"), 2, &["is for LVDS"]);
    }
}

fn builds(board: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let built = sandbox.json_with_tools(
        &format!(
            "build b133xw04 --board {board} --mode edid --wire-check --install-tools --out check"
        ),
        0,
    );
    for clock in built["clocks"].as_array().unwrap() {
        assert!(
            clock["achieved_mhz"].as_f64().unwrap() >= clock["required_mhz"].as_f64().unwrap(),
            "{clock}"
        );
    }
    sandbox.assert_fails("verify check", 2, &["holds a wire check"]);
    assert_eq!(sandbox.json("wire-check check --steps", 0)["board"], board);
    sandbox
}

#[test]
#[ignore = "needs Yosys, nextpnr and IceStorm"]
fn it_builds_for_the_cu_and_its_folder_says_what_it_is_for() {
    let sandbox = builds("alchitry-cu");
    write_readings(&sandbox, "b133xw04", |_| {});
    let clock_hz =
        sandbox.json(&format!("show b133xw04 {CU} --mode edid"), 0)["mode"]["pixel_clock_hz"]
            .as_f64()
            .unwrap();
    let result = sandbox.json("wire-check check --readings readings.txt", 0);
    assert!((result["duty"]["pixel_clock_mhz"].as_f64().unwrap() - clock_hz / 1e6).abs() < 1e-3);
    sandbox.assert_fails(
        "wire-check check --steps --mode edid --pixel-clock 66",
        2,
        &["was built with a pixel clock"],
    );
}

#[test]
#[ignore = "needs every family's tools"]
fn long_it_builds_for_every_other_board() {
    Board::all()[1..].iter().for_each(|board| drop(builds(board.name())));
}

#[test]
fn the_verdict_is_told_in_words_from_a_file_of_up_to_a_mebibyte() {
    let (sandbox, line) =
        (Sandbox::new(), format!("wire-check b154ew01 {CU} --readings readings.txt"));
    write_readings(&sandbox, "b154ew01", |desk| desk.exchange(11, 12));
    let text = sandbox.assert_prints(&line, 1, &["FAIL", "- FAULT: ", "the check found a fault"]);
    assert!(!text.contains("NOT CHECKED"), "{text}");
    write_readings(&sandbox, "b154ew01", |_| {});
    let mut bytes = fs::read(sandbox.path("readings.txt")).unwrap();
    bytes.push(b'#');
    for (size, status, words) in [
        (1 << 20, 0, &["duty cycle is", "Every reading is right"][..]),
        ((1 << 20) + 1, 2, &["over 1 MiB"]),
    ] {
        bytes.resize(size, b'#');
        fs::write(sandbox.path("readings.txt"), &bytes).unwrap();
        sandbox.assert_prints(&line, status, words);
    }
}

/// Runs the guided check on a made-up Cu that refuses each guarded order with the bits of `refusal`.
/// Returns all that was printed, and the orders that the board was given.
fn guided(
    sandbox: &Sandbox,
    flags: &str,
    refusal: u32,
    typed: &str,
    status: i32,
) -> (String, Vec<u32>) {
    let mark = paneldrive_hdl::wire_check::mark_of(&Panel::find("b133xw04").unwrap());
    let (mut orders, mut text) = (Vec::new(), String::new());
    let answer = |command: u32, value: u32| {
        if value & 0xff != 0xa0 {
            return [0x01_03_01, mark, 0b1111, 69_048][command as usize];
        }
        let order = orders.last().copied().unwrap_or(0);
        orders.extend((value >> 23 == 1).then_some(value >> 8 & 0x7f));
        let outcome = if [0, 0x50, 0x51].contains(&order) { 0 } else { refusal.max(0x100) };
        (0x200 | outcome | order) << 8 | 0xa0
    };
    crate::remote::with_board(answer, |port| {
        let mut command = sandbox.command(&format!("wire-check {port} {flags}"));
        let output = command.write_stdin(typed).assert().code(status).get_output().clone();
        text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    });
    (Vec::from_iter(text.split_whitespace()).join(" "), orders)
}

#[test]
fn the_guide_raises_a_wire_only_when_it_is_safe_and_ends_with_all_of_them_low() {
    let (sandbox, skips) = (Sandbox::new(), "s\n".repeat(200));
    for (flags, refusal, typed, status, words, raises) in [
        ("", 0, "no\n", 2, "did not confirm", false),
        ("", 0, "", 2, "did not confirm", false),
        ("", 0, &format!("Yes\n{skips}"), 1, "were not taken", true),
        ("--unplugged", 0x400, &skips, 1, "a panel is plugged in", false),
        ("--unplugged", 0x800, &skips, 1, "An EDID line is held low", false),
        ("--board alchitry-cu-v2", 0, "", 2, "built for the Alchitry Cu V1", false),
        ("b133xw04 --mapping vesa-24", 0, "", 2, "other pairs", false),
        ("--mode edid --pixel-clock 65.08", 0, "", 2, "a pixel clock of 69.048 MHz", false),
        ("--mode edid --pixel-clock 69.048", 0, "", 2, "did not confirm", false),
        ("--save .", 0, "", 2, "already there", false),
    ] {
        let (text, orders) = guided(&sandbox, flags, refusal, typed, status);
        assert!(text.contains(words), "{flags}: {text}");
        assert_eq!(orders.iter().any(|order| (0x10..0x50).contains(order)), raises, "{flags}");
        assert_eq!(text.matches("Wires are raised from here on").count(), usize::from(raises));
        assert!(orders.last().is_none_or(|order| *order == 0), "{flags}");
    }
}

#[test]
fn the_guide_obeys_its_keys_and_saves_what_was_read() {
    let sandbox = Sandbox::new();
    let typed = "b\nmuch\n1.1\nb\n3.31\n3.32\ns\n3.33\n2.5\n41\npin 9\nq\n";
    let (text, _) = guided(&sandbox, "--unplugged --save my.txt", 0, typed, 1);
    for (words, count) in [
        ("Type each reading", 2),
        ("Step 1 of", 1),
        ("is not a voltage", 1),
        ("outside the range", 1),
        ("Which pin was that?", 2),
        ("V: 3.31", 1),
    ] {
        assert_eq!(text.matches(words).count(), count, "{words}: {text}");
    }
    let saved = fs::read_to_string(sandbox.path("my.txt")).unwrap();
    for line in ["board 3.31", "4 3.32", "7 3.33", "others 2.5", "9 2.5"] {
        assert!(saved.contains(&format!("\nrest {line} ")), "{line}: {saved}");
    }
}
