//! Applies the power sequence to a backlight that is enabled over AUX.

use crate::common::prelude::*;

/// Keeps the panel's DPCD backlight enable bit set only while `bl_en` is high. At power-down, the bit is cleared first,
/// and the sequencer's power request is held high until the panel acknowledges that write. If `bl_en` falls with the
/// bit still set, AUX has failed to reach the panel. The LED supply is then cut at once, and the panel goes through a
/// whole power cycle.
#[derive(LogicBlock, Default)]
pub struct AuxBacklight {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, Bit>,
    pub vdd_en: Signal<In, Bit>,
    pub bl_en: Signal<In, Bit>,
    /// High while the link trainer is writing 1 to the panel's DPCD backlight enable bit.
    pub is_lighting: Signal<In, Bit>,
    /// The panel has acknowledged a write of 0 to the enable bit.
    pub has_darkened: Signal<In, Bit>,
    /// The value that the panel's DPCD backlight enable bit should have.
    pub is_light_wanted: Signal<Out, Bit>,
    /// The enable bit might be 1: a write of 1 has begun, and no write of 0 has been acknowledged since.
    pub may_be_lit: Signal<Out, Bit>,
    /// The power request sent to the sequencer. It follows `request`, but stays high until the DPCD backlight enable
    /// bit is known to be clear.
    pub held_request: Signal<Out, Bit>,
    /// High to force the LED supply's enable and the PWM low. This output comes straight from a register.
    pub is_cut: Signal<Out, Bit>,

    was_lit: DFF<Bit>,
    was_cut: DFF<Bit>,
    /// `was_asked` is high if power was requested in the last clock, and `was_asked_twice` if it was in both of the
    /// last two clocks. `bl_en` lags the sequencer by two clocks, so a high `bl_en` proves that the sequencer is still
    /// in `Step::Lit` only if `was_asked_twice` is high too.
    was_asked: DFF<Bit>,
    was_asked_twice: DFF<Bit>,
    is_asked: Signal<Local, Bit>,
}

impl Logic for AuxBacklight {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_lit, was_cut, was_asked, was_asked_twice);
        self.is_asked.next = self.request.val() & !self.was_cut.q.val();
        self.was_asked.d.next = self.is_asked.val();
        self.was_asked_twice.d.next = self.is_asked.val() & self.was_asked.q.val();
        self.was_lit.d.next = self.vdd_en.val()
            & (self.is_lighting.val() | (self.was_lit.q.val() & !self.has_darkened.val()));
        self.was_cut.d.next = self.vdd_en.val()
            & (self.was_cut.q.val()
                | ((self.is_lighting.val() | self.was_lit.q.val()) & !self.bl_en.val()));

        self.is_light_wanted.next =
            self.bl_en.val() & self.is_asked.val() & self.was_asked_twice.q.val();
        self.may_be_lit.next = self.was_lit.q.val();
        self.held_request.next = !self.was_cut.q.val()
            & (self.request.val() | self.is_lighting.val() | self.was_lit.q.val());
        self.is_cut.next = self.was_cut.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::{cycle, settle};

    #[test]
    fn a_light_that_may_be_on_holds_the_power_and_is_cut_if_its_enable_falls() {
        let (mut block, mut rng) = (AuxBacklight::default(), fastrand::Rng::with_seed(1));
        let (mut may_be_lit, mut is_cut, mut asked_clocks) = (false, false, 0);
        for clock in 0..5000 {
            let [request, vdd_en, bl_en, is_lighting, has_darkened] =
                [6, 7, 6, 2, 2].map(|eighths| rng.u8(..8) < eighths);
            (block.request.next, block.vdd_en.next, block.bl_en.next) = (request, vdd_en, bl_en);
            (block.is_lighting.next, block.has_darkened.next) = (is_lighting, has_darkened);
            settle(&mut block);
            asked_clocks = if request && !is_cut { asked_clocks + 1 } else { 0 };
            let is_held = may_be_lit || is_lighting;
            assert_eq!(
                [&block.is_light_wanted, &block.may_be_lit, &block.held_request, &block.is_cut]
                    .map(|output| output.val()),
                [bl_en && asked_clocks >= 3, may_be_lit, !is_cut && (request || is_held), is_cut],
                "at clock {clock}"
            );
            is_cut = vdd_en && (is_cut || (is_held && !bl_en));
            may_be_lit = vdd_en && if has_darkened { is_lighting } else { is_held };
            cycle(&mut block, |block| &mut block.clock);
        }
    }
}
