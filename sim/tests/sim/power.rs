//! The sequencer under requests and clock failures at any moment.

use std::time::Duration;

use paneldrive_hdl::Pattern;
use paneldrive_sim::{Method, Pace, Pair, PinSink, Pins, Pll, Verdict};
use paneldrive_spec::{Lane, Overrides, Panel};
use proptest::prelude::*;

use crate::support::{
    TINY, TINY_TIMEOUT, bench, brief_cycle, failed_rows, range, seeded, slow_plan, tiny_with,
    with_power_of,
};

/// The rows that still hold when the clock fails under video.
const SAFETY_ROWS: [&str; 6] = [
    "vdd_to_video",
    "video_to_backlight",
    "video_end_to_vdd",
    "off_time",
    "pairs_while_off",
    "backlight_while_off",
];

fn pairs_are_low(pins: Pins) -> bool {
    [Lane::Clock, Lane::D0, Lane::D1, Lane::D2]
        .iter()
        .all(|lane| pins.pair(*lane) == Pair::default())
}

/// Flips the request after each of `holds`, and then goes once round the whole cycle.
fn failed_after_requests(
    panel: &Panel,
    pace: Pace,
    holds: &[Duration],
    timeout: Duration,
) -> Vec<&'static str> {
    let (mut engine, mut screen) =
        bench(&slow_plan(panel, &Overrides::default()), Pattern::Moving, pace);
    for (index, hold) in holds.iter().enumerate() {
        engine.set_power_request(index % 2 == 0);
        engine.run(*hold, &mut screen);
    }
    brief_cycle(&mut engine, &mut screen, timeout);
    failed_rows(&screen.finish())
}

fn holds(longest: Duration, count: usize) -> impl Strategy<Value = Vec<Duration>> {
    let longest_ns = longest.as_nanos() as u64;
    prop::collection::vec(
        prop_oneof![1 => 1..2000u64, 4 => 1..longest_ns].prop_map(Duration::from_nanos),
        count,
    )
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn requests_at_any_moment_keep_every_row(holds in holds(Duration::from_micros(2500), 12)) {
        prop_assert_eq!(failed_after_requests(&tiny_with(&[]), Pace::EveryCycle, &holds, TINY_TIMEOUT), [""; 0]);
    }

    #[test]
    fn losing_lock_at_any_moment_ends_safely_and_is_recovered_from(
        lost_at_ns in 500_000..5_500_000u64,
        lost_for_ns in prop_oneof![400..2000u64, 400..2_000_000u64],
        failure in prop::sample::select(vec![Pll::Unlocked, Pll::Stopped]),
    ) {
        let (mut engine, mut screen) = bench(&slow_plan(&tiny_with(&[]), &Overrides::default()), Pattern::Bars, Pace::EveryCycle);
        engine.set_power_request(true);
        if engine.run_until(Duration::from_nanos(lost_at_ns), &mut screen, |pins| pins.bl_en) {
            engine.run(Duration::from_nanos(lost_at_ns.min(3_300_000)).saturating_sub(engine.elapsed()), &mut screen);
            engine.set_power_request(lost_at_ns < 3_300_000);
        }
        engine.run(Duration::from_nanos(lost_at_ns).saturating_sub(engine.elapsed()), &mut screen);

        // Six clocks of the 5 MHz oscillator, and the part of one before the first edge.
        let (lost_for, reaction) = (Duration::from_nanos(lost_for_ns), Duration::from_nanos(1400));
        engine.set_pll(failure);
        engine.run(lost_for.min(reaction), &mut screen);
        engine.set_pll(if lost_for < reaction { Pll::Locked } else { failure });
        engine.run(reaction.saturating_sub(lost_for), &mut screen);
        let is_dark = |pins: Pins| pairs_are_low(pins) && !(pins.bl_en || pins.bl_pwm || pins.vled_en);
        prop_assert!(!engine.run_until(lost_for.saturating_sub(reaction), &mut screen, |pins| !is_dark(pins)));

        engine.set_pll(Pll::Locked);
        brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
        let report = screen.finish();
        prop_assert!(failed_rows(&report).iter().all(|row| !SAFETY_ROWS.contains(row)), "{:?}", failed_rows(&report));
        prop_assert!(range(&report, "backlight_without_video").1 <= 0.001);
    }
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn requests_at_any_moment_keep_the_real_tables(holds in holds(Duration::from_millis(700), 6), is_led: bool) {
        let timing = &TINY[TINY.find("[timing]").unwrap()..TINY.find("[power]").unwrap()];
        let panel = with_power_of(if is_led { "b133xw04" } else { "b133ew01" }, timing);
        prop_assert_eq!(failed_after_requests(&panel, Pace::Stepped, &holds, Duration::from_secs(3)), [""; 0]);
    }
}

