//! The four panels at full size. Every figure here is typed in from a datasheet, not read from
//! the panel files, so these tests check the files as well as the design.

use std::time::Duration;

use paneldrive_hdl::Pattern;
use paneldrive_sim::{Method, Pace, Pair, Report};
use paneldrive_spec::{Lane, ModeSource, Overrides, Panel, Plan};

use crate::support::{bench, failed_rows, range};

/// A row's meaning, symbol, minimum and maximum.
type PowerRow = (&'static str, &'static str, f64, Option<f64>);

/// Timing rows are minimum, typical, maximum.
struct Datasheet {
    name: &'static str,
    size_px: (u32, u32),
    clock_mhz: [f64; 3],
    h_period: [u32; 3],
    h_blanking: [u32; 3],
    v_period: [u32; 3],
    v_blanking: [u32; 3],
    power_ms: &'static [PowerRow],
    ramps_ms: &'static [PowerRow],
}

const CCFL_POWER: &[PowerRow] = &[
    ("vdd_to_video", "T2", 0.0, Some(50.0)),
    ("video_end_to_vdd", "T3", 0.0, Some(50.0)),
    ("off_time", "T4", 400.0, None),
    ("video_to_backlight", "T5", 200.0, None),
    ("backlight_to_video_end", "T6", 200.0, None),
];

const B133EW01: Datasheet = Datasheet {
    name: "b133ew01",
    size_px: (1280, 800),
    clock_mhz: [50.0, 68.9, 80.0],
    h_period: [1302, 1408, 1700],
    h_blanking: [22, 128, 420],
    v_period: [803, 816, 832],
    v_blanking: [3, 16, 32],
    power_ms: CCFL_POWER,
    ramps_ms: &[("vdd_rise", "T1", 0.5, Some(10.0)), ("vdd_fall", "T7", 0.0, Some(10.0))],
};

/// The datasheet gives only 68.94 MHz; the ends are the 1 % that we assume.
const B141EW04: Datasheet = Datasheet {
    name: "b141ew04",
    clock_mhz: [68.2506, 68.94, 69.6294],
    h_period: [1303, 1408, 2047],
    h_blanking: [23, 128, 767],
    v_period: [803, 816, 1023],
    v_blanking: [3, 16, 223],
    ..B133EW01
};

const B154EW01: Datasheet =
    Datasheet { name: "b154ew01", clock_mhz: [50.0, 68.9, 85.0], ..B133EW01 };

const B133XW04: Datasheet = Datasheet {
    name: "b133xw04",
    size_px: (1366, 768),
    clock_mhz: [65.0, 74.98, 80.0],
    h_period: [1426, 1562, 2000],
    h_blanking: [60, 196, 634],
    v_period: [776, 800, 1000],
    v_blanking: [8, 32, 323],
    power_ms: &[
        ("vdd_to_video", "T2", 0.0, Some(50.0)),
        ("video_to_backlight", "T3", 200.0, None),
        ("backlight_to_video_end", "T4", 200.0, None),
        ("video_end_to_vdd", "T5", 0.0, Some(50.0)),
        ("off_time", "T7", 500.0, None),
        ("vled_to_pwm", "T8", 10.0, None),
        ("pwm_to_enable", "T9", 0.0, Some(180.0)),
        ("enable_to_pwm_stop", "T10", 0.0, Some(180.0)),
        ("pwm_stop_to_vled", "T11", 10.0, None),
        ("pwm_duty", "Duty", 5.0, Some(100.0)),
    ],
    ramps_ms: &[
        ("vdd_rise", "T1", 0.5, Some(10.0)),
        ("vdd_fall", "T6", 0.0, Some(10.0)),
        ("vled_rise", "T12", 0.5, Some(10.0)),
    ],
};

const MIN: usize = 0;
const TYP: usize = 1;
const MAX: usize = 2;

impl Datasheet {
    fn plan(&self, overrides: &Overrides) -> Plan {
        Plan::new(&Panel::find(self.name).unwrap(), None, overrides).unwrap()
    }

    fn assert_timing(&self, report: &Report, clock_mhz: f64, h_period: u32, v_period: u32) {
        let (width_px, height_px) = self.size_px;
        let counts = |figures: [u32; 3]| figures.map(f64::from);
        for (name, limits, value) in [
            ("pixel_clock", self.clock_mhz, clock_mhz),
            ("h_period", counts(self.h_period), h_period.into()),
            ("h_active", counts([width_px; 3]), width_px.into()),
            ("h_blanking", counts(self.h_blanking), (h_period - width_px).into()),
            ("v_period", counts(self.v_period), v_period.into()),
            ("v_active", counts([height_px; 3]), height_px.into()),
            ("v_blanking", counts(self.v_blanking), (v_period - height_px).into()),
        ] {
            let check = report.check(name).unwrap();
            assert_eq!([check.row.min, check.row.typ, check.row.max], limits.map(Some), "{name}");
            assert_eq!(range(report, name), (value, value), "{name}");
            assert!(check.passed && check.method == Method::EveryCycle, "{name}");
        }
        let frame_rate_hz = clock_mhz * 1e6 / f64::from(h_period * v_period);
        assert!((range(report, "frame_rate").0 - frame_rate_hz).abs() < 1e-3);
        for name in [
            "frame_rate",
            "hs_per_line",
            "vs_per_frame",
            "bad_clock_words",
            "unpaired_legs",
            "wrong_pixels",
        ] {
            assert!(report.check(name).unwrap().passed, "{name}");
        }
    }

