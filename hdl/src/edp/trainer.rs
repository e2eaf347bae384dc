//! Bringing the link up, keeping it up, and giving it up.

use paneldrive_spec::{EdpStream, Plan};
use rust_hdl::prelude::*;

use super::LinkFailure;
use super::aux_channel::AuxChannel;
use super::edid_copy::EdidByte;
use super::main_link::Controls;
use super::requests::{Requests, Stage};
use super::sink_facts::SinkFacts;

/// The lanes and the rate are fixed, so a link that does not train is not tried any other way.
#[derive(LogicBlock)]
pub struct Trainer {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    /// When this falls the link sends some idle patterns and goes off.
    pub is_wanted: Signal<In, Bit>,
    /// While low the link is off at once.
    pub clock_good: Signal<In, Bit>,
    pub is_plugged: Signal<In, Bit>,
    pub is_interrupting: Signal<In, Bit>,
    pub aux_line: Signal<In, Bit>,
    pub aux_level: Signal<Out, Bit>,
    pub is_driving_aux: Signal<Out, Bit>,
    /// A transaction is under way.
    pub is_asking: Signal<Out, Bit>,
    /// Straight from registers, as are the three below.
    pub controls: Signal<Out, Controls>,
    pub are_lanes_on: Signal<Out, Bit>,
    pub swing: Signal<Out, Bits<2>>,
    pub pre_emphasis: Signal<Out, Bits<2>>,
    pub is_off: Signal<Out, Bit>,
    /// Until the link is no longer wanted.
    pub has_failed: Signal<Out, Bit>,
    /// The number of a [`LinkFailure`], kept until the next attempt.
    pub failure: Signal<Out, Bits<3>>,
    pub edid_byte: Signal<Out, EdidByte>,

    channel: AuxChannel,
    requests: Requests,
    facts: SinkFacts,
    stage: DFF<Stage>,
    /// Low in a stage's first clock, which loads the timer and resets the channel.
    has_begun: DFF<Bit>,
    timer_us: DFF<Bits<23>>,
    sent: DFF<Controls>,
    lanes_on: DFF<Bit>,
    swing_level: DFF<Bits<2>>,
    pre_emphasis_level: DFF<Bits<2>>,
    /// Bad readings at this swing, or while equalising.
    bad_readings: DFF<Bits<3>>,
    rounds: DFF<Bits<7>>,
    was_interrupted: DFF<Bit>,
    reason: DFF<Bits<3>>,
    is_leaving: Signal<Local, Bit>,
    successor: Signal<Local, Stage>,
    new_failure: Signal<Local, Bits<3>>,
    is_wait_over: Signal<Local, Bit>,
    new_swing: Signal<Local, Bits<2>>,
    drive: Signal<Local, Bits<8>>,
    hpd_timeout_us: Constant<Bits<23>>,
    five_idle_patterns_us: Constant<Bits<23>>,
    most_swing: Constant<Bits<2>>,
    most_pre_emphasis: Constant<Bits<2>>,
    no_hot_plug: Constant<Bits<3>>,
    no_answer: Constant<Bits<3>>,
    refused: Constant<Bits<3>>,
    too_slow: Constant<Bits<3>>,
    wrong_size: Constant<Bits<3>>,
    no_clock_recovery: Constant<Bits<3>>,
    no_equalisation: Constant<Bits<3>>,
}

