//! Chooses a board's LVDS pairs, and also its enable pins if necessary, and writes the choice as TOML.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use paneldrive_spec::Lane;

use super::header_pair::HeaderPair;
use super::header_pin::HeaderPin;
use crate::board::file::Description;
use crate::board::pins::{Ball, LOGIC_VOLTS};

/// The number of pairs in one 18-bit link. A 24-bit link has one more pair.
const LEAST_PAIRS: usize = 4;
const LINK_PAIRS: usize = LEAST_PAIRS + 1;
const ENABLE_KEYS: [&str; 4] = ["vdd", "vled", "backlight", "pwm"];

/// One valid assignment of header pairs to lanes, and of balls to the enables.
struct Choice<'a> {
    lanes: Vec<(Lane, &'a HeaderPair)>,
    /// The balls proposed for the enables, in the order of [`ENABLE_KEYS`]. Empty if the file's own enables are kept.
    new_enables: Vec<&'a Ball>,
}

/// Returns the best assignment as TOML (`None` if there is no valid assignment), and notes for the user.
/// `spare_pins` are the header pins that are available for enables. `enables` holds the enable balls that the board
/// file already has, or is `None` if they are missing or invalid.
pub fn make(
    board: &Description,
    pairs: &[HeaderPair],
    spare_pins: &[&HeaderPin<'_>],
    enables: Option<[&Ball; 4]>,
) -> (Option<String>, Vec<String>) {
    let sides = board.chip.facts().pad_rules.pair_sides;
    let single_banks = sides.iter().flat_map(|banks| banks.chunks(1));
    let mut choices = Vec::new();
    for banks in single_banks.chain(sides.iter().copied()) {
        let is_usable = |pair: &&HeaderPair| pair.obstacle.is_none() && banks.contains(&pair.bank);
        let usable = Vec::from_iter(pairs.iter().filter(is_usable));
        choices.extend(enables.and_then(|enables| keeping_enables(board, &usable, enables)));
        choices.extend(moving_enables(board, &usable, spare_pins));
    }
    match choices.iter().min_by_key(|choice| choice.cost(board)) {
        Some(best) => (Some(best.to_toml(board)), best.notes(board)),
        None => {
            let on_side = |banks: &&[u32]| {
                let is_there = |pair: &&HeaderPair| banks.contains(&pair.bank);
                pairs.iter().filter(is_there).filter(|pair| pair.obstacle.is_none()).count()
            };
            let most = sides.iter().map(on_side).max().unwrap_or(0);
            let lack = if most < LEAST_PAIRS {
                format!(
                    "a link needs {LEAST_PAIRS} usable pairs that share a clock, and the headers have {most}"
                )
            } else {
                format!("the pairs leave too few pins at {LOGIC_VOLTS} V for the four enables")
            };
            let note = format!(
                "There is no assignment: {lack}. Add more of the board's pins to [[headers]], or take out what is in the way."
            );
            (None, vec![note])
        }
    }
}

fn keeping_enables<'a>(
    board: &Description,
    usable: &[&'a HeaderPair],
    enables: [&Ball; 4],
) -> Option<Choice<'a>> {
    let leaves_them = |pair: &&HeaderPair| enables.iter().all(|ball| !rules_out(board, pair, ball));
    let lanes = assign(usable.iter().copied().filter(leaves_them).collect())?;
    Some(Choice { lanes, new_enables: Vec::new() })
}

/// Returns an assignment with new balls for the enables.
/// Drops the worst pairs one by one until four pins are free for the enables.
fn moving_enables<'a>(
    board: &Description,
    usable: &[&'a HeaderPair],
    spare_pins: &[&HeaderPin<'a>],
) -> Option<Choice<'a>> {
    let ranked = best_first(usable.to_vec());
    (LEAST_PAIRS..=ranked.len().min(Lane::ALL.len())).rev().find_map(|count| {
        let lanes = assign(ranked[..count].to_vec())?;
        let is_left =
            |pin: &&&HeaderPin<'_>| lanes.iter().all(|(_, pair)| !rules_out(board, pair, pin.ball));
        let mut left = Vec::from_iter(spare_pins.iter().filter(is_left));
        left.sort_by_key(|pin| pin.header != lanes[0].1.header);
        let new_enables = left.get(..ENABLE_KEYS.len())?.iter().map(|pin| pin.ball).collect();
        Some(Choice { lanes, new_enables })
    })
}

/// Whether using `pair` prevents `ball` from carrying a 3.3 V signal. True if `ball` is one of the pair's legs, or if
/// `ball` is in the pair's bank and the pair needs a bank supply other than 3.3 V.
fn rules_out(board: &Description, pair: &HeaderPair, ball: &Ball) -> bool {
    let shares_bank = board.chip.pad(ball).is_some_and(|pad| pad.bank == pair.bank);
    pair.balls.contains(&ball.name) || (shares_bank && pair.supply_volts != LOGIC_VOLTS)
}

