//! The 18-bit FPD-Link mapping.

use rust_hdl::prelude::*;

use super::{DATA_PAIRS, SLOTS};
use crate::video::Framing;

/// Wires only. The mapping is the 21 bits DE, VS, HS, blue, green, red cut into three words of
/// seven, each sent from its top bit down.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub framing: Signal<In, Framing>,
    pub red: Signal<In, Bits<8>>,
    pub green: Signal<In, Bits<8>>,
    pub blue: Signal<In, Bits<8>>,
    pub slots: [Signal<Out, Bits<10>>; SLOTS],

    words: Signal<Local, Bits<21>>,
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        self.words.next = 0.into();
        for place in 0..6 {
            self.words.next =
                self.words.val().replace_bit(place, self.red.val().get_bit(place + 2));
            self.words.next =
                self.words.val().replace_bit(place + 6, self.green.val().get_bit(place + 2));
            self.words.next =
                self.words.val().replace_bit(place + 12, self.blue.val().get_bit(place + 2));
        }
        self.words.next = self.words.val().replace_bit(18, self.framing.val().hs);
        self.words.next = self.words.val().replace_bit(19, self.framing.val().vs);
        self.words.next = self.words.val().replace_bit(20, self.framing.val().de);

        // The clock pair's word is 1100011.
        for slot in 0..SLOTS {
            self.slots[slot].next = 1.into();
        }
        for slot in 2..5 {
            self.slots[slot].next = 0.into();
        }
        for pair in 0..DATA_PAIRS {
            for slot in 0..SLOTS {
                self.slots[slot].next = self.slots[slot]
                    .val()
                    .replace_bit(pair + 1, self.words.val().get_bit(7 * pair + 6 - slot));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packs_the_reference_vector() {
        let mut packer = Packer::default();
        packer.framing.next = Framing { running: true, de: true, hs: true, vs: false };
        packer.red.next = 0xa5.into();
        packer.green.next = 0x3c.into();
        packer.blue.next = 0x96.into();
        assert!(simulate(&mut packer, 10));
        let word = |pair: usize| -> String {
            (0..7)
                .map(|slot| if packer.slots[slot].val().get_bit(pair) { '1' } else { '0' })
                .collect()
        };
        assert_eq!([0, 1, 2, 3].map(word), ["1100011", "1101001", "0100111", "1011001"]);
    }
}
