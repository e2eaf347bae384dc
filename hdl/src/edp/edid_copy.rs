//! The EDID as it was last read over AUX, kept for the serial interface.

use rust_hdl::prelude::*;

use crate::remote::{EdidAnswer, EdidQuestion};

#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct EdidByte {
    pub value: Bits<8>,
    pub offset: Bits<7>,
    pub is_new: Bit,
}

/// It has the first block only.
#[derive(LogicBlock, Default)]
pub struct EdidCopy {
    pub clock: Signal<In, Clock>,
    pub question: Signal<In, EdidQuestion>,
    pub answer: Signal<Out, EdidAnswer>,
    pub read: Signal<In, EdidByte>,

    pairs: RAM<Bits<16>, 6>,
    last_byte: DFF<Bits<8>>,
    is_whole: DFF<Bit>,
    was_asked: DFF<Bit>,
    offset: Signal<Local, Bits<7>>,
    pair: Signal<Local, Bits<7>>,
    value: Signal<Local, Bits<8>>,
    joined: Signal<Local, Bits<16>>,
}

impl Logic for EdidCopy {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, last_byte, is_whole, was_asked);
        self.offset.next = self.read.val().offset;
        self.value.next = self.read.val().value;
        self.pair.next = self.question.val().pair;
        if self.read.val().is_new {
            self.last_byte.d.next = self.value.val();
            self.is_whole.d.next = self.offset.val().all();
        }
        self.joined.next = bit_cast::<16, 8>(self.value.val());
        for place in 0..8 {
            self.joined.next =
                self.joined.val().replace_bit(place + 8, self.last_byte.q.val().get_bit(place));
        }
        self.pairs.write_clock.next = self.clock.val();
        self.pairs.write_enable.next = self.read.val().is_new;
        self.pairs.write_address.next = bit_cast::<6, 7>(self.offset.val() >> 1);
        self.pairs.write_data.next = self.joined.val();
        self.pairs.read_clock.next = self.clock.val();
        self.pairs.read_address.next = bit_cast::<6, 7>(self.pair.val());

        self.was_asked.d.next = self.question.val().is_asked;
        self.answer.next.is_ready = self.was_asked.q.val();
        self.answer.next.has_failed = !self.is_whole.q.val() | self.pair.val().get_bit(6);
        self.answer.next.value = self.pairs.read_data.val();
        if self.answer.val().has_failed {
            self.answer.next.value = 4.into();
        }
    }
}
