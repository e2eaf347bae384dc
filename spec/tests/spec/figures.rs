//! Exact values and exact limits, worked out apart from the code.

use paneldrive_spec::{Axis, Overrides, Panel, Plan, Row, units};

use crate::{FORMAT_1, edited};

fn parts(axis: Axis) -> [u32; 4] {
    [axis.active, axis.front_porch, axis.sync, axis.back_porch]
}

/// The example panel with only a typical value in each timing row.
fn with_timing(
    clock: &str,
    line: (u32, u32),
    frame: (u32, u32),
    edid: &str,
) -> Result<Panel, String> {
    let timing = format!(
        "[timing]\npixel_clock = {{ {clock} }}\nh_active.typ = {}\nh_period.typ = {}\nv_active.typ = {}\nv_period.typ = {}\n",
        line.0, line.1, frame.0, frame.1
    );
    let [link, old_timing, power] =
        ["[link]", "[timing]", "[power]"].map(|table| FORMAT_1.find(table).unwrap());
    let text = format!(
        "{}{edid}\n{}{timing}{}",
        &FORMAT_1[..link],
        &FORMAT_1[link..old_timing],
        &FORMAT_1[power..]
    );
    Panel::from_toml(&text, "my.toml").map_err(|error| error.to_string())
}

fn edid_key(first_timing: [u8; 18]) -> String {
    let mut bytes = vec![0, 255, 255, 255, 255, 255, 255, 0];
    bytes.resize(54, 0);
    bytes.extend(first_timing);
    bytes.resize(127, 0);
    bytes.push(bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte)));
    format!("edid = \"{}\"", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>())
}

const TYPICAL_CLOCK: &str = "typ = \"50 MHz\"";
/// 2053 + 513 + 258 + 257 clocks and 1030 + 35 + 20 + 204 lines at 154.5 MHz: every high bit field is used.
const LARGE_TIMING: [u8; 18] = [
    0x5a,
    0x3c,
    0x05,
    0x04,
    0x84,
    0x06,
    0x03,
    0x41,
    0x01,
    0x02,
    0x34,
    0b10_01_10_01,
    0,
    0,
    0,
    0,
    0,
    0x1e,
];

fn with_large_edid(change: impl FnOnce(&mut [u8; 18])) -> Result<Panel, String> {
    let mut timing = LARGE_TIMING;
    change(&mut timing);
    with_timing(TYPICAL_CLOCK, (2053, 3081), (1030, 1289), &edid_key(timing))
}

#[test]
fn every_field_of_a_detailed_timing_is_read() {
    let mode = with_large_edid(|_| {}).unwrap().mode(paneldrive_spec::ModeSource::Edid).unwrap();
    assert_eq!(
        (mode.pixel_clock_hz, parts(mode.horizontal), parts(mode.vertical)),
        (154_500_000, [2053, 513, 258, 257], [1030, 35, 20, 204])
    );
    for (flags, positive) in [
        (0x1e, [true, true]),
        (0x1a, [true, false]),
        (0x1c, [false, true]),
        (0x16, [true, false]),
        (0x06, [false, false]),
    ] {
        let mode = with_large_edid(|timing| timing[17] = flags)
            .unwrap()
            .mode(paneldrive_spec::ModeSource::Edid)
            .unwrap();
        assert_eq!(
            [mode.horizontal.sync_positive, mode.vertical.sync_positive],
            positive,
            "{flags:#x}"
        );
    }
}

#[test]
fn an_edid_timing_that_cannot_be_driven_is_refused() {
    assert!(with_large_edid(|timing| timing[17] |= 0x80).unwrap_err().contains("is interlaced"));
    assert!(
        with_large_edid(|timing| timing[..2].fill(0)).unwrap_err().contains("no detailed timing")
    );
    assert!(
        with_timing(TYPICAL_CLOCK, (8, 10), (8, 10), "edid = \"\"")
            .unwrap_err()
            .contains("0 bytes")
    );
}

