//! Reading users' files, good and bad.

use paneldrive_spec::{
    Lane, MemoryKind, ModeSource, Panel, PanelError, PdfReader, Row, Text, units,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::plans::{ONE_LINK, SVGA, TWO_LANES, assert_outcome, made};
use crate::writers::{WSVGA, modeline};
use crate::{FORMAT_1, edited, read_with};

fn read_bytes(bytes: &[u8]) -> Result<Panel, PanelError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Panel::find(file.path())
}

#[track_caller]
fn assert_points_at(text: &str, from: &str, to: &str, line_start: &str, words: &str) {
    let error = edited(text, from, to).unwrap_err();
    let shown = error.to_string();
    let PanelError::Invalid { line, .. } = error else { panic!("{shown}") };
    let changed = text.replacen(from, to, 1);
    let blamed = changed.lines().nth(line - 1).unwrap();
    assert!(blamed.starts_with(line_start), "blamed {blamed:?}: {shown}");
    assert!(
        shown.contains(words)
            && shown.contains(&format!("my.toml:{line}:"))
            && shown.contains(blamed),
        "{shown}"
    );
}

#[test]
fn a_format_1_file_opens_whole() {
    let panel = Panel::from_toml(FORMAT_1, "format-1.toml").unwrap();
    let mode = panel.typical_mode();
    assert_eq!(
        (mode.pixel_clock_hz, mode.horizontal.period(), mode.vertical.period()),
        (51_200_000, 1343, 635)
    );
    assert_eq!((panel.power().vdd_rise.min, panel.power().off_time.min), (Some(0.5), Some(1000.0)));
    assert_eq!(panel.backlight().led().unwrap().pwm_frequency.max, Some(20_000.0));
    assert_eq!(panel.connector().unwrap().pins.tie_low, [27]);
    let maxima: Vec<_> = panel.electrical_rows().iter().filter_map(|row| row.max).collect();
    assert_eq!(maxima, [3.6, 1500.0, 0.9, 0.1, 1.4, 0.6, 2.0, 20.0, 10.0, 12.0, 0.5]);
}

#[test]
fn each_mistake_is_blamed_on_its_line() {
    for (from, to, line_start, words) in [
        ("format = 1\n", "format = 2\nnew_key = 1\n", "format", "update paneldrive"),
        ("format = 1\n", "format = \"1\"\n", "format", "`format = 1`"),
        ("maker =", "makr =", "makr", "unknown field `makr`"),
        ("h_active = { typ", "h_active = { tpy", "h_active", "unknown field `tpy`"),
        ("[supply]", "[suply]", "[suply]", "unknown field"),
        ("\"Example 101\"", "\" \"", "name", "empty"),
        ("\"40 MHz\"", "\"40 ms\"", "pixel_clock", "wrong unit"),
        ("\"40 MHz\"", "\"40 mhz\"", "pixel_clock", "use MHz"),
        ("\"40 MHz\"", "40", "pixel_clock", "has no unit"),
        ("\"40 MHz\"", "\"40,5 MHz\"", "pixel_clock", "plain number"),
        ("\"40 MHz\"", "\"-40 MHz\"", "pixel_clock", "impossible"),
        ("\"40 MHz\"", "\"60 MHz\"", "pixel_clock", "out of order"),
        (
            "min = \"40 MHz\", typ = \"51200 kHz\"",
            "typ = \"51 Hz\"",
            "pixel_clock",
            "between 1 and 4000 MHz",
        ),
        ("\"1400 clocks\"", "\"1400 lines\"", "h_period", "wrong unit"),
        ("typ = 1343", "typ = 1343.5", "h_period", "whole number"),
        ("typ = 1343, ", "", "h_period", "needs a typical value"),
        ("{ min = 1114, typ = 1343,", "{ typ = 1024,", "h_period", "more than the 1024"),
        ("{ typ = 1024 }", "1024", "h_active", "a table like"),
        ("{ typ = 1024 }", "{ typ = 1024, max = 1280 }", "h_active", "one size"),
        ("{ typ = 600 }", "{ typ = 1 }", "v_active", "at least 2"),
        ("typ = 35", "typ = 36", "v_blanking", "635 - 600 = 35"),
        ("{ min = 2, inferred", "{ min = 2, assumed = \"x\", inferred", "frame_end", "not both"),
        ("{ min = 20000,", "{ typ = 20000,", "video_before", "give `min`"),
        ("{ max = \"20 ms\" }", "{ min = \"1 ms\" }", "vdd_fall", "needs a `max`"),
        ("vled_rise = { max", "vled_rise = { min", "vled_rise", "needs a `max`"),
        ("{ min = \"200 ms\" }", "{}", "video_to_backlight", "no figure"),
        ("min = \"1 s\", ", "", "off_time", "needs a `min`"),
        ("off_time =", "# off_time =", "[power]", "missing field `off_time`"),
        ("\"70 %\"", "\"170 %\"", "pwm_duty", "at most 100"),
        ("\"jeida-18\"", "\"vesa-99\"", "mapping", "jeida-18"),
        ("vdd = [2, 3]", "vdd = [2, 10]", "vdd", "already used for `ground`"),
        ("vled = [29, 30]", "vled = [29, 31]", "vled", "no pin 31"),
        ("backlight_pwm = 25", "", "[connector.pins]", "needs `backlight_pwm`"),
        ("pin_count = 30", "pin_count = 3000", "pin_count", "at most 200"),
        ("maker = \"Nobody\"", "maker = Nobody", "maker", "quotes"),
        ("\"40 MHz\"", "40 MHz", "pixel_clock", "quotes"),
        ("maker =", "maker\u{a0}=", "maker", "special space"),
        ("maker =", "name =", "name", "each key once"),
    ] {
        assert_points_at(FORMAT_1, from, to, line_start, words);
    }
}

