//! Correcting a description.

use paneldrive_spec::{Basis, Lane, Mapping, Panel, PdfReader, ReadOptions};

use crate::plans::assert_outcome;
use crate::writers::*;
use crate::{FORMAT_1, read, read_with};

/// The corrected panel. Its TOML must give the same panel again, as a build folder needs.
fn corrected(bytes: impl AsRef<[u8]>, change: impl FnOnce(&mut ReadOptions)) -> Panel {
    let panel = read_with(bytes, change).unwrap();
    assert_eq!(panel, read(panel.toml()));
    panel
}

#[test]
fn a_correction_of_the_link_is_no_longer_assumed() {
    let panel = corrected(edid(WSVGA), |options| {
        (options.mapping, options.links, options.swap_links) =
            (Some(Mapping::Jeida24), Some(2), Some(true));
        (options.data_mirror, options.inverted_pairs) = (Some(true), Some(vec![Lane::Link2D3]));
    });
    assert_eq!(
        panel.link().to_string(),
        "LVDS, jeida-24, two links, mirrored, swapped, link2_d3 inverted"
    );
    assert_eq!(panel.link().basis(), Basis::Datasheet);
    let displayport = patched(edid(FULL_HD), 19, &[4, 0x95]);
    let as_lvds = corrected(displayport, |options| options.mapping = Some(Mapping::Jeida18));
    assert_eq!(as_lvds.link().to_string(), "LVDS, jeida-18, two links (assumed)");
}

#[test]
fn the_tolerance_the_backlight_and_the_power_table_can_be_changed() {
    let clock = corrected(edid(WSVGA), |options| options.clock_tolerance_percent = Some(25.0))
        .timing()
        .pixel_clock
        .clone();
    assert_eq!((clock.min, clock.typ, clock.max), (Some(38.4), Some(51.2), Some(64.0)));
    let lamp = corrected(edid(WSVGA), |options| {
        (options.has_led_backlight, options.power_like) =
            (Some(false), Panel::find("b133ew01").ok());
    });
    assert!(lamp.backlight().led().is_none() && lamp.power().off_time.min == Some(400.0));
    assert!(
        matches!(&lamp.power().off_time.basis, Basis::Assumed(reason) if reason.raw().contains("B133EW01"))
    );
    assert!(
        corrected(lamp.toml(), |options| options.has_led_backlight = Some(true))
            .power()
            .led
            .is_some()
    );
}

#[test]
fn a_correction_that_does_not_suit_the_panel_is_refused() {
    let cause =
        |change: fn(&mut ReadOptions)| read_with(edid(WSVGA), change).unwrap_err().to_string();
    assert!(cause(|options| options.swap_links = Some(true)).contains("this panel has one"));
    assert!(
        cause(|options| options.inverted_pairs = Some(vec![Lane::D3]))
            .contains("no pair d3; it has clock, d0, d1, d2")
    );
    assert!(
        cause(|options| (options.dither, options.mapping) = (Some(true), Some(Mapping::Vesa24)))
            .contains("6-bit")
    );
    assert!(cause(|options| options.links = Some(3)).contains("1 or 2"));
    assert!(cause(|options| options.clock_tolerance_percent = Some(91.0)).contains("0 to 90"));
}

#[test]
fn a_supply_is_above_zero_at_most_60_volts_and_inside_the_description() {
    let bare = modeline(WSVGA);
    for (text, volts, row) in [
        (bare.as_str(), [0.1, 60.0], Ok([Some(0.1), None, Some(60.0)])),
        (&bare, [0.0, 3.3], Err("takes volts")),
        (&bare, [3.3, 60.1], Err("takes volts")),
        (&bare, [3.4, 3.3], Err("takes volts")),
        (FORMAT_1, [3.2, 3.2], Ok([Some(3.0), Some(3.2), Some(3.6)])),
        (FORMAT_1, [3.0, 3.6], Ok([Some(3.0), None, Some(3.6)])),
        (FORMAT_1, [2.9, 3.3], Err("allows 3 to 3.6 V")),
        (FORMAT_1, [3.3, 3.7], Err("allows 3 to 3.6 V")),
    ] {
        let panel = read_with(text, |options| options.vdd_volts = Some(volts));
        let found = panel.map(|panel| panel.supply().voltage.clone().unwrap());
        assert_eq!(found.as_ref().ok().map(|row| [row.min, row.typ, row.max]), row.ok());
        assert_outcome(found, row.err().unwrap_or(""));
    }
    let lamp = Panel::find("b133ew01").unwrap();
    assert_outcome(
        read_with(lamp.toml(), |options| options.vled_volts = Some([12.0; 2])),
        "has a CCFL",
    );
}

#[test]
fn a_borrowed_power_table_brings_its_wait_for_video_only_from_the_same_kind_of_link() {
    for (name, most_wait_ms, least_rise_ms) in
        [("b133han04", 90.0, Some(0.2)), ("b133ew01", 50.0, None)]
    {
        let panel = corrected(FORMAT_1, |options| options.power_like = Panel::find(name).ok());
        let power = panel.power();
        assert_eq!(
            (power.vdd_to_video.max, power.led.as_ref().unwrap().vled_rise.min),
            (Some(most_wait_ms), least_rise_ms)
        );
    }
}

#[test]
fn only_going_back_to_one_link_undoes_a_swap() {
    let swapped = corrected(edid(FULL_HD), |options| options.swap_links = Some(true));
    let is_swapped = |links| {
        let panel = corrected(swapped.toml(), |options| options.links = Some(links));
        panel.link().lvds().unwrap().are_links_swapped
    };
    assert_eq!([1, 2].map(is_swapped), [false, true]);
}

#[test]
fn dropping_the_corrections_keeps_the_way_to_the_description() {
    let mut kept = ReadOptions::default();
    (kept.pick, kept.pick_name) = (2.try_into().ok(), Some("a".into()));
    (kept.lookup_folder, kept.ignore_checksum) = (Some("b".into()), true);
    (kept.pdf_reader, kept.is_edp) = (Some(PdfReader(|_| Ok(Vec::new()))), true);
    let mut given = kept.clone();
    (given.is_edp, given.link_rate, given.dither) = (false, "rbr".parse().ok(), Some(true));
    assert_eq!(given.without_corrections(), kept);
}

#[test]
fn two_links_are_assumed_above_1_200_000_pixels_or_112_mhz() {
    let is_dual = |(hz, width)| {
        read(modeline([hz, width, 48, 32, 80, 800, 3, 6, 14])).link().lvds().unwrap().is_dual
    };
    assert_eq!(
        [(112_000_000, 1500), (112_010_000, 1500), (112_000_000, 1502)].map(is_dual),
        [false, true, true]
    );
}
