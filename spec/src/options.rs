//! A user's corrections to a description. The corrections are written into the panel's TOML, so that the TOML saved in
//! a build folder describes the panel completely.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, value};

use crate::panel::connector::LED_PIN_KEYS;
use crate::panel::pinout::Pinout;
use crate::toml_file::{add_note, document};
use crate::units::{Volts, round};
use crate::usual::{CAUTIOUS_POWER, assumed_links};
use crate::{Basis, Lane, Limit, LinkRate, Mapping, Panel, PanelError, PdfReader, Text};

/// The highest supply voltage accepted. A greater figure is a mistake, such as millivolts given as volts.
const MOST_SUPPLY_VOLTS: f64 = 60.0;

/// Options for reading a description and for correcting it. Start from `ReadOptions::default()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which panel to use from a file that has several, counting from 1.
    pub pick: Option<NonZeroUsize>,
    /// Picks a panel by name, such as a model, a device tree node's name or `1280x800`. Ignores case, spaces and
    /// punctuation.
    pub pick_name: Option<String>,
    /// A folder of descriptions in which [`Panel::open`] looks up an unknown model, or a device tree's `compatible`.
    pub lookup_folder: Option<PathBuf>,
    /// Accepts an EDID whose checksum is wrong, with a warning.
    pub ignore_checksum: bool,
    /// The LVDS mapping. Setting it also converts an eDP description to LVDS.
    pub mapping: Option<Mapping>,
    /// The number of LVDS links: 1 or 2.
    pub links: Option<u8>,
    /// Whether the data pairs send their seven bits in reverse order.
    pub data_mirror: Option<bool>,
    /// Whether the leftmost pixel is on link 2.
    pub swap_links: Option<bool>,
    /// The pairs whose P and N wires are swapped in the cable.
    pub inverted_pairs: Option<Vec<Lane>>,
    /// Whether to dither 8-bit colour down to 6 bits.
    pub dither: Option<bool>,
    /// Treats an imported description as eDP, whichever interface it states. Setting `lanes` or
    /// `link_rate` implies this option.
    pub is_edp: bool,
    /// The number of eDP lanes: 1, 2 or 4.
    pub lanes: Option<u8>,
    /// The bit rate of each eDP lane.
    pub link_rate: Option<LinkRate>,
    /// The bits per colour on an eDP link: 6 or 8.
    pub colour_bits: Option<u8>,
    /// How far, in percent, the pixel clock may be above or below the clock that the panel's description gives.
    pub clock_tolerance_percent: Option<f64>,
    /// Whether the backlight is LEDs rather than a CCFL.
    pub has_led_backlight: Option<bool>,
    /// Another panel to copy the power sequence limits from. The copied limits are marked as assumed.
    pub power_like: Option<Panel>,
    /// One of [`Panel::pinout_names`], which replaces any pinout in the description. If that pinout has no LED
    /// pins and the LED backlight was only assumed, the backlight becomes a CCFL.
    pub pinout: Option<String>,
    /// The minimum and maximum of VDD, the panel's logic supply. To state only a nominal voltage, give it twice.
    pub vdd_volts: Option<[f64; 2]>,
    /// The minimum and maximum of the LED supply. To state only a nominal voltage, give it twice.
    pub vled_volts: Option<[f64; 2]>,
    /// The PDF text extractor, such as `paneldrive_tools::PDF_READER`. Without one, a PDF is refused.
    pub pdf_reader: Option<PdfReader>,
}

fn remove(table: &mut Item, key: &str) {
    if let Some(table) = table.as_table_like_mut() {
        table.remove(key);
    }
}

/// Inserts `table` under `key`. If `parent` is an inline table, `table` is made inline too, as TOML requires.
fn insert_table(parent: &mut Item, key: &str, mut table: Item) {
    if parent.is_inline_table() {
        table.make_value();
    }
    parent[key] = table;
}

impl ReadOptions {
    /// Returns a copy that keeps the options for selecting and reading a description, and drops the corrections.
    pub fn without_corrections(&self) -> Self {
        Self {
            pick: self.pick,
            pick_name: self.pick_name.clone(),
            lookup_folder: self.lookup_folder.clone(),
            ignore_checksum: self.ignore_checksum,
            pdf_reader: self.pdf_reader,
            is_edp: self.asks_for_edp(),
            ..Self::default()
        }
    }

    pub(crate) fn asks_for_edp(&self) -> bool {
        self.is_edp || self.lanes.is_some() || self.link_rate.is_some()
    }

