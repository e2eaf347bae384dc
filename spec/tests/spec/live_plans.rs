//! Plans for live video.

use paneldrive_spec::video_source::VideoSource;
use paneldrive_spec::{
    LiveVideo, Mode, Overrides, Panel, Plan, PlanError, ReadOptions, SamplingEdge,
};

use crate::FORMAT_1;
use crate::plans::{
    EQUIPPED, Equipped, ONE_LINK, SVGA, TWO_LANES, TWO_LINKS, assert_outcome, made, plan_of,
};

fn live_plan(panel: &Panel) -> Result<Plan, PlanError> {
    let mut overrides = Overrides::default();
    overrides.live_input = Some(SamplingEdge::Falling);
    Plan::new(panel, None, &overrides)
}

fn changed(name: &str, from: &str, to: &str) -> Panel {
    let text = Panel::find(name).unwrap().toml().to_owned();
    assert!(text.contains(from), "{from}");
    Panel::from_toml(&text.replace(from, to), name).unwrap()
}

fn periods(mode: &Mode) -> [u32; 2] {
    [mode.horizontal.period(), mode.vertical.period()]
}

#[test]
fn the_range_covers_the_tolerance_and_stays_inside_the_datasheet() {
    let plan = live_plan(&Panel::find("b133ew01").unwrap()).unwrap();
    let live = plan.live().unwrap();
    assert_eq!(
        [&live.shortest, plan.mode(), &live.longest].map(periods),
        [[1399, 803], [1408, 816], [1415, 832]]
    );
    assert_eq!((live.spare_lines(), live.slide_frames(), live.timed_lines()), (29, 32, 128));
    assert_eq!((live.source_mode, live.colour_bits, plan.notes().len()), (*plan.mode(), 6, 0));
    assert_eq!(
        (live.line_sixteenths.clone(), live.frame_clocks.clone()),
        (22_402..=22_654, 1_142_606..=1_155_250)
    );
    let row = |name| plan.margins().iter().find(|margin| margin.row.name == name).unwrap();
    assert_eq!(
        [row("v_period").lowest, row("v_period").highest, row("h_period").highest],
        [803.0, 832.0, 1415.0]
    );
    assert!(plan.margins().iter().all(|row| row.margin.is_none_or(|margin| margin >= 0.0)));

    let roomy = live_plan(&Panel::find("b133xw04").unwrap()).unwrap();
    let live = roomy.live().unwrap();
    assert_eq!([&live.shortest, &live.longest].map(|mode| mode.vertical.period()), [776, 826]);
    assert_eq!([1024, 1280, 1489, 1490].map(LiveVideo::ring_px), [4096, 4096, 4096, 8192]);
}

#[test]
fn a_mode_at_the_panels_limits_is_moved_inside_them() {
    let mut overrides = Overrides::default();
    overrides.live_input = Some(SamplingEdge::Rising);
    (overrides.h_blanking_clocks, overrides.v_blanking_lines) = (Some(22), Some(3));
    let plan = Plan::new(&Panel::find("b133ew01").unwrap(), None, &overrides).unwrap();
    let live = plan.live().unwrap();
    assert_eq!([&live.shortest, plan.mode()].map(periods), [[1302, 803], [1310, 812]]);
    assert!(plan.notes()[0].contains("1310 clocks and a frame 812 lines"));
    assert_eq!(live.edge, SamplingEdge::Rising);
}

#[test]
fn the_source_is_asked_for_even_figures_at_the_same_rates() {
    let plan = live_plan(&described("72.3 1366 1369 1402 1527 768 768 838 848")).unwrap();
    let Mode { horizontal, vertical, pixel_clock_hz, .. } = plan.live().unwrap().source_mode;
    assert_eq!([horizontal.front_porch, horizontal.sync, horizontal.back_porch], [2, 32, 128]);
    assert_eq!([vertical.front_porch, vertical.sync, vertical.back_porch], [1, 63, 16]);
    assert_eq!(pixel_clock_hz, 72_350_000);
}

fn described(modeline: &str) -> Panel {
    let text = format!("Modeline \"m\" {modeline}");
    Panel::from_bytes(text.as_bytes(), "modeline", &ReadOptions::default()).unwrap()
}

