//! A text display on the serial port. Programs can drive it as they would the Linux console.
//!
//! The parser turns each byte into an order: a set of flags that says what to do. The editor executes the order, using
//! the line ring to scroll and the rewriter to change cells. Every order finishes before the next byte can arrive, so
//! the terminal needs no queue.

mod display;
mod editor;
mod font;
pub mod layout;
mod lines;
mod parser;
mod pen;
mod rewriter;
mod syntax;
mod table;
mod tabs;
mod utf8;

use paneldrive_spec::{Mode, Plan};

use super::content::{Columns, Content, Role};
use super::port::{PixelPort, PixelSource};
use crate::common::dozing::Dozing;
use crate::common::prelude::*;
use crate::common::serial::clocks_per_byte;
use crate::error::DesignError;
use crate::pixel_source;
use display::Display;
use editor::Editor;
use layout::Terminal;
use lines::LineRing;
use parser::Parser;
use rewriter::Rewriter;

/// The clocks that the slowest character or escape sequence spends in pipelines and between the editor's states,
/// whatever the screen's size.
const OVERHEAD_CLOCKS: u32 = 32;
const MOST_PIXELS_PER_CLOCK: u32 = 4;

impl Terminal {
    /// The most clocks needed to process one byte: one rotation of the line ring, and then a line edit, a tab or a
    /// cursor move.
    fn busy_clocks(&self, pixels_per_clock: u32) -> u32 {
        // The display uses the cell memory's read port once in every eight pixels, and each of those reads stalls a
        // line edit for one clock.
        let edit_clocks = (8 * self.columns).div_ceil(8 - pixels_per_clock);
        let task_clocks = edit_clocks.max(tabs::ring_length(self)).max(self.rows);
        lines::ring_length(self) + task_clocks + OVERHEAD_CLOCKS
    }
}

impl Content for Terminal {
    fn source(&self, _mode: &Mode, columns: Columns) -> Box<dyn PixelSource> {
        Box::new(TextScreen::new(self, columns))
    }

    fn role(&self) -> Role {
        Role::BuiltIn { busy_clocks: self.busy_clocks(MOST_PIXELS_PER_CLOCK) }
    }

    fn check(&self, plan: &Plan) -> Result<(), DesignError> {
        let needed = self.busy_clocks(plan.panel().pixels_per_clock());
        let given = clocks_per_byte(plan);
        let message = || {
            format!(
                "the terminal needs {needed} pixel clocks for a byte and gets {given}\n  give a lower --baud, or a faster --pixel-clock"
            )
        };
        (u64::from(needed) <= given).then_some(()).ok_or_else(|| DesignError::Unsuitable(message()))
    }
}

/// The terminal as a pixel source.
#[derive(LogicBlock)]
struct TextScreen {
    port: PixelPort,
    parser: Dozing<Parser>,
    editor: Dozing<Editor>,
    lines: Dozing<LineRing>,
    rewriter: Dozing<Rewriter>,
    display: Dozing<Display>,
    read_address: DFF<Bits<15>>,
    cells: RAM<Bits<16>, 15>,
    address_mask: Constant<Bits<15>>,
    /// The mask of the bits that are stored for each cell. Synthesis removes the memory for the other bits.
    cell_mask: Constant<Bits<16>>,
}

impl TextScreen {
    fn new(layout: &Terminal, columns: Columns) -> Self {
        let cell_count = 1u32 << layout.address_bits();
        new_block! {
            parser: Parser::new(layout).into(),
            editor: Editor::new(layout).into(),
            lines: LineRing::new(layout).into(),
            rewriter: Rewriter::new(layout).into(),
            display: Display::new(layout, columns).into(),
            cells: RAM::of_size(cell_count, 16),
            address_mask: Constant::new((cell_count - 1).to_bits()),
            cell_mask: Constant::new(layout.cell_mask().to_bits());
            port, read_address,
        }
    }
}

pixel_source!(TextScreen, latency_clocks: display::LATENCY_CLOCKS);

impl Logic for TextScreen {
    #[hdl_gen]
    fn update(&mut self) {
        self.parser.clock.next = self.port.clock.val();
        self.parser.typed.next = self.port.typed.val();
        self.parser.has_typed.next = self.port.has_typed.val();
        self.parser.orders.is_done.next = self.editor.is_done.val();

        self.editor.clock.next = self.port.clock.val();
        self.editor.is_given.next = self.parser.orders.is_given.val();
        self.editor.flags.next = self.parser.orders.flags.val();
        self.editor.first.next = self.parser.orders.first.val();
        self.editor.second.next = self.parser.orders.second.val();
        self.editor.is_wide.next = self.parser.orders.is_wide.val();
        self.editor.modes.next = self.parser.orders.modes.val();
        self.editor.does_feed_return.next = self.parser.orders.does_feed_return.val();
        self.editor.has_scrolled.next = self.lines.is_done.val();
        self.editor.has_edited.next = self.rewriter.is_done.val();

        self.lines.clock.next = self.port.clock.val();
        self.lines.is_starting.next = self.editor.starts_scroll.val();
        self.lines.scroll.next = self.editor.scroll.val();
        self.lines.background.next = self.parser.background.val();
        self.lines.is_claiming.next = self.rewriter.is_done.val();
        self.lines.cursor_row.next = self.editor.cursor.val().row;

        self.rewriter.clock.next = self.port.clock.val();
        self.rewriter.is_starting.next = self.editor.starts_edit.val();
        self.rewriter.edit.next = self.editor.edit.val();
        self.rewriter.line.next = self.lines.cursor_line.val();
        self.rewriter.written.next = self.parser.written.val();
        self.rewriter.is_port_wanted.next = self.display.will_read.val();
        self.rewriter.stored.next = self.cells.read_data.val() & self.cell_mask.val();

        self.read_address.clock.next = self.port.clock.val();
        self.read_address.d.next = self.rewriter.read_address.val();
        if self.display.is_reading.val() {
            self.read_address.d.next = self.display.address.val();
        }
        self.cells.read_clock.next = self.port.clock.val();
        self.cells.read_address.next = self.read_address.q.val() & self.address_mask.val();
        self.cells.write_clock.next = self.port.clock.val();
        self.cells.write_address.next = self.rewriter.write_address.val() & self.address_mask.val();
        self.cells.write_enable.next = self.rewriter.is_writing.val();
        self.cells.write_data.next = self.rewriter.write_data.val() & self.cell_mask.val();

        self.display.clock.next = self.port.clock.val();
        self.display.x.next = self.port.x.val();
        self.display.y.next = self.port.y.val();
        self.display.active.next = self.port.active.val();
        self.display.cursor.next = self.editor.cursor.val();
        self.display.modes.next = self.parser.orders.modes.val();
        self.display.coming_row.next = self.lines.coming_row.val();
        self.display.passing.next = self.lines.passing.val();
        self.display.stored.next = self.cells.read_data.val() & self.cell_mask.val();
        self.port.red.next = self.display.colour.val().red;
        self.port.green.next = self.display.colour.val().green;
        self.port.blue.next = self.display.colour.val().blue;
    }
}
