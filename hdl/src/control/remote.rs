//! The serial interface's registers. A command cannot break the panel's limits, because the power sequencer and the
//! PWM generator enforce those limits themselves.

pub mod ddc;
pub mod frames;
#[cfg(test)]
mod tests;

use paneldrive_spec::Plan;

use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;
use crate::common::serial::receiver::Typed;
use crate::protocol::{access_bit, command, design, identity, size_bit, state_bit, state_code};
use crate::source::port::Choice;
use frames::Frames;

/// A request to read two bytes of the EDID, or to access a register. It is stable until the answer is ready.
#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct Question {
    /// Below `register::FIRST`, the index of a two-byte word of the EDID. Otherwise, a register's address.
    pub address: Bits<8>,
    /// The host's data for a register.
    pub data: Bits<16>,
    /// High while a `command::EDID` is executed. Register reads need no such strobe, because `address` is stable for
    /// 16 serial bit periods before any command is executed.
    pub is_asked: Bit,
}

#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct Answer {
    /// A register's value, or two EDID bytes with the first byte in the high half.
    /// If `has_failed` is high, this is an `edid_failure` code instead.
    pub value: Bits<16>,
    pub has_failed: Bit,
    pub is_ready: Bit,
    /// High if the question's `address` selects a register that this design has. `value` is then that register's value.
    pub is_register: Bit,
}

/// Executes the host's commands. The control outputs are changes relative to the plan's settings, so the design
/// follows the plan while those outputs have their initial value of zero.
#[derive(LogicBlock, Default)]
pub struct Remote {
    pub clock: Signal<In, Clock>,
    /// High for one clock in each bit period of the serial line.
    pub tick: Signal<In, Bit>,
    pub typed: Signal<In, Typed>,
    pub serial_out: Signal<Out, Bit>,
    /// The button's request for power.
    pub power_request: Signal<In, Bit>,
    /// Inverts `power_request` while high. The host sets the power through this XOR, so that the button can still
    /// toggle the power afterwards.
    pub flips_request: Signal<Out, Bit>,
    /// The PWM high time that the host asked for, XORed with the planned high time.
    pub high_us_change: Signal<Out, Bits<16>>,
    pub choice: Signal<Out, Choice>,
    pub question: Signal<Out, Question>,
    /// High for one clock when a register access is executed. By then, `answer` has been copied into the reply.
    pub is_accessed: Signal<Out, Bit>,
    pub answer: Signal<In, Answer>,
    pub status: Signal<In, Bits<8>>,
    pub clock_fault: Signal<In, Bit>,
    pub link_failure: Signal<In, Bits<3>>,
    /// Toggles once per video frame. It is asynchronous to `clock`.
    pub picture_turn: Signal<In, Bit>,

    frames: Frames,
    toggle_sync: BitSynchronizer,
    last_toggle: DFF<Bit>,
    pictures: DFF<Bits<24>>,
    /// The most recent fault: 0 for none, 1 for a clock fault, or a `link_failure` code shifted left by one bit.
    last_fault: DFF<Bits<4>>,
    is_flipped: DFF<Bit>,
    change: DFF<Bits<16>>,
    chosen: DFF<Choice>,
    /// Rises one clock after the command, when `reply` is valid.
    is_answered: DFF<Bit>,
    reply: DFF<Bits<24>>,
    /// High if the command is `EXTENDED` and its register exists. This is decoded early to keep timing paths short.
    is_register_read: DFF<Bit>,
    was_accessed: DFF<Bit>,
    access: Signal<Local, Bits<24>>,
    colour: Signal<Local, Bits<24>>,
    /// The replies that never change, by command number.
    facts: [Parameter<Bits<24>>; 7],
    planned_high_us: Parameter<Bits<16>>,
    /// The `HAS_INPUT` bit of the reply to `command::STATE`. It is set if the design has a live video input.
    input_flag: Parameter<Bits<24>>,
    command: command::Names,
    access_bit: access_bit::Names,
    state_bit: state_bit::Names,
    state_code: state_code::Names,
}

impl Remote {
    /// Creates the block for the design that `plan` describes, or for the EDID probe design if `plan` is `None`.
    pub fn new(board_number: u8, plan: Option<&Plan>) -> Self {
        let kind = match plan.map(Plan::edp) {
            None => design::PROBE,
            Some(None) => design::LVDS,
            Some(Some(_)) => design::EDP,
        };
        let [size, periods, clock_khz] = plan.map(Plan::mode).map_or([0; 3], |mode| {
            let (line, frame) = (mode.horizontal, mode.vertical);
            [
                line.active << size_bit::HORIZONTAL | frame.active,
                (line.period() - 1) << size_bit::HORIZONTAL | (frame.period() - 1),
                (mode.pixel_clock_mhz() * 1e3).round() as u32,
            ]
        });
        let [period_us, least_us, most_us, high_us] = plan
            .and_then(Plan::pwm)
            .map_or([0; 4], |pwm| [pwm.period_us, pwm.min_high_us, pwm.max_high_us, pwm.high_us]);
        let facts = fixed_replies(&[
            (command::IDENTITY, identity(board_number, kind)),
            (command::SIZE, size),
            (command::PERIODS, periods),
            (command::CLOCK_KHZ, clock_khz),
            (command::PWM_PERIOD, period_us),
            (command::LEAST_PULSE, least_us),
            (command::MOST_PULSE, most_us),
        ]);
        Self {
            facts,
            planned_high_us: parameter(high_us),
            input_flag: parameter(
                u32::from(plan.and_then(Plan::live).is_some()) << state_bit::HAS_INPUT,
            ),
            ..Self::default()
        }
    }
}

