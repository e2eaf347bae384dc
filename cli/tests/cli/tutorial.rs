//! The tutorial's commands, in order, with `serve` in place of the board.

use std::fs;

use crate::Sandbox;
use crate::served::Served;
use crate::wire_check::follow_with_sound_adapter;

const PAGE: &str = include_str!("../../../docs/tutorial.md");
const YELLOW: [u8; 3] = [255, 255, 0];

/// The arguments of each command in the page's code blocks.
fn commands() -> impl Iterator<Item = &'static str> {
    PAGE.lines().filter_map(|line| line.strip_prefix("paneldrive "))
}

/// The arguments of the `serve` that the page's table gives in place of `flash`.
fn stand_in_for(flash: &str) -> Option<&'static str> {
    let start = format!("| `{flash}` | `paneldrive serve ");
    PAGE.lines().find_map(|line| line.strip_prefix(&start)?.strip_suffix(" --link sim-port` |"))
}

#[test]
fn each_flash_in_the_tutorial_has_a_simulated_board() {
    let flashes = Vec::from_iter(commands().filter(|line| line.starts_with("flash ")));
    assert_eq!(flashes.len(), 3);
    assert!(flashes.iter().all(|line| stand_in_for(line).is_some()), "{flashes:?}");
}

#[test]
#[ignore = "needs the Gowin tools and Verilator, and takes minutes"]
fn long_the_tutorial_ends_with_live_video() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("docs/images")).unwrap();
    let photo = include_bytes!("../../../docs/images/sunset.jpg");
    fs::write(sandbox.path("docs/images/sunset.jpg"), photo).unwrap();
    let mut served: Option<Served> = None;
    let mut last_status = serde_json::Value::Null;
    for line in commands() {
        println!("paneldrive {line}");
        match line.split_once(' ').unwrap() {
            ("flash", folder) => {
                assert!(sandbox.path(folder).join("top.fs").is_file());
                served.take().into_iter().for_each(Served::end);
                let flags = stand_in_for(line).unwrap();
                let board = served.insert(Served::new(&sandbox, flags));
                if flags.contains("--source rgb") {
                    board.wait_until(|board| board.ctl("status")["input"]["state"] == "live");
                } else if !flags.contains("--wire-check") {
                    board.wait_until(|board| board.has_colour(300, 9, YELLOW));
                    board.wait_until(|board| board.state()["bl_en"] == true);
                }
            }
            ("wire-check", _) => follow_with_sound_adapter(&sandbox, line, "tang-nano-9k"),
            ("ctl", "status") => last_status = served.as_ref().unwrap().ctl("status"),
            ("ctl", order) => _ = served.as_ref().unwrap().ctl(order),
            _ => _ = sandbox.command(line).assert().success(),
        }
    }
    assert_eq!(last_status["input"]["state"], "live");
    assert_eq!(served.unwrap().stop()["passed"], true);
}
