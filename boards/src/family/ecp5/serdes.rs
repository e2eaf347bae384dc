//! Adds eDP output: the chip's SERDES transmitters (one DCUA for every two lanes) and the AUX pads.

use std::num::NonZeroU8;

use paneldrive_hdl::SerdesStart;
use paneldrive_spec::Edp;

use super::pll::PllSettings;
use crate::build::clocks::{Clock, Clocks, Domain};
use crate::build::verilog::{Module, input, output};

/// Each reference clock multiplier with its `D_REFCK_MODE`, in order of preference. The LiteSATA project found that x10
/// did not work on hardware, so x10 is used only if the PLL cannot generate the reference for x20.
pub const MULTIPLIERS: [(u64, &str); 2] = [(20, "0b000"), (10, "0b001")];
/// The SERDES word width: two ten-bit symbols.
pub const WORD_BITS: u64 = 20;

/// The parameters shared by both channels of a DCUA, the ECP5's dual SERDES block. The entries from `D_CMUSETI4CPP` on
/// are undocumented, so their values are copied from open-source designs. Those designs run at other bit rates.
const BLOCK_SETTINGS: [(&str, &str); 14] = [
    ("D_MACROPDB", "0b1"),
    ("D_TXPLL_PWDNB", "0b1"),
    ("D_IB_PWDNB", "0b1"),
    ("D_BITCLK_LOCAL_EN", "0b1"),
    ("D_SYNC_LOCAL_EN", "0b1"),
    ("D_CMUSETI4CPP", "0d3"),
    ("D_CMUSETI4CPZ", "0d3"),
    ("D_CMUSETICP4P", "0b01"),
    ("D_CMUSETICP4Z", "0b101"),
    ("D_SETPLLRC", "0d1"),
    ("D_SETIRPOLY_AUX", "0b01"),
    ("D_SETIRPOLY_CH", "0b01"),
    ("D_SETICONST_AUX", "0b01"),
    ("D_SETICONST_CH", "0b10"),
];
/// Per-channel parameters: 8b/10b encoder bypassed, two symbols a clock, 50 ohm termination.
/// The two driver slices total 4 mA, which is assumed to give a 400 mV swing.
const CHANNEL_SETTINGS: [(&str, &str); 11] = [
    ("TPWDNB", "0b1"),
    ("UC_MODE", "0b1"),
    ("ENC_BYPASS", "0b1"),
    ("TX_GEAR_MODE", "0b1"),
    ("FF_TX_H_CLK_EN", "0b1"),
    ("FF_TX_F_CLK_DIS", "0b1"),
    ("RTERM_TX", "0d19"),
    ("TDRV_SLICE2_SEL", "0b01"),
    ("TDRV_SLICE2_CUR", "0b11"),
    ("TDRV_SLICE3_SEL", "0b01"),
    ("TDRV_SLICE3_CUR", "0b00"),
];

