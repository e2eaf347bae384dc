//! A pixel input for AXI4-Stream video. The stream has its own clock domain.

use paneldrive_spec::Plan;

use crate::common::prelude::*;
use crate::video::Position;
use crate::{DesignError, VerilogModule};

/// The colour that replaces pixels lost to a stream fault: magenta, with red in the top byte.
const MARKER: u32 = 0xff00ff;
/// The stream input's latency: the clocks from a position on the `asked` port to that position's pixels on `pixels`.
pub const STREAM_LATENCY_CLOCKS: usize = 1;

/// Returns the Verilog of a block that turns a stream into `plan`'s [`Outside`](crate::Outside) content. The top module
/// is called `top`. Its ports on the stream's side are `stream_clock`, `tdata`, `tuser`, `tlast`, `tvalid` and
/// `tready`. Its ports on the design's side are `clock`, `asked`, `pixels` and `fault`. `pixels` has the same bit order
/// as `tdata`.
///
/// # Errors
/// If rust-hdl's checks find an undriven signal or a loop.
pub fn stream_input_verilog(plan: &Plan) -> Result<String, DesignError> {
    Ok(stream_input_module(plan, "top")?.text)
}

/// The same block as [`stream_input_verilog`], as a module called `name`.
///
/// # Errors
/// If rust-hdl's checks find an undriven signal or a loop, or `name` is not a Verilog identifier.
pub fn stream_input_module(plan: &Plan, name: &str) -> Result<VerilogModule, DesignError> {
    let size_px = plan.mode().size_px();
    match plan.panel().pixels_per_clock() {
        1 => VerilogModule::of(&mut StreamInput::<24, 26>::new(size_px), name),
        2 => VerilogModule::of(&mut StreamInput::<48, 50>::new(size_px), name),
        _ => VerilogModule::of(&mut StreamInput::<96, 98>::new(size_px), name),
    }
}

/// Buffers AXI4-Stream video in a FIFO, and outputs each beat when the design asks for the beat's position. The panel's
/// timing cannot wait for the stream. So after a late or misaligned beat, the rest of the picture is filled with the
/// colour `MARKER`, and beats are dropped until the next start of frame. The FIFO's width M is N + 2, for `tdata`,
/// `tlast` and `tuser`.
#[derive(LogicBlock)]
pub struct StreamInput<const N: usize, const M: usize> {
    pub stream_clock: Signal<In, Clock>,
    pub tdata: Signal<In, Bits<N>>,
    pub tuser: Signal<In, Bit>,
    pub tlast: Signal<In, Bit>,
    pub tvalid: Signal<In, Bit>,
    pub tready: Signal<Out, Bit>,
    pub clock: Signal<In, Clock>,
    pub asked: Signal<In, Position>,
    pub pixels: Signal<Out, Bits<N>>,
    /// Rises on a late or misaligned beat. It stays high until a picture starts on the stream's start-of-frame beat.
    pub fault: Signal<Out, Bit>,

    queue: AsynchronousFIFO<Bits<M>, 10, 11, 1>,
    /// The next beat, prefetched from the FIFO.
    head: DFF<Bits<M>>,
    has_head: DFF<Bit>,
    is_in_step: DFF<Bit>,
    is_faulty: DFF<Bit>,
    shown: DFF<Bits<N>>,
    beat: Signal<Local, Bits<M>>,
    starts_frame: Signal<Local, Bit>,
    is_first: Signal<Local, Bit>,
    is_last: Signal<Local, Bit>,
    is_taking: Signal<Local, Bit>,
    last_x: Constant<Bits<12>>,
    last_y: Constant<Bits<12>>,
    marker: Constant<Bits<N>>,
}

impl<const N: usize, const M: usize> StreamInput<N, M> {
    pub fn new((width_px, height_px): (u32, u32)) -> Self {
        let step = N as u32 / 24;
        new_block! {
            last_x: Constant::new(((width_px - 1) / step * step).to_bits()),
            last_y: Constant::new((height_px - 1).to_bits()),
            marker: Constant::new((0..N).fold(Bits::default(), |marker, place| {
                marker.replace_bit(place, MARKER >> (place % 24) & 1 == 1)
            }));
            stream_clock, tdata, tuser, tlast, tvalid, tready, clock, asked, pixels, fault, queue,
            head, has_head, is_in_step, is_faulty, shown, beat, starts_frame, is_first, is_last,
            is_taking,
        }
    }
}

