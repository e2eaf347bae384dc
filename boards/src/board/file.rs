//! The keys of a board file, and the checked `Description` that is built from those keys.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::num::{NonZeroU8, NonZeroU32};
use std::path::Path;
use std::sync::OnceLock;

use paneldrive_spec::units::{self, Volts};
use paneldrive_spec::{Lane, LinkKind, Panel, Text};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::error::BoardError;
use super::flaws::{Flaws, STAND_IN};
use super::hazards::PadNeeds;
use super::pins::{Ball, Enables, Job, Oscillator, Pair, PinMap, Supplies};
use super::syntax::Keys;
use crate::family::{Chip, Part};

const LARGEST_FILE_BYTES: u64 = 1 << 20;
/// The placeholder frequency for a missing or unreadable `[oscillator]`.
/// Every family accepts this frequency, so the placeholder causes no further errors.
const STAND_IN_OSCILLATOR_MHZ: NonZeroU8 = NonZeroU8::new(12).unwrap();

/// Reads a board file in any Unicode encoding.
pub fn read_text(path: &Path) -> Result<String, BoardError> {
    let origin = Text::new(path.to_string_lossy());
    let unreadable = |cause: String| BoardError::Unreadable { origin: origin.clone(), cause };
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(cause.to_string()))?;
    if bytes.len() as u64 > LARGEST_FILE_BYTES {
        return Err(unreadable("it is over 1 MiB".to_owned()));
    }
    Ok(with_unix_line_ends(Text::decode(&bytes).raw()))
}

pub fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// A board, with its chip looked up and its pins checked.
pub struct Description {
    /// A cache of the pixel clocks that the PLL can generate. Computing the list takes milliseconds.
    pub pixel_clocks_hz: OnceLock<Vec<u64>>,
    pub toml: String,
    pub name: String,
    /// A built-in board's name, or the path of the user's file.
    pub origin: String,
    /// The board's name in messages. Control characters are escaped, so it is safe in a generated file's comments.
    pub title: String,
    /// The board's number in the serial protocol. It is 0 unless the board is built in.
    pub number: u8,
    pub chip: Box<dyn Chip>,
    pub picture_memory_bits: u32,
    pub pins: PinMap,
    pub pad_needs: PadNeeds,
    pub loads: Vec<Load>,
    pub layouts: Vec<Layout>,
    pub carrier: Option<Carrier>,
    pub usb: Option<Usb>,
    pub programmer: Programmer,
    pub notes: Vec<Note>,
}

/// A board file's values, not yet checked against the chip.
pub struct BoardFile {
    pub name: String,
    pub title: Option<Text>,
    /// The FPGA chip. `None` if the file omits the device or the package.
    pub part: Option<Part>,
    pub picture_memory_bits: Option<Spanned<u32>>,
    pub pins: PinMap,
    pub usb: Option<Usb>,
    pub programmer: Programmer,
    pub notes: Vec<Note>,
    pub loads: Vec<Load>,
    pub layouts: Vec<Layout>,
    pub carrier: Option<Carrier>,
    /// The keys that are missing, were ignored or could be read only in part.
    pub incomplete: Vec<&'static str>,
}

impl BoardFile {
    /// Parses every key except those in `ignored`. A required key that cannot be parsed gets a placeholder value.
    pub fn parse(text: &str, ignored: &[&'static str], flaws: &mut Flaws) -> Option<Self> {
        let mut keys = Keys::parse(text, flaws)?;
        ignored.iter().for_each(|key| keys.ignore(key));
        let name = keys.required::<Word>("name", "`name = \"my-board\"` at the top");
        let title = keys.optional("title");
        let device = keys.required("device", "the chip at the top, as in `device = \"iCE40HX8K\"`");
        let package = keys.required("package", "it at the top, as in `package = \"CT256\"`");
        let speed_grade = keys.optional("speed_grade");
        let named_pairs = keys.optional("lvds").unwrap_or_default();
        let mut file = Self {
            name: name.map(|name| name.0).unwrap_or_default(),
            title,
            part: device.zip(package).map(|(device, package)| Part {
                device,
                package,
                speed_grade,
            }),
            picture_memory_bits: keys.optional("picture_memory_bits"),
            pins: pins_without_pairs(&mut keys),
            usb: keys.optional("usb"),
            programmer: keys.optional("programmer").unwrap_or_default(),
            notes: keys.optional("notes").unwrap_or_default(),
            loads: keys.optional("loads").unwrap_or_default(),
            layouts: keys.optional("layouts").unwrap_or_default(),
            carrier: keys.optional("carrier"),
            incomplete: std::mem::take(&mut keys.incomplete),
        };
        keys.refuse_the_rest();
        add_pairs(&mut file.pins, named_pairs, flaws);
        Some(file)
    }
}

fn pins_without_pairs(keys: &mut Keys<'_>) -> PinMap {
    let ball = || Ball { name: String::new(), span: STAND_IN };
    let words = || Spanned::new(STAND_IN, Text::default());
    PinMap {
        oscillator: keys
            .required("oscillator", "a table [oscillator] with `ball` and `frequency`")
            .unwrap_or(Oscillator { ball: ball(), mhz: STAND_IN_OSCILLATOR_MHZ }),
        serial: keys.optional("serial"),
        buttons: keys.optional("buttons").unwrap_or_default(),
        leds: keys.optional("leds").unwrap_or_default(),
        lvds: Default::default(),
        edp: keys.optional("edp"),
        enables: keys
            .required("enables", "the table that `paneldrive boards --board FILE --pairs` proposes")
            .unwrap_or(Enables { vdd: ball(), vled: ball(), pwm: ball(), backlight: ball() }),
        ddc: keys.optional("ddc"),
        video_in: keys.optional("video_in"),
        video_in_two_links: keys.optional("video_in_two_links"),
        memory: keys.optional("memory"),
        supplies: keys
            .required("supplies", "a table [supplies] with the header pins `ground` and `v3_3`")
            .unwrap_or(Supplies { ground: words(), v3_3: words(), v3_3_feeds_core: false }),
        headers: keys
            .required("headers", "a table [[headers]] for each header, with `source` and `pins`")
            .unwrap_or_default(),
    }
}

fn add_pairs(pins: &mut PinMap, named_pairs: BTreeMap<Spanned<String>, Pair>, flaws: &mut Flaws) {
    for (name, pair) in named_pairs {
        match name.get_ref().parse::<Lane>() {
            Ok(lane) if pins.lvds[lane as usize].is_none() => pins.lvds[lane as usize] = Some(pair),
            Ok(_) => flaws.add(name.span(), "give each pair once"),
            Err(cause) => flaws.add(name.span(), cause),
        }
    }
}

/// A name that is safe in a path and on a command line.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Word(pub String);

impl TryFrom<String> for Word {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_plain = text.starts_with(|c: char| c.is_ascii_alphanumeric())
            && text.len() <= 64
            && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
        is_plain.then_some(Self(text)).ok_or(
            "this goes into paths and commands, so give up to 64 letters, digits and - _ . and start with a letter or digit",
        )
    }
}