#[test]
fn a_request_withdrawn_at_any_step_goes_no_further_up() {
    type Reached = fn(Pins) -> bool;
    let steps: [Reached; 5] = [
        |pins| pins.vdd_en,
        |pins| !pairs_are_low(pins),
        |pins| pins.vled_en,
        |pins| pins.bl_pwm,
        |pins| pins.bl_en,
    ];
    for pair in steps.windows(2) {
        let (mut engine, mut screen) = bench(
            &slow_plan(&tiny_with(&[]), &Overrides::default()),
            Pattern::Bars,
            Pace::EveryCycle,
        );
        engine.set_power_request(true);
        assert!(engine.run_until(TINY_TIMEOUT, &mut screen, pair[0]));
        engine.set_power_request(false);
        assert!(!engine.run_until(Duration::from_millis(4), &mut screen, pair[1]));
        assert!(engine.run_until(Duration::ZERO, &mut screen, |pins| pins == Pins::default()));
        brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
        assert_eq!(failed_rows(&screen.finish()), [""; 0]);
    }
}

#[test]
fn nothing_starts_until_it_is_asked_for_and_the_pll_is_locked() {
    for (is_requested, pll) in [(false, Pll::Locked), (true, Pll::Unlocked), (true, Pll::Stopped)] {
        let (mut engine, mut screen) = bench(
            &slow_plan(&tiny_with(&[]), &Overrides::default()),
            Pattern::Bars,
            Pace::EveryCycle,
        );
        engine.set_power_request(is_requested);
        engine.set_pll(pll);
        assert!(
            !engine
                .run_until(Duration::from_millis(3), &mut screen, |pins| pins != Pins::default())
        );
    }
}

#[test]
fn a_clock_that_stops_while_claiming_lock_cannot_keep_the_panel_on() {
    let (mut engine, mut screen) =
        bench(&slow_plan(&tiny_with(&[]), &Overrides::default()), Pattern::Bars, Pace::EveryCycle);
    engine.set_power_request(true);
    assert!(engine.run_until(TINY_TIMEOUT, &mut screen, |pins| pins.bl_en));
    engine.set_pll(Pll::StoppedUnnoticed);
    engine.set_power_request(false);
    assert!(engine.run_until(TINY_TIMEOUT, &mut screen, |pins| !pins.vdd_en));
    engine.set_power_request(true);
    assert!(
        !engine.run_until(Duration::from_millis(3), &mut screen, |pins| pins != Pins::default())
    );
    engine.set_pll(Pll::Locked);
    brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
    assert!(screen.finish().check("pairs_while_off").unwrap().passed);
}

#[test]
fn a_clock_that_never_ran_leaves_only_vdd_and_not_for_long() {
    let (mut engine, mut screen) =
        bench(&slow_plan(&tiny_with(&[]), &Overrides::default()), Pattern::Bars, Pace::EveryCycle);
    engine.set_pll(Pll::StoppedUnnoticed);
    engine.set_power_request(true);
    assert!(engine.run_until(TINY_TIMEOUT, &mut screen, |pins| pins.vdd_en));
    assert!(
        engine
            .run_until(Duration::from_millis(2), &mut screen, |pins| !pins.vdd_en || pins.vled_en)
    );
    assert!(engine.run_until(Duration::ZERO, &mut screen, |pins| pins == Pins::default()));
}

