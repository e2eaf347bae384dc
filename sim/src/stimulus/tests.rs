//! Tests of the virtual source, and a small mode for other tests to share.

use std::collections::BTreeSet;

use paneldrive_spec::Panel;

use super::*;
use crate::pins::FS_PER_US as US;

/// 8 x 4 pixels in 20 x 10 clocks of 1 us.
pub(crate) fn small_panel() -> Panel {
    let real = Panel::find("b133ew01").unwrap();
    let timing = "format = 1\nname = 'Small'\nlink = { kind = 'lvds', mapping = 'vesa-24' }\n[timing]\n\
        pixel_clock = { typ = '1 MHz' }\nline_rate = { min = '40 kHz', max = '50 kHz' }\nh_period = { typ = 20 }\n\
        h_active = { typ = 8 }\nv_period = { typ = 10 }\nv_active = { typ = 4 }\nv_blanking = { min = 4, typ = 6, max = 8 }\n";
    let power = &real.toml()[real.toml().find("[power]").unwrap()..];
    Panel::from_toml(&format!("{timing}{power}"), "").unwrap()
}

/// A perfect source for [`small_panel`]. Its porches and syncs are 3, 3 and 6 clocks, and 1, 1 and 4 lines.
pub(crate) fn small_source() -> SourceOptions {
    SourceOptions {
        asked: small_panel().typical_mode(),
        sent: None,
        colour_bits: 8,
        lacks_lowest_wire: [false; 3],
        changes_on_rising_edge: false,
        feed: Feed::Noise,
        offset_percent: 0.0,
        jitter_ns: 0.0,
        start_share: 0.0,
        faults: Vec::new(),
        live_frames: 3,
        seed: 1,
    }
}

fn changes_until(source: &mut VirtualSource, end_us: u64) -> Vec<Change> {
    let mut changes = Vec::new();
    while source.next_change().time_fs < end_us * US {
        changes.push(source.next_change());
        source.advance();
    }
    changes
}

#[test]
fn a_rate_is_sound_to_half_a_percent_and_wrong_from_one() {
    use Condition::*;
    for (percent, wanted) in [(0.5, Sound), (0.502, Unclear), (0.999, Unclear), (1.001, WrongRate)]
    {
        for offset_percent in [percent, -percent] {
            let options = SourceOptions { offset_percent, ..small_source() };
            assert!(options.condition() == wanted, "{offset_percent}");
        }
    }
}

#[test]
fn a_frame_has_its_syncs_and_its_pixels_where_the_mode_and_the_log_say() {
    let mut options =
        SourceOptions { colour_bits: 6, lacks_lowest_wire: [true, false, false], ..small_source() };
    options.asked.vertical.sync_positive = true;
    options.feed = Feed::Still(Arc::new(crate::Picture::from_fn((8, 4), |x, y| {
        [255, 16 * x as u8, 64 * y as u8]
    })));
    let mut source = VirtualSource::new(&options);
    let changes = changes_until(&mut source, 400);
    let trace = |pin: u32, first: usize, step: usize, count| {
        let sampled = changes.iter().skip(3 * first + 2).step_by(3 * step).take(count);
        String::from_iter(sampled.map(|change| if change.pins & pin == 0 { '.' } else { '#' }))
    };
    assert_eq!(
        [HS, DE].map(|pin| trace(pin, 120, 1, 20)),
        ["###...##############", "............########"]
    );
    assert_eq!([VS, DE].map(|pin| trace(pin, 19, 20, 10)), [".#........", "......####"]);
    // Pixel (3, 2) is at first inverted on the wires that exist.
    let pixel = [0, 1, 2].map(|index| changes[3 * 175 + index]);
    assert_eq!(pixel.map(|change| change.time_fs - 175 * US), [0, US / 4, US / 2]);
    assert_eq!(pixel.map(|change| change.pins), [0x400_cc7c, 0x3f8_3080, 0xbf8_3080]);
    let sent = source.log.lock().unwrap().frame_at(332 * US).unwrap();
    assert_eq!(
        (sent.number, sent.start_fs, sent.pixel_fs, sent.line_fs),
        (1, 332 * US, US, 20 * US)
    );
}

