//! The modes in a datasheet's timing tables, with their limits.

use std::collections::{BTreeMap, BTreeSet};

use super::lines::{Line, Topic, quote};
use super::summary::Summary;
use super::table::{Limits, Row, Unit, figure};
use super::words::Words;
use crate::Mode;
use crate::import::description::{Found, MOST_PANELS, Sheet, Stated};
use crate::import::figures::Figures;
use crate::import::figures::Key::{self, ClockHz, H, LineRateHz, NominalRateHz, V};
use crate::import::figures::Part::{
    self, Active, BackPorch, Blanking, FrontPorch, Sync, SyncAndBackPorch, Total,
};
use crate::import::timing_table::row::{Quantity, axes_named, plain, quantity};
use crate::import::timing_table::{DOUBTFUL_RATES_HZ, TWO_LINK_SIZES};

/// Replacements for words in a row's label: (maker's term, usual term). For example, some makers call the frame period
/// in lines a "frequency".
const SYNONYMS: [(&str, &str); 3] =
    [("frequency", "period"), ("period high", "active"), ("scanning time", "period")];

type Axis = fn(Part) -> Key;
type Table<'a> = BTreeMap<Key, (Limits, &'a Row<'a>)>;

/// What a timing row gives: a frequency, or a count of clocks or lines. A count has its axis if that is known.
#[derive(Clone, Copy)]
enum Meaning {
    Rate(Key),
    Count(Part, Option<Axis>),
}

fn is_symbol(word: &str) -> bool {
    word.starts_with('t') && word.len() < 6 && !["total", "time", "term", "the"].contains(&word)
}

fn axis_of(label: &str) -> Option<Axis> {
    let (words, symbols): (Vec<&str>, Vec<&str>) =
        label.split(' ').partition(|word| !is_symbol(word));
    let of_symbols = ['h', 'v'].map(|letter| symbols.iter().any(|word| word.contains(letter)));
    [axes_named(&words.join(" ")), of_symbols].into_iter().find_map(|named| match named {
        [true, false] => Some(H as Axis),
        [false, true] => Some(V as Axis),
        _ => None,
    })
}

fn meaning(row: &Row<'_>) -> Option<Meaning> {
    let labels = row.labels.each_ref().map(|label| quote(&plain(label)));
    let by_unit = match row.unit {
        Some(Unit::Hertz) => {
            let pattern = |hz: f64| match hz {
                1e6.. if row.line.topic == Topic::Timing => ("freq|*clk|*clock", ClockHz),
                1e6.. => ("*clk|*clock|main|dot|1_tc", ClockHz),
                1e3.. => ("hsync|h_sync|horiz|line", LineRateHz),
                _ => ("frame|refresh|vsync|v_sync|vertical", NominalRateHz),
            };
            let (pattern, key) = pattern(*row.figures.first()?);
            let pattern =
                format!("{pattern} !spread|ssc|modulation|deviation|pwm|i2c|scl|spi$|serial");
            return labels
                .iter()
                .any(|label| Words::new(label).has(&pattern))
                .then_some(Meaning::Rate(key));
        }
        Some(Unit::Lines) => Some(V as Axis),
        Some(Unit::Clocks) => Some(H as Axis),
        Some(_) => return None,
        None => None,
    };
    // Makers sometimes print the wrong symbol beside a row's name, so first match the label without its symbols.
    let part = labels.iter().find_map(|label| {
        let label =
            SYNONYMS.iter().fold(label.clone(), |label, (word, usual)| label.replace(word, usual));
        let words: Vec<&str> = label.split(' ').filter(|word| !is_symbol(word)).collect();
        [words.join(" "), label].iter().find_map(|text| match quantity(text)? {
            Quantity::Count(part) => Some(part),
            Quantity::Frequency => None,
        })
    })?;
    let is_rate = row.unit.is_none() && labels[0].contains("freq");
    let is_whole = row.figures.iter().all(|count| count.fract() == 0.0);
    let axis = axis_of(&labels[0]).or(by_unit).or_else(|| axis_of(&labels[2]));
    (is_whole && !is_rate && !row.figures.is_empty()).then_some(Meaning::Count(part, axis))
}

