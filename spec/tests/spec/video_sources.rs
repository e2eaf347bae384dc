//! The files that tell a video source what to send.

use std::fs;
use std::process::Command;

use paneldrive_spec::video_source::{PI_GROUND_PINS, VideoSource, pi_pins};
use paneldrive_spec::{Mode, Panel};

use crate::read;
use crate::writers::{Figures, WSVGA, edid, modeline, patched};

fn mode_of(figures: Figures) -> Mode {
    read(format!("Modeline \"m\" {}", modeline(figures))).own_mode()
}

/// The nearest mode that a source can be asked for.
fn sendable(mut mode: Mode) -> Mode {
    mode.pixel_clock_hz = mode.pixel_clock_hz / 10_000 * 10_000;
    let line = &mut mode.horizontal;
    for part in [&mut line.front_porch, &mut line.sync, &mut line.back_porch] {
        *part = (*part).max(1).next_multiple_of(2);
    }
    mode.vertical.back_porch = mode.vertical.back_porch.max(1);
    mode
}

/// Each mode of the four LVDS panels; then, with no EDID to give a size, each field's limits and a seeded spread.
fn cases() -> Vec<(Mode, Panel)> {
    let mut cases = Vec::new();
    for name in ["b133ew01", "b141ew04", "b154ew01", "b133xw04"] {
        let panel = Panel::find(name).unwrap();
        cases.extend(panel.modes().into_iter().map(|(_, mode)| (sendable(mode), panel.clone())));
    }
    let mut random = fastrand::Rng::with_seed(16);
    let spread = (0..12).map(|_| {
        let mut figures =
            [5000..20_000, 320..1000, 1..200, 1..150, 1..200, 400..1300, 1..64, 1..64, 1..300]
                .map(|range| random.u64(range));
        figures[0] *= 10_000;
        figures[1..5].iter_mut().for_each(|figure| *figure *= 2);
        figures
    });
    let limits = [
        [10_000_000, 64, 2, 2, 2, 48, 1, 1, 1],
        [65_000_000, 64, 4, 4, 10, 48, 1, 1, 2],
        [655_350_000, 4094, 1022, 1022, 2050, 4095, 63, 63, 3969],
    ];
    let nameless = read(format!("Modeline \"m\" {}", modeline(WSVGA)));
    for (index, figures) in limits.into_iter().chain(spread).enumerate() {
        let mut mode = mode_of(figures);
        (mode.horizontal.sync_positive, mode.vertical.sync_positive) =
            (index & 1 != 0, index & 2 != 0);
        cases.push((mode, nameless.clone()));
    }
    cases
}

#[test]
fn each_file_reads_back_as_the_mode_asked_for() {
    for ((mode, panel), bits) in cases().into_iter().zip([6, 8, 8].into_iter().cycle()) {
        let source = VideoSource::new(&mode, bits, &panel).unwrap();
        let config = source.config_txt();
        for bytes in [&source.edid()[..], config.as_bytes(), source.modeline().as_bytes()] {
            assert_eq!(read(bytes).own_mode(), mode, "{}", String::from_utf8_lossy(bytes));
        }
        assert_eq!(read(&config).link().colour_bits(), bits);
        assert_eq!(config.contains(",rgb666-padhi\n"), bits == 6);
        assert!(config.lines().all(|line| line.len() < 80), "{config}");
    }
}

fn named(name: &str) -> Panel {
    crate::edited(Panel::find("b133ew01").unwrap().toml(), "\"B133EW01 V2\"", name).unwrap()
}

#[test]
#[ignore = "needs edid-decode"]
fn every_edid_passes_edid_decodes_check() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edid.bin");
    let odd_names = ["' a very long  name'", "\"\\u00e9\\n\"", "'thirteen char'"];
    let odd_names = odd_names.map(|name| (mode_of(WSVGA), named(name)));
    for (mode, panel) in cases().into_iter().chain(odd_names) {
        fs::write(&path, VideoSource::new(&mode, 6, &panel).unwrap().edid()).unwrap();
        let run = Command::new("edid-decode").arg("--check").arg(&path).output().unwrap();
        let text = String::from_utf8_lossy(&run.stdout);
        assert!(run.status.success() && text.contains("EDID conformity: PASS"), "{text}");
        assert!(text.contains(&format!("{}x{} ", mode.horizontal.active, mode.vertical.active)));
    }
}

#[test]
fn the_panels_name_and_size_are_passed_on() {
    let panel = Panel::find("b133xw04").unwrap();
    let source = VideoSource::new(&sendable(panel.own_mode()), 6, &panel).unwrap();
    // The datasheet's active area is 293.4 by 165.0 mm, and its EDID says 293 by 164.
    assert!(source.config_txt().contains("width-mm=293,height-mm=164"));
    assert_eq!(source.edid()[21..23], [29, 16]);
    assert_eq!(&source.edid()[77..90], b"B133XW04 V2\n ");
    let square = mode_of([51_200_000, 600, 160, 20, 140, 600, 12, 3, 20]);
    assert!(!VideoSource::new(&square, 6, &panel).unwrap().config_txt().contains("-mm"));
}

