//! What `wiring` says must be done to a board, and the parts that it asks for.

use std::fs;

use paneldrive::Board;

use crate::Sandbox;

const TANG: &str = "--board tang-nano-9k";

/// The table with its notes, the diagram's words, and the parts list.
fn outputs(sandbox: &Sandbox, line: &str) -> [String; 3] {
    let table = sandbox.stdout(&format!("wiring {line} --out my"));
    let read = |name| fs::read_to_string(sandbox.path(name)).unwrap_or_default();
    let diagram =
        regex::Regex::new("<[^>]*>").unwrap().replace_all(&read("my/wiring.svg"), " ").into_owned();
    [table, diagram, read("my/parts.csv")]
        .map(|text| Vec::from_iter(text.split_whitespace()).join(" "))
}

#[track_caller]
fn assert_has(text: &str, phrases: &[&str]) {
    phrases.iter().for_each(|words| assert!(text.contains(words), "no \"{words}\" in {text}"));
}

fn write_board(sandbox: &Sandbox, name: &str, changes: &[(&str, &str)]) {
    let mut text = Board::find(name).unwrap().toml().to_owned();
    for (from, to) in changes {
        assert!(text.contains(from), "{from}");
        text = text.replacen(from, to, 1);
    }
    fs::write(sandbox.path("mine.toml"), text).unwrap();
}

#[test]
fn what_else_hangs_on_a_pin_gets_its_remedy_only_if_it_does_harm() {
    let sandbox = Sandbox::new();
    for text in &outputs(&sandbox, &format!("1920x1080@60 {TANG}"))[..2] {
        assert_has(
            text,
            &["pull-up on pin 37 (lvds2_d1_p) and pin 39 (lvds2_d2_p)", "Unsolder R20 and R22"],
        );
    }
    // Video inputs are on the same two pins.
    assert!(!outputs(&sandbox, &format!("b133xw04 {TANG} --source rgb"))[0].contains("nsolder"));
    write_board(&sandbox, "tang-nano-9k", &[("de = 40", "de = 70")]);
    let [table, ..] = outputs(&sandbox, "b133xw04 --board mine.toml --source rgb");
    assert_has(&table, &["termination on pin 70 (rgb_de)", "C66 to C69"]);
}

#[test]
fn the_inputs_that_moved_are_named_and_have_dividers() {
    let sandbox = Sandbox::new();
    let line = format!("b133xw04 {TANG} --source rgb");
    let [table, diagram, parts] = outputs(&sandbox, &line);
    for text in [&table, &diagram] {
        assert_has(
            text,
            &[
                "1.8 V bank",
                "pin 70 to pin 79, 71 to 80, 68 to 81, 69 to 82, 72 to 83, 73 to 84 and 74 to 85",
            ],
        );
    }
    assert_has(&parts, &["7,resistor,\"180 ohm", "7,resistor,\"220 ohm"]);
    for wire in sandbox.json(&format!("wiring {line}"), 0)["inputs"].as_array().unwrap() {
        let is_low = wire["ball"].as_str().is_some_and(|ball| ("79"..="86").contains(&ball));
        assert_eq!(
            wire["parts"],
            if is_low { "180 \u{3a9} in series, 220 \u{3a9} to ground" } else { "" }
        );
    }
}

#[test]
fn the_panels_supply_stays_off_the_rail_that_feeds_the_core() {
    let sandbox = Sandbox::new();
    for (board, is_outside) in [("tang-nano-9k", true), ("alchitry-cu", false)] {
        let result = sandbox.json(&format!("wiring b133ew01 --board {board}"), 0);
        let vdd = result["connections"].as_array().unwrap().iter().find(|wire| wire["to"] == "VDD");
        assert_eq!(vdd.unwrap()["is_from_outside"], is_outside);
        assert_eq!(result["warnings"].to_string().contains("feeds the FPGA's core"), is_outside);
    }
}

