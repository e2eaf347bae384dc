//! Writing a description as a commented panel TOML, which is then read like any other.

use toml_edit::{Array, Value, value};
use toml_writer::ToTomlValue;

use super::Description;
use super::assumptions::{self, Range};
use crate::options::document;
use crate::panel::edid::Edid;
use crate::text::is_unprintable;
use crate::units::round;
use crate::{Axis, Edp, Panel};

pub const CAUTIOUS_POWER: &str = include_str!("cautious_power.toml");
const EDP_POWER: &str = "
[power.edp]
vdd_to_hpd = { min = \"0 ms\", max = \"200 ms\", assumed = \"as for the built-in eDP panel\" }
";

pub fn to_panel(description: &Description, is_edp: bool) -> Result<Panel, String> {
    let is_edp = is_edp || description.edid.as_ref().is_some_and(Edid::is_displayport);
    let text =
        description.edid.as_ref().and_then(|edid| with_datasheet(edid, &description.warnings));
    Panel::from_generated_toml(
        &text.unwrap_or_else(|| with_assumptions(description, is_edp)),
        description.warnings.clone(),
    )
}

fn quoted(text: &str) -> String {
    let string = toml_writer::TomlStringBuilder::new(text).as_basic().to_toml_value();
    // TOML lets through some characters that a terminal or an editor acts on.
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

/// Makers use a product code again for other models, so the model in the EDID must agree too.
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
    let notes = file["notes"].or_insert(value(Array::new())).as_array_mut()?;
    for note in warnings.iter().chain([&matched]) {
        notes.push_formatted(Value::from(note).decorated("\n    ", ""));
    }
    Some(format!(
        "# An imported EDID, with the datasheet of the built-in panel that it matches.\n{file}"
    ))
}

fn row(name: &str, range: &Range, typ: Option<f64>, unit: &str) -> String {
    let figure = |value: f64| {
        if unit.is_empty() { value.to_string() } else { format!("\"{value} {unit}\"") }
    };
    let typ = typ.map(|typ| format!(" typ = {},", figure(typ))).unwrap_or_default();
    let assumed = range
        .assumed
        .as_ref()
        .map(|reason| format!(", assumed = {}", quoted(reason)))
        .unwrap_or_default();
    format!(
        "{name} = {{ min = {},{typ} max = {}{assumed} }}\n",
        figure(range.min),
        figure(range.max)
    )
}

fn axis_rows(prefix: char, axis: Axis, blanking: &Range) -> String {
    let Axis { active, front_porch, sync, sync_positive, .. } = axis;
    format!(
        "{prefix}_active = {{ typ = {active} }}\n{prefix}_period = {{ typ = {} }}\n{}{prefix}_sync = {{ front_porch = {front_porch}, width = {sync}, active_high = {sync_positive} }}\n",
        axis.period(),
        row(&format!("{prefix}_blanking"), blanking, None, ""),
    )
}

fn link_keys(description: &Description, is_edp: bool) -> String {
    if is_edp {
        let Edp { lanes, colour_bits, .. } = assumptions::edp(
            &description.mode,
            description.edid.as_ref().and_then(Edid::colour_bits),
        );
        return format!(
            "kind = \"edp\"
lanes = {lanes}
lanes_assumed = \"an EDID gives no lane count, so it is the fewest that carry the mode (--lanes changes it)\"
# hbr is 2.7 Gb/s a lane, and rbr 1.62.
rate = \"hbr\"
colour_bits = {colour_bits}
"
        );
    }
    let assumed = |key: &str, reason: Option<String>| {
        reason.map(|reason| format!("{key}_assumed = {}\n", quoted(&reason))).unwrap_or_default()
    };
    let (mapping, mapping_reason) = assumptions::mapping(description);
    let (links, links_reason) = assumptions::assumed_links(&description.mode);
    let (links, links_reason) = description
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
        description.is_mirrored,
        description.are_links_swapped,
    )
}

fn with_assumptions(description: &Description, is_edp: bool) -> String {
    let Description { kind, mode, edid, .. } = description;
    let limits = assumptions::limits(description);
    let origin = format!(
        "Imported from its {kind}, which gives no power sequence, supply voltage or pinout. Find those in the datasheet before you wire it."
    );
    let notes: String = [&origin]
        .into_iter()
        .chain(&description.warnings)
        .chain(&limits.notes)
        .map(|note| format!("    {},\n", quoted(note)))
        .collect();
    let edid_keys = edid
        .as_ref()
        .map(|edid| format!("maker = {}\nedid = {}\n", quoted(&edid.maker()), hex_block(edid)));
    let mut power = CAUTIOUS_POWER.to_owned();
    if is_edp {
        // Video waits for HPD, and the enable for any retraining, longer than an LVDS panel would allow.
        power = power
            .replace(
                "vdd_to_video = { min = \"0 ms\", max = \"50 ms\",",
                "vdd_to_video = { min = \"0 ms\",",
            )
            .replace(" max = \"180 ms\",", "")
            + EDP_POWER;
    }
    let timing = [
        Some(row("pixel_clock", &limits.pixel_clock_mhz, Some(mode.pixel_clock_mhz()), "MHz")),
        limits
            .frame_rate_hz
            .map(|range| row("frame_rate", &range, Some(round(mode.frame_rate_hz())), "Hz")),
        limits.line_rate_khz.map(|range| row("line_rate", &range, None, "kHz")),
        Some(axis_rows('h', mode.horizontal, &limits.h_blanking_clocks)),
        Some(axis_rows('v', mode.vertical, &limits.v_blanking_lines)),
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
