//! Each part of a datasheet, in texts of a few lines.

use super::lines::{self, Topic};
use super::{pins, power, ratings, summary, table};
use crate::import::assert_table;
use crate::import::description::{Interface, Stated, StatedLink};
use crate::units::round;

fn span(limits: table::Limits) -> String {
    limits.map(|limit| limit.map_or(String::new(), |limit| round(limit).to_string())).join("..")
}

/// Each row's limits, or `?` if its figures have no column, and any garbled figure.
fn rows(text: &str) -> String {
    let row = |row: &table::Row<'_>| {
        row.limits.map_or("?".into(), span) + " " + row.unread.as_deref().unwrap_or_default()
    };
    table::read(&lines::read(text)).iter().map(row).collect::<String>().trim().to_owned()
}

fn link_words(link: &StatedLink) -> String {
    let words = [
        link.interface
            .map(|kind| if kind == Interface::Edp { "eDP" } else { "other" }.to_owned())
            .filter(|_| !link.may_be_lvds()),
        (link.interface == Some(Interface::Lvds)).then(|| "LVDS".to_owned()),
        link.lanes.map(|lanes| format!("lanes={lanes}")),
        link.is_dual.map(|is_dual| format!("dual={is_dual}")),
        link.colour_bits.map(|bits| format!("bits={bits}")),
        link.mapping.map(|mapping| mapping.to_string()),
        link.mapping_doubt.as_ref().map(|_| "doubted".to_owned()),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_heading_is_told_from_a_note_or_a_row_and_sets_the_topic() {
    let last_line = |text: &str| {
        let Some(line) = lines::read(text).pop() else { return "skipped".to_owned() };
        let topic = match line.topic {
            Topic::AbsoluteRatings => "absolute",
            Topic::PowerSequence => "power",
            Topic::Timing => "timing",
            Topic::Backlight => "backlight",
            Topic::Other => "",
        };
        format!("{} {topic}", if line.is_heading { "heading" } else { "text" })
    };
    assert_table(
        last_line,
        "3-7. Power Sequence => heading power
        0.9 Supply => text
        2. A lamp => text
        2. Pins => text
        2. Plugs => heading
        1. Keep the panel dry. => heading
        1. Keep the panel very dry. => text
        1. Keep the panel very dry => heading
        1. Clock 60 => text
        power sequence => text
        Mounting Holes => text
        Power\tSequence => text
        Power Sequence of the Panel => heading power
        Power Sequence of the LCD Panel => text
        12  Power Sequence => heading power
        12   Power Sequence => text
        5. Timing¶5.1 Table => heading timing
        5. Timing¶51. Table => heading
        5. Timing¶5.1 Backlight => heading backlight
        2. Absolute ratings¶2.1 Backlight => heading absolute
        2. Absolute ratings¶2.1 Operating conditions => heading
        5.0 Timing¶Optical Characteristics => text timing
        Input Timing¶Optical Characteristics => heading",
    );
    let titled = |bytes| last_line(&format!("1. {}", "x".repeat(bytes)));
    assert_eq!([80, 81, 397, 398].map(titled), ["heading ", "text ", "text ", "skipped"]);
    assert_table(
        |text| lines::read(text).pop().unwrap().source(),
        "a   *b* => the text: a b
        2. Plugs¶a => section \"Plugs\": a",
    );
    assert_table(
        |text| lines::read(text)[0].with_tabs(),
        "a|b|c => a|b|c
        a|b|c|d => a\tb\tc\td
        a; b;  c;d => a\t b\t  c\td
        a,b,c,d => a\tb\tc\td
        a, b, c, d => a, b, c, d
        a,b  b,c,d => a,b  b,c,d",
    );
}

#[test]
fn a_rows_figures_are_told_from_its_marks_and_scaled_by_its_unit() {
    assert_table(
        |row| rows(&format!("Item Min Typ Max Unit\n{row}")),
        "Load 1,5 1,180 10k => 1.5..1180..10000
        Load 1 2 3 kHz => 1000..2000..3000
        Load 1 2 3 \u{3392} => 1000000..2000000..3000000
        Load 1 2 3 mW => 0.001..0.002..0.003
        Load 1 2 3 us => 0.001..0.002..0.003
        Load 1 2 3 ns => 0.000001..0.000002..0.000003
        Load mV 1 2 3 => 0.001..0.002..0.003
        Load 1mA 2mA 3A 4 => 1..2..3000
        Load 1V 2V - => 1..2..
        Load TBD 2 n/a V => ..2..
        Load TV-TVD 2 1080+A => ..2..
        Load a 2 b =>
        Load 1 (4) 2 3 => 1..2..3
        Load (1) (2) (3) => 1..2..3
        Load 1 (20) 30 => 1..20..30
        Load 1 *4 2 (Note4) 3 => 1..2..3
        Load note 4 1 2 3 => 1..2..3
        Load 1 2 4th => ? 4th
        Load 1 2 1e15 => ? 1e15
        Load 1 2 3 6B => 1..2..3
        1 2 3 things => 1..2..3
        Load 1 2 things => ?
        Load 5 V or so => ?
        Load 5 => ?
        Load 5 times =>
        Load 1 2 3 or 4 5 6 => 1..2..3",
    );
}

#[test]
fn a_tables_heading_gives_each_figure_its_column() {
    assert_table(
        rows,
        "Item Min¶Load 1 =>
        Item Min(s)¶Load 1 => 1000....
        Min Unit Max¶Load 1 2 => 1....2
        Min and then Max¶Load 1 2 =>
        Min Max 5¶Load 1 2 =>
        Min (s) Max (s)¶Load 1 2 => 1000....2000
        Item Min Max Note¶Load 1 2 3 => 1....2
        Item Min Max Unit¶Load 1 2 3 => ?
        Item Min Typ¶Typ Max Unit¶Load 1 2 3 => 1..2..3
        Item Min Typ¶words¶Typ Max Unit¶Load 1 2 => ..1..2
        Item Min Typ¶Load 1 2¶Item Typ Max¶Load 3 4 => 1..2.. ..3..4
        Item Min Max¶2. Plugs¶Load 1 2 =>
        5. Timing¶Item Min Typ Max¶Load A 2 B => ..2..
        Item\tName\tMin\tTyp\tMax\tUnit¶Load\t\t2\t3\tV => ..2..3
        Item\tMin\tTyp\tMax¶Load\t2 => 2....
        Item\tName\tMin\tTyp\tMax¶Load\t2 =>
        Item\tMin\tTyp\tMax¶Load\t6B\t2\t3 => ..2..3 6b
        Item\tMin\tTyp\tMax¶6B\t\t2\t3 => ..2..3
        Item\tMin\tMax¶Note\tnone¶Load\t1\t2 =>
        Item\tMin\tMax¶\tNote¶Load\t1\t2 => 1....2
        Item    Min   Max       Item    Min   Max¶T1      1     2         T2      3     4 => 1....2 3....4
        Item    Min   Max             Min   Max¶T1            2               3     4 => ....2 3....4
        Item    Min   Max         Note¶T1      1     2           3 => 1....2
        Item    Min       Max¶T1      1  2 => 1....2
        Item    Min       Typ       Max¶T1      1  2 => ?",
    );
    // The columns start at 20, 30 and 40.
    let heading = format!("{:20}Min       Typ       Max", "Item");
    let placed = |at: usize| rows(&format!("{heading}\n{:at$}123", "Load"));
    assert_eq!(
        [10, 11, 12, 24, 26, 48, 49].map(placed),
        ["", "?", "123....", "123....", "..123..", "....123", "?"]
    );
    let garbled =
        |at: usize| rows(&format!("{heading}\n{:30}123{}4OO", "Load", " ".repeat(at - 33)));
    assert_eq!([45, 46].map(garbled), ["..123.. 4oo", "..123.."]);
    let after = |count| rows(&format!("Item Min Max\n{}Load 1 2", "words\n".repeat(count)));
    assert_eq!([19, 20].map(after), ["1....2", ""]);
}

/// The limits that a power sequence's `text` gives to the wait `key`.
fn wait(text: &str, key: &str, is_edp: bool) -> String {
    let text = format!("6. Power sequence\n{text}");
    let lines = lines::read(&text);
    let stated = power::read(&lines, &table::read(&lines), is_edp, &mut Vec::new());
    stated.iter().filter(|row| row.key.ends_with(key)).map(|row| span(row.limits)).collect()
}

#[test]
fn a_wait_with_no_name_is_known_by_its_limits() {
    let of_limits = |case: &str| {
        let (key, waits) = case.split_once(": ").unwrap();
        let rows = (1..).zip(waits.split(", ")).map(|(n, limits)| format!("\nT{n} {limits} ms"));
        let text = format!("Symbol Min Max Unit{}", String::from_iter(rows));
        wait(&text, key.trim_start_matches("eDP "), key.starts_with("eDP"))
    };
    assert_table(
        of_limits,
        "vdd_rise: 0.5 10, 0 11 => 0.5....10
        vdd_rise: 0.5 11 =>
        vdd_to_video: 0.5 10, 0 40 => 0....40
        vdd_to_video: 2 8, 4 13 => 4....13
        vdd_to_video: 2 8, 4.5 13 =>
        vdd_to_video: 0 13 => 0....13
        vdd_to_video: 1 13 =>
        vdd_to_video: 60 50, -1 30, 0 40 => 0....40
        eDP vdd_to_video: 5 45 => 5....
        eDP vdd_to_video: 0 45 =>
        video_to_backlight: 100 -, 300 400 => 200....
        off_time: 0 10, 0 50, 100 -, 100 -, 0 50, 0 10 => 100....
        off_time: 0 10, 0 50, 99 -, 99 -, 0 50, 0 10 => 500....
        off_time: 0 10, 0 50, 100 -, 100 -, 0 50 => 500....
        vled_to_pwm: 50 -, 51 - => 50....
        vled_to_pwm: 0 10 =>
        vled_to_pwm: 5 23 => 10....23
        vled_to_pwm: 5 22 => 10....
        eDP vled_to_pwm: 5 45 => 10....",
    );
}

#[test]
fn a_named_wait_is_taken_only_with_the_limit_that_matters() {
    assert_table(
        |case| {
            case.split_once(": ")
                .map(|(key, rows)| wait(&format!("Item Min Max Unit\n{rows}"), key, true))
                .unwrap()
        },
        "vled_fall: Backlight fall time 1 8 ms =>
        vdd_rise: VDD rise time 1 - ms =>
        vdd_rise: VDD rise time 1 8 V =>
        vdd_rise: VDD rise time 1 8 ms¶VDD rise time 2 9 ms => 2....8
        vdd_rise: VDD rise time 1 2 ms¶VDD rise time 3 9 ms =>
        vdd_rise: VDD rise time 1 8 ms¶T2 2 5 ms => 1....8
        vdd_rise: Delay 1 8 ms =>
        vdd_to_hpd: HPD delay 0 5000 ms => 0....5000
        vdd_to_hpd: HPD delay 0 5001 ms =>
        off_time: Power off time - 900 ms =>
        off_time: T1 1 - s¶T2 2 - => 2000....
        link_idle: Link idle - 5 ms => ....5
        vled_to_pwm: From VLED to PWM 7 - ms => 7....
        pwm_stop_to_vled: From PWM to VLED 7 - ms => 7....",
    );
    // Unless it is named, a wait of up to 20 ms is too long for a ramp.
    assert_table(
        |text| wait(text, "vdd_rise", false),
        "20 > T1 > 1¶T1: VDD rise => 1....20
        1 d Ta d 20¶Ta\tVDD rise => 1....20
        500 us <= T1 <= 0.02 s¶T1 : VDD rise => 0.5....20
        1 V < T1 < 20¶T1: VDD rise => ....20
        T1 < 20¶T1 VDD rise =>
        T1 < 8¶T2: VDD rise =>
        T1 < 8¶T2 VDD rise => ....8
        Tg < 8 =>",
    );
}

#[test]
fn a_rating_is_taken_only_within_what_a_panel_could_have() {
    let rated = |rows: &str| {
        let text = format!("Item Min Typ Max Unit\n{rows}");
        let lines = lines::read(&text);
        let row = |row: &Stated| {
            let inferred = if row.inferred.is_some() { " inferred" } else { "" };
            let capped = if row.source.contains("capped") { " capped" } else { "" };
            format!("{} {}{inferred}{capped} ", span(row.limits), row.unit)
        };
        ratings::read(&lines, &table::read(&lines), None, &mut Vec::new()).iter().map(row).collect()
    };
    assert_table(
        rated,
        "VDD 4 5 6 V => 4..5..6 V
        VDD 3.9 5 6 V =>
        VDD 4 5 6.1 V =>
        VDD - 1.5 - V => ..1.5.. V
        VDD - 14.1 - V =>
        VDD 3 3.3 3.6 V¶VCC 4.5 5 5.5 V =>
        VDD - 3.3 - V¶VCC 3 3.3 3.6 V => 3..3.3..3.6 V
        Analog supply 9 10 11 V =>
        Touch supply 4 5 7 V => 4..5..7 V
        4. Backlight¶Item Min Typ Max¶Supply 11 12 13 V =>
        IDD - 2 - mA =>
        IDD - 2.1 - mA => ..2.1.. mA
        LED supply 2 12 60 V => 2..12..60 V
        LED supply 2 12 61 V =>
        words¶Item Min Max¶LED supply 2 20 V =>
        words¶Item Min Max¶PWM frequency 1 2 kHz => 1000....2000 Hz
        PWM high 2 - 5 V¶LED on 2.5 - 6 V => 2.5....5 V
        Lamp voltage - 99 - V =>
        Lamp start - 1200 1500 V => 1500.... V inferred
        Lamp start 1200 - - V¶Lamp start 1500 - - V => 1500.... V
        Common mode 1 1.2 2.5 V => 1..1.2..2.5 V
        Common mode 1 1.2 2.6 V =>
        Common mode - 1.2 - V =>
        HPD 2 - 3 V =>
        PWM duty 1 - 101 % =>
        PWM duty 1 - 100 %¶The duty is 5% to 50% at a high frequency => 5....100 % inferred
        PWM duty 5 - 100 %¶The duty is 5% to 50% at a high frequency => 5....100 %
        VDD 3 3.3 3.6 V¶The duty is 5% to 50% at a high frequency => 3..3.3..3.6 V
        VDD 3 3.3 3.6 V¶Item Min Max¶VDD 0 3.6 V => 3..3.3..3.6 V
        VDD 3 3.3 3.6 V¶Item Min Max¶VDD 0 3.3 V => 3..3.3..3.3 V capped
        VDD 3 3.3 3.6 V¶Item Min Max¶VDD 0 3.2 V => 3..3.3..3.6 V",
    );
}

#[test]
fn a_summary_gives_a_model_a_size_and_a_link_only_where_it_is_clear() {
    let read = |text: &str| summary::read(&lines::read(text));
    assert_table(
        |text| read(text).model,
        "A123BC, A123BC and B123CD => A123BC
        ABCDE123FG-1.2 => ABCDE123FG-1.2
        ABCDEF123GH 123AB A12BC A1234BC A123B A123-B =>
        Model name: ABC =>
        Model name: none =>
        Model name: ABCD V12 => ABCD V12
        Model name: ABCD V123 => ABCD
        The model no. ABCD X1 => ABCD",
    );
    assert_table(
        |text| {
            read(text).size_px.map_or(String::new(), |[width, height]| format!("{width}x{height}"))
        },
        "Resolution 100 x 1,080 => 100x1080
        Resolution 99 x 600 =>
        Pixel pitch 200 x 200 =>
        The resolution of this panel is 800 x 600 => 800x600
        The resolution of this LCD panel is 800 x 600 =>
        Resolution 800 x 600¶Resolution 800 x 600 => 800x600
        Resolution 800 x 600¶Resolution 800 x 480 =>",
    );
    assert_table(
        |text| link_words(&read(text).link),
        "eDP 1.2 lanes => eDP
        eDP rev 1 2 lanes => eDP lanes=2
        eDP x 2 lanes => eDP lanes=2
        eDP 2 lanes => eDP lanes=2
        1 2 lanes of eDP => eDP lanes=2
        eDP lanes: 4 => eDP lanes=4
        eDP lane 1 => eDP
        eDP pins: 4 => eDP
        LVDS, 4 channels => LVDS
        MIPI, 2 channels => other
        LVDS, JEIDA => LVDS jeida-24 doubted
        LVDS, 6 bit, JEIDA => LVDS bits=6
        Link: LVDS¶It is not eDP => LVDS
        Link clock: LVDS¶It is not eDP =>
        Interface voltage: LVDS¶It is not eDP => LVDS
        Interface of this panel: LVDS¶It is not eDP => LVDS
        Interface of this module: LVDS¶It is not eDP =>",
    );
}

/// What is read from a table of `pins`, which are `symbol` or `symbol=description`. `PAIRS` are those of one link.
fn plug(preface: &str, pins: &str) -> (pins::Pins, String) {
    let pins = pins.replace("PAIRS", "RX0-,RX0+,RX1-,RX1+,RX2-,RX2+,CLK-,CLK+");
    let rows =
        (1..).zip(pins.split(',')).map(|(n, pin)| format!("\n{n}  {}", pin.replace('=', "  ")));
    let text = preface.to_owned() + &String::from_iter(rows);
    let (mut link, mut warnings) = (StatedLink::default(), Vec::new());
    let pins = pins::read(&lines::read(&text), &mut link, &mut warnings);
    let cause = warnings
        .first()
        .map(|text| text.rsplit(", as ").next().unwrap().split(". ").next().unwrap());
    (pins, cause.map_or(link_words(&link), str::to_owned))
}

#[test]
fn a_pin_table_must_have_every_pin_that_its_other_pins_need() {
    assert_table(
        |case| case.split_once(": ").map(|(preface, pins)| plug(preface, pins).1).unwrap(),
        "Plug: PAIRS,VDD,GND,NC,NC,NC,NC => LVDS dual=false bits=6 jeida-18
        Plug: PAIRS,VDD,GND,NC,NC,NC,NC,NC => it stops at pin 15, which may not be the last
        A 20-pin plug: PAIRS,VDD,GND,NC,NC,NC,NC => it stops at pin 14, which may not be the last
        I-PEX 20455-020E: PAIRS,VDD,GND,NC,NC,NC,NC => it stops at pin 14, which may not be the last
        Of 14 pins or 20 pins: PAIRS,VDD,GND,RX3-,RX3+,NC,NC => LVDS dual=false bits=8
        Plug: PAIRS,VDD,GND,RX4-,RX4+,NC,NC => pin 11 is read as `d4.n`, of no whole pair
        Plug: PAIRS,VDD,GND,RX0-,NC,NC,NC => more than one pin is read as `d0.n`
        Plug: PAIRS,VDD,NC,NC,NC,NC,NC => no pin is read as `ground`
        Plug: PAIRS,VDD=4V,VDD=5V,GND=0V,GND=Return of 5V,RX3-,RX3+ => LVDS dual=false bits=8
        Plug: PAIRS,VDD=4V,VDD=5.1V,GND,NC,NC,NC => its supply pins have different voltages
        Plug: PAIRS,VDD,GND,VGH=Gate supply,NC,NC,NC => Pin 11, VGH, may be a further supply
        Plug: PAIRS,VDD,GND,LED_GND,PWM,LED_EN,NC => no pin is read as `vled`
        Plug: PAIRS,VDD,GND,NC,NC,RXE0-,RXE0+,RXE1-,RXE1+,RXE2-,RXE2+,RXECK-,RXECK+ => LVDS dual=true bits=6 jeida-18
        Plug: PAIRS,VDD,GND,RX3-,RX3+,RXE0-,RXE0+,RXE1-,RXE1+,RXE2-,RXE2+,RXECK-,RXECK+ => no pin is read as `link2_d3`
        Plug: PAIRS,VDD,GND,AUX-,AUX+,ML0-,ML0+,HPD,NC,NC,NC,NC,NC => it has both eDP and LVDS pairs
        Plug: VDD,GND,AUX-,AUX+,ML0-,ML0+,HPD,NC,NC,NC,NC,NC,NC,NC => eDP lanes=1
        Plug: VDD,GND,AUX-,AUX+,ML0-,ML0+,HPD,ML1-,ML1+,NC,NC,NC,NC,NC => eDP lanes=2
        Plug: VDD,GND,AUX-,AUX+,ML0-,NC,HPD,NC,NC,NC,NC,NC,NC,NC =>",
    );
    let after = |count| plug("", &format!("PAIRS,VDD,GND,NC,NC,NC{},NC", "\nwords".repeat(count)));
    assert_eq!([15, 16].map(|count| after(count).0.plug.is_some()), [true, false]);
    assert_table(
        |words| {
            let (pins, _) =
                plug("", &format!("PAIRS,VDD={words},GND,LED_GND,PWM,LED_EN,VLED={words}"));
            format!("{:?} {:?}", pins.vdd_volts.map(|own| own.0), pins.vled_volts.map(|own| own.0))
        },
        "Supply of 3.3 V => Some(3.3) None
        5V-6V => None Some([5.0, 6.0])
        5V or 6V => None None
        6V-5V => None None
        5V-5V => None None
        50V-60V => None None",
    );
}
