//! Builds Verilog modules that hold only wiring and vendor primitives.
//! Ports are given as `VerilogPort` values. Reading a net that has no driver is an error.

use std::collections::BTreeSet;

use paneldrive_hdl::{DesignError, VerilogModule, VerilogPort};

pub fn input(name: &str, bits: u32) -> VerilogPort {
    VerilogPort { name: name.to_owned(), is_input: true, bits }
}

pub fn output(name: &str, bits: u32) -> VerilogPort {
    VerilogPort { is_input: false, ..input(name, bits) }
}

pub fn wire(name: &str, bits: u32) -> String {
    if bits > 1 { format!("wire [{}:0] {name}", bits - 1) } else { format!("wire {name}") }
}

fn declaration(port: &VerilogPort) -> String {
    format!("{} {}", if port.is_input { "input" } else { "output" }, wire(&port.name, port.bits))
}

/// The nets in an expression. Literals such as `1'b0` are left out.
fn nets_in(expression: &str) -> impl Iterator<Item = String> {
    let words = expression.split(|c: char| !(c.is_alphanumeric() || "_$'".contains(c)));
    words.filter(|word| word.starts_with(char::is_alphabetic)).map(str::to_owned)
}

/// A builder for one Verilog module.
#[derive(Default)]
pub struct Module {
    name: String,
    ports: Vec<VerilogPort>,
    wires: Vec<(String, u32)>,
    body: String,
    /// The Verilog text of the child modules that this module instantiates.
    below: String,
    driven: BTreeSet<String>,
    read: BTreeSet<String>,
    /// The first error, which `finish` reports.
    mistake: Option<DesignError>,
}

impl Module {
    pub fn new(name: &str, ports: impl IntoIterator<Item = VerilogPort>) -> Self {
        let mut module = Self { name: name.to_owned(), ..Self::default() };
        module.add_ports(ports);
        module
    }

    pub fn add_ports(&mut self, ports: impl IntoIterator<Item = VerilogPort>) {
        for port in ports {
            if port.is_input { &mut self.driven } else { &mut self.read }.insert(port.name.clone());
            self.ports.push(port);
        }
    }

    /// Returns the module name to use for the child `instance`, such as `top$pll`.
    pub fn name_below(&self, instance: &str) -> String {
        format!("{}${instance}", self.name)
    }

    pub fn has_port(&self, name: &str) -> bool {
        self.ports.iter().any(|port| port.name == name)
    }

    /// Declares a wire, unless a port or wire already has that name.
    pub fn wire(&mut self, name: &str, bits: u32) {
        if !self.has_port(name) && self.wires.iter().all(|(other, _)| other != name) {
            self.wires.push((name.to_owned(), bits));
        }
    }

    /// Adds `assign target = value;`. An undeclared target is declared as a one-bit wire.
    pub fn assign(&mut self, target: &str, value: &str) {
        self.read.extend(nets_in(value));
        self.verbatim(&Vec::from_iter(nets_in(target)), &format!("assign {target} = {value};"));
    }

    /// Adds the Verilog `text` unchanged, such as a vendor primitive. `nets` lists the nets that `text` drives.
    pub fn verbatim(&mut self, nets: &[impl AsRef<str>], text: &str) {
        for net in nets {
            self.wire(net.as_ref(), 1);
            self.driven.insert(net.as_ref().to_owned());
        }
        self.body.extend(text.lines().map(|line| format!("    {line}\n")));
    }

