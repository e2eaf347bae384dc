//! The wire check's limits, against values worked out by hand for B133XW04.

use paneldrive_boards::Board;
use paneldrive_boards::wire_check::{Checklist, Readings, Verdict, parse_volts};
use paneldrive_spec::Panel;

const CU: &str = "alchitry-cu";

fn checklist(board: &str) -> Checklist {
    Checklist::new(&Panel::find("b133xw04").unwrap(), &Board::find(board).unwrap(), 69_047_619)
        .unwrap()
}

fn judge(checklist: &Checklist, readings: &str) -> Verdict {
    checklist.judge(&checklist.read(&readings.replace(',', "\n"), "").unwrap())
}

#[test]
fn a_typed_voltage_runs_from_minus_half_a_volt_to_60() {
    assert_eq!(
        ["-0,5", "60 V", "603mV"].map(|text| parse_volts(text).unwrap()),
        [-0.5, 60.0, 0.603]
    );
    for (text, words) in [
        ("-501 mV", "negative"),
        ("60.01", "too high"),
        ("-inf", "not a voltage"),
        ("inf", "not a voltage"),
    ] {
        assert!(parse_volts(text).unwrap_err().to_string().contains(words), "{text}");
    }
}

/// With pads of 20 to 40 ohms, the Cu's network gives 1.502 to 1.583 V on the high leg and 0.906 to 0.975 V on the
/// low one. True LVDS gives 1.25 to 1.6 V on the high leg. Each gets 2 % and 12 mV more, 20 mV for a meter without
/// millivolts, and 5 % for a rail that is not known.
#[test]
fn a_range_has_the_tolerances_of_the_parts_the_rail_and_the_meter() {
    let (rail, fine) = ("rest board 3.3", "rest board 3.3, d1+ 12 1.541");
    for (board, readings, step, pin, expected) in [
        (CU, rail, "d0+", "9", [1.45, 1.64]),
        (CU, rail, "d0+", "8", [0.86, 1.02]),
        (CU, fine, "d0-", "8", [1.47, 1.62]),
        (CU, "ground 10 3.3", "d0+", "9", [1.37, 1.72]),
        (CU, rail, "duty", "18", [1.07, 1.42]),
        (CU, rail, "pwm", "35", [3.05, 3.47]),
        (CU, rail, "vdd", "2", [3.0, 3.6]),
        (CU, rail, "vled", "38", [6.0, 21.0]),
        ("ecp5-evn", rail, "d0+", "9", [1.2, 1.66]),
    ] {
        let rows = judge(&checklist(board), readings).readings;
        let row = rows.iter().find(|row| row.step == step && row.pin == pin).unwrap();
        assert_eq!([row.least_volts, row.most_volts], expected, "{board}, {step} {pin}");
    }
}

/// The swing is 0.584 to 0.621 V before the tolerances, and the two high levels may differ by 60 mV.
#[test]
fn readings_that_are_each_in_range_fail_on_their_swing_or_their_balance() {
    let checklist = checklist(CU);
    for (first, second, inside, outside) in [
        (1.541, "d0+ 8", 0.979, 0.982),
        (1.541, "d0+ 8", 0.897, 0.895),
        (1.54, "d0+ 8", 1.01, 1.02),
        (1.56, "d0+ 8", 0.88, 0.87),
        (1.501, "d0- 8", 1.56, 1.562),
    ] {
        let passed_count = |volts: f64| {
            let verdict =
                judge(&checklist, &format!("rest board 3.3, d0+ 9 {first}, {second} {volts}"));
            verdict.readings.iter().filter(|row| row.passed).count()
        };
        assert_eq!([inside, outside].map(passed_count), [3, 1], "{first}, {second} {inside}");
    }
}

#[test]
fn a_duty_cycle_needs_enough_swing_a_steady_common_mode_and_34_to_66_percent() {
    let checklist = checklist(CU);
    for ([high, low, plus, minus], expected) in [
        ([1.541, 0.941, 1.146, 1.336], Some(34.2)),
        ([1.541, 0.941, 1.144, 1.338], None),
        ([1.541, 0.941, 1.336, 1.146], Some(65.8)),
        ([1.541, 0.941, 1.338, 1.144], None),
        ([1.541, 0.941, 1.439, 1.439], Some(50.0)),
        ([1.541, 0.941, 1.442, 1.442], None),
        ([1.366, 1.115, 1.241, 1.241], Some(50.0)),
        ([1.365, 1.116, 1.241, 1.241], None),
        // With no millivolts the share is in doubt by 0.08 / 1.2, and a bit needs 35.9 %.
        ([1.54, 0.94, 1.2, 1.28], Some(43.3)),
        ([1.54, 0.94, 1.19, 1.29], None),
    ] {
        let steady =
            format!("clock+ 18 {high}, clock+ 17 {low}, clock- 18 {low}, clock- 17 {high}");
        let duty = judge(&checklist, &format!("{steady}, duty 18 {plus}, duty 17 {minus}")).duty;
        assert_eq!(duty.map(|duty| duty.percent), expected, "{high} {low} {plus} {minus}");
    }
}

#[test]
fn each_instruction_names_its_pins_and_says_if_its_wire_is_optional() {
    let (checklist, mut readings, mut lines) = (checklist(CU), Readings::default(), Vec::new());
    while let Some(probe) = checklist.next(&readings) {
        let (it, [step, steps]) =
            (checklist.instruction(probe, &readings), checklist.progress(probe));
        assert!(!it.is_further && it.is_sweep == it.place.starts_with("each"));
        assert_eq!(it.is_optional, it.place.contains("EDID"));
        assert_eq!(
            it.expected.contains("or 0 with"),
            it.is_optional && !it.expected.starts_with("under")
        );
        lines.push(format!("{step}/{steps} {}: {}", checklist.name_of(probe), it.place));
        readings.set(probe, None);
    }
    for line in [
        "1/16 rest others: each of pins 1 to 3, 5 and 8 to 40 in turn, for the highest",
        "4/16 d0+ 8: pin 8 (d0-)",
        "13/16 pwm 38: pin 38 (LED supply)",
        "15/16 vdd others: each of pins 1, 5 and 8 to 40 in turn, for the highest",
        "16/16 vled others: each of pins 1 to 37 in turn, for the highest",
    ] {
        assert!(lines.iter().any(|other| other == line), "{line} in {lines:#?}");
    }
}
