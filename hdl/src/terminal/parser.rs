//! Cutting bytes into characters and ANSI sequences.

use rust_hdl::prelude::*;

use super::Terminal;
use super::pen::Pen;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
pub enum Action {
    Nothing,
    Print,
    Return,
    NewLine,
    Tab,
    Backspace,
    Up,
    Down,
    Right,
    Left,
    LinesDown,
    LinesUp,
    ToColumn,
    ToRow,
    ToPlace,
    EraseScreen,
    EraseLine,
    Save,
    Restore,
    Reset,
    ShowCursor,
    HideCursor,
}

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Within {
    Text,
    Escape,
    /// An escape with bytes between its first and its last.
    LongEscape,
    SequenceStart,
    Sequence,
    UnknownSequence,
    /// A string that BEL ends too.
    Title,
    OtherString,
}

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Kind {
    /// DEL, the later bytes of a UTF-8 character, and those that UTF-8 never has.
    Ignored,
    Control,
    Escape,
    Cancel,
    Intermediate,
    Digit,
    Punctuation,
    Last,
    /// The first byte of a UTF-8 character.
    Foreign,
}

/// A byte is looked up in one clock and acted on in the next.
#[derive(LogicBlock)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub typed: Signal<In, Bits<8>>,
    pub has_typed: Signal<In, Bit>,
    /// For one clock. The other outputs hold until the next byte.
    pub action: Signal<Out, Action>,
    /// A sequence's first two numbers, which stop at 255; 0 for one that is left out.
    pub first: Signal<Out, Bits<8>>,
    pub second: Signal<Out, Bits<8>>,
    /// The character, below the pen's colours.
    pub printed: Signal<Out, Bits<14>>,

    held: DFF<Bits<8>>,
    is_held: DFF<Bit>,
    is_looked_up: DFF<Bit>,
    kind: DFF<Kind>,
    as_control: DFF<Action>,
    as_escape: DFF<Action>,
    as_sequence: DFF<Action>,
    stage: DFF<Within>,
    number: DFF<Bits<8>>,
    tens: DFF<Bits<12>>,
    with_digit: DFF<Bits<12>>,
    numbers_ended: DFF<Bits<2>>,
    first_number: DFF<Bits<8>>,
    second_number: DFF<Bits<8>>,
    is_private: DFF<Bit>,
    given: DFF<Action>,
    is_number_ending: DFF<Bit>,
    is_about_colours: DFF<Bit>,
    pen: Pen,
    twice: Signal<Local, Bits<12>>,
    eight_times: Signal<Local, Bits<12>>,
}

