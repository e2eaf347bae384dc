//! The virtual SDRAM and PSRAM. They are C++ and run inside the Verilator model, because they must respond in every clock.

use paneldrive_spec::MemoryKind;

use crate::report::check::Check;

/// The name of the report row for each `Rule` in `chip.h`.
const ROWS: [&str; 5] =
    ["memory_start_up", "memory_timing", "memory_refresh", "memory_commands", "memory_contention"];
const FAULT_TEXT_BYTES: usize = 80;
/// The size of `MemoryLog` in `chip.h`.
pub(crate) const LOG_BYTES: usize = 4 + ROWS.len() * (4 + FAULT_TEXT_BYTES);
pub(crate) const DESIGN_BENCH: &str = include_str!("memory/bench.v");

/// How a board's external memory is wired in a simulation. Start from `MemoryOptions::default()`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemoryOptions {
    /// The delay from the FPGA to the memory and back, without the memory's access time. The default is our estimate.
    pub round_trip_ns: f64,
    /// A mask of the data lines that are stuck low.
    pub stuck_lines: u16,
}

impl Default for MemoryOptions {
    fn default() -> Self {
        Self { round_trip_ns: 5.0, stuck_lines: 0 }
    }
}

impl MemoryOptions {
    /// Returns the constructor arguments of `MemoryWires` in `wires.h`.
    pub(crate) fn figures(&self) -> [u64; 2] {
        [(self.round_trip_ns * 1e6) as u64, self.stuck_lines.into()]
    }
}

/// Returns the C++ source of the class `Memory`.
fn model(kind: MemoryKind) -> String {
    let own = match kind {
        MemoryKind::Sdram => include_str!("memory/sdram.h"),
        _ => include_str!("memory/psram.h"),
    };
    [include_str!("memory/chip.h"), own].concat()
}

/// Returns the C++ source of the class `MemoryWires`, which does nothing if `kind` is `None`.
pub(crate) fn code(kind: Option<MemoryKind>) -> String {
    let memory = kind.map(|kind| model(kind) + "#define HAS_MEMORY\n");
    memory.unwrap_or_default() + include_str!("memory/wires.h")
}

/// Turns a memory's `log` into report rows. No row can pass unless the design has read from the memory.
pub(crate) fn checks(log: &[u8; LOG_BYTES]) -> Vec<Check> {
    let (numbers, texts) = log.split_at(4 + 4 * ROWS.len());
    let numbers = Vec::from_iter(numbers.as_chunks().0.iter().copied().map(u32::from_ne_bytes));
    let check = |((name, &count), text): ((_, &u32), &[u8])| {
        let text = String::from_utf8_lossy(text).trim_end_matches('\0').to_owned();
        Check::of_faults(name, "faults", count.into(), numbers[0] != 0)
            .with_detail((count > 0).then_some(text))
    };
    ROWS.into_iter().zip(&numbers[1..]).zip(texts.chunks(FAULT_TEXT_BYTES)).map(check).collect()
}

#[cfg(test)]
mod tests;
