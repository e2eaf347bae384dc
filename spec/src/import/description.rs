//! The output of each format's parser: the facts that a file states about each of its panels.

use std::collections::BTreeMap;

use crate::mode::StatedMode;
use crate::panel::edid::Edid;
use crate::{Mapping, Mode};

/// The most panels accepted in one file. It is several times the number in Linux's `panel-simple.c`.
pub const MOST_PANELS: usize = 2000;
const LONGEST_NAME_CHARS: usize = 80;
/// Sanity limits on an imported mode's size and frame rate. They are our own choice, well beyond any real LVDS
/// or eDP panel, and do not apply to a panel TOML.
const SHORTEST_SIDE_PX: u32 = 16;
pub const PLAUSIBLE_RATES_HZ: std::ops::RangeInclusive<f64> = 8.0..=1000.0;
/// A mode with a side up to this long is assumed to be a tiny test mode for quick simulations. Its frame rate may
/// exceed `PLAUSIBLE_RATES_HZ`.
const TRIAL_SIDE_PX: u32 = 128;

/// The facts that a file states about one panel. A field that the file omits is `None`.
#[derive(Clone, PartialEq)]
pub struct Description {
    pub mode: Mode,
    /// The format's name as used in messages, such as `device tree`.
    pub kind: &'static str,
    pub name: String,
    /// The reason why the mode's totals are assumed. `None` if the file states them.
    pub assumed_mode: Option<&'static str>,
    pub edid: Option<Edid>,
    pub link: StatedLink,
    pub waits: Waits,
    pub pixel_clock_hz: Option<[u64; 2]>,
    pub h_blanking_clocks: Option<[u64; 2]>,
    pub v_blanking_lines: Option<[u64; 2]>,
    pub warnings: Vec<String>,
    /// Remarks to store in the panel's TOML. Unlike `warnings`, they are not printed each time the panel is read.
    pub notes: Vec<String>,
    pub sheet: Option<Sheet>,
}

/// The limits, pinout and backlight type read from a datasheet's tables.
#[derive(Clone, Default, PartialEq)]
pub struct Sheet {
    pub rows: Vec<Stated>,
    pub plug: Option<Plug>,
    /// Whether the backlight is a CCFL. `None` if the datasheet does not say.
    pub has_lamp: Option<bool>,
    /// Whether the text is a whole datasheet, and not only a timing table.
    pub is_whole: bool,
}

/// One parameter's limits as read from a datasheet. They become one row of the panel TOML.
#[derive(Clone, PartialEq)]
pub struct Stated {
    /// The row's dotted key in the panel TOML, such as `supply.voltage`.
    pub key: String,
    /// The minimum, typical and maximum values. If all three are `None`, the generated TOML keeps the values that it
    /// already has for `key`, and `source` is only added as a comment.
    pub limits: [Option<f64>; 3],
    /// The unit of `limits`. Empty for a count of clocks or lines.
    pub unit: &'static str,
    pub symbol: Option<String>,
    pub inferred: Option<String>,
    /// Where the datasheet gives the figures: the page or section, and the row's text.
    pub source: String,
}

impl Stated {
    pub fn new(key: &str, limits: [Option<f64>; 3], unit: &'static str, source: String) -> Self {
        Self { key: key.to_owned(), limits, unit, symbol: None, inferred: None, source }
    }
}

/// The signal connector's pinout, from a complete pin table.
#[derive(Clone, PartialEq)]
pub struct Plug {
    pub part: Option<String>,
    pub count: u32,
    /// Maps each wired pin's number to its key in `[connector.pins]`. For a differential pair, the key ends in `.p` or `.n`.
    pub purposes: BTreeMap<u32, String>,
    /// The datasheet's name for each pin.
    pub symbols: BTreeMap<u32, String>,
    /// The pins that have a function on the panel, but that we leave unconnected.
    pub unused: Vec<u32>,
    /// The pin table's page or section, for messages.
    pub place: String,
}

impl Plug {
    /// The keys of `[connector.pins]` whose value is a list of pins.
    pub const LISTS: [&str; 6] =
        ["ground", "vdd", "vled", "vled_ground", "touch_supply", "tie_low"];
}

