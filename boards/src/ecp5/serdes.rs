//! The wrapper round the chip's transmitters: one DCUA for each two lanes.

use paneldrive_spec::{Edp, LinkRate};
use rust_hdl::prelude::*;

use crate::chip::wrapper;

pub const WORD_CLOCK_NET: &str = "word_clock";

/// Those from `D_CMUSETI4CPP` on are undocumented, and are the values that open designs use at other rates.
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
/// Raw symbols, two a clock, into 50 ohms. The two slices give 4 mA, which is taken to be 400 mV.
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

/// The three resets are let go as [`SerdesStart`](paneldrive_hdl::SerdesStart) does it.
#[derive(LogicBlock)]
pub struct Serdes {
    pub reference: Signal<In, Clock>,
    pub is_block_running: Signal<In, Bit>,
    pub is_pll_running: Signal<In, Bit>,
    pub are_lanes_running: Signal<In, Bit>,
    /// While low the lanes are electrically idle.
    pub enabled: Signal<In, Bit>,
    pub words: Vec<Signal<In, Bits<20>>>,
    /// Lane 0's word clock, which every lane takes its words on.
    pub clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    _rate: LinkRate,
}

impl Serdes {
    pub fn new(link: Edp) -> Self {
        Self {
            reference: Default::default(),
            is_block_running: Default::default(),
            is_pll_running: Default::default(),
            are_lanes_running: Default::default(),
            enabled: Default::default(),
            words: (0..link.lanes).map(|_| Signal::default()).collect(),
            clock: Default::default(),
            locked: Default::default(),
            _rate: link.rate,
        }
    }

    fn dual(&self, dual: usize) -> String {
        let multiplier = if self._rate == LinkRate::Hbr { "0b000" } else { "0b001" };
        let setting =
            |prefix: &str, (name, value): (&str, &str)| format!(".{prefix}{name}(\"{value}\")");
        let mut settings: Vec<String> = BLOCK_SETTINGS
            .into_iter()
            .chain([("D_REFCK_MODE", multiplier)])
            .map(|pair| setting("", pair))
            .collect();
        let mut ports = vec![format!(
            ".D_REFCLKI(buffered), .D_FFC_MACROPDB(1'b1), .D_FFC_MACRO_RST(!is_block_running), .D_FFC_DUAL_RST(!is_block_running),\n    \
             .D_FFC_TRST(!is_pll_running), .D_FFC_SYNC_TOGGLE(are_lanes_running), .D_FFS_PLOL(unlocked[{dual}])"
        )];
        ports.extend((dual == 0).then(|| format!(".CH0_FF_TX_PCLK({WORD_CLOCK_NET})")));
        for (channel, lane) in (2 * dual..self.words.len()).take(2).enumerate() {
            let ch = format!("CH{channel}_");
            settings.extend(CHANNEL_SETTINGS.map(|pair| setting(&ch, pair)));
            ports.push(format!(".{ch}FF_TXI_CLK({WORD_CLOCK_NET}), .{ch}FFC_TXPWDNB(1'b1), .{ch}FFC_LANE_TX_RST(!are_lanes_running), .{ch}FFC_EI_EN(!enabled)"));
            // Each symbol has twelve inputs, of which raw ones take ten.
            ports
                .extend((0..20).map(|bit| {
                    format!(".{ch}FF_TX_D_{}(words${lane}[{bit}])", bit + bit / 10 * 2)
                }));
        }
        format!(
            "(* LOC = \"DCU{dual}\" *) DCUA #(\n    {}\n) dual{dual} (\n    {}\n);\n",
            settings.join(",\n    "),
            ports.join(",\n    ")
        )
    }
}

impl Logic for Serdes {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }

    fn hdl(&self) -> Verilog {
        let duals = self.words.len().div_ceil(2);
        wrapper(format!(
            "(* keep *) wire {WORD_CLOCK_NET};
wire buffered;
wire [{}:0] unlocked;
assign clock = {WORD_CLOCK_NET};
assign locked = ~|unlocked;
// Without a clock buffer the reference would take general routing.
DCCA buffer (.CLKI(reference), .CE(1'b1), .CLKO(buffered));
{}",
            duals - 1,
            (0..duals).map(|dual| self.dual(dual)).collect::<String>()
        ))
    }
}
