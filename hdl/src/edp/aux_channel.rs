//! One AUX transaction, asked again until it is whole.

use std::num::NonZeroU8;

use rust_hdl::prelude::*;

use super::aux_receiver::AuxReceiver;
use super::aux_transmitter::AuxTransmitter;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Phase {
    Pausing,
    Sending,
    Listening,
    Judging,
    Over,
}

/// Tries 64 times, which outlasts the 20 ms that an embedded panel may take to wake. The count starts
/// again with each byte that is read.
#[derive(LogicBlock)]
pub struct AuxChannel {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    /// Held high, with the request steady, until `is_over`. Low for a clock between transactions.
    pub run: Signal<In, Bit>,
    /// Bit 3 is set for the DPCD, bit 2 keeps an I2C transfer open, and bit 0 reads.
    pub command: Signal<In, Bits<4>>,
    /// A transaction does not cross a multiple of 256.
    pub address: Signal<In, Bits<12>>,
    /// Up to 16. For I2C, 0 sends the address alone.
    pub length: Signal<In, Bits<5>>,
    /// The byte at `offset`.
    pub write_byte: Signal<In, Bits<8>>,
    pub offset: Signal<Out, Bits<5>>,
    /// The byte at `offset`, while `has_read_byte`.
    pub read_byte: Signal<Out, Bits<8>>,
    pub has_read_byte: Signal<Out, Bit>,
    pub is_over: Signal<Out, Bit>,
    /// With `is_over`.
    pub has_failed: Signal<Out, Bit>,
    /// Whether the last try got any reply.
    pub was_answered: Signal<Out, Bit>,
    pub line: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    pub is_driving: Signal<Out, Bit>,

    transmitter: AuxTransmitter,
    receiver: AuxReceiver,
    phase: DFF<Phase>,
    timer_us: DFF<Bits<10>>,
    tries: DFF<Bits<6>>,
    /// Stops at 4, after which the data follows.
    header_bytes: DFF<Bits<3>>,
    done_bytes: DFF<Bits<5>>,
    reply: DFF<Bits<8>>,
    has_reply: DFF<Bit>,
    has_write_count: DFF<Bit>,
    is_reply_whole: DFF<Bit>,
    /// An I2C write that is deferred is asked after, not sent again.
    is_polling: DFF<Bit>,
    is_given_up: DFF<Bit>,
    is_read: Signal<Local, Bit>,
    is_native: Signal<Local, Bit>,
    is_filled: Signal<Local, Bit>,
    is_accepted: Signal<Local, Bit>,
    first_byte: Signal<Local, Bits<8>>,
}

impl AuxChannel {
    pub fn new(oscillator_mhz: NonZeroU8) -> Self {
        Self {
            clock: Default::default(),
            tick: Default::default(),
            run: Default::default(),
            command: Default::default(),
            address: Default::default(),
            length: Default::default(),
            write_byte: Default::default(),
            offset: Default::default(),
            read_byte: Default::default(),
            has_read_byte: Default::default(),
            is_over: Default::default(),
            has_failed: Default::default(),
            was_answered: Default::default(),
            line: Default::default(),
            level: Default::default(),
            is_driving: Default::default(),
            transmitter: AuxTransmitter::new(oscillator_mhz),
            receiver: AuxReceiver::new(oscillator_mhz),
            phase: Default::default(),
            timer_us: Default::default(),
            tries: Default::default(),
            header_bytes: Default::default(),
            done_bytes: Default::default(),
            reply: Default::default(),
            has_reply: Default::default(),
            has_write_count: Default::default(),
            is_reply_whole: Default::default(),
            is_polling: Default::default(),
            is_given_up: Default::default(),
            is_read: Default::default(),
            is_native: Default::default(),
            is_filled: Default::default(),
            is_accepted: Default::default(),
            first_byte: Default::default(),
        }
    }
}

