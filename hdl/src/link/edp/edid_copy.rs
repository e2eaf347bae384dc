//! A copy of the EDID's first block and the DPCD's first 32 bytes, as last read over AUX. The host reads the copy
//! through the serial interface.

use paneldrive_spec::Edp;

use super::dpcd;
use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;
use crate::control::remote::{Answer, Question};
use crate::protocol::{edid_failure, register};

#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct EdidByte {
    pub value: Bits<8>,
    pub offset: Bits<7>,
    /// High for the one clock in which `value` and `offset` are valid.
    pub is_new: Bit,
}

/// Stores the bytes in a RAM of 16-bit words. Words 0 to 63 are the EDID, and words 64 to 79 are the DPCD. The low
/// seven bits of the host's address select the word.
#[derive(LogicBlock, Default)]
pub struct EdidCopy {
    pub clock: Signal<In, Clock>,
    pub question: Signal<In, Question>,
    pub answer: Signal<Out, Answer>,
    pub read: Signal<In, EdidByte>,
    /// High if `read` is a byte of the EDID, and low if `read` is a byte of the DPCD.
    pub is_edid_byte: Signal<In, Bit>,

    pairs: RAM<Bits<16>, 7>,
    last_byte: DFF<Bits<8>>,
    has_edid: DFF<Bit>,
    has_capabilities: DFF<Bit>,
    has_rates: DFF<Bit>,
    was_asked: DFF<Bit>,
    offset: Signal<Local, Bits<7>>,
    address: Signal<Local, Bits<8>>,
    pair: Signal<Local, Bits<7>>,
    is_known: Signal<Local, Bit>,
    own_link: Parameter<Bits<16>>,
    edid_failure: edid_failure::Names,
    register: register::Names,
}

impl EdidCopy {
    pub fn new(link: &Edp) -> Self {
        let own_link = parameter(dpcd::rate_code(link) << 8 | u64::from(link.lanes));
        Self { own_link, ..Self::default() }
    }
}

impl Logic for EdidCopy {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, last_byte, has_edid, has_capabilities, has_rates, was_asked);
        self.offset.next = self.read.val().offset;
        self.address.next = self.question.val().address;
        self.pair.next = bit_cast::<7, 8>(self.address.val());
        self.pairs.write_address.next = self.offset.val() >> 1;
        if self.read.val().is_new {
            self.last_byte.d.next = self.read.val().value;
            if self.is_edid_byte.val() {
                self.has_edid.d.next = self.offset.val().all();
            } else {
                self.pairs.write_address.next = (self.offset.val() >> 1) | 64;
                self.has_capabilities.d.next = self.offset.val() >= 15;
                self.has_rates.d.next = self.offset.val() == 31;
            }
        }
        self.pairs.write_clock.next = self.clock.val();
        self.pairs.write_enable.next = self.read.val().is_new;
        self.pairs.write_data.next = (bit_cast::<16, 8>(self.last_byte.q.val()) << 8)
            | bit_cast::<16, 8>(self.read.val().value);
        self.pairs.read_clock.next = self.clock.val();
        self.pairs.read_address.next = self.pair.val();

        self.is_known.next = self.has_edid.q.val();
        if self.pair.val().get_bit(6) {
            self.is_known.next = (self.address.val() == register::BUILT_LINK)
                | (((self.address.val() & 0xf8) == register::DPCD_CAPABILITIES)
                    & self.has_capabilities.q.val())
                | (((self.address.val() & 0xf8) == register::DPCD_RATES) & self.has_rates.q.val());
        }
        self.answer.next.is_register = self.is_known.val() & self.pair.val().get_bit(6);
        self.was_asked.d.next = self.question.val().is_asked;
        self.answer.next.is_ready = self.was_asked.q.val();
        self.answer.next.has_failed = !self.is_known.val();
        self.answer.next.value = self.pairs.read_data.val();
        if !self.is_known.val() {
            self.answer.next.value = edid_failure::NOT_READ.into();
        } else if self.pair.val().all() {
            self.answer.next.value = self.own_link.val();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;
    use crate::fixture::edp_plan;

    #[test]
    fn each_part_is_answered_for_only_once_its_last_byte_has_been_read() {
        let mut block = EdidCopy::new(&edp_plan("lanes = 2").edp().unwrap().link);
        // Each row reads more bytes, and says whether the EDID, the capabilities and the rates are then whole.
        for (is_edid_byte, offsets, [has_edid, has_capabilities, has_rates]) in [
            (false, 0..15u8, [false, false, false]),
            (false, 15..16, [false, true, false]),
            (false, 16..31, [false, true, false]),
            (false, 31..32, [false, true, true]),
            (true, 0..127, [false, true, true]),
            (true, 127..128, [true, true, true]),
            (false, 0..2, [true, false, false]),
        ] {
            block.is_edid_byte.next = is_edid_byte;
            for offset in offsets {
                let value = if is_edid_byte { offset } else { 0x80 + offset };
                block.read.next =
                    EdidByte { value: value.to_bits(), offset: offset.to_bits(), is_new: true };
                cycle(&mut block, |block| &mut block.clock);
            }
            block.read.next = EdidByte::default();
            for address in (0..0x40u8).chain(0xc0..=0xff) {
                let is_asked = address < 0x40;
                block.question.next =
                    Question { address: address.to_bits(), is_asked, ..Question::default() };
                cycle(&mut block, |block| &mut block.clock);
                let pair = |first: u8| u16::from_be_bytes([first, first + 1]);
                let value = match address {
                    0..0x40 if has_edid => Some(pair(2 * address)),
                    0xc0..0xc8 if has_capabilities => Some(pair(0x80 + 2 * (address - 0xc0))),
                    0xc8..0xd0 if has_rates => Some(pair(0x90 + 2 * (address - 0xc8))),
                    0xff => Some(0x0a02),
                    _ => None,
                };
                let expected = Answer {
                    value: value.unwrap_or(edid_failure::NOT_READ as u16).to_bits(),
                    has_failed: value.is_none(),
                    is_ready: is_asked,
                    is_register: value.is_some() && !is_asked,
                };
                assert_eq!(block.answer.val(), expected, "at {address:#x}");
            }
        }
    }
}