#[test]
fn any_blanking_is_shared_out_with_a_sync_pulse() {
    let plain = |blanking: u32| {
        parts(
            with_timing(TYPICAL_CLOCK, (8, 8 + blanking), (8, 10), "")
                .unwrap()
                .typical_mode()
                .horizontal,
        )
    };
    assert_eq!(
        [2, 3, 8, 11, 40].map(plain),
        [[8, 1, 1, 0], [8, 1, 1, 1], [8, 2, 2, 4], [8, 2, 2, 7], [8, 10, 10, 20]]
    );
    // An EDID whose blanking is nearly all front porch, or nearly all sync, squeezed to 4 clocks.
    let squeezed = |front_porch: u8, sync: u8| {
        let timing = [1, 1, 8, 100, 0, 8, 2, 0, front_porch, sync, 0x11, 0, 0, 0, 0, 0, 0, 0x18];
        parts(
            with_timing(TYPICAL_CLOCK, (8, 12), (8, 10), &edid_key(timing))
                .unwrap()
                .typical_mode()
                .horizontal,
        )
    };
    assert_eq!(
        [squeezed(0, 100), squeezed(99, 1), squeezed(1, 1)],
        [[8, 1, 3, 0], [8, 3, 1, 0], [8, 1, 1, 2]]
    );
}

#[test]
fn sizes_and_clocks_are_accepted_right_up_to_their_limits() {
    for (clock, line, is_accepted) in [
        (TYPICAL_CLOCK, (2, 4), true),
        (TYPICAL_CLOCK, (3, 4), true),
        (TYPICAL_CLOCK, (3, 3), false),
        (TYPICAL_CLOCK, (8, 16_384), true),
        (TYPICAL_CLOCK, (8, 16_385), false),
        ("typ = \"1 MHz\", max = \"8000 MHz\"", (8, 10), true),
        ("typ = \"1 MHz\", max = \"8001 MHz\"", (8, 10), false),
        ("typ = \"4001 MHz\"", (8, 10), false),
    ] {
        assert_eq!(with_timing(clock, line, (8, 10), "").is_ok(), is_accepted, "{clock} {line:?}");
    }
    let half_given =
        with_timing("min = \"40 MHz\", typ = \"50 MHz\"", (8, 10), (8, 10), "").unwrap();
    assert_eq!(half_given.timing().pixel_clock.row("").range(), "40 to 50.5 MHz");
    for (from, to, is_accepted) in [
        ("pin_count = 30", "pin_count = 200", true),
        ("\"70 %\"", "\"100 %\"", true),
        ("h_active = { typ", "h_active = { min = 1000, typ", false),
        ("{ min = 90, max = 376 }", "{ min = 90, max = 318 }", false),
        ("{ min = 20000,", "{ min = 20000, max = 30000,", false),
        ("format = 1\n", "format = 0\n", false),
    ] {
        let result = edited(FORMAT_1, from, to);
        assert_eq!(result.is_ok(), is_accepted, "{to}");
        assert!(result.err().is_none_or(|error| !error.to_string().contains("update")));
    }
}

#[test]
fn the_designs_own_limits_bound_the_blanking() {
    let panel = with_timing(TYPICAL_CLOCK, (96, 100), (8, 10), "").unwrap();
    let plan = |clocks| {
        let mut overrides = Overrides::default();
        overrides.h_blanking_clocks = Some(clocks);
        Plan::new(&panel, None, &overrides).map_err(|error| error.to_string())
    };
    assert!(plan(2).is_ok() && plan(4000).is_ok());
    assert!(
        plan(1)
            .unwrap_err()
            .ends_with("the design can make 2 to 4000\n  nearest that works: --h-blanking 2")
    );
    assert!(plan(4001).unwrap_err().ends_with("--h-blanking 4000"));
}

#[test]
fn a_plans_margins_allow_for_ramps_blanking_and_pulses() {
    // At 50 MHz a line of 1000 clocks is 20 us: 49 blank lines and one more make 1 ms, and a frame 10.
    let panel = with_timing(TYPICAL_CLOCK, (900, 1000), (451, 500), "").unwrap();
    let text = panel
        .toml()
        .replace("[power]", "frame_end.min = 2\nvideo_before_backlight.min = 100\n[power]");
    let plan =
        Plan::new(&Panel::from_toml(&text, "").unwrap(), None, &Overrides::default()).unwrap();
    let margins: Vec<String> = plan
        .margins()
        .iter()
        .map(|row| {
            format!(
                "{} {} {:?}",
                row.row.name,
                units::span_text(row.lowest, row.highest),
                row.margin
            )
        })
        .collect();
    let expected = [
        "pixel_clock 50 Some(0.5)",
        "h_active 900 Some(0.0)",
        "h_blanking 100 None",
        "h_period 1000 None",
        "v_active 451 Some(0.0)",
        "v_blanking 49 None",
        "v_period 500 None",
        "frame_end 49.1 Some(47.1)",
        "frame_rate 100 None",
        "vdd_to_video 33.211 to 35.711 Some(3.211)",
        "video_to_backlight 319 to 320 Some(119.0)",
        "backlight_to_video_end 500.111 to 511.111 Some(100.111)",
        "video_end_to_vdd 8.989 to 9.989 Some(0.011)",
        "off_time 1990 to 2010 Some(990.0)",
        "video_before_backlight 15950 to 16000 Some(15850.0)",
        "vled_to_pwm 30 to 40 Some(20.0)",
        "pwm_to_enable 30 Some(20.0)",
        "enable_to_pwm_stop 29.8 to 30.2 Some(19.8)",
        "pwm_stop_to_vled 29.8 to 30.2 Some(19.8)",
        "pwm_frequency 5000 Some(0.0)",
        "pwm_duty 70 Some(0.0)",
    ];
    assert_eq!(margins, expected);
}

