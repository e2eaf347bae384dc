//! The wire check's list of meter readings for one panel on one board: which reading is next, and how to take it.

use paneldrive_hdl::wire_check::Order;
use paneldrive_spec::{BoardLimits, Lvds, Panel};

use super::circuit::{Adapter, Span};
use super::diagnosis::Diagnosis;
use super::duty::RATED_SHARE;
use super::faults::Fault;
use super::findings::listed;
use super::plug::{Net, Plug};
use super::readings::{NOT_TAKEN, OTHERS, Readings, ReadingsError, probe_named};
use super::steps::{Probe, Spot, Step, index_of, steps_for};
use crate::adapter::wiring::parts::resistor;
use crate::adapter::wiring::{BLIND_GUARD, LOAD_OHMS, Wiring};
use crate::board::Board;
use crate::build::top::TopError;

/// The maximum number of follow-up readings.
/// If a diagnosis needs more, the user must repair the adapter and run the check again.
const MOST_FURTHER_READINGS: usize = 40;

/// Checks that a wire check is possible for `panel` on `board`.
///
/// # Errors
/// If the panel is not LVDS, or the board has no serial port.
pub fn check_possible(panel: &Panel, board: &Board) -> Result<(), TopError> {
    link_to_check(panel, board).map(drop)
}

fn link_to_check(panel: &Panel, board: &Board) -> Result<Lvds, TopError> {
    Err(TopError::Unsupported(match panel.link().lvds() {
        Some(lvds) if board.has_serial_port() => return Ok(lvds),
        Some(_) => format!(
            "the wire check needs a serial port\n  add `serial` to the file of the {}",
            board.title()
        ),
        None => format!(
            "{} is an eDP panel, and the wire check is for LVDS: a meter sees nothing through the lanes' capacitors\n  check the wires against `paneldrive wiring` with an ohmmeter",
            panel.name()
        ),
    }))
}

/// Whether `board`'s pads are true LVDS drivers, which cannot drive one wire of a pair alone.
pub fn has_true_lvds(board: &Board) -> bool {
    board.family().has_true_lvds
}

/// How to take one reading.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instruction {
    /// Where to put the meter lead that moves from pin to pin, as text. The other lead stays put during a step.
    pub place: String,
    /// The voltage range expected of a fault-free adapter, as text.
    pub expected: String,
    /// Whether the user must probe several pins and report the highest voltage.
    pub is_sweep: bool,
    /// Whether the wire is optional, so that 0 V need not be a fault.
    pub is_optional: bool,
    /// Whether this is a follow-up reading, requested only to locate a fault.
    pub is_further: bool,
}

/// The readings that test the adapter between one board and one panel.
pub struct Checklist {
    pub(super) panel: Panel,
    pub(super) plug: Plug,
    pub(super) steps: Vec<Step>,
    pub(super) pixel_clock_hz: u64,
}

impl Checklist {
    /// Creates the checklist for a wire-check bitstream that was built with `pixel_clock_hz`.
    ///
    /// # Errors
    /// If there is no wire check for that panel on that board.
    pub fn new(panel: &Panel, board: &Board, pixel_clock_hz: u64) -> Result<Self, TopError> {
        let lvds = link_to_check(panel, board)?;
        let wiring =
            Wiring::new(panel, board).map_err(|error| TopError::Unsupported(error.to_string()))?;
        let plug = Plug::new(panel, lvds, board, wiring.netlist, false);
        Ok(Self { panel: panel.clone(), steps: steps_for(&plug), plug, pixel_clock_hz })
    }

    /// Converts the checklist for an adapter whose two LVDS links are swapped. `None` for a single-link panel.
    pub fn with_links_exchanged(self) -> Option<Self> {
        let Plug { lvds, board, netlist, .. } = self.plug;
        let plug = lvds.is_dual.then(|| Plug::new(&self.panel, lvds, &board, netlist, true))?;
        Some(Self { steps: steps_for(&plug), plug, ..self })
    }

