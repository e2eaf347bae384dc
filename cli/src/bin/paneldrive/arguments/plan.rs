//! The panel argument, and the flags that choose the panel's mode and brightness.

use clap::Args;
use paneldrive::{Error, Options};
use paneldrive_boards::Board;
use paneldrive_spec::units::{Hertz, Megahertz, Percent};
use paneldrive_spec::{BoardLimits, ModeSource, Overrides, Panel, Plan, PlanError};

use super::PanelArguments;
use super::live::InputArguments;
use super::values::figure;

#[derive(Args)]
pub struct PlanArguments {
    #[command(flatten)]
    pub panel: PanelArguments,
    #[command(flatten)]
    pub choices: Choices,
}

#[derive(Args, Default)]
pub struct Choices {
    /// The mode to start from: typical, edid, or edid-2 and so on [default: the panel's own, or the nearest that fits the board]
    #[arg(long, help_heading = "Overrides")]
    mode: Option<ModeSource>,
    /// The pixel clock; the board uses the nearest frequency that its PLL can generate
    #[arg(long, value_name = "MHZ", value_parser = figure::<Megahertz>, help_heading = "Overrides")]
    pixel_clock: Option<f64>,
    /// A line's porches and sync pulse, added together
    #[arg(long, value_name = "CLOCKS", help_heading = "Overrides")]
    h_blanking: Option<u32>,
    /// A frame's porches and sync pulse, added together
    #[arg(long, value_name = "LINES", help_heading = "Overrides")]
    v_blanking: Option<u32>,
    /// An LED backlight's PWM duty [default: 80]
    #[arg(long, value_name = "PERCENT", value_parser = figure::<Percent>, help_heading = "Overrides")]
    brightness: Option<f64>,
    /// An LED backlight's PWM frequency [default: the panel's typical one]
    #[arg(long, value_name = "HZ", value_parser = figure::<Hertz>, help_heading = "Overrides")]
    pwm_frequency: Option<f64>,
    /// Allow a bit rate over the rating of the board's pads
    #[arg(long, help_heading = "Overrides")]
    overclock: bool,
    /// Invert the output enable of a Gowin chip's LVDS pads; use only if `wire-check` tells you to
    #[arg(long, help_heading = "Overrides")]
    invert_pair_enable: bool,
    #[command(flatten)]
    input: InputArguments,
}

impl Choices {
    pub fn plan(&self, panel: &Panel, board: Option<&Board>) -> Result<Plan, PlanError> {
        Plan::new(panel, board.map(|board| board as &dyn BoardLimits), &self.overrides())
    }

    /// Like [`Self::plan`], but an error also names a board on which the plan would work.
    pub fn plan_or_advice(&self, panel: &Panel, board: Option<&Board>) -> Result<Plan, Error> {
        paneldrive::plan(panel, board, &self.overrides())
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.overrides = self.overrides();
        options
    }

    pub fn overrides(&self) -> Overrides {
        let mut overrides = self.input.overrides();
        overrides.mode = self.mode;
        overrides.pixel_clock_mhz = self.pixel_clock;
        overrides.h_blanking_clocks = self.h_blanking;
        overrides.v_blanking_lines = self.v_blanking;
        overrides.brightness_percent = self.brightness;
        overrides.pwm_frequency_hz = self.pwm_frequency;
        overrides.overclock = self.overclock;
        overrides.invert_pair_enable = self.invert_pair_enable;
        overrides
    }
}
