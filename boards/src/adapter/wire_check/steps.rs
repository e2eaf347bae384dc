//! The steps of a wire check, and the meter readings that the user is asked to take in each step.

use paneldrive_hdl::wire_check::Order;
use paneldrive_spec::Lane;

use super::plug::{Net, Plug, leg_name};

/// Where the user puts the meter's lead for one reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    Point(usize),
    /// A multi-pin reading: the user measures each point in the step's `others`, and reports the highest voltage.
    Others,
}

/// One reading that can be taken: a step, and a place for the probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probe {
    pub(super) step: usize,
    pub(super) spot: Spot,
}

/// One state of the board, in which readings are taken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The step's name, as written in the file where the user records the meter readings.
    pub name: String,
    /// The command that puts the board in this state.
    pub order: Order,
    /// A sentence that tells the user what the board drives in this step.
    pub meaning: String,
    /// Whether to measure from the board's 3.3 V (red lead) instead of from ground.
    /// The ground wires need this: measured from ground, an open wire and a good wire both read 0 V.
    pub is_from_rail: bool,
    pub(super) spots: Vec<Spot>,
    /// The indices of the plug's measuring points that this step should not drive high.
    pub(super) others: Vec<usize>,
}

/// Returns the index of the step that drives an LVDS pair with `order`.
pub fn index_of(steps: &[Step], order: Order) -> usize {
    steps.iter().position(|step| step.order == order).expect("each leg has a step")
}

/// Returns the steps in order. The supplies come last, so that most shorts are found before a supply is switched on.
pub fn steps_for(plug: &Plug) -> Vec<Step> {
    let step = |name: &str, order: Order, meaning: &str, nets: &[Net]| {
        let points = nets.iter().flat_map(|net| plug.points_of(*net));
        let drives_pairs = matches!(order, Order::Plus(_) | Order::Minus(_) | Order::Alternate(_));
        let is_other = |net: Net| match net {
            Net::Rail => false,
            Net::Leg(..) if drives_pairs && plug.has_true_lvds => false,
            // The EDID wires idle at 3.3 V, which would look like a short in most steps. Check them only in the LED
            // supply's step, where a short shows as a voltage well above 3.3 V.
            _ if net.is_for_edid() => order == Order::Vled,
            _ => !nets.contains(&net),
        };
        Step {
            name: name.to_owned(),
            order,
            meaning: meaning.to_owned(),
            is_from_rail: false,
            spots: points.map(Spot::Point).collect(),
            others: plug.points_where(|net| net.is_none_or(is_other)),
        }
    };
    let swept = |mut step: Step| {
        step.spots.push(Spot::Others);
        step
    };
    let has = |net: Net| !plug.points_of(net).is_empty();
    let from = |net: Net| plug.header_pin(net).map_or(String::new(), |pin| format!(", on {pin},"));

    let always_on = [Net::Rail, Net::EdidSupply, Net::EdidClock, Net::EdidData];
    let always_on = &always_on[..if plug.checks_edid() { always_on.len() } else { 1 }];
    let ground = step("ground", Order::Rest, "Nothing is raised.", &[Net::Ground]);
    let mut steps = vec![
        swept(step("rest", Order::Rest, "Nothing is raised.", always_on)),
        Step { is_from_rail: true, others: Vec::new(), ..ground },
    ];
    if plug.checks_edid() {
        let meaning = format!("The EDID clock{} is held low.", from(Net::EdidClock));
        steps.push(step("edid", Order::ClockLow, &meaning, &[Net::EdidClock, Net::EdidData]));
    }
    let mut lanes = plug.lvds.lanes();
    lanes.sort_by_key(|lane| plug.pair(*lane));
    let legs = |lane: Lane| [0, 1].map(|leg| Net::Leg(lane, leg));
    for lane in lanes {
        for (leg, order) in [Order::Plus(lane), Order::Minus(lane)].into_iter().enumerate() {
            let (name, header) = (leg_name(lane, leg), from(Net::Leg(lane, leg)));
            let meaning = if plug.has_true_lvds {
                format!("The board's {name}{header} is the higher leg of its pair.")
            } else {
                format!("The board's {name}{header} is high. Its resistors lift the other leg too.")
            };
            steps.push(step(&name, order, &meaning, &legs(lane)));
        }
    }
    if !plug.board.has_gearboxes() {
        let meaning =
            "The clock pair sends ones and zeros by turns, at the full rate. Read it to 1 mV.";
        steps.push(step("duty", Order::Alternate(Lane::Clock), meaning, &legs(Lane::Clock)));
    }
    let outputs = [
        ("pwm", Order::Pwm, Net::Pwm, "bl_pwm"),
        ("enable", Order::Backlight, Net::Backlight, "bl_en"),
        ("vdd", Order::Vdd, Net::Vdd, "vdd_en"),
        ("vled", Order::Vled, Net::Vled, "vled_en"),
    ];
    for (name, order, net, port) in outputs.into_iter().filter(|output| has(output.2)) {
        let mut step = step(name, order, &format!("{port}{} is high.", from(net)), &[net]);
        if net.is_supply() {
            step.meaning += " The supply is on, so do not let the probe bridge two pins.";
            step = swept(step);
        } else {
            // Also measure the other backlight pins: a short among them could put the LED supply on the FPGA.
            let neighbours =
                [Net::Pwm, Net::Backlight, Net::Vled].into_iter().filter(|other| *other != net);
            let points = neighbours.filter_map(|other| plug.points_of(other).first().copied());
            step.spots.extend(points.map(Spot::Point));
        }
        steps.push(step);
    }
    steps
}