impl Trainer {
    pub fn new(plan: &Plan, stream: &EdpStream) -> Self {
        let failure = |failure: LinkFailure| Constant::new((failure as u8).to_bits());
        Self {
            clock: Default::default(),
            edid_byte: Default::default(),
            tick: Default::default(),
            is_wanted: Default::default(),
            clock_good: Default::default(),
            is_plugged: Default::default(),
            is_interrupting: Default::default(),
            aux_line: Default::default(),
            aux_level: Default::default(),
            is_driving_aux: Default::default(),
            is_asking: Default::default(),
            controls: Default::default(),
            are_lanes_on: Default::default(),
            swing: Default::default(),
            pre_emphasis: Default::default(),
            is_off: Default::default(),
            has_failed: Default::default(),
            failure: Default::default(),
            channel: AuxChannel::new(plan.oscillator_mhz()),
            requests: Requests::new(&stream.link),
            facts: SinkFacts::new(&stream.link, plan.mode()),
            stage: Default::default(),
            has_begun: Default::default(),
            timer_us: Default::default(),
            sent: Default::default(),
            lanes_on: Default::default(),
            swing_level: Default::default(),
            pre_emphasis_level: Default::default(),
            bad_readings: Default::default(),
            rounds: Default::default(),
            was_interrupted: Default::default(),
            reason: Default::default(),
            is_leaving: Default::default(),
            successor: Default::default(),
            new_failure: Default::default(),
            is_wait_over: Default::default(),
            new_swing: Default::default(),
            drive: Default::default(),
            hpd_timeout_us: Constant::new(
                plan.delays().hpd_timeout_us.min((1 << 23) - 1).to_bits(),
            ),
            five_idle_patterns_us: Constant::new(
                (5 * 8192 * 1_000_000 / stream.link.rate.symbol_rate_hz() + 2).to_bits(),
            ),
            most_swing: Constant::new(stream.transceivers.most_swing.to_bits()),
            most_pre_emphasis: Constant::new(stream.transceivers.most_pre_emphasis.to_bits()),
            no_hot_plug: failure(LinkFailure::NoHotPlug),
            no_answer: failure(LinkFailure::NoAnswer),
            refused: failure(LinkFailure::Refused),
            too_slow: failure(LinkFailure::TooSlow),
            wrong_size: failure(LinkFailure::WrongSize),
            no_clock_recovery: failure(LinkFailure::NoClockRecovery),
            no_equalisation: failure(LinkFailure::NoEqualisation),
        }
    }
}

