//! What must not pass, and faults that are the board's or the bitstream's.

use std::fs;

use paneldrive::{Board, Panel};
use paneldrive_spec::ReadOptions;
use serde_json::Value;

use super::desk::Desk;
use super::user::{checklist, take_readings};
use crate::Sandbox;

const TANG: &str = "tang-nano-9k";
const CARRIER: &str = "tang-nano-9k-carrier";

/// An adapter on the desk, and the words that name its panel and board.
struct Bench {
    sandbox: Sandbox,
    panel: Panel,
    board: Board,
    desk: Desk,
}

impl Bench {
    fn new(panel: Panel, board: &str) -> Self {
        let (sandbox, board) = (Sandbox::new(), Board::find(board).unwrap());
        fs::write(sandbox.path("panel.toml"), panel.toml()).unwrap();
        Self { desk: Desk::new(&panel, &board, 11), sandbox, panel, board }
    }

    fn of_b133xw04(board: &str) -> Self {
        Self::new(Panel::find("b133xw04").unwrap(), board)
    }

    fn imported(size: &str, pinout: &str) -> Self {
        let mut options = ReadOptions::default();
        options.pinout = Some(pinout.to_owned());
        Self::new(Panel::open(size, &options).unwrap(), TANG)
    }

    fn feed(&mut self, supply: &str, volts: f64) {
        self.desk.switches.get_mut(&format!("{supply} supply")).unwrap().1 = volts;
    }

    /// Writes the readings, and gives the command that judges them.
    fn measure(&self, goes_on: bool) -> String {
        let checklist = checklist(&self.panel, &self.board);
        let readings = take_readings(&checklist, &self.desk, goes_on);
        fs::write(self.sandbox.path("readings.txt"), checklist.write(&readings)).unwrap();
        format!("wire-check panel.toml --board {} --readings readings.txt", self.board.name())
    }

    /// Each finding's kind, cause and fix, on one line.
    #[track_caller]
    fn findings(&self, flags: &str, status: i32) -> Vec<String> {
        findings_in(&self.sandbox.json(&format!("{} {flags}", self.measure(true)), status))
    }

    #[track_caller]
    fn assert_finds(&self, flags: &str, kind: &str, phrases: &[&str]) {
        let found = self.findings(flags, 1);
        let is_it = |line: &String| {
            line.starts_with(kind) && phrases.iter().all(|words| line.contains(words))
        };
        assert!(!found.is_empty() && found.iter().all(is_it), "{found:#?}");
    }
}

