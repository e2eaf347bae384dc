//! Distinguishing HPD's interrupt pulses from unplugging and from glitches.

use crate::common::prelude::*;

#[derive(LogicBlock, Default)]
pub struct HotPlug {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    /// The panel's hot plug signal, asynchronous.
    pub hpd: Signal<In, Bit>,
    /// While this is low, the panel is treated as unplugged, whatever HPD does.
    pub is_powered: Signal<In, Bit>,
    /// Rises with HPD, and falls once HPD has been low for 2 ms.
    pub is_plugged: Signal<Out, Bit>,
    /// High for a clock when HPD rises after 0.25 to 2 ms low.
    pub is_interrupting: Signal<Out, Bit>,

    hpd_sync: BitSynchronizer,
    low_us: DFF<Bits<11>>,
    was_seen: DFF<Bit>,
}

impl Logic for HotPlug {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_us, was_seen);
        clock!(self, clock, hpd_sync);
        self.hpd_sync.sig_in.next = self.hpd.val();
        if self.hpd_sync.sig_out.val() {
            self.low_us.d.next = 0.into();
            self.was_seen.d.next = true;
        } else if self.low_us.q.val() > 2000 {
            self.was_seen.d.next = false;
        } else if self.tick.val() {
            self.low_us.d.next = self.low_us.q.val() + 1;
        }
        if !self.is_powered.val() {
            self.was_seen.d.next = false;
        }
        self.is_plugged.next = self.was_seen.q.val();
        self.is_interrupting.next =
            self.was_seen.q.val() & self.hpd_sync.sig_out.val() & (self.low_us.q.val() >= 250);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::cycle;

    #[test]
    fn a_low_pulse_is_a_glitch_an_interrupt_or_an_unplugging_by_its_length() {
        let after_low_for = |low_us: u32| {
            let mut plug = HotPlug::default();
            (plug.tick.next, plug.is_powered.next) = (true, true);
            let (mut interrupts, mut was_unplugged) = (0, false);
            for now_us in 0..low_us + 20 {
                plug.hpd.next = !(10..10 + low_us).contains(&now_us);
                cycle(&mut plug, |block| &mut block.clock);
                interrupts += u32::from(plug.is_interrupting.val());
                was_unplugged |= now_us > 5 && !plug.is_plugged.val();
            }
            assert!(plug.is_plugged.val());
            (interrupts, was_unplugged)
        };
        assert_eq!(
            [249, 250, 2000, 2001, 2002].map(after_low_for),
            [(0, false), (1, false), (1, false), (1, false), (0, true)]
        );
    }
}
