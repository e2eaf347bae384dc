//! Talking to a running board through its serial port.

pub(crate) mod blocks;
pub(crate) mod frame_registers;
pub(crate) mod frames;
mod input;
pub(crate) mod line;
mod panel_link;
pub(crate) mod port;
mod rate;
#[cfg(unix)]
mod reader;
mod status;
pub(crate) mod wire_check;

use std::io::{ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use paneldrive_hdl::protocol::{access_bit, command, design, edid_failure, identity, register};
use paneldrive_hdl::protocol::{size_bit, state_bit, state_code};
use paneldrive_hdl::{LinkFailure, PROTOCOL_VERSION, Pattern};
use paneldrive_spec::units::round;
use paneldrive_spec::{BoardLimits, DEFAULT_BAUD};

use crate::board::Board;
pub use frame_registers::MemoryTest;
pub use input::InputStatus;
use line::{FixedRate, SerialLine};
pub use panel_link::PanelLink;
pub use port::find_port;
pub use status::{EdidFailure, Fault, Power, RemoteError, RemoteStatus};

/// The timeout for each reply. A board answers within milliseconds, but a simulated one is tens of times slower.
const PATIENCE: Duration = Duration::from_secs(1);
const TRIES: u32 = 3;
/// The first reply timeout while sending pictures, which take too many commands to wait `PATIENCE` for each lost one.
/// Each retry adds this much to the timeout, up to `PATIENCE`.
const EAGER_PATIENCE: Duration = Duration::from_millis(100);
/// While sending pictures, each command's usual number of tries is multiplied by one of these factors:
/// `[before the design has first answered, afterwards]`.
const EAGER_TRIES: [u32; 2] = [3, 10];
/// The number of tries for an EDID read. It exceeds `TRIES` because an EDID memory may stretch the I2C clock.
const EDID_TRIES: u32 = 10;
const LONGEST_POWER_DOWN: Duration = Duration::from_secs(120);
const EDID_BLOCK_BYTES: usize = 128;
const EDID_EXTENSION_COUNT: usize = 126;
/// The limit on reads of a video input register, which is re-read until two consecutive values agree.
const MOST_READINGS: u32 = 5;

/// The parts of the serial protocol that differ between LVDS and eDP designs.
struct LinkProtocol {
    /// `lit` (backlight on), `link_up` and `failure` are bit masks for the reply to `command::STATE`.
    lit: u32,
    link_up: Option<u32>,
    failure: u32,
    most_edid_bytes: usize,
}

const LVDS: LinkProtocol = LinkProtocol {
    lit: 1 << state_bit::LVDS_BACKLIGHT,
    link_up: None,
    failure: 0,
    most_edid_bytes: 256,
};
const EDP: LinkProtocol = LinkProtocol {
    lit: 1 << state_bit::EDP_BACKLIGHT,
    link_up: Some(1 << state_bit::EDP_LINK_UP),
    failure: 7 << state_bit::EDP_FAILURE,
    most_edid_bytes: 128,
};

/// A serial connection to a running paneldrive design.
pub struct Remote<'a> {
    line: Box<dyn SerialLine + 'a>,
    name: String,
    /// The board's number, the design's kind and the protocol's version.
    identity: [u8; 3],
    /// Whether a lost command is retried sooner and more often. See `EAGER_PATIENCE` and `EAGER_TRIES`.
    is_eager: bool,
    /// Whether another reply to the last `IDENTITY` or `EXTENDED` command may be on its way.
    may_get_late_reply: bool,
    sent_bytes: u64,
}

impl<'a> Remote<'a> {
    /// Opens the serial port `name` exclusively, and checks the identity of the design that answers.
    ///
    /// # Errors
    /// If the port cannot be used, or none of our designs answers.
    pub fn open(name: &str) -> Result<Self, RemoteError> {
        Self::open_at(name, DEFAULT_BAUD)
    }

    /// Like [`Self::open`], for a design that was built for a baud rate other than the default.
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn open_at(name: &str, baud: u32) -> Result<Self, RemoteError> {
        Self::over(port::open(name, baud)?, name)
    }

    /// Like [`Self::open`], but for use by a [`FrameWriter`](crate::FrameWriter). The connection retries a lost command
    /// sooner, and lets the writer change the port's baud rate.
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn open_for_pictures(name: &str) -> Result<Self, RemoteError> {
        Self::over_serial(port::open(name, DEFAULT_BAUD)?, name)
    }

