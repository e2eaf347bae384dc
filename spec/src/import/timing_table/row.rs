//! Parsing one row of a timing table: identifying the parameter from the label, and picking out the typical value.

use crate::import::figures::Key::{self, ClockHz, H, LineRateHz, NominalRateHz, V};
use crate::import::figures::Part;
use crate::import::pattern::regex;

/// Lines longer than this are taken to be prose, and are ignored.
const LONGEST_ROW_BYTES: usize = 240;

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    H,
    V,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Count(Part),
    Frequency,
}

/// A timing parameter: (key, typical value, min and max if given).
type Figure = (Key, f64, Option<[f64; 2]>);

pub struct Row<'a> {
    label: &'a str,
    quantity: Quantity,
    /// The axis named by this row's label or symbol, if any.
    pub axis: Option<Axis>,
    /// The row's numbers, as text. `None` is a dash or an empty cell.
    cells: Vec<Option<&'a str>>,
    /// The number of dashes in the row. A dash marks a missing figure, whereas an empty cell may be
    /// part of a merged cell.
    dashes: usize,
    units: Vec<&'a str>,
}

/// Normalizes a line: lower case, no dot leaders or subscript markup, and a tab between cells.
pub fn plain(line: &str) -> String {
    if line.len() > LONGEST_ROW_BYTES {
        return String::new();
    }
    let line = without_asides(&without_working(&line.to_lowercase())).replace(['|', ';'], "\t");
    // In CSV, commas separate cells. In other text a comma may be a decimal mark, and must stay.
    let is_csv = !line.contains('\t') && regex!(r#"[a-z"],+"? ?[\d-]|,,"#).is_match(&line);
    let line = if is_csv { line.replace(',', "\t") } else { line };
    let line = regex!(r#"\\text|[${}"]|\bt ?_"#).replace_all(&line, |found: &regex::Captures| {
        if found[0].starts_with('t') { "t" } else { "" }
    });
    let line = regex!(r"\.{2,}|[_:=()\[\]*]|\bnote ?\d").replace_all(&line, " ");
    let line = regex!(r"(\d)ul?\b").replace_all(&line, "$1");
    regex!(r"(\d)([mk]?hz|px|[mun]s)\b").replace_all(&line, "$1 $2").into_owned()
}

/// Removes a calculation and keeps its result: `back porch: 136 - 40 - 24 = 72` becomes `back porch: 72`.
fn without_working(line: &str) -> String {
    let worked = line.split_once([':', '=']).and_then(|(label, rest)| {
        let (working, result) = rest.rsplit_once('=')?;
        let mut words = working.split_whitespace();
        let is_sum =
            working.contains(['+', '*', '/']) || working.contains(" - ") || working.contains(" x ");
        let is_figures = words.all(|word| {
            word.trim_matches(['(', ')'])
                .chars()
                .all(|c| c.is_ascii_hexdigit() || "xh.=-".contains(c))
        });
        let has_one_result = result.split_whitespace().next().is_some_and(|word| {
            word.starts_with(|c: char| c.is_ascii_digit()) && !result.contains(['+', '*'])
        });
        let is_time = result.split_whitespace().any(|word| ["us", "ms", "ns"].contains(&word));
        let is_list = working.contains([',', ';', ':']);
        ((is_sum || is_figures) && has_one_result && !is_time && !is_list)
            .then(|| format!("{label}: {result}"))
    });
    worked.unwrap_or_else(|| line.to_owned())
}

/// Removes a footnote marker, as in `80 MHz (1)`, and any bracketed formula that only explains the row's label.
fn without_asides(line: &str) -> String {
    let mut kept = String::new();
    for piece in line.split_inclusive(')') {
        let Some((before, aside)) = piece.strip_suffix(')').and_then(|rest| rest.rsplit_once('('))
        else {
            kept += piece;
            continue;
        };
        kept += before;
        let is_mark = aside.len() == 1
            && aside.starts_with(|c: char| c.is_ascii_digit())
            && line.split_whitespace().any(is_number);
        let is_sum = aside.contains(['+', '-', ','])
            && quantity(aside).is_some()
            && match quantity(kept.trim_end()) {
                // Keep a back porch's formula if it has a `+`, which shows that the figure includes the sync pulse.
                Some(Quantity::Count(Part::BackPorch)) => !aside.contains('+'),
                Some(_) => true,
                None => false,
            };
        match (is_mark, is_sum, axes_named(&kept), axes_named(aside)) {
            (_, true, [false, false], [true, false]) => kept += " h ",
            (_, true, [false, false], [false, true]) => kept += " v ",
            (false, false, ..) => kept += &piece[before.len()..],
            _ => {}
        }
    }
    kept
}