#[test]
fn a_bad_edid_or_a_mixed_up_backlight_is_refused() {
    let panel = Panel::find("b154ew01").unwrap();
    let led_rows =
        &FORMAT_1[FORMAT_1.find("[power.led]").unwrap()..FORMAT_1.find("[supply]").unwrap()];
    for (from, to, line_start, words) in [
        ("0a 00 cc", "0a 00 cd", "edid", "checksum is 0xcd but its bytes give 0xcc"),
        ("0a 00 cc", "0a 00", "edid", "127 bytes"),
        ("0a 00 cc", "0a 00 cz", "edid", "hex digits"),
        ("00 ff ff", "01 ff ff", "edid", "starts with"),
        ("vdd = [2, 3]", "vdd = [2, 3]\nvled = [30]", "vled", "CCFL panel has no"),
        ("[supply]", &format!("{led_rows}[supply]"), "[power.led]", "no LED supply"),
    ] {
        assert_points_at(panel.toml(), from, to, line_start, words);
    }
    assert_points_at(FORMAT_1, led_rows, "", "[backlight.led]", "add a [power.led]");
    let edid =
        &panel.toml()[panel.toml().find("edid =").unwrap()..panel.toml().find("[link]").unwrap()];
    assert_points_at(
        FORMAT_1,
        "[link]",
        &format!("{edid}[link]"),
        "h_active",
        "the EDID says 1280",
    );
}

#[test]
fn files_open_as_editors_save_them() {
    let text = FORMAT_1.replace("Nobody", "N\u{f6}body").replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    let little_endian: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big_endian: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), marked.as_bytes(), &little_endian, &big_endian] {
        assert_eq!(read_bytes(bytes).unwrap(), Panel::from_toml(&text, "").unwrap());
    }
}

#[test]
fn what_is_not_a_panel_file_gets_its_cause() {
    let cause = |bytes: &[u8]| read_bytes(bytes).unwrap_err().to_string();
    assert!(cause(b"format = 1\rname = 1\r").contains("line ends"));
    assert!(cause(b"").contains("format = 1"));
    assert!(cause(b"format = 1\nname = \"\xf6\"").contains("line 2 is not UTF-8"));
    assert!(cause(&vec![b'#'; 1 << 20]).contains("format = 1"));
    assert!(cause(&vec![b'#'; (8 << 20) + 1]).contains("over 8 MiB"));
    assert!(cause(format!("a = {}", "[".repeat(100_000)).as_bytes()).len() < 1000);
    assert!(Panel::find(std::env::temp_dir()).unwrap_err().to_string().starts_with("cannot read"));
}

