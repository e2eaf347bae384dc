//! The virtual panel must fail, and on the right rows only. A script that is right in every other
//! way makes each mistake against a built-in panel's real power table.

use paneldrive_hdl::Pattern;
use paneldrive_sim::{Method, Pace, Pair, Pins, Report, Verdict, VirtualPanel, expected_picture};
use paneldrive_spec::{Lane, Overrides, Panel};

use crate::script::{Place, Script, Words};
use crate::support::{
    TINY_TIMEOUT, Tampered, bench, brief_cycle, failed_rows, range, slow_plan, tiny_with,
};

const LED: &str = "b133xw04";
const CCFL: &str = "b154ew01";
const DE: u8 = 1 << 6;

#[track_caller]
fn assert_fails(name: &str, rows: &[&str], mistake: impl FnOnce(&mut Script)) -> Report {
    let mut script = Script::new(name);
    mistake(&mut script);
    let report = script.run();
    assert_eq!(failed_rows(&report), rows);
    assert_eq!(report.passed(), rows.is_empty());
    report
}

fn is_at(place: Place, row: i32, column: i32) -> bool {
    place == Place { frame: 0, row, column }
}

fn exchange_bits(word: &mut u8, a: u8, b: u8) -> usize {
    if (*word >> a & 1) != (*word >> b & 1) {
        *word ^= 1 << a | 1 << b;
    }
    1
}

#[test]
fn the_script_itself_passes_and_is_measured_as_written() {
    let report = assert_fails(LED, &[], |_| {});
    // The blanking before the first pixel is 10 lines and 100 clocks of 14 ns: 0.02436 ms.
    for (row, lowest, highest) in [
        ("vdd_to_video", 15.0, 24.5244),
        ("video_to_backlight", 319.976, 320.0),
        ("backlight_to_video_end", 329.977, 330.0),
        ("video_end_to_vdd", 25.0, 25.023),
        ("off_time", 590.0, 600.0),
        ("vled_to_pwm", 30.0, 39.5),
        ("pwm_to_enable", 30.0, 30.0),
        ("enable_to_pwm_stop", 29.5, 29.5),
        ("pwm_stop_to_vled", 30.5, 30.5),
        ("pwm_frequency", 1000.0, 1000.0),
        ("pwm_duty", 50.0, 50.0),
    ] {
        let measured = range(&report, row);
        assert!(
            (measured.0 - lowest).abs() < 6e-4 && (measured.1 - highest).abs() < 6e-4,
            "{row}: {measured:?}"
        );
    }
    assert_eq!(report.frames(), 2);
    for (row, value) in [
        ("pixel_clock", 71.4286),
        ("frame_rate", 7509.31),
        ("h_period", 164.0),
        ("h_blanking", 100.0),
        ("v_period", 58.0),
        ("v_blanking", 10.0),
    ] {
        assert_eq!(range(&report, row), (value, value), "{row}");
    }
    let report = assert_fails(CCFL, &[], |_| {});
    assert_eq!(range(&report, "frame_end"), (10.6098, 10.6098));
    assert_eq!(range(&report, "video_before_backlight"), (139_362.0, 139_362.0));
}

#[test]
fn a_line_one_clock_too_long() {
    let report = assert_fails(CCFL, &["h_active", "period_variation"], |script| {
        script.tamper_words = |place, _| 1 + usize::from(is_at(place, 20, 63));
    });
    assert_eq!(report.check("h_active").unwrap().measured, Some(65.0));
    assert_fails(CCFL, &["period_variation"], |script| {
        script.tamper_words = |place, _| 1 + usize::from(is_at(place, 20, -9))
    });
    assert_fails(CCFL, &["h_period", "h_blanking"], |script| script.h_blanking = 421);
}

#[test]
fn a_line_only_one_clock_long() {
    let report = assert_fails(CCFL, &["h_active", "wrong_pixels"], |script| {
        script.tamper_words = |place, words| {
            if place.row == 20 && place.column > 0 {
                words[3] &= !DE;
            }
            1
        };
    });
    assert_eq!(report.check("h_active").unwrap().measured, Some(1.0));
}

