//! `serve`.

mod bench;
mod link;

use std::time::Duration;

use paneldrive_boards::OutputFolder;
use paneldrive_sim::{Level, Picture, Verdict};
use paneldrive_spec::{Text, units};
use paneldrive_tools::interrupt;
use serde_json::json;

use super::folders::{default_folder, in_folder, refuse_anothers_bitstream, say_written};
use super::results::{self, FRAME, Results};
use crate::arguments::ServeArguments;
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress;
use crate::source::Source;
use bench::Bench;
use link::Link;

const STATE: &str = "state.json";
/// Simulated time between looks at the port, and the looks between writing the files.
const STEP: Duration = Duration::from_micros(700);
const STEPS_PER_WRITE: u32 = 6;

pub fn run(arguments: &ServeArguments, output: &mut Output) -> Result<(), Failure> {
    let (board, panel) = (arguments.board.as_ref(), arguments.plan.panel.open()?);
    let mut choices = arguments.plan.choices.clone();
    choices.remote_control = true;
    let plan = choices.plan_or_advice(&panel, board)?;
    if plan.edp().is_some() && (arguments.probe || arguments.eeprom.is_some()) {
        return Err(Failure::new(
            Status::BadInput,
            "--probe and --eeprom are for LVDS, as an eDP panel gives its EDID over AUX; leave them out",
        ));
    }
    if arguments.eeprom.is_some() && panel.edid().is_none() {
        return Err(Failure::new(
            Status::BadInput,
            "--eeprom needs a panel that has an EDID; without one the memory is missing anyway",
        ));
    }
    Link::check_free(&arguments.link)?;
    let source = Source::open(&arguments.source, &panel, board)?;
    let path = arguments.out.clone().unwrap_or_else(|| {
        default_folder(&arguments.plan.panel.name_or_path, Some(&panel), "serve")
    });
    in_folder(&path, |folder| {
        refuse_anothers_bitstream(folder, &panel, board)?;
        results::remove_earlier(folder)?;
        let mut results = Results::of_plan(&plan, board, &source, output)?;
        results.set_faults(&[], &arguments.quirk, output)?;
        let mut bench = progress::while_doing("Verilator: compiling", || {
            Bench::start(&plan, arguments, &results)
        })?;
        serve(&mut bench, arguments, folder, output)?;

        let was_eeprom_written = bench.far_ends().was_eeprom_written();
        let (report, link_failure) = bench.finish();
        if plan.edp().is_some() {
            results.set_link_failure(link_failure);
        }
        let has_failed = link_failure.is_some() || !report.rows_with(Verdict::Fail).is_empty();
        let outcome = match results.judge(report.at_level(Level::Verilog), folder, output) {
            _ if was_eeprom_written => {
                Err(Failure::new(Status::Violation, "the design wrote to the EDID memory"))
            }
            // What the user never did is not seen, and that is no failure here.
            Err(Failure { status: Status::Violation, .. }) if !has_failed => Ok(()),
            outcome => outcome,
        };
        results.report(outcome, folder, output)?;
        say_written(output, folder, "report.html and report.json");
        Ok(())
    })
}

fn serve(
    bench: &mut Bench,
    arguments: &ServeArguments,
    folder: &mut OutputFolder,
    output: &mut Output,
) -> Result<(), Failure> {
    let mut shown = None;
    write_state(bench, &mut shown, folder)?;
    // From here on an interrupt lets the link be removed.
    interrupt::is_stop_wanted();
    let mut link = Link::open(&arguments.link)?;
    let [link_name, folder_name] =
        [&arguments.link, folder.path()].map(|path| Text::new(path.display().to_string()));
    output.line(format_args!("Serving at {link_name}, far slower than real time, with {FRAME} and {STATE} in {folder_name}. Ctrl-C ends it."));
    while !interrupt::is_stop_wanted() {
        for _ in 0..STEPS_PER_WRITE {
            let far_ends = bench.far_ends();
            link.write(&far_ends.take_received());
            if far_ends.unsent_bytes() < 256 {
                far_ends.send(&link.read().map_err(|cause| {
                    Failure::new(
                        Status::OutsideFailure,
                        format!("cannot read {link_name}: {cause}"),
                    )
                })?);
            }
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
) -> Result<(), Failure> {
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