#[test]
fn a_users_text_cannot_steer_a_terminal_or_a_path() {
    let panel = edited(FORMAT_1, "Example 101", "../\\u001b[2Jx\\ny z").unwrap();
    assert_eq!(panel.name().raw(), "../\u{1b}[2Jx\ny z");
    assert_eq!(panel.name().to_string(), "../\\u{1b}[2Jx\\ny z");
    assert_eq!(panel.short_name(), "2jxy");
    assert_eq!(edited(FORMAT_1, "Example 101", "///").unwrap().short_name(), "panel");
    assert_eq!(Text::new("\u{202e}\u{e9}").to_string(), "\\u{202e}\u{e9}");
    assert!(!edited(FORMAT_1, "maker", "\u{1b}[2J").unwrap_err().to_string().contains('\u{1b}'));
}

#[test]
fn a_figure_on_its_limit_is_read_and_the_next_is_refused() {
    let [lvds, edp] = [ONE_LINK, TWO_LANES].map(|link| made(link, SVGA, 50.0, ""));
    let (lvds, edp) = (lvds.toml(), edp.toml());
    let sync = "[timing]\nh_sync = { front_porch = 150, width = @ }";
    for (text, from, to, [last, next], words) in [
        (FORMAT_1, "pin_count = 30", "pin_count = @", [200, 201], "at most 200 pins"),
        (FORMAT_1, "67 MHz", "@ MHz", [8000, 8001], "between 1 and 4000 MHz"),
        (FORMAT_1, "70 %", "@ %", [100, 101], "at most 100 %"),
        (FORMAT_1, "format = 1", "format = @", [1, 0], "starts with `format = 1`"),
        (lvds, "50 MHz", "@ kHz", [1000, 999], "between 1 and 4000 MHz"),
        (lvds, "50 MHz", "@ MHz", [4000, 4001], "between 1 and 4000 MHz"),
        (lvds, "= 800", "= @", [2, 1], "at least 2 clocks"),
        (lvds, "= 1000", "= @", [16_384, 16_385], "at most 16384"),
        (lvds, "[timing]", "[timing]\nh_active.min = @", [800, 799], "one size"),
        (lvds, "[timing]", "[timing]\nh_blanking.max = @", [200, 199], "1000 - 800 = 200"),
        (lvds, "[timing]", sync, [50, 51], "must fit the 200 blank clocks"),
        (edp, "20 ms", "@ ms", [5000, 5001], "of up to 5 s"),
    ] {
        for (figure, words) in [(last, ""), (next, words)] {
            assert_outcome(edited(text, from, &to.replace('@', &figure.to_string())), words);
        }
    }
}

#[test]
fn a_key_that_lacks_its_partner_or_suits_another_link_is_refused() {
    let touch =
        "[power.touch]\nsupply_to_reset.min = '1 ms'\nreset_to_enable.min = '1 ms'\n[supply]";
    for (from, to, words) in [
        ("[supply]", touch, "are for eDP panels"),
        ("pwm_duty =", "fast_pwm_duty.min = '5 %'\npwm_duty =", "give both"),
        ("min = 20000", "min = 20000, max = 30000", "no `max`"),
        ("mapping = \"jeida-18\"", "", "LVDS needs a `mapping`"),
        (
            "\"lvds\"\nmapping = \"jeida-18\"",
            "'edp'\ninverted_pairs = ['d0']",
            "`inverted_pairs` is for LVDS",
        ),
        ("maker =", "default_mode = 'edid'\nmaker =", "no EDID with this timing"),
        ("d2 = { n = 14, p = 15 }", "", "needs `d2`"),
        ("ground = [1, 10]", "ground = []", "needs `ground`"),
    ] {
        assert_outcome(edited(FORMAT_1, from, to), words);
    }
    let clock = edited(FORMAT_1, ", max = \"67 MHz\"", "").unwrap().timing().pixel_clock.clone();
    assert_eq!((clock.min, clock.max), (Some(40.0), Some(51.712)));
}

