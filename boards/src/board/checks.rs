//! Checks a board file: the chip must be supported, and each ball must exist, be used once and suit its signal.

use std::collections::{BTreeMap, BTreeSet};

use paneldrive_spec::Text;
use toml::Spanned;

use super::file::{BoardFile, Description};
use super::flaws::Flaws;
use super::hazards::PadNeeds;
use super::pins::{Ball, Job, PinMap, Placement};
use super::{partners, video_in};
use crate::family::{Chip, FAMILIES, Part, unsupported};

/// The block RAM size of the smallest supported chip.
const LEAST_MEMORY_BITS: u32 = 1 << 16;
/// The slowest oscillator that can be used for eDP.
/// The AUX channel runs at 1 Mb/s. Each half bit must last a whole number of oscillator cycles, and at least six.
const LEAST_EDP_OSCILLATOR_MHZ: u8 = 12;

/// Returns the board's description, or all the mistakes in the file. Hazards (mistakes that could damage hardware; see
/// `hazards.rs`) do not cause an error on their own. If the file has any other mistake, the error lists the hazards
/// too.
pub fn read(text: &str) -> Result<Description, Flaws> {
    match draft(text, &[]) {
        (Some(description), flaws) if flaws.is_empty() => Ok(description),
        (description, mut flaws) => {
            description.iter().for_each(|board| flaws.merge(&board.pad_needs.hazards));
            Err(flaws)
        }
    }
}

/// Parses as much of a board file as possible, skipping the keys in `ignored`.
/// The description is `None` if the text is not TOML or the chip is unknown.
/// If there are mistakes, the description holds placeholder values and nothing may be built from it.
pub fn draft(text: &str, ignored: &[&'static str]) -> (Option<Description>, Flaws) {
    let mut flaws = Flaws::default();
    let file = BoardFile::parse(text, ignored, &mut flaws);
    (file.and_then(|file| describe(text, file, &mut flaws)), flaws)
}

fn describe(text: &str, file: BoardFile, flaws: &mut Flaws) -> Option<Description> {
    let chip = file.part.as_ref().and_then(|part| open_chip(part, flaws));
    let pins = file.pins;
    let placements = placements_of(&pins);
    let lanes = Vec::from_iter(pins.edp.iter().flat_map(|edp| edp.lanes.get_ref()).flatten());
    if let Some(chip) = &chip {
        // A header may list the eDP transmitters' balls. The package table omits those balls, so skip them.
        let is_general = |ball: &&Ball| {
            !file.incomplete.contains(&"edp") && lanes.iter().all(|lane| lane.name != ball.name)
        };
        let on_headers = pins.headers.iter().flat_map(|header| header.pins.values());
        let loaded = file.loads.iter().flat_map(|load| &load.balls);
        let used = placements.iter().map(|pin| pin.ball);
        for ball in used.chain(on_headers.filter(is_general)).chain(loaded) {
            chip.facts().package.check(ball, flaws);
        }
    }
    check_edp(&pins, &lanes, flaws);
    check_memory(&pins, chip.as_deref(), flaws);
    video_in::check_widths(&pins, flaws);
    check_used_once(&pins, &placements, flaws);
    let pad_needs = chip.as_deref().map(|chip| {
        chip.check_jobs(&pins, flaws);
        partners::check(chip, &pins, flaws);
        PadNeeds::of(chip, &pins, flaws)
    });
    check_headers(&pins, flaws);
    if !file.incomplete.contains(&"headers") {
        let wired = placements.iter().filter(|pin| pin.job.needs_header()).map(|pin| pin.ball);
        check_on_one_header_pin(&pins, wired.chain(lanes), flaws);
    }

    let chip = chip?;
    let title = file.title.filter(|title| !title.raw().trim().is_empty());
    Some(Description {
        pixel_clocks_hz: Default::default(),
        toml: text.to_owned(),
        title: title.map_or(file.name.clone(), |title| title.to_string()),
        origin: file.name.clone(),
        name: file.name,
        number: 0,
        picture_memory_bits: picture_memory_bits(chip.as_ref(), file.picture_memory_bits, flaws),
        chip,
        pins,
        pad_needs: pad_needs?,
        loads: file.loads,
        layouts: file.layouts,
        carrier: file.carrier,
        usb: file.usb,
        programmer: file.programmer,
        notes: file.notes,
    })
}

fn open_chip(part: &Part, flaws: &mut Flaws) -> Option<Box<dyn Chip>> {
    let flaws_before = flaws.len();
    let chip = FAMILIES.iter().find_map(|family| (family.open)(part, flaws));
    if chip.is_none() && flaws.len() == flaws_before {
        let message = unsupported::explain(part.device.get_ref()).unwrap_or_else(|| {
            let known = Vec::from_iter(FAMILIES.iter().map(|family| family.devices)).join("; ");
            format!(
                "this device is not known; give one of {known}. For any other chip, {}",
                unsupported::EXPORT_A_CORE
            )
        });
        flaws.add(part.device.span(), message);
    }
    chip
}

fn picture_memory_bits(chip: &dyn Chip, given: Option<Spanned<u32>>, flaws: &mut Flaws) -> u32 {
    let most_bits = chip.facts().picture_memory_bits;
    let Some(given) = given else { return most_bits };
    let bits = *given.get_ref();
    if !bits.is_power_of_two() || !(LEAST_MEMORY_BITS..=most_bits).contains(&bits) {
        let message =
            format!("give a power of two from {LEAST_MEMORY_BITS} to {most_bits}, or leave it out");
        flaws.add(given.span(), message);
    }
    bits
}

/// Returns a placement for every general I/O ball that the file assigns to a signal, in the file's order.
pub fn placements_of(pins: &PinMap) -> Vec<Placement<'_>> {
    let mut placements = pins.placements();
    // If the board file assigns no balls to LVDS data pair d3, d3 uses the balls of the second link's clock pair. Drop
    // d3's placements in that case, so that those balls are not reported as used twice.
    placements.retain(|pin| pin.job.lane().is_none_or(|lane| pins.lvds[lane as usize].is_some()));
    // A differential input has one port, but occupies the minus leg's ball too.
    let receiver = placements.iter().find(|pin| pin.job == Job::AuxReceiver).cloned();
    placements.extend(receiver.zip(pins.edp.as_ref()).map(|(plus, edp)| Placement {
        port: "aux_rx_n".to_owned(),
        ball: &edp.aux_receiver[1],
        ..plus
    }));
    placements.extend(pins.all_video_in_placements());
    placements.extend(pins.memory_placements());
    placements.sort_by_key(|pin| pin.ball.span.start);
    placements
}

