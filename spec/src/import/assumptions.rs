//! The limits and link settings that are assumed when a description gives little more than a mode.

use super::description::{Description, Interface, StatedLink};
use crate::panel::edp::HEAVIEST_LOAD;
use crate::units::round;
use crate::{Axis, Edp, LinkRate, Mapping, Mode};

/// The assumed minimums and maximums, as fractions of the typical value. For comparison, three built-in panels have
/// ranges in their datasheets. Their minimum clocks are 13 to 27 % below typical, and their minimum horizontal blanking
/// is under a third of typical. One of the three has a minimum frame rate, 50 Hz.
const CLOCK_SHARES: [f64; 2] = [0.85, 1.02];
const FRAME_RATE_SHARES: [f64; 2] = [0.9, 1.02];
const BLANKING_SHARES: [f64; 2] = [0.5, 1.5];

/// The limits for one row of the timing table. `assumed` holds the reason if the description does not state them.
pub struct Range {
    pub min: f64,
    pub max: f64,
    pub assumed: Option<String>,
}

pub struct Limits {
    pub pixel_clock_mhz: Range,
    pub frame_rate_hz: Option<Range>,
    pub line_rate_khz: Option<Range>,
    pub h_blanking_clocks: Range,
    pub v_blanking_lines: Range,
    pub notes: Vec<String>,
}

/// Chooses an eDP link for `mode`. The lane count is the stated count if there is one, and otherwise the fewest lanes
/// that carry the mode. The colour depth drops to six bits if the link is too slow for eight.
pub fn edp(mode: &Mode, stated: &StatedLink) -> Edp {
    let link =
        |lanes, colour_bits| Edp { lanes, rate: LinkRate::Hbr, colour_bits, is_dithered: false };
    let colour_bits = if stated.colour_bits >= Some(8) { 8 } else { 6 };
    [1, 2, 4]
        .map(|lanes| link(stated.lanes.unwrap_or(lanes), colour_bits))
        .into_iter()
        .find(|link| link.load(mode) <= HEAVIEST_LOAD)
        .unwrap_or(link(stated.lanes.unwrap_or(4), 6))
}

/// Returns a warning if the link that [`edp`] chooses is too slow for `mode`, or carries `mode` only at
/// a reduced colour depth.
pub fn edp_shortfall(mode: &Mode, stated: &StatedLink) -> Option<String> {
    let link = edp(mode, stated);
    let outcome = if link.load(mode) > HEAVIEST_LOAD {
        "cannot carry this mode"
    } else if stated.colour_bits > Some(6) && link.colour_bits == 6 {
        "carries this mode only at 6 bits a colour, though the panel takes more"
    } else {
        return None;
    };
    Some(format!(
        "The design's fastest link rate is HBR, and a {}-lane link at HBR {outcome}.",
        link.lanes
    ))
}

/// Returns the LVDS mapping to use. If the mapping is assumed, also returns the reason.
pub fn mapping(description: &Description) -> (Mapping, Option<String>) {
    let Description { kind, link, .. } = description;
    let assumed =
        |mapping, reason: &str| (mapping, Some(format!("{reason} (--mapping changes it)")));
    let by_depth = if link.colour_bits > Some(6) { Mapping::Vesa24 } else { Mapping::Jeida18 };
    match (link.mapping, link.colour_bits) {
        (Some(mapping), _) => {
            link.mapping_doubt.as_ref().map_or((mapping, None), |doubt| assumed(mapping, doubt))
        }
        (None, _) if let Some(Interface::Other(name)) = link.interface => assumed(
            by_depth,
            &format!("the {kind} is of a {name} panel, which has no LVDS mapping"),
        ),
        (None, _) if let Some(doubt) = &link.mapping_doubt => assumed(by_depth, doubt),
        (None, Some(6)) => (by_depth, None),
        (None, Some(bits)) => assumed(
            by_depth,
            &format!(
                "the {kind} gives {bits} bits a colour but not their order, and vesa-24 is the commoner"
            ),
        ),
        (None, None) => assumed(
            by_depth,
            &format!("no mapping was read from the {kind}, and most laptop panels take jeida-18"),
        ),
    }
}

impl Range {
    fn stated([min, max]: [f64; 2]) -> Self {
        Self { min, max, assumed: None }
    }