/// A USB vendor ID and product ID.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct UsbId(pub u16, pub u16);

impl TryFrom<String> for UsbId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let number = |digits: &str| u16::from_str_radix(digits.trim(), 16).ok();
        let id = text
            .split_once(':')
            .and_then(|(vendor, product)| Some(Self(number(vendor)?, number(product)?)));
        id.ok_or("give the vendor and the product in hex, like \"0403:6010\"")
    }
}

impl fmt::Display for UsbId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.0, self.1)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Usb {
    pub id: UsbId,
    /// The product string, which tells apart boards that have the same IDs.
    pub product: Option<String>,
    /// Which of the USB chip's interfaces is the serial port.
    #[serde(default)]
    pub serial_interface: u8,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Programmer {
    pub openfpgaloader_board: Option<Word>,
    pub openfpgaloader_cable: Option<Word>,
    #[serde(default)]
    pub iceprog: bool,
    /// The name of another programmer tool to suggest to the user. paneldrive cannot run that tool itself.
    pub alternative: Option<Text>,
}

/// A component on the board that loads some of the FPGA's balls, such as a pull-up resistor.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Load {
    pub balls: Vec<Ball>,
    pub kind: LoadKind,
    pub ohms: NonZeroU32,
    /// A sentence that tells the user how to remove this load.
    pub remedy: Text,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LoadKind {
    /// A resistor to 3.3 V.
    PullUp,
    /// A resistor in series with a capacitor, which loads every signal edge.
    Termination,
}

impl Load {
    /// Whether this load is on `ball` and would degrade a signal whose function is `job`.
    pub fn disturbs(&self, ball: &Ball, job: Job) -> bool {
        let is_harmless = self.kind == LoadKind::PullUp && matches!(job, Job::VideoIn | Job::Ddc);
        !is_harmless && self.balls.iter().any(|own| own.name == ball.name)
    }
}

/// Where a header's pins physically lie, for the diagram.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The drawing's caption: the header's name, and the side from which the header is seen.
    pub title: Text,
    /// The prefix of the header's pin names. A pin's name is this prefix followed by its label in `rows`.
    #[serde(default)]
    pub prefix: String,
    /// One string for each row of pins. It holds the pins' labels from left to right, separated by spaces.
    pub rows: Vec<Text>,
}

/// The switched supplies of a carrier: a PCB that holds all the parts needed between the FPGA board and the panel, so
/// that the user adds only a cable.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Carrier {
    pub vdd: SupplyOutput,
    pub vled: SupplyOutput,
}

/// A switched supply on a carrier's connector.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SupplyOutput {
    /// The header pins that carry the supply, as text for the user, such as `J3 VLED`.
    pub pins: Text,
    /// The header pins of the supply's ground return, as text for the user, such as `J3 GND`.
    pub ground: Text,
    #[serde(rename = "supply", deserialize_with = "volts")]
    pub volts: f64,
}

fn volts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    units::parse::<Volts>(&String::deserialize(deserializer)?).map_err(D::Error::custom)
}

/// A note from the board file that is shown with the wiring instructions.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Note {
    pub text: Text,
    /// Whether the note is also drawn on the wiring diagram.
    #[serde(default)]
    pub on_diagram: bool,
    with: Option<Feature>,
    without: Option<Feature>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "give lvds, edp, video_in, ccfl, or a pair's name such as d3")]
enum Feature {
    Link(LinkKind),
    Pair(Lane),
    Other(OtherFeature),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum OtherFeature {
    VideoIn,
    Ccfl,
}

impl Note {
    pub fn applies_to(&self, panel: &Panel, has_video_in: bool) -> bool {
        let link = panel.link();
        let is_used = |feature| match feature {
            Feature::Link(kind) => kind == link.kind,
            Feature::Pair(lane) => link.lvds().is_some_and(|lvds| lvds.lanes().contains(&lane)),
            Feature::Other(OtherFeature::VideoIn) => has_video_in,
            Feature::Other(OtherFeature::Ccfl) => panel.backlight().led().is_none(),
        };
        self.with.is_none_or(is_used) && !self.without.is_some_and(is_used)
    }
}
