//! The board file's assignment of signals to package balls.

use std::collections::BTreeMap;
use std::num::NonZeroU8;
use std::ops::Range;

use paneldrive_spec::units::{self, Megahertz, Volts};
use paneldrive_spec::{Lane, LinkKind, LiveVideo, MemoryKind, Text};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::{Spanned, Value};

use crate::build::netlist::{Bit, Module};

/// The default logic voltage, used for every pin unless the board file gives a different voltage.
pub const LOGIC_VOLTS: f64 = 3.3;
pub const DDC_PORTS: [&str; 2] = ["ddc_scl", "ddc_sda"];
/// The video input's timing ports: pixel clock, DE, HSYNC and VSYNC.
pub const VIDEO_TIMING_PORTS: [&str; 4] = ["rgb_clock", "rgb_de", "rgb_hs", "rgb_vs"];
pub const VIDEO_COLOUR_PORTS: [&str; 3] = ["rgb_red", "rgb_green", "rgb_blue"];
/// An external memory's ports are named after its signals, with this in front.
pub const MEMORY_PREFIX: &str = "memory_";
pub const MEMORY_DATA_PORT: &str = "memory_dq";
pub const ENABLE_PORTS: [&str; 4] = ["vdd_en", "vled_en", "bl_pwm", "bl_en"];

/// A package ball, or a leaded package's pin number. A ball is not a header pin, though their names look alike.
pub struct Ball {
    pub name: String,
    /// The byte range of the ball's name in the board file, for error messages.
    pub span: Range<usize>,
}

impl<'de> Deserialize<'de> for Ball {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Spanned::<Value>::deserialize(deserializer)?;
        let name = match value.get_ref() {
            Value::String(name) => name.trim().to_ascii_uppercase(),
            Value::Integer(number) => number.to_string(),
            _ => return Err(D::Error::custom("a ball is a name like \"P7\", or a pin number")),
        };
        Ok(Self { name, span: value.span() })
    }
}

/// A differential pair's balls: plus, then minus.
pub type Pair = [Ball; 2];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Oscillator {
    pub ball: Ball,
    #[serde(rename = "frequency", deserialize_with = "whole_mhz")]
    pub mhz: NonZeroU8,
}

fn whole_mhz<'de, D: Deserializer<'de>>(deserializer: D) -> Result<NonZeroU8, D::Error> {
    let mhz =
        units::parse::<Megahertz>(&String::deserialize(deserializer)?).map_err(D::Error::custom)?;
    NonZeroU8::new(mhz as u8).filter(|whole| f64::from(whole.get()) == mhz).ok_or_else(|| {
        D::Error::custom(
            "the design counts microseconds, so it needs a whole number of MHz, up to 255",
        )
    })
}

fn bank_volts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let volts =
        units::parse::<Volts>(&String::deserialize(deserializer)?).map_err(D::Error::custom)?;
    if [1.2, 1.5, 1.8, 2.5, LOGIC_VOLTS].contains(&volts) {
        Ok(volts)
    } else {
        Err(D::Error::custom("a bank's supply is 1.2, 1.5, 1.8, 2.5 or 3.3 V"))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    High,
    Low,
}

impl Polarity {
    pub const BOTH: [Self; 2] = [Self::High, Self::Low];

    /// Returns the port's name for this polarity, such as `led` or `led_n`.
    pub fn port(self, name: &str) -> String {
        if self == Self::High { name.to_owned() } else { format!("{name}_n") }
    }

    /// Returns the Verilog operator that converts between active-high and this polarity: `~` or nothing.
    pub fn operator(self) -> &'static str {
        if self == Self::High { "" } else { "~" }
    }
}

/// A group of LEDs or buttons with the same polarity and supply voltage.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub balls: Vec<Ball>,
    pub active: Polarity,
    #[serde(default = "logic_volts", rename = "supply", deserialize_with = "bank_volts")]
    pub volts: f64,
}

fn logic_volts() -> f64 {
    LOGIC_VOLTS
}

