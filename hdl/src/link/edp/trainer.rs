//! The eDP link's state machine: training, monitoring, retraining and shutdown.

use paneldrive_spec::{EdpStream, Plan};

use super::controls::Controls;
use super::drive_levels::DriveLevels;
use super::edid_copy::EdidByte;
use super::failure::reasons;
use super::requests::Stage;
use super::sink_port::{Progress, SinkPort};
use super::waits::Waits;
use crate::common::prelude::*;

mod limits {
    crate::common::constants::named_constants! {
        /// The retry limit. Nine retries make ten attempts, the number that Linux's ti-sn65dsi86 driver allows for
        /// training.
        RETRIES = 9;
    }
}

/// Trains and monitors the link. The lane count and rate are fixed at build time, so there is no fallback: a failed
/// training is retried with longer waits.
#[derive(LogicBlock, Default)]
pub struct Trainer {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    /// High to bring the link up. When `is_wanted` falls, the link sends some idle patterns and then switches off.
    pub is_wanted: Signal<In, Bit>,
    /// When `clock_good` falls, the link switches off at once.
    pub clock_good: Signal<In, Bit>,
    pub is_plugged: Signal<In, Bit>,
    pub is_interrupting: Signal<In, Bit>,
    pub aux_line: Signal<In, Bit>,
    pub aux_level: Signal<Out, Bit>,
    pub is_driving_aux: Signal<Out, Bit>,
    /// High while an AUX request is being sent or its reply is awaited.
    pub is_asking: Signal<Out, Bit>,
    /// `controls`, `are_lanes_on`, `swing` and `pre_emphasis` are registered outputs.
    pub controls: Signal<Out, Controls>,
    pub are_lanes_on: Signal<Out, Bit>,
    pub swing: Signal<Out, Bits<2>>,
    pub pre_emphasis: Signal<Out, Bits<2>>,
    pub is_off: Signal<Out, Bit>,
    /// Rises when the trainer gives up on the link, and stays high until `is_wanted` falls.
    pub has_failed: Signal<Out, Bit>,
    /// The number of the last [`LinkFailure`](crate::LinkFailure), held until `is_wanted` next rises.
    pub failure: Signal<Out, Bits<3>>,
    /// A byte for `EdidCopy` to store. It is from the EDID if `is_edid_byte` is high, and otherwise from the DPCD.
    pub kept_byte: Signal<Out, EdidByte>,
    pub is_edid_byte: Signal<Out, Bit>,
    /// The backlight PWM's requested high time, XORed with the plan's default high time. Zero thus selects the default.
    pub high_us_change: Signal<In, Bits<16>>,
    /// The next four ports are described on [`AuxBacklight`](super::aux_backlight::AuxBacklight).
    pub is_light_wanted: Signal<In, Bit>,
    pub may_be_lit: Signal<In, Bit>,
    pub is_lighting: Signal<Out, Bit>,
    pub has_darkened: Signal<Out, Bit>,

    sink: SinkPort,
    drive: DriveLevels,
    waits: Waits,
    stage: DFF<Stage>,
    /// Low in each stage's first clock. `timer_us` is loaded in that clock.
    has_begun: DFF<Bit>,
    /// The time left in the current stage's wait, or in the time-out for retrying the stage's AUX request.
    timer_us: DFF<Bits<23>>,
    sent: DFF<Controls>,
    lanes_on: DFF<Bit>,
    /// The number of consecutive failed attempts, either at link training or at one EDID read.
    retries: DFF<Bits<4>>,
    was_interrupted: DFF<Bit>,
    reason: DFF<Bits<3>>,
    is_leaving: Signal<Local, Bit>,
    successor: Signal<Local, Stage>,
    new_failure: Signal<Local, Bits<3>>,
    is_wait_over: Signal<Local, Bit>,
    request: Signal<Local, Progress>,
    limits: limits::Names,
    reasons: reasons::Names,
}

impl Trainer {
    pub fn new(plan: &Plan, stream: &EdpStream) -> Self {
        Self {
            sink: SinkPort::new(plan, stream),
            drive: DriveLevels::new(stream.transceivers),
            waits: Waits::new(plan, &stream.link),
            ..Self::default()
        }
    }
}

