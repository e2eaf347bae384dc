//! `serve`: a simulated board whose serial port is a pseudo-terminal.

use std::path::{Path, PathBuf};
use std::time::Duration;

use paneldrive_boards::{Board, OutputFolder};
use paneldrive_sim::{Bench, Ddc, FarEnds, Level, Picture, Verdict};
use paneldrive_spec::{Panel, Text, units};
use paneldrive_tools::interrupt;
use serde_json::json;

use super::folder::{FRAME, in_folder, refuse_anothers_bitstream, remove_results};
use super::frame_watch::FrameWatch;
use super::pty::Link;
use super::run::{COMPILING, Run, bench_options, virtual_source};
use crate::plan::plan_with_control;
use crate::{Error, ErrorKind, Event, Listener, Options, Outcome, Source};

pub const STATE: &str = "state.json";
/// The simulated time between polls of the port. The files are rewritten every `STEPS_PER_WRITE` polls.
const STEP: Duration = Duration::from_micros(700);
const STEPS_PER_WRITE: u32 = 6;
/// The EDID byte that `has_bad_checksum` corrupts. It is in the serial number, so only the checksum is affected.
const SPOILT_EDID_BYTE: usize = 12;

/// How a simulated board is served. Start from `ServeOptions::default()`, and set `link`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ServeOptions {
    /// The path of the symbolic link to create for the pseudo-terminal.
    pub link: PathBuf,
    /// Runs the probe, which only reads the EDID, instead of a panel driver.
    pub is_probe: bool,
    /// The fault to inject in the EDID EEPROM, if any.
    pub eeprom: Option<Ddc>,
    /// Flips one bit of the EDID, so that its checksum fails.
    pub has_bad_checksum: bool,
    /// If the pixel source is a terminal, sends it its initial text before serving.
    pub types_text: bool,
    /// The share of the bytes, in both directions, that are lost or changed on the serial line.
    pub serial_error_percent: f64,
}

/// Simulates a board and its panel behind a pseudo-terminal, and keeps `frame.png` and `state.json` in `folder` up to
/// date. Returns at the first Ctrl-C, provided that [`interrupt::handle`] has been called.
///
/// # Errors
/// If an argument cannot be used, or a tool or a check fails.
pub fn serve(
    panel: &Panel,
    board: Option<&Board>,
    source: &Source<'_>,
    (options, serving): (&Options, &ServeOptions),
    folder: &Path,
    listener: Listener<'_>,
) -> Result<Outcome, Error> {
    let plan = plan_with_control(panel, board, &source.overrides(&options.overrides), true)?;
    let has_eeprom_fault = serving.eeprom.is_some() || serving.has_bad_checksum;
    let (mut run, mut set_up) =
        (Run::of_plan(&plan, board, source)?, bench_options(board, options));
    set_up.source = virtual_source(&plan, source, Level::Verilog)?;
    set_up.uses_ddc = serving.is_probe || has_eeprom_fault;
    run.add_faults(&set_up)?;
    if has_eeprom_fault && panel.edid().is_none() {
        return Err(Error::bad_input(
            "--eeprom needs a panel that has an EDID; without one the memory is missing anyway",
        ));
    }
    if set_up.memory.stuck_lines != 0 && source.content().memory_use().is_none() {
        return Err(Error::bad_input(
            "--bad-memory is for --source framebuffer in a board's SDRAM or PSRAM; leave it out",
        ));
    }
    Link::check_free(&serving.link)?;

    in_folder(folder, listener, |folder, listener| {
        refuse_anothers_bitstream(folder, panel, board)?;
        remove_results(folder)?;
        run.announce(listener);
        listener(Event::Step(COMPILING));
        let mut bench = if serving.is_probe {
            Bench::of_probe(board.unwrap_or(&Board::all()[0]), panel, &set_up)?
        } else {
            Bench::of_design(&plan, source.content(), Level::Verilog, &set_up)?
        };
        start(&mut bench, panel, source, serving)?;
        let watch = source.framebuffer.map(|framebuffer| FrameWatch::new(framebuffer, panel));
        pass_bytes(&mut bench, serving, watch, folder, listener)?;

        let was_eeprom_written = far_ends(&mut bench).was_eeprom_written();
        let findings = bench.finish();
        let has_failed =
            findings.link_failure.is_some() || !findings.report.rows_with(Verdict::Fail).is_empty();
        let result = match run.judge(findings, folder, listener) {
            _ if was_eeprom_written => {
                Err(Error::new(ErrorKind::Violation, "the design wrote to the EDID memory"))
            }
            // Checks that the user never exercised, such as power-down, are "not seen". They do not fail `serve`.
            Err(error) if error.kind() == ErrorKind::Violation && !has_failed => {
                listener(Event::Line(
                    "\nNo row failed. Those marked NOT SEEN did not happen in this run; for the power-down rows, run `ctl power off` before Ctrl-C.",
                ));
                Ok(())
            }
            result => result,
        };
        Ok(run.report(result, folder, listener)?.1)
    })
}

