//! What every board's pin map has.

use paneldrive_spec::Lane;

/// A header pin and the package ball behind it. Their names look alike and are unrelated.
#[derive(Clone, Copy, Debug)]
pub struct HeaderPin {
    pub header: &'static str,
    pub ball: &'static str,
}

pub const fn pin(header: &'static str, ball: &'static str) -> HeaderPin {
    HeaderPin { header, ball }
}

#[derive(Clone, Copy, Debug)]
pub struct PairSite {
    pub p: HeaderPin,
    pub n: HeaderPin,
    /// On an iCE40: the row of their I/O tile on the die's left edge. One tile keeps the legs' skew low.
    pub tile_row: u8,
}

pub struct PinMap {
    pub clock_ball: String,
    pub button_ball: &'static str,
    /// From the USB chip, and to it.
    pub serial_balls: [&'static str; 2],
    pub led_balls: Vec<String>,
    /// In the order of [`Lane::ALL`].
    pub pairs: [Option<PairSite>; 10],
    /// Otherwise each leg is a logic output, and resistors make the levels.
    pub has_true_lvds: bool,
    pub edp: Option<EdpSites>,
    pub vdd_en: HeaderPin,
    pub vled_en: HeaderPin,
    pub bl_en: HeaderPin,
    pub bl_pwm: HeaderPin,
    /// SCL and SDA.
    pub ddc: [HeaderPin; 2],
    pub ground_headers: &'static str,
    pub supply_headers: &'static str,
    /// What to know when wiring these LVDS pairs, or with none eDP.
    pub advice: fn(&[Lane]) -> Vec<&'static str>,
}

/// Each pair has its plus leg first.
pub struct EdpSites {
    pub lanes: [[HeaderPin; 2]; 4],
    pub aux_drivers: [HeaderPin; 2],
    pub aux_receiver: [HeaderPin; 2],
    pub hpd: HeaderPin,
    pub touch_reset_n: HeaderPin,
    pub touch_en: HeaderPin,
}

impl PinMap {
    pub fn pair(&self, lane: Lane) -> PairSite {
        self.pairs[lane as usize].expect("a panel is checked against the board's pairs first")
    }

    pub fn enables(&self) -> [(&'static str, HeaderPin); 4] {
        [
            ("vdd_en", self.vdd_en),
            ("vled_en", self.vled_en),
            ("bl_pwm", self.bl_pwm),
            ("bl_en", self.bl_en),
        ]
    }
}

/// A top level has only the pairs in use, in a list called `field`. This gives each its port's name.
pub fn with_pair_names(verilog: String, field: &str, lanes: &[Lane], leg: char) -> String {
    let rename = |verilog: String, (index, lane): (usize, &Lane)| {
        verilog.replace(&format!("{field}${index}"), &format!("{}_{leg}", lane.port()))
    };
    lanes.iter().enumerate().fold(verilog, rename)
}

/// Likewise for the serial interface's pins, of which a top level has all or none.
pub fn with_control_names(verilog: String) -> String {
    verilog
        .replace("uart_tx$0", "uart_tx")
        .replace("ddc_pins$0", DDC_PORTS[0])
        .replace("ddc_pins$1", DDC_PORTS[1])
}

pub const DDC_PORTS: [&str; 2] = ["ddc_scl", "ddc_sda"];

/// Whether the top module of `verilog` has `port`; with `None`, every port is wanted.
pub fn has_port(verilog: Option<&str>, port: &str) -> bool {
    let ports =
        verilog.and_then(|verilog| Some(verilog.split_once("module top(")?.1.split_once(')')?.0));
    ports.is_none_or(|ports| ports.split(',').any(|name| Some(name) == port.split('[').next()))
}
