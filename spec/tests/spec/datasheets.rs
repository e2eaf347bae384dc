//! Whole datasheets: their tables, their waits and their pins.

use std::fs;
use std::io::Write;
use std::process::Command;

use paneldrive_spec::{
    Basis, Overrides, Panel, PdfError, PdfReader, Plan, ReadOptions, Row, Search,
};
use serde_json::Value;

use crate::corpus::outside;
use crate::formats::{totals, warnings};
use crate::vendor_writers::edid_tables;
use crate::writers::*;
use crate::{assert_refused, read, read_with};

pub const SHEET: &str = include_str!("data/datasheet.txt");
const MODE: Figures = [71_100_000, 1366, 48, 32, 54, 768, 3, 5, 14];
/// Runs `pdftotext` as the tools crate does.
pub const PDFTOTEXT: PdfReader = PdfReader(|pdf| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(pdf).unwrap();
    let mut command = Command::new("pdftotext");
    Ok(command.args(["-layout", "-nodiag"]).arg(file.path()).arg("-").output().unwrap().stdout)
});

#[track_caller]
fn changed(from: &str, to: &str) -> String {
    assert!(SHEET.contains(from), "the sheet has no {from:?}");
    SHEET.replacen(from, to, 1)
}

/// The sheet with another text in place of the section that starts with `from`.
fn with_section(from: &str, next: &str, text: &str) -> String {
    let [start, end] = [from, next].map(|heading| SHEET.rfind(heading).unwrap());
    format!("{}{from}\n{text}\n{}", &SHEET[..start], &SHEET[end..])
}

/// A row of the panel by its path in the JSON, as `min..typ..max`.
fn limits(panel: &Panel, path: &str) -> String {
    let json = serde_json::to_value(panel).unwrap();
    span(json.pointer(path).unwrap_or(&Value::Null))
}

pub(crate) fn span(row: &Value) -> String {
    ["min", "typ", "max"]
        .map(|key| row[key].as_f64().map_or(String::new(), |figure| figure.to_string()))
        .join("..")
}

#[track_caller]
fn assert_limits(panel: &Panel, rows: &[(&str, &str)]) {
    for (path, expected) in rows {
        assert_eq!(limits(panel, path), *expected, "{path}\n{}", panel.toml());
    }
}

#[test]
fn a_row_with_no_axis_stays_with_its_own_though_the_other_axis_is_nearer() {
    let table = "
  Item                      Symbol   Min.     Typ.     Max.     Unit
  Clock frequency           Fc       68       71.1     78       MHz
  Horizontal active         Thd               1366
  Horizontal total          Th                1500
  Front porch               Tf                48
  Sync width                Ts                32
  Vertical active           Tvd               768
  Vertical total            Tv                790
  Front porch               Tf                3
  Sync width                Ts                5
";
    let sheet = with_section("5. Input timing", "\u{c}6. Power sequence", table);
    assert_eq!(figures(&read(sheet)), MODE);
}

#[test]
fn a_remark_about_min_or_max_does_not_start_a_new_table() {
    let row = "  Vertical display period";
    for remark in ["Never go beyond Min or Max.", "Both min and max are inclusive."] {
        let panel = read(changed(row, &format!("  {remark}\n{row}")));
        assert_eq!(panel.toml(), read(SHEET).toml(), "{remark}");
    }
}

