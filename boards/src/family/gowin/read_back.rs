//! Decodes a bitstream into logic that can be simulated, with ports named by package pin.
//! The Python scripts in `unpack/` read the fuses.

use std::collections::BTreeMap;
use std::fs;

use paneldrive_tools::{Scratch, Tool};
use serde::Deserialize;

use super::constraints::{INVERTED_ENABLE, buffer_of};
use super::device::{DIE, Device};
use super::pll::PllSettings;
use crate::board::pins::{Job, MEMORY_DATA_PORT, PinMap, Placement};
use crate::family::bench;
use crate::family::read_back::{Candidate, FastClock, Logic, Refusal, Stored};

const UNPACKER: [(&str, &[u8]); 5] = [
    ("main.py", include_bytes!("unpack/main.py")),
    ("cells.py", include_bytes!("unpack/cells.py")),
    ("fuses.py", include_bytes!("unpack/fuses.py")),
    ("pads.py", include_bytes!("unpack/pads.py")),
    ("routing.py", include_bytes!("unpack/routing.py")),
];

/// The JSON output of `unpack/main.py`.
#[derive(Deserialize)]
struct Unpacked {
    /// The pads in use, keyed by package pin.
    pads: BTreeMap<String, Pad>,
    /// For each PLL: the net of its reference clock, and its input, feedback and output dividers.
    plls: Vec<(String, [u32; 3])>,
    verilog: String,
    /// The reason why the logic could not be decoded, if it could not. `pads` is valid even then.
    failure: Option<String>,
}

#[derive(Deserialize)]
struct Pad {
    /// When the pad drives its pin: `never` (an input), `always`, or `switched` (by an output enable).
    drives: String,
    is_enable_inverted: bool,
    pull: String,
    /// Every I/O standard that matches the pad's fuses. Several standards can have the same fuses.
    standards: Vec<String>,
}

pub fn read(device: &Device, build: &Stored<'_>, board: &Candidate<'_>) -> Result<Logic, Refusal> {
    let Unpacked { pads, plls, verilog, failure } = unpack(device, build.bitstream)?;
    let direction = |pad: &Pad| if pad.drives == "never" { "input" } else { "output" };
    let ports = Vec::from_iter(pads.iter().map(|(pin, pad)| (direction(pad), pin.as_str())));
    bench::board_that_is_driven(&ports, std::slice::from_ref(board))?;

    let constraints = String::from_utf8_lossy(build.constraints.unwrap_or_default());
    let inverts_pair_enable = constraints.contains(INVERTED_ENABLE);
    for (pin, pad) in &pads {
        check_pad(pin, pad, board.pins, inverts_pair_enable).map_err(Refusal::Foreign)?;
    }
    if let Some(cause) = failure {
        return Err(Refusal::Foreign(format!("is not one of our designs: {cause}")));
    }
    let pll = pll_of(&plls, board.pins)?;
    let mut notes = vec![
        format!("{}, from the dividers in top.fs: {pll}", board.title),
        format!(
            "The logic, its routes and {} pads were read from the fuses of top.fs.",
            pads.len()
        ),
    ];
    notes.extend(inverts_pair_enable.then(|| {
        "It was built with --invert-pair-enable, so its pads are taken to need that.".to_owned()
    }));
    Ok(Logic {
        board_index: 0,
        verilog: bench::of_balls(board, &ports)
            + include_str!("models.v")
            + &module(&ports, &verilog, board.pins),
        clock: FastClock::Bit(pll.output_mhz()),
        is_netlist: false,
        has_memory: bench::uses_memory(board.pins, &ports),
        notes,
    })
}

fn unpack(device: &Device, bitstream: &[u8]) -> Result<Unpacked, Refusal> {
    let scratch = Scratch::with(&[&UNPACKER[..], &[("top.fs", bitstream)]].concat())?;
    let arguments = ["main.py", "top.fs", DIE, device.facts.package.balls, "chip.json"];
    let failure = Tool::GowinUnpack.run_its_python(&arguments, &scratch)?.failure();
    // The script's error mentions "Apycula" if its imports fail. Report the tool as missing in that case, because only
    // the Apycula release that we install is known to have all those imports.
    if failure.as_ref().is_some_and(|cause| cause.contains("Apycula")) {
        return Err(paneldrive_tools::ToolError::Missing(Tool::GowinUnpack).into());
    }
    let json = fs::read(scratch.path().join("chip.json")).unwrap_or_default();
    serde_json::from_slice(&json).map_err(|_| {
        Refusal::Foreign(format!("cannot be unpacked: {}", failure.unwrap_or_default()))
    })
}

/// Checks a pad's fuses against the board file. The file may give `pin` several functions, such as an LVDS leg and a
/// video input. The pad passes if its fuses suit any of those functions.
fn check_pad(pin: &str, pad: &Pad, pins: &PinMap, inverts_pair_enable: bool) -> Result<(), String> {
    let jobs = pins.all_placements().into_iter().filter(|job| job.ball.name == pin);
    let flaws =
        jobs.map(|job| (pad.drives != drive_of(&job), flaw(pad, &job, inverts_pair_enable)));
    match flaws.min() {
        None => Err(format!("uses pin {pin}, for which the board has no job")),
        Some((_, None)) => Ok(()),
        Some((_, Some(flaw))) => Err(format!("has a wrong pad: pin {pin} {flaw}")),
    }
}

