//! What is taken from an EDID, and what is assumed.

use paneldrive_spec::{Basis, LinkKind, Mapping, ModeSource, Overrides, Panel, Plan};

use crate::writers::*;
use crate::{assert_refused, read, read_with};

const SLOW_WSVGA: Figures = [34_130_000, 1024, 160, 20, 140, 600, 12, 3, 20];

#[test]
fn a_wrong_checksum_gives_both_values_and_a_way_on() {
    let mut bytes = edid(WSVGA);
    let right = std::mem::replace(&mut bytes[127], 7);
    assert_refused(
        &bytes,
        &format!(
            "is 0x07 but its bytes give {right:#04x}; read it from the panel again, or go on with --ignore-checksum"
        ),
    );
    let panel = read_with(&bytes, |options| options.ignore_checksum = true).unwrap();
    assert!(figures(&panel) == WSVGA && panel.warnings()[0].raw().contains("checksum"));
}

#[test]
fn an_unusable_timing_gets_its_cause() {
    for (at, bytes, words) in [
        (54, &[0, 0][..], "no detailed timing"),
        (71, &[0x98], "interlaced"),
        (54, &[1, 0], "0.01 MHz"),
        (56, &[0, 64, 0x01], "0 active"),
    ] {
        assert_refused(patched(edid(WSVGA), at, bytes), words);
    }
}

#[test]
fn a_sync_pulse_that_overruns_is_trimmed_and_the_totals_are_kept() {
    let panel = read(patched(edid(WSVGA), 63, &[200]));
    assert_eq!(figures(&panel)[1..5], [1024, 160, 160, 0]);
    assert!(panel.warnings()[0].raw().contains("trimmed from 160 + 200 to 160 + 160"));
    assert!(read(edid(WSVGA)).warnings().is_empty());
}

#[test]
fn the_interface_and_depth_count_from_revision_4() {
    let link = |revision, input| read(patched(edid(WSVGA), 19, &[revision, input])).link().clone();
    let lvds = |revision, input| link(revision, input).lvds().unwrap().mapping;
    assert_eq!(
        [lvds(3, 0xa5), lvds(4, 0x90), lvds(4, 0xa0)],
        [Mapping::Jeida18, Mapping::Jeida18, Mapping::Vesa24]
    );
    assert_eq!(link(4, 0x90).to_string(), "LVDS, jeida-18, one link (assumed)");
    assert_eq!(link(3, 0x80).to_string(), "LVDS, jeida-18 (assumed), one link (assumed)");
    assert_eq!((link(4, 0xa5).kind, link(4, 0xa5).colour_bits()), (LinkKind::Edp, 8));
    assert!(read(edid(FULL_HD)).link().lvds().unwrap().is_dual);
}

#[test]
fn what_an_edid_leaves_out_is_marked_as_assumed() {
    let plan = Plan::new(&read(edid(WSVGA)), None, &Overrides::default()).unwrap();
    let stated =
        plan.margins().iter().filter(|margin| !matches!(margin.row.basis, Basis::Assumed(_)));
    assert_eq!(
        stated.map(|margin| margin.row.name).collect::<Vec<_>>(),
        ["h_active", "h_period", "v_active", "v_period"]
    );
    let clock = &plan.panel().timing().pixel_clock;
    assert_eq!((clock.min, clock.max), (Some(43.52), Some(52.224)));
    assert_eq!((plan.delays().vdd_to_video_us, plan.delays().off_us), (25_000, 600_000));
}

#[test]
fn range_limits_are_used_unless_they_exclude_the_timing() {
    let timing = |least_hz| {
        read(patched(edid(WSVGA), 72, &[0, 0, 0, 0xfd, 0, least_hz, 75, 30, 50, 7]))
            .timing()
            .clone()
    };
    let (fitting, excluding) = (timing(48), timing(70));
    assert_eq!(
        (fitting.frame_rate.min, fitting.frame_rate.max, fitting.pixel_clock.max),
        (Some(47.0), Some(76.0), Some(70.0))
    );
    assert_eq!(
        (fitting.frame_rate.basis, fitting.line_rate.unwrap().min),
        (Basis::Datasheet, Some(29.0))
    );
    assert!(matches!(excluding.frame_rate.basis, Basis::Assumed(_)));
}

#[test]
fn further_timings_of_the_same_size_become_modes() {
    let further = |bytes: Vec<u8>| {
        read(bytes).mode(ModeSource::FurtherEdid(2)).map(|mode| mode.pixel_clock_hz)
    };
    let extended = |block: &[u8]| {
        patched(patched([edid(WSVGA), vec![0; 128]].concat(), 126, &[1]), 128, block)
    };
    let cta = [&[2, 3, 4, 0][..], &detailed_timing(SLOW_WSVGA)].concat();
    let display_id = [
        0x70, 0x13, 23, 0, 0, 3, 1, 20, 0x9f, 0x0f, 0, 0, 0xff, 3, 99, 0, 9, 0, 9, 0, 0x57, 2, 19,
        0, 2, 0, 2, 0,
    ];
    assert_eq!(further(patched(edid(WSVGA), 72, &detailed_timing(SLOW_WSVGA))), Some(34_130_000));
    assert_eq!(further(patched(edid(WSVGA), 72, &detailed_timing(FULL_HD))), None);
    assert_eq!(
        [further(extended(&cta)), further(extended(&display_id))],
        [Some(34_130_000), Some(40_000_000)]
    );

    let mut damaged = extended(&cta);
    damaged[255] ^= 1;
    assert!(
        further(damaged.clone()).is_none()
            && read(damaged).warnings()[0].raw().contains("extension block 1")
    );
    assert!(read(&extended(&cta)[..128]).warnings()[0].raw().contains("0 of the EDID's 1"));
}

#[test]
fn a_built_in_panels_edid_brings_its_datasheet_and_keeps_its_own_mode() {
    for built_in in Panel::built_in() {
        let panel = read(patched(built_in.edid().unwrap().to_vec(), 12, &[1, 2, 3, 4]));
        assert_eq!(
            (panel.name(), panel.power(), panel.connector()),
            (built_in.name(), built_in.power(), built_in.connector())
        );
        assert_eq!(Some(panel.own_mode()), built_in.mode(ModeSource::Edid));
    }
    let known = Panel::find("b133xw04").unwrap().edid().unwrap().to_vec();
    assert_eq!(figures(&read(patched(known.clone(), 54, &[0x58, 0x1b])))[0], 70_000_000);
    assert!(read(patched(known, 113, b"B140")).connector().is_none());
}

#[test]
fn a_name_stays_text_in_the_toml() {
    let panel = read(patched(edid(WSVGA), 72, b"\0\0\0\xfc\0\"\\\x1b[2J<b>\r'a'"));
    assert_eq!(read(panel.toml()).name().raw(), "\"\\\x1b[2J<b>\r'a'");
    assert!(!panel.toml().contains(['\x1b', '\r']));
    assert!(
        !read(format!("Modeline \"a\u{9b}\u{202e}b\" {}", modeline(WSVGA)))
            .toml()
            .contains(['\u{9b}', '\u{202e}'])
    );
}