#[test]
fn carets_stand_under_the_mistake() {
    let error = Panel::from_toml("format = 1\n\tname = 123\n", "my.toml").unwrap_err().to_string();
    assert!(error.ends_with("my.toml:2:9\n    2 |  name = 123\n      |         ^^^"), "{error}");
    // The special space is on the line before the mistake, so it is not the cause.
    assert_outcome(Panel::from_toml("# \u{a0}\nname = x", "my.toml"), "write `key = value`");
    assert_outcome(Panel::from_toml("# a\n\u{a0}", "my.toml"), "special space");
}

#[test]
fn a_pdf_may_have_64_mib_and_needs_over_twenty_different_words() {
    // The mark and the modeline are twelve words.
    for (more, words) in [("a b c d e f g h a", "probably a scan"), ("a b c d e f g h i", "")] {
        let text = format!("%PDF-\nModeline \"m\" {}\n{more}", modeline(WSVGA));
        let reader = PdfReader(|bytes| Ok(bytes.to_vec()));
        assert_outcome(read_with(text, |options| options.pdf_reader = Some(reader)), words);
    }
    let mut bytes = vec![0; (64 << 20) + 1];
    bytes[..5].copy_from_slice(b"%PDF-");
    assert_outcome(read_with(&bytes[..64 << 20], |_| {}), "set `ReadOptions::pdf_reader`");
    assert_outcome(read_with(&bytes, |_| {}), "over 64 MiB");
}

#[test]
fn rows_and_names_are_put_into_words() {
    let range = |(min, max)| Row::new("r", "V", min, max).range();
    assert_eq!(
        [(Some(1.0), Some(1.0)), (Some(1.0), Some(2.0)), (None, Some(2.0)), (None, None)]
            .map(range),
        ["only 1 V", "1 to 2 V", "at most 2 V", "any value"]
    );
    assert_eq!([1.0, 2.5].map(|highest| units::span_text(1.0, highest)), ["1", "1 to 2.5"]);
    let timing = Panel::from_toml(FORMAT_1, "").unwrap().timing().clone();
    let (inferred, assumed) = (timing.frame_end.unwrap(), timing.video_before_backlight.unwrap());
    assert_eq!(
        Row::basis_notes(&[
            inferred.row("a"),
            timing.v_active.row("b"),
            assumed.row("c"),
            inferred.row("d")
        ]),
        ["a, d (inferred): from a drawing.", "c (assumed): to be safe."]
    );
    assert_eq!(
        ["typical", "edid", "edid-1", "edid-2", "edid-0"]
            .map(|text| text.parse::<ModeSource>().ok().map(String::from)),
        [Some("typical"), Some("edid"), Some("edid"), Some("edid-2"), None]
            .map(|text| text.map(String::from))
    );
    assert_eq!([Lane::Clock, Lane::Link2D3].map(Lane::port), ["lvds_clk", "lvds2_d3"]);
    assert_eq!(
        [MemoryKind::Sdram, MemoryKind::Psram].map(|kind| kind.to_string()),
        ["SDRAM", "PSRAM"]
    );
    let edp = Panel::find("b133han04").unwrap().power().edp.clone().unwrap();
    let names = Vec::from_iter(edp.panel_rows().iter().map(|row| row.name));
    assert_eq!(names, ["vdd_to_black", "vdd_to_hpd", "video_to_picture"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_figures_give_an_error_or_a_plan_within_its_limits(
        which in any::<prop::sample::Index>(),
        figure in prop::sample::select(vec!["0", "1", "2", "0.001", "4095", "4097", "65536", "999999999", "99999999999999999999"]),
    ) {
        let starts: Vec<usize> = FORMAT_1.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
        let start = *which.get(&starts);
        let end = start + FORMAT_1[start..].find(|c: char| !c.is_ascii_digit()).unwrap();
        let text = format!("{}{figure}{}", &FORMAT_1[..start], &FORMAT_1[end..]);
        if let Ok(panel) = Panel::from_toml(&text, "my.toml")
            && let Ok(plan) = paneldrive_spec::Plan::new(&panel, None, &Default::default())
        {
            prop_assert!(plan.margins().iter().all(|row| row.margin.is_none_or(|margin| margin >= 0.0)), "{:?}", plan.margins());
        }
    }
}
