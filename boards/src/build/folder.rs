//! An output folder, in which no file of the user's is ever overwritten or removed.

mod bitstream;
mod doubts;
mod lock;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use paneldrive_tools::interrupt;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub use bitstream::NETLIST;
use lock::Lock;

const MANIFEST: &str = "paneldrive.json";
const FORMAT: u64 = 1;
/// The maximum number of bytes read from one file. This is far larger than any file that paneldrive writes.
const LARGEST_FILE_BYTES: u64 = 256 << 20;

/// Why a folder cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FolderError {
    /// Reading or writing failed.
    #[error("cannot use {}: {cause}\n  give a folder that you can read and write", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The operating system's error.
        cause: io::Error,
    },
    /// The folder has no complete bitstream.
    #[error("{} {cause}\n  give the folder that a successful `paneldrive build` wrote", path.display())]
    #[non_exhaustive]
    NoBitstream {
        /// The bitstream's expected path.
        path: PathBuf,
        /// What is wrong with the bitstream.
        cause: String,
    },
    /// The bitstream is complete, but is known or suspected not to work.
    #[error("{} {cause}\n  {fix}", path.display())]
    #[non_exhaustive]
    Doubtful {
        /// The bitstream.
        path: PathBuf,
        /// Why the bitstream is suspect.
        cause: String,
        /// Advice on how to fix the problem.
        fix: &'static str,
    },
    /// A later release of paneldrive wrote the folder.
    #[error("{} is in format {format} and this release reads format {FORMAT}\n  update paneldrive, or give another folder", path.display())]
    #[non_exhaustive]
    TooNew {
        /// The manifest.
        path: PathBuf,
        /// The manifest's format version.
        format: u64,
    },
    /// Another paneldrive process has locked the folder.
    #[error("another paneldrive command is using {}\n  wait for it to end", path.display())]
    #[non_exhaustive]
    Busy {
        /// The folder.
        path: PathBuf,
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
    /// What the bitstream was built for. `None` if the folder has no bitstream that paneldrive wrote.
    bitstream: Option<Target>,
    /// The SHA-256 of each file when paneldrive wrote it. A file whose hash has changed is never overwritten.
    files: BTreeMap<String, String>,
}

/// The board, panel and source that a bitstream was built for.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The board's name.
    pub board: String,
    /// The panel's whole description as TOML, so that the folder can be used without the panel's file.
    pub panel_toml: String,
    /// The pixel source: a pattern's name, or `image`, `terminal`, `rgb`, `verilog`, `rust`, `probe` or `wire-check`.
    pub source: String,
    /// The text of the board file. `None` for a built-in board.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board_toml: Option<String>,
    /// The pixel clock of a wire-check bitstream, which is needed to judge the meter readings.
    /// `None` for other designs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pixel_clock_hz: Option<u64>,
    /// The baud rate of a terminal design. `None` for other designs, and for terminals from the first releases.
    /// Those early terminals run at 1 Mbaud, and support fewer escape sequences.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baud: Option<u32>,
    /// The value of [`bitstream::REVISION`] at build time. 0 for the first releases, which recorded no revision.
    #[serde(default)]
    revision: u32,
}

/// An output folder. Each file is written atomically. An existing file is overwritten only if paneldrive wrote the file
/// and nobody has changed it since. Any other existing file is renamed first.
pub struct OutputFolder {
    path: PathBuf,
    manifest: Manifest,
    is_manifest_ours: bool,
    kept: Vec<PathBuf>,
    /// The folder's lock, or `None` if the folder was opened without locking.
    /// `Some(None)` means that the folder does not exist yet, and is to be locked when it is created.
    lock: Option<Option<Lock>>,
}

