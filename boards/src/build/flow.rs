//! Verilog to bitstream with Yosys, nextpnr and the chip's packer.

mod fit;
mod input_registers;
mod memory_window;
mod paths;
mod sdf;
mod shortage;
mod timing;
mod warnings;
mod workspace;

use crate::build::design::Design;
use crate::build::folder::OutputFolder;
pub use fit::{
    BuildError, Built, ClockResult, Crossing, Fit, InputWindow, MemoryWindow, Resources,
};
pub use input_registers::place_input_registers;
pub use sdf::{Delay, Graph};
pub use shortage::Shortage;
pub use workspace::{Placed, Workspace};

/// The placer's last seed. Seeds are tried in order from 1, so that a build is reproducible byte for byte.
const LAST_SEED: u32 = 8;

impl Design {
    /// Runs synthesis, place and route, and packing, and writes `top.v`, the constraints and the tools' logs to
    /// `folder`. Any older bitstream in `folder` is first removed or renamed. The caller must store the new bitstream.
    /// `progress` is called with the name of each step.
    ///
    /// # Errors
    /// If a tool is missing or fails, a tool gives a warning that is not known to be harmless, or no placement meets
    /// every constraint.
    pub fn build(
        &self,
        folder: &mut OutputFolder,
        mut progress: impl FnMut(&str),
    ) -> Result<Built, BuildError> {
        let (chip, mut work) = (self.board.device(), Workspace::new(self, folder)?);
        progress("Yosys: synthesis");
        chip.synthesise(&mut work)?;

        let merit = |placed: &Placed| {
            placed.fit.as_ref().ok().map(|fit| (fit.passed(), fit.clocks[0].achieved_mhz))
        };
        let mut place = |seed| {
            progress(&format!("nextpnr: place and route, seed {seed}"));
            chip.place_and_route(&mut work, seed)
        };
        let mut best = place(1)?;
        for seed in 2..=LAST_SEED {
            // Stop once timing is met with enough margin. A design with a bit clock keeps trying seeds to reach
            // `aim_mhz`. Other designs get one extra try (seed 2) to reach `aim_mhz`, and then only need to meet
            // timing.
            let wants_margin = seed == 2 || self.clocks.has_bit_clock();
            if merit(&best) >= Some((true, if wants_margin { self.clocks.aim_mhz } else { 0.0 })) {
                break;
            }
            let next = place(seed)?;
            if merit(&next) > merit(&best) {
                best = next;
            }
        }
        let log = work.keep_log(work.nextpnr, &best.log)?;
        let fit = best.fit.map_err(|flaw| {
            work.failure(work.nextpnr, format!("no seed gave a design that can be used: {flaw}"))
        })?;
        if !fit.passed() {
            return Err(BuildError::TimingMissed { fit: Box::new(fit), log });
        }

        progress(&format!("{}: bitstream", work.packer));
        chip.pack(&mut work, fit.seed)?;
        let bitstream = work.read(work.packer, self.board.bitstream_name())?;
        if chip.bitstream_flaw(&bitstream).is_some() {
            let cause = "what it wrote is not a whole bitstream".to_owned();
            return Err(work.failure(work.packer, cause));
        }
        Ok(Built { bitstream, fit })
    }
}