#[test]
fn a_whole_sheet_gives_its_link_limits_supplies_and_pins_whatever_parts_its_cells() {
    let with_tabs = |line: &str| {
        let starts = [28, 37, 46, 55, 64, 71].into_iter().filter(|at| *at < line.len());
        let ends: Vec<usize> = [0].into_iter().chain(starts).chain([line.len()]).collect();
        let is_row = line.starts_with("  ") && line.len() > 64;
        let cells = ends.windows(2).map(|span| line[span[0]..span[1]].trim());
        (if is_row { cells.collect::<Vec<_>>().join("\t") } else { line.to_owned() }) + "\n"
    };
    let tabbed: String = SHEET.lines().map(with_tabs).collect();
    for text in [SHEET, &tabbed, &SHEET.replace('\n', "\r\n")] {
        let panel = read(text);
        assert_eq!((panel.name().raw(), totals(figures(&panel))), ("EX140T7 V1", totals(MODE)));
        assert_eq!(
            (panel.link().to_string(), warnings(&panel)),
            ("LVDS, jeida-18, one link".into(), "".into())
        );
        assert_limits(
            &panel,
            &[
                ("/timing/pixel_clock", "68..71.1..78"),
                ("/timing/frame_rate", "50..60.."),
                ("/timing/h_period", "1480..1500.."),
                ("/timing/v_period", "786..790..850"),
                ("/supply/voltage", "3..3.3..3.6"),
                ("/supply/current", "..310..350"),
                ("/supply/inrush_current", "....1500"),
                ("/backlight/led/supply_voltage", "6..12..20"),
                ("/backlight/led/logic_high", "2.2....5"),
                ("/backlight/led/pwm_frequency", "200....2000"),
            ],
        );
        let pins = &panel.connector().unwrap().pins;
        assert_eq!(
            (&pins.vdd[..], &pins.vled[..], pins.backlight_enable),
            (&[2, 3][..], &[38, 39, 40][..], Some(36))
        );
        Plan::new(&panel, None, &Overrides::default()).unwrap();
        assert_eq!(read(panel.toml()), panel);
    }
}

#[test]
fn the_toml_gives_each_figures_page_and_row_and_what_was_not_found() {
    let panel =
        read(changed("  PWM frequency             FPWM", "  Something else                "));
    for words in [
        "max = \"78 MHz\" } # page 5: Clock frequency Fc 68 71.1 78 MHz",
        "d1 = { n = 11, p = 12 } # page 3: RXIN1-, RXIN1+",
        "Not found in the datasheet: the PWM frequency, an EDID.",
    ] {
        assert!(panel.toml().contains(words), "{words}\n{}", panel.toml());
    }
}

#[test]
fn waits_that_no_words_name_meet_every_reading_and_are_marked_as_inferred() {
    let panel = read(SHEET);
    assert_limits(
        &panel,
        &[
            ("/power/vdd_rise", "0.5....10"),
            ("/power/vdd_to_video", "5....45"),
            ("/power/video_to_backlight", "700...."),
            ("/power/backlight_to_video_end", "700...."),
            ("/power/off_time", "700...."),
        ],
    );
    assert!(matches!(panel.power().off_time.basis, Basis::Inferred(_)));
    let without_pins = with_section("4. Pins", "\u{c}5. Input timing", "");
    let edp = read(without_pins.replace("LVDS, 1 channel", "eDP, 1 lane"));
    assert_limits(
        &edp,
        &[("/power/vdd_to_video", "5...."), ("/power/video_end_to_vdd", "5....45")],
    );
    // The lost row may have been the off time.
    let lost = changed("  T3          250      -\n", "").replace("700 ", "300 ");
    assert_limits(&read(lost), &[("/power/off_time", "500....")]);
    assert!(
        warnings(&read(changed("T5          5        45", "T5          60       90")))
            .contains("No one wait meets all of T2, T5")
    );
}

#[test]
fn waits_that_words_name_are_taken_as_printed() {
    let table = "  Symbol   Meaning                                Min    Max    Unit
  t1       Supply rise time                       1      8      ms
           Delay from valid video
  t2                                              300    -      ms
           to backlight on
  t3       Power off time                         1      -      s";
    let inequalities = "  1 < T1 \u{2264} 8 ms      T3 \u{2265} 1 s\n  300ms \u{2264} T2\n  T1 : VDD rising time\n  T2 : From valid data to B/L on\n  T3 : VDD off time";
    for text in [table, inequalities] {
        let panel = read(with_section("6. Power sequence", "7. Mounting", text));
        assert_limits(
            &panel,
            &[
                ("/power/vdd_rise", "1....8"),
                ("/power/video_to_backlight", "300...."),
                ("/power/off_time", "1000...."),
            ],
        );
        assert_eq!(panel.power().off_time.basis, Basis::Datasheet);
        assert!(matches!(panel.power().backlight_to_video_end.basis, Basis::Assumed(_)));
    }
}

