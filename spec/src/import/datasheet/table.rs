//! The parser for all of a datasheet's tables that have rows of figures under a heading of Min, Typ and Max.

use super::lines::{Line, Topic, quote};
use super::words::{Words, plain};
use crate::import::pattern::regex;

/// The most lines allowed between two rows of one table. A remark, or a page footer and header, can take a dozen lines.
const MOST_LINES_BETWEEN_ROWS: usize = 20;
/// How many characters a figure may be offset from its column heading, in text that keeps the page's layout.
const SLACK_CHARS: usize = 6;
const COLUMNS: [&[&str]; 3] =
    [&["min", "minimum"], &["typ", "typical", "type", "nom"], &["max", "maximum"]];

/// Min, typ and max.
pub type Limits = [Option<f64>; 3];

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Hertz,
    Volts,
    Milliamps,
    Watts,
    Milliseconds,
    Percent,
    Lines,
    Clocks,
    Other,
}

#[rustfmt::skip]
const UNITS: [(&str, Unit, f64); 17] = [
    ("hz", Unit::Hertz, 1.0), ("khz", Unit::Hertz, 1e3), ("mhz", Unit::Hertz, 1e6),
    ("v volt volts vdc vrms", Unit::Volts, 1.0), ("mv mvpp", Unit::Volts, 1e-3),
    ("ma marms", Unit::Milliamps, 1.0), ("a", Unit::Milliamps, 1e3),
    ("w watt watts", Unit::Watts, 1.0), ("mw", Unit::Watts, 1e-3),
    ("ms msec", Unit::Milliseconds, 1.0), ("s sec", Unit::Milliseconds, 1e3),
    ("us usec \u{b5}s \u{3bc}s", Unit::Milliseconds, 1e-3), ("ns nsec", Unit::Milliseconds, 1e-6),
    ("%", Unit::Percent, 1.0),
    ("line lines tline th thp h hs hsd", Unit::Lines, 1.0),
    ("clock clocks clk clks tclk tclock tck tc dclk pixel pixels px dot dots", Unit::Clocks, 1.0),
    ("mm cm ps ua ohm hrs hour hours g deg degree cdm2 nit", Unit::Other, 1.0),
];

pub struct Row<'a> {
    pub line: &'a Line<'a>,
    /// The number of the table that the row is in, from 1.
    pub table: usize,
    /// Three versions of the row's label, since a label may wrap: the text on the row's own line, that text plus the
    /// line below, and that text plus the lines above and below.
    pub labels: [String; 3],
    /// The row's min, typ and max, scaled to the base [`Unit`]. `None` if the layout does not show which column
    /// a figure is in.
    pub limits: Option<Limits>,
    /// All of the row's figures, regardless of column.
    pub figures: Vec<f64>,
    pub unit: Option<Unit>,
    /// The factor by which the row's figures were scaled, such as 1e6 for MHz. `None` if the row has no unit.
    pub scale: Option<f64>,
    pub has_typical_column: bool,
    /// A garbled figure, such as `6B`, found in the min, typ or max column.
    pub unread: Option<String>,
}

#[derive(Clone)]
struct Token {
    text: String,
    /// The token's start and end positions in the line, in characters.
    span: [usize; 2],
    /// The index of the token's cell: the number of tabs before it.
    cell: usize,
    is_after_gap: bool,
    /// The token's number. `Some(None)` is a placeholder such as a dash, and `None` is any other word.
    value: Option<Option<f64>>,
    /// The unit attached to the figure, as in `0.5ms`, and its scale factor.
    unit: Option<(Unit, f64)>,
}

struct Heading {
    /// The column headings from left to right, each tagged as min (0), typ (1) or max (2). Tables that are
    /// printed side by side have one set of headings each.
    sets: Vec<Vec<(usize, Token)>>,
    unit: Option<(Unit, f64)>,
    unit_cell: Option<usize>,
    has_tabs: bool,
    /// Whether a column of notes comes straight after the figures.
    has_notes_next: bool,
}

