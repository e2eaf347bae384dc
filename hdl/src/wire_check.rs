//! The wire check design. It drives one wire high at a time, so that an adapter can be tested with a multimeter.

mod detector;
mod guard;
mod order;
mod pairs;
#[cfg(test)]
mod tests;

use paneldrive_spec::{Panel, Plan};

use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;
use crate::common::serial::receiver::SerialReceiver;
use crate::control::remote::fixed_replies;
use crate::control::remote::frames::Frames;
use crate::error::DesignError;
use crate::link::lvds::Legs;
use crate::power::TimeBase;
use crate::protocol::{access_bit, colour_order, command, design, edid_failure, identity};
use crate::protocol::{register, wire_check_bit};
use guard::Guard;
pub use order::Order;
use pairs::PairLevels;

/// The number that identifies a wire check design, in the reply to the protocol's identity command.
pub const DESIGN_KIND: u8 = design::WIRE_CHECK;

/// A 24-bit hash of `panel`, by which a host can tell which panel the design was built for.
pub fn mark_of(panel: &Panel) -> u32 {
    let fnv = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    panel.toml().bytes().fold(0x811c_9dc5, fnv) >> 8
}

/// The wire check design. It holds every wire low until an [`Order`] arrives. The ports match those of
/// [`PanelDriver`](crate::PanelDriver), so that a board can use the same PLL and pads for both designs.
#[derive(LogicBlock)]
pub struct WireCheck {
    /// The board's free-running clock.
    pub oscillator: Signal<In, Clock>,
    /// The clock from the PLL, at the same rate as in the design that will drive the panel.
    pub bit_clock: Signal<In, Clock>,
    /// The PLL's lock signal; asynchronous.
    pub pll_locked: Signal<In, Bit>,
    /// The bit clock divided by 4.
    pub divided_clock: Signal<Out, Clock>,
    /// `divided_clock` fed back through a clock buffer.
    pub pixel_clock: Signal<In, Clock>,
    /// The serial port's receive line, at 1 Mbaud; asynchronous.
    pub serial_in: Signal<In, Bit>,
    /// The serial port's transmit line.
    pub serial_out: Signal<Out, Bit>,
    /// The EDID memory's SCL in bit 0 and SDA in bit 1; asynchronous.
    pub ddc_lines: Signal<In, Bits<2>>,
    /// A set bit pulls that DDC line low. The lines are open-drain, and never driven high.
    pub ddc_pulls: Signal<Out, Bits<2>>,
    /// The levels for DDR pads: the selected wire is high and all others are low.
    pub legs: Signal<Out, Legs>,
    /// The levels for true LVDS pads, whose P and N are always opposite. The pair in an [`Order::Plus`] sends 1,
    /// and the others send 0.
    pub slots: [Signal<Out, Bits<10>>; 7],
    /// The pads' output enable, high only while a pair is being tested.
    pub pads_enabled: Signal<Out, Bit>,
    /// Equal to `pads_enabled`. True LVDS pads are enabled only when both are high.
    pub video_running: Signal<Out, Bit>,
    /// Switches the logic supply on.
    pub vdd_en: Signal<Out, Bit>,
    /// Switches the LED supply on.
    pub vled_en: Signal<Out, Bit>,
    /// The LED driver's PWM, as a steady level.
    pub bl_pwm: Signal<Out, Bit>,
    /// The LED driver's or the inverter's enable.
    pub bl_en: Signal<Out, Bit>,
    /// High for one oscillator clock in each microsecond.
    pub tick: Signal<Out, Bit>,
    /// Status bits for a row of LEDs. From bit 0: an [`Order`] is active, the PLL is locked, `vdd_en`, `pads_enabled`,
    /// `vled_en`, `bl_pwm`, `bl_en`, and an order was refused.
    pub status: Signal<Out, Bits<8>>,

