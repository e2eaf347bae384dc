use super::ddc::DdcReader;
use super::*;
use crate::common::serial::receiver::SerialReceiver;
use crate::common::stepping::cycle;
use crate::fixture::{brief_plan, exchange, frame_bytes};

struct Bench {
    receiver: SerialReceiver,
    remote: Remote,
    accesses: u32,
    was_edid_asked: bool,
}

impl Bench {
    fn new() -> Self {
        let (receiver, remote) =
            (SerialReceiver::new(8.try_into().unwrap()), Remote::new(9, Some(&brief_plan())));
        Self { receiver, remote, accesses: 0, was_edid_asked: false }
    }

    fn send(&mut self, bytes: &[u8]) -> Vec<u8> {
        let (remote, mut clock, mut unsteady_clocks) = (&mut self.remote, 0, 0);
        exchange(bytes, |level| {
            clock += 1;
            self.receiver.line.next = level;
            cycle(&mut self.receiver, |block| &mut block.clock);
            (remote.typed.next, remote.tick.next) = (self.receiver.typed.val(), clock % 8 == 0);
            let pattern = remote.choice.val().pattern;
            cycle(remote, |block| &mut block.clock);
            unsteady_clocks = if remote.choice.val().is_steady { 0 } else { unsteady_clocks + 1 };
            assert!(remote.choice.val().pattern == pattern || unsteady_clocks >= 3 * 8);
            self.accesses += u32::from(remote.is_accessed.val());
            self.was_edid_asked |= remote.question.val().is_asked;
            remote.serial_out.val()
        })
    }

    #[track_caller]
    fn expect(&mut self, command: u32, value: u32, reply: u32) {
        let heard = self.send(&frame_bytes(0xf9, command, value));
        assert_eq!(heard, frame_bytes(0xfa, command, reply), "command {command}");
        assert!(self.remote.choice.val().is_steady);
    }
}

#[test]
fn each_command_reports_or_sets_what_the_protocol_says() {
    let mut bench = Bench::new();
    for (command, reply) in (0..).zip([0x09_0101, 0x00_5003, 0x00_8005, 70_000, 10, 2, 9]) {
        bench.remote.picture_turn.next = command % 2 == 0;
        bench.expect(command, 0, reply);
    }
    bench.expect(8, 0, 7);
    bench.expect(12, 0xff_1235, 0);
    bench.expect(9, 0, 0x1235);
    assert_eq!(
        bench.remote.high_us_change.val().to_u32() ^ 0x1235,
        brief_plan().pwm().unwrap().high_us
    );
    (bench.remote.status.next, bench.remote.clock_fault.next) = (0xa5.into(), true);
    bench.expect(14, 0x12_3456, 0);
    bench.expect(10, 0, 0x12_3456);
    bench.expect(7, 0, 0x18a5);
    bench.remote.link_failure.next = 3.into();
    bench.expect(13, 0xfd, 0);
    (bench.remote.link_failure.next, bench.remote.clock_fault.next) = (0.into(), false);
    bench.expect(7, 0, 0x65a5);
    for (button, asked) in [(true, false), (true, true), (false, true)] {
        bench.remote.power_request.next = button;
        bench.expect(11, asked.into(), 0);
        assert_eq!(bench.remote.flips_request.val(), button != asked);
    }
    assert_eq!((bench.accesses, bench.was_edid_asked), (0, false));
}

#[test]
fn a_register_is_accessed_once_and_an_edid_reply_waits_for_the_bus() {
    let mut bench = Bench::new();
    let answer = Answer { value: 0xbeef.into(), ..Answer::default() };
    bench.remote.answer.next = Answer { is_register: true, ..answer };
    bench.expect(0, 0x12_3491, 0xbe_ef91);
    bench.expect(1, 0x91, 0x00_5003);
    assert_eq!((bench.accesses, bench.was_edid_asked), (1, false));
    for (has_failed, reply) in [(false, 0xbe_ef25), (true, 0xbe_efa5)] {
        bench.remote.answer.next = answer;
        assert_eq!(bench.send(&frame_bytes(0xf9, 15, 0x12_3425)), []);
        let asked = Question { address: 0x25.into(), data: 0x1234.into(), is_asked: true };
        assert_eq!(bench.remote.question.val(), asked);
        bench.remote.answer.next = Answer { has_failed, is_ready: true, ..answer };
        assert_eq!(bench.send(&[]), frame_bytes(0xfa, 15, reply));
    }
}