/// Returns whether `words` name each axis, as `[horizontal, vertical]`.
pub fn axes_named(words: &str) -> [bool; 2] {
    [
        regex!(r"\bhor(?:iz\w*|z)?\b|\bh\b|\bh-?(?:sync|act|res\b|sa\b|total|blank|front|back|period|disp)|\bt?h(?:[abdpstw]|[fb]p|[sp]w|spw)\b|\bth\b|\bhsd\b").is_match(words),
        regex!(r"\bver(?:t\w*)\b|\bv\b|\bv-?(?:sync|act|res\b|sa\b|total|blank|front|back|period|disp)|\bt?v(?:[abdpstw]|[fb]p|[sp]w|spw)\b|\btv\b|\bvsd\b").is_match(words),
    ]
}

pub fn quantity(label: &str) -> Option<Quantity> {
    let has = |pattern: &regex::Regex| pattern.is_match(label);
    let part = if has(regex!(
        r"polarity|checking|image|size|pitch|setup|hold|duty|jitter|skew|spread|modulation|pwm|lamp|led|ccfl|ssc|range|max|min\b|lsb|msb|bits"
    )) {
        return None;
    } else if has(regex!(r"freq|rate|refresh|\b(?:pixel|dot) ?clock|\b[dp]clk\z|\bclock\z")) {
        return Some(Quantity::Frequency);
    } else if has(regex!(r"front|sync\.? offset|\bt?[hv]fp\b")) {
        Part::FrontPorch
    } else if has(regex!(r"back ?-?porch|\bt?[hv]bp\b")) {
        if has(regex!(r"\+|includ")) { Part::SyncAndBackPorch } else { Part::BackPorch }
    } else if has(regex!(r"blank")) {
        Part::Blanking
    } else if has(regex!(r"border")) {
        Part::Border
    } else if has(regex!(r"sync start")) {
        Part::SyncStart
    } else if has(regex!(r"sync end")) {
        Part::SyncEnd
    } else if has(regex!(r"pulse|sync\.? ?(?:width|len)|\bt?[hv](?:sw|pw|spw)\b|\btw[hv]\b")) {
        Part::Sync
    } else if has(regex!(r"(?:term|period|display)\s+total\b")) {
        // Read a label such as `Display Total` as a total. Its first word comes from a merged cell that spans several rows.
        Part::Total
    } else if has(regex!(
        r"active|visible|display|valid|addr|resolution|\b[hv](?:act|res)\b|\btw?[hv][ad]\b"
    )) {
        Part::Active
    } else if has(regex!(r"total|period|whole|cycle|one (?:horizontal )?line")) {
        Part::Total
    } else if has(regex!(r"sync\z|sync time|\At?[hv]sa?\z")) {
        Part::Sync
    } else if has(regex!(r"\b(?:clock|[dp]?clk)\b")) {
        return Some(Quantity::Frequency);
    } else {
        return None;
    };
    Some(Quantity::Count(part))
}

fn is_number(word: &str) -> bool {
    regex!(r"\A[0-9]+(?:[.,][0-9]+)*\z").is_match(word)
}

fn is_unit(word: &str) -> bool {
    regex!(r"\A(?:[mk]?hz|[mun\u{b5}\u{3bc}]?s|usec|mm|%|px|pixels?|dots?|t?lines?|t?clocks?|[td]?clks?|dclk|tc|t?hp?)\z").is_match(word)
}

