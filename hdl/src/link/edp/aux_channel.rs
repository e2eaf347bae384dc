//! One AUX transaction, retried until all its bytes are transferred.

use std::num::NonZeroU8;

use super::aux_receiver::AuxReceiver;
use super::aux_transmitter::AuxTransmitter;
use crate::common::prelude::*;

mod replies {
    crate::common::constants::named_constants! {
        ACK = 0x00;
        I2C_NACK = 0x40;
        I2C_DEFER = 0x80;
    }
}

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Phase {
    Pausing,
    Sending,
    Listening,
    Judging,
    Over,
}

/// Runs one AUX transaction. AUX has no checksum, so a reply is accepted only if it is well formed up to its stop mark.
/// After a malformed reply, a read restarts from the first byte.
#[derive(LogicBlock, Default)]
pub struct AuxChannel {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    /// Runs the transaction. Hold `run` high and the request's inputs stable until `is_over` rises. `run` must go low
    /// for a clock between transactions.
    pub run: Signal<In, Bit>,
    /// While this is high, a failed attempt is not retried.
    pub may_give_up: Signal<In, Bit>,
    /// The AUX command. Bit 3 selects native (DPCD) rather than I2C, bit 2 is MOT, and bit 0 selects a read.
    pub command: Signal<In, Bits<4>>,
    /// The DPCD or I2C address. A transaction must not cross a 256-byte boundary.
    pub address: Signal<In, Bits<12>>,
    /// The number of data bytes, up to 16. For I2C, a length of 0 sends only the address.
    pub length: Signal<In, Bits<5>>,
    /// `write_byte` must be the data byte whose index within the transaction is `offset`.
    pub write_byte: Signal<In, Bits<8>>,
    pub offset: Signal<Out, Bits<5>>,
    /// The data byte that was read at `offset`, valid while `has_read_byte` is high.
    pub read_byte: Signal<Out, Bits<8>>,
    pub has_read_byte: Signal<Out, Bit>,
    /// A request is going out.
    pub is_sending: Signal<Out, Bit>,
    /// A request is going out, or its reply is awaited.
    pub is_busy: Signal<Out, Bit>,
    /// High for the clock before `is_over` rises, if the transaction has succeeded.
    pub has_succeeded: Signal<Out, Bit>,
    pub is_over: Signal<Out, Bit>,
    /// The transaction was abandoned. This and the next two outputs are valid while `is_over` is high.
    pub has_failed: Signal<Out, Bit>,
    /// High if an I2C read got no valid reply. The EEPROM's address pointer may have advanced, so the pointer must be
    /// set again.
    pub has_lost_place: Signal<Out, Bit>,
    /// The last attempt got a well-formed reply.
    pub was_answered: Signal<Out, Bit>,
    /// `line` is the received level of AUX+. `level` is the level to drive on AUX+ while `is_driving` is high.
    pub line: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    pub is_driving: Signal<Out, Bit>,

    transmitter: AuxTransmitter,
    receiver: AuxReceiver,
    phase: DFF<Phase>,
    timer_us: DFF<Bits<11>>,
    /// Counts the request's four header bytes, and stays at 4 while the data follows.
    header_bytes: DFF<Bits<3>>,
    done_bytes: DFF<Bits<5>>,
    reply: DFF<Bits<8>>,
    has_reply: DFF<Bit>,
    has_write_count: DFF<Bit>,
    is_reply_whole: DFF<Bit>,
    /// High after an I2C write is deferred or only partly accepted. The channel then sends status queries instead of
    /// repeating the write.
    is_polling: DFF<Bit>,
    is_given_up: DFF<Bit>,
    is_read: Signal<Local, Bit>,
    is_native: Signal<Local, Bit>,
    is_filled: Signal<Local, Bit>,
    is_accepted: Signal<Local, Bit>,
    first_byte: Signal<Local, Bits<8>>,
    replies: replies::Names,
}