#[test]
fn a_pin_table_is_compared_with_the_common_plugs_and_must_be_confirmed() {
    let checks = read(SHEET).pinout_warnings().join("\n");
    for words in [
        "matches led-40, except at pin 5 (BIST, not open), 19 (ground, not open)",
        "LED supply pins (38, 39, 40)",
    ] {
        assert!(checks.contains(words), "{checks}");
    }
    let fourth = changed("20    NC           Not connected", "20    RXIN3-")
        .replace("21    NC           Not connected", "21    RXIN3+");
    assert_eq!(read(fourth).link().to_string(), "LVDS, vesa-24 (assumed), one link");
}

#[test]
fn a_pin_table_is_taken_only_whole() {
    let cut_short = with_section("   30    NC", "\u{c}5. Input timing", "");
    for (text, cause) in [
        (changed("   13    GND          Ground\n", ""), "pin 13 is missing"),
        (cut_short, "it stops at pin 30"),
        (
            with_section("   38    VLED", "\u{c}5. Input timing", "").replace("40-pin ", ""),
            "it stops at pin 38",
        ),
        (
            changed("RXIN1+       LVDS pair 1, positive", "NC"),
            "pin 11 is read as `d1.n`, of no whole pair",
        ),
        (changed("pair 1, positive", "pair 1, negative"), "which leg of which pair pin 12 is"),
        (changed("RXIN1+", "RXIN2+"), "of no whole pair"),
        (changed("   14    RX", "   13    VDD\n   14    RX"), "pin 13 is listed for two things"),
        (changed("LED_EN       Backlight enable", "NC"), "no pin is read as `backlight_enable`"),
        (changed("Logic supply, 3.3V", "Logic supply, 12V"), "different voltages"),
        (
            changed("GND          Ground", "GND          Logic supply, 3.3V"),
            "described as a supply",
        ),
    ] {
        let panel = read(text);
        assert!(
            panel.connector().is_none() && warnings(&panel).contains(cause),
            "{cause}: {}",
            warnings(&panel)
        );
    }
}

#[test]
fn no_supply_goes_to_a_return_pin_or_a_bare_led_string_and_none_is_taken_in_doubt() {
    let returns = SHEET.replace("LED_GND      Backlight ground", "VBL-         LED power return");
    assert_eq!(read(returns).connector().unwrap().pins.vled_ground, [31, 32, 33]);
    let bare = read(SHEET.replace("Backlight supply", "LED anode"));
    assert!(
        bare.connector().unwrap().pins.vled.is_empty()
            && warnings(&bare).contains("bare LED strings")
    );
    assert_eq!(limits(&bare, "/backlight/led/supply_voltage"), "....");
    let doubtful = read(SHEET.replace("Logic supply, 3.3V", "Logic supply, 5V"));
    assert!(
        doubtful.supply().voltage.is_none()
            && warnings(&doubtful).contains("more than one logic supply")
    );
}

