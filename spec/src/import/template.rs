//! Converting an imported description to a commented panel TOML, which is then parsed like a user's panel file.

mod sheet;

use toml_edit::{Value, value};
use toml_writer::ToTomlValue;

use super::assumptions::{self, Range};
use super::description::{Description, Interface, Waits};
use crate::panel::edid::Edid;
use crate::text::is_unprintable;
use crate::toml_file::{add_note, document};
use crate::units::round;
use crate::usual::{CAUTIOUS_POWER, assumed_links};
use crate::{Axis, Edp, Panel};

/// The assumed maximum delay from VDD to HPD, unless a description gives a longer one. It is the built-in eDP panel's
/// figure.
const USUAL_HPD_MS: u64 = 200;
/// If a description's minimum delay from VDD to video exceeds this, the assumed maximum delay of 50 ms is removed,
/// because the range between the two would be too narrow.
const LONGEST_ORDINARY_VIDEO_WAIT_MS: u64 = 20;

pub fn to_panel(description: &Description, is_edp: bool) -> Result<Panel, String> {
    let is_edp = is_edp || description.link.interface == Some(Interface::Edp);
    let text =
        description.edid.as_ref().and_then(|edid| with_datasheet(edid, &description.warnings));
    let assumed = || with_assumptions(description, is_edp);
    match (text, &description.sheet) {
        (None, Some(sheet)) => sheet::to_panel(&assumed(), description, sheet, is_edp),
        (text, _) => {
            Panel::from_generated_toml(&text.unwrap_or_else(assumed), description.warnings.clone())
        }
    }
}

fn quoted(text: &str) -> String {
    let string = toml_writer::TomlStringBuilder::new(text).as_basic().to_toml_value();
    // Also escape the unprintable characters that TOML allows, since a terminal or an editor may interpret them.
    string
        .chars()
        .map(|c| if is_unprintable(c) { format!("\\u{:04X}", u32::from(c)) } else { c.to_string() })
        .collect()
}

fn hex_block(edid: &Edid) -> String {
    let line = |bytes: &[u8]| {
        bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ") + "\n"
    };
    format!("\"\"\"\n{}\"\"\"", edid.bytes.chunks(16).map(line).collect::<String>())
}

/// Whether two EDIDs are of the same panel. Makers reuse product codes, so the model names must agree too.
fn is_same_panel(known: &Edid, edid: &Edid) -> bool {
    let (known_model, model) = (known.model().unwrap_or_default(), edid.model());
    let family = known_model.split(' ').next().unwrap_or_default();
    let is_same_product = known.product_code() == edid.product_code()
        && model.as_ref().is_none_or(|model| model.contains(family));
    known.maker() == edid.maker()
        && known.modes[0].size_px() == edid.modes[0].size_px()
        && (is_same_product || model == Some(known_model))
}

fn with_datasheet(edid: &Edid, warnings: &[String]) -> Option<String> {
    let built_in = Panel::built_in()
        .into_iter()
        .find(|panel| panel.parsed_edid().is_some_and(|known| is_same_panel(known, edid)))?;
    let mut file = document(built_in.toml());
    file["edid"] = value(hex_block(edid).parse::<Value>().ok()?);
    file["default_mode"] = value("edid");
    let matched = format!(
        "The EDID is that of the built-in {}, so its datasheet's limits apply.",
        built_in.name()
    );
    warnings.iter().chain([&matched]).for_each(|note| add_note(&mut file, note));
    Some(format!(
        "# An imported EDID, with the datasheet of the built-in panel that it matches.\n{file}"
    ))
}

/// The `assumed` key that ends a row, with its comma. Empty if there is no reason.
fn assumed_key(reason: Option<&str>) -> String {
    reason.map(|reason| format!(", assumed = {}", quoted(reason))).unwrap_or_default()
}

fn row(name: &str, range: &Range, typ: Option<f64>, unit: &str) -> String {
    let figure = |value: f64| {
        if unit.is_empty() { value.to_string() } else { format!("\"{value} {unit}\"") }
    };
    let typ = typ.map(|typ| format!(" typ = {},", figure(typ))).unwrap_or_default();
    let assumed = assumed_key(range.assumed.as_deref());
    format!(
        "{name} = {{ min = {},{typ} max = {}{assumed} }}\n",
        figure(range.min),
        figure(range.max)
    )
}

fn axis_rows(prefix: char, axis: Axis, blanking: &Range, assumed: Option<&str>) -> String {
    let assumed = assumed_key(assumed);
    let Axis { active, front_porch, sync, sync_positive, .. } = axis;
    format!(
        "{prefix}_active = {{ typ = {active} }}\n{prefix}_period = {{ typ = {}{assumed} }}\n{}{prefix}_sync = {{ front_porch = {front_porch}, width = {sync}, active_high = {sync_positive} }}\n",
        axis.period(),
        row(&format!("{prefix}_blanking"), blanking, None, ""),
    )
}

