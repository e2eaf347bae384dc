//! Parsing the signal plug's pin table. A wrong pin can destroy a panel, so only a complete table is used.

use std::collections::BTreeMap;

use super::lines::{Line, quote};
use super::table::unit;
use super::words::{Words, plain};
use crate::Mapping;
use crate::import::description::{Interface, Plug, StatedLink};
use crate::import::pattern::regex;
use crate::panel::connector::LED_PIN_KEYS;

/// The most lines allowed between two rows of one table. The limit leaves room for a page footer and header.
const MOST_LINES_BETWEEN_ROWS: usize = 16;
const PIN_COUNTS: [u32; 11] = [14, 20, 25, 30, 31, 39, 40, 41, 45, 50, 51];
/// The part number prefixes of the common panel sockets.
const SOCKETS: [&str; 7] = ["20455-", "20474-", "20525-", "FI-X", "DF19", "DF-19", "DF14"];
const OPEN: &str = "open";
const BARE_LEDS: &str = "LED string";
const UNKNOWN: &str = "unknown";

/// Rules that identify a pin's purpose: (key in `[connector.pins]`, pattern for the pin's symbol, pattern for the
/// symbol and description together). The first rule with both patterns matching applies.
#[rustfmt::skip]
const PURPOSES: [(&str, &str, &str); 20] = [
    (OPEN, "nc$|n_c$|reserve|no_connect", ""),
    (BARE_LEDS, "", "anode|cathode|feedback"),
    ("vled_ground", "*gnd|*vss|ground", "led|vled|bl$|backlight|back_light !logic"),
    ("vled_ground", "vbl|vled", "ground|gnd|return"),
    ("ground", "*gnd|*vss|ground", ""),
    ("edid_clock", "*clk|*scl|clock", "*edid|ddc"),
    ("edid_data", "*dat|*sda", "*edid|ddc"),
    ("edid_supply", "v|dvdd|*vcc|*vdd|3_3|power", "*edid|ddc"),
    ("touch_reset", "*rst|reset", "touch|tp$"),
    ("touch_enable", "en$|enable", "touch|tp$"),
    ("touch_supply", "v|power|*vdd|*vcc", "touch|tp$"),
    (UNKNOWN, "", "touch|tp$|usb|*out$|test|bist"),
    ("tie_low", "dcr", ""),
    (UNKNOWN, "dbc|cabc|*color", ""),
    ("backlight_pwm", "*pwm|*dim|blim|adj|brt", "*pwm|dimming|brightness"),
    ("backlight_enable", "en$|*enable|on$|blon|blen|leden", "*led|bl$|blon|blen|backlight|back_light"),
    ("vled", "vled|vbl|led_v|ledv|bl_v|bl_p|led_p", "power|supply|*vcc|pwr|vled$|vbl$"),
    ("vled", "*vdd|*vcc|vin$", "led$|bl$|backlight|back_light !logic|lcd"),
    ("hpd", "*hpd", ""),
    ("vdd", "vdd$|vcc$|vccs$|vlcd$|vin$|dvdd$|lcdvcc$|lcdvdd$|lvdd$|avdd$ !en$", "!ground|gnd"),
];

#[derive(Clone)]
struct Pin {
    symbol: String,
    description: String,
    /// The pin's key in `[connector.pins]`, or one of `OPEN`, `BARE_LEDS` and `UNKNOWN`. A differential pair's key has
    /// `.p` or `.n` appended.
    purpose: String,
}

struct Table<'a> {
    pins: BTreeMap<u32, Pin>,
    line: &'a Line<'a>,
    /// The number of a pin that the table lists twice with different purposes, if any.
    repeated: Option<u32>,
}

/// The result of parsing the pin table: the plug, and other facts that the table gives.
#[derive(Default)]
pub struct Pins {
    pub plug: Option<Plug>,
    /// The voltage stated in the logic supply pin's description, and a citation of that description.
    pub vdd_volts: Option<(f64, String)>,
    /// The voltage range stated in the LED supply pin's description, and a citation of that description.
    pub vled_volts: Option<([f64; 2], String)>,
    pub has_table: bool,
    pub has_bare_leds: bool,
}