pub fn unit(word: &str) -> Option<(Unit, f64)> {
    let word = word.replace("\\text", "").replace(|c: char| !c.is_alphanumeric() && c != '%', "");
    let found = UNITS.iter().find(|(names, ..)| names.split(' ').any(|name| name == word));
    found.map(|(_, unit, scale)| (*unit, *scale))
}

/// Parses a number and any attached unit, such as `+3.3`, `1,180`, `(69.3)`, `6.5e1`, `10k` or `0.5ms`.
pub fn figure(word: &str) -> Option<(f64, Option<(Unit, f64)>)> {
    let word = word.trim_start_matches(['(', '+']).trim_end_matches([')', '*', '.']);
    let end = word.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (digits, suffix) = word.split_at(end);
    let is_thousands = digits.split(',').skip(1).all(|group| group.len() == 3);
    let number = digits.replace(',', if is_thousands { "" } else { "." });
    let number = number.parse().ok().filter(|number: &f64| number.abs() < 1e15)?;
    match suffix {
        "" => Some((number, None)),
        "k" => Some((number * 1e3, None)),
        _ => Some((number, Some(unit(suffix).filter(|_| suffix != "th")?))),
    }
}

fn tokens(line: &Line<'_>) -> Vec<Token> {
    let mut tokens = Vec::<Token>::new();
    let (mut start, mut gap) = (0, 2);
    for (cell, text) in plain(&line.with_tabs()).split('\t').enumerate() {
        for word in text.split(' ') {
            let span = [start, start + word.chars().count()];
            (start, gap) = (span[1] + 1, gap + 1);
            if word.is_empty() {
                continue;
            }
            let is_after_gap = std::mem::take(&mut gap) > 1;
            let last = tokens.last_mut().filter(|_| !is_after_gap);
            // Treat placeholders such as `-` and `TBD` as empty cells. Do the same for formulas such as `TV-TVD` and
            // `1080+A`, which depend on another row.
            let is_blank = word.chars().all(|c| "-\u{131}".contains(c))
                || ["tbd", "n/a"].contains(&word.trim_matches(['(', ')']))
                || word.starts_with('t') && word.contains("-t")
                || word.starts_with(|c: char| c.is_ascii_digit())
                    && word.replace("e+", "").contains('+')
                || line.topic == Topic::Timing && ["a", "b"].contains(&word);
            let number = figure(word).filter(|_| !is_blank);
            match last {
                Some(last) if last.text.ends_with("note") => last.text += word,
                Some(last)
                    if last.is_figure()
                        && last.unit.is_none()
                        && !is_blank
                        && unit(word).is_some() =>
                {
                    (last.unit, last.text) = (unit(word), format!("{} {word}", last.text));
                }
                _ => tokens.push(Token {
                    text: word.to_owned(),
                    span,
                    cell,
                    is_after_gap,
                    value: number.map(|(value, _)| Some(value)).or(is_blank.then_some(None)),
                    unit: number.and_then(|(_, unit)| unit),
                }),
            }
        }
        gap = 2;
    }
    // Drop footnote marks such as `(1)`. If all of the row's figures are in brackets, keep them: the
    // brackets then mark tentative values.
    let has_bare = tokens.iter().any(|token| token.is_figure() && !token.text.starts_with('('));
    let is_mark = |text: &str| has_bare && text.len() == 3 && text.starts_with('(');
    let is_starred = |text: &str| text.starts_with('*') && figure(&text[1..]).is_some();
    tokens.retain(|t| {
        !(t.is_figure() && is_mark(&t.text) || t.text.starts_with("(note") || is_starred(&t.text))
    });
    tokens
}

impl Token {
    fn is_figure(&self) -> bool {
        matches!(self.value, Some(Some(_)))
    }

    fn distance(&self, other: &Self) -> usize {
        (self.span[0] + self.span[1]).abs_diff(other.span[0] + other.span[1]) / 2
    }
}