#[test]
fn a_wait_keeps_clear_of_a_near_limit_or_takes_the_middle_of_a_narrow_one() {
    let off_us = |limits: &str| {
        let panel = edited(FORMAT_1, "min = \"1 s\", typ = \"2 s\"", limits).unwrap();
        Plan::new(&panel, None, &Overrides::default())
            .map(|plan| plan.delays().off_us)
            .map_err(|error| error.to_string())
    };
    // VDD takes up to 20 ms to fall.
    assert_eq!(off_us("min = \"80 ms\", max = \"200 ms\""), Ok(189_989));
    assert_eq!(off_us("min = \"80 ms\", max = \"104 ms\""), Ok(102_000));
    assert_eq!(off_us("min = \"1 s\", typ = \"8 s\""), Ok(7_897_999));
    assert!(
        off_us("min = \"80.975 ms\", max = \"100 ms\"").unwrap_err().contains("a max of 102 ms")
    );
}

#[test]
fn rows_are_put_into_words() {
    let range = |min, max| Row::new("row", "ms", min, max).range();
    assert_eq!(
        [range(Some(2.0), Some(2.0)), range(None, Some(2.0)), range(None, None)],
        ["only 2 ms", "at most 2 ms", "any value"]
    );
    let panel = Panel::find("b133xw04").unwrap();
    let (power, led) = (panel.power(), panel.backlight().led().unwrap());
    let rows = [
        power.vdd_rise.row("a"),
        led.pwm_frequency.row("b"),
        led.pwm_duty.row("c"),
        power.off_time.row("d"),
    ];
    let notes = Row::basis_notes(&rows);
    assert!(
        notes.len() == 2
            && notes[0].starts_with("a, d (inferred): meaning")
            && notes[1].starts_with("b (assumed): the"),
        "{notes:?}"
    );
    assert!(
        edited(FORMAT_1, "\"40 MHz\"", "true")
            .unwrap_err()
            .to_string()
            .contains("a figure like \"68.9 MHz\"")
    );
    assert_eq!(
        (units::round(1.234_564_9), units::parse::<units::Milliseconds>("0 s")),
        (1.23456, Ok(0.0))
    );
}

#[test]
fn a_panel_gives_back_what_its_file_says() {
    let panel = Panel::from_toml(FORMAT_1, "").unwrap();
    assert_eq!(
        (panel.maker().unwrap().raw(), panel.notes()[0].raw(), panel.toml()),
        ("Nobody", "Not a real panel.", FORMAT_1)
    );
    assert_eq!(
        panel.link().lvds().map(|lvds| lvds.mapping),
        Some(paneldrive_spec::Mapping::Jeida18)
    );
    let json = serde_json::to_value(Panel::find("b154ew01").unwrap()).unwrap();
    assert!(json["edid"].as_str().unwrap().starts_with("00ffffffffffff0006af"));
    assert_eq!(json["power"]["off_time"]["min"], 400.0);
    assert_eq!(serde_json::to_value(panel.typical_mode()).unwrap()["v_back_porch"], 19);
}

#[test]
fn an_error_underlines_the_very_place() {
    let error = edited(FORMAT_1, "typ = 1343", "typ = true").unwrap_err().to_string();
    let expected = "  --> my.toml:16:32\n   16 | h_period = { min = 1114, typ = true, max = \"1400 clocks\" }\n      |                                ^^^^";
    assert!(error.ends_with(expected), "{error}");
}
