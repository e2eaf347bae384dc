//! Parsing a whole or partial datasheet. Its tables, summary and EDID are merged into one description.

mod lines;
mod pins;
mod power;
mod ratings;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod timing;
mod words;

use super::description::{Description, Entry, Found, Interface, Sheet, Stated};
use super::{assumptions, modeline, timing_table};
use lines::{Line, Topic};
use summary::Summary;

const KIND: &str = "datasheet";
pub const NO_TIMING: &str = "the datasheet has no timing table in clocks and lines that could be read, and no whole EDID; a table may be only a picture, so type its clock, sizes and totals into a text file as in `Horizontal total 1500`";

/// Every supported table contains one of these words. Text without any of them, such as a hex dump, is
/// not searched for tables.
const TABLE_WORDS: [&str; 9] =
    ["min", "max", "porch", "blank", "total", "period", "fp", "gnd", "vss"];

/// Everything that was read from a datasheet, except its video timing.
struct Facts {
    summary: Summary,
    sheet: Sheet,
    warnings: Vec<String>,
    /// One pair for each table row with an unreadable figure: (the row's location and text, a warning for the user).
    unread: Vec<(String, String)>,
}

impl Facts {
    fn read(lines: &[Line<'_>], rows: &[table::Row<'_>]) -> Self {
        let (mut summary, mut warnings) = (summary::read(lines), Vec::new());
        let pins = pins::read(lines, &mut summary.link, &mut warnings);
        let is_edp = summary.link.interface == Some(Interface::Edp);
        let warning_count = warnings.len();
        let mut stated = ratings::read(
            lines,
            rows,
            pins.vdd_volts.as_ref().map(|(volts, _)| *volts),
            &mut warnings,
        );
        let is_vdd_in_doubt = warnings.len() > warning_count;
        stated.extend(power::read(lines, rows, is_edp, &mut warnings));
        // Keep the LED supply voltage only if the panel has a built-in LED driver. LED supply pins or a PWM input
        // indicate such a driver.
        let has_led_pins =
            pins.plug.iter().any(|plug| plug.purposes.values().any(|key| key == "vled"));
        let has_pwm = stated.iter().any(|row| row.key.starts_with("backlight.led.pwm"));
        let has_driver = has_led_pins || has_pwm && !pins.has_bare_leds;
        stated.retain(|row| has_driver || row.key != "backlight.led.supply_voltage");
        // If no table gives a supply voltage, take it from the description of the supply pin.
        let vled = pins.vled_volts.map(|([min, max], source)| {
            Stated::new("backlight.led.supply_voltage", [Some(min), None, Some(max)], "V", source)
        });
        let vdd = pins.vdd_volts.map(|(volts, source)| {
            Stated::new("supply.voltage", [None, Some(volts), None], "V", source)
        });
        for row in vled.into_iter().chain(vdd.filter(|_| !is_vdd_in_doubt)) {
            stated.extend(stated.iter().all(|other| other.key != row.key).then_some(row));
        }
        let has = |table: &str| stated.iter().any(|row| row.key.starts_with(table));
        let has_lamp = match (has("backlight.ccfl"), has_led_pins || pins.has_bare_leds) {
            (true, false) => Some(true),
            (_, has_leds) => (has_leds || has("backlight.led")).then_some(false),
        };
        let is_whole = pins.has_table || stated.iter().any(|row| !row.key.starts_with("timing"));
        let sheet = Sheet { rows: stated, plug: pins.plug, has_lamp, is_whole };
        let mut unread = Vec::new();
        for (row, word) in rows.iter().filter_map(|row| Some((row, row.unread.as_ref()?))) {
            let source = row.line.source();
            let warning = format!("`{word}` is no figure, so that limit is left out ({source}).");
            match row.line.topic {
                Topic::PowerSequence => warnings.push(warning),
                _ => unread.push((source, warning)),
            }
        }
        Self { summary, sheet, warnings, unread }
    }

    fn add_to(&self, mut description: Description) -> Description {
        let (link, stated) = (&mut description.link, &self.summary.link);
        let (interface, bits) =
            (stated.interface.or(link.interface), stated.colour_bits.or(link.colour_bits));
        *link = stated.clone();
        (link.interface, link.colour_bits) = (interface, bits);
        if !self.summary.model.is_empty() && (self.sheet.is_whole || description.edid.is_none()) {
            description.name.clone_from(&super::description::shortened(&self.summary.model));
        }
        description.warnings.extend(self.warnings.iter().cloned());
        let mut sheet = self.sheet.clone();
        sheet.rows.extend(description.sheet.take().into_iter().flat_map(|timing| timing.rows));
        let is_used = |source: &str| sheet.rows.iter().any(|row| row.source.starts_with(source));
        let unread = self.unread.iter().filter(|(source, _)| is_used(source));
        description.warnings.extend(unread.map(|(_, warning)| warning.clone()));
        if link.interface == Some(Interface::Edp) {
            description.warnings.extend(assumptions::edp_shortfall(&description.mode, link));
        }
        Description { sheet: Some(sheet), ..description }
    }
}

/// Merges an EDID into the description read from a timing table. The table provides the limits. The EDID provides the
/// sync polarities, and any porches that the table lacks.
fn with_edid(mut table: Description, of_edid: &Description) -> Description {
    if table.mode.size_px() != of_edid.mode.size_px() {
        table.warnings.push(format!(
            "The EDID is not used, as its mode ({}) is not of the timing table's size.",
            of_edid.mode
        ));
        return table;
    }
    let axes = [
        ("horizontal", &mut table.mode.horizontal, of_edid.mode.horizontal),
        ("vertical", &mut table.mode.vertical, of_edid.mode.vertical),
    ];
    for (name, axis, other) in axes {
        let count = table.notes.len();
        table.notes.retain(|note| !note.starts_with(&format!("The {name} sync pulse's place")));
        if table.notes.len() < count {
            *axis = other.with_blanking(axis.blanking());
        }
        axis.sync_positive = other.sync_positive;
    }
    table.warnings.extend(of_edid.warnings.iter().cloned());
    Description {
        edid: of_edid.edid.clone(),
        link: of_edid.link.clone(),
        name: of_edid.name.clone(),
        ..table
    }
}

