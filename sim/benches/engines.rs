//! One full frame in the pure-Rust engine, beside rust-hdl's threaded `Simulation`.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use paneldrive_hdl::{PanelDriver, Pattern};
use paneldrive_sim::{Engine, Lane, Pace, Pair, VirtualPanel, expected_picture};
use paneldrive_spec::{Overrides, Panel, Plan};
use rust_hdl::prelude::*;

/// The threaded run covers this much video and is scaled up; a frame would take it many minutes.
const THREADED_SAMPLE: Duration = Duration::from_micros(200);

/// Seconds for one frame, with the virtual panel checking every pixel.
fn engine_seconds(plan: &Plan, pace: Pace, frame: Duration) -> f64 {
    let mut engine = Engine::new(plan, Pattern::Bars.source(plan.mode())).unwrap();
    let mut screen = VirtualPanel::new(plan.panel());
    screen.expect(expected_picture(Pattern::Bars, plan.panel()));
    engine.set_power_request(true);
    assert!(engine.run_until(Duration::from_secs(1), &mut screen, |pins| pins.pair(Lane::Clock)
        != Pair::default()));
    engine.set_pace(pace);
    let start = Instant::now();
    engine.run(frame, &mut screen);
    let seconds = start.elapsed().as_secs_f64();
    assert_eq!(screen.finish().check("h_active").unwrap().measured, Some(1280.0));
    seconds
}

/// Seconds for one frame of the same design and clocks, with nothing watching the pins.
fn threaded_seconds(plan: &Plan, frame: Duration) -> f64 {
    let mut driver = Box::new(PanelDriver::new(plan, Pattern::Bars.source(plan.mode())).unwrap());
    driver.pll_locked.next = true;
    driver.power_request.next = true;
    while !driver.video_wanted.val() {
        driver.step_time_base();
    }
    for clock in [&mut driver.oscillator, &mut driver.bit_clock, &mut driver.pixel_clock] {
        clock.connect();
    }
    let half_period_ps = |hz: f64| (0.5e12 / hz) as u64;
    let mut simulation = Simulation::<PanelDriver>::new();
    simulation
        .add_clock(half_period_ps(1e8), |driver| driver.oscillator.next = !driver.oscillator.val());
    simulation.add_clock(half_period_ps(3.5 * plan.mode().pixel_clock_hz as f64), |driver| {
        driver.bit_clock.next = !driver.bit_clock.val()
    });
    simulation.add_custom_logic(|driver| driver.pixel_clock.next = driver.divided_clock.val());
    let was_running = Arc::new(Mutex::new(false));
    let seen = Arc::clone(&was_running);
    simulation.add_testbench(move |mut bench: Sim<PanelDriver>| {
        let driver = bench.init()?;
        let driver = bench.wait(THREADED_SAMPLE.as_nanos() as u64 * 1000, driver)?;
        *seen.lock().unwrap() = driver.video_running.val();
        bench.done(driver)
    });
    let start = Instant::now();
    simulation.run(driver, u64::MAX).unwrap();
    assert!(*was_running.lock().unwrap());
    start.elapsed().as_secs_f64() * frame.div_duration_f64(THREADED_SAMPLE)
}

fn main() {
    let plan = Plan::new(&Panel::find("b133ew01").unwrap(), None, &Overrides::default()).unwrap();
    let frame = Duration::from_secs_f64(1.0 / plan.mode().frame_rate_hz());
    let threaded = threaded_seconds(&plan, frame);
    println!("One 1280x800 frame at 68.9 MHz:");
    println!(
        "  rust-hdl's threaded Simulation  {threaded:7.1} s, scaled from {THREADED_SAMPLE:?} of video"
    );
    for (name, pace) in
        [("engine, every cycle", Pace::EveryCycle), ("engine, as `sim` runs it", Pace::Stepped)]
    {
        let seconds = engine_seconds(&plan, pace, frame);
        println!("  {name:<31} {seconds:7.1} s, {:.0} times as fast", threaded / seconds);
    }
}
