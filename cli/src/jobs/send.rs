//! The `send` command: shows a picture, a slideshow or a regularly updated picture file on a running board.

pub mod sender;
mod slides;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use paneldrive_spec::Text;
use paneldrive_tools::interrupt::is_stop_wanted;

use crate::{Error, ErrorKind, Event, Listener};
use sender::{Sender, Shown};
use slides::Slides;

/// `CHECK_INTERVAL` is how often to check that the board still holds its picture. `RETRY_INTERVAL` is how often to
/// retry a board that has stopped answering.
const CHECK_INTERVAL: Duration = Duration::from_secs(2);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// How long to keep retrying a single picture after the board stops answering. A slideshow retries for ever.
const LONGEST_ABSENCE: Duration = Duration::from_secs(30);
const STOP_POLL: Duration = Duration::from_millis(50);

/// Where and how pictures are sent. Start from `SendOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SendOptions {
    /// The board's serial port. If `None`, exactly one built-in board must be on USB, and its port is used.
    pub port: Option<String>,
    /// If set, runs an endless slideshow that shows each picture for this long. Each file is read again on every pass.
    pub every: Option<Duration>,
}

/// What [`send`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Sent {
    /// How many times the panel's picture was changed.
    pub pictures: u64,
    /// The details of the last picture that was sent.
    pub last: Option<Shown>,
}

/// Shows the PNG or JPEG at `paths` on a board that runs a [frame buffer](crate::Source::framebuffer).
/// A path may be a folder, or `-` for standard input. Several pictures need [`SendOptions::every`].
///
/// If [`handle`](paneldrive_tools::interrupt::handle) has been called, the first Ctrl-C ends a slideshow once the
/// current picture has been sent. A slideshow skips unreadable files, and waits for an unplugged board to return.
///
/// # Errors
/// If no picture can be read, or if no board with a frame buffer answers at the start.
pub fn send(
    paths: &[PathBuf],
    options: &SendOptions,
    listener: Listener<'_>,
) -> Result<Sent, Error> {
    let slides = Slides::new(paths)?;
    let pictures = slides.list().into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut show = Show {
        slides,
        sender: Sender::new(options.port.as_deref()),
        is_endless: options.every.is_some(),
        sent: Sent::default(),
        listener,
    };
    match (&pictures[..], options.every) {
        ([], _) => return Err(Error::bad_input("there is no picture to send\n  name a file")),
        (_, Some(every)) => show.repeat(every)?,
        ([picture], None) => {
            let name = show.load(picture)?;
            show.present(&name)?;
        }
        (_, None) => {
            return Err(Error::bad_input(format!(
                "there are {} pictures, and the panel shows one\n  give --every SECONDS for a slideshow",
                pictures.len()
            )));
        }
    }
    Ok(show.sent)
}

struct Show<'a, 'b> {
    slides: Slides<'a>,
    sender: Sender,
    is_endless: bool,
    sent: Sent,
    listener: Listener<'b>,
}

impl Show<'_, '_> {
    fn load(&mut self, path: &Path) -> Result<PathBuf, Error> {
        let (name, file) = self.slides.read(path)?;
        self.sender.fitter.load(&name, &file).map(|()| name)
    }

    fn repeat(&mut self, every: Duration) -> Result<(), Error> {
        let (mut shown, mut reported) = (None, BTreeSet::new());
        while !is_stop_wanted() {
            let (mut errors, mut has_shown_one) = (Vec::new(), false);
            for picture in self.slides.list().into_iter().take_while(|_| !is_stop_wanted()) {
                let start = Instant::now();
                match picture.and_then(|path| self.load(&path)) {
                    Ok(name) => {
                        self.warn(&errors, &mut reported);
                        self.present(&name)?;
                        self.hold(&name, start, every)?;
                        (shown, has_shown_one) = (Some(name), true);
                    }
                    Err(error) => errors.push(error),
                }
            }
            match &shown {
                None if !errors.is_empty() => return Err(errors.swap_remove(0)),
                Some(name) if !has_shown_one => {
                    self.warn(&errors, &mut reported);
                    self.hold(name, Instant::now(), every)?;
                }
                _ => self.warn(&errors, &mut reported),
            }
            // Remember only the errors from this pass, so that an error that is fixed and later recurs is reported again.
            reported = errors.iter().map(Error::to_string).collect();
        }
        Ok(())
    }

    /// Reports each of `errors` that has not been reported yet.
    fn warn(&mut self, errors: &[Error], reported: &mut BTreeSet<String>) {
        for error in errors.iter().filter(|error| reported.insert(error.to_string())) {
            (self.listener)(Event::Note(&format!("warning: skipped, as {error}")));
        }
    }

    /// Waits until `length` after `start`. Meanwhile, resends the picture if the board no longer holds it.
    fn hold(&mut self, name: &Path, start: Instant, length: Duration) -> Result<(), Error> {
        loop {
            let left = length.saturating_sub(start.elapsed());
            if !pause(left.min(CHECK_INTERVAL)) || left <= CHECK_INTERVAL {
                return Ok(());
            }
            self.present(name)?;
        }
    }

    /// Shows the loaded picture. If the board answered earlier but no longer does, retries until it answers again.
    fn present(&mut self, name: &Path) -> Result<(), Error> {
        // Calling `is_stop_wanted` makes the first Ctrl-C set a flag instead of exiting, so the transfer can finish.
        is_stop_wanted();
        let mut lost_at = None;
        let shown = loop {
            let error = match self.sender.show_loaded(self.listener) {
                Ok(shown) => break shown,
                Err(error) => error,
            };
            let is_overdue = lost_at.is_some_and(|time: Instant| time.elapsed() > LONGEST_ABSENCE);
            let may_return =
                self.is_endless || (error.kind() == ErrorKind::OutsideFailure && !is_overdue);
            if !self.sender.has_met_board || !may_return {
                return Err(error);
            }
            if lost_at.is_none() {
                lost_at = Some(Instant::now());
                (self.listener)(Event::Note(&format!(
                    "warning: {error}\n  trying again; Ctrl-C gives up"
                )));
            }
            if !pause(RETRY_INTERVAL) {
                return if self.is_endless { Ok(()) } else { Err(error) };
            }
        };
        let Some(baud) = shown.baud else { return Ok(()) };
        self.sent = Sent { pictures: self.sent.pictures + 1, last: Some(shown) };
        (self.listener)(Event::Line(&format!(
            "{}: {}x{} in {} colours, {} bytes at {} Mbaud",
            Text::new(name.display().to_string()),
            shown.width_px,
            shown.height_px,
            shown.colours,
            shown.sent_bytes,
            baud / 1_000_000
        )));
        Ok(())
    }
}

/// Sleeps for `length`. Returns false as soon as Ctrl-C is pressed.
fn pause(length: Duration) -> bool {
    let start = Instant::now();
    while !is_stop_wanted() && start.elapsed() < length {
        std::thread::sleep(STOP_POLL.min(length.saturating_sub(start.elapsed())));
    }
    !is_stop_wanted()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_lasts_at_least_its_length() {
        let (start, length) = (Instant::now(), Duration::from_millis(5));
        assert!(pause(length) && start.elapsed() >= length);
    }
}