    /// Like [`Self::open_for_pictures`], but communicates over `line` instead of opening a port.
    #[doc(hidden)]
    pub fn over_serial(line: impl SerialLine + 'a, name: &str) -> Result<Self, RemoteError> {
        Self::greeting(Box::new(line), name, true)
    }

    /// Opens the port at the default baud rate. If no design answers, briefly tries each other rate.
    pub(crate) fn open_at_any_rate(name: &str) -> Result<Self, RemoteError> {
        Self::open(name).or_else(|error| {
            let is_unheard = matches!(error, RemoteError::NoAnswer(_) | RemoteError::Foreign(_));
            let baud = is_unheard.then(|| rate::find(|baud| port::open(name, baud).ok()));
            Self::open_at(name, baud.flatten().ok_or(error)?)
        })
    }

    /// Like [`Self::open`], but uses any byte stream `line` whose reads time out.
    ///
    /// # Errors
    /// If none of our designs answers.
    pub fn over(line: impl Read + Write + 'a, name: &str) -> Result<Self, RemoteError> {
        Self::greeting(Box::new(FixedRate(line)), name, false)
    }

    fn greeting(
        line: Box<dyn SerialLine + 'a>,
        name: &str,
        is_eager: bool,
    ) -> Result<Self, RemoteError> {
        let mut remote = Self {
            line,
            name: name.to_owned(),
            identity: [0; 3],
            is_eager,
            may_get_late_reply: false,
            sent_bytes: 0,
        };
        // Skip replies to register accesses, which have the same command number as `IDENTITY`. Such a reply may be left
        // in the port by an earlier program that was killed.
        let [_, board, kind, version] =
            remote.exchange(command::IDENTITY, 0, TRIES, &is_identity)?.to_be_bytes();
        remote.identity = [board, kind, version];
        if version == PROTOCOL_VERSION {
            Ok(remote)
        } else {
            Err(RemoteError::OtherVersion(version))
        }
    }

    /// The board that the design was built for.
    pub fn board(&self) -> Option<Board> {
        Board::all().iter().copied().find(|board| board.number() == self.identity[0])
    }

    /// The number of bytes that have been written to the port.
    pub fn sent_bytes(&self) -> u64 {
        self.sent_bytes
    }

    /// Whether the running design is the probe, which only reads the EDID.
    pub fn is_probe(&self) -> bool {
        self.identity[1] == design::PROBE
    }

    /// The design's state.
    ///
    /// # Errors
    /// If the board stops answering, or runs the EDID probe design.
    pub fn status(&mut self) -> Result<RemoteStatus, RemoteError> {
        let state = self.ask_driver(command::STATE, 0)?;
        let halves =
            |value: u32| [value >> size_bit::HORIZONTAL, value % (1 << size_bit::HORIZONTAL)];
        let [period_us, least_us, most_us] = self.pwm()?;
        let pulse_us = self.ask(command::PULSE, 0)?.max(least_us).min(most_us);
        let pattern = match u64::from(state >> state_bit::PATTERN & 15) {
            state_code::SOLID_PATTERN => {
                let [_, red, green, blue] = self.ask(command::COLOUR, 0)?.to_be_bytes();
                Some(Pattern::Solid([red, green, blue]))
            }
            number => Pattern::named()
                .map(|(_, pattern)| pattern)
                .find(|pattern| u64::from(pattern.number()) == number),
        };
        let fault = (state >> state_bit::FAULT & 15) as u8;
        Ok(RemoteStatus {
            power: self.power_in(state),
            is_locked: has(state, state_bit::CLOCK_GOOD),
            is_link_up: self.link().link_up.map(|bit| state & bit != 0),
            size_px: halves(self.ask(command::SIZE, 0)?),
            periods: halves(self.ask(command::PERIODS, 0)?).map(|last| last + 1),
            pixel_clock_hz: 1000 * u64::from(self.ask(command::CLOCK_KHZ, 0)?),
            frames: self.ask(command::FRAMES, 0)?,
            brightness_percent: (period_us > 0).then(|| percent(pulse_us, period_us)),
            pattern,
            last_fault: LinkFailure::from_number(fault / 2)
                .map(Fault::Link)
                .or((u64::from(fault) == state_code::CLOCK_FAULT).then_some(Fault::Clock)),
        })
    }

