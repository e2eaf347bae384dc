//! Show your own pixels on a laptop panel: write a rust-hdl block, then [`simulate`] or [`build`] it.
//!
//! ```no_run
//! use paneldrive::prelude::*;
//!
//! #[derive(LogicBlock, Default)]
//! struct Gradient {
//!     port: PixelPort,
//! }
//!
//! impl Logic for Gradient {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         self.port.red.next = bit_cast::<8, 12>(self.port.x.val());
//!         self.port.green.next = bit_cast::<8, 12>(self.port.y.val());
//!         self.port.blue.next = bit_cast::<8, 16>(self.port.frame.val());
//!     }
//! }
//!
//! pixel_source!(Gradient, latency_clocks: 0);
//!
//! paneldrive::simulate("b133ew01", &Gradient::default, "gradient.png")?;
//! paneldrive::build("b133ew01", "alchitry-cu", &Gradient::default, "out")?;
//! # Ok::<(), paneldrive::Error>(())
//! ```
//!
//! Run it with `--release`; unoptimised, a frame takes many minutes. For other modes, engines and checks, use
//! the crates that this one is made of: `paneldrive-spec`, `-hdl`, `-sim` and `-boards`.

use std::fmt;
use std::path::{Path, PathBuf};

use paneldrive_boards::{Board, OutputFolder, Wiring};
use paneldrive_hdl::Content;
use paneldrive_sim::{EdpEngine, Engine, VirtualEdpPanel, VirtualPanel};
use paneldrive_spec::{Overrides, Panel, Plan};
use paneldrive_tools::Tool;

/// rust-hdl's prelude, and what a pixel source needs besides.
pub mod prelude {
    pub use paneldrive_hdl::{Columns, Content, Pattern, PixelPort, PixelSource, pixel_source};
    pub use paneldrive_spec::Mode;
    pub use rust_hdl::prelude::*;
}

/// What went wrong and what to do about it. `Debug` gives the same words, for `main` to print.
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

type AnyError = Box<dyn std::error::Error>;

fn in_words<T>(work: impl FnOnce() -> Result<T, AnyError>) -> Result<T, Error> {
    work().map_err(|error| Error(error.to_string()))
}

/// Puts `content` through a power cycle of the virtual `panel`, and writes its second frame to `png`.
/// `panel` is a built-in name or the path of a description.
///
/// ```
/// use paneldrive::prelude::Pattern;
///
/// let error = paneldrive::simulate("b999", &Pattern::Bars, "bars.png").unwrap_err();
/// assert!(error.to_string().contains("b133ew01"));
/// ```
///
/// # Errors
/// If the panel or the source cannot be used, a row of the datasheet fails, or the file cannot be written.
pub fn simulate(
    panel: impl AsRef<Path>,
    content: &dyn Content,
    png: impl AsRef<Path>,
) -> Result<(), Error> {
    in_words(|| {
        let panel = Panel::find(panel.as_ref())?;
        let plan = Plan::new(&panel, None, &Overrides::default())?;
        let report = if plan.edp().is_some() {
            let mut screen = VirtualEdpPanel::new(&panel, &[]);
            EdpEngine::new(&plan, content)?.power_cycle(&mut screen, |_| {});
            screen.finish()
        } else {
            let mut screen = VirtualPanel::new(&panel);
            Engine::new(&plan, content)?.power_cycle(&mut screen, |_| {});
            screen.finish()
        };
        if let Some(failed) = report.checks().iter().find(|check| !check.passed) {
            return Err(format!(
                "the row {} failed; `paneldrive sim` shows the panel's measurements",
                failed.row.name
            )
            .into());
        }
        let (png, frame) = (png.as_ref(), report.picture().ok_or("no frame arrived")?);
        Ok(std::fs::write(png, frame.to_png())
            .map_err(|cause| format!("cannot write {}: {cause}", png.display()))?)
    })
}

/// Builds the bitstream that shows `content` on `panel` from `board`, and returns its path. `folder` also
/// gets the wiring diagram, and is ready for `paneldrive verify` and `paneldrive flash`.
///
/// ```
/// use paneldrive::prelude::Pattern;
///
/// let error = paneldrive::build("b133han04", "alchitry-cu", &Pattern::Bars, "out").unwrap_err();
/// assert!(error.to_string().contains("no transceivers"));
/// ```
///
/// # Errors
/// If the panel, the board or the source cannot be used, a tool is missing or fails, or timing is not met.
pub fn build(
    panel: impl AsRef<Path>,
    board: &str,
    content: &dyn Content,
    folder: impl AsRef<Path>,
) -> Result<PathBuf, Error> {
    in_words(|| {
        let mut folder = OutputFolder::open(folder.as_ref())?;
        folder.remove_own_bitstream()?;
        // An earlier build's results would be taken for this one's.
        ["report.json", "report.html", "frame.png", "expected.png", "pins.vcd"]
            .into_iter()
            .try_for_each(|name| folder.remove_own(name))?;
        let (panel, board) = (Panel::find(panel.as_ref())?, Board::find(board)?);
        let mut overrides = Overrides::default();
        overrides.remote_control = true;
        let design = board.design(&Plan::new(&panel, Some(&board), &overrides)?, content)?;
        Tool::require(board.builders())?;
        folder.write("wiring.svg", Wiring::new(&panel, &board)?.to_svg().as_bytes())?;
        let built = design.build(&mut folder, |_| {})?;
        Ok(folder.write_bitstream(&built.bitstream, &board, &panel, "rust")?)
    })
}
