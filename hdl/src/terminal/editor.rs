//! Carrying actions out: moving the cursor, printing, scrolling and erasing.

use rust_hdl::prelude::*;

use super::Terminal;
use super::lines::Locator;
use super::parser::Action;

#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct Cursor {
    pub column: Bits<8>,
    pub row: Bits<8>,
    /// The line that holds row 0.
    pub top: Bits<8>,
    pub is_hidden: Bit,
}

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Task {
    Waiting,
    Moving,
    Feeding,
    Locating,
    Erasing,
    Printing,
    Forgetting,
}

/// Goes one cell or one line in a clock, and is done with any action before the next byte.
#[derive(LogicBlock)]
pub struct Editor {
    pub clock: Signal<In, Clock>,
    /// These three are as the parser gives them.
    pub action: Signal<In, Action>,
    pub first: Signal<In, Bits<8>>,
    pub second: Signal<In, Bits<8>>,
    pub cursor: Signal<Out, Cursor>,
    pub line: Signal<Out, Bits<8>>,
    pub is_line_in_use: Signal<In, Bit>,
    pub is_claiming: Signal<Out, Bit>,
    pub is_forgetting: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<16>>,
    pub is_printing: Signal<Out, Bit>,
    pub is_erasing: Signal<Out, Bit>,

    work: DFF<Task>,
    cause: DFF<Action>,
    column: DFF<Bits<8>>,
    row: DFF<Bits<8>>,
    top: DFF<Bits<8>>,
    is_hidden: DFF<Bit>,
    /// The last column has been printed in, so that a full line and its newline make one line.
    is_wrap_due: DFF<Bit>,
    saved_column: DFF<Bits<8>>,
    saved_row: DFF<Bits<8>>,
    /// A move's steps; then the column being erased and the row being forgotten.
    across: DFF<Bits<8>>,
    down: DFF<Bits<8>>,
    is_backwards: DFF<Bit>,
    /// Places count from 1, so a move from the edge takes one step fewer.
    is_from_edge: DFF<Bit>,
    erases_before: DFF<Bit>,
    erases_after: DFF<Bit>,
    is_before: DFF<Bit>,
    clocks: DFF<Bits<3>>,
    flagged_line: DFF<Bits<8>>,
    claims: DFF<Bit>,
    forgets: DFF<Bit>,
    written_address: DFF<Bits<16>>,
    prints: DFF<Bit>,
    erases: DFF<Bit>,
    locator: Locator,
    count: Signal<Local, Bits<8>>,
    last_column: Constant<Bits<8>>,
    last_row: Constant<Bits<8>>,
}

impl Editor {
    pub fn new(layout: &Terminal) -> Self {
        Self {
            clock: Default::default(),
            action: Default::default(),
            first: Default::default(),
            second: Default::default(),
            cursor: Default::default(),
            line: Default::default(),
            is_line_in_use: Default::default(),
            is_claiming: Default::default(),
            is_forgetting: Default::default(),
            address: Default::default(),
            is_printing: Default::default(),
            is_erasing: Default::default(),
            work: Default::default(),
            cause: Default::default(),
            column: Default::default(),
            row: Default::default(),
            top: Default::default(),
            is_hidden: Default::default(),
            is_wrap_due: Default::default(),
            saved_column: Default::default(),
            saved_row: Default::default(),
            across: Default::default(),
            down: Default::default(),
            is_backwards: Default::default(),
            is_from_edge: Default::default(),
            erases_before: Default::default(),
            erases_after: Default::default(),
            is_before: Default::default(),
            clocks: Default::default(),
            flagged_line: Default::default(),
            claims: Default::default(),
            forgets: Default::default(),
            written_address: Default::default(),
            prints: Default::default(),
            erases: Default::default(),
            locator: Locator::new(layout),
            count: Default::default(),
            last_column: Constant::new((layout.columns - 1).to_bits()),
            last_row: Constant::new((layout.rows - 1).to_bits()),
        }
    }
}

