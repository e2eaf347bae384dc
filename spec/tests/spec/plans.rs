//! Making plans, and refusing to.

use std::fmt::Display;
use std::num::NonZeroU8;

use paneldrive_spec::{
    BAUD_RATES, BoardLimits, Lane, ModeSource, Overrides, Panel, Plan, PlanError, Transceivers,
};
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

/// Has the clocks of `BOARD`, faster pads, and an 18-bit video input.
pub struct Equipped {
    pub pairs: usize,
    pub lanes: u32,
    pub memory_bits: u32,
    pub speeds_mhz: Option<[f64; 2]>,
}

pub const EQUIPPED: Equipped =
    Equipped { pairs: 10, lanes: 4, memory_bits: 1 << 20, speeds_mhz: None };

impl BoardLimits for Equipped {
    fn title(&self) -> &str {
        BOARD.title()
    }

    fn oscillator_mhz(&self) -> NonZeroU8 {
        BOARD.oscillator_mhz()
    }

    fn rated_pair_mbps(&self) -> f64 {
        1000.0
    }

    fn pixel_clocks_hz(&self) -> Vec<u64> {
        BOARD.pixel_clocks_hz()
    }

    fn lvds_pairs(&self) -> usize {
        self.pairs
    }

    fn picture_memory_bits(&self) -> u32 {
        self.memory_bits
    }

    fn transceivers(&self) -> Option<Transceivers> {
        Some(Transceivers::with_one_level(self.lanes))
    }

    fn video_input_bits(&self, _: &[Lane]) -> Result<u32, String> {
        Ok(6)
    }

    fn live_speeds_mhz(&self) -> Option<[f64; 2]> {
        self.speeds_mhz
    }
}

pub const ONE_LINK: &str = "kind = 'lvds', mapping = 'jeida-18'";
pub const TWO_LINKS: &str = "kind = 'lvds', mapping = 'jeida-18', links = 2";
pub const TWO_LANES: &str = "kind = 'edp', lanes = 2";
/// The width, the clocks of a line, the height and the lines of a frame.
pub const SVGA: [u32; 4] = [800, 1000, 600, 640];

/// The panel P. Its timing has no limits but `rows`, and the 1 % that is assumed around its clock.
pub fn made(link: &str, [width, line, height, frame]: [u32; 4], mhz: f64, rows: &str) -> Panel {
    let hpd = if link.contains("edp") { "edp.vdd_to_hpd.max = '20 ms'" } else { "" };
    let text = format!(
        "format = 1\nname = 'P'\nlink = {{ {link} }}\n[timing]\npixel_clock.typ = '{mhz} MHz'\n\
         h_active.typ = {width}\nh_period.typ = {line}\nv_active.typ = {height}\nv_period.typ = {frame}\n{rows}\n\
         [power]\nvdd_rise.max = '1 ms'\nvdd_fall.max = '1 ms'\nvdd_to_video.min = '1 ms'\noff_time.min = '1 ms'\n\
         video_to_backlight.min = '1 ms'\nbacklight_to_video_end.min = '1 ms'\nvideo_end_to_vdd.min = '1 ms'\n\
         {hpd}\n[backlight.ccfl]\n"
    );
    Panel::from_toml(&text, "made.toml").unwrap()
}

/// With no `words`, `result` must be a success. Otherwise it must be an error that has them.
#[track_caller]
pub fn assert_outcome<T>(result: Result<T, impl Display>, words: &str) {
    match result {
        Ok(_) => assert!(words.is_empty(), "not refused with {words:?}"),
        Err(error) => {
            assert!(!words.is_empty() && error.to_string().contains(words), "{words:?}: {error}")
        }
    }
}

fn plan(name: &str, board: Option<&dyn BoardLimits>, flags: &str) -> Result<Plan, PlanError> {
    plan_of(&Panel::find(name).unwrap(), board, flags)
}