fn flaw(row: &Row<'_>, cause: &str) -> String {
    format!("the timing table's row `{}` {cause}", quote(row.line.text))
}

fn limits(row: &Row<'_>, key: Key) -> Result<Limits, String> {
    match (key, &row.figures[..], row.sound_limits()) {
        // Accept an active size in any column. Its cell may span min, typ and max, or all three columns
        // may repeat the value.
        (H(Active) | V(Active), [size, others @ ..], _) if others.iter().all(|o| o == size) => {
            Ok([None, Some(*size), None])
        }
        (H(Active) | V(Active), ..) => Err(flaw(
            row,
            "has several sizes, as if its columns were two or three modes; leave only your panel's",
        )),
        (.., Some(limits)) => Ok(limits),
        (_, [typical], None) if row.limits.is_none() => Ok([None, Some(*typical), None]),
        _ => Err(flaw(
            row,
            "does not show which figure is the typical one; give min, typ and max in rising order, with `-` for any that is missing",
        )),
    }
}

/// Groups the timing rows into one table for each mode. A row that repeats with a different typical value
/// starts a new mode.
fn tables<'a>(rows: &'a [Row<'a>]) -> Vec<Result<Table<'a>, String>> {
    let rows = rows
        .iter()
        .filter(|row| !matches!(row.line.topic, Topic::AbsoluteRatings | Topic::PowerSequence));
    let rows: Vec<(&Row<'_>, Meaning)> =
        rows.filter_map(|row| Some((row, meaning(row)?))).collect();
    let is_gap = |(_, meaning): &(_, Meaning)| {
        matches!(meaning, Meaning::Count(Total | Blanking | FrontPorch | BackPorch, _))
    };
    let (mut tables, mut rates) = (vec![Ok(Table::new())], Table::new());
    for rows in rows.chunk_by(|a, b| a.0.table == b.0.table) {
        let is_timing = rows.iter().any(is_gap);
        // In LG's datasheets, "Width-Active" means the sync pulse width if another row gives the active size.
        let is_width = |row: &Row<'_>| Words::new(&row.labels[0]).has("width active");
        let sizes = rows.iter().filter_map(|(row, meaning)| match meaning {
            Meaning::Count(Active, Some(axis)) if !is_width(row) => Some(axis(Active)),
            _ => None,
        });
        let sizes: BTreeSet<Key> = sizes.collect();
        for (index, (row, meaning)) in rows.iter().enumerate() {
            let Some(Ok(table)) = tables.last_mut() else { break };
            let key = match *meaning {
                Meaning::Rate(key) => key,
                Meaning::Count(_, _) if !is_timing => continue,
                Meaning::Count(part, Some(axis)) => axis(part),
                // The row names no axis, so use the axis of a nearby row. A merged cell's axis name appears on only one
                // of the rows that the cell spans.
                Meaning::Count(part, None) => {
                    let near = [index.wrapping_sub(1), index + 1, index.wrapping_sub(2), index + 2];
                    let keys = near.into_iter().filter_map(|near| match rows.get(near)?.1 {
                        Meaning::Count(_, axis) => Some(axis?(part)),
                        Meaning::Rate(_) => None,
                    });
                    // Between two axes, the order of the rows tells more than the distance does.
                    let by_order = key_by_order(rows, index, part);
                    let free = keys.filter(|key| !table.contains_key(key));
                    let Some(key) = free.min_by_key(|key| Some(*key) != by_order) else { continue };
                    key
                }
            };
            let has_size = sizes.contains(&key) || table.contains_key(&key);
            let key = match key {
                H(Active) if has_size && is_width(row) => H(Sync),
                V(Active) if has_size && is_width(row) => V(Sync),
                key => key,
            };
            match limits(row, key) {
                Ok(limits) if !is_timing => {
                    if rates.get(&key).is_none_or(|(old, _)| old[1].is_none()) {
                        rates.insert(key, (limits, *row));
                    }
                }
                Ok(limits) if table.get(&key).is_some_and(|(old, _)| old[1] != limits[1]) => {
                    tables.push(Ok(Table::from([(key, (limits, *row))])));
                }
                Ok(_) if table.contains_key(&key) => {}
                Ok(limits) => drop(table.insert(key, (limits, row))),
                Err(_) if !is_timing || matches!(key, NominalRateHz | LineRateHz) => {}
                Err(flaw) => {
                    tables.pop();
                    tables.push(Err(flaw));
                }
            }
        }
        if tables.len() > MOST_PANELS {
            break;
        } else if tables.last().is_some_and(Result::is_err) {
            tables.push(Ok(Table::new()));
        }
    }
    // Drop any table that covers fewer axes than the most complete table. Such a table is only stray
    // figures from a drawing.
    let axes = |table: &Table<'_>| {
        let has = |is_it: fn(&Key) -> bool| usize::from(table.keys().any(is_it));
        has(|key| matches!(key, H(_))) + has(|key| matches!(key, V(_)))
    };
    let most_axes = tables.iter().flatten().map(axes).max().unwrap_or(0).max(1);
    tables.retain(|table| !table.as_ref().is_ok_and(|table| axes(table) < most_axes));
    // `rates` holds frequencies from outside the timing tables, such as a clock among the electrical ratings. Add them
    // to the first mode, unless that mode has its own values.
    if let Some(Ok(first)) = tables.first_mut() {
        rates.append(first);
        *first = rates;
    }
    tables
}

/// Finds the maximum pixel clock that AUO's datasheets give in a note under the table. Returns the
/// clock in Hz, and the note's line.
fn clock_cap<'a>(lines: &'a [Line<'a>]) -> Option<(f64, &'a Line<'a>)> {
    lines.iter().filter(|line| line.topic == Topic::Timing).find_map(|line| {
        let (words, cap) = line.text.rsplit_once('<')?;
        let cap = cap.to_lowercase().replace("\\text", "").replace([' ', '{', '}', '$'], "");
        let (mhz, _) = figure(cap.split_once("mhz")?.0)?;
        Words::new(words).has("maximum_clock_frequency").then_some((1e6 * mhz, line))
    })
}

pub struct Context<'a> {
    pub kind: &'static str,
    pub lines: &'a [Line<'a>],
    pub summary: &'a Summary,
    pub edid_mode: Option<Mode>,
    pub is_whole_sheet: bool,
}

