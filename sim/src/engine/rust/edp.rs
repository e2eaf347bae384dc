//! The pure-Rust engine for eDP: it clocks the rust-hdl design and models the transmitters.

use std::convert::Infallible;
use std::time::Duration;

use paneldrive_hdl::{Content, DesignError, EdpDriver, LinkFailure};
use paneldrive_spec::Plan;

use crate::engine::power_cycle;
use crate::engine::run_loop::Clocked;
use crate::panel::edp::VirtualEdpPanel;
use crate::pins::{EdpPins, FS_PER_MS, FS_PER_US, Pins};
use crate::stimulus::{CLOCK, VirtualSource};

/// The word clock cycles to simulate for each training pattern: enough for a panel to lock.
const PATTERN_WORDS: u64 = 1200;
/// The word clock cycles to simulate when the link goes idle, as it does after video. The count is enough to reach
/// the first idle pattern, which is sent every 8192 symbols.
const CLOSING_WORDS: u64 = 4200;

/// Simulates an eDP design's rust-hdl blocks, from FPGA configuration on. The power request starts off.
///
/// The control logic is clocked on every oscillator edge during an AUX request, and otherwise once per microsecond.
/// The main link is simulated only for the start of each training pattern, the idle patterns, two frames and the end of
/// video. At other times the link's clock is paused.
pub struct EdpEngine {
    driver: Box<EdpDriver>,
    plan: Plan,
    now_fs: u64,
    oscillator_period_fs: u64,
    word_fs: u64,
    next_word_fs: u64,
    pins: EdpPins,
    /// The link's state, as (the lanes are on, training pattern number, video is running).
    link_state: (bool, usize, bool),
    /// The word clock cycles left to simulate in `link_state`, before the link's clock is paused.
    words_left: u64,
    frame_words: u64,
    run_words: u64,
    power_cycle_fs: u64,
    /// The live video source. Its time advances only while the link's clock runs.
    source: Option<VirtualSource>,
    skipped_fs: u64,
}

impl EdpEngine {
    /// Creates an engine for the design built from `plan` and `content`.
    ///
    /// # Errors
    /// If the panel is not eDP, or `content` breaks the contract of a pixel source.
    pub fn new(plan: &Plan, content: &dyn Content) -> Result<Self, DesignError> {
        let mut driver = Box::new(EdpDriver::new(plan, content)?);
        driver.pll_locked.next = true;
        let stream = *driver.stream();
        Ok(Self {
            driver,
            plan: plan.clone(),
            now_fs: 0,
            oscillator_period_fs: FS_PER_US / u64::from(plan.oscillator_mhz().get()),
            word_fs: (2e3 * FS_PER_MS / stream.link.rate.symbol_rate_hz() as f64).round() as u64,
            next_word_fs: 0,
            pins: EdpPins::default(),
            link_state: (false, 0, false),
            words_left: 0,
            frame_words: u64::from(stream.line_symbols / 2 * plan.mode().vertical.period()),
            run_words: 0,
            power_cycle_fs: power_cycle::length_fs(plan),
            source: None,
            skipped_fs: 0,
        })
    }

    pub(crate) fn fed_by(self, source: Option<VirtualSource>) -> Self {
        Self { source, ..self }
    }

    /// Sends `text` into the serial port at full speed.
    /// Simulated time does not advance for the panel during this call, so call it before requesting power.
    pub fn type_text(&mut self, text: &[u8]) {
        self.driver.step_typing(&self.plan, text);
    }

    /// Sets the design's power request: true to switch the panel on, false to switch it off.
    pub fn set_power_request(&mut self, is_on: bool) {
        self.driver.power_request.next = is_on;
    }

    /// Sets the design's `pll_locked` input, which reports whether the transmitters' PLL is locked.
    pub fn set_locked(&mut self, is_locked: bool) {
        self.driver.pll_locked.next = is_locked;
    }

    /// Returns why the design gave up on the link, if it did.
    pub fn failure(&self) -> Option<LinkFailure> {
        LinkFailure::from_number(self.driver.failure.val().index() as u8)
    }

    /// Runs until the pins satisfy `is_done` or `timeout` expires. Returns whether `is_done` was satisfied.
    pub fn run_until(
        &mut self,
        timeout: Duration,
        panel: &mut VirtualEdpPanel,
        is_done: impl Fn(EdpPins) -> bool,
    ) -> bool {
        let Ok(was_done) = self.advance(timeout, panel, is_done);
        was_done
    }

    /// Powers the panel up, down and up again. See [`Engine::power_cycle`](crate::Engine::power_cycle).
    pub fn power_cycle(&mut self, panel: &mut VirtualEdpPanel, progress: impl FnMut(f64)) {
        let Ok(()) = power_cycle::run(self, panel, progress);
    }

