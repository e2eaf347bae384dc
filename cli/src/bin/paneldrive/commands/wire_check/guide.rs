//! The interactive wire check: drives a wire high, says where to put the meter's probes, and asks for the voltage.
//!
//! Prompts go to stderr, so that stdout holds only the result.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use paneldrive::{Error, ErrorKind};
use paneldrive_boards::Remote;
use paneldrive_boards::wire_check::{Checklist, Probe, Readings, Refusal, parse_volts};
use paneldrive_hdl::wire_check::Order;
use paneldrive_spec::Text;
use paneldrive_tools::interrupt;

use crate::bad_input;
use crate::output::{hanging, tell};

/// The polling interval while waiting for the user.
/// Each poll sends the board a keep-alive, and checks that the board is still obeying the last `Order`.
const RENEWAL: Duration = Duration::from_millis(250);
const LONGEST_LINE_BYTES: u64 = 1000;
const COLUMNS: usize = 80;
const KEYS: &str =
    "Type each reading in volts. `s` skips one, `b` goes back, and `q` or Ctrl-C ends early.";

/// Why a prompt ended without an answer.
enum Stop {
    Quit,
    Refused(Refusal),
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub struct Guide<'a> {
    remote: Remote<'a>,
    checklist: &'a Checklist,
    typed: Receiver<String>,
    order: Order,
    is_bus_stuck: bool,
    has_raised: bool,
    /// The step whose heading is on the screen.
    shown_step: Option<usize>,
    is_narrowing: bool,
    pub readings: Readings,
    /// The reasons why steps were skipped.
    pub notes: Vec<String>,
}

fn say(indent: &str, text: &str) {
    tell(&hanging(indent, text, COLUMNS));
}

fn refused(refusal: Refusal) -> Error {
    let is_panel = matches!(refusal, Refusal::PanelPresent | Refusal::BusStuck);
    Error::new(if is_panel { ErrorKind::Violation } else { ErrorKind::OutsideFailure }, refusal)
}