/// Returns a pin's differential pair and polarity, such as `d0.n` or `link2_clock.p`. `both` holds the words of
/// `symbol` and `description` together.
fn leg(symbol: &str, description: &str, both: &Words) -> Option<String> {
    let name = plain(symbol).replace([' ', '_', '{', '}', '$', '(', ')'], "");
    if !Words::new(&name)
        .has("*rx|*rin|*lane|ml|*aux|*clk|*ck|lv|*in0|*in1|*in2|*in3|*ind|*inc|d0|d1|d2|d3")
        || both.has("*edid|ddc|usb|touch|led|i2c|txout|nc$")
    {
        return None;
    }
    let marked = |text: &str, minus: &[char], plus: &[char]| {
        let has = |signs: &[char]| text.starts_with(signs[0]) || text.ends_with(signs);
        (has(minus) != has(plus)).then(|| has(plus))
    };
    let of_symbol = marked(&name, &['-', 'n', 'm'], &['+', 'p']);
    let words = Words::new(description);
    let [minus, plus] =
        ["negative|complement|minus", "positive|true|plus"].map(|sign| words.has(sign));
    let of_words = (minus != plus).then_some(plus);
    // Use a `+` or `-` at the start of the description only as a last resort. That sign is often
    // miscopied from the row above.
    let of_sign = || marked(description.get(..1)?, &['-'], &['+']);
    let is_plus = of_symbol.or(of_words).or_else(of_sign)?;
    if of_words == Some(!is_plus) {
        return None;
    }
    let digit = name.chars().rfind(char::is_ascii_digit);
    let is_even = both.has("even")
        || ["e", "rxe", "re"].iter().any(|start| name.starts_with(start))
            && !name.starts_with("edp");
    let link = if is_even { "link2_" } else { "" };
    let pair = match digit {
        _ if name.contains("aux") => "aux".to_owned(),
        _ if name.contains("clk") || name.contains("ck") || words.has("clock") => {
            format!("{link}clock")
        }
        Some(digit) if name.starts_with("ml") || name.contains("lane") => format!("lane{digit}"),
        digit => format!("{link}d{}", digit?),
    };
    Some(format!("{pair}.{}", if is_plus { 'p' } else { 'n' }))
}

/// Returns the voltages in a pin's description: each number that is followed by a V.
fn volts(description: &str) -> Vec<f64> {
    let text = plain(description).replace(" v", "v");
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    let pieces: Vec<&str> = text.split('v').collect();
    let before_v =
        pieces[..pieces.len() - 1].iter().map(|piece| piece.rsplit(|c| !is_digit(c)).next());
    before_v.flatten().filter_map(|digits| digits.parse().ok()).collect()
}

impl Pin {
    fn new(symbol: &str, description: &str) -> Self {
        let (own, both) = (Words::new(symbol), Words::new(&format!("{symbol} {description}")));
        let known = || {
            PURPOSES.iter().find(|(_, of_symbol, of_both)| own.has(of_symbol) && both.has(of_both))
        };
        let mut purpose = leg(symbol, description, &both)
            .unwrap_or_else(|| known().map_or(UNKNOWN, |known| known.0).to_owned());
        // Treat AVDD as the logic supply only if it is 3.3 V, as on some laptop panels. On a bare LCD cell, AVDD is an
        // analogue supply of about 10 V.
        let is_analogue = purpose == "vdd" && own.has("avdd") && volts(description) != [3.3];
        if is_analogue || purpose == "vled" && symbol.ends_with('-') {
            UNKNOWN.clone_into(&mut purpose);
        }
        Self { symbol: quote(symbol), description: description.to_owned(), purpose }
    }

    fn is_leg(&self) -> bool {
        self.purpose.contains('.')
    }
}

