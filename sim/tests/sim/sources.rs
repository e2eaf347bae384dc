//! The terminal and the stored picture, against plain renderings.

use std::time::Duration;

use paneldrive_hdl::{Content, IndexedPicture, Terminal, TextColours};
use paneldrive_sim::{EdpEngine, Engine, Picture, VirtualEdpPanel, VirtualPanel, expected_text};
use paneldrive_spec::{Overrides, Panel, Plan};

use crate::support::{TINY, slow_plan};

const TIMEOUT: Duration = Duration::from_millis(400);

/// A slow clock and little blanking, so that the terminal has no time to spare.
fn lvds_panel(links: u32, clock_mhz: f64, [width_px, height_px]: [u32; 2]) -> Panel {
    let power = TINY[TINY.find("[power]").unwrap()..].replace(", max = \"0.4 ms\"", "");
    let text = format!(
        "format = 1\nname = 'Small'\nlink = {{ kind = 'lvds', mapping = 'vesa-24', links = {links} }}\n[timing]\npixel_clock = {{ typ = '{clock_mhz} MHz' }}\n\
         h_period = {{ typ = {} }}\nh_active = {{ typ = {width_px} }}\nv_period = {{ typ = {} }}\nv_active = {{ typ = {height_px} }}\n{power}",
        width_px + 2 * links,
        height_px + 2
    );
    Panel::from_toml(&text, "").unwrap()
}

/// How many pixels differ from `wanted`, with the first of them.
fn differences(
    plan: &Plan,
    content: &dyn Content,
    text: &[u8],
    wanted: Picture,
) -> (Option<f64>, Option<String>) {
    let colour_at = move |x, y, _| wanted.colour_at(x, y);
    let report = if plan.edp().is_some() {
        let (mut engine, mut screen) =
            (EdpEngine::new(plan, content).unwrap(), VirtualEdpPanel::new(plan.panel(), &[]));
        screen.expect(colour_at);
        engine.type_text(text);
        engine.set_power_request(true);
        assert!(engine.run_until(TIMEOUT, &mut screen, |pins| pins.power.bl_en));
        screen.finish()
    } else {
        let (mut engine, mut screen) =
            (Engine::new(plan, content).unwrap(), VirtualPanel::new(plan.panel()));
        screen.expect(colour_at);
        engine.type_text(text);
        engine.set_power_request(true);
        let frame_ms = plan.mode().lines_ms(plan.mode().vertical.period());
        engine.run(Duration::from_secs_f64((1.2 * frame_ms + 6.0) / 1e3), &mut screen);
        screen.finish()
    };
    let check = report.check("wrong_pixels").unwrap();
    (check.measured, check.detail.clone())
}

fn random_text(seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut text = Vec::new();
    for _ in 0..250 {
        let [first, second] =
            [(); 2].map(|()| ["", "0", "1", "2", "3", "5", "11", "300", "70000"][rng.usize(..9)]);
        let colour = |rng: &mut fastrand::Rng| {
            [0, 1, 7, 22, 27, 39, 49, 5]
                .get(rng.usize(..20))
                .copied()
                .unwrap_or([30, 40, 90, 100][rng.usize(..4)] + rng.u32(..8))
        };
        text.extend(
            match rng.u8(..40) {
                0..=13 => (0..rng.u8(..9)).map(|_| rng.char(' '..='~')).collect(),
                14..=18 => ["\r", "\n", "\t", "\x08", "\x07", "\u{e9}\u{1f600}", "\x7f"]
                    [rng.usize(..7)]
                .to_owned(),
                19..=25 => format!(
                    "\x1b[{first};{second}{}",
                    char::from(b"ABCDEFGHHdfsuZ"[rng.usize(..14)])
                ),
                26..=28 => format!("\x1b[{first}K"),
                29 if rng.bool() => format!("\x1b[{first}J"),
                30..=34 => format!("\x1b[{};{}m", colour(&mut rng), colour(&mut rng)),
                35 if rng.u8(..8) == 0 => "\x1bc".to_owned(),
                _ => {
                    let others = [
                        "\x1b7",
                        "\x1b8",
                        "\x1bE",
                        "\x1b(B",
                        "\x1b[?25l",
                        "\x1b[?25h",
                        "\x1b[?1049h",
                        "\x1b[>4;2m",
                        "\x1b[2 J",
                        "\x1b[38;5;41m",
                        "\x1b[48;2;1;7;31;32m",
                        "\x1b[4:3m",
                        "\x1b]0;title\n\x07",
                        "\x1bPq\x07x\x1b\\",
                        "\x1b_a\x1b\\",
                        "\x1b[3\x18",
                        "\x1b[1\nC",
                    ];
                    others[rng.usize(..others.len())].to_owned()
                }
            }
            .bytes(),
        );
    }
    text
}