    /// Applies the corrections to a panel that was read without them.
    ///
    /// # Errors
    /// If a correction does not suit the panel.
    pub fn apply(&self, panel: Panel) -> Result<Panel, PanelError> {
        if *self == self.without_corrections() {
            return Ok(panel);
        }
        self.corrected(panel).map_err(|message| PanelError::NotApplicable(Text::new(message)))
    }

    fn corrected(&self, panel: Panel) -> Result<Panel, String> {
        let mut file = document(panel.toml());
        if self.mapping.is_some() && panel.link().edp().is_some() {
            make_lvds(&mut file, &panel);
        }
        self.change_link(&mut file["link"]);
        let mut has_led = self.has_led_backlight;
        if let Some(name) = &self.pinout {
            let pinout = Pinout::named(name)?;
            if panel.backlight().led().is_some() && !pinout.has_led_pins() && has_led.is_none() {
                if !panel.is_backlight_assumed() || self.vled_volts.is_some() {
                    return Err(format!(
                        "the pinout {name} has no LED pins, and this panel has an LED backlight; leave --pinout out or give --pinout led-40, or add --backlight led if the LEDs have a plug of their own"
                    ));
                }
                has_led = Some(false);
                add_note(
                    &mut file,
                    &format!(
                        "The pinout {name} has no LED pins, so the backlight is assumed to be a CCFL. --backlight led changes that."
                    ),
                );
            }
            file.remove("connector");
            file["pinout"] = value(name);
        }
        if let Some(percent) = self.clock_tolerance_percent {
            if !(0.0..=90.0).contains(&percent) {
                return Err("the clock tolerance must be from 0 to 90 %".to_owned());
            }
            set_clock_tolerance(&mut file["timing"], &panel, percent);
        }
        if let Some(has_led) = has_led.filter(|led| *led != panel.backlight().led().is_some()) {
            set_backlight(&mut file, has_led);
        }
        if let Some(other) = &self.power_like {
            copy_power(other, &mut file["power"]);
        }
        if let Some(volts) = self.vdd_volts {
            let supply = file["supply"].or_insert(Table::new().into());
            set_supply(&mut supply["voltage"], panel.supply().voltage.as_ref(), volts, "--vdd")?;
        }
        if let Some(volts) = self.vled_volts {
            let led = panel.backlight().led();
            if !has_led.unwrap_or(led.is_some()) {
                return Err("--vled is for an LED backlight, and this panel has a CCFL; leave it out, or add --backlight led".to_owned());
            }
            let known = led.and_then(|led| led.supply_voltage.as_ref());
            set_supply(&mut file["backlight"]["led"]["supply_voltage"], known, volts, "--vled")?;
        }
        panel.rewritten(&file.to_string())
    }

    fn change_link(&self, link: &mut Item) {
        if let Some(mapping) = self.mapping {
            link["mapping"] = value(mapping.name());
            remove(link, "mapping_assumed");
        }
        if let Some(lanes) = self.lanes {
            link["lanes"] = value(i64::from(lanes));
            remove(link, "lanes_assumed");
        }
        if let Some(rate) = self.link_rate {
            link["rate"] = value(rate.name());
        }
        if let Some(bits) = self.colour_bits {
            link["colour_bits"] = value(i64::from(bits));
        }
        if let Some(links) = self.links {
            link["links"] = value(i64::from(links));
            remove(link, "links_assumed");
            if links == 1 {
                remove(link, "swap_links");
            }
        }
        for (key, choice) in [
            ("data_mirror", self.data_mirror),
            ("swap_links", self.swap_links),
            ("dither", self.dither),
        ] {
            if let Some(choice) = choice {
                link[key] = value(choice);
            }
        }
        if let Some(lanes) = &self.inverted_pairs {
            link["inverted_pairs"] = value(lanes.iter().map(|lane| lane.name()).collect::<Array>());
        }
    }
}

/// Converts an eDP description to LVDS, and removes its eDP voltage levels, delays and pinout.
fn make_lvds(file: &mut DocumentMut, panel: &Panel) {
    let (links, reason) = assumed_links(&panel.own_mode());
    let mut link = Table::new();
    link["kind"] = value("lvds");
    link["links"] = value(links);
    link["links_assumed"] = value(reason);
    link["dither"] = value(panel.link().is_dithered());
    file["link"] = link.into();
    ["edp", "touch"].into_iter().for_each(|table| remove(&mut file["power"], table));
    file["power"]["vdd_to_video"] = document(CAUTIOUS_POWER)["power"]["vdd_to_video"].clone();
    if let Some(supply) = file.get_mut("supply") {
        remove(supply, "touch_voltage");
    }
    if file.remove("connector").or(file.remove("pinout")).is_some() {
        add_note(file, "The description's pinout is for eDP, so it is not used with --mapping.");
    }
}

