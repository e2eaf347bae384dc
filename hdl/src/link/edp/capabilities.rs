//! The panel's capabilities, parsed from its DPCD as the bytes are read.

use paneldrive_spec::Edp;

use super::dpcd;
use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;

#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct Offered {
    pub is_enhanced: Bit,
    pub has_alternate_seed: Bit,
    /// The wait before each status read during link training, in steps of 4 ms. 0 selects DisplayPort's default waits.
    pub training_wait: Bits<3>,
    /// The panel is eDP 1.4 or later, and so may have a rate table.
    pub has_rate_table: Bit,
    /// The design's link rate is in the panel's rate table, at `rate_index`.
    pub has_rate_index: Bit,
    pub rate_index: Bits<3>,
    pub has_aux_enable: Bit,
    /// The panel has a backlight mode register, which must be written to select dimming by the PWM pin or over AUX.
    pub has_backlight_mode: Bit,
    /// High if the brightness can be set only over AUX. Low if the panel supports the PWM pin, which is preferred.
    pub needs_aux_dimming: Bit,
    pub has_two_brightness_bytes: Bit,
    pub brightness_bits: Bits<5>,
}

#[derive(LogicBlock, Default)]
pub struct Capabilities {
    pub clock: Signal<In, Clock>,
    /// While `has_byte` is high, `value` is the DPCD's byte at `address`.
    pub address: Signal<In, Bits<12>>,
    pub value: Signal<In, Bits<8>>,
    pub has_byte: Signal<In, Bit>,
    pub offered: Signal<Out, Offered>,
    /// The panel supports the lane count and the link rate that the design was built for.
    pub is_capable: Signal<Out, Bit>,

    found: DFF<Offered>,
    is_fast: DFF<Bit>,
    is_wide: DFF<Bit>,
    is_fast_and_wide: DFF<Bit>,
    does_low_byte_match: DFF<Bit>,
    /// The low five bits of `value`. The DPCD's lane count and brightness bit counts are in these bits.
    count: Signal<Local, Bits<5>>,
    nothing: Parameter<Offered>,
    lanes: Parameter<Bits<5>>,
    rate_code: Parameter<Bits<8>>,
    table_rate_low: Parameter<Bits<8>>,
    table_rate_high: Parameter<Bits<8>>,
    dpcd: dpcd::Names,
}

impl Capabilities {
    pub fn new(link: &Edp) -> Self {
        let steps_of_200_kbps = link.rate.symbol_rate_hz() / 20_000;
        Self {
            lanes: parameter(link.lanes),
            rate_code: parameter(dpcd::rate_code(link)),
            table_rate_low: parameter(steps_of_200_kbps & 0xff),
            table_rate_high: parameter(steps_of_200_kbps >> 8),
            ..Self::default()
        }
    }
}