/// The serial port: `rx` is an input of the FPGA, and `tx` an output.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Serial {
    pub rx: Ball,
    pub tx: Ball,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Enables {
    pub vdd: Ball,
    pub vled: Ball,
    pub pwm: Ball,
    pub backlight: Ball,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ddc {
    pub scl: Ball,
    pub sda: Ball,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EdpPins {
    pub lanes: Spanned<Vec<Pair>>,
    pub aux_drivers: Pair,
    pub aux_receiver: Pair,
    pub hpd: Ball,
    pub touch: Option<Touch>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Touch {
    pub reset: Ball,
    pub enable: Ball,
}

/// The parallel video input.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VideoIn {
    pub clock: Ball,
    pub de: Ball,
    pub hs: Option<Ball>,
    pub vs: Option<Ball>,
    /// The red balls, least significant bit first. `green` and `blue` use the same order.
    pub red: Spanned<Vec<Ball>>,
    pub green: Spanned<Vec<Ball>>,
    pub blue: Spanned<Vec<Ball>>,
    /// The ground pins nearest to the video input, as text for the user to read.
    pub ground: Option<Spanned<Text>>,
    pub divided: Option<Divided>,
    /// Whether the header has a Raspberry Pi's pinout, in which 18-bit video uses the lowest six pins of each colour.
    #[serde(default)]
    pub raspberry_pi_header: bool,
}

/// The video inputs that are in a bank powered below 3.3 V. Each of these inputs needs a resistive divider.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Divided {
    pub balls: Vec<Ball>,
    #[serde(rename = "supply", deserialize_with = "bank_volts")]
    pub volts: f64,
}

impl VideoIn {
    /// Returns the red, green and blue balls, in the order of [`VIDEO_COLOUR_PORTS`].
    pub fn colours(&self) -> [&Spanned<Vec<Ball>>; 3] {
        [&self.red, &self.green, &self.blue]
    }

    fn volts_of(&self, ball: &Ball) -> f64 {
        let has_ball = |divided: &&Divided| divided.balls.iter().any(|own| own.name == ball.name);
        self.divided.as_ref().filter(has_ball).map_or(LOGIC_VOLTS, |divided| divided.volts)
    }

    /// Returns the number of colour wires: 15, 16, 18 or 24.
    pub fn depth_bits(&self) -> u32 {
        self.colours().iter().map(|balls| balls.get_ref().len() as u32).sum()
    }

    /// Returns the placements for video of at most `depth_bits`. If a colour has more balls than bits, the most significant
    /// balls are used. On a Raspberry Pi header, a colour of under eight bits uses only balls from among its lowest six.
    pub fn placements(&self, depth_bits: u32) -> Vec<Placement<'_>> {
        let place = |port: &str, bit, ball| Placement {
            port: port.to_owned(),
            bit,
            ball,
            job: Job::VideoIn,
            volts: self.volts_of(ball),
            // Mark this placement as LVDS-only, so that the board file may assign the same ball to an eDP signal.
            // A board that shares a ball in this way cannot show live video on an eDP panel.
            link: Some(LinkKind::Lvds),
        };
        let timing = [Some(&self.clock), Some(&self.de), self.hs.as_ref(), self.vs.as_ref()];
        let timing = VIDEO_TIMING_PORTS.into_iter().zip(timing);
        let mut all =
            Vec::from_iter(timing.filter_map(|(port, ball)| Some(place(port, None, ball?))));
        let colours = VIDEO_COLOUR_PORTS.into_iter().zip(self.colours());
        for ((port, balls), bits) in colours.zip(LiveVideo::bits_by_colour(depth_bits)) {
            let most_balls = if self.raspberry_pi_header && bits < 8 { 6 } else { 8 };
            let balls = &balls.get_ref()[..most_balls.min(balls.get_ref().len())];
            let top_balls = &balls[balls.len().saturating_sub(bits as usize)..];
            all.extend(
                top_balls.iter().enumerate().map(|(bit, ball)| place(port, Some(bit), ball)),
            );
        }
        all
    }
}

/// The header's supply pins, as text for the user to read.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Supplies {
    pub ground: Spanned<Text>,
    pub v3_3: Spanned<Text>,
    /// Whether the 3.3 V pins are on the rail that feeds the FPGA's core.
    /// If so, a panel's inrush current could reset the FPGA.
    #[serde(default)]
    pub v3_3_feeds_core: bool,
}

