//! Borrowed pinouts, and corrections that touch the connector.

use paneldrive_spec::{Lane, LinkRate, Mapping, Overrides, Panel, Plan, ReadOptions};

use crate::plans::assert_outcome;
use crate::writers::*;
use crate::{FORMAT_1, edited, read, read_with};

fn with_pinout(mode: Figures, name: &str, change: fn(&mut ReadOptions)) -> Result<Panel, String> {
    let panel = read_with(modeline(mode), |options| {
        options.pinout = Some(name.to_owned());
        change(options);
    });
    panel.map_err(|error| error.to_string())
}

#[test]
fn every_correction_suits_every_built_in_panel_of_its_link() {
    type Change = fn(&mut ReadOptions);
    let for_any: [Change; 9] = [
        |options| options.mapping = Some(Mapping::Jeida18),
        |options| options.mapping = Some(Mapping::Vesa24),
        |options| options.dither = Some(true),
        |options| options.clock_tolerance_percent = Some(10.0),
        |options| options.has_led_backlight = Some(true),
        |options| options.has_led_backlight = Some(false),
        |options| options.power_like = Panel::find("b133ew01").ok(),
        |options| options.power_like = Panel::find("b133xw04").ok(),
        |options| options.power_like = Panel::find("b133han04").ok(),
    ];
    let for_lvds: [Change; 6] = [
        |options| (options.links, options.swap_links) = (Some(2), Some(true)),
        |options| options.data_mirror = Some(true),
        |options| options.inverted_pairs = Some(vec![Lane::Clock]),
        |options| options.pinout = Some("led-40".to_owned()),
        |options| {
            (options.pinout, options.has_led_backlight) = (Some("spwg-30".into()), Some(false))
        },
        |options| {
            (options.pinout, options.has_led_backlight) = (Some("b133ew01".into()), Some(false))
        },
    ];
    let for_edp: [Change; 4] = [
        |options| (options.lanes, options.link_rate) = (Some(4), Some(LinkRate::Rbr)),
        |options| options.colour_bits = Some(8),
        |options| options.pinout = Some("edp-30".to_owned()),
        |options| {
            (options.mapping, options.pinout) = (Some(Mapping::Jeida18), Some("led-40".into()))
        },
    ];
    for built_in in Panel::built_in() {
        let own = if built_in.link().edp().is_some() { &for_edp[..] } else { &for_lvds[..] };
        for (number, change) in for_any.iter().chain(own).enumerate() {
            let case = format!("{}, correction {number}", built_in.name());
            let panel =
                read_with(built_in.toml(), change).unwrap_or_else(|e| panic!("{case}: {e}"));
            assert_eq!(read(panel.toml()), panel, "{case}");
            Plan::new(&panel, None, &Overrides::default())
                .unwrap_or_else(|e| panic!("{case}: {e}"));
        }
    }
}

#[test]
fn the_common_plugs_agree_with_the_built_in_panels_datasheets() {
    for (plug, name) in [
        ("spwg-30", "b141ew04"),
        ("spwg-30", "b154ew01"),
        ("led-40", "b133xw04"),
        ("edp-30", "b133han04"),
    ] {
        let panel = Panel::find(name).unwrap();
        let borrowed =
            read_with(panel.toml(), |options| options.pinout = Some(plug.into())).unwrap();
        let [own, common] = [&panel, &borrowed]
            .map(|panel| serde_json::to_value(&panel.connector().unwrap().pins).unwrap());
        for (key, pins) in common.as_object().unwrap().iter().filter(|(_, pins)| !pins.is_null()) {
            match pins.as_array() {
                Some(list) => assert!(
                    list.iter().all(|pin| own[key].as_array().unwrap().contains(pin)),
                    "{plug} {key}"
                ),
                None => assert_eq!(pins, &own[key], "{plug} {key}"),
            }
        }
    }
}

