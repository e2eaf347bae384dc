//! Checks nextpnr's routed netlist against the bitstream, and prepares the netlist for simulation.
//! The netlist is simulated in place of the bitstream, because we cannot turn an ECP5 bitstream back into logic.
//! Builds from earlier releases store the netlist from before place and route. Those builds can still be simulated.

mod bench;
mod models;
mod packed;
mod pads;
mod routes;

use std::fs;
use std::num::NonZeroU8;

use paneldrive_tools::{Scratch, Tool};

use super::configuration::Configuration;
use super::device::Device;
use super::pll::PllSettings;
use super::serdes::{MULTIPLIERS, WORD_BITS};
use crate::board::pins::MEMORY_DATA_PORT;
use crate::build::netlist::{Module, Netlist};
use crate::family::read_back::{Candidate, FastClock, Logic, Refusal, Stored};

/// A Yosys script that converts the netlist to Verilog. `packed.v` has models for nextpnr's packed cells. Yosys's own
/// library has models for the registers, and for the logic cells of an unrouted netlist.
const SCRIPT: &str = "read_json top.json; techmap -autoproc -map packed.v; \
    techmap -autoproc -map +/ecp5/cells_sim.v t:LUT4 t:PFUMX t:L6MUX21 t:CCU2C t:TRELLIS_FF; \
    opt -fast -purge; splitnets; write_verilog -noattr netlist.v";

pub fn read(device: &Device, build: &Stored<'_>, board: &Candidate<'_>) -> Result<Logic, Refusal> {
    let foreign = |cause: &str| Refusal::Foreign(cause.to_owned());
    let mut library = build.netlist.and_then(|json| Netlist::from_json(json).ok()).ok_or_else(|| {
        foreign("cannot be unpacked whole, like any file for this chip, and it does not have its build's netlist beside it")
    })?;
    let mut top = library.modules.remove("top").unwrap_or_default();
    packed::normalise(&mut top);
    let pll = pll_of(&top, board.pins.oscillator.mhz)
        .ok_or_else(|| foreign("is not one of our designs: it has no PLL"))?;
    if !pll.is_legal() {
        return Err(Refusal::IllegalPll(pll.to_string()));
    }

    let pads = pads::of(&top, board.pins, device).map_err(Refusal::Foreign)?;
    let found = Configuration::of_bitstream(build.bitstream)?;
    let differs = |what| Refusal::Foreign(format!("does not match its netlist: {what}"));
    compare_clocks(&top, &found, device, pll).map_err(differs)?;
    let wanted = pads::wanted_settings(&pads, &found).map_err(Refusal::Foreign)?;
    pads::compare(&pads, &found, &Configuration::of_settings(&wanted)?)
        .map_err(Refusal::Foreign)?;
    let switch_count = routes::compare(&top, &found).map_err(differs)?;
    let notes = vec![
        if switch_count > 0 {
            format!(
                "This chip's top.bit cannot be unpacked whole, so the routed netlist is run instead. {switch_count} switches of its routes were found in top.bit."
            )
        } else {
            "This build has only its netlist after synthesis, so exchanged routes would go unnoticed. Build it again to have them checked.".to_owned()
        },
        format!("{}, from the dividers in top.bit: {pll}", board.title),
        format!(
            "The device, the clocks and {} pads were unpacked from top.bit, and are as the board needs them.",
            pads.len()
        ),
    ];

    let multiplier = top.cells_of("DCUA").find_map(|cell| {
        let mode = cell.parameters.get("D_REFCK_MODE")?.text();
        MULTIPLIERS.into_iter().find(|(_, known)| *known == mode)
    });
    packed::remove_plain_pads(&mut top);
    let has_memory = top.ports.contains_key(MEMORY_DATA_PORT);
    bench::open_memory_pads(&mut top, board.pins);
    bench::add_probes(&mut top);
    let (clock, bench) = match multiplier {
        None => (FastClock::Bit(pll.output_mhz()), bench::of_lvds(&top, board)),
        Some((times, _)) => (
            FastClock::Word(pll.output_mhz() * times as f64 / WORD_BITS as f64),
            bench::of_edp(&top, board),
        ),
    };
    let verilog = bench + &models::verilog(&top, &library) + &to_verilog(top)?;
    Ok(Logic { board_index: 0, verilog, clock, is_netlist: true, has_memory, notes })
}

fn pll_of(top: &Module, reference_mhz: NonZeroU8) -> Option<PllSettings> {
    let cell = top.cells_of("EHXPLLL").next()?;
    let divider = |name: &str| cell.parameters.get(name)?.number();
    Some(PllSettings {
        reference_mhz,
        clki_div: divider("CLKI_DIV")?,
        clkfb_div: divider("CLKFB_DIV")?,
        clkop_div: divider("CLKOP_DIV")?,
        clkos_div: divider("CLKOS_DIV")?,
    })
}

fn compare_clocks(
    top: &Module,
    found: &Configuration,
    device: &Device,
    pll: PllSettings,
) -> Result<(), String> {
    if found.device != device.name {
        return Err(format!("it is for the {}, not the {}", found.device, device.name));
    }
    let other = found.pll(pll.reference_mhz).ok_or("it does not have one PLL")?;
    if other != pll {
        return Err(format!("it makes {other}, and the netlist {pll}"));
    }
    let parts = [
        ("CLKDIVF", "enum: CLKDIV_", ".DIV 3.5", "divider by 3.5"),
        ("ECLKSYNCB", "enum: ECLKSYNC", ".MODE ECLKSYNCB", "gate"),
    ];
    for (kind, start, end, part) in parts {
        if found.anywhere(start).filter(|rest| rest.ends_with(end)).count()
            != top.cells_of(kind).count()
        {
            return Err(format!("its fast clock does not have the netlist's {part}"));
        }
    }
    Ok(())
}

fn to_verilog(top: Module) -> Result<String, Refusal> {
    let json = Netlist::of_module("top", top).to_json();
    let scratch =
        Scratch::with(&[("top.json", &json), ("packed.v", include_bytes!("netlist/packed.v"))])?;
    let cause = Tool::Yosys.run(&["-p", SCRIPT], &scratch)?.failure().unwrap_or_default();
    fs::read_to_string(scratch.path().join("netlist.v"))
        .map_err(|_| Refusal::Foreign(format!("has a netlist that Yosys cannot read: {cause}")))
}

#[cfg(test)]
mod tests;
