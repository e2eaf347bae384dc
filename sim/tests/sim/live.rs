//! Live video, from a virtual source's pins to a virtual panel's.

use std::ops::Range;
use std::time::Duration;

use paneldrive_hdl::LiveInput;
use paneldrive_sim::{Bench, BenchOptions, Level, Report, SourceFault, SourceOptions, Verdict};
use paneldrive_spec::video_source::VideoSource;
use paneldrive_spec::{Overrides, Panel, Plan, SamplingEdge};

use crate::support::{SlowBoard, range, slow_plan};

const NARROW: &str = include_str!("narrow.toml");
const LIVE_ROWS: [&str; 7] = [
    "wrong_pixels",
    "line_variation",
    "lost_frames",
    "frame_variation",
    "lock_time",
    "latency",
    "ring_margin",
];

pub fn live(edge: SamplingEdge) -> Overrides {
    let mut overrides = Overrides::default();
    overrides.live_input = Some(edge);
    overrides
}

fn narrow_plan(link: &str, edge: SamplingEdge) -> Plan {
    let panel = Panel::from_toml(&NARROW.replace("\"jeida-18\"", link), "narrow.toml").unwrap();
    slow_plan(&panel, &live(edge))
}

fn plain_plan() -> Plan {
    narrow_plan("'jeida-18'", SamplingEdge::Falling)
}

pub fn source_for(plan: &Plan) -> SourceOptions {
    let files = VideoSource::of(plan.live().unwrap(), plan.panel()).unwrap();
    SourceOptions::from_config_txt(&files.config_txt()).unwrap()
}

pub fn bench(plan: &Plan, level: Level, source: SourceOptions) -> Bench {
    let mut options = BenchOptions::default();
    options.source = Some(source);
    let mut bench = Bench::of_design(plan, &LiveInput, level, &options).unwrap();
    bench.set_power_request(true);
    bench
}

/// Up, through all that the source does, and down.
pub fn shown(plan: &Plan, level: Level, source: SourceOptions) -> Report {
    let mut bench = bench(plan, level, source);
    bench.show_source().unwrap();
    bench.run(Duration::from_micros(500)).unwrap();
    bench.set_power_request(false);
    bench.run(Duration::from_millis(1)).unwrap();
    bench.finish().report
}

#[track_caller]
pub fn assert_live(report: &Report, case: &str) {
    let failed = report.checks().iter().filter(|check| check.verdict == Verdict::Fail);
    let failed = Vec::from_iter(failed);
    assert!(failed.is_empty(), "{case}: {failed:?}");
    for row in LIVE_ROWS {
        let verdict = report.check(row).map(|check| check.verdict);
        assert_eq!(verdict, Some(Verdict::Pass), "{row} of {case}");
    }
}

