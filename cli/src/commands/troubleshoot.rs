//! `troubleshoot`.

use std::num::NonZeroU8;
use std::path::PathBuf;

use paneldrive_sim::{Symptom, Table, Troubleshooting};
use serde_json::json;

use super::folders::{default_folder, in_folder, say_written};
use crate::arguments::PlanArguments;
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress;

const PAGE: &str = "troubleshooting.html";

fn look(symptom: &Symptom) -> &'static str {
    match symptom.picture {
        None => "none",
        Some(_) if symptom.looks_right => "right",
        Some(_) => "wrong",
    }
}

pub fn run(
    arguments: &PlanArguments,
    out: Option<PathBuf>,
    output: &mut Output,
) -> Result<(), Failure> {
    let panel = arguments.panel.open()?;
    let plan = arguments.choices.plan(&panel, None)?;
    if plan.lvds().is_none() {
        return Err(Failure::new(
            Status::BadInput,
            "these pictures are for LVDS; an eDP link that is wired wrongly does not train, and the LEDs show why",
        ));
    }
    let path = out.unwrap_or_else(|| {
        default_folder(&arguments.panel.name_or_path, Some(&panel), "troubleshooting")
    });
    in_folder(&path, |folder| {
        let bar = progress::cycles(NonZeroU8::MIN).next().expect("there is one cycle");
        let found = Troubleshooting::simulate(&plan, bar)?;
        let page = folder.write(PAGE, found.to_html().as_bytes())?;
        let cells = |symptom: &Symptom| {
            [symptom.mismatch.to_string(), look(symptom).to_owned(), symptom.fix.clone()]
        };
        output.table(&Table::new(["mismatch", "picture", "fix"], found.symptoms.iter().map(cells)));
        say_written(output, folder, PAGE);
        let value = |symptom| {
            let [mismatch, picture, fix] = cells(symptom);
            json!({ "mismatch": mismatch, "picture": picture, "fix": fix })
        };
        let symptoms: Vec<_> = found.symptoms.iter().map(value).collect();
        output.set_json(
            json!({ "panel": panel.name(), "symptoms": symptoms, "page": page.to_string_lossy() }),
        );
        Ok(())
    })
}