/// A table of replies, indexed by command number.
pub fn fixed_replies<const N: usize>(replies: &[(u64, u32); N]) -> [Parameter<Bits<24>>; N] {
    let mut table = [0; N];
    replies.iter().for_each(|(command, reply)| table[*command as usize] = *reply);
    table.map(parameter)
}

impl Logic for Remote {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            last_toggle,
            pictures,
            last_fault,
            is_flipped,
            change,
            chosen,
            is_answered,
            reply,
            is_register_read,
            was_accessed
        );
        clock!(self, clock, frames, toggle_sync);
        self.toggle_sync.sig_in.next = self.picture_turn.val();
        self.last_toggle.d.next = self.toggle_sync.sig_out.val();
        if self.toggle_sync.sig_out.val() != self.last_toggle.q.val() {
            self.pictures.d.next = self.pictures.q.val() + 1;
        }
        if self.link_failure.val().any() {
            self.last_fault.d.next = bit_cast::<4, 3>(self.link_failure.val()) << 1;
        } else if self.clock_fault.val() {
            self.last_fault.d.next = state_code::CLOCK_FAULT.into();
        }

        self.frames.tick.next = self.tick.val();
        self.frames.typed.next = self.typed.val();
        self.frames.answer.next = self.reply.q.val();
        self.frames.is_answered.next = self.is_answered.q.val();
        self.question.next.address = bit_cast::<8, 24>(self.frames.argument.val());
        self.question.next.data =
            bit_cast::<16, 24>(self.frames.argument.val() >> bits_by(access_bit::DATA));
        self.is_register_read.d.next =
            (self.frames.command.val() == command::EXTENDED) & self.answer.val().is_register;
        self.question.next.is_asked =
            self.frames.is_commanded.val() & (self.frames.command.val() == command::EDID);
        self.is_answered.d.next = self.frames.is_commanded.val()
            & ((self.frames.command.val() != command::EDID) | self.answer.val().is_ready);
        self.was_accessed.d.next = self.frames.is_commanded.val()
            & self.is_register_read.q.val()
            & !self.is_answered.q.val();
        self.is_accessed.next = self.was_accessed.q.val();
        self.reply.d.next = 0.into();
        self.access.next = 0.into();
        self.colour.next = 0.into();
        if self.frames.is_commanded.val() {
            for number in 0..self.facts.len() {
                if self.frames.command.val().index() == number {
                    self.reply.d.next = self.facts[number].val();
                }
            }
            if self.frames.command.val() == command::STATE {
                self.reply.d.next = bit_cast::<24, 8>(self.status.val())
                    | (bit_cast::<24, 4>(self.chosen.q.val().pattern)
                        << bits_by(state_bit::PATTERN))
                    | (bit_cast::<24, 4>(self.last_fault.q.val()) << bits_by(state_bit::FAULT))
                    | self.input_flag.val();
            } else if self.frames.command.val() == command::FRAMES {
                self.reply.d.next = self.pictures.q.val();
            } else if self.frames.command.val() == command::PULSE {
                self.reply.d.next =
                    bit_cast::<24, 16>(self.change.q.val() ^ self.planned_high_us.val());
            } else if self.frames.command.val() == command::COLOUR {
                self.colour.next = bit_cast::<24, 8>(self.chosen.q.val().red) << 8;
                self.colour.next =
                    (self.colour.val() | bit_cast::<24, 8>(self.chosen.q.val().green)) << 8;
                self.reply.d.next = self.colour.val() | bit_cast::<24, 8>(self.chosen.q.val().blue);
            } else if self.frames.command.val() == command::SET_POWER {
                self.is_flipped.d.next =
                    self.frames.argument.val().get_bit(0) ^ self.power_request.val();
            } else if self.frames.command.val() == command::SET_PULSE {
                self.change.d.next =
                    bit_cast::<16, 24>(self.frames.argument.val()) ^ self.planned_high_us.val();
            } else if self.frames.command.val() == command::SET_PATTERN {
                self.chosen.d.next.pattern = bit_cast::<4, 24>(self.frames.argument.val()) & 7;
            } else if self.frames.command.val() == command::SET_COLOUR {
                self.chosen.d.next.pattern = state_code::SOLID_PATTERN.into();
                self.chosen.d.next.red = self.frames.argument.val().get_bits::<8>(16);
                self.chosen.d.next.green = self.frames.argument.val().get_bits::<8>(8);
                self.chosen.d.next.blue = self.frames.argument.val().get_bits::<8>(0);
            }
            if (self.frames.command.val() == command::EDID) | self.is_register_read.q.val() {
                self.access.next = (bit_cast::<24, 16>(self.answer.val().value)
                    << bits_by(access_bit::DATA))
                    | (self.frames.argument.val() & 0xff);
                // For an EDID read, bit 7 is the failure flag. A register's reply must echo the whole address instead,
                // and bit 7 is set in every register address.
                self.reply.d.next = self.access.val().replace_bit(
                    access_bit::HAS_FAILED,
                    self.answer.val().has_failed | self.is_register_read.q.val(),
                );
            }
        }

        self.serial_out.next = self.frames.line.val();
        self.flips_request.next = self.is_flipped.q.val();
        self.high_us_change.next = self.change.q.val();
        self.choice.next = self.chosen.q.val();
        self.choice.next.is_steady = self.frames.is_quiet.val();
    }
}