impl Logic for Editor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            work,
            cause,
            column,
            row,
            top,
            is_hidden,
            is_wrap_due,
            saved_column,
            saved_row,
            across,
            down,
            is_backwards,
            is_from_edge,
            erases_before,
            erases_after,
            is_before,
            clocks,
            flagged_line,
            claims,
            forgets,
            written_address,
            prints,
            erases
        );
        clock!(self, clock, locator);
        self.locator.row.next = self.row.q.val();
        self.locator.top.next = self.top.q.val();
        self.written_address.d.next =
            self.locator.start.val() + bit_cast::<16, 8>(self.across.q.val());
        self.claims.d.next = false;
        self.forgets.d.next = false;
        self.prints.d.next = false;
        self.erases.d.next = false;
        self.clocks.d.next = 0.into();
        self.count.next = self.first.val();
        if self.first.val() == 0 {
            self.count.next = 1.into();
        }

        match self.work.q.val() {
            Task::Moving => {
                self.work.d.next = Task::Waiting;
                if (self.across.q.val() & 0xfe).any()
                    | (self.across.q.val().get_bit(0) & !self.is_from_edge.q.val())
                {
                    self.across.d.next = self.across.q.val() - 1;
                    if self.is_backwards.q.val() & self.column.q.val().any() {
                        self.column.d.next = self.column.q.val() - 1;
                        self.work.d.next = Task::Moving;
                    } else if !self.is_backwards.q.val()
                        & (self.column.q.val() != self.last_column.val())
                    {
                        self.column.d.next = self.column.q.val() + 1;
                        self.work.d.next = Task::Moving;
                    }
                }
                if (self.down.q.val() & 0xfe).any()
                    | (self.down.q.val().get_bit(0) & !self.is_from_edge.q.val())
                {
                    self.down.d.next = self.down.q.val() - 1;
                    if self.is_backwards.q.val() & self.row.q.val().any() {
                        self.row.d.next = self.row.q.val() - 1;
                        self.work.d.next = Task::Moving;
                    } else if !self.is_backwards.q.val() & (self.row.q.val() != self.last_row.val())
                    {
                        self.row.d.next = self.row.q.val() + 1;
                        self.work.d.next = Task::Moving;
                    }
                }
            }
            Task::Feeding => {
                self.column.d.next = 0.into();
                if self.row.q.val() != self.last_row.val() {
                    self.row.d.next = self.row.q.val() + 1;
                } else {
                    self.flagged_line.d.next = self.top.q.val();
                    self.forgets.d.next = true;
                    self.top.d.next = self.top.q.val() + 1;
                    if self.top.q.val() == self.last_row.val() {
                        self.top.d.next = 0.into();
                    }
                }
                self.work.d.next = Task::Waiting;
                if self.cause.q.val() == Action::Print {
                    self.work.d.next = Task::Locating;
                }
            }
            Task::Locating => {
                self.clocks.d.next = self.clocks.q.val() + 1;
                self.flagged_line.d.next = self.locator.line.val();
                self.down.d.next = self.row.q.val();
                self.is_before.d.next = false;
                self.across.d.next = self.column.q.val();
                if self.clocks.q.val() == 5 {
                    if (self.cause.q.val() == Action::Print) & self.is_line_in_use.val() {
                        self.work.d.next = Task::Printing;
                    } else {
                        self.work.d.next = Task::Erasing;
                        if self.erases_before.q.val() {
                            self.across.d.next = 0.into();
                        }
                    }
                }
            }
            Task::Erasing => {
                self.erases.d.next = true;
                self.across.d.next = self.across.q.val() + 1;
                if (self.across.q.val() == self.last_column.val())
                    | (!self.erases_after.q.val() & (self.across.q.val() == self.column.q.val()))
                {
                    self.across.d.next = self.column.q.val();
                    self.work.d.next = Task::Forgetting;
                    if self.cause.q.val() == Action::Print {
                        self.work.d.next = Task::Printing;
                    } else if self.cause.q.val() == Action::EraseLine {
                        self.work.d.next = Task::Waiting;
                    }
                }
            }
            Task::Printing => {
                self.prints.d.next = true;
                self.claims.d.next = true;
                self.work.d.next = Task::Waiting;
                if self.column.q.val() == self.last_column.val() {
                    self.is_wrap_due.d.next = true;
                } else {
                    self.column.d.next = self.column.q.val() + 1;
                }
            }
            // Round the ring, from the cursor's row to that row again.
            Task::Forgetting => {
                self.flagged_line.d.next = self.flagged_line.q.val() + 1;
                if self.flagged_line.q.val() == self.last_row.val() {
                    self.flagged_line.d.next = 0.into();
                }
                if self.down.q.val() == self.last_row.val() {
                    self.down.d.next = 0.into();
                    self.is_before.d.next = true;
                    self.forgets.d.next = self.erases_before.q.val();
                } else {
                    self.down.d.next = self.down.q.val() + 1;
                    self.forgets.d.next = (self.is_before.q.val() & self.erases_before.q.val())
                        | (!self.is_before.q.val() & self.erases_after.q.val());
                }
                if self.is_before.q.val() & (self.down.q.val() == self.row.q.val()) {
                    self.forgets.d.next = false;
                    self.work.d.next = Task::Waiting;
                }
            }
            _ => {
                self.cause.d.next = self.action.val();
                self.across.d.next = 0.into();
                self.down.d.next = 0.into();
                self.is_backwards.d.next = (self.action.val() == Action::Up)
                    | (self.action.val() == Action::Left)
                    | (self.action.val() == Action::LinesUp)
                    | (self.action.val() == Action::Backspace);
                self.is_from_edge.d.next = (self.action.val() == Action::ToColumn)
                    | (self.action.val() == Action::ToRow)
                    | (self.action.val() == Action::ToPlace);
                self.erases_before.d.next = true;
                self.erases_after.d.next = true;
                if (self.action.val() == Action::ShowCursor)
                    | (self.action.val() == Action::HideCursor)
                {
                    self.is_hidden.d.next = self.action.val() == Action::HideCursor;
                } else if self.action.val() == Action::Save {
                    self.saved_column.d.next = self.column.q.val();
                    self.saved_row.d.next = self.row.q.val();
                } else if self.action.val() != Action::Nothing {
                    self.is_wrap_due.d.next = false;
                    self.work.d.next = Task::Moving;
                }
                if (self.action.val() == Action::Return)
                    | (self.action.val() == Action::LinesDown)
                    | (self.action.val() == Action::LinesUp)
                    | (self.action.val() == Action::ToColumn)
                    | (self.action.val() == Action::ToPlace)
                    | (self.action.val() == Action::Reset)
                {
                    self.column.d.next = 0.into();
                }
                if (self.action.val() == Action::ToRow)
                    | (self.action.val() == Action::ToPlace)
                    | (self.action.val() == Action::Reset)
                {
                    self.row.d.next = 0.into();
                }
                if (self.action.val() == Action::Up)
                    | (self.action.val() == Action::Down)
                    | (self.action.val() == Action::LinesDown)
                    | (self.action.val() == Action::LinesUp)
                    | (self.action.val() == Action::ToRow)
                    | (self.action.val() == Action::ToPlace)
                {
                    self.down.d.next = self.count.val();
                }
                if (self.action.val() == Action::Right)
                    | (self.action.val() == Action::Left)
                    | (self.action.val() == Action::ToColumn)
                {
                    self.across.d.next = self.count.val();
                } else if self.action.val() == Action::ToPlace {
                    self.across.d.next = self.second.val();
                } else if self.action.val() == Action::Backspace {
                    self.across.d.next = 1.into();
                } else if self.action.val() == Action::Tab {
                    self.across.d.next = (!self.column.q.val() & 7) + 1;
                } else if self.action.val() == Action::Restore {
                    self.column.d.next = self.saved_column.q.val();
                    self.row.d.next = self.saved_row.q.val();
                } else if self.action.val() == Action::Reset {
                    self.is_hidden.d.next = false;
                    self.work.d.next = Task::Locating;
                } else if (self.action.val() == Action::NewLine)
                    | ((self.action.val() == Action::Print) & self.is_wrap_due.q.val())
                {
                    self.work.d.next = Task::Feeding;
                } else if self.action.val() == Action::Print {
                    self.work.d.next = Task::Locating;
                } else if ((self.action.val() == Action::EraseScreen)
                    | (self.action.val() == Action::EraseLine))
                    & (self.first.val() < 3)
                {
                    self.erases_before.d.next = self.first.val().any();
                    self.erases_after.d.next = !self.first.val().get_bit(0);
                    self.work.d.next = Task::Locating;
                }
            }
        }

        self.cursor.next.column = self.column.q.val();
        self.cursor.next.row = self.row.q.val();
        self.cursor.next.top = self.top.q.val();
        self.cursor.next.is_hidden = self.is_hidden.q.val();
        self.line.next = self.flagged_line.q.val();
        self.is_claiming.next = self.claims.q.val();
        // The cursor's own row was erased cell by cell.
        self.is_forgetting.next = self.forgets.q.val()
            & ((self.work.q.val() != Task::Forgetting) | (self.down.q.val() != self.row.q.val()));
        self.address.next = self.written_address.q.val();
        self.is_printing.next = self.prints.q.val();
        self.is_erasing.next = self.erases.q.val();
    }
}