impl Logic for AuxChannel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            phase,
            timer_us,
            tries,
            header_bytes,
            done_bytes,
            reply,
            has_reply,
            has_write_count,
            is_reply_whole,
            is_polling,
            is_given_up
        );
        clock!(self, clock, transmitter, receiver);
        self.is_read.next = self.command.val().get_bit(0);
        self.is_native.next = self.command.val().get_bit(3);
        self.is_filled.next = self.done_bytes.q.val() == self.length.val();
        self.is_accepted.next = self.has_reply.q.val() & (self.reply.q.val() == 0);
        self.receiver.line.next = self.line.val();
        self.receiver.listen.next = self.phase.q.val() == Phase::Listening;
        self.transmitter.run.next = self.phase.q.val() == Phase::Sending;

        self.first_byte.next = 0.into();
        for place in 0..4 {
            self.first_byte.next =
                self.first_byte.val().replace_bit(place + 4, self.command.val().get_bit(place));
        }
        if self.is_polling.q.val() {
            self.first_byte.next = self.first_byte.val() | 0x20;
        }
        self.transmitter.has_next_byte.next = true;
        if self.header_bytes.q.val() == 0 {
            self.transmitter.next_byte.next = self.first_byte.val();
        } else if self.header_bytes.q.val() == 1 {
            self.transmitter.next_byte.next = bit_cast::<8, 12>(self.address.val() >> 8);
        } else if self.header_bytes.q.val() == 2 {
            self.transmitter.next_byte.next = bit_cast::<8, 12>(self.address.val());
            if self.is_native.val() {
                self.transmitter.next_byte.next = bit_cast::<8, 12>(self.address.val())
                    + bit_cast::<8, 5>(self.done_bytes.q.val());
            }
        } else if self.header_bytes.q.val() == 3 {
            self.transmitter.next_byte.next =
                bit_cast::<8, 5>(self.length.val() - self.done_bytes.q.val() - 1);
            self.transmitter.has_next_byte.next =
                self.length.val().any() & !self.is_polling.q.val();
        } else {
            self.transmitter.next_byte.next = self.write_byte.val();
            self.transmitter.has_next_byte.next = !self.is_read.val() & !self.is_filled.val();
        }

        if self.tick.val() & self.timer_us.q.val().any() {
            self.timer_us.d.next = self.timer_us.q.val() - 1;
        }
        self.has_read_byte.next = false;
        match self.phase.q.val() {
            Phase::Pausing => {
                self.header_bytes.d.next = 0.into();
                self.has_reply.d.next = false;
                self.has_write_count.d.next = false;
                if !self.is_read.val() {
                    self.done_bytes.d.next = 0.into();
                }
                if self.timer_us.q.val() == 0 {
                    self.phase.d.next = Phase::Sending;
                }
            }
            Phase::Sending => {
                if self.transmitter.is_taking.val() {
                    if self.header_bytes.q.val() == 4 {
                        self.done_bytes.d.next = self.done_bytes.q.val() + 1;
                    } else {
                        self.header_bytes.d.next = self.header_bytes.q.val() + 1;
                    }
                }
                // A reply may start after 300 us and last 220.
                self.timer_us.d.next = 600.into();
                if self.transmitter.is_finished.val() {
                    self.phase.d.next = Phase::Listening;
                }
            }
            Phase::Listening => {
                if self.receiver.has_byte.val() {
                    self.has_reply.d.next = true;
                    if !self.has_reply.q.val() {
                        self.reply.d.next = self.receiver.received.val();
                    } else if !self.is_read.val() {
                        self.has_write_count.d.next = true;
                    } else if self.is_accepted.val() & !self.is_filled.val() {
                        self.has_read_byte.next = true;
                        self.done_bytes.d.next = self.done_bytes.q.val() + 1;
                        self.tries.d.next = 0.into();
                    }
                }
                self.is_reply_whole.d.next = self.receiver.has_ended.val();
                if self.receiver.has_ended.val() | (self.timer_us.q.val() == 0) {
                    self.phase.d.next = Phase::Judging;
                }
            }
            Phase::Judging => {
                self.tries.d.next = self.tries.q.val() + 1;
                self.phase.d.next = Phase::Pausing;
                self.timer_us.d.next = 500.into();
                if self.is_accepted.val() | !self.has_reply.q.val() {
                    self.timer_us.d.next = 10.into();
                }
                if !self.is_native.val()
                    & !self.is_read.val()
                    & self.has_reply.q.val()
                    & (self.reply.q.val().get_bit(7) | self.has_write_count.q.val())
                {
                    self.is_polling.d.next = true;
                }
                if self.is_accepted.val()
                    & ((self.is_read.val() & self.is_filled.val())
                        | (!self.is_read.val()
                            & self.is_reply_whole.q.val()
                            & !self.has_write_count.q.val()))
                {
                    self.phase.d.next = Phase::Over;
                } else if self.tries.q.val().all()
                    | (self.has_reply.q.val() & (self.reply.q.val() == 0x40))
                {
                    // An I2C NACK is final: nothing is at that address.
                    self.phase.d.next = Phase::Over;
                    self.is_given_up.d.next = true;
                }
            }
            _ => self.phase.d.next = Phase::Over,
        }
        if !self.run.val() {
            self.phase.d.next = Phase::Pausing;
            // The last reply's stop mark must end before the pair is driven again.
            self.timer_us.d.next = 10.into();
            self.tries.d.next = 0.into();
            self.done_bytes.d.next = 0.into();
            self.is_polling.d.next = false;
            self.is_given_up.d.next = false;
        }

        self.offset.next = self.done_bytes.q.val();
        self.read_byte.next = self.receiver.received.val();
        self.is_over.next = self.phase.q.val() == Phase::Over;
        self.has_failed.next = self.is_given_up.q.val();
        self.was_answered.next = self.has_reply.q.val();
        self.level.next = self.transmitter.level.val();
        self.is_driving.next = self.transmitter.is_driving.val();
    }
}