#[track_caller]
fn assert_shows(plan: &Plan, terminal: Terminal, text: &[u8]) {
    let found = differences(plan, &terminal, text, expected_text(&terminal, plan.panel(), text));
    assert_eq!(found, (Some(0.0), None), "{:?}", String::from_utf8_lossy(text));
}

#[test]
fn random_text_at_full_speed_matches_another_terminals_parser() {
    // 13 x 9 cells need 46 clocks for a byte, and get just that.
    let panel = lvds_panel(1, 4.6, [107, 147]);
    let (plan, terminal) = (slow_plan(&panel, &Overrides::default()), Terminal::new(&panel, None));
    assert_eq!((terminal.columns, terminal.rows), (13, 9));
    (0..8).for_each(|seed| assert_shows(&plan, terminal, &random_text(seed)));
    assert_shows(&plan, terminal, &b"\x1b[9;13H\x1b[2Jab\x1b[1Jcd\x1b[H\x1b[Jef".repeat(9));

    let slower = slow_plan(&lvds_panel(1, 4.5, [107, 147]), &Overrides::default());
    assert!(
        Engine::new(&slower, &terminal)
            .err()
            .unwrap()
            .to_string()
            .contains("needs 46 pixel clocks")
    );
    assert_eq!(
        differences(&plan, &terminal, b"i", expected_text(&terminal, &panel, b"j"))
            .0
            .map(|count| count > 0.0),
        Some(true)
    );
}

#[test]
fn the_terminal_works_on_two_links_enlarged_and_with_fewer_colours() {
    let panel = lvds_panel(2, 12.0, [132, 66]);
    for (seed, colours) in [(20, TextColours::Foreground), (21, TextColours::None)] {
        let mut terminal = Terminal::new(&panel, None);
        (terminal.columns, terminal.rows, terminal.scale, terminal.colours) = (8, 2, 2, colours);
        assert_shows(
            &slow_plan(&panel, &Overrides::default()),
            terminal,
            &[&random_text(seed)[..], b"\x1b[7;33;44mend"].concat(),
        );
    }
}

#[test]
fn a_terminal_has_as_many_cells_and_colours_as_the_memory_allows() {
    let layout = |panel: &Panel| {
        let terminal = Terminal::new(panel, None);
        (terminal.columns, terminal.rows, terminal.colours)
    };
    let [wxga, hd, full_hd] =
        ["b133ew01", "b133xw04", "b133han04"].map(|name| layout(&Panel::find(name).unwrap()));
    assert_eq!(
        [wxga, hd, full_hd],
        [(160, 50), (170, 48), (240, 67)].map(|(columns, rows)| (columns, rows, TextColours::Both))
    );
    assert_eq!(layout(&lvds_panel(1, 70.0, [1440, 900])), (180, 56, TextColours::None));
    assert_eq!(layout(&lvds_panel(2, 140.0, [1920, 1080])), (120, 33, TextColours::Foreground));
}

#[test]
fn a_picture_of_any_depth_is_enlarged_in_the_middle_on_every_link() {
    let lvds = |links| slow_plan(&lvds_panel(links, 10.0, [50, 23]), &Overrides::default());
    let edp = crate::edp::plan("lanes = 4\nrate = 'rbr'\ncolour_bits = 8", 100.0, [99, 240]);
    for (plan, colours, [width_px, height_px], scale) in [
        (&lvds(1), 2, [50, 23], 1),
        (&lvds(1), 4, [5, 3], 7),
        (&lvds(2), 16, [15, 7], 3),
        (&edp, 200, [45, 2], 2),
    ] {
        let mut rng = fastrand::Rng::with_seed(colours.into());
        let palette: Vec<[u8; 3]> = (0..colours).map(|_| [(); 3].map(|()| rng.u8(..))).collect();
        let indices: Vec<u8> = (0..width_px * height_px).map(|_| rng.u8(..colours)).collect();
        let screen = plan.mode().size_px();
        let wanted = Picture::from_fn(screen, |x, y| {
            let [x, y] = [(x, screen.0 - width_px * scale), (y, screen.1 - height_px * scale)]
                .map(|(place, spare)| place.wrapping_sub(spare / 2) / scale);
            if x < width_px && y < height_px {
                palette[usize::from(indices[(y * width_px + x) as usize])]
            } else {
                [0; 3]
            }
        });
        let picture = IndexedPicture::new(width_px, scale, palette, indices).unwrap();
        assert_eq!(
            differences(plan, &picture, b"", wanted),
            (Some(0.0), None),
            "{colours} colours"
        );
    }
    assert!(
        IndexedPicture::new(2, 1, vec![[0; 3]], vec![0, 1]).is_err()
            && IndexedPicture::new(0, 1, vec![[0; 3]], vec![0]).is_err()
    );
    assert!(
        Engine::new(&lvds(1), &IndexedPicture::new(1, 24, vec![[0; 3]], vec![0]).unwrap()).is_err()
    );
}
