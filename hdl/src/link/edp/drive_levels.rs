//! Applies the swing and pre-emphasis that the panel requests, and decides when link training has failed.

use paneldrive_spec::Transceivers;

use super::sink_facts::LaneStatus;
use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;

#[derive(LogicBlock, Default)]
pub struct DriveLevels {
    pub clock: Signal<In, Clock>,
    /// Restarts link training, with pattern 1 and the lowest swing and pre-emphasis.
    pub restart: Signal<In, Bit>,
    /// High for one clock each time that `status` has been read from the panel.
    pub is_judging: Signal<In, Bit>,
    pub status: Signal<In, LaneStatus>,
    /// `has_passed` and `has_failed` are valid while `is_judging`. If both are low, training continues.
    pub has_passed: Signal<Out, Bit>,
    pub has_failed: Signal<Out, Bit>,
    /// Clock recovery is over, and the lanes must carry pattern 2.
    pub is_equalising: Signal<Out, Bit>,
    pub swing: Signal<Out, Bits<2>>,
    pub pre_emphasis: Signal<Out, Bits<2>>,
    /// The value for TRAINING_LANEx_SET: swing, pre-emphasis and their "maximum reached" flags.
    pub lane_setting: Signal<Out, Bits<8>>,

    has_recovered: DFF<Bit>,
    swing_level: DFF<Bits<2>>,
    pre_emphasis_level: DFF<Bits<2>>,
    /// The number of status reads that showed training incomplete, since the swing last changed or equalisation began.
    bad_readings: DFF<Bits<3>>,
    all_bad_readings: DFF<Bits<7>>,
    new_swing: Signal<Local, Bits<2>>,
    /// The highest pre-emphasis level that is allowed with `new_swing`.
    headroom: Signal<Local, Bits<2>>,
    setting: Signal<Local, Bits<8>>,
    most_swing: Parameter<Bits<2>>,
    most_pre_emphasis: Parameter<Bits<2>>,
}

impl DriveLevels {
    pub fn new(transceivers: Transceivers) -> Self {
        Self {
            most_swing: parameter(transceivers.most_swing),
            most_pre_emphasis: parameter(transceivers.most_pre_emphasis),
            ..Self::default()
        }
    }
}

