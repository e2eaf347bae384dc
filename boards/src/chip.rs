//! What differs between the two FPGA families.

use paneldrive_tools::Tool;
use rust_hdl::prelude::{Verilog, Wrapper};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    Ice40,
    Ecp5,
}

/// What a family's tools are told, and what they make.
pub struct Recipe {
    pub part: &'static str,
    /// Synthesis, place and route, and packing.
    pub tools: &'static [Tool],
    pub synthesis: &'static str,
    pub constraints: &'static str,
    pub nextpnr_options: &'static [&'static str],
    /// The option that names nextpnr's result.
    pub layout_option: &'static str,
    pub pack_options: &'static [&'static str],
    pub bitstream: &'static str,
}

impl Chip {
    pub const ALL: [Self; 2] = [Self::Ice40, Self::Ecp5];

    pub fn recipe(self) -> &'static Recipe {
        match self {
            Self::Ice40 => &Recipe {
                part: "iCE40HX8K-CB132",
                tools: Tool::BUILDERS,
                synthesis: "synth_ice40",
                constraints: "top.pcf",
                nextpnr_options: &["--hx8k", "--package", "cb132", "--pcf", "top.pcf"],
                layout_option: "--asc",
                pack_options: &[],
                bitstream: "top.bin",
            },
            Self::Ecp5 => &Recipe {
                part: "LFE5UM5G-85F-8BG381",
                tools: Tool::ECP5_BUILDERS,
                synthesis: "synth_ecp5 -nodsp",
                constraints: "top.lpf",
                nextpnr_options: &[
                    "--um5g-85k",
                    "--speed",
                    "8",
                    "--package",
                    "CABGA381",
                    "--lpf",
                    "top.lpf",
                ],
                layout_option: "--textcfg",
                pack_options: &["--compress"],
                bitstream: "top.bit",
            },
        }
    }
}

/// A block that is only this Verilog, round a vendor primitive.
pub fn wrapper(code: String) -> Verilog {
    Verilog::Wrapper(Wrapper { code, cores: String::new() })
}
