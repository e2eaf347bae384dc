//! The virtual eDP panel. It sees ten-bit symbols, AUX levels and the power pins, and uses nothing from the design.

mod attributes;
mod aux_port;
mod checks;
mod decoder;
mod dpcd;
mod faults;
mod lanes;
#[cfg(test)]
mod outside_data;
pub mod quirk;
mod registers;
mod stream;
#[cfg(test)]
mod tests;

use paneldrive_spec::Panel;

use crate::measure::Spread;
use crate::measure::timeline::{Span, Timeline, follow};
use crate::panel::comparison::Expected;
use crate::panel::frames::Frames;
use crate::panel::glance::Glance;
use crate::pins::{EdpPins, FS_PER_MS, FS_PER_US, Pins};
use aux_port::AuxPort;
use lanes::Lanes;
use quirk::Quirk;
use registers::Registers;
use stream::Stream;

const INTERRUPT_FS: u64 = 750 * FS_PER_US;
const UNPLUGGED_FS: u64 = 3000 * FS_PER_US;
/// The delay from the backlight first coming on until a drop-out quirk makes the panel lose lock.
const DROP_OUT_DELAY_FS: u64 = 1000 * FS_PER_US;
/// The longest time that DisplayPort lets an embedded panel take to start answering on AUX.
const SLOW_WAKE_FS: u64 = 20_000 * FS_PER_US;
/// The longest time that the B133HAN04.0 panel may take to start answering on AUX, according to its datasheet.
const LATE_AUX_FS: u64 = 200_000 * FS_PER_US;

/// A model of an eDP panel. It answers AUX, takes part in link training, rebuilds the picture and checks every
/// datasheet limit. Times are femtoseconds since the FPGA was configured, and must never decrease.
pub struct VirtualEdpPanel {
    panel: Panel,
    quirks: Vec<Quirk>,
    pins: EdpPins,
    /// The effective power pins: the DPCD's backlight enable bit may replace `bl_en`.
    power: Pins,
    /// The range of brightness while the backlight was on, if the brightness is set through the DPCD.
    aux_brightness_percent: Spread,
    replies: u64,
    skipped_fs: u64,
    aux: AuxPort,
    registers: Registers,
    lanes: Lanes,
    stream: Stream,
    timeline: Timeline,
    /// The time at which HPD rises. `None` while VDD is off, or if HPD never rises.
    plugged_fs: Option<u64>,
    /// The time at which a quirk makes the panel lose lock, and whether that has happened yet. It happens only once.
    drop_out: Option<(u64, bool)>,
    spans: Spans,
}

/// For each eDP-specific signal, the time spans in which the signal was on.
#[derive(Default)]
struct Spans {
    hpd: Vec<Span>,
    lanes_on: Vec<Span>,
    aux_driven: Vec<Span>,
    training: Vec<Span>,
    touch_reset_n: Vec<Span>,
    touch_en: Vec<Span>,
}

impl VirtualEdpPanel {
    /// Creates a virtual panel with the lane count and link rate of `panel`. It misbehaves as `quirks` say.
    pub fn new(panel: &Panel, quirks: &[Quirk]) -> Self {
        Self {
            panel: panel.clone(),
            quirks: quirks.to_vec(),
            pins: EdpPins::default(),
            power: Pins::default(),
            aux_brightness_percent: Spread::default(),
            replies: 0,
            skipped_fs: 0,
            aux: AuxPort::new(quirks),
            registers: Registers::new(panel, quirks),
            lanes: Lanes::default(),
            stream: Stream::new(panel.typical_mode().size_px()),
            timeline: Timeline::default(),
            plugged_fs: None,
            drop_out: None,
            spans: Spans::default(),
        }
    }

    /// Sets the expected picture. See [`VirtualPanel::expect`](crate::VirtualPanel::expect).
    pub fn expect(&mut self, colour_at: impl Fn(u32, u32, u32) -> [u8; 3] + Send + 'static) {
        self.stream.video.frames.expect(Expected::new(&self.panel, colour_at));
    }