/// Reads timing tables that lack Min, Typ and Max column headers. If the text is a whole datasheet with section
/// headings, only its timing section is searched.
fn loose_tables(
    lines: &[Line<'_>],
    is_whole: bool,
    of_all_text: impl FnOnce() -> Vec<Entry>,
) -> Vec<Found> {
    let of_timing = lines.iter().filter(|line| line.topic == Topic::Timing);
    let section: String = of_timing.flat_map(|line| [line.text, "\n"]).collect();
    let tables = timing_table::find(&section);
    let is_settled = tables.iter().any(|entry| entry.found.is_ok())
        || is_whole && lines.iter().any(|line| line.is_heading);
    let found =
        if is_settled { tables } else { of_all_text() }.into_iter().map(|entry| entry.found);
    found
        .filter(|found| found.as_ref().is_ok_and(|table| table.kind == timing_table::KIND))
        .collect()
}

/// Merges the datasheet tables in `text` with the other parsers' results for the same text. `edids` holds the EDIDs,
/// and `others` holds the timings in any other format.
pub fn join(text: &str, edids: Vec<Entry>, others: Vec<Entry>) -> Vec<Entry> {
    let lower_case = text.to_ascii_lowercase();
    // Whether a timing is in a recognized format, such as a device tree, and so takes priority over a datasheet table.
    // An unlabelled row of numbers, or a resolution alone, does not count.
    let is_deliberate = |found: &Description| match found.kind {
        timing_table::KIND => false,
        "modeline" => modeline::is_named_in(text),
        _ => found.assumed_mode.is_none(),
    };
    let sound: Vec<&Description> = edids.iter().flat_map(|entry| &entry.found).collect();
    let has_table = TABLE_WORDS.iter().any(|word| lower_case.contains(word));
    if !has_table
        || sound.len() > 1
        || others.iter().flat_map(|entry| &entry.found).any(is_deliberate)
    {
        return [edids, others].concat();
    }
    let of_edid = sound.first().copied();
    let lines = lines::read(text);
    let rows = table::read(&lines);
    let facts = Facts::read(&lines, &rows);
    let is_whole = facts.sheet.is_whole;
    let kind = if is_whole { KIND } else { timing_table::KIND };
    let edid_mode = of_edid.map(|edid| edid.mode);
    let context = timing::Context {
        kind,
        lines: &lines,
        summary: &facts.summary,
        edid_mode,
        is_whole_sheet: is_whole,
    };
    let (mut tables, has_flaw) = timing::read(&rows, &context);
    if !has_flaw && !tables.iter().any(Result::is_ok) {
        let mut loose = loose_tables(&lines, is_whole, || {
            if edids.is_empty() { others.clone() } else { timing_table::find(text) }
        });
        // If the text has an EDID, drop any table without limits. Such a table is only a tool's decoding of the EDID.
        let has_limits = |table: &Description| {
            table.pixel_clock_hz.or(table.h_blanking_clocks).or(table.v_blanking_lines).is_some()
        };
        let fits = |table: &Description| {
            facts.summary.size_px.is_none_or(|px| {
                !is_whole || px == <[u32; 2]>::from(table.mode.size_px()).map(f64::from)
            })
        };
        loose.retain(|found| {
            found.as_ref().is_ok_and(|table| fits(table) && (edids.is_empty() || has_limits(table)))
        });
        if !loose.is_empty() {
            tables = loose;
        }
    }
    // If the first table is unreadable, discard the later tables too. They describe other modes, so they cannot replace it.
    let flaw = tables.first().and_then(|first| first.clone().err());
    let tables: Vec<Description> =
        tables.into_iter().flatten().filter(|_| flaw.is_none()).collect();
    let Some(first_px) = tables.first().map(|table| table.mode.size_px()) else {
        return match (of_edid, flaw) {
            (Some(edid), flaw) if is_whole || has_flaw => {
                let mut description = facts.add_to(edid.clone());
                description
                    .warnings
                    .extend(flaw.map(|flaw| format!("Only the EDID's timing is used, as {flaw}.")));
                vec![Ok(description).into()]
            }
            (None, Some(flaw)) if is_whole || has_flaw => vec![Err(flaw).into()],
            (None, None) if is_whole && edids.is_empty() => vec![Err(NO_TIMING.to_owned()).into()],
            _ => [edids, others].concat(),
        };
    };
    let damage =
        edids.iter().find_map(|entry| entry.found.as_ref().err()).filter(|_| of_edid.is_none());
    let entry = |(index, mut table): (usize, Description)| {
        // Later tables with the first table's resolution are for lower frame rates. Mark them as spares (alternative
        // entries), so that the first table is the default.
        let is_spare = is_whole && index > 0 && table.mode.size_px() == first_px;
        let cause = damage.and_then(|cause| cause.split(';').next());
        table
            .warnings
            .extend(cause.map(|cause| format!("Only the timing table is used, as {cause}.")));
        let table = of_edid.filter(|_| index == 0).into_iter().fold(table, with_edid);
        Entry { is_spare, ..Ok(facts.add_to(table)).into() }
    };
    tables.into_iter().enumerate().map(entry).collect()
}
