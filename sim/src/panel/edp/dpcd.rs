//! The panel's DPCD registers: the panel's advertised capabilities, and the meaning of the settings the source writes.
//! Addresses and bits are those of Linux's `drm_dp.h`.

use paneldrive_spec::Panel;

use super::quirk::Quirk;

const DPCD_REV: usize = 0x000;
const MAX_LINK_RATE: usize = 0x001;
pub const MAX_LANE_COUNT: usize = 0x002;
const MAIN_LINK_CHANNEL_CODING: usize = 0x006;
pub const EDP_CONFIGURATION_CAP: usize = 0x00d;
pub const TRAINING_AUX_RD_INTERVAL: usize = 0x00e;
const SUPPORTED_LINK_RATES: usize = 0x010;
pub const LINK_BW_SET: usize = 0x100;
pub const LANE_COUNT_SET: usize = 0x101;
pub const TRAINING_PATTERN_SET: usize = 0x102;
pub const TRAINING_LANE0_SET: usize = 0x103;
pub const MAIN_LINK_CHANNEL_CODING_SET: usize = 0x108;
pub const EDP_CONFIGURATION_SET: usize = 0x10a;
pub const LINK_RATE_SET: usize = 0x115;
pub const LANE0_1_STATUS: usize = 0x202;
pub const LANE_ALIGN_STATUS_UPDATED: usize = 0x204;
pub const ADJUST_REQUEST_LANE0_1: usize = 0x206;
const EDP_DPCD_REV: usize = 0x700;
const EDP_GENERAL_CAP_1: usize = 0x701;
const EDP_BACKLIGHT_ADJUSTMENT_CAP: usize = 0x702;
const EDP_DISPLAY_CONTROL_REGISTER: usize = 0x720;
const EDP_BACKLIGHT_MODE_SET_REGISTER: usize = 0x721;
const EDP_BACKLIGHT_BRIGHTNESS_MSB: usize = 0x722;
const EDP_PWMGEN_BIT_COUNT: usize = 0x724;

/// The codes for 1.62, 2.7, 5.4 and 8.1 Gb/s. Any other 8b/10b rate is chosen from the rate table.
const LINK_BW_CODES: [u8; 4] = [0x06, 0x0a, 0x14, 0x1e];
const RATE_TABLE_MBPS: [u16; 6] = [1620, 2160, 2430, 2700, 3240, 4320];

#[derive(Clone, Default)]
pub struct Dpcd(pub Vec<u8>);

impl Dpcd {
    pub fn at_power_on(panel: &Panel, quirks: &[Quirk]) -> Self {
        let has = |quirk| quirks.contains(&quirk);
        let (rate, lanes) = match panel.link().edp() {
            _ if has(Quirk::OwnLinkOnly) => (0x0a, 4),
            Some(link) if !has(Quirk::OneSlowLane) => {
                ((link.rate.symbol_rate_hz() / 27_000_000) as u8, link.lanes as u8)
            }
            _ => (0x06, 1),
        };
        let mut bytes = vec![0; 0x1000];
        let mut set = |address: usize, values: &[u8]| {
            bytes[address..][..values.len()].copy_from_slice(values);
        };
        set(DPCD_REV, &[0x12, rate, lanes | u8::from(!has(Quirk::PlainFraming)) << 7]);
        set(MAIN_LINK_CHANNEL_CODING, &[1]);
        set(EDP_CONFIGURATION_CAP, &[u8::from(!has(Quirk::StandardSeed))]);
        set(TRAINING_AUX_RD_INTERVAL, &[u8::from(has(Quirk::SlowTraining))]);
        if has(Quirk::RateTable) {
            set(MAX_LINK_RATE, &[0]);
            set(EDP_DPCD_REV, &[3]);
            let steps_of_200_khz = RATE_TABLE_MBPS.map(|mbps| (5 * mbps).to_le_bytes());
            set(SUPPORTED_LINK_RATES, steps_of_200_khz.as_flattened());
        }
        // Set the backlight capabilities for each quirk. The three bytes written at EDP_PWMGEN_BIT_COUNT are the
        // brightness bit count, its minimum and its maximum.
        if has(Quirk::AuxBacklight) {
            set(EDP_GENERAL_CAP_1, &[0b101, 0b110]);
            set(EDP_PWMGEN_BIT_COUNT, &[0, 10, 12]);
        } else if has(Quirk::AuxEnable) {
            set(EDP_GENERAL_CAP_1, &[0b101, 0b001]);
            set(EDP_DISPLAY_CONTROL_REGISTER, &[1, 1]);
        } else if has(Quirk::AuxDimming) {
            set(EDP_GENERAL_CAP_1, &[0b011, 0b010]);
            set(EDP_PWMGEN_BIT_COUNT, &[8, 4, 8]);
        }
        Self(bytes)
    }

