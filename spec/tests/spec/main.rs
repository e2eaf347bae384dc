//! Panel files and plans, through the public interface.

mod built_in;
mod corpus;
mod datasheets;
mod device_trees;
mod dumps;
mod edids;
mod edp;
mod figures;
mod files;
mod finding;
mod formats;
mod fuzz;
mod headers;
mod import_edges;
mod live_plans;
mod modelines;
mod options;
mod pasted;
mod pinouts;
mod plans;
mod round_trips;
mod variations;
mod vendor_trees;
mod vendor_writers;
mod video_sources;
mod writers;

use paneldrive_spec::{Panel, PanelError, ReadOptions};

const FORMAT_1: &str = include_str!("data/format-1.toml");

/// `text` with its first `from` replaced, read as a panel.
fn edited(text: &str, from: &str, to: &str) -> Result<Panel, PanelError> {
    assert!(text.contains(from), "the file has no {from:?}");
    Panel::from_toml(&text.replacen(from, to, 1), "my.toml")
}

fn read_with(
    bytes: impl AsRef<[u8]>,
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Panel, PanelError> {
    let mut options = ReadOptions::default();
    change(&mut options);
    Panel::from_bytes(bytes.as_ref(), "my file", &options)
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Panel {
    let bytes = bytes.as_ref();
    read_with(bytes, |_| {})
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let error = read_with(bytes, |_| {}).map(|panel| panel.own_mode()).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}
