//! The top level for eDP: the driver, with the chip's transmitters and the AUX pads.

use paneldrive_hdl::{Content, DesignError, EdpDriver, SerdesStart, ToggleButton};
use paneldrive_spec::Plan;
use rust_hdl::prelude::*;

use crate::ddc_pads::control_pins;
use crate::ecp5::{FloatingPad, Pll, PllSettings, Serdes};

#[derive(LogicBlock)]
struct Top {
    clk: Signal<In, Clock>,
    button_n: Signal<In, Bit>,
    uart_rx: Signal<In, Bit>,
    uart_tx: Vec<Signal<Out, Bit>>,
    led_n: Signal<Out, Bits<8>>,
    hpd: Signal<In, Bit>,
    aux_rx_p: Signal<In, Bit>,
    aux_tx_p: Signal<Out, Bit>,
    aux_tx_n: Signal<Out, Bit>,
    vdd_en: Signal<Out, Bit>,
    vled_en: Signal<Out, Bit>,
    bl_pwm: Signal<Out, Bit>,
    bl_en: Signal<Out, Bit>,
    touch_reset_n: Signal<Out, Bit>,
    touch_en: Signal<Out, Bit>,

    pll: Pll,
    start: SerdesStart,
    serdes: Serdes,
    button: ToggleButton,
    driver: EdpDriver,
    aux_plus: FloatingPad,
    aux_minus: FloatingPad,
}

impl Top {
    fn new(plan: &Plan, content: &dyn Content, pll: PllSettings) -> Result<Self, DesignError> {
        Ok(Self {
            clk: Default::default(),
            button_n: Default::default(),
            uart_rx: Signal::default(),
            uart_tx: control_pins(plan.controlled_board().is_some(), 1),
            led_n: Default::default(),
            hpd: Default::default(),
            aux_rx_p: Default::default(),
            aux_tx_p: Default::default(),
            aux_tx_n: Default::default(),
            vdd_en: Default::default(),
            vled_en: Default::default(),
            bl_pwm: Default::default(),
            bl_en: Default::default(),
            touch_reset_n: Default::default(),
            touch_en: Default::default(),
            pll: Pll::new(pll),
            start: Default::default(),
            serdes: Serdes::new(plan.edp().ok_or(DesignError::OtherLink)?.link),
            button: Default::default(),
            driver: EdpDriver::new(plan, content)?,
            aux_plus: Default::default(),
            aux_minus: Default::default(),
        })
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clk, start, button);
        self.pll.reference.next = self.clk.val();
        self.start.reference_locked.next = self.pll.locked.val();
        self.start.transmit_locked.next = self.serdes.locked.val();
        self.serdes.reference.next = self.pll.clock.val();
        self.serdes.is_block_running.next = self.start.is_block_running.val();
        self.serdes.is_pll_running.next = self.start.is_pll_running.val();
        self.serdes.are_lanes_running.next = self.start.are_lanes_running.val();
        self.serdes.enabled.next = self.driver.lanes_enabled.val();
        for lane in 0..self.serdes.words.len() {
            self.serdes.words[lane].next = self.driver.lanes[lane].val();
        }
        self.driver.oscillator.next = self.clk.val();
        self.driver.word_clock.next = self.serdes.clock.val();
        self.driver.pll_locked.next = self.start.is_ready.val();

        self.driver.hpd.next = self.hpd.val();
        self.driver.aux_in.next = self.aux_rx_p.val();
        self.aux_plus.enabled.next = self.driver.aux_enabled.val();
        self.aux_plus.level.next = self.driver.aux_out.val();
        self.aux_minus.enabled.next = self.driver.aux_enabled.val();
        self.aux_minus.level.next = !self.driver.aux_out.val();
        self.aux_tx_p.next = self.aux_plus.pin.val();
        self.aux_tx_n.next = self.aux_minus.pin.val();
        self.button.tick.next = self.driver.tick.val();
        self.button.pressed.next = !self.button_n.val();
        self.driver.power_request.next = self.button.is_on.val();
        self.driver.serial_in.next = self.uart_rx.val();
        for one in 0..self.uart_tx.len() {
            self.uart_tx[one].next = self.driver.serial_out.val();
        }
        self.led_n.next = !self.driver.status.val();
        self.vdd_en.next = self.driver.vdd_en.val();
        self.vled_en.next = self.driver.vled_en.val();
        self.bl_pwm.next = self.driver.bl_pwm.val();
        self.bl_en.next = self.driver.bl_en.val();
        self.touch_reset_n.next = self.driver.touch_reset_n.val();
        self.touch_en.next = self.driver.touch_en.val();
    }
}

pub fn verilog(
    plan: &Plan,
    content: &dyn Content,
    pll: PllSettings,
) -> Result<String, DesignError> {
    paneldrive_hdl::to_verilog(Box::new(Top::new(plan, content, pll)?).as_mut())
}
