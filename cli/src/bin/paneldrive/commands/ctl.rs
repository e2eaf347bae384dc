//! `ctl`.

use paneldrive::Error;
use paneldrive_boards::{PanelLink, Remote, RemoteError};
use paneldrive_sim::Table;
use paneldrive_spec::units::round;
use serde_json::{Value, json};

use super::input_status::{input_advice, input_json, input_rows};
use crate::arguments::{LineArguments, Order, Switch};
use crate::output::{Output, tell};
use crate::progress;

pub fn run(port: &LineArguments, order: &Order, output: &mut Output) -> Result<(), Error> {
    let mut remote = port.open()?;
    let (line, value) = match *order {
        Order::Status if remote.is_probe() => {
            let board = remote.board().map(|board| board.name());
            (
                "The board runs a probe: the panel is off, and only its EDID can be read"
                    .to_owned(),
                json!({ "board": board, "state": "probe" }),
            )
        }
        Order::Status if remote.is_wire_check() => (
            "The board runs a wire check, for `paneldrive wire-check` with the panel unplugged"
                .to_owned(),
            json!({ "board": remote.board().map(|board| board.name()), "state": "wire-check" }),
        ),
        Order::Status => return status(&mut remote, output),
        Order::Power { state: Switch::On } => {
            remote.power_on()?;
            ("The panel is coming on".to_owned(), json!({ "power": "on" }))
        }
        Order::Power { state: Switch::Off } => {
            progress::while_doing("powering down", || remote.power_off())?;
            ("The panel is off".to_owned(), json!({ "power": "off" }))
        }
        Order::Brightness { percent } => {
            let percent = remote.set_brightness(percent)?;
            (format!("The brightness is {percent} %"), json!({ "brightness_percent": percent }))
        }
        Order::Pattern { name } => {
            remote.set_pattern(name.0)?;
            let name = name.0.map_or("source".to_owned(), |pattern| pattern.to_string());
            (format!("The pattern is {name}"), json!({ "pattern": name }))
        }
        Order::Edid => {
            let edid = remote.edid()?;
            let is_sound = edid
                .chunks(128)
                .all(|block| block.iter().fold(0, |sum: u8, byte| sum.wrapping_add(*byte)) == 0);
            if !is_sound {
                tell(
                    "warning: the EDID's checksum is wrong; if a second reading differs, check the wires",
                );
            }
            let row = |bytes: &[u8]| {
                bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
            };
            (
                edid.chunks(16).map(row).collect::<Vec<_>>().join("\n"),
                json!({ "edid": hex::encode(&edid), "checksum_ok": is_sound }),
            )
        }
    };
    output.line(line);
    output.set_json(value);
    Ok(())
}

fn status(remote: &mut Remote<'_>, output: &mut Output) -> Result<(), Error> {
    let (status, board) = (remote.status()?, remote.board().map(|board| board.name()));
    let ([h_active, v_active], [h_period, v_period], clock_hz) =
        (status.size_px, status.periods, status.pixel_clock_hz);
    let frame_rate_hz = clock_hz as f64 / f64::from(h_period * v_period);
    let pattern = status.pattern.map(|pattern| pattern.to_string());
    let link = status.is_link_up.map(|is_up| if is_up { "up" } else { "down" });
    let last_fault = status.last_fault.map(|fault| fault.to_string());
    let panel_link = remote.panel_link()?;
    let input = remote.input()?;
    let layout = remote.frame_layout()?;
    let memory = if layout.is_some() { remote.memory_test()? } else { None };
    let memory_state = memory.map(|test| match test.read_phase {
        Some(_) => "passed",
        None if test.has_failed => "failed",
        None => "testing",
    });
    let warning =
        panel_link.as_ref().and_then(|link| link.warning(link.built_lanes, link.built_rate));
    let rows = [
        ("PLL", Some(if status.is_locked { "locked" } else { "not locked" }.to_owned())),
        ("link", link.map(str::to_owned)),
        ("panel offers", panel_link.as_ref().map(PanelLink::to_string)),
        (
            "mode",
            Some(format!(
                "{h_active}x{v_active} at {frame_rate_hz:.2} Hz, pixel clock {} MHz",
                round(clock_hz as f64 / 1e6)
            )),
        ),
        ("frames", Some(status.frames.to_string())),
        ("brightness", status.brightness_percent.map(|percent| format!("{percent} %"))),
        ("pattern", Some(pattern.as_deref().unwrap_or("none: the design's own source").to_owned())),
        (
            "frame buffer",
            layout.map(|it| {
                format!("{}x{} in {} colours", it.size_px[0], it.size_px[1], it.colours())
            }),
        ),
        (
            "memory",
            memory.zip(memory_state).map(|(test, state)| {
                let phase = test.read_phase.map(|phase| format!(", read phase {phase}"));
                format!("{}: {state}{}", test.kind, phase.unwrap_or_default())
            }),
        ),
        ("last fault", last_fault.clone().or(Some("none".to_owned()))),
        ("board", board.map(str::to_owned)),
    ];
    output.table(&Table::new(
        ["state", &status.power.to_string()],
        rows.into_iter()
            .chain(input.iter().flat_map(input_rows))
            .filter_map(|(name, value)| Some([name.to_owned(), value?])),
    ));
    output.set_json(json!({
        "board": board,
        "state": status.power.to_string(),
        "pll_locked": status.is_locked,
        "link": link,
        "panel_link": panel_link.map(|link| report_panel_link(&link, warning)),
        "mode": { "pixel_clock_hz": clock_hz, "h_active": h_active, "h_period": h_period, "v_active": v_active, "v_period": v_period },
        "frames": status.frames,
        "brightness_percent": status.brightness_percent,
        "pattern": pattern.as_deref().unwrap_or("source"),
        "last_fault": last_fault,
    }));
    if let Some(layout) = layout {
        let ([width_px, height_px], colours) = (layout.size_px, layout.colours());
        let value = json!({ "width_px": width_px, "height_px": height_px, "colours": colours, "pages": layout.pages });
        output.add_json("framebuffer", value);
    }
    if let Some(test) = memory {
        output.notes(test.has_failed.then(|| RemoteError::MemoryFailed(test.kind).to_string()));
        let value =
            json!({ "kind": test.kind, "state": memory_state, "read_phase": test.read_phase });
        output.add_json("memory", value);
    }
    if let Some(input) = &input {
        output.notes(input_advice(input));
        output.add_json("input", input_json(input));
    }
    Ok(())
}

/// Prints `warning`, if any. Returns the JSON description of the eDP link, which both `ctl status` and `detect` output.
pub(super) fn report_panel_link(link: &PanelLink, warning: Option<String>) -> Value {
    warning.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    json!({
        "lanes": link.lanes,
        "rates_mbps": link.rates_mbps,
        "has_rate_table": link.has_rate_table,
        "built_lanes": link.built_lanes,
        "built_rate": link.built_rate,
        "warning": warning,
    })
}
