//! Reading a board from a file.

use paneldrive_boards::{Board, BoardError, Wiring};
use paneldrive_hdl::Pattern;
use paneldrive_spec::{BoardLimits, Overrides, Panel, Plan};

fn edited(name: &str, from: &str, to: &str) -> Result<Board, BoardError> {
    let text = Board::find(name).unwrap().toml();
    assert!(text.contains(from), "{from}");
    Board::from_toml(&text.replacen(from, to, 1), "mine.toml")
}

#[test]
fn the_built_in_boards_keep_their_numbers_and_a_changed_copy_has_none() {
    let numbers =
        Board::all()[..3].iter().map(|board| format!("{} {}", board.number(), board.chip()));
    assert_eq!(
        Vec::from_iter(numbers),
        ["1 iCE40HX8K-CB132", "2 iCE40HX8K-CB132", "3 LFE5UM5G-85F-8BG381"]
    );
    for (number, board) in (1..).zip(Board::all()) {
        assert_eq!(
            Board::from_toml(&board.toml().replace('\n', "\r\n"), "").unwrap().number(),
            number
        );
        assert_eq!(edited(board.name(), "title = \"", "title = \"My ").unwrap().number(), 0);
    }
}

#[test]
fn each_mistake_is_an_error_at_its_line() {
    let (cu, evn) = ("alchitry-cu", "ecp5-evn");
    for (name, from, to, words) in [
        (cu, "format = 1", "format = 2", "update paneldrive"),
        (cu, "name = \"alchitry-cu\"", "name = \"../x\"", "letters, digits"),
        (cu, "title =", "titel =", "unknown field `titel`"),
        (cu, "\"iCE40HX8K\"", "\"iCE40HX2K\"", "iCE40HX1K"),
        (cu, "\"iCE40HX8K\"", "\"iCE40LP384\"", "no PLL"),
        (cu, "\"CB132\"", "\"CB133\"", "CT256"),
        (cu, "131072", "262144", "to 131072"),
        (cu, "100 MHz", "33.3 MHz", "whole number"),
        (cu, "100 MHz", "8 MHz", "11 to 133"),
        (cu, "\"0403:6010\"", "\"ftdi\"", "in hex"),
        (cu, "\"ice40_generic\"", "\"--bulk-erase\"", "start with a letter"),
        (cu, "vdd = \"A10\"", "vdd = \"B5\"", "no I/O ball \"B5\""),
        (cu, "vdd = \"A10\"", "vdd = \"J1\"", "used twice: it is already lvds_d0_p"),
        (cu, "vdd = \"A10\"", "vdd = \"M11\"", "on no header"),
        (cu, "d0 = [\"J1\", \"J3\"]", "d0 = [\"J1\", \"M1\"]", "different I/O tiles"),
        (cu, "d0 = [", "d7 = [", "link2_d3"),
        (cu, "sda = \"D14\"", "sda = \"A6\"", "PLL takes over ball A6"),
        (cu, "A2 = \"M1\"", "A2 = \"M99\"", "no I/O ball"),
        (cu, "B5 = \"A10\"", "A5 = \"A10\"", "another header has a pin"),
        (cu, "B49 = \"C6\"", "B49 = \"A10\"", "also on the header pin B5"),
        (cu, "format = 1", "format =\u{a0}1", "no-break"),
        (evn, "[\"W8\", \"W9\"]", "[\"W4\", \"W5\"]", "used twice"),
        (evn, "speed_grade = 8", "speed_grade = 6", "always 8"),
        (evn, "d0 = [\"A4\", \"A5\"]", "d0 = [\"A5\", \"A4\"]", "true LVDS output"),
        (evn, "d0 = [\"A4\", \"A5\"]", "d0 = [\"C5\", \"B5\"]", "only pads A and B"),
        (evn, "d0 = [\"A4\", \"A5\"]", "d0 = [\"C18\", \"D17\"]", "one side"),
        (evn, "vdd = \"L5\"", "vdd = \"C5\"", "needs at 2.5 V"),
        (evn, "[\"W4\", \"W5\"]", "[\"W5\", \"W4\"]", "fixed on W4 and W5"),
        (evn, "[\"J3\", \"K3\"]", "[\"J3\", \"K2\"]", "differential input"),
        (evn, "hpd = \"L4\"", "hpd = \"K3\"", "already aux_rx_n"),
    ] {
        let error = edited(name, from, to).unwrap_err();
        let BoardError::Invalid { further, .. } = &error else { panic!("{error}") };
        let is_the_one = |error: &BoardError| {
            matches!(error, BoardError::Invalid { message, excerpt, .. }
                if message.raw().contains(words) && excerpt.raw().contains(to))
        };
        assert!(is_the_one(&error) || further.iter().any(is_the_one), "{to}: {error}");
    }
    assert!(edited(evn, "LFE5UM5G", "LFE5U").unwrap_err().to_string().contains("0 transmit lanes"));
}

