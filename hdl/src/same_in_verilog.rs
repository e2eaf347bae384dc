//! Each block's Rust against its Verilog in Icarus, under the same seeded random stimulus. Icarus
//! has four states, so an output that is ever unknown is a difference too.

use std::collections::BTreeSet;
use std::num::NonZeroU8;
use std::process::Command;

use paneldrive_tools::{Run, Scratch};
use rust_hdl::prelude::*;

use crate::fixture::{brief_plan as plan, linked_plan, lvds};
use crate::lvds::{Packer, Serializer};
use crate::power::step::{Step, StepTable};
use crate::power::{
    PowerControl, TimeBase, clock_guard::ClockGuard, pwm::BacklightPwm, sequencer::Sequencer,
};
use crate::source::SourceSlot;
use crate::video::{Colour, Framing, Video, timing::TimingGenerator};
use crate::{Columns, Content, PanelDriver, Pattern, ToggleButton, to_verilog};

/// Inputs keep one temper for this many cycles, so that long waits get to finish.
const PHASE_CYCLES: u64 = 600;

const PLAIN: &str = "mapping = 'jeida-18'";
const DUAL_VESA: &str = "mapping = 'vesa-24', links = 2, swap_links = true, data_mirror = true, inverted_pairs = ['d1', 'link2_clock']";

/// A test for each line: its name, the block, how many cycles to run, its clocks, its other inputs.
macro_rules! same_in_verilog {
    ($($name:ident: $block:expr, $cycles:literal, [$($($clock:ident).+),*], [$($($input:ident).+),*];)+) => {$(
        #[test]
        #[ignore = "needs Icarus Verilog"]
        fn $name() {
            let mut block = $block;
            let verilog = to_verilog(&mut block).unwrap();
            let trace = exercise(&mut block, $cycles, &[$(|block| &mut block.$($clock).+),*], &[$(|block| &mut block.$($input).+),*]);
            assert_eq!(trace.first_difference(&verilog), None);
        }
    )+};
}

same_in_verilog! {
    time_base: TimeBase::new(NonZeroU8::MAX), 600, [clock], [];
    clock_guard: ClockGuard::default(), 100_000, [clock], [tick, pll_locked, video_running, video_stalled];
    step_table: StepTable::new(&plan()), 5_000, [], [step];
    sequencer: Sequencer::new(&plan()), 60_000, [clock], [tick, request, clock_good, video_running];
    pwm: BacklightPwm::new(plan().pwm()), 20_000, [clock], [tick, run, high_us];
    power: PowerControl::new(&plan()), 100_000, [clock], [tick, request, pll_locked, video_running];
    button: ToggleButton::default(), 200_000, [clock], [tick, pressed];
    timing: TimingGenerator::new(plan().mode()), 10_000, [clock], [run, clock_good];
    video: moving_video(&[0]), 30_000, [clock], [run, clock_good];
    two_pixel_video: moving_video(&[1, 0]), 30_000, [clock], [run, clock_good];
    jeida_18_packer: Packer::new(&lvds(PLAIN)), 5_000, [], [framing, colours];
    jeida_24_packer: Packer::new(&lvds("mapping = 'jeida-24'")), 5_000, [], [framing, colours];
    dual_vesa_packer: Packer::new(&lvds(DUAL_VESA)), 5_000, [], [framing, colours];
    serializer: Serializer::new(&lvds(DUAL_VESA)), 10_000, [clock], [slots, link_on];
    dither: source(Pattern::GreyRamp).dithered().dithered(), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    diagnose: source(Pattern::Diagnose), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    bars: source(Pattern::Bars), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    grey_ramp: source(Pattern::GreyRamp), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    rgb_ramp: source(Pattern::RgbRamp), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    checkerboard: source(Pattern::Checkerboard), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    grid: source(Pattern::Grid), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    moving: source(Pattern::Moving), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    solid: source(Pattern::Solid([1, 2, 3])), 5_000, [port.clock], [port.active, port.x, port.y, port.frame];
    driver: fast_ticking_driver(PLAIN), 60_000, [oscillator, bit_clock, pixel_clock], [pll_locked, power_request];
    dual_driver: fast_ticking_driver(DUAL_VESA), 60_000, [oscillator, bit_clock, pixel_clock], [pll_locked, power_request];
}

