//! Hazards: mistakes in a board file that could damage a panel or the board. A file with a hazard still loads, because
//! released versions accepted such files. But the file cannot be used for a bitstream or a wiring diagram.

use std::collections::{BTreeMap, BTreeSet};

use paneldrive_spec::Text;

use super::flaws::Flaws;
use super::partners;
use super::pins::{Job, LOGIC_VOLTS, PinMap, Placement, pin_names};
use crate::family::Chip;

/// The supply that the I/O banks of a board's LVDS pairs need, and the hazards in the board's pin assignment.
pub struct PadNeeds {
    pub hazards: Flaws,
    /// The supply voltage that the LVDS pairs' banks need. `None` means 3.3 V.
    pub pair_volts: Option<f64>,
    pub pair_banks: BTreeSet<u32>,
}

impl PadNeeds {
    /// Checks the pin assignment. If one bank needs two different supplies and the family's tools would reject the
    /// design, adds an error to `flaws`. If the tools would accept the conflict, records a hazard instead.
    pub fn of(chip: &dyn Chip, pins: &PinMap, flaws: &mut Flaws) -> Self {
        let rules = chip.facts().pad_rules;
        let mut users = pins.all_placements();
        // Skip an LVDS leg whose ball cannot be an LVDS output.
        // That mistake is reported elsewhere, and the ball must not set the bank's supply voltage.
        users.retain(|pin| pin.job.lane().is_none() || partners::pair_of(chip, pin.ball).is_ok());
        for leg in users.iter_mut().filter(|pin| pin.job.lane().is_some()) {
            leg.volts = rules.pair_volts.unwrap_or(LOGIC_VOLTS);
        }
        // Put the LVDS pairs first in the list.
        // A conflict is blamed on the later signal, and other signals are easier to move than pairs.
        users.sort_by_key(|pin| pin.job.lane().is_none());
        check_banks(chip, users.iter().filter(|pin| (rules.must_match_bank)(pin.job)), flaws);

        let mut hazards = Flaws::default();
        check_banks(chip, users.iter().filter(|pin| shows_supply(pin)), &mut hazards);
        check_enables(chip, &users, &mut hazards);
        check_supply_pins(pins, &mut hazards);
        let pads = pins.lvds.iter().flatten().filter_map(|pair| chip.pad(&pair[0]));
        let pair_banks = pads.map(|pad| pad.bank).collect();
        Self { hazards, pair_volts: rules.pair_volts, pair_banks }
    }
}

/// Whether `pin` determines its bank's supply voltage. True for outputs and video inputs. For any other input, true
/// only if the board file gives the input a voltage other than 3.3 V.
pub fn shows_supply(pin: &Placement<'_>) -> bool {
    !pin.job.is_input() || pin.job == Job::VideoIn || pin.volts != LOGIC_VOLTS
}

/// Reports each pin in `users` that needs a different supply voltage from the first pin in the same bank.
fn check_banks<'a>(
    chip: &dyn Chip,
    users: impl Iterator<Item = &'a Placement<'a>>,
    flaws: &mut Flaws,
) {
    let mut first_users = BTreeMap::new();
    for (pin, bank) in users.filter_map(|pin| Some((pin, chip.pad(pin.ball)?.bank))) {
        let first = *first_users.entry(bank).or_insert(pin);
        let volts = first.volts;
        if pin.volts == volts {
            continue;
        }
        let fix = match pin.job {
            Job::Led(_) => format!("give these LEDs `supply = \"{volts} V\"`"),
            Job::Button(_) => format!("give these buttons `supply = \"{volts} V\"`"),
            Job::MemoryOutput | Job::MemoryBus => {
                format!("give [memory] `supply = \"{volts} V\"`, if the memory has that")
            }
            Job::VideoIn if volts < LOGIC_VOLTS => {
                format!("list it in `divided`, with `supply = \"{volts} V\"`")
            }
            Job::VideoIn => "take it out of `divided`".to_owned(),
            _ => format!("use a ball in a {LOGIC_VOLTS} V bank"),
        };
        let (ball, other) = (&pin.ball.name, first.name());
        let message = format!("{ball} is in bank {bank}, which {other} needs at {volts} V; {fix}");
        flaws.add(pin.ball.span.clone(), message);
    }
}

fn check_enables(chip: &dyn Chip, users: &[Placement<'_>], hazards: &mut Flaws) {
    for pin in users.iter().filter(|pin| pin.job == Job::Enable) {
        if chip.pad(pin.ball).is_some_and(|pad| pad.is_configuration_pin) {
            let message = format!(
                "{} is a configuration pin, so {} could go high while the FPGA starts or is flashed; give another ball",
                pin.ball.name, pin.port
            );
            hazards.add(pin.ball.span.clone(), message);
        }
    }
}

fn check_supply_pins(pins: &PinMap, hazards: &mut Flaws) {
    let video_ground = pins.video_in.as_ref().and_then(|video| video.ground.as_ref());
    for list in [&pins.supplies.ground, &pins.supplies.v3_3].into_iter().chain(video_ground) {
        let names = pin_names(list.get_ref().raw());
        let mut io_pins = pins.headers.iter().flat_map(|header| &header.pins);
        let is_listed = |pin: &str| names.iter().any(|name| name.eq_ignore_ascii_case(pin));
        if let Some((pin, ball)) = io_pins.find(|(pin, _)| is_listed(pin)) {
            let message = format!(
                "header pin {} leads to the I/O ball {}, so it is no supply or ground pin; take these pins from the schematic",
                Text::new(pin),
                Text::new(&ball.name)
            );
            hazards.add(list.span(), message);
        }
    }
}