/// Returns a channel that delivers lines from stdin.
/// A separate thread reads stdin, so that keep-alives to the board continue while the user is idle.
fn lines_typed() -> Receiver<String> {
    let (sender, receiver) = sync_channel(0);
    std::thread::spawn(move || {
        let (mut input, mut line) = (io::stdin().lock(), Vec::new());
        while input
            .by_ref()
            .take(LONGEST_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .is_ok_and(|count| count > 0)
            && sender.send(String::from_utf8_lossy(&line).trim().to_owned()).is_ok()
        {
            line.clear();
        }
    });
    receiver
}

impl<'a> Guide<'a> {
    pub fn new(remote: Remote<'a>, checklist: &'a Checklist) -> Self {
        Self {
            remote,
            checklist,
            typed: lines_typed(),
            order: Order::Rest,
            is_bus_stuck: false,
            has_raised: false,
            shown_step: None,
            is_narrowing: false,
            readings: Readings::default(),
            notes: Vec::new(),
        }
    }

    /// Runs the check. Even after an error or an early quit, the board is told to drive all wires low, and
    /// `self.readings` holds the readings taken so far.
    pub fn run(&mut self, is_confirmed: bool) -> Result<(), Error> {
        // After this call, the first Ctrl-C sets a flag instead of exiting, so the code below can still drive the wires low.
        interrupt::is_stop_wanted();
        let result = self.prepare(is_confirmed).and_then(|()| self.take_readings());
        let lowered = self.remote.give(Order::Rest);
        match result {
            Ok(()) | Err(Stop::Quit) => lowered?.map_err(refused),
            Err(Stop::Refused(refusal)) => Err(refused(refusal)),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    fn prepare(&mut self, is_confirmed: bool) -> Result<(), Stop> {
        self.give(Order::Rest)?;
        match self.give(Order::Watch) {
            Err(Stop::Refused(Refusal::BusStuck)) => self.stop_raising()?,
            other => other.and_then(|()| self.give(Order::Rest))?,
        }
        self.checklist.preparations().iter().for_each(|line| say("- ", line));
        if !is_confirmed {
            let answer = match self.ask("\nAre the panel and any inverter unplugged? Type yes: ") {
                Err(Stop::Quit) => String::new(),
                answer => answer?,
            };
            if !["yes", "y"].contains(&answer.to_lowercase().as_str()) {
                return Err(Stop::Failed(bad_input(
                    "nothing was raised, as you did not confirm that the panel and any inverter are unplugged\n  unplug them and answer yes, or give --unplugged",
                )));
            }
        }
        tell("\n");
        say("", KEYS);
        Ok(())
    }

    fn take_readings(&mut self) -> Result<(), Stop> {
        while let Some(probe) = self.checklist.next(&self.readings) {
            let order = self.checklist.step(probe).order;
            let danger =
                self.checklist.danger(probe, &self.readings).filter(|_| order != self.order);
            if let Some(danger) = danger {
                self.note(danger.to_owned());
            }
            if danger.is_some() || (self.is_bus_stuck && order.is_guarded()) {
                self.readings.close_step(probe);
                continue;
            }
            match self.enter_step(probe).and_then(|()| self.take_reading(probe)) {
                Err(Stop::Refused(Refusal::BusStuck)) => self.stop_raising()?,
                result => result?,
            }
        }
        Ok(())
    }

    /// Handles a stuck EDID bus: from now on, every step that drives a wire high is skipped.
    /// The remaining steps can still locate the fault.
    fn stop_raising(&mut self) -> Result<(), Stop> {
        self.is_bus_stuck = true;
        self.note("An EDID line is held low, by a short or by an unpowered panel. The design raises nothing while that is so.".to_owned());
        self.give(Order::Rest)
    }

    fn note(&mut self, note: String) {
        tell("\n");
        say("warning: ", &note);
        self.notes.push(note);
    }

    fn enter_step(&mut self, probe: Probe) -> Result<(), Stop> {
        let (step, [number, count]) = (self.checklist.step(probe), self.checklist.progress(probe));
        if self.shown_step == Some(number) {
            return Ok(());
        }
        if step.order.is_guarded()
            && !std::mem::replace(&mut self.has_raised, true)
            && !self.checklist.can_see_panel(&self.readings)
        {
            tell("\n");
            say(
                "warning: ",
                "With no sound EDID wires the design cannot see a panel. Wires are raised from here on, so keep it unplugged.",
            );
        }
        self.give(step.order)?;
        self.shown_step = Some(number);
        let is_further = self.checklist.instruction(probe, &self.readings).is_further;
        if is_further && !std::mem::replace(&mut self.is_narrowing, true) {
            tell("\nSomething is wrong. A few more readings will narrow it down.");
        }
        tell("\n");
        say("", &format!("Step {number} of {count}, {}: {}", step.name, step.meaning));
        say("  ", &self.checklist.probes_in(probe));
        Ok(())
    }

    fn take_reading(&mut self, probe: Probe) -> Result<(), Stop> {
        let instruction = self.checklist.instruction(probe, &self.readings);
        let question = if instruction.is_sweep {
            say("    ", &format!("{};", instruction.place));
            format!("      expect {}: ", instruction.expected)
        } else {
            format!("    {}; expect {}: ", instruction.place, instruction.expected)
        };
        let answer = self.ask(&question)?;
        match (answer.to_lowercase().as_str(), parse_volts(&answer)) {
            ("q" | "quit", _) => return Err(Stop::Quit),
            ("s" | "skip", _) => self.readings.set(probe, None),
            ("b" | "back", _) if self.readings.undo() => {}
            ("" | "?" | "b" | "back", _) => say("      ", KEYS),
            (_, Err(error)) => say("      ", &error.to_string()),
            (_, Ok(volts)) => {
                self.readings.set(probe, Some(volts));
                if !self.checklist.is_expected(probe, volts, &self.readings) {
                    if instruction.is_sweep {
                        return self.locate(probe, volts);
                    } else if !instruction.is_further && !instruction.is_optional {
                        tell("      That is outside the range. If the probe slipped, type b.");
                    }
                }
            }
        }
        Ok(())
    }

    fn locate(&mut self, sweep: Probe, volts: f64) -> Result<(), Stop> {
        loop {
            let answer = self.ask("      Which pin was that? ")?.to_lowercase();
            match (
                answer.as_str(),
                self.checklist.within_sweep(sweep, answer.trim_start_matches("pin").trim()),
            ) {
                (_, Some(probe)) => self.readings.set(probe, Some(volts)),
                ("q" | "quit", _) => return Err(Stop::Quit),
                ("b" | "back", _) => _ = self.readings.undo(),
                ("s" | "skip", _) => {}
                _ => {
                    tell("      Give one of those pins, or s if you do not know.");
                    continue;
                }
            }
            return Ok(());
        }
    }

    fn give(&mut self, order: Order) -> Result<(), Stop> {
        (self.order, self.shown_step) = (order, None);
        self.remote.give(order)?.map_err(Stop::Refused)
    }

    /// Prompts for a line of input, and sends the board keep-alives while waiting.
    /// Fails, discarding the answer, if the board has stopped driving the wires as `self.order` says.
    fn ask(&mut self, question: &str) -> Result<String, Stop> {
        let _ = write!(io::stderr(), "{question}");
        let answer = loop {
            let typed = self.typed.recv_timeout(RENEWAL);
            let standing = self.remote.renew(self.order).map_err(Stop::from);
            match (standing.and_then(|standing| standing.map_err(Stop::Refused)), typed) {
                (Err(stop), _) => break Err(stop),
                (_, Ok(line)) => break Ok(line),
                (_, Err(RecvTimeoutError::Timeout)) if !interrupt::is_stop_wanted() => {}
                _ => break Err(Stop::Quit),
            }
        };
        // Echo the answer and a newline. Skip this if the user typed the answer at a terminal, which echoes by itself.
        if answer.is_err() || !io::stdin().is_terminal() {
            let _ = writeln!(io::stderr(), "{}", Text::new(answer.as_deref().unwrap_or_default()));
        }
        answer
    }
}
