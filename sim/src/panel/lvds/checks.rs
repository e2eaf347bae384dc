//! The checks that apply only to an LVDS link.

use paneldrive_spec::Row;

use super::links::Links;
use crate::panel::frames::Frames;
use crate::report::check::Check;

pub fn of_links(links: &Links, frames: &Frames) -> Vec<Check> {
    let once = |name| Row::new(name, "pulses", Some(1.0), Some(1.0));
    // A count of zero errors passes only if something was received.
    let is_exercised = links.pixel_fs().ends().is_some();
    let errors = |name, unit, count| Check::of_faults(name, unit, count, is_exercised);
    let mut checks = vec![
        Check::new(once("hs_per_line"), frames.measured.hs_pulses_per_line),
        Check::new(once("vs_per_frame"), frames.measured.vs_pulses_per_frame),
        errors("bad_clock_words", "words", links.bad_clock_periods()),
        errors("unpaired_legs", "slots", links.unpaired_slots()),
    ];
    checks.extend(links.words_out_of_step.map(|count| errors("links_out_of_step", "words", count)));
    checks
}
