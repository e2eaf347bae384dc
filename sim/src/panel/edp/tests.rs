//! Tests of the virtual eDP panel's own timing and limits, on a B133HAN04.0.

use super::*;

const MS: u64 = 1000 * FS_PER_US;

/// Returns a panel whose VDD came on at 1 ms.
fn powered(quirks: &[Quirk]) -> VirtualEdpPanel {
    let mut screen = VirtualEdpPanel::new(&Panel::find("b133han04").unwrap(), quirks);
    screen.observe(
        MS,
        EdpPins { power: Pins { vdd_en: true, ..Pins::default() }, ..EdpPins::default() },
    );
    screen
}

#[test]
fn hpd_rises_and_aux_wakes_when_the_datasheet_and_the_quirk_say() {
    // VDD may take 10 ms to rise, and HPD another 200.
    for (quirks, hpd_ms, aux_ms) in
        [(&[][..], 61, 61), (&[Quirk::SlowWake], 211, 231), (&[Quirk::LateAux], 61, 261)]
    {
        let mut screen = powered(quirks);
        assert_eq!([hpd_ms * MS - 1, hpd_ms * MS].map(|fs| screen.hpd(fs)), [false, true]);
        let replies = [aux_ms * MS - 1, aux_ms * MS].map(|fs| {
            screen.answer(fs, &[0x90, 0, 0, 0]);
            screen.replies
        });
        assert_eq!(replies, [0, 1]);
    }
}

#[test]
fn a_drop_out_comes_a_millisecond_after_the_light_and_pulses_hpd() {
    for (quirk, low_us) in [(Quirk::DropOut, 750), (Quirk::Unplug, 3000), (Quirk::QuietDropOut, 0)]
    {
        let mut screen = powered(&[quirk]);
        let mut pins = screen.pins;
        pins.power.bl_en = true;
        for time_fs in [100 * MS, 100 * MS, 101 * MS - 1, 101 * MS, 102 * MS] {
            screen.observe(time_fs, pins);
        }
        assert_eq!(screen.timeline.drop_outs_fs, [101 * MS]);
        let lows = (100_000..110_000).filter(|us| !screen.hpd(us * FS_PER_US));
        assert!(lows.eq(101_000..101_000 + low_us), "{quirk}");
    }
}

#[test]
fn every_fifth_reply_is_lost_or_has_a_spike_and_the_edid_must_then_be_sought() {
    for (quirks, fifth, faults) in [
        (&[][..], Some(false), 0),
        (&[Quirk::LostReplies], None, 1),
        (&[Quirk::NoisyReplies], Some(true), 1),
    ] {
        let mut screen = powered(quirks);
        // The replies are EDID bytes 7 to 12. The fifth is 0x10, and its fifth bit begins 42 us into the reply.
        let levels = [100, 101, 102, 103, 104, 105].map(|ms| {
            screen.answer(ms * MS, &[0x50, 0, 0x50, 0]);
            screen.aux_level(ms * MS + 152 * FS_PER_US + FS_PER_US / 4)
        });
        assert_eq!(levels, [Some(false), Some(false), Some(true), Some(true), fifth, Some(false)]);
        assert_eq!(screen.registers.faults.count, faults);
    }
}

#[test]
fn each_protocol_row_passes_on_its_limits_and_fails_just_outside() {
    type Place = fn(&mut VirtualEdpPanel) -> &mut Spread;
    let rows: [(&str, Place, f64, f64); 9] = [
        ("aux_half_bit", |screen| &mut screen.aux.half_bit_us, 0.4, 0.6),
        ("aux_preamble", |screen| &mut screen.aux.preamble_zeros, 26.0, 32.0),
        ("lane_skew", |screen| &mut screen.registers.skew_symbols, 2.0, 2.0),
        ("idle_period", |screen| &mut screen.stream.video.measured.idle_symbols, 8192.0, 8192.0),
        (
            "scrambler_reset",
            |screen| &mut screen.stream.video.measured.headers_per_reset,
            512.0,
            512.0,
        ),
        ("transfer_unit", |screen| &mut screen.stream.video.measured.unit_symbols, 32.0, 64.0),
        ("receive_buffer", |screen| &mut screen.stream.video.measured.buffer_bytes, 0.0, 64.0),
        ("stream_clock", |screen| &mut screen.stream.video.measured.clock_error_symbols, -4.0, 4.0),
        ("aux_brightness", |screen| &mut screen.aux_brightness_percent, 0.001, 100.0),
    ];
    for (name, place, min, max) in rows {
        let passes = |value| {
            let mut screen = powered(&[]);
            screen.stream.video.measured.line_symbols.add(400.0);
            place(&mut screen).add(value);
            screen.finish().check(name).unwrap().passed
        };
        assert_eq!(
            [min - 0.01, min, max, max + 0.01].map(passes),
            [false, true, true, false],
            "{name}"
        );
        assert!(powered(&[]).finish().check(name).is_none_or(|check| !check.passed), "{name}");
    }
}

#[test]
fn each_start_up_delay_runs_from_the_latest_edge_before_it() {
    let spans = |ends_ms: &[(u64, u64)]| {
        Vec::from_iter(ends_ms.iter().map(|(from, to)| Span::closed(from * MS, to * MS)))
    };
    let mut screen = powered(&[]);
    screen.spans = Spans {
        hpd: spans(&[(10, 15), (18, 90)]),
        training: spans(&[(10, 13), (20, 25)]),
        touch_reset_n: spans(&[(12, 90)]),
        touch_en: spans(&[(32, 80)]),
        ..Spans::default()
    };
    screen.timeline.link = spans(&[(14, 15), (25, 80)]);
    screen.observe(95 * MS, EdpPins::default());
    let report = screen.finish();
    for (name, lowest, highest) in [
        ("hpd_to_training", 0.0, 2.0),
        ("training", 3.0, 5.0),
        ("link_idle", 0.0, 1.0),
        ("supply_to_reset", 1.0, 10.5),
        ("reset_to_enable", 20.0, 20.0),
    ] {
        let check = report.check(name).unwrap();
        assert_eq!(
            (check.lowest, check.highest, check.passed),
            (Some(lowest), Some(highest), true),
            "{name}"
        );
    }
}