#[test]
fn the_clock_is_off_and_jitters_as_asked_and_the_frame_starts_where_asked() {
    // A clock that is 25 % fast has a period of 800 ns, and may jitter by a quarter of that.
    for (jitter_ns, most_ns) in [(50.0, 50), (900.0, 200)] {
        let options =
            SourceOptions { jitter_ns, offset_percent: 25.0, start_share: 0.35, ..small_source() };
        let mut source = VirtualSource::new(&options);
        let changes = changes_until(&mut source, 800);
        let late_fs = changes.iter().step_by(3).map(|change| change.time_fs % 800_000_000).max();
        assert!((most_ns * 980_000..=most_ns * 1_000_000).contains(&late_fs.unwrap()));
        assert_eq!(
            changes.iter().position(|change| change.pins & DE != 0 && change.pins & CLOCK != 0),
            Some(3 * 72 + 2)
        );
    }
}

#[test]
fn each_fault_does_what_it_says_for_as_long_as_it_says() {
    let options = small_source();
    // Returns the changes in five faulty frames, their rising clock edges, and those of the edges that have DE.
    let during = |fault, seed| {
        let mut source = VirtualSource::new(&SourceOptions { seed, ..options.clone() });
        source.episode =
            Some(Episode { fault, start_fs: 200 * US, end_fs: 1200 * US, has_begun: false });
        changes_until(&mut source, 200);
        let changes = changes_until(&mut source, 1200);
        changes_until(&mut source, 1202);
        let times_us =
            Vec::from_iter(source.log.lock().unwrap().conditions.iter().map(|(fs, _)| fs / US));
        assert_eq!(times_us, [0, 200, 1200], "{fault}");
        let rises = changes.windows(2).filter(|pair| !pair[0].pins & pair[1].pins & CLOCK != 0);
        let counts = (rises.clone().count(), rises.filter(|pair| pair[1].pins & DE != 0).count());
        (changes, counts)
    };
    use SourceFault::*;
    assert_eq!(
        [Stop, LoseDe, SpeedUp].map(|fault| during(fault, 1).1),
        [(0, 0), (1000, 0), (1030, 160)]
    );
    // A quarter of 3000 random changes raise the clock.
    assert!((700..800).contains(&during(Glitch, 1).1.0));
    let last_chatter = during(Unplug, 1).0.into_iter().rfind(|change| change.pins != 0);
    assert_eq!(last_chatter.unwrap().time_fs, 499 * US + US / 2);
    let sizes = BTreeSet::from_iter((0..40).map(|seed| during(Resize, seed).1));
    assert_eq!(
        Vec::from_iter(sizes),
        [6 * 3, 7 * 3, 6 * 4, 7 * 4].map(|pixels| (1000, 5 * pixels))
    );
}

#[test]
fn a_fault_starts_within_a_frame_of_the_picture_being_shown() {
    let mut source = VirtualSource::new(&SourceOptions {
        faults: vec![(SourceFault::Stop, 2.5)],
        ..small_source()
    });
    changes_until(&mut source, 990);
    assert!(source.episode.is_none());
    source.log.lock().unwrap().shown_condition = Some(0);
    changes_until(&mut source, 1000);
    let Episode { start_fs, end_fs, .. } = source.episode.unwrap();
    assert!((1000 * US..1200 * US).contains(&start_fs) && end_fs - start_fs == 500 * US);
}

#[test]
fn the_log_keeps_256_frames_and_waits_400_for_video_that_may_take_10_s() {
    let mut log = Log::default();
    log.conditions.extend([(0, Condition::Sound), (50, Condition::NoDe)]);
    for number in 0..257 {
        log.add_frame(SentFrame {
            number,
            start_fs: 10 * u64::from(number),
            pixel_fs: 0,
            line_fs: 0,
        });
    }
    assert_eq!(
        [9, 10, 19, 20].map(|fs| log.frame_at(fs).map(|sent| sent.number)),
        [None, Some(1), Some(1), Some(2)]
    );
    assert_eq!([49, 50].map(|fs| log.condition_at(fs)), [0, 1]);
    for (video_start_fs, last_fs) in
        [(Some(20), 1250), (Some(70), 1270), (None, 10_000_000 * US + 1250)]
    {
        (log.video_start_fs, log.shown_condition) = (video_start_fs, Some(0));
        assert_eq!([last_fs, last_fs + 1].map(|fs| log.is_shown(fs, 3)), [false, true]);
    }
}
