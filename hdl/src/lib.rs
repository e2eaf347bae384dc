//! A rust-hdl design that drives an LVDS laptop panel, with no vendor primitives.
//!
//! [`PanelDriver`] is the whole design. It takes its picture from a [`PixelSource`].
//!
//! ```
//! use paneldrive_hdl::{PanelDriver, Pattern};
//! use paneldrive_spec::{Overrides, Panel, Plan};
//!
//! let plan = Plan::new(&Panel::find("b133ew01")?, None, &Overrides::default())?;
//! let mut driver = PanelDriver::new(&plan, Pattern::Bars.source(plan.mode()))?;
//! driver.step_oscillator();
//! assert!(!driver.vdd_en.val());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod button;
mod driver;
#[cfg(test)]
mod fixture;
mod lvds;
mod patterns;
mod power;
#[cfg(test)]
mod same_in_verilog;
mod source;
mod stepping;
mod verilog;
mod video;

pub use button::ToggleButton;
pub use driver::{DesignError, PanelDriver};
pub use lvds::Legs;
pub use patterns::{Pattern, UnknownPattern};
pub use source::{PixelPort, PixelSource};
pub use verilog::to_verilog;