impl Logic for Capabilities {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, found, is_fast, is_wide, is_fast_and_wide, does_low_byte_match);
        self.count.next = bit_cast::<5, 8>(self.value.val());
        if self.has_byte.val() {
            if self.address.val() == dpcd::DPCD_REV {
                self.found.d.next = self.nothing.val();
            } else if self.address.val() == dpcd::MAX_LINK_RATE {
                self.is_fast.d.next = self.value.val() >= self.rate_code.val();
            } else if self.address.val() == dpcd::MAX_LANE_COUNT {
                self.is_wide.d.next = self.count.val() >= self.lanes.val();
                self.found.d.next.is_enhanced = self.value.val().get_bit(7);
            } else if self.address.val() == dpcd::EDP_CONFIGURATION_CAP {
                self.found.d.next.has_alternate_seed = self.value.val().get_bit(0);
            } else if self.address.val() == dpcd::TRAINING_AUX_RD_INTERVAL {
                self.found.d.next.training_wait = bit_cast::<3, 8>(self.value.val());
            } else if (self.address.val() & 0xff0) == dpcd::SUPPORTED_LINK_RATES {
                self.does_low_byte_match.d.next = self.value.val() == self.table_rate_low.val();
                if self.address.val().get_bit(0)
                    & self.does_low_byte_match.q.val()
                    & (self.value.val() == self.table_rate_high.val())
                {
                    self.found.d.next.has_rate_index = true;
                    self.found.d.next.rate_index = self.address.val().get_bits::<3>(1);
                }
            } else if self.address.val() == dpcd::EDP_DPCD_REV {
                self.found.d.next.has_rate_table = self.value.val() >= dpcd::EDP_14;
            } else if self.address.val() == dpcd::EDP_GENERAL_CAP_1 {
                self.found.d.next.has_aux_enable = self.value.val().get_bit(2);
            } else if self.address.val() == dpcd::EDP_BACKLIGHT_ADJUSTMENT_CAP {
                // Bit 0 is set if the PWM pin can control the brightness, and bit 1 if AUX can.
                self.found.d.next.has_backlight_mode =
                    self.value.val().get_bit(1) | self.found.q.val().has_aux_enable;
                self.found.d.next.needs_aux_dimming = (self.value.val() & 3) == 2;
                self.found.d.next.has_two_brightness_bytes = self.value.val().get_bit(2);
            } else if (self.address.val() == dpcd::EDP_PWMGEN_BIT_COUNT)
                | ((self.address.val() == dpcd::EDP_PWMGEN_BIT_COUNT_CAP_MIN)
                    & (self.count.val() > self.found.q.val().brightness_bits))
                | ((self.address.val() == dpcd::EDP_PWMGEN_BIT_COUNT_CAP_MAX)
                    & (self.count.val() < self.found.q.val().brightness_bits)
                    & self.count.val().any())
            {
                // Clamp the brightness bit count to the panel's own minimum and maximum, as Linux does.
                self.found.d.next.brightness_bits = self.count.val();
            }
        }
        self.is_fast_and_wide.d.next =
            (self.is_fast.q.val() | self.found.q.val().has_rate_index) & self.is_wide.q.val();
        self.is_capable.next = self.is_fast_and_wide.q.val();
        self.offered.next = self.found.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;
    use crate::fixture::edp_plan;

    #[test]
    fn each_capability_comes_from_its_own_register_and_is_forgotten_with_the_panel() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (rate, code, table_rate) in [("rbr", 6, 8100u16), ("hbr", 10, 13_500)] {
            let plan = edp_plan(&format!("lanes = 2, rate = '{rate}'"));
            let mut block = Capabilities::new(&plan.edp().unwrap().link);
            for _ in 0..300 {
                let mut dpcd = [0; 0x727];
                rng.fill(&mut dpcd);
                (dpcd[1], dpcd[0x700]) = (rng.u8(code - 1..=code + 1), rng.u8(1..5));
                for count in [2, 0x724, 0x725, 0x726] {
                    dpcd[count] &= 0xe3;
                }
                // The other rates share one byte with the design's, or have its bytes in the other order.
                let index = rng.usize(..16);
                for (place, entry) in dpcd[0x10..0x20].chunks_mut(2).enumerate() {
                    let other = [table_rate ^ 1, table_rate ^ 0x100, table_rate.swap_bytes()]
                        [rng.usize(..3)];
                    entry.copy_from_slice(
                        &if place == index { table_rate } else { other }.to_le_bytes(),
                    );
                }
                for address in [0..0x10, 0x700..0x703, 0x10..0x20, 0x724..0x727, 0x50..0x52]
                    .into_iter()
                    .flatten()
                {
                    for (has_byte, value) in [(true, dpcd[address]), (false, !dpcd[address])] {
                        (block.address.next, block.value.next) =
                            ((address as u16).to_bits(), value.to_bits());
                        block.has_byte.next = has_byte;
                        cycle(&mut block, |block| &mut block.clock);
                    }
                }
                let bit = |address: usize, place: u8| (dpcd[address] >> place) & 1 == 1;
                let [bits, least, most] = [0x724, 0x725, 0x726].map(|address| dpcd[address] & 31);
                let expected = Offered {
                    is_enhanced: bit(2, 7),
                    has_alternate_seed: bit(0xd, 0),
                    training_wait: (dpcd[0xe] & 7).to_bits(),
                    has_rate_table: dpcd[0x700] >= 3,
                    has_rate_index: index < 8,
                    rate_index: if index < 8 { index as u8 } else { 0 }.to_bits(),
                    has_aux_enable: bit(0x701, 2),
                    has_backlight_mode: bit(0x701, 2) || bit(0x702, 1),
                    needs_aux_dimming: bit(0x702, 1) && !bit(0x702, 0),
                    has_two_brightness_bytes: bit(0x702, 2),
                    brightness_bits: bits
                        .max(least)
                        .min(if most == 0 { 31 } else { most })
                        .to_bits(),
                };
                assert_eq!(block.offered.val(), expected);
                assert_eq!(
                    block.is_capable.val(),
                    dpcd[2] & 31 >= 2 && (dpcd[1] >= code || index < 8)
                );
            }
        }
    }
}