/// Returns the modes in `rows`, and whether any table had a row that is too ambiguous to use.
pub fn read<'a>(rows: &'a [Row<'a>], context: &Context<'_>) -> (Vec<Found>, bool) {
    let tables = tables(rows);
    let has_flaw = tables.iter().any(Result::is_err);
    let cap = clock_cap(context.lines);
    (tables.into_iter().map(|table| describe(table?, cap, context)).collect(), has_flaw)
}

fn typical(table: &Table<'_>, key: Key) -> Option<f64> {
    table.get(&key)?.0[1]
}

fn double(table: &mut Table<'_>, is_doubled: fn(&Key) -> bool) {
    let rows = table.iter_mut().filter(|(key, _)| is_doubled(key));
    rows.flat_map(|(_, (limits, _))| limits).flatten().for_each(|value| *value *= 2.0);
}

/// If exactly two rows give `part` and the first is `rows[index]`, it belongs to the axis that the table names first.
fn key_by_order(rows: &[(&Row<'_>, Meaning)], index: usize, part: Part) -> Option<Key> {
    let gives_part = |at: &usize| matches!(rows[*at].1, Meaning::Count(other, _) if other == part);
    let first_axis = rows.iter().find_map(|(_, meaning)| match meaning {
        Meaning::Count(_, axis) => *axis,
        Meaning::Rate(_) => None,
    })?;
    let twins = Vec::from_iter((0..rows.len()).filter(gives_part));
    matches!(twins[..], [first, _] if first == index).then(|| first_axis(part))
}

/// Fills in the typical total of each axis that has limits but no typical total. The EDID's total is used, clamped to
/// the limits. Without an EDID of the same size, the minimum is used. Returns a warning for each total filled in.
fn choose_totals(table: &mut Table<'_>, edid_mode: Option<Mode>) -> Vec<String> {
    let of_edid = edid_mode.map_or([None; 2], |mode| [Some(mode.horizontal), Some(mode.vertical)]);
    let axes = [(H as Axis, "horizontal"), (V, "vertical")].into_iter().zip(of_edid);
    let choose = |((axis, name), of_edid): ((Axis, &str), Option<crate::Axis>)| {
        let size = typical(table, axis(Active));
        let has_parts =
            [Blanking, FrontPorch].iter().any(|part| typical(table, axis(*part)).is_some());
        let ([min, total @ None, max], row) = table.get_mut(&axis(Total)).filter(|_| !has_parts)?
        else {
            return None;
        };
        let of_edid = of_edid.filter(|counts| size == Some(counts.active.into()));
        let wanted = of_edid.map(|counts| f64::from(counts.period())).or(*min)?;
        let chosen = wanted.max(min.unwrap_or(wanted)).min(max.unwrap_or(f64::INFINITY));
        *total = Some(chosen);
        let origin =
            if of_edid.is_some() && chosen == wanted { "the EDID's" } else { "its limit of" };
        Some(format!(
            "The timing table ({}) has no typical {name} total, so {origin} {chosen} is taken.",
            row.line.place()
        ))
    };
    axes.filter_map(choose).collect()
}

fn mode(table: &Table<'_>, context: &Context<'_>, is_rate_checked: bool) -> Found {
    let mut figures = Figures::default();
    figures.may_count_sync_twice = true;
    for (key, ([min, typical, max], _)) in table {
        typical.iter().filter(|_| *key != LineRateHz).for_each(|value| figures.set(*key, *value));
        min.zip(*max).into_iter().for_each(|limits| figures.set_limits(*key, limits.into()));
    }
    figures.set_missing_size(context.summary.size_px);
    figures.is_rate_unused = !is_rate_checked;
    figures.describe(context.kind, &context.summary.model)
}

fn describe(mut table: Table<'_>, cap: Option<(f64, &Line<'_>)>, context: &Context<'_>) -> Found {
    let Context { kind, summary, .. } = context;
    let (mut warnings, mut notes) = (choose_totals(&mut table, context.edid_mode), Vec::new());
    for axis in [H, V] {
        let get = |part| typical(&table, axis(part));
        // Some makers call the sync pulse and the back porch together "blanking".
        let parts = [Active, Blanking, FrontPorch].map(get).into_iter().sum::<Option<f64>>();
        let size = get(Active);
        if parts.is_some() && parts == get(Total) && get(FrontPorch) != Some(0.0) {
            let row = table.remove(&axis(Blanking));
            table.extend(row.map(|row| (axis(SyncAndBackPorch), row)));
        }
        if let Some((limits, row)) = table
            .get_mut(&axis(Total))
            .filter(|(limits, _)| limits[0].is_some() && limits[0] <= size)
        {
            limits[0] = limits[1];
            notes.push(format!("The least total on {} leaves no blanking, so the typical one is taken as the least.", row.line.place()));
        }
    }
    if table.get(&ClockHz).is_some_and(|(limits, _)| limits[1].is_none())
        && !table.contains_key(&NominalRateHz)
    {
        return Err(format!("the {kind} gives no typical clock; add one"));
    }
    let first = mode(&table, context, false)?.mode;
    let size_px = [first.horizontal.active, first.vertical.active].map(f64::from);
    let of_edid = context.edid_mode.map(|mode| <[u32; 2]>::from(mode.size_px()).map(f64::from));
    let whole_px = [2.0 * size_px[0], size_px[1]];
    let is_halved = match summary.size_px.or(of_edid) {
        Some(stated_px) => stated_px == whole_px,
        None => TWO_LINK_SIZES.contains(&whole_px.into()),
    };
    if let Some([width_px, height_px]) =
        summary.size_px.filter(|px| !is_halved && *px != size_px && *px != [size_px[1], size_px[0]])
    {
        return Err(format!(
            "the {kind} is of a {width_px}x{height_px} panel, but its timing table gives {}x{}; correct the wrong one",
            size_px[0], size_px[1]
        ));
    }
    if is_halved {
        double(&mut table, |key| matches!(key, H(_)));
    }
    let rate_hz = first.frame_rate_hz() / if is_halved { 2.0 } else { 1.0 };
    let is_slow = rate_hz < 0.6 * typical(&table, NominalRateHz).unwrap_or(60.0);
    let is_clock_halved = is_slow
        && (is_halved
            || summary.link.is_dual == Some(true) && DOUBTFUL_RATES_HZ.contains(&rate_hz));
    if is_clock_halved {
        double(&mut table, |key| *key == ClockHz);
    }
    let doubled = match (is_halved, is_clock_halved) {
        (true, true) => "Its clock and its line are",
        (true, false) => "Its line is",
        _ => "Its clock is",
    };
    if is_halved || is_clock_halved {
        warnings.push(format!(
            "The timing table is taken to count two pixels to a clock. {doubled} doubled."
        ));
    }
    let mut cap_source = String::new();
    if let Some(((hz, line), (limits, _))) = cap.zip(table.get_mut(&ClockHz)) {
        let hz = if is_clock_halved && Some(hz) < limits[1] { 2.0 * hz } else { hz };
        if Some(hz) >= limits[1] && limits[2].is_none_or(|max| hz < max) {
            (limits[2], cap_source) = (Some(hz), format!("; capped by {}", line.source()));
        }
    }
    let mut description = mode(&table, context, true)?;
    description.check_table_rate()?;
    description.warnings.extend(warnings);
    description.notes.extend(notes);
    let mut rows = stated_rows(&table, description.mode, context.is_whole_sheet);
    rows.iter_mut()
        .filter(|row| row.key == "timing.pixel_clock")
        .for_each(|row| row.source += &cap_source);
    description.sheet = Some(Sheet { rows, ..Sheet::default() });
    Ok(description)
}

/// Converts a table to a panel file's `[timing]` rows. A row may have no limits, in which case it only adds a comment
/// that cites the datasheet.
fn stated_rows(table: &Table<'_>, mode: Mode, is_whole_sheet: bool) -> Vec<Stated> {
    let mut rows = Vec::new();
    let mut add = |name: &str, limits: Limits, unit, row: &Row<'_>| {
        rows.push(Stated::new(&format!("timing.{name}"), limits, unit, row.source()));
    };
    for (key, name, unit, scale, value) in [
        (ClockHz, "pixel_clock", "MHz", 1e-6, mode.pixel_clock_mhz()),
        (NominalRateHz, "frame_rate", "Hz", 1.0, mode.frame_rate_hz()),
        (LineRateHz, "line_rate", "kHz", 1e-3, mode.line_rate_khz()),
    ] {
        let Some((limits, row)) = table.get(&key) else { continue };
        let [min, typ, max] = limits.map(|limit| limit.map(|limit| limit * scale));
        let is_nominal = min == max;
        // Drop a limit that the typical mode itself breaks, as when a minimum of 60 Hz is printed
        // for a mode of 59.98 Hz.
        let (min, max) =
            (min.filter(|min| *min <= value + 1e-6), max.filter(|max| *max >= value - 1e-6));
        let typ = if key == ClockHz { Some(value) } else { typ };
        let is_range = (min.is_some() || max.is_some()) && !is_nominal;
        let limits =
            if is_range { [min, typ, max] } else { [None, typ.filter(|_| is_whole_sheet), None] };
        add(name, limits, unit, row);
    }
    for (axis, prefix, counts) in [(H as Axis, 'h', mode.horizontal), (V, 'v', mode.vertical)] {
        let (size, get) = (f64::from(counts.active), |part| table.get(&axis(part)));
        let mut add = |name: &str, limits, row| add(&format!("{prefix}_{name}"), limits, "", row);
        get(Active).into_iter().for_each(|(_, row)| add("active", [None; 3], *row));
        get(Sync)
            .filter(|(limits, _)| limits[1].is_some())
            .into_iter()
            .for_each(|(_, row)| add("sync", [None; 3], *row));
        let period = Some(f64::from(counts.period()));
        if let Some(([min, _, max], row)) = get(Total) {
            add("period", [*min, period, *max], row);
        }
        let [least, most] = [0, 2].map(|side| {
            let own = get(Blanking).and_then(|(limits, row)| Some((limits[side]?, *row)));
            own.or(get(Total).and_then(|(limits, row)| Some((limits[side]? - size, *row))))
        });
        if let Some((_, row)) = least.or(most) {
            let typ = Some(f64::from(counts.blanking()));
            add("blanking", [least.map(|side| side.0), typ, most.map(|side| side.0)], row);
        }
    }
    rows
}
