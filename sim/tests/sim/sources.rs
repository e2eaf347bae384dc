//! The stored picture against a plain rendering, with helpers that the terminal's tests share.

use std::time::Duration;

use paneldrive_hdl::{Content, IndexedPicture};
use paneldrive_sim::{EdpEngine, Engine, Picture, VirtualEdpPanel, VirtualPanel};
use paneldrive_spec::{Overrides, Panel, Plan};

use crate::support::{TINY, slow_plan};

const TIMEOUT: Duration = Duration::from_millis(400);

/// A panel with the least blanking that the design allows.
pub fn lvds_panel(links: u32, clock_mhz: f64, [width_px, height_px]: [u32; 2]) -> Panel {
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
pub fn differences(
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

#[test]
fn the_stream_inputs_verilog_has_its_documented_ports() {
    let plan = slow_plan(&lvds_panel(1, 65.0, [64, 48]), &Overrides::default());
    let verilog = paneldrive_hdl::stream_input_verilog(&plan).unwrap();
    let ports = verilog.split_once("module top").unwrap().1.split_once(");").unwrap().0;
    let words = Vec::from_iter(ports.split(|c: char| !c.is_alphanumeric() && c != '_'));
    for port in "stream_clock tdata tuser tlast tvalid tready clock asked pixels fault".split(' ') {
        assert!(words.iter().any(|word| word.starts_with(port)), "{port}: {ports}");
    }
}
