//! Checks a board's video input: the number of colour bits, and the balls that are shared with other signals.

use std::ops::Range;

use paneldrive_spec::{Lane, LinkKind};

use super::flaws::Flaws;
use super::pins::{Job, PinMap, Placement, VideoIn};

pub fn check_widths(pins: &PinMap, flaws: &mut Flaws) {
    let mut inputs = pins.video_in.iter().chain(&pins.video_in_two_links);
    if let Some((span, message)) = inputs.find_map(first_mistake) {
        flaws.add(span, message);
    }
}

fn first_mistake(video: &VideoIn) -> Option<(Range<usize>, String)> {
    let red_count = video.red.get_ref().len();
    for (balls, is_green) in video.colours().into_iter().zip([false, true, false]) {
        let count = balls.get_ref().len();
        if ![5, 6, 8].contains(&count) {
            let message = format!("give 5, 6 or 8 balls, lowest bit first; this list has {count}");
            return Some((balls.span(), message));
        }
        if count != red_count && !(is_green && [red_count, count] == [5, 6]) {
            let message = format!(
                "this list has {count} balls and `red` has {red_count}; give each colour the same number, or 5, 6 and 5"
            );
            return Some((balls.span(), message));
        }
    }
    let inputs = video.placements(video.depth_bits());
    let mut divided = video.divided.iter().flat_map(|divided| &divided.balls);
    let ball = divided.find(|ball| inputs.iter().all(|pin| pin.ball.name != ball.name))?;
    Some((ball.span.clone(), "`divided` may list only balls of the video input".to_owned()))
}

/// Whether the two placements in `both` may use the same ball. Any video input may share balls with d3 and with the
/// second link's pairs. `video_in_two_links` may also share balls with `video_in` and with the DDC bus.
pub fn may_share(pins: &PinMap, both: [&Placement<'_>; 2]) -> bool {
    let for_two_links = pins.video_in_two_links.iter().flat_map(|video| video.placements(24));
    let spans = Vec::from_iter(for_two_links.map(|pin| &pin.ball.span));
    let is_for_two_links = |pin: &Placement<'_>| spans.contains(&&pin.ball.span);
    [both, [both[1], both[0]]].into_iter().any(|[video, other]| {
        let is_optional_pair = other.job.lane().is_some_and(|lane| lane as u8 > Lane::D2 as u8);
        let is_replaced = matches!(other.job, Job::VideoIn | Job::Ddc) && !is_for_two_links(other);
        video.job == Job::VideoIn && (is_optional_pair || (is_for_two_links(video) && is_replaced))
    })
}

/// Whether the video input shares a ball with the DDC bus. The LVDS pairs in use, `lanes`, decide which of the board's
/// video inputs is checked.
pub fn takes_ddc(pins: &PinMap, lanes: &[Lane]) -> bool {
    let bus = Vec::from_iter(pins.ddc.iter().flat_map(|ddc| [&ddc.scl.name, &ddc.sda.name]));
    pins.video_in_placements(lanes, 24).iter().any(|pin| bus.contains(&&pin.ball.name))
}

/// Checks that the board can receive video of `depth_bits` while it drives the LVDS pairs `lanes`.
/// An empty `lanes` means that the board drives eDP.
pub fn check_beside(
    pins: &PinMap,
    title: &str,
    lanes: &[Lane],
    depth_bits: u32,
) -> Result<(), String> {
    let Some(video) = pins.video_input(lanes) else {
        return Err(format!(
            "the {title} has no pins for a video input\n  add a [video_in] table to its file, or use another board"
        ));
    };
    let most_bits = video.depth_bits();
    if ![15, 16, 18, 24].contains(&depth_bits) {
        return Err(format!(
            "live video cannot have {depth_bits} bits in all\n  ask for 6 or 8 bits a colour, or for 15 or 16 in all"
        ));
    }
    if depth_bits > most_bits {
        let (most, asked) = (most_bits / 3, depth_bits / 3);
        let pins = if most == asked {
            "has no pin for a sixth bit of green".to_owned()
        } else {
            format!("has pins for {most} bits a colour, not {asked}")
        };
        return Err(format!("the {title}'s video input {pins}\n  ask for {most_bits} bits in all"));
    }
    let inputs = video.placements(depth_bits);
    let is_needed = |pin: &Placement<'_>| match pin.job.lane() {
        Some(lane) => lanes.contains(&lane),
        None => lanes.is_empty() && pin.link == Some(LinkKind::Edp),
    };
    for needed in pins.placements().into_iter().filter(is_needed) {
        if let Some(pin) = inputs.iter().find(|pin| pin.ball.name == needed.ball.name) {
            return Err(format!(
                "this panel needs {}, and on the {title} the video input's {} takes its pin {}\n  use a board with more pins",
                needed.job.lane().map_or(needed.name(), |lane| format!("the pair {lane}")),
                pin.name(),
                pins.header_pin(pin.ball).unwrap_or_default()
            ));
        }
    }
    Ok(())
}
