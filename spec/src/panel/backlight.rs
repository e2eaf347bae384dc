//! The backlight's limits.

use serde::{Deserialize, Serialize};

use super::{Conflict, given, optional_row};
use crate::units::{Hertz, Milliamps, Percent, Volts, Watts};
use crate::{Limit, Row};

/// The kind of backlight, with its limits.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backlight {
    /// A lamp that needs an outside inverter. The FPGA drives only the inverter's enable.
    Ccfl(Ccfl),
    /// LEDs with a driver in the panel, which takes a supply, a PWM and an enable.
    Led(Led),
}

/// What an inverter must give the lamp. Voltages and currents are RMS.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Ccfl {
    /// The lamp's current.
    pub lamp_current: Option<Limit<Milliamps>>,
    /// The inverter's frequency.
    pub lamp_frequency: Option<Limit<Hertz>>,
    /// The lamp's running voltage.
    pub lamp_voltage: Option<Limit<Volts>>,
    /// The voltage that strikes a cold lamp.
    pub ignition_voltage: Option<Limit<Volts>>,
    /// The lamp's power.
    pub lamp_power: Option<Limit<Watts>>,
}

/// What the panel's LED driver takes.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Led {
    /// The LED supply.
    pub supply_voltage: Option<Limit<Volts>>,
    /// A high level on the PWM and enable pins.
    pub logic_high: Option<Limit<Volts>>,
    /// A low level on the PWM and enable pins.
    pub logic_low: Option<Limit<Volts>>,
    /// The PWM's frequency.
    pub pwm_frequency: Limit<Hertz>,
    /// The share of each PWM period that is high.
    pub pwm_duty: Limit<Percent>,
}

impl Backlight {
    /// The LED driver's limits, if there is one.
    pub fn led(&self) -> Option<&Led> {
        match self {
            Self::Led(led) => Some(led),
            Self::Ccfl(_) => None,
        }
    }

    pub(super) fn electrical_rows(&self) -> Vec<Row> {
        match self {
            Self::Ccfl(lamp) => given([
                optional_row(&lamp.lamp_current, "lamp_current"),
                optional_row(&lamp.lamp_frequency, "lamp_frequency"),
                optional_row(&lamp.lamp_voltage, "lamp_voltage"),
                optional_row(&lamp.ignition_voltage, "ignition_voltage"),
                optional_row(&lamp.lamp_power, "lamp_power"),
            ]),
            Self::Led(led) => given([
                optional_row(&led.supply_voltage, "vled"),
                optional_row(&led.logic_high, "logic_high"),
                optional_row(&led.logic_low, "logic_low"),
            ]),
        }
    }

    pub(super) fn check(&self) -> Result<(), Conflict> {
        let duty = self.led().map(|led| [led.pwm_duty.min, led.pwm_duty.typ, led.pwm_duty.max]);
        if duty.into_iter().flatten().flatten().any(|percent| percent > 100.0) {
            return Err(Conflict::at("backlight.led.pwm_duty", "a duty is at most 100 %"));
        }
        Ok(())
    }
}
