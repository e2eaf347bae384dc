//! An output folder that never costs the user a file.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use paneldrive_spec::Panel;
use paneldrive_tools::interrupt;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::Board;
use crate::chip::Chip;
use crate::ecp5::netlist::NETLIST;

const MANIFEST: &str = "paneldrive.json";
const FORMAT: u64 = 1;

/// Why a folder cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FolderError {
    /// The system refused.
    #[error("cannot use {}: {cause}\n  give a folder that you can read and write", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// It has no whole bitstream.
    #[error("{} {cause}\n  give the folder that a successful `paneldrive build` wrote", path.display())]
    #[non_exhaustive]
    NoBitstream {
        /// Where it should be.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A later release made it.
    #[error("{} is in format {format} and this release reads format {FORMAT}\n  update paneldrive, or give another folder", path.display())]
    #[non_exhaustive]
    TooNew {
        /// The manifest.
        path: PathBuf,
        /// Its version.
        format: u64,
    },
}

impl FolderError {
    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }
}

#[derive(Default, Deserialize, Serialize)]
struct Manifest {
    format: u64,
    /// What the bitstream was built for, while there is one.
    bitstream: Option<Target>,
    /// The SHA-256 of each file as it was written. Only a file that still matches is ours to replace.
    files: BTreeMap<String, String>,
}

/// What a build was asked for.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The board's name.
    pub board: String,
    /// The panel's whole description, so that the folder stands alone.
    pub panel_toml: String,
    /// A pattern's name, or `image`, `terminal`, `verilog`, `rust` or `probe`.
    pub source: String,
}

/// A folder of results. A file is written whole or not at all, and anything in its way that this
/// program did not write, or that was changed since, is renamed rather than replaced.
pub struct OutputFolder {
    path: PathBuf,
    manifest: Manifest,
    is_manifest_ours: bool,
    kept: Vec<PathBuf>,
}

fn bitstream_names() -> [&'static str; 2] {
    Chip::ALL.map(|chip| chip.recipe().bitstream)
}

