//! What is plugged into the design's serial port.
//!
//! Each command to a model is followed by a post of 16 bytes, and so is each answer. A post starts with the
//! count of the bytes that it carries. Its second byte, in an answer, is how many were sent meanwhile.

use std::collections::VecDeque;
use std::time::Duration;

use crate::power_cycle::Clocked;

pub const POST_BYTES: usize = 16;
const HEADER_BYTES: usize = 2;
/// For a board's clocks to start, and for the last byte to take effect.
const PAUSE: Duration = Duration::from_millis(1);

/// The host's end of a simulated board's serial port.
#[derive(Debug, Default)]
pub struct FarEnds {
    unposted: VecDeque<u8>,
    unsent_bytes: usize,
    received: Vec<u8>,
}

impl FarEnds {
    /// Queues `bytes`, which go out back to back at 1 Mbaud as the engine runs.
    pub fn send(&mut self, bytes: &[u8]) {
        self.unposted.extend(bytes);
        self.unsent_bytes += bytes.len();
    }

    /// How many have yet to go.
    pub fn unsent_bytes(&self) -> usize {
        self.unsent_bytes
    }

    /// What the design has sent since the last call.
    pub fn take_received(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.received)
    }

    pub(super) fn next_post(&mut self) -> [u8; POST_BYTES] {
        let (mut post, count) =
            ([0; POST_BYTES], self.unposted.len().min(POST_BYTES - HEADER_BYTES));
        post[0] = count as u8;
        post[HEADER_BYTES..]
            .iter_mut()
            .zip(self.unposted.drain(..count))
            .for_each(|(place, byte)| *place = byte);
        post
    }

    pub(super) fn take_post(&mut self, post: &[u8]) {
        self.received.extend(post[HEADER_BYTES..].iter().take(post[0].into()));
        self.unsent_bytes = self.unsent_bytes.saturating_sub(post[1].into());
    }
}

pub fn type_text<S, E: Clocked<S>>(
    engine: &mut E,
    far_ends: fn(&mut E) -> &mut FarEnds,
    text: &[u8],
    sink: &mut S,
) -> Result<(), E::Error> {
    if text.is_empty() {
        return Ok(());
    }
    engine.advance(PAUSE, sink, |_| false)?;
    far_ends(engine).send(text);
    while far_ends(engine).unsent_bytes() > 0 {
        engine.advance(PAUSE, sink, |_| false)?;
    }
    engine.advance(PAUSE, sink, |_| false).map(drop)
}
