//! Each format at the edges of what it accepts. The texts describe one mode of round figures, at 48 kHz and 60 Hz.

use base64::Engine;

use crate::datasheets::{SHEET, span};
use crate::formats::warnings;
use crate::writers::*;
use crate::{assert_refused, read, read_with};

const MODE: Figures = [60_000_000, 1000, 50, 20, 180, 700, 10, 5, 85];
const TOTALS: &str =
    "Pixel clock 60 MHz\nH active 1000\nH total 1250\nV active 700\nV total 800\n$";

/// The error, or all that is read: the mode, the link, the limits, the warnings and the TOML.
fn outcome(bytes: impl AsRef<[u8]>) -> String {
    let panel = match read_with(bytes, |_| {}) {
        Ok(panel) => panel,
        Err(error) => return format!("refused: {error}"),
    };
    let json = serde_json::to_value(&panel).unwrap();
    let mut rows = String::new();
    for table in ["timing", "power"] {
        for (key, row) in json[table].as_object().unwrap() {
            rows += &format!("{key} {};\n", span(row));
        }
    }
    let (mode, warnings) = (panel.own_mode(), warnings(&panel));
    let [h, v] =
        [mode.horizontal, mode.vertical].map(|axis| if axis.sync_positive { '+' } else { '-' });
    let quiet = if warnings.is_empty() { "no warning" } else { "" };
    let (figures, link) = (figures(&panel), panel.link());
    let same = if figures == MODE { "same mode" } else { "" };
    format!("{figures:?} {same} {h}h{v}v {link};\n{rows}{quiet}{warnings}{}", panel.toml())
}