impl<'a> Row<'a> {
    /// Parses a line that [`plain`] has normalized. `None` if the line is not a timing row.
    pub fn read(line: &'a str) -> Option<Self> {
        // The label starts at the first letter, which skips any row number. It ends at the first number that stands
        // alone, so the 1 in a symbol such as 1/Tc is not read as a figure.
        let start = regex!(r"[a-z]").find(line)?.start();
        let first = regex!(r"\s[0-9]+(?:[.,][0-9]+)*(?:\s|\z)").find_at(line, start)?.start();
        let label = line[start..first].trim_end_matches(|c: char| c.is_whitespace() || c == '-');
        let quantity = quantity(label)?;

        let (mut cells, mut units) = (Vec::new(), Vec::new());
        let words =
            line[start + label.len()..].split('\t').enumerate().flat_map(|(index, cell)| {
                let is_empty = index > 0 && cell.trim().is_empty() && cell.len() < 2;
                cell.split_whitespace().chain(is_empty.then_some("-"))
            });
        for word in words {
            if is_number(word) {
                cells.push(Some(word));
            } else if is_unit(word) {
                units.push(word);
            } else if !units.is_empty() || word == "x" {
                // Discard the row's numbers at an `x`, since `1366 x 768` is a resolution. Stop at any other word after
                // the unit, since it starts a remark.
                cells.truncate(if word == "x" { 0 } else { cells.len() });
                if word != "-" {
                    break;
                }
            } else if regex!(r"\A(?:-+|tbd|n/?a|[a-z\u{131}]|\d+\+\w+)\z").is_match(word) {
                cells.push(None);
            } else {
                break;
            }
        }
        let dashes = line[start + label.len()..]
            .split_whitespace()
            .filter(|word| word.starts_with('-'))
            .count();
        let axis = match axes_named(label) {
            [true, false] => Some(Axis::H),
            [false, true] => Some(Axis::V),
            _ => None,
        };
        // The unit may stand in the label, as in "Pixel clock (MHz)".
        units.extend(
            label
                .split_whitespace()
                .filter(|word| word.ends_with("hz") || ["us", "ms", "ns", "mm"].contains(word)),
        );
        cells.iter().any(Option::is_some).then_some(Self {
            label,
            quantity,
            axis,
            cells,
            dashes,
            units,
        })
    }

    /// The part of a line or frame that the row counts. `None` for a frequency or a time.
    pub fn part(&self) -> Option<Part> {
        let is_count = !self
            .units
            .first()
            .is_some_and(|unit| regex!(r"\A(?:.?hz|.?s|usec|mm|%)\z").is_match(unit));
        match self.quantity {
            Quantity::Count(part) if is_count => Some(part),
            _ => None,
        }
    }

    /// Returns the row's figures. `axis` is the axis most recently named in the table. If the table has a column for
    /// each axis, `first_column` is the axis of the first column.
    pub fn figures(
        &self,
        axis: Option<Axis>,
        first_column: Option<Axis>,
    ) -> Result<Vec<Figure>, String> {
        let numbers: Vec<&str> = self.cells.iter().copied().flatten().collect();
        let unit = self.units.first().copied().unwrap_or_default();
        if self.quantity == Quantity::Frequency {
            return self.frequencies(&numbers, unit);
        }
        let Some(part) = self.part() else { return Ok(Vec::new()) };
        let counts_lines = unit.contains("line") || ["h", "th", "thp"].contains(&unit);
        let first_column = match self.units[..] {
            [first, second, ..] if first.contains("line") != second.contains("line") => {
                Some(if counts_lines { Axis::V } else { Axis::H })
            }
            _ => first_column,
        };
        if let ([first, second], None, Some(first_column)) = (&numbers[..], self.axis, first_column)
        {
            let [across, down] =
                if first_column == Axis::H { [first, second] } else { [second, first] };
            return Ok(vec![(H(part), count(across), None), (V(part), count(down), None)]);
        }
        let by_unit = (!unit.is_empty()).then_some(if counts_lines { Axis::V } else { Axis::H });
        let key = match self.axis.or(by_unit).or(axis) {
            Some(Axis::H) => H(part),
            Some(Axis::V) => V(part),
            None => return Ok(Vec::new()),
        };
        // Some tables follow each count with its duration. If the second number has a decimal point, ignore it.
        let is_timed = numbers.len() == 2 && numbers[1].contains('.');
        let cells = if is_timed { &[Some(numbers[0])][..] } else { &self.cells };
        Ok(Vec::from_iter(self.typical(cells, key, count)?))
    }

