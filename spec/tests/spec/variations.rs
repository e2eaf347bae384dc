//! The formats as other posters lay them out.

use paneldrive_spec::Panel;

use crate::formats::warnings;
use crate::pasted::WXGA;
use crate::writers::*;
use crate::{assert_refused, read};

const MODELINE: &str = "Modeline \"a\" 71 1280 1328 1360 1440 800 803 809 823";
const TOTALS: &str = "H active 1280\nH total 1440\nV active 800\nV total 823\n";

#[track_caller]
fn read_wxga(text: &str) -> Panel {
    let panel = read(text);
    assert_eq!(panel.own_mode(), read(MODELINE).own_mode(), "{text}");
    panel
}

#[test]
fn a_timing_table_reads_in_any_layout() {
    for text in [
        "PCLK 71 MHz\nHACT 1280\nHFP 48\nHSA 32\nHBP 80\nVACT 800\nVFP 3\nVS 6\nVBP 14",
        "pixel clock 71 MHz, hactive 1280, hfp 48, hsync 32, hbp 80, vactive 800, vfp 3, vsync 6, vbp 14",
        "Clock 71 MHz\nHorizontal: active 1280, front porch 48, sync 32, back porch 80\n\
         Vertical: active 800, front porch 3, sync 6, back porch 14",
        "Clock 71 MHz\n| | Active | Back | Sync | Front porch | Total |\n\
         | Horizontal | 1280 | 80 | 32 | 48 | 1440 |\n| Vertical | 800 | 14 | 6 | 3 | 823 |",
        "Item Typ Min Max\nClock 71 65 75 MHz\nH active 1280\nHFP 48 8 90\nHSW 32 - -\nHBP 80 8 90\n\
         V active 800\nVFP 3 1 9\nVSW 6 1 9\nVBP 14 1 20",
        "Clock frequency\nfclk\n65\n71\n75\nMHz\nH active\n1280 clocks\n7\nH front porch\ntHFP\n-\n48\n-\n\
         H sync width\n32\nH back porch\n80\nV active\n800\nV front porch\n3\nV sync width\n6\n\
         V back porch\n14\nlines",
        "Pixel Clock..... 71.00 MHz\n\tVertical\tHorizontal\nActive.... 800\t1280\n\
         Back Porch.... 14\t80\nSync Width.... 6\t32\nFront Porch.... 3\t48\n",
        "#define LCD_DCLK 71000000UL\n#define LCD_H_ACTIVE 1280U\n#define LCD_HFP 48\n#define LCD_HSW 32\n\
         #define LCD_HBP 80\n#define LCD_V_ACTIVE 800\n#define LCD_VFP 3\n#define LCD_VSW 6\n#define LCD_VBP 14",
    ] {
        read_wxga(text);
    }
}

#[test]
fn a_table_that_could_mislead_is_refused_or_warned_of() {
    assert_refused(format!("Pixel clock 7100\n{TOTALS}"), "only 6.0 frames a second");
    assert!(warnings(&read(format!("Pixel clock 35.5 MHz\n{TOTALS}"))).contains("two links"));
    assert_refused(
        "Clock 40 65 108 MHz\nH active 800 1024 1280\nH total 1056 1344 1688\n\
         V active 600 768 1024\nV total 628 806 1066",
        "three modes",
    );
}

#[test]
fn marks_that_cling_to_a_modelines_flag_do_not_hide_it() {
    for end in ["*: good", "]", "</q>", "~"] {
        let mode = read(format!("{MODELINE} -hsync +vsync{end}")).own_mode();
        assert!(mode.vertical.sync_positive && !mode.horizontal.sync_positive, "{end}");
    }
}

#[test]
fn a_comma_in_an_overlay_is_no_decimal_mark() {
    read_wxga(
        "dtoverlay=a,hactive=1280,hfp=48,hsync=32,hbp=80,vactive=800,vfp=3,vsync=6,vbp=14\n\
         dtparam=hsync-invert,vsync-invert,clock-frequency=71000000,666-padhi",
    );
}