fn far_ends(bench: &mut Bench) -> &mut FarEnds {
    bench.far_ends().expect("only a bench at the Rust level has none")
}

/// Attaches the EDID memory and requests power, as a board does once it is configured.
fn start(
    bench: &mut Bench,
    panel: &Panel,
    source: &Source<'_>,
    serving: &ServeOptions,
) -> Result<(), Error> {
    let mut edid = panel.edid().unwrap_or_default().to_vec();
    if let Some(byte) = edid.get_mut(SPOILT_EDID_BYTE).filter(|_| serving.has_bad_checksum) {
        *byte ^= 1;
    }
    far_ends(bench).attach_eeprom(&edid, serving.eeprom.unwrap_or(Ddc::Plain));
    bench.set_power_request(true);
    // Set no expected picture for a terminal, because it shows whatever the user sends. Set none for a frame buffer
    // either, because `FrameWatch` checks its frames.
    if source.is_terminal() {
        source.type_into(bench, if serving.types_text { &source.text } else { b"" })?;
    } else if source.framebuffer.is_none() {
        source.tell_colours(bench, panel);
        bench.allow_any_pattern();
    }
    Ok(())
}

fn pass_bytes(
    bench: &mut Bench,
    serving: &ServeOptions,
    mut watch: Option<FrameWatch>,
    folder: &mut OutputFolder,
    listener: Listener<'_>,
) -> Result<(), Error> {
    let (path, mut shown) = (serving.link.as_path(), None);
    write_state(bench, &mut shown, folder)?;
    let mut link = Link::open(path)?;
    link.error_percent = serving.serial_error_percent;
    link.follows_rate = watch.is_some();
    let [link_name, folder_name] =
        [path, folder.path()].map(|path| Text::new(path.display().to_string()));
    listener(Event::Line(&format!(
        "Serving at {link_name}, far slower than real time, with {FRAME} and {STATE} in {folder_name}. Ctrl-C ends it."
    )));
    while !interrupt::is_stop_wanted() {
        for _ in 0..STEPS_PER_WRITE {
            let bytes = link.exchange(far_ends(bench))?;
            watch.iter_mut().for_each(|watch| watch.follow(bench, &bytes, STEP));
            bench.run(STEP)?;
        }
        write_state(bench, &mut shown, folder)?;
    }
    Ok(())
}

fn write_state(
    bench: &mut Bench,
    shown: &mut Option<Picture>,
    folder: &mut OutputFolder,
) -> Result<(), Error> {
    let glance = bench.glance();
    if let Some(picture) = glance.picture.filter(|picture| Some(*picture) != shown.as_ref()) {
        folder.write(FRAME, &picture.to_png())?;
        *shown = Some(picture.clone());
    }
    let state = json!({
        "elapsed_ms": units::round(glance.elapsed_ms),
        "frames": glance.frames,
        "vdd_en": glance.pins.vdd_en,
        "vled_en": glance.pins.vled_en,
        "bl_en": glance.pins.bl_en,
        "pwm_duty_percent": units::round(glance.pwm_duty_percent),
    });
    Ok(folder.write(STATE, format!("{state:#}\n").as_bytes()).map(drop)?)
}