#[derive(Clone, Copy, PartialEq)]
pub enum Interface {
    Lvds,
    Edp,
    /// An interface that the design does not drive, with its name for messages.
    Other(&'static str),
}

impl Interface {
    /// Parses an interface's name as vendors' code writes it, ignoring case.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "lvds" => Self::Lvds,
            "edp" => Self::Edp,
            "parallel" | "dpi" | "rgb" | "ttl" | "hz" => PARALLEL,
            "dsi" | "mipi" => DSI,
            "rsds" => Self::Other("RSDS"),
            "vbyone" => Self::Other("V-by-One"),
            _ => return None,
        })
    }
}

pub const PARALLEL: Interface = Interface::Other("parallel RGB");
pub const DSI: Interface = Interface::Other("MIPI DSI");

#[derive(Clone, Default, PartialEq)]
pub struct StatedLink {
    pub interface: Option<Interface>,
    pub mapping: Option<Mapping>,
    /// Why the mapping is uncertain. Set if the file mentions the mapping ambiguously.
    pub mapping_doubt: Option<String>,
    pub colour_bits: Option<u8>,
    pub is_dual: Option<bool>,
    /// The number of eDP lanes.
    pub lanes: Option<u32>,
    pub is_mirrored: bool,
    pub are_links_swapped: bool,
}

/// The minimum power sequencing delays, as given in a display driver's source code or in a device tree.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Waits {
    pub vdd_to_video_ms: Option<u64>,
    pub video_to_backlight_ms: Option<u64>,
    pub backlight_to_video_end_ms: Option<u64>,
    pub off_ms: Option<u64>,
    pub vdd_to_hpd_ms: Option<u64>,
}

/// A parsed panel, or an error message that says why the panel is unusable.
pub type Found = Result<Description, String>;

/// One of the panels in a file, which `--pick` can select.
#[derive(Clone)]
pub struct Entry {
    pub found: Found,
    /// Other names that `--pick` and `find` accept for this entry.
    pub aliases: Vec<String>,
    /// Whether this entry is a "spare": an alternative to the entry that the file prefers. Spares are listed in a
    /// warning, but do not force the user to pick.
    pub is_spare: bool,
}

impl From<Found> for Entry {
    fn from(found: Found) -> Self {
        Self { found, aliases: Vec::new(), is_spare: false }
    }
}

impl Entry {
    pub fn names(&self) -> Vec<String> {
        let description = self.found.as_ref().ok();
        let of_edid =
            description.and_then(|description| description.edid.as_ref()).map(Edid::names);
        let own = description.map(|description| description.name.clone());
        own.into_iter()
            .chain(self.aliases.iter().cloned())
            .chain(of_edid.unwrap_or_default())
            .collect()
    }
}

/// Reduces `name` to lower-case letters and digits, the form in which names are compared.
pub fn plain_name(name: &str) -> String {
    let mut plain = name.to_lowercase();
    plain.retain(char::is_alphanumeric);
    plain
}

pub fn shortened(name: &str) -> String {
    name.chars().take(LONGEST_NAME_CHARS).collect()
}

/// Fails if no real panel could have `mode`. The error text is written to follow the words "the timing".
pub fn check_is_panel(mode: &Mode) -> Result<(), String> {
    let ((width_px, height_px), rate_hz) = (mode.size_px(), mode.frame_rate_hz());
    let cause = if width_px.min(height_px) < SHORTEST_SIDE_PX {
        format!(
            "it gives {width_px}x{height_px}, and a panel has at least {SHORTEST_SIDE_PX} pixels a side"
        )
    } else if rate_hz < *PLAUSIBLE_RATES_HZ.start() {
        format!("it gives only {rate_hz:.1} frames a second, so its clock may be in the wrong unit")
    } else if rate_hz > *PLAUSIBLE_RATES_HZ.end() && width_px.min(height_px) > TRIAL_SIDE_PX {
        format!("it gives {rate_hz:.0} frames a second, so its clock may be in the wrong unit")
    } else {
        return Ok(());
    };
    Err(format!("is impossible: {cause}"))
}

impl Description {
    pub fn new(kind: &'static str, name: &str, mode: Mode) -> Self {
        let (width_px, height_px) = mode.size_px();
        let name = if name.trim().is_empty() { &format!("{width_px}x{height_px}") } else { name };
        Self {
            kind,
            name: shortened(name),
            mode,
            assumed_mode: None,
            edid: None,
            link: StatedLink::default(),
            waits: Waits::default(),
            pixel_clock_hz: None,
            h_blanking_clocks: None,
            v_blanking_lines: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            sheet: None,
        }
    }