/// The pin numbers in a cell such as `7`, `18-21` or `2, 3`.
fn numbers(cell: &str) -> Option<Vec<u32>> {
    let number = |text: &str| text.trim().parse().ok().filter(|number| (1..100).contains(number));
    match cell.split_once(['-', '~']) {
        Some((first, last)) => Some((number(first)?..=number(last)?).collect()),
        None => cell.split(',').map(number).collect(),
    }
}

/// Parses the pins on one line. A line may hold two table rows, as tables are often printed in two halves side by side.
fn row(line: &Line<'_>) -> Vec<(u32, Pin)> {
    let text = line.with_tabs();
    let text = text.trim();
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return Vec::new();
    }
    // Cells are split at double spaces. If a line holds two rows side by side, the second row's pin number may have
    // only one space beside it. Widen such gaps to two spaces first.
    let left = text.split(' ').next().and_then(numbers);
    let text = regex!(r"( +)(\d\d)( +)([A-Z]\S+)").replace(text, |cells: &regex::Captures| {
        let (all, [before, number, after, symbol]) = cells.extract();
        let is_crowded = before.len().min(after.len()) == 1;
        let is_pin = left.is_some() && numbers(number) > left && unit(&plain(symbol)).is_none();
        if is_crowded && is_pin { format!("  {number}  {symbol}  ") } else { all.to_owned() }
    });
    let mut cells: Vec<&str> =
        text.split('\t').flat_map(|cell| cell.split("  ")).map(str::trim).collect();
    cells.retain(|cell| !cell.is_empty());
    if numbers(cells[0]).is_none() {
        let words = if cells.get(1).is_some_and(|next| numbers(next).is_none()) {
            2
        } else {
            3 + usize::from(text.split(' ').nth(2).and_then(numbers).is_some())
        };
        let first: Vec<&str> = cells[0].splitn(words, ' ').collect();
        cells.splice(..1, first);
    }
    let mut pins = Vec::new();
    for group in cells.chunk_by(|_, next| numbers(next).is_none()) {
        let (Some(numbers), Some(symbol)) = (numbers(group[0]), group.get(1)) else { break };
        // Stop if the cell after the pin number holds a numbered note, not the pin's symbol.
        // In that case the symbol is on another line.
        if regex!(r"\A\d\.[\d ]").is_match(symbol) && volts(symbol).is_empty() {
            break;
        }
        let pin = Pin::new(symbol, group.get(2).unwrap_or(&""));
        pins.extend(numbers.into_iter().map(|number| (number, pin.clone())));
    }
    pins
}

