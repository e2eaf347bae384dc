use serde_json::{Value, from_value, json};
use toml::Spanned;

use super::*;
use crate::board::Board;
use crate::build::netlist::{Bit, Cell, Direction};
use crate::family::Part;

/// A cell with one net on each of `ports`, numbered from 2.
fn cell(kind: &str, parameters: Value, ports: &str) -> Cell {
    let mut cell = Cell::new(kind);
    cell.parameters = from_value(parameters).unwrap();
    for (net, port) in (2..).zip(ports.split_whitespace()) {
        cell.connect(port, Direction::Input, vec![Bit::Net(net)]);
    }
    cell
}

fn text_of(bits: &[Bit]) -> String {
    let digits = |bit: &Bit| match bit {
        Bit::Net(net) => net.to_string(),
        Bit::Constant(level) => level.to_string(),
    };
    bits.iter().map(digits).collect()
}

/// A module with these ports, each of this many bits. The nets are numbered from 2.
fn with_ports(ports: &[(&str, u32)]) -> Module {
    let mut nets = 2..;
    let ports = ports.iter().map(|(name, bits)| {
        let bits = Vec::from_iter(nets.by_ref().take(*bits as usize));
        ((*name).to_owned(), json!({ "direction": "output", "bits": bits }))
    });
    from_value(json!({ "ports": Value::Object(ports.collect()) })).unwrap()
}

