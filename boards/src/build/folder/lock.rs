//! A lock that stops two processes from using one output folder.
//! The operating system releases the lock when the process ends, even by a crash.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::FolderError;

pub struct Lock {
    _file: Option<File>,
}

impl Lock {
    /// Locks `folder`. Succeeds without a lock if the file system has no locking or the folder is read-only.
    pub fn take(folder: &Path) -> Result<Self, FolderError> {
        // Windows cannot lock a directory, so lock a file inside it instead.
        let file = if cfg!(windows) {
            File::create(folder.join("paneldrive.lock"))
        } else {
            File::open(folder)
        };
        match file.as_ref().map(File::try_lock) {
            Ok(Err(TryLockError::WouldBlock)) => Err(FolderError::Busy { path: folder.to_owned() }),
            _ => Ok(Self { _file: file.ok() }),
        }
    }
}