/// Checks a table whose lines are `input => phrase & phrase`. The outcome must hold each phrase, or lack it after a `!`.
#[track_caller]
fn assert_outcomes<T: AsRef<[u8]>>(text: impl Fn(&str) -> T, table: &str) {
    let wrong = table.lines().filter_map(|case| {
        let (input, phrases) = case.trim_start().rsplit_once(" => ").unwrap();
        let found = outcome(text(&input.replace('¶', "\n")));
        let holds = |phrase: &str| match phrase.strip_prefix('!') {
            Some(phrase) => !found.contains(phrase) && !found.starts_with("refused"),
            None => found.contains(phrase),
        };
        let summary = found.split("# A panel").next().unwrap().replace('\n', " ");
        (!phrases.split(" & ").all(holds)).then(|| format!("{case}\n    {summary}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}

/// Makes texts from `base` by edits `from -> to`, parted by ` && `. An edit with no arrow goes in place of `$`.
fn edits(base: &str) -> impl Fn(&str) -> String {
    move |edits| {
        let edit = |text: String, edit: &str| {
            let (from, to) = edit.split_once(" -> ").unwrap_or(("$", edit));
            assert!(text.contains(from), "the text has no {from:?}");
            text.replacen(from, to, 1)
        };
        edits.split(" && ").fold(base.to_owned(), edit).replace('$', "")
    }
}

#[test]
fn a_stated_rate_may_be_a_little_off_and_a_real_one_must_suit_a_panel() {
    assert_outcomes(
        edits("hdmi_timings=1000 0 50 20 180 700 0 10 5 85 0 0 0 60 0 60000000 3"),
        "60000000 -> 61490000 => no warning
        60000000 -> 61510000 => The Raspberry Pi setting states 60.00
        60000000 -> 58490000 => The Raspberry Pi setting states 60.00
        60000000 -> 65990000 => Those are used
        60000000 -> 66010000 => refused & give 66.01
        60 0 60000000 -> 20 0 20900000 => no warning
        60 0 60000000 -> 0 0 8000000 => no warning
        60 0 60000000 -> 0 0 7900000 => only 7.9 frames
        60 0 60000000 -> 0 0 1000000000 => no warning
        60 0 60000000 -> 0 0 1001000000 => gives 1001 frames
        0 60 0 -> 1 60 0 => same mode
        0 60 0 -> 2 60 0 => repeats pixels
        0 0 0 60 -> 0 60 => 15 fields, where 17",
    );
    assert_outcomes(
        edits("x:1000,y:700,pclk_khz:60000,le:180,ri:50,up:85,lo:10,hs:20,vs:5,$"),
        "pclk:16800 => same mode
        pclk:16850 => given as 60000 kHz
        sync:1 => +h-v
        vmode:1 => interlaced",
    );
    assert_outcomes(
        edits(
            "DTD 1: 1000x700 60 Hz 10:7 48 kHz 60 MHz\nHfront 50 Hsync 20 Hback 180$\nVfront 10 Vsync 5 Vback 85",
        ),
        "48 kHz -> 48.4 kHz => no warning
        48 kHz -> 48.5 kHz => refused & 48500.00 lines
        50 Hsync 20 Hback 180 -> 42 Hsync 20 Hback 172 Hpol P Hborder 8 => same mode & +h-v",
    );
}

#[test]
fn a_modeline_is_accepted_up_to_its_limits_and_gets_assumed_ones() {
    assert_outcomes(
        edits("Modeline \"m\" 60 1000 1050 1070 1250 700 710 715 800 $"),
        "-hsync => pixel_clock 51..60..61.2; & frame_rate 54..60..61.2; & h_blanking 125....375;
        -hsync => 15 % less to 2 % more & 10 % less to 2 % more & 50 % less to 50 % more
        710 715 800 -> 701 702 702 => v_blanking 1....4;
        710 715 800 -> 701 702 705 => v_blanking 3....7;
        1000 1050 -> 16 1050 => [60000000, 16,
        1000 1050 -> 15 1050 => gives 15x700
        1000 1050 1070 1250 700 710 715 800 -> 128 130 140 150 129 130 131 140 => [60000000, 128,
        1000 1050 1070 1250 700 710 715 800 -> 129 130 140 150 128 130 131 140 => [60000000, 129,
        1000 1050 1070 1250 700 710 715 800 -> 129 130 140 150 129 130 131 140 => wrong unit
        \"m\" -> mine => name = \"mine\"
        \"m\" -> my own => name = \"1000x700\"
        Modeline \"m\" -> mine => name = \"1000x700\"
        Modeline \"m\" 60 1000 -> 60 501 => [60000000, 501,
        Modeline \"m\" 60 1000 -> 60 500 => no timing was found
        Modeline \"m\" 60 1000 -> 60 500 && -hsync => [60000000, 500,
        Modeline \"m\" -> $ && 800 -> 800 interlace => interlaced
        Modeline -> # Modeline => same mode
        60 1000 -> 60 60000 1000 && 0x48 0x9 => same mode & +h-v
        60 1000 -> 60 60000 1000 && 0x48 0x6 => -h+v
        60 1000 -> 60 60000 1000 && 0x48 0x10 => interlaced",
    );
}

#[test]
fn cvt_blanking_is_made_and_recognized_by_the_standards_rules() {
    // The first three are VESA's. The others are worked out by hand, and reach the least back porch and blanking.
    assert_outcomes(
        str::to_owned,
        "1280x768 => [68250000, 1280, 48, 32, 80, 768, 3, 7, 12] & +h-v
        1024x768M => [63500000, 1024, 48, 104, 152, 768, 3, 4, 23] & -h+v
        1920x1080M => [173000000, 1920, 128, 200, 328, 1080, 3, 5, 32] & give 1920x1080@60
        320x240 => [7250000, 320, 48, 32, 80, 240, 3, 4, 6]
        320x240M => [6000000, 320, 8, 32, 40, 240, 3, 4, 6]
        1000x700 => 700, 3, 10, 7]
        hdmi_cvt=1024 768 60 1 0 0 0 => [63500000,
        hdmi_cvt=1024 768 60 1 0 1 => interlaced
        video=eDP-1:1280x768 => eDP, 1 lane
        1280x768@60m => no margins",
    );
    assert_outcomes(
        |line| format!("Modeline \"m\" 60 {line} 1000 900 903 910 1000"),
        "818 839 909 => a CRT's
        822 841 911 => no warning
        800 839 900 => a CRT's
        800 841 900 => no warning
        800 838 908 => a CRT's
        800 839 909 => no warning",
    );
}

#[test]
fn an_edids_limits_are_widened_by_one_and_to_hold_its_other_modes() {
    let with_limits = |limits: &str| {
        let limits = limits.split(' ').map(|limit| limit.parse().unwrap());
        patched(edid(MODE), 72, &Vec::from_iter([0, 0, 0, 0xfd, 0].into_iter().chain(limits)))
    };
    assert_outcomes(
        with_limits,
        "40 59 30 47 6 => frame_rate 39..60..60; & line_rate 29....48; & pixel_clock 39..60..60; & !exclude
        31 75 37 50 7 => pixel_clock 45..60..70;
        61 75 49 50 7 => ..60..76; & pixel_clock 51..60..70; & !exclude
        62 75 30 50 7 => frame_rate 54..60..61.2; & exclude
        40 75 30 46 7 => line_rate ....; & exclude
        40 75 30 50 5 => pixel_clock 39..60..61.2; & exclude",
    );
    assert_outcomes(
        |mhz| {
            let mut other = MODE;
            other[0] = 1_000_000 * mhz.parse::<u64>().unwrap();
            patched(edid(MODE), 72, &detailed_timing(other))
        },
        "40 => pixel_clock 39.6..60..61.2;
        70 => pixel_clock 51..60..70.7;",
    );
}

#[test]
fn a_loose_tables_rows_are_read_by_their_units_and_their_dashes() {
    assert_outcomes(
        edits(TOTALS),
        "60 MHz -> 60,000 kHz => [60000000,
        60 MHz -> 60000000 Hz => [60000000,
        60 MHz -> 60,5 => [60500000,
        60 MHz -> 60000 => [60000000,
        60 MHz -> 60000000 => [60000000,
        60 MHz -> 19.9 MHz => refused & only 19.9 frames
        60 MHz -> 20 MHz => double it
        60 MHz -> 35 MHz => no warning
        Refresh rate 50 Hz => states 50.00 frames
        V frequency 50 => states 50.00 frames
        Refresh rate 50 70 Hz => no warning
        H clock frequency 48 kHz => [60000000, & no warning
        Frame frequency 48 kHz => no warning
        Other frequency 50 Hz => no warning
        Scan rate 40 kHz 60 Hz => states 40000.00 lines
        H blanking 240 => total of 1250, but 1000 active and 240 blank make 1240
        H blanking 100 - - => no warning
        H blanking - - 400 => no warning
        H blanking 100 - 400 => no warning
        H blanking - 240 - => 240 blank
        H blanking 4 us => no warning
        H blanking 4.5 => no whole number
        H blanking 100 250 500 && 1250 -> 1200 1250 1400 => h_blanking 200....400;
        1250 -> 1250 20.8 => 1000, 62, 62, 126,
        1250 -> 1250 1250 1400 => h_blanking 250....400;
        1250 -> 1100 1250 1250 => h_blanking 100....250;
        1250 -> 1300 1250 1400 => which figure
        1250 -> 1100 1250 1200 => which figure
        1250 -> 1002 => 1000, 1, 1, 0,
        1000 -> 1000 - - => [60000000, 1000,
        1000 -> 1000 1000 1200 => [60000000, 1000,
        1000 -> 900 1000 1000 => [60000000, 1000,
        H active 1000 -> H blanking 250 => [60000000, 1000,
        H active 1000 -> Resolution 1000 x 700 => [60000000, 1000,
        H active 1000 -> H blanking 250 && Resolution 900 x 700 => [60000000, 1000,
        V total 800 -> Total 800 lines => 700, 25, 25, 50]
        H front porch 50¶H back porch 180 => 1000, 50, 20, 180,
        H sync start 1050¶H sync end 1070 => 1000, 50, 20, 180,
        H front porch 50¶H sync width 20¶H back porch 200 => 1000, 50, 20, 180, & includes the sync
        H front porch 50¶H sync width 20¶H back porch 170 => 1000 + 50 + 20 + 170 = 1240
        H sync width 20¶H back porch including sync 20 => 1000, 230, 20, 0,
        Front porch 10 lines 50 pixels¶Sync width 20 pixels 5 lines => same mode
        Horizontal¶Front porch 50¶Sync width 20¶Front porch 10¶Sync width 5 => same mode
        Vertical¶Front porch 10¶Sync width 5¶Front porch 50¶Sync width 20 => same mode
        H total 1250 -> H front porch 50 => no horizontal sync width, and no total
        Polarity: positive negative => +h-v
        Horizontal polarity + => +h-v
        Polarity high => -h+v
        Horizontal¶Polarity high => +h-v
        Scan: non-interlaced => no warning",
    );
}

#[test]
fn a_datasheets_timing_keeps_the_limits_that_its_own_mode_meets() {
    let table = "Panel\n5. Input timing\nItem Min Typ Max Unit\nClock frequency 50 60 70 MHz
Horizontal active - 1000 - clocks\nHorizontal total 1100 1250 1400 clocks
Vertical active - 700 - lines\nVertical total 750 800 900 lines\n$";
    assert_outcomes(
        edits(table),
        "Words => h_blanking 100..250..400; & v_blanking 50..100..200; & no warning
        Frame rate 60 60 65 Hz => frame_rate 60..60..65;
        Frame rate 50 60 60 Hz => frame_rate 50..60..60;
        Frame rate 61 62 65 Hz => frame_rate ..62..65;
        Frame rate 50 58 59 Hz => frame_rate 50..58..;
        Frame rate 60 60 60 Hz => !frame_rate 60..
        Frame rate 70 60 50 Hz => no warning
        Line rate 48 48 50 kHz => line_rate 48..48..50;
        Spread clock 1 2 3 MHz => pixel_clock 50..60..70;
        Clock frequency -> Frequency => pixel_clock 50..60..70;
        50 60 70 -> 50 - 70 && Frame rate - 60 - Hz => pixel_clock 50..60..70; & worked out
        MHz -> MHz¶Item Min Typ Max Unit => pixel_clock 50..60..70;
        1100 1250 -> 1000 1250 => h_period 1250..1250..1400; & leaves no blanking
        1100 1250 -> 1001 1250 => h_period 1001..1250..1400;
        - 1000 - -> 900 1000 1100 => several sizes
        Horizontal blanking 150 250 - clocks => h_blanking 150..250..400;
        Horizontal blanking - 4.2 - => h_blanking 100..250..400;
        Horizontal total 1200 1250 1300 clocks => h_period 1100..1250..1400;
        Horizontal total 1200 1260 1300 clocks => h_period 1100..1250..1400;
        Blanking 150 250 - clocks¶Blanking 60 100 - lines => h_blanking 150..250..400; & v_blanking 60..100..200;
        Blanking THB 150 250 - => h_blanking 150..250..400;
        MHz -> MHz¶Sync width - 20 -¶Front porch - 50 - && Front porch - 10 -¶Sync width - 5 - => same mode
        H front porch - 50 -¶H Width-Active 10 20 30¶V front porch - 10 -¶V Width-Active 1 5 9 => same mode
        H blanking - 200 -¶H front porch - 50 -¶H sync width - 20 - => 1000, 50, 20, 180,
        The maximum clock frequency < 65 MHz => pixel_clock 50..60..65; & MHz; capped by
        The maximum clock frequency < 60 MHz => pixel_clock 50..60..60;
        The maximum clock frequency < 59 MHz => pixel_clock 50..60..70;
        The maximum clock frequency < 70 MHz => !capped
        Panel -> Resolution 700 x 1000 => no warning
        Panel -> Resolution 2000 x 700 => pixel_clock 100..120..140; & h_period 2200..2500..2800; & clock and its line
        Panel -> Resolution 2000 x 700 && 60 70 -> 71 80 => pixel_clock 100..142..160;
        Panel -> Resolution 2000 x 700 && 60 70 -> 72 80 => pixel_clock 50..72..80; & Its line is
        Panel -> Resolution 2000 x 700 && Frame rate - 30 - Hz => pixel_clock 50..60..70;
        Panel -> Resolution 2000 x 700 && The maximum clock frequency < 65 MHz => pixel_clock 100..120..130;
        Panel -> Resolution 2000 x 700 && The maximum clock frequency < 120 MHz => pixel_clock 100..120..120;
        Panel -> Interface: LVDS, 2ch && 50 60 70 -> 25 30 35 => pixel_clock 50..60..70; & Its clock is doubled
        Panel -> Interface: LVDS, 2ch && 50 60 70 -> 25 35 40 => pixel_clock 25..35..40;
        50 60 70 -> 25 30 35 => pixel_clock 25..30..35; & double it",
    );
}

#[test]
fn a_datasheet_shows_its_backlight_and_lists_what_it_lacks() {
    assert_outcomes(
        |rows| format!("{}Item Min Typ Max Unit\n{rows}", TOTALS.replace('$', "\n")),
        "VDD 3 3.3 3.6 V => the wait before the backlight, the interface, limits for the clock, the kind of backlight, the pins, an EDID.
        VDD 3 3.3 3.6 V => Read from its datasheet & limits for a frame, the off time
        Lamp current 2 6 7 mA => [backlight.ccfl] & \"7 mA\" & ![backlight.led]
        PWM duty 1 - 100 % => limits for the clock, the LED supply, the PWM frequency, the pins & gives no figure
        LED supply 6 12 21 V¶VDD 3 3.3 3.6 V => !21 V
        LED supply 6 12 21 V¶PWM duty 1 - 100 % => \"21 V\" & !the LED supply,
        Lamp current 2 6 7 mA¶PWM duty 1 - 99 % => !99 %
        Common mode 1 1.2 1.4 V¶Touch supply 4 5 7 V => \"1.4 V\" & !7 V
        Common mode 1 1.2 1.4 V¶Touch supply 4 5 7 V¶Interface: eDP => !1.4 V & \"7 V\"",
    );
    // One lane carries 120 MHz at 6 bits a colour, and may be loaded to 99 %.
    assert_outcomes(
        edits(TOTALS),
        "60 MHz -> 118.8 MHz && Interface: eDP => eDP, 1 lane & no warning
        60 MHz -> 118.9 MHz && Interface: eDP => eDP, 2 lanes & no warning
        60 MHz -> 118.9 MHz && Interface: eDP, 1 lane => cannot carry
        Interface: eDP, 6 bit => no warning",
    );
}

#[test]
fn a_trees_keys_and_conditions_are_followed_to_the_letter() {
    let tree =
        format!("p {{\n$\nt {{ {} }}; }};", timing_properties(MODE, |value| value.to_string()));
    assert_outcomes(
        edits(&tree),
        "prepare-delay-ms = <20>; => vdd_to_video 20....50; & the maximum is a cautious one
        prepare-delay-ms = <21>; => vdd_to_video 21....;
        enable-delay-ms = <199>; => asks for 199 ms
        enable-delay-ms = <200>; => is read as the least wait
        no-hpd; hpd-absent-delay-ms = <200>; => \"200 ms\", assumed = \"as for the built-in
        no-hpd; hpd-absent-delay-ms = <201>; => \"201 ms\", assumed = \"the device tree waits
        rockchip,output = \"duallvds\"; => two links;
        rockchip,output = \"rgb\"; => parallel RGB panel
        screen-type = <1>; => parallel RGB panel
        screen-type = <7>; => MIPI DSI panel
        data-mapping = \"rgb24\"; => parallel RGB panel
        data-mapping = \"lvds666\"; => jeida-18, one
        dsi,lanes = <4>; data-mapping = \"vesa-24\"; => MIPI DSI panel
        bpc = <6>; => jeida-18, one & no warning
        bpc = <10>; => `bpc`
        bus-width = <18>; => jeida-18, one
        bus-width = <24>; => vesa-24 (assumed) & gives 8 bits
        out-face = <0>; => vesa-24 (assumed) & no warning
        out-face = <0x21>; lvds-format = <1>; => jeida-18, one
        out-face = <1>; lvds-format = <0>; => vesa-24 (assumed)
        lvds-format = <0>; => vesa-24, one
        fsl,data-width = <18>; data-mapping = \"vesa-24\"; => vesa-24, one & no warning
        fsl,data-mapping = \"spwg\"; data-mapping = \"vesa-24\"; => vesa-24, one
        dual-channel = <0>; => one link (assumed)
        lvds-supply = <1>; lvds; swap-rb = <0x0>; => no warning
        lvds-mode = <0>; swap-rb = <1>; pair-swap; => `lvds-mode`, `pair-swap`, `swap-rb` & may give another
        bpc = <6>; pair-swap; => jeida-18, one
        compatible = \"panel-lvds\"; ports { port@0 { }; }; => one link;
        compatible = \"panel-lvds\"; port { }; => one link (assumed)
        ports { port@0 { }; }; => one link (assumed)
        ports { port@1 { dual-lvds-even-pixels; }; }; => two links;
        t { -> t { de-active = <0>; => DE active low
        t { -> t { de-active = <1>; hsync-active = <1>; => no warning & +h-v
        data-mirror; /delete-property/ data-mirror; => !mirrored
        bpc = <6>; bpc = <6>; => no warning
        bpc = <6>; bpc = <8>; => twice
        p { -> / { p { && }; }; -> }; }; }; &{/p} { data-mirror; }; => mirrored
        #define A¶#ifdef A¶data-mirror;¶#endif => mirrored
        #define A¶#ifndef A¶data-mirror;¶#endif => !mirrored
        #define A¶#undef A¶#if defined A¶data-mirror;¶#endif => !mirrored
        #if 0¶#elif 1¶data-mirror;¶#endif => mirrored
        #if 0¶#elif 0¶data-mirror;¶#endif => !mirrored
        #if 1¶#elif 0¶#else¶data-mirror;¶#endif => !mirrored
        #if 0¶#elif 1¶#else¶data-mirror;¶#endif => !mirrored
        #if 0¶#if 1¶data-mirror;¶#else¶data-mirror;¶#endif¶#endif => !mirrored",
    );
    let is_read = |text: String| !outcome(text + &tree).starts_with("refused");
    let nested = |depth: usize| is_read("a {".repeat(depth - 2));
    let including = |count| is_read("#include \"a.dtsi\"\n".repeat(count));
    assert_eq!([[64, 65].map(nested), [200, 201].map(including)], [[true, false]; 2]);
}

#[test]
fn each_vendors_settings_are_read_at_their_limits() {
    assert_outcomes(
        edits("a { basic_setting = <1000 700 1250 800 8>; lcd_timing = <20 180 0 5 85 0>; clk_attr = <2 0 1 60000000>; $ };"),
        "60000000 -> 999 => [999000000,
        60000000 -> 1000 => refused & 0.001 MHz
        800 8 -> 800 0 => jeida-18 (assumed) & no mapping was read
        interface = \"mipi\"; lvds_attr = <1 1>; => MIPI DSI panel & one link (assumed)
        interface = \"\"; lvds_attr = <1 0 0 1 0>; => vesa-24 (assumed) & tree's `lvds_attr: port_swap`. & !different kind
        800 8 -> 800 10 && lvds_attr = <1 0>; => `basic_setting: 10 bits`",
    );
    assert_outcomes(
        edits(
            "lcd_x = 1000\nlcd_y = 700\nlcd_dclk_freq = 60\nlcd_ht = 1250\nlcd_hbp = 200\nlcd_vt = 800\nlcd_vbp = 90\nlcd_hspw = 20\nlcd_vspw = 5\n$",
        ),
        "800 -> 1399 => 700, 609, 5, 85]
        800 -> 1400 => refused
        800 -> 1600 && = 60 -> = 90 => as lines it gives 45.0 Hz & it gives 90.0 Hz
        lcd_used = 0 => switched off
        lcd_if = 4 => MIPI DSI panel
        lcd_if = 7 => `lcd_if = 7`
        lcd_lvds_if = 1¶lcd_lvds_io_cross = 0 => two links; & no warning
        lcd_lvds_if = 2 => one link (assumed) & `lcd_lvds_if = 2`
        lcd_lvds_io_cross = 1 => --invert
        lcd_lvds_bitwidth = 1 => jeida-18, one
        lcd_lvds_bitwidth = 0 => vesa-24 (assumed)
        lcd_lvds_mode = 1 => jeida-24 (assumed)
        lcd_driver_name = \"mine\" => name = \"mine\"
        lcd_driver_name = \"default_lcd\" => name = \"1000x700\"
        lcd_if = 3¶lcd_if = 3¶lcd_x = 1000 => same mode
        lcd_if = 3¶lcd_if = 5 => contradicts",
    );
    let defined = |base: &'static str| {
        move |edit: &str| {
            edits(base)(edit).split(';').map(|line| format!("#define {line}\n")).collect::<String>()
        }
    };
    assert_outcomes(
        defined(
            "_DISP_WID 1000;_DISP_LEN 700;_STD_DH_TOTAL 1250;_STD_DV_TOTAL 800;_STD_PIXCEL_CLOCK 60;_HSYNC_WIDTH 20;$",
        ),
        "_DH_ACT_STA_POS 250 => 1000, 0, 20, 230,
        _DH_ACT_STA_POS 251 => 1000, 62, 62, 126,
        _DH_ACT_STA_POS 19 => 1000, 62, 62, 126,
        _DISP_EO_SWAP 0;_DISP_RB_SWAP 1 => header's `_DISP_RB_SWAP`.
        _DISP_WID 1000 => no warning
        _DISP_WID 900 => refused",
    );
    assert_outcomes(
        defined(
            "H_VD 1000;H_FP 50;H_PW 20;H_BP 180;V_VD 700;V_FP 10;V_PW 5;V_BP 85;DCLK 60000000;$",
        ),
        "60000000 -> 200 => [200000000,
        60000000 -> 201 => refused
        H_FP 50;SWAP_RB 0 => same mode & no warning
        LVDS_FORMAT LVDS_8BIT_1;OUT_FACE OUT_P666 => vesa-24 (assumed) & both 8 and 6
        SCREEN_TYPE SCREEN_RGB;LVDS_FORMAT LVDS_8BIT_2 => jeida-18 (assumed)",
    );
    assert_outcomes(
        defined("PanelWidth 1000;PanelHeight 700;PanelHTotal 1250;PanelVTotal 800;PanelDCLK 60;$"),
        "PanelMinDCLK 50;PanelMaxDCLK 70 => pixel_clock 50..60..70;
        PanelMinHTotal 1100;PanelMaxVTotal 900 => v_blanking 50....150;
        PanelName \"mine\";PanelDither (0x6);PanelTTL 0 => name = \"mine\" & jeida-18, one & no warning",
    );
}

#[test]
fn a_c_structs_flags_and_bridge_bits_are_read_by_number_too() {
    let source = "void on(void) { r = 0; }\nstruct drm_display_mode m = { .clock = 60000, .hdisplay = 1000, .hsync_start = 1050,
.hsync_end = 1070, .htotal = 1250, .vdisplay = 700, .vsync_start = 710, .vsync_end = 715, .vtotal = 800, .flags = 0 };
struct panel_desc p = { .modes = &m, .enable = on, $ };";
    assert_outcomes(
        |edit| edits(source)(edit).replace('@', "IOMUXC_GPR2_"),
        "flags = 0 -> flags = 9 => same mode & +h-v
        flags = 0 -> flags = 6 => -h+v
        flags = 0 -> flags = 0x10 => interlaced
        flags = 0 -> flags = 0x20 => double-scanned
        .flags = 0 -> .htotal = 1250 => same mode
        .flags = 0 -> .htotal = 1251 => `htotal` twice
        .flags = 0 -> .clock.min = 50000, .clock.max = 70000 => pixel_clock 50..60..70;
        struct drm_display_mode m = { -> { && .bpc = 6 => jeida-18, one & name = \"p\"
        .bpc = 0 => no mapping was read
        .bus_format = 0x1011, .bus_flags = DRM_BUS_FLAG_DATA_LSB_TO_MSB => vesa-24, & mirrored & no warning
        .bus_format = 0x1026 => `bus_format = 0x1026`
        .delay.enable = 300, .delay.hpd_absent = 9 => video_to_backlight 300....; & no warning
        .connector_type = DRM_MODE_CONNECTOR_DPI => parallel RGB panel
        panel_desc -> panel_desc_dsi => MIPI DSI panel
        r = 0 -> r = @DATA_WIDTH_CH0_18BIT | @SPLIT_MODE_EN => jeida-18, two links;
        r = 0 -> r = @DATA_WIDTH_CH0_18BIT | @DATA_WIDTH_CH1_24BIT | @BIT_MAPPING_CH1_SPWG => vesa-24, one
        r = 0 -> r = @BIT_MAPPING_CH0_JEIDA && .bpc = 8 => jeida-24, one
        r = 0 -> r = @BIT_MAPPING_CH0_JEIDA => jeida-18 (assumed)
        r = 0 -> r = @BIT_MAPPING_CH0_SPWG => jeida-18 (assumed)",
    );
}

#[test]
fn a_dump_survives_three_stray_lines_and_any_escape_or_layout() {
    let bytes = patched(edid(MODE), 12, b"\n\r\t'");
    let is_read =
        |text: &str| read_with(text, |_| {}).is_ok_and(|panel| panel.edid() == Some(&bytes[..]));
    let rows: Vec<String> = bytes.chunks(16).map(|row| hex::encode(row) + "\n").collect();
    assert_eq!(
        [3, 4].map(|count| is_read(&rows.join(&"stray words\n".repeat(count)))),
        [true, false]
    );

    let table =
        |row: fn(usize, u8) -> String| String::from_iter((0..128).map(|at| row(at, bytes[at])));
    for text in [
        format!("b'{}' and so on", bytes.escape_ascii()),
        base64::prelude::BASE64_STANDARD_NO_PAD.encode(&bytes) + " ok",
        table(|at, byte| format!("{at:02X} use EE {byte:02X} {byte} EE\n")),
        table(|at, byte| format!("v w x y z {at:02X} use {byte:02X}\n")),
        table(|at, byte| format!("{at:02X}\nuse\nw\nx\ny\nz\n{byte:02X}\n")),
        table(|at, byte| format!("{at:02X} use {byte:08b} ")),
        table(|at, byte| format!("{at:02X} use {byte:02X}\n").replace('0', "O")),
    ] {
        assert!(is_read(&text), "{text}");
    }

    // A few bytes beside a whole EDID are a quotation, and more are a second panel.
    let beside =
        |count: usize| format!("{}and\n{}", rows.concat(), hex::encode(&edid(WSVGA)[..count]));
    assert_eq!(figures(&read(beside(47))), MODE);
    assert_refused(beside(48), "it has 48 of 128");
    assert_refused(&bytes[..127], "it has 127 of 128");
    assert_refused(&bytes[..2], "it has 2 of 128");
}

#[test]
fn of_several_timings_the_one_in_force_is_taken_and_the_rest_are_offered() {
    let [own, other] = [MODE, WSVGA].map(|mode| timing_properties(mode, |value| value.to_string()));
    let parts = [
        ("OWN", own),
        ("OTHER", other),
        ("OFF", "status = \"disabled\";".to_owned()),
        ("PI", "hdmi_timings=1000 0 50 20 180 700 0 10 5 85 0 0 0 60 0 60000000 3".to_owned()),
        ("SAME", format!("Modeline \"a\" {}", modeline(MODE))),
        ("SMALL", format!("Modeline \"b\" {}", modeline(WSVGA))),
    ];
    assert_outcomes(
        |text| parts.iter().fold(text.to_owned(), |text, (name, part)| text.replace(name, part)),
        "a { OFF t { OTHER }; }; b { t { OWN }; }; => same mode & --pick 1 takes a, 1024x600 & ! MHz (a)
        a { t { OFF OTHER }; }; b { t { OWN }; }; => same mode
        a { OFF t { OWN }; }; => same mode & no warning
        display-timings { a { OWN }; b { OTHER }; }; => same mode & 51.2 MHz (b). & !more.
        display-timings { a { OWN }; b { hactive = <1>; }; }; => same mode & no warning
        display-timings { a { hactive = <1>; }; b { OWN }; }; => refused & --pick 2 takes
        panel { compatible = \"x,y\"; OFF }; b { t { OWN }; }; => no warning
        panel-power { compatible = \"x,y\"; }; b { t { OWN }; }; => no warning
        panel { compatible = \"x,y\"; OWN }; => no warning
        PI¶SAME => name = \"a\" & no warning
        PI¶SAME¶SMALL => name = \"1000x700\" & --pick 1 takes a,
        #SMALL¶SAME => same mode & no warning
        PI¶It is JEIDA. => The text has `JEIDA` & but not as this panel's mapping
        b { bus-format = <0x1012>; t { OWN }; }; JEIDA => !The text has",
    );
    let list = |count: u64| {
        let line = |n| {
            format!(
                "Modeline \"m\" {} 1000 1050 1070 1250 700 710 715 800\n",
                60.0 + n as f64 / 100.0
            )
        };
        format!("{}\n{}", parts[3].1, String::from_iter((1..=count).map(line)))
    };
    assert_outcomes(
        |count| list(count.parse().unwrap()),
        "40 => --pick 40 takes & !and there are
        42 => --pick 40 takes & and there are 2 more & !--pick 41
        1999 => and there are 1959 more
        2000 => over 2000 panels",
    );
}

#[test]
fn a_plugs_pins_that_differ_or_stay_open_are_named() {
    assert_outcomes(
        edits(SHEET),
        "Pins -> Pins => are left open: 5 (BIST). & part = \"40-pin plug\" & !DCR pin & !which has
        BIST -> DCR => tie_low = [5] & The DCR pin is tied low & !have a use
        BIST -> NC && 19    GND -> 19    NC => matches led-40\"
        BIST         For the factory -> TP_RST       Touch reset => left open: 5 (TP_RST).
        40-pin -> 41-pin && 40    VLED -> 40    VLED¶   41    NC => which has 40 pins and not 41",
    );
}