impl Logic for Trainer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, has_begun, timer_us, sent, lanes_on);
        dff_setup!(self, clock, retries, was_interrupted, reason);
        clock!(self, clock, sink, drive);
        self.is_wait_over.next = self.has_begun.q.val() & (self.timer_us.q.val() == 0);
        self.sink.tick.next = self.tick.val();
        self.sink.stage.next = self.stage.q.val();
        self.sink.has_begun.next = self.has_begun.q.val();
        self.sink.may_give_up.next = self.is_wait_over.val();
        self.sink.is_equalising.next = self.drive.is_equalising.val();
        self.sink.lane_setting.next = self.drive.lane_setting.val();
        self.sink.high_us_change.next = self.high_us_change.val();
        self.sink.line.next = self.aux_line.val();
        self.drive.restart.next = self.stage.q.val() == Stage::SetLink;
        self.drive.is_judging.next = self.stage.q.val() == Stage::Judge;
        self.drive.status.next = self.sink.status.val();
        self.waits.stage.next = self.stage.q.val();
        self.waits.training_wait.next = self.sink.offered.val().training_wait;
        self.waits.is_equalising.next = self.drive.is_equalising.val();
        self.waits.retries.next = self.retries.q.val();
        if !self.has_begun.q.val() {
            self.timer_us.d.next = self.waits.wait_us.val();
        } else if self.tick.val() & !self.is_wait_over.val() {
            self.timer_us.d.next = self.timer_us.q.val() - 1;
        }

        self.request.next = self.sink.progress.val();
        self.successor.next = self.sink.successor.val();
        self.is_leaving.next = self.is_wait_over.val() | self.request.val().is_skipped;
        self.new_failure.next = 0.into();
        if self.request.val().has_request {
            self.is_leaving.next = self.has_begun.q.val() & self.request.val().is_over;
            if self.request.val().has_failed & !self.request.val().is_optional {
                self.new_failure.next = reasons::NO_ANSWER.into();
                if self.request.val().was_answered {
                    self.new_failure.next = reasons::REFUSED.into();
                }
            }
        }
        self.has_darkened.next = false;
        match self.stage.q.val() {
            Stage::Off => {
                self.is_leaving.next = self.is_wanted.val();
                self.lanes_on.d.next = false;
            }
            Stage::AwaitPlug => {
                self.is_leaving.next = self.is_plugged.val() | self.is_wait_over.val();
                self.lanes_on.d.next = false;
                self.reason.d.next = 0.into();
                self.retries.d.next = 0.into();
                if !self.is_plugged.val() {
                    self.new_failure.next = reasons::NO_HOT_PLUG.into();
                }
            }
            Stage::SeekEdid => {
                if self.request.val().has_failed {
                    self.successor.next = Stage::CloseEdid;
                }
            }
            Stage::ReadEdid => {
                if self.request.val().has_lost_place & (self.retries.q.val() != limits::RETRIES) {
                    self.successor.next = Stage::SeekEdid;
                    if self.is_leaving.val() {
                        self.retries.d.next = self.retries.q.val() + 1;
                    }
                } else if self.request.val().has_failed | self.sink.is_edid_whole.val() {
                    self.successor.next = Stage::CloseEdid;
                } else if self.is_leaving.val() {
                    self.retries.d.next = 0.into();
                }
            }
            // Reject an unsuitable panel only after reading its EDID, so that the host can still fetch the EDID.
            Stage::CloseEdid => {
                self.retries.d.next = 0.into();
                if !self.sink.is_capable.val() {
                    self.new_failure.next = reasons::TOO_SLOW.into();
                } else if self.sink.has_other_size.val() {
                    self.new_failure.next = reasons::WRONG_SIZE.into();
                }
            }
            Stage::Darken => {
                self.has_darkened.next = self.is_leaving.val()
                    & self.request.val().has_request
                    & !self.request.val().has_failed;
                if self.sent.q.val().is_up & self.sink.status.val().is_equalised {
                    self.successor.next = Stage::Up;
                }
            }
            Stage::SetLink => {
                self.lanes_on.d.next = true;
                self.sent.d.next.is_trained = false;
            }
            Stage::Judge => {
                self.is_leaving.next = true;
                if self.drive.has_passed.val() {
                    self.successor.next = Stage::EndTraining;
                } else if self.drive.has_failed.val() {
                    self.successor.next = Stage::Abandon;
                    self.retries.d.next = self.retries.q.val() + 1;
                    if self.retries.q.val() == limits::RETRIES {
                        self.reason.d.next = reasons::NO_CLOCK_RECOVERY.into();
                        if self.sink.status.val().has_clock {
                            self.reason.d.next = reasons::NO_EQUALISATION.into();
                        }
                    }
                }
            }
            Stage::Idle => {
                self.sent.d.next.is_trained = true;
                self.retries.d.next = 0.into();
            }
            // Exit the `Up` stage when the backlight must be switched or the link status must be polled. The status is
            // polled after an HPD interrupt, and also periodically in case the panel sends no interrupts.
            Stage::Up => {
                self.is_leaving.next = true;
                if self.may_be_lit.val() & !self.is_light_wanted.val() {
                    self.successor.next = Stage::Darken;
                } else if self.is_light_wanted.val()
                    & !self.may_be_lit.val()
                    & self.sink.offered.val().has_aux_enable
                {
                    self.successor.next = Stage::Light;
                } else {
                    self.is_leaving.next = self.is_wait_over.val() | self.was_interrupted.q.val();
                    self.was_interrupted.d.next = false;
                }
            }
            Stage::Recheck => {
                self.is_leaving.next = true;
                if self.sink.status.val().is_equalised {
                    self.successor.next = Stage::SetBrightness;
                }
            }
            Stage::Failed => {
                self.is_leaving.next = !self.is_wanted.val();
                self.lanes_on.d.next = false;
            }
            // `reason` is zero while retries remain, so training restarts. A nonzero `reason` makes the link fail.
            Stage::Abandon => self.new_failure.next = self.reason.q.val(),
            _ => self.successor.next = self.sink.successor.val(),
        }
        if self.is_interrupting.val() {
            self.was_interrupted.d.next = true;
        }

        if self.is_leaving.val() & self.new_failure.val().any() {
            self.reason.d.next = self.new_failure.val();
            self.successor.next = Stage::Failed;
        }
        // Handle shutdown and unplugging. If an AUX request is being sent, wait for the request to end first.
        if (self.stage.q.val() != Stage::Off)
            & (self.stage.q.val() != Stage::Failed)
            & (self.stage.q.val() != Stage::Closing)
            & !self.request.val().is_sending
        {
            if !self.is_wanted.val() {
                self.successor.next = Stage::Closing;
                self.is_leaving.next = true;
            } else if !self.is_plugged.val() & (self.stage.q.val() != Stage::AwaitPlug) {
                self.successor.next = Stage::AwaitPlug;
                self.is_leaving.next = true;
            }
        }
        if !self.clock_good.val() {
            self.successor.next = Stage::Off;
            self.is_leaving.next = true;
        }
        if self.is_leaving.val() {
            self.stage.d.next = self.successor.val();
        }
        self.has_begun.d.next = !self.is_leaving.val();

        // Keep sending video during `Darken`, so that the backlight goes off before the picture does.
        self.sent.d.next.is_up = self.request.val().is_link_up
            | ((self.stage.q.val() == Stage::Darken) & self.sent.q.val().is_up);
        self.sent.d.next.is_equalising = self.drive.is_equalising.val();
        self.sent.d.next.is_enhanced = self.sink.offered.val().is_enhanced;
        self.sent.d.next.has_alternate_seed = self.sink.offered.val().has_alternate_seed;

        self.aux_level.next = self.sink.level.val();
        self.is_driving_aux.next = self.sink.is_driving.val();
        self.is_asking.next = self.request.val().is_busy;
        self.controls.next = self.sent.q.val();
        self.are_lanes_on.next = self.lanes_on.q.val();
        self.swing.next = self.drive.swing.val();
        self.pre_emphasis.next = self.drive.pre_emphasis.val();
        self.is_off.next = self.stage.q.val() == Stage::Off;
        self.has_failed.next = self.stage.q.val() == Stage::Failed;
        self.failure.next = self.reason.q.val();
        self.kept_byte.next = self.sink.kept_byte.val();
        self.is_edid_byte.next = self.stage.q.val() == Stage::ReadEdid;
        self.is_lighting.next = self.stage.q.val() == Stage::Light;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LinkFailure::*;
    use crate::common::stepping::settle;
    use crate::link::edp::requests::{Requests, Stage::*};

    #[rustfmt::skip]