#[test]
fn no_cut_or_changed_line_causes_a_panic() {
    let mut overrides = Overrides::default();
    overrides.remote_control = true;
    let panels = ["b133xw04", "b133han04"].map(|name| Panel::find(name).unwrap());
    let mut readable = 0;
    for board in &Board::all()[1..3] {
        let lines: Vec<&str> = board.toml().lines().collect();
        for cut in (0..lines.len()).filter(|cut| *cut < 50 && lines[*cut].contains('=')) {
            let Ok(board) =
                Board::from_toml(&[&lines[..cut], &lines[cut + 1..]].concat().join("\n"), "")
            else {
                continue;
            };
            readable += 1;
            for panel in &panels {
                let _ = (Wiring::new(panel, &board), board.pin_constraints());
                let _ = Plan::new(panel, Some(&board), &overrides)
                    .map(|plan| board.describe_pll(&plan));
            }
        }
    }
    assert!(readable > 20, "{readable}");
}

#[test]
fn the_files_words_stay_text() {
    let text = Board::all()[0].toml().replace("Alchitry Cu V1", "x\\nmodule evil; </text>");
    let board = Board::from_toml(&text.replace("A5 = ", "\"A5\\nset_io evil\" = "), "").unwrap();
    let panel = Panel::find("b133ew01").unwrap();
    let design = board
        .design(&Plan::new(&panel, Some(&board), &Overrides::default()).unwrap(), &Pattern::Bars)
        .unwrap();
    for (text, comment, count) in [(&design.verilog, "//", 1), (&design.constraints, "#", 2)] {
        let lines =
            Vec::from_iter(text.lines().filter_map(|line| Some(line.split_once("evil")?.0)));
        assert!(
            lines.len() == count && lines.iter().all(|before| before.contains(comment)),
            "{lines:?}"
        );
    }
    roxmltree::Document::parse(&Wiring::new(&panel, &board).unwrap().to_svg()).unwrap();
}

#[test]
fn a_plan_cannot_have_another_oscillator_than_its_boards() {
    let (panel, board) = (Panel::find("b133ew01").unwrap(), Board::find("alchitry-cu").unwrap());
    let mut overrides = Overrides::default();
    overrides.oscillator_mhz = 50.try_into().ok();
    let error = Plan::new(&panel, Some(&board), &overrides).unwrap_err();
    assert!(error.to_string().contains("has a 100 MHz oscillator"), "{error}");
}