/// Splits a list of header pins into names.
/// A bare number takes the previous name's prefix, so `J1-21, 22` gives `J1-21` and `J1-22`.
pub fn pin_names(list: &str) -> Vec<String> {
    let mut prefix = "";
    let items = list.split([',', ';']).flat_map(|item| item.split(" and ")).map(str::trim);
    let names = items.map(|item| match item.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" => format!("{prefix}{item}"),
        start => {
            prefix = start;
            item.to_owned()
        }
    });
    names.collect()
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Header {
    /// The document that this pin table was taken from.
    pub source: Spanned<String>,
    pub pins: BTreeMap<String, Ball>,
}

/// An external memory, for a frame buffer.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    pub kind: Spanned<MemoryKind>,
    #[serde(default = "logic_volts", rename = "supply", deserialize_with = "bank_volts")]
    pub volts: f64,
    /// Each signal's balls, least significant bit first.
    pub balls: BTreeMap<String, Vec<Ball>>,
}

impl Memory {
    /// Each signal's name and width: the control signals in their order, and then the data lines.
    pub fn signals(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.kind.get_ref().control_signals().iter().copied().chain([("dq", 16)])
    }

    fn placements(&self) -> impl Iterator<Item = Placement<'_>> {
        self.signals().flat_map(move |(signal, bits)| {
            let balls = self.balls.get(signal).into_iter().flatten();
            balls.enumerate().map(move |(bit, ball)| Placement {
                port: format!("{MEMORY_PREFIX}{signal}"),
                bit: (bits > 1).then_some(bit),
                ball,
                job: if ["dq", "rwds"].contains(&signal) {
                    Job::MemoryBus
                } else {
                    Job::MemoryOutput
                },
                volts: self.volts,
                link: Some(LinkKind::Lvds),
            })
        })
    }
}

pub struct PinMap {
    pub oscillator: Oscillator,
    pub serial: Option<Serial>,
    pub buttons: Vec<Group>,
    pub leds: Vec<Group>,
    /// The LVDS pairs, in the order of [`Lane::ALL`].
    pub lvds: [Option<Pair>; Lane::ALL.len()],
    pub edp: Option<EdpPins>,
    pub enables: Enables,
    pub ddc: Option<Ddc>,
    pub video_in: Option<VideoIn>,
    /// The video input that replaces `video_in` when the panel has two LVDS links. It may use the DDC bus's balls.
    pub video_in_two_links: Option<VideoIn>,
    pub memory: Option<Memory>,
    pub supplies: Supplies,
    pub headers: Vec<Header>,
}

/// A ball's function in the design.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Oscillator,
    /// A button input. The board pulls the pin to its idle level. The FPGA's internal pull does too, where possible.
    Button(Polarity),
    SerialIn,
    SerialOut,
    Ddc,
    Led(Polarity),
    PlusLeg(Lane),
    MinusLeg(Lane),
    HotPlug,
    AuxReceiver,
    AuxDriver,
    Enable,
    /// A video input.
    /// The pad has a weak pull resistor (a pull-down if available), so an unconnected pin does not toggle.
    VideoIn,
    MemoryOutput,
    /// A line that the FPGA and an external memory drive by turns.
    MemoryBus,
}

impl Job {
    pub fn is_input(self) -> bool {
        use Job::*;
        matches!(self, Oscillator | Button(_) | SerialIn | HotPlug | AuxReceiver | VideoIn)
    }

    pub fn lane(self) -> Option<Lane> {
        if let Self::PlusLeg(lane) | Self::MinusLeg(lane) = self { Some(lane) } else { None }
    }

    /// Whether this signal must be on a header, because the user has to connect a wire to it.
    pub fn needs_header(self) -> bool {
        use Job::*;
        !matches!(
            self,
            Oscillator | Button(_) | SerialIn | SerialOut | Led(_) | MemoryOutput | MemoryBus
        )
    }
}

