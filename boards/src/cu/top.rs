//! The Cu's top level: the driver, with the chip's PLL and pads and the board's button and LEDs.

use paneldrive_hdl::{DesignError, PanelDriver, PixelSource, ToggleButton};
use paneldrive_spec::Plan;
use rust_hdl::prelude::*;

use super::PinMap;
use crate::ice40::{ClockBuffer, DdrPad, Pll, PllSettings};

const PAIRS: usize = 4;

#[derive(LogicBlock)]
struct Top {
    clk: Signal<In, Clock>,
    button_n: Signal<In, Bit>,
    led: Signal<Out, Bits<8>>,
    lvds_clk_p: Signal<Out, Bit>,
    lvds_clk_n: Signal<Out, Bit>,
    lvds_d0_p: Signal<Out, Bit>,
    lvds_d0_n: Signal<Out, Bit>,
    lvds_d1_p: Signal<Out, Bit>,
    lvds_d1_n: Signal<Out, Bit>,
    lvds_d2_p: Signal<Out, Bit>,
    lvds_d2_n: Signal<Out, Bit>,
    vdd_en: Signal<Out, Bit>,
    // Driven low for a CCFL panel too: an unused pin would be pulled up.
    vled_en: Signal<Out, Bit>,
    bl_pwm: Signal<Out, Bit>,
    bl_en: Signal<Out, Bit>,

    pll: Pll,
    pixel_buffer: ClockBuffer,
    button: ToggleButton,
    driver: PanelDriver,
    p_pads: [DdrPad; PAIRS],
    n_pads: [DdrPad; PAIRS],
    // Verilog cannot index a slice, so each field of the driver's legs gets a name.
    first_p: Signal<Local, Bits<10>>,
    second_p: Signal<Local, Bits<10>>,
    first_n: Signal<Local, Bits<10>>,
    second_n: Signal<Local, Bits<10>>,
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.clk.val();
        self.pixel_buffer.unbuffered.next = self.driver.divided_clock.val();
        self.driver.oscillator.next = self.clk.val();
        self.driver.bit_clock.next = self.pll.clock.val();
        self.driver.pixel_clock.next = self.pixel_buffer.clock.val();
        self.driver.pll_locked.next = self.pll.locked.val();

        self.button.clock.next = self.clk.val();
        self.button.tick.next = self.driver.tick.val();
        self.button.pressed.next = !self.button_n.val();
        self.driver.power_request.next = self.button.is_on.val();

        self.first_p.next = self.driver.legs.val().first_p;
        self.second_p.next = self.driver.legs.val().second_p;
        self.first_n.next = self.driver.legs.val().first_n;
        self.second_n.next = self.driver.legs.val().second_n;
        for pair in 0..PAIRS {
            self.p_pads[pair].clock.next = self.pll.clock.val();
            self.p_pads[pair].enabled.next = self.driver.pads_enabled.val();
            self.p_pads[pair].first.next = self.first_p.val().get_bit(pair);
            self.p_pads[pair].second.next = self.second_p.val().get_bit(pair);
            self.n_pads[pair].clock.next = self.pll.clock.val();
            self.n_pads[pair].enabled.next = self.driver.pads_enabled.val();
            self.n_pads[pair].first.next = self.first_n.val().get_bit(pair);
            self.n_pads[pair].second.next = self.second_n.val().get_bit(pair);
        }
        self.lvds_clk_p.next = self.p_pads[0].pin.val();
        self.lvds_clk_n.next = self.n_pads[0].pin.val();
        self.lvds_d0_p.next = self.p_pads[1].pin.val();
        self.lvds_d0_n.next = self.n_pads[1].pin.val();
        self.lvds_d1_p.next = self.p_pads[2].pin.val();
        self.lvds_d1_n.next = self.n_pads[2].pin.val();
        self.lvds_d2_p.next = self.p_pads[3].pin.val();
        self.lvds_d2_n.next = self.n_pads[3].pin.val();
        self.vdd_en.next = self.driver.vdd_en.val();
        self.vled_en.next = self.driver.vled_en.val();
        self.bl_pwm.next = self.driver.bl_pwm.val();
        self.bl_en.next = self.driver.bl_en.val();

        self.led.next = 0.into();
        self.led.next = self.led.val().replace_bit(0, self.button.is_on.val());
        self.led.next = self.led.val().replace_bit(1, self.driver.pads_enabled.val());
        self.led.next = self.led.val().replace_bit(2, self.driver.vdd_en.val());
        self.led.next = self.led.val().replace_bit(3, self.driver.video_wanted.val());
        self.led.next = self.led.val().replace_bit(4, self.driver.vled_en.val());
        self.led.next = self.led.val().replace_bit(5, self.driver.bl_pwm.val());
        self.led.next = self.led.val().replace_bit(6, self.driver.bl_en.val());
        self.led.next = self.led.val().replace_bit(7, self.driver.fault.val());
    }
}

pub fn verilog(
    plan: &Plan,
    source: Box<dyn PixelSource>,
    pll: &PllSettings,
    pins: &PinMap,
) -> Result<String, DesignError> {
    let pads = |cell: u8| pins.pairs.map(|pair| DdrPad::on_left_edge(pair.tile_row, cell));
    let mut top = Box::new(Top {
        clk: Signal::default(),
        button_n: Signal::default(),
        led: Signal::default(),
        lvds_clk_p: Signal::default(),
        lvds_clk_n: Signal::default(),
        lvds_d0_p: Signal::default(),
        lvds_d0_n: Signal::default(),
        lvds_d1_p: Signal::default(),
        lvds_d1_n: Signal::default(),
        lvds_d2_p: Signal::default(),
        lvds_d2_n: Signal::default(),
        vdd_en: Signal::default(),
        vled_en: Signal::default(),
        bl_pwm: Signal::default(),
        bl_en: Signal::default(),
        pll: Pll::new(*pll),
        pixel_buffer: ClockBuffer::default(),
        button: ToggleButton::default(),
        driver: PanelDriver::new(plan, source)?,
        p_pads: pads(0),
        n_pads: pads(1),
        first_p: Signal::default(),
        second_p: Signal::default(),
        first_n: Signal::default(),
        second_n: Signal::default(),
    });
    paneldrive_hdl::to_verilog(top.as_mut())
}
