//! Tests of the live video checks, on pictures and times that are made by hand.

use paneldrive_spec::Mode;

use super::*;
use crate::pins::FS_PER_US as US;
use crate::stimulus::Feed;
use crate::stimulus::tests::{small_panel, small_source};

/// Returns a judge of the small panel, whose video began at time 0. The source's frame `n` starts at `200 * n` us.
fn judge_of(options: &SourceOptions, condition: Condition) -> LiveJudge {
    let (log, pixel_fs) = (SharedLog::default(), 1_000_000 * US / options.asked.pixel_clock_hz);
    log.lock().unwrap().conditions.push((0, condition));
    for number in 0..100 {
        let start_fs = u64::from(number) * 200 * US;
        log.lock().unwrap().add_frame(SentFrame {
            number,
            start_fs,
            pixel_fs,
            line_fs: 20 * pixel_fs,
        });
    }
    let mut judge = LiveJudge::new(&small_panel(), options, log);
    show(&mut judge, 0, |_, _| [0; 3]);
    judge
}

fn sound_judge() -> LiveJudge {
    judge_of(&small_source(), Condition::Sound)
}

fn show(judge: &mut LiveJudge, start_us: u64, colour_at: impl Fn(u32, u32) -> [u8; 3]) -> bool {
    (start_us..).step_by(20).take(4).for_each(|us| judge.start_line(us * US, us));
    judge.end_picture(&Picture::from_fn((8, 4), colour_at), 0)
}

/// Shows the source's latest frame at each of `starts_us`.
fn show_live(judge: &mut LiveJudge, starts_us: &[u64]) {
    for &start_us in starts_us {
        let (scale, frame) = (judge.scale, start_us as u32 / 200);
        assert!(show(judge, start_us, |x, y| Feed::Noise.colour_at(x / scale, y / scale, frame)));
    }
}

fn row(judge: &LiveJudge, name: &str) -> Check {
    judge.checks(&small_panel()).into_iter().find(|check| check.row.name == name).unwrap()
}

fn is_shown(judge: &LiveJudge) -> bool {
    judge.log.lock().unwrap().shown_condition == Some(0)
}

#[test]
fn a_picture_is_judged_from_two_frames_after_a_change_until_just_before_the_next() {
    // The picture's last line starts 60 us after its first, and a sixteenth of that is added.
    let end_fs = 463 * US + 3 * US / 4;
    for (start_us, change_fs, wrong) in
        [(399, u64::MAX, None), (400, end_fs, None), (400, end_fs + 1, Some(32.0))]
    {
        let mut judge = sound_judge();
        judge.log.lock().unwrap().conditions.push((change_fs, Condition::NoDe));
        show(&mut judge, start_us, |_, _| [1; 3]);
        assert_eq!(row(&judge, "wrong_pixels").measured, wrong);
    }
}

#[test]
fn latency_and_ring_margin_pass_on_their_limits_and_fail_a_clock_beyond() {
    let mut half = small_source();
    let Mode { pixel_clock_hz, horizontal, vertical, .. } = &mut half.asked;
    (*pixel_clock_hz, horizontal.active, horizontal.back_porch) = (500_000, 4, 10);
    (vertical.active, vertical.back_porch) = (2, 1);
    // At half size the last pixel of a line is a clock later than the first.
    for (options, delay_us, name, measured, passed) in [
        (&small_source(), 80, "latency", 4.0, true),
        (&small_source(), 81, "latency", 4.05, false),
        (&small_source(), 16, "ring_margin", 0.0, true),
        (&small_source(), 15, "ring_margin", -1.0, false),
        (&half, 119, "latency", 6.0, true),
        (&half, 120, "latency", 6.05, false),
    ] {
        let mut judge = judge_of(options, Condition::Sound);
        show_live(&mut judge, &[400 + delay_us]);
        let check = row(&judge, name);
        assert_eq!((check.measured, check.passed), (Some(measured), passed), "{name}");
    }
}

#[test]
fn a_frame_may_be_one_line_longer_and_none_may_be_lost() {
    for (third_us, variation, lost) in
        [(860, (1.0, true), 0.0), (861, (1.05, false), 0.0), (1040, (10.0, false), 1.0)]
    {
        let mut judge = sound_judge();
        show_live(&mut judge, &[440, 640]);
        assert!(!is_shown(&judge));
        show_live(&mut judge, &[third_us]);
        let check = row(&judge, "frame_variation");
        assert_eq!((check.measured.unwrap(), check.passed), variation);
        assert!(check.detail.unwrap().starts_with("3 live frames, 1 of") && is_shown(&judge));
        assert_eq!(
            ["lost_frames", "lock_time"].map(|name| row(&judge, name).measured),
            [Some(lost), Some(0.44)]
        );
    }
}

#[test]
fn frames_of_the_sources_own_length_are_not_counted_as_longer() {
    let mut judge = sound_judge();
    show_live(&mut judge, &[440, 640, 840]);
    assert!(row(&judge, "frame_variation").detail.unwrap().starts_with("3 live frames, 0 of"));
}

