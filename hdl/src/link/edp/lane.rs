//! The encoder for one eDP lane. It merges header, filler and pixel symbols, then scrambles, 8b/10b-encodes and skews them.

use paneldrive_spec::{EdpStream, Mode};

use super::codes::{self, Code};
use super::framer::Cue;
use super::headers::{self, Word};
use crate::common::prelude::*;

stepped! {
    /// Encodes one lane. `bytes` comes from the lane's `PixelBytes`. `header_address`, `cue` and `key` come from the
    /// framer.
    #[derive(LogicBlock)]
    pub struct LaneEncoder {
        pub clock: Signal<In, Clock>,
        pub header_address: Signal<In, Bits<10>>,
        pub cue: Signal<In, Cue>,
        pub bytes: Signal<In, Bits<16>>,
        pub key: Signal<In, Bits<16>>,
        /// The current Mvid, whose bytes replace the `MVID_MARKS` placeholders in the headers. The list is empty if
        /// Mvid is constant.
        pub mvid: Vec<Signal<In, Bits<16>>>,
        /// Two ten-bit codes, with bit 0 first on the wire. Lane n lags lane 0 by 2n symbols, as DisplayPort requires.
        pub word: Signal<Out, Bits<20>>,

        headers: SyncROM<Word, 10>,
        header: DFF<Word>,
        merged: DFF<Word>,
        scrambled: DFF<Word>,
        first_codes: SyncROM<Code, 9>,
        second_codes: SyncROM<Code, 9>,
        first_code: DFF<Code>,
        second_code: DFF<Code>,
        is_positive: DFF<Bit>,
        skew: Vec<DFF<Bits<20>>>,
        mvid_now: Signal<Local, Bits<16>>,
        high_byte: Signal<Local, Bits<9>>,
        high_key: Signal<Local, Bits<9>>,
        first: Signal<Local, Bits<9>>,
        second: Signal<Local, Bits<9>>,
        is_positive_between: Signal<Local, Bit>,
        later_code: Signal<Local, Bits<10>>,
        codes: Signal<Local, Bits<20>>,
    }
}

impl LaneEncoder {
    pub fn new(stream: &EdpStream, mode: &Mode, lane: usize, is_paced: bool) -> Self {
        new_block! {
            mvid: signals(is_paced.into()),
            headers: headers::table(stream, mode, lane, is_paced).into_iter().into(),
            first_codes: codes::table().into(),
            second_codes: codes::table().into(),
            skew: (0..=lane).map(|_| DFF::default()).collect();
            clock, header_address, cue, bytes, key, word, header, merged, scrambled, first_code,
            second_code, is_positive, high_byte, high_key, first, second, is_positive_between,
            later_code, codes, mvid_now
        }
    }
}

impl Logic for LaneEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, header, merged, scrambled, first_code, second_code, is_positive);
        clock!(self, clock, headers, first_codes, second_codes);
        self.mvid_now.next = 0.into();
        self.high_byte.next = 0.into();
        self.high_key.next = 0.into();
        for place in 0..8 {
            self.high_byte.next =
                self.high_byte.val().replace_bit(place, self.bytes.val().get_bit(place + 8));
            self.high_key.next =
                self.high_key.val().replace_bit(place, self.key.val().get_bit(place + 8));
        }

        self.headers.address.next = self.header_address.val();
        self.header.d.next = self.headers.data.val();
        self.first.next = self.header.q.val().first;
        self.second.next = self.header.q.val().second;
        for live in 0..self.mvid.len() {
            self.mvid_now.next = self.mvid[live].val();
            if (self.first.val() & 0x111) == 0x100 {
                self.first.next = bit_cast::<9, 16>(self.mvid_now.val()) & 0xff;
            } else if (self.first.val() & 0x111) == 0x101 {
                self.first.next = bit_cast::<9, 16>(self.mvid_now.val() >> bits_by(8));
            }
            if (self.second.val() & 0x111) == 0x100 {
                self.second.next = bit_cast::<9, 16>(self.mvid_now.val()) & 0xff;
            } else if (self.second.val() & 0x111) == 0x101 {
                self.second.next = bit_cast::<9, 16>(self.mvid_now.val() >> bits_by(8));
            }
        }
        self.merged.d.next.first = self.first.val() | self.cue.val().first_code;
        self.merged.d.next.second = self.second.val() | self.cue.val().second_code;
        if self.cue.val().first_takes_byte {
            self.merged.d.next.first = self.high_byte.val();
        }
        if self.cue.val().second_takes_first_byte {
            self.merged.d.next.second = self.high_byte.val();
        } else if self.cue.val().second_takes_second_byte {
            self.merged.d.next.second = bit_cast::<9, 16>(self.bytes.val()) & 0xff;
        }

        self.first.next = self.merged.q.val().first;
        self.second.next = self.merged.q.val().second;
        self.scrambled.d.next = self.merged.q.val();
        if !self.first.val().get_bit(8) {
            self.scrambled.d.next.first =
                self.first.val() ^ (bit_cast::<9, 16>(self.key.val()) & 0xff);
        }
        if !self.second.val().get_bit(8) {
            self.scrambled.d.next.second = self.second.val() ^ self.high_key.val();
        }

        self.first_codes.address.next = self.scrambled.q.val().first;
        self.second_codes.address.next = self.scrambled.q.val().second;
        self.first_code.d.next = self.first_codes.data.val();
        self.second_code.d.next = self.second_codes.data.val();
        self.is_positive_between.next = self.is_positive.q.val() ^ self.first_code.q.val().flips;
        self.is_positive.d.next = (self.is_positive_between.val() ^ self.second_code.q.val().flips)
            & !self.cue.val().resets_disparity;
        self.codes.next = bit_cast::<20, 10>(self.first_code.q.val().at_negative);
        if self.is_positive.q.val() {
            self.codes.next = bit_cast::<20, 10>(self.first_code.q.val().at_positive);
        }
        self.later_code.next = self.second_code.q.val().at_negative;
        if self.is_positive_between.val() {
            self.later_code.next = self.second_code.q.val().at_positive;
        }
        for place in 0..10 {
            self.codes.next =
                self.codes.val().replace_bit(place + 10, self.later_code.val().get_bit(place));
        }

        for stage in 0..self.skew.len() {
            self.skew[stage].clock.next = self.clock.val();
            self.skew[stage].d.next = self.codes.val();
            self.codes.next = self.skew[stage].q.val();
        }
        self.word.next = self.codes.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::edp_plan;

    #[test]
    fn mvid_replaces_its_placeholders_in_either_symbol_and_nothing_else() {
        let plan = edp_plan("lanes = 1");
        let mut block = LaneEncoder::new(plan.edp().unwrap(), plan.mode(), 0, true);
        block.mvid[0].next = 0x4779.into();
        let others = (0..codes::K).chain([codes::BS, codes::SR, codes::BF, codes::SS, codes::SE]);
        for (symbol, sent) in
            others.map(|symbol| (symbol, symbol)).chain([(0x100, 0x79), (0x101, 0x47)])
        {
            block.header.q.next = Word { first: symbol.to_bits(), second: symbol.to_bits() };
            block.take_inputs();
            assert_eq!(block.merged.d.next, Word { first: sent.to_bits(), second: sent.to_bits() });
        }
    }
}
