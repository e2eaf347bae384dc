//! Finds the two balls that form an LVDS output, and checks a board file's `[lvds]` table.

use super::flaws::Flaws;
use super::pins::{Ball, Pair, PinMap};
use crate::family::Chip;

const SEE_THE_LIST: &str = "`paneldrive boards --board FILE --pairs` lists the pairs";

/// Returns the LVDS output that `ball` is a leg of, with the plus leg first.
///
/// # Errors
/// If `ball` is not a leg of an LVDS output. The error is a sentence that gives the reason.
pub fn pair_of(chip: &dyn Chip, ball: &Ball) -> Result<Pair, String> {
    let (name, package) = (&ball.name, &chip.facts().package);
    let pad = chip.pad(ball).ok_or_else(|| format!("{name} is no I/O ball"))?;
    if chip.facts().pad_rules.side_of(pad.bank).is_none() {
        return Err(format!("{name} is in bank {}, which has no LVDS outputs", pad.bank));
    }
    if pad.site.pad > 1 {
        return Err(format!("{name} is pad C or D of its tile, and only pads A and B drive LVDS"));
    }
    match [0, 1].map(|number| package.ball_in_tile(pad.site, number)) {
        [Some(plus), Some(minus)] => Ok([plus, minus]),
        _ => Err(format!("{name} has no partner in this package")),
    }
}

/// Reports each pair that the chip cannot drive.
/// If a pair's two balls do not form an LVDS output, the message names each ball's real partner.
pub fn check(chip: &dyn Chip, pins: &PinMap, flaws: &mut Flaws) {
    let has_true_lvds = chip.facts().family.has_true_lvds;
    let mut first_side = None;
    for pair @ [plus, minus] in pins.lvds.iter().flatten() {
        // An unknown ball has been reported already.
        let Some((pad, _)) = chip.pad(plus).zip(chip.pad(minus)) else { continue };
        let legs = pair_of(chip, plus).map(|legs| legs.map(|leg| leg.name)).unwrap_or_default();
        let is_in_order = legs == [plus.name.as_str(), &minus.name];
        let is_reversed = legs == [minus.name.as_str(), &plus.name];
        let both = format!("{} and {}", plus.name, minus.name);
        let message = if is_in_order || (is_reversed && !has_true_lvds) {
            let side = chip.facts().pad_rules.side_of(pad.bank);
            if *first_side.get_or_insert(side) == side {
                continue;
            }
            format!(
                "the pairs share one edge clock, so give them all on one side of the die; {SEE_THE_LIST}"
            )
        } else if is_reversed {
            format!("{both} are a true LVDS output, but its plus leg is {}; exchange them", legs[0])
        } else {
            let fault = if has_true_lvds {
                "cannot be a true LVDS output"
            } else {
                "are in different I/O tiles, so their edges would not match"
            };
            let [first, second] = pair.each_ref().map(|ball| describe(chip, pins, ball));
            format!("{both} {fault}: {first}; {second}. {SEE_THE_LIST}")
        };
        flaws.add(plus.span.start..minus.span.end, message);
    }
}

fn describe(chip: &dyn Chip, pins: &PinMap, ball: &Ball) -> String {
    let [plus, minus] = match pair_of(chip, ball) {
        Ok(pair) => pair,
        Err(reason) => return reason,
    };
    let partner = if plus.name == ball.name { minus } else { plus };
    let place = pins.header_pin(&partner).unwrap_or("no header".to_owned());
    format!("{}'s partner is {}, on {place}", ball.name, partner.name)
}