/// How many live frames there were, and how many of them had one more line than the source's.
pub fn frame_counts(report: &Report) -> Vec<u32> {
    let detail = report.check("frame_variation").unwrap().detail.as_ref().unwrap();
    detail.split(' ').filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn noise_comes_through_at_either_end_of_the_tolerance() {
    let plan = plain_plan();
    for (offset_percent, start_share) in [(-0.5, 0.3), (0.0, 0.6), (0.5, 0.9)] {
        let mut source = source_for(&plan);
        (source.offset_percent, source.start_share) = (offset_percent, start_share);
        source.live_frames = 12;
        let report = shown(&plan, Level::Rust, source);
        assert_live(&report, &offset_percent.to_string());
        let counts = frame_counts(&report);
        assert!(counts[0] >= 12 && (2..counts[0] - 2).contains(&counts[1]), "{counts:?}");
        let (least_lines, most_lines) = range(&report, "latency");
        assert!(least_lines > 0.3 && most_lines < 2.6, "{least_lines} to {most_lines}");
    }
}

#[test]
fn every_link_and_edge_carries_the_bits_that_it_has() {
    for (link, edge, bits) in [
        ("'vesa-24'", SamplingEdge::Rising, 8),
        ("'jeida-18', dither = true", SamplingEdge::Falling, 8),
        ("'jeida-18'", SamplingEdge::Rising, 6),
    ] {
        let plan = narrow_plan(link, edge);
        let mut source = source_for(&plan);
        assert_eq!(source.colour_bits, bits);
        source.changes_on_rising_edge = edge == SamplingEdge::Falling;
        assert_live(&shown(&plan, Level::Rust, source), link);
    }
}

#[test]
fn a_source_with_other_blanking_and_sync_polarity_is_followed() {
    let plan = plain_plan();
    for back_porch in [0, 16] {
        let mut source = source_for(&plan);
        let mut sent = source.asked;
        sent.horizontal.back_porch = back_porch;
        (sent.horizontal.sync_positive, sent.vertical.sync_positive) = (true, true);
        sent.pixel_clock_hz =
            (1e3 * source.asked.line_rate_khz()) as u64 * u64::from(sent.horizontal.period());
        source.sent = Some(sent);
        assert_live(&shown(&plan, Level::Rust, source), &back_porch.to_string());
    }
}

/// The narrow panel with another clock and line, or `None` if its plan is refused.
fn plan_with_line(clock_mhz: f64, width_px: u32, blanking_clocks: u32) -> Option<Plan> {
    let (usual, spare) = (width_px + blanking_clocks, 2 + (width_px + blanking_clocks) / 100);
    let line = format!("min = {}, typ = {usual}, max = {}", usual - spare, usual + spare);
    let text = (NARROW.replace("65 MHz", &format!("{clock_mhz} MHz")))
        .replace("typ = 46", &format!("typ = {width_px}"))
        .replace("min = 58, typ = 60, max = 61", &line);
    let panel = Panel::from_toml(&text, "narrow.toml").unwrap();
    let board = SlowBoard { pixel_clock_hz: panel.typical_mode().pixel_clock_hz };
    Plan::new(&panel, Some(&board), &live(SamplingEdge::Falling)).ok()
}

/// Adds `clocks` to each of the source's lines, at the same line rate.
pub fn pad_lines(source: &mut SourceOptions, clocks: u32) {
    let mut sent = source.asked;
    sent.horizontal.back_porch += clocks;
    sent.pixel_clock_hz = source.asked.pixel_clock_hz * u64::from(sent.horizontal.period())
        / u64::from(source.asked.horizontal.period());
    source.sent = Some(sent);
}

#[test]
fn a_long_blanking_overflows_no_ring_and_is_not_taken_for_the_frames() {
    for blanking_clocks in [62, 66] {
        let plan = plan_with_line(65.0, 46, blanking_clocks).unwrap();
        let mut source = source_for(&plan);
        source.live_frames = 12;
        assert_live(&shown(&plan, Level::Rust, source), &blanking_clocks.to_string());
    }
}

#[test]
fn the_ring_margin_fails_when_pixels_are_overwritten() {
    // With a clock 70 % too fast, the source sends each line in a burst that the ring cannot take.
    let plan = plan_with_line(65.0, 46, 18).unwrap();
    let mut source = source_for(&plan);
    pad_lines(&mut source, 44);
    source.live_frames = 40;
    let report = shown(&plan, Level::Rust, source);
    assert_eq!(report.rows_with(Verdict::Fail), ["wrong_pixels", "ring_margin"]);
    assert_eq!(range(&report, "ring_margin").0, -128.0);
}

/// Each seed draws a line of up to `most_px` and a source within the manual's limits. Returns how many were planned.
fn simulate_random_lines(seeds: Range<u64>, most_px: u32) -> usize {
    let is_planned = |seed: &u64| {
        let mut rng = fastrand::Rng::with_seed(*seed);
        let mut width_px = rng.u32(16..=most_px);
        // Half of the widths lie just under one at which the ring doubles, where it has least to spare.
        if rng.bool() {
            width_px = (4 << (3 * width_px).ilog2()) / 11 - rng.u32(..=width_px / 16);
        }
        let width_px = (width_px & !1).max(16);
        let blanking_clocks = 4 + (rng.f64().powi(2) * f64::from(3 * width_px + 90)) as u32;
        let clock_mhz = *rng.choice(&[12.0, 20.0, 33.3, 43.71, 65.0, 65.0, 80.0]).unwrap();
        let Some(plan) = plan_with_line(clock_mhz, width_px, blanking_clocks) else { return false };

        let mut source = source_for(&plan);
        let added_clocks = source.asked.horizontal.period() / 10 * rng.u32(..2);
        pad_lines(&mut source, added_clocks);
        (source.seed, source.start_share, source.live_frames) = (*seed, rng.f64(), 8);
        source.offset_percent = *rng.choice(&[-0.5, -0.2, 0.0, 0.3, 0.5]).unwrap();
        let case = format!("seed {seed}: {width_px} + {blanking_clocks} at {clock_mhz} MHz");
        assert_live(&shown(&plan, Level::Rust, source), &case);
        true
    };
    seeds.filter(is_planned).count()
}

#[test]
fn every_accepted_plan_simulates_cleanly_whatever_its_width_and_blanking() {
    assert!(simulate_random_lines(0..40, 120) >= 30);
}

#[test]
#[ignore = "takes minutes"]
fn long_every_accepted_plan_simulates_cleanly_up_to_the_widest() {
    assert!(simulate_random_lines(40..400, 200) + simulate_random_lines(400..440, 1489) >= 300);
}

#[test]
fn the_rows_fail_on_the_wrong_edge_and_on_missing_wires() {
    let plan = narrow_plan("'vesa-24'", SamplingEdge::Falling);
    let failures = |change: fn(&mut SourceOptions)| {
        let mut source = source_for(&plan);
        change(&mut source);
        let mut bench = bench(&plan, Level::Rust, source);
        bench.show_source().unwrap();
        bench.finish().report.rows_with(Verdict::Fail)
    };
    assert!(failures(|source| source.changes_on_rising_edge = false).contains(&"lock_time"));
    assert!(failures(|source| source.colour_bits = 6).contains(&"wrong_pixels"));
}

#[test]
fn each_fault_gets_its_own_notice_and_the_picture_comes_back() {
    let plan = plain_plan();
    let mut source = source_for(&plan);
    source.faults = SourceFault::ALL.iter().map(|fault| (*fault, 20.0)).collect();
    let report = shown(&plan, Level::Rust, source);
    assert_live(&report, "every fault");
    assert_eq!(report.check("wrong_notices").unwrap().verdict, Verdict::Pass);
    assert!(frame_counts(&report)[0] >= 3 * 7);
}

#[test]
fn a_source_that_is_too_fast_is_never_shown() {
    let plan = plain_plan();
    let mut source = source_for(&plan);
    source.offset_percent = 1.1;
    let report = shown(&plan, Level::Rust, source);
    assert_eq!(report.rows_with(Verdict::Fail), [""; 0]);
    assert_eq!(report.check("wrong_notices").unwrap().verdict, Verdict::Pass);
    assert_eq!(report.picture().unwrap().colour_at(0, 0), [0x82, 0x61, 0]);
}

#[test]
#[ignore = "needs Verilator"]
fn with_no_source_the_panel_goes_off_in_order_and_comes_back_by_itself() {
    let plan = plain_plan();
    let mut source = source_for(&plan);
    source.faults = vec![(SourceFault::Unplug, 800.0)];
    let mut bench = bench(&plan, Level::Verilog, source);
    let mut supply = vec![false];
    for _ in 0..40 {
        bench.run(Duration::from_millis(1)).unwrap();
        supply.push(bench.glance().pins.vdd_en);
    }
    let spans = Vec::from_iter(supply.chunk_by(|a, b| a == b).map(<[bool]>::len));
    // 512 frames are 19 ms, and the fault lasts 30.
    assert!(matches!(spans[..], [1, 18..=22, 8..=12, _]), "{spans:?}");
    let report = bench.finish().report;
    assert_live(&report, "standby");
    for row in ["backlight_to_video_end", "video_end_to_vdd", "off_time"] {
        assert_eq!(report.check(row).unwrap().verdict, Verdict::Pass, "{row}");
    }
}

pub fn misbehave(plan: &Plan, seeds: impl Iterator<Item = u64>, most_lock_frames: f64) {
    for seed in seeds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut source = source_for(plan);
        (source.seed, source.start_share) = (seed, rng.f64());
        (source.offset_percent, source.jitter_ns) = (rng.f64() - 0.5, 3.0 * rng.f64());
        // From under one clock to 30 frames.
        let fault =
            |_| (*rng.choice(SourceFault::ALL).unwrap(), 30.0 * 1e-5f64.powf(rng.f64().powi(2)));
        source.faults = (0..3).map(fault).collect();
        let case = format!("seed {seed}: {:?}", source.faults);
        let report = shown(plan, Level::Verilog, source);
        assert_live(&report, &case);
        assert!(frame_counts(&report)[0] >= 3 * 4, "{case}");
        let lock_frames = range(&report, "lock_time").1 * plan.mode().frame_rate_hz() / 1e3;
        assert!(lock_frames < most_lock_frames, "{lock_frames} frames for {case}");
    }
}

