//! Finds the worst paths in a timing graph.
//! Unlike in nextpnr's report, the results include the clock's delay to each register.

use std::collections::BTreeMap;

use super::sdf::{Delay, Graph, Pin};
use crate::board::pins::VIDEO_TIMING_PORTS;
use crate::build::clocks::{Domain, SHORTER_PHASE};

/// The cell types at which a path enters or leaves the fabric. Paths end at an OVIDEO gearbox too, because nextpnr
/// has no timing data for that cell.
const PADS: [&str; 6] = ["SB_IO", "TRELLIS_IO", "IBUF", "OBUF", "IOBUF", "OVIDEO"];
/// The maximum number of steps when tracing a clock back to its source.
/// No real clock path is this long. The limit only stops the trace if the graph has a loop.
const MOST_CLOCK_STEPS: usize = 16;

/// A clock edge: its domain, and `true` for the falling edge.
type Edge = (Domain, bool);

#[derive(Clone, Copy)]
struct Arrival {
    /// The delay from the launching edge at the clock's source, or from an input pad.
    delay: Delay,
    /// The longest data path delay, measured from the launching register's clock pin.
    path_ps: f64,
}

/// The worst-case timing over all paths from one clock domain to another, or within one domain.
#[derive(Clone, Copy)]
pub struct Worst {
    /// The data path delay from the launching clock pin or pad, plus the setup time.
    pub path_ps: f64,
    /// Launch clock delay + data delay + setup time - capture clock delay. Meaningful only for related clocks.
    /// For a path between opposite edges of one clock, the value is scaled up to a whole period.
    pub setup_ps: f64,
    /// Capture clock delay + hold time - earliest data arrival. Within a domain, a value above 0 is a violation.
    pub hold_ps: f64,
}

struct Search<'g, 'a> {
    graph: &'g Graph<'a>,
    fastest: Domain,
    known: BTreeMap<Pin<'a>, BTreeMap<Edge, Arrival>>,
}

/// Returns the worst paths for each (from, to) pair of domains. `fastest` is the domain of the PLL's output.
pub fn worst(graph: &Graph<'_>, fastest: Domain) -> BTreeMap<(Domain, Domain), Worst> {
    let mut search = Search { graph, fastest, known: BTreeMap::new() };
    let mut all = BTreeMap::<_, Worst>::new();
    for &pin in graph.sources.keys() {
        let (to, clock, setup_ps, hold_ps) = match graph.checks.get(&pin) {
            Some(check) => match search.clock_at(check.clock) {
                Some((edge, delay)) => (edge, delay, check.setup_ps, check.hold_ps),
                None => continue,
            },
            None if search.is_output(pin) => ((Domain::Pins, false), Delay::default(), 0.0, 0.0),
            None => continue,
        };
        for (from, Arrival { delay, path_ps }) in search.arrivals(pin) {
            let mut path = Worst {
                path_ps: path_ps + setup_ps,
                setup_ps: delay.max_ps + setup_ps - clock.min_ps,
                hold_ps: clock.max_ps + hold_ps - delay.min_ps,
            };
            if from.0 == to.0 && from != to {
                let share = if to.0 == Domain::Pixel { SHORTER_PHASE } else { 0.5 };
                (path.setup_ps, path.hold_ps) = (path.setup_ps / share, f64::MIN);
            }
            let worst = all.entry((from.0, to.0)).or_insert(path);
            worst.path_ps = worst.path_ps.max(path.path_ps);
            worst.setup_ps = worst.setup_ps.max(path.setup_ps);
            worst.hold_ps = worst.hold_ps.max(path.hold_ps);
        }
    }
    all
}

impl<'a> Search<'_, 'a> {
    fn is_output(&self, pin: Pin<'a>) -> bool {
        let is_clock_or_reset = pin.1.ends_with("CLK") || pin.1 == "RESET";
        PADS.contains(&self.graph.kind_at(pin)) && !is_clock_or_reset
    }

    /// Traces `clock_pin` back to its source, and returns the clock's edge and delay. `None` if nothing drives the pin.
    fn clock_at(&self, clock_pin: Pin<'a>) -> Option<(Edge, Delay)> {
        let (mut pin, mut delay, mut is_divided) = (clock_pin, Delay::default(), false);
        for _ in 0..MOST_CLOCK_STEPS {
            let Some(sources) = self.graph.sources.get(&pin) else { break };
            let register = sources.iter().find(|(pin, _)| self.graph.clock_pins.contains_key(pin));
            let (source, step) = register.unwrap_or(&sources[0]);
            (pin, delay) = (*source, delay.then(*step));
            is_divided |= register.is_some();
        }
        let is_pad =
            |port: &str| PADS.contains(&self.graph.kind_at(pin)) && pin.0.starts_with(port);
        let domain = match () {
            () if pin == clock_pin => return None,
            () if is_divided => Domain::Pixel,
            () if is_pad(VIDEO_TIMING_PORTS[0]) => Domain::Input,
            () if is_pad("clk") => Domain::Oscillator,
            () => self.fastest,
        };
        Some(((domain, self.graph.clock_pins[&clock_pin]), delay))
    }

    /// Returns the arrival time at `pin` for each launching clock edge.
    fn arrivals(&mut self, pin: Pin<'a>) -> BTreeMap<Edge, Arrival> {
        if let Some(known) = self.known.get(&pin) {
            return known.clone();
        }
        let start = |(edge, delay)| (edge, Arrival { delay, path_ps: 0.0 });
        if self.graph.clock_pins.contains_key(&pin) {
            return self.clock_at(pin).map(start).into_iter().collect();
        }
        let Some(sources) = self.graph.sources.get(&pin) else {
            let pad = PADS.contains(&self.graph.kind_at(pin)).then_some((Domain::Pins, false));
            return pad.map(|edge| start((edge, Delay::default()))).into_iter().collect();
        };
        // Insert an empty entry first, so that the recursion ends if the graph has a combinational loop.
        let mut all = self.known.entry(pin).or_default().clone();
        for (source, step) in sources {
            for (edge, Arrival { delay, path_ps }) in self.arrivals(*source) {
                let (delay, path_ps) = (delay.then(*step), path_ps + step.max_ps);
                let both = all.entry(edge).or_insert(Arrival { delay, path_ps });
                *both = Arrival { delay: both.delay.or(delay), path_ps: both.path_ps.max(path_ps) };
            }
        }
        self.known.insert(pin, all.clone());
        all
    }
}