fn source(pattern: Pattern) -> SourceSlot {
    SourceSlot::new(pattern.source(plan().mode(), Columns::ALL)).unwrap()
}

fn moving_video(first_columns: &[u32]) -> Video {
    Video::new(plan().mode(), first_columns, |_| Ok(source(Pattern::Moving))).unwrap()
}

/// With a tick on every other clock, or no wait would end.
fn fast_ticking_driver(link_keys: &str) -> PanelDriver {
    let mut driver = PanelDriver::new(&linked_plan(link_keys), &Pattern::RgbRamp).unwrap();
    driver.time_base = TimeBase::new(NonZeroU8::new(2).unwrap());
    driver
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_sum_that_verilog_widens_is_found() {
    #[derive(LogicBlock, Default)]
    struct Widened {
        count: Signal<In, Bits<4>>,
        is_last: Signal<Out, Bit>,
    }

    impl Logic for Widened {
        #[hdl_gen]
        fn update(&mut self) {
            self.is_last.next = (self.count.val() + 1) == 0;
        }
    }

    let mut block = Widened::default();
    let verilog = to_verilog(&mut block).unwrap();
    let difference =
        exercise(&mut block, 5_000, &[], &[|block| &mut block.count]).first_difference(&verilog);
    assert!(difference.unwrap().ends_with("inputs f: Rust 1, Verilog 0"));
}

/// An input that can be given a value from random bits.
trait Input {
    fn set(&mut self, random: u64);
}

impl Input for Signal<In, Bit> {
    fn set(&mut self, random: u64) {
        self.next = random & 1 == 1;
    }
}

impl<const N: usize> Input for Signal<In, Bits<N>> {
    fn set(&mut self, random: u64) {
        // Of any length, so that small values are as likely as large ones.
        self.next =
            ((random >> 8 & ((1 << N) - 1)) >> ((random >> 1 & 0x7f) as usize % N)).to_bits();
    }
}

impl Input for Signal<In, Framing> {
    fn set(&mut self, random: u64) {
        let [running, de, hs, vs] = [1, 2, 3, 4].map(|bit| random >> bit & 1 == 1);
        self.next = Framing { running, de, hs, vs };
    }
}

impl Input for Signal<In, Colour> {
    fn set(&mut self, random: u64) {
        let [red, green, blue] = [8, 16, 24].map(|shift| ((random >> shift) as u8).to_bits());
        self.next = Colour { red, green, blue };
    }
}

impl Input for Signal<In, Step> {
    fn set(&mut self, random: u64) {
        use Step::*;
        let steps = [
            Off,
            VddUp,
            VideoStarting,
            VideoUp,
            VledUp,
            PwmUp,
            Lit,
            EnableDown,
            PwmDown,
            VledDown,
            VideoStopping,
            VideoDown,
        ];
        self.next = steps[(random >> 1) as usize % steps.len()];
    }
}

fn set_each(inputs: &mut [impl Input], random: u64) {
    inputs
        .iter_mut()
        .zip((0..).step_by(7))
        .for_each(|(input, turn)| input.set(random.rotate_left(turn)));
}

impl<T: Input, const N: usize> Input for [T; N] {
    fn set(&mut self, random: u64) {
        set_each(self, random);
    }
}

impl<T: Input> Input for Vec<T> {
    fn set(&mut self, random: u64) {
        set_each(self, random);
    }
}

type Pick<B, T> = fn(&mut B) -> &mut T;

fn exercise<B: Block>(
    block: &mut B,
    cycles: u64,
    clocks: &[Pick<B, Signal<In, Clock>>],
    inputs: &[Pick<B, dyn Input>],
) -> Trace {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut trace = Trace::default();
    // For each input: one cycle in how many it changes, and whether a single bit leans low or high.
    let mut tempers = vec![(8, 1); inputs.len()];
    for cycle in 0..cycles {
        for (input, (period, lean)) in inputs.iter().zip(&mut tempers) {
            if cycle % PHASE_CYCLES == 0 && cycle > 0 && rng.bool() {
                (*period, *lean) = ([1, 8, 200, 20_000][rng.usize(..4)], rng.u8(..4));
            }
            if rng.u32(..*period) == 0 {
                input(block).set(rng.u64(..) | u64::from(*lean == 0));
            }
        }
        trace.record(block);
        for clock in clocks {
            if clocks.len() == 1 || rng.u8(..4) > 0 {
                for level in [true, false] {
                    clock(block).next = level.into();
                    trace.record(block);
                }
            }
        }
    }
    trace
}

/// The ports of a block's top module, each with its width and its value in hex.
#[derive(Default)]
struct Ports {
    depth: usize,
    prefix: String,
    inputs: Vec<(String, usize, String)>,
    outputs: Vec<(String, usize, String)>,
}

impl Probe for Ports {
    fn visit_start_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        self.prefix = format!("{name}$");
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let ports = match (self.depth, signal.kind()) {
            (1, AtomKind::InputParameter) => &mut self.inputs,
            (1, AtomKind::OutputParameter) => &mut self.outputs,
            _ => return,
        };
        let literal = format!("{:x}", signal.verilog());
        ports.push((
            format!("{}{name}", self.prefix),
            signal.bits(),
            literal.split_once("'h").unwrap().1.to_owned(),
        ));
    }

    fn visit_end_namespace(&mut self, _name: &str, _node: &dyn Block) {
        self.prefix.clear();
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth -= 1;
    }
}