pub fn add(top: &mut Module, oscillator_mhz: NonZeroU8, link: Edp) -> Option<Clocks> {
    let bit_rate_hz = 10 * link.rate.symbol_rate_hz();
    let (pll, mode) = MULTIPLIERS.into_iter().find_map(|(times, mode)| {
        Some((PllSettings::for_exactly(oscillator_mhz, bit_rate_hz / times)?, mode))
    })?;
    pll.add_to(top);
    let releases = ["is_block_running", "is_pll_running", "are_lanes_running"];
    let nets = [
        ("clock", "oscillator"),
        ("reference_locked", "is_pll_locked"),
        ("transmit_locked", "is_serdes_locked"),
        ("is_ready", "pll_locked"),
    ];
    top.block(
        "start",
        SerdesStart::default(),
        &[&nets[..], &releases.map(|net| (net, net))].concat(),
    );

    let inputs =
        ["pll_clock", "lanes_enabled"].into_iter().chain(releases).map(|net| input(net, 1));
    let words = (0..link.lanes).map(|lane| input(&format!("lane{lane}"), WORD_BITS as u32));
    let outputs = [output("clock", 1), output("is_serdes_locked", 1)];
    let mut serdes = Module::new(&top.name_below("serdes"), inputs.chain(words).chain(outputs));
    let duals = link.lanes.div_ceil(2);
    serdes.verbatim(
        &["clock", "is_serdes_locked", "reference"],
        &format!(
            "(* keep *) wire word_clock;
wire [{}:0] unlocked;
assign clock = word_clock;
assign is_serdes_locked = ~|unlocked;
// Without a clock buffer the reference would take general routing.
DCCA buffer (.CLKI(pll_clock), .CE(1'b1), .CLKO(reference));
{}",
            duals - 1,
            (0..duals).map(|number| dual(number, link.lanes, mode)).collect::<String>()
        ),
    );
    top.instance_with("serdes", serdes.finish(), &|port| {
        Some(if port == "clock" { "word_clock" } else { port }.to_owned())
    });

    for (port, level) in [("aux_tx_p", "aux_out"), ("aux_tx_n", "!aux_out")] {
        let pad = format!(
            r#"TRELLIS_IO #(.DIR("OUTPUT")) {port}_pad (.B({port}), .I({level}), .T(!aux_enabled));"#
        );
        top.verbatim(&[port], &pad);
    }
    top.assign("aux_in", "aux_rx_p");

    let mhz = (bit_rate_hz / WORD_BITS) as f64 / 1e6;
    let clock = Clock { domain: Domain::Word, mhz, net: Some("serdes.word_clock") };
    Some(Clocks::new(
        &[clock],
        oscillator_mhz,
        format!("{} Mb/s a lane; {pll}", bit_rate_hz / 1_000_000),
    ))
}

/// Returns Verilog for one DCUA (two lanes). All lanes are clocked by lane 0's word clock.
fn dual(number: u32, lanes: u32, reference_mode: &str) -> String {
    let setting =
        |prefix: &str, (name, value): (&str, &str)| format!(".{prefix}{name}(\"{value}\")");
    let block_settings = BLOCK_SETTINGS.into_iter().chain([("D_REFCK_MODE", reference_mode)]);
    let mut settings: Vec<String> = block_settings.map(|pair| setting("", pair)).collect();
    let mut ports = vec![format!(
        ".D_REFCLKI(reference), .D_FFC_MACROPDB(1'b1), .D_FFC_MACRO_RST(!is_block_running), .D_FFC_DUAL_RST(!is_block_running),\n    \
         .D_FFC_TRST(!is_pll_running), .D_FFC_SYNC_TOGGLE(are_lanes_running), .D_FFS_PLOL(unlocked[{number}])"
    )];
    ports.extend((number == 0).then(|| ".CH0_FF_TX_PCLK(word_clock)".to_owned()));
    for (channel, lane) in (2 * number..lanes).take(2).enumerate() {
        let ch = format!("CH{channel}_");
        settings.extend(CHANNEL_SETTINGS.map(|pair| setting(&ch, pair)));
        ports.push(format!(".{ch}FF_TXI_CLK(word_clock), .{ch}FFC_TXPWDNB(1'b1), .{ch}FFC_LANE_TX_RST(!are_lanes_running), .{ch}FFC_EI_EN(!lanes_enabled)"));
        // The DCUA has twelve data inputs per symbol. A pre-encoded symbol uses the lowest ten.
        let data = |bit| format!(".{ch}FF_TX_D_{}(lane{lane}[{bit}])", bit + bit / 10 * 2);
        ports.extend((0..WORD_BITS).map(data));
    }
    format!(
        "(* LOC = \"DCU{number}\" *) DCUA #(\n    {}\n) dual{number} (\n    {}\n);\n",
        settings.join(",\n    "),
        ports.join(",\n    ")
    )
}
