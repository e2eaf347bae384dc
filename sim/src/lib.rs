//! A virtual panel that sees only pins and time, and the engines that feed it from the design.
//!
//! ```no_run
//! use paneldrive_hdl::Pattern;
//! use paneldrive_sim::{Engine, VirtualPanel, expected_picture};
//! use paneldrive_spec::{Overrides, Panel, Plan};
//!
//! let panel = Panel::find("b133ew01")?;
//! let plan = Plan::new(&panel, None, &Overrides::default())?;
//! let mut engine = Engine::new(&plan, &Pattern::Bars)?;
//! let mut screen = VirtualPanel::new(&panel);
//! screen.expect(expected_picture(Pattern::Bars, &panel));
//! engine.power_cycle(&mut screen, |_| {});
//! assert!(screen.finish().passed());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod edp_engine;
mod edp_panel;
mod engine;
mod expected;
mod glance;
mod mismatch;
mod panel;
mod picture;
mod pins;
mod power_cycle;
mod report;
mod troubleshooting;
mod verilator;
mod waveform;

pub use edp_engine::EdpEngine;
pub use edp_panel::{EdpPins, Quirk, VirtualEdpPanel};
pub use engine::{Engine, Pace, Pll};
pub use expected::{expected_picture, expected_text};
pub use glance::Glance;
pub use mismatch::Mismatch;
pub use panel::VirtualPanel;
pub use picture::Picture;
pub use pins::{Pair, PinSink, Pins};
pub use report::{Check, Level, Method, Page, Report, Table, Verdict};
pub use troubleshooting::{Symptom, Troubleshooting};
pub use verilator::{Ddc, EdpVerilatorEngine, FarEnds, VerilatorEngine, VerilatorError};
pub use waveform::Waveform;