#[test]
fn a_slow_mode_is_padded_to_the_least_clock_of_a_pi_4_or_a_tfp401() {
    let warned_of = |plan: &Plan| {
        let warnings = plan.notes().iter().filter(|note| note.contains("cannot send"));
        String::from_iter(warnings.map(String::as_str))
    };
    for (modeline, least_mhz, unmet) in [
        ("43.71 1024 1072 1104 1184 600 603 613 619", 46.9, [false, false]),
        ("29.5 800 824 896 992 480 483 493 500", 46.9, [false, false]),
        ("12 400 410 420 500 300 303 306 320", 25.0, [true, false]),
        // Padding this far would make the blanking too long for the design to count.
        ("24 2000 2010 2020 3600 300 303 306 320", 25.0, [true, false]),
        ("8 400 410 420 500 300 303 306 320", 10.0, [true, true]),
    ] {
        let plan = live_plan(&described(modeline)).unwrap();
        let sent = plan.live().unwrap().source_mode;
        assert!((least_mhz..least_mhz + 0.1).contains(&sent.pixel_clock_mhz()), "{sent:?}");
        assert!((sent.line_rate_khz() / plan.mode().line_rate_khz() - 1.0).abs() < 5e-4);
        assert_eq!(["Pi 4", "TFP401"].map(|name| warned_of(&plan).contains(name)), unmet);
        assert!(VideoSource::new(&sent, 6, plan.panel()).is_ok(), "{modeline}");
    }
}

#[test]
fn narrow_vertical_limits_are_noted() {
    let plan = live_plan(&changed(
        "b133ew01",
        "min = 3, typ = 16, max = 32",
        "min = 12, typ = 16, max = 20",
    ))
    .unwrap();
    assert!(
        plan.notes()[0].contains("813 to 818 lines, and locking may take 2.3 s"),
        "{:?}",
        plan.notes()
    );
}

/// A frame of 128 lines slides quickly, so only the source's tolerance of a line either way can be in doubt.
#[test]
fn a_short_frame_is_noted_only_if_the_tolerance_does_not_fit() {
    let is_noted = |most_lines: u32| {
        let [timing, power] = ["[timing]", "[power]"].map(|table| FORMAT_1.find(table).unwrap());
        let text = format!(
            "{}[timing]\npixel_clock.typ = '40 MHz'\nh_active.typ = 320\nv_active.typ = 120\n\
             h_period = {{ min = 380, typ = 400, max = 420 }}\n\
             v_period = {{ min = 126, typ = 128, max = {most_lines} }}\n{}",
            &FORMAT_1[..timing],
            &FORMAT_1[power..]
        );
        let plan = live_plan(&Panel::from_toml(&text, "short.toml").unwrap()).unwrap();
        plan.notes().iter().any(|note| note.contains("limits are narrow"))
    };
    assert_eq!([130, 131].map(is_noted), [true, false]);
}