fn digest(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl OutputFolder {
    /// Reads the folder's manifest, if it has one. The folder is made at the first write.
    ///
    /// # Errors
    /// If `path` cannot be a folder, or a later release made it.
    pub fn open(path: &Path) -> Result<Self, FolderError> {
        let manifest_path = path.join(MANIFEST);
        let bytes = match fs::read(&manifest_path) {
            Ok(bytes) => bytes,
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::IsADirectory
                ) =>
            {
                Vec::new()
            }
            Err(cause) => return Err(FolderError::io(path, cause)),
        };
        let value: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        if let Some(format) = value["format"].as_u64().filter(|format| *format > FORMAT) {
            return Err(FolderError::TooNew { path: manifest_path, format });
        }
        let manifest = serde_json::from_value::<Manifest>(value).ok();
        Ok(Self {
            path: path.to_owned(),
            is_manifest_ours: manifest.is_some(),
            manifest: Manifest { format: FORMAT, ..manifest.unwrap_or_default() },
            kept: Vec::new(),
        })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the last successful build here was asked for, unless its bitstream has been taken away.
    pub fn target(&self) -> Option<&Target> {
        self.manifest.bitstream.as_ref()
    }

    /// The new names of the user's files that were in the way.
    pub fn kept(&self) -> &[PathBuf] {
        &self.kept
    }

    /// Writes a file and returns its path.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn write(&mut self, name: &str, bytes: &[u8]) -> Result<PathBuf, FolderError> {
        interrupt::postponed(|| {
            if !self.is_own(name) {
                self.set_aside(name)?;
            }
            self.manifest.files.insert(name.to_owned(), digest(bytes));
            self.save_manifest()?;
            self.replace(name, bytes)
        })
    }

    /// Writes the bitstream, and records what it is for. `source` names the picture.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn write_bitstream(
        &mut self,
        bytes: &[u8],
        board: &Board,
        panel: &Panel,
        source: &str,
    ) -> Result<PathBuf, FolderError> {
        self.manifest.bitstream = Some(Target {
            board: board.name().to_owned(),
            panel_toml: panel.toml().to_owned(),
            source: source.to_owned(),
        });
        self.write(board.bitstream_name(), bytes)
    }

    /// Writes the bitstream of `board`'s probe, which is for no panel.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn write_probe(&mut self, bytes: &[u8], board: &Board) -> Result<PathBuf, FolderError> {
        self.manifest.bitstream = Some(Target {
            board: board.name().to_owned(),
            panel_toml: String::new(),
            source: "probe".to_owned(),
        });
        self.write(board.bitstream_name(), bytes)
    }

    /// Removes this program's own bitstream, for whichever board, and the netlist that goes with it.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn remove_own_bitstream(&mut self) -> Result<(), FolderError> {
        bitstream_names().into_iter().chain([NETLIST]).try_for_each(|name| self.remove_own(name))
    }

    /// Leaves nothing that `flash` would take.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn clear_bitstreams(&mut self) -> Result<(), FolderError> {
        self.remove_own_bitstream()?;
        bitstream_names().into_iter().try_for_each(|name| self.set_aside(name))
    }

    /// Whether the bitstream is the one that the last build here made.
    pub fn has_own_bitstream(&self) -> bool {
        bitstream_names().iter().any(|name| self.is_own(name))
    }

    /// The family of `board`; or else the one that the folder was built for, or whose bitstream is there.
    pub(crate) fn chip(&self, board: Option<Board>) -> Chip {
        let known =
            board.or_else(|| Board::find(&self.target()?.board).ok()).map(|board| board.family());
        known
            .or(Chip::ALL.into_iter().find(|chip| self.path.join(chip.recipe().bitstream).exists()))
            .unwrap_or(Chip::Ice40)
    }

    /// Leaves nothing under `name`.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn clear(&mut self, name: &str) -> Result<(), FolderError> {
        self.remove_own(name)?;
        self.set_aside(name)
    }

    /// Removes `name` if it is this program's own, unchanged file.
    ///
    /// # Errors
    /// If the system refuses.
    pub fn remove_own(&mut self, name: &str) -> Result<(), FolderError> {
        if self.is_own(name) {
            let path = self.path.join(name);
            fs::remove_file(&path).map_err(|cause| FolderError::io(&path, cause))?;
        }
        if self.manifest.files.remove(name).is_some() {
            self.manifest.bitstream.take_if(|_| bitstream_names().contains(&name));
            interrupt::postponed(|| self.save_manifest())?;
        }
        Ok(())
    }

    /// Whether `name` is this program's own, unchanged file.
    pub fn is_own(&self, name: &str) -> bool {
        let path = self.path.join(name);
        self.manifest.files.get(name).is_some_and(|recorded| {
            path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
                && fs::read(path).is_ok_and(|bytes| digest(&bytes) == *recorded)
        })
    }

    fn set_aside(&mut self, name: &str) -> Result<(), FolderError> {
        let is_free = |path: &PathBuf| path.symlink_metadata().is_err();
        let path = self.path.join(name);
        if is_free(&path) {
            return Ok(());
        }
        let new_path = (1..)
            .map(|number| self.path.join(format!("{name}.kept-{number}")))
            .find(is_free)
            .expect("numbers do not run out");
        fs::rename(&path, &new_path).map_err(|cause| FolderError::io(&path, cause))?;
        self.kept.push(new_path);
        Ok(())
    }

    fn save_manifest(&mut self) -> Result<(), FolderError> {
        if !self.is_manifest_ours {
            self.set_aside(MANIFEST)?;
            self.is_manifest_ours = true;
        }
        let text = serde_json::to_string_pretty(&self.manifest)
            .expect("the manifest is plain strings and numbers");
        self.replace(MANIFEST, (text + "\n").as_bytes()).map(drop)
    }

    fn replace(&self, name: &str, bytes: &[u8]) -> Result<PathBuf, FolderError> {
        let path = self.path.join(name);
        let write = || {
            fs::create_dir_all(&self.path)?;
            // Made like any other file, as a temporary one would be readable by its owner alone.
            let mut file =
                tempfile::Builder::new().make_in(&self.path, |path| fs::File::create_new(path))?;
            file.write_all(bytes)?;
            file.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|cause| FolderError::io(&path, cause))?;
        Ok(path)
    }
}