impl Logic for Trainer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            stage,
            has_begun,
            timer_us,
            sent,
            lanes_on,
            swing_level,
            pre_emphasis_level,
            bad_readings,
            rounds,
            was_interrupted,
            reason
        );
        clock!(self, clock, channel, facts);
        // Swing and pre-emphasis may not add up to more than 3, which is the swing's complement.
        self.drive.next = bit_cast::<8, 2>(self.swing_level.q.val());
        self.drive.next =
            self.drive.val().replace_bit(2, self.swing_level.q.val() == self.most_swing.val());
        self.drive.next =
            self.drive.val().replace_bit(3, self.pre_emphasis_level.q.val().get_bit(0));
        self.drive.next =
            self.drive.val().replace_bit(4, self.pre_emphasis_level.q.val().get_bit(1));
        self.drive.next = self.drive.val().replace_bit(
            5,
            (self.pre_emphasis_level.q.val() == self.most_pre_emphasis.val())
                | (self.pre_emphasis_level.q.val() == !self.swing_level.q.val()),
        );
        self.new_swing.next = self.facts.wanted_swing.val();
        if self.facts.wanted_swing.val() > self.most_swing.val() {
            self.new_swing.next = self.most_swing.val();
        }

        self.requests.stage.next = self.stage.q.val();
        self.requests.offset.next = self.channel.offset.val();
        self.requests.is_enhanced.next = self.facts.is_enhanced.val();
        self.requests.has_alternate_seed.next = self.facts.has_alternate_seed.val();
        self.requests.is_equalising.next = self.sent.q.val().is_equalising;
        self.requests.drive.next = self.drive.val();
        self.channel.tick.next = self.tick.val();
        self.channel.run.next = self.requests.has_request.val() & self.has_begun.q.val();
        self.channel.command.next = self.requests.command.val();
        self.channel.address.next = self.requests.address.val();
        self.channel.length.next = self.requests.length.val();
        self.channel.write_byte.next = self.requests.write_byte.val();
        self.channel.line.next = self.aux_line.val();
        self.facts.stage.next = self.stage.q.val();
        self.facts.offset.next = self.channel.offset.val();
        self.facts.read_byte.next = self.channel.read_byte.val();
        self.facts.has_read_byte.next = self.channel.has_read_byte.val();
        self.sent.d.next.is_enhanced = self.facts.is_enhanced.val();
        self.sent.d.next.has_alternate_seed = self.facts.has_alternate_seed.val();

        self.is_wait_over.next = self.has_begun.q.val() & (self.timer_us.q.val() == 0);
        if !self.has_begun.q.val() {
            // The usual wait for equalisation, which also does for closing.
            self.timer_us.d.next = 401.into();
            if self.stage.q.val() == Stage::AwaitPlug {
                self.timer_us.d.next = self.hpd_timeout_us.val();
            } else if self.stage.q.val() == Stage::Idle {
                self.timer_us.d.next = self.five_idle_patterns_us.val();
            } else if self.stage.q.val() == Stage::Up {
                self.timer_us.d.next = 100_000.into();
            } else if (self.stage.q.val() == Stage::Settle) & self.facts.training_wait.val().any() {
                self.timer_us.d.next = bit_cast::<23, 3>(self.facts.training_wait.val()) << 12;
            } else if (self.stage.q.val() == Stage::Settle) & !self.sent.q.val().is_equalising {
                self.timer_us.d.next = 101.into();
            }
        } else if self.tick.val() & !self.is_wait_over.val() {
            self.timer_us.d.next = self.timer_us.q.val() - 1;
        }
        if self.is_interrupting.val() {
            self.was_interrupted.d.next = true;
        }

        self.is_leaving.next = self.is_wait_over.val();
        self.new_failure.next = 0.into();
        if self.requests.has_request.val() {
            self.is_leaving.next = self.has_begun.q.val() & self.channel.is_over.val();
            if self.channel.has_failed.val() {
                self.new_failure.next = self.no_answer.val();
                if self.channel.was_answered.val() {
                    self.new_failure.next = self.refused.val();
                }
            }
        }
        match self.stage.q.val() {
            Stage::AwaitPlug => {
                self.successor.next = Stage::ReadCapabilities;
                self.is_leaving.next = self.is_plugged.val() | self.is_wait_over.val();
                self.lanes_on.d.next = false;
                self.reason.d.next = 0.into();
                if !self.is_plugged.val() {
                    self.new_failure.next = self.no_hot_plug.val();
                }
            }
            Stage::ReadCapabilities => self.successor.next = Stage::Wake,
            Stage::Wake => self.successor.next = Stage::SeekEdid,
            // A panel with no EDID is driven all the same.
            Stage::SeekEdid => {
                self.successor.next = Stage::ReadEdid;
                self.new_failure.next = 0.into();
                if self.channel.has_failed.val() {
                    self.successor.next = Stage::CloseEdid;
                }
            }
            Stage::ReadEdid => {
                self.successor.next = Stage::ReadEdid;
                self.new_failure.next = 0.into();
                if self.channel.has_failed.val() | self.facts.is_edid_whole.val() {
                    self.successor.next = Stage::CloseEdid;
                }
            }
            Stage::CloseEdid => {
                self.successor.next = Stage::SetLink;
                self.new_failure.next = 0.into();
                // Only now, so that the EDID of an unsuitable panel can still be asked for.
                if !self.facts.is_capable.val() {
                    self.new_failure.next = self.too_slow.val();
                } else if self.facts.has_other_size.val() {
                    self.new_failure.next = self.wrong_size.val();
                }
            }
            Stage::SetLink => {
                self.successor.next = Stage::SetCoding;
                self.lanes_on.d.next = true;
                self.sent.d.next.is_trained = false;
                self.sent.d.next.is_equalising = false;
                self.swing_level.d.next = 0.into();
                self.pre_emphasis_level.d.next = 0.into();
                self.bad_readings.d.next = 0.into();
                self.rounds.d.next = 0.into();
            }
            Stage::SetCoding => self.successor.next = Stage::SetSeed,
            Stage::SetSeed => {
                self.successor.next = Stage::SetPattern;
                if !self.requests.has_request.val() {
                    self.is_leaving.next = true;
                }
            }
            Stage::SetPattern => self.successor.next = Stage::Settle,
            Stage::Settle => self.successor.next = Stage::ReadStatus,
            Stage::ReadStatus => self.successor.next = Stage::Judge,
            Stage::Judge => {
                self.successor.next = Stage::SetPattern;
                self.is_leaving.next = true;
                if self.facts.has_clock.val() & !self.sent.q.val().is_equalising {
                    self.sent.d.next.is_equalising = true;
                    self.bad_readings.d.next = 0.into();
                } else if self.facts.is_equalised.val() {
                    self.successor.next = Stage::EndTraining;
                } else {
                    self.bad_readings.d.next = self.bad_readings.q.val() + 1;
                    self.rounds.d.next = self.rounds.q.val() + 1;
                    self.swing_level.d.next = self.new_swing.val();
                    self.pre_emphasis_level.d.next = self.facts.wanted_pre_emphasis.val();
                    if (self.facts.wanted_pre_emphasis.val() > !self.new_swing.val())
                        | (self.facts.wanted_pre_emphasis.val() > self.most_pre_emphasis.val())
                    {
                        self.pre_emphasis_level.d.next = !self.new_swing.val();
                        if self.most_pre_emphasis.val() < !self.new_swing.val() {
                            self.pre_emphasis_level.d.next = self.most_pre_emphasis.val();
                        }
                    }
                    if self.facts.has_clock.val() {
                        if self.bad_readings.q.val() == 5 {
                            self.new_failure.next = self.no_equalisation.val();
                        }
                    } else if self.sent.q.val().is_equalising
                        | self.swing_level.q.val().all()
                        | (self.rounds.q.val() == 79)
                    {
                        self.new_failure.next = self.no_clock_recovery.val();
                    } else if self.new_swing.val() != self.swing_level.q.val() {
                        self.bad_readings.d.next = 0.into();
                    } else if self.bad_readings.q.val() == 4 {
                        self.new_failure.next = self.no_clock_recovery.val();
                    }
                }
            }
            Stage::EndTraining => self.successor.next = Stage::Idle,
            Stage::Idle => {
                self.successor.next = Stage::Up;
                self.sent.d.next.is_trained = true;
            }
            // It also asks now and then, in case an interrupt pulse never comes.
            Stage::Up => {
                self.successor.next = Stage::Poll;
                self.is_leaving.next = self.is_wait_over.val() | self.was_interrupted.q.val();
                self.was_interrupted.d.next = self.is_interrupting.val();
            }
            Stage::Poll => self.successor.next = Stage::Recheck,
            Stage::Recheck => {
                self.successor.next = Stage::SetLink;
                self.is_leaving.next = true;
                if self.facts.is_equalised.val() {
                    self.successor.next = Stage::Up;
                }
            }
            Stage::Abandon => {
                self.successor.next = Stage::Failed;
                self.new_failure.next = 0.into();
            }
            Stage::Failed => {
                self.successor.next = Stage::Off;
                self.is_leaving.next = !self.is_wanted.val();
                self.lanes_on.d.next = false;
            }
            Stage::Closing => self.successor.next = Stage::Off,
            _ => {
                self.successor.next = Stage::AwaitPlug;
                self.is_leaving.next = self.is_wanted.val();
                self.lanes_on.d.next = false;
            }
        }

        if self.is_leaving.val() & self.new_failure.val().any() {
            self.reason.d.next = self.new_failure.val();
            self.successor.next = Stage::Failed;
            if self.stage.q.val() == Stage::Judge {
                self.successor.next = Stage::Abandon;
            }
        }
        // A request that is on the wire is finished first.
        if (self.stage.q.val() != Stage::Off)
            & (self.stage.q.val() != Stage::Failed)
            & (self.stage.q.val() != Stage::Closing)
            & !self.channel.is_driving.val()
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
        self.sent.d.next.is_up = (self.stage.q.val() == Stage::Up)
            | (self.stage.q.val() == Stage::Poll)
            | (self.stage.q.val() == Stage::Recheck);

        self.aux_level.next = self.channel.level.val();
        self.is_driving_aux.next = self.channel.is_driving.val();
        self.is_asking.next = self.requests.has_request.val();
        self.controls.next = self.sent.q.val();
        self.are_lanes_on.next = self.lanes_on.q.val();
        self.swing.next = self.swing_level.q.val();
        self.pre_emphasis.next = self.pre_emphasis_level.q.val();
        self.is_off.next = self.stage.q.val() == Stage::Off;
        self.has_failed.next = self.stage.q.val() == Stage::Failed;
        self.edid_byte.next = self.facts.edid_byte.val();
        self.failure.next = self.reason.q.val();
    }
}
