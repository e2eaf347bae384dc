//! A pseudo-terminal, and the symbolic link that leads to it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::ErrorKind::{Interrupted, WouldBlock};
use std::io::{self, Read, Write};
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use paneldrive_sim::FarEnds;
use paneldrive_spec::DEFAULT_BAUD;
use paneldrive_tools::interrupt;
use rustix::fs::{Mode, OFlags};
use rustix::{pty, termios};

use crate::{Error, ErrorKind};

/// While this many bytes are queued for the simulated UART, the pseudo-terminal is not read. A program that keeps
/// writing to the pseudo-terminal then blocks.
const MOST_UNSENT_BYTES: usize = 256;

/// The baud rates that the simulated serial port can copy from the pseudo-terminal. If the pseudo-terminal is set to
/// any other rate, as it is when first created, `DEFAULT_BAUD` is used.
const RATES: RangeInclusive<u32> = DEFAULT_BAUD..=3 * DEFAULT_BAUD;

/// A pseudo-terminal and a symbolic link to it. The link is removed on drop.
pub struct Link {
    /// The percentage of bytes, in each direction, that get a simulated error. Half are dropped, and half are corrupted.
    pub error_percent: f64,
    /// Whether the simulated serial port uses the baud rate that the user's program sets on the pseudo-terminal.
    pub follows_rate: bool,
    baud: u32,
    rng: fastrand::Rng,
    path: PathBuf,
    ours: File,
    /// The user's (slave) end of the pseudo-terminal. We hold it open, because reading the master end, `ours`, fails
    /// while no process has the slave end open.
    theirs: File,
}

impl Link {
    /// Returns an error if `path` exists. A dangling symbolic link, such as one left by a killed run, is not an error.
    pub fn check_free(path: &Path) -> Result<(), Error> {
        if path.exists() {
            return Err(Error::bad_input(format!(
                "{} is already there\n  give another --link, or remove it",
                path.display()
            )));
        }
        Ok(())
    }

    /// Creates the pseudo-terminal and its link at `path`.
    /// From then on, the first Ctrl-C only sets [`interrupt::is_stop_wanted`], so that the link gets removed.
    pub fn open(path: &Path) -> Result<Self, Error> {
        interrupt::is_stop_wanted();
        Self::check_free(path)?;
        let open = || -> io::Result<Self> {
            if path.is_symlink() {
                fs::remove_file(path)?;
            }
            let ours = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY)?;
            pty::grantpt(&ours).and_then(|()| pty::unlockpt(&ours))?;
            rustix::fs::fcntl_setfl(&ours, OFlags::NONBLOCK)?;
            let device = pty::ptsname(&ours, Vec::new())?;
            let theirs = rustix::fs::open(&device, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
            // Use raw mode, or the terminal would echo the design's replies back to the design.
            let mut settings = termios::tcgetattr(&theirs)?;
            settings.make_raw();
            termios::tcsetattr(&theirs, termios::OptionalActions::Now, &settings)?;
            std::os::unix::fs::symlink(OsStr::from_bytes(device.as_bytes()), path)?;
            Ok(Self {
                error_percent: 0.0,
                follows_rate: false,
                baud: DEFAULT_BAUD,
                rng: fastrand::Rng::with_seed(0),
                path: path.to_owned(),
                ours: ours.into(),
                theirs: theirs.into(),
            })
        };
        open().map_err(|cause| {
            Error::bad_input(format!(
                "cannot make the link {}: {cause}\n  give a place that you can write",
                path.display()
            ))
        })
    }

    /// Passes waiting bytes both ways between the user and the simulated serial port, without blocking. Returns the
    /// bytes that were sent to the design.
    pub fn exchange(&mut self, port: &mut FarEnds) -> Result<Vec<u8>, Error> {
        let replies = self.damaged(&port.take_received());
        // Ignore write errors: as on a real port, unread bytes are lost once the buffer is full.
        let _ = self.ours.write_all(&replies);
        let mut buffer = [0; MOST_UNSENT_BYTES];
        let count =
            match (port.unsent_bytes() < MOST_UNSENT_BYTES).then(|| self.ours.read(&mut buffer)) {
                Some(Ok(count)) => count,
                Some(Err(cause)) if !matches!(cause.kind(), WouldBlock | Interrupted) => {
                    let message = format!("cannot read {}: {cause}", self.path.display());
                    return Err(Error::new(ErrorKind::OutsideFailure, message));
                }
                _ => 0,
            };
        // Read the baud rate after the bytes, so that a rate change made before they were written is never missed.
        if self.follows_rate && count > 0 {
            let baud = termios::tcgetattr(&self.theirs).map(|settings| settings.output_speed());
            let baud = baud.ok().filter(|baud| RATES.contains(baud)).unwrap_or(DEFAULT_BAUD);
            if std::mem::replace(&mut self.baud, baud) != baud {
                port.set_baud(baud);
            }
        }
        let bytes = self.damaged(&buffer[..count]);
        port.send(&bytes);
        Ok(bytes)
    }

    fn damaged(&mut self, bytes: &[u8]) -> Vec<u8> {
        let damage = |byte: &u8| match 100.0 * self.rng.f64() < self.error_percent {
            true => self.rng.bool().then(|| byte ^ self.rng.u8(1..)),
            false => Some(*byte),
        };
        bytes.iter().filter_map(damage).collect()
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_drops_half_of_its_bad_bytes_changes_the_rest_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("board");
        std::os::unix::fs::symlink("gone", &path).unwrap();
        let mut link = Link::open(&path).unwrap();
        assert!(Link::check_free(&path).is_err());
        for (percent, each, slack) in [(0.0, 0, 0), (20.0, 1000, 120), (100.0, 5000, 200)] {
            link.error_percent = percent;
            let bytes = link.damaged(&[0x55; 10_000]);
            let changed = bytes.iter().filter(|byte| **byte != 0x55).count();
            assert!(
                [10_000 - bytes.len(), changed].iter().all(|count| count.abs_diff(each) <= slack)
            );
            assert_eq!(changed == bytes.len(), percent == 100.0);
        }
        drop(link);
        assert!(!path.is_symlink());
    }
}