/// Sorts `pairs` by the distance between each pair's two header pins, shortest first.
/// At equal distance, pairs on the header with the most pairs come first.
fn best_first(mut pairs: Vec<&HeaderPair>) -> Vec<&HeaderPair> {
    let headers = Vec::from_iter(pairs.iter().map(|pair| pair.header));
    pairs.sort_by_key(|pair| {
        let neighbours = headers.iter().filter(|header| **header == pair.header).count();
        (pair.legs_apart.cost(), Reverse(neighbours), pair.header)
    });
    pairs
}

/// Assigns `pairs` to lanes, giving the best pairs to the first link.
/// Returns `None` if there are too few pairs for one link.
fn assign(pairs: Vec<&HeaderPair>) -> Option<Vec<(Lane, &HeaderPair)>> {
    let (first, second) = Lane::ALL.split_at(LINK_PAIRS);
    let lanes = match pairs.len() {
        ..LEAST_PAIRS => return None,
        // Eight pairs make two 18-bit links. A panel with one 24-bit link then uses the second link's clock pair as d3.
        8 | 9 => [&first[..LEAST_PAIRS], &second[..LEAST_PAIRS]].concat(),
        LEAST_PAIRS..8 => first.to_vec(),
        _ => Lane::ALL.to_vec(),
    };
    Some(lanes.into_iter().zip(best_first(pairs)).collect())
}

impl Choice<'_> {
    fn banks(&self) -> BTreeSet<u32> {
        self.lanes.iter().map(|(_, pair)| pair.bank).collect()
    }

    /// Returns the 3.3 V inputs, such as the oscillator, that this choice would leave in a bank with a lower supply.
    fn inputs_in_the_way(&self, board: &Description) -> Vec<String> {
        let inputs = board.pins.placements().into_iter().filter(|pin| {
            pin.job.is_input()
                && pin.volts == LOGIC_VOLTS
                && self.lanes.iter().any(|(_, pair)| rules_out(board, pair, pin.ball))
        });
        inputs.map(|pin| pin.name()).collect()
    }

    /// Returns a key for ranking choices. The lowest key is best.
    /// A good first link matters more than having a second link, because few panels need two links.
    fn cost(&self, board: &Description) -> impl Ord {
        let link = &self.lanes[..self.lanes.len().min(LINK_PAIRS)];
        let spread: u64 = link.iter().map(|(_, pair)| u64::from(pair.legs_apart.cost())).sum();
        let banks = self.banks().len();
        let banks_to_change = if link[0].1.supply_volts == LOGIC_VOLTS { 0 } else { banks };
        (
            self.inputs_in_the_way(board).len(),
            Reverse(link.len()),
            banks_to_change,
            spread,
            !self.new_enables.is_empty(),
            Reverse(self.lanes.len()),
            banks,
        )
    }

    fn to_toml(&self, board: &Description) -> String {
        let mut text = "[lvds]\n".to_owned();
        for (lane, pair) in &self.lanes {
            let ([plus, minus], [plus_pin, minus_pin]) = (&pair.balls, &pair.header_pins);
            text += &format!("{lane} = [\"{plus}\", \"{minus}\"] # {plus_pin}, {minus_pin}\n");
        }
        if !self.new_enables.is_empty() {
            text += "\n[enables]\n";
        }
        for (key, ball) in ENABLE_KEYS.iter().zip(&self.new_enables) {
            let pin = board.pins.header_pin(ball).unwrap_or_default();
            text += &format!("{key} = \"{}\" # {pin}\n", ball.name);
        }
        text
    }

    fn notes(&self, board: &Description) -> Vec<String> {
        let volts = self.lanes[0].1.supply_volts;
        let banks = Vec::from_iter(self.banks().iter().map(u32::to_string));
        let banks =
            format!("{} {}", if banks.len() > 1 { "Banks" } else { "Bank" }, banks.join(", "));
        let mut notes = vec![if volts == LOGIC_VOLTS {
            format!("{banks} must be at {volts} V.")
        } else {
            format!(
                "{banks} must be at {volts} V. A board file cannot show whether your board allows that, so look at its schematic: many fix every bank at {LOGIC_VOLTS} V."
            )
        }];
        let inputs = self.inputs_in_the_way(board);
        if !inputs.is_empty() {
            let inputs = inputs.join(", ");
            notes.push(format!("These inputs would then be in a {volts} V bank too: {inputs}."));
        }
        if !self.new_enables.is_empty() {
            notes.push("The enables are part of it, so delete any that the file has.".to_owned());
        }
        notes.push("Check in the schematic that nothing else is wired to these balls.".to_owned());
        notes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_pairs_make_a_link_and_eight_make_two() {
        let board = crate::Board::all()[0];
        let pairs = crate::Board::header_pairs(board.name()).unwrap().pairs;
        let lanes = |count| assign(vec![&pairs[0]; count]).map_or(0, |lanes| lanes.len());
        assert_eq!([3, 4, 5, 7, 8, 9, 10, 11].map(lanes), [0, 4, 5, 5, 8, 8, 10, 10]);
        let pair = HeaderPair { obstacle: None, ..pairs[0].clone() };
        for (count, lack) in [(3, "the headers have 3"), (4, "too few pins")] {
            let (proposal, notes) =
                make(board.description(), &vec![pair.clone(); count], &[], None);
            assert!(proposal.is_none() && notes[0].contains(lack), "{notes:?}");
        }
    }
}
