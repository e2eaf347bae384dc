//! The pins of the video input.

use paneldrive_boards::{Board, BoardError, VideoWiringError, Wiring};
use paneldrive_spec::{BoardLimits, Lane, Panel};

const ONE_LINK: [Lane; 4] = [Lane::Clock, Lane::D0, Lane::D1, Lane::D2];

pub fn edited(name: &str, changes: &[(&str, &str)]) -> Result<Board, BoardError> {
    let mut text = Board::find(name).unwrap().toml().to_owned();
    for (from, to) in changes {
        assert!(text.contains(from), "{from}");
        text = text.replacen(from, to, 1);
    }
    Board::from_toml(&text, "mine.toml")
}

#[test]
fn each_mistake_in_the_input_is_an_error_at_its_line() {
    let (cu, evn) = ("alchitry-cu", "ecp5-evn");
    for (name, from, to, words) in [
        (cu, "red = [\"D5\", ", "red = [", "this list has 7"),
        (cu, "green = [\"A5\", \"C5\", ", "green = [", "`red` has 8"),
        (cu, "de = \"J12\"", "de = \"B24\"", "no I/O ball \"B24\""),
        (cu, "de = \"J12\"", "de = \"G14\"", "already rgb_clock"),
        (cu, "de = \"J12\"", "de = \"A10\"", "already vdd_en"),
        (cu, "de = \"J12\"", "de = \"J3\"", "already lvds_d0_n"),
        (cu, "de = \"J12\"", "de = \"C14\"", "already ddc_scl"),
        (cu, "de = \"J12\"", "de = \"M11\"", "on no header"),
        (cu, "hs = ", "hsync = ", "unknown field `hsync`"),
        (evn, "de = \"L17\"", "de = \"C5\"", "needs at 2.5 V"),
        (evn, "de = \"L17\"", "de = \"A15\"", "needs at 2.5 V"),
    ] {
        let error = edited(name, &[(from, to)]).unwrap_err();
        let BoardError::Invalid { excerpt, .. } = &error else { panic!("{error}") };
        assert!(error.to_string().contains(words) && excerpt.raw().contains(to), "{to}: {error}");
    }
}

#[test]
fn a_shared_pair_is_refused_only_when_both_are_used() {
    // The lowest red bit is on d3, and DE on the second link.
    let changes = [("red = [\"D5\"", "red = [\"C3\""), ("de = \"J12\"", "de = \"F3\"")];
    let board = edited("alchitry-cu", &changes).unwrap();
    assert_eq!(board.check_video_in(&ONE_LINK, 8), Ok(()));
    assert_eq!(board.check_video_in(&Lane::ALL[..5], 6), Ok(()));
    let reason = board.check_video_in(&Lane::ALL[..5], 8).unwrap_err();
    assert!(
        reason.contains("pair d3") && reason.contains("rgb_red[0] takes its pin A18"),
        "{reason}"
    );
    assert!(board.check_video_in(&Lane::ALL, 6).unwrap_err().contains("pair link2_d1"));
    // No design has both eDP and the input.
    edited("ecp5-evn", &[("de = \"L17\"", "de = \"L4\"")]).unwrap();
}

#[test]
fn an_input_has_only_the_bits_that_it_has_pins_for() {
    let changes = [
        ("red = [\"D5\", \"C4\", ", "red = ["),
        ("green = [\"A5\", \"C5\", ", "green = ["),
        ("blue = [\"A1\", \"A2\", ", "blue = ["),
        ("hs = ", "# "),
    ];
    let narrow = edited("alchitry-cu", &changes).unwrap();
    assert_eq!(narrow.video_in_bits_per_colour(), Some(6));
    assert!(narrow.check_video_in(&ONE_LINK, 8).unwrap_err().contains("6 bits a colour, not 8"));

    let (before, rest) = Board::all()[0].toml().split_once("[video_in]").unwrap();
    let text = format!("{before}{}", &rest[rest.find("[supplies]").unwrap()..]);
    let without = Board::from_toml(&text, "mine.toml").unwrap();
    assert!(without.check_video_in(&ONE_LINK, 6).unwrap_err().contains("[video_in]"));
}

#[test]
fn every_built_in_board_has_an_input_that_no_other_design_sees() {
    for board in Board::all() {
        assert_eq!(board.check_video_in(&ONE_LINK, 6), Ok(()));
        assert!(!board.pin_constraints().contains("rgb_"));
    }
    for board in &Board::all()[..3] {
        assert_eq!(board.check_video_in(&Lane::ALL, 8), Ok(()));
    }
}

fn wiring(board: &str, bits_per_colour: u32) -> Result<Wiring, VideoWiringError> {
    Wiring::with_video_in(
        &Panel::find("b133xw04").unwrap(),
        &Board::find(board).unwrap(),
        bits_per_colour,
    )
}

