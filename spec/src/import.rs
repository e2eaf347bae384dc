//! Telling a description's kind from its content, and finding the panels in it.

mod assumptions;
mod device_tree;
mod dump;
mod edid;
mod modeline;
mod template;

use std::path::Path;

pub use assumptions::assumed_links;
pub use template::CAUTIOUS_POWER;

use crate::mode::StatedMode;
use crate::panel::edid::Edid;
use crate::read::{LARGEST_FILE_BYTES, decode};
use crate::{Mapping, Mode, Panel, PanelError, ReadOptions, Text};

/// A fixed regular expression, compiled once.
macro_rules! regex {
    ($pattern:expr) => {{
        static REGEX: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($pattern).expect("the pattern is fixed"));
        &*REGEX
    }};
}
use regex;

const MOST_PANELS: usize = 200;
const LONGEST_NAME_CHARS: usize = 80;

/// What a description says about one panel. What it leaves out is `None`.
#[derive(Clone, PartialEq)]
struct Description {
    kind: &'static str,
    name: String,
    mode: Mode,
    edid: Option<Edid>,
    mapping: Option<Mapping>,
    is_dual: Option<bool>,
    is_mirrored: bool,
    are_links_swapped: bool,
    pixel_clock_hz: Option<[u64; 2]>,
    h_blanking_clocks: Option<[u64; 2]>,
    v_blanking_lines: Option<[u64; 2]>,
    warnings: Vec<String>,
}

/// One of a file's panels, or why it cannot be used.
type Found = Result<Description, String>;

impl Description {
    fn new(kind: &'static str, name: &str, mode: Mode) -> Self {
        let (width_px, height_px) = mode.size_px();
        let name = if name.trim().is_empty() { &format!("{width_px}x{height_px}") } else { name };
        Self {
            kind,
            name: name.chars().take(LONGEST_NAME_CHARS).collect(),
            mode,
            edid: None,
            mapping: None,
            is_dual: None,
            is_mirrored: false,
            are_links_swapped: false,
            pixel_clock_hz: None,
            h_blanking_clocks: None,
            v_blanking_lines: None,
            warnings: Vec::new(),
        }
    }

    fn of_stated(kind: &'static str, name: &str, stated: StatedMode) -> Found {
        let (mode, warnings) = stated.to_mode().map_err(|cause| {
            format!("the {kind}'s timing {cause}; correct it, or give another description")
        })?;
        Ok(Self { warnings, ..Self::new(kind, name, mode) })
    }
}

/// `folder` is where a device tree's includes are looked for.
pub fn read(
    bytes: &[u8],
    origin: &str,
    folder: Option<&Path>,
    options: &ReadOptions,
) -> Result<Panel, PanelError> {
    let unreadable = |cause: String| PanelError::unreadable(origin, cause);
    if bytes.len() > LARGEST_FILE_BYTES {
        return Err(unreadable("it is over 1 MiB, so it is not a panel description; cut it down to the part about the panel".to_owned()));
    }
    let (text, encoding_flaw) = decode(bytes);
    let is_toml =
        regex!(r"(?mR)^\s*(format\s*=\s*[0-9]|\[(link|timing|power)\]\s*$)").is_match(&text);
    let mut found = if is_toml {
        Vec::new()
    } else {
        find(bytes, &text, folder, options).map_err(unreadable)?
    };
    if found.is_empty() {
        if !is_toml && !regex!(r#"\A(\s*#.*\n)*\s*(format|name|maker)\s*="#).is_match(&text) {
            return Err(unreadable(nothing_found(bytes)));
        }
        let panel = encoding_flaw
            .map_or_else(|| Panel::from_toml(&text, origin), |flaw| Err(unreadable(flaw)))?;
        pick(&[summary(panel.name().raw(), &panel.own_mode())], origin, options)?;
        return Ok(panel);
    }

    let choices: Vec<String> = found
        .iter()
        .map(|found| match found {
            Ok(description) => summary(&description.name, &description.mode),
            Err(cause) => format!("unusable, as {cause}"),
        })
        .collect();
    let description = found.swap_remove(pick(&choices, origin, options)?).map_err(unreadable)?;
    let is_edp = options.is_edp || options.lanes.is_some() || options.link_rate.is_some();
    template::to_panel(&description, is_edp).map_err(unreadable)
}

/// An EDID says more than the modelines that a log prints beside it, so it comes before them.
fn find(
    bytes: &[u8],
    text: &str,
    folder: Option<&Path>,
    options: &ReadOptions,
) -> Result<Vec<Found>, String> {
    if device_tree::is_blob(bytes) {
        return device_tree::find_in_blob(bytes).and_then(distinct);
    }
    let text = plain_lines(text);
    if regex!(r"[hv]active\s*=\s*<").is_match(&text) {
        return device_tree::find(&text, folder).and_then(distinct);
    }
    let mut dumps = dump::find_in_binary(bytes);
    if dumps.edids.is_empty() {
        dumps = dump::find_in_text(&text);
    }
    let mut found = edid::describe_all(dumps.edids, options.ignore_checksum);
    // Drivers leave an earlier monitor's EDID in the memory behind a panel's own.
    if dumps.are_one_image && found.len() > 1 && options.pick.is_none() {
        let others = found.split_off(1).into_iter().zip(2..).filter_map(|(other, number)| {
            other.ok().map(|other| {
                format!(
                    "Another EDID follows the first and is not used; --pick {number} takes {}.",
                    summary(&other.name, &other.mode)
                )
            })
        });
        if let Ok(first) = &mut found[0] {
            first.warnings.extend(others);
        }
    }
    if found.is_empty() {
        found = modeline::find(&text);
    }
    if found.is_empty()
        && regex!(r#"/dts-v1/|\.dtsi?"|panel-lvds|panel-timing|display-timings"#).is_match(&text)
    {
        found = device_tree::find(&text, folder)?;
    }
    distinct(found)
}

/// With one kind of line end, and without a terminal's colour codes.
fn plain_lines(text: &str) -> String {
    regex!(r"\x1b\[[0-9;]*[mK]")
        .replace_all(text, "")
        .replace("\r\n", "\n")
        .replace(['\r', '\u{85}', '\u{2028}'], "\n")
}

fn distinct(found: Vec<Found>) -> Result<Vec<Found>, String> {
    let mut kept = Vec::new();
    for panel in found {
        if !kept.contains(&panel) {
            kept.push(panel);
        }
        if kept.len() > MOST_PANELS {
            return Err(format!(
                "it holds over {MOST_PANELS} panels; cut it down to the one that you have"
            ));
        }
    }
    Ok(kept)
}

fn summary(name: &str, mode: &Mode) -> String {
    format!("{name}, {mode}")
}

fn pick(choices: &[String], origin: &str, options: &ReadOptions) -> Result<usize, PanelError> {
    let index = options.pick.map(|number| number.get() - 1).or((choices.len() == 1).then_some(0));
    index.filter(|index| *index < choices.len()).ok_or_else(|| PanelError::Unpicked {
        origin: Text::new(origin),
        choices: choices.iter().map(Text::new).collect(),
    })
}

fn nothing_found(bytes: &[u8]) -> String {
    let state =
        if bytes.trim_ascii().is_empty() { "it is empty" } else { "no timing was found in it" };
    format!(
        "{state}; give an EDID (which starts with 00 ff ff ff ff ff ff 00), a modeline, a device tree, or a panel TOML (which starts with `format = 1`)"
    )
}
