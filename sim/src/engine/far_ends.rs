//! Models of the devices outside the FPGA: the host on the serial port, and the EDID EEPROM on the DDC bus.
//!
//! Each command to a Verilator model, and each answer, carries a 64-byte message: a length, a tag, and the data.
//! A command's tag says what the data is for. An answer's tag counts the serial bytes sent since the last
//! answer, and has its top bit set once the EDID memory has been written to.

use std::collections::VecDeque;

/// The size of a message. It fits the 30 bytes that a 3 Mbaud port carries during the longest command, about 100 us.
pub const MESSAGE_BYTES: usize = 64;
const HEADER_BYTES: usize = 2;
const NEW_EEPROM: u8 = 1;
const EEPROM_BYTES: u8 = 2;
const BAUD: u8 = 3;

/// How the panel's EDID memory and its bus behave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ddc {
    /// The memory answers normally.
    #[default]
    Plain,
    /// No device acknowledges its address.
    Missing,
    /// The memory holds SCL low for 40 us after each byte.
    Stretching,
    /// The memory was interrupted in mid-byte, and holds SDA low until SCL is pulsed again.
    CutOff,
    /// SDA is stuck low.
    DataStuck,
    /// SCL is stuck low.
    ClockStuck,
}

/// The host's end of a simulated board's serial port, and the EDID memory on its DDC bus.
#[derive(Debug, Default)]
pub struct FarEnds {
    unqueued: VecDeque<u8>,
    unsent_bytes: usize,
    received: Vec<u8>,
    settings: VecDeque<(u8, Vec<u8>)>,
    was_eeprom_written: bool,
}

impl FarEnds {
    /// Sets the simulated host's baud rate. The initial rate is 1 Mbaud.
    pub fn set_baud(&mut self, baud: u32) {
        self.settings.push_back((BAUD, baud.to_le_bytes().to_vec()));
    }

    /// Queues `bytes` for the design's serial input. They are sent back to back as the engine runs.
    pub fn send(&mut self, bytes: &[u8]) {
        self.unqueued.extend(bytes);
        self.unsent_bytes += bytes.len();
    }

    /// How many queued bytes have not yet been sent.
    pub fn unsent_bytes(&self) -> usize {
        self.unsent_bytes
    }

    /// Returns the serial bytes that the design has sent since the last call.
    pub fn take_received(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.received)
    }

    /// Attaches an EEPROM that holds `edid` to the DDC bus, replacing any earlier one.
    pub fn attach_eeprom(&mut self, edid: &[u8], behaviour: Ddc) {
        self.settings.push_back((NEW_EEPROM, vec![behaviour as u8]));
        self.settings.extend(
            edid.chunks(MESSAGE_BYTES - HEADER_BYTES).map(|bytes| (EEPROM_BYTES, bytes.to_vec())),
        );
    }

    /// Whether the design ever wrote a data byte to the EDID memory.
    pub fn was_eeprom_written(&self) -> bool {
        self.was_eeprom_written
    }

    pub(super) fn next_message(&mut self) -> [u8; MESSAGE_BYTES] {
        let count = self.unqueued.len().min(MESSAGE_BYTES - HEADER_BYTES);
        let (kind, bytes) = self
            .settings
            .pop_front()
            .unwrap_or_else(|| (0, self.unqueued.drain(..count).collect()));
        let mut message = [0; MESSAGE_BYTES];
        message[..HEADER_BYTES + bytes.len()]
            .copy_from_slice(&[&[bytes.len() as u8, kind], &bytes[..]].concat());
        message
    }

    pub(super) fn take_message(&mut self, message: &[u8]) {
        self.received.extend(message[HEADER_BYTES..].iter().take(message[0].into()));
        self.unsent_bytes = self.unsent_bytes.saturating_sub((message[1] & 0x7f).into());
        self.was_eeprom_written |= message[1] >= 0x80;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_go_before_serial_bytes_and_an_answers_tag_counts_bytes_and_flags_a_write() {
        let mut ends = FarEnds::default();
        ends.send(&[7; 63]);
        ends.attach_eeprom(&[9; 63], Ddc::Missing);
        ends.set_baud(0x0605);
        let starts = [(); 7].map(|()| *ends.next_message().first_chunk().unwrap());
        assert_eq!(
            starts,
            [[1, 1, 1], [62, 2, 9], [1, 2, 9], [4, 3, 5], [62, 0, 7], [1, 0, 7], [0; 3]]
        );
        for (tag, unsent, was_written) in
            [(3, 60, false), (0x80, 60, true), (0x81, 59, true), (0x7f, 0, true)]
        {
            ends.take_message(&[2, tag, 4, 5, 6]);
            assert_eq!(
                (ends.unsent_bytes(), ends.was_eeprom_written(), ends.take_received()),
                (unsent, was_written, vec![4, 5])
            );
        }
    }
}