#[test]
fn each_switch_has_every_pin_wired_and_discharges() {
    let sandbox = Sandbox::new();
    let [table, diagram, parts] = outputs(&sandbox, "b133xw04 --board alchitry-cu");
    for text in [&table, &parts] {
        assert_has(
            text,
            &[
                "VBIAS (4) to 3.3 V",
                "QOD (5) to switched VLED; VOUT (6) to switched VLED",
                "TPS22965N",
            ],
        );
    }
    assert_has(&table, &["up to about 20 \u{b5}F", "outside supply, 6 to 18 V"]);
    assert_has(&diagram, &["4 VBIAS", "QOD 5", "CT 6", "2.2 nF", "CT 4", "10 nF"]);
    assert_has(&parts, &["8,resistor,\"240 ohm", "4,resistor,\"130 ohm", "4,resistor,\"2.2 kohm"]);
    for (flags, words) in [
        ("--vdd 5", "VBIAS (4) to VDD's outside supply"),
        ("--vdd 1.8", "VBIAS (4) to 3.3 V"),
        ("--vdd 12", "VDD's TPS22810"),
        ("--vled 24", "takes 2.7 to 18 V"),
        ("", "give it with --vled"),
    ] {
        assert_has(&outputs(&sandbox, &format!("1366x768@60 {TANG} {flags}"))[0], &[words]);
    }
}

#[test]
fn any_ecp5_board_is_told_that_its_pairs_need_2_5_volts() {
    let sandbox = Sandbox::new();
    let text = Board::find("ecp5-evn").unwrap().toml();
    let notes = &text[text.find("[[notes]]").unwrap()..text.find("[[headers]]").unwrap()];
    write_board(&sandbox, "ecp5-evn", &[(notes, "")]);
    for text in &outputs(&sandbox, "b133xw04 --board mine.toml")[..2] {
        assert_has(text, &["I/O supply at 2.5 V, in bank 7"]);
    }
    assert!(!outputs(&sandbox, "b133han04 --board mine.toml")[0].contains("2.5 V"));
}

#[test]
fn an_unsafe_board_file_is_read_but_neither_wired_nor_built() {
    let sandbox = Sandbox::new();
    for (name, change, words) in [
        (
            "tang-nano-9k",
            [("vdd = 77", "vdd = 53"), ("82, 53,", "82, 77,"), ("82, 53,", "82, 77,")],
            "53 is a configuration pin",
        ),
        (
            "alchitry-cu",
            [("\"A4, A10", "\"A5, A10"), ("", ""), ("", "")],
            "header pin A5 leads to the I/O ball J1",
        ),
        (
            "alchitry-cu",
            [("[\"P8\"], ", "[\"P8\"], supply = \"1.8 V\", "), ("", ""), ("", "")],
            "needs at",
        ),
    ] {
        write_board(&sandbox, name, &change);
        sandbox.stdout("boards --board mine.toml");
        for command in
            ["wiring", "wiring --source rgb", "wire-check --steps", "build --no-sim", "export"]
        {
            sandbox.assert_fails(
                &format!("{command} b133xw04 --board mine.toml"),
                2,
                &["mine.toml", words],
            );
        }
    }
}

#[test]
fn a_pinout_never_turns_a_datasheets_leds_into_a_lamp() {
    let sandbox = Sandbox::new();
    for panel in [
        "b133xw04 --pinout spwg-30",
        "b133xw04 --pinout b141ew04",
        "1366x768@60 --vled 12 --pinout spwg-30",
    ] {
        sandbox.assert_fails(
            &format!("wiring {panel} {TANG}"),
            2,
            &["has no LED pins", "--backlight led"],
        );
        assert_has(
            &outputs(&sandbox, &format!("{panel} --backlight led {TANG}"))[0],
            &["VLED supply"],
        );
    }
}

#[test]
fn the_carrier_needs_only_a_cable() {
    let (sandbox, carrier) = (Sandbox::new(), "--board tang-nano-9k-carrier");
    let [table, diagram, parts] = outputs(&sandbox, &format!("b133xw04 {carrier} --source rgb"));
    assert_has(
        &table,
        &["4 twisted pairs", "40 pin LED laptop LVDS 1ch 6-bit", "ohmmeter", "guard is blind"],
    );
    assert_has(&diagram, &["guard is blind", "J2-1, 2, 3"]);
    for text in [&table, &diagram, &parts] {
        assert!(
            ["TPS229", "divider", "outside supply", "unpowered"]
                .iter()
                .all(|words| !text.contains(words)),
            "{text}"
        );
    }
    for (panel, words) in [
        ("b154ew01", "FIX-30P 1ch 6-bit"),
        ("b133ew01", "this panel starts at pin 8"),
        ("1366x768@60 --vdd 5", "VDD is 3.3 V, and the panel takes typically 5 V"),
        ("1366x768@60", "give it with --vled"),
    ] {
        assert_has(&outputs(&sandbox, &format!("{panel} {carrier}"))[0], &[words]);
    }
}