    time_base: TimeBase,
    receiver: SerialReceiver,
    frames: Frames,
    lock_sync: BitSynchronizer,
    guard: Guard,
    pairs: PairLevels,
    /// The decoded command and its reply. These four registers are valid one clock after the command.
    is_heard: DFF<Bit>,
    is_told: DFF<Bit>,
    told: DFF<Bits<7>>,
    answer: DFF<Bits<24>>,
    key: Signal<Local, Bits<8>>,
    data: Signal<Local, Bits<16>>,
    is_addressed: Signal<Local, Bit>,
    enables: Signal<Local, Bits<4>>,
    state: Signal<Local, Bits<24>>,
    lamps: Signal<Local, Bits<8>>,
    /// The constant replies, indexed by command number.
    facts: [Parameter<Bits<24>>; 4],
    not_read: Parameter<Bits<24>>,
    command: command::Names,
    register: register::Names,
    access_bit: access_bit::Names,
    wire_check_bit: wire_check_bit::Names,
    colour_order: colour_order::Names,
}

impl WireCheck {
    /// Builds the wire check for `plan`'s LVDS pairs and pixel clock.
    ///
    /// # Errors
    /// If the panel is not LVDS.
    pub fn new(plan: &Plan) -> Result<Self, DesignError> {
        let lanes = plan.lvds().ok_or(DesignError::OtherLink)?.lanes();
        let used_pairs: u32 = lanes.iter().map(|lane| 1 << *lane as u32).sum();
        let board_number = plan.controlled_board().unwrap_or(0);
        let facts = fixed_replies(&[
            (command::IDENTITY, identity(board_number, DESIGN_KIND)),
            (command::PANEL_MARK, mark_of(plan.panel())),
            (command::PAIRS, used_pairs),
            (command::CLOCK_KHZ, (plan.mode().pixel_clock_mhz() * 1e3).round() as u32),
        ]);
        Ok(new_block! {
            facts,
            not_read: parameter(edid_failure::NOT_READ << access_bit::DATA | 1 << access_bit::HAS_FAILED),
            time_base: TimeBase::new(plan.oscillator_mhz()),
            receiver: SerialReceiver::new(plan.oscillator_mhz()),
            guard: Guard::new(guard::PATIENCE_US),
            pairs: PairLevels::new(used_pairs);
            oscillator, bit_clock, pll_locked, divided_clock, pixel_clock, serial_in, serial_out,
            ddc_lines, ddc_pulls, legs, slots, pads_enabled, video_running, vdd_en, vled_en, bl_pwm,
            bl_en, tick, status, frames, lock_sync, is_heard, is_told, told, answer, key, enables,
            state, lamps, data, is_addressed, command, register, access_bit, wire_check_bit, colour_order,
        })
    }

    /// Sets a shorter microsecond tick and inactivity time-out (normally one minute), so that a test can reach the
    /// time-out.
    #[cfg(test)]
    pub(crate) fn hasten(&mut self, oscillator_mhz: std::num::NonZeroU8, patience_us: u32) {
        self.time_base = TimeBase::new(oscillator_mhz);
        self.receiver = SerialReceiver::new(oscillator_mhz);
        self.guard = Guard::new(patience_us);
    }
}

