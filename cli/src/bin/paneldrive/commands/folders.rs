//! Choosing a command's output folder, and writing new files.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use paneldrive::Error;
use paneldrive_spec::{Panel, Text};

use crate::bad_input;
use crate::output::Output;

/// Returns the folder that the user gave in `out`. If there is none, returns the default path `out/PANEL-SUFFIX`,
/// where PANEL is a built-in panel's short name or the stem of the panel file's name.
pub fn chosen_folder(
    out: Option<&PathBuf>,
    name_or_path: &Path,
    panel: Option<&Panel>,
    suffix: &str,
) -> PathBuf {
    let name = match panel.filter(|panel| Panel::built_in().contains(panel)) {
        Some(built_in) => built_in.short_name(),
        None if name_or_path == Path::new("-") => "stdin".to_owned(),
        None => name_or_path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(|c: char| c.is_control() || ":=".contains(c), "_"),
    };
    out.cloned().unwrap_or_else(|| Path::new("out").join(format!("{name}-{suffix}")))
}

/// Writes the file atomically, and fails if it already exists.
pub fn write_new_file(path: &Path, text: &str) -> Result<(), Error> {
    let write = || {
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        file.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
    };
    paneldrive_tools::interrupt::postponed(write).map_err(|cause| {
        let fix = if cause.kind() == io::ErrorKind::AlreadyExists {
            "give a new name, or delete it first"
        } else {
            "give a place that you can write"
        };
        bad_input(format!("cannot write {}: {cause}\n  {fix}", path.display()))
    })
}

pub fn say_written(output: &mut Output, folder: &Path, names: &str) {
    output.line(format_args!("\nWrote {names} in {}", Text::new(folder.display().to_string())));
}
