//! The one source of the Cu's pin maps.

use paneldrive_spec::Lane;
use rust_hdl::prelude::{Atom, Constraint};
use rust_hdl_bsp_alchitry_cu::pins as v1_support;

use super::OSCILLATOR_MHZ;

pub const BUTTON_BALL: &str = "P8";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    V1,
    V2,
}

/// A header pin and the package ball behind it. Their names look alike and are unrelated.
#[derive(Clone, Copy, Debug)]
pub struct HeaderPin {
    pub header: &'static str,
    pub ball: &'static str,
}

/// Two pins of one I/O tile on the die's left edge, which keeps the legs' skew low.
#[derive(Clone, Copy, Debug)]
pub struct PairSite {
    pub p: HeaderPin,
    pub n: HeaderPin,
    pub tile_row: u8,
}

pub struct PinMap {
    pub clock_ball: String,
    led_balls: Vec<String>,
    /// In the order of [`Lane::ALL`].
    pairs: [PairSite; 10],
    pub vdd_en: HeaderPin,
    pub vled_en: HeaderPin,
    pub bl_en: HeaderPin,
    pub bl_pwm: HeaderPin,
    pub ground_headers: &'static str,
    pub supply_headers: &'static str,
    version: Version,
}

fn pin(header: &'static str, ball: &'static str) -> HeaderPin {
    HeaderPin { header, ball }
}

fn balls_of(signal: &dyn Atom) -> Vec<String> {
    let location = |pin: rust_hdl::prelude::PinConstraint| match pin.constraint {
        Constraint::Location(ball) => Some(ball),
        _ => None,
    };
    signal.constraints().into_iter().filter_map(location).collect()
}

fn pairs(sites: [(HeaderPin, HeaderPin, u8); 10]) -> [PairSite; 10] {
    sites.map(|(p, n, tile_row)| PairSite { p, n, tile_row })
}

impl PinMap {
    pub fn of(version: Version) -> Self {
        match version {
            Version::V1 => Self::v1(),
            Version::V2 => Self::v2(),
        }
    }

    /// The support crate knows V1's clock, LEDs and header A, and nothing else.
    fn v1() -> Self {
        let a = |header| pin(header, v1_support::map_alchitry_pin_to_cu_pad(header));
        Self {
            clock_ball: balls_of(&v1_support::clock()).concat(),
            led_balls: balls_of(&v1_support::leds()),
            pairs: pairs([
                (a("A14"), a("A15"), 30),
                (a("A5"), a("A6"), 18),
                (a("A8"), a("A9"), 17),
                (a("A11"), a("A12"), 25),
                (a("A17"), a("A18"), 27),
                (a("A42"), a("A43"), 16),
                (a("A33"), a("A34"), 22),
                (a("A36"), a("A37"), 21),
                (a("A39"), a("A40"), 20),
                (a("A45"), a("A46"), 11),
            ]),
            vdd_en: pin("B5", "A10"),
            vled_en: pin("B6", "A11"),
            bl_en: pin("B8", "C9"),
            bl_pwm: pin("B9", "C10"),
            ground_headers: "A4, A10, A16",
            supply_headers: "A7, A13, A19",
            version: Version::V1,
        }
    }

    fn v2() -> Self {
        Self {
            led_balls: ["J11", "K11", "G12", "H12", "K14", "J12", "L14", "K12"]
                .map(str::to_owned)
                .into(),
            pairs: pairs([
                (pin("A28", "H4"), pin("A30", "G4"), 20),
                (pin("A3", "C1"), pin("A9", "B1"), 30),
                (pin("A12", "F3"), pin("A16", "F4"), 21),
                (pin("A18", "E1"), pin("A24", "D1"), 25),
                (pin("A5", "D3"), pin("A21", "C3"), 27),
                (pin("B15", "N1"), pin("B17", "P1"), 4),
                (pin("B3", "L1"), pin("B9", "M1"), 6),
                (pin("B11", "K3"), pin("B23", "K4"), 11),
                (pin("A4", "H3"), pin("A42", "H1"), 16),
                (pin("A10", "G3"), pin("A48", "G1"), 17),
            ]),
            vdd_en: pin("A57", "A11"),
            vled_en: pin("A59", "C10"),
            bl_en: pin("A63", "A12"),
            bl_pwm: pin("A65", "C11"),
            ground_headers: "A7, A14, A20, A26",
            supply_headers: "control 1, 3, 5",
            version: Version::V2,
            ..Self::v1()
        }
    }

    pub fn pair(&self, lane: Lane) -> PairSite {
        self.pairs[lane as usize]
    }

    /// What to know when wiring `lanes`.
    pub fn advice(&self, lanes: &[Lane]) -> Vec<&'static str> {
        if self.version == Version::V1 {
            return vec![
                "The ground and 3.3 V header pins come from a third party's drawing. Check them with a meter.",
            ];
        }
        let mut advice = vec![if lanes.contains(&Lane::D3) {
            "Leave A22 unconnected: it lies between the two legs of a pair. The legs of d3 lie among those of other pairs."
        } else {
            "Leave A5 and A22 unconnected: each lies between the two legs of a pair."
        }];
        if lanes.contains(&Lane::Link2D2) {
            advice.push("The legs of link 2's last pairs are far apart on the header. Use an adapter board with matched tracks, not loose wires.");
        }
        advice
    }

    /// Pairs that are not among `lanes` are left out, or with `None` made optional.
    pub fn to_pcf(&self, title: &str, lanes: Option<&[Lane]>) -> String {
        let mut lines = vec![
            format!(
                "# paneldrive's pins on the {title}. Names are package balls; comments give the header pin."
            ),
            format!("set_io clk {}", self.clock_ball),
            format!("set_io -pullup yes button_n {BUTTON_BALL}"),
        ];
        lines.extend(
            self.led_balls
                .iter()
                .enumerate()
                .map(|(index, ball)| format!("set_io led[{index}] {ball}")),
        );
        let mut add = |port: &str, pin: HeaderPin| {
            lines.push(format!("set_io {port} {} # {}", pin.ball, pin.header))
        };
        for lane in lanes.unwrap_or(&Lane::ALL) {
            let option =
                if lanes.is_none() && *lane as u8 > Lane::D2 as u8 { "-nowarn " } else { "" };
            add(&format!("{option}{}_p", lane.port()), self.pair(*lane).p);
            add(&format!("{option}{}_n", lane.port()), self.pair(*lane).n);
        }
        add("vdd_en", self.vdd_en);
        add("vled_en", self.vled_en);
        add("bl_en", self.bl_en);
        add("bl_pwm", self.bl_pwm);
        lines.push(format!("set_frequency clk {OSCILLATOR_MHZ}"));
        lines.join("\n") + "\n"
    }
}
