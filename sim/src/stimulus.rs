//! A virtual source of parallel video. It drives pins, and shares no logic with the design.

pub mod log;
mod options;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::{Arc, Mutex};

use paneldrive_spec::{Axis, Mode};

use log::{Condition, Log, SentFrame, SharedLog};
pub use options::{Feed, SourceFault, SourceOptions};

/// DE's bit in a word of pin levels. Bits 0 to 23 are the colour.
const DE: u32 = 1 << 24;
const HS: u32 = 1 << 25;
const VS: u32 = 1 << 26;
pub const CLOCK: u32 = 1 << 27;
const ALL_BUT_CLOCK: u32 = CLOCK - 1;
/// The factor by which `SourceFault::SpeedUp` multiplies the clock rate.
const WRONG_RATE: f64 = 1.03;
/// The pins bounce for this many clocks at the start of `SourceFault::Unplug`.
const CHATTER_CLOCKS: f64 = 300.0;

/// One change of the source's pins. `pins` holds the new levels, which apply from `time_fs` on.
#[derive(Clone, Copy, Default)]
pub struct Change {
    pub time_fs: u64,
    pub pins: u32,
}

#[derive(Clone, Copy)]
struct Episode {
    fault: SourceFault,
    start_fs: u64,
    end_fs: u64,
    has_begun: bool,
}

pub struct VirtualSource {
    pub options: SourceOptions,
    pub log: SharedLog,
    rng: fastrand::Rng,
    mode: Mode,
    period_fs: u64,
    /// When the next clock period starts, without jitter.
    now_fs: u64,
    /// `column` is the position within the line, in pixel clocks from the start of horizontal blanking. `row` is the
    /// line within the frame, counted from the start of vertical blanking.
    column: u32,
    row: u32,
    frame: u32,
    episode: Option<Episode>,
    faults_begun: usize,
    is_waiting: bool,
    /// The pin changes of the current clock period. `taken` is how many of these changes the engine has consumed.
    changes: [Change; 3],
    taken: usize,
    wired_pins: u32,
    /// The clock's level after the last edge that `next_edge` returned.
    is_clock_high: bool,
}

impl VirtualSource {
    pub fn new(options: &SourceOptions) -> Self {
        let mut source = Self {
            options: options.clone(),
            log: Arc::new(Mutex::new(Log::default())),
            rng: fastrand::Rng::with_seed(options.seed),
            mode: options.asked,
            period_fs: 0,
            now_fs: 0,
            column: 0,
            row: 0,
            frame: 0,
            episode: None,
            faults_begun: 0,
            is_waiting: true,
            changes: Default::default(),
            taken: 0,
            wired_pins: options.wired_pins(),
            is_clock_high: false,
        };
        source.behave();
        source.row =
            (options.start_share.fract() * f64::from(source.mode.vertical.period())) as u32;
        source.clock_period();
        source
    }

    /// Whether a fault is still to come, or the panel has yet to show what the source is sending.
    pub fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    #[inline]
    pub fn next_change(&self) -> Change {
        self.changes[self.taken]
    }

    #[inline]
    pub fn advance(&mut self) {
        self.taken += 1;
        if self.taken == self.changes.len() {
            self.clock_period();
        }
    }

    /// Consumes pin changes up to the next clock edge, and returns the edge. `None` if no edge is due by `end_fs`.
    #[inline]
    pub fn next_edge(&mut self, end_fs: u64) -> Option<Change> {
        loop {
            let change = Some(self.next_change()).filter(|change| change.time_fs <= end_fs)?;
            self.advance();
            let is_high = change.pins & CLOCK != 0;
            if std::mem::replace(&mut self.is_clock_high, is_high) != is_high {
                return Some(change);
            }
        }
    }

    fn behave(&mut self) {
        self.mode = self.options.sent.unwrap_or(self.options.asked);
        let clock_hz =
            self.mode.pixel_clock_hz as f64 * (1.0 + self.options.offset_percent / 100.0);
        self.period_fs = (1e15 / clock_hz).round() as u64;
        self.record(self.options.condition());
    }

    fn record(&self, condition: Condition) {
        self.log.lock().unwrap().conditions.push((self.now_fs, condition));
    }

    fn clock_period(&mut self) {
        self.taken = 0;
        let episode = self.episode.filter(|episode| self.now_fs >= episode.start_fs);
        match episode {
            None => self.send_pixel(ALL_BUT_CLOCK),
            Some(episode) => self.misbehave(episode),
        }
    }

    fn misbehave(&mut self, episode: Episode) {
        if !episode.has_begun {
            self.begin(episode);
        }
        if self.now_fs >= episode.end_fs {
            self.episode = None;
            self.behave();
            if matches!(episode.fault, SourceFault::Unplug | SourceFault::Resize) {
                (self.column, self.row) = (0, self.rng.u32(..self.mode.vertical.period()));
            }
            return self.send_pixel(ALL_BUT_CLOCK);
        }
        let is_chattering =
            self.now_fs < episode.start_fs + (CHATTER_CLOCKS * self.period_fs as f64) as u64;
        match episode.fault {
            SourceFault::Stop => self.hold(self.changes[2].pins, episode.end_fs),
            SourceFault::Unplug if !is_chattering => self.hold(0, episode.end_fs),
            SourceFault::Unplug | SourceFault::Glitch => {
                self.send_pixel(0);
                self.changes.iter_mut().for_each(|change| change.pins = self.rng.u32(..2 * CLOCK));
            }
            SourceFault::LoseDe => self.send_pixel(!DE),
            SourceFault::Resize | SourceFault::SpeedUp => self.send_pixel(ALL_BUT_CLOCK),
        }
    }