#[test]
#[ignore = "needs Verilator"]
fn a_misbehaving_source_breaks_no_row_and_always_recovers() {
    // Seed 263 comes back where short and long frames would be equally quick.
    // A slide takes about eight frames here, unless it keeps turning round.
    misbehave(&plain_plan(), (0..10).chain([263]), 20.0);
}

#[test]
#[ignore = "needs Verilator, and takes minutes"]
fn long_a_thousand_misbehaving_sources_break_no_row_and_always_recover() {
    misbehave(&plain_plan(), 0..1000, 20.0);
}

/// Runs only until the source has been shown, so the rows of the way down are not seen.
pub fn at_real_size(plan: &Plan, change: impl FnOnce(&mut SourceOptions)) -> Report {
    let (name, mut source) = (plan.panel().name(), source_for(plan));
    change(&mut source);
    let mut bench = bench(plan, Level::Verilog, source);
    bench.show_source().unwrap();
    let report = bench.finish().report;
    let figures = ["lock_time", "latency", "ring_margin"].map(|row| range(&report, row));
    println!("{name}: lock, latency, margin {figures:?}; frames {:?}", frame_counts(&report));
    report
}

fn full_size(name: &str, change: impl FnOnce(&mut SourceOptions)) -> Report {
    at_real_size(&slow_plan(&Panel::find(name).unwrap(), &live(SamplingEdge::Falling)), change)
}