    /// Returns the link rate that the source has selected, or `None` if the panel does not support that rate.
    pub fn rate_mbps(&self) -> Option<u32> {
        match self.0[LINK_BW_SET] {
            0 => {
                let entry = SUPPORTED_LINK_RATES + 2 * usize::from(self.0[LINK_RATE_SET] & 7);
                let steps = u16::from_le_bytes([self.0[entry], self.0[entry + 1]]);
                (steps > 0).then_some(u32::from(steps) / 5)
            }
            code => (LINK_BW_CODES.contains(&code) && code <= self.0[MAX_LINK_RATE])
                .then_some(270 * u32::from(code)),
        }
    }

    /// Whether the source has selected the panel's maximum lane count and link rate.
    pub fn is_link_at_its_most(&self) -> bool {
        self.0[LINK_BW_SET] == self.0[MAX_LINK_RATE]
            && (self.0[LANE_COUNT_SET] ^ self.0[MAX_LANE_COUNT]) & 0x1f == 0
    }

    /// Returns the DPCD's backlight enable bit, or `None` if the panel uses only its enable pin.
    pub fn backlight_enable(&self) -> Option<bool> {
        (self.0[EDP_GENERAL_CAP_1] & 0b100 != 0)
            .then_some(self.0[EDP_DISPLAY_CONTROL_REGISTER] & 1 == 1)
    }

    /// Returns the brightness set over AUX, or `None` if the PWM pin controls the brightness.
    /// Returns 0 if the source selected a brightness mode that the panel does not support.
    pub fn brightness_percent(&self) -> Option<f64> {
        let offered = self.0[EDP_BACKLIGHT_ADJUSTMENT_CAP];
        let [high, low, bits, least_bits] =
            std::array::from_fn(|index| self.0[EDP_BACKLIGHT_BRIGHTNESS_MSB + index]);
        let level =
            if offered & 0b100 != 0 { u16::from_be_bytes([high, low]) } else { high.into() };
        match self.0[EDP_BACKLIGHT_MODE_SET_REGISTER] & 3 {
            0 if offered & 0b011 != 0b010 => None,
            2 if offered & 0b010 != 0 => {
                Some(100.0 * f64::from(level) / (f64::from(bits.max(least_bits)).exp2() - 1.0))
            }
            _ => Some(0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(quirks: &[Quirk], address: usize, bytes: &[u8]) -> Dpcd {
        let mut dpcd = Dpcd::at_power_on(&Panel::find("b133han04").unwrap(), quirks);
        dpcd.0[address..][..bytes.len()].copy_from_slice(bytes);
        dpcd
    }

    #[test]
    fn only_a_rate_that_is_offered_can_be_chosen() {
        let by_code =
            [0, 6, 8, 10, 11, 20].map(|code| written(&[], LINK_BW_SET, &[code]).rate_mbps());
        assert_eq!(by_code, [None, Some(1620), None, Some(2700), None, None]);
        let by_table = [0, 3, 0x15, 6]
            .map(|entry| written(&[Quirk::RateTable], LINK_RATE_SET, &[entry]).rate_mbps());
        assert_eq!(by_table, [Some(1620), Some(2700), Some(4320), None]);
        let links = [[10, 0x82], [10, 2], [10, 0x81], [10, 0x83], [6, 0x82]];
        assert_eq!(
            links.map(|link| written(&[], LINK_BW_SET, &link).is_link_at_its_most()),
            [true, true, false, false, false]
        );
    }

    #[test]
    fn brightness_is_a_share_of_its_bits_and_zero_in_a_mode_that_is_not_offered() {
        use Quirk::*;
        // The settings are the mode, the level's two bytes and the bit count.
        for (quirk, settings, percent) in [
            (AuxBacklight, [2, 3, 0xff, 0], Some(100.0)),
            (AuxBacklight, [6, 3, 0x33, 12], Some(20.0)),
            (AuxBacklight, [0, 3, 0xff, 0], Some(0.0)),
            (AuxDimming, [2, 51, 0xff, 8], Some(20.0)),
            (AuxEnable, [0, 51, 0, 8], None),
            (AuxEnable, [1, 51, 0, 8], Some(0.0)),
            (AuxEnable, [2, 51, 0, 8], Some(0.0)),
        ] {
            let dpcd = written(&[quirk], EDP_BACKLIGHT_MODE_SET_REGISTER, &settings);
            assert_eq!(dpcd.brightness_percent(), percent, "{quirk} {settings:?}");
        }
    }
}
