use toml::Spanned;

use super::*;
use crate::board::flaws::Flaws;
use crate::board::pins::Ball;

fn open(device: &str, package: &str, grade: Option<u8>) -> Option<Box<dyn Chip>> {
    let [device, package] = [device, package].map(|word| Spanned::new(0..1, word.to_owned()));
    let part = Part { device, package, speed_grade: grade.map(|grade| Spanned::new(1..2, grade)) };
    let mut flaws = Flaws::default();
    FAMILIES.iter().find_map(|family| (family.open)(&part, &mut flaws)).filter(|_| flaws.is_empty())
}

#[track_caller]
fn assert_flaw(chip: &dyn Chip, bytes: &[u8], start: &str) {
    let flaw = chip.bitstream_flaw(bytes).unwrap_or("whole".to_owned());
    assert!(flaw.starts_with(start), "{} bytes: {flaw}", bytes.len());
}

#[test]
fn an_ice40_bitstream_has_its_dies_length_and_a_comment_of_up_to_1024_bytes() {
    for (device, package, least, memory_bits) in
        [("iCE40LP1K", "CM81", 32_220, 65_536), ("iCE40HX4K", "TQ144", 135_100, 131_072)]
    {
        let chip = open(device, package, None).unwrap();
        assert_eq!(chip.facts().picture_memory_bits, memory_bits);
        for (sync_at, length, flaw) in [
            (0, least - 1, "is cut"),
            (0, least, "whole"),
            (1020, least + 1024, "whole"),
            (1021, least, "is not"),
            (0, least + 1025, "is longer"),
        ] {
            let mut bytes = vec![0; length];
            bytes[sync_at..][..4].copy_from_slice(&[0x7e, 0xaa, 0x99, 0x7e]);
            assert_flaw(&*chip, &bytes, flaw);
        }
    }
}

#[test]
fn an_ice40s_banks_run_clockwise_and_its_spi_pins_are_apart() {
    let chip = open("iCE40HX1K", "TQ144", None).unwrap();
    let pads = [144, 73, 37, 64, 1, 67, 71]
        .map(|pin| chip.pad(&Ball { name: pin.to_string(), span: 0..0 }).unwrap());
    assert_eq!(pads.map(|pad| pad.bank), [0, 1, 2, 2, 3, 4, 4]);
    assert!(pads.iter().all(|pad| pad.is_configuration_pin == (pad.bank == 4)));
}

#[test]
fn each_ecp5_has_its_id_code_memory_and_speeds() {
    for (device, grade, id_code, expected) in [
        ("LFE5U-12F", 6, 0x2111_1043_u32, (524_288, 525.0, 115.0)),
        ("LFE5UM-25F", 7, 0x0111_1043, (524_288, 620.0, 115.0)),
        ("LFE5UM5G-45F", 8, 0x8111_2043, (1_048_576, 756.0, 150.0)),
        ("LFE5U-85F", 8, 0x4111_3043, (2_097_152, 756.0, 150.0)),
    ] {
        let chip = open(device, "CABGA381", Some(grade)).unwrap();
        let facts = chip.facts();
        assert_eq!(
            (facts.picture_memory_bits, facts.rated_pair_mbps, facts.live_speeds_mhz[0]),
            expected
        );
        let words = [0xffff_bdb3, 0xe200_0000, id_code, 0x5e00_0000, 0, 0, 0].map(u32::to_be_bytes);
        let whole = words.as_flattened();
        assert_flaw(&*chip, whole, "whole");
        assert_flaw(&*chip, &whole[..15], "is cut");
        assert_flaw(&*chip, &whole[1..], "is not");
        assert_flaw(&*chip, &[&whole[..11], &whole[12..]].concat(), "is not");
    }
    for (device, grade) in
        [("LFE5UM-12F", 8), ("LFE5UM5G-25F", 7), ("LFE5U-25F", 5), ("LFE5U-25F", 9)]
    {
        assert!(open(device, "CABGA381", Some(grade)).is_none(), "{device}-{grade}");
    }
}

#[test]
fn a_gowin_bitstream_has_exactly_its_rows_and_its_ending() {
    let chip = open("GW1NR-9C", "QN88P", None).unwrap();
    let (id, load, done) = (0x0600_0000_1100_481b_u64, 0x3b80_0002, 0x0800_0000);
    let whole = format!(
        "//comment\n1010010111000011\n{id:064b}\n{load:032b}\n10\n10\n1\n1\n1\n{done:032b}\n11\n111\n"
    );
    for (from, to, flaw) in [
        ("", "", "whole"),
        ("\n111\n", "\n", "is cut"),
        ("\n111\n", "\n111\n1\n", "is longer"),
        ("\n00001000", "\n00001001", "is cut"),
        ("\n10\n10\n", "\n10\n12\n", "is damaged"),
        ("\n10100101", "\n10100100", "is not"),
        ("\n00000110", "\n00000111", "is not"),
    ] {
        assert_flaw(&*chip, whole.replace(from, to).as_bytes(), flaw);
    }
}
