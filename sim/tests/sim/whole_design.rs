//! Stepping one clock domain at a time must give what rust-hdl gives for the design as a whole.

use paneldrive_hdl::{Legs, PanelDriver, Pattern};
use paneldrive_spec::Overrides;
use rust_hdl::prelude::*;

use crate::support::{slow_plan, tiny_with};

fn outputs(driver: &PanelDriver) -> (Legs, [bool; 8]) {
    let levels = [
        &driver.pads_enabled,
        &driver.vdd_en,
        &driver.vled_en,
        &driver.bl_pwm,
        &driver.bl_en,
        &driver.video_wanted,
        &driver.video_running,
        &driver.fault,
    ];
    (driver.legs.val(), levels.map(|signal| signal.val()))
}

fn pulse(driver: &mut PanelDriver, clock: fn(&mut PanelDriver) -> &mut Signal<In, Clock>) {
    for level in [false, true, false] {
        clock(driver).next = level.into();
        assert!(simulate(driver, 100));
        driver.pixel_clock.next = driver.divided_clock.val();
        assert!(simulate(driver, 100));
    }
}

#[test]
fn stepping_by_domain_matches_the_whole_design_on_every_cycle() {
    let plan = slow_plan(&tiny_with(&[]), &Overrides::default());
    let [mut stepped, mut whole] =
        [(); 2].map(|()| PanelDriver::new(&plan, &Pattern::RgbRamp).unwrap());
    let mut seen_high = [false; 8];
    // In 1/35 us, so that the 5 MHz oscillator and the 7 MHz bit clock both fall on whole steps.
    for step in 0..35 * 9000 {
        let now_us = step / 35;
        for driver in [&mut stepped, &mut whole] {
            driver.power_request.next = !(2700..4000).contains(&now_us);
            driver.pll_locked.next = !(7000..7010).contains(&now_us);
        }
        if step % 5 == 0 {
            stepped.step_bit_clock();
            pulse(&mut whole, |driver| &mut driver.bit_clock);
        }
        if step % 7 == 0 {
            stepped.step_oscillator();
            pulse(&mut whole, |driver| &mut driver.oscillator);
        }
        assert_eq!(outputs(&stepped), outputs(&whole), "at {now_us} us");
        seen_high = std::array::from_fn(|index| seen_high[index] || outputs(&whole).1[index]);
    }
    assert_eq!(seen_high, [true; 8]);
}