impl AuxChannel {
    pub fn new(oscillator_mhz: NonZeroU8) -> Self {
        Self {
            transmitter: AuxTransmitter::new(oscillator_mhz),
            receiver: AuxReceiver::new(oscillator_mhz),
            ..Self::default()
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
        self.is_accepted.next = self.has_reply.q.val() & (self.reply.q.val() == replies::ACK);
        self.has_lost_place.next = !self.is_native.val()
            & self.is_read.val()
            & self.length.val().any()
            & !self.is_reply_whole.q.val();
        self.receiver.line.next = self.line.val();
        self.receiver.listen.next = self.phase.q.val() == Phase::Listening;
        self.is_sending.next = self.phase.q.val() == Phase::Sending;
        self.transmitter.run.next = self.is_sending.val() & self.run.val();

        self.first_byte.next = bit_cast::<8, 4>(self.command.val()) << bits_by(4);
        if self.is_polling.q.val() {
            self.first_byte.next = self.first_byte.val() | 0x20;
        }
        self.transmitter.has_next_byte.next = true;
        if self.header_bytes.q.val() == 0 {
            self.transmitter.next_byte.next = self.first_byte.val();
        } else if self.header_bytes.q.val() == 1 {
            self.transmitter.next_byte.next = bit_cast::<8, 12>(self.address.val() >> bits_by(8));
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
        self.has_succeeded.next = false;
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
                // Load the reply time-out. A reply may start after 300 us and last 220 us. Only a well-formed reply
                // ends the wait early.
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
                    }
                }
                self.is_reply_whole.d.next = self.receiver.has_ended.val() & self.has_reply.q.val();
                if (self.receiver.has_ended.val() & self.has_reply.q.val())
                    | (self.timer_us.q.val() == 0)
                {
                    self.phase.d.next = Phase::Judging;
                }
            }
            Phase::Judging => {
                self.phase.d.next = Phase::Pausing;
                self.timer_us.d.next = 500.into();
                if !self.is_reply_whole.q.val() {
                    self.timer_us.d.next = 2000.into();
                    if self.has_reply.q.val() {
                        self.done_bytes.d.next = 0.into();
                    }
                } else if self.is_accepted.val() {
                    self.timer_us.d.next = 10.into();
                    self.has_succeeded.next = (self.is_read.val() & self.is_filled.val())
                        | (!self.is_read.val() & !self.has_write_count.q.val());
                }
                if self.is_reply_whole.q.val()
                    & !self.is_native.val()
                    & !self.is_read.val()
                    & ((self.reply.q.val() == replies::I2C_DEFER) | self.has_write_count.q.val())
                {
                    self.is_polling.d.next = true;
                }
                if self.has_succeeded.val() {
                    self.phase.d.next = Phase::Over;
                } else if self.may_give_up.val()
                    | self.has_lost_place.val()
                    // An I2C NACK is final: nothing is at that address.
                    | (self.is_reply_whole.q.val() & (self.reply.q.val() == replies::I2C_NACK))
                {
                    self.phase.d.next = Phase::Over;
                    self.is_given_up.d.next = true;
                }
            }
            _ => self.phase.d.next = Phase::Over,
        }
        if !self.run.val() {
            self.phase.d.next = Phase::Pausing;
            // Wait for the last reply's stop mark to end before driving the AUX pair again.
            self.timer_us.d.next = 10.into();
            self.done_bytes.d.next = 0.into();
            self.is_polling.d.next = false;
            self.is_given_up.d.next = false;
        }

        self.offset.next = self.done_bytes.q.val();
        self.read_byte.next = self.receiver.received.val();
        self.is_busy.next = self.is_sending.val() | (self.phase.q.val() == Phase::Listening);
        self.is_over.next = self.phase.q.val() == Phase::Over;
        self.has_failed.next = self.is_given_up.q.val();
        self.was_answered.next = self.is_reply_whole.q.val();
        self.level.next = self.transmitter.level.val();
        self.is_driving.next = self.transmitter.is_driving.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;

    /// The clocks in a microsecond.
    const MHZ: usize = 8;

    /// Encodes hexadecimal bytes, a level for each clock. A `.` is the stop mark, and an empty text is silence.
    fn manchester(text: &str) -> Vec<bool> {
        let mut halves = if text.is_empty() { String::new() } else { "LH".repeat(28) + "HHHHLLLL" };
        for word in text.split_whitespace() {
            halves += &u8::from_str_radix(word, 16).map_or("HHHHLLLL".into(), |byte| {
                format!("{byte:08b}").replace('0', "LH").replace('1', "HL")
            });
        }
        halves.chars().flat_map(|half| [half == 'H'; MHZ / 2]).collect()
    }

    /// Runs a transaction that must go as `script` says: the pause in microseconds, the request and the panel's reply.
    /// Returns the offset and value of each byte read, and how the transaction ended.
    fn converse(
        block: &mut AuxChannel,
        (command, address, length): (u8, u16, u8),
        script: &[(usize, &str, &str)],
        is_patient: bool,
    ) -> String {
        (block.command.next, block.address.next) = (command.to_bits(), address.to_bits());
        (block.length.next, block.may_give_up.next) = (length.to_bits(), !is_patient);
        (block.run.next, block.tick.next) = (false, false);
        cycle(block, |block| &mut block.clock);
        block.run.next = true;
        let (mut log, mut clocks) = (String::new(), 0);
        // Clocks the block while `goes_on`, with `line` as its input. Returns the microseconds and the driven levels.
        let mut run = |goes_on: fn(&AuxChannel) -> bool, line: Vec<bool>| {
            let (start, mut driven) = (clocks, Vec::new());
            while goes_on(block) {
                assert!(clocks - start < 2100 * MHZ, "stuck in {script:?}");
                block.line.next = line.get(clocks - start) == Some(&true);
                block.write_byte.next = (0xd0 + block.offset.val().to_u8()).to_bits();
                clocks += 1;
                block.tick.next = clocks.is_multiple_of(MHZ);
                cycle(block, |block| &mut block.clock);
                driven.extend(block.is_driving.val().then_some(block.level.val()));
                if block.has_read_byte.val() {
                    log += &format!(
                        "{}={:02x} ",
                        block.offset.val().to_u8(),
                        block.read_byte.val().to_u8()
                    );
                }
                log += if block.has_succeeded.val() { "succeeded" } else { "" };
            }
            ((clocks - start).div_ceil(MHZ), driven)
        };
        for (pause_us, request, reply) in script {
            let (us, driven) = run(|block| !block.is_busy.val(), vec![]);
            assert!(us.abs_diff(*pause_us) <= 1 && driven.is_empty(), "{us} us in {script:?}");
            let (_, driven) = run(|block| block.is_sending.val(), vec![]);
            assert!(driven == manchester(&format!("{request} .")), "not {request} in {script:?}");
            let (us, _) =
                run(|block| block.is_busy.val(), [vec![false; 80], manchester(reply)].concat());
            let expected_us =
                if reply.ends_with(" .") { 8 + manchester(reply).len() / MHZ } else { 600 };
            assert!(us.abs_diff(expected_us) <= 1, "listened for {us} us in {script:?}");
        }
        assert_eq!(run(|block| !block.is_over.val(), vec![]).0, 1, "{script:?}");
        let flags = [
            (&block.has_failed, "failed"),
            (&block.was_answered, " answered"),
            (&block.has_lost_place, " lost"),
        ];
        flags.iter().filter(|(flag, _)| flag.val()).fold(log, |log, (_, name)| log + name)
    }

    #[test]
    fn each_reply_leads_to_the_right_pause_and_the_right_next_request() {
        let mut block = AuxChannel::new(NonZeroU8::new(MHZ as u8).unwrap());
        let mut ending =
            |request, script: &[(usize, &str, &str)]| converse(&mut block, request, script, true);
        let native_read = [
            (10, "90 07 24 02", "20 ."),
            (500, "90 07 24 02", "10 ee ."),
            (500, "90 07 24 02", "00 a1 ."),
            (10, "90 07 25 01", ""),
            (2000, "90 07 25 01", "."),
            (2000, "90 07 25 01", "00 a2 a3"),
            (2000, "90 07 24 02", "00 b1 b2 ."),
            (10, "90 07 26 00", "00 b3 b4 ."),
        ];
        assert_eq!(
            ending((9, 0x724, 3), &native_read),
            "0=a1 1=a2 2=a3 0=b1 1=b2 2=b3 succeeded answered"
        );
        let write = "80 01 07 01 d0 d1";
        let native_write = [
            (10, write, "10 01 ."),
            (500, write, "00"),
            (2000, write, "00 01 ."),
            (10, write, "00 ."),
        ];
        assert_eq!(ending((8, 0x107, 2), &native_write), "succeeded answered");
        let (seek, query) = ("40 00 50 00 d0", "60 00 50");
        for script in [
            &[(10, seek, "80"), (2000, seek, "40"), (2000, seek, "80 ."), (500, query, "00 .")][..],
            &[
                (10, seek, "20 ."),
                (500, seek, "00 00 ."),
                (10, query, "80 ."),
                (500, query, "00 ."),
            ],
        ] {
            assert_eq!(ending((4, 0x50, 1), script), "succeeded answered");
        }
        assert_eq!(ending((4, 0x50, 1), &[(10, seek, "40 .")]), "failed answered");
        let i2c_read =
            [(10, "50 00 50 01", "80 ."), (500, "50 00 50 01", "00 a1 ."), (10, "50 00 50 00", "")];
        assert_eq!(ending((5, 0x50, 2), &i2c_read), "0=a1 failed lost");
        assert_eq!(
            ending((1, 0x50, 0), &[(10, "10 00 50", ""), (2000, "10 00 50", "00 .")]),
            "succeeded answered"
        );
        for (request, sent, reply, ending) in [
            ((8, 0x107, 2), write, "", "failed"),
            ((8, 0x107, 2), write, "20 .", "failed answered"),
            ((8, 0x107, 2), write, "00 .", "succeeded answered"),
            ((4, 0x50, 1), seek, "40 .", "failed answered"),
            ((5, 0x50, 2), "50 00 50 01", "", "failed lost"),
        ] {
            assert_eq!(converse(&mut block, request, &[(10, sent, reply)], false), ending);
        }
    }
}