impl Heading {
    fn read(tokens: &[Token]) -> Option<Self> {
        let mut sets = vec![Vec::new()];
        for token in tokens {
            let word = token.text.split(['.', '(', '[']).next().unwrap_or_default();
            let Some(kind) = COLUMNS.iter().position(|names| names.contains(&word)) else {
                continue;
            };
            if sets.last()?.iter().any(|(other, _)| *other == kind) {
                sets.push(Vec::new());
            }
            sets.last_mut()?.push((kind, token.clone()));
        }
        let unit = tokens.iter().find_map(|token| unit(token.text.split_once(['(', '['])?.1));
        // Reject prose that mentions "min" and "max". A real heading has no figures, and at most one other word
        // between its column names, which is not "and" or "or".
        let span = sets[0].first()?.1.span[0]..sets[0].last()?.1.span[0];
        let between = tokens.iter().filter(|token| span.contains(&token.span[0]));
        let is_heading = sets[0].len() + usize::from(unit.is_some()) > 1
            && !between.clone().any(|token| matches!(&*token.text, "and" | "or"))
            && between.filter(|token| !token.text.starts_with(['(', '[', '.'])).count()
                <= sets[0].len()
            && !tokens.iter().any(|token| token.text.starts_with(|c: char| c.is_ascii_digit()));
        let unit_cell = tokens.iter().find(|token| token.text.starts_with("unit"));
        let (unit_cell, has_tabs) = (unit_cell.map(|token| token.cell), tokens.last()?.cell > 0);
        let next = tokens.iter().find(|token| token.span[0] > span.end);
        let has_notes_next = next.is_some_and(|token| token.text.starts_with("note"));
        is_heading.then_some(Self { sets, unit, unit_cell, has_tabs, has_notes_next })
    }

    fn is_left_of_figures(&self, token: &Token, set: usize) -> bool {
        let first = &self.sets[set][0].1;
        if self.has_tabs {
            token.cell < first.cell
        } else {
            token.span[1] + SLACK_CHARS < first.span[0]
        }
    }

    /// Returns the range of `tokens` that holds the row's figures. This is the sequence of adjacent values that best
    /// matches the heading's min, typ and max columns.
    fn run(&self, tokens: &[Token], set: usize) -> Option<std::ops::Range<usize>> {
        // A bare number after a figure with a unit is a note's number, as in `80 MHz 2`, and ends the run.
        let goes_on = |a: &Token, b: &Token| {
            a.value.is_some()
                && b.value.is_some()
                && (a.unit.is_none() || b.unit.is_some() || !b.is_figure())
        };
        let (mut start, mut best, wanted) = (0, None, self.sets[set].len());
        for run in tokens.chunk_by(goes_on) {
            let last = &run[run.len() - 1];
            let score = (run.len().min(wanted), !self.is_left_of_figures(last, set));
            let is_cell = if run[0].is_after_gap {
                score.1
            } else {
                !self.is_aligned() && (last.unit.is_some() || start + run.len() == tokens.len())
            };
            let is_row =
                last.value.is_some() && (score.0 == wanted || is_cell || score.0 > 1 && start > 0);
            if is_row && best.as_ref().is_none_or(|(other, _)| score > *other) {
                best = Some((score, start..start + run.len()));
            }
            start += run.len();
        }
        best.map(|(_, run)| run)
    }

    fn is_aligned(&self) -> bool {
        self.sets[0].iter().any(|(_, token)| token.is_after_gap && token.span[0] > 0)
    }

    /// If `run` has fewer figures than there are columns, returns an adjacent word that looks like a garbled
    /// figure, such as `6B` from a scan.
    fn unread(&self, beside: [Option<&Token>; 2], run: &[Token], set: usize) -> Option<String> {
        let columns = &self.sets[set];
        let is_in_column = |token: &Token| {
            columns.iter().any(|(_, head)| match self.has_tabs {
                true => head.cell == token.cell,
                false => !self.is_aligned() || head.distance(token) < SLACK_CHARS,
            })
        };
        let is_garbled = |token: &&Token| {
            // Matches a word that starts with a digit, ignoring leading punctuation, but not a symbol such as `1/Tc`.
            // Also matches a spreadsheet's error value.
            let garbled = regex!(r"\A(?:\W*\d[^/]*|nan|-?inf(?:inity)?|#\S+)\z");
            token.value.is_none() && garbled.is_match(&token.text) && is_in_column(token)
        };
        let token = beside.into_iter().flatten().find(is_garbled)?;
        (run.len() < columns.len()).then(|| quote(&token.text))
    }

