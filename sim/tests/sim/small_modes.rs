//! Any small mode, pattern and source, through the serializer.

use std::time::Duration;

use paneldrive_hdl::{DesignError, Pattern, PixelPort, PixelSource};
use paneldrive_sim::{Engine, Pace, VirtualPanel};
use paneldrive_spec::{Overrides, Plan};
use proptest::prelude::*;
use rust_hdl::prelude::*;

use crate::support::{bench, brief_cycle, failed_rows, range, seeded, slow_plan, tiny_with};

const TIMEOUT: Duration = Duration::from_millis(100);

fn sized_plan(
    width_px: u32,
    h_blanking: u32,
    height_px: u32,
    v_blanking: u32,
    clock_khz: u32,
) -> Plan {
    let panel = tiny_with(&[
        &format!("pixel_clock = {{ typ = \"{clock_khz} kHz\" }}"),
        &format!("h_period = {{ typ = {} }}", width_px + h_blanking),
        &format!("h_active = {{ typ = {width_px} }}"),
        &format!("v_period = {{ typ = {} }}", height_px + v_blanking),
        &format!("v_active = {{ typ = {height_px} }}"),
    ]);
    slow_plan(&panel, &Overrides::default())
}

fn assert_shows(plan: &Plan, pattern: Pattern) {
    let (mut engine, mut screen) = bench(plan, pattern, Pace::Stepped);
    brief_cycle(&mut engine, &mut screen, TIMEOUT);
    let report = screen.finish();
    assert_eq!(failed_rows(&report), [""; 0], "{pattern}");
    let mode = plan.mode();
    for (row, value) in [
        ("pixel_clock", mode.pixel_clock_mhz()),
        ("h_period", mode.horizontal.period().into()),
        ("v_period", mode.vertical.period().into()),
    ] {
        assert_eq!(range(&report, row), (value, value));
    }
}

#[test]
fn every_named_pattern_is_drawn_exactly() {
    let plan = sized_plan(75, 4, 37, 2, 10_000);
    for (name, pattern) in Pattern::named() {
        assert_eq!((name.parse(), pattern.to_string()), (Ok(pattern), name.to_owned()));
        assert_shows(&plan, pattern);
    }
}

#[test]
fn odd_sizes_keep_the_ramps_and_the_grids_border_exact() {
    for (width_px, height_px) in [(3, 2), (257, 4), (300, 5)] {
        for pattern in [Pattern::RgbRamp, Pattern::Grid] {
            assert_shows(&sized_plan(width_px, 3, height_px, 2, 20_000), pattern);
        }
    }
}

#[test]
fn the_longest_line_and_the_longest_frame_fit_the_counters() {
    assert_shows(&sized_plan(4094, 2, 2, 2, 80_000), Pattern::GreyRamp);
    assert_shows(&sized_plan(2, 2, 4094, 2, 80_000), Pattern::RgbRamp);
}

#[test]
fn the_moving_pattern_keeps_moving_until_it_wraps() {
    let (mut engine, mut screen) =
        bench(&sized_plan(20, 2, 20, 2, 10_000), Pattern::Moving, Pace::EveryCycle);
    engine.set_power_request(true);
    engine.run(Duration::from_millis(5), &mut screen);
    let report = screen.finish();
    assert!(report.frames() > 64);
    assert_eq!(range(&report, "wrong_pixels"), (0.0, 0.0));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_small_mode_arrives_exactly(
        (width_px, h_blanking) in (2..300u32, 2..40u32),
        (height_px, v_blanking) in (2..10u32, 2..6u32),
        clock_khz in 5_000..20_000u32,
        pattern in prop_oneof![
            prop::sample::select(Pattern::named().map(|(_, pattern)| pattern).take(6).collect::<Vec<_>>()),
            any::<[u8; 3]>().prop_map(Pattern::Solid),
        ],
    ) {
        assert_shows(&sized_plan(width_px, h_blanking, height_px, v_blanking, clock_khz), pattern);
    }
}

/// A user's source: four times the column, through a line of registers.
#[derive(LogicBlock)]
struct Delayed {
    port: PixelPort,
    stages: Vec<DFF<Bits<8>>>,
    level: Signal<Local, Bits<8>>,
    _declared_clocks: usize,
}

impl Logic for Delayed {
    #[hdl_gen]
    fn update(&mut self) {
        self.level.next = bit_cast::<8, 12>(self.port.x.val()) << 2;
        for stage in 0..self.stages.len() {
            self.stages[stage].clock.next = self.port.clock.val();
            self.stages[stage].d.next = self.level.val();
            self.level.next = self.stages[stage].q.val();
        }
        self.port.red.next = self.level.val();
        self.port.green.next = !self.level.val();
        self.port.blue.next = 0.into();
    }
}

impl PixelSource for Delayed {
    fn port(&self) -> &PixelPort {
        &self.port
    }

    fn port_mut(&mut self) -> &mut PixelPort {
        &mut self.port
    }

    fn latency_clocks(&self) -> usize {
        self._declared_clocks
    }
}

fn run_delayed(registers: usize, declared_clocks: usize) -> Result<Vec<&'static str>, DesignError> {
    let plan = slow_plan(&tiny_with(&[]), &Overrides::default());
    let source = || Delayed {
        port: PixelPort::default(),
        stages: (0..registers).map(|_| DFF::default()).collect(),
        level: Signal::default(),
        _declared_clocks: declared_clocks,
    };
    let mut engine = Engine::new(&plan, &source)?;
    let mut screen = VirtualPanel::new(plan.panel());
    screen.expect(|x, _, _| [4 * x as u8, 255 - 4 * x as u8, 0]);
    brief_cycle(&mut engine, &mut screen, TIMEOUT);
    Ok(failed_rows(&screen.finish()))
}

#[test]
fn a_users_source_lines_up_at_the_latency_that_it_declares() {
    for latency_clocks in [0, 1, 2, 7, 32] {
        assert_eq!(run_delayed(latency_clocks, latency_clocks), Ok(vec![]));
    }
    assert_eq!(run_delayed(2, 1), Ok(vec!["wrong_pixels"]));
    assert!(run_delayed(33, 33).unwrap_err().to_string().contains("32 or fewer"));
}
