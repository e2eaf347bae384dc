//! Turning a design into Verilog.

use std::collections::HashSet;

use rust_hdl::prelude::*;

use crate::DesignError;

/// How rust-hdl opens and closes the one block that holds all of a module's `hdl_gen` code.
const BLOCK_START: &str = "    // Update code\n    always @(*) begin\n";
const BLOCK_END: &str = "\n    end\n";
const STATEMENT_INDENT: &str = "        ";

/// The Verilog for `block`, whose top module is `top`.
///
/// # Errors
/// If a signal is undriven or part of a loop, where rust-hdl's own function would panic.
pub fn to_verilog(block: &mut impl Block) -> Result<String, DesignError> {
    block.connect_all();
    check_all(block).map_err(|error| DesignError::Miswired(format!("{error:?}")))?;
    Ok(generate_verilog_unchecked(block)
        .split_inclusive("endmodule")
        .map(|module| with_separate_initials(&with_plain_wires(module)))
        .collect())
}

/// Makes an `assign` of each statement that is only wiring: its target is set nowhere else, and it
/// reads nothing that the block sets. Left in the block, clocks pass through logic that Verilator
/// must then evaluate on every edge, and a block of constants alone never runs in Icarus.
fn with_plain_wires(module: &str) -> String {
    let Some((head, rest)) = module.split_once(BLOCK_START) else { return module.to_owned() };
    let Some((block, tail)) = rest.split_once(BLOCK_END) else { return module.to_owned() };
    let mut statements: Vec<&str> = block.lines().collect();
    let mut wires = Vec::new();
    while let Some(index) = statements.iter().position(|line| is_wiring(line, &statements)) {
        wires.push(statements.remove(index).trim_start());
    }

    let names: HashSet<&str> = wires.iter().filter_map(|line| target(line)).collect();
    let redeclare = |line: &str| match line
        .trim_end()
        .strip_suffix(';')
        .and_then(|line| line.rsplit(' ').next())
    {
        Some(name) if names.contains(name) => line.replacen("reg ", "wire ", 1),
        _ => line.to_owned(),
    };
    let mut text: String = head.split_inclusive('\n').map(redeclare).collect();
    text.extend(wires.iter().map(|line| format!("    assign {line}\n")));
    if !statements.is_empty() {
        text += &format!("{BLOCK_START}{}{BLOCK_END}", statements.join("\n"));
    }
    text + tail
}

/// Yosys takes time in the square of an `initial` block's length, so each word of a memory gets its own.
fn with_separate_initials(module: &str) -> String {
    let Some((head, rest)) = module.split_once("    initial begin\n    mem[") else {
        return module.to_owned();
    };
    let Some((words, tail)) = rest.split_once("    end\n") else { return module.to_owned() };
    format!("{head}    initial mem[{}{tail}", words.replace("    mem[", "    initial mem["))
}

fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == '$'))
        .filter(|word| !word.is_empty())
}

fn target(line: &str) -> Option<&str> {
    identifiers(line.split_once(" = ")?.0).next()
}

fn is_wiring(line: &str, block: &[&str]) -> bool {
    let Some((name, value)) =
        line.strip_prefix(STATEMENT_INDENT).and_then(|line| line.split_once(" = "))
    else {
        return false;
    };
    let times_set = |name: &str| block.iter().filter(|other| target(other) == Some(name)).count();
    // A statement inside an `if` is indented further, and a slice has brackets, so neither is a bare name.
    times_set(name) == 1 && identifiers(value).all(|read| times_set(read) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(LogicBlock, Default)]
    struct Mixed {
        a_in: Signal<In, Bit>,
        copied: Signal<Out, Bit>,
        chained: Signal<Out, Bit>,
        chosen: Signal<Out, Bit>,
        after_choice: Signal<Out, Bit>,
    }

    impl Logic for Mixed {
        #[hdl_gen]
        fn update(&mut self) {
            self.copied.next = self.a_in.val();
            self.chained.next = !self.copied.val();
            self.chosen.next = false;
            self.after_choice.next = self.chosen.val();
            if self.a_in.val() {
                self.chosen.next = true;
            }
        }
    }

    #[test]
    fn only_plain_wiring_leaves_the_always_block() {
        let verilog = to_verilog(&mut Mixed::default()).unwrap();
        let (wires, block) = verilog.split_once("always").unwrap();
        for line in [
            "output wire  copied;",
            "assign copied = a_in;",
            "assign chained = ~copied;",
            "output reg  chosen;",
            "output reg  after_choice;",
        ] {
            assert!(wires.contains(line), "{verilog}");
        }
        assert!(block.contains("after_choice = chosen;") && !block.contains("copied"), "{verilog}");
    }

    #[test]
    fn an_undriven_output_is_an_error() {
        #[derive(LogicBlock, Default)]
        struct Undriven {
            level: Signal<Out, Bit>,
        }

        impl Logic for Undriven {
            fn update(&mut self) {}
        }

        assert!(to_verilog(&mut Undriven::default()).unwrap_err().to_string().contains("level"));
    }
}