    /// Requests power-on without waiting for it. A failed eDP link is trained again.
    /// A live input in standby wakes, and shows its on-screen message again.
    ///
    /// # Errors
    /// If the board stops answering, or runs the EDID probe design.
    pub fn power_on(&mut self) -> Result<(), RemoteError> {
        let state = self.ask_driver(command::STATE, 0)?;
        let may_be_in_standby =
            has(state, state_bit::HAS_INPUT) && !has(state, state_bit::POWER_ASKED);
        if may_be_in_standby {
            self.ask(command::SET_POWER, 0)?;
        } else if self.power_in(state) == Power::Failed {
            self.power_off()?;
        }
        self.ask(command::SET_POWER, 1).map(drop)
    }

    /// Runs the panel's power-down sequence, and waits until VDD is off.
    ///
    /// # Errors
    /// If the board stops answering, or the panel stays on.
    pub fn power_off(&mut self) -> Result<(), RemoteError> {
        let start = Instant::now();
        self.ask(command::SET_POWER, 0)?;
        while has(self.ask(command::STATE, 0)?, state_bit::VDD) {
            if start.elapsed() > LONGEST_POWER_DOWN {
                return Err(RemoteError::StillOn);
            }
        }
        Ok(())
    }

    /// Sets an LED backlight's PWM duty cycle. Returns the actual percentage, after rounding to whole microseconds.
    ///
    /// # Errors
    /// If `wanted_percent` is outside the panel's limits, the backlight has no PWM, or the board stops answering.
    pub fn set_brightness(&mut self, wanted_percent: f64) -> Result<f64, RemoteError> {
        let [period_us, least_us, most_us] = self.pwm()?;
        if period_us == 0 {
            return Err(RemoteError::NotApplicable(
                "this panel has a CCFL backlight, which takes no PWM\n  dim the lamp at its inverter",
            ));
        }
        let pulse_us = wanted_percent / 100.0 * f64::from(period_us);
        // Allow 1 us beyond each limit, because the design's minimum was rounded up and its maximum was rounded down.
        if !(pulse_us > f64::from(least_us) - 1.0 && pulse_us < f64::from(most_us) + 1.0) {
            return Err(RemoteError::Brightness(
                percent(least_us, period_us),
                percent(most_us, period_us),
            ));
        }
        let pulse_us = (pulse_us.round() as u32).max(least_us).min(most_us);
        self.ask(command::SET_PULSE, pulse_us).map(|_| percent(pulse_us, period_us))
    }

    /// Shows `pattern` from the next frame on. `None` restores the source that the design was built with.
    ///
    /// # Errors
    /// If the board stops answering, or runs the EDID probe design.
    pub fn set_pattern(&mut self, pattern: Option<Pattern>) -> Result<(), RemoteError> {
        match pattern {
            Some(Pattern::Solid([red, green, blue])) => {
                self.ask_driver(command::SET_COLOUR, u32::from_be_bytes([0, red, green, blue]))
            }
            _ => self.ask_driver(command::SET_PATTERN, pattern.map_or(0, Pattern::number).into()),
        }
        .map(drop)
    }

    /// Reads the panel's raw EDID. On LVDS this includes the first extension block, if there is one.
    ///
    /// # Errors
    /// If the memory cannot be read, or the board stops answering.
    pub fn edid(&mut self) -> Result<Vec<u8>, RemoteError> {
        self.refuse_wire_check()?;
        let mut edid = Vec::new();
        while edid.len() < EDID_BLOCK_BYTES
            || (edid.len() < self.link().most_edid_bytes && edid[EDID_EXTENSION_COUNT] > 0)
        {
            edid.extend(self.pair(edid.len() as u32 / 2)??);
        }
        if edid.iter().all(|byte| *byte == edid[0]) {
            Err(EdidFailure::Blank.into())
        } else {
            Ok(edid)
        }
    }

    /// Reads the lanes and rates that an eDP panel supports.
    /// Returns `None` on LVDS, before the panel has first answered, or if the design is too old to report them.
    ///
    /// # Errors
    /// If the board stops answering.
    pub fn panel_link(&mut self) -> Result<Option<PanelLink>, RemoteError> {
        if !self.is_edp() {
            return Ok(None);
        }
        let Ok(built) = self.read(register::BUILT_LINK)? else { return Ok(None) };
        let mut dpcd = Vec::new();
        for address in register::DPCD_CAPABILITIES..register::DPCD_RATES + 8 {
            let Ok(bytes) = self.read(address)? else { break };
            dpcd.extend(bytes);
        }
        Ok(PanelLink::new(&dpcd, built))
    }

