//! Adds delay to the data pins of a fast video input, to meet hold time. The global clock reaches the input registers
//! about 3 ns after the data, and a fast source does not hold its data stable for 3 ns.

use crate::board::pins::{PinMap, VIDEO_TIMING_PORTS};
use crate::build::netlist::{Cell, Direction, Module, Property};

/// No delay is added if the video input's setup and hold budget is at least this long.
pub const AMPLE_BUDGET_NS: f64 = 3.5;
/// The number of LUT buffers in front of each input register. The last buffer shares the register's logic cell. Each
/// other buffer adds about 1 ns.
const BUFFERS: usize = 3;

pub fn add(top: &mut Module, pins: &PinMap) {
    let mut new_nets = top.new_nets();
    let inputs = pins.video_in_placements_of(top);
    for pin in inputs.iter().filter(|pin| pin.port != VIDEO_TIMING_PORTS[0]) {
        let Some(pad) = pin.net_in(top) else { continue };
        let nets = Vec::from_iter([pad].into_iter().chain(new_nets.by_ref().take(BUFFERS)));
        for register in top.cells.values_mut().filter(|cell| cell.bit("D") == Some(pad)) {
            register.connect("D", Direction::Input, vec![nets[BUFFERS]]);
        }
        for (index, ends) in nets.windows(2).enumerate() {
            let mut buffer = Cell::new("SB_LUT4");
            buffer.parameters.insert("LUT_INIT".to_owned(), Property::of_bits(&"10".repeat(8)));
            buffer.connect("I0", Direction::Input, vec![ends[0]]);
            buffer.connect("O", Direction::Output, vec![ends[1]]);
            top.cells.insert(format!("{}_delay{index}", pin.name()), buffer);
        }
    }
}