#[test]
fn what_the_files_cannot_hold_is_refused() {
    let panel = Panel::find("b133ew01").unwrap();
    for (index, value, words) in [
        (0, 51_205_000, "steps of 10 kHz"),
        (0, 9_990_000, "9990000 Hz"),
        (0, 655_360_000, "655.35 MHz"),
        (1, 1023, "horizontal active part is 1023; give an even number"),
        (1, 4096, "2 to 4094"),
        (2, 1024, "horizontal front porch is 1024"),
        (3, 21, "horizontal sync pulse is 21"),
        (4, 0, "horizontal back porch is 0"),
        (4, 3916, "2 to 3914"),
        (6, 64, "vertical front porch is 64; give 1 to 63"),
        (6, 0, "vertical front porch is 0"),
        (7, 64, "vertical sync pulse"),
    ] {
        let mut figures = WSVGA;
        figures[index] = value;
        let error = VideoSource::new(&mode_of(figures), 6, &panel).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(
        VideoSource::new(&mode_of(WSVGA), 7, &panel).unwrap_err().to_string().contains("6 or 8")
    );
}

#[test]
fn the_pis_pins_are_those_of_its_header() {
    let listed = |bits| {
        let pins = pi_pins(bits).into_iter().map(|pin| format!("{}:{}", pin.gpio, pin.header_pin));
        Vec::from_iter(pins).join(" ")
    };
    // GPIO and header pin of the clock, DE, HS and VS, then of red, green and blue from the lowest bit.
    assert_eq!(
        listed(6),
        "0:27 1:28 3:5 2:3 20:38 21:40 22:15 23:16 24:18 25:22 12:32 13:33 14:8 15:10 16:36 17:11 \
         4:7 5:29 6:31 7:26 8:24 9:21"
    );
    assert!(
        ["26:37 27:13 12:", "18:12 19:35 4:", "9:21 10:19 11:23"]
            .iter()
            .all(|pins| listed(8).contains(pins))
    );
    let supplies = [1, 2, 4, 17];
    let signals = pi_pins(8).into_iter().map(|pin| pin.header_pin);
    let mut all = Vec::from_iter(signals.chain(PI_GROUND_PINS).chain(supplies));
    all.sort_unstable();
    assert_eq!(all, Vec::from_iter(1..=40));
}

#[test]
fn a_size_is_passed_on_if_it_is_5_to_255_cm_and_its_pixels_are_within_a_tenth_of_square() {
    let square = mode_of([51_200_000, 600, 160, 20, 140, 600, 12, 3, 20]);
    for (width_mm, height_mm, size_cm) in [
        (50u16, 50u16, [5, 5]),
        (49, 50, [0, 0]),
        (2550, 2550, [255, 255]),
        (2550, 2551, [0, 0]),
        (270, 300, [27, 30]),
        (269, 300, [0, 0]),
        (330, 300, [33, 30]),
        (331, 300, [0, 0]),
        (515, 504, [52, 50]),
    ] {
        let size =
            [width_mm, height_mm, (width_mm >> 8) * 16 + (height_mm >> 8)].map(|part| part as u8);
        let panel = read(patched(edid(WSVGA), 66, &size));
        let written = VideoSource::new(&square, 6, &panel).unwrap().edid();
        assert_eq!(written[21..23], size_cm, "{width_mm} x {height_mm}");
        assert_eq!(written[66..69], if size_cm == [0, 0] { [0; 3] } else { size });
    }
}

#[test]
fn an_edid_is_revision_3_with_tight_range_limits_unless_a_rate_overflows_them() {
    let written =
        |figures, name| VideoSource::new(&mode_of(figures), 6, &named(name)).unwrap().edid();
    // 59.99 Hz, 38.1 kHz and 51.2 MHz.
    let usual = written(WSVGA, "' a v\u{e9}ry long  name'");
    assert_eq!((usual[19], usual[24], usual[71]), (3, 0b1110, 0x18));
    assert_eq!(&usual[77..108], b"a vry long  n\0\0\0\xfd\0\x3b\x3c\x26\x27\x06\0\n      ");
    let fast = written([65_000_000, 64, 4, 4, 10, 48, 1, 1, 2], "'\u{e9}'");
    assert_eq!((fast[19], fast[24], fast[93]), (4, 0b0110, 0x10));
    assert_eq!(&fast[77..90], b"paneldrive\n  ");
}