    /// One frame, and enough of the next to measure the period.
    fn check_corner_at(&self, corner: usize, clock_mhz: f64) {
        let (h_period, v_period) = (self.h_period[corner], self.v_period[corner]);
        let mut overrides = Overrides::default();
        overrides.pixel_clock_mhz = Some(clock_mhz);
        overrides.h_blanking_clocks = Some(h_period - self.size_px.0);
        overrides.v_blanking_lines = Some(v_period - self.size_px.1);
        let (mut engine, mut screen) = bench(&self.plan(&overrides), Pattern::Grid, Pace::Stepped);
        engine.set_power_request(true);
        assert!(engine.run_until(
            Duration::from_secs(1),
            &mut screen,
            |pins| pins.pair(Lane::Clock) != Pair::default()
        ));
        let lines = 2 * v_period - self.size_px.1 + 2;
        engine.run(
            Duration::from_secs_f64(f64::from(lines * h_period) / (clock_mhz * 1e6)),
            &mut screen,
        );
        self.assert_timing(&screen.finish(), clock_mhz, h_period, v_period);
    }

    fn check_corner(&self, corner: usize) {
        self.check_corner_at(corner, self.clock_mhz[corner]);
    }

    fn check_power_cycle(&self, overrides: &Overrides, pattern: Pattern) -> Report {
        let plan = self.plan(overrides);
        let (mut engine, mut screen) = bench(&plan, pattern, Pace::Stepped);
        engine.power_cycle(&mut screen, |_| {});
        let report = screen.finish();
        assert_eq!(failed_rows(&report), [""; 0]);
        let as_printed = |row: &paneldrive_spec::Row| {
            (row.name, row.symbol.clone().unwrap().raw().to_owned(), row.min.unwrap(), row.max)
        };
        let owned = |(name, symbol, min, max): PowerRow| (name, symbol.to_owned(), min, max);
        for &(name, symbol, min, max) in self.power_ms {
            let check = report.check(name).unwrap();
            assert_eq!(as_printed(&check.row), owned((name, symbol, min, max)));
            let (lowest, highest) = range(&report, name);
            assert!(
                lowest >= min && highest <= max.unwrap_or(f64::INFINITY),
                "{name}: {lowest} to {highest}"
            );
            assert_eq!(check.method, Method::Stepped, "{name}");
        }
        let ramps: Vec<_> = plan.panel().power().ramp_rows().iter().map(as_printed).collect();
        assert_eq!(ramps, self.ramps_ms.iter().copied().map(owned).collect::<Vec<_>>());
        report
    }

    fn check_typical(&self, pattern: Pattern) -> Report {
        let report = self.check_power_cycle(&Overrides::default(), pattern);
        self.assert_timing(&report, self.clock_mhz[TYP], self.h_period[TYP], self.v_period[TYP]);
        report
    }

    /// `colour_at` gives six-bit levels.
    fn assert_every_pixel(&self, report: &Report, colour_at: impl Fn(u32, u32) -> [u32; 3]) {
        let picture = report.picture().unwrap();
        assert_eq!((picture.width_px(), picture.height_px()), self.size_px);
        for (index, pixel) in (0..).zip(picture.pixels()) {
            let (x, y) = (index % self.size_px.0, index / self.size_px.0);
            assert_eq!(pixel.map(|level| u32::from(level >> 2)), colour_at(x, y), "at ({x}, {y})");
        }
    }
}

#[test]
fn b133ew01_min() {
    // At its least clock, 50 MHz, this panel cannot reach its least frame rate, 50 Hz.
    assert_eq!(Panel::find("b133ew01").unwrap().timing().frame_rate.min, Some(50.0));
    B133EW01.check_corner_at(MIN, 52.28);
}

#[test]
fn b133ew01_typ_power_and_every_pixel() {
    let report = B133EW01.check_typical(Pattern::Bars);
    let bars =
        [[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1], [0, 0, 0]];
    B133EW01.assert_every_pixel(&report, |x, _| bars[x as usize / 160].map(|is_on| 63 * is_on));
}

#[test]
fn b133ew01_max() {
    B133EW01.check_corner(MAX);
}

#[test]
fn b141ew04_min() {
    B141EW04.check_corner(MIN);
}

#[test]
fn b141ew04_typ_and_power() {
    B141EW04.check_typical(Pattern::Moving);
}

#[test]
fn b141ew04_max() {
    B141EW04.check_corner(MAX);
}

#[test]
fn b154ew01_min() {
    B154EW01.check_corner(MIN);
}

#[test]
fn b154ew01_typ_and_power() {
    let report = B154EW01.check_typical(Pattern::Checkerboard);
    for (name, least_lines) in [("frame_end", 2.0), ("video_before_backlight", 6400.0)] {
        assert_eq!(report.check(name).unwrap().row.min, Some(least_lines));
        assert!(range(&report, name).0 >= least_lines);
    }
}

#[test]
fn b154ew01_max() {
    B154EW01.check_corner(MAX);
}

#[test]
fn b133xw04_min() {
    B133XW04.check_corner(MIN);
}

#[test]
fn b133xw04_typ() {
    B133XW04.check_corner(TYP);
}

#[test]
fn b133xw04_edid_power_and_every_pixel() {
    let mut overrides = Overrides::default();
    overrides.mode = Some(ModeSource::Edid);
    overrides.brightness_percent = Some(5.0);
    let report = B133XW04.check_power_cycle(&overrides, Pattern::RgbRamp);
    B133XW04.assert_timing(&report, 69.3, 1456, 793);
    assert_eq!(range(&report, "pwm_duty"), (5.0, 5.0));
    B133XW04.assert_every_pixel(&report, |x, y| {
        std::array::from_fn(|band| if y as usize / 256 == band { 64 * x / 1366 } else { 0 })
    });
}

#[test]
fn b133xw04_max() {
    B133XW04.check_corner(MAX);
}
