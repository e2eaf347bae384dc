//! What a laptop panel needs, as data, and plans that are checked against it.
//!
//! ```
//! use paneldrive_spec::{Overrides, Panel, Plan};
//!
//! let panel = Panel::find("b133ew01")?;
//! let plan = Plan::new(&panel, None, &Overrides::default())?;
//! assert_eq!(plan.mode().pixel_clock_hz, 68_900_000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod built_in;
mod file;
mod limit;
mod mode;
mod panel;
mod plan;
mod text;
pub mod units;

pub use file::PanelError;
pub use limit::{Basis, Limit, Row};
pub use mode::{Axis, Mode};
pub use panel::{
    Backlight, Ccfl, Connector, ConnectorPins, Led, LedPower, Link, LinkKind, Mapping, PairPins,
    Panel, Power, Supply, Timing,
};
pub use plan::{BoardLimits, Delays, Margin, ModeSource, Overrides, Plan, PlanError, Pwm};
pub use text::Text;