#[test]
fn each_other_timing_row_just_outside_its_limit() {
    assert_fails(CCFL, &["h_period", "h_blanking"], |script| script.h_blanking = 21);
    assert_fails(CCFL, &["v_period", "v_blanking"], |script| script.v_blanking = 41);
    assert_fails(CCFL, &["v_period", "v_blanking", "frame_end"], |script| script.v_blanking = 1);
    assert_fails(LED, &["v_period"], |script| script.v_blanking = 33);
    assert_fails(LED, &["pixel_clock"], |script| script.clock_mhz = 64.99);
    assert_fails(LED, &["pixel_clock"], |script| script.clock_mhz = 80.01);
    assert_fails(CCFL, &["frame_rate"], |script| (script.h_blanking, script.v_blanking) = (22, 7));
    assert_fails(CCFL, &["v_active", "wrong_pixels"], |script| {
        script.tamper_words = |place, _| usize::from(place.row != 47)
    });
}

#[test]
fn exchanged_bits() {
    let report = assert_fails(CCFL, &["wrong_pixels"], |script| {
        script.tamper_words = |_, words| exchange_bits(&mut words[1], 0, 1)
    });
    assert_eq!(range(&report, "wrong_pixels").0, 64.0 * 48.0 / 2.0);
    assert!(
        report
            .notes()
            .iter()
            .any(|note| note.contains("first at (1, 0) in frame 0: [2, 0, 1] for [1, 0, 1]"))
    );
    assert_fails(CCFL, &["hs_per_line", "vs_per_frame"], |script| {
        script.tamper_words = |_, words| exchange_bits(&mut words[3], 4, 5)
    });
    assert_fails(CCFL, &["wrong_pixels"], |script| {
        script.tamper_words = |_, words| {
            let green_1 = words[2] & 1;
            words[1] = words[1] & !(1 << 6) | green_1 << 6;
            1
        };
    });
}

#[test]
fn one_wrong_pixel_in_an_earlier_frame() {
    let report = assert_fails(CCFL, &["wrong_pixels"], |script| {
        script.tamper_words = |place, words| {
            words[2] ^= u8::from(is_at(place, 47, 63));
            1
        };
    });
    assert_eq!(range(&report, "wrong_pixels").0, 1.0);
}

#[test]
fn a_slipped_slot() {
    assert_fails(CCFL, &["pixel_clock", "bad_clock_words"], |script| {
        script.dropped_slot = Some(Place { frame: 0, row: -5, column: 10 })
    });
    fn one_slot_late(words: &mut Words, lane: usize) -> usize {
        words[lane] = (words[lane] >> 1) | (words[lane] & 1) << 6;
        1
    }
    assert_fails(CCFL, &["wrong_pixels"], |script| {
        script.tamper_words = |_, words| one_slot_late(words, 1)
    });
    let mut script = Script::new(CCFL);
    script.tamper_words = |_, words| one_slot_late(words, 0);
    assert!(failed_rows(&script.run()).contains(&"h_active"));
}

#[test]
fn a_clock_pair_of_the_wrong_shape_or_a_dead_leg() {
    assert_fails(CCFL, &["bad_clock_words"], |script| {
        script.tamper_words = |_, words| {
            words[0] = 0b100_0011;
            1
        };
    });
    let report = assert_fails(CCFL, &["unpaired_legs"], |script| {
        script.tamper_pins =
            |_, pins| pins.set_pair(Lane::D1, Pair { n: false, ..pins.pair(Lane::D1) });
    });
    assert!(range(&report, "unpaired_legs").0 > 1e5);
}

#[test]
fn a_pair_left_high_with_vdd_off() {
    let report = assert_fails(CCFL, &["pairs_while_off"], |script| {
        script.tamper_pins = |now_ms, pins| {
            if (1400.0..2000.0).contains(&now_ms) {
                pins.set_pair(Lane::D2, Pair { p: false, n: true });
            }
        };
    });
    assert_eq!(range(&report, "pairs_while_off").0, 600.0);
}

