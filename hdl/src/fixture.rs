//! What the unit tests share.

use paneldrive_spec::{Overrides, Panel, Plan};

pub fn brief_plan() -> Plan {
    let panel = Panel::from_toml(include_str!("../tests/brief.toml"), "brief.toml").unwrap();
    Plan::new(&panel, None, &Overrides::default()).unwrap()
}