/// One line of inputs and one of outputs for each moment.
#[derive(Default)]
struct Trace {
    ports: Ports,
    stimulus: Vec<String>,
    response: Vec<String>,
}

impl Trace {
    fn record(&mut self, block: &mut impl Block) {
        assert!(simulate(block, 100));
        self.ports = Ports::default();
        block.accept("top", &mut self.ports);
        let line = |ports: &[(String, usize, String)]| {
            ports.iter().map(|port| port.2.as_str()).collect::<Vec<_>>().join(" ")
        };
        self.stimulus.push(line(&self.ports.inputs));
        self.response.push(line(&self.ports.outputs));
    }

    fn first_difference(&self, verilog: &str) -> Option<String> {
        let Ports { inputs, outputs, .. } = &self.ports;
        // Otherwise an input left off the list, or too short a run, would pass unseen.
        for (ports, lines) in [(inputs, &self.stimulus), (outputs, &self.response)] {
            for (index, (name, ..)) in ports.iter().enumerate() {
                let values: BTreeSet<_> =
                    lines.iter().map(|line| line.split(' ').nth(index)).collect();
                assert!(values.len() > 1, "{name} never changed");
            }
        }

        let names = |ports: &[(String, usize, String)]| {
            ports.iter().map(|port| port.0.as_str()).collect::<Vec<_>>().join(", ")
        };
        let declare = |kind: &str, (name, bits, _): &(String, usize, String)| {
            format!("{kind} [{}:0] {name};\n", bits - 1)
        };
        let declarations: String = inputs
            .iter()
            .map(|port| declare("reg", port))
            .chain(outputs.iter().map(|port| declare("wire", port)))
            .collect();
        let wiring: Vec<String> =
            inputs.iter().chain(outputs).map(|(name, ..)| format!(".{name}({name})")).collect();
        let bench = format!(
            "module bench;\n{declarations}top top({});\ninteger file;\ninitial begin\n    #1 file = $fopen(\"stimulus\", \"r\");\n    \
             while ($fscanf(file, \"{}\", {}) == {}) #1 $display(\"{}\", {});\nend\nendmodule\n",
            wiring.join(", "),
            vec!["%h"; inputs.len()].join(" "),
            names(inputs),
            inputs.len(),
            vec!["%0h"; outputs.len()].join(" "),
            names(outputs),
        );
        let stimulus = self.stimulus.join("\n") + "\n";
        let scratch = Scratch::with(&[
            ("top.v", verilog.as_bytes()),
            ("bench.v", bench.as_bytes()),
            ("stimulus", stimulus.as_bytes()),
        ])
        .unwrap();
        let run = |program: &str, arguments: &[&str]| {
            let run =
                Run::of(Command::new(program).args(arguments).current_dir(scratch.path())).unwrap();
            assert_eq!(run.failure(), None);
            run.lines()
        };
        run("iverilog", &["-g2005", "-o", "bench", "bench.v", "top.v"]);
        let lines = run("vvp", &["bench"]);
        assert_eq!(lines.len(), self.response.len());
        let moment = (0..lines.len()).find(|moment| lines[*moment] != self.response[*moment])?;
        Some(format!(
            "{} at moment {moment} with inputs {}: Rust {}, Verilog {}",
            names(outputs),
            self.stimulus[moment],
            self.response[moment],
            lines[moment]
        ))
    }
}
