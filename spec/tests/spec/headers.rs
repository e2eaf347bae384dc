//! Vendors' headers, and what their comments, sums and flags must not be taken for.

use paneldrive_spec::Search;

use crate::formats::warnings;
use crate::writers::*;
use crate::{assert_refused, read};

const MODE: Figures = [70_000_000, 1280, 40, 24, 72, 800, 4, 6, 12];
const AMLOGIC: &str = "H_ACTIVE 1280;V_ACTIVE 800;H_PERIOD 1416//1400;V_PERIOD 822;LCD_CLK 70000000;HS_WIDTH 24;HS_BACK_PORCH 72;VS_WIDTH 6;VS_BACK_PORCH 12";
const ORTD: &str = "PANEL_DCLK 70000000UL;PANEL_H_ACTIVE 1280;PANEL_H_FRONT_PORCH 40;PANEL_H_SYNC_WIDTH 24;PANEL_H_BACK_PORCH 72;PANEL_V_ACTIVE 800;PANEL_V_FRONT_PORCH 4;PANEL_V_SYNC_WIDTH 6;PANEL_V_BACK_PORCH 12";
const MSTAR: &str = "PanelWidth 1280;PanelHeight 800;PanelHTotal (1280+136);PanelVTotal 822;PanelDCLK 70;PanelHSyncWidth 24;PanelHSyncBackPorch 72;PanelVSyncWidth 6;PanelVSyncBackPorch 12";
const ROCKCHIP: &str =
    "OUT_CLK 70*1000*1000;H_VD 1280;H_FP 40;H_PW 24;H_BP 72;V_VD 800;V_FP 4;V_PW 6;V_BP 12";

fn header(format: &str, more: &str) -> String {
    format.split(';').chain(more.split(';')).map(|line| format!("#define {line}\n")).collect()
}

pub fn headers() -> [String; 4] {
    [AMLOGIC, ORTD, MSTAR, ROCKCHIP].map(|format| header(format, "LCD_BITS 8"))
}

#[test]
fn each_header_gives_its_mode_and_link() {
    for (format, more, link) in [
        (
            AMLOGIC,
            "LCD_TYPE LCD_DIGITAL_EDP /* or LCD_DIGITAL_LVDS */;LCD_BITS 8;MAX_LANE_COUNT 2",
            "eDP, 2 lanes at HBR, 8 bits a colour",
        ),
        (
            AMLOGIC,
            "LCD_TYPE LCD_DIGITAL_LVDS;LCD_BITS 8",
            "LVDS, vesa-24 (assumed), one link (assumed)",
        ),
        (ORTD, "PANEL_18_BIT TRUE;PANEL_DOUBLE_PORT TRUE", "LVDS, jeida-18, two links"),
        (ORTD, "PANEL_18_BIT FALSE;PANEL_DOUBLE_PORT FALSE", "LVDS, vesa-24 (assumed), one link"),
        (
            MSTAR,
            "PanelDither 6;PanelTTL 0;PanelLVDS 0xFF;PanelDualPort 0xFF",
            "LVDS, jeida-18, two links",
        ),
        (
            ROCKCHIP,
            "SCREEN_TYPE SCREEN_DUAL_LVDS;LVDS_FORMAT LVDS_8BIT_2;OUT_FACE OUT_P888",
            "LVDS, jeida-24, two links",
        ),
        (
            ROCKCHIP,
            "OUT_TYPE SCREEN_LVDS;OUT_FORMAT LVDS_8BIT_2;OUT_FACE OUT_D888_P666",
            "LVDS, jeida-18, one link",
        ),
    ] {
        let panel = read(header(format, more));
        assert_eq!(
            (figures(&panel), panel.link().to_string(), warnings(&panel)),
            (MODE, link.into(), "".into()),
            "{more}"
        );
    }
    let panel = read(header(
        MSTAR,
        "PanelMinDCLK 62;PanelMaxDCLK 83;PanelOnTiming2 480;PanelSwapPort 0xFF",
    ));
    assert_eq!(
        (panel.timing().pixel_clock.max, panel.power().video_to_backlight.min),
        (Some(83.0), Some(480.0))
    );
    assert!(warnings(&panel).contains("`PanelSwapPort`"));
    assert_refused(header(ROCKCHIP, "H_FP 60"), "say which panel");
}

#[test]
fn a_panel_types_sums_are_worked_out_and_its_old_figures_are_comments() {
    let panel = read(
        "code PanelType Old = {
        24+72, // Display Horizontal Start Position
        1280, // Display Horizontal Width
        24+72+1280+40,//1400, // Display Horizontal Total Clock Number in One Display Line
        6+12, // Display Vertical Start Position
        //600, // Display Vertical Height
        800, // Display Vertical Height
        /* 810, */ 822, // Display Vertical Total Line Number in One Frame
        24, // Display H Sync Width
        6, // Display V Sync Height
        70,//62, // Typical Pixel Clock in MHz
        };",
    );
    assert_eq!(figures(&panel), MODE);
}

