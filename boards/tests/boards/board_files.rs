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
