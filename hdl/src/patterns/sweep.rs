//! A level that climbs across the picture, whatever its width.

use rust_hdl::prelude::*;

use crate::Columns;

/// Gives 256 x / width, rounded down, by carrying the remainder from pixel to pixel.
#[derive(LogicBlock)]
pub struct Sweep {
    pub clock: Signal<In, Clock>,
    pub active: Signal<In, Bit>,
    pub level: Signal<Out, Bits<8>>,

    quotient: DFF<Bits<8>>,
    remainder: DFF<Bits<12>>,
    first_quotient: Constant<Bits<8>>,
    first_remainder: Constant<Bits<12>>,
    quotient_step: Constant<Bits<8>>,
    quotient_step_with_carry: Constant<Bits<8>>,
    remainder_step: Constant<Bits<12>>,
    carry_threshold: Constant<Bits<12>>,
}

impl Sweep {
    pub fn new(width_px: u32, columns: Columns) -> Self {
        let (first, step) = (256 * columns.first, 256 * columns.step);
        let level = |level: u32| Constant::new((level % 256).to_bits());
        Self {
            clock: Signal::default(),
            active: Signal::default(),
            level: Signal::default(),
            quotient: DFF::default(),
            remainder: DFF::default(),
            first_quotient: level(first / width_px),
            first_remainder: Constant::new((first % width_px).to_bits()),
            quotient_step: level(step / width_px),
            quotient_step_with_carry: level(step / width_px + 1),
            remainder_step: Constant::new((step % width_px).to_bits()),
            carry_threshold: Constant::new((width_px - step % width_px).to_bits()),
        }
    }
}

impl Logic for Sweep {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, quotient, remainder);
        if !self.active.val() {
            self.quotient.d.next = self.first_quotient.val();
            self.remainder.d.next = self.first_remainder.val();
        } else if self.remainder.q.val() >= self.carry_threshold.val() {
            self.quotient.d.next = self.quotient.q.val() + self.quotient_step_with_carry.val();
            self.remainder.d.next = self.remainder.q.val() - self.carry_threshold.val();
        } else {
            self.quotient.d.next = self.quotient.q.val() + self.quotient_step.val();
            self.remainder.d.next = self.remainder.q.val() + self.remainder_step.val();
        }
        self.level.next = self.quotient.q.val();
    }
}
