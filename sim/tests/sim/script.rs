//! A scripted transmitter that owes nothing to the design, and can be told to make any mistake.

use paneldrive_sim::{Pair, PinSink, Pins, Report, VirtualPanel};
use paneldrive_spec::{Lane, Panel};

use crate::support::with_power_of;

const FS_PER_MS: f64 = 1e12;
/// Every kind of timing row, on a picture small enough to send many times.
const TIMING: &str = r#"
[timing]
pixel_clock = { min = "65 MHz", typ = "70 MHz", max = "80 MHz" }
frame_rate = { min = "1 kHz", max = "15 kHz" }
h_period = { min = 86, typ = 164, max = 484 }
h_active = { typ = 64 }
h_blanking = { min = 22, max = 420 }
v_period = { min = 51, typ = 58, max = 80 }
v_active = { typ = 48 }
v_blanking = { min = 3, max = 40 }
frame_end = { min = 2 }
video_before_backlight = { min = 6400 }
"#;

/// One pixel clock's four words, clock pair first, each sent from bit 6 down.
pub type Words = [u8; 4];

/// Where a pixel clock lies. Blank rows and columns come first, and count up to zero.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub frame: u32,
    pub row: i32,
    pub column: i32,
}

/// Two frames and a power cycle that suit a built-in panel's power table. Pairs of times are on and off, in ms.
#[derive(Clone)]
pub struct Script {
    pub panel: Panel,
    pub clock_mhz: f64,
    pub h_blanking: i32,
    pub v_blanking: i32,
    pub vdd: Vec<(f64, f64)>,
    pub video: (f64, f64),
    pub vled: (f64, f64),
    pub pwm: (f64, f64),
    pub enable: (f64, f64),
    pub pwm_period_ms: f64,
    pub pwm_high_ms: f64,
    /// Changes a pixel clock's words, and says how many times they are sent.
    pub tamper_words: fn(Place, &mut Words) -> usize,
    /// Changes the pins, given the time in ms.
    pub tamper_pins: fn(f64, &mut Pins),
    /// Where every pair's word loses its first slot.
    pub dropped_slot: Option<Place>,
}

fn colour_at(x: u32, y: u32, frame: u32) -> [u8; 3] {
    [x, y + frame, x + 3 * y].map(|level| (level << 2) as u8)
}

impl Script {
    pub fn new(name: &str) -> Self {
        Self {
            panel: with_power_of(name, TIMING),
            clock_mhz: 1e3 / 14.0,
            h_blanking: 100,
            v_blanking: 10,
            vdd: vec![(600.0, 1400.0), (2000.0, 2020.0)],
            video: (625.0, 1375.0),
            vled: (875.0, 1105.0),
            pwm: (915.0, 1075.0),
            enable: (945.0, 1045.0),
            pwm_period_ms: 1.0,
            pwm_high_ms: 0.5,
            tamper_words: |_, _| 1,
            tamper_pins: |_, _| {},
            dropped_slot: None,
        }
    }

    fn words(&self, place: Place) -> Words {
        let Place { frame, row, column } = place;
        let de = row >= 0 && column >= 0;
        let (hs, vs) = ((-4..-2).contains(&column), row == -1);
        let [red, green, blue] = if de {
            colour_at(column as u32, row as u32, frame).map(|level| level >> 2)
        } else {
            [0; 3]
        };
        let control = u8::from(de) << 6 | u8::from(vs) << 5 | u8::from(hs) << 4;
        [0b110_0011, (green & 1) << 6 | red, (blue & 3) << 5 | green >> 1, control | blue >> 2]
    }

    /// Every change of the four power pins, the last first.
    fn power_events(&self) -> Vec<(u64, usize, bool)> {
        let mut spans: Vec<(usize, (f64, f64))> = self.vdd.iter().map(|span| (0, *span)).collect();
        spans.push((1, self.enable));
        if self.panel.backlight().led().is_some() {
            spans.push((2, self.vled));
            let starts = (0..).map(|pulse| self.pwm.0 + f64::from(pulse) * self.pwm_period_ms);
            spans.extend(
                starts
                    .take_while(|start| *start < self.pwm.1)
                    .map(|start| (3, (start, start + self.pwm_high_ms))),
            );
        }
        let edges = |(pin, (on, off)): (usize, (f64, f64))| {
            [((on * FS_PER_MS) as u64, pin, true), ((off * FS_PER_MS) as u64, pin, false)]
        };
        let mut events: Vec<_> = spans.into_iter().flat_map(edges).collect();
        events.sort_by(|a, b| b.cmp(a));
        events
    }

    pub fn run(&self) -> Report {
        let mode = self.panel.typical_mode();
        let (width_px, height_px) = (mode.horizontal.active as i32, mode.vertical.active as i32);
        let mut player = Player {
            script: self,
            screen: VirtualPanel::new(&self.panel),
            pins: Pins::default(),
            events: self.power_events(),
        };
        player.screen.expect(colour_at);
        player.show(0);

        let slot_fs = (1e9 / (7.0 * self.clock_mhz)).round() as u64;
        let lines = 2 * height_px + 3 * self.v_blanking;
        let sent_fs = 7 * slot_fs * (lines * (width_px + self.h_blanking)) as u64;
        let mut now_fs = (self.video.0 * FS_PER_MS) as u64;
        let skipped_fs = (self.video.1 * FS_PER_MS) as u64 - now_fs - sent_fs;
        for (frame, rows) in [(0, height_px), (1, height_px), (2, 0)] {
            for (row, column) in (-self.v_blanking..rows)
                .flat_map(|row| (-self.h_blanking..width_px).map(move |column| (row, column)))
            {
                let place = Place { frame, row, column };
                if place == (Place { frame: 1, row: 9, column: 0 }) {
                    player.screen.skip(now_fs, now_fs + skipped_fs);
                    now_fs += skipped_fs;
                }
                let mut words = self.words(place);
                for _ in 0..(self.tamper_words)(place, &mut words) {
                    for bit in (0..7 - usize::from(self.dropped_slot == Some(place))).rev() {
                        let levels = words.map(|word| word >> bit & 1 == 1);
                        player.send(now_fs, levels.map(|level| Pair { p: level, n: !level }));
                        now_fs += slot_fs;
                    }
                }
            }
        }
        player.send(now_fs, Default::default());
        player.send((3000.0 * FS_PER_MS) as u64, Default::default());
        player.screen.finish()
    }
}

struct Player<'a> {
    script: &'a Script,
    screen: VirtualPanel,
    pins: Pins,
    events: Vec<(u64, usize, bool)>,
}

impl Player<'_> {
    fn send(&mut self, time_fs: u64, pairs: [Pair; 4]) {
        while let Some((event_fs, pin, level)) = self.events.pop_if(|event| event.0 <= time_fs) {
            let pins = &mut self.pins;
            *[&mut pins.vdd_en, &mut pins.bl_en, &mut pins.vled_en, &mut pins.bl_pwm][pin] = level;
            self.show(event_fs);
        }
        for (lane, pair) in [Lane::Clock, Lane::D0, Lane::D1, Lane::D2].into_iter().zip(pairs) {
            self.pins.set_pair(lane, pair);
        }
        self.show(time_fs);
    }

    fn show(&mut self, time_fs: u64) {
        let mut pins = self.pins;
        (self.script.tamper_pins)(time_fs as f64 / FS_PER_MS, &mut pins);
        self.screen.observe(time_fs, pins);
    }
}
