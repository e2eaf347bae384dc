//! The stages of bringing a link up, and the AUX request that each stage sends to the panel.

use paneldrive_spec::Edp;

use super::capabilities::Offered;
use super::dpcd;
use crate::common::constants::{Parameter, parameter};
use crate::common::prelude::*;

mod aux {
    crate::common::constants::named_constants! {
        I2C_READ = 0x1;
        /// MOT, "middle of transaction", keeps the I2C transfer open afterwards.
        I2C_WRITE_MOT = 0x4;
        I2C_READ_MOT = 0x5;
        NATIVE_WRITE = 0x8;
        NATIVE_READ = 0x9;
        EDID_ADDRESS = 0x50;
    }
}

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
pub enum Stage {
    Off,
    AwaitPlug,
    ReadCapabilities,
    Wake,
    ReadEdpCapabilities,
    ReadRates,
    ReadBrightnessBits,
    SeekEdid,
    ReadEdid,
    CloseEdid,
    Darken,
    SetLink,
    SetRateIndex,
    SetCoding,
    SetSeed,
    SetPattern,
    Settle,
    ReadStatus,
    Judge,
    EndTraining,
    Idle,
    SetBrightness,
    Up,
    Light,
    Poll,
    Recheck,
    Abandon,
    Failed,
    Closing,
}

/// A combinational lookup from a stage to its AUX request and its next stage.
#[derive(LogicBlock, Default)]
pub struct Requests {
    pub stage: Signal<In, Stage>,
    /// The index, within an AUX write, of the byte to output on `write_byte`.
    pub offset: Signal<In, Bits<5>>,
    pub offered: Signal<In, Offered>,
    pub is_equalising: Signal<In, Bit>,
    pub lane_setting: Signal<In, Bits<8>>,
    pub edid_offset: Signal<In, Bits<8>>,
    pub brightness: Signal<In, Bits<16>>,
    /// The default next stage, which the trainer may override.
    pub successor: Signal<Out, Stage>,
    /// The link is trained and may carry video.
    pub is_link_up: Signal<Out, Bit>,
    /// The stage does not apply to this panel.
    pub is_skipped: Signal<Out, Bit>,
    /// The panel can be driven even if this request fails.
    pub is_optional: Signal<Out, Bit>,
    /// High if the stage sends an AUX request. The next four outputs describe the request, and drive `AuxChannel`'s
    /// inputs.
    pub has_request: Signal<Out, Bit>,
    pub command: Signal<Out, Bits<4>>,
    pub address: Signal<Out, Bits<12>>,
    pub length: Signal<Out, Bits<5>>,
    pub write_byte: Signal<Out, Bits<8>>,

    rate_code: Parameter<Bits<8>>,
    lanes: Parameter<Bits<5>>,
    aux: aux::Names,
    dpcd: dpcd::Names,
}

impl Requests {
    pub fn new(link: &Edp) -> Self {
        Self {
            rate_code: parameter(dpcd::rate_code(link)),
            lanes: parameter(link.lanes),
            ..Self::default()
        }
    }
}

