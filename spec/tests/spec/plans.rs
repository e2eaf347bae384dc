//! Making plans, and refusing to.

use std::num::NonZeroU8;

use paneldrive_spec::{BoardLimits, ModeSource, Overrides, Panel, Plan, PlanError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::writers::{FULL_HD, modeline};
use crate::{FORMAT_1, edited, read};

/// Makes multiples of its step up to 90 MHz, and is rated for 71.43.
struct Stepped {
    step_hz: u64,
}

const BOARD: Stepped = Stepped { step_hz: 250_000 };

impl BoardLimits for Stepped {
    fn title(&self) -> &str {
        "test board"
    }

    fn oscillator_mhz(&self) -> NonZeroU8 {
        NonZeroU8::new(12).unwrap()
    }

    fn rated_pair_mbps(&self) -> f64 {
        500.0
    }

    fn pixel_clocks_hz(&self) -> Vec<u64> {
        (1..=90_000_000 / self.step_hz).map(|step| step * self.step_hz).collect()
    }
}

fn plan(name: &str, board: Option<&dyn BoardLimits>, flags: &str) -> Result<Plan, PlanError> {
    let mut overrides = Overrides::default();
    let mut words = flags.split_whitespace();
    while let Some(flag) = words.next() {
        let mut value = || words.next().unwrap();
        match flag {
            "--pixel-clock" => overrides.pixel_clock_mhz = value().parse().ok(),
            "--h-blanking" => overrides.h_blanking_clocks = value().parse().ok(),
            "--v-blanking" => overrides.v_blanking_lines = value().parse().ok(),
            "--brightness" => overrides.brightness_percent = value().parse().ok(),
            "--pwm-frequency" => overrides.pwm_frequency_hz = value().parse().ok(),
            "--mode" => {
                overrides.mode =
                    Some(if value() == "edid" { ModeSource::Edid } else { ModeSource::Typical })
            }
            "--overclock" => overrides.overclock = true,
            _ => {}
        }
    }
    Plan::new(&Panel::find(name).unwrap(), board, &overrides)
}

fn plan_of_modeline(figures: &str) -> Result<Plan, PlanError> {
    Plan::new(&read(figures), Some(&BOARD), &Overrides::default())
}

#[test]
fn a_clock_a_little_over_the_rating_is_lowered_and_the_blanking_cut_only_if_it_must_be() {
    let lowered = plan_of_modeline("76 1366 1414 1446 1560 768 771 777 806").unwrap();
    assert_eq!(
        (lowered.mode().pixel_clock_hz, lowered.mode().horizontal.period()),
        (71_250_000, 1560)
    );
    let note = &lowered.notes()[0];
    assert!(note.contains("from 60.4 to 56.7 Hz. With less blanking, --pixel-clock 71.25 --h-blanking 97 gives 60.4 Hz"), "{note}");
    let cut = plan_of_modeline("83.5 1280 1352 1480 1680 800 803 809 831").unwrap();
    assert!(
        cut.notes()[0].contains("from 59.8 to 53.9 Hz, and h_blanking is cut from 400 to 312"),
        "{:?}",
        cut.notes()
    );
    assert!(
        plan_of_modeline("100 1280 1352 1480 1680 800 803 809 831")
            .unwrap_err()
            .to_string()
            .contains("700 Mb/s")
    );
}

#[test]
fn two_links_halve_the_clock_and_need_even_counts() {
    let plan = plan_of_modeline(&modeline(FULL_HD)).unwrap();
    let link = plan.link_mode();
    assert_eq!(
        (plan.mode().pixel_clock_hz, link.pixel_clock_hz, link.horizontal.period()),
        (138_500_000, 69_250_000, 1040)
    );
    let odd = plan_of_modeline("138.7 1920 1967 2000 2081 1080 1083 1088 1111").unwrap();
    let line = odd.mode().horizontal;
    assert!(
        [line.front_porch, line.sync, line.back_porch] == [46, 32, 82]
            && odd.notes()[0].contains("rounded")
    );
    assert!(
        plan_of_modeline("138.7 1921 1967 2000 2081 1080 1083 1088 1111")
            .unwrap_err()
            .to_string()
            .contains("in pairs")
    );
}

#[test]
fn the_edid_mode_is_the_default_only_where_the_typical_one_does_not_fit() {
    for (name, board, flags, source, clock_hz, line_clocks, note) in [
        ("b133xw04", false, "", ModeSource::Typical, 74_980_000, 1562, None),
        ("b133xw04", true, "", ModeSource::Edid, 69_250_000, 1456, Some("525 Mb/s")),
        (
            "b133xw04",
            true,
            "--overclock",
            ModeSource::Typical,
            75_000_000,
            1562,
            Some("Overclocked"),
        ),
        ("b133xw04", true, "--pixel-clock 66", ModeSource::Typical, 66_000_000, 1562, None),
        ("b133ew01", true, "--overclock", ModeSource::Typical, 69_000_000, 1408, None),
        ("b133ew01", false, "--mode edid", ModeSource::Edid, 71_000_000, 1440, None),
    ] {
        let plan = plan(name, board.then_some(&BOARD), flags).unwrap();
        let mode = plan.mode();
        assert_eq!(
            (plan.mode_source(), mode.pixel_clock_hz, mode.horizontal.period()),
            (source, clock_hz, line_clocks)
        );
        assert_eq!(plan.oscillator_mhz().get(), if board { 12 } else { 100 });
        assert_eq!(plan.notes().len(), usize::from(note.is_some()));
        assert!(plan.notes().concat().contains(note.unwrap_or("")));
    }
}

#[test]
fn a_refusal_gives_the_limit_and_the_nearest_value_that_works() {
    for (name, board, flags, limit, nearest) in [
        ("b133ew01", false, "--pixel-clock 80.01", "50 to 80 MHz", "--pixel-clock 80"),
        ("b133ew01", false, "--h-blanking 21", "22 to 420 clocks", "--h-blanking 22"),
        ("b133ew01", false, "--v-blanking 33", "3 to 32 lines", "--v-blanking 32"),
        // 1302 x 803 x 50 Hz is 52.2753 MHz.
        (
            "b133ew01",
            false,
            "--pixel-clock 50 --h-blanking 22 --v-blanking 3",
            "at least 50 Hz",
            "--pixel-clock 52.28",
        ),
        // The period's limit of 1000 lines comes before the blanking's of 323.
        ("b133xw04", false, "--v-blanking 323", "776 to 1000 lines", "--v-blanking 232"),
        ("b141ew04", false, "--pixel-clock 70", "68.2506 to 69.6294 MHz", "--pixel-clock 69.62"),
        (
            "b133xw04",
            true,
            "--mode typical",
            "525 Mb/s a pair; the test board is rated for 500",
            "--pixel-clock 71.25, or --mode edid (69.3 MHz), or --overclock",
        ),
        ("b133xw04", true, "--overclock --pixel-clock 81", "65 to 80 MHz", "--pixel-clock 80"),
        (
            "b154ew01",
            false,
            "--pixel-clock 1 --h-blanking 1 --v-blanking 1",
            "22 to 420",
            "--pixel-clock 50 --h-blanking 128 --v-blanking 16",
        ),
        ("b133xw04", false, "--brightness 4.9", "5 to 100 %", "--brightness 5"),
        ("b133xw04", false, "--brightness 101", "5 to 100 %", "--brightness 100"),
        ("b133xw04", false, "--pwm-frequency 100", "200 to 10000 Hz", "--pwm-frequency 200"),
    ] {
        let error = plan(name, board.then_some(&BOARD), flags).unwrap_err();
        let PlanError::OutsideLimit { problem, advice, .. } = &error else { panic!("{error}") };
        assert!(
            problem.contains(limit) && advice.contains(&format!("nearest that works: {nearest}")),
            "{flags}: {error}"
        );
    }
}

#[test]
fn the_board_never_rounds_a_clock_out_of_the_limits_or_far_away() {
    let clock_hz = |step_hz, flags| {
        plan("b133xw04", Some(&Stepped { step_hz }), flags).map(|plan| plan.mode().pixel_clock_hz)
    };
    assert_eq!(clock_hz(900_000, "--pixel-clock 65"), Ok(65_700_000));
    assert_eq!(clock_hz(500_000, "--pixel-clock 71.43"), Ok(71_000_000));
    let error = clock_hz(10_000_000, "--pixel-clock 66").unwrap_err().to_string();
    assert!(
        error.contains("no clock within 2 %") && error.ends_with("--pixel-clock 70"),
        "{error}"
    );
    assert!(clock_hz(45_000_000, "").unwrap_err().to_string().contains("no nearby setting works"));
}

#[test]
fn an_override_that_means_nothing_is_not_ignored() {
    for (name, flags) in [
        ("b133ew01", "--brightness 50"),
        ("b133ew01", "--pwm-frequency 500"),
        ("b133xw04", "--brightness NaN"),
        ("b133xw04", "--pixel-clock NaN"),
        ("b133xw04", "--pixel-clock 0"),
    ] {
        assert!(matches!(plan(name, None, flags), Err(PlanError::NotApplicable(_))), "{flags}");
    }
    let mut overrides = Overrides::default();
    overrides.mode = Some(ModeSource::Edid);
    let error = Plan::new(&Panel::from_toml(FORMAT_1, "").unwrap(), None, &overrides).unwrap_err();
    assert!(error.to_string().contains("has no EDID"));
}

#[test]
fn less_blanking_comes_out_of_the_back_porch_first() {
    let parts = |flags| {
        let line = plan("b133ew01", None, flags).unwrap().mode().horizontal;
        [line.front_porch, line.sync, line.back_porch]
    };
    assert_eq!(parts("--h-blanking 81"), [48, 32, 1]);
    assert_eq!(parts("--h-blanking 80"), [30, 20, 30]);
    let plain = Panel::from_toml(FORMAT_1, "").unwrap().typical_mode().vertical;
    assert_eq!([plain.front_porch, plain.sync, plain.back_porch], [8, 8, 19]);
}

#[test]
fn the_built_in_panels_get_the_usual_delays() {
    let waits_ms = |name| {
        let delays = *plan(name, None, "").unwrap().delays();
        let up = [
            delays.vdd_to_video_us,
            delays.video_to_vled_us,
            delays.vled_to_pwm_us,
            delays.pwm_to_enable_us,
        ];
        let down = [
            delays.enable_to_pwm_stop_us,
            delays.pwm_stop_to_vled_us,
            delays.vled_to_video_end_us,
            delays.video_end_to_vdd_us,
        ];
        (up.map(|us| us / 1000), down.map(|us| us / 1000), delays.off_us / 1000)
    };
    assert_eq!(waits_ms("b133xw04"), ([25, 250, 40, 30], [30, 30, 250, 25], 600));
    assert_eq!(waits_ms("b154ew01"), ([25, 250, 0, 0], [0, 0, 250, 25], 600));
}

#[test]
fn a_users_limits_move_the_delays_and_the_pwm() {
    let plan =
        Plan::new(&Panel::from_toml(FORMAT_1, "").unwrap(), None, &Overrides::default()).unwrap();
    let delays = plan.delays();
    // 30 ms after a 2 ms ramp, and a tenth more.
    assert_eq!(delays.vdd_to_video_us, 35_211);
    // 20,000 lines of 26.23 us, a blanking of 0.944 ms, and a tenth more.
    assert_eq!(delays.video_to_vled_us / 1000, 578);
    assert_eq!(delays.vled_to_video_end_us / 1000, 441);
    assert_eq!(delays.video_end_to_vdd_us / 10, 904);
    // The typical 2 s, for the middle of the fall times.
    assert_eq!(delays.off_us, 2_010_000);
    let pwm = plan.pwm().unwrap();
    assert_eq!((pwm.period_us, pwm.min_high_us, pwm.high_us, pwm.max_high_us), (200, 20, 140, 140));
}

#[test]
fn a_tight_delay_to_the_backlight_hurries_the_leds_steps() {
    let real = Panel::find("b133xw04").unwrap();
    let tight =
        edited(real.toml(), "min = \"200 ms\"", "min = \"200 ms\", max = \"260 ms\"").unwrap();
    let delays = *Plan::new(&tight, None, &Overrides::default()).unwrap().delays();
    assert_eq!((delays.vled_to_pwm_us, delays.pwm_to_enable_us), (22_011, 11));
}

#[test]
fn a_pwm_that_the_panel_allows_and_the_design_cannot_make_is_refused() {
    let panel = edited(FORMAT_1, ", max = \"20 kHz\"", "").unwrap();
    let plan = |hz| {
        let mut overrides = Overrides::default();
        overrides.pwm_frequency_hz = Some(hz);
        Plan::new(&panel, None, &overrides)
    };
    assert_eq!(plan(100_000.0).unwrap().pwm().unwrap().period_us, 10);
    assert!(plan(100_001.0).unwrap_err().to_string().contains("the design makes 20 to 100000 Hz"));
}

#[test]
fn limits_that_no_design_could_keep_are_refused() {
    for (from, to, words) in [
        ("max = \"90 ms\"", "max = \"31 ms\"", "a max of 33 ms"),
        ("min = \"1 s\", typ = \"2 s\"", "min = \"9 s\"", "at most 8000 ms"),
        ("typ = \"2 s\"", "typ = \"20 s\"", "at most 8000 ms"),
        ("min = \"5 kHz\", max = \"20 kHz\"", "min = \"200 kHz\"", "none fits"),
    ] {
        let error = Plan::new(&edited(FORMAT_1, from, to).unwrap(), None, &Overrides::default())
            .unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_overrides_give_a_legal_plan_or_suggestions_that_work(
        name in prop::sample::select(vec!["b133ew01", "b141ew04", "b154ew01", "b133xw04"]),
        has_board: bool,
        clock_mhz in 45.0..90.0f64,
        h_blanking in 0..500u32,
        v_blanking in 0..40u32,
    ) {
        let board = has_board.then_some(&BOARD as &dyn BoardLimits);
        let flags = format!("--pixel-clock {clock_mhz} --h-blanking {h_blanking} --v-blanking {v_blanking}");
        match plan(name, board, &flags) {
            Ok(plan) => {
                prop_assert!(plan.margins().iter().all(|row| row.margin.is_none_or(|margin| margin >= 0.0)));
                prop_assert_eq!((plan.mode().horizontal.blanking(), plan.mode().vertical.blanking()), (h_blanking, v_blanking));
            }
            Err(error) => {
                for way in error.to_string().split_once("nearest that works: ").unwrap().1.split(", or ") {
                    prop_assert!(plan(name, board, &format!("{flags} {way}")).is_ok(), "{} then {}", flags, way);
                }
            }
        }
    }
}
