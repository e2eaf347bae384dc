//! The one source of the Cu's pin maps.

use rust_hdl::prelude::{Atom, Constraint};
use rust_hdl_bsp_alchitry_cu::pins as v1_support;

use super::OSCILLATOR_MHZ;

pub const BUTTON_BALL: &str = "P8";
const PAIR_PORTS: [&str; 4] = ["lvds_clk", "lvds_d0", "lvds_d1", "lvds_d2"];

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
    pub port: &'static str,
    pub p: HeaderPin,
    pub n: HeaderPin,
    pub tile_row: u8,
}

pub struct PinMap {
    pub clock_ball: String,
    led_balls: Vec<String>,
    /// The clock pair, then data pairs 0 to 2.
    pub pairs: [PairSite; 4],
    pub vdd_en: HeaderPin,
    pub vled_en: HeaderPin,
    pub bl_en: HeaderPin,
    pub bl_pwm: HeaderPin,
    pub ground_headers: &'static str,
    pub supply_headers: &'static str,
    pub advice: &'static [&'static str],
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

fn pairs(sites: [(HeaderPin, HeaderPin, u8); 4]) -> [PairSite; 4] {
    std::array::from_fn(|index| {
        let (p, n, tile_row) = sites[index];
        PairSite { port: PAIR_PORTS[index], p, n, tile_row }
    })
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
            ]),
            vdd_en: pin("B5", "A10"),
            vled_en: pin("B6", "A11"),
            bl_en: pin("B8", "C9"),
            bl_pwm: pin("B9", "C10"),
            ground_headers: "A4, A10, A16",
            supply_headers: "A7, A13, A19",
            advice: &[
                "The ground and 3.3 V header pins come from a third party's drawing. Check them with a meter.",
            ],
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
            ]),
            vdd_en: pin("A57", "A11"),
            vled_en: pin("A59", "C10"),
            bl_en: pin("A63", "A12"),
            bl_pwm: pin("A65", "C11"),
            ground_headers: "A7, A14, A20, A26",
            supply_headers: "control 1, 3, 5",
            advice: &["Leave A5 and A22 unconnected: each lies between the two legs of a pair."],
            ..Self::v1()
        }
    }

    pub fn to_pcf(&self, title: &str) -> String {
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
        for pair in &self.pairs {
            add(&format!("{}_p", pair.port), pair.p);
            add(&format!("{}_n", pair.port), pair.n);
        }
        add("vdd_en", self.vdd_en);
        add("vled_en", self.vled_en);
        add("bl_en", self.bl_en);
        add("bl_pwm", self.bl_pwm);
        lines.push(format!("set_frequency clk {OSCILLATOR_MHZ}"));
        lines.join("\n") + "\n"
    }
}
