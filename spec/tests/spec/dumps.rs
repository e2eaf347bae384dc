//! Finding an EDID among other things.

use std::num::NonZeroUsize;

use crate::writers::*;
use crate::{assert_refused, read, read_with};

#[test]
fn a_dump_is_found_in_any_encoding_with_any_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let text = dumps(&edid(WSVGA))[16].replace('\n', end);
        let marked = format!("\u{feff}{text}");
        let utf_16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
        };
        for bytes in [
            marked.clone().into_bytes(),
            [b"caf\xe9\n", text.as_bytes()].concat(),
            utf_16(&marked, u16::to_le_bytes),
            utf_16(&marked, u16::to_be_bytes),
            utf_16(&text, u16::to_le_bytes),
            utf_16(&text, u16::to_be_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ] {
            assert_eq!(figures(&read(bytes)), WSVGA);
        }
    }
}

#[test]
fn a_dump_that_stops_short_is_refused_in_every_form() {
    let bytes = &edid(WSVGA)[..96];
    assert_refused(bytes, "truncated: it has 96 of 128");
    dumps(bytes).into_iter().for_each(|dump| assert_refused(dump, "truncated"));
}

#[test]
fn several_panels_are_listed_and_one_is_picked() {
    let both = dumps(&edid(WSVGA)).into_iter().zip(dumps(&edid(FULL_HD)));
    for text in both.map(|(first, second)| format!("{first}\nand the other one:\n{second}")) {
        assert_refused(
            &text,
            "--pick N\n  1: ABC1234, 1024x600 at 59.99 Hz, pixel clock 51.2 MHz\n  2: ABC1234, 1920x1080",
        );
        let picked = |number| {
            read_with(&text, |options| options.pick = NonZeroUsize::new(number))
                .map(|panel| figures(&panel))
                .ok()
        };
        assert_eq!([1, 2, 3].map(picked), [Some(WSVGA), Some(FULL_HD), None]);
    }
}

#[test]
fn an_edid_behind_another_in_one_image_is_offered_and_not_asked_about() {
    let image = [edid(WSVGA), edid(FULL_HD)].concat();
    let texts = dumps(&image);
    for bytes in [&image[..], texts[0].as_bytes(), texts[16].as_bytes(), texts[29].as_bytes()] {
        let panel = read(bytes);
        assert!(
            figures(&panel) == WSVGA
                && panel.warnings()[0].raw().contains("--pick 2 takes ABC1234, 1920x1080")
        );
        assert_eq!(
            figures(&read_with(bytes, |options| options.pick = NonZeroUsize::new(2)).unwrap()),
            FULL_HD
        );
    }
    assert_refused(
        format!("{}\n{}", hex::encode(edid(WSVGA)), hex::encode(edid(FULL_HD))),
        "--pick N",
    );
}

#[test]
fn a_log_that_repeats_an_edid_beside_modelines_has_one_panel() {
    let log = format!("{}(II) Modeline \"x\" {}\n", dumps(&edid(WSVGA))[22], modeline(FULL_HD));
    assert_eq!(figures(&read(log.repeat(3))), WSVGA);
    assert_eq!(figures(&read(edid(WSVGA).repeat(2))), WSVGA);
}