    fn frequencies(&self, numbers: &[&str], unit: &str) -> Result<Vec<Figure>, String> {
        if let ([line, frame], ["khz", "hz", ..]) = (numbers, &self.units[..]) {
            return Ok(vec![
                (LineRateHz, 1e3 * decimal(line), None),
                (NominalRateHz, decimal(frame), None),
            ]);
        }
        let is_clock = regex!(r"clock|clk|pixel|dot").is_match(self.label) && self.axis.is_none();
        let is_frame = self.axis == Some(Axis::V) || regex!(r"frame|refresh").is_match(self.label);
        let (key, read): (Key, fn(&str) -> f64) = match unit {
            "mhz" => (ClockHz, |mhz| 1e6 * decimal(mhz)),
            "khz" if is_clock => (ClockHz, |khz| 1e3 * count(khz)),
            "hz" if is_clock => (ClockHz, count),
            // With no unit, infer it from the magnitude. Pixel clocks in MHz, kHz and Hz fall in separate ranges.
            "" if is_clock => (ClockHz, |text| {
                let clock = decimal(text);
                match clock {
                    ..1e3 => 1e6 * clock,
                    ..1e6 => 1e3 * clock,
                    _ => clock,
                }
            }),
            "hz" | "" if is_frame => (NominalRateHz, decimal),
            _ => return Ok(Vec::new()),
        };
        match self.typical(&self.cells, key, read) {
            Err(_) if key == NominalRateHz => Ok(Vec::new()),
            figure => figure.map(Vec::from_iter),
        }
    }

    /// Reads `cells` as min, typ and max. `None` if there is no typical value.
    fn typical(
        &self,
        cells: &[Option<&str>],
        key: Key,
        read: fn(&str) -> f64,
    ) -> Result<Option<Figure>, String> {
        let values: Vec<Option<f64>> = cells.iter().map(|cell| cell.map(read)).collect();
        let (Some(first), Some(last)) =
            (values.iter().position(Option::is_some), values.iter().rposition(Option::is_some))
        else {
            return Ok(None);
        };
        let (before, after) = (first, values.len() - 1 - last);
        let is_size = matches!(key, H(Part::Active) | V(Part::Active));
        let figure = match values[first..=last] {
            // A lone figure in the first or last of three columns is a min or a max, so there is no typical value.
            [Some(_)] if !is_size && self.dashes == 2 && values.len() == 3 && before != 1 => None,
            [Some(typical)] => Some((typical, None)),
            [Some(a), Some(b), Some(c)] if is_size && a < b && b < c => {
                return Err(format!(
                    "the timing table's row `{:.40}` has three sizes, so its columns may be three modes; leave only your panel's",
                    self.label.replace('\t', " ")
                ));
            }
            [Some(min), Some(typical), Some(max)] if min <= typical && typical <= max => {
                Some((typical, Some([min, max])))
            }
            [Some(_), None, Some(_)] => None,
            [Some(a), Some(b)] if a == b => Some((a, None)),
            [Some(min), Some(typical)] if min < typical && after > 0 && before == 0 => {
                Some((typical, None))
            }
            [Some(typical), Some(max)] if typical < max && before > 0 && after == 0 => {
                Some((typical, None))
            }
            _ => {
                return Err(format!(
                    "the timing table's row `{:.40}` does not show which figure is the typical one; leave only that figure, or give min, typ and max with `-` for any that is missing",
                    self.label.replace('\t', " ")
                ));
            }
        };
        Ok(figure.map(|(typical, limits)| (key, typical, limits)))
    }
}

/// Parses a number in which a comma is a decimal mark.
fn decimal(text: &str) -> f64 {
    text.replace(',', ".").parse().unwrap_or(f64::NAN)
}

/// Parses a number in which commas separate thousands.
fn count(text: &str) -> f64 {
    if regex!(r"\A[0-9]{1,3}(?:,[0-9]{3})+\z").is_match(text) {
        decimal(&text.replace(',', ""))
    } else {
        decimal(text)
    }
}