pub fn plan_of(
    panel: &Panel,
    board: Option<&dyn BoardLimits>,
    flags: &str,
) -> Result<Plan, PlanError> {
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
            "--oscillator" => overrides.oscillator_mhz = value().parse().ok(),
            "--baud" => overrides.baud = value().parse().ok(),
            "--live" => overrides.live_input = value().parse().ok(),
            "--input-bits" => overrides.live_depth_bits = value().parse().ok(),
            "--half" => overrides.live_half_size = true,
            _ => {}
        }
    }
    Plan::new(panel, board, &overrides)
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
        ("b133xw04", "--half"),
        ("b133xw04", "--input-bits 18"),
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
        // 30.53 ms, 1.5 ms between the ramps, 0.944 ms of blanking and 0.03 ms of guard bands.
        ("\"30 ms\", max = \"90 ms\"", "\"30.53 ms\", max = \"31 ms\"", "a max of 34 ms"),
        ("min = \"1 s\", typ = \"2 s\"", "min = \"9 s\"", "at most 8000 ms"),
        ("typ = \"2 s\"", "typ = \"20 s\"", "at most 8000 ms"),
        ("min = \"5 kHz\", max = \"20 kHz\"", "min = \"200 kHz\"", "none fits"),
    ] {
        let error = Plan::new(&edited(FORMAT_1, from, to).unwrap(), None, &Overrides::default())
            .unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_wait_may_last_eight_seconds_and_no_longer() {
    for (wait, words) in [("8000 ms", ""), ("8001 ms", "at most 8000 ms")] {
        let panel = edited(FORMAT_1, "\"2 s\"", &format!("\"{wait}\"")).unwrap();
        assert_outcome(plan_of(&panel, None, ""), words);
    }
}

/// A line lasts 10 us, a frame 10 ms, the blanking and one more line 1 ms, and a PWM period 0.2 ms.
#[test]
fn each_margin_spans_every_ramp_and_every_point_of_a_frame() {
    let rows = "frame_end.min = 2\nline_rate.max = '101 kHz'\nvideo_before_backlight.min = 30000";
    let timed = made(TWO_LANES, [800, 1000, 901, 1000], 100.0, rows);
    let [power, connector] = ["[power]", "[connector]"].map(|table| FORMAT_1.find(table).unwrap());
    let text = format!(
        "{}{}[power.edp]\nvdd_to_hpd.max = '20 ms'\n[power.touch]\n\
         supply_to_reset.typ = '100 ms'\nreset_to_enable = {{ min = '20 ms', max = '21 ms' }}",
        timed.toml().split_once("[power]").unwrap().0,
        &FORMAT_1[power..connector]
    );
    let plan = plan_of(&Panel::from_toml(&text, "my.toml").unwrap(), None, "").unwrap();
    for (name, lowest, highest, margin) in [
        ("frame_end", 99.2, 99.2, Some(97.2)),
        ("line_rate", 100.0, 100.0, Some(1.0)),
        // A wait of 35.211, less a ramp of 0.5 to 2, and up to 22 for HPD, 10 for training and 1 for blanking.
        ("vdd_to_video", 33.211, 67.711, Some(3.211)),
        // 1.1 x (300 + 1 + 0.01), then 70 for the LEDs' steps.
        ("video_to_backlight", 400.111, 401.111, Some(200.111)),
        ("video_before_backlight", 40_011.0, 40_111.0, Some(10_011.0)),
        // 60 for the LEDs' steps, then 1.1 x (400 + 1 + 0.01), and up to a frame.
        ("backlight_to_video_end", 500.111, 511.111, Some(100.111)),
        // Up to 1 for blanking and 0.6 for the idle patterns.
        ("video_end_to_vdd", 8.389, 9.989, Some(0.011)),
        ("off_time", 1990.0, 2010.0, Some(990.0)),
        ("supply_to_reset", 99.25, 100.75, None),
        ("reset_to_enable", 20.5, 20.5, Some(0.5)),
        ("vled_to_pwm", 30.0, 40.0, Some(20.0)),
        ("enable_to_pwm_stop", 29.8, 30.2, Some(19.8)),
        ("pwm_frequency", 5000.0, 5000.0, Some(0.0)),
        ("pwm_duty", 70.0, 70.0, Some(0.0)),
    ] {
        let found = plan.margins().iter().find(|found| found.row.name == name).unwrap();
        assert_eq!(
            (found.lowest, found.highest, found.margin),
            (lowest, highest, margin),
            "{name}"
        );
    }
    assert_eq!((plan.delays().hpd_timeout_us, plan.delays().touch_reset_us), (25_200, 66_039));
    assert_eq!(plan.source_clock_hz(), 135_000_000);
}

#[test]
fn a_board_that_says_no_more_has_ten_pairs_and_no_extras() {
    assert_eq!((BOARD.lvds_pairs(), BOARD.number(), BOARD.picture_memory_bits()), (10, 0, 131_072));
    assert_eq!((BOARD.memory(), BOARD.transceivers(), BOARD.live_speeds_mhz()), (None, None, None));
    assert_outcome(plan("b133ew01", Some(&BOARD), "--live falling"), "no pins for a video input");
    assert_eq!(EQUIPPED.video_input_depth_bits(&[]), Ok(18));
}

#[test]
fn a_panel_may_use_the_last_pair_the_last_lane_and_the_last_count() {
    let (deep, deep_twice) = (ONE_LINK.replace("18", "24"), TWO_LINKS.replace("18", "24"));
    for (link, width, pairs, lanes, words) in [
        (ONE_LINK, 4094, 4, 0, ""),
        (ONE_LINK, 4095, 4, 0, "up to 4094 each way"),
        (ONE_LINK, 800, 3, 0, "needs 4 pairs and the test board has 3\n  use a board"),
        (&deep, 800, 4, 0, "also works with --mapping jeida-18"),
        (&deep_twice, 800, 10, 0, ""),
        (&deep_twice, 800, 8, 0, "also works with --mapping jeida-18"),
        (&deep_twice, 800, 7, 0, "more pairs"),
        (TWO_LANES, 800, 0, 2, ""),
        (TWO_LANES, 800, 0, 1, "give --lanes 1"),
    ] {
        let panel = made(link, [width, 4100, 600, 640], 50.0, "");
        assert_outcome(panel.check_drivable(Some(&Equipped { pairs, lanes, ..EQUIPPED })), words);
    }
}

#[test]
fn an_oscillator_is_the_boards_or_fast_enough_for_the_link() {
    for (link, has_board, mhz, words) in [
        (ONE_LINK, true, 12, ""),
        (ONE_LINK, true, 13, "has a 12 MHz oscillator"),
        (ONE_LINK, false, 3, "4 MHz or more"),
        (ONE_LINK, false, 4, ""),
        (ONE_LINK, false, 5, ""),
        (TWO_LANES, false, 10, "at least 12"),
        (TWO_LANES, false, 12, ""),
        (TWO_LANES, false, 13, "an even number"),
        (TWO_LANES, false, 14, ""),
    ] {
        let flags = format!("--oscillator {mhz}");
        let plan = plan_of(&made(link, SVGA, 50.0, ""), has_board.then_some(&BOARD), &flags);
        assert_outcome(plan.inspect(|plan| assert_eq!(plan.oscillator_mhz().get(), mhz)), words);
    }
}

#[test]
fn a_baud_rate_is_the_default_or_has_eight_clocks_a_bit_and_is_within_two_percent() {
    let panel = made(ONE_LINK, SVGA, 50.0, "");
    // 0 stands for a refusal. At 4 MHz, 17 clocks are 2.1 % short of a bit at 230,400 baud.
    for (mhz, clocks) in [
        (4, [417, 208, 104, 69, 35, 0, 0, 0, 4, 0, 0]),
        (12, [1250, 625, 313, 208, 104, 52, 26, 13, 12, 8, 0]),
    ] {
        let found = BAUD_RATES.map(|baud| {
            plan_of(&panel, None, &format!("--oscillator {mhz} --baud {baud}"))
                .inspect(|plan| assert_eq!(plan.baud(), baud))
                .map_or(0, |plan| plan.clocks_per_bit())
        });
        assert_eq!(found, clocks);
    }
}

#[test]
fn blanking_runs_from_two_clocks_of_a_link_to_the_longest_line() {
    for (link, clocks, words) in [
        (ONE_LINK, 1, "can make 2 to 3296\n  nearest that works: --h-blanking 2"),
        (ONE_LINK, 2, ""),
        (ONE_LINK, 3296, ""),
        (ONE_LINK, 3297, "nearest that works: --h-blanking 3296"),
        (TWO_LINKS, 2, "can make 4 to 3296, in even numbers on two links"),
        (TWO_LINKS, 4, ""),
        (TWO_LINKS, 5, "in even numbers"),
    ] {
        let flags = format!("--h-blanking {clocks}");
        assert_outcome(plan_of(&made(link, SVGA, 50.0, ""), None, &flags), words);
    }
}

#[test]
fn porches_that_the_design_cannot_count_are_rounded_with_a_note() {
    for (link, line, rows, parts, is_noted) in [
        (ONE_LINK, 802, "", [1, 1, 0], false),
        (ONE_LINK, 801, "h_sync = { front_porch = 0, width = 1 }", [0, 1, 1], true),
        (ONE_LINK, 808, "h_sync = { front_porch = 8, width = 0 }", [7, 1, 0], true),
        (ONE_LINK, 808, "v_sync = { front_porch = 8, width = 0 }", [2, 2, 4], true),
        (TWO_LINKS, 804, "h_sync = { front_porch = 2, width = 2 }", [2, 2, 0], false),
        (TWO_LINKS, 802, "h_sync = { front_porch = 0, width = 2 }", [0, 2, 2], true),
        (TWO_LINKS, 821, "h_sync = { front_porch = 5, width = 7 }", [4, 6, 10], true),
        (TWO_LINKS, 821, "h_blanking.min = 21", [4, 4, 14], true),
    ] {
        let plan = plan_of(&made(link, [800, line, 600, 640], 50.0, rows), None, "").unwrap();
        let axis = plan.mode().horizontal;
        let found = (
            [axis.front_porch, axis.sync, axis.back_porch],
            plan.notes().concat().contains("rounded"),
        );
        assert_eq!(found, (parts, is_noted), "{line} {rows}");
    }
}

#[test]
fn a_shrunken_blanking_keeps_a_front_porch_and_a_pulse() {
    for (sync, parts) in [("0, width = 200", [1, 9, 0]), ("200, width = 0", [9, 1, 0])] {
        let panel = made(ONE_LINK, SVGA, 50.0, &format!("h_sync = {{ front_porch = {sync} }}"));
        let axis = plan_of(&panel, None, "--h-blanking 10").unwrap().mode().horizontal;
        assert_eq!([axis.front_porch, axis.sync, axis.back_porch], parts);
    }
}

#[test]
fn advice_reaches_the_ends_of_the_clocks_range_and_no_mode_is_swapped_under_an_override() {
    // In floating point, 8.2 MHz is a little under 8,200,000 Hz.
    let panel = made(ONE_LINK, SVGA, 8.0, "pixel_clock.max = '8.2 MHz'");
    assert_outcome(plan_of(&panel, None, "--pixel-clock 9"), "works: --pixel-clock 8.2");
    assert_outcome(plan_of(&panel, None, "--pixel-clock 7"), "works: --pixel-clock 7.92");
    for flags in ["--h-blanking 196", "--v-blanking 30", "--pixel-clock 74"] {
        assert_outcome(plan("b133xw04", Some(&BOARD), flags), "is rated for 500");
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