/// The assignment of one bit of a top-level port to a ball.
#[derive(Clone)]
pub struct Placement<'a> {
    pub port: String,
    /// The bit's index in the port. `None` for a port of one bit.
    pub bit: Option<usize>,
    pub ball: &'a Ball,
    pub job: Job,
    pub volts: f64,
    /// `Some` if only LVDS designs or only eDP designs have this port. `None` if the port does not depend on the link.
    pub link: Option<LinkKind>,
}

impl Placement<'_> {
    /// Returns the name used in constraints files, such as `clk` or `led[3]`.
    pub fn name(&self) -> String {
        self.bit.map_or(self.port.clone(), |bit| format!("{}[{bit}]", self.port))
    }

    /// Returns the net on this pin in the top-level netlist `top`, if the design has the pin.
    pub fn net_in(&self, top: &Module) -> Option<Bit> {
        top.ports.get(&self.port)?.bits.get(self.bit.unwrap_or(0)).copied()
    }
}

impl PinMap {
    /// Returns the balls of `lane`. If the board file gives d3 no balls, d3 borrows the second link's clock pair.
    pub fn pair(&self, lane: Lane) -> Option<&Pair> {
        let own = |lane: Lane| self.lvds[lane as usize].as_ref();
        own(lane).or(own(Lane::Link2Clock).filter(|_| lane == Lane::D3))
    }

    /// The most pairs that one panel can use: 4, 5, 8 or 10. A result below 4 means that no LVDS panel can be driven.
    pub fn pair_count(&self) -> usize {
        let count = |pairs: &[Option<Pair>]| pairs.iter().take_while(|pair| pair.is_some()).count();
        match (count(&self.lvds[..5]), count(&self.lvds[5..])) {
            (first @ 4.., second @ 4..) => 2 * first.min(second),
            (4, 1..) => 5,
            (first, _) => first,
        }
    }

    /// Returns the power and backlight control balls, in the order of [`ENABLE_PORTS`].
    pub fn enables(&self) -> [&Ball; 4] {
        let Enables { vdd, vled, pwm, backlight } = &self.enables;
        [vdd, vled, pwm, backlight]
    }

    /// Returns the name of the header pin that is wired to `ball`, escaped so that it is safe to print.
    pub fn header_pin(&self, ball: &Ball) -> Option<String> {
        let mut pins = self.headers.iter().flat_map(|header| &header.pins);
        pins.find(|(_, other)| other.name == ball.name).map(|(pin, _)| Text::new(pin).to_string())
    }

    /// Returns the video input to use while the board drives the LVDS pairs `lanes`.
    pub fn video_input(&self, lanes: &[Lane]) -> Option<&VideoIn> {
        let other = self.video_in_two_links.as_ref().filter(|_| lanes.contains(&Lane::Link2D0));
        other.or(self.video_in.as_ref())
    }