    fn begin(&mut self, episode: Episode) {
        self.episode = Some(Episode { has_begun: true, ..episode });
        self.record(match episode.fault {
            SourceFault::Stop | SourceFault::Unplug => Condition::NoClock,
            SourceFault::Glitch => Condition::Unclear,
            SourceFault::LoseDe => Condition::NoDe,
            SourceFault::Resize => Condition::WrongSize,
            SourceFault::SpeedUp => Condition::WrongRate,
        });
        match episode.fault {
            SourceFault::SpeedUp => self.period_fs = (self.period_fs as f64 / WRONG_RATE) as u64,
            // Shrink the width, the height or both.
            // The back porch grows to match, so the line and frame rates stay the same.
            SourceFault::Resize => {
                let axes = [&mut self.mode.horizontal, &mut self.mode.vertical];
                let which = self.rng.u8(1..4);
                for (_, axis) in (0..).zip(axes).filter(|(bit, _)| which >> bit & 1 == 1) {
                    let lost = self.rng.u32(1..=axis.active / 4);
                    (axis.active, axis.back_porch) = (axis.active - lost, axis.back_porch + lost);
                }
            }
            _ => {}
        }
    }

    fn hold(&mut self, pins: u32, end_fs: u64) {
        self.changes = [Change { time_fs: self.now_fs, pins }; 3];
        let line_fs = self.period_fs * u64::from(self.mode.horizontal.period());
        self.now_fs = end_fs.min(self.now_fs + line_fs);
    }

    /// Generates one clock period. Pins that are not in the mask `connected` stay low.
    /// Data and syncs are inverted for a quarter period after the launch edge, so sampling on that edge fails.
    #[inline]
    fn send_pixel(&mut self, connected: u32) {
        let (line, frame) = (self.mode.horizontal, self.mode.vertical);
        if self.column == 0 {
            self.start_line();
        }
        let sync = |axis: Axis, place: u32, pin| {
            let is_pulse = place.wrapping_sub(axis.front_porch) < axis.sync;
            if is_pulse == axis.sync_positive { pin } else { 0 }
        };
        let mut pins = sync(line, self.column, HS) | sync(frame, self.row, VS);
        let place =
            self.column.checked_sub(line.blanking()).zip(self.row.checked_sub(frame.blanking()));
        if let Some((x, y)) = place {
            let [red, green, blue] = self.options.feed.colour_at(x, y, self.frame);
            pins |= DE | u32::from_be_bytes([0, red, green, blue]);
        }
        let connected = connected & self.wired_pins;
        let (changing, steady) =
            if self.options.changes_on_rising_edge { (CLOCK, 0) } else { (0, CLOCK) };
        let jitter_fs = ((self.options.jitter_ns * 1e6) as u64).min(self.period_fs / 4);
        let start_fs = self.now_fs + self.rng.u64(..=jitter_fs);
        self.changes = [
            Change { time_fs: start_fs, pins: changing | !pins & connected },
            Change { time_fs: start_fs + self.period_fs / 4, pins: changing | pins & connected },
            Change { time_fs: start_fs + self.period_fs / 2, pins: steady | pins & connected },
        ];

        self.now_fs += self.period_fs;
        self.column += 1;
        if self.column == line.period() {
            (self.column, self.row) = (0, self.row + 1);
            if self.row == frame.period() {
                (self.row, self.frame) = (0, self.frame + 1);
            }
        }
    }

    fn start_line(&mut self) {
        let (line, frame) = (self.mode.horizontal, self.mode.vertical);
        let mut log = self.log.lock().unwrap();
        if self.row == frame.blanking() {
            log.add_frame(SentFrame {
                number: self.frame,
                start_fs: self.now_fs + u64::from(line.blanking()) * self.period_fs,
                pixel_fs: self.period_fs,
                line_fs: u64::from(line.period()) * self.period_fs,
            });
        }
        if self.episode.is_some() {
            return;
        }
        let frame_fs = self.options.frame_fs();
        let is_shown = log.is_shown(self.now_fs, frame_fs);
        let next = self.options.faults.get(self.faults_begun);
        self.is_waiting = !is_shown || next.is_some();
        if let Some(&(fault, frames)) = next.filter(|_| is_shown) {
            let start_fs = self.now_fs + self.rng.u64(..frame_fs);
            let end_fs = start_fs + (frames * frame_fs as f64) as u64;
            self.episode = Some(Episode { fault, start_fs, end_fs, has_begun: false });
            self.faults_begun += 1;
        }
    }
}
