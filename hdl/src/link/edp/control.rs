//! The eDP logic in the oscillator's domain: the power sequencer, and the link trainer that must finish before video
//! starts.

use paneldrive_spec::{EdpStream, Plan};

use super::aux_backlight::AuxBacklight;
use super::controls::Controls;
use super::edid_copy::EdidByte;
use super::hot_plug::HotPlug;
use super::trainer::Trainer;
use crate::common::prelude::*;
use crate::power::PowerControl;
use crate::power::on_delay::OnDelay;
use crate::protocol::state_bit;

/// The eDP design's power sequencer and link trainer. The ports have the same meanings as on
/// [`EdpDriver`](crate::EdpDriver).
#[derive(LogicBlock)]
pub struct EdpControl {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    pub request: Signal<In, Bit>,
    /// The backlight PWM's requested high time, XORed with the plan's default high time. Zero thus selects the default.
    pub high_us_change: Signal<In, Bits<16>>,
    pub pll_locked: Signal<In, Bit>,
    pub hpd: Signal<In, Bit>,
    pub aux_in: Signal<In, Bit>,
    /// High while video is being sent. This input comes from the word clock's domain, and is asynchronous.
    pub video_running: Signal<In, Bit>,
    pub controls: Signal<Out, Controls>,
    pub aux_out: Signal<Out, Bit>,
    pub aux_enabled: Signal<Out, Bit>,
    pub lanes_enabled: Signal<Out, Bit>,
    pub swing: Signal<Out, Bits<2>>,
    pub pre_emphasis: Signal<Out, Bits<2>>,
    pub vdd_en: Signal<Out, Bit>,
    pub vled_en: Signal<Out, Bit>,
    pub bl_pwm: Signal<Out, Bit>,
    pub bl_en: Signal<Out, Bit>,
    pub touch_reset_n: Signal<Out, Bit>,
    pub touch_en: Signal<Out, Bit>,
    pub clock_good: Signal<Out, Bit>,
    pub video_wanted: Signal<Out, Bit>,
    pub is_asking: Signal<Out, Bit>,
    pub fault: Signal<Out, Bit>,
    pub failure: Signal<Out, Bits<3>>,
    pub status: Signal<Out, Bits<8>>,
    /// `kept_byte` carries each EDID or DPCD byte that the trainer reads. `is_edid_byte` is high for an EDID byte.
    pub kept_byte: Signal<Out, EdidByte>,
    pub is_edid_byte: Signal<Out, Bit>,

    pub(crate) power: PowerControl,
    trainer: Trainer,
    hot_plug: HotPlug,
    aux_backlight: AuxBacklight,
    running_sync: BitSynchronizer,
    /// Repeats the video-to-backlight delay after the link is retrained, because the sequencer does not see a
    /// retraining.
    steady_picture: OnDelay,
    touch_reset: OnDelay,
    touch_enable: OnDelay,
    /// Drives the sequencer's `video_running` input. The flag rises when video starts, and stays high until the lanes
    /// are off. A link failure also sets the flag, so that the sequencer powers down in the usual order.
    answer: DFF<Bit>,
    /// Set when the link has failed. It keeps the panel off until the request for power falls and rises again.
    is_given_up: DFF<Bit>,
    state_bit: state_bit::Names,
    has_touch: Constant<Bit>,
}

impl EdpControl {
    pub fn new(plan: &Plan, stream: &EdpStream) -> Self {
        let delays = plan.delays();
        new_block! {
            power: PowerControl::new(plan),
            trainer: Trainer::new(plan, stream),
            steady_picture: OnDelay::new(delays.video_to_vled_us),
            touch_reset: OnDelay::new(delays.touch_reset_us),
            touch_enable: OnDelay::new(delays.touch_enable_us),
            has_touch: Constant::new(plan.panel().power().touch.is_some());
            clock, kept_byte, is_edid_byte, aux_backlight, tick, request, high_us_change,
            pll_locked, hpd, aux_in, video_running, controls, aux_out, aux_enabled, lanes_enabled,
            swing, pre_emphasis, vdd_en, vled_en, bl_pwm, bl_en, touch_reset_n, touch_en,
            clock_good, video_wanted, is_asking, fault, status, failure, hot_plug, running_sync,
            answer, is_given_up, state_bit
        }
    }
}

