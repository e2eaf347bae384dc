//! Computes the bit clock's duty cycle from the mean voltage of a pair that sends alternating ones and zeros.

use paneldrive_spec::{BoardLimits, Overrides, Panel, Plan};
use serde::Serialize;

use crate::board::Board;

/// How much shorter the narrowest bit may be than a nominal bit at the panel's maximum clock.
/// Each of the bit's two edges gets half of the 300 ps skew margin in National's DS90C387A data sheet.
/// The built-in panels' datasheets give no skew margin.
const ALLOWANCE_NS: f64 = 0.3;
/// The duty cycle limits that Lattice gives for the iCE40's PLL, from 175 to 275 MHz.
pub const RATED_SHARE: [f64; 2] = [0.35, 0.65];
const BITS_PER_PIXEL: f64 = 7.0;

/// The bit clock's measured duty cycle, and its effect on the bit width.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Duty {
    /// The percentage of each period for which the bit clock is high.
    pub percent: f64,
    /// The pixel clock at which the duty cycle was measured.
    pub pixel_clock_mhz: f64,
    /// The width of the shorter of the two bits in each DDR clock period.
    pub narrowest_bit_ns: f64,
    /// The minimum bit width that the panel is assumed to need.
    pub needed_bit_ns: f64,
    /// The recommended pixel clock: the fastest legal clock at which the narrowest bit is long enough, but never more
    /// than `pixel_clock_mhz`. If no legal clock is slow enough, this field holds the slowest legal clock.
    pub clock_to_use_mhz: f64,
    /// The width of the narrowest bit at `clock_to_use_mhz`, assuming the same duty cycle.
    pub narrowest_bit_then_ns: f64,
    /// The `build` flags that select `clock_to_use_mhz`. Empty if `clock_to_use_mhz` equals `pixel_clock_mhz`.
    pub flags: String,
}

fn rounded(value: f64, places: i32) -> f64 {
    (value * 10f64.powi(places)).round() / 10f64.powi(places)
}

impl Duty {
    pub(super) fn new(high_share: f64, pixel_clock_hz: u64, panel: &Panel, board: &Board) -> Self {
        let links = f64::from(panel.pixels_per_clock());
        let bit_ns = |mhz: f64| 1e3 * links / (BITS_PER_PIXEL * mhz);
        let narrowest_ns =
            |mhz: f64| rounded(2.0 * high_share.min(1.0 - high_share) * bit_ns(mhz), 3);
        let measured_mhz = rounded(pixel_clock_hz as f64 / 1e6, 3);
        let needed_bit_ns = rounded(
            bit_ns(panel.timing().pixel_clock.max.unwrap_or(measured_mhz)) - ALLOWANCE_NS,
            3,
        );

        let mut clocks_mhz = Vec::from_iter(
            board.pixel_clocks_hz().iter().map(|hz| rounded(*hz as f64 * links / 1e6, 3)),
        );
        let least_mhz = panel.timing().pixel_clock.min.unwrap_or(0.0);
        clocks_mhz.retain(|mhz| (least_mhz..measured_mhz).contains(mhz));
        clocks_mhz.sort_by(|a, b| b.total_cmp(a));
        clocks_mhz.dedup();
        let mut choice = (measured_mhz, String::new());
        for mhz in clocks_mhz {
            if narrowest_ns(choice.0) >= needed_bit_ns {
                break;
            }
            choice = flags_for(mhz, panel, board).map_or(choice, |flags| (mhz, flags));
        }
        Self {
            percent: rounded(100.0 * high_share, 1),
            pixel_clock_mhz: measured_mhz,
            narrowest_bit_ns: narrowest_ns(measured_mhz),
            needed_bit_ns,
            clock_to_use_mhz: choice.0,
            narrowest_bit_then_ns: narrowest_ns(choice.0),
            flags: choice.1,
        }
    }

    /// Whether the narrowest bit is long enough at the measured clock.
    pub fn passed(&self) -> bool {
        self.narrowest_bit_ns >= self.needed_bit_ns
    }
}

/// Returns the `build` flags for a legal plan at `mhz`.
/// The flags may also change the mode or the blanking, to keep the frame rate.
fn flags_for(mhz: f64, panel: &Panel, board: &Board) -> Option<String> {
    let timing = panel.timing();
    let least = |blanking: Option<f64>, period: Option<f64>, active: u32| {
        let from_period = period.map(|period| period - f64::from(active));
        blanking.into_iter().chain(from_period).reduce(f64::max).map(|count| count.ceil() as u32)
    };
    let (width_px, height_px) = panel.typical_mode().size_px();
    let line = least(timing.h_blanking.min, timing.h_period.min, width_px);
    let frame = least(timing.v_blanking.min, timing.v_period.min, height_px);
    let modes = [None].into_iter().chain(panel.modes().into_iter().map(|(source, _)| Some(source)));
    let mut tries =
        modes.map(|mode| (mode, None, None)).chain([(None, line, None), (None, line, frame)]);
    tries.find_map(|(mode, h_blanking_clocks, v_blanking_lines)| {
        let mut overrides = Overrides::default();
        (overrides.mode, overrides.pixel_clock_mhz) = (mode, Some(mhz));
        (overrides.h_blanking_clocks, overrides.v_blanking_lines) =
            (h_blanking_clocks, v_blanking_lines);
        let plan = Plan::new(panel, Some(board), &overrides).ok()?;
        let flags = [
            mode.map(|mode| format!("--mode {mode}")),
            Some(format!("--pixel-clock {mhz}")),
            h_blanking_clocks.map(|clocks| format!("--h-blanking {clocks}")),
            v_blanking_lines.map(|lines| format!("--v-blanking {lines}")),
        ];
        (rounded(plan.mode().pixel_clock_mhz(), 3) == mhz)
            .then(|| Vec::from_iter(flags.into_iter().flatten()).join(" "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bit_that_is_just_long_enough_keeps_its_clock() {
        // A bit lasts 2.069 ns, and the panel needs that of its 80 MHz less 0.3 ns.
        let panel = Panel::find("b133xw04").unwrap();
        for (share, narrowest_ns, passes) in [(0.3591, 1.486, true), (0.6412, 1.485, false)] {
            let duty = Duty::new(share, 69_047_619, &panel, &Board::all()[0]);
            assert_eq!((duty.narrowest_bit_ns, duty.needed_bit_ns), (narrowest_ns, 1.486));
            assert_eq!([duty.passed(), duty.flags.is_empty()], [passes; 2]);
        }
    }
}
