//! A simulated board with its panel, of either kind.

use std::time::Duration;

use paneldrive_boards::Board;
use paneldrive_hdl::LinkFailure;
use paneldrive_sim::{
    Ddc, EdpVerilatorEngine, FarEnds, Glance, Report, VerilatorEngine, VerilatorError,
    VirtualEdpPanel, VirtualPanel,
};
use paneldrive_spec::Plan;

use crate::arguments::{EepromFault, ServeArguments};
use crate::commands::results::Results;

pub enum Bench {
    Lvds(Box<(VerilatorEngine, VirtualPanel)>),
    Edp(Box<(EdpVerilatorEngine, VirtualEdpPanel)>),
}

/// The two kinds have the same methods.
macro_rules! with_either {
    ($bench:expr, |$engine:pat_param, $screen:pat_param| $work:expr) => {
        match $bench {
            Bench::Lvds(both) => {
                let ($engine, $screen) = &mut **both;
                $work
            }
            Bench::Edp(both) => {
                let ($engine, $screen) = &mut **both;
                $work
            }
        }
    };
}

impl Bench {
    /// With power asked for, as on a board that has just been configured.
    pub fn start(
        plan: &Plan,
        arguments: &ServeArguments,
        results: &Results<'_>,
    ) -> Result<Self, VerilatorError> {
        let content = results.source.content();
        let mut bench = match plan.edp() {
            Some(_) => Self::Edp(Box::new((
                EdpVerilatorEngine::of_design(plan, content)?,
                results.edp_screen(),
            ))),
            None if arguments.probe => Self::Lvds(Box::new((
                VerilatorEngine::of_probe(&arguments.board.unwrap_or(Board::all()[0]))?,
                results.screen(),
            ))),
            None => {
                Self::Lvds(Box::new((VerilatorEngine::of_design(plan, content)?, results.screen())))
            }
        };
        let mut edid = plan.panel().edid().unwrap_or_default().to_vec();
        let behaviour = match arguments.eeprom {
            Some(EepromFault::Missing) => Ddc::Missing,
            Some(EepromFault::StuckData) => Ddc::DataStuck,
            Some(EepromFault::StuckClock) => Ddc::ClockStuck,
            Some(EepromFault::Stretching) => Ddc::Stretching,
            Some(EepromFault::CutOff) => Ddc::CutOff,
            Some(EepromFault::BadChecksum) | None => Ddc::Plain,
        };
        if let Some(byte) =
            edid.get_mut(12).filter(|_| arguments.eeprom == Some(EepromFault::BadChecksum))
        {
            *byte ^= 1;
        }
        with_either!(&mut bench, |engine, screen| {
            engine.far_ends().attach_eeprom(&edid, behaviour);
            engine.set_power_request(true);
            // A terminal shows whatever it is sent, so nothing is expected of it.
            if results.source.name == "terminal" {
                engine.type_text(
                    if arguments.source.text.is_some() { &results.source.text } else { b"" },
                    screen,
                )?;
            } else {
                results.with_expected(|colour_at| screen.expect(colour_at));
                screen.allow_any_pattern();
            }
        });
        Ok(bench)
    }

    pub fn far_ends(&mut self) -> &mut FarEnds {
        with_either!(self, |engine, _| engine.far_ends())
    }

    pub fn run(&mut self, duration: Duration) -> Result<(), VerilatorError> {
        with_either!(self, |engine, screen| engine.run_until(duration, screen, |_| false).map(drop))
    }

    pub fn glance(&mut self) -> Glance<'_> {
        with_either!(self, |_, screen| screen.glance())
    }

    pub fn finish(self) -> (Report, Option<LinkFailure>) {
        match self {
            Self::Lvds(both) => (both.1.finish(), None),
            Self::Edp(both) => (both.1.finish(), both.0.failure()),
        }
    }
}
