//! The timing graph of a routed design, parsed from nextpnr's SDF file. nextpnr writes one SDF entry per line.

use std::collections::{BTreeMap, BTreeSet};

/// A cell's name and one of its ports.
pub type Pin<'a> = (&'a str, &'a str);

/// A minimum and a maximum delay.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Delay {
    pub min_ps: f64,
    pub max_ps: f64,
}

impl Delay {
    /// Parses SDF triples such as `(1:2:3)` into the range that covers them all.
    fn of(groups: &[&str]) -> Self {
        let figures = groups.iter().flat_map(|group| group.split(['(', ':', ')']));
        let figures = figures.filter_map(|figure| figure.parse().ok());
        figures.map(|ps| Self { min_ps: ps, max_ps: ps }).reduce(Self::or).unwrap_or_default()
    }

    /// Returns the sum of two delays in series.
    pub fn then(self, next: Self) -> Self {
        Self { min_ps: self.min_ps + next.min_ps, max_ps: self.max_ps + next.max_ps }
    }

    /// Returns the smallest range that covers both `self` and `other`.
    pub fn or(self, other: Self) -> Self {
        Self { min_ps: self.min_ps.min(other.min_ps), max_ps: self.max_ps.max(other.max_ps) }
    }
}

/// The setup and hold times of a register's input.
pub struct Check<'a> {
    pub clock: Pin<'a>,
    pub setup_ps: f64,
    pub hold_ps: f64,
}

#[derive(Default)]
pub struct Graph<'a> {
    /// Each cell's type.
    pub kinds: BTreeMap<&'a str, &'a str>,
    /// Maps each pin to its drivers, each with its delay. A driver reaches the pin by a wire or by a cell's timing arc.
    pub sources: BTreeMap<Pin<'a>, Vec<(Pin<'a>, Delay)>>,
    pub checks: BTreeMap<Pin<'a>, Check<'a>>,
    /// Each register's clock pin, and `true` if the register is clocked on the falling edge.
    pub clock_pins: BTreeMap<Pin<'a>, bool>,
}

impl<'a> Graph<'a> {
    /// Parses an SDF file. `None` if it is malformed or its timescale is not 1 ps.
    pub fn of(sdf: &'a str) -> Option<Self> {
        let (mut graph, mut kind, mut cell) = (Self::default(), "", "");
        for line in sdf.lines() {
            let words = Vec::from_iter(line.split_whitespace());
            let own = |port: &'a str| (cell, port.trim_end_matches(')'));
            let mut connect = |from, to| {
                graph.sources.entry(to).or_default().push((from, Delay::of(&words[3..])));
            };
            match words[..] {
                ["(CELLTYPE", name] => kind = name.trim_matches(['"', ')']),
                ["(INSTANCE", name] => {
                    cell = name.strip_suffix(')').unwrap_or(name);
                    graph.kinds.insert(cell, kind);
                }
                ["(INTERCONNECT", from, to, ..] => {
                    connect(from.rsplit_once('/')?, to.rsplit_once('/')?);
                }
                ["(IOPATH", from, to, ..] => connect(own(from), own(to)),
                ["(SETUPHOLD", _, data, edge, clock, setup, hold] => {
                    let [setup_ps, hold_ps] = [setup, hold].map(|time| Delay::of(&[time]).max_ps);
                    graph.checks.insert(own(data), Check { clock: own(clock), setup_ps, hold_ps });
                    graph.clock_pins.insert(own(clock), edge == "(negedge");
                }
                _ => {}
            }
        }
        sdf.contains("(TIMESCALE 1ps)").then_some(graph)
    }

    pub fn kind_at(&self, (cell, _): Pin<'_>) -> &'a str {
        self.kinds.get(cell).copied().unwrap_or_default()
    }

    /// Returns an error message if any register is clocked by a cell whose type is not in `buffers`.
    pub fn clock_off_the_network(&self, buffers: &[&str]) -> Option<String> {
        let (register, _) = self.clock_pins.keys().find(|pin| {
            let mut drivers = self.sources.get(pin).into_iter().flatten();
            // Allow a constant driver, because a ROM's write clock is tied to a constant.
            let is_constant = |(cell, _): Pin<'_>| cell.contains("PACKER_");
            drivers.any(|(pin, _)| !buffers.contains(&self.kind_at(*pin)) && !is_constant(*pin))
        })?;
        Some(format!("the clock of {} is not on a global network", register.replace('\\', "")))
    }

    /// Returns the cell outputs that drive a net but have no timing arc from any input.
    pub fn path_starts(&self) -> BTreeSet<Pin<'a>> {
        let drivers = self.sources.values().flatten().map(|(pin, _)| *pin);
        drivers.filter(|pin| !self.sources.contains_key(pin)).collect()
    }
}