    /// Assigns each figure of `run` to its column. `shift` is the row's offset in cells, caused by a merged cell.
    fn place(&self, run: &[Token], set: usize, shift: isize, scale: f64) -> Option<Limits> {
        let (columns, mut limits) = (&self.sets[set], [None; 3]);
        let has_note = self.has_notes_next && !self.is_aligned() && run.len() == columns.len() + 1;
        for (index, token) in run.iter().enumerate().filter(|(_, token)| token.is_figure()) {
            let column = if run.len() == columns.len() || has_note {
                columns.get(index)
            } else if self.has_tabs {
                columns
                    .iter()
                    .find(|(_, head)| head.cell.checked_add_signed(shift) == Some(token.cell))
            } else if run[0].is_after_gap && self.is_aligned() {
                let nearest = columns.iter().min_by_key(|(_, head)| head.distance(token));
                nearest.filter(|(_, head)| head.distance(token) <= SLACK_CHARS + 2)
            } else {
                return None;
            };
            let value = token.value?.map(|value| value * token.unit.map_or(scale, |unit| unit.1));
            match column {
                Some((kind, _)) if limits[*kind].is_none() => limits[*kind] = value,
                // Ignore a surplus figure, which is a note's number or a test condition beside the limits.
                None if run.len() > columns.len() => {}
                _ => return None,
            }
        }
        Some(limits)
    }
}

fn joined(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text.as_str()).collect::<Vec<_>>().join(" ")
}