#[test]
fn each_vdd_delay_too_short_or_too_long() {
    // 9.9 ms is enough after the fastest ramp and not after the slowest; 50.6 is the other way round.
    assert_fails(LED, &["vdd_to_video", "pairs_while_off"], |script| script.video.0 = 609.9);
    assert_fails(LED, &["vdd_to_video"], |script| script.video.0 = 650.6);
    assert_fails(LED, &["vdd_to_video"], |script| script.vdd[1].1 = 2050.6);
    assert_fails(LED, &["video_end_to_vdd", "pairs_while_off"], |script| script.vdd[0].1 = 1374.9);
    assert_fails(LED, &["video_end_to_vdd"], |script| script.vdd[0].1 = 1425.1);
    assert_fails(LED, &["off_time"], |script| script.vdd[1] = (1909.9, 1920.0));
    assert_fails(LED, &["off_time"], |script| (script.vdd[0].0, script.video.0) = (509.9, 530.0));
}

#[test]
fn each_backlight_delay_too_short() {
    assert_fails(CCFL, &["video_to_backlight"], |script| script.enable.0 = 825.01);
    assert_fails(CCFL, &["video_to_backlight", "video_before_backlight"], |script| {
        script.enable.0 = 639.7
    });
    assert_fails(CCFL, &["backlight_to_video_end"], |script| script.enable.1 = 1174.99);
    assert_fails(CCFL, &["backlight_to_video_end", "backlight_without_video"], |script| {
        script.enable.1 = 1376.0
    });
    assert_fails(
        CCFL,
        &["backlight_to_video_end", "backlight_while_off", "backlight_without_video"],
        |script| script.enable.1 = 1401.0,
    );
}

#[test]
fn each_led_delay_too_short_or_too_long() {
    assert_fails(LED, &["vled_to_pwm"], |script| script.vled.0 = 895.1);
    assert_fails(LED, &["pwm_to_enable"], |script| script.enable.0 = 914.9);
    assert_fails(LED, &["pwm_to_enable"], |script| (script.vled.0, script.pwm.0) = (700.0, 764.9));
    assert_fails(LED, &["enable_to_pwm_stop"], |script| script.enable.1 = 1074.6);
    assert_fails(LED, &["enable_to_pwm_stop"], |script| {
        (script.pwm.1, script.vled.1) = (1226.0, 1300.0)
    });
    assert_fails(LED, &["pwm_stop_to_vled"], |script| script.vled.1 = 1084.4);
    assert_fails(LED, &["backlight_while_off"], |script| script.vled.1 = 1400.1);
}

#[test]
fn a_pwm_outside_its_limits() {
    assert_fails(LED, &["pwm_duty"], |script| script.pwm_high_ms = 0.049);
    assert_fails(LED, &["pwm_frequency"], |script| script.pwm_period_ms = 5.1);
    assert_fails(LED, &["pwm_frequency"], |script| {
        (script.pwm_period_ms, script.pwm_high_ms) = (0.099, 0.05)
    });
}

#[test]
fn a_pwm_is_judged_by_every_pulse_and_a_steady_pin_is_full_duty() {
    let cut_last_pulse = |now_ms: f64, pins: &mut Pins| {
        pins.bl_pwm &= !(1074.0..1080.0).contains(&now_ms) || now_ms < 1074.01
    };
    let report = assert_fails(LED, &["pwm_duty"], |script| {
        (script.pwm_period_ms, script.tamper_pins) = (2.0, cut_last_pulse);
        // An edge of another pin, for the cut to happen at.
        (script.pwm.0, script.enable.1) = (916.0, 1074.02);
    });
    assert_eq!(range(&report, "pwm_duty"), (1.0, 25.0));

    let report = assert_fails(LED, &[], |script| {
        (script.pwm_period_ms, script.pwm_high_ms) = (900.0, 160.0)
    });
    assert_eq!(
        (range(&report, "pwm_duty"), report.check("pwm_frequency").unwrap().verdict),
        ((100.0, 100.0), Verdict::Info)
    );
    let report =
        assert_fails(LED, &["enable_to_pwm_stop", "pwm_frequency", "pwm_duty"], |script| {
            (script.pwm_period_ms, script.pwm_high_ms) = (900.0, 30.0)
        });
    assert_eq!(report.check("pwm_duty").unwrap().verdict, Verdict::NotSeen);
}