fn findings_in(result: &Value) -> Vec<String> {
    let line =
        |fault: &Value| ["kind", "cause", "fix"].map(|key| fault[key].as_str().unwrap()).join(": ");
    result["faults"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn a_supply_with_no_known_limit_never_passes_and_no_voltage_is_ordered() {
    let mut bench = Bench::imported("1366x768@60", "led-40");
    for (vdd_volts, vled_volts) in [(3.3, 29.0), (5.0, 12.0), (3.3, 12.0)] {
        bench.feed("VDD", vdd_volts);
        bench.feed("VLED", vled_volts);
        bench.assert_finds("", "unknown-limit", &["add --v"]);
    }
    let line = bench.measure(false);
    bench.sandbox.assert_fails(&format!("{line} --vdd 3.3"), 1, &["has not passed", "--vled"]);
    let rows = bench.sandbox.json(&line, 1)["readings"].as_array().unwrap().clone();
    assert_eq!(
        rows.iter().filter(|row| row["passed"] == false && row["has_limit"] == false).count(),
        5
    );
}

#[test]
fn the_flags_give_the_limits_and_the_result_says_whose_they_are() {
    let mut bench = Bench::imported("1366x768@60", "led-40");
    let notes = bench.sandbox.json(&format!("{} --vdd 3.3V --vled 6-21", bench.measure(false)), 0)
        ["notes"]
        .to_string();
    assert!(
        notes.contains("the 5 % about it is our own") && notes.contains("given with --vled"),
        "{notes}"
    );
    bench.assert_finds("--vdd 5 --vled 12", "wrong-supply", &["4.75 to 5.25 V"]);
    bench.feed("VLED", 29.0);
    bench.assert_finds(
        "--vdd 3.0-3.6 --vled 6-21",
        "wrong-supply",
        &["6.00 to 21.00 V", "at most 18 V"],
    );
    for (line, words) in [
        ("b133xw04 --vdd 5", "allows 3 to 3.6 V"),
        ("b133ew01 --vled 12", "has a CCFL"),
        ("1366x768@60 --vled 21-6", "the least and the most"),
        ("1366x768@60 --vdd 3300", "up to 60"),
        ("1366x768@60 --vdd high", "plain number"),
    ] {
        bench.sandbox.assert_fails(&format!("show {line}"), 2, &[words]);
    }
}

#[test]
fn a_supply_that_suits_the_panel_but_not_the_load_switch_passes_with_a_warning() {
    let mut bench = Bench::of_b133xw04(TANG);
    for (vled_volts, is_too_high) in [(17.5, false), (19.5, true)] {
        bench.feed("VLED", vled_volts);
        let notes = bench.sandbox.json(&bench.measure(false), 0)["notes"].to_string();
        assert_eq!(notes.contains("TPS22810DBVR takes at most 18 V"), is_too_high, "{notes}");
    }
}

#[test]
fn the_load_switchs_warning_does_not_need_the_panels_limits() {
    let mut bench = Bench::imported("1366x768@60", "led-40");
    bench.feed("VLED", 19.5);
    let notes = bench.sandbox.json(&bench.measure(false), 1)["notes"].to_string();
    assert!(notes.contains("TPS22810DBVR takes at most 18 V"), "{notes}");
}

#[test]
fn a_low_supply_is_not_a_short_and_a_short_is_not_a_low_supply() {
    let mut bench = Bench::of_b133xw04(TANG);
    bench.feed("VLED", 5.0);
    let result = bench.sandbox.json(&bench.measure(false), 1);
    assert!(
        findings_in(&result)[0].starts_with("wrong-supply")
            && !result.to_string().contains("short"),
        "{result:#}"
    );
    bench.feed("VLED", 12.0);
    bench.desk.bridge(37, 38);
    bench.assert_finds("", "short", &["pin 38 (LED supply) to ground"]);
}

#[test]
fn backlight_inputs_that_take_less_than_the_boards_level_pass_only_behind_a_divider() {
    let text = Panel::find("b133xw04")
        .unwrap()
        .toml()
        .replace("{ max = \"5.5 V\" }", "{ min = \"1.2 V\", max = \"1.98 V\" }");
    let mut bench = Bench::new(Panel::from_toml(&text, "").unwrap(), TANG);
    bench.desk = Bench::of_b133xw04(TANG).desk;
    bench.assert_finds("", "wrong-resistor", &["1.20 to 1.98 V", "2.4 k\u{3a9} in series"]);
    bench.desk = Desk::new(&bench.panel, &bench.board, 12);
    assert_eq!(bench.findings("", 0), [""; 0]);
    // As from a level shifter on 1.8 V.
    ["bl_pwm in series", "bl_en in series"]
        .into_iter()
        .for_each(|name| bench.desk.fit(name, 1800.0));
    assert_eq!(bench.findings("", 0), [""; 0]);
}

#[test]
fn the_card_slots_pull_ups_are_named_and_two_links_pass_without_them() {
    let mut bench = Bench::imported("1680x1050@60", "spwg-30");
    assert_eq!(bench.findings("--vdd 3.3", 0), [""; 0]);
    // Sipeed's schematic has 10 kohm from each of pins 37 and 39 to 3.3 V.
    for (port, pins) in [("lvds2_d1_p", "pin 37,"), ("lvds2_d2_p", "pin 37 and header pin 39,")] {
        bench.desk.resistors.insert(port.to_owned(), (port.to_owned(), "3v3".to_owned(), 10e3));
        bench.assert_finds("--vdd 3.3", "board-load", &[pins, "R20 and R22"]);
    }
}

#[test]
fn a_reversed_pad_enable_is_told_from_dead_pairs() {
    let mut bench = Bench::of_b133xw04(TANG);
    let [mut dead, mut crossed] = [(); 2].map(|()| bench.desk.clone());
    bench.desk.is_enable_reversed = true;
    bench.assert_finds("", "reversed-enable", &["with --invert-pair-enable, or without it"]);
    let result = bench.sandbox.json(&bench.measure(false), 1);
    assert_eq!(result["faults"][0]["flags"], "--invert-pair-enable");
    assert_eq!(result["faults"][0]["to_confirm"], "rest 9");

    dead.cut(&[8, 9, 11, 12, 14, 15, 17, 18]);
    [8, 11, 14, 17].into_iter().for_each(|pin| crossed.exchange(pin, pin + 1));
    for (desk, kind) in [(dead, "open-wire"), (crossed, "crossed-legs")] {
        bench.desk = desk;
        let found = findings_in(&bench.sandbox.json(&bench.measure(false), 1));
        assert!(found.len() == 4 && found.iter().all(|line| line.starts_with(kind)), "{found:#?}");
    }
}

#[test]
fn on_the_carrier_only_the_cable_is_checked_and_the_guard_is_said_to_be_blind() {
    let mut bench = Bench::of_b133xw04(CARRIER);
    // A cable has no EDID wires, and may have VDD on the memory's supply pin.
    bench.desk.cut(&[6, 7]);
    bench.desk.wires.insert("4".to_owned(), "VDD supply".to_owned());
    let result = bench.sandbox.json(&bench.measure(true), 0);
    assert!(result["notes"][0].as_str().unwrap().contains("guard is blind"));
    assert!(!result["readings"].to_string().contains("EDID"));
    let checklist = checklist(&bench.panel, &bench.board);
    assert!(!checklist.can_see_panel(&take_readings(&checklist, &bench.desk, true)));
    assert!(checklist.preparations().concat().contains("guard is blind"));

    let sound = bench.desk.clone();
    bench.desk.cut(&[2, 3]);
    bench.assert_finds("", "open-wire", &["right way round", "J2-1, 2, 3"]);
    bench.desk = sound;
    bench.desk.cut(&[4]);
    bench.desk.rewire(|pin| 41 - pin);
    bench.assert_finds("", "reversed-plug", &[]);
}
