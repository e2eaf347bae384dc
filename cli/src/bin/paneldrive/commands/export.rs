//! `export`.

use std::num::NonZeroU8;

use paneldrive::summary::plan_summary;
use paneldrive::{Error, Overrides, Panel, PixelInput, Plan, Xilinx7};
use paneldrive_spec::BoardLimits;
use serde_json::json;

use super::folders::{chosen_folder, say_written};
use crate::arguments::{ExportArguments, InputName};
use crate::bad_input;
use crate::output::Output;

const USUAL_OSCILLATOR_MHZ: NonZeroU8 = NonZeroU8::new(100).unwrap();
const XILINX7_NOTES: [&str; 2] = [
    "Fill in pins.xdc. The pairs need a high-range bank whose supply is 2.5 V.",
    "Then run `vivado -mode batch -source build.tcl -tclargs PART`. Vivado has never been run on these files, so read its warnings.",
];

pub fn run(arguments: &ExportArguments, output: &mut Output) -> Result<(), Error> {
    let input = pixel_input(arguments)?;
    let (board, panel) = (arguments.board.as_ref(), arguments.plan.panel.open()?);
    let mut overrides = arguments.plan.choices.overrides();
    overrides.oscillator_mhz = arguments.oscillator;
    if input == PixelInput::Rgb {
        overrides.live_input = Some(arguments.sample_edge.unwrap_or_default());
    }
    let chip = arguments.family.as_ref().map(|_| xilinx7_for(&panel, &overrides)).transpose()?;
    let plan = match &chip {
        Some(chip) => Plan::new(&panel, Some(chip), &overrides)?,
        None => paneldrive::plan(&panel, board, &overrides)?,
    };
    let folder = chosen_folder(
        arguments.out.as_ref(),
        &arguments.plan.panel.name_or_path,
        Some(&panel),
        "core",
    );
    let names = match &chip {
        Some(chip) => {
            paneldrive::write_xilinx7_core(&plan, chip, input, &folder, &mut output.listener())?
        }
        None => paneldrive::write_core(&plan, board, input, &folder, &mut output.listener())?,
    };

    output.line(panel.name());
    plan_summary(&plan, board)?.into_iter().for_each(|line| output.line(line));
    if let Some(chip) = &chip {
        output.line(format_args!("{}: {}", chip.title(), chip.describe_mmcm(&plan)?));
    }
    let mhz = plan.oscillator_mhz();
    if board.is_none() && arguments.oscillator.is_none() {
        output.line(format_args!(
            "The waits are right only with a {mhz} MHz oscillator; for any other, give --oscillator."
        ));
    }
    say_written(output, &folder, &names.join(", "));
    output.notes(chip.iter().flat_map(|_| XILINX7_NOTES));
    output.set_json(json!({
        "panel": panel.name(), "board": board.map(|board| board.name()), "family": arguments.family,
        "oscillator_mhz": mhz, "mode": plan.mode(), "files": names,
    }));
    Ok(())
}

fn pixel_input(arguments: &ExportArguments) -> Result<PixelInput, Error> {
    let refuse = |advice| Err(bad_input(advice));
    match (arguments.input, arguments.latency, arguments.sample_edge) {
        (InputName::Stream | InputName::Rgb, Some(_), _) => {
            refuse("--latency is for --input xy; leave it out")
        }
        (InputName::Xy | InputName::Stream, _, Some(_)) => {
            refuse("--sample-edge is for --input rgb; leave it out")
        }
        (InputName::Xy, latency_clocks, _) => Ok(PixelInput::Position(latency_clocks.unwrap_or(0))),
        (InputName::Stream, ..) => Ok(PixelInput::Stream),
        (InputName::Rgb, ..) => Ok(PixelInput::Rgb),
    }
}

fn xilinx7_for(panel: &Panel, overrides: &Overrides) -> Result<Xilinx7, Error> {
    if panel.link().lvds().is_none() {
        let message = format!(
            "{} takes eDP, and the 7-series top level has only LVDS\n  leave --family out, and join the core to your own transceivers",
            panel.name()
        );
        return Err(bad_input(message));
    }
    Ok(Xilinx7::new(overrides.oscillator_mhz.unwrap_or(USUAL_OSCILLATOR_MHZ))?)
}