fn drive_of(pin: &Placement<'_>) -> &'static str {
    match pin.job {
        Job::PlusLeg(_) | Job::MinusLeg(_) | Job::Ddc | Job::MemoryBus => "switched",
        job if job.is_input() => "never",
        _ => "always",
    }
}

fn flaw(pad: &Pad, pin: &Placement<'_>, inverts_pair_enable: bool) -> Option<String> {
    let describe = |drives: &str| match drives {
        "never" => "an input",
        "always" => "a plain output",
        _ => "an output with an enable",
    };
    let polarity = |is_inverted| if is_inverted { "an inverted enable" } else { "a plain enable" };
    let (standard, pull) = buffer_of(pin);
    let wants_inverted = inverts_pair_enable && pin.job.lane().is_some();
    let (found, wanted) = if pad.drives != drive_of(pin) {
        (format!("is {}", describe(&pad.drives)), describe(drive_of(pin)))
    } else if pad.is_enable_inverted != wants_inverted {
        (format!("has {}", polarity(pad.is_enable_inverted)), polarity(wants_inverted))
    } else if !pad.standards.contains(&standard) {
        ("has other electrical settings".to_owned(), standard.as_str())
    } else if pad.pull != pull {
        (format!("has the pull {}", pad.pull), pull)
    } else {
        return None;
    };
    Some(format!("{found}, and {} needs {wanted}", pin.name()))
}

/// Returns the PLL's settings. Fails unless there is exactly one PLL, fed from the oscillator and with legal dividers.
/// The simulation cannot model any other clocking.
fn pll_of(plls: &[(String, [u32; 3])], pins: &PinMap) -> Result<PllSettings, Refusal> {
    let oscillator = &pins.oscillator.ball.name;
    let selectors = match plls {
        [(reference, [input, feedback, output])] if *reference == format!("pin_{oscillator}") => {
            [input - 1, feedback - 1, *output]
        }
        _ => {
            return Err(Refusal::Foreign(format!(
                "is not one of our designs: it does not have one PLL, fed from pin {oscillator}"
            )));
        }
    };
    let pll = PllSettings { reference_mhz: pins.oscillator.mhz, selectors };
    if pll.is_legal() { Ok(pll) } else { Err(Refusal::IllegalPll(pll.to_string())) }
}

/// Wraps `body` in the Verilog module `chip`, with the ports that [`bench::of_balls`] expects.
fn module(ports: &[bench::Port<'_>], body: &str, pins: &PinMap) -> String {
    let has_memory = bench::uses_memory(pins, ports);
    let mut ports = String::from_iter(ports.iter().map(|(way, pin)| format!(", {way} pin_{pin}")));
    let bus = pins.ddc.iter().flat_map(|ddc| [(&ddc.scl, 1), (&ddc.sda, 2)]);
    let far_ends = bus.map(|(pin, line)| format!("wire far_{} = far_end[{line}];\n", pin.name));
    let (mut far_ends, mut memory) = (String::from_iter(far_ends), String::new());
    for pin in pins.memory_placements().iter().filter(|pin| pin.job == Job::MemoryBus) {
        let line = pin.bit.filter(|_| has_memory && pin.port == MEMORY_DATA_PORT);
        let level = line.map_or("1'b0".to_owned(), |bit| format!("memory_in[{bit}]"));
        far_ends += &format!("wire far_{} = {level};\n", pin.ball.name);
    }
    if has_memory {
        let net =
            |kind: &'static str| move |pin: &Placement<'_>| format!("{kind}_{}", pin.ball.name);
        ports += bench::MEMORY_PORTS;
        memory = bench::memory_outputs(pins, net("pin"), net("is_driving"));
    }
    format!("module chip(input [2:0] far_end{ports});\n{far_ends}{body}{memory}endmodule\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pad_passes_only_with_the_drive_enable_standard_and_pull_of_its_job() {
        let pins = crate::Board::find("tang-nano-9k").unwrap().pins();
        for (pin, settings, is_enable_inverted, inverts_pairs, flaw) in [
            ("25", "switched LVDS25 NONE", true, true, ""),
            (
                "25",
                "switched LVDS25 NONE",
                true,
                false,
                "has an inverted enable, and lvds_d0_p needs a plain",
            ),
            (
                "25",
                "always LVDS25 NONE",
                false,
                false,
                "is a plain output, and lvds_d0_p needs an output with",
            ),
            ("77", "always LVCMOS33 DOWN", false, true, ""),
            ("77", "never LVCMOS33 DOWN", false, false, "is an input"),
            ("77", "always LVCMOS33 UP", false, false, "has the pull UP, and vdd_en needs DOWN"),
            ("3", "never LVCMOS33 UP", false, false, "needs LVCMOS18"),
            ("37", "never LVCMOS33 DOWN", false, false, ""),
            ("37", "never LVCMOS33 UP", false, false, "rgb_red[3] needs DOWN"),
            ("5", "never LVCMOS33 UP", false, false, "no job"),
        ] {
            let words = Vec::from_iter(settings.split(' ').map(str::to_owned));
            let [drives, standard, pull] = words.try_into().unwrap();
            let pad = Pad { drives, is_enable_inverted, pull, standards: vec![standard] };
            let found = check_pad(pin, &pad, pins, inverts_pairs).err().unwrap_or_default();
            assert!(found.contains(flaw) && found.is_empty() == flaw.is_empty(), "{pin}: {found}");
        }
        let selectors = |(net, output): (&str, u32)| {
            pll_of(&[(net.to_owned(), [5, 42, output])], pins).ok().map(|pll| pll.selectors)
        };
        assert_eq!(
            [("pin_52", 4), ("pin_51", 4), ("pin_52", 8)].map(selectors),
            [Some([4, 41, 4]), None, None]
        );
    }
}
