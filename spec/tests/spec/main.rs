//! Panel files and plans, through the public interface.

mod built_in;
mod figures;
mod files;
mod plans;

use paneldrive_spec::{Panel, PanelError};

const FORMAT_1: &str = include_str!("data/format-1.toml");

/// `text` with its first `from` replaced, read as a panel.
fn edited(text: &str, from: &str, to: &str) -> Result<Panel, PanelError> {
    assert!(text.contains(from), "the file has no {from:?}");
    Panel::from_toml(&text.replacen(from, to, 1), "my.toml")
}