#[test]
fn a_fex_file_may_have_indexed_keys_and_both_spellings_of_a_pulse() {
    let fex = "[lcd0_para]\nlcd_x = 1280\nlcd_y = 800\nMORE\nlcd_dclk_freq = 71\nlcd_ht = 1440\n\
               lcd_hbp = 112\nlcd_vt = 1646\nlcd_vbp = 20\nlcd_hspw = 32\nlcd_vspw = 6\n";
    for more in ["lcd_gamma_tbl[0] = 0", "lcd_hv_hspw = 0\nlcd_hv_vspw = 0"] {
        read_wxga(&fex.replace("MORE", more));
    }
    assert_refused(fex.replace("MORE", "lcd_hv_hspw = 30"), "contradicts");
}

#[test]
fn a_tree_shows_its_link_by_an_endpoints_label_or_by_two_equal_channels() {
    let timing = timing_properties(WXGA, |value| value.to_string());
    let tree = format!("p {{ t {{ {timing} }}; port {{ in_edp: endpoint {{ }}; }}; }};");
    assert!(read(tree).link().edp().is_some());
    let channel = |number| format!("lvds-channel@{number} {{ t {{ {timing} }}; }};");
    let channels = channel(0) + &channel(1);
    assert!(
        read(format!("&ldb {{ split-mode; {channels} }};"))
            .link()
            .to_string()
            .ends_with("two links")
    );
    assert_refused(format!("&ldb {{ {channels} }};"), "--pick");
}

#[test]
fn a_decoded_timing_stands_in_for_a_dump_that_is_cut_short() {
    let dump = "00 ff ff ff ff ff ff 00 63 3a 21 43 00 00 00 00\n...\n";
    let decoded = "DTD 1: 1280x800 59.910 Hz 8:5 49.306 kHz 71.000 MHz\n\
                   Hfront 48 Hsync 32 Hback 80 Hpol N\nVfront 3 Vsync 6 Vback 14 Vpol N\n";
    assert!(warnings(&read_wxga(&format!("{dump}{decoded}"))).contains("cut short"));
    assert_refused(dump, "truncated");
}

#[test]
fn an_edid_table_reads_in_decimal_with_two_addresses_or_with_a_cell_on_each_line() {
    let bytes = edid(WXGA);
    type Row = fn((usize, &u8)) -> String;
    let rows: [Row; 3] = [
        |(at, byte)| format!("{at}\tSome field\t{byte}\n"),
        |(at, byte)| format!("{at}\t{at:02X}\tSome field\t{byte:02X}\tnote 12\n"),
        |(at, byte)| format!("{at}\n{at:02X}\nSome field\n{byte:02X}\n"),
    ];
    for row in rows {
        let table: String = bytes.iter().enumerate().map(row).collect();
        assert_eq!(read(table).own_mode(), read(&bytes).own_mode());
    }
}

#[test]
fn a_key_survives_a_break_at_its_hyphen_and_a_value_any_quotes() {
    let tree = |properties| device_tree(WXGA, properties);
    let plain = read(tree("data-mapping = \"jeida-24\"; data-mirror;"));
    for pasted in [
        "data-\nmapping = \"jeida-24\"; data-\n  mirror;",
        "data-mapping = \u{2018}jeida-24\u{2019}; data-mirror;",
        "data-mapping = \u{ab} jeida-24 \u{bb}; data-mirror;",
    ] {
        assert_eq!(read(tree(pasted)).link(), plain.link(), "{pasted}");
    }
}

#[test]
fn a_logged_modeline_of_another_size_does_not_displace_the_panels_timing() {
    read_wxga(
        "(II) a(0): clock: 71.0 MHz\n\
         (II) a(0): h_active: 1280 h_sync: 1328 h_sync_end 1360 h_blank_end 1440\n\
         (II) a(0): v_active: 800 v_sync: 803 v_sync_end 809 v_blanking: 823\n\
         (II) a(0): Modeline \"800x600\"x60.3 40.00 800 840 968 1056 600 601 605 628",
    );
}
