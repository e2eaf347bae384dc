//! Generates testbench Verilog that switches the panel off and on for a board with no power button. The Verilog turns
//! each of the testbench's button presses into a power command on the serial port.

use paneldrive_spec::{BoardLimits, DEFAULT_BAUD};

use crate::board::Board;
use crate::host::remote::power_command;

/// The button's debounce time. Contact bounce is over within this time.
const SETTLING_MS: u32 = 4;

/// Returns testbench Verilog that declares `serial_line`, the level on the chip's serial input.
pub fn serial_line(board: &Board, baud: Option<u32>) -> String {
    if board.has_button() {
        return "wire serial_line = far_end[0];\n".to_owned();
    }
    // Write each command as a binary literal whose rightmost bit is sent first.
    // Each byte has a start bit (0) on its right and a stop bit (1) on its left.
    let [off, on] = [false, true].map(|is_on| {
        String::from_iter(power_command(is_on).iter().rev().map(|byte| format!("1{byte:08b}0")))
    });
    let (bits, baud) = (on.len(), baud.unwrap_or(DEFAULT_BAUD));
    let last_clock = (u32::from(board.oscillator_mhz().get()) * 1_000_000 + baud / 2) / baud - 1;
    let settling_bits = SETTLING_MS * baud / 1000;
    format!(
        "reg [{}:0] unsent = '1;
reg [31:0] clocks = 0, steady_bits = 0;
reg is_pressed = 0, is_on = 1;
wire serial_line = far_end[0] & unsent[0];
always @(posedge oscillator) begin
    clocks <= clocks == {last_clock} ? 0 : clocks + 1;
    if (clocks == {last_clock}) begin
        unsent <= {{1'b1, unsent[{}:1]}};
        steady_bits <= control == is_pressed ? 0 : steady_bits + 1;
        if (steady_bits == {settling_bits}) begin
            is_pressed <= control;
            if (control) {{is_on, unsent}} <= is_on ? {{1'b0, {bits}'b{off}}} : {{1'b1, {bits}'b{on}}};
        end
    end
end
",
        bits - 1,
        bits - 1
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bit_lasts_the_nearest_whole_number_of_clocks() {
        let text = Board::all()[0].toml().replace("buttons =", "# ");
        let verilog = serial_line(&Board::from_toml(&text, "").unwrap(), Some(9600));
        // 100 MHz / 9600 is 10416.7, 4 ms are 38.4 bits, and a command has 12 bytes of 10 bits.
        for words in ["clocks == 10416 ?", "steady_bits == 38)", "reg [119:0]", "unsent[119:1]"] {
            assert!(verilog.contains(words), "{words}");
        }
    }
}