    /// Returns the placements of [`Self::video_input`] for video of `depth_bits`. Empty if there is no video input.
    pub fn video_in_placements(&self, lanes: &[Lane], depth_bits: u32) -> Vec<Placement<'_>> {
        self.video_input(lanes).map_or(Vec::new(), |video| video.placements(depth_bits))
    }

    /// Returns the video input's placements for the top-level netlist `top`.
    /// The LVDS lanes and the colour depth in use are deduced from the ports of `top`.
    pub fn video_in_placements_of(&self, top: &Module) -> Vec<Placement<'_>> {
        let width = |port: &str| top.ports.get(port).map_or(0, |port| port.bits.len() as u32);
        let lanes = Lane::ALL.into_iter().filter(|lane| width(&format!("{}_p", lane.port())) > 0);
        self.video_in_placements(&Vec::from_iter(lanes), VIDEO_COLOUR_PORTS.map(width).iter().sum())
    }

    /// Returns a placement for every ball of `video_in` and `video_in_two_links`.
    pub fn all_video_in_placements(&self) -> Vec<Placement<'_>> {
        let inputs = self.video_in.iter().chain(&self.video_in_two_links);
        inputs.flat_map(|video| video.placements(24)).collect()
    }

    /// Returns [`Self::placements`], followed by those of the video inputs and the external memory.
    pub fn all_placements(&self) -> Vec<Placement<'_>> {
        [self.placements(), self.all_video_in_placements(), self.memory_placements()].concat()
    }

    /// Returns the external memory's ports, in the order of [`Memory::signals`].
    pub fn memory_placements(&self) -> Vec<Placement<'_>> {
        self.memory.iter().flat_map(Memory::placements).collect()
    }

    /// Returns a placement for every possible top-level port, in declaration order.
    /// The video input's ports and the memory's ports are left out.
    pub fn placements(&self) -> Vec<Placement<'_>> {
        let (lvds, edp) = (Some(LinkKind::Lvds), Some(LinkKind::Edp));
        let one = |port: &str, ball, job, link| Placement {
            port: port.to_owned(),
            bit: None,
            ball,
            job,
            volts: LOGIC_VOLTS,
            link,
        };
        let mut all = vec![one("clk", &self.oscillator.ball, Job::Oscillator, None)];
        all.extend(grouped(&self.buttons, "button", Job::Button));
        if let Some(Serial { rx, tx }) = &self.serial {
            all.push(one("uart_rx", rx, Job::SerialIn, None));
            all.push(one("uart_tx", tx, Job::SerialOut, None));
        }
        if let Some(Ddc { scl, sda }) = &self.ddc {
            all.push(one(DDC_PORTS[0], scl, Job::Ddc, lvds));
            all.push(one(DDC_PORTS[1], sda, Job::Ddc, lvds));
        }
        all.extend(grouped(&self.leds, "led", Job::Led));
        let pairs = || Lane::ALL.into_iter().filter_map(|lane| Some((lane, self.pair(lane)?)));
        all.extend(pairs().map(|(lane, [plus, _])| {
            one(&format!("{}_p", lane.port()), plus, Job::PlusLeg(lane), lvds)
        }));
        all.extend(pairs().map(|(lane, [_, minus])| {
            one(&format!("{}_n", lane.port()), minus, Job::MinusLeg(lane), lvds)
        }));
        if let Some(pins) = &self.edp {
            all.extend([
                one("hpd", &pins.hpd, Job::HotPlug, edp),
                one("aux_rx_p", &pins.aux_receiver[0], Job::AuxReceiver, edp),
                one("aux_tx_p", &pins.aux_drivers[0], Job::AuxDriver, edp),
                one("aux_tx_n", &pins.aux_drivers[1], Job::AuxDriver, edp),
            ]);
        }
        let enables = ENABLE_PORTS.into_iter().zip(self.enables());
        all.extend(enables.map(|(port, ball)| one(port, ball, Job::Enable, None)));
        if let Some(Touch { reset, enable }) =
            self.edp.as_ref().and_then(|pins| pins.touch.as_ref())
        {
            all.push(one("touch_reset_n", reset, Job::Enable, edp));
            all.push(one("touch_en", enable, Job::Enable, edp));
        }
        all
    }
}

/// Places buttons or LEDs on two bus ports: `name` for active-high pins, and `name_n` for active-low pins.
fn grouped<'a>(groups: &'a [Group], name: &str, job: fn(Polarity) -> Job) -> Vec<Placement<'a>> {
    let mut all = Vec::new();
    for polarity in Polarity::BOTH {
        let groups = groups.iter().filter(|group| group.active == polarity);
        let balls: Vec<_> =
            groups.flat_map(|group| group.balls.iter().map(|ball| (ball, group.volts))).collect();
        all.extend(balls.iter().enumerate().map(|(bit, (ball, volts))| Placement {
            port: polarity.port(name),
            bit: (balls.len() > 1).then_some(bit),
            ball,
            job: job(polarity),
            volts: *volts,
            link: None,
        }));
    }
    all
}

/// Returns the port name and polarity of each ball in `groups`, in the board file's order.
pub fn in_file_order<'a>(
    groups: &'a [Group],
    placements: &'a [Placement<'a>],
) -> impl Iterator<Item = (String, Polarity)> {
    groups.iter().flat_map(move |group| {
        group.balls.iter().filter_map(move |ball| {
            let placement = placements.iter().find(|placement| placement.ball.span == ball.span)?;
            Some((placement.name(), group.active))
        })
    })
}