#[test]
fn stepping_the_time_base_measures_what_every_cycle_does() {
    let plan = slow_plan(&tiny_with(&[]), &Overrides::default());
    let [stepped, exact] = [Pace::Stepped, Pace::EveryCycle].map(|pace| {
        let (mut engine, mut screen) = bench(&plan, Pattern::Bars, pace);
        brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
        screen.finish()
    });
    assert!(stepped.passed() && exact.passed());
    assert!(exact.checks().iter().all(|check| check.method == Method::EveryCycle));
    for margin in plan.margins().iter().filter(|margin| margin.row.unit == "ms") {
        let name = margin.row.name;
        assert_eq!(stepped.check(name).unwrap().method, Method::Stepped, "{name}");
        let [stepped, exact] = [range(&stepped, name), range(&exact, name)];
        // Video ends at whatever point of a frame it stood still at.
        let slack_ms =
            0.01 + if name == "backlight_to_video_end" { plan.mode().lines_ms(9) } else { 0.0 };
        assert!(
            (stepped.0 - exact.0).abs() < slack_ms && (stepped.1 - exact.1).abs() < slack_ms,
            "{name}: {stepped:?}, {exact:?}"
        );
        assert!(
            exact.0 > margin.lowest - 0.01 && exact.1 < margin.highest + 0.01,
            "{name}: {exact:?} is not as planned"
        );
    }
}

#[test]
fn brightness_shows_as_duty_on_the_pin() {
    for percent in [10.0, 36.0, 98.0, 100.0] {
        let mut overrides = Overrides::default();
        overrides.brightness_percent = Some(percent);
        let (mut engine, mut screen) =
            bench(&slow_plan(&tiny_with(&[]), &overrides), Pattern::Bars, Pace::EveryCycle);
        brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
        let report = screen.finish();
        assert_eq!(failed_rows(&report), [""; 0]);
        assert_eq!(range(&report, "pwm_duty"), (percent, percent));
        assert_eq!(
            report.check("pwm_frequency").unwrap().measured,
            (percent < 100.0).then_some(20_000.0)
        );
    }
}

#[test]
fn a_recording_may_end_at_any_moment() {
    let mut overrides = Overrides::default();
    overrides.brightness_percent = Some(30.0);
    let plan = slow_plan(&tiny_with(&[]), &overrides);
    let violations = (0..6000).step_by(37).flat_map(|end_us| {
        let (mut engine, mut screen) = bench(&plan, Pattern::Bars, Pace::EveryCycle);
        for (is_on, lasts_us) in [(true, end_us.min(3500)), (false, end_us - end_us.min(3500))] {
            engine.set_power_request(is_on);
            engine.run(Duration::from_micros(lasts_us), &mut screen);
        }
        screen.finish().rows_with(Verdict::Fail).into_iter().map(move |row| (end_us, row))
    });
    assert_eq!(violations.collect::<Vec<_>>(), []);
}

#[test]
fn a_sink_is_told_when_a_run_ends_though_no_pin_has_changed() {
    struct Times(Vec<u64>);
    impl PinSink for Times {
        fn observe(&mut self, time_fs: u64, _: Pins) {
            self.0.push(time_fs);
        }
        fn skip(&mut self, _: u64, _: u64) {}
    }
    let plan = slow_plan(&tiny_with(&[]), &Overrides::default());
    let (mut engine, mut times) =
        (bench(&plan, Pattern::Bars, Pace::EveryCycle).0, Times(Vec::new()));
    engine.run_until(Duration::from_micros(50), &mut times, |_| false);
    assert!(matches!(times.0[..], [end_fs] if end_fs >= 50_000_000_000), "{:?}", times.0);
}
