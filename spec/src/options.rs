//! A user's corrections to a description. They are written into the panel's TOML, so that a build
//! folder's record of the panel is complete.

use std::num::NonZeroUsize;

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, value};

use crate::import::CAUTIOUS_POWER;
use crate::units::round;
use crate::{Basis, Lane, LinkRate, Mapping, Panel, PanelError, Text};

/// How to read a description, and what to change in it. Start from `ReadOptions::default()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which of a file's panels to take.
    pub pick: Option<NonZeroUsize>,
    /// Takes an EDID whose checksum is wrong, with a warning.
    pub ignore_checksum: bool,
    /// The LVDS mapping. It also makes an eDP description an LVDS one.
    pub mapping: Option<Mapping>,
    /// 1 or 2.
    pub links: Option<u8>,
    /// Whether the data pairs send their slots last first.
    pub data_mirror: Option<bool>,
    /// Whether the leftmost pixel is on link 2.
    pub swap_links: Option<bool>,
    /// The pairs whose legs the cable crosses.
    pub inverted_pairs: Option<Vec<Lane>>,
    /// Whether to dither eight bits a colour to six.
    pub dither: Option<bool>,
    /// Takes an imported description to be of an eDP panel, whatever it says. So does giving lanes or a rate.
    pub is_edp: bool,
    /// eDP's lanes: 1, 2 or 4.
    pub lanes: Option<u8>,
    /// Their rate.
    pub link_rate: Option<LinkRate>,
    /// eDP's bits a colour: 6 or 8.
    pub colour_bits: Option<u8>,
    /// How far either side of its own pixel clock the panel is assumed to work.
    pub clock_tolerance_percent: Option<f64>,
    /// Whether the backlight is LEDs rather than a CCFL.
    pub has_led_backlight: Option<bool>,
    /// A panel whose power table is assumed to suit this one.
    pub power_like: Option<Panel>,
}

pub(crate) fn document(toml: &str) -> DocumentMut {
    toml.parse().expect("the text was already read as TOML")
}

fn remove(table: &mut Item, key: &str) {
    if let Some(table) = table.as_table_like_mut() {
        table.remove(key);
    }
}

/// A table can stand inside an inline one only as another inline one.
fn insert_table(parent: &mut Item, key: &str, mut table: Item) {
    if parent.is_inline_table() {
        table.make_value();
    }
    parent[key] = table;
}

impl ReadOptions {
    pub(crate) fn apply(&self, panel: Panel) -> Result<Panel, PanelError> {
        let not_applicable = |message: &str| PanelError::NotApplicable(Text::new(message));
        if (Self { pick: None, ignore_checksum: false, is_edp: false, ..self.clone() })
            == Self::default()
        {
            return Ok(panel);
        }
        let mut file = document(panel.toml());
        self.change_link(&mut file["link"], &panel);
        if self.mapping.is_some() && panel.link().edp().is_some() {
            ["edp", "touch"].into_iter().for_each(|table| remove(&mut file["power"], table));
            file["power"]["vdd_to_video"] =
                document(CAUTIOUS_POWER)["power"]["vdd_to_video"].clone();
        }
        if let Some(percent) = self.clock_tolerance_percent {
            if !(0.0..=90.0).contains(&percent) {
                return Err(not_applicable("the clock tolerance must be from 0 to 90 %"));
            }
            set_clock_tolerance(&mut file["timing"], &panel, percent);
        }
        if let Some(has_led) =
            self.has_led_backlight.filter(|led| *led != panel.backlight().led().is_some())
        {
            set_backlight(&mut file, has_led);
        }
        if let Some(other) = &self.power_like {
            let (rows, reason) =
                (&document(other.toml())["power"], format!("taken from {}", other.name()));
            copy_rows(rows, &mut file["power"], &reason);
            if let Some((rows, ours)) = rows
                .get("led")
                .zip(file["power"].as_table_like_mut().and_then(|power| power.get_mut("led")))
            {
                copy_rows(rows, ours, &reason);
            }
        }
        panel.rewritten(&file.to_string()).map_err(|message| not_applicable(&message))
    }

    fn change_link(&self, link: &mut Item, panel: &Panel) {
        if let Some(mapping) = self.mapping {
            if panel.link().lvds().is_none() {
                let (links, reason) = crate::import::assumed_links(&panel.own_mode());
                link["kind"] = value("lvds");
                link["links"] = value(links);
                link["links_assumed"] = value(reason);
                ["colour_bits", "lanes", "lanes_assumed", "rate"]
                    .into_iter()
                    .for_each(|key| remove(link, key));
            }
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
    // A frame rate that was only assumed would otherwise undo a wider tolerance.
    if matches!(panel.timing().frame_rate.basis, Basis::Assumed(_)) {
        remove(timing, "frame_rate");
    }
}

fn set_backlight(file: &mut DocumentMut, has_led: bool) {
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
