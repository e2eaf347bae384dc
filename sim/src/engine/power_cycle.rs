//! The power cycle that every engine runs: power up, stay lit, power down, and power up again.

use std::time::Duration;

use paneldrive_spec::{Overrides, Panel, Plan};

use super::run_loop::Clocked;
use crate::pins::{FS_PER_MS, FS_PER_US, LinkPins, femtoseconds};

/// How long the backlight stays on: enough for two periods of the slowest PWM.
const TIME_LIT: Duration = Duration::from_millis(110);
const SOURCE_POLL: Duration = Duration::from_micros(400);
/// The minimum timeout for each stage of the power cycle.
/// The minimum allows for a bitstream that was built for another panel, and so may have longer power sequence delays.
const LEAST_STAGE_LIMIT: Duration = Duration::from_millis(1200);

/// The approximate duration of the simulated power cycle (up, down and up again) for `plan`.
pub fn length_fs(plan: &Plan) -> u64 {
    let delays = plan.delays();
    let waits_us = [
        2 * delays.off_us,
        2 * delays.vdd_to_video_us,
        delays.hpd_timeout_us,
        delays.video_to_vled_us,
        delays.vled_to_pwm_us,
        delays.pwm_to_enable_us,
        delays.enable_to_pwm_stop_us,
        delays.pwm_stop_to_vled_us,
        delays.vled_to_video_end_us,
        delays.video_end_to_vdd_us,
    ];
    let frame_fs = (plan.mode().lines_ms(plan.mode().vertical.period()) * FS_PER_MS) as u64;
    waits_us.iter().map(|us| u64::from(*us) * FS_PER_US).sum::<u64>()
        + femtoseconds(TIME_LIT)
        + frame_fs
}

/// Returns [`length_fs`] for the panel's default plan, or 0 if no plan can be made.
pub fn usual_length_fs(panel: &Panel) -> u64 {
    Plan::new(panel, None, &Overrides::default()).map_or(0, |plan| length_fs(&plan))
}

/// Runs until the panel has shown the virtual source's video. `progress` is called with [`Clocked::work_done`].
pub fn show_source<S, E: Clocked<S>>(
    engine: &mut E,
    sink: &mut S,
    mut progress: impl FnMut(f64),
) -> Result<(), E::Error> {
    while engine.is_source_waiting() {
        engine.advance(SOURCE_POLL.min(E::PROGRESS_INTERVAL), sink, |_| false)?;
        progress(engine.work_done());
    }
    Ok(())
}

pub fn run<S, E: Clocked<S>>(
    engine: &mut E,
    sink: &mut S,
    mut progress: impl FnMut(f64),
) -> Result<(), E::Error> {
    let limit = LEAST_STAGE_LIMIT.max(Duration::from_nanos(engine.cycle_fs() / 1_000_000));
    let start_work = engine.work_done();
    // (power request, timeout, pin condition that ends the stage). With no condition, the stage runs to its timeout.
    type Stage<P> = (bool, Duration, Option<fn(P) -> bool>);
    let stages: [Stage<E::Pins>; 5] = [
        (true, limit, Some(|pins| pins.power().bl_en)),
        (true, TIME_LIT, None),
        (false, limit, Some(|pins| !pins.power().vdd_en)),
        (true, limit, Some(|pins| pins.power().vdd_en)),
        (true, limit, Some(LinkPins::is_link_on)),
    ];
    for (is_on, mut left, goal) in stages {
        engine.request_power(is_on);
        let mut is_reached = false;
        while !left.is_zero() && !is_reached {
            let interval = left.min(E::PROGRESS_INTERVAL);
            is_reached = engine.advance(interval, sink, goal.unwrap_or(|_| false))?;
            left -= interval;
            progress((engine.work_done() - start_work).min(1.0));
        }
        if goal.is_some() && !is_reached {
            // The stage timed out, so skip the later stages. The checks on those stages then fail as "not seen".
            break;
        }
        if goal.is_none() {
            show_source(engine, sink, |work| progress((work - start_work).min(1.0)))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pins::Pins;

    /// A design that takes 1 ms a step, and whose pins follow the request at once until `dead_ms`.
    struct Prompt {
        now_ms: u64,
        dead_ms: u64,
        is_on: bool,
        pins: Pins,
        requests: Vec<(u64, bool)>,
    }

    impl Clocked<()> for Prompt {
        type Pins = Pins;
        type Error = ();
        const PROGRESS_INTERVAL: Duration = Duration::from_millis(500);

        fn now(&self) -> (u64, Pins) {
            (self.now_ms * 1000 * FS_PER_US, self.pins)
        }

        fn step(&mut self, _: &mut (), _: u64, is_done: impl Fn(Pins) -> bool) -> Result<bool, ()> {
            self.now_ms += 1;
            let is_on = self.is_on && self.now_ms < self.dead_ms;
            (self.pins.vdd_en, self.pins.bl_en, self.pins.legs.p) = (is_on, is_on, is_on.into());
            Ok(is_done(self.pins))
        }

        fn request_power(&mut self, is_on: bool) {
            self.is_on = is_on;
            self.requests.push((self.now_ms, is_on));
        }

        fn cycle_fs(&self) -> u64 {
            2_000_000 * FS_PER_US
        }
    }

    #[test]
    fn a_power_cycle_stays_lit_for_110_ms_and_gives_up_on_a_stage_after_a_cycles_length() {
        let whole = [(500, true), (501, true), (611, false), (612, true), (613, true)];
        for (dead_ms, requests, end_ms, shares) in [
            (9000, &whole[..], 613, &[0.0005, 0.0555, 0.056, 0.0565, 0.0565][..]),
            (0, &whole[..1], 2500, &[0.25, 0.5, 0.75, 1.0]),
        ] {
            let mut engine = Prompt {
                now_ms: 500,
                dead_ms,
                is_on: false,
                pins: Pins::default(),
                requests: Vec::new(),
            };
            let mut seen = Vec::new();
            run(&mut engine, &mut (), |share| seen.push(paneldrive_spec::units::round(share)))
                .unwrap();
            assert_eq!(
                (&engine.requests[..], engine.now_ms, &seen[..]),
                (requests, end_ms, shares)
            );
        }
    }
}
