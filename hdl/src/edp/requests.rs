//! The stages of bringing a link up, and what each asks of the panel.

use paneldrive_spec::Edp;
use rust_hdl::prelude::*;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
pub enum Stage {
    Off,
    AwaitPlug,
    ReadCapabilities,
    Wake,
    SeekEdid,
    ReadEdid,
    CloseEdid,
    SetLink,
    SetCoding,
    SetSeed,
    SetPattern,
    Settle,
    ReadStatus,
    Judge,
    EndTraining,
    Idle,
    Up,
    Poll,
    Recheck,
    Abandon,
    Failed,
    Closing,
}

/// As DPCD registers 0x001 and 0x100 have it.
pub fn rate_code(link: &Edp) -> Constant<Bits<8>> {
    Constant::new((link.rate.symbol_rate_hz() / 27_000_000).to_bits())
}

/// A table, with no registers. The outputs mean what they do on the AUX channel.
#[derive(LogicBlock)]
pub struct Requests {
    pub stage: Signal<In, Stage>,
    pub offset: Signal<In, Bits<5>>,
    pub is_enhanced: Signal<In, Bit>,
    pub has_alternate_seed: Signal<In, Bit>,
    pub is_equalising: Signal<In, Bit>,
    /// As register 0x103 has it.
    pub drive: Signal<In, Bits<8>>,
    pub has_request: Signal<Out, Bit>,
    pub command: Signal<Out, Bits<4>>,
    pub address: Signal<Out, Bits<12>>,
    pub length: Signal<Out, Bits<5>>,
    pub write_byte: Signal<Out, Bits<8>>,

    rate: Constant<Bits<8>>,
    lanes: Constant<Bits<8>>,
    pattern_and_lanes: Constant<Bits<5>>,
}

impl Requests {
    pub fn new(link: &Edp) -> Self {
        Self {
            stage: Default::default(),
            offset: Default::default(),
            is_enhanced: Default::default(),
            has_alternate_seed: Default::default(),
            is_equalising: Default::default(),
            drive: Default::default(),
            has_request: Default::default(),
            command: Default::default(),
            address: Default::default(),
            length: Default::default(),
            write_byte: Default::default(),
            rate: rate_code(link),
            lanes: Constant::new(link.lanes.to_bits()),
            pattern_and_lanes: Constant::new((1 + link.lanes).to_bits()),
        }
    }
}

impl Logic for Requests {
    #[hdl_gen]
    fn update(&mut self) {
        self.has_request.next = true;
        self.command.next = 0x8.into();
        self.address.next = 0x102.into();
        self.length.next = 1.into();
        self.write_byte.next = 0.into();
        if self.stage.val() == Stage::ReadCapabilities {
            self.command.next = 0x9.into();
            self.address.next = 0x000.into();
            self.length.next = 16.into();
        } else if self.stage.val() == Stage::Wake {
            self.address.next = 0x600.into();
            self.write_byte.next = 1.into();
        } else if self.stage.val() == Stage::SeekEdid {
            self.command.next = 0x4.into();
            self.address.next = 0x050.into();
        } else if self.stage.val() == Stage::ReadEdid {
            self.command.next = 0x5.into();
            self.address.next = 0x050.into();
            self.length.next = 16.into();
        } else if self.stage.val() == Stage::CloseEdid {
            self.command.next = 0x1.into();
            self.address.next = 0x050.into();
            self.length.next = 0.into();
        } else if self.stage.val() == Stage::SetLink {
            self.address.next = 0x100.into();
            self.length.next = 2.into();
            self.write_byte.next = self.rate.val();
            if self.offset.val().any() {
                self.write_byte.next = self.lanes.val();
                self.write_byte.next = self.write_byte.val().replace_bit(7, self.is_enhanced.val());
            }
        } else if self.stage.val() == Stage::SetCoding {
            // No spreading, then 8b/10b.
            self.address.next = 0x107.into();
            self.length.next = 2.into();
            self.write_byte.next = bit_cast::<8, 5>(self.offset.val());
        } else if self.stage.val() == Stage::SetSeed {
            self.has_request.next = self.has_alternate_seed.val();
            self.address.next = 0x10a.into();
            self.write_byte.next = 1.into();
        } else if self.stage.val() == Stage::SetPattern {
            self.length.next = self.pattern_and_lanes.val();
            if self.offset.val().any() {
                self.write_byte.next = self.drive.val();
            } else if self.is_equalising.val() {
                self.write_byte.next = 0x22.into();
            } else {
                self.write_byte.next = 0x21.into();
            }
        } else if (self.stage.val() == Stage::ReadStatus) | (self.stage.val() == Stage::Poll) {
            self.command.next = 0x9.into();
            self.address.next = 0x200.into();
            self.length.next = 8.into();
        } else {
            // These two write "no pattern".
            self.has_request.next =
                (self.stage.val() == Stage::EndTraining) | (self.stage.val() == Stage::Abandon);
        }
    }
}