fn set_clock_tolerance(timing: &mut Item, panel: &Panel, percent: f64) {
    let [typical_mhz, own_mhz] =
        [panel.typical_mode(), panel.own_mode()].map(|mode| mode.pixel_clock_mhz());
    let (lowest_mhz, highest_mhz) = (typical_mhz.min(own_mhz), typical_mhz.max(own_mhz));
    let row = [
        ("min", format!("{} MHz", round(lowest_mhz * (1.0 - percent / 100.0)).min(lowest_mhz))),
        ("typ", format!("{typical_mhz} MHz")),
        ("max", format!("{} MHz", round(highest_mhz * (1.0 + percent / 100.0)).max(highest_mhz))),
        ("assumed", format!("a tolerance of {percent} % was asked for")),
    ];
    timing["pixel_clock"] = value(InlineTable::from_iter(row));
    // Remove assumed frame rate limits, which would otherwise reject the newly allowed clocks.
    if matches!(panel.timing().frame_rate.basis, Basis::Assumed(_)) {
        remove(timing, "frame_rate");
    }
}

/// Writes a supply's voltage range to `row`. Fails if the range is invalid, or lies outside the `known` limits.
fn set_supply(
    row: &mut Item,
    known: Option<&Limit<Volts>>,
    [least, most]: [f64; 2],
    flag: &str,
) -> Result<(), String> {
    if !(0.0 < least && least <= most && most <= MOST_SUPPLY_VOLTS) {
        return Err(format!(
            "{flag} takes volts, above 0 and up to {MOST_SUPPLY_VOLTS}: one figure such as 3.3, or the least and the most, such as 6-21"
        ));
    }
    let known = known.cloned().unwrap_or_default().row("");
    if !known.allows(least) || !known.allows(most) {
        return Err(format!(
            "the description allows {} for that supply; leave {flag} out, or correct the description",
            known.range()
        ));
    }
    let figures = if least == most {
        [("min", known.min), ("typ", Some(least)), ("max", known.max)]
    } else {
        [("min", Some(least)), ("typ", None), ("max", Some(most))]
    };
    let figures =
        figures.into_iter().filter_map(|(key, volts)| Some((key, format!("{} V", volts?))));
    *row = value(InlineTable::from_iter(
        figures.chain([("assumed", format!("it was given with {flag}"))]),
    ));
    Ok(())
}

pub(crate) fn set_backlight(file: &mut DocumentMut, has_led: bool) {
    if has_led {
        let cautious = document(CAUTIOUS_POWER);
        remove(&mut file["backlight"], "ccfl");
        for table in ["power", "backlight"] {
            insert_table(&mut file[table], "led", cautious[table]["led"].clone());
        }
    } else {
        remove(&mut file["power"], "led");
        remove(&mut file["backlight"], "led");
        insert_table(&mut file["backlight"], "ccfl", Table::new().into());
        if let Some(connector) = file.get_mut("connector") {
            LED_PIN_KEYS.iter().for_each(|key| remove(&mut connector["pins"], key));
        }
    }
}

fn copy_power(other: &Panel, power: &mut Item) {
    let (rows, reason) = (&document(other.toml())["power"], format!("taken from {}", other.name()));
    let own_wait = power["vdd_to_video"].clone();
    copy_rows(rows, power, &reason);
    let our_led = power.as_table_like_mut().and_then(|power| power.get_mut("led"));
    if let Some((rows, ours)) = rows.get("led").zip(our_led) {
        copy_rows(rows, ours, &reason);
    }
    // Do not copy vdd_to_video if exactly one of the two panels is eDP. On eDP that delay includes HPD and link
    // training.
    if power.get("edp").is_some() != other.power().edp.is_some() {
        power["vdd_to_video"] = own_wait;
    }
}

fn copy_rows(from: &Item, to: &mut Item, reason: &str) {
    let rows = from.as_table_like().into_iter().flat_map(|table| table.iter());
    for (name, row) in rows.filter(|(name, _)| !["led", "edp", "touch"].contains(name)) {
        let figures = ["min", "typ", "max"]
            .into_iter()
            .filter_map(|key| Some((key, row.get(key)?.as_str()?)));
        to[name] = value(InlineTable::from_iter(figures.chain([("assumed", reason)])));
    }
}