#[track_caller]
fn assert_has(
    bench: fn(&Module, &Candidate<'_>) -> String,
    top: &Module,
    board: &str,
    texts: &[&str],
) {
    let pins = Board::find(board).unwrap().pins();
    let verilog = bench(top, &Candidate { title: "", pins, serial_line: String::new() });
    for text in texts {
        assert!(verilog.contains(text), "{text} is not in {verilog}");
    }
}

#[test]
fn the_device_the_pll_the_divider_and_the_gate_must_each_match_the_netlist() {
    let unpacked = ".device LFE5U-25F\n.tile MIB_R4C1:PLL0_UL\nenum: MODE EHXPLLL\nword: CLKOP_DIV 0111011\n\
        word: CLKOS_DIV 0000010\nenum: CLKDIV_L0.DIV 3.5\nenum: ECLKSYNC0_BK7.MODE ECLKSYNCB";
    let [device, package] =
        ["LFE5U-25F", "CABGA381"].map(|word| Spanned::new(0..0, word.to_owned()));
    let part = Part { device, package, speed_grade: Some(Spanned::new(0..0, 6)) };
    let device = Device::open(&part, &mut Default::default()).unwrap();
    let dividers = json!({ "CLKI_DIV": 1, "CLKFB_DIV": 1, "CLKOP_DIV": 60, "CLKOS_DIV": 3 });
    let mut top = Module::default();
    for kind in ["EHXPLLL", "CLKDIVF", "ECLKSYNCB"] {
        top.cells.insert(kind.to_owned(), cell(kind, dividers.clone(), ""));
    }
    let pll = pll_of(&top, 12.try_into().unwrap()).unwrap();
    let with = |from, to| {
        compare_clocks(&top, &Configuration::parse(&unpacked.replace(from, to)), &device, pll)
    };
    assert_eq!(with("", ""), Ok(()));
    for (from, to, words) in [
        ("25F", "45F", "for the LFE5U-45F, not the LFE5U-25F"),
        ("EHXPLLL", "NONE", "does not have one PLL"),
        ("0000010", "0000011", "it makes"),
        ("3.5", "2.0", "divider by 3.5"),
        ("MODE ECLKSYNCB", "MODE NONE", "gate"),
    ] {
        assert!(with(from, to).unwrap_err().contains(words), "{to}");
    }
}

#[test]
fn each_packed_cell_gets_the_ports_and_parameters_of_its_model() {
    for (kind, parameters, ports, expected) in [
        (
            "TRELLIS_COMB",
            json!({ "INITVAL": "1101", "MODE": "LOGIC", "OTHER": 1 }),
            "B F1",
            "TRELLIS_COMB A=1 B=2 C=1 D=1 F1=3 FCI=0 TABLE=1011000000000000 IS_FIRST_MUX MODE",
        ),
        ("TRELLIS_FF", json!({ "SD": "0 " }), "M", "TRELLIS_FF DI=2 LSR=0"),
        ("TRELLIS_FF", json!({ "SD": "1 " }), "DI M LSR", "TRELLIS_FF DI=2 LSR=4 M=3"),
        ("TRELLIS_FF", json!({}), "DI", "TRELLIS_FF DI=2"),
        (
            "DP16KD",
            json!({ "AMUX": "INV", "BMUX": "B", "CMUX": "0" }),
            "C",
            "DP16KD A=0 B=1 C=2 AMUX BMUX CMUX",
        ),
        (
            "IOLOGIC",
            json!({ "MODE": "ODDRXN" }),
            "TXDATA0 TXDATA6 CLK LSR IOLDO",
            "ODDR71B D0=2 D6=3 Q=6 RST=5 SCLK=4",
        ),
        ("TRELLIS_IO", json!({}), "IOLDO", "TRELLIS_IO I=2"),
    ] {
        let mut top = Module::default();
        top.cells.entry("it".to_owned()).or_insert(cell(kind, parameters, ports)).connect(
            "OPEN",
            Direction::Input,
            Vec::new(),
        );
        packed::normalise(&mut top);
        let it = &top.cells["it"];
        let ports = it.connections.iter().map(|(port, bits)| format!("{port}={}", text_of(bits)));
        let words = [it.kind.clone()].into_iter().chain(ports).chain(it.parameters.keys().cloned());
        assert_eq!(Vec::from_iter(words).join(" "), expected);
    }
}

#[test]
fn a_plain_pad_is_removed_a_memorys_is_opened_and_the_rest_get_probes() {
    let mut top = with_ports(&[("led", 1), ("ddc_sda", 1), ("memory_dq", 2)]);
    let pad = |b: u32, i: u32| json!({ "type": "TRELLIS_IO", "connections": { "B": [b], "I": [i], "T": [8] } });
    top.cells = from_value(json!({
        "led$tr_io": pad(2, 6), "ddc": pad(3, 6), "dq0": pad(4, 7), "dq1": pad(5, 9),
        "serdes": { "type": "DCUA", "attributes": { "LOC": "DCU1" }, "connections": { "B": [4] } },
    }))
    .unwrap();
    packed::remove_plain_pads(&mut top);
    bench::open_memory_pads(&mut top, Board::find("ulx3s-12f").unwrap().pins());
    bench::add_probes(&mut top);
    assert_eq!(Vec::from_iter(top.cells.keys()), ["ddc", "serdes"]);
    let ports =
        ["led", "ddc_sda", "memory_dq", "memory_dq_floats", "memory_dq_in", "ddc_sda_driven"];
    assert_eq!(
        ports.map(|port| text_of(&top.ports[port].bits)),
        ["6", "3", "79", "88", "1011", "12"]
    );
    assert_eq!(
        (top.ports["DCU1"].bits.len(), top.cells["ddc"].parameters["BUS_LINE"].number()),
        (43, Some(2))
    );
}

#[test]
fn the_bench_joins_the_ports_that_the_design_has_and_ties_off_the_rest() {
    let lvds = [
        ("clk", 1),
        ("button_n", 1),
        ("lvds_clk_p", 1),
        ("lvds_clk_p_driven", 1),
        ("ddc_sda_driven", 1),
        ("rgb_de", 1),
        ("rgb_green", 6),
    ];
    assert_has(
        bench::of_lvds,
        &with_ports(&lvds),
        "ecp5-evn",
        &[
            "wire [5:0] the_rgb_green;\nassign the_button_n",
            " = ~control;\nassign the_clk = oscillator;\nassign near_end = {far_end[2] && !the_ddc_sda_driven, far_end[1] && !1'b0, 1'b1};",
            "assign the_rgb_de = source[24 -: 1];\nassign the_rgb_green = source[15 -: 6];",
            "pins = {the_bl_en, the_bl_pwm, the_vled_en, the_vdd_en, 1'b0 & !1'b0, ",
            "the_lvds_clk_p_driven & !the_lvds_clk_p, 1'b0 & 1'b0",
            "the_lvds_clk_p_driven & the_lvds_clk_p};\ntop top(.button_n(the_button_n), .clk(the_clk), ",
        ],
    );
    assert_has(
        bench::of_lvds,
        &with_ports(&[("memory_dq", 16)]),
        "ulx3s-12f",
        &[
            "input [15:0] memory_in, ",
            "assign the_memory_dq_in = memory_in;",
            "!the_memory_dq_floats[0], !the_memory_dq_floats[15] && the_memory_dq[15], ",
        ],
    );
    assert_has(
        bench::of_edp,
        &with_ports(&[("DCU1", 43), ("touch_en", 1)]),
        "ecp5-evn",
        &[
            "words = {the_DCU1[39:0], the_DCU0[39:0]};",
            "pins = {~the_led_n[7], ~the_led_n[6], ~the_led_n[5], 2'b0, ",
            "the_touch_en, 1'b0, the_bl_en",
        ],
    );
}