#[test]
fn a_damaged_command_is_ignored_and_the_next_is_heard() {
    let (mut bench, good) = (Bench::new(), frame_bytes(0xf9, 7, 0));
    assert_eq!(good, [0xf9, 0x87, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x85, 0x89, 0x86, 0x81]);
    for (place, wrong) in [(0, 0xfa), (3, 0x81), (3, 0x90), (3, 0), (11, 0x80)] {
        assert_eq!(bench.send(&[&good[..place], &[wrong], &good[place + 1..]].concat()), []);
    }
    assert_eq!(bench.send(&[&good[..5], b"a", &good[5..]].concat()), []);
    assert_eq!(bench.send(&[&good[..5], &good].concat()), frame_bytes(0xfa, 7, 0));
}

/// Reads EDID word 0x2b, at four clocks a microsecond. The memory puts the next level of `script` on SDA whenever SCL
/// falls. Returns the bus's bits, with `S` for a start and `P` for a stop, the result, and the microseconds taken.
fn read_edid(
    reader: &mut DdcReader,
    script: &str,
    is_scl_stuck: bool,
) -> (String, Result<u16, u16>, u32) {
    let mut levels = script.replace(' ', "").into_bytes().into_iter();
    let (mut seen, mut is_sda_free, mut before) = (String::new(), true, (!is_scl_stuck, true));
    reader.question.next = Question { address: 0x2b.into(), data: 0.into(), is_asked: true };
    for clock in 0..70_000 {
        let pulls = reader.pulls.val().to_u8();
        let scl = pulls & 1 == 0 && !is_scl_stuck;
        if before.0 && !scl {
            is_sda_free = levels.next() != Some(b'0');
        }
        let sda = pulls & 2 == 0 && is_sda_free;
        seen += match (std::mem::replace(&mut before, (scl, sda)), (scl, sda)) {
            ((false, _), (true, _)) => ["0", "1"][usize::from(sda)],
            ((true, true), (true, false)) => "S",
            ((true, false), (true, true)) => "P",
            _ => "",
        };
        (reader.lines.next, reader.tick.next) =
            ((u8::from(scl) + 2 * u8::from(sda)).to_bits(), clock % 4 == 0);
        cycle(reader, |block| &mut block.clock);
        let changed = pulls ^ reader.pulls.val().to_u8();
        assert_ne!(changed, 3, "SCL and SDA change together");
        let Answer { value, has_failed, is_ready, .. } = reader.answer.val();
        if is_ready {
            for is_asked in [true, true, false] {
                reader.question.next.is_asked = is_asked;
                cycle(reader, |block| &mut block.clock);
                assert_eq!(
                    (reader.answer.val().is_ready, reader.pulls.val().to_u8()),
                    (is_asked, 0)
                );
            }
            return (
                seen,
                if has_failed { Err(value.to_u16()) } else { Ok(value.to_u16()) },
                clock / 4,
            );
        }
    }
    panic!("the read does not end");
}

#[test]
fn an_edid_read_is_one_i2c_transfer_at_50_khz_and_each_fault_has_its_number() {
    let script = "1 11111111 0 11111111 0 1 11111111 0 11000101 1 00111010 1";
    let bus = "1S 10100000 0 01010110 0 1S 10100001 0 11000101 0 00111010 1 0P";
    let cases = [
        (script, bus, Ok(0xc53a)),
        ("", "1S 10100000 1 0P", Err(1)),
        ("1 11111111 0", "1S 10100000 0 01010110 1 0P", Err(1)),
        ("1 11111111 0 11111111 0", "1S 10100000 0 01010110 0 1S 10100001 1 0P", Err(1)),
        ("1 11111111 0 11111111 0 0", "1S 10100000 0 01010110 0 0", Err(2)),
        ("0 000000000", "0 000000000", Err(2)),
        (&format!("000000000 {script}"), &format!("000000000 {bus}"), Ok(0xc53a)),
    ];
    let mut reader = DdcReader::default();
    for (script, bus, result) in cases {
        let duration_us = 20 * bus.matches(['0', '1']).count() as u32;
        assert_eq!(
            read_edid(&mut reader, script, false),
            (bus.replace(' ', ""), result, duration_us)
        );
    }
    let (_, result, duration_us) = read_edid(&mut reader, "", true);
    assert_eq!((result, duration_us / 1000), (Err(3), 16));
}