fn link_keys(description: &Description, is_edp: bool) -> String {
    if is_edp {
        let Edp { lanes, colour_bits, .. } = assumptions::edp(&description.mode, &description.link);
        let assumed = if description.link.lanes.is_none() {
            "lanes_assumed = \"no lane count was read, so it is the fewest that carry the mode (--lanes changes it)\"\n"
        } else {
            ""
        };
        return format!(
            "kind = \"edp\"
lanes = {lanes}
{assumed}# hbr is 2.7 Gb/s a lane, and rbr 1.62.
rate = \"hbr\"
colour_bits = {colour_bits}
"
        );
    }
    let assumed = |key: &str, reason: Option<String>| {
        reason.map(|reason| format!("{key}_assumed = {}\n", quoted(&reason))).unwrap_or_default()
    };
    let (mapping, mapping_reason) = assumptions::mapping(description);
    let (links, links_reason) = assumed_links(&description.mode);
    let (links, links_reason) = description
        .link
        .is_dual
        .map_or((links, Some(links_reason)), |is_dual| (1 + i64::from(is_dual), None));
    format!(
        "kind = \"lvds\"
# jeida-18 has three data pairs to a link; jeida-24 and vesa-24 have four.
mapping = \"{mapping}\"
{}links = {links}
{}data_mirror = {}
swap_links = {}
# Pairs whose + and - your cable crosses, such as \"clock\" or \"d0\".
inverted_pairs = []
",
        assumed("mapping", mapping_reason),
        assumed("links", links_reason),
        description.link.is_mirrored,
        description.link.are_links_swapped,
    )
}

/// Returns the TOML of the cautious (default) power sequence. Where the description states a longer delay, that delay
/// replaces the cautious minimum.
fn power_tables(description: &Description, is_edp: bool) -> String {
    let Description { kind, waits, .. } = description;
    let mut file = document(CAUTIOUS_POWER);
    let lift_maximum = |row: &mut toml_edit::Item| {
        if let Some(row) = row.as_inline_table_mut() {
            row.remove("max");
        }
    };
    if is_edp || waits.vdd_to_video_ms > Some(LONGEST_ORDINARY_VIDEO_WAIT_MS) {
        lift_maximum(&mut file["power"]["vdd_to_video"]);
    }
    if is_edp {
        // Remove these maximums, because on eDP the backlight's enable also waits for any link retraining.
        for name in ["pwm_to_enable", "enable_to_pwm_stop"] {
            lift_maximum(&mut file["power"]["led"][name]);
        }
    }
    for (name, stated_ms) in waits.by_row() {
        let (Some(stated_ms), row) = (stated_ms, &mut file["power"][name]) else { continue };
        let cautious_ms =
            row["min"].as_str().and_then(|min| min.trim_end_matches(" ms").parse().ok());
        if cautious_ms > Some(stated_ms) {
            row["assumed"] = value(format!(
                "the {kind} asks for {stated_ms} ms, and the cautious wait is longer"
            ));
        } else if let Some(row) = row.as_inline_table_mut() {
            row.insert("min", format!("{stated_ms} ms").into());
            if row.contains_key("max") {
                row.insert(
                    "assumed",
                    format!("the {kind} gives the least wait, and the maximum is a cautious one")
                        .into(),
                );
            } else {
                row.remove("assumed");
                row.insert(
                    "inferred",
                    format!("the {kind}'s delay is read as the least wait").into(),
                );
            }
            row.fmt();
        }
    }
    if !is_edp {
        return file.to_string();
    }
    let (hpd_ms, reason) = match waits.vdd_to_hpd_ms.filter(|ms| *ms > USUAL_HPD_MS) {
        Some(ms) => (ms, format!("the {kind} waits this long for HPD")),
        None => (USUAL_HPD_MS, "as for the built-in eDP panel".to_owned()),
    };
    format!(
        "{file}\n[power.edp]\nvdd_to_hpd = {{ min = \"0 ms\", max = \"{hpd_ms} ms\", assumed = {} }}\n",
        quoted(&reason)
    )
}

fn with_assumptions(description: &Description, is_edp: bool) -> String {
    let Description { kind, mode, edid, .. } = description;
    let limits = assumptions::limits(description);
    let origin = if description.sheet.as_ref().is_some_and(|sheet| sheet.is_whole) {
        "Read from its datasheet by a program. `paneldrive import` gives each figure's source: compare them before you wire it.".to_owned()
    } else if description.waits == Waits::default() {
        format!(
            "Imported from its {kind}. No power sequence, supply voltage or pinout was read from it: find those in the datasheet before you wire it."
        )
    } else {
        format!(
            "Imported from its {kind}, with its delays as least waits. Find the rest of the power sequence, the supply voltage and the pinout in the datasheet before you wire it."
        )
    };
    let notes: String = [&origin]
        .into_iter()
        .chain(&description.warnings)
        .chain(&description.notes)
        .chain(&limits.notes)
        .map(|note| format!("    {},\n", quoted(note)))
        .collect();
    let edid_keys = edid
        .as_ref()
        .map(|edid| format!("maker = {}\nedid = {}\n", quoted(&edid.maker()), hex_block(edid)));
    let power = power_tables(description, is_edp);
    let timing = [
        Some(row("pixel_clock", &limits.pixel_clock_mhz, Some(mode.pixel_clock_mhz()), "MHz")),
        limits
            .frame_rate_hz
            .map(|range| row("frame_rate", &range, Some(round(mode.frame_rate_hz())), "Hz")),
        limits.line_rate_khz.map(|range| row("line_rate", &range, None, "kHz")),
        Some(axis_rows('h', mode.horizontal, &limits.h_blanking_clocks, description.assumed_mode)),
        Some(axis_rows('v', mode.vertical, &limits.v_blanking_lines, description.assumed_mode)),
    ];
    format!(
        "# A panel for paneldrive. Whatever is marked `assumed` was not in the description:
# correct it from the datasheet, then take the mark out.
format = 1
name = {}
notes = [
{notes}]
{}
[link]
{}
# In whole pixels: with two links, twice the clock and the clocks that each link has.
[timing]
{}
{power}",
        quoted(&description.name),
        edid_keys.unwrap_or_default(),
        link_keys(description, is_edp),
        timing.into_iter().flatten().collect::<String>(),
    )
}
