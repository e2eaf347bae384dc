//! Choosing and opening the output folder.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use paneldrive_boards::{Board, OutputFolder};
use paneldrive_spec::{Panel, Text};

use crate::failure::{Failure, Status};
use crate::output::{Output, tell};

/// A user's panel is known by its file's name, which is there even when the file has a mistake.
pub fn default_folder(name_or_path: &Path, panel: Option<&Panel>, suffix: &str) -> PathBuf {
    let name = match panel.filter(|panel| Panel::built_in().contains(panel)) {
        Some(built_in) => built_in.short_name(),
        None if name_or_path == Path::new("-") => "stdin".to_owned(),
        None => name_or_path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(char::is_control, "_"),
    };
    Path::new("out").join(format!("{name}-{suffix}"))
}

/// Runs `work` in the folder at `path`, and tells the user of any file of theirs that it renamed.
pub fn in_folder(
    path: &Path,
    work: impl FnOnce(&mut OutputFolder) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut folder = OutputFolder::open(path)?;
    let result = work(&mut folder);
    for kept in folder.kept() {
        tell(&format!(
            "note: a file that paneldrive did not write was in the way; it is now {}",
            kept.display()
        ));
    }
    result
}

/// A diagram or a report beside a bitstream is taken to be about it.
pub fn refuse_anothers_bitstream(
    folder: &OutputFolder,
    panel: &Panel,
    board: Option<&Board>,
) -> Result<(), Failure> {
    match folder.target() {
        Some(target)
            if target.panel_toml != panel.toml()
                || board.is_some_and(|board| board.name() != target.board) =>
        {
            let path = folder.path().display();
            let message = format!(
                "{path} holds a bitstream for another panel or board\n  give another --out, or run `paneldrive build` again"
            );
            Err(Failure::new(Status::BadInput, message))
        }
        _ => Ok(()),
    }
}

/// Whole or not at all, and never over another file.
pub fn write_new_file(path: &Path, text: &str) -> Result<(), Failure> {
    let write = || {
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        file.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
    };
    paneldrive_tools::interrupt::postponed(write).map_err(|cause| {
        let fix = if cause.kind() == ErrorKind::AlreadyExists {
            "give a new name, or delete it first"
        } else {
            "give a place that you can write"
        };
        Failure::new(Status::BadInput, format!("cannot write {}: {cause}\n  {fix}", path.display()))
    })
}

pub fn say_written(output: &mut Output, folder: &OutputFolder, names: &str) {
    output.line(format_args!(
        "\nWrote {names} in {}",
        Text::new(folder.path().display().to_string())
    ));
}