fn check_used_once(pins: &PinMap, placements: &[Placement<'_>], flaws: &mut Flaws) {
    for (index, pin) in placements.iter().enumerate() {
        let is_rival = |other: &&Placement<'_>| {
            other.ball.name == pin.ball.name
                && pin.link.zip(other.link).is_none_or(|(ours, theirs)| ours == theirs)
                && !video_in::may_share(pins, [pin, other])
        };
        if flaws.is_full() {
            return;
        } else if let Some(other) = placements[..index].iter().find(is_rival) {
            let message = format!(
                "{} is used twice: it is already {}; give another ball",
                pin.ball.name,
                other.name()
            );
            flaws.add(pin.ball.span.clone(), message);
        }
    }
}

fn check_memory(pins: &PinMap, chip: Option<&dyn Chip>, flaws: &mut Flaws) {
    let Some(memory) = &pins.memory else { return };
    if chip.is_some_and(|chip| !chip.facts().family.supports_memory) {
        return flaws.add(
            memory.kind.span(),
            "external memory needs an ECP5 or a Gowin chip; leave [memory] out",
        );
    }
    for (signal, bits) in memory.signals() {
        let balls = memory.balls.get(signal).map_or(&[][..], Vec::as_slice);
        if balls.len() != bits {
            let span = balls.first().map_or(memory.kind.span(), |ball| ball.span.clone());
            flaws.add(
                span,
                format!("give `{signal}` a list of {bits} in [memory.balls], lowest bit first"),
            );
        }
    }
    for (name, balls) in &memory.balls {
        if memory.signals().all(|(signal, _)| signal != name) {
            let span = balls.first().map_or(memory.kind.span(), |ball| ball.span.clone());
            let (kind, name) = (memory.kind.get_ref(), Text::new(name));
            flaws.add(span, format!("the {kind} has no signal \"{name}\"; leave it out"));
        }
    }
}

fn check_edp(pins: &PinMap, lanes: &[&Ball], flaws: &mut Flaws) {
    let Some(edp) = &pins.edp else { return };
    let mhz = pins.oscillator.mhz.get();
    if ![1, 2, 4].contains(&edp.lanes.get_ref().len()) {
        flaws.add(edp.lanes.span(), "give 1, 2 or 4 lanes");
    } else if mhz < LEAST_EDP_OSCILLATOR_MHZ || !mhz.is_multiple_of(2) {
        let message = format!(
            "eDP needs an oscillator with an even number of MHz, at least {LEAST_EDP_OSCILLATOR_MHZ}; leave [edp] out"
        );
        flaws.add(edp.lanes.span(), message);
    }
    let mut names = BTreeSet::new();
    for ball in lanes.iter().filter(|ball| !names.insert(&ball.name)) {
        flaws.add(ball.span.clone(), format!("{} is used twice; give another ball", ball.name));
    }
}

/// Each header pin's name and ball, in the file's order.
fn header_pins(pins: &PinMap) -> Vec<(&String, &Ball)> {
    let mut entries = Vec::from_iter(pins.headers.iter().flat_map(|header| &header.pins));
    entries.sort_by_key(|(_, ball)| ball.span.start);
    entries
}

fn check_headers(pins: &PinMap, flaws: &mut Flaws) {
    for header in pins.headers.iter().filter(|header| header.source.get_ref().trim().is_empty()) {
        flaws.add(header.source.span(), "say where this header's table was read");
    }
    let mut names = BTreeSet::new();
    for (name, ball) in header_pins(pins).into_iter().filter(|(name, _)| !names.insert(*name)) {
        let message = format!(
            "another header has a pin \"{}\"; put the header's name in each, as in J2-5",
            Text::new(name)
        );
        flaws.add(ball.span.clone(), message);
    }
}

fn check_on_one_header_pin<'a>(
    pins: &PinMap,
    wired: impl Iterator<Item = &'a Ball>,
    flaws: &mut Flaws,
) {
    let mut pins_of_ball: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for entry in header_pins(pins) {
        pins_of_ball.entry(&entry.1.name).or_default().push(entry);
    }
    for ball in wired {
        let name = &ball.name;
        match pins_of_ball.get(name.as_str()).map(Vec::as_slice) {
            Some([_]) => {}
            Some([(first, _), (_, second), ..]) => {
                let message = format!(
                    "{name} is also on the header pin {first}; keep only the pin that you will wire"
                );
                flaws.add(second.span.clone(), message);
            }
            _ => {
                let message = format!(
                    "{name} is on no header, so no wire can reach it; add it to [headers.pins], or give another ball"
                );
                flaws.add(ball.span.clone(), message);
            }
        }
    }
}
