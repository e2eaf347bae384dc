//! Small blocks that every part of the design uses, and how any block is clocked in simulation.

pub mod constants;
pub mod delay;
pub mod dozing;
mod memory;
mod register;
pub mod serial;
mod shift;
pub mod stepping;

/// rust-hdl's prelude, with rust-hdl's registers and memories replaced by this crate's, which simulate faster.
pub mod prelude {
    pub use rust_hdl::prelude::*;

    pub use super::memory::{RAM, SyncROM};
    pub use super::register::{BitSynchronizer, DFF};
    pub use super::shift::bits_by;
    pub use super::signals;
    pub use super::stepping::Clocked;
    pub(crate) use super::{new_block, stepping::stepped};
}

/// Returns `count` default ports or registers. `hdl_gen` code cannot include a port conditionally, so an optional port
/// is written as a list of zero or one items.
pub fn signals<T: Default>(count: usize) -> Vec<T> {
    (0..count).map(|_| T::default()).collect()
}

/// Returns `T`'s default. Inlining every field's default would make the constructors slow to compile.
#[inline(never)]
pub fn fresh<T: Default>() -> T {
    T::default()
}

/// Builds `Self`. The fields before the `;` get the given values, and the fields after the `;` get their defaults.
/// Unlike `..Default::default()`, the macro fails to compile if a field, such as a constant, is left out.
macro_rules! new_block {
    ($($given:ident $(: $value:expr)?),*; $($plain:ident),* $(,)?) => {
        Self { $($given $(: $value)?,)* $($plain: $crate::common::fresh(),)* }
    };
}
pub(crate) use new_block;
