//! Every kind of LVDS link, and every way for a panel to differ from its description.

use std::path::Path;

use paneldrive_hdl::Pattern;
use paneldrive_sim::{
    Engine, Mismatch, Picture, Report, Troubleshooting, VirtualPanel, expected_picture,
};
use paneldrive_spec::{Lane, Mapping, Overrides, Panel, Plan};
use proptest::prelude::*;

use crate::support::{TINY, TINY_TIMEOUT, brief_cycle, failed_rows, range, seeded};

const DUAL_JEIDA: &str = "mapping = 'jeida-24'\nlinks = 2";

fn plan(link_keys: &str, width_px: u32, height_px: u32) -> Plan {
    let timing = format!(
        "[timing]\npixel_clock = {{ typ = '70 MHz' }}\nline_rate = {{ min = '1 kHz' }}\nh_period = {{ typ = {} }}\nh_active = {{ typ = {width_px} }}\n\
         v_period = {{ typ = {} }}\nv_active = {{ typ = {height_px} }}\n",
        width_px + 6,
        height_px + 3,
    );
    let power = &TINY[TINY.find("[power]").unwrap()..];
    let text = format!(
        "format = 1\nname = 'Example'\n[link]\nkind = 'lvds'\n{link_keys}\n{timing}{power}"
    );
    Plan::new(&Panel::from_toml(&text, "").unwrap(), None, &Overrides::default()).unwrap()
}

