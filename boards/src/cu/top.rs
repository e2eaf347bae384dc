//! The Cu's top level: the driver, with the chip's PLL and pads and the board's button and LEDs.

use paneldrive_hdl::{Content, DesignError, PanelDriver, ToggleButton};
use paneldrive_spec::Plan;
use rust_hdl::prelude::*;

use crate::chip::Chip;
use crate::ddc_pads::{DdcPads, control_pins};
use crate::ice40::{ClockBuffer, DdrPad, Pll, PllSettings};
use crate::pins::{PinMap, with_pair_names};

#[derive(LogicBlock)]
struct Top {
    clk: Signal<In, Clock>,
    button_n: Signal<In, Bit>,
    uart_rx: Signal<In, Bit>,
    uart_tx: Vec<Signal<Out, Bit>>,
    ddc_pins: Vec<Signal<Out, Bit>>,
    ddc: Vec<DdcPads>,
    led: Signal<Out, Bits<8>>,
    // Only the pairs in use, which get their names in the Verilog.
    plus_legs: Vec<Signal<Out, Bit>>,
    minus_legs: Vec<Signal<Out, Bit>>,
    vdd_en: Signal<Out, Bit>,
    // Driven low for a CCFL panel too: an unused pin would be pulled up.
    vled_en: Signal<Out, Bit>,
    bl_pwm: Signal<Out, Bit>,
    bl_en: Signal<Out, Bit>,

    pll: Pll,
    pixel_buffer: ClockBuffer,
    button: ToggleButton,
    driver: PanelDriver,
    p_pads: Vec<DdrPad>,
    n_pads: Vec<DdrPad>,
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
        self.driver.serial_in.next = self.uart_rx.val();
        self.driver.ddc_lines.next = 3.into();
        for one in 0..self.uart_tx.len() {
            self.uart_tx[one].next = self.driver.serial_out.val();
            self.ddc[one].pulls.next = self.driver.ddc_pulls.val();
            self.driver.ddc_lines.next = self.ddc[one].lines.val();
            self.ddc_pins[0].next = self.ddc[one].scl_pin.val();
            self.ddc_pins[1].next = self.ddc[one].sda_pin.val();
        }

        for pair in 0..self.p_pads.len() {
            self.p_pads[pair].clock.next = self.pll.clock.val();
            self.p_pads[pair].enabled.next = self.driver.pads_enabled.val();
            self.p_pads[pair].first.next = self.driver.legs.val().first_p;
            self.p_pads[pair].second.next = self.driver.legs.val().second_p;
            self.n_pads[pair].clock.next = self.pll.clock.val();
            self.n_pads[pair].enabled.next = self.driver.pads_enabled.val();
            self.n_pads[pair].first.next = self.driver.legs.val().first_n;
            self.n_pads[pair].second.next = self.driver.legs.val().second_n;
            self.plus_legs[pair].next = self.p_pads[pair].pin.val();
            self.minus_legs[pair].next = self.n_pads[pair].pin.val();
        }
        self.vdd_en.next = self.driver.vdd_en.val();
        self.vled_en.next = self.driver.vled_en.val();
        self.bl_pwm.next = self.driver.bl_pwm.val();
        self.bl_en.next = self.driver.bl_en.val();

        self.led.next = self.driver.status.val();
    }
}

pub fn verilog(
    plan: &Plan,
    content: &dyn Content,
    pll: &PllSettings,
    pins: &PinMap,
) -> Result<String, DesignError> {
    let lanes = plan.lvds().ok_or(DesignError::OtherLink)?.lanes();
    let pads = |cell: u8| {
        lanes
            .iter()
            .map(|lane| DdrPad::on_left_edge(*lane, pins.pair(*lane).tile_row, cell))
            .collect()
    };
    let legs = || lanes.iter().map(|_| Signal::default()).collect();
    let mut top = Box::new(Top {
        clk: Signal::default(),
        button_n: Signal::default(),
        uart_rx: Signal::default(),
        uart_tx: control_pins(plan.controlled_board().is_some(), 1),
        ddc_pins: control_pins(plan.controlled_board().is_some(), 2),
        ddc: Vec::from_iter(plan.controlled_board().map(|_| DdcPads::new(Chip::Ice40))),
        led: Signal::default(),
        plus_legs: legs(),
        minus_legs: legs(),
        vdd_en: Signal::default(),
        vled_en: Signal::default(),
        bl_pwm: Signal::default(),
        bl_en: Signal::default(),
        pll: Pll::new(*pll),
        pixel_buffer: ClockBuffer::default(),
        button: ToggleButton::default(),
        driver: PanelDriver::new(plan, content)?,
        p_pads: pads(0),
        n_pads: pads(1),
    });
    let verilog =
        with_pair_names(paneldrive_hdl::to_verilog(top.as_mut())?, "plus_legs", &lanes, 'p');
    Ok(with_pair_names(verilog, "minus_legs", &lanes, 'n'))
}