impl Logic for EdpControl {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, answer, is_given_up);
        clock!(
            self,
            clock,
            power,
            trainer,
            hot_plug,
            aux_backlight,
            running_sync,
            steady_picture,
            touch_reset,
            touch_enable
        );
        self.running_sync.sig_in.next = self.video_running.val();
        self.answer.d.next =
            (self.answer.q.val() | self.running_sync.sig_out.val() | self.trainer.has_failed.val())
                & !self.trainer.is_off.val();
        self.is_given_up.d.next =
            self.trainer.has_failed.val() | (self.is_given_up.q.val() & self.request.val());
        self.power.tick.next = self.tick.val();
        self.power.request.next = self.aux_backlight.held_request.val();
        self.power.high_us_change.next = self.high_us_change.val();
        self.power.pll_locked.next = self.pll_locked.val();
        self.power.video_running.next = self.answer.q.val();

        self.hot_plug.tick.next = self.tick.val();
        self.hot_plug.hpd.next = self.hpd.val();
        self.hot_plug.is_powered.next = self.power.vdd_en.val();
        self.trainer.tick.next = self.tick.val();
        self.trainer.is_wanted.next =
            self.power.video_wanted.val() | self.running_sync.sig_out.val();
        self.trainer.clock_good.next = self.power.clock_good.val();
        self.trainer.is_plugged.next = self.hot_plug.is_plugged.val();
        self.trainer.is_interrupting.next = self.hot_plug.is_interrupting.val();
        self.trainer.aux_line.next = self.aux_in.val();
        self.trainer.high_us_change.next = self.high_us_change.val();
        self.trainer.is_light_wanted.next = self.aux_backlight.is_light_wanted.val();
        self.trainer.may_be_lit.next = self.aux_backlight.may_be_lit.val();

        self.steady_picture.tick.next = self.tick.val();
        self.steady_picture.level.next =
            self.trainer.controls.val().is_up & self.running_sync.sig_out.val();
        self.touch_reset.tick.next = self.tick.val();
        self.touch_reset.level.next = self.has_touch.val() & self.power.video_wanted.val();
        self.touch_enable.tick.next = self.tick.val();
        self.touch_enable.level.next = self.touch_reset.delayed.val();

        // AND these outputs with VDD's enable, so that they are always low while VDD is off, whatever the delays are
        // set to.
        self.aux_enabled.next = self.power.vdd_en.val() & self.trainer.is_driving_aux.val();
        self.lanes_enabled.next = self.power.vdd_en.val() & self.trainer.are_lanes_on.val();
        self.touch_reset_n.next = self.power.vdd_en.val() & self.touch_reset.delayed.val();
        self.touch_en.next = self.power.vdd_en.val() & self.touch_enable.delayed.val();

        self.bl_en.next = self.power.bl_en.val()
            & self.steady_picture.delayed.val()
            & !self.aux_backlight.is_cut.val();
        self.aux_backlight.bl_en.next = self.bl_en.val();
        self.aux_backlight.vdd_en.next = self.power.vdd_en.val();
        self.aux_backlight.request.next = self.request.val() & !self.is_given_up.q.val();
        self.aux_backlight.is_lighting.next = self.trainer.is_lighting.val();
        self.aux_backlight.has_darkened.next = self.trainer.has_darkened.val();

        self.kept_byte.next = self.trainer.kept_byte.val();
        self.is_edid_byte.next = self.trainer.is_edid_byte.val();
        self.controls.next = self.trainer.controls.val();
        self.aux_out.next = self.trainer.aux_level.val();
        self.swing.next = self.trainer.swing.val();
        self.pre_emphasis.next = self.trainer.pre_emphasis.val();
        self.is_asking.next = self.trainer.is_asking.val();
        self.failure.next = self.trainer.failure.val();
        self.vdd_en.next = self.power.vdd_en.val();
        self.vled_en.next = self.power.vled_en.val() & !self.aux_backlight.is_cut.val();
        self.bl_pwm.next = self.power.bl_pwm.val() & !self.aux_backlight.is_cut.val();
        self.clock_good.next = self.power.clock_good.val();
        self.video_wanted.next = self.power.video_wanted.val();
        self.fault.next = self.power.fault.val();

        self.status.next = bit_cast::<8, 3>(self.failure.val()) << bits_by(state_bit::EDP_FAILURE);
        self.status.next =
            self.status.val().replace_bit(state_bit::POWER_ASKED, self.request.val());
        self.status.next =
            self.status.val().replace_bit(state_bit::CLOCK_GOOD, self.clock_good.val());
        self.status.next = self.status.val().replace_bit(state_bit::VDD, self.vdd_en.val());
        self.status.next =
            self.status.val().replace_bit(state_bit::EDP_LINK_UP, self.controls.val().is_up);
        self.status.next =
            self.status.val().replace_bit(state_bit::EDP_BACKLIGHT, self.bl_en.val());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::edp_plan;

    #[test]
    fn no_pin_is_high_without_its_supply_and_a_failed_link_keeps_the_panel_off() {
        let (plan, mut rng) = (edp_plan("lanes = 2"), fastrand::Rng::with_seed(1));
        let mut block = EdpControl::new(&plan, plan.edp().unwrap());
        for _ in 0..2000 {
            // Only this block's own logic is evaluated, on random outputs from its registers and child blocks.
            let mut pick = |flag: &mut bool| {
                *flag = rng.bool();
                *flag
            };
            let vdd = pick(&mut block.power.vdd_en.next);
            let vled = pick(&mut block.power.vled_en.next);
            let pwm = pick(&mut block.power.bl_pwm.next);
            let enable = pick(&mut block.power.bl_en.next);
            let wanted = pick(&mut block.power.video_wanted.next);
            let clock = pick(&mut block.power.clock_good.next);
            let aux = pick(&mut block.trainer.is_driving_aux.next);
            let lanes = pick(&mut block.trainer.are_lanes_on.next);
            let up = pick(&mut block.trainer.controls.next.is_up);
            let failed = pick(&mut block.trainer.has_failed.next);
            let off = pick(&mut block.trainer.is_off.next);
            let running = pick(&mut block.running_sync.sig_out.next);
            let steady = pick(&mut block.steady_picture.delayed.next);
            let cut = pick(&mut block.aux_backlight.is_cut.next);
            let reset = pick(&mut block.touch_reset.delayed.next);
            let touch = pick(&mut block.touch_enable.delayed.next);
            let answer = pick(&mut block.answer.q.next);
            let given_up = pick(&mut block.is_given_up.q.next);
            let request = pick(&mut block.request.next);
            let (failure, is_lit) = (rng.u8(..8), enable && steady && !cut);
            block.trainer.failure.next = failure.to_bits();
            block.request.update_all();
            block.update();
            for (row, (found, expected)) in [
                (block.aux_enabled.val(), vdd && aux),
                (block.lanes_enabled.val(), vdd && lanes),
                (block.touch_reset_n.val(), vdd && reset),
                (block.touch_en.val(), vdd && touch),
                (block.vled_en.val(), vled && !cut),
                (block.bl_pwm.val(), pwm && !cut),
                (block.bl_en.val(), is_lit),
                (block.answer.d.next, !off && (answer || running || failed)),
                (block.is_given_up.d.next, failed || (given_up && request)),
                (block.aux_backlight.request.next, request && !given_up),
                (block.trainer.is_wanted.next, wanted || running),
                (block.steady_picture.level.next, up && running),
                (block.touch_reset.level.next, wanted),
            ]
            .into_iter()
            .enumerate()
            {
                assert_eq!(found, expected, "row {row}");
            }
            let status = [is_lit, up, vdd, clock, request]
                .iter()
                .fold(failure, |high, bit| 2 * high + u8::from(*bit));
            assert_eq!(block.status.val().to_u8(), status);
        }
    }
}