pub fn read<'a>(lines: &'a [Line<'a>]) -> Vec<Row<'a>> {
    let (mut rows, mut heading) = (Vec::<Row<'a>>::new(), None::<Heading>);
    // `above` is the most recent line that had a label but no figures. `is_open` is true while the next such line may
    // be a continuation of the previous row's label.
    let (mut above, mut is_open) = (String::new(), false);
    let (mut table, mut idle_lines) = (0, 0);
    for line in lines {
        let all = tokens(line);
        if let Some(mut new) = Heading::read(&all) {
            // Overprinted text splits one heading over consecutive lines, so merge in the previous line's columns.
            if let Some(old) = heading
                .filter(|_| idle_lines == 0 && rows.last().is_none_or(|row| row.table < table))
            {
                let is_new =
                    |(kind, _): &(usize, Token)| new.sets[0].iter().all(|other| other.0 != *kind);
                let missing: Vec<_> =
                    old.sets.into_iter().take(1).flatten().filter(is_new).collect();
                new.sets[0].splice(..0, missing);
            }
            (heading, above, is_open, table, idle_lines) =
                (Some(new), String::new(), false, table + 1, 0);
            continue;
        }
        let Some(head) = &heading else { continue };
        let is_note = all.first().is_some_and(|first| {
            Words::new(&first.text).has("note") && head.is_left_of_figures(first, 0)
        });
        idle_lines += 1;
        if line.is_heading || is_note || idle_lines > MOST_LINES_BETWEEN_ROWS {
            heading = None;
            continue;
        }
        let (mut rest, count) = (&all[..], rows.len());
        for set in 0..head.sets.len() {
            let next_set = head.sets.get(set + 1).filter(|_| head.is_aligned());
            let end = next_set.map_or(rest.len(), |_| {
                rest.partition_point(|t| head.is_left_of_figures(t, set + 1))
            });
            let Some(run) = head.run(&rest[..end], set) else { break };
            let (label, run, after) = (&rest[..run.start], &rest[run.clone()], &rest[run.end..]);
            let beside =
                after.iter().take(2).find_map(|token| Some((token.cell, unit(&token.text)?)));
            let is_apart = |token: &&Token| {
                token.is_after_gap || token.text.starts_with(['(', '[']) || !head.is_aligned()
            };
            let before = label.iter().rev().filter(is_apart);
            let is_physical = |token: &&Token| {
                token.text.len() > 1 && !token.text.starts_with(['t', 'd', 'c', 'p', 'l'])
            };
            let own_unit = (run.iter().find_map(|token| token.unit))
                .or(beside.map(|(_, unit)| unit))
                .or_else(|| before.filter(is_physical).find_map(|token| unit(&token.text)))
                .or(head.unit);
            let shift = beside.zip(head.unit_cell).filter(|_| set == 0);
            let shift = shift.map_or(0, |((cell, _), head)| cell as isize - head as isize);
            let unread = head.unread([label.last(), after.first()], run, set);
            let (label, scale) = (joined(label), own_unit.map(|(_, scale)| scale));
            rows.push(Row {
                line,
                table,
                labels: [
                    label.clone(),
                    label.clone(),
                    format!("{} {label}", std::mem::take(&mut above)),
                ],
                limits: head.place(run, set, shift, scale.unwrap_or(1.0)),
                figures: run
                    .iter()
                    .filter_map(|token| Some(token.value?? * scale.unwrap_or(1.0)))
                    .collect(),
                unit: own_unit.map(|(unit, _)| unit),
                scale,
                has_typical_column: head.sets[set].iter().any(|(kind, _)| *kind == 1),
                unread,
            });
            rest = after;
        }
        if rows.len() > count {
            (is_open, idle_lines) = (true, 0);
            continue;
        }
        let label = joined(&all[..all.partition_point(|token| head.is_left_of_figures(token, 0))]);
        if label.is_empty() {
            continue;
        }
        if let Some(row) = rows.last_mut().filter(|_| std::mem::take(&mut is_open)) {
            row.labels[1..].iter_mut().for_each(|words| *words += &format!(" {label}"));
        }
        above = label;
    }
    // If a row whose unit is clocks or lines has no label, copy the label of an adjacent row. One merged label cell may
    // span rows that give the same period in lines, in hertz and in milliseconds.
    for at in 0..rows.len() {
        let row = &rows[at];
        let is_count = matches!(row.unit, Some(Unit::Lines | Unit::Clocks));
        let mut near = [at + 1, at.wrapping_sub(1)].into_iter().filter_map(|near| rows.get(near));
        let is_same = |other: &&Row<'_>| {
            other.table == row.table && other.unit != row.unit && !other.labels[0].is_empty()
        };
        if let Some(other) =
            near.find(is_same).filter(|_| is_count && row.labels[2].trim().is_empty())
        {
            rows[at].labels[2] = other.labels[0].clone();
        }
    }
    rows
}

impl Row<'_> {
    /// Returns the row's page and text, for messages. If the label wraps onto other lines, the whole label is appended.
    pub fn source(&self) -> String {
        let is_wrapped =
            self.labels[0].split(' ').count() < 3 && self.labels[2].trim() != self.labels[0];
        let label = is_wrapped.then(|| format!(" ({})", quote(&self.labels[2])));
        self.line.source() + &label.unwrap_or_default()
    }

    /// The row's limits, if it has any and they are in rising order.
    pub fn sound_limits(&self) -> Option<Limits> {
        let limits = self.limits?;
        let given: Vec<f64> = limits.into_iter().flatten().collect();
        (given.first().is_some_and(|least| *least >= 0.0) && given.is_sorted()).then_some(limits)
    }
}

/// The intersection of two sets of limits, with the typical value of `a`.
pub fn narrowest(a: Limits, b: Limits) -> Limits {
    let pick =
        |side: usize, pick: fn(f64, f64) -> f64| a[side].into_iter().chain(b[side]).reduce(pick);
    [pick(0, f64::max), a[1], pick(2, f64::min)]
}
