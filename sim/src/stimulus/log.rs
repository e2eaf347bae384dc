//! A log of what the virtual source has sent. The virtual panel checks each received picture against this log.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// The number of frames kept in the log.
/// The source is simulated up to 1 ms ahead of the panel, and a very small video mode fits many frames into 1 ms.
const KEPT_FRAMES: usize = 256;
/// How many frames a run waits for the panel to show the source's picture, or the matching "no signal" screen.
const PATIENCE_FRAMES: u64 = 400;
/// The timeout for video to start: 10 s.
const LONGEST_DARK_FS: u64 = 10_000_000_000_000_000;

pub type SharedLog = Arc<Mutex<Log>>;

/// The true state of the source's signal, which the design should detect.
#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    /// A valid signal: the picture size is right, and the line and frame rates are within 0.5 % of the mode's.
    Sound,
    NoClock,
    NoDe,
    WrongSize,
    WrongRate,
    /// Borderline or noisy: neither clearly valid nor clearly one of the faults above.
    Unclear,
}

#[derive(Clone, Copy)]
pub struct SentFrame {
    pub number: u32,
    /// When the frame's first pixel was sent.
    pub start_fs: u64,
    pub pixel_fs: u64,
    pub line_fs: u64,
}

#[derive(Default)]
pub struct Log {
    /// Each condition that the source has been in, with its start time.
    pub conditions: Vec<(u64, Condition)>,
    frames: VecDeque<SentFrame>,
    /// When the panel last started to receive video. The virtual panel writes this field and `shown_condition`. Both
    /// fields affect only how long the run lasts.
    pub video_start_fs: Option<u64>,
    /// The index in `conditions` of the latest condition for which the virtual panel has seen enough frames to judge
    /// the design's response.
    pub shown_condition: Option<usize>,
}

impl Log {
    pub fn add_frame(&mut self, frame: SentFrame) {
        if self.frames.len() == KEPT_FRAMES {
            self.frames.pop_front();
        }
        self.frames.push_back(frame);
    }

    /// The last frame to have started by `time_fs`.
    pub fn frame_at(&self, time_fs: u64) -> Option<SentFrame> {
        self.frames.iter().rfind(|frame| frame.start_fs <= time_fs).copied()
    }

    /// Returns the index in `conditions` of the condition that the source was in at `time_fs`.
    pub fn condition_at(&self, time_fs: u64) -> usize {
        self.conditions.iter().rposition(|(start_fs, _)| *start_fs <= time_fs).unwrap_or(0)
    }

    /// Whether the run can stop waiting: the virtual panel has judged the design's response to the source's current
    /// condition, or the wait has timed out.
    pub fn is_shown(&mut self, now_fs: u64, frame_fs: u64) -> bool {
        let last = self.conditions.len() - 1;
        let start_fs = self.conditions[last].0;
        let lit_fs = self.video_start_fs.unwrap_or(start_fs + LONGEST_DARK_FS);
        if now_fs > start_fs.max(lit_fs) + PATIENCE_FRAMES * frame_fs {
            self.shown_condition = Some(last);
        }
        self.shown_condition == Some(last)
    }
}