#[test]
fn u_boots_enable_function_gives_the_mapping_and_its_refresh_is_only_nominal() {
    let display = |function| {
        format!(
            "static void narrow(void) {{ reg &= ~IOMUXC_GPR2_BIT_MAPPING_CH0_JEIDA; }}
            static void wide(struct display_info_t const *d) {{ reg |= IOMUXC_GPR2_DATA_WIDTH_CH0_24BIT | IOMUXC_GPR2_BIT_MAPPING_CH0_JEIDA; }}
            struct display_info_t const displays[] = {{ {{ .pixfmt = IPU_PIX_FMT_RGB24, .enable = {function}, .mode = {{
            .refresh = 45, .xres = 1280, .yres = 800, .pixclock = 14286, .left_margin = 72, .right_margin = 40,
            .upper_margin = 12, .lower_margin = 4, .hsync_len = 24, .vsync_len = 6 }} }} }};"
        )
    };
    let panel = read(display("wide"));
    assert!(
        panel.link().to_string().contains("jeida-24,") && warnings(&panel).contains("states 45.00")
    );
    assert!(read(display("narrow")).link().to_string().contains("vesa-24 (assumed)"));
    // C's integer division would round the period to whole picoseconds.
    let divided = read(display("wide").replace("14286", "1000000000000ULL / 70000000"));
    assert_eq!(divided.typical_mode().pixel_clock_hz, 70_000_000);
}

#[test]
fn a_rows_working_and_brackets_do_not_change_its_meaning() {
    let panel = read(
        "Pixel clock: 0x1B58 x 10 kHz = 70 MHz\nHorizontal active: 0x500 = 1280\nHorizontal blank time (HFP+HSW+HBP): 136\nHorizontal front porch: 40\nHorizontal back porch = 136 - 40 - 24 = 72\nVertical active: 800\nTotal (VA + VFP + VSW + VBP): 822\nVertical front porch: 4\nVertical back porch (blank - front - sync): 12",
    );
    assert_eq!(figures(&panel), MODE);
}

#[test]
fn what_cannot_be_a_panel_is_refused_in_every_format() {
    assert_refused("Code 1 2 3 4 5 6 7 8 9", "no timing was found");
    assert_refused("Grey 100 200 300 400 500 600 700 800 900", "no timing was found");
    assert_refused("Day 19 20 21 22 23 24 25 26 27", "no timing was found");
    assert_refused("Modeline \"m\" 1 2 3 4 5 6 7 8 9", "gives 2x6");
    assert_refused(header(&MSTAR.replace("DCLK 70", "DCLK 7"), ""), "only 6.0 frames");
    assert_refused(edid([70_000_000, 200, 8, 8, 8, 200, 2, 2, 2]), "gives 1517 frames");
}

#[test]
fn a_dell_edid_is_named_and_found_by_the_makers_model() {
    let texts = [
        &b"\0\0\0\xfe\0AB123\0EX141W1"[..],
        b"\0\0\0\xfe\0\x20\x30\x40\x48\x70\x98\xb8\xff\x02\x01\x0a  ",
    ];
    let bytes = sealed(patched(edid(MODE), 90, &texts.concat()));
    assert_eq!(read(&bytes).name().raw(), "EX141W1");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("edid"), bytes).unwrap();
    for name in ["EX141W1", "AB123"] {
        assert_eq!(
            Search::run(name, folder.path(), &|_, _| {}).unwrap().matches.len(),
            1,
            "{name}"
        );
    }
}

#[test]
fn an_x_log_whose_lines_were_joined_reads_as_if_they_were_not() {
    let rows = edid(MODE).chunks(16).map(hex::encode).collect();
    let modelines =
        [MODE, WSVGA].map(|mode| format!("Modeline \"m\"x60.0 {}", modeline(mode))).to_vec();
    let joined = |lines: Vec<String>| {
        lines.iter().map(|line| format!("[  8.114] (II) modeset(0): {line} ")).collect::<String>()
    };
    assert_eq!(figures(&read(joined(rows))), MODE);
    assert_refused(joined(modelines), "2: m, 1024x600");
}

#[test]
fn an_rtd2660_header_gives_its_link_and_its_map_counts_only_at_24_bits() {
    const RTD: &str = "_DISP_WID 1280;_DISP_LEN 800;_STD_DH_TOTAL 1416;_STD_DV_TOTAL 822;_STD_PIXCEL_CLOCK 70;_OUTPUT_BUS _PANEL_LVDS";
    for (bits, ports, map, mapping, links) in [
        (24, "SINGLE", 1, "vesa-24", "one link"),
        (24, "DOUBLE", 2, "jeida-24", "two links"),
        (18, "SINGLE", 1, "jeida-18", "one link"),
    ] {
        let more = format!(
            "_DISP_BIT _DISP_{bits}_BIT;_DISPLAY_PORT _DISP_{ports}_PORT;_LVDS_MAP _LVDS_MAP{map}"
        );
        let link = read(header(RTD, &more)).link().to_string();
        assert!(link.contains(mapping) && link.ends_with(links), "{more}: {link}");
        assert_eq!(link.contains("assumed"), bits == 24, "{more}: {link}");
    }
}

#[test]
fn a_dash_shows_which_of_a_rows_two_figures_is_the_typical_one() {
    let table = |clock: &str| {
        format!(
            "Pixel clock {clock} MHz\nHorizontal active 1280\nHorizontal total 1416\nVertical active 800\nVertical total 822"
        )
    };
    for (cells, clock_mhz) in [("60 70 -", 70.0), ("- 70 80", 70.0), ("70 70", 70.0)] {
        assert_eq!(read(table(cells)).typical_mode().pixel_clock_mhz(), clock_mhz, "{cells}");
    }
    for cells in ["60 70", "80 70 -", "- 80 70", "- 60 70 -"] {
        assert_refused(table(cells), "which figure is the typical one");
    }
}
