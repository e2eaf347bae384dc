//! Clocking one domain at a time. rust-hdl evaluates every block on every edge of any clock; these
//! steps evaluate only the blocks that the edge reaches, joined by the design's own wiring.

use paneldrive_spec::Plan;
use rust_hdl::prelude::*;

use crate::edp::main_link::MainLink;
use crate::serial::{clocks_per_byte, receiver::SerialReceiver};
use crate::video::Video;
use crate::{EdpDriver, PanelDriver};

/// Far more than the depth of any block's hierarchy, which is what settling takes.
const MOST_DELTAS: usize = 1000;

/// Settles `block` on its present inputs with the clock low, then gives it a rising edge.
pub(crate) fn cycle<B: Block>(block: &mut B, clock: impl Fn(&mut B) -> &mut Signal<In, Clock>) {
    for level in [false, true] {
        clock(block).next = level.into();
        settle(block);
    }
}

fn settle(block: &mut impl Block) {
    assert!(
        simulate(block, MOST_DELTAS),
        "the design does not settle; look for a combinational loop in the pixel source"
    );
}

/// Gives the receiver each byte's levels, and then the pixel sources as many clocks as a byte takes.
fn type_into(receiver: &mut SerialReceiver, video: &mut Video, plan: &Plan, text: &[u8]) {
    let mut hold = |is_high| {
        receiver.line.next = is_high;
        (0..plan.oscillator_mhz().get()).for_each(|_| cycle(receiver, |block| &mut block.clock));
        receiver.typed.val()
    };
    hold(true);
    for byte in text {
        (0..9).for_each(|bit| _ = hold(u16::from(*byte) << 1 >> bit & 1 == 1));
        video.typed.next = hold(true);
        (0..clocks_per_byte(plan)).for_each(|_| cycle(video, |block| &mut block.clock));
    }
}

/// These are for simulation. Leave the clock inputs alone while using them. They do not clock the serial
/// interface, which does nothing until it is spoken to.
impl PanelDriver {
    /// One period of the oscillator.
    pub fn step_oscillator(&mut self) {
        self.take_inputs();
        cycle(&mut self.time_base, |block| &mut block.clock);
        cycle(&mut self.power, |block| &mut block.clock);
        self.update();
    }

    /// One microsecond of the power logic in a single clock, by holding its tick high. The waits
    /// are the real ones; each clock of latency round them counts as a microsecond too.
    pub fn step_time_base(&mut self) {
        self.take_inputs();
        self.power.tick.next = true;
        cycle(&mut self.power, |block| &mut block.clock);
        self.update();
    }

    /// Sends `text` to the serial port at full speed, while all else stands still. Video must be off.
    pub fn step_typing(&mut self, plan: &Plan, text: &[u8]) {
        type_into(&mut self.receiver, &mut self.video, plan, text);
    }

    /// One period of the bit clock, and the pixel clock's edge if that brings one.
    pub fn step_bit_clock(&mut self) {
        let was_high = self.serializer.pixel_clock.val().clk;
        cycle(&mut self.serializer, |block| &mut block.clock);
        if self.serializer.pixel_clock.val().clk && !was_high {
            cycle(&mut self.video, |block| &mut block.clock);
            self.update();
            settle(&mut self.packer);
        }
        self.update();
    }

    fn take_inputs(&mut self) {
        self.power_request.update_all();
        self.pll_locked.update_all();
        self.update();
    }
}

/// These are for simulation, as on [`PanelDriver`].
impl EdpDriver {
    /// One period of the oscillator.
    pub fn step_oscillator(&mut self) {
        self.take_inputs();
        cycle(&mut self.time_base, |block| &mut block.clock);
        cycle(&mut self.control, |block| &mut block.clock);
        self.update();
    }

    /// One microsecond in a single clock. AUX needs every clock, so use it only while not `is_asking`.
    pub fn step_time_base(&mut self) {
        self.take_inputs();
        self.control.tick.next = true;
        cycle(&mut self.control, |block| &mut block.clock);
        self.update();
    }

    /// As [`PanelDriver::step_typing`].
    pub fn step_typing(&mut self, plan: &Plan, text: &[u8]) {
        type_into(&mut self.receiver, &mut self.main_link.video, plan, text);
    }

    /// One period of the word clock.
    pub fn step_word_clock(&mut self) {
        self.main_link.step();
        self.update();
    }

    fn take_inputs(&mut self) {
        for input in
            [&mut self.power_request, &mut self.pll_locked, &mut self.hpd, &mut self.aux_in]
        {
            input.update_all();
        }
        self.update();
    }
}

impl MainLink {
    /// Each block's outputs come from its registers, so the blocks settle one by one, in fewer passes.
    fn step(&mut self) {
        self.controls.update_all();
        self.run.update_all();
        self.typed.update_all();
        self.update();
        cycle(&mut self.settling, |block| &mut block.clock);
        cycle(&mut self.settled, |block| &mut block.clock);
        cycle(&mut self.video, |block| &mut block.clock);
        cycle(&mut self.framer, |block| &mut block.clock);
        for (pixels, encoder) in self.pixels.iter_mut().zip(&mut self.encoders) {
            cycle(pixels, |block| &mut block.clock);
            cycle(encoder, |block| &mut block.clock);
        }
        self.update();
        self.words.iter_mut().for_each(Block::update_all);
        self.video_running.update_all();
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::brief_plan;
    use crate::{PanelDriver, Pattern};

    fn driver() -> Box<PanelDriver> {
        let plan = brief_plan();
        Box::new(PanelDriver::new(&plan, &Pattern::Bars).unwrap())
    }

    #[test]
    fn the_oscillator_makes_the_tick() {
        let mut driver = driver();
        let is_tick = |_: &u32| {
            driver.step_oscillator();
            driver.time_base.tick.val()
        };
        assert_eq!((0..350).filter(is_tick).count(), 3);
    }

    #[test]
    fn the_time_base_brings_video_and_a_pixel_takes_three_and_a_half_bit_clocks() {
        let mut driver = driver();
        (driver.pll_locked.next, driver.power_request.next) = (true, true);
        let is_video_wanted = |_| {
            driver.step_time_base();
            driver.video_wanted.val()
        };
        assert!((0..1000).any(is_video_wanted));
        let mut run_for_de = |bit_clocks| {
            let is_de = |_: &u32| {
                driver.step_bit_clock();
                driver.video.framing.val().de
            };
            let de_clocks = (0..bit_clocks).filter(is_de).count();
            (de_clocks, driver.video.sources[0].port.frame.val().to_u16())
        };
        // A frame is 9 x 6 pixel clocks, of which 5 x 3 have DE. The first call ends in a blanking.
        let (_, frame) = run_for_de(189 + 30);
        assert_eq!((frame, run_for_de(2 * 189).1), (1, 3));
        assert!((104..=106).contains(&run_for_de(2 * 189).0));
    }
}