impl Parser {
    pub fn new(layout: &Terminal) -> Self {
        Self {
            clock: Default::default(),
            typed: Default::default(),
            has_typed: Default::default(),
            action: Default::default(),
            first: Default::default(),
            second: Default::default(),
            printed: Default::default(),
            held: Default::default(),
            is_held: Default::default(),
            is_looked_up: Default::default(),
            kind: Default::default(),
            as_control: Default::default(),
            as_escape: Default::default(),
            as_sequence: Default::default(),
            stage: Default::default(),
            number: Default::default(),
            tens: Default::default(),
            with_digit: Default::default(),
            numbers_ended: Default::default(),
            first_number: Default::default(),
            second_number: Default::default(),
            is_private: Default::default(),
            given: Default::default(),
            is_number_ending: Default::default(),
            is_about_colours: Default::default(),
            pen: Pen::new(layout),
            twice: Default::default(),
            eight_times: Default::default(),
        }
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            held,
            is_held,
            is_looked_up,
            kind,
            as_control,
            as_escape,
            as_sequence,
            stage,
            number,
            tens,
            with_digit,
            numbers_ended,
            first_number,
            second_number,
            is_private,
            given,
            is_number_ending,
            is_about_colours
        );
        clock!(self, clock, pen);
        if self.has_typed.val() {
            self.held.d.next = self.typed.val();
        }
        self.is_held.d.next = self.has_typed.val();
        self.is_looked_up.d.next = self.is_held.q.val();
        if self.held.q.val() == 0x1b {
            self.kind.d.next = Kind::Escape;
        } else if (self.held.q.val() & 0xfd) == 0x18 {
            self.kind.d.next = Kind::Cancel;
        } else if (self.held.q.val() & 0xe0) == 0 {
            self.kind.d.next = Kind::Control;
        } else if (self.held.q.val() & 0xf0) == 0x20 {
            self.kind.d.next = Kind::Intermediate;
        } else if ((self.held.q.val() & 0xf8) == 0x30) | ((self.held.q.val() & 0xfe) == 0x38) {
            self.kind.d.next = Kind::Digit;
        } else if (self.held.q.val() & 0xf0) == 0x30 {
            self.kind.d.next = Kind::Punctuation;
        } else if (self.held.q.val() == 0x7f)
            | ((self.held.q.val() & 0xc0) == 0x80)
            | ((self.held.q.val() & 0xf8) == 0xf8)
        {
            self.kind.d.next = Kind::Ignored;
        } else if self.held.q.val().get_bit(7) {
            self.kind.d.next = Kind::Foreign;
        } else {
            self.kind.d.next = Kind::Last;
        }
        // BS, HT, LF, VT, FF, CR.
        self.as_control.d.next = Action::Nothing;
        if self.held.q.val() == 0x08 {
            self.as_control.d.next = Action::Backspace;
        } else if self.held.q.val() == 0x09 {
            self.as_control.d.next = Action::Tab;
        } else if (self.held.q.val() == 0x0a)
            | (self.held.q.val() == 0x0b)
            | (self.held.q.val() == 0x0c)
        {
            self.as_control.d.next = Action::NewLine;
        } else if self.held.q.val() == 0x0d {
            self.as_control.d.next = Action::Return;
        }
        // 7, 8, E, c.
        self.as_escape.d.next = Action::Nothing;
        if self.held.q.val() == 0x37 {
            self.as_escape.d.next = Action::Save;
        } else if self.held.q.val() == 0x38 {
            self.as_escape.d.next = Action::Restore;
        } else if self.held.q.val() == 0x45 {
            self.as_escape.d.next = Action::NewLine;
        } else if self.held.q.val() == 0x63 {
            self.as_escape.d.next = Action::Reset;
        }
        // A to H, f, d, J, K, s, u.
        self.as_sequence.d.next = Action::Nothing;
        if self.held.q.val() == 0x41 {
            self.as_sequence.d.next = Action::Up;
        } else if self.held.q.val() == 0x42 {
            self.as_sequence.d.next = Action::Down;
        } else if self.held.q.val() == 0x43 {
            self.as_sequence.d.next = Action::Right;
        } else if self.held.q.val() == 0x44 {
            self.as_sequence.d.next = Action::Left;
        } else if self.held.q.val() == 0x45 {
            self.as_sequence.d.next = Action::LinesDown;
        } else if self.held.q.val() == 0x46 {
            self.as_sequence.d.next = Action::LinesUp;
        } else if self.held.q.val() == 0x47 {
            self.as_sequence.d.next = Action::ToColumn;
        } else if (self.held.q.val() == 0x48) | (self.held.q.val() == 0x66) {
            self.as_sequence.d.next = Action::ToPlace;
        } else if self.held.q.val() == 0x64 {
            self.as_sequence.d.next = Action::ToRow;
        } else if self.held.q.val() == 0x4a {
            self.as_sequence.d.next = Action::EraseScreen;
        } else if self.held.q.val() == 0x4b {
            self.as_sequence.d.next = Action::EraseLine;
        } else if self.held.q.val() == 0x73 {
            self.as_sequence.d.next = Action::Save;
        } else if self.held.q.val() == 0x75 {
            self.as_sequence.d.next = Action::Restore;
        }
        if self.is_private.q.val() {
            // Only ?25h and ?25l.
            self.as_sequence.d.next = Action::Nothing;
            if (self.number.q.val() == 25) & (self.held.q.val() == 0x68) {
                self.as_sequence.d.next = Action::ShowCursor;
            } else if (self.number.q.val() == 25) & (self.held.q.val() == 0x6c) {
                self.as_sequence.d.next = Action::HideCursor;
            }
        }
        self.twice.next = 0.into();
        self.eight_times.next = 0.into();
        for place in 0..8 {
            self.twice.next =
                self.twice.val().replace_bit(place + 1, self.number.q.val().get_bit(place));
            self.eight_times.next =
                self.eight_times.val().replace_bit(place + 3, self.number.q.val().get_bit(place));
        }
        self.tens.d.next = self.twice.val() + self.eight_times.val();
        self.with_digit.d.next = self.tens.q.val() + (bit_cast::<12, 8>(self.held.q.val()) & 0xf);