#[test]
fn an_edid_gives_the_porches_and_the_table_the_limits() {
    let with = |edid: &[u8]| read(format!("{SHEET}\n8. EDID\n{}", edid_tables(edid)[0]));
    let panel = with(&edid(MODE));
    assert_eq!((figures(&panel), warnings(&panel)), (MODE, String::new()));
    assert_limits(&panel, &[("/timing/pixel_clock", "68..71.1..78")]);
    let at =
        |clock_hz| std::array::from_fn(|index| if index == 0 { clock_hz } else { MODE[index] });
    for (edid, clock_hz, words) in [
        (edid(at(72_000_000)), 72_000_000, "within the table's limits"),
        (edid(at(66_000_000)), MODE[0], "outside the limits of pixel_clock"),
        (edid(WSVGA), MODE[0], "The EDID is not used"),
        (
            edid(MODE)[..90].to_vec(),
            MODE[0],
            "Only the timing table is used, as the EDID is truncated",
        ),
    ] {
        let panel = with(&edid);
        assert!(
            figures(&panel)[0] == clock_hz && warnings(&panel).contains(words),
            "{}",
            warnings(&panel)
        );
    }
    let headless =
        "Pixel clock 68 71.1 78 MHz\nH active 1366\nH total 1500\nV active 768\nV total 790\n";
    let panel = read(format!("{headless}{}", dumps(&edid(MODE))[0]));
    assert_eq!((figures(&panel), panel.timing().pixel_clock.min), (MODE, Some(68.0)));
}

#[test]
fn an_edid_table_may_stand_in_several_columns() {
    let bytes = edid(MODE);
    for (columns, rows) in [(2, 32), (2, 64), (4, 16), (3, 43)] {
        let cell = |at: usize| {
            bytes
                .get(at)
                .map_or(String::new(), |byte| format!("{at:02X}  Some use  {byte:02X}    "))
        };
        let row = |first: usize| {
            (0..columns).map(|column| cell(first + column * rows)).collect::<String>() + "\n"
        };
        let table: String = (0..128).filter(|at| at % (columns * rows) < rows).map(row).collect();
        assert_eq!(read(table).edid(), Some(&bytes[..]), "{columns} columns");
        let across = (0..128).map(|at| cell(at) + if (at + 1) % columns == 0 { "\n" } else { "" });
        assert_eq!(read(across.collect::<String>()).edid(), Some(&bytes[..]), "{columns} across");
    }
}

#[test]
fn a_sheet_whose_timing_is_in_doubt_is_refused() {
    assert_refused(changed("68       71.1", "75       71.1"), "which figure is the typical one");
    assert_refused(changed("1366 x RGB x 768", "1280 x RGB x 800"), "is of a 1280x800 panel");
    assert_refused(
        changed("68       71.1     78 ", "48       51.1     58 "),
        "states 60.00 frames",
    );
    assert_refused(
        with_section("5. Input timing", "6. Power sequence", "(a picture)"),
        "no timing table",
    );
}

#[test]
fn each_makers_timing_table_gives_its_mode() {
    let heading = "Item                    Symbol  Min     Typ     Max     Unit\nClock frequency         Fc      68      71.1    78      MHz\n";
    for rows in [
        "Active                  tHA     1366    1366    1366\nHsync Period            tHP     1480    1500    1600    tCLK\nWidth-Active            tWH     16      32      48\nActive                  tVA     768     768     768\nVsync Period            tVP     786     790     850     tHP\n",
        "Horizontal period       TH      1480    1500    1600    clock\n                                20      21.1    -       us\nHorizontal period(High) THd     -       1366    -       clock\nVertical period         TV      786     790     850     line\nVertical period(High)   TVd     -       768     -       line\n",
        "Frame Period            t1      786     790     850     line\nVertical Display Time   t2      768     768     768     line\n1 Line Scanning Time    t4      (1480)  (1500)  (1600)  clock\nHorizontal Display Time t5      1366    1366    1366    clock\n",
        "Horizontal display area thd             1366            DCLK\nOne horizontal line     th      1480    1500    1600    DCLK\nHS blanking             thb     86      86      86      DCLK\nHS front porch          thfp    28      48      148     DCLK\nVertical display area   tvd             768             TH\nVS period time          tv      786     790     850     TH\n",
    ] {
        let panel = read(format!("{heading}{rows}"));
        assert_eq!(totals(figures(&panel)), totals(MODE), "{rows}");
        assert_limits(
            &panel,
            &[("/timing/h_period", "1480..1500..1600"), ("/timing/v_period", "786..790..850")],
        );
    }
    let sizes =
        "Horizontal active 1366\nHorizontal total 1500\nVertical active 768\nVertical total 790";
    for clock in [
        "Item Min Typ Max Unit Note\nClock frequency 68 71.1 78 MHz (1)",
        "Item Min Max Typ Unit\nClock frequency 68 78 71.1 MHz",
        "Item Unit Typ Min Max\nClock frequency MHz 71.1 68 78",
        "Item Min Typ Max Note Unit\nClock frequency 68 71.1 78 *1 MHz",
        "Item Min Typ Max Note Unit\nClock frequency 68 71.1 78 3 MHz",
        "Clock frequency (2) 68 71.1 78 MHz (1)",
    ] {
        let panel = read(format!("{clock}\n{sizes}"));
        assert_eq!(limits(&panel, "/timing/pixel_clock"), "68..71.1..78", "{clock}");
    }
}

