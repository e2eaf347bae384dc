//! A rust-hdl design that drives a laptop panel, with no vendor primitives.
//!
//! [`PanelDriver`] is the whole design for LVDS, and [`EdpDriver`] for eDP. Each takes its picture from some [`Content`].
//!
//! ```
//! use paneldrive_hdl::{PanelDriver, Pattern};
//! use paneldrive_spec::{Overrides, Panel, Plan};
//!
//! let plan = Plan::new(&Panel::find("b133ew01")?, None, &Overrides::default())?;
//! let mut driver = PanelDriver::new(&plan, &Pattern::Bars)?;
//! driver.step_oscillator();
//! assert!(!driver.vdd_en.val());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod button;
mod content;
mod delay;
mod dither;
mod driver;
mod edp;
#[cfg(test)]
mod fixture;
mod lvds;
mod outside;
mod patterns;
mod picture;
mod power;
mod probe;
mod remote;
#[cfg(test)]
mod same_in_verilog;
mod serial;
mod source;
mod start_up;
mod stepping;
mod stream;
mod terminal;
mod verilog;
mod video;

pub use button::ToggleButton;
pub use content::{Columns, Content};
pub use driver::{DesignError, PanelDriver};
pub use edp::{EdpDriver, LinkFailure};
pub use lvds::Legs;
pub use outside::{Outside, VerilogContent};
pub use patterns::{Pattern, UnknownPattern};
pub use picture::IndexedPicture;
pub use probe::EdidProbe;
pub use remote::PROTOCOL_VERSION;
pub use source::{PixelPort, PixelSource};
pub use start_up::{GearboxStart, SerdesStart};
pub use stream::{STREAM_LATENCY_CLOCKS, stream_input_verilog};
pub use terminal::{Terminal, TextColours};
pub use verilog::to_verilog;