    /// Returns HPD's level at `time_fs`. As for [`Self::aux_level`], `time_fs` may be up to 100 us after the last
    /// observed time.
    pub fn hpd(&self, time_fs: u64) -> bool {
        let low_fs = if self.has(Quirk::Unplug) {
            UNPLUGGED_FS
        } else if self.has(Quirk::QuietDropOut) {
            0
        } else {
            INTERRUPT_FS
        };
        let is_pulsing = self
            .drop_out
            .is_some_and(|(start_fs, _)| (start_fs..start_fs + low_fs).contains(&time_fs));
        self.plugged_fs.is_some_and(|plugged_fs| time_fs >= plugged_fs) && !is_pulsing
    }

    /// Adds noise to the idle AUX pair, as [`Quirk::IdleChatter`] does, with `seed` as the random seed.
    pub fn seed_chatter(&mut self, seed: u64) {
        self.aux.chatter_seed = Some(seed);
    }

    /// Returns AUX+ at `time_fs`. `None` if the panel is not driving the pair and there is no idle noise.
    pub fn aux_level(&self, time_fs: u64) -> Option<bool> {
        self.aux.level(time_fs)
    }

    /// Tells the panel that the pins have these levels from `time_fs` on.
    pub fn observe(&mut self, time_fs: u64, pins: EdpPins) {
        let before = std::mem::replace(&mut self.pins, pins);
        if pins.power.vdd_en != before.power.vdd_en {
            self.plugged_fs = self
                .hpd_delay_fs()
                .filter(|_| pins.power.vdd_en)
                .map(|delay_fs| time_fs + delay_fs);
            self.registers.reset();
        }
        let drops_out = [Quirk::DropOut, Quirk::QuietDropOut, Quirk::Unplug, Quirk::DropOutForGood];
        if self.power.bl_en && drops_out.into_iter().any(|quirk| self.has(quirk)) {
            self.drop_out.get_or_insert((time_fs + DROP_OUT_DELAY_FS, false));
        }
        if let Some((start_fs, false)) = self.drop_out
            && time_fs >= start_fs
        {
            self.drop_out = Some((start_fs, true));
            self.drop_the_link(time_fs);
        }
        if before.are_lanes_on && !pins.are_lanes_on {
            self.lanes.lose_signal();
            self.registers.lose_lock();
            self.stream.stop();
        }
        if pins.aux != before.aux
            && let Some(request) = self.aux.observe(time_fs, pins.aux)
        {
            self.answer(time_fs, &request);
        }
        self.follow_backlight(time_fs);

        let (hpd, spans) = (self.hpd(time_fs), &mut self.spans);
        for (spans, is_on) in [
            (&mut spans.hpd, hpd),
            (&mut spans.lanes_on, pins.are_lanes_on),
            (&mut spans.aux_driven, pins.aux.is_some()),
            (&mut spans.training, self.registers.is_training()),
            (&mut spans.touch_reset_n, pins.touch_reset_n),
            (&mut spans.touch_en, pins.touch_en),
        ] {
            set_level(spans, time_fs, is_on);
        }
        self.follow_video(time_fs);
    }

    /// Receives one word, of two ten-bit symbols, on each lane at `time_fs`. Bit 0 is the first on the wire.
    pub fn receive(&mut self, time_fs: u64, words: [u32; 4]) {
        // Subtract the time for which the engine paused the link's clock, so that the receiver sees no gap.
        let link_fs = time_fs.saturating_sub(self.skipped_fs);
        let Some(link) = self.registers.trained_link() else {
            return self.lanes.train(link_fs, words);
        };
        for symbols in self.lanes.decode(words, link.lanes) {
            self.stream.push(link_fs, symbols, link);
        }
        if self.stream.video.ended_header.is_some() {
            self.follow_video(time_fs);
        }
    }

    /// Records a pause of the link's clock. See [`PinSink::skip`](crate::PinSink::skip).
    pub fn skip(&mut self, from_fs: u64, to_fs: u64) {
        self.skipped_fs += to_fs.saturating_sub(from_fs);
        self.timeline.skip(from_fs, to_fs);
    }

    pub(crate) fn frames(&mut self) -> &mut Frames {
        &mut self.stream.video.frames
    }