    /// Returns the design's measurements of its live video input, or `None` if the design has no such input.
    ///
    /// # Errors
    /// If the board stops answering, or runs the EDID probe design.
    pub fn input(&mut self) -> Result<Option<InputStatus>, RemoteError> {
        if !has(self.ask_driver(command::STATE, 0)?, state_bit::HAS_INPUT) {
            return Ok(None);
        }
        let mut words = [0; 6];
        for (word, address) in words.iter_mut().zip(register::INPUT_WIDTH..) {
            let mut last = None;
            for _ in 0..MOST_READINGS {
                *word = u16::from_be_bytes(self.read(address)??);
                if last.replace(*word) == Some(*word) {
                    break;
                }
            }
        }
        Ok(InputStatus::new(words, 1000 * u64::from(self.ask(command::CLOCK_KHZ, 0)?)))
    }

    /// Whether the running design drives an eDP panel.
    pub fn is_edp(&self) -> bool {
        self.identity[1] == design::EDP
    }

    fn link(&self) -> &'static LinkProtocol {
        if self.is_edp() { &EDP } else { &LVDS }
    }

    /// Sends `data` to the register at `address`, and returns the first reply that `is_ours` accepts.
    /// Returns `None` if the design lacks that register, as do all designs older than `command::EXTENDED`.
    fn register(
        &mut self,
        address: u64,
        data: u16,
        is_ours: fn(u16) -> bool,
    ) -> Result<Option<u16>, RemoteError> {
        // A late reply would be taken for this one, and a late identity for "no such register". Replies keep their
        // order, so another command clears them.
        if self.may_get_late_reply {
            self.ask(command::STATE, 0)?;
        }
        let [board, kind, _] = self.identity;
        let content = |reply: u32| {
            (reply as u8 == address as u8).then_some((reply >> access_bit::DATA) as u16)
        };
        let is_reply = |reply| content(reply).map_or(reply == identity(board, kind), is_ours);
        let value = u32::from(data) << access_bit::DATA | address as u32;
        self.exchange(command::EXTENDED, value, TRIES, &is_reply).map(content)
    }

    /// Reads a register of an eDP link or a live input. An older design lacks `command::EXTENDED`, so its registers are
    /// read with `command::EDID`.
    fn read(&mut self, address: u64) -> Result<Result<[u8; 2], EdidFailure>, RemoteError> {
        match self.register(address, 0, |_| true)? {
            Some(content) => Ok(Ok(content.to_be_bytes())),
            None => self.pair(address as u32),
        }
    }

    /// Reads the two-byte word at index `pair` with `command::EDID`. The inner error is why the design could not read it.
    fn pair(&mut self, pair: u32) -> Result<Result<[u8; 2], EdidFailure>, RemoteError> {
        let is_echoed = |reply: u32| reply & 0x7f == pair & 0x7f;
        let reply = self.exchange(command::EDID, pair, EDID_TRIES, &is_echoed)?;
        let content = (reply >> access_bit::DATA) as u16;
        Ok(match (has(reply, access_bit::HAS_FAILED), content.into()) {
            (false, _) => Ok(content.to_be_bytes()),
            (true, edid_failure::NO_ANSWER) => Err(EdidFailure::NoAnswer),
            (true, edid_failure::DATA_STUCK) => Err(EdidFailure::DataStuck),
            (true, edid_failure::CLOCK_STUCK) => Err(EdidFailure::ClockStuck),
            _ => Err(EdidFailure::NotRead),
        })
    }

    fn power_in(&self, state: u32) -> Power {
        let (is_lit, has_failed) = (state & self.link().lit != 0, state & self.link().failure != 0);
        match (has(state, state_bit::POWER_ASKED), has(state, state_bit::VDD)) {
            (false, false) => Power::Off,
            (false, true) => Power::Stopping,
            _ if has_failed => Power::Failed,
            _ if is_lit => Power::On,
            _ => Power::Starting,
        }
    }

    /// The PWM's period, and its shortest and longest legal pulse, in microseconds.
    fn pwm(&mut self) -> Result<[u32; 3], RemoteError> {
        Ok([
            self.ask_driver(command::PWM_PERIOD, 0)?,
            self.ask(command::LEAST_PULSE, 0)?,
            self.ask(command::MOST_PULSE, 0)?,
        ])
    }

    fn ask_driver(&mut self, command: u64, argument: u32) -> Result<u32, RemoteError> {
        self.require_driver()?;
        self.ask(command, argument)
    }

    fn require_driver(&self) -> Result<(), RemoteError> {
        if self.is_probe() {
            return Err(RemoteError::NotApplicable(
                "the board runs a probe, which only reads the EDID\n  run `paneldrive detect`, then build for that panel",
            ));
        }
        self.refuse_wire_check()
    }

    fn ask(&mut self, command: u64, argument: u32) -> Result<u32, RemoteError> {
        self.exchange(command, argument, TRIES, &|_| true)
    }

    /// Sends a command, up to `tries` times, until `is_ours` accepts a reply. Every command is safe to repeat.
    fn exchange(
        &mut self,
        command: u64,
        argument: u32,
        tries: u32,
        is_ours: &dyn Fn(u32) -> bool,
    ) -> Result<u32, RemoteError> {
        let (mut heard, mut buffer) = (Vec::new(), [0; 256]);
        let factor =
            if self.is_eager { EAGER_TRIES[usize::from(self.identity != [0; 3])] } else { 1 };
        for attempt in 1..=tries * factor {
            self.send(&frames::command(command, argument))?;
            let patience =
                if self.is_eager { PATIENCE.min(attempt * EAGER_PATIENCE) } else { PATIENCE };
            let deadline = Instant::now() + patience;
            while Instant::now() < deadline {
                let count = self.line.read(&mut buffer);
                let count = self.count_unless_lost(count)?;
                heard.drain(..heard.len().saturating_sub(buffer.len()));
                heard.extend(&buffer[..count]);
                if let Some(value) = frames::replies(&heard, command).find(|value| is_ours(*value))
                {
                    self.may_get_late_reply =
                        command == command::IDENTITY && (attempt > 1 || is_identity(value));
                    return Ok(value);
                }
            }
        }
        Err(if self.identity != [0; 3] {
            self.silence()
        } else if heard.is_empty() {
            RemoteError::NoAnswer(self.name.clone())
        } else {
            RemoteError::Foreign(self.name.clone())
        })
    }

    /// Runs `work` with `is_eager` off, so that each command gets the normal timeout and number of tries.
    fn calmly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_eager = std::mem::replace(&mut self.is_eager, false);
        let outcome = work(self);
        self.is_eager = was_eager;
        outcome
    }

    fn silence(&self) -> RemoteError {
        self.failure("the board stopped answering", "check its cable and its supply")
    }

    pub(crate) fn failure(&self, cause: &str, advice: &'static str) -> RemoteError {
        RemoteError::Port { name: self.name.clone(), cause: cause.to_owned(), advice }
    }

    /// Writes `bytes`. If the port stalls, the unsent bytes are dropped with no error, and the caller then gets no reply.
    fn send(&mut self, mut bytes: &[u8]) -> Result<(), RemoteError> {
        let mut deadline = Instant::now() + PATIENCE;
        while !bytes.is_empty() && Instant::now() < deadline {
            let count = self.line.write(bytes);
            let count = self.count_unless_lost(count)?;
            self.sent_bytes += count as u64;
            if count > 0 {
                (bytes, deadline) = (&bytes[count..], Instant::now() + PATIENCE);
            }
        }
        Ok(())
    }

    /// Returns the byte count of a read or a write, treating a timeout as 0 and any other error as a lost port.
    fn count_unless_lost(&self, count: std::io::Result<usize>) -> Result<usize, RemoteError> {
        count.or_else(|cause| match cause.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(0),
            _ => Err(self.failure(&cause.to_string(), "check that the board is still plugged in")),
        })
    }
}

/// The bytes of the command that asks for power on or off.
pub(crate) fn power_command(is_on: bool) -> Vec<u8> {
    frames::command(command::SET_POWER, is_on.into())
}

/// Whether a reply to `command::IDENTITY` is the identity, and not a register's content.
fn is_identity(reply: u32) -> bool {
    u64::from(reply) & register::FIRST == 0
}

fn has(word: impl Into<u32>, bit: usize) -> bool {
    word.into() >> bit & 1 == 1
}

fn percent(pulse_us: u32, period_us: u32) -> f64 {
    round(100.0 * f64::from(pulse_us) / f64::from(period_us))
}
