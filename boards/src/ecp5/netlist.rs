//! The netlist that nextpnr was given, made ready to simulate. We have no way to turn an ECP5 bitstream
//! back into one. Yosys's own models stand for the fabric's cells, and ours for the rest.

mod bench;
mod models;

use std::fs;

use paneldrive_spec::BoardLimits;
use paneldrive_tools::{Scratch, Tool};
use serde_json::{Value, json};

use super::PllSettings;
use crate::bitstream::read_bitstream;
use crate::chip::Chip;
use crate::{Board, FastClock, OutputFolder, UnpackError, Unpacked};

pub const NETLIST: &str = "top.json";
const FABRIC_CELLS: &str = "t:LUT4 t:PFUMX t:L6MUX21 t:CCU2C t:TRELLIS_FF t:TRELLIS_DPR16X4";

pub fn read(folder: &OutputFolder) -> Result<Unpacked, UnpackError> {
    let board = *Board::all()
        .iter()
        .find(|board| board.family() == Chip::Ecp5)
        .expect("there is such a board");
    let path = folder.path().join(board.bitstream_name());
    read_bitstream(Chip::Ecp5, &path)?;
    let foreign =
        |cause: &str| UnpackError::Foreign { path: path.clone(), cause: cause.to_owned() };
    // The netlist says nothing about any other file.
    let text = fs::read(folder.path().join(NETLIST))
        .ok()
        .filter(|_| folder.is_own(NETLIST) && folder.has_own_bitstream());
    let mut design: Value = text.and_then(|text| serde_json::from_slice(&text).ok()).ok_or_else(|| {
        foreign("cannot be unpacked, like any file for this chip, and it does not have its build's netlist beside it")
    })?;
    let mut top = design["modules"]["top"].take();
    // These only record the hierarchy, and an older Yosys than the build's would refuse them.
    if let Some(cells) = top["cells"].as_object_mut() {
        cells.retain(|_, cell| cell["type"] != "$scopeinfo");
    }

    let pll =
        pll_of(&top, board).ok_or_else(|| foreign("is not one of our designs: it has no PLL"))?;
    if !pll.is_legal() {
        return Err(UnpackError::IllegalPll(pll.to_string()));
    }
    let multiplier = cells(&top, "DCUA")
        .next()
        .map(|cell| if cell["parameters"]["D_REFCK_MODE"] == "0b001" { 10.0 } else { 20.0 });
    let clock = multiplier.map_or(FastClock::Bit(pll.output_mhz()), |times| {
        FastClock::Word(pll.output_mhz() * times / 20.0)
    });
    bench::add_probes(&mut top);
    let (bench, models) = (bench::verilog(&top, clock), models::verilog(&top, &design["modules"]));

    Tool::require(&[Tool::Yosys])?;
    let scratch =
        Scratch::with(&[(NETLIST, json!({ "modules": { "top": top } }).to_string().as_bytes())])?;
    let map = format!("techmap -autoproc -map +/ecp5/cells_sim.v {FABRIC_CELLS}");
    let script = format!(
        "read_json {NETLIST}; {map}; opt -fast -purge; splitnets; write_verilog -noattr netlist.v"
    );
    let failure = Tool::Yosys.run(&["-p", &script], &scratch)?.failure();
    let netlist = fs::read_to_string(scratch.path().join("netlist.v"));
    let netlist = netlist.map_err(|_| {
        foreign(&format!("has a netlist that Yosys cannot read: {}", failure.unwrap_or_default()))
    })?;
    let verilog = bench + &models + &netlist;
    Ok(Unpacked {
        board,
        silent_verilog: verilog.clone(),
        verilog,
        oscillator_mhz: board.oscillator_mhz(),
        clock,
        is_netlist: true,
        notes: vec![
            format!(
                "This chip's {} cannot be unpacked, so the netlist after synthesis is run instead.",
                board.bitstream_name()
            ),
            format!("{}, from the dividers in {NETLIST}: {pll}", board.title()),
        ],
    })
}

fn cells<'a>(top: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    top["cells"]
        .as_object()
        .into_iter()
        .flat_map(|cells| cells.values())
        .filter(move |cell| cell["type"] == kind)
}

fn pll_of(top: &Value, board: Board) -> Option<PllSettings> {
    let cell = cells(top, "EHXPLLL").next()?;
    let divider = |name: &str| u32::from_str_radix(cell["parameters"][name].as_str()?, 2).ok();
    Some(PllSettings {
        reference_mhz: board.oscillator_mhz(),
        clkfb_div: divider("CLKFB_DIV")?,
        clkop_div: divider("CLKOP_DIV")?,
        clkos_div: divider("CLKOS_DIV")?,
    })
}