/// Reads a regular file. Fails for a pipe or a device, where a read might never end.
fn read_plain_file(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a plain file"));
    }
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(LARGEST_FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn digest(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl OutputFolder {
    /// Opens the folder and reads its manifest, if there is one. A missing folder is not created until the first write.
    ///
    /// # Errors
    /// If `path` cannot be used as a folder, or a later release of paneldrive wrote the folder.
    pub fn open(path: &Path) -> Result<Self, FolderError> {
        let manifest_path = path.join(MANIFEST);
        let bytes = match read_plain_file(&manifest_path) {
            Ok(bytes) => bytes,
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::InvalidInput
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
            lock: None,
        })
    }

    /// Like [`Self::open`], but also locks the folder against other processes until the returned value is dropped.
    ///
    /// # Errors
    /// As [`Self::open`], or if another process holds the lock.
    pub fn open_locked(path: &Path) -> Result<Self, FolderError> {
        let lock = path.is_dir().then(|| Lock::take(path)).transpose()?;
        Ok(Self { lock: Some(lock), ..Self::open(path)? })
    }

    /// Creates the folder. Also takes the lock, if [`Self::open_locked`] could not because the folder was missing.
    fn make(&mut self) -> Result<(), FolderError> {
        fs::create_dir_all(&self.path).map_err(|cause| FolderError::io(&self.path, cause))?;
        if matches!(self.lock, Some(None)) {
            *self = Self::open_locked(&self.path)?;
            // The folder was missing when opened. If a manifest exists now, another process has written here meanwhile.
            if self.is_manifest_ours {
                return Err(FolderError::Busy { path: self.path.clone() });
            }
        }
        Ok(())
    }

    /// Reads the file `name` in the folder, whether or not paneldrive wrote it.
    ///
    /// # Errors
    /// If the file is missing, or is not a regular file.
    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        read_plain_file(&self.path.join(name))
    }

    /// The folder's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the board, panel and source of the last successful build. Returns `None` if its bitstream has been removed.
    pub fn target(&self) -> Option<&Target> {
        self.manifest.bitstream.as_ref()
    }

    /// The new paths of the user's files that were renamed instead of being overwritten.
    pub fn kept(&self) -> &[PathBuf] {
        &self.kept
    }

    /// Writes a file and returns its path.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn write(&mut self, name: &str, bytes: &[u8]) -> Result<PathBuf, FolderError> {
        interrupt::postponed(|| {
            self.make()?;
            if !self.is_own(name) {
                self.set_aside(name)?;
            }
            self.manifest.files.insert(name.to_owned(), digest(bytes));
            self.save_manifest()?;
            self.replace(name, bytes)
        })
    }

    /// Frees the file name `name`. Removes the file if paneldrive wrote it and nobody has changed it since.
    /// Otherwise renames the file.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn clear(&mut self, name: &str) -> Result<(), FolderError> {
        self.remove_own(name)?;
        self.set_aside(name)
    }

    /// Removes the file `name`, but only if paneldrive wrote it and nobody has changed it since.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn remove_own(&mut self, name: &str) -> Result<(), FolderError> {
        if self.is_own(name) {
            let path = self.path.join(name);
            fs::remove_file(&path).map_err(|cause| FolderError::io(&path, cause))?;
        }
        if self.manifest.files.remove(name).is_some() {
            self.manifest.bitstream.take_if(|_| bitstream::names().any(|other| other == name));
            interrupt::postponed(|| self.save_manifest())?;
        }
        Ok(())
    }

    /// Whether paneldrive wrote the file `name` and nobody has changed it since.
    pub fn is_own(&self, name: &str) -> bool {
        let path = self.path.join(name);
        self.manifest.files.get(name).is_some_and(|recorded| {
            path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
                && read_plain_file(&path).is_ok_and(|bytes| digest(&bytes) == *recorded)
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
            // `create_new` gives the usual permissions; tempfile's default is owner-only.
            let mut file =
                tempfile::Builder::new().make_in(&self.path, |path| fs::File::create_new(path))?;
            file.write_all(bytes)?;
            file.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|cause| FolderError::io(&path, cause))?;
        Ok(path)
    }
}
