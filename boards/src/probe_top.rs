//! The top level of the probe, on any board.

use paneldrive_hdl::{DesignError, EdidProbe};
use rust_hdl::prelude::*;

use crate::Board;
use crate::ddc_pads::DdcPads;

#[derive(LogicBlock)]
struct Top {
    clk: Signal<In, Clock>,
    uart_rx: Signal<In, Bit>,
    uart_tx: Signal<Out, Bit>,
    ddc_scl: Signal<Out, Bit>,
    ddc_sda: Signal<Out, Bit>,
    // Driven low, as an unused pin would be pulled up.
    vdd_en: Signal<Out, Bit>,
    vled_en: Signal<Out, Bit>,
    bl_pwm: Signal<Out, Bit>,
    bl_en: Signal<Out, Bit>,

    probe: EdidProbe,
    ddc: DdcPads,
}

impl Top {
    fn new(board: &Board) -> Self {
        Self {
            clk: Default::default(),
            uart_rx: Default::default(),
            uart_tx: Default::default(),
            ddc_scl: Default::default(),
            ddc_sda: Default::default(),
            vdd_en: Default::default(),
            vled_en: Default::default(),
            bl_pwm: Default::default(),
            bl_en: Default::default(),
            probe: EdidProbe::new(board),
            ddc: DdcPads::new(board.family()),
        }
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.probe.oscillator.next = self.clk.val();
        self.probe.serial_in.next = self.uart_rx.val();
        self.uart_tx.next = self.probe.serial_out.val();
        self.probe.ddc_lines.next = self.ddc.lines.val();
        self.ddc.pulls.next = self.probe.ddc_pulls.val();
        self.ddc_scl.next = self.ddc.scl_pin.val();
        self.ddc_sda.next = self.ddc.sda_pin.val();
        self.vdd_en.next = false;
        self.vled_en.next = false;
        self.bl_pwm.next = false;
        self.bl_en.next = false;
    }
}

pub fn verilog(board: &Board) -> Result<String, DesignError> {
    paneldrive_hdl::to_verilog(&mut Top::new(board))
}
