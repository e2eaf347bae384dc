//! The PLL against the iCE40 data sheet, read back from the Verilog.

use paneldrive_boards::{Board, TopError};
use paneldrive_hdl::Pattern;
use paneldrive_spec::{BoardLimits, Overrides, Panel, Plan};

fn parameter(verilog: &str, name: &str) -> f64 {
    let (_, after) = verilog.split_once(&format!(".{name}(")).unwrap();
    after[after.find("'d").unwrap() + 2..after.find(')').unwrap()].parse().unwrap()
}

#[test]
fn the_dividers_in_the_verilog_make_the_plans_clock_within_the_chips_limits() {
    let (board, panel) = (Board::find("Alchitry-Cu").unwrap(), Panel::find("b154ew01").unwrap());
    // The filter settings are those that icepll gives for the same detector frequencies.
    for (asked_mhz, reached_hz, filter_range) in [
        (50.0, 50_000_000, 5.0),
        (60.7, 60_714_286, 4.0),
        (68.9, 69_047_619, 3.0),
        (69.3, 69_387_755, 1.0),
        (70.0, 70_000_000, 2.0),
        (71.43, 71_428_571, 5.0),
        (74.98, 75_000_000, 4.0),
        (79.0, 78_571_429, 4.0),
    ] {
        let mut overrides = Overrides::default();
        overrides.pixel_clock_mhz = Some(asked_mhz);
        assert_eq!(Plan::new(&panel, Some(&board), &overrides).is_ok(), asked_mhz < 71.5);
        overrides.overclock = true;
        let plan = Plan::new(&panel, Some(&board), &overrides).unwrap();
        assert_eq!(plan.mode().pixel_clock_hz, reached_hz);

        let verilog = board.design(&plan, &Pattern::Bars).unwrap().verilog;
        let detector_mhz = 100.0 / (parameter(&verilog, "DIVR") + 1.0);
        let vco_mhz = detector_mhz * (parameter(&verilog, "DIVF") + 1.0);
        let output_mhz = vco_mhz / parameter(&verilog, "DIVQ").exp2();
        assert!(detector_mhz > 10.0 && (533.0..=1066.0).contains(&vco_mhz) && output_mhz <= 275.0);
        assert_eq!((output_mhz * 1e6 / 3.5).round() as u64, reached_hz);
        assert_eq!(parameter(&verilog, "FILTER_RANGE"), filter_range, "{asked_mhz} MHz");
    }
}

#[test]
fn no_clock_lies_outside_the_plls_16_to_275_mhz() {
    let clocks_hz = Board::all()[0].pixel_clocks_hz();
    assert!(clocks_hz.iter().all(|hz| (4_571_428..=78_571_429).contains(hz)));
    assert!(clocks_hz.len() > 100);
}

#[test]
fn a_plan_made_for_no_board_is_refused() {
    let plan = Plan::new(&Panel::find("b133ew01").unwrap(), None, &Overrides::default()).unwrap();
    let design = Board::all()[0].design(&plan, &Pattern::Bars);
    assert_eq!(design, Err(TopError::ForeignPlan("Alchitry Cu V1")));
}
