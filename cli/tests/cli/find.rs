//! Searching a folder of descriptions.

use std::fs;

use crate::Sandbox;

/// Two versions of one model in `panels`, the first of them twice.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let modeline =
        |name, mhz| format!("Modeline \"{name}\" {mhz} 1600 1648 1680 2010 900 903 909 912\n");
    let (v3, v5) = (modeline("B173RW01 V3", 110), modeline("B173RW01 V5", 108));
    fs::create_dir(sandbox.path("panels")).unwrap();
    for (name, text) in [("both", v3.clone() + &v5), ("one", v3), ("other", "text".to_owned())] {
        fs::write(sandbox.path("panels").join(name), text).unwrap();
    }
    sandbox
}

#[test]
fn find_groups_equal_modes_and_prints_a_command_that_works() {
    let sandbox = sandbox();
    let found = sandbox.json("find b173rw01 v.3 --in panels", 0);
    assert_eq!(found.as_array().unwrap().len(), 1);
    assert!(found[0]["name"] == "B173RW01 V3" && found[0]["count"] == 2);
    assert_eq!(found[0]["mode"]["pixel_clock_hz"], 110_000_000);

    let printed = sandbox.stdout("find B173RW01-V5 --in panels");
    let (_, next) = printed.split_once("paneldrive ").unwrap();
    assert_eq!(sandbox.json(&next.replace('"', ""), 0)["panel"], "B173RW01 V5");
    sandbox.assert_fails("find B173 --in panels", 0, &["3 files", "1 foreign"]);
    sandbox.assert_fails("find B174 --in panels", 2, &["no panel", "detect"]);
}

#[test]
fn the_environment_names_the_folder_that_the_errors_ask_for() {
    let sandbox = sandbox();
    fs::write(sandbox.path("my.dts"), "panel { compatible = \"b173rw01-v5\"; };").unwrap();
    let run = |line: &str, folder: &str, status: i32| {
        let run = sandbox.command(line).env("PANELDRIVE_PANELS", folder).assert().code(status);
        let output = run.get_output();
        String::from_utf8([&output.stdout[..], &output.stderr].concat()).unwrap()
    };
    for line in ["find B173RW01V5", "show B173RW01V5", "show my.dts"] {
        let error = run(line, "", 2);
        assert!(
            ["linuxhw/EDID", "PANELDRIVE_PANELS", "detect"]
                .iter()
                .all(|words| error.contains(words)),
            "{error}"
        );
        assert!(run(line, "panels", 0).contains("108 MHz"), "{line}");
    }
    assert!(run("show B173RW01", "panels", 2).contains("2: B173RW01 V5"));
    assert!(run("show B173RW01 --pick 2", "panels", 0).contains("108 MHz"));
}

#[test]
fn find_lists_twenty_panels_and_five_other_names_and_counts_the_rest() {
    let sandbox = Sandbox::new();
    let write = |folder: &str, count: u32, step_mhz: u32| {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
        for number in 0..count {
            let mhz = 100 + step_mhz * number;
            let text = format!(
                "Modeline \"B173RW01 V{number}\" {mhz} 1600 1648 1680 2010 900 903 909 912"
            );
            fs::write(sandbox.path(folder).join(number.to_string()), text).unwrap();
        }
        format!("find B173RW01 --in={folder}")
    };
    for (count, ending) in [(20, None), (21, Some("1 more. Give"))] {
        let text = sandbox.stdout(&write("many", count, 1));
        assert!(text.matches("paneldrive show").count() == 20 && !text.contains("agree"), "{text}");
        assert_eq!(text.split_once("There are ").map(|(_, rest)| &rest[..12]), ending);
    }
    sandbox.assert_prints(
        &write("alike", 6, 0),
        0,
        &["6 descriptions agree, also named", "V5 paneldrive"],
    );
    sandbox.assert_prints(&write("alike", 8, 0), 0, &["V5 and 2 more paneldrive"]);
    if cfg!(unix) {
        sandbox.assert_prints(&write("-odd", 1, 0), 0, &["show ./-odd/0"]);
        sandbox.assert_prints(&write("it's", 1, 0), 0, &[r"show 'it'\''s/0'"]);
    }
}