#[test]
fn a_borrowed_pinout_is_assumed_has_its_second_link_and_comes_with_checks() {
    let panel = with_pinout(FULL_HD, "led-40", |_| {}).unwrap();
    let connector = panel.connector().unwrap();
    assert_eq!(connector.pins.pair(Lane::Link2Clock).map(|pair| (pair.n, pair.p)), Some((29, 30)));
    assert!(connector.assumed.as_ref().unwrap().raw().contains("second link is inferred"));
    let warnings = panel.pinout_warnings().join("\n");
    for words in
        ["assumed", "17-18, 8-9, 11-12, 14-15, 29-30, 20-21", "LED supply pins (38, 39, 40)"]
    {
        assert!(warnings.contains(words), "{warnings}");
    }
    let single = with_pinout(WSVGA, "led-40", |_| {}).unwrap();
    assert_eq!(single.connector().unwrap().pins.ground, [10, 13, 16]);
    assert_eq!(Panel::find("b133xw04").unwrap().pinout_warnings(), [""; 0]);
}

#[test]
fn a_plug_with_no_led_pins_makes_an_assumed_backlight_a_lamp() {
    assert!(with_pinout(WSVGA, "spwg-30", |_| {}).unwrap().backlight().led().is_none());
    let led =
        with_pinout(WSVGA, "spwg-30", |options| options.has_led_backlight = Some(true)).unwrap();
    assert!(led.backlight().led().is_some() && led.connector().unwrap().pins.vled.is_empty());
}

#[test]
fn a_pinout_is_suggested_and_never_chosen() {
    let likely = |mode, change: fn(&mut ReadOptions)| {
        let panel = read_with(modeline(mode), change).unwrap();
        assert!(panel.connector().is_none());
        panel.likely_pinout()
    };
    assert_eq!(likely(FULL_HD, |_| {}), Some("led-40"));
    assert_eq!(likely([71_000_000, 1280, 48, 32, 80, 800, 3, 6, 14], |_| {}), Some("spwg-30"));
    let sized = |width| [71_000_000, width, 48, 32, 80, 800, 3, 6, 14];
    assert_eq!(
        [1359, 1360].map(|width| likely(sized(width), |_| {})),
        ["spwg-30", "led-40"].map(Some)
    );
    assert_eq!(likely(sized(1280), |options| options.vled_volts = Some([12.0; 2])), Some("led-40"));
    assert_eq!(likely(FULL_HD, |options| options.lanes = Some(2)), Some("edp-30"));
    assert_eq!(likely(FULL_HD, |options| options.mapping = Some(Mapping::Vesa24)), None);
}

#[test]
fn a_pinout_that_cannot_be_the_panels_is_refused() {
    let cause = |mode, name, change| with_pinout(mode, name, change).unwrap_err();
    assert!(cause(WSVGA, "led-41", |_| {}).contains("spwg-30, led-40, edp-30, b133ew01"));
    assert!(cause(WSVGA, "edp-30", |_| {}).contains("is for eDP"));
    assert!(cause(WSVGA, "led-40", |options| options.lanes = Some(1)).contains("is for LVDS"));
    assert!(cause(FULL_HD, "edp-30", |options| options.lanes = Some(4)).contains("has 2 lanes"));
    assert!(cause(FULL_HD, "b133xw04", |_| {}).contains("has one link"));
    let both = edited(FORMAT_1, "maker =", "pinout = \"led-40\"\nmaker =").unwrap_err();
    assert!(both.to_string().contains("not both"));
}

#[test]
fn leds_that_are_known_of_are_never_traded_for_a_lamp() {
    let plug = |options: &mut ReadOptions| options.pinout = Some("spwg-30".into());
    let assumed = read(modeline(WSVGA)).toml().to_owned();
    let own_pins = assumed.clone() + &FORMAT_1[FORMAT_1.find("[connector]").unwrap()..];
    for text in [FORMAT_1, &own_pins] {
        assert_outcome(read_with(text, plug), "has no LED pins");
    }
    let supplied = with_pinout(WSVGA, "spwg-30", |options| options.vled_volts = Some([12.0; 2]));
    assert_outcome(supplied, "has no LED pins");
    let borrowed = with_pinout(WSVGA, "led-40", |_| {}).unwrap();
    assert!(read_with(borrowed.toml(), plug).unwrap().backlight().led().is_none());
    assert_eq!(Panel::find("b133xw04").unwrap().likely_pinout(), None);
}