fn tables<'a>(lines: &'a [Line<'a>]) -> Vec<Table<'a>> {
    let mut tables = Vec::<Table<'a>>::new();
    let (mut idle_lines, mut is_after_heading) = (usize::MAX, false);
    for line in lines {
        idle_lines = idle_lines.saturating_add(1);
        is_after_heading |= line.is_heading;
        for (number, pin) in row(line) {
            let is_known = pin.purpose != UNKNOWN;
            // Numbered notes beside a table look like headings. So a heading does not end the table if the pin numbers
            // continue after the heading.
            let last = tables.last().and_then(|table| table.pins.keys().last());
            let goes_on =
                is_known && last.is_some_and(|last| (last + 1..=last + 2).contains(&number));
            let is_over = idle_lines > MOST_LINES_BETWEEN_ROWS
                || is_after_heading && !goes_on
                || number == 1 && tables.last().is_some_and(|table| table.pins.contains_key(&1));
            if is_over && (is_known || number == 1) {
                tables.pop_if(|table| !table.pins.values().any(Pin::is_leg));
                tables.push(Table { pins: BTreeMap::new(), line, repeated: None });
            } else if is_over {
                continue;
            }
            let Some(table) = tables.last_mut() else { continue };
            // Accept a pin of unknown purpose only if the table has the previous pin number. Otherwise a page number
            // could be read as a pin row.
            let is_next = number == 1 || table.pins.contains_key(&(number - 1));
            match table.pins.get(&number) {
                Some(old) if old.purpose != UNKNOWN => {
                    table.repeated = table
                        .repeated
                        .or((is_known && old.purpose != pin.purpose).then_some(number));
                }
                old if is_known || is_next && old.is_none() => {
                    table.pins.insert(number, pin);
                    (idle_lines, is_after_heading) = (0, false);
                }
                _ => {}
            }
        }
    }
    tables.retain(|table| table.pins.values().filter(|pin| pin.is_leg()).count() > 3);
    tables
}

impl Table<'_> {
    fn of(&self, purpose: &str) -> impl Iterator<Item = (&u32, &Pin)> {
        self.pins.iter().filter(move |(_, pin)| pin.purpose == purpose)
    }

    fn has(&self, purpose: &str) -> bool {
        self.of(purpose).next().is_some()
    }

    fn purposes(&self) -> BTreeMap<u32, String> {
        let is_open = |pin: &Pin| {
            [OPEN, UNKNOWN, BARE_LEDS].contains(&pin.purpose.as_str())
                || LED_PIN_KEYS.contains(&pin.purpose.as_str()) && self.has(BARE_LEDS)
                || pin.purpose.starts_with("touch") && !self.has("aux.p")
        };
        let wired = self.pins.iter().filter(|(_, pin)| !is_open(pin));
        wired.map(|(number, pin)| (*number, pin.purpose.clone())).collect()
    }

    /// Fails, with the reason, if the table is incomplete or inconsistent. `stated_counts` are the pin counts that the
    /// datasheet's text mentions.
    fn check(&self, stated_counts: &[u32]) -> Result<(), String> {
        let count = self.pins.keys().last().copied().unwrap_or(0);
        if let Some(number) = (1..count).find(|number| !self.pins.contains_key(number)) {
            return Err(format!("pin {number} is missing"));
        } else if let Some(number) = self.repeated {
            return Err(format!("pin {number} is listed for two things"));
        } else if !stated_counts.contains(&count)
            && (!PIN_COUNTS.contains(&count) || stated_counts.iter().any(|other| *other > count))
        {
            return Err(format!("it stops at pin {count}, which may not be the last"));
        } else if let Some((number, _)) = self.of(UNKNOWN).find(|(_, pin)| {
            Words::new(&pin.description)
                .has("differential|complement|negative|positive !usb|touch|power|voltage")
        }) {
            return Err(format!("it does not show which leg of which pair pin {number} is"));
        }
        let is_live = |(_, pin): &(&u32, &Pin)| {
            volts(&pin.description).iter().any(|volts| *volts > 0.0)
                && !Words::new(&pin.description).has("ground|gnd|return")
        };
        if let Some((number, _)) = self.of("ground").chain(self.of("vled_ground")).find(is_live) {
            return Err(format!("pin {number} is named as a ground and described as a supply"));
        }
        let purposes = self.purposes();
        let has = |key: &str| purposes.values().any(|purpose| purpose.starts_with(key));
        let mut needed = vec!["ground", "vdd"];
        for (if_it_has, keys) in [
            ("aux", "lane0 hpd"),
            ("lane", "aux lane0"),
            ("lane2", "lane1 lane3"),
            ("lane3", "lane2"),
            ("d", "clock d0 d1 d2"),
            ("clock", "d0"),
            ("link2", "clock link2_clock link2_d0 link2_d1 link2_d2"),
            ("link2_d3", "d3"),
            ("vled", "vled_ground backlight_pwm backlight_enable"),
            ("backlight", "vled"),
        ] {
            needed.extend(keys.split(' ').filter(|_| has(if_it_has)));
        }
        needed.extend((has("d3") && has("link2")).then_some("link2_d3"));
        needed.extend((has("vled") && !self.has("vled")).then_some("vled "));
        if let Some(key) = needed.into_iter().find(|key| !has(key)) {
            return Err(format!("no pin is read as `{}`", key.trim_end()));
        } else if has("aux") && has("clock") {
            return Err("it has both eDP and LVDS pairs".to_owned());
        }
        for (number, purpose) in
            purposes.iter().filter(|(_, key)| !Plug::LISTS.contains(&key.as_str()))
        {
            let lacks =
                |pair: &str| ["p", "n"].iter().any(|leg| !self.has(&format!("{pair}.{leg}")));
            if self.of(purpose).count() > 1 {
                return Err(format!("more than one pin is read as `{purpose}`"));
            } else if purpose.split_once('.').is_some_and(|(pair, _)| {
                lacks(pair) || pair.ends_with(['4', '5', '6', '7', '8', '9'])
            }) {
                return Err(format!("pin {number} is read as `{purpose}`, of no whole pair"));
            }
        }
        let mut supplies = self.of("vdd").flat_map(|(_, pin)| volts(&pin.description));
        match supplies.next() {
            Some(first) if supplies.any(|other| (other / first - 1.0).abs() > 0.25) => {
                Err("its supply pins have different voltages".to_owned())
            }
            _ => Ok(()),
        }
    }

    /// Overwrites `link` to match the differential pairs in the pin table, which is more reliable than
    /// the datasheet's summary.
    fn correct(&self, link: &mut StatedLink) {
        if self.has("aux.p") {
            let lanes = (0..4).filter(|lane| self.has(&format!("lane{lane}.p"))).count() as u32;
            // Use the stated lane count if it is lower, since a plug may have more lanes than the panel uses.
            let lanes = Some(link.lanes.map_or(lanes, |stated| stated.min(lanes)));
            *link = StatedLink {
                interface: Some(Interface::Edp),
                lanes,
                colour_bits: link.colour_bits,
                ..StatedLink::default()
            };
            return;
        }
        (link.interface, link.is_dual, link.lanes) =
            (Some(Interface::Lvds), Some(self.has("link2_clock.p")), None);
        link.mapping_doubt = None;
        if self.has("d3.p") {
            link.colour_bits = Some(8);
        } else {
            (link.colour_bits, link.mapping) = (Some(6), Some(Mapping::Jeida18));
        }
    }
}