/// The design for `plan`, into a panel that differs from `panel` by `mismatches`.
fn run(plan: &Plan, pattern: Pattern, panel: &Panel, mismatches: &[Mismatch]) -> Report {
    let mut screen = VirtualPanel::mismatched(panel, mismatches);
    screen.expect(expected_picture(pattern, panel));
    brief_cycle(&mut Engine::new(plan, &pattern).unwrap(), &mut screen, TINY_TIMEOUT);
    screen.finish()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_link_carries_any_pattern_exactly(
        mapping in prop::sample::select(Mapping::ALL),
        [is_dual, is_mirrored, is_swapped, is_dithered] in any::<[bool; 4]>(),
        inverted in any::<[bool; 10]>(),
        half_width_px in 1..150u32,
        pattern in prop::sample::select(Pattern::named().map(|(_, pattern)| pattern).take(7).collect::<Vec<_>>()),
    ) {
        let keys = format!(
            "mapping = '{mapping}'\nlinks = {}\ndata_mirror = {is_mirrored}\nswap_links = {}\ndither = {}",
            1 + u8::from(is_dual),
            is_dual && is_swapped,
            is_dithered && mapping == Mapping::Jeida18,
        );
        let lanes = plan(&keys, 2, 2).lvds().unwrap().lanes();
        let inverted: Vec<&str> = lanes.into_iter().filter(|lane| inverted[*lane as usize]).map(Lane::name).collect();
        let plan = plan(&format!("{keys}\ninverted_pairs = {inverted:?}"), 2 * half_width_px, 5);
        let report = run(&plan, pattern, plan.panel(), &[]);
        prop_assert_eq!(failed_rows(&report), [""; 0]);
        prop_assert_eq!(range(&report, "pixel_clock"), (70.0, 70.0));
        prop_assert!((range(&report, "line_rate").0 / plan.mode().line_rate_khz() - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_dithered_square_has_the_sources_mean() {
    let plan = plan("mapping = 'jeida-18'\ndither = true", 2, 2);
    let report = run(&plan, Pattern::Solid([101, 130, 255]), plan.panel(), &[]);
    let sum = |colour: usize| {
        report.picture().unwrap().pixels().iter().map(|pixel| pixel[colour] >> 2).sum::<u8>()
    };
    assert_eq!([0, 1, 2].map(sum), [101, 130, 252]);
}

#[test]
fn every_mismatch_fails_and_its_flag_puts_it_right() {
    let wrong = plan(DUAL_JEIDA, 256, 5);
    let mismatches = Mismatch::all(&wrong.lvds().unwrap());
    assert_eq!(mismatches.len(), 2 + 2 + 10 + 12 + 10);
    for mismatch in mismatches {
        assert_eq!(mismatch.to_string().parse(), Ok(mismatch));
        assert!(!run(&wrong, Pattern::Diagnose, wrong.panel(), &[mismatch]).passed(), "{mismatch}");
        let Some(flag) = mismatch.flag(&wrong.lvds().unwrap()) else { continue };
        let keys = match flag.split_once(' ').unwrap_or((&flag, "")) {
            ("--mapping", "jeida-18") => continue,
            ("--mapping", name) => DUAL_JEIDA.replace("jeida-24", name),
            ("--invert", name) => format!("{DUAL_JEIDA}\ninverted_pairs = ['{name}']"),
            (switch, _) => format!("{DUAL_JEIDA}\n{} = true", switch[2..].replace('-', "_")),
        };
        assert_eq!(
            failed_rows(&run(&plan(&keys, 256, 5), Pattern::Diagnose, wrong.panel(), &[mismatch])),
            [""; 0],
            "{flag}"
        );
    }
    let crossed_de =
        run(&wrong, Pattern::Diagnose, wrong.panel(), &[Mismatch::Inverted(Lane::Link2D2)]);
    assert_eq!(failed_rows(&crossed_de), ["links_out_of_step", "wrong_pixels"]);
}

#[test]
fn a_flag_takes_back_what_is_already_set() {
    let lvds = plan("mapping = 'jeida-18'\ndata_mirror = true\ninverted_pairs = ['d1']", 2, 2)
        .lvds()
        .unwrap();
    let flags = [Mismatch::Mirror, Mismatch::Inverted(Lane::D1), Mismatch::Inverted(Lane::Clock)]
        .map(|mismatch| mismatch.flag(&lvds).unwrap());
    assert_eq!(flags, ["--data-mirror=false", "--invert none", "--invert clock,d1"]);
}

/// Also keeps `docs/troubleshooting.md` and its pictures equal to what the simulator shows.
#[test]
fn the_pattern_tells_the_mismatches_apart_as_the_manual_shows() {
    let single =
        Troubleshooting::simulate(&plan("mapping = 'jeida-18'", 192, 120), |_| {}).unwrap();
    let vesa = Troubleshooting::simulate(&plan("mapping = 'vesa-24'", 192, 120), |_| {}).unwrap();
    let mut dual =
        Troubleshooting::simulate(&plan("mapping = 'jeida-18'\nlinks = 2", 192, 120), |_| {})
            .unwrap();
    for found in [&single, &vesa, &dual] {
        let wrong = found
            .symptoms
            .iter()
            .filter(|symptom| !symptom.looks_right)
            .filter_map(|symptom| Some((symptom.mismatch, symptom.picture.as_ref()?)));
        let wrong: Vec<(Mismatch, &Picture)> = wrong.collect();
        for (index, (one, picture)) in wrong.iter().enumerate() {
            for (other, rival) in wrong[..index]
                .iter()
                .map(|(other, rival)| (other.to_string(), *rival))
                .chain([("right".to_owned(), &found.right)])
            {
                let is_plain = |(a, b): &(&[u8; 3], &[u8; 3])| {
                    (0..3).any(|colour| a[colour].abs_diff(b[colour]) >= 16)
                };
                let share = picture.pixels().iter().zip(rival.pixels()).filter(is_plain).count()
                    as f64
                    / (192.0 * 120.0);
                // The two JEIDA mappings differ only in the lowest bits, so either fix will do.
                let are_both_jeida =
                    one.to_string() == "mapping=jeida-24" && other == "mapping=jeida-18";
                assert!(
                    are_both_jeida || share >= 0.04,
                    "{one} and {other} differ in {share} of their pixels"
                );
            }
        }
    }
    assert!(
        single.to_html().matches("<figure>").count() >= 7
            && single.to_html().contains("Build with --invert clock.")
    );

    dual.symptoms.retain(|symptom| symptom.mismatch.to_string().contains("link"));
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let mut files = vec![("images/diagnose.png".to_owned(), single.right.to_png())];
    let mut page = include_str!("troubleshooting_head.md").to_owned();
    for (title, prefix, found) in [
        ("One link, built as jeida-18", "18", single),
        ("One link, built as vesa-24", "24", vesa),
        ("Faults in a second link", "dual", dual),
    ] {
        page += &format!("\n## {title}\n\n| The panel shows | Cause | Fix |\n|---|---|---|\n");
        let mut symptoms = found.symptoms;
        symptoms.sort_by_key(|symptom| (symptom.picture.is_none(), symptom.looks_right));
        for symptom in symptoms {
            let name = format!(
                "images/troubleshooting/{prefix}-{}.png",
                symptom.mismatch.to_string().replace(['=', ':'], "-")
            );
            let look = match symptom.picture {
                None => "No picture".to_owned(),
                Some(_) if symptom.looks_right => {
                    "The right picture, but for fine banding".to_owned()
                }
                Some(picture) => {
                    files.push((name.clone(), picture.to_png()));
                    format!("![{}]({name})", symptom.mismatch)
                }
            };
            page += &format!("| {look} | {} | {} |\n", symptom.mismatch.cause(), symptom.fix);
        }
    }
    files.push(("troubleshooting.md".to_owned(), page.into_bytes()));
    for (name, bytes) in files {
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(docs.join(&name), &bytes).unwrap();
        }
        assert!(
            std::fs::read(docs.join(&name)).is_ok_and(|stored| stored == bytes),
            "{name} is stale; run the tests with UPDATE_DOCS=1"
        );
    }
}