    fn next_control_clock(&mut self, panel: &mut VirtualEdpPanel) {
        let (before_fs, is_asking) = (self.now_fs, self.driver.is_asking.val());
        self.now_fs += if is_asking { self.oscillator_period_fs } else { FS_PER_US };
        while self.next_word_fs < self.now_fs && self.is_link_due() {
            self.next_word(panel);
        }
        if self.next_word_fs < self.now_fs {
            self.next_word_fs += self.now_fs - before_fs;
            self.skipped_fs += self.now_fs - before_fs;
            panel.skip(before_fs, self.now_fs);
        }

        let driver = &mut self.driver;
        driver.hpd.next = panel.hpd(self.now_fs);
        driver.aux_in.next = self.pins.aux.or(panel.aux_level(self.now_fs)) == Some(true);
        if is_asking {
            driver.step_oscillator()
        } else {
            driver.step_time_base()
        }
        self.pins = EdpPins {
            power: Pins {
                vdd_en: driver.vdd_en.val(),
                vled_en: driver.vled_en.val(),
                bl_pwm: driver.bl_pwm.val(),
                bl_en: driver.bl_en.val(),
                ..Pins::default()
            },
            aux: driver.aux_enabled.val().then(|| driver.aux_out.val()),
            are_lanes_on: driver.lanes_enabled.val(),
            swing: driver.swing.val().index() as u8,
            pre_emphasis: driver.pre_emphasis.val().index() as u8,
            touch_reset_n: driver.touch_reset_n.val(),
            touch_en: driver.touch_en.val(),
        };
        panel.observe(self.now_fs, self.pins);
    }

    fn is_link_due(&mut self) -> bool {
        let driver = &self.driver;
        let state @ (are_lanes_on, pattern, is_running) = (
            self.pins.are_lanes_on,
            driver.training_pattern.val().index(),
            driver.video_running.val(),
        );
        if std::mem::replace(&mut self.link_state, state) != state {
            // Set how many word clock cycles to simulate before pausing the link's clock. Video pauses just before the
            // end of its second frame, so the design can stop video almost at once. A prompt stop is the worst case for
            // the minimum delay from backlight off to video off.
            self.words_left = if is_running {
                2 * self.frame_words - 8
            } else if pattern == 0 {
                CLOSING_WORDS
            } else {
                PATTERN_WORDS
            };
        }
        let is_wanted = driver.video_wanted.val();
        let is_starting = are_lanes_on && pattern == 0 && is_wanted && !is_running;
        let is_stopping = is_running && !(is_wanted && driver.link_up.val());
        let is_awaited = is_running && self.source.as_ref().is_some_and(VirtualSource::is_waiting);
        is_starting || is_stopping || is_awaited || (are_lanes_on && self.words_left > 0)
    }

    fn next_word(&mut self, panel: &mut VirtualEdpPanel) {
        let link_fs = self.next_word_fs - self.skipped_fs;
        while let Some(edge) = self.source.as_mut().and_then(|source| source.next_edge(link_fs)) {
            self.driver.step_source_clock(edge.pins & CLOCK != 0, edge.pins & !CLOCK);
        }
        self.driver.step_word_clock();
        self.words_left = self.words_left.saturating_sub(1);
        self.run_words += 1;
        if self.pins.are_lanes_on {
            let lanes = &self.driver.lanes;
            panel.receive(
                self.next_word_fs,
                std::array::from_fn(|lane| {
                    lanes.get(lane).map_or(0, |word| word.val().index() as u32)
                }),
            );
        }
        self.next_word_fs += self.word_fs;
    }
}

impl Clocked<VirtualEdpPanel> for EdpEngine {
    type Pins = EdpPins;
    type Error = Infallible;
    const PROGRESS_INTERVAL: Duration = Duration::from_micros(500);

    fn request_power(&mut self, is_on: bool) {
        self.set_power_request(is_on);
    }

    fn now(&self) -> (u64, EdpPins) {
        (self.now_fs, self.pins)
    }

    #[inline]
    fn step(
        &mut self,
        panel: &mut VirtualEdpPanel,
        _: u64,
        is_done: impl Fn(EdpPins) -> bool,
    ) -> Result<bool, Infallible> {
        self.next_control_clock(panel);
        Ok(is_done(self.pins))
    }

    fn send_text(&mut self, text: &[u8], _: &mut VirtualEdpPanel) -> Result<(), Infallible> {
        self.type_text(text);
        Ok(())
    }

    fn is_source_waiting(&self) -> bool {
        self.source.as_ref().is_some_and(VirtualSource::is_waiting)
    }

    fn link_failure(&self) -> Option<LinkFailure> {
        self.failure()
    }

    fn cycle_fs(&self) -> u64 {
        self.power_cycle_fs
    }

    fn work_done(&self) -> f64 {
        0.2 * self.now_fs as f64 / self.power_cycle_fs as f64
            + 0.75 * self.run_words as f64 / (2 * self.frame_words) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_that_falls_on_a_control_clock_comes_after_it_and_is_no_pause() {
        let panel = paneldrive_spec::Panel::find("b133han04").unwrap();
        let plan = Plan::new(&panel, None, &Default::default()).unwrap();
        // Four words fit in the microsecond. With fewer left to run, the link pauses.
        for (words_left, run_words, skipped_us, next_quarter) in
            [(9, 4, 0, 24), (4, 4, 0, 24), (3, 3, 1, 27)]
        {
            let mut engine = EdpEngine {
                now_fs: 5 * FS_PER_US,
                next_word_fs: 5 * FS_PER_US,
                word_fs: FS_PER_US / 4,
                pins: EdpPins { are_lanes_on: true, ..EdpPins::default() },
                ..EdpEngine::new(&plan, &paneldrive_hdl::Pattern::Bars).unwrap()
            };
            engine.driver.step_time_base();
            assert!(engine.is_link_due());
            engine.words_left = words_left;
            engine.next_control_clock(&mut VirtualEdpPanel::new(&panel, &[]));
            assert_eq!(
                (engine.run_words, engine.skipped_fs, engine.next_word_fs),
                (run_words, skipped_us * FS_PER_US, next_quarter * FS_PER_US / 4)
            );
        }
    }
}
