use super::*;
use crate::build::clocks::Clock;

const REPORT: &str = r#"{
    "fmax": {
        "clk$global": { "achieved": 140.0, "constraint": 100.0 },
        "fast": { "achieved": 300.0, "constraint": 250.06 },
        "slow": { "achieved": 120.0, "constraint": 83.33 },
        "video": { "achieved": 120.0, "constraint": 55.0 }
    },
    "utilization": { "LC": { "used": 400, "available": 7680 } }
}"#;

/// Each entry is a source pin, a sink pin and the delay in ps. The divider makes the pixel clock 2 ns late.
const WIRES: &str =
    "pll/O divider/CLK 0, pll/O shifter/CLK 0, divider/Q pixel/CLK 1500, divider/Q next/CLK 1500,
    clk_pad/O timer/CLK 0, rgb_clock_pad/O near/CLK 1600, rgb_clock_pad/O far/CLK 1600,
    divider/Q divider/D 1000, pixel/Q next/D 1001, pixel/Q shifter/D 8100, timer/Q timer/D 1002,
    timer/Q led_pad/I 4500, near/Q far/E 1003, rgb_de_pad/O near/D 500, rgb_red_pad/O far/D 3000";

/// Builds an SDF file in which every register has 500 ps clock-to-Q, 400 ps setup and 50 ps hold.
fn sdf_of(wires: &str, falling_register: &str) -> String {
    let mut sdf = "(TIMESCALE 1ps)\n".to_owned();
    for wire in wires.split(',') {
        let (pins, ps) = wire.trim().rsplit_once(' ').unwrap();
        sdf += &format!("(INTERCONNECT {pins} ({ps}:{ps}:{ps}) ({ps}:{ps}:{ps}))\n");
    }
    for pad in ["clk", "led", "rgb_clock", "rgb_de", "rgb_red"] {
        sdf += &format!("(CELLTYPE \"SB_IO\")\n(INSTANCE {pad}_pad)\n");
    }
    for register in ["divider", "shifter", "pixel", "next", "timer", "near", "far"] {
        let edge = if register == falling_register { "negedge" } else { "posedge" };
        sdf += &format!("(CELLTYPE \"FF\")\n(INSTANCE {register})\n(IOPATH CLK Q (500:500:500))\n");
        for pin in ["D", "E"] {
            sdf += &format!("(SETUPHOLD (posedge {pin}) ({edge} CLK) (400:400:400) (50:50:50))\n");
        }
    }
    sdf
}

/// Runs `judge` with a 250 MHz bit clock and a 50 MHz video source.
fn judge_texts(report: &str, sdf: &str) -> Result<Fit, String> {
    let clocks = [(Domain::Bit, 250.0), (Domain::Pixel, 250.0 / 3.0)].map(|(domain, mhz)| Clock {
        domain,
        mhz,
        net: None,
    });
    let mut clocks = Clocks::new(&clocks, 100.try_into().unwrap(), String::new());
    clocks.add_input(50.0);
    judge(report.as_bytes(), &Graph::of(sdf).unwrap(), "LC", &clocks, 1)
}

fn judge_with(from: &str, to: &str) -> Result<Fit, String> {
    assert!(REPORT.contains(from) != WIRES.contains(from));
    judge_texts(&REPORT.replace(from, to), &sdf_of(&WIRES.replace(from, to), ""))
}

#[test]
fn a_design_at_its_budget_has_no_misses() {
    let fit = judge_texts(REPORT, &sdf_of(WIRES, "")).unwrap();
    assert_eq!(fit.misses(), [""; 0]);
    let delays_ns = Vec::from_iter(fit.crossings.iter().map(|path| path.delay_ns));
    assert_eq!(delays_ns, [11.0, 5.0, 3.4]);
    // The slowest wire from a pad sets the setup time, and the fastest wire sets the hold time.
    assert_eq!(fit.input_window.map(|it| (it.setup_ns, it.hold_ns)), Some((1.8, 1.15)));
    assert_eq!(fit.clocks[0].hold_slack_ns, Some(1.45));
}

#[test]
fn each_miss_is_named() {
    for (from, to, miss) in [
        ("300.0", "249.5", "bit_clock reaches 249.5 MHz and needs 250"),
        ("divider/D 1000", "divider/D 4100", "bit_clock reaches 200 MHz and needs 250"),
        ("next/CLK 1500", "next/CLK 3000", "pixel_clock misses a hold time by 0.05 ns"),
        (
            "8100",
            "8200",
            "the path from pixel_clock to bit_clock takes 11.1 ns and has a budget of 11 ns",
        ),
        (
            "led_pad/I 4500",
            "shifter/E 100",
            "the path from oscillator to bit_clock takes 1 ns and has no budget",
        ),
        (
            "far/D 3000",
            "far/D 9300",
            "the video input needs a setup time of 8.1 ns and has a budget of 8 ns",
        ),
    ] {
        assert_eq!(judge_with(from, to).unwrap().misses(), [miss]);
    }
}

#[test]
fn a_path_to_the_other_edge_has_the_shorter_part_of_the_period() {
    let sdf = sdf_of(&WIRES.replace("next/D 1001", "next/D 9100"), "next");
    assert_eq!(judge_texts(REPORT, &sdf).unwrap().clocks[1].achieved_mhz, 42.85);
}

