//! The top level for LVDS: the driver, with the chip's own 7:1 gearboxes in place of its serializer.

use paneldrive_hdl::{Content, DesignError, GearboxStart, PanelDriver, ToggleButton};
use paneldrive_spec::{Lane, Plan};
use rust_hdl::prelude::*;

use crate::chip::Chip;
use crate::ddc_pads::{DdcPads, control_pins};
use crate::ecp5::{EdgeClock, GearboxPad, Pll, PllSettings};
use crate::pins::with_pair_names;

#[derive(LogicBlock)]
struct Top {
    clk: Signal<In, Clock>,
    button_n: Signal<In, Bit>,
    uart_rx: Signal<In, Bit>,
    uart_tx: Vec<Signal<Out, Bit>>,
    ddc_pins: Vec<Signal<Out, Bit>>,
    ddc: Vec<DdcPads>,
    led_n: Signal<Out, Bits<8>>,
    plus_legs: Vec<Signal<Out, Bit>>,
    vdd_en: Signal<Out, Bit>,
    vled_en: Signal<Out, Bit>,
    bl_pwm: Signal<Out, Bit>,
    bl_en: Signal<Out, Bit>,

    pll: Pll,
    start: GearboxStart,
    edge_clock: EdgeClock,
    button: ToggleButton,
    driver: PanelDriver,
    pads: Vec<GearboxPad>,
}

impl Top {
    fn new(
        plan: &Plan,
        content: &dyn Content,
        pll: PllSettings,
        lanes: &[Lane],
    ) -> Result<Self, DesignError> {
        Ok(Self {
            clk: Default::default(),
            button_n: Default::default(),
            uart_rx: Signal::default(),
            uart_tx: control_pins(plan.controlled_board().is_some(), 1),
            ddc_pins: control_pins(plan.controlled_board().is_some(), 2),
            ddc: Vec::from_iter(plan.controlled_board().map(|_| DdcPads::new(Chip::Ecp5))),
            led_n: Default::default(),
            plus_legs: lanes.iter().map(|_| Signal::default()).collect(),
            vdd_en: Default::default(),
            vled_en: Default::default(),
            bl_pwm: Default::default(),
            bl_en: Default::default(),
            pll: Pll::new(pll),
            start: Default::default(),
            edge_clock: Default::default(),
            button: Default::default(),
            driver: PanelDriver::new(plan, content)?,
            pads: lanes.iter().copied().map(GearboxPad::new).collect(),
        })
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clk, start, button);
        self.pll.reference.next = self.clk.val();
        self.start.pll_locked.next = self.pll.locked.val();
        self.edge_clock.source.next = self.pll.clock.val();
        self.edge_clock.stop.next = self.start.stop.val();
        self.edge_clock.reset.next = self.start.reset.val();
        self.driver.oscillator.next = self.clk.val();
        self.driver.pll_locked.next = self.start.is_ready.val();
        self.driver.pixel_clock.next = self.edge_clock.divided.val();
        // Nothing reads the driver's own serializer, so synthesis drops it.
        self.driver.bit_clock.next = self.edge_clock.divided.val();

        // A true LVDS driver cannot hold both legs low, so it floats whenever there is no video.
        for pair in 0..self.pads.len() {
            self.pads[pair].edge_clock.next = self.edge_clock.clock.val();
            self.pads[pair].word_clock.next = self.edge_clock.divided.val();
            self.pads[pair].reset.next = self.start.reset.val();
            self.pads[pair].enabled.next =
                self.driver.pads_enabled.val() & self.driver.video_running.val();
            self.pads[pair].slot_0.next = self.driver.slots[0].val();
            self.pads[pair].slot_1.next = self.driver.slots[1].val();
            self.pads[pair].slot_2.next = self.driver.slots[2].val();
            self.pads[pair].slot_3.next = self.driver.slots[3].val();
            self.pads[pair].slot_4.next = self.driver.slots[4].val();
            self.pads[pair].slot_5.next = self.driver.slots[5].val();
            self.pads[pair].slot_6.next = self.driver.slots[6].val();
            self.plus_legs[pair].next = self.pads[pair].pin.val();
        }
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
        self.led_n.next = !self.driver.status.val();
        self.vdd_en.next = self.driver.vdd_en.val();
        self.vled_en.next = self.driver.vled_en.val();
        self.bl_pwm.next = self.driver.bl_pwm.val();
        self.bl_en.next = self.driver.bl_en.val();
    }
}

pub fn verilog(
    plan: &Plan,
    content: &dyn Content,
    pll: PllSettings,
) -> Result<String, DesignError> {
    let lanes = plan.lvds().ok_or(DesignError::OtherLink)?.lanes();
    let verilog =
        paneldrive_hdl::to_verilog(Box::new(Top::new(plan, content, pll, &lanes)?).as_mut())?;
    Ok(with_pair_names(verilog, "plus_legs", &lanes, 'p'))
}
