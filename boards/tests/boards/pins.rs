//! The pin maps, the constraints files and the wiring.

use std::collections::BTreeSet;
use std::path::Path;

use paneldrive_boards::{Board, Wiring};
use paneldrive_hdl::Pattern;
use paneldrive_spec::{Overrides, Panel, Plan};

fn edited(name: &str, from: &str, to: &str) -> Panel {
    let text = Panel::find(name).unwrap().toml().to_owned();
    assert!(text.contains(from));
    Panel::from_toml(&text.replace(from, to), name).unwrap()
}

#[test]
fn the_constraints_folder_matches_the_pin_maps() {
    for board in Board::all() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(
            board.constraints_name().replace("top", &format!("../constraints/{}", board.name())),
        );
        if std::env::var_os("UPDATE_CONSTRAINTS").is_some() {
            std::fs::write(&path, board.pin_constraints()).unwrap();
        }
        let stored = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        assert_eq!(
            stored,
            board.pin_constraints(),
            "run the tests with UPDATE_CONSTRAINTS=1 to rewrite it"
        );
    }
}

#[test]
fn every_port_has_a_ball_of_its_own() {
    let links = [
        ("'jeida-18'", 23),
        ("'vesa-24'", 25),
        ("'jeida-18'\nlinks = 2", 31),
        ("'jeida-24'\nlinks = 2", 35),
    ];
    for (board, (link, ball_count)) in
        Board::all()[..2].iter().flat_map(|board| links.map(|link| (board, link)))
    {
        let plan = Plan::new(
            &edited("b133ew01", "\"jeida-18\"", link),
            Some(board),
            &Overrides::default(),
        )
        .unwrap();
        let design = board.design(&plan, &Pattern::Bars).unwrap();
        let lines = design.constraints.lines().filter(|line| line.starts_with("set_io"));
        let placed: Vec<Vec<&str>> = lines
            .map(|line| line.split('#').next().unwrap().split_whitespace().rev().collect())
            .collect();
        assert_eq!(placed.iter().map(|words| words[0]).collect::<BTreeSet<_>>().len(), ball_count);

        let ports = design.verilog.split_once("module top(").unwrap().1.split_once(')').unwrap().0;
        let constrained: BTreeSet<&str> =
            placed.iter().map(|words| words[1].split('[').next().unwrap()).collect();
        assert_eq!(constrained, ports.split(',').collect());
    }
}

#[test]
fn each_wire_runs_from_the_right_header_pin_to_the_right_connector_pin() {
    // Header pins and balls from Alchitry's tables; connector pins from the B133XW04 V2 datasheet.
    let expected = [
        ("lvds_d0_p", ["A5 J1", "A3 C1"], "pin 9"),
        ("lvds_d0_n", ["A6 J3", "A9 B1"], "pin 8"),
        ("lvds_d1_p", ["A8 G1", "A12 F3"], "pin 12"),
        ("lvds_d1_n", ["A9 G3", "A16 F4"], "pin 11"),
        ("lvds_d2_p", ["A11 E1", "A18 E1"], "pin 15"),
        ("lvds_d2_n", ["A12 D1", "A24 D1"], "pin 14"),
        ("lvds_clk_p", ["A14 C1", "A28 H4"], "pin 18"),
        ("lvds_clk_n", ["A15 B1", "A30 G4"], "pin 17"),
        ("vdd_en", ["B5 A10", "A57 A11"], ""),
        ("vled_en", ["B6 A11", "A59 C10"], ""),
        ("bl_pwm", ["B9 C10", "A65 C11"], "pin 35"),
        ("bl_en", ["B8 C9", "A63 A12"], "pin 36"),
        ("ddc_scl", ["B14 C14", "A69 C12"], "pin 6"),
        ("ddc_sda", ["B15 D14", "A71 B14"], "pin 7"),
    ];
    for (index, board) in Board::all()[..2].iter().enumerate() {
        let wiring = Wiring::new(&Panel::find("b133xw04").unwrap(), board).unwrap();
        let wires = wiring.connections().into_iter().filter_map(|wire| {
            Some((wire.signal.as_str(), format!("{} {}", wire.from, wire.ball?), wire.pins_text()))
        });
        let wanted = expected
            .map(|(signal, sites, pins)| (signal, sites[index].to_owned(), pins.to_owned()));
        assert_eq!(wires.collect::<Vec<_>>(), wanted);
        let outside: Vec<_> = wiring
            .connections()
            .iter()
            .filter(|wire| wire.is_from_outside)
            .map(|wire| wire.pins_text())
            .collect();
        assert_eq!(outside, ["pins 38, 39, 40", "pins 31, 32, 33"]);
    }
}

#[test]
fn further_pairs_have_their_header_pins_and_a_crossed_pair_is_drawn_crossed() {
    let panel = edited("b133xw04", "\"jeida-18\"", "'vesa-24'\nlinks = 2\ninverted_pairs = ['d0']");
    // From Alchitry's tables: d3, then link 2's d0, d1, d2, clock and d3.
    let expected = [
        "A17 D3 A18 C3 A33 D4 A34 E4 A36 F4 A37 F3 A39 H4 A40 G4 A42 H1 A43 H3 A45 K3 A46 K4",
        "A5 D3 A21 C3 B3 L1 B9 M1 B11 K3 B23 K4 A4 H3 A42 H1 B15 N1 B17 P1 A10 G3 A48 G1",
    ];
    for (board, expected) in Board::all().iter().zip(expected) {
        let wiring = Wiring::new(&panel, board).unwrap();
        let wires = wiring.connections();
        let sites: Vec<String> = wires[8..20]
            .iter()
            .map(|wire| format!("{} {}", wire.from, wire.ball.unwrap()))
            .collect();
        assert_eq!(sites.join(" "), expected);
        let ends = [0, 17].map(|index| {
            format!("{} {} {}", wires[index].signal, wires[index].to, wires[index].pins_text())
        });
        assert_eq!(ends, ["lvds_d0_p link 1 RxIN0- pin 8", "lvds2_clk_n link 2 RxCLKIN- "]);
        assert!(wiring.notes().concat().contains("no pins for link2_d3"));
    }
}

