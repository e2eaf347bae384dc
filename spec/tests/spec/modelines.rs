//! Modelines, wherever they stand.

use crate::writers::*;
use crate::{assert_refused, read};

#[test]
fn a_modeline_is_found_alone_in_a_file_or_in_a_command() {
    let figures_text = modeline(WSVGA);
    for text in [
        "@",
        "\"1024x600_60.00\"   @ -hsync +vsync",
        "# 1024x600 59.85 Hz (CVT) hsync: 37.35 kHz; pclk: 49.00 MHz\nModeline \"1024x600_60.00\" @ -HSync +VSync\n",
        "Section \"Monitor\"\r\n\tIdentifier \"LVDS 1\"\r\n#\tModeLine \"old\" 40 800 840 968 1056 600 601 605 628\r\n\tMODELINE \"a 1\"\t@ # 60 Hz\r\nEndSection",
        "$ xrandr --newmode 1024x600 @ && xrandr --addmode LVDS-1 1024x600",
        "xrandr --newmode 'mine' \\\n   @; xrandr --output LVDS-1 --mode mine",
        "[    21.093] (II) intel(0): Modeline \"1024x600\"x60.0   @ -hsync -vsync (38.1 kHz eP)",
        "output LVDS-1 modeline @ +hsync -vsync",
        "monitor = LVDS-1, modeline @ +hsync -vsync, 0x0, 1",
        "mode=@ -hsync +vsync",
        "Modeline \"x\" 51,2 1024 1184 1204 1344 600 612 615 635",
        "[drm] Modeline \"1024x600\": 60 51200 1024 1184 1204 1344 600 612 615 635 0x48 0xa",
        "  #0 1024x600 59.99 1024 1184 1204 1344 600 612 615 635 51200 flags: nhsync, nvsync; type: preferred",
        "Mode \"m\"\n DotClock 51.2\n HTimings 1024 1184 1204 1344\n VTimings 600 612 615 635\nEndMode",
    ] {
        assert_eq!(figures(&read(text.replace('@', &figures_text))), WSVGA, "{text}");
    }
    let mode = read(format!("{figures_text} +HSync -VSync")).own_mode();
    assert!(mode.horizontal.sync_positive && !mode.vertical.sync_positive);
}

#[test]
fn an_impossible_modeline_gets_its_cause() {
    for (rest, words) in [
        ("74.25 1920 2008 2052 2200 1080 1084 1094 1125 Interlace", "interlaced"),
        ("25 320 336 384 400 240 245 246 262 DoubleScan", "double-scanned"),
        ("51.2 1024 1184 1204 1344 600 612 615", "8 figures"),
        ("51.2 1024 1000 1204 1344 600 612 615 635", "rising order"),
        ("51.2 1024 1184 1204 1344 -600 612 615 635", "rising order"),
        ("0 1024 1184 1204 1344 600 612 615 635", "0 MHz"),
        ("51200000 1024 1184 1204 1344 600 612 615 635", "51200000 MHz"),
        ("51.2 1024 1184 1204 99999999999 600 612 615 635", "at most 16384"),
        ("51.2 1024 1024 1024 1024 600 612 615 635", "0 blank"),
    ] {
        assert_refused(format!("Modeline \"m\" {rest}"), words);
    }
    assert_refused("9 8 7 6 5 4 3 2 1", "no timing was found");
    assert_refused(
        format!("Modeline \"a\" {}\nModeline \"b\" {}", modeline(WSVGA), modeline(FULL_HD)),
        "2: b, 1920x1080",
    );
}