    pub fn of_stated(kind: &'static str, name: &str, stated: StatedMode) -> Found {
        let checked = stated.to_mode().and_then(|found| check_is_panel(&found.0).map(|()| found));
        let (mode, warnings) = checked.map_err(|cause| {
            format!("the {kind}'s timing {cause}; correct it, or give another description")
        })?;
        Ok(Self { warnings, ..Self::new(kind, name, mode) })
    }

    /// Adds a warning that lists `keys`. These are settings that look relevant to the panel, but that
    /// the parser does not understand.
    pub fn warn_of_unknown(&mut self, keys: &[String]) {
        if keys.is_empty() {
            return;
        }
        let keys: Vec<String> = keys.iter().map(|key| format!("`{}`", shortened(key))).collect();
        let (kind, keys) = (self.kind, keys.join(", "));
        self.warnings.push(format!(
            "Not understood, so not used: the {kind}'s {keys}. If that sets the mapping, the links or a delay, correct the panel to match."
        ));
        if self.link.mapping.is_none() && self.link.colour_bits != Some(6) {
            self.link.mapping_doubt.get_or_insert(format!("the {kind}'s {keys} may give another"));
        }
    }
}

impl StatedLink {
    /// Whether the interface is LVDS or is not stated.
    pub fn may_be_lvds(&self) -> bool {
        matches!(self.interface, None | Some(Interface::Lvds))
    }

    /// Fills in the mapping, depth and interface from a `MEDIA_BUS_FMT_` code of Linux's `media-bus-format.h`,
    /// given by name or by number. Returns whether the code is known.
    pub fn set_bus_format(&mut self, name: &str, code: Option<u64>) -> bool {
        const FORMATS: [(&str, u64, Option<Mapping>, u8); 8] = [
            ("RGB666_1X7X3_SPWG", 0x1010, Some(Mapping::Jeida18), 6),
            ("RGB888_1X7X4_SPWG", 0x1011, Some(Mapping::Vesa24), 8),
            ("RGB888_1X7X4_JEIDA", 0x1012, Some(Mapping::Jeida24), 8),
            // Only Rockchip's kernels define this format. Match it by name alone, because mainline Linux uses the same
            // code for another format.
            ("RGB666_1X7X3_JEIDA", u64::MAX, Some(Mapping::Jeida18), 6),
            ("RGB666_1X18", 0x1009, None, 6),
            ("RGB888_1X24", 0x100a, None, 8),
            ("RGB666_1X24_CPADHI", 0x1015, None, 6),
            ("RGB565_1X16", 0x1017, None, 6),
        ];
        let name = name.trim_matches(['<', '>', ' ', '(', ')']);
        let known = FORMATS
            .iter()
            .find(|(known, number, ..)| name.ends_with(known) || code == Some(*number));
        let Some((.., mapping, bits)) = known else { return false };
        self.mapping = self.mapping.or(*mapping);
        self.colour_bits.get_or_insert(*bits);
        self.interface.get_or_insert(if mapping.is_some() { Interface::Lvds } else { PARALLEL });
        true
    }
}

impl Waits {
    /// Sets the delay that Linux's panel drivers call `name`. Returns whether the name is known.
    pub fn set(&mut self, name: &str, ms: u64) -> bool {
        let wait = match name.replace('-', "_").as_str() {
            "prepare" => &mut self.vdd_to_video_ms,
            "enable" => &mut self.video_to_backlight_ms,
            "disable" => &mut self.backlight_to_video_end_ms,
            "unprepare" => &mut self.off_ms,
            "hpd_absent" | "hpd_absent_delay" => &mut self.vdd_to_hpd_ms,
            _ => return false,
        };
        *wait = Some(ms);
        true
    }

    /// Returns each delay with its key in the panel TOML's `[power]` table.
    pub fn by_row(&self) -> [(&'static str, Option<u64>); 4] {
        [
            ("vdd_to_video", self.vdd_to_video_ms),
            ("video_to_backlight", self.video_to_backlight_ms),
            ("backlight_to_video_end", self.backlight_to_video_end_ms),
            ("off_time", self.off_ms),
        ]
    }
}
