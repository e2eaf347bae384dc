//! What is written from a simulation.

use paneldrive_hdl::Pattern;
use paneldrive_sim::{Pace, Page, Report, VirtualPanel, Waveform};
use paneldrive_spec::{Overrides, Panel};

use crate::support::{TINY_TIMEOUT, bench, brief_cycle, slow_plan, tiny_with};

fn simulate(panel: &Panel) -> (Report, Waveform) {
    let plan = slow_plan(panel, &Overrides::default());
    let (mut engine, screen) = bench(&plan, Pattern::Bars, Pace::Stepped);
    let mut sinks = (screen, Waveform::new(&plan));
    brief_cycle(&mut engine, &mut sinks, TINY_TIMEOUT);
    (sinks.0.finish(), sinks.1)
}

#[test]
fn the_page_stands_alone_and_keeps_a_users_text_as_text() {
    let panel = tiny_with(&[
        "name = \"<script>alert('x')</script>\\u001b\"",
        "off_time = { symbol = \"</text><b>\", min = \"1 ms\", typ = \"1.2 ms\", assumed = \"<i>why</i>\" }",
    ]);
    let page = Page::new(&panel, Some(&simulate(&panel).0)).to_html();
    assert!(
        ["<script", "<b>", "<i>", "\u{1b}", "href=", "src=\"http"]
            .iter()
            .all(|text| !page.contains(text))
    );
    assert!(page.contains("&lt;script&gt;") && page.contains("off_time (assumed): &lt;i&gt;why"));
    assert!(
        page.contains("src=\"data:image/png;base64,iVBOR") && page.contains("Passed in simulation")
    );

    let svg = roxmltree::Document::parse(
        &page[page.find("<svg").unwrap()..page.find("</svg>").unwrap() + 6],
    )
    .unwrap();
    let labels: Vec<&str> = svg
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    assert_eq!(labels.iter().filter(|label| label.ends_with(" ms")).count(), 9);
    assert!(labels.iter().any(|label| label.starts_with("</text><b> off_time")));
}

#[test]
fn a_failed_or_missing_simulation_says_so_on_the_page() {
    let panel = tiny_with(&[]);
    let page = Page::new(&panel, Some(&VirtualPanel::new(&panel).finish())).to_html();
    assert!(
        page.contains("Never seen in simulation: pixel_clock")
            && !page.contains("Failed in")
            && page.contains("No picture")
            && page.contains("<tr class=\"bad\">")
    );
    assert!(Page::new(&panel, None).to_html().contains("Not simulated"));

    let faster = tiny_with(&["pixel_clock = { typ = \"90 MHz\" }"]);
    let (mut engine, _) =
        bench(&slow_plan(&faster, &Overrides::default()), Pattern::Bars, Pace::Stepped);
    let mut screen = VirtualPanel::new(&panel);
    brief_cycle(&mut engine, &mut screen, TINY_TIMEOUT);
    let page = Page::new(&panel, Some(&screen.finish())).to_html();
    assert!(page.contains("Failed in simulation: pixel_clock,") && !page.contains("Passed in"));
}

#[test]
fn the_png_is_the_picture() {
    let (report, _) = simulate(&tiny_with(&[]));
    let picture = report.picture().unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(picture.to_png())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    assert_eq!((frame.width, frame.height), (16, 6));
    assert_eq!(bytes, picture.pixels().as_flattened());
    assert_eq!(bytes[..9], [255, 255, 255, 255, 255, 255, 255, 255, 0]);
}

#[test]
fn the_waveform_holds_three_lines_of_the_clock_pair() {
    let file = simulate(&tiny_with(&[])).1.to_vcd();
    let mut parser = vcd::Parser::new(file.as_slice());
    let clock = parser.parse_header().unwrap().find_var(&["top", "lvds_clk_p"]).unwrap().code;
    let falls = parser.filter(|command| {
        *command.as_ref().unwrap() == vcd::Command::ChangeScalar(clock, vcd::Value::V0)
    });
    assert_eq!(falls.count(), 3 * 21);
}
