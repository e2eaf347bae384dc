use paneldrive_spec::Lane;

use super::detector::Detector;
use super::*;
use crate::common::stepping::cycle;
use crate::fixture::{brief_plan, exchange, frame_bytes};

/// With a tick in every clock, a probe takes 44 quarters of 16 clocks, and its answer comes after 40.
const PROBE_CLOCKS: usize = 44 * 16;
const ANSWER_CLOCKS: usize = 40 * 16;

#[test]
fn each_order_has_its_documented_code() {
    use Order::*;
    let third = Lane::ALL[3];
    let orders = [
        Rest,
        ClockLow,
        DataLow,
        Plus(third),
        Minus(third),
        Alternate(third),
        Vdd,
        Vled,
        Pwm,
        Backlight,
        Watch,
    ];
    let index = third as u8;
    let codes =
        [0, 0x50, 0x51, 0x10 + index, 0x20 + index, 0x30 + index, 0x40, 0x41, 0x42, 0x43, 0x60];
    assert_eq!(orders.map(Order::code), codes);
    assert_eq!(orders.map(Order::is_guarded), std::array::from_fn(|place| place >= 3));
}

#[test]
fn a_probe_sends_the_edid_address_and_tells_an_answer_from_a_stuck_line() {
    // SDA in each slot: the start, address a0, the acknowledge, and the low level before the stop.
    let slots = [0, 1, 0, 1, 0, 0, 0, 0, 0, 1, 0];
    let pulls_in = |quarter: usize| match quarter {
        0 | 1 | 43 => 0,
        _ => u8::from(quarter >= 4 && quarter % 4 < 2) + 2 * (1 - slots[(quarter - 1) / 4]),
    };
    // The lines before the start, the lines at the acknowledge, and the verdicts.
    let cases: [(u8, u8, &[u8]); 7] = [
        (3, 3, &[0]),
        (3, 1, &[1]),
        (3, 2, &[2]),
        (3, 0, &[2]),
        (1, 3, &[2, 0]),
        (2, 3, &[2, 0]),
        (0, 1, &[2, 1]),
    ];
    let mut detector = Detector::default();
    for (before, after, verdicts) in cases {
        let mut found = Vec::new();
        for clock in 0..2 * PROBE_CLOCKS + 20 {
            (detector.run.next, detector.tick.next) = (clock == 0, clock % 2 == 1);
            let quarter = clock / 32;
            detector.lines.next = if quarter < 20 { before } else { after }.to_bits();
            cycle(&mut detector, |block| &mut block.clock);
            found.extend(detector.has_found.val().then(|| detector.found.val().to_u8()));
            if clock % 32 == 16 {
                let wanted = if quarter < 44 { (true, pulls_in(quarter)) } else { (false, 0) };
                assert_eq!(
                    (detector.is_calling.val(), detector.pulls.val().to_u8()),
                    wanted,
                    "{quarter}"
                );
            }
        }
        assert_eq!(found, verdicts);
    }
}

struct Bench {
    guard: Guard,
    has_memory: bool,
    scl_falls: u32,
}

impl Bench {
    fn new(patience_us: u32) -> Self {
        let mut guard = Guard::new(patience_us);
        (guard.tick.next, guard.is_locked.next) = (true, true);
        Self { guard, has_memory: false, scl_falls: 0 }
    }

    /// Gives `order` if there is one, and runs for `clocks`. Returns the enables in each clock, with the pads' in bit 4.
    fn run(&mut self, order: Option<u8>, clocks: usize) -> Vec<u8> {
        let guard = &mut self.guard;
        guard.told.next = order.unwrap_or(0x7f).to_bits();
        Vec::from_iter((0..clocks).map(|clock| {
            [guard.is_told.next, guard.is_heard.next] = [clock == 0 && order.is_some(); 2];
            let pulls = guard.pulls.val().to_u8();
            // SCL falls ten times in a probe, and the ninth fall starts the acknowledge.
            let is_answering = self.has_memory && self.scl_falls % 10 == 9;
            guard.lines.next = (!pulls & if is_answering { 1 } else { 3 }).to_bits();
            cycle(guard, |block| &mut block.clock);
            self.scl_falls += u32::from(guard.pulls.val().to_u8() & !pulls & 1);
            guard.enables.val().to_u8() | u8::from(guard.pads_enabled.val()) << 4
        }))
    }

    fn state(&self) -> (u8, bool, u8) {
        (
            self.guard.order.val().to_u8(),
            self.guard.is_clear.val(),
            self.guard.refusal.val().to_u8(),
        )
    }
}