#[test]
fn a_value_on_a_limit_is_accepted_and_the_next_is_not() {
    let (cu, evn, ulx3s, tang) = ("alchitry-cu", "ecp5-evn", "ulx3s-12f", "tang-nano-9k");
    let [longest, too_long] = [64, 65].map(|count| format!("name = \"{}\"", "x".repeat(count)));
    for (name, from, inside, outside) in [
        (cu, "name = \"alchitry-cu\"", &*longest, &*too_long),
        (cu, "= 131072", "= 65536", "= 32768"),
        (cu, "= 131072", "= 131_072", "= 131071"),
        (cu, "\"100 MHz", "\"11 MHz", "\"10 MHz"),
        (cu, "\"100 MHz", "\"133 MHz", "\"134 MHz"),
        (ulx3s, "\"25 MHz", "\"10 MHz", "\"9 MHz"),
        (ulx3s, "\"25 MHz", "\"255 MHz", "\"256 MHz"),
        (evn, "\"12 MHz", "\"12.0 MHz", "\"10 MHz"),
        (evn, "\"12 MHz", "\"14 MHz", "\"13 MHz"),
        (tang, "\"27 MHz", "\"4 MHz", "\"3 MHz"),
    ] {
        let is_accepted = |to| edited(name, from, to).is_ok();
        assert_eq!([inside, outside].map(is_accepted), [true, false], "{outside}");
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let opens = |bytes: usize| {
        let text = Board::all()[0].toml();
        std::fs::write(&file, format!("{text}{}", "#".repeat(bytes - text.len()))).unwrap();
        Board::open(&file).is_ok()
    };
    assert_eq!([1 << 20, (1 << 20) + 1].map(opens), [true, false]);
}

#[test]
fn reading_stops_at_a_hundred_mistakes() {
    for (count, ending) in
        [(1, "x0 = 1"), (99, "99 errors in all"), (101, "stopped after 100 errors")]
    {
        let keys = String::from_iter((0..count).map(|key| format!("x{key} = 1\n")));
        let error = edited("alchitry-cu", "title =", &format!("{keys}title =")).unwrap_err();
        assert!(error.to_string().ends_with(ending), "{error}");
    }
    let error = edited("alchitry-cu", "format = 1", "format = 0").unwrap_err();
    assert!(error.to_string().contains("starts with `format = 1`"), "{error}");
}

#[test]
fn a_missing_pair_ends_its_link_and_d3_may_borrow_the_second_clock() {
    for (missing, pairs) in [
        ("link2_d3", 8),
        ("d3", 8),
        ("link2_d2", 5),
        ("d3 link2_d0", 5),
        ("d3 link2_clock", 4),
        ("d2", 3),
    ] {
        let comment_out = |text: String, lane| text.replace(&format!("\n{lane} = ["), "\n# [");
        let text = missing.split(' ').fold(Board::all()[0].toml().to_owned(), comment_out);
        assert_eq!(Board::from_toml(&text, "").unwrap().lvds_pairs(), pairs, "{missing}");
    }
}

#[test]
fn a_pin_at_another_voltage_than_its_bank_gets_the_fix_for_its_kind() {
    let supply = ", supply = \"1.8 V\"";
    for (from, to, fix) in [
        (
            format!("16], active = \"low\"{supply}"),
            "16], active = \"low\"",
            "give these LEDs `supply = \"1.8 V\"`",
        ),
        ("divided = { balls = [79, ".to_owned(), "divided = { balls = [", "list it in `divided`"),
        (
            "divided = { balls = [79, ".to_owned(),
            "divided = { balls = [51, 79, ",
            "take it out of `divided`",
        ),
        ("\nsupply = \"1.8 V\"".to_owned(), "", "give [memory] `supply = \"1.8 V\"`"),
    ] {
        let error = edited("tang-nano-9k", &from, to).unwrap_err();
        assert!(error.to_string().contains(fix), "{error}");
    }
}

/// Checks that `outcome` has exactly one mistake for each of `words`, in order. Each mistake reads `line: message`.
#[track_caller]
fn assert_mistakes<T>(outcome: Result<T, BoardError>, words: &[&str]) {
    let mut found = Vec::new();
    if let Err(first @ BoardError::Invalid { further, .. }) = &outcome {
        for error in [first].into_iter().chain(further) {
            let BoardError::Invalid { line, message, .. } = error else { panic!("{error}") };
            found.push(format!("{line}: {message}"));
        }
    }
    let is_same = found.iter().zip(words).all(|(found, words)| found.contains(words));
    assert!(is_same && found.len() == words.len(), "{found:#?} is not {words:?}");
}

#[test]
fn each_broken_line_is_reported_but_not_what_only_follows_from_it() {
    for (text, words) in [
        ("a =\nb = 1\nc = é\n", &["1: this is not valid", "3: this is not valid"][..]),
        ("a = 1\na = 2\nb =\n", &["2: this is not valid TOML: duplicate", "3: this is not"]),
        ("a =\u{a0}1\nb =\n", &["1: this line has a no-break", "2: this is not"]),
        ("[a]\nx = 1\n[b\nx = 1\n", &["3: this is not"]),
        ("a = [1\nb = 2\nc =\n", &["2: this is not"]),
        ("a 1\nb = [1\nc = 2\n", &["1: this is not"]),
        ("a =\n\0", &["2: this line is not UTF-8"]),
        ("a = 1", &["1: a board file starts with"]),
        ("a = 1\nformat = 2", &["2: this file is in format 2"]),
        (&"a =\n".repeat(101), &["this is not"; 100]),
    ] {
        assert_mistakes(Board::from_toml(text, ""), words);
    }
}

#[test]
fn a_bad_or_missing_entry_is_reported_once_and_hides_no_other_mistake() {
    let (cu, evn) = ("alchitry-cu", "ecp5-evn");
    let (vdd, source) = ("vdd = \"A10\"", "source = ");
    for (name, changes, words) in [
        (cu, &[("package =", "#")][..], &["missing field `package`; add it"][..]),
        (cu, &[("format = 1", ""), ("hs =", "x =")], &["starts with", "field `x`"]),
        (cu, &[("title =", "x = 1\ny =")], &["has format, name, title", "`y`; take it out"]),
        (cu, &[("hs =", "x ="), ("vs =", "y =")], &["field `x`", "field `y`"]),
        (cu, &[(vdd, "vdd = true"), ("\"A11\"", "\"J1\"")], &["a ball is a name", "used twice"]),
        (cu, &[(vdd, ""), ("vled =", "#")], &["missing field `vdd`", "missing field `vled`"]),
        (cu, &[(", frequency = \"100 MHz\"", "")], &["missing field `frequency`"]),
        (cu, &[("\"100 MHz\"", "\"0 MHz\"")], &["MHz"]),
        (cu, &[("B5 = \"A10\"", "B5 = true")], &["a ball is a name"]),
        (cu, &[(vdd, "vdd = \"M11\""), (source, "#")], &["on no header", "field `source`"]),
        (cu, &[(source, "source = \" \" #")], &["say where"]),
        (cu, &[(vdd, "vdd = \"Z9\"")], &["no I/O ball"]),
        (cu, &[("\"CB132\"", "\"CB133\"")], &["CT256"]),
        (cu, &[("\"alchitry-cu\"", "\"9a-b_c.d\"")], &[]),
        (cu, &[("\"alchitry-cu\"", "\"-a\"")], &["start with a letter"]),
        (cu, &[("\"alchitry-cu\"", "\"a/b\"")], &["start with a letter"]),
        (evn, &[("lanes = [", "lanes = 1 #")], &["invalid type"]),
        (evn, &[("\"SMA J9\" =", "X = \"Z9\"\n\"SMA J9\" =")], &["no I/O ball"]),
        (evn, &[(", [\"W17\", \"W18\"]]", "]")], &["1, 2 or 4 lanes", "W17", "W18"]),
    ] {
        assert_mistakes(crate::video_in::edited(name, changes), words);
    }
}

#[test]
fn a_ball_is_shared_only_by_signals_that_no_design_has_together() {
    let (cu, tang) = ("alchitry-cu", "tang-nano-9k");
    for (name, from, to, words) in [
        (cu, "de = \"J12\"", "de = \"D3\"", &[][..]),
        (cu, "de = \"J12\"", "de = \"E1\"", &["already lvds_d2_p"]),
        (cu, "vdd = \"A10\"", "vdd = \"D3\"", &["already lvds_d3_p"]),
        (tang, "de = 40", "de = 36", &["already ddc_scl"]),
        (tang, "de = 36", "de = 40", &[]),
        (tang, "de = 36", "de = 77", &["already vdd_en"]),
        (tang, "de = 36", "de = 35", &["already rgb_clock"]),
        (tang, "balls = [79, ", "balls = [68, 79, ", &["may list only"]),
    ] {
        assert_mistakes(edited(name, from, to), words);
    }
}

#[test]
fn a_pair_may_be_reversed_only_on_plain_pads_and_a_wrong_one_names_its_partners() {
    let (cu, evn) = ("alchitry-cu", "ecp5-evn");
    for (name, from, to, words) in [
        (cu, "\"J1\", \"J3\"", "\"J3\", \"J1\"", &[][..]),
        (evn, "\"A4\", \"A5\"", "\"A5\", \"A4\"", &["its plus leg is A4; exchange them"]),
        (cu, "\"J1\", \"J3\"", "\"J1\", \"M1\"", &["J1's partner is J3, on A"]),
        (cu, "\"J1\", \"J3\"", "\"J3\", \"M1\"", &["J3's partner is J1, on A"]),
    ] {
        assert_mistakes(edited(name, from, to), words);
    }
}

#[test]
fn an_input_sets_its_banks_supply_only_if_it_is_video_or_is_given_one() {
    for (name, from, to, words) in [
        ("ecp5-evn", "rx = \"P2\"", "rx = \"C5\"", &[][..]),
        (
            "alchitry-cu",
            "\"low\" }",
            "\"low\" }, { balls = [\"M1\"], active = \"low\", supply = \"1.8 V\" }",
            &["give these buttons `supply = \"3.3 V\"`"],
        ),
        (
            "alchitry-cu",
            "de = \"J12\"",
            "de = \"M1\"\ndivided = { balls = [\"M1\"], supply = \"1.8 V\" }",
            &["take it out of `divided`"],
        ),
        ("alchitry-cu", "\"B22, ", "\"b4 and 5; ", &["header pin B5 leads to the I/O ball A10"]),
    ] {
        assert_mistakes(edited(name, from, to).and_then(|board| board.check_safe()), words);
    }
}

#[test]
fn a_note_needs_its_with_and_must_lack_its_without() {
    let panel = Panel::find("b133xw04").unwrap();
    for (keys, is_shown) in [
        ("with = 'lvds'\nwithout = 'edp'", true),
        ("with = 'lvds'\nwithout = 'd2'", false),
        ("with = 'd3'\nwithout = 'edp'", false),
        ("with = 'ccfl'", false),
        ("without = 'video_in'", true),
    ] {
        let note = format!("[[notes]]\ntext = 'Mind this.'\n{keys}\n[[notes]]");
        let wiring = Wiring::new(&panel, &edited("alchitry-cu", "[[notes]]", &note).unwrap());
        assert_eq!(wiring.unwrap().notes().concat().contains("Mind this."), is_shown, "{keys}");
    }
}

#[test]
fn an_indented_heading_makes_no_false_duplicates() {
    assert_mistakes(Board::from_toml("[a]\nx = 1\n  [b\nx = 1\n", ""), &["3: this is not"]);
}

#[test]
fn a_line_of_no_break_spaces_hides_no_later_mistake() {
    let words = ["1: this line has a no-break", "2: this is not"];
    assert_mistakes(Board::from_toml("\u{a0}\nb 1\n", ""), &words);
}