impl Logic for DriveLevels {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, has_recovered, swing_level, pre_emphasis_level);
        dff_setup!(self, clock, bad_readings, all_bad_readings);
        self.new_swing.next = self.status.val().wanted_swing;
        if self.status.val().wanted_swing > self.most_swing.val() {
            self.new_swing.next = self.most_swing.val();
        }
        // Swing + pre-emphasis must not exceed 3. In two bits, `3 - swing` is `!swing`.
        self.headroom.next = !self.new_swing.val();
        if self.most_pre_emphasis.val() < self.headroom.val() {
            self.headroom.next = self.most_pre_emphasis.val();
        }

        self.has_passed.next = false;
        self.has_failed.next = false;
        if self.restart.val() {
            self.has_recovered.d.next = false;
            self.swing_level.d.next = 0.into();
            self.pre_emphasis_level.d.next = 0.into();
            self.bad_readings.d.next = 0.into();
            self.all_bad_readings.d.next = 0.into();
        } else if self.is_judging.val() {
            if self.status.val().has_clock & !self.has_recovered.q.val() {
                self.has_recovered.d.next = true;
                self.bad_readings.d.next = 0.into();
            } else if self.status.val().is_equalised {
                self.has_passed.next = true;
            } else {
                self.bad_readings.d.next = self.bad_readings.q.val() + 1;
                self.all_bad_readings.d.next = self.all_bad_readings.q.val() + 1;
                self.swing_level.d.next = self.new_swing.val();
                self.pre_emphasis_level.d.next = self.status.val().wanted_pre_emphasis;
                if self.status.val().wanted_pre_emphasis > self.headroom.val() {
                    self.pre_emphasis_level.d.next = self.headroom.val();
                }
                // DisplayPort allows six status reads in equalisation, and five at each swing in clock recovery.
                // The overall limit of 80 reads comes from Linux.
                if self.status.val().has_clock {
                    self.has_failed.next = self.bad_readings.q.val() == 5;
                } else if self.has_recovered.q.val()
                    | self.swing_level.q.val().all()
                    | (self.all_bad_readings.q.val() == 79)
                {
                    self.has_failed.next = true;
                } else if self.new_swing.val() != self.swing_level.q.val() {
                    self.bad_readings.d.next = 0.into();
                } else {
                    self.has_failed.next = self.bad_readings.q.val() == 4;
                }
            }
        }

        self.setting.next = bit_cast::<8, 2>(self.swing_level.q.val())
            | (bit_cast::<8, 2>(self.pre_emphasis_level.q.val()) << bits_by(3));
        if self.swing_level.q.val() == self.most_swing.val() {
            self.setting.next = self.setting.val() | 0x04;
        }
        if (self.pre_emphasis_level.q.val() == self.most_pre_emphasis.val())
            | (self.pre_emphasis_level.q.val() == !self.swing_level.q.val())
        {
            self.setting.next = self.setting.val() | 0x20;
        }
        self.lane_setting.next = self.setting.val();
        self.is_equalising.next = self.has_recovered.q.val();
        self.swing.next = self.swing_level.q.val();
        self.pre_emphasis.next = self.pre_emphasis_level.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::stepping::{cycle, settle};
    use crate::fixture::edp_plan;

    #[test]
    fn the_drive_follows_the_panel_within_its_limits_until_training_passes_or_runs_out() {
        let mut transceivers = edp_plan("lanes = 1").edp().unwrap().transceivers;
        let (mut rng, mut endings) =
            (fastrand::Rng::with_seed(1), std::collections::BTreeSet::new());
        for (most_swing, most_emphasis) in (0..16u8).map(|both| (both / 4, both % 4)) {
            (transceivers.most_swing, transceivers.most_pre_emphasis) = (most_swing, most_emphasis);
            let mut block = DriveLevels::new(transceivers);
            for training in 0..60 {
                block.restart.next = true;
                cycle(&mut block, |block| &mut block.clock);
                block.restart.next = false;
                let (lock_after, wavers) = ([0, 3, 99][training % 3], training % 10 == 2);
                let (mut is_equalising, mut swing, mut emphasis) = (false, 0u8, 0u8);
                let (mut tries, mut all_tries, mut wanted_swing) = (0, 0, 0);
                let mut ending = None;
                while ending.is_none() {
                    if wavers {
                        wanted_swing = swing ^ 1;
                    } else if rng.u8(..6) == 0 {
                        wanted_swing = rng.u8(..4);
                    }
                    let has_clock = all_tries >= lock_after && rng.u8(..16) > 0;
                    let (is_equalised, wanted_emphasis) =
                        (has_clock && rng.u8(..8) == 0, rng.u8(..4));
                    block.status.next = LaneStatus {
                        has_clock,
                        is_equalised,
                        wanted_swing: wanted_swing.to_bits(),
                        wanted_pre_emphasis: wanted_emphasis.to_bits(),
                    };
                    block.is_judging.next = rng.u8(..4) > 0;
                    settle(&mut block);
                    let is_emphasis_spent = emphasis == most_emphasis.min(3 - swing);
                    let setting = swing
                        + 4 * u8::from(swing == most_swing)
                        + 8 * emphasis
                        + 32 * u8::from(is_emphasis_spent);
                    assert_eq!(block.lane_setting.val().to_u8(), setting);
                    assert_eq!(
                        (block.swing.val().to_u8(), block.pre_emphasis.val().to_u8()),
                        (swing, emphasis)
                    );
                    assert_eq!(block.is_equalising.val(), is_equalising);

                    match (block.is_judging.val(), is_equalising, has_clock) {
                        (false, ..) => {}
                        (_, false, true) => (is_equalising, tries) = (true, 0),
                        _ if is_equalised => ending = Some("passed"),
                        _ => {
                            let new_swing = wanted_swing.min(most_swing);
                            all_tries += 1;
                            tries = if is_equalising || new_swing == swing { tries + 1 } else { 0 };
                            ending = match is_equalising {
                                true if !has_clock => Some("clock lost"),
                                true => (tries == 6).then_some("six readings"),
                                false if swing == 3 => Some("highest swing"),
                                false if all_tries == 80 => Some("80 readings"),
                                false => (tries == 5).then_some("five at one swing"),
                            };
                            swing = new_swing;
                            emphasis = wanted_emphasis.min(most_emphasis).min(3 - swing);
                        }
                    }
                    let verdict =
                        ending.map_or((false, false), |why| (why == "passed", why != "passed"));
                    assert_eq!(
                        (block.has_passed.val(), block.has_failed.val()),
                        verdict,
                        "{ending:?}"
                    );
                    cycle(&mut block, |block| &mut block.clock);
                }
                endings.extend(ending);
            }
        }
        assert_eq!(endings.len(), 6, "{endings:?}");
    }
}
