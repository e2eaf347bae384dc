//! The LVDS pairs that a board's headers offer, for `boards --pairs`.

mod header_pair;
mod header_pin;
mod proposal;

use std::collections::BTreeMap;

use paneldrive_spec::{Lane, Text};
use serde::Serialize;

use super::error::BoardError;
use super::file::Description;
use super::flaws::Flaws;
use super::hazards::shows_supply;
use super::pins::{Ball, Job, LOGIC_VOLTS};
use super::{checks, partners};
pub use header_pair::HeaderPair;
use header_pin::HeaderPin;
pub use header_pin::LegDistance;

/// The LVDS pairs on a board's headers, and a proposal for which of them to use.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct HeaderPairs {
    /// Every LVDS output with both legs on headers, by bank and then in the file's order.
    pub pairs: Vec<HeaderPair>,
    /// TOML to append to the board file: `[lvds]`, and also `[enables]` if the file's enables are missing or must move.
    /// `None` if there are too few usable pairs or pins.
    pub proposal: Option<String>,
    /// Notes to read before using the proposal, or the reason why there is no proposal.
    pub notes: Vec<String>,
    /// The mistakes in the board file, except those in `[lvds]` and `[enables]`.
    #[serde(skip)]
    pub mistakes: Option<BoardError>,
}

impl HeaderPairs {
    /// Surveys the board file `text`, whose `[lvds]` and `enables` may be missing or wrong.
    pub(super) fn of(text: &str, origin: &str) -> Result<Self, BoardError> {
        let with_hazards = |(board, mut flaws): (Option<Description>, Flaws)| {
            board.iter().for_each(|board| flaws.merge(&board.pad_needs.hazards));
            (board, flaws)
        };
        let (board, flaws) = with_hazards(checks::draft(text, &["lvds", "enables"]));
        let mistakes = BoardError::listing(origin, text, &flaws);
        let Some(board) = board else {
            return Err(mistakes.expect("only a mistake leaves a draft without a description"));
        };
        // Parse again, this time with the file's `enables`. The enables are valid if this parse finds no more mistakes.
        let (with_enables, more_flaws) = with_hazards(checks::draft(text, &["lvds"]));
        let with_enables = with_enables.filter(|_| more_flaws.len() == flaws.len());
        let enables = with_enables.as_ref().map(|board| board.pins.enables());

        let survey = Survey::new(&board);
        let pairs = survey.pairs();
        let (proposal, notes) = proposal::make(&board, &pairs, &survey.spare_pins(), enables);
        Ok(Self { pairs, proposal, notes, mistakes })
    }
}

/// A board that was parsed without its `[lvds]` and `[enables]`, and a map from each ball to its header pins.
struct Survey<'a> {
    board: &'a Description,
    header_pins: BTreeMap<&'a str, Vec<HeaderPin<'a>>>,
}

impl<'a> Survey<'a> {
    fn new(board: &'a Description) -> Self {
        let mut header_pins: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (header, table) in board.pins.headers.iter().enumerate() {
            for (name, ball) in table.pins.iter().filter(|(_, ball)| board.chip.pad(ball).is_some())
            {
                let pins = header_pins.entry(ball.name.as_str()).or_default();
                pins.push(HeaderPin { header, name, ball });
            }
        }
        Self { board, header_pins }
    }

    /// Returns one header pin for each ball, in the board file's order. If a ball has several pins, the first is used.
    fn first_pins(&self) -> Vec<&HeaderPin<'a>> {
        let mut pins = Vec::from_iter(self.header_pins.values().map(|pins| &pins[0]));
        pins.sort_by_key(|pin| pin.ball.span.start);
        pins
    }

    fn pairs(&self) -> Vec<HeaderPair> {
        let chip = self.board.chip.as_ref();
        let supply_volts = chip.facts().pad_rules.pair_volts.unwrap_or(LOGIC_VOLTS);
        let pair_at = |plus: &HeaderPin<'_>| {
            let legs = partners::pair_of(chip, plus.ball).ok();
            let [_, minus] = legs.filter(|legs| legs[0].name == plus.ball.name)?;
            let minus = self.header_pins.get(minus.name.as_str())?.first()?;
            let job = Job::PlusLeg(Lane::Clock);
            let obstacle = |leg: &HeaderPin<'_>| self.obstacle(leg.ball, job, supply_volts);
            Some(HeaderPair {
                balls: [plus, minus].map(|leg| leg.ball.name.clone()),
                header_pins: [plus, minus].map(|leg| Text::new(leg.name)),
                bank: chip.pad(plus.ball)?.bank,
                supply_volts,
                legs_apart: plus.distance_to(minus, &self.board.layouts),
                obstacle: obstacle(plus).or_else(|| obstacle(minus)),
                header: plus.header,
            })
        };
        let mut pairs = Vec::from_iter(self.first_pins().into_iter().filter_map(pair_at));
        pairs.sort_by_key(|pair| pair.bank);
        pairs
    }

    /// Returns the header pins that are available for the supply and backlight enables.
    fn spare_pins(&self) -> Vec<&HeaderPin<'a>> {
        let is_free =
            |pin: &&HeaderPin<'_>| self.obstacle(pin.ball, Job::Enable, LOGIC_VOLTS).is_none();
        self.first_pins().into_iter().filter(is_free).collect()
    }

    /// Returns the reason why `ball` cannot be an output with the function `job` at `volts`.
    /// `None` if `ball` is usable.
    fn obstacle(&self, ball: &Ball, job: Job, volts: f64) -> Option<String> {
        let (chip, name) = (self.board.chip.as_ref(), &ball.name);
        let (pad, users) = (chip.pad(ball)?, checks::placements_of(&self.board.pins));
        let rival = users.iter().find(|pin| {
            (shows_supply(pin) || (chip.facts().pad_rules.must_match_bank)(pin.job))
                && pin.volts != volts
                && chip.pad(pin.ball).is_some_and(|other| other.bank == pad.bank)
        });
        if let Some(user) = users.iter().find(|pin| pin.ball.name == *name) {
            Some(format!("{name} is {}", user.name()))
        } else if let Some(rival) = rival {
            Some(format!("{} needs this bank at {} V", rival.name(), rival.volts))
        } else if pad.is_configuration_pin {
            Some(format!("{name} is a configuration pin"))
        } else if self.header_pins[name.as_str()].len() > 1 {
            Some(format!("{name} is on two header pins"))
        } else {
            let is_loaded = self.board.loads.iter().any(|load| load.disturbs(ball, job));
            is_loaded.then(|| format!("{name} has one of the file's `loads` on it"))
        }
    }
}
