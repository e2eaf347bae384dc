use paneldrive_spec::{MemoryKind, Overrides};
use rust_hdl::prelude::*;

use super::decoder::{Decoder, WordWrite};
use super::memory::PixelMemory;
use super::prefetcher::{Prefetcher, ring_words};
use super::run_writer::RunWriter;
use super::scanner::Scanner;
use super::*;
use crate::common::stepping::cycle;
use crate::fixture::{brief_plan, clocked_plan};
use crate::same_in_verilog::trace::Trace;
use crate::source::SourceSlot;

#[test]
fn the_picture_is_the_finest_that_fits_and_has_a_second_page_if_that_costs_nothing() {
    let shape = |panel: &Panel| {
        let Framebuffer { layout, scale, .. } = Framebuffer::new(panel, None);
        (layout.size_px, scale, layout.colours(), layout.pages)
    };
    let [small, wide, edp] =
        ["b133ew01", "b133xw04", "b133han04"].map(|name| Panel::find(name).unwrap());
    assert_eq!(shape(&small), ([213, 133], 6, 16, 1));
    assert_eq!(shape(&wide), ([227, 128], 6, 16, 1));
    assert_eq!(shape(&edp), ([480, 270], 4, 256, 1));
    assert_eq!(shape(brief_plan().panel()), ([5, 3], 1, 16, 2));
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_verilog_is_the_same() {
    for pixel_bits in [4, 8] {
        // The second page is in another bank.
        let layout =
            FrameLayout { size_px: [70, 60], pixel_bits, pages: 2, longest_run: LONGEST_RUN };
        let scanner = InternalFrames::new(layout, 1, brief_plan().mode(), Columns::ALL);
        let mut source = SourceSlot::new(Box::new(scanner)).unwrap();
        let verilog = crate::to_verilog(&mut source).unwrap();
        let (mut trace, mut rng) = (Trace::default(), fastrand::Rng::with_seed(1));
        let mut noise = |words| Vec::from_iter((0..words).map(|_| rng.u16(..) & 0x0f0f));
        let second_page = layout.page_words() as u16 - 43;
        let blocks = [
            (0, [vec![0x8027], noise(40), vec![second_page, 0xc00a, 0x0305, 0x8009], noise(10)]),
            (0xfe_0000, [vec![0x801f], noise(32), vec![480, 0x801f], noise(32)]),
            (0xff_fe00, [vec![0x8000, 2], vec![], vec![], vec![]]),
            (0xff_fe00, [vec![0x8000, 3], vec![], vec![], vec![]]),
        ];
        let mut clocks = 0u32;
        for (start, words) in blocks {
            let bytes = words.concat().into_iter().flat_map(u16::to_be_bytes);
            let typed =
                (start..).zip(bytes).flat_map(|byte| [Some(byte)].into_iter().chain([None; 7]));
            for byte in typed.chain([None; 200]) {
                let (port, x, y) = (&mut source.port, clocks % 20, clocks / 20 % 4);
                let (address, value): (u32, u8) = byte.unwrap_or((port.address.next.to_u32(), 0));
                (port.has_typed.next, port.typed.next) = (byte.is_some(), value.to_bits());
                (port.address.next, port.frame.next) = (address.to_bits(), (clocks / 80).to_bits());
                (port.x.next, port.y.next) = (x.to_bits(), ((y + 4095) % 4096).to_bits());
                port.active.next = x < 16 && y > 0;
                (port.chosen.next.is_steady, port.given.next.red) = (x == 0, x.to_bits());
                for level in [false, true, false] {
                    source.port.clock.next = level.into();
                    trace.record(&mut source);
                }
                clocks += 1;
            }
        }
        assert_eq!(trace.first_difference(&verilog), None);
    }
}

fn two_pages(size_px: [u32; 2], pixel_bits: u32) -> FrameLayout {
    FrameLayout { size_px, pixel_bits, pages: 2, longest_run: 64 }
}

fn written(address: u32, word: u32, is_valid: bool) -> WordWrite {
    WordWrite { address: address.to_bits(), word: word.to_bits(), is_valid }
}

#[test]
fn a_layout_is_read_back_from_its_registers_unless_it_is_unknown() {
    let layout = FrameLayout { longest_run: 256, ..two_pages([1366, 768], 16) };
    assert_eq!(layout.to_registers(), [0x2556, 0x4300, 256]);
    assert_eq!(FrameLayout::from_registers([0x2556, 0x4300, 256]), Some(layout));
    let unknown = [
        [0x3001, 0x2001, 1],
        [0x1001, 0x1001, 1],
        [0x1000, 0x2001, 1],
        [0x1001, 0x2001, 0],
        [0x1001, 0x2001, 257],
    ];
    assert_eq!(unknown.map(FrameLayout::from_registers), [None; 5]);
}

#[test]
fn each_megabaud_needs_eight_and_a_half_megahertz() {
    let plans = [8.4, 8.5, 16.9, 17.0, 25.4, 25.5, 70.0].map(clocked_plan);
    assert_eq!(plans.each_ref().map(fastest_mbaud), [0, 1, 1, 2, 2, 3, 3]);
    let suits = |plan: &Plan| Framebuffer::new(plan.panel(), None).check(plan).is_ok();
    assert!(!suits(&plans[0]) && suits(&plans[1]));
}

#[test]
fn external_memory_takes_exactly_the_blanking_and_the_clocks_that_it_asks_for() {
    use MemoryKind::{Psram, Sdram};
    let using = |kind, longest_run, scale| {
        let layout = FrameLayout { longest_run, ..two_pages([1280, 800], 16) };
        MemoryUse { kind, mbaud: 3, h_blanking_clocks: None, layout, scale }
    };
    let advice = |using, h_blanking, v_blanking| {
        let mut overrides = Overrides::default();
        overrides.pixel_clock_mhz = Some(70.0);
        (overrides.h_blanking_clocks, overrides.v_blanking_lines) =
            (Some(h_blanking), Some(v_blanking));
        let plan = Plan::new(&Panel::find("b133ew01").unwrap(), None, &overrides).unwrap();
        bandwidth::check(&using, &plan)
            .err()
            .map(|text| text.split_once("give ").unwrap().1.to_owned())
    };
    // A row is ten bursts: 1,320 clocks of an SDRAM, or 1,490 of a PSRAM. Of the 70 clocks in a microsecond, writes and
    // refreshes take 7.485, 9.234 and 4.5.
    for (kind, longest_run, least) in [(Sdram, 64, 199), (Psram, 64, 437), (Psram, 16, 313)] {
        assert_eq!(
            advice(using(kind, longest_run, 1), 198, 16),
            Some(format!("--h-blanking {least} or more"))
        );
    }
    assert_eq!(advice(using(Sdram, 64, 1), 199, 16), None);
    assert_eq!(advice(using(Sdram, 64, 3), 128, 3).as_deref(), Some("--v-blanking 4 or more"));
    assert_eq!(advice(using(Sdram, 64, 3), 128, 4), None);
    let is_clock_refused = |mhz| {
        bandwidth::check(&using(Sdram, 64, 1), &clocked_plan(mhz))
            .unwrap_err()
            .contains("must be 40 to 83 MHz")
    };
    assert_eq!([39.9, 40.0, 83.0, 83.1].map(is_clock_refused), [true, false, false, true]);
}

#[test]
fn tokens_skip_write_and_repeat_and_each_block_starts_afresh() {
    let (mut decoder, mut writes) = (Decoder::default(), Vec::new());
    // The first block ends in the middle of a token.
    let blocks: [(u32, &[u16]); 2] = [
        (0x1234, &[0x8001, 0xc0de, 0x8000, 0x4005, 0xc002, 0xabcd, 0xc000, 7, 0x8005, 9]),
        (0xfffe, &[0x8000, 3]),
    ];
    for (number, words) in blocks {
        for (address, byte) in (number << 8..).zip(words.iter().flat_map(|word| word.to_be_bytes()))
        {
            for clock in 0..6 {
                (decoder.address.next, decoder.typed.next) = (address.to_bits(), byte.to_bits());
                decoder.has_typed.next = clock == 1;
                cycle(&mut decoder, |block| &mut block.clock);
                let WordWrite { address, word, is_valid } = decoder.write.val();
                writes.extend(is_valid.then(|| (address.to_u32(), word.to_u16())));
            }
        }
    }
    let addresses = [0x9_1a00, 0x9_1a01].into_iter().chain(0x9_5a07..=0x9_5a0b).chain([0x7f_ff00]);
    assert_eq!(
        writes,
        Vec::from_iter(addresses.zip([0xc0de, 0x8000, 0xabcd, 0xabcd, 0xabcd, 7, 9, 3]))
    );
}

#[test]
fn a_run_is_cut_to_the_longest_and_split_where_a_burst_ends() {
    let mut writer = RunWriter::new(48);
    // The first address and the length of a run, and then the first address and the last offset of each burst.
    let runs = [
        (0x105, 1, vec![(0x105, 5)]),
        (0x3f_ffd0, 48, vec![(0x3f_ffd0, 127)]),
        (0x151, 48, vec![(0x151, 127), (0x180, 0)]),
        (0x1ff, 60, vec![(0x1ff, 127), (0x200, 46)]),
        (0x7f_0000, 3, vec![]),
    ];
    for (first, words, wanted) in runs {
        let mut bursts = Vec::new();
        for clock in 0..100 {
            let request = writer.request.val();
            writer.is_accepted.next = request.is_asked && clock % 8 == 0;
            if writer.is_accepted.next {
                assert!(request.is_write && writer.word.val().to_u32() == words);
                bursts.push((request.address.to_u32(), request.last_offset.to_u32()));
            }
            writer.write.next = written(first + clock, words, clock < words);
            cycle(&mut writer, |block| &mut block.clock);
        }
        assert_eq!(bursts, wanted);
    }
}

#[test]
fn a_page_is_fetched_in_order_and_as_far_ahead_as_the_ring_holds() {
    for (size_px, pixel_bits, ring) in
        [([256, 9], 16, 1024), ([257, 11], 16, 2048), ([301, 20], 8, 1024)]
    {
        let (layout, word_px) = (two_pages(size_px, pixel_bits), 16 / pixel_bits);
        assert_eq!(ring_words(layout), ring);
        let mut fetcher = Prefetcher::new(layout);
        for page in [1, 0] {
            let (first, end) = (page * layout.page_words(), (page + 1) * layout.page_words());
            let (mut asked, mut filled) = (first / 128 * 128, first / 128 * 128);
            fetcher.is_second_page.next = page == 1;
            for row in 0..size_px[1] {
                let row_start = first * word_px + row * size_px[0];
                fetcher.row_start.next = row_start.to_bits();
                for clock in 0..80 {
                    let request = fetcher.request.val();
                    fetcher.is_restarted.next = row == 0 && clock < 4;
                    fetcher.is_accepted.next = request.is_asked && clock % 4 == 3;
                    if fetcher.is_accepted.next {
                        assert_eq!((request.address.to_u32(), request.is_write), (asked, false));
                        asked += 128;
                    }
                    fetcher.has_word.next = filled < asked && clock > 0;
                    if fetcher.has_word.next {
                        assert_eq!(fetcher.fill.val().address.to_u32(), filled % ring);
                        filled += 1;
                    }
                    cycle(&mut fetcher, |block| &mut block.clock);
                }
                let room_end = (row_start / word_px + ring) / 128 * 128;
                assert_eq!(
                    asked,
                    room_end.min(end.next_multiple_of(128)),
                    "{size_px:?}, row {row}"
                );
            }
        }
    }
}

#[test]
fn each_bank_keeps_its_own_words_and_a_write_beyond_the_last_is_lost() {
    for words in [300, 2048, 2400, 17_000] {
        let mut memory = PixelMemory::new(words);
        let addresses = Vec::from_iter((0..words).step_by(128).chain([words - 1]));
        let kept = addresses.iter().map(|address| written(*address, address + 1, true));
        let lost = [
            written(0, 0, false),
            written(words, 0, true),
            written(words.next_power_of_two(), 0, true),
        ];
        for write in kept.chain(lost).chain([WordWrite::default(); 2]) {
            memory.write.next = write;
            cycle(&mut memory, |block| &mut block.clock);
        }
        for address in addresses {
            for read in [address, 0, 0] {
                memory.read_address.next = read.to_bits();
                cycle(&mut memory, |block| &mut block.clock);
            }
            assert_eq!(memory.word.val().to_u32(), address + 1, "of {words} words");
        }
    }
}

#[test]
fn the_label_chooses_a_page_with_its_own_palette_or_black() {
    for pixel_bits in [4, 8, 16] {
        let (layout, mut rng) = (two_pages([5, 3], pixel_bits), fastrand::Rng::with_seed(2));
        let mut scanner = Scanner::new(layout, 1, brief_plan().mode(), Columns::ALL, None);
        let mut noise = |words| Vec::from_iter((0..words).map(|_| rng.u32(..1 << 16)));
        let (pixels, palettes) = (noise(2 * layout.page_words()), noise(1024));
        let store = |scanner: &mut Scanner, write| {
            [scanner.write.next, scanner.pixel_write.next] = [write; 2];
            cycle(scanner, |block| &mut block.clock);
        };
        let entries = (0x7f_0000..)
            .zip(&palettes)
            .filter(|(address, _)| address % 512 / 2 < layout.colours());
        for (address, word) in entries.chain((0..).zip(&pixels)) {
            store(&mut scanner, written(address, *word, true));
            store(&mut scanner, written(address, 0, false));
        }
        // The label, whether the page may turn, and the page that is then seen.
        for (label, may_turn, page) in
            [(2, true, Some(0)), (3, false, Some(0)), (7, true, Some(1)), (1, true, None)]
        {
            scanner.may_turn_page.next = may_turn;
            store(&mut scanner, written(0x7f_ff00, label, true));
            store(&mut scanner, written(0x7f_ff01, 0, true));
            store(&mut scanner, written(0x7f_ff00, 0, false));
            let mut seen = Vec::new();
            for (y, x) in [4095u32, 0, 1, 2, 3]
                .into_iter()
                .flat_map(|y| (4092..4101u32).map(move |x| (y, x % 4096)))
            {
                (scanner.x.next, scanner.y.next, scanner.active.next) =
                    (x.to_bits(), y.to_bits(), x < 5 && y < 3);
                cycle(&mut scanner, |block| &mut block.clock);
                let colour = scanner.colour.val();
                seen.push([colour.red, colour.green, colour.blue].map(|level| level.to_u32()));
            }
            for place in 0..15 {
                let wanted = page.map_or([0; 3], |page| {
                    let word =
                        pixels[(page * layout.page_words() + place * pixel_bits / 16) as usize];
                    let value = (word >> (place * pixel_bits % 16)) % layout.colours();
                    if pixel_bits == 16 {
                        return [
                            (value >> 11) * 33 / 4,
                            (value >> 5) % 64 * 65 / 16,
                            value % 32 * 33 / 4,
                        ];
                    }
                    let entry = &palettes[(512 * page + 2 * value) as usize..];
                    [entry[0] / 256, entry[0] % 256, entry[1] % 256]
                });
                let clock =
                    (9 + place / 5 * 9 + 4 + place % 5) as usize + scanner::LATENCY_CLOCKS - 1;
                assert_eq!(seen[clock], wanted, "{pixel_bits} bits, label {label}, pixel {place}");
            }
        }
    }
}