const STAGES: [Stage; 29] = [
        Off, AwaitPlug, ReadCapabilities, Wake, ReadEdpCapabilities, ReadRates, ReadBrightnessBits,
        SeekEdid, ReadEdid, CloseEdid, Darken, SetLink, SetRateIndex, SetCoding, SetSeed, SetPattern,
        Settle, ReadStatus, Judge, EndTraining, Idle, SetBrightness, Up, Light, Poll, Recheck,
        Abandon, Failed, Closing,
    ];

    /// Puts the trainer in `stage` with random inputs, registers and news from its child blocks, and evaluates the
    /// trainer's own logic once.
    fn shuffle(block: &mut Trainer, stage: Stage, rng: &mut fastrand::Rng) {
        for input in [&mut block.is_wanted, &mut block.clock_good, &mut block.is_plugged] {
            input.next = rng.u8(..6) > 0;
            input.update_all();
        }
        for input in [
            &mut block.tick,
            &mut block.is_interrupting,
            &mut block.is_light_wanted,
            &mut block.may_be_lit,
        ] {
            input.next = rng.bool();
            input.update_all();
        }
        let Trainer { sink, drive, sent, .. } = block;
        let (status, offered) = (&mut sink.status.next, &mut sink.offered.next);
        for flag in [
            &mut block.has_begun.q.next,
            &mut block.was_interrupted.q.next,
            &mut block.lanes_on.q.next,
            &mut sent.q.next.is_up,
            &mut sent.q.next.is_trained,
            &mut status.has_clock,
            &mut status.is_equalised,
            &mut offered.has_aux_enable,
            &mut sink.is_capable.next,
            &mut sink.has_other_size.next,
            &mut sink.is_edid_whole.next,
            &mut drive.has_passed.next,
            &mut drive.has_failed.next,
        ] {
            *flag = rng.bool();
        }
        let mut requests = Requests::default();
        (requests.stage.next, requests.offered.next) = (stage, *offered);
        settle(&mut requests);
        let has_request = requests.has_request.val();
        let (is_over, has_failed) = (has_request && rng.bool(), has_request && rng.bool());
        sink.successor.next = requests.successor.val();
        sink.progress.next = Progress {
            is_link_up: requests.is_link_up.val(),
            has_request,
            is_skipped: requests.is_skipped.val(),
            is_optional: requests.is_optional.val(),
            is_sending: has_request && !is_over && rng.bool(),
            is_busy: false,
            is_over,
            has_failed,
            was_answered: rng.bool(),
            has_lost_place: rng.bool(),
        };
        block.stage.q.next = stage;
        block.waits.wait_us.next = 77.into();
        block.timer_us.q.next = rng.u8(..3).to_bits();
        block.retries.q.next = rng.u8(7..=9).to_bits();
        block.reason.q.next = (rng.u8(..2) * NoEqualisation as u8).to_bits();
        block.update();
    }

    #[test]
    fn each_stage_ends_when_its_work_is_done_unless_a_shutdown_or_an_unplugging_comes_first() {
        let (mut block, mut rng) = (Trainer::default(), fastrand::Rng::with_seed(1));
        for stage in STAGES.repeat(2000) {
            shuffle(&mut block, stage, &mut rng);
            let Trainer { sink, drive, .. } = &block;
            let (request, status) = (sink.progress.val(), sink.status.val());
            let (is_wanted, is_plugged) = (block.is_wanted.val(), block.is_plugged.val());
            let (has_begun, timer_us) = (block.has_begun.q.val(), block.timer_us.q.val().to_u32());
            let (retries, reason) = (block.retries.q.val().to_u8(), block.reason.q.val().to_u8());
            let (was_up, was_interrupted) =
                (block.sent.q.val().is_up, block.was_interrupted.q.val());
            let has_waited = has_begun && timer_us == 0;
            let switch = match (block.may_be_lit.val(), block.is_light_wanted.val()) {
                (true, false) => Some(Darken),
                (false, true) if sink.offered.val().has_aux_enable => Some(Light),
                _ => None,
            };
            let seeks_again = request.has_lost_place && retries < 9;
            let is_done = match stage {
                Off => is_wanted,
                Failed => !is_wanted,
                AwaitPlug => is_plugged || has_waited,
                Judge | Recheck => true,
                Up => switch.is_some() || has_waited || was_interrupted,
                _ if request.has_request => has_begun && request.is_over,
                _ => has_waited || request.is_skipped,
            };
            let failure = match stage {
                _ if !is_done => None,
                AwaitPlug if !is_plugged => Some(NoHotPlug),
                CloseEdid if !sink.is_capable.val() => Some(TooSlow),
                CloseEdid if sink.has_other_size.val() => Some(WrongSize),
                Abandon if reason != 0 => Some(NoEqualisation),
                _ if request.is_optional || !request.has_failed => None,
                _ => Some(if request.was_answered { Refused } else { NoAnswer }),
            };
            let may_break_off = !matches!(stage, Off | Failed | Closing) && !request.is_sending;
            let next = match stage {
                _ if !block.clock_good.val() => Some(Off),
                _ if may_break_off && !is_wanted => Some(Closing),
                _ if may_break_off && !is_plugged && stage != AwaitPlug => Some(AwaitPlug),
                _ if !is_done => None,
                _ if failure.is_some() => Some(Failed),
                ReadEdid if seeks_again => Some(SeekEdid),
                SeekEdid | ReadEdid if request.has_failed => Some(CloseEdid),
                ReadEdid if sink.is_edid_whole.val() => Some(CloseEdid),
                Darken if was_up && status.is_equalised => Some(Up),
                Judge if drive.has_passed.val() => Some(EndTraining),
                Judge if drive.has_failed.val() => Some(Abandon),
                Up if switch.is_some() => switch,
                Recheck if status.is_equalised => Some(SetBrightness),
                _ => Some(sink.successor.val()),
            };
            assert_eq!(block.stage.d.next, next.unwrap_or(stage), "{stage:?} {request:?}");
            assert_eq!(block.has_begun.d.next, next.is_none(), "{stage:?} {request:?}");

            let is_abandoned = stage == Judge && !drive.has_passed.val() && drive.has_failed.val();
            let last_straw = if status.has_clock { NoEqualisation } else { NoClockRecovery };
            let failure = failure.or((is_abandoned && retries == 9).then_some(last_straw));
            let reason =
                failure.map_or(if stage == AwaitPlug { 0 } else { reason }, |why| why as u8);
            let retries = match stage {
                AwaitPlug | CloseEdid | Idle => 0,
                ReadEdid if is_done && seeks_again => retries + 1,
                ReadEdid if is_done && !request.has_failed && !sink.is_edid_whole.val() => 0,
                _ => retries + u8::from(is_abandoned),
            };
            let timer_us =
                if has_begun { timer_us.saturating_sub(block.tick.val().into()) } else { 77 };
            assert_eq!(
                (
                    block.reason.d.next.to_u8(),
                    block.retries.d.next.to_u8(),
                    block.timer_us.d.next.to_u32()
                ),
                (reason, retries, timer_us),
                "{stage:?} {request:?}"
            );
            let is_interrupt_kept = was_interrupted && (stage != Up || switch.is_some());
            let are_lanes_kept =
                block.lanes_on.q.val() && !matches!(stage, Off | AwaitPlug | Failed);
            for (row, (found, expected)) in [
                (block.was_interrupted.d.next, block.is_interrupting.val() || is_interrupt_kept),
                (block.lanes_on.d.next, stage == SetLink || are_lanes_kept),
                (
                    block.sent.d.next.is_trained,
                    stage == Idle || (stage != SetLink && block.sent.q.val().is_trained),
                ),
                (
                    block.sent.d.next.is_up,
                    if stage == Darken { was_up } else { request.is_link_up },
                ),
                (
                    block.has_darkened.val(),
                    stage == Darken && has_begun && request.is_over && !request.has_failed,
                ),
                (block.sink.may_give_up.next, has_waited),
                (block.is_off.val(), stage == Off),
                (block.has_failed.val(), stage == Failed),
                (block.is_edid_byte.val(), stage == ReadEdid),
                (block.is_lighting.val(), stage == Light),
            ]
            .into_iter()
            .enumerate()
            {
                assert_eq!(found, expected, "row {row} in {stage:?} {request:?}");
            }
        }
    }
}
