//! The built-in files against figures typed in from the datasheets. The timing and power limits
//! are held to theirs by the simulator's tests, along with the measurements.

use paneldrive_spec::{Axis, Basis, Lane, Panel};

fn parts(axis: Axis) -> [u32; 4] {
    [axis.active, axis.front_porch, axis.sync, axis.back_porch]
}

#[test]
fn each_edid_gives_the_mode_in_its_datasheets_appendix() {
    for (name, clock_hz, line, frame) in [
        ("b133ew01", 71_000_000, [1280, 48, 32, 80], [800, 3, 6, 14]),
        ("b141ew04", 68_940_000, [1280, 21, 32, 75], [800, 3, 5, 8]),
        ("b154ew01", 68_900_000, [1280, 21, 32, 75], [800, 4, 4, 8]),
        ("b133xw04", 69_300_000, [1366, 48, 32, 10], [768, 3, 6, 16]),
    ] {
        let panel = Panel::find(name).unwrap();
        let mode = panel.mode(paneldrive_spec::ModeSource::Edid).unwrap();
        assert_eq!(
            (mode.pixel_clock_hz, parts(mode.horizontal), parts(mode.vertical)),
            (clock_hz, line, frame)
        );
        assert!(!mode.horizontal.sync_positive && !mode.vertical.sync_positive);
        assert_eq!(&panel.edid().unwrap()[113..124], panel.name().raw().as_bytes());
    }
}

#[test]
fn the_edp_panels_mode_and_pins_are_the_datasheets() {
    let panel = Panel::find("B133HAN04.0").unwrap();
    let mode = panel.own_mode();
    assert_eq!(
        (mode.pixel_clock_hz, parts(mode.horizontal), parts(mode.vertical)),
        (141_000_000, [1920, 16, 16, 152], [1080, 3, 14, 19])
    );
    let pins = &panel.connector().unwrap().pins;
    assert_eq!((&pins.vdd, &pins.vled, pins.hpd), (&vec![12, 13], &vec![26, 27, 28, 29], Some(17)));
    assert_eq!(
        [pins.lanes()[0], pins.lanes()[1], pins.aux].map(|pair| pair.map(|pair| (pair.p, pair.n))),
        [(7, 6), (4, 3), (9, 10)].map(Some)
    );
}

#[test]
fn each_pinout_is_the_datasheets() {
    for (name, pin_count, ground) in [
        ("b133ew01", 20, vec![1, 10, 13, 16, 19, 20]),
        ("b141ew04", 30, vec![1, 10, 13, 16, 19, 22, 25, 28]),
        ("b154ew01", 30, vec![1, 10, 13, 16, 19, 20]),
        ("b133xw04", 40, vec![10, 13, 16]),
    ] {
        let panel = Panel::find(name).unwrap();
        let connector = panel.connector().unwrap();
        let pins = &connector.pins;
        assert_eq!(
            (connector.pin_count, &pins.ground, &pins.vdd),
            (pin_count, &ground, &vec![2, 3])
        );
        let pairs = Vec::from_iter(
            [Lane::Clock, Lane::D0, Lane::D1, Lane::D2]
                .map(|lane| pins.pair(lane).unwrap())
                .iter()
                .map(|pair| (pair.n, pair.p)),
        );
        assert_eq!(pairs, [(17, 18), (8, 9), (11, 12), (14, 15)]);
    }
    let pins = Panel::find("b133xw04").unwrap().connector().unwrap().pins.clone();
    assert_eq!((pins.vled_ground, pins.vled), (vec![31, 32, 33], vec![38, 39, 40]));
    assert_eq!((pins.backlight_pwm, pins.backlight_enable), (Some(35), Some(36)));
}

#[test]
fn a_clock_with_no_limits_gets_one_percent_and_says_so() {
    let clock = Panel::find("b141ew04").unwrap().timing().pixel_clock.clone();
    assert_eq!((clock.min, clock.max), (Some(68.2506), Some(69.6294)));
    assert!(matches!(clock.basis, Basis::Assumed(_)));
    assert_eq!(Panel::find("b133ew01").unwrap().timing().pixel_clock.basis, Basis::Datasheet);
}

#[test]
fn names_match_in_any_case_and_with_or_without_the_version() {
    for name in ["b154ew01", "B154EW01", "B154EW01 V9", "b154ew01-v9", "b154ew01_v9", "B154EW01V9"]
    {
        assert_eq!(Panel::find(name).unwrap().name().raw(), "B154EW01 V9");
    }
    for name in ["b154ew01-v1", "b154", ""] {
        let error = Panel::find(name).unwrap_err().to_string();
        assert!(error.contains("b133ew01, b141ew04, b154ew01, b133xw04"), "{error}");
    }
}