impl Logic for Requests {
    #[hdl_gen]
    fn update(&mut self) {
        // The default request, which each stage below may override: write 0 (no pattern) to TRAINING_PATTERN_SET.
        self.command.next = aux::NATIVE_WRITE.into();
        self.address.next = dpcd::TRAINING_PATTERN_SET.into();
        self.length.next = 1.into();
        self.write_byte.next = 0.into();
        self.has_request.next = true;
        self.is_skipped.next = false;
        self.is_optional.next = false;
        match self.stage.val() {
            Stage::ReadCapabilities => {
                self.successor.next = Stage::Wake;
                self.command.next = aux::NATIVE_READ.into();
                self.address.next = dpcd::DPCD_REV.into();
                self.length.next = 16.into();
            }
            Stage::Wake => {
                self.successor.next = Stage::ReadEdpCapabilities;
                self.address.next = dpcd::SET_POWER.into();
                self.write_byte.next = dpcd::SET_POWER_D0.into();
            }
            // Read the eDP registers even if the panel does not advertise them, as Linux's i915 does.
            Stage::ReadEdpCapabilities => {
                self.successor.next = Stage::ReadRates;
                self.is_optional.next = true;
                self.command.next = aux::NATIVE_READ.into();
                self.address.next = dpcd::EDP_DPCD_REV.into();
                self.length.next = 3.into();
            }
            Stage::ReadRates => {
                self.successor.next = Stage::ReadBrightnessBits;
                self.is_skipped.next = !self.offered.val().has_rate_table;
                self.is_optional.next = true;
                self.command.next = aux::NATIVE_READ.into();
                self.address.next = dpcd::SUPPORTED_LINK_RATES.into();
                self.length.next = 16.into();
            }
            Stage::ReadBrightnessBits => {
                self.successor.next = Stage::SeekEdid;
                self.is_skipped.next = !self.offered.val().needs_aux_dimming;
                self.command.next = aux::NATIVE_READ.into();
                self.address.next = dpcd::EDP_PWMGEN_BIT_COUNT.into();
                self.length.next = 3.into();
            }
            Stage::SeekEdid => {
                self.successor.next = Stage::ReadEdid;
                self.is_optional.next = true;
                self.command.next = aux::I2C_WRITE_MOT.into();
                self.address.next = aux::EDID_ADDRESS.into();
                self.write_byte.next = self.edid_offset.val();
            }
            Stage::ReadEdid => {
                self.successor.next = Stage::ReadEdid;
                self.is_optional.next = true;
                self.command.next = aux::I2C_READ_MOT.into();
                self.address.next = aux::EDID_ADDRESS.into();
                self.length.next = 16.into();
            }
            Stage::CloseEdid => {
                self.successor.next = Stage::Darken;
                self.is_optional.next = true;
                self.command.next = aux::I2C_READ.into();
                self.address.next = aux::EDID_ADDRESS.into();
                self.length.next = 0.into();
            }
            Stage::Darken => {
                self.successor.next = Stage::SetLink;
                self.is_skipped.next = !self.offered.val().has_aux_enable;
                self.address.next = dpcd::EDP_DISPLAY_CONTROL_REGISTER.into();
            }
            // If the rate is in the panel's rate table, skip LINK_BW_SET. An eDP 1.4 panel ignores LINK_RATE_SET once
            // LINK_BW_SET has been written.
            Stage::SetLink => {
                self.successor.next = Stage::SetRateIndex;
                self.address.next = dpcd::LANE_COUNT_SET.into();
                self.write_byte.next = bit_cast::<8, 5>(self.lanes.val());
                if self.offered.val().is_enhanced {
                    self.write_byte.next = bit_cast::<8, 5>(self.lanes.val()) | 0x80;
                }
                if !self.offered.val().has_rate_index {
                    self.address.next = dpcd::LINK_BW_SET.into();
                    self.length.next = 2.into();
                    if self.offset.val() == 0 {
                        self.write_byte.next = self.rate_code.val();
                    }
                }
            }
            Stage::SetRateIndex => {
                self.successor.next = Stage::SetCoding;
                self.is_skipped.next = !self.offered.val().has_rate_index;
                self.address.next = dpcd::LINK_RATE_SET.into();
                self.write_byte.next = bit_cast::<8, 3>(self.offered.val().rate_index);
            }
            Stage::SetCoding => {
                self.successor.next = Stage::SetSeed;
                self.address.next = dpcd::DOWNSPREAD_CTRL.into();
                self.length.next = 2.into();
                if self.offset.val().any() {
                    self.write_byte.next = dpcd::SET_ANSI_8B10B.into();
                }
            }
            Stage::SetSeed => {
                self.successor.next = Stage::SetPattern;
                self.is_skipped.next = !self.offered.val().has_alternate_seed;
                self.address.next = dpcd::EDP_CONFIGURATION_SET.into();
                self.write_byte.next = dpcd::ALTERNATE_SCRAMBLER_RESET_ENABLE.into();
            }
            Stage::SetPattern => {
                self.successor.next = Stage::Settle;
                self.length.next = self.lanes.val() + 1;
                if self.offset.val().any() {
                    self.write_byte.next = self.lane_setting.val();
                } else if self.is_equalising.val() {
                    self.write_byte.next =
                        (dpcd::TRAINING_PATTERN_2 | dpcd::LINK_SCRAMBLING_DISABLE).into();
                } else {
                    self.write_byte.next =
                        (dpcd::TRAINING_PATTERN_1 | dpcd::LINK_SCRAMBLING_DISABLE).into();
                }
            }
            Stage::EndTraining => self.successor.next = Stage::Idle,
            Stage::Abandon => {
                self.successor.next = Stage::SetLink;
                self.is_optional.next = true;
            }
            // Write the backlight mode, where 0 selects the PWM pin. For dimming over AUX, also write the brightness,
            // high byte first.
            Stage::SetBrightness => {
                self.successor.next = Stage::Up;
                self.is_skipped.next = !self.offered.val().has_backlight_mode;
                self.address.next = dpcd::EDP_BACKLIGHT_MODE_SET_REGISTER.into();
                if self.offered.val().needs_aux_dimming {
                    self.length.next = 3.into();
                    if self.offset.val() == 0 {
                        self.write_byte.next = dpcd::EDP_BACKLIGHT_CONTROL_MODE_DPCD.into();
                    } else if self.offset.val().get_bit(0)
                        != self.offered.val().has_two_brightness_bytes
                    {
                        self.write_byte.next = bit_cast::<8, 16>(self.brightness.val());
                    } else {
                        self.write_byte.next = self.brightness.val().get_bits::<8>(8);
                    }
                }
            }
            Stage::Light => {
                self.successor.next = Stage::Up;
                self.address.next = dpcd::EDP_DISPLAY_CONTROL_REGISTER.into();
                self.write_byte.next = dpcd::EDP_BACKLIGHT_ENABLE.into();
            }
            Stage::ReadStatus => self.successor.next = Stage::Judge,
            Stage::Poll => self.successor.next = Stage::Recheck,
            _ => {
                self.has_request.next = false;
                match self.stage.val() {
                    Stage::Off => self.successor.next = Stage::AwaitPlug,
                    Stage::AwaitPlug => self.successor.next = Stage::ReadCapabilities,
                    Stage::Settle => self.successor.next = Stage::ReadStatus,
                    Stage::Judge => self.successor.next = Stage::SetPattern,
                    Stage::Idle => self.successor.next = Stage::SetBrightness,
                    Stage::Up => self.successor.next = Stage::Poll,
                    Stage::Recheck => self.successor.next = Stage::Darken,
                    _ => self.successor.next = Stage::Off,
                }
            }
        }
        if (self.stage.val() == Stage::ReadStatus) | (self.stage.val() == Stage::Poll) {
            self.command.next = aux::NATIVE_READ.into();
            self.address.next = dpcd::SINK_COUNT.into();
            self.length.next = 8.into();
        }
        self.is_link_up.next = (self.stage.val() == Stage::SetBrightness)
            | (self.stage.val() == Stage::Up)
            | (self.stage.val() == Stage::Light)
            | (self.stage.val() == Stage::Poll)
            | (self.stage.val() == Stage::Recheck);
        if self.is_skipped.val() {
            self.has_request.next = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Stage::*;
    use super::*;
    use crate::common::stepping::settle;
    use crate::fixture::edp_plan;

    /// Describes a stage's request as its command, address, length and data. A `?` marks an optional request.
    fn describe(block: &mut Requests, stage: Stage) -> String {
        block.stage.next = stage;
        settle(block);
        if !block.has_request.val() {
            return if block.is_skipped.val() { "skip" } else { "wait" }.into();
        }
        let (command, length) = (block.command.val().to_u8(), block.length.val().to_u8());
        let mut text = format!("{command:x} {:03x} {length}", block.address.val().to_u16());
        for offset in (0..length).filter(|_| command & 1 == 0) {
            block.offset.next = offset.to_bits();
            settle(block);
            text += &format!(" {:02x}", block.write_byte.val().to_u8());
        }
        text + if block.is_optional.val() { "?" } else { "" }
    }

    #[test]
    fn each_stage_asks_a_plain_panel_and_one_with_every_feature_for_the_right_registers() {
        let mut block = Requests::new(&edp_plan("lanes = 2").edp().unwrap().link);
        (block.lane_setting.next, block.edid_offset.next) = (0x29.into(), 0x30.into());
        block.brightness.next = 0x1234.into();
        let full = Offered {
            is_enhanced: true,
            has_alternate_seed: true,
            has_rate_table: true,
            has_rate_index: true,
            rate_index: 5.into(),
            has_aux_enable: true,
            has_backlight_mode: true,
            needs_aux_dimming: true,
            has_two_brightness_bytes: true,
            ..Offered::default()
        };
        let both = |request| [request; 2];
        for (stage, successor, requests) in [
            (Off, AwaitPlug, both("wait")),
            (AwaitPlug, ReadCapabilities, both("wait")),
            (ReadCapabilities, Wake, both("9 000 16")),
            (Wake, ReadEdpCapabilities, both("8 600 1 01")),
            (ReadEdpCapabilities, ReadRates, both("9 700 3?")),
            (ReadRates, ReadBrightnessBits, ["skip", "9 010 16?"]),
            (ReadBrightnessBits, SeekEdid, ["skip", "9 724 3"]),
            (SeekEdid, ReadEdid, both("4 050 1 30?")),
            (ReadEdid, ReadEdid, both("5 050 16?")),
            (CloseEdid, Darken, both("1 050 0?")),
            (Darken, SetLink, ["skip", "8 720 1 00"]),
            (SetLink, SetRateIndex, ["8 100 2 0a 02", "8 101 1 82"]),
            (SetRateIndex, SetCoding, ["skip", "8 115 1 05"]),
            (SetCoding, SetSeed, both("8 107 2 00 01")),
            (SetSeed, SetPattern, ["skip", "8 10a 1 01"]),
            (SetPattern, Settle, ["8 102 3 21 29 29", "8 102 3 22 29 29"]),
            (Settle, ReadStatus, both("wait")),
            (ReadStatus, Judge, both("9 200 8")),
            (Judge, SetPattern, both("wait")),
            (EndTraining, Idle, both("8 102 1 00")),
            (Idle, SetBrightness, both("wait")),
            (SetBrightness, Up, ["skip", "8 721 3 02 12 34"]),
            (Up, Poll, both("wait")),
            (Light, Up, both("8 720 1 01")),
            (Poll, Recheck, both("9 200 8")),
            (Recheck, Darken, both("wait")),
            (Abandon, SetLink, both("8 102 1 00?")),
            (Failed, Off, both("wait")),
            (Closing, Off, both("wait")),
        ] {
            for (offered, request) in [Offered::default(), full].into_iter().zip(requests) {
                (block.offered.next, block.is_equalising.next) = (offered, offered == full);
                assert_eq!(describe(&mut block, stage), request, "{stage:?}");
                let is_up = matches!(stage, SetBrightness | Up | Light | Poll | Recheck);
                assert_eq!((block.successor.val(), block.is_link_up.val()), (successor, is_up));
            }
        }
        block.offered.next.has_two_brightness_bytes = false;
        assert!(describe(&mut block, SetBrightness).starts_with("8 721 3 02 34"));
        block.offered.next.needs_aux_dimming = false;
        assert_eq!(describe(&mut block, SetBrightness), "8 721 1 00");
    }
}