impl Logic for WireCheck {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, oscillator, is_heard, is_told, told, answer);
        clock!(self, oscillator, time_base, receiver, frames, lock_sync, guard);
        self.tick.next = self.time_base.tick.val();
        self.lock_sync.sig_in.next = self.pll_locked.val();
        self.receiver.line.next = self.serial_in.val();
        self.frames.tick.next = self.time_base.tick.val();
        self.frames.typed.next = self.receiver.typed.val();
        self.frames.answer.next = self.answer.q.val();
        self.frames.is_answered.next = self.is_heard.q.val();
        self.serial_out.next = self.frames.line.val();

        self.key.next = self.frames.argument.val().get_bits::<8>(16);
        self.data.next =
            bit_cast::<16, 24>(self.frames.argument.val() >> bits_by(access_bit::DATA));
        self.is_addressed.next = (self.frames.command.val() == command::EXTENDED)
            & ((self.frames.argument.val() & 0xff) == register::WIRE_CHECK);
        self.is_heard.d.next = self.frames.is_commanded.val();
        self.is_told.d.next = false;
        self.told.d.next = 0.into();
        if self.is_addressed.val() & self.data.val().get_bit(wire_check_bit::IS_ORDER) {
            self.is_told.d.next = self.frames.is_commanded.val();
            self.told.d.next = bit_cast::<7, 16>(self.data.val());
        } else if (self.frames.command.val() == command::COLOUR)
            & (self.key.val() == colour_order::KEY)
        {
            self.is_told.d.next = self.frames.is_commanded.val();
            self.told.d.next = bit_cast::<7, 24>(self.frames.argument.val());
        } else if self.frames.command.val() == command::SET_POWER {
            self.is_told.d.next = self.frames.is_commanded.val();
        }

        self.state.next = (bit_cast::<24, 2>(self.guard.refusal.val())
            << bits_by(wire_check_bit::MEMORY_ANSWERED))
            | bit_cast::<24, 7>(self.guard.order.val());
        self.state.next =
            self.state.val().replace_bit(wire_check_bit::RAISED, self.guard.is_clear.val());
        self.state.next =
            self.state.val().replace_bit(wire_check_bit::LOCKED, self.lock_sync.sig_out.val());
        self.answer.d.next = 0.into();
        for number in 0..self.facts.len() {
            if self.frames.command.val().index() == number {
                self.answer.d.next = self.facts[number].val();
            }
        }
        if self.is_addressed.val() {
            self.answer.d.next =
                (self.state.val() << bits_by(access_bit::DATA)) | register::WIRE_CHECK;
        } else if self.frames.command.val() == command::COLOUR {
            self.answer.d.next = self.state.val();
        } else if self.frames.command.val() == command::EDID {
            // Fail an EDID read at once, so that a host with no wire check support does not wait for a time-out.
            self.answer.d.next = (self.frames.argument.val() & 0x7f) | self.not_read.val();
        }

        self.guard.tick.next = self.time_base.tick.val();
        self.guard.is_heard.next = self.is_heard.q.val();
        self.guard.is_told.next = self.is_told.q.val();
        self.guard.told.next = self.told.q.val();
        self.guard.is_locked.next = self.lock_sync.sig_out.val();
        self.guard.lines.next = self.ddc_lines.val();
        self.ddc_pulls.next = self.guard.pulls.val();
        self.pads_enabled.next = self.guard.pads_enabled.val();
        self.video_running.next = self.guard.pads_enabled.val();
        self.enables.next = self.guard.enables.val();
        self.vdd_en.next = self.enables.val().get_bit(0);
        self.vled_en.next = self.enables.val().get_bit(1);
        self.bl_pwm.next = self.enables.val().get_bit(2);
        self.bl_en.next = self.enables.val().get_bit(3);

        self.pairs.bit_clock.next = self.bit_clock.val();
        self.pairs.pixel_clock.next = self.pixel_clock.val();
        self.pairs.order.next = self.guard.order.val();
        self.divided_clock.next = self.pairs.divided_clock.val();
        self.legs.next = self.pairs.legs.val();
        for slot in 0..self.slots.len() {
            self.slots[slot].next = self.pairs.ones.val();
        }

        self.lamps.next = (bit_cast::<8, 4>(self.enables.val()) << 3) & 0x70;
        self.lamps.next = self.lamps.val().replace_bit(0, self.guard.order.val().any());
        self.lamps.next = self.lamps.val().replace_bit(1, self.lock_sync.sig_out.val());
        self.lamps.next = self.lamps.val().replace_bit(2, self.enables.val().get_bit(0));
        self.lamps.next = self.lamps.val().replace_bit(3, self.guard.pads_enabled.val());
        self.status.next = self.lamps.val().replace_bit(7, self.guard.refusal.val().any());
    }
}