    /// Adds an instance of `module`. `net_of` maps a port's name to its net, and must return a net for every input.
    /// If `net_of` returns `None` for an output, that output is left unconnected.
    pub fn instance_with(
        &mut self,
        instance: &str,
        module: Result<VerilogModule, DesignError>,
        net_of: &dyn Fn(&str) -> Option<String>,
    ) {
        let module = match module {
            Ok(module) => module,
            Err(error) => return self.fail(error),
        };
        let mut connections = Vec::new();
        for port in &module.ports {
            let net = net_of(&port.name);
            match (&net, port.is_input) {
                (Some(net), true) => self.read.extend(nets_in(net)),
                (Some(net), false) => {
                    nets_in(net).for_each(|name| self.wire(&name, port.bits));
                    self.driven.extend(nets_in(net));
                }
                (None, true) => self.fail(DesignError::Miswired(format!(
                    "the input {} of {} is not connected",
                    port.name, module.name
                ))),
                (None, false) => {}
            }
            connections.push(format!("        .{}({})", port.name, net.unwrap_or_default()));
        }
        self.body +=
            &format!("    {} {instance} (\n{}\n    );\n", module.name, connections.join(",\n"));
        self.below += &module.text;
    }

    /// Like `instance_with`, but takes a list of (port, net).
    pub fn instance(
        &mut self,
        instance: &str,
        module: Result<VerilogModule, DesignError>,
        nets: &[(&str, &str)],
    ) {
        self.instance_with(instance, module, &|port| {
            nets.iter().find(|(name, _)| *name == port).map(|(_, net)| (*net).to_owned())
        });
    }

    /// Adds an instance of a rust-hdl block.
    pub fn block(
        &mut self,
        instance: &str,
        mut block: impl rust_hdl::prelude::Block,
        nets: &[(&str, &str)],
    ) {
        self.instance(instance, VerilogModule::of(&mut block, &self.name_below(instance)), nets);
    }

    fn fail(&mut self, error: DesignError) {
        self.mistake.get_or_insert(error);
    }

    /// Finishes the module with ANSI-style port declarations.
    pub fn finish(self) -> Result<VerilogModule, DesignError> {
        let ports: Vec<String> = self.ports.iter().map(declaration).collect();
        let header = format!("module {} (\n    {}\n);\n", self.name, ports.join(",\n    "));
        self.with_header(&header)
    }

    /// Finishes the module with a non-ANSI port list, as rust-hdl writes its modules.
    pub fn finish_with_port_list(self) -> Result<VerilogModule, DesignError> {
        let names: Vec<&str> = self.ports.iter().map(|port| port.name.as_str()).collect();
        let ports: String =
            self.ports.iter().map(|port| format!("    {};\n", declaration(port))).collect();
        let header = format!("module {}({});\n{ports}", self.name, names.join(","));
        self.with_header(&header)
    }

    fn with_header(self, header: &str) -> Result<VerilogModule, DesignError> {
        let undriven = self.read.difference(&self.driven).next();
        let undriven = undriven
            .map(|net| DesignError::Miswired(format!("nothing drives {net} in {}", self.name)));
        if let Some(error) = self.mistake.or(undriven) {
            return Err(error);
        }
        let wires: String =
            self.wires.iter().map(|(name, bits)| format!("    {};\n", wire(name, *bits))).collect();
        let text = format!("\n{header}{wires}\n{}endmodule\n{}", self.body, self.below);
        Ok(VerilogModule { name: self.name, ports: self.ports, text })
    }
}

#[cfg(test)]
mod tests {
    use paneldrive_hdl::ToggleButton;

    use super::*;

    fn with_button(nets: &[(&str, &str)]) -> Result<String, String> {
        let mut module = Module::new("top", [input("clk", 1), output("on", 1)]);
        module.block("button", ToggleButton::default(), nets);
        module.finish().map(|module| module.text).map_err(|error| error.to_string())
    }

    #[test]
    fn nothing_is_left_unconnected_or_undriven_in_silence() {
        let nets = [("clock", "clk"), ("tick", "1'b1"), ("pressed", "~clk"), ("is_on", "on")];
        assert!(with_button(&nets).unwrap().contains("top$button button ("));
        assert!(with_button(&nets[1..]).unwrap_err().contains("input clock of top$button"));
        assert!(with_button(&nets[..3]).unwrap_err().contains("nothing drives on"));
        let misspelt = [&[("clock", "clck")], &nets[1..]].concat();
        assert!(with_button(&misspelt).unwrap_err().contains("nothing drives clck"));
    }
}
