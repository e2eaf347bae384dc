//! Putting a Verilator engine through its power cycles, for `sim`, `build` and `verify`.

use std::num::NonZeroU8;

use paneldrive_sim::{EdpVerilatorEngine, Report, VerilatorEngine, VerilatorError, Waveform};

use super::results::Results;
use crate::failure::Failure;
use crate::progress;

const COMPILING: &str = "Verilator: compiling";

/// `waveforms` has one or none.
pub fn run_lvds(
    compile: impl FnOnce() -> Result<VerilatorEngine, VerilatorError>,
    cycles: NonZeroU8,
    results: &Results<'_>,
    waveforms: Vec<Waveform>,
) -> Result<(Report, Vec<Waveform>), Failure> {
    let (mut engine, mut sinks) =
        (progress::while_doing(COMPILING, compile)?, (results.screen(), waveforms));
    engine.type_text(&results.source.text, &mut sinks)?;
    results.with_expected(|colour_at| sinks.0.expect(colour_at));
    progress::cycles(cycles).try_for_each(|bar| engine.power_cycle(&mut sinks, bar))?;
    Ok((sinks.0.finish(), sinks.1))
}

pub fn run_edp(
    compile: impl FnOnce() -> Result<EdpVerilatorEngine, VerilatorError>,
    cycles: NonZeroU8,
    results: &mut Results<'_>,
) -> Result<Report, Failure> {
    let (mut engine, mut screen) =
        (progress::while_doing(COMPILING, compile)?, results.edp_screen());
    engine.type_text(&results.source.text, &mut screen)?;
    results.with_expected(|colour_at| screen.expect(colour_at));
    progress::cycles(cycles).try_for_each(|bar| engine.power_cycle(&mut screen, bar))?;
    results.set_link_failure(engine.failure());
    Ok(screen.finish())
}
