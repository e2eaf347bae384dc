//! Loads the user's Verilog as a pixel source. Yosys parses the Verilog and flattens it into one module.

use std::fs;
use std::path::Path;

use paneldrive_hdl::VerilogContent;
use paneldrive_spec::Text;
use paneldrive_tools::{Scratch, Tool};
use regex::Regex;
use serde_json::Value;

use super::file;
use crate::Error;

const MOST_BYTES: u64 = 16 << 20;
const SOURCE: &str = "paneldrive-source.v";
/// The ports that a Verilog pixel source may have, as (accepted names, direction, width in bits, is required).
const PORTS: [(&[&str], &str, usize, bool); 10] = [
    (&["clock", "clk", "pixel_clock"], "input", 1, false),
    (&["active"], "input", 1, false),
    (&["x"], "input", 12, true),
    (&["y"], "input", 12, true),
    (&["frame"], "input", 16, false),
    (&["typed"], "input", 8, false),
    (&["has_typed"], "input", 1, false),
    (&["red"], "output", 8, true),
    (&["green"], "output", 8, true),
    (&["blue"], "output", 8, true),
];

/// Reads a Verilog file. Returns its top module's name, and that module flattened for use as a pixel source.
pub fn read(path: &Path, latency_clocks: Option<usize>) -> Result<(Text, VerilogContent), Error> {
    let refuse = |cause: String| Error::bad_input(format!("{}: {cause}", path.display()));
    let text = read_text(path)?;
    let mut files = vec![(SOURCE.to_owned(), text.clone().into_bytes())];
    // Collect the include and memory files to copy to the scratch folder, the only folder that YoWASP's Yosys can read.
    // A file beside the source is collected if a quoted string names it. Each collected file is searched the same way.
    let mut unread = vec![text.clone()];
    while let Some(text) = unread.pop() {
        for name in text
            .split('"')
            .filter(|name| Path::new(name).file_name().is_some_and(|only| only == *name))
        {
            let beside = path.with_file_name(name);
            if beside.is_file() && files.iter().all(|(known, _)| known != name) {
                let text = read_text(&beside)?;
                files.push((name.to_owned(), text.clone().into_bytes()));
                unread.push(text);
            }
        }
    }
    let scratch = Scratch::with(&Vec::from_iter(
        files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])),
    ))?;
    let script = format!(
        "read_verilog -sv {SOURCE}; hierarchy -check -auto-top; proc; flatten; opt_clean; write_json ports.json; rename -top paneldrive_source; write_verilog -noattr flat.v"
    );
    if let Some(cause) = Tool::Yosys.run(&["-q", "-p", &script], &scratch)?.failure() {
        return Err(refuse(format!(
            "Yosys cannot use it: {}\n  correct it; it must hold every module that it uses",
            cause.replace(&format!("{SOURCE}:"), "line ")
        )));
    }
    let written = |name| fs::read_to_string(scratch.path().join(name)).unwrap_or_default();
    let design: Value = serde_json::from_str(&written("ports.json")).unwrap_or_default();
    let top = design["modules"].as_object().and_then(|modules| {
        modules.iter().find(|(_, module)| !module["attributes"]["top"].is_null())
    });
    let (name, module) = top.ok_or_else(|| refuse("it has no module that does anything\n  write one with the ports x, y, red, green and blue".to_owned()))?;

    let connections =
        connections(module).map_err(|cause| refuse(format!("in the module {name}, {cause}")))?;
    let declared = module["parameter_default_values"]["LATENCY"]
        .as_str()
        .and_then(|bits| usize::from_str_radix(bits, 2).ok());
    if latency_clocks.or(declared).is_none() && names_latency(&text) {
        return Err(refuse(format!(
            "it names LATENCY, but the module {name} has no such parameter that is a number\n  make it a `parameter`, or give --latency"
        )));
    }
    let content = VerilogContent {
        modules: written("flat.v"),
        instance: format!("paneldrive_source source({connections});"),
        latency_clocks: latency_clocks.or(declared).unwrap_or(0),
    };
    Ok((Text::new(name), content))
}

/// Whether the identifier `LATENCY` appears in the Verilog `text`, outside comments and strings.
fn names_latency(text: &str) -> bool {
    let tokens =
        Regex::new(r#"(?s)//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|[\w$]+"#).expect("it is fixed");
    tokens.find_iter(text).any(|token| token.as_str() == "LATENCY")
}

fn read_text(path: &Path) -> Result<String, Error> {
    Ok(Text::decode(&file::read(path, MOST_BYTES)?).raw().replace("\r\n", "\n").replace('\r', "\n"))
}

fn connections(module: &Value) -> Result<String, String> {
    let ports = module["ports"].as_object().cloned().unwrap_or_default();
    let wanted = |(names, direction, bits, _): &(&[&str], &str, usize, bool)| {
        format!("`{direction} [{}:0] {}`", bits - 1, names[0]).replace("[0:0] ", "")
    };
    let connection = |(name, port): (&String, &Value)| {
        let known = PORTS.iter().find(|(names, ..)| names.contains(&name.as_str()));
        let known @ (names, direction, bits, _) = known.ok_or_else(|| {
            format!(
                "the port `{name}` is not one that a source has\n  use only {}",
                PORTS.map(|(names, ..)| names[0]).join(", ")
            )
        })?;
        let (own_direction, own_bits) = (
            port["direction"].as_str().unwrap_or_default(),
            port["bits"].as_array().map_or(0, Vec::len),
        );
        if (own_direction, own_bits) != (*direction, *bits) {
            return Err(format!(
                "the port `{name}` is an {own_direction} of {own_bits} bits\n  make it {}",
                wanted(known)
            ));
        }
        Ok(format!(".{name}(port${})", names[0]))
    };
    let connections: Vec<String> = ports.iter().map(connection).collect::<Result<_, _>>()?;
    match PORTS.iter().find(|(names, .., is_needed)| *is_needed && !ports.contains_key(names[0])) {
        Some(missing) => {
            Err(format!("the port `{}` is missing\n  add {}", missing.0[0], wanted(missing)))
        }
        None => Ok(connections.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_word_itself_in_code_names_the_latency() {
        for text in
            ["// No LATENCY", "/* a\nLATENCY */", "$display(\"LATENCY\");", "wire ROM_LATENCY;"]
        {
            assert!(!names_latency(text), "{text}");
        }
        assert!(names_latency("/* // */ localparam LATENCY = 2; // */"));
    }

    #[test]
    fn each_port_is_connected_or_its_mistake_is_named() {
        let port =
            |direction, bits| serde_json::json!({ "direction": direction, "bits": vec![0; bits] });
        let with = |name: &str, direction, bits| {
            let (place, level) = (port("input", 12), port("output", 8));
            let mut module = serde_json::json!({ "ports": { "x": place, "y": place, "red": level, "green": level } });
            module["ports"][name] = port(direction, bits);
            connections(&module)
        };
        let sound = with("blue", "output", 8).unwrap();
        assert!(sound.contains(".blue(port$blue)") && sound.split(", ").count() == 5, "{sound}");
        for (name, direction, bits, words) in [
            ("clk", "input", 1, "`blue` is missing\n  add `output [7:0] blue`"),
            ("clk", "output", 1, "make it `input clock`"),
            ("x", "input", 11, "an input of 11 bits\n  make it `input [11:0] x`"),
            ("reset", "input", 1, "`reset` is not one"),
        ] {
            assert!(with(name, direction, bits).unwrap_err().contains(words), "{words}");
        }
    }
}