    /// Returns the instructions and warnings to show the user before the first reading.
    pub fn preparations(&self) -> Vec<String> {
        let (plug, mut lines) = (&self.plug, Vec::new());
        let grounds = self.panel.connector().map(|connector| &connector.pins.ground);
        lines.push(match grounds {
            Some(grounds) => format!(
                "Find pin 1 on the panel's own socket, by its mark or by the ground pins {}, which are joined. Count the plug's pins as they will meet the socket's, not as you wired them.",
                listed(grounds)
            ),
            None => "The description has no pinout, so pins go by their names: find each in the datasheet. With --pinout they get numbers, and a reversed plug can be told.".to_owned(),
        });
        lines.extend(self.panel.pinout_warnings());
        lines.extend(self.unknown_limits().into_iter().map(|finding| {
            format!("The check cannot pass, as {}. {}", finding.cause, finding.fix)
        }));
        lines.extend(plug.pull_ups().into_iter().map(|(load, _)| {
            format!("The board has pull-ups on pins that this panel uses. {}", load.remedy)
        }));
        if plug.has_true_lvds {
            let place = if plug.is_cable() {
                "on the solder side of the carrier's LVDS header"
            } else {
                "at the board's header"
            };
            lines.push(format!("Put {} across each pair {place}, since a true LVDS pad has known levels only into that load.", resistor(LOAD_OHMS)));
        }
        lines.push(if plug.is_cable() {
            "Fit the cable to the carrier, and give the carrier its supply. Measure at the panel's plug, with the meter set to DC volts."
        } else {
            "Give the load switches their supplies. Set the meter to DC volts."
        }.to_owned());
        lines.push(if plug.is_cable() {
            BLIND_GUARD
        } else if !plug.checks_edid() {
            "This board or panel has no EDID wires, so the design cannot tell whether a panel is plugged in. Only you can."
        } else {
            "The design raises nothing while an EDID memory answers. It cannot see a panel whose memory is missing, unpowered or wrongly wired."
        }.to_owned());
        lines
    }

    /// Returns the next reading to take.
    /// The standard readings come first, then any follow-up reading that helps to locate a fault.
    pub fn next(&self, readings: &Readings) -> Option<Probe> {
        let fixed = self.fixed_probes().find(|probe| readings.is_open(*probe));
        if fixed.is_some() || readings.len() >= self.fixed_probes().count() + MOST_FURTHER_READINGS
        {
            return fixed;
        }
        self.diagnosis(readings).explain().iter().find_map(|found| found.test)
    }

