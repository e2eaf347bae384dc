//! The duration of each stage of eDP link start-up: either a wait, or a time limit for retrying the stage's AUX request.

use paneldrive_spec::{Edp, Plan};

use super::requests::Stage;
use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;

/// How long an AUX request is retried. A panel may raise HPD 200 ms before its AUX works.
const PATIENCE_US: u32 = 220_000;
/// The longest time for which the first AUX request is retried. This limit keeps the whole start-up inside the
/// sequencer's time-out.
const LONGEST_PATIENCE_US: u32 = 2_000_000;

/// A combinational lookup from a stage to its wait.
#[derive(LogicBlock, Default)]
pub struct Waits {
    pub stage: Signal<In, Stage>,
    /// The panel's requested wait during link training, in steps of 4 ms. 0 selects DisplayPort's default waits.
    pub training_wait: Signal<In, Bits<3>>,
    pub is_equalising: Signal<In, Bit>,
    /// The number of failed training attempts so far. Each failure adds 512 us to the wait before every status read, to
    /// help a panel that is slow to lock.
    pub retries: Signal<In, Bits<4>>,
    pub wait_us: Signal<Out, Bits<23>>,

    settle_us: Signal<Local, Bits<16>>,
    hpd_timeout_us: Parameter<Bits<23>>,
    patience_us: Parameter<Bits<23>>,
    first_patience_us: Parameter<Bits<23>>,
    five_idle_patterns_us: Parameter<Bits<23>>,
    poll_interval_us: Parameter<Bits<23>>,
    closing_us: Parameter<Bits<23>>,
}

impl Waits {
    pub fn new(plan: &Plan, link: &Edp) -> Self {
        let hpd_timeout_us = plan.delays().hpd_timeout_us.min((1 << 23) - 1);
        Self {
            hpd_timeout_us: parameter(hpd_timeout_us),
            patience_us: parameter(PATIENCE_US),
            // Retry the first request for the datasheet's maximum HPD delay, since a panel may raise HPD before its AUX
            // works.
            first_patience_us: parameter(hpd_timeout_us.clamp(PATIENCE_US, LONGEST_PATIENCE_US)),
            five_idle_patterns_us: parameter(5 * 8192 * 1_000_000 / link.rate.symbol_rate_hz() + 2),
            poll_interval_us: parameter(100_000_u32),
            closing_us: parameter(401_u32),
            ..Self::default()
        }
    }
}

impl Logic for Waits {
    #[hdl_gen]
    fn update(&mut self) {
        // Before a status read, DisplayPort requires a wait of 100 us in clock recovery and 400 us in equalisation.
        self.settle_us.next = 101.into();
        if self.training_wait.val().any() {
            self.settle_us.next = bit_cast::<16, 3>(self.training_wait.val()) << bits_by(12);
        } else if self.is_equalising.val() {
            self.settle_us.next = 401.into();
        }
        match self.stage.val() {
            Stage::AwaitPlug => self.wait_us.next = self.hpd_timeout_us.val(),
            Stage::ReadCapabilities => self.wait_us.next = self.first_patience_us.val(),
            Stage::Settle => {
                self.wait_us.next = bit_cast::<23, 16>(
                    self.settle_us.val() + (bit_cast::<16, 4>(self.retries.val()) << bits_by(9)),
                )
            }
            Stage::Idle => self.wait_us.next = self.five_idle_patterns_us.val(),
            Stage::Up => self.wait_us.next = self.poll_interval_us.val(),
            Stage::Closing => self.wait_us.next = self.closing_us.val(),
            _ => self.wait_us.next = self.patience_us.val(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::settle;
    use crate::fixture::edp_plan;

    #[test]
    fn each_stage_waits_for_its_own_time() {
        // Five idle patterns of 8192 symbols take 151.7 us at HBR and 252.8 us at RBR. A wait's first tick may come at once.
        for (rate, idle_us) in [("hbr", 153), ("rbr", 254)] {
            let plan = edp_plan(&format!("lanes = 2, rate = '{rate}'"));
            let mut block = Waits::new(&plan, &plan.edp().unwrap().link);
            for (stage, training_wait, is_equalising, retries, wait_us) in [
                (Stage::AwaitPlug, 0, false, 0, plan.delays().hpd_timeout_us),
                (Stage::ReadCapabilities, 0, false, 0, 220_000),
                (Stage::Wake, 0, false, 0, 220_000),
                (Stage::Settle, 0, false, 0, 101),
                (Stage::Settle, 0, true, 0, 401),
                (Stage::Settle, 0, false, 9, 101 + 9 * 512),
                (Stage::Settle, 1, false, 0, 4096),
                (Stage::Settle, 4, true, 2, 4 * 4096 + 2 * 512),
                (Stage::Idle, 0, false, 0, idle_us),
                (Stage::Up, 0, false, 0, 100_000),
                (Stage::Closing, 0, false, 0, 401),
            ] {
                (block.stage.next, block.training_wait.next) = (stage, bits(training_wait));
                (block.is_equalising.next, block.retries.next) = (is_equalising, bits(retries));
                settle(&mut block);
                assert_eq!(block.wait_us.val().to_u32(), wait_us, "{stage:?}");
            }
        }
    }
}