impl<const N: usize, const M: usize> Logic for StreamInput<N, M> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, has_head, is_in_step, is_faulty, shown);
        self.beat.next = bit_cast::<M, N>(self.tdata.val()) << 2;
        if self.tuser.val() {
            self.beat.next = self.beat.val() | 1;
        }
        if self.tlast.val() {
            self.beat.next = self.beat.val() | 2;
        }
        self.queue.write_clock.next = self.stream_clock.val();
        self.queue.data_in.next = self.beat.val();
        self.queue.write.next = self.tvalid.val() & !self.queue.full.val();
        self.tready.next = !self.queue.full.val();

        self.starts_frame.next = self.head.q.val().get_bit(0);
        self.is_first.next = (self.asked.val().x == 0) & (self.asked.val().y == 0);
        self.is_last.next = self.asked.val().x == self.last_x.val();
        self.is_taking.next =
            self.has_head.q.val() & !self.is_in_step.q.val() & !self.starts_frame.val();
        if self.is_taking.val() {
            self.is_faulty.d.next = true;
        }
        self.shown.d.next = self.marker.val();
        if self.asked.val().active & (self.is_in_step.q.val() | self.is_first.val()) {
            if self.has_head.q.val() & (self.starts_frame.val() == self.is_first.val()) {
                self.is_taking.next = true;
                self.is_faulty.d.next = self.head.q.val().get_bit(1) != self.is_last.val();
                self.is_in_step.d.next = (self.head.q.val().get_bit(1) == self.is_last.val())
                    & !(self.is_last.val() & (self.asked.val().y == self.last_y.val()));
                self.shown.d.next = bit_cast::<N, M>(self.head.q.val() >> 2);
            } else {
                self.is_faulty.d.next = true;
                self.is_in_step.d.next = false;
            }
        }

        self.queue.read_clock.next = self.clock.val();
        self.queue.read.next = false;
        if self.is_taking.val() | !self.has_head.q.val() {
            self.queue.read.next = !self.queue.empty.val();
            self.has_head.d.next = !self.queue.empty.val();
            self.head.d.next = self.queue.data_out.val();
        }
        self.pixels.next = self.shown.q.val();
        self.fault.next = self.is_faulty.q.val();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;
    use crate::common::stepping::cycle;

    const WIDTH_PX: u32 = 40;
    const HEIGHT_PX: u32 = 30;
    const FRAME_PX: usize = (WIDTH_PX * HEIGHT_PX) as usize;

    #[derive(Clone, Copy)]
    struct Beat {
        pixel: u32,
        starts_frame: bool,
        ends_line: bool,
        /// The test does not offer this beat until this many pixel clocks have passed.
        due_clock: u32,
    }

    fn frame(number: u32) -> Vec<Beat> {
        let beat = |place| Beat {
            pixel: number << 16 | place,
            starts_frame: place == 0,
            ends_line: place % WIDTH_PX == WIDTH_PX - 1,
            due_clock: 0,
        };
        (0..WIDTH_PX * HEIGHT_PX).map(beat).collect()
    }

    /// Streams four frames, with `spoil` applied to the second frame. For each picture, returns the frame number, the
    /// number of correct pixels before the first error, and whether `fault` rose. Asserts that the remaining pixels are
    /// `MARKER`.
    fn pictures(seed: u64, spoil: impl FnOnce(&mut Vec<Beat>)) -> Vec<(u32, usize, bool)> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut spoiled = frame(1);
        spoil(&mut spoiled);
        let mut beats = VecDeque::from([frame(0), spoiled, frame(2), frame(3)].concat());
        let (mut input, clock_ratio) =
            (StreamInput::<24, 26>::new((WIDTH_PX, HEIGHT_PX)), 1.3 + rng.f64());
        let (mut pictures, mut clock, mut stream_clocks_due) = (Vec::new(), 0, 0.0);
        assert!(simulate(&mut input, 100));
        for _ in 0..4 {
            let (mut pixels, mut was_flagged) = (Vec::new(), false);
            for (y, x) in (0..HEIGHT_PX + 8).flat_map(|y| (0..WIDTH_PX + 5).map(move |x| (y, x))) {
                (clock, stream_clocks_due) = (clock + 1, stream_clocks_due + clock_ratio);
                while stream_clocks_due >= 1.0 {
                    stream_clocks_due -= 1.0;
                    let beat = beats
                        .front()
                        .copied()
                        .filter(|beat| clock >= beat.due_clock && rng.u8(..5) > 0);
                    input.tvalid.next = beat.is_some();
                    if let Some(beat) = beat {
                        (input.tdata.next, input.tuser.next, input.tlast.next) =
                            (beat.pixel.to_bits(), beat.starts_frame, beat.ends_line);
                        beats.drain(..usize::from(input.tready.val()));
                    }
                    cycle(&mut input, |block| &mut block.stream_clock);
                }
                let active = y >= 8 && x >= 5;
                let [x, y] =
                    [x.wrapping_sub(5), y.wrapping_sub(8)].map(|place| (place & 0xfff).to_bits());
                input.asked.next = Position { x, y, active, ..Position::default() };
                cycle(&mut input, |block| &mut block.clock);
                pixels.extend(active.then(|| input.pixels.val().to_u32()));
                was_flagged |= input.fault.val() && active;
            }
            let right = (0..)
                .zip(&pixels)
                .take_while(|(place, pixel)| **pixel == pixels[0] & 0xff0000 | place)
                .count();
            assert!(pixels[right..].iter().skip(1).all(|pixel| *pixel == MARKER));
            pictures.push((pixels[0] >> 16, right, was_flagged));
        }
        pictures
    }

    #[test]
    fn random_stalls_on_an_unrelated_clock_lose_no_pixel() {
        for seed in 0..4 {
            assert_eq!(
                pictures(seed, |_| {}),
                [0, 1, 2, 3].map(|number| (number, FRAME_PX, false))
            );
        }
    }

    #[test]
    fn a_broken_frame_is_marked_and_the_next_is_in_step() {
        type Spoil = fn(&mut Vec<Beat>);
        let faults: [(Spoil, usize); 5] = [
            (|beats| _ = beats.remove(119), 119),
            (|beats| beats[119].ends_line = false, 120),
            (|beats| beats[90].ends_line = true, 91),
            (|beats| beats.truncate(400), 400),
            (|beats| beats[1150].due_clock = 3400, 1150),
        ];
        for (index, (spoil, right)) in faults.into_iter().enumerate() {
            let pictures = pictures(7, spoil);
            assert_eq!(pictures[1..3], [(1, right, true), (2, FRAME_PX, false)], "fault {index}");
        }
        assert_eq!(pictures(1, |beats| beats.extend(&frame(9)[40..120]))[2], (2, FRAME_PX, false));
        assert!(
            pictures(1, |beats| beats[0].starts_frame = false)
                .iter()
                .all(|(number, ..)| *number != 1)
        );
    }

    #[test]
    fn with_two_pixels_a_beat_a_line_ends_at_its_last_pair_and_both_are_marked() {
        let mut input = StreamInput::<48, 50>::new((6, 2));
        for beat in 0..60u64 {
            (input.tvalid.next, input.tdata.next) = (beat < 6, (beat << 24 | 7).to_bits());
            (input.tuser.next, input.tlast.next) = (beat == 0, beat % 3 == 2);
            cycle(&mut input, |block| &mut block.stream_clock);
            cycle(&mut input, |block| &mut block.clock);
        }
        // The stream has no second picture.
        for beat in 0..7u64 {
            let (x, y) = ((beat % 3 * 2).to_bits(), (beat / 3 % 2).to_bits());
            input.asked.next = Position { x, y, active: true, ..Position::default() };
            cycle(&mut input, |block| &mut block.clock);
            let wanted = if beat < 6 { (beat << 24 | 7, false) } else { (0xff00_ffff_00ff, true) };
            assert_eq!((input.pixels.val().to_u64(), input.fault.val()), wanted);
        }
    }
}
