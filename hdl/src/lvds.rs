//! FPD-Link: a pixel's bits packed into seven slots, and sent two slots a clock.
//!
//! A slot has one bit for each pair. All pairs take the same path, so they cannot fall out of step.
//! Nothing here shifts or slices a word: rust-hdl simulates those through heap-allocated integers,
//! which made the engine several times slower.

mod packer;
mod serializer;

pub use legs::Legs;
pub use packer::Packer;
pub use serializer::Serializer;

const SLOTS: usize = 7;
const DATA_PAIRS: usize = 3;

// The derive adds public helpers that have no doc comments.
#[allow(missing_docs)]
mod legs {
    use rust_hdl::prelude::*;

    /// What the DDR pads send during one period of the bit clock. Bit 0 is the clock pair and bits
    /// 1 to 3 are data pairs 0 to 2. The other bits are low.
    #[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
    pub struct Legs {
        /// The plus legs while the clock is high.
        pub first_p: Bits<10>,
        /// The plus legs while the clock is low.
        pub second_p: Bits<10>,
        /// The minus legs while the clock is high.
        pub first_n: Bits<10>,
        /// The minus legs while the clock is low.
        pub second_n: Bits<10>,
    }
}