#[test]
fn the_diagram_is_well_formed_and_has_every_part_and_the_inverter_warning() {
    let panel = edited("b133ew01", "\"B133EW01 V2\"", "\"</text><script>&\\u0007\\n\"");
    let svg = Wiring::new(&panel, &Board::all()[0]).unwrap().to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let labels: Vec<&str> = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    let count = |wanted: &str| labels.iter().filter(|label| **label == wanted).count();
    assert_eq!(
        ["240 \u{3a9}", "820 \u{3a9}", "130 \u{3a9}", "2.2 k\u{3a9}", "TPS22965DSGR"].map(count),
        [8, 8, 4, 2, 1]
    );
    assert_eq!(count("</text><script>&\\u{7}\\n"), 1);
    assert!(labels.iter().any(|label| label.contains("inverter makes over 1000 V")));
}

#[test]
fn the_tang_nanos_diagram_has_no_resistor_network_and_room_for_its_long_pin_names() {
    let board = Board::find("tang-nano-9k").unwrap();
    let svg = Wiring::new(&Panel::find("b133xw04").unwrap(), &board).unwrap().to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let height_of = |words: &str| {
        let mut labels = document.descendants().filter(|node| node.has_tag_name("text"));
        labels.find(|node| node.text().is_some_and(|text| text.starts_with(words)))?.attribute("y")
    };
    assert_eq!(height_of("lvds_d0_p").unwrap(), height_of("pin 25").unwrap());
    assert_ne!(height_of("EDID supply").unwrap(), height_of("3.3 V: ").unwrap());
    assert_eq!((height_of("240 "), height_of("header pins, not")), (None, None));
}

#[test]
fn a_name_cannot_leave_its_verilog_comment() {
    let panel = edited("b133ew01", "\"B133EW01 V2\"", "\"x\\nmodule evil;\\r\"");
    let board = Board::all()[0];
    let plan = Plan::new(&panel, Some(&board), &Overrides::default()).unwrap();
    let verilog = board.design(&plan, &Pattern::Bars).unwrap().verilog;
    assert!(
        verilog
            .split(['\n', '\r'])
            .filter(|line| line.contains("evil"))
            .all(|line| line.starts_with("//"))
    );
}

#[test]
fn a_panel_that_the_circuit_does_not_suit_is_not_wired_as_if_it_did() {
    let board = Board::all()[0];
    let is_vdd_outside = |panel: &Panel| {
        Wiring::new(panel, &board)
            .unwrap()
            .connections()
            .iter()
            .any(|wire| wire.to == "VDD" && wire.is_from_outside)
    };
    let volts = "min = \"3.0 V\", typ = \"3.3 V\", max = \"3.6 V\"";
    assert!(!is_vdd_outside(&Panel::find("b133ew01").unwrap()));
    assert!(is_vdd_outside(&edited("b133ew01", volts, "min = \"4.5 V\", max = \"5.5 V\"")));
    for doubtful in ["typ = \"5 V\"", "min = \"1.7 V\"", "max = \"5.5 V\""] {
        assert!(is_vdd_outside(&edited("b133ew01", volts, doubtful)));
    }

    let warnings = |panel: &Panel| Wiring::new(panel, &board).unwrap().warnings().concat();
    assert!(!warnings(&Panel::find("b133ew01").unwrap()).contains("common mode"));
    assert!(
        warnings(&edited("b133ew01", "max = \"1.5 V\"", "max = \"1.2 V\"")).contains("common mode")
    );
}

#[test]
fn dividers_and_switches_change_at_their_voltages() {
    let (high, vdd) = ("max = \"5.5 V\"", "min = \"3.0 V\", typ = \"3.3 V\", max = \"3.6 V\"");
    let wiring = |from, to| Wiring::new(&edited("b133xw04", from, to), &Board::all()[0]).unwrap();
    // Above 2.2 kohms, the nearest E24 value for 90 % of the maximum, or for the middle of a range.
    for (limits, series) in [
        ("max = '3.3 V'", None),
        ("max = '3.2 V'", Some("330 \u{3a9}")),
        ("max = '2.5 V'", Some("1 k\u{3a9}")),
        ("min = '1.6 V', max = '2 V'", Some("1.8 k\u{3a9}")),
    ] {
        let wiring = wiring(high, limits);
        let wire = wiring.connections().into_iter().find(|wire| wire.signal == "bl_pwm").unwrap();
        assert_eq!(wire.parts.split_once(" in series").map(|parts| parts.0), series);
    }
    for (limits, words) in [
        ("typ = '5.7 V'", "VDD's TPS22965"),
        ("typ = '5.8 V'", "VDD's TPS22810"),
        ("typ = '2.5 V'", "VBIAS (4) to VDD's outside supply"),
        ("typ = '2.4 V'", "VBIAS (4) to 3.3 V"),
    ] {
        assert!(wiring(vdd, limits).notes().concat().contains(words), "{limits}");
    }
}