#[test]
fn a_straight_ribbon_joins_a_pi_to_the_evaluation_board_at_either_depth() {
    for (bits, count) in [(6, 22), (8, 28)] {
        let wiring = wiring("ecp5-evn", bits).unwrap();
        let signals = Vec::from_iter(wiring.inputs().iter().filter(|wire| wire.ball.is_some()));
        assert_eq!(signals.len(), count);
        for wire in signals {
            assert_eq!(wire.to, format!("JP8-{}", wire.pi_pins[0]), "{}", wire.signal);
        }
        assert!(wiring.notes().concat().contains("Cut its wires 1, 2, 4 and 17"));
    }
}

#[test]
fn six_bits_are_the_top_six_of_the_board_and_of_a_dvi_module() {
    let row = |bits, signal: &str| {
        let wiring = wiring("alchitry-cu", bits).unwrap();
        let wire = wiring.inputs().iter().find(|wire| wire.signal == signal).unwrap();
        format!("{}, {}, {}, {}", wire.pi_text(), wire.dvi_output, wire.to, wire.is_optional)
    };
    assert_eq!(row(6, "rgb_red[0]"), "pin 38 (GPIO20), R2, B42, false");
    assert_eq!(row(8, "rgb_red[0]"), "pin 38 (GPIO20), R0, A30, false");
    assert_eq!(row(6, "rgb_blue[5]"), "pin 21 (GPIO9), B7, B31, false");
    assert_eq!(row(8, "rgb_blue[7]"), "pin 23 (GPIO11), B7, B31, false");
    assert_eq!(row(6, "rgb_de"), "pin 28 (GPIO1), DE, B24, false");
    assert_eq!(row(6, "rgb_vs"), "pin 3 (GPIO2), VSYNC, B18, true");
    assert_eq!(
        row(6, "ground"),
        "pins 6, 9, 14, 20, 25, 30, 34, 39, GND, B22, B29, B35, B41, B47, false"
    );
}

#[test]
fn the_source_is_drawn_and_warned_of_only_with_live_video() {
    let (panel, board) = (Panel::find("b133xw04").unwrap(), Board::find("ecp5-evn").unwrap());
    let (plain, live) = (Wiring::new(&panel, &board).unwrap(), wiring("ecp5-evn", 6).unwrap());
    assert_eq!(plain.connections(), live.connections());
    for (wiring, is_live) in [(plain, false), (live, true)] {
        let svg = wiring.to_svg();
        roxmltree::Document::parse(&svg).unwrap();
        for words in ["pin 27 (GPIO0)", "JP8-27", "while it is unpowered", "ribbon"] {
            assert_eq!(svg.contains(words), is_live, "{words}");
        }
        assert_eq!(wiring.notes().concat().contains("edid.bin"), is_live);
    }
    let edp = Wiring::with_video_in(&Panel::find("b133han04").unwrap(), &board, 6);
    assert!(edp.unwrap().to_svg().contains("JP8-27"));
    assert!(wiring("alchitry-cu", 7).unwrap_err().to_string().contains("6 or 8 bits"));
}

#[test]
fn the_colours_are_equally_wide_or_five_six_and_five() {
    let with_widths = |widths: [usize; 3]| {
        let mut text = Board::all()[0].toml().to_owned();
        for (key, width) in ["\nred = [", "\ngreen = [", "\nblue = ["].into_iter().zip(widths) {
            let (before, balls) = text.split_once(key).unwrap();
            text = format!("{before}{key}{}", balls.splitn(9 - width, ", ").last().unwrap());
        }
        Board::from_toml(&text, "").ok()
    };
    let depth = |widths| with_widths(widths)?.video_input_depth_bits(&ONE_LINK).ok();
    assert_eq!([[5; 3], [5, 6, 5], [6; 3], [8; 3]].map(depth), [15, 16, 18, 24].map(Some));
    assert_eq!([[5, 5, 6], [5, 6, 6], [5, 8, 5], [6, 5, 6], [7; 3]].map(with_widths), [None; 5]);
}

#[test]
fn a_ball_of_edp_limits_the_input_only_beside_edp() {
    let board = edited("ecp5-evn", &[("red = [\"P16\"", "red = [\"L4\"")]).unwrap();
    assert_eq!(board.video_input_bits(&ONE_LINK), Ok(8));
    assert!(board.video_input_bits(&[]).unwrap_err().starts_with("this panel needs hpd,"));
    // The DDC bus is not used beside eDP.
    assert_eq!(Board::find("tang-nano-9k").unwrap().video_input_bits(&[]), Ok(6));
}