#[test]
fn only_a_tall_picture_or_another_link_has_other_limits() {
    let limits = |lines: u32, pixels_per_clock, is_edp| {
        let mut options = small_source();
        options.asked.vertical.back_porch = lines - 6;
        let mut judge =
            LiveJudge { pixels_per_clock, is_edp, ..judge_of(&options, Condition::Sound) };
        show_live(&mut judge, &[840, 1040]);
        let [latency, variation] =
            ["latency", "frame_variation"].map(|name| row(&judge, name).row.max.unwrap());
        [latency, variation, row(&judge, "ring_margin").measured.unwrap()]
    };
    assert_eq!([limits(15, 1, false), limits(16, 1, false)], [[4.0, 1.0, 24.0], [6.0, 2.0, 24.0]]);
    assert_eq!([limits(15, 2, false), limits(15, 1, true)], [[6.0, 2.0, 8.0], [6.0, 0.0, 24.0]]);
}

#[test]
fn the_time_to_lock_is_60_frames_or_a_second_unless_frames_slide_slowly() {
    // The small panel has 4 lines to spare. At 1.1 MHz, 55 lines take 1 ms.
    let (small, edp) = (small_panel(), Panel::find("b133han04").unwrap());
    for (panel, clock_hz, lines, scale, limit_ms) in [
        (&small, 1_100_000, 120, 1, 130.9),
        (&small, 100_000, 120, 1, 1000.0),
        (&small, 1_100_000, 121, 1, 169.0),
        (&small, 1_100_000, 61, 2, 86.0),
        (&edp, 1_100_000, 120, 1, 328.0),
    ] {
        let mut options = small_source();
        (options.asked.pixel_clock_hz, options.asked.vertical.back_porch) = (clock_hz, lines - 6);
        assert_eq!(lock_limit_ms(panel, &options, scale), limit_ms);
    }
}

#[test]
fn a_notice_over_a_sound_source_fails_after_the_time_to_lock_or_after_a_live_frame() {
    let mut judge = sound_judge();
    for (start_us, lock_ms) in [(12_000, None), (12_001, Some(12.001))] {
        show(&mut judge, start_us, |_, _| [0x20; 3]);
        assert_eq!(
            (row(&judge, "lock_time").measured, is_shown(&judge)),
            (lock_ms, lock_ms.is_some())
        );
    }
    assert!(row(&judge, "lost_frames").passed && row(&judge, "wrong_pixels").passed);
    show_live(&mut judge, &[12_240]);
    show(&mut judge, 12_440, |_, _| [0x20; 3]);
    assert_eq!(row(&judge, "lost_frames").measured, Some(1.0));
}

#[test]
fn the_time_to_lock_counts_from_the_last_pattern_or_from_the_start_of_video() {
    let mut judge = sound_judge();
    judge.allow_any_pattern(&small_panel());
    show(&mut judge, 1000, |_, _| [9; 3]);
    show_live(&mut judge, &[2040]);
    judge.end_of_video();
    show_live(&mut judge, &[5040]);
    assert_eq!(judge.lock_ms.ends(), Some((0.0, 0.98)));
    assert!(row(&judge, "wrong_pixels").passed && row(&judge, "lost_frames").measured.is_none());
}

#[test]
fn a_fault_must_have_its_own_notice_after_16_frames() {
    use Condition::*;
    let (blue, white) = ([0, 0, 0x80], [255; 3]);
    for (condition, start_us, [ground, text], wrong_notices, wrong_pixels) in [
        (NoDe, 3199, [blue, white], None, Some(0.0)),
        (NoDe, 3200, [blue, white], Some(1.0), Some(0.0)),
        (NoClock, 3200, [blue, white], Some(0.0), Some(0.0)),
        (Unclear, 3200, [blue, white], Some(0.0), Some(0.0)),
        (NoClock, 3200, [blue, [255, 255, 251]], None, Some(32.0)),
        (Unclear, 3200, [white, white], None, None),
    ] {
        let mut judge =
            judge_of(&SourceOptions { offset_percent: 2.0, ..small_source() }, condition);
        show(&mut judge, start_us, |x, _| if x == 7 { text } else { ground });
        assert_eq!(
            ["wrong_notices", "wrong_pixels"].map(|name| row(&judge, name).measured),
            [wrong_notices, wrong_pixels]
        );
    }
    let borderline = judge_of(&SourceOptions { offset_percent: 0.7, ..small_source() }, Unclear);
    assert_eq!(borderline.checks(&small_panel()).len(), 2);
}

#[test]
fn a_line_from_elsewhere_in_the_frame_is_taken_for_a_ring_fault() {
    for (line, shift, error, margin) in [
        (0, 7, 0, None),
        (0, 8, 7, Some(-8.0)),
        (0, 8, 8, None),
        (0, 24, 0, Some(-24.0)),
        (0, 25, 0, None),
        (3, -9, 0, Some(-9.0)),
    ] {
        let mut judge = sound_judge();
        show(&mut judge, 440, |x, y| {
            let (shift, error) = if y == line { (shift, error) } else { (0, 0) };
            let index = (8 * y + x).saturating_add_signed(shift);
            Feed::Noise.colour_at(index % 8, index / 8, 2).map(|level| level ^ error)
        });
        assert_eq!(row(&judge, "ring_margin").measured, margin, "{shift}");
    }
}