    /// Makes the picture check also accept a frame that is entirely one built-in pattern or solid colour. A torn frame
    /// still fails.
    pub fn allow_any_pattern(&mut self) {
        self.stream.video.frames.allow_any_pattern(&self.panel);
    }

    /// Returns a snapshot of the power pins and the picture. If the backlight is controlled over AUX, the snapshot
    /// shows those settings as `bl_en` and the PWM duty.
    pub fn glance(&self) -> Glance<'_> {
        let mut glance = Glance::new(self.power, &self.timeline, &self.stream.video.frames);
        if let Some(percent) = self.registers.dpcd.brightness_percent() {
            glance.pwm_duty_percent = percent;
        }
        glance
    }

    fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    /// Returns the delay from `vdd_en` to HPD, assuming the slowest VDD ramp. `None` if HPD never rises.
    fn hpd_delay_fs(&self) -> Option<u64> {
        let power = self.panel.power();
        let share = if self.has(Quirk::SlowWake) { 1.0 } else { 0.25 };
        let delay_ms = power.vdd_rise.max? + share * power.edp.as_ref()?.vdd_to_hpd.max?;
        Some((delay_ms * FS_PER_MS) as u64).filter(|_| !self.has(Quirk::NoHotPlug))
    }

    fn answer(&mut self, time_fs: u64, request: &[u8]) {
        let silent_fs = match (self.has(Quirk::LateAux), self.has(Quirk::SlowWake)) {
            (true, _) => LATE_AUX_FS,
            (_, true) => SLOW_WAKE_FS,
            _ => 0,
        };
        let is_awake = self.plugged_fs.is_some_and(|plugged_fs| time_fs >= plugged_fs + silent_fs);
        if is_awake && !self.has(Quirk::Silent) {
            let reply = self.registers.answer(time_fs, request, &self.lanes, self.pins);
            self.replies += 1;
            let [is_lost, is_noisy] = [Quirk::LostReplies, Quirk::NoisyReplies]
                .map(|quirk| self.has(quirk) && self.replies.is_multiple_of(5));
            if !is_lost {
                self.aux.reply(time_fs, &reply);
                if is_noisy {
                    self.aux.spoil_reply();
                }
            }
            if is_lost || is_noisy {
                self.registers.lose_reply(request);
            }
        }
        if self.registers.trained_link().is_none() {
            self.stream.stop();
        }
    }

    fn drop_the_link(&mut self, time_fs: u64) {
        self.timeline.drop_outs_fs.push(time_fs);
        self.stream.abandon();
        self.lanes.lose_signal();
        self.registers.lose_lock();
        self.registers.is_broken = self.has(Quirk::DropOutForGood);
        if self.has(Quirk::Unplug) {
            self.registers.reset();
        }
    }

    fn follow_backlight(&mut self, time_fs: u64) {
        let (dpcd, mut power) = (&self.registers.dpcd, self.pins.power);
        if let Some(is_enabled) = dpcd.backlight_enable() {
            power.bl_en = is_enabled && (power.vled_en || self.panel.backlight().led().is_none());
        }
        self.timeline.observe(time_fs, std::mem::replace(&mut self.power, power), power);
        if let Some(percent) = dpcd.brightness_percent().filter(|_| power.bl_en) {
            self.aux_brightness_percent.add(percent);
        }
    }

    fn follow_video(&mut self, time_fs: u64) {
        // After a drop-out (the panel losing lock), the FPGA needs time to react. So treat the video as still running
        // until the backlight goes off.
        let is_unnoticed = self.power.bl_en
            && self.timeline.link.last().is_some_and(|span| {
                span.is_open && self.timeline.was_dropped(Span { end_fs: time_fs, ..*span })
            });
        set_level(&mut self.timeline.link, time_fs, self.stream.video.has_video || is_unnoticed);
        if self.stream.video.ended_header.take() == Some(true) && self.stream.video.has_video {
            self.timeline.saw_pixel(time_fs);
        }
    }
}

fn set_level(spans: &mut Vec<Span>, time_fs: u64, is_on: bool) {
    let was_on = spans.last().is_some_and(|span| span.is_open);
    follow(spans, time_fs, was_on, is_on);
}