        self.given.d.next = Action::Nothing;
        self.is_number_ending.d.next = false;
        self.is_about_colours.d.next = false;
        if self.is_looked_up.q.val() & (self.kind.q.val() != Kind::Ignored) {
            if self.kind.q.val() == Kind::Escape {
                self.stage.d.next = Within::Escape;
            } else if self.kind.q.val() == Kind::Cancel {
                self.stage.d.next = Within::Text;
            } else if (self.stage.q.val() == Within::Title)
                | (self.stage.q.val() == Within::OtherString)
            {
                if (self.stage.q.val() == Within::Title) & (self.held.q.val() == 0x07) {
                    self.stage.d.next = Within::Text;
                }
            } else if self.kind.q.val() == Kind::Control {
                self.given.d.next = self.as_control.q.val();
            } else if self.stage.q.val() == Within::Text {
                self.given.d.next = Action::Print;
            } else if self.kind.q.val() == Kind::Foreign {
                self.stage.d.next = self.stage.q.val();
            } else if (self.stage.q.val() == Within::Escape)
                | (self.stage.q.val() == Within::LongEscape)
            {
                self.stage.d.next = Within::Text;
                if self.kind.q.val() == Kind::Intermediate {
                    self.stage.d.next = Within::LongEscape;
                } else if self.stage.q.val() == Within::Escape {
                    self.given.d.next = self.as_escape.q.val();
                    // [, ], and P, X, ^ or _.
                    if self.held.q.val() == 0x5b {
                        self.stage.d.next = Within::SequenceStart;
                    } else if self.held.q.val() == 0x5d {
                        self.stage.d.next = Within::Title;
                    } else if ((self.held.q.val() & 0xf7) == 0x50)
                        | ((self.held.q.val() & 0xfe) == 0x5e)
                    {
                        self.stage.d.next = Within::OtherString;
                    }
                }
            } else if self.stage.q.val() == Within::UnknownSequence {
                if self.kind.q.val() == Kind::Last {
                    self.stage.d.next = Within::Text;
                }
            } else if self.kind.q.val() == Kind::Last {
                self.stage.d.next = Within::Text;
                self.given.d.next = self.as_sequence.q.val();
                self.is_number_ending.d.next = true;
                self.is_about_colours.d.next =
                    (self.held.q.val() == 0x6d) & !self.is_private.q.val();
            } else {
                self.stage.d.next = Within::Sequence;
                if self.kind.q.val() == Kind::Digit {
                    self.number.d.next = bit_cast::<8, 12>(self.with_digit.q.val());
                    if (self.with_digit.q.val() & 0xf00).any() {
                        self.number.d.next = 0xff.into();
                    }
                } else if self.held.q.val() == 0x3b {
                    self.is_number_ending.d.next = true;
                } else if (self.held.q.val() == 0x3f)
                    & (self.stage.q.val() == Within::SequenceStart)
                {
                    self.is_private.d.next = true;
                } else {
                    self.stage.d.next = Within::UnknownSequence;
                }
            }
        }
        if self.numbers_ended.q.val() == 0 {
            self.first_number.d.next = self.number.q.val();
        } else if self.numbers_ended.q.val() == 1 {
            self.second_number.d.next = self.number.q.val();
        }
        if self.is_number_ending.q.val() {
            self.number.d.next = 0.into();
            if !self.numbers_ended.q.val().get_bit(1) {
                self.numbers_ended.d.next = self.numbers_ended.q.val() + 1;
            }
        }
        if self.stage.q.val() == Within::Escape {
            self.number.d.next = 0.into();
            self.second_number.d.next = 0.into();
            self.numbers_ended.d.next = 0.into();
            self.is_private.d.next = false;
        }

        self.pen.number.next = self.number.q.val();
        self.pen.has_number.next = self.is_number_ending.q.val();
        self.pen.is_starting.next = self.stage.q.val() == Within::Escape;
        self.pen.is_keeping.next = self.is_about_colours.q.val();
        self.pen.is_resetting.next = self.given.q.val() == Action::Reset;
        self.printed.next = bit_cast::<14, 8>(self.held.q.val());
        if self.held.q.val().get_bit(7) {
            // A question mark.
            self.printed.next = 0x3f.into();
        }
        for place in 0..7 {
            self.printed.next =
                self.printed.val().replace_bit(place + 7, self.pen.colours.val().get_bit(place));
        }
        self.action.next = self.given.q.val();
        self.first.next = self.first_number.q.val();
        self.second.next = self.second_number.q.val();
    }
}
