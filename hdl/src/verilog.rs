//! Turning a design into Verilog.

use rust_hdl::prelude::*;

use crate::DesignError;

/// The Verilog for `block`, whose top module is `top`.
///
/// # Errors
/// If a signal is undriven or part of a loop, where rust-hdl's own function would panic.
pub fn to_verilog(block: &mut impl Block) -> Result<String, DesignError> {
    block.connect_all();
    check_all(block).map_err(|error| DesignError::Miswired(format!("{error:?}")))?;
    Ok(generate_verilog_unchecked(block))
}