    /// Returns a warning if the readings so far make it unsafe to run `probe`'s step.
    pub fn danger(&self, probe: Probe, readings: &Readings) -> Option<&'static str> {
        let diagnosis =
            (self.step(probe).order == Order::Vled).then(|| self.diagnosis(readings))?;
        let is_dangerous = |fault: &Fault| {
            let shorts = diagnosis.with([fault]).shorts;
            shorts.iter().any(|nets| nets.contains(&Net::Vled))
        };
        let is_shorted = diagnosis.explain().iter().any(|found| is_dangerous(&found.fault));
        is_shorted.then_some("The LED supply seems to be shorted to another wire, so it stays off.")
    }

    /// Whether every reading on the EDID wires was correct. The design needs those wires to detect a connected panel.
    pub fn can_see_panel(&self, readings: &Readings) -> bool {
        let points = self.plug.points_where(|net| net.is_some_and(Net::is_for_edid));
        let is_needed =
            |probe: &Probe| matches!(probe.spot, Spot::Point(point) if points.contains(&point));
        let is_right = |probe| {
            readings.volts(probe).is_some_and(|volts| self.is_expected(probe, volts, readings))
        };
        self.plug.checks_edid() && self.fixed_probes().filter(is_needed).all(is_right)
    }

    /// Returns the step that the reading `probe` belongs to.
    pub fn step(&self, probe: Probe) -> &Step {
        &self.steps[probe.step]
    }

    /// Returns the number of `probe`'s step, counted from 1, and the total number of steps.
    pub fn progress(&self, probe: Probe) -> [usize; 2] {
        [probe.step + 1, self.steps.len()]
    }

    /// Returns the text that tells the user where to put the meter's leads in `probe`'s step.
    pub fn probes_in(&self, probe: Probe) -> String {
        let supplies = &self.plug.board.pins().supplies;
        if self.step(probe).is_from_rail {
            format!(
                "RED probe on the header's 3.3 V ({}), and the BLACK one on:",
                supplies.v3_3.get_ref()
            )
        } else {
            format!(
                "Black probe on the header's ground ({}), and the red one on:",
                supplies.ground.get_ref()
            )
        }
    }

    /// Returns how to take the reading `probe`. If `readings` includes the board's 3.3 V rail, the expected range is
    /// scaled to the measured rail voltage.
    pub fn instruction(&self, probe: Probe, readings: &Readings) -> Instruction {
        let diagnosis = self.diagnosis(readings);
        let span = self.span(&diagnosis, &diagnosis.sound, probe);
        let [least, most] = span.printed();
        let mut expected = if !self.has_limit(probe) {
            "the supply, whose limits are not known".to_owned()
        } else if least <= 0.0 {
            format!("under {most:.2} V")
        } else {
            format!("{least:.2} to {most:.2} V")
        };
        let is_optional = matches!(probe.spot, Spot::Point(point)
            if self.plug.points[point].net.is_some_and(Net::is_for_edid));
        if is_optional && least > 0.0 {
            expected += ", or 0 with no EDID wires";
        }
        let place = match probe.spot {
            Spot::Point(point) => self.plug.describe(point),
            Spot::Others => {
                format!("each of {} in turn, for the highest", self.swept(self.step(probe)))
            }
        };
        let is_further = !self.step(probe).spots.contains(&probe.spot);
        Instruction {
            place,
            expected,
            is_sweep: probe.spot == Spot::Others,
            is_optional,
            is_further,
        }
    }

    /// Whether `volts` is in the range that a fault-free adapter gives at `probe`.
    pub fn is_expected(&self, probe: Probe, volts: f64, readings: &Readings) -> bool {
        let diagnosis = self.diagnosis(readings);
        self.span(&diagnosis, &diagnosis.sound, probe).holds(volts)
    }

    /// Returns the `Probe` for the single pin `pin`, in the same step as the multi-pin reading `sweep`.
    /// Returns `None` if `sweep` does not cover `pin`.
    pub fn within_sweep(&self, sweep: Probe, pin: &str) -> Option<Probe> {
        let step = self.step(sweep);
        let probe = probe_named(&step.name, pin, &self.plug, &self.steps).ok()?;
        matches!(probe.spot, Spot::Point(point) if step.others.contains(&point)).then_some(probe)
    }

    /// Parses a file of readings. `origin` is the file's name in error messages.
    ///
    /// # Errors
    /// If a line is not one of this check's readings, or the file holds no readings.
    pub fn read(&self, text: &str, origin: &str) -> Result<Readings, ReadingsError> {
        Readings::parse(text, origin, &self.plug, &self.steps)
    }

    /// Formats `readings` as a file, with `?` for each missing value and comments on how to measure it.
    pub fn write(&self, readings: &Readings) -> String {
        let mut text = format!(
            "# Readings for {} on the {}, at {:.3} MHz: step, pin, volts.\n",
            self.panel.name(),
            self.plug.board.title(),
            self.pixel_clock_hz as f64 / 1e6
        );
        let mut last_step = None;
        for probe in self.probes_with(readings) {
            if last_step.replace(probe.step) != Some(probe.step) {
                text += &format!("\n# {}\n# {}\n", self.step(probe).meaning, self.probes_in(probe));
            }
            let volts =
                readings.volts(probe).map_or(NOT_TAKEN.to_owned(), |volts| volts.to_string());
            let Instruction { place, expected, .. } = self.instruction(probe, readings);
            text += &format!(
                "{:<22} # {place}: {expected}\n",
                format!("{} {volts}", self.name_of(probe))
            );
        }
        text
    }

    /// Returns whether the reading `probe` has known limits. This is false only if `probe` measures a supply that is
    /// switched on, and the panel's description gives no voltage range for that supply.
    pub(super) fn has_limit(&self, probe: Probe) -> bool {
        let net = match self.step(probe).order {
            Order::Vdd => Net::Vdd,
            Order::Vled => Net::Vled,
            _ => return true,
        };
        let is_its_pin =
            matches!(probe.spot, Spot::Point(point) if self.plug.points[point].net == Some(net));
        !is_its_pin || self.plug.supply_volts(net).is_some()
    }

    fn diagnosis<'a>(&'a self, readings: &'a Readings) -> Diagnosis<'a> {
        Diagnosis::new(&self.plug, &self.steps, readings)
    }

    fn fixed_probes(&self) -> impl Iterator<Item = Probe> {
        let steps = self.steps.iter().enumerate();
        steps.flat_map(|(index, step)| {
            step.spots.iter().map(move |spot| Probe { step: index, spot: *spot })
        })
    }

    /// Returns the standard readings and any follow-up readings that were taken, in step order.
    pub(super) fn probes_with(&self, readings: &Readings) -> Vec<Probe> {
        let taken = readings.taken().map(|taken| taken.0);
        let further = taken.filter(|probe| !self.step(*probe).spots.contains(&probe.spot));
        let mut probes = Vec::from_iter(self.fixed_probes().chain(further));
        probes.sort_by_key(|probe| probe.step);
        probes
    }

    /// Returns the voltage range that `adapter` gives at `probe`. On a toggling pair, a meter shows the mean of the high
    /// and low levels, weighted by the PLL's rated duty cycle.
    pub(super) fn span(
        &self,
        diagnosis: &Diagnosis<'_>,
        adapter: &Adapter<'_>,
        probe: Probe,
    ) -> Span {
        let of = |probe| diagnosis.expectation.of(adapter, probe);
        let Some([one, zero, _]) =
            self.duty_probes().filter(|probes| probes[2][0].step == probe.step)
        else {
            return of(probe);
        };
        let [one, zero] = [one, zero].map(|steady| of(Probe { step: steady[0].step, ..probe }));
        let [low, high] = RATED_SHARE.map(|share| Span {
            least: share * one.least + (1.0 - share) * zero.least,
            most: share * one.most + (1.0 - share) * zero.most,
        });
        low.hull(high)
    }

    /// Returns the probes for the toggling pair's two pins, in each of three steps: plus leg high, minus leg high, and
    /// toggling.
    pub(super) fn duty_probes(&self) -> Option<[[Probe; 2]; 3]> {
        let alternating =
            |step: &Step| if let Order::Alternate(lane) = step.order { Some(lane) } else { None };
        let lane = self.steps.iter().find_map(alternating)?;
        Some([Order::Plus(lane), Order::Minus(lane), Order::Alternate(lane)].map(|order| {
            let step = index_of(&self.steps, order);
            self.plug.pair(lane).map(|point| Probe { step, spot: Spot::Point(point) })
        }))
    }

    pub(super) fn pin_of(&self, probe: Probe) -> &str {
        match probe.spot {
            Spot::Point(point) => &self.plug.points[point].name,
            Spot::Others => OTHERS,
        }
    }

    /// Returns the names of `probe`'s step and pin, as they are written in a file of readings.
    pub fn name_of(&self, probe: Probe) -> String {
        format!("{} {}", self.step(probe).name, self.pin_of(probe))
    }

    /// Lists the pins in `step.others`, such as `pins 1 to 3, 5 and 8 to 40`.
    fn swept(&self, step: &Step) -> String {
        let (pins, loose): (Vec<usize>, Vec<usize>) =
            step.others.iter().partition(|point| **point < self.plug.pin_count);
        let runs = pins.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [pin] => (pin + 1).to_string(),
            _ => format!("{} to {}", run[0] + 1, run[run.len() - 1] + 1),
        });
        let names = listed(
            runs.chain(loose.into_iter().map(|point| self.plug.points[point].place.clone())),
        );
        if pins.is_empty() { names } else { format!("pins {names}") }
    }
}
