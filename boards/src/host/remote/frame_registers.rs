//! Access to a frame buffer's registers: its layout, its baud rate, its memory test, and its label. The label is a word
//! that the host writes to select the visible page and to identify the picture.

use std::time::{Duration, Instant};

use paneldrive_hdl::FrameLayout;
use paneldrive_hdl::protocol::{access_bit, command, memory_bit, register, state_bit};
use paneldrive_spec::{DEFAULT_BAUD, MemoryKind};

use super::{Remote, RemoteError, frames, has};

/// The timeout for a new picture to appear. A real board needs only one frame, but a simulated board needs seconds.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// The byte that holds the line low for longest. Sent at 1 Mbaud, it resets the design's baud rate to 1 Mbaud.
const LONG_LOW: u8 = 0;
/// A padding byte, sent after a change of baud rate so that the design's receiver can find the next start bit.
const FILLER: u8 = 0xff;

/// The result of the test that a design gives its external memory after configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryTest {
    /// The kind of memory.
    pub kind: MemoryKind,
    /// When read data is sampled, in half clocks from 0 to 7. `None` unless the test has passed.
    pub read_phase: Option<u8>,
    /// True if no phase read back what was written. If this is false and there is no phase, the test is still running.
    pub has_failed: bool,
}

/// Returns the command that switches a frame buffer to `mbaud`. For simulations that do not read replies.
pub fn rate_command(mbaud: u32) -> Vec<u8> {
    frames::command(command::EXTENDED, mbaud << access_bit::DATA | register::RATE as u32)
}

impl Remote<'_> {
    /// Returns the layout of the design's frame buffer, or `None` if the design has no frame buffer.
    ///
    /// # Errors
    /// If this release does not know the layout, the design is the EDID probe, or the design stops answering.
    pub fn frame_layout(&mut self) -> Result<Option<FrameLayout>, RemoteError> {
        self.require_driver()?;
        let mut registers = [0; 3];
        for (content, address) in registers.iter_mut().zip(register::FRAME_WIDTH..) {
            let Some(read) = self.register(address, 0, |_| true)? else { return Ok(None) };
            *content = read;
        }
        FrameLayout::from_registers(registers).map(Some).ok_or(RemoteError::NotApplicable(
            "this release does not know the running design's frame buffer\n  update paneldrive, or build and flash again",
        ))
    }

    /// The state of the frame buffer's external memory. `None` if the design uses none.
    ///
    /// # Errors
    /// If the design is a probe, or stops answering.
    pub fn memory_test(&mut self) -> Result<Option<MemoryTest>, RemoteError> {
        self.require_driver()?;
        let content = self.register(register::FRAME_MEMORY, 0, |_| true)?.map(u32::from);
        Ok(content.map(|content| MemoryTest {
            kind: if has(content, memory_bit::IS_PSRAM) {
                MemoryKind::Psram
            } else {
                MemoryKind::Sdram
            },
            read_phase: has(content, memory_bit::HAS_PASSED)
                .then_some((content >> memory_bit::READ_PHASE & 7) as u8),
            has_failed: has(content, memory_bit::HAS_FAILED),
        }))
    }

    /// Waits until the external memory, if any, has passed its test. Writes before that would be lost.
    pub(crate) fn await_memory(&mut self) -> Result<(), RemoteError> {
        let start = Instant::now();
        while let Some(test) = self.memory_test()?.filter(|test| test.read_phase.is_none()) {
            if test.has_failed {
                return Err(RemoteError::MemoryFailed(test.kind));
            } else if start.elapsed() > LONGEST_WAIT {
                return Err(
                    self.failure("the memory's test does not end", "see `paneldrive ctl status`")
                );
            }
        }
        Ok(())
    }

    pub(crate) fn label(&mut self) -> Result<u16, RemoteError> {
        self.frame_register(register::FRAME_LABEL, 0)
    }

    /// Waits until the design's label register reads `label`, and then until the current video frame has ended.
    pub(crate) fn await_label(&mut self, label: u16) -> Result<(), RemoteError> {
        let start = Instant::now();
        let check_time = |remote: &Self| match start.elapsed() < LONGEST_WAIT {
            true => Ok(()),
            false => {
                Err(remote.failure("the picture did not appear", "see `paneldrive ctl status`"))
            }
        };
        while self.label()? != label {
            check_time(self)?;
        }
        let frames = self.ask(command::FRAMES, 0)?;
        // Wait for the frame count to change, unless video is off. On eDP, `LVDS_VIDEO` means that the link is up.
        while has(self.ask(command::STATE, 0)?, state_bit::LVDS_VIDEO)
            && self.ask(command::FRAMES, 0)? == frames
        {
            check_time(self)?;
        }
        Ok(())
    }

    /// Switches off any test pattern, so that the design's own content is shown. Returns whether power is requested.
    pub(crate) fn show_source(&mut self) -> Result<bool, RemoteError> {
        let state = self.ask(command::STATE, 0)?;
        if state >> state_bit::PATTERN & 15 != 0 {
            self.set_pattern(None)?;
        }
        Ok(has(state, state_bit::POWER_ASKED))
    }

    pub(crate) fn fastest_mbaud(&mut self) -> Result<u32, RemoteError> {
        self.frame_register(register::RATE, 0).map(u32::from)
    }

    /// Switches the host's port and the design from 1 Mbaud to `mbaud`. Returns false, with nothing changed, if the
    /// port does not support that rate. Returns an error if the design does not reply at the new rate.
    pub(crate) fn speed_up(&mut self, mbaud: u32) -> Result<bool, RemoteError> {
        if self.line.set_baud(mbaud * DEFAULT_BAUD).is_err() {
            return Ok(false);
        }
        self.set_baud(DEFAULT_BAUD)?;
        // Use a long timeout for each try. If the design has already switched rate, a retry sent at 1 Mbaud would
        // switch the design back to 1 Mbaud.
        self.calmly(|remote| remote.frame_register(register::RATE, mbaud as u16))?;
        self.set_baud(mbaud * DEFAULT_BAUD)?;
        self.send(&[FILLER; 2])?;
        self.calmly(|remote| remote.ask(command::STATE, 0)).map(|_| true)
    }

    /// Switches the host's port and the design back to 1 Mbaud, whatever their current rates are.
    pub(crate) fn slow_down(&mut self) -> Result<(), RemoteError> {
        self.set_baud(DEFAULT_BAUD)?;
        self.send(&[LONG_LOW, FILLER, FILLER])?;
        self.ask(command::STATE, 0).map(drop)
    }

    fn set_baud(&mut self, baud: u32) -> Result<(), RemoteError> {
        let outcome = self.line.set_baud(baud);
        self.count_unless_lost(outcome.map(|()| 0)).map(drop)
    }

    fn frame_register(&mut self, address: u64, data: u16) -> Result<u16, RemoteError> {
        self.register(address, data, |_| true)?.ok_or(RemoteError::NO_FRAME_BUFFER)
    }
}
