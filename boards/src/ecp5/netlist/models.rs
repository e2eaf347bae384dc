//! Our models of the vendor primitives. Each body is in `models.v`; its ports and parameters, of which
//! some primitives have hundreds, come from the netlist's own declarations.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::ecp5::netlist::cells;

pub fn verilog(top: &Value, library: &Value) -> String {
    let sections = include_str!("models.v")
        .split("\n// == ")
        .skip(1)
        .filter_map(|section| section.split_once('\n'));
    let module = |(kind, body): (&str, &str)| {
        cells(top, kind).next()?;
        let members = |value: &Value| value.as_object().cloned().unwrap_or_default();
        let mut ports: BTreeMap<String, String> = BTreeMap::new();
        for (name, port) in members(&library[kind]["ports"]) {
            ports.insert(
                name,
                if port["direction"] == "input" { "input" } else { "output" }.to_owned(),
            );
        }
        let probe_width =
            cells(top, kind).find_map(|cell| cell["connections"]["PROBE"].as_array().map(Vec::len));
        ports.extend(
            probe_width.map(|width| ("PROBE".to_owned(), format!("output [{}:0]", width - 1))),
        );
        let mut parameters = members(&library[kind]["parameter_default_values"]);
        parameters.extend(cells(top, kind).flat_map(|cell| members(&cell["parameters"])));

        parameters.insert("BUS_LINE".to_owned(), Value::Null);

        let parameters: String =
            parameters.keys().map(|name| format!("parameter {name} = 0;\n")).collect();
        let ports: Vec<String> =
            ports.iter().map(|(name, direction)| format!("{direction} {name}")).collect();
        Some(format!(
            "module {kind}({});\n{parameters}{}\nendmodule\n",
            ports.join(", "),
            with_buses(body)
        ))
    };
    sections.filter_map(module).collect()
}

/// The primitives number their pins singly, so `ADA<13:0>` stands for `ADA13, ADA12, ...`, and
/// `INITVAL_<3F:00>` counts in hex.
fn with_buses(body: &str) -> String {
    let expand = |word: &str| {
        let (name, range) = word.strip_suffix('>')?.split_once('<')?;
        let (high, low) = range.split_once(':')?;
        let is_hex = low == "00";
        let [high, low] = [high, low]
            .map(|number| u32::from_str_radix(number, if is_hex { 16 } else { 10 }).ok());
        let pin = |number| {
            if is_hex { format!("320'({name}{number:02X})") } else { format!("{name}{number}") }
        };
        Some((low?..=high?).rev().map(pin).collect::<Vec<_>>().join(", "))
    };
    let pieces = body.split_inclusive(['{', '}', ',', ' ']).map(|piece| {
        let word = piece.trim_end_matches(['{', '}', ',', ' ']);
        expand(word).map_or(piece.to_owned(), |pins| pins + &piece[word.len()..])
    });
    pieces.collect()
}