#[test]
fn a_constraint_that_was_not_applied_is_an_error() {
    for (from, to, cause) in [
        ("83.33", "12.0", "the clock slow has no constraint"),
        ("divider/D 1000", "none/D 1000", "it did not time the bit_clock"),
        ("shifter/D", "none/D", "it gives no path from the pixel_clock to the bit_clock"),
    ] {
        assert_eq!(judge_with(from, to).unwrap_err(), cause);
    }
}

#[test]
fn a_clock_that_no_buffer_drives_is_named() {
    let sdf = sdf_of(WIRES, "");
    let graph = Graph::of(&sdf).unwrap();
    assert_eq!(graph.clock_off_the_network(&["", "FF", "SB_IO"]), None);
    let flaw = graph.clock_off_the_network(&["", "FF"]);
    assert_eq!(flaw.unwrap(), "the clock of far is not on a global network");
    assert!(Graph::of(&sdf.replace("1ps", "1ns")).is_none());
}

#[test]
fn a_figure_exactly_on_its_limit_passes() {
    for (from, to) in [
        ("300.0", "250.0"),
        ("next/CLK 1500", "next/CLK 2950"),
        ("far/D 3000", "far/D 9200"),
        ("83.33", "83.49"),
        ("83.33", "83.17"),
    ] {
        assert_eq!(judge_with(from, to).unwrap().misses(), [""; 0], "{to}");
    }
    assert!(judge_with("83.33", "83.51").is_err() && judge_with("83.33", "83.15").is_err());
    let sdf = sdf_of(&WIRES.replace("next/CLK 1500", "next/CLK 2950"), "");
    let slow = judge_texts(&REPORT.replacen("120.0", "80.0", 1), &sdf).unwrap();
    assert!(slow.misses()[0].starts_with("pixel_clock reaches 80 MHz"));
}

#[test]
fn only_the_crossings_that_the_design_has_get_a_budget() {
    use Domain::*;
    let clocks = [(Pixel, 50.0), (Word, 125.0), (Input, 40.0)].map(|(domain, mhz)| Clock {
        domain,
        mhz,
        net: None,
    });
    let mut clocks = Clocks::new(&clocks, 100.try_into().unwrap(), String::new());
    let domains = [Bit, Pixel, Word, Input, Oscillator, Pins];
    let budgets_ns =
        domains.map(|from| domains.map(|to| clocks.budget_ns(from, to).unwrap_or(0.0) as u32));
    let expected = [
        [0; 6],
        [19, 0, 0, 0, 10, 20],
        [0, 0, 0, 0, 10, 8],
        [0, 20, 8, 0, 10, 0],
        [0, 10, 10, 0, 0, 10],
        [0, 0, 0, 25, 10, 0],
    ];
    assert_eq!((budgets_ns, clocks.aim_mhz.round()), (expected, 55.0));
    (clocks.has_memory, clocks.all[0].domain) = (true, Bit);
    assert_eq!([clocks.budget_ns(Pins, Pixel), clocks.budget_ns(Word, Pins)], [Some(10.0), None]);
}

#[test]
fn setup_takes_the_slowest_data_and_earliest_clock_and_hold_the_reverse() {
    let sdf = r#"(TIMESCALE 1ps)
        (INTERCONNECT pll/O a/CLK (100:150:200))
        (INTERCONNECT pll/O b/CLK (300:310:320) (380:390:400))
        (INTERCONNECT a/Q lut/A (10:15:20))
        (INTERCONNECT a/Q lut/B (1000:1500:2000))
        (INTERCONNECT lut/O b/D (30:35:40))
        (INTERCONNECT a/Q pad/I (50:50:50))
        (INTERCONNECT a/Q pad/OUTPUT_CLK (9000:9000:9000))
        (INTERCONNECT a/Q pad/RESET (9000:9000:9000))
        (INSTANCE a)
        (IOPATH CLK Q (500:550:600))
        (SETUPHOLD (posedge D) (posedge CLK) (0:0:0) (0:0:0))
        (INSTANCE lut)
        (IOPATH A O (1:1:2))
        (IOPATH B O (1:1:2))
        (INSTANCE b)
        (SETUPHOLD (posedge D) (posedge CLK) (7:8:9) (3:4:5))
        (CELLTYPE "OVIDEO")
        (INSTANCE pad)"#;
    let worst = |sdf: &str, to| {
        let it = paths::worst(&Graph::of(sdf).unwrap(), Domain::Bit)[&(Domain::Bit, to)];
        [it.path_ps, it.setup_ps, it.hold_ps]
    };
    let (slowest_ps, fastest_ps) = (600.0 + 2000.0 + 2.0 + 40.0 + 9.0, 500.0 + 10.0 + 1.0 + 30.0);
    let (setup_ps, hold_ps) = (200.0 + slowest_ps - 300.0, 400.0 + 5.0 - 100.0 - fastest_ps);
    assert_eq!(worst(sdf, Domain::Bit), [slowest_ps, setup_ps, hold_ps]);
    let falling = sdf.replace("(posedge CLK) (7", "(negedge CLK) (7");
    assert_eq!(worst(&falling, Domain::Bit), [slowest_ps, 2.0 * setup_ps, f64::MIN]);
    assert_eq!(worst(sdf, Domain::Pins), [650.0, 850.0, -650.0]);
    assert_eq!(Graph::of(sdf).unwrap().path_starts(), [("pll", "O")].into());
    let tied = sdf.replace("pll/", "$PACKER_GND/");
    assert_eq!(Graph::of(&tied).unwrap().clock_off_the_network(&[]), None);
}
