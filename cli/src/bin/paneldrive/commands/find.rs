//! `find`.

use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use paneldrive::Error;
use paneldrive_spec::{Match, Search, Skipped, Text};
use serde_json::json;

use crate::arguments::FindArguments;
use crate::bad_input;
use crate::output::{Output, tell};

/// The most matches to print as text. `--json` lists them all.
const MOST_MATCHES_SHOWN: usize = 20;
const MOST_NAMES_SHOWN: usize = 5;

pub fn run(arguments: &FindArguments, output: &mut Output) -> Result<(), Error> {
    let text = arguments.words.join(" ");
    let folder = arguments.folder().ok_or_else(|| {
        let advice = Search::WHERE_TO_GET_DESCRIPTIONS;
        bad_input(format!("there is no folder of descriptions to search\n  {advice}"))
    })?;
    let search = search_with_progress(&text, &folder)?;
    let Skipped { unreadable, huge, foreign, link_loops, .. } = search.skipped;
    tell(&format!(
        "Searched {} files. Skipped: {foreign} foreign, {huge} huge, {unreadable} unreadable, {link_loops} link loops.",
        search.files
    ));
    if search.matches.is_empty() {
        return Err(bad_input(format!(
            "no panel in {} matches \"{text}\"\n  try the first part of the model alone, or read the panel's own EDID with `paneldrive detect`",
            folder.display()
        )));
    }

    for found in search.matches.iter().take(MOST_MATCHES_SHOWN) {
        output.line(format_args!("{}: {}; {}", found.name, found.mode, found.link));
        if found.count > 1 {
            output.line(format_args!("  {} descriptions agree{}", found.count, other_names(found)));
        }
        output.line(format_args!("  {}", next_command(found)));
    }
    if let Some(more @ 1..) = search.matches.len().checked_sub(MOST_MATCHES_SHOWN) {
        output.line(format_args!(
            "There are {more} more. Give more of the model, or add --json for all."
        ));
    }
    let as_json = |found: &Match| {
        json!({
            "name": found.name,
            "file": found.file.to_string_lossy(),
            "mode": found.mode,
            "link": found.link,
            "pick": found.pick,
            "count": found.count,
            "other_names": found.other_names,
            "next": next_command(found),
        })
    };
    output.set_json(search.matches.iter().map(as_json).collect());
    Ok(())
}

/// Runs the search, with a progress bar if stderr is a terminal.
fn search_with_progress(text: &str, folder: &Path) -> Result<Search, Error> {
    let style = ProgressStyle::with_template("searching {bar:40} {pos}/{len} files {elapsed}");
    let bar = ProgressBar::new(0)
        .with_style(style.expect("the template is fixed"))
        .with_finish(ProgressFinish::AndClear);
    bar.tick();
    Ok(Search::run_with_pdfs(text, folder, Some(paneldrive_tools::PDF_READER), &|done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
    })?)
}

fn other_names(found: &Match) -> String {
    let names: Vec<String> =
        found.other_names.iter().take(MOST_NAMES_SHOWN).map(Text::to_string).collect();
    match found.other_names.len() {
        0 => String::new(),
        1..=MOST_NAMES_SHOWN => format!(", also named {}", names.join(", ")),
        all => format!(", also named {} and {} more", names.join(", "), all - names.len()),
    }
}

fn next_command(found: &Match) -> String {
    let path = Text::new(found.file.to_string_lossy()).to_string();
    // Prefix `./`, so that a path that starts with `-` is not parsed as a flag.
    let path = if path.starts_with('-') { format!("./{path}") } else { path };
    let word = if path.chars().all(|c| c.is_alphanumeric() || "._/-".contains(c)) {
        path
    } else if cfg!(windows) {
        format!("\"{path}\"")
    } else {
        format!("'{}'", path.replace('\'', "'\\''"))
    };
    let pick = found.pick.map(|number| format!(" --pick {number}")).unwrap_or_default();
    format!("paneldrive show {word}{pick}")
}
