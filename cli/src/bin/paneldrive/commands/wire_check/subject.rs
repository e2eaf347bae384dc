//! Working out which panel, board and pixel clock a wire check is for.

use std::fs;
use std::path::Path;

use paneldrive::{Board, Error, Panel};
use paneldrive_boards::wire_check::{BuiltFor, check_possible};
use paneldrive_boards::{OutputFolder, Remote, Target};
use paneldrive_hdl::wire_check::mark_of;
use paneldrive_spec::{BoardLimits, Overrides, Text};

use crate::arguments::WireCheckArguments;
use crate::bad_input;

pub struct Subject {
    pub panel: Panel,
    pub board: Board,
    pub pixel_clock_hz: u64,
}

/// The build details that the wire check design reports over the serial port.
pub struct Running {
    built_for: BuiltFor,
    board: Option<Board>,
}

impl Running {
    pub fn of(remote: &mut Remote<'_>) -> Result<Self, Error> {
        Ok(Self { built_for: remote.built_for()?, board: remote.board() })
    }

    /// Searches the subfolders of `./out` for the build that the board is running.
    fn own_build(&self) -> Option<Target> {
        let mut folders =
            Vec::from_iter(fs::read_dir("out").ok()?.flatten().map(|entry| entry.path()));
        folders.sort();
        let is_its = |target: &Target| {
            Panel::from_toml(&target.panel_toml, "")
                .is_ok_and(|panel| mark_of(&panel) == self.built_for.mark)
                && target.open_board().is_ok_and(|board| self.may_be(&board))
        };
        folders.iter().filter_map(|folder| build_in(folder).ok()).find(is_its)
    }

    fn may_be(&self, board: &Board) -> bool {
        self.board.map_or(0, |board| board.number()) == board.number()
    }
}

fn build_in(folder: &Path) -> Result<Target, Error> {
    let target =
        OutputFolder::open(folder)?.target().filter(|target| target.is_wire_check()).cloned();
    target.ok_or_else(|| {
        bad_input(format!(
            "{} holds no wire check\n  give the folder that `paneldrive build PANEL --board BOARD --wire-check` wrote, or the panel",
            folder.display()
        ))
    })
}

impl Subject {
    /// Finds the panel, board and pixel clock to check. Each comes from the first place that has it.
    /// For the panel and board, the order is: the arguments, the build folder, the running design.
    /// For the pixel clock, the order is: the running design, the build folder, a new plan.
    /// A new plan comes last because the expected meter readings depend on the clock that was really built.
    pub fn find(arguments: &WireCheckArguments, running: Option<&Running>) -> Result<Self, Error> {
        let named = arguments.subject.as_deref();
        let build = match named {
            Some(folder) if folder.is_dir() => Some(build_in(folder)?),
            Some(_) => None,
            None => running.and_then(Running::own_build),
        };
        let corrected = |toml: &str| -> Result<Panel, Error> {
            Ok(Panel::from_bytes(
                toml.as_bytes(),
                "the wire check's panel",
                &arguments.reading.options()?,
            )?)
        };
        let is_running =
            |panel: &Panel| running.is_some_and(|running| running.built_for.mark == mark_of(panel));
        let panel = match (&build, named) {
            (Some(build), _) => corrected(&build.panel_toml)?,
            (None, Some(name)) => arguments.reading.open(name)?,
            (None, None) => {
                let built_in = Panel::built_in().into_iter().find(is_running).ok_or_else(|| {
                    bad_input("nothing says which panel the adapter is for\n  give the folder that `build --wire-check` wrote, or the panel and --board")
                })?;
                corrected(built_in.toml())?
            }
        };
        let recorded = build
            .as_ref()
            .filter(|_| arguments.board.is_none())
            .map(Target::open_board)
            .transpose()?;
        let board = arguments.board.or(recorded).or(running.and_then(|running| running.board));
        let board = board.ok_or_else(|| {
            bad_input("nothing says which board the adapter is on\n  give --board")
        })?;
        check_possible(&panel, &board)?;

        let known_hz = running.map(|running| running.built_for.pixel_clock_hz);
        let known_hz = known_hz.or(build.and_then(|build| build.pixel_clock_hz));
        let planned_hz = || {
            arguments
                .choices
                .plan_or_advice(&panel, Some(&board))
                .map(|plan| plan.mode().pixel_clock_hz)
        };
        let pixel_clock_hz = known_hz.map_or_else(planned_hz, Ok)?;
        // Allow 1 kHz of difference, as the board reports its clock rounded to kHz.
        if arguments.choices.overrides() != Overrides::default()
            && planned_hz()?.abs_diff(pixel_clock_hz) > 1000
        {
            return Err(bad_input(format!(
                "the wire check was built with a pixel clock of {:.3} MHz, and these flags give another\n  leave them out; or give them to `build --wire-check`, and flash that",
                pixel_clock_hz as f64 / 1e6
            )));
        }
        let subject = Self { panel, board, pixel_clock_hz };
        running.map_or(Ok(()), |running| subject.check_against(running))?;
        Ok(subject)
    }

    /// Checks that the running design was built for this board, and has the same LVDS pairs as this panel.
    /// A design built for another panel is accepted, because the design does not depend on the connector's pinout.
    fn check_against(&self, running: &Running) -> Result<(), Error> {
        let problem = if !running.may_be(&self.board) {
            let other = running
                .board
                .map_or("a board from a file".to_owned(), |board| format!("the {}", board.title()));
            format!("was built for {other}, not for the {}", self.board.title())
        } else if self
            .panel
            .link()
            .lvds()
            .is_some_and(|lvds| lvds.lanes() != running.built_for.lanes)
        {
            format!("has other pairs than {}", self.panel.name())
        } else {
            return Ok(());
        };
        Err(bad_input(format!(
            "the wire check on the board {problem}\n  build it for this panel with --board {} --wire-check, and flash that",
            Text::new(self.board.origin())
        )))
    }
}