#[test]
#[ignore = "needs Verilator, and takes minutes"]
fn long_noise_comes_through_at_full_size() {
    for name in ["b133ew01", "b133xw04"] {
        for (offset_percent, start_share) in [(-0.5, 0.1), (0.0, 0.45), (0.5, 0.8)] {
            let report = full_size(name, |source| {
                (source.offset_percent, source.start_share) = (offset_percent, start_share);
                source.live_frames = 30;
            });
            assert_live(&report, &format!("{name} at {offset_percent} %"));
            let counts = frame_counts(&report);
            assert!((3..counts[0] - 3).contains(&counts[1]), "{counts:?}");
        }
    }
}

#[test]
#[ignore = "needs Verilator, and takes a minute"]
fn long_line_and_frame_rates_may_be_off_in_opposite_directions() {
    for (offset_percent, lines) in [(0.5, 8), (-0.5, -8)] {
        let report = full_size("b133ew01", |source| {
            let mut sent = source.asked;
            sent.vertical.front_porch = 1;
            sent.vertical.sync = 1;
            sent.vertical.back_porch =
                (source.asked.vertical.blanking() - 2).saturating_add_signed(lines);
            (source.sent, source.offset_percent) = (Some(sent), offset_percent);
            source.start_share = 0.5;
        });
        assert_live(&report, &format!("{lines} lines"));
    }
}
