//! `show`.

use paneldrive_boards::Board;
use paneldrive_sim::Table;
use paneldrive_spec::{Margin, Panel, Row, units};
use serde_json::json;

use crate::arguments::PlanArguments;
use crate::failure::Failure;
use crate::output::Output;
use crate::tables::{cell, plan_summary};

fn limit_cells(row: &Row) -> [String; 6] {
    let name = format!("{}{}", row.name, row.basis.tag());
    [
        cell(row.symbol.as_ref()),
        name,
        cell(row.min),
        cell(row.typ),
        cell(row.max),
        row.unit.to_owned(),
    ]
}

pub fn run(
    arguments: &PlanArguments,
    board: Option<Board>,
    output: &mut Output,
) -> Result<(), Failure> {
    let panel = Panel::find(&arguments.panel)?;
    let plan = arguments.plan(&panel, board.as_ref())?;
    output.line(panel.name());
    plan_summary(&plan, board.as_ref())?.into_iter().for_each(|line| output.line(line));

    let margin_cells = |margin: &Margin| {
        let [symbol, name, min, typ, max, unit] = limit_cells(&margin.row);
        [
            symbol,
            name,
            min,
            typ,
            max,
            unit,
            units::span_text(margin.lowest, margin.highest),
            cell(margin.margin),
        ]
    };
    let header = ["symbol", "row", "min", "typ", "max", "unit", "planned", "margin"];
    output.section(&Table::new(header, plan.margins().iter().map(margin_cells)));
    let electrical = panel.electrical_rows();
    output.section(&Table::new(
        ["symbol", "for your circuit", "min", "typ", "max", "unit"],
        electrical.iter().map(limit_cells),
    ));
    let basis_notes =
        Row::basis_notes(plan.margins().iter().map(|margin| &margin.row).chain(&electrical));
    output.notes(basis_notes.into_iter().chain(panel.notes().iter().map(ToString::to_string)));

    output.set_json(json!({
        "panel": panel.name(),
        "board": board.map(|board| board.name()),
        "mode": plan.mode(),
        "mode_source": plan.mode_source(),
        "frame_rate_hz": units::round(plan.mode().frame_rate_hz()),
        "delays": plan.delays(),
        "pwm": plan.pwm(),
        "margins": plan.margins(),
        "notes": plan.notes(),
        "datasheet": panel,
    }));
    Ok(())
}