#[test]
fn what_cannot_follow_a_source_is_refused_with_the_reason() {
    let sized = |size: &str| Panel::find(size).unwrap();
    for (panel, words) in [
        (
            changed(
                "b133han04",
                "133.2 MHz\", typ = \"144 MHz\", max = \"149.1",
                "140.5 MHz\", typ = \"141 MHz\", max = \"141.5",
            ),
            "no such room",
        ),
        (sized("480x1920@50"), "portrait"),
        (sized("3200x1800@60"), "no mode that is slow enough"),
        (described("80 1200 1300 1400 2800 800 803 813 1650"), "4194303 clocks"),
        (
            changed("b133ew01", "min = 3, typ = 16, max = 32", "min = 15, typ = 16, max = 17"),
            "no such room",
        ),
        (
            changed(
                "b133ew01",
                "min = 22, typ = 128, max = 420",
                "min = 125, typ = 128, max = 130",
            ),
            "no such room",
        ),
    ] {
        let error = live_plan(&panel).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert_eq!("rising".parse(), Ok(SamplingEdge::Rising));
    assert!("up".parse::<SamplingEdge>().is_err());
}

#[test]
fn edp_keeps_its_totals_and_varies_its_clock_within_the_datasheet() {
    let plan = live_plan(&Panel::find("b133han04").unwrap()).unwrap();
    let live = plan.live().unwrap();
    assert_eq!([&live.shortest, &live.longest, &live.source_mode].map(periods), [[2104, 1116]; 3]);
    let clock = plan.margins().iter().find(|margin| margin.row.name == "pixel_clock").unwrap();
    assert_eq!([clock.lowest, clock.highest].map(f64::round), [139.0, 143.0]);
    assert!(plan.notes().concat().contains("loose wires"));
}

#[test]
fn a_mode_that_is_too_fast_for_the_source_gets_less_blanking_and_fewer_frames() {
    let plan = live_plan(&described("220 2560 2608 2640 2800 1280 1283 1288 1310")).unwrap();
    let sent = plan.live().unwrap().source_mode;
    assert_eq!((periods(&sent), sent.frame_rate_hz().round()), ([2640, 1306], 55.0));
    assert!(plan.notes()[0].contains("So the source sends"), "{:?}", plan.notes());
}

#[test]
fn half_size_is_never_chosen_unasked_and_rounds_an_odd_half_up() {
    let panel = Panel::find("b133xw04").unwrap();
    assert_eq!(live_plan(&panel).unwrap().live().unwrap().scale, 1);
    let mut overrides = Overrides::default();
    (overrides.live_input, overrides.live_half_size) = (Some(SamplingEdge::Falling), true);
    let plan = Plan::new(&panel, None, &overrides).unwrap();
    let sent = plan.live().unwrap().source_mode;
    assert_eq!(
        (sent.size_px(), 2 * sent.vertical.period()),
        ((684, 384), plan.mode().vertical.period())
    );
    assert!((sent.frame_rate_hz() / plan.mode().frame_rate_hz() - 1.0).abs() < 5e-4);
}

fn followed(panel: &Panel, flags: &str) -> Result<Plan, PlanError> {
    plan_of(panel, None, &format!("--live falling {flags}"))
}

fn live_of(link: &str, totals: [u32; 4], mhz: f64, flags: &str) -> LiveVideo {
    followed(&made(link, totals, mhz, ""), flags).unwrap().live().unwrap().clone()
}

/// Lines vary by 0.55 %, less 3/16 of a clock. Frames vary by 1/32, and the panel gains up to 21/16 of a clock a line.
#[test]
fn an_lvds_panels_lines_and_frames_vary_around_the_nearest_totals_with_room() {
    for (link, totals, flags, lines, frames, delay_clocks, slide_frames) in [
        (ONE_LINK, SVGA, "", [994, 1000, 1005], [620, 640, 661], 0, 16),
        // The panel gains 1313 clocks in a picture, which with 12 of latency is 331 more than a line.
        (ONE_LINK, [800, 1000, 1000, 1040], "", [994, 1000, 1005], [1007, 1040, 1075], 331, 16),
        (ONE_LINK, [800, 1000, 1000, 1002], "", [994, 1000, 1005], [1004, 1016, 1050], 331, 32),
        (ONE_LINK, [800, 802, 600, 602], "", [802, 807, 811], [603, 610, 631], 0, 32),
        (ONE_LINK, [800, 802, 601, 603], "--half", [804, 809, 813], [608, 614, 635], 0, 32),
        (ONE_LINK, [100, 102, 68, 80], "--half", [104, 105, 105], [77, 80, 85], 0, 16),
        (ONE_LINK, [800, 1000, 34, 36], "", [994, 1000, 1005], [37, 38, 41], 0, 16),
        (TWO_LINKS, [1600, 1604, 600, 602], "", [1604, 1614, 1622], [603, 610, 631], 0, 32),
        (TWO_LINKS, [3000, 4090, 600, 640], "", [4048, 4072, 4094], [620, 640, 661], 0, 16),
    ] {
        let plan = followed(&made(link, totals, 50.0, ""), flags).unwrap();
        let live = plan.live().unwrap();
        let modes = [&live.shortest, plan.mode(), &live.longest].map(periods);
        assert_eq!([0, 1].map(|axis| modes.map(|mode| mode[axis])), [lines, frames], "{totals:?}");
        assert_eq!(
            (live.delay_clocks, live.slide_frames()),
            (delay_clocks, slide_frames),
            "{totals:?}"
        );
        let is_moved = modes[1] != [totals[1], totals[3]];
        assert_eq!(plan.notes().concat().contains("To leave room"), is_moved, "{totals:?}");
    }
}

#[test]
fn a_frame_keeps_clear_of_its_limits_or_the_note_gives_what_the_source_may_send() {
    let limited = |least, most, flags| {
        let rows = format!("v_period.min = {least}\nv_period.max = {most}");
        followed(&made(ONE_LINK, SVGA, 50.0, &rows), flags)
    };
    for (least, most, flags, lines, note) in [
        (603, 640, "", 631, None),
        (630, 650, "", 640, None),
        (630, 649, "", 640, Some("631 to 647 lines, and locking may take 0.9 s.")),
        (630, 641, "", 635, Some("631 to 639 lines, and locking may take 0.9 s.")),
        (638, 641, "", 639, Some("639 to 639 lines, and locking may take 3.4 s.")),
        (636, 640, "--half", 638, Some("319 to 319 lines, and locking may take 3.4 s.")),
    ] {
        let plan = limited(least, most, flags).unwrap();
        let found = plan.notes().iter().find_map(|note| Some(note.split_once("must have ")?.1));
        assert_eq!((plan.mode().vertical.period(), found), (lines, note), "{least} to {most}");
    }
    assert_outcome(limited(638, 640, ""), "no such room");
    assert_outcome(limited(637, 640, "--half"), "no such room");
}

#[test]
fn an_edp_line_varies_by_as_many_words_as_its_clocks_limits_allow() {
    let wide = "pixel_clock.min = '20 MHz'\npixel_clock.max = '120 MHz'";
    let capped = "pixel_clock.min = '20 MHz'\npixel_clock.max = '54 MHz'";
    // A line varies by 1.5 % and at most 31 words, and by at least 0.65 % and a word.
    for (totals, mhz, rows, flags, words, lines, slide_frames) in [
        (SVGA, 54.0, wide, "", [2469, 2500, 2531], 640, 64),
        (SVGA, 108.0, wide, "", [1232, 1250, 1268], 640, 64),
        (SVGA, 54.0, "", "", [2476, 2500, 2525], 640, 64),
        (SVGA, 54.0, capped, "", [2500, 2518, 2549], 640, 64),
        ([800, 1000, 600, 602], 54.0, wide, "", [2469, 2500, 2531], 604, 64),
        ([800, 1000, 601, 603], 54.0, wide, "--half", [2469, 2500, 2531], 608, 64),
        ([800, 1000, 600, 641], 54.0, wide, "--half", [2469, 2500, 2531], 642, 64),
        ([32, 100, 600, 640], 108.0, wide, "", [123, 125, 127], 640, 32),
    ] {
        let plan = followed(&made(TWO_LANES, totals, mhz, rows), flags).unwrap();
        let live = plan.live().unwrap();
        let found = [&live.shortest, plan.mode(), &live.longest]
            .map(|mode| plan.edp().unwrap().carrying(mode).line_symbols / 2);
        assert_eq!(
            (found, plan.mode().vertical.period(), live.slide_frames()),
            (words, lines, slide_frames)
        );
        let is_moved = rows == capped || lines != totals[3];
        assert_eq!(plan.notes().concat().contains("To leave room"), is_moved, "{totals:?} {rows}");
    }
}

#[test]
fn live_video_is_refused_just_past_each_limit() {
    for (link, totals, mhz, flags, words) in [
        (ONE_LINK, [800, 1000, 33, 40], 50.0, "", "at least 34 rows"),
        (ONE_LINK, [800, 1000, 67, 80], 50.0, "--half", "at least 68 rows"),
        (ONE_LINK, [100, 200, 40, 50], 3.34, "", ""),
        (ONE_LINK, [100, 200, 40, 50], 3.33, "", "--pixel-clock of 3.4 MHz"),
        (TWO_LINKS, [100, 200, 40, 50], 6.66, "", "--pixel-clock of 6.8 MHz"),
        (TWO_LANES, [30, 200, 600, 640], 27.0, "", "no such room"),
        (TWO_LANES, [32, 200, 600, 640], 27.0, "", ""),
        (ONE_LINK, SVGA, 50.0, "--input-bits 24", "give --input-bits 18 or 16 or 15"),
    ] {
        assert_outcome(followed(&made(link, totals, mhz, ""), flags), words);
    }
}

/// In 1514 lines the panel gains 1988 clocks, which is two of the shortest lines that follow 1000 clocks.
#[test]
fn a_tall_frame_is_refused_with_the_shortest_line_that_works() {
    for (link, totals, words) in [
        (ONE_LINK, [800, 1000, 1400, 1514], ""),
        (ONE_LINK, [800, 1000, 1400, 1515], "at least 1001 clocks, and P's have 1000"),
        (ONE_LINK, [800, 1001, 1400, 1515], ""),
        (TWO_LINKS, [1600, 2000, 1400, 1515], "at least 2002 clocks, and P's have 2000"),
    ] {
        assert_outcome(followed(&made(link, totals, 50.0, ""), ""), words);
    }
}

#[test]
fn the_counts_that_measure_a_source_step_at_powers_of_two() {
    let timed = |height| live_of(ONE_LINK, [800, 1000, height, 300], 50.0, "").timed_lines();
    assert_eq!([34, 65, 66, 129, 130, 258].map(timed), [32, 32, 64, 64, 128, 128]);
    // The gap outlasts the picture's width, and the blanking of a line that is a tenth longer.
    let gap = |(width, line)| live_of(ONE_LINK, [width, line, 100, 140], 50.0, "").gap_clocks();
    assert_eq!(
        [(1022, 1100), (1024, 1100), (200, 646), (200, 648)].map(gap),
        [1024, 2048, 512, 1024]
    );
}

#[test]
fn half_size_halves_each_porch_and_doubles_the_line_that_is_accepted() {
    let live = live_of(ONE_LINK, SVGA, 200.0, "--half");
    let source = VideoSource::of(&live, &made(ONE_LINK, SVGA, 200.0, "")).unwrap();
    assert!(source.modeline().contains("50.00 400 424 448 500 300 305 310 320"), "{source:?}");
    assert_eq!(live.line_sixteenths, 31_822..=32_178);
}

#[test]
fn the_ring_buffer_doubles_at_the_width_where_a_pixel_would_be_overwritten() {
    for (link, totals, flags, banks, ring_px) in [
        (ONE_LINK, SVGA, "", 1, 4096),
        (ONE_LINK, [1490, 1600, 600, 640], "", 1, 4096),
        // Word 801 of 950 is read after 2.863 lines, and a source that is 10 % fast replaces it after 2.8627.
        (TWO_LINKS, [1896, 2000, 600, 640], "", 2, 4096),
        (TWO_LINKS, [1900, 2000, 600, 640], "", 2, 8192),
        (TWO_LINKS, [3900, 4000, 600, 640], "", 2, 16_384),
        // The first of 474 pixels is last read after 4.23 lines, and replaced after 4.2303.
        (TWO_LINKS, [948, 1200, 300, 340], "--half", 1, 1024),
        (TWO_LINKS, [952, 1200, 300, 340], "--half", 1, 2048),
    ] {
        let live = live_of(link, totals, 200.0, flags);
        assert_eq!((live.ring_banks, live.ring_depth_px), (banks, ring_px), "{totals:?}");
    }
}

#[test]
fn a_small_block_ram_costs_spare_room_then_tolerance_then_colour_bits() {
    let with = |width, ring_bits: u32| {
        let board = Equipped { memory_bits: 16_384 + ring_bits, ..EQUIPPED };
        plan_of(&made(ONE_LINK, [width, 1000, 600, 640], 50.0, ""), Some(&board), "--live falling")
    };
    for (width, ring_bits, ring_px, depth_bits, note) in [
        (800, 18 * 4096, 4096, 18, ""),
        (800, 18 * 4096 - 1, 2048, 18, ""),
        (948, 18 * 2048, 2048, 18, ""),
        (950, 18 * 2048, 2048, 18, "nearly full"),
        (800, 18 * 2048 - 1, 2048, 16, "only at 16 bits"),
        (800, 15 * 2048, 2048, 15, "only at 15 bits"),
    ] {
        let plan = with(width, ring_bits).unwrap();
        let live = plan.live().unwrap();
        assert_eq!((live.ring_depth_px, live.depth_bits), (ring_px, depth_bits), "{ring_bits}");
        assert_noted(&plan, note);
    }
    assert_outcome(with(800, 15 * 2048 - 1), "of 2048 pixels, and the block RAM holds 1024");
}

/// With no `words`, the plan must have no notes.
#[track_caller]
fn assert_noted(plan: &Plan, words: &str) {
    let notes = plan.notes().concat();
    assert!(notes.contains(words) && notes.is_empty() == words.is_empty(), "{words:?}: {notes}");
}

#[test]
fn a_sources_clock_is_noted_only_outside_what_every_source_and_loose_wires_take() {
    for (line, mhz, words) in [
        (1000, 12.0, "as it needs 46.9 MHz or more"),
        (1000, 40.0, "padded to give 46.96 MHz"),
        (938, 46.9, ""),
        (1000, 85.0, ""),
        (1000, 85.01, "loose wires"),
    ] {
        assert_noted(
            &followed(&made(ONE_LINK, [800, line, 600, 640], mhz, ""), "").unwrap(),
            words,
        );
    }
}

#[test]
fn a_boards_speeds_slow_the_mode_to_the_lowest_smooth_rate_or_else_the_highest_below() {
    let with = |panel: &Panel, speeds_mhz, flags| {
        let board = Equipped { speeds_mhz: Some(speeds_mhz), ..EQUIPPED };
        plan_of(panel, Some(&board), &format!("--live falling {flags}"))
    };
    let (tight, dual) = (made(ONE_LINK, SVGA, 50.0, ""), made(TWO_LINKS, SVGA, 80.0, ""));
    let loose = made(ONE_LINK, SVGA, 40.0, "pixel_clock.min = '20 MHz'");
    for (panel, speeds_mhz, flags, mhz, words) in [
        (&tight, [50.0, 50.0], "", 50.0, ""),
        (&dual, [80.0, 40.0], "", 80.0, ""),
        (&tight, [49.9, 50.0], "", 49.5, "send 50.0 MHz, where the test board is good for 49.9"),
        (&tight, [49.9, 50.0], "--pixel-clock 50", 50.0, "sends 46.90 MHz, at 78.1 Hz"),
        (&tight, [49.9, 50.0], "--mode typical", 50.0, "sends 46.90 MHz, at 78.1 Hz"),
        (&tight, [50.0, 49.5], "", 49.5, "the logic would run at 50.0 MHz"),
        (&tight, [50.0, 49.0], "", 50.0, ""),
        (&loose, [60.0, 39.0], "", 32.0, "at 50.0 Hz"),
        (&loose, [60.0, 31.0], "", 30.75, "at 48.0 Hz"),
    ] {
        let plan = with(panel, speeds_mhz, flags).unwrap();
        assert_eq!(plan.mode().pixel_clock_mhz(), mhz, "{speeds_mhz:?}");
        assert_noted(&plan, words);
    }
    assert_outcome(with(&tight, [39.0, 50.0], ""), "use a board with faster pins");
    assert_outcome(with(&tight, [39.0, 50.0], "--pixel-clock 50"), "leave out --mode");
}

#[test]
fn config_txt_follows_the_inputs_depth_and_edge() {
    let dithered = format!("{ONE_LINK}, dither = true");
    for (link, flags, wires, end) in [
        (ONE_LINK, "", [6, 6, 6], "rgb666-padhi\n"),
        (&dithered, "", [8, 8, 8], "rgb888\n"),
        (
            ONE_LINK,
            "--input-bits 16",
            [5, 6, 5],
            "padhi\n# No wire carries the lowest bit of red, blue.\n",
        ),
        (ONE_LINK, "--input-bits 15", [5, 5, 5], "of red, green, blue.\n"),
        (ONE_LINK, "--live rising", [6, 6, 6], "padhi\ndtparam=pixclk-invert\n"),
    ] {
        let live = live_of(link, SVGA, 50.0, flags);
        let config = VideoSource::of(&live, &made(link, SVGA, 50.0, "")).unwrap().config_txt();
        assert_eq!(LiveVideo::bits_by_colour(live.depth_bits), wires);
        assert!(config.ends_with(end), "{config}");
    }
}