#[test]
fn an_order_raises_only_its_own_wire_and_only_after_a_whole_probe_of_its_own() {
    let mut bench = Bench::new(100_000);
    let orders =
        [(0x11, 16), (0x40, 1), (0x22, 16), (0x41, 2), (0x33, 16), (0x42, 4), (0x43, 8), (0x60, 0)];
    for (index, (order, raised)) in orders.into_iter().enumerate() {
        let levels = bench.run(Some(order), 2 * PROBE_CLOCKS + 97 * index);
        assert!(levels[1..ANSWER_CLOCKS].iter().all(|level| *level == 0), "{order:x}");
        assert_eq!((levels.last(), bench.state()), (Some(&raised), (order, true, 0)));
        assert_eq!(bench.run(Some(order), 20), [raised; 20], "repeating an order changes nothing");
    }
    for (order, pulls) in [(0x50, 1), (0x51, 2), (0, 0)] {
        assert!(bench.run(Some(order), 2 * PROBE_CLOCKS).iter().all(|level| *level == 0));
        assert_eq!((bench.guard.pulls.val().to_u8(), bench.state()), (pulls, (order, false, 0)));
    }
    bench.guard.is_locked.next = false;
    assert!(!bench.run(Some(0x11), 2 * PROBE_CLOCKS).contains(&16), "the pads need the PLL");
    assert!(bench.run(Some(0x40), 2 * PROBE_CLOCKS).contains(&1));
}

#[test]
fn a_panel_that_answers_cancels_the_order_and_bars_others_until_a_rest() {
    let mut bench = Bench::new(100_000);
    assert!(bench.run(Some(0x40), PROBE_CLOCKS).contains(&1));
    bench.has_memory = true;
    assert_eq!((bench.run(None, PROBE_CLOCKS).pop(), bench.state()), (Some(0), (0, false, 1)));
    for (has_memory, order, refusal) in
        [(false, 0x41, 1), (true, 0, 0), (true, 0x41, 1), (true, 0, 0)]
    {
        bench.has_memory = has_memory;
        assert!(bench.run(Some(order), 2 * PROBE_CLOCKS).iter().all(|level| *level == 0));
        assert_eq!(bench.state(), (0, false, refusal));
    }
}

#[test]
fn an_order_ends_when_the_host_is_silent_and_the_next_one_is_taken() {
    let mut bench = Bench::new(2000);
    for _ in 0..2 {
        let last_raised = bench.run(Some(0x43), 2100).iter().rposition(|level| *level == 8);
        assert!(matches!(last_raised, Some(2000..2004)), "{last_raised:?}");
        assert_eq!(bench.state(), (0, false, 0));
    }
}

#[test]
fn only_the_ordered_leg_of_a_used_pair_is_high() {
    let used = 0b10_1110_1111;
    let (mut pairs, mut divided) = (PairLevels::new(used), Vec::new());
    for order in 0..128u32 {
        pairs.order.next = order.to_bits();
        (0..3).for_each(|_| cycle(&mut pairs, |block| &mut block.pixel_clock));
        cycle(&mut pairs, |block| &mut block.bit_clock);
        divided.push(pairs.divided_clock.val().clk);
        let levels = match order >> 4 {
            1 => [1, 1, 0, 0, 1],
            2 => [0, 0, 1, 1, 0],
            3 => [1, 0, 0, 1, 0],
            _ => [0; 5],
        };
        let Legs { first_p, second_p, first_n, second_n } = pairs.legs.val();
        let seen = [first_p, second_p, first_n, second_n, pairs.ones.val()];
        assert_eq!(
            seen.map(|legs| legs.to_u32()),
            levels.map(|level| level << (order % 16) & used)
        );
    }
    assert_eq!(divided, [false, true, true, false].repeat(32));
}

#[test]
fn the_wire_check_answers_and_obeys_each_command_as_documented() {
    let plan = brief_plan();
    let mut check = WireCheck::new(&plan).unwrap();
    check.hasten(8.try_into().unwrap(), 100_000);
    (check.pll_locked.next, check.ddc_lines.next) = (true, 3.into());
    let mut hash = 2_166_136_261u32;
    for byte in plan.panel().toml().bytes() {
        hash = (hash ^ u32::from(byte)).wrapping_mul(16_777_619);
    }
    // The command, its value, its reply, and the LEDs afterwards. A probe answers after 640 us, and a step takes 262.
    let steps = [
        (0, 0, 0x00_0301, 0x02),
        (0, 0x80_41a0, 0x02_00a0, 0x03),
        (1, 0x80_00a0, hash / 256, 0x03),
        (2, 0x60_0000, 0b1111, 0x13),
        (3, 0, 70_000, 0x13),
        (0, 0x00_00a0, 0x03_41a0, 0x13),
        (0, 0x80_00a1, 0x00_0301, 0x13),
        (10, 0x61_0000, 0x341, 0x13),
        (15, 0xff_ffd5, 0x4d5, 0x13),
        (11, 0, 0, 0x02),
        (10, 0x60_0050, 0x200, 0x03),
        (10, 0, 0x250, 0x03),
    ];
    for (command, value, reply, lamps) in steps {
        let heard = exchange(&frame_bytes(0xf9, command, value), |level| {
            check.serial_in.next = level;
            cycle(&mut check, |block| &mut block.oscillator);
            check.serial_out.val()
        });
        assert_eq!(heard, frame_bytes(0xfa, command, reply), "{command} {value:x}");
        assert_eq!(
            (check.status.val().to_u8(), check.vled_en.val()),
            (lamps, lamps == 0x13),
            "{command} {value:x}"
        );
    }
}
