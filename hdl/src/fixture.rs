//! What the unit tests share.

use paneldrive_spec::{Lvds, Overrides, Panel, Plan};

const BRIEF: &str = include_str!("../tests/brief.toml");
const PLAIN_LINK: &str = "mapping = \"jeida-18\"";

fn plan_of(text: &str) -> Plan {
    Plan::new(&Panel::from_toml(text, "brief.toml").unwrap(), None, &Overrides::default()).unwrap()
}

pub fn brief_plan() -> Plan {
    plan_of(BRIEF)
}

/// With these keys in the `link` table, and an even width.
pub fn linked_plan(keys: &str) -> Plan {
    plan_of(
        &BRIEF
            .replace(PLAIN_LINK, keys)
            .replace("typ = 9 ", "typ = 12 ")
            .replace("typ = 5 ", "typ = 8 "),
    )
}

/// With these keys in the `link` table.
pub fn edp_plan(keys: &str) -> Plan {
    plan_of(&include_str!("../tests/brief-edp.toml").replace("lanes = 2", keys))
}

pub fn lvds(keys: &str) -> Lvds {
    linked_plan(keys).panel().link().lvds().unwrap()
}