#[test]
fn a_total_is_read_although_a_merged_cell_spills_into_its_label() {
    let panel = read(
        "Number of pixels  1,920 x 1,080
Interface         LVDS (2pixel/clock)
Signal        Item              Min    Typ    Max    Unit
Clock         Frequency         130    140    150    MHz
vertical      Active period     -      1080   -      Lines
display       Total vertical    1100   1110   1200   Lines
display       Total horizontal  2000   2100   2300   Clocks",
    );
    assert_limits(
        &panel,
        &[("/timing/h_period", "2000..2100..2300"), ("/timing/v_period", "1100..1110..1200")],
    );
    assert_eq!(panel.link().to_string(), "LVDS, jeida-18 (assumed), two links");
    assert_eq!(panel.own_mode().size_px(), (1920, 1080));
}

#[test]
fn a_total_with_only_limits_is_the_edids_or_else_the_nearest_limit() {
    let table = "  Item              Min    Typ    Max    Unit
  Clock frequency   -      71.1   78     MHz
  Frame period      800    -      -      Lines
  Vertical active   768    -      -      Lines
  One line period   1480   -      -      Clocks
  Horizontal active 1366   -      -      Clocks";
    let sheet = with_section("5. Input timing", "6. Power sequence", table);
    let with_edid = format!("{sheet}\n8. EDID\n{}", edid_tables(&edid(MODE))[0]);
    for (text, line, origin) in [
        (sheet, "1480..1480..", "its limit of 1480"),
        (with_edid, "1480..1500..", "the EDID's 1500"),
    ] {
        let panel = read(text);
        assert_limits(&panel, &[("/timing/h_period", line), ("/timing/v_period", "800..800..")]);
        assert!(warnings(&panel).contains(origin), "{}", warnings(&panel));
    }
}

#[test]
fn a_limit_may_have_an_exponent_and_a_garbled_one_gets_a_warning() {
    for least in ["6.8e1 ", "6.8E+1", "680e-1"] {
        let panel = read(changed("68       71.1", &format!("{least}   71.1")));
        assert_eq!(limits(&panel, "/timing/pixel_clock"), "68..71.1..78", "{least}");
    }
    for (from, to) in [
        ("68       71.1", "6B       71.1"),
        ("3.0      3.3      3.6", "3.0      3.3      3.b"),
        ("68       71.1", "NaN      71.1"),
        ("T7          700", "T7          7OO"),
    ] {
        let warnings = warnings(&read(changed(from, to)));
        assert!(warnings.contains("is no figure, so that limit is left out"), "{to}: {warnings}");
    }
}

#[test]
fn a_spreadsheets_cells_may_be_quoted_or_padded() {
    let rows = "Item,Min,Typ,Max,Unit\nClock frequency,68,71.1,78,MHz\nHorizontal active,-,1366,-,clocks
Horizontal total,1480,1500,1600,clocks\nVertical active,-,768,-,lines\nVertical total,786,790,850,lines";
    let quoted = format!("\"{}\"", rows.replace(',', "\",\"").replace('\n', "\"\n\""));
    for text in [rows.replace(',', ", "), rows.replace(',', " , "), quoted] {
        assert_limits(&read(text), &[("/timing/h_period", "1480..1500..1600")]);
    }
}