    /// Returns an assumed range of `shares` times `values[0]`, widened to include all `values` with a 1 % margin.
    fn around(values: &[f64], shares: [f64; 2], kind: &str) -> Self {
        let [below, above] = shares.map(|share| ((share - 1.0) * 100.0).abs().round());
        let [min, max] = shares.map(|share| round(values[0] * share));
        Self {
            min: values.iter().fold(min, |min, value| min.min(round(value * 0.99))),
            max: values.iter().fold(max, |max, value| max.max(round(value * 1.01))),
            assumed: Some(format!(
                "the {kind} gives no range, so {below} % less to {above} % more is allowed"
            )),
        }
    }

    /// Builds a range from an EDID's frame rate or line rate `limits`. The limits are widened by 1 each way, because an
    /// EDID may round them inwards, and then widened to include all `values`. Returns `None` if `values[0]` is more
    /// than 1 outside `limits`.
    fn of_edid(limits: [u32; 2], values: &[f64]) -> Option<Self> {
        let (min, max) = ((f64::from(limits[0]) - 1.0).max(0.0), f64::from(limits[1]) + 1.0);
        let range = Self::stated([
            values.iter().fold(min, |min, value| min.min(value.floor())),
            values.iter().fold(max, |max, value| max.max(value.ceil())),
        ]);
        (min..=max).contains(&round(values[0])).then_some(range)
    }
}

pub fn limits(description: &Description) -> Limits {
    let kind = description.kind;
    let of_edid = description.edid.iter().flat_map(|edid| &edid.modes);
    let modes: Vec<Mode> = [&description.mode].into_iter().chain(of_edid).copied().collect();
    let values = |value: fn(&Mode) -> f64| modes.iter().map(value).collect::<Vec<f64>>();
    let (clocks_mhz, frame_rates_hz) = (values(Mode::pixel_clock_mhz), values(Mode::frame_rate_hz));
    let blanking = |stated: Option<[u64; 2]>, axis: fn(&Mode) -> Axis| {
        if let Some(limits) = stated {
            return Range::stated(limits.map(|count| count as f64));
        }
        let counts: Vec<f64> = modes.iter().map(|mode| axis(mode).blanking().into()).collect();
        let range = Range::around(&counts, BLANKING_SHARES, kind);
        // Keep the maximum blanking at 4 or more, so that it is never below the minimum that the design needs (up to 4).
        Range { min: range.min.ceil(), max: range.max.floor().max(4.0), ..range }
    };
    let stated_clock =
        description.pixel_clock_hz.map(|limits| Range::stated(limits.map(|hz| hz as f64 / 1e6)));
    let mut limits = Limits {
        frame_rate_hz: stated_clock
            .is_none()
            .then(|| Range::around(&frame_rates_hz, FRAME_RATE_SHARES, kind)),
        pixel_clock_mhz: stated_clock
            .unwrap_or_else(|| Range::around(&clocks_mhz, CLOCK_SHARES, kind)),
        line_rate_khz: None,
        h_blanking_clocks: blanking(description.h_blanking_clocks, |mode| mode.horizontal),
        v_blanking_lines: blanking(description.v_blanking_lines, |mode| mode.vertical),
        notes: Vec::new(),
    };

    let Some(stated) = description.edid.as_ref().and_then(|edid| edid.range_limits()) else {
        return limits;
    };
    let frame_rate = Range::of_edid(stated.frame_rate_hz, &frame_rates_hz);
    limits.line_rate_khz = Range::of_edid(stated.line_rate_khz, &values(Mode::line_rate_khz));
    let max_clock_mhz =
        Some(f64::from(stated.max_clock_mhz)).filter(|max| clocks_mhz.iter().all(|mhz| mhz <= max));
    if frame_rate.is_none() || limits.line_rate_khz.is_none() || max_clock_mhz.is_none() {
        limits.notes.push(
            "Some of the EDID's range limits exclude its own timing, and are not used.".to_owned(),
        );
    }
    if description.pixel_clock_hz.is_some() {
        return Limits { frame_rate_hz: frame_rate, ..limits };
    }
    let clock = &mut limits.pixel_clock_mhz;
    if let Some((frame_rate, line_rate)) = frame_rate.as_ref().zip(limits.line_rate_khz.as_ref()) {
        let share = (frame_rate.min / frame_rates_hz[0])
            .max(line_rate.min / description.mode.line_rate_khz());
        clock.min = clock.min.min(round(clocks_mhz[0] * share));
        clock.assumed = Some(
            "an EDID gives no least clock, so any that keeps to its rates is allowed".to_owned(),
        );
    }
    clock.max = max_clock_mhz.unwrap_or(clock.max);
    limits.frame_rate_hz = frame_rate.or(limits.frame_rate_hz);
    limits
}