#[test]
fn video_that_is_cut_off_or_has_a_dead_clock_pair() {
    let report = assert_fails(CCFL, &["h_active", "v_active", "wrong_pixels"], |script| {
        script.tamper_words =
            |place, _| usize::from((place.frame, place.row, place.column) < (1, 20, 30));
        script.video.1 += 0.1;
    });
    // The receiver is a word behind the pins.
    assert_eq!(
        (range(&report, "h_active").0, range(&report, "v_active").0, report.frames()),
        (29.0, 21.0, 1)
    );
    assert_eq!(report.picture().unwrap().pixels()[64 * 48 - 1], [255, 190, 48]);

    let mut script = Script::new(CCFL);
    script.tamper_words = |_, words| {
        words[0] = 0;
        1
    };
    let report = script.run();
    assert_eq!(report.check("bad_clock_words").unwrap().verdict, Verdict::Fail);
    assert!(report.frames() == 0 && report.picture().is_none());
}

#[test]
fn vdd_alone_may_stay_on_for_as_long_as_video_could_still_come() {
    assert_fails(LED, &[], |script| script.vdd[1].1 = 2050.5);
    let report = assert_fails(LED, &["vdd_to_video"], |script| script.vdd[1].1 = 3001.0);
    assert_eq!(range(&report, "vdd_to_video").1, 999.5);
}

#[test]
fn only_rows_that_span_a_skip_are_called_stepped() {
    let report = assert_fails(LED, &[], |_| {});
    let stepped = report
        .checks()
        .iter()
        .filter(|check| check.method == Method::Stepped)
        .map(|check| check.row.name);
    let every_cycle = ["vdd_to_video", "video_end_to_vdd", "off_time"];
    assert_eq!(stepped.filter(|name| !every_cycle.contains(name)).count(), 12);
    assert!(
        every_cycle.iter().all(|name| report.check(name).unwrap().method == Method::EveryCycle)
    );
}

#[test]
fn silence_is_not_a_pass() {
    let report = VirtualPanel::new(&Panel::find(LED).unwrap()).finish();
    let unseen = report.checks().iter().filter(|check| check.verdict == Verdict::NotSeen).count();
    assert!(!report.passed() && report.picture().is_none());
    // The other three rows say that nothing was on when it should not have been.
    assert_eq!(unseen + 3, report.checks().len());
}

#[test]
fn the_real_design_fails_through_a_crossed_cable() {
    let plan = slow_plan(&tiny_with(&[]), &Overrides::default());
    let (mut engine, screen) = bench(&plan, Pattern::Bars, Pace::Stepped);
    let mut crossed = Tampered(screen, |_, pins: &mut Pins| {
        let (d0, d1) = (pins.pair(Lane::D0), pins.pair(Lane::D1));
        pins.set_pair(Lane::D0, d1);
        pins.set_pair(Lane::D1, d0);
    });
    brief_cycle(&mut engine, &mut crossed, TINY_TIMEOUT);
    assert_eq!(failed_rows(&crossed.0.finish()), ["wrong_pixels"]);
}

#[test]
fn the_real_design_fails_with_another_panels_delays() {
    for (row, limits) in [
        ("vdd_to_video", "typ = \"1.2 ms\""),
        ("video_to_backlight", "typ = \"0.01 ms\""),
        ("video_end_to_vdd", "typ = \"1.2 ms\""),
        ("off_time", "typ = \"0.7 ms\""),
        ("vled_to_pwm", "typ = \"0.1 ms\""),
        ("pwm_to_enable", "typ = \"0.5 ms\""),
        ("enable_to_pwm_stop", "typ = \"0.6 ms\""),
        ("pwm_stop_to_vled", "typ = \"0.01 ms\""),
    ] {
        let plan = slow_plan(
            &tiny_with(&[&format!("{row} = {{ min = \"0 ms\", {limits} }}")]),
            &Overrides::default(),
        );
        let (mut engine, _) = bench(&plan, Pattern::Bars, Pace::Stepped);
        let panel = tiny_with(&[]);
        let mut screen = VirtualPanel::new(&panel);
        screen.expect(expected_picture(Pattern::Bars, &panel));
        brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
        assert_eq!(failed_rows(&screen.finish()), [row]);
    }
}