#[test]
fn a_current_of_under_two_milliamps_is_taken_for_a_misprint() {
    let sheet = changed("200      230 ", "0.20     0.23").replace("310      350 ", "0.31     0.35");
    assert_eq!(limits(&read(sheet), "/supply/current"), "....");
}

#[test]
fn a_pin_table_may_be_crowded_or_have_numbered_notes_beside_it() {
    let pins = |text: &str| read(text).connector().map(|plug| plug.pins.clone());
    let is_pin = |line: &&str| line.starts_with("   ") && line[3..].starts_with(char::is_numeric);
    let rows: Vec<&str> = SHEET.split(['\n', '\u{c}']).filter(is_pin).collect();
    let half = |row: &str| row.split_whitespace().collect::<Vec<_>>().join(" ");
    let halves: String =
        (0..20).map(|at| format!("{} {}\n", half(rows[at]), half(rows[at + 20]))).collect();
    let note = format!("{:50}2.1 Socket of the panel\n   11 ", "");
    for text in [with_section("4. Pins", "\u{c}5. Input timing", &halves), changed("   11 ", &note)]
    {
        assert_eq!(pins(&text), pins(SHEET), "{text}");
    }
    let lost_symbol = read(changed("10    GND          Ground", "10                 2. Sockets"));
    assert!(warnings(&lost_symbol).contains("pin 10 is missing"));
}

#[test]
fn an_edp_panel_that_needs_a_faster_link_gets_a_warning() {
    let table = "Colours   16.7M\nH active 1920\nH total 2080\nV active 1080\nV total 1112";
    for (lanes, clock_mhz, words) in
        [(1, 139, "cannot carry"), (1, 111, "only at 6 bits"), (2, 139, "")]
    {
        let text =
            format!("Interface: eDP, {lanes} lanes\nClock frequency {clock_mhz} MHz\n{table}");
        let warnings = warnings(&read(text));
        assert!(warnings.contains(words) && warnings.is_empty() == words.is_empty(), "{warnings}");
    }
}

#[test]
fn a_search_opens_only_the_pdfs_whose_file_names_match() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["EX140T7-A01.PDF", "other.pdf"] {
        fs::write(folder.path().join(name), "%PDF-1.4").unwrap();
    }
    let reader = Some(PdfReader(|_| Ok(SHEET.into())));
    let search = Search::run_with_pdfs("ex140t7", folder.path(), reader, &|_, _| {}).unwrap();
    let counts = Vec::from_iter(search.matches.iter().map(|found| found.count));
    assert_eq!((counts, search.skipped.foreign), (vec![1], 1));
    assert!(Search::run("ex140t7", folder.path(), &|_, _| {}).unwrap().matches.is_empty());
    let mut options = ReadOptions::default();
    (options.pdf_reader, options.lookup_folder) = (reader, Some(folder.path().to_owned()));
    assert_eq!(totals(figures(&Panel::open("EX140T7-A01", &options).unwrap())), totals(MODE));
}

#[test]
fn a_link_that_is_stated_beside_a_table_is_not_called_assumed() {
    let table = "Clock frequency 71.1 MHz\nH active 1366\nH total 1500\nV active 768\nV total 790";
    for (words, link) in [
        ("Interface: eDP 1.2, 2 lanes, 30 pin", "eDP, 2 lanes at HBR, 6 bits a colour"),
        ("Interface   eDP 1.1 (one lane)\nColours   16.7M", "eDP, 1 lane at HBR, 8 bits a colour"),
        ("Interface   LVDS, 2ch, 8-bit, JEIDA", "LVDS, jeida-24, two links"),
        (
            "Interface   single-channel LVDS\nMapping   VESA\nColour depth   24 bit",
            "LVDS, vesa-24, one link",
        ),
        ("Interface   LVDS (1 port, 6 bit)", "LVDS, jeida-18, one link"),
        ("Interface   LVDS, 8 bit, JEIDA or VESA", "LVDS, vesa-24 (assumed), one link (assumed)"),
        (
            "My board has LVDS, and I hope that it is not eDP.",
            "LVDS, jeida-18 (assumed), one link (assumed)",
        ),
    ] {
        assert_eq!(read(format!("{words}\n{table}")).link().to_string(), link, "{words}");
    }
}