/// Returns the pin counts that the text states, as in `40 pin`, `30pins` or the part number `I-PEX 20455-040E`.
fn stated_counts(lines: &[Line<'_>], socket: Option<&str>) -> Vec<u32> {
    let mut counts =
        Vec::from_iter(socket.and_then(|part| part.split_once("-0")?.1.get(..2)?.parse().ok()));
    for line in lines {
        let text = plain(line.text).replace(" pin", "pin").replace("-pin", "pin");
        let words = Words::new(&text);
        counts.extend(words.iter().filter_map(|word| {
            word.trim_end_matches('s').strip_suffix("pin")?.parse::<u32>().ok()
        }));
    }
    counts.retain(|count| PIN_COUNTS.contains(count));
    counts
}

pub fn read(lines: &[Line<'_>], link: &mut StatedLink, warnings: &mut Vec<String>) -> Pins {
    let tables = tables(lines);
    let Some(longest) = tables.iter().max_by_key(|table| table.pins.len()) else {
        return Pins::default();
    };
    let words = lines.iter().flat_map(|line| line.text.split([' ', '\t', '/', '(', ')', ',']));
    let socket = words.into_iter().find(|word| SOCKETS.iter().any(|start| word.starts_with(start)));
    let counts = stated_counts(lines, socket);
    let mut whole = tables.iter().filter(|table| table.check(&counts).is_ok());
    let table = match whole.next() {
        Some(first) if whole.all(|other| other.purposes() == first.purposes()) => Ok(first),
        Some(_) => Err("another table gives other pins".to_owned()),
        None => longest.check(&counts).map(|()| longest),
    };
    let (has_bare_leds, place) = (longest.has(BARE_LEDS), longest.line.place());
    if has_bare_leds {
        warnings.push("The plug brings out bare LED strings, which need a constant-current driver of your own. Its LED pins are left open.".to_owned());
    }
    let table = match table {
        Ok(table) => table,
        Err(cause) => {
            warnings.push(format!(
                "The pin table ({place}) is not used, as {cause}. Copy the pins into [connector]."
            ));
            return Pins { has_table: true, has_bare_leds, ..Pins::default() };
        }
    };
    table.correct(link);
    let purposes = table.purposes();
    let unused = table
        .pins
        .iter()
        .filter(|(number, pin)| pin.purpose != OPEN && !purposes.contains_key(number));
    let unused = unused.map(|(number, _)| *number).collect();
    for (number, pin) in table.of(UNKNOWN) {
        if Words::new(&pin.description).has("power|supply|voltage !test|aging") {
            warnings.push(format!(
                "Pin {number}, {}, may be a further supply. It is left open.",
                pin.symbol
            ));
        }
    }
    let figures = |key| {
        table
            .of(key)
            .map(|(_, pin)| (volts(&pin.description), pin))
            .find(|(volts, _)| !volts.is_empty())
    };
    let source = |pin: &Pin| format!("{}: {}", table.line.place(), quote(&pin.description));
    let vled_volts = figures("vled").and_then(|(volts, pin)| {
        let range: [f64; 2] = volts.try_into().ok()?;
        let is_range =
            range[0] < range[1] && range[1] < 60.0 && pin.description.contains(['-', '~']);
        is_range.then(|| (range, source(pin)))
    });
    let plug = Plug {
        part: socket.map(quote),
        count: table.pins.len() as u32,
        purposes,
        symbols: table.pins.iter().map(|(number, pin)| (*number, pin.symbol.clone())).collect(),
        unused,
        place: table.line.place(),
    };
    let vdd_volts = figures("vdd").filter(|(volts, _)| volts.len() == 1);
    let vdd_volts = vdd_volts.map(|(volts, pin)| (volts[0], source(pin)));
    Pins { plug: Some(plug), vdd_volts, vled_volts, has_table: true, has_bare_leds }
}

#[cfg(test)]
mod tests {
    use super::super::lines;
    use crate::import::assert_table;

    #[test]
    fn a_row_gives_each_of_its_pins_a_purpose() {
        let pins = |text: &str| {
            let pins = super::row(&lines::read(text)[0]);
            pins.iter().map(|(number, pin)| format!("{number} {} ", pin.purpose)).collect()
        };
        assert_table(
            pins,
            "1  RxIN0M  2  RxIN0P  3  -RxIN1  4  +RxIN1 => 1 d0.n 2 d0.p 3 d1.n 4 d1.p
            1  RxIN2  Positive  2  RxIN2  - data  3  RxIN2+  - data => 1 d2.p 2 d2.n 3 d2.p
            1  RxIN2  2  RxIN2+  Negative => 1 unknown 2 unknown
            1  RXE0-  2  RX0-  Even pixels  3  EDP_RX0- => 1 link2_d0.n 2 link2_d0.n 3 d0.n
            1  ML1+  2  Lane2_N  3  AUX_P => 1 lane1.p 2 lane2.n 3 aux.p
            1  RXCK+  2  RXC-  Clock  3  CLK+  EDID => 1 clock.p 2 clock.n 3 edid_clock
            1  AVDD  3.3 V  2  AVDD  10V  3  VDD  5V => 1 vdd 2 unknown 3 vdd
            1  VLED+  2  VLED-  3  GND- => 1 vled 2 unknown 3 ground
            2-4  GND => 2 ground 3 ground 4 ground
            2, 99  GND => 2 ground 99 ground
            100  GND =>
            1 GND 11 VDD => 1 ground 11 vdd
            11  GND  As pin 11 VSS => 11 ground
            1  VDD  Up to 20 MHz => 1 vdd
            1 GND plane  Ground => 1 ground
            1  3.3V_EDID => 1 edid_supply
            1  2.1 Sockets =>",
        );
    }
}