#[test]
fn a_pdf_needs_a_reader_and_some_text() {
    let with =
        |reader| read_with("%PDF-1.4", |options| options.pdf_reader = Some(PdfReader(reader)));
    assert_eq!(with(|_| Ok(SHEET.into())).unwrap(), read(SHEET));
    let cause = |reader| with(reader).unwrap_err().to_string();
    assert!(cause(|_| Ok("www.example.com\n\u{c}".repeat(30).into())).contains("probably a scan"));
    assert!(cause(|_| Err(PdfError::File("it is torn".into()))).contains("it is torn"));
    assert_refused("%PDF-1.4", "pdftotext -layout");
}

/// Each row of `panel` that its datasheet gave, by its path in the JSON.
fn stated_rows(value: &Value, path: &str, rows: &mut Vec<String>) {
    match value["basis"]["kind"].as_str() {
        Some("assumed") => {}
        Some(_) => rows.push(path.to_owned()),
        None => value
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| stated_rows(value, &format!("{path}/{key}"), rows)),
    }
}

#[test]
#[ignore = "needs the outside test data in ../shared"]
fn each_built_in_panels_datasheet_gives_that_panel_without_its_name_or_its_edid() {
    for built_in in &Panel::built_in() {
        let name = built_in.name().raw();
        let text =
            fs::read_to_string(outside(&format!("datasheets/{}.txt", name.replace(' ', "-"))))
                .unwrap();
        let end = text.rfind("Appendix: EDID").max(text.find("Byte (hex)")).unwrap();
        let panel = read(text[..end].replace(&name[..4], "Z999"));
        assert!(panel.edid().is_none() && panel.name().raw().starts_with("Z999"), "{name}");
        assert_eq!(panel.link().to_string(), built_in.link().to_string(), "{name}");
        let [own, known] = [&panel, built_in].map(|panel| panel.connector().unwrap());
        assert_eq!((own.pin_count, &own.pins), (known.pin_count, &known.pins), "{name}");
        let [own, known] = [&panel, built_in].map(|panel| serde_json::to_value(panel).unwrap());
        let timing =
            known["timing"].as_object().unwrap().keys().map(|key| format!("/timing/{key}"));
        for path in timing.chain(
            ["/supply/voltage", "/backlight/led/supply_voltage", "/power/off_time"]
                .map(String::from),
        ) {
            assert_eq!(limits(&panel, &path), limits(built_in, &path), "{name} {path}");
        }
        // Every other row allows nothing that the built-in file forbids.
        let mut paths = Vec::new();
        stated_rows(&own, "", &mut paths);
        assert!(paths.len() > 20);
        for path in paths {
            let [own, known] =
                [&own, &known].map(|panel| panel.pointer(&path).unwrap_or(&Value::Null));
            let row = Row::new("", "", known["min"].as_f64(), known["max"].as_f64());
            let figures = ["min", "typ", "max"].into_iter().filter_map(|key| own[key].as_f64());
            let has_both_sides = ["min", "max"]
                .iter()
                .all(|key| known[key].is_null() || !own[key].is_null() || known[key] == 0.0);
            assert!(
                has_both_sides && figures.into_iter().all(|figure| row.allows(figure)),
                "{name} {path}: {own}"
            );
        }
        Plan::new(&panel, None, &Overrides::default()).unwrap();
    }
}
