//! The figures in an export's example, page and constraints.

use paneldrive_boards::{PixelInput, Xilinx7};
use paneldrive_spec::{BoardLimits, Overrides, Panel, Plan, SamplingEdge};

#[test]
fn an_mmcm_needs_an_oscillator_above_10_mhz() {
    assert_eq!([10, 11].map(|mhz| Xilinx7::new(mhz.try_into().unwrap()).is_ok()), [false, true]);
}

#[test]
fn the_figures_follow_from_the_mode_the_latency_and_the_clocks() {
    let (chip, mut overrides) =
        (Xilinx7::new(70.try_into().unwrap()).unwrap(), Overrides::default());
    overrides.pixel_clock_mhz = Some(70.0);
    let plan = Plan::new(&Panel::find("b133ew01").unwrap(), Some(&chip), &overrides).unwrap();
    let mmcm = "245 MHz bit clock, 490 Mb/s a pair (70 MHz / 1 x 14 / 4, VCO 980 MHz)";
    assert_eq!((&*chip.describe_mmcm(&plan).unwrap(), chip.rated_pair_mbps()), (mmcm, 928.0));
    let stream = [
        "tlast = x == 1279;",
        "y == 799 ?",
        "| 81.6",
        "| 12.24",
        "oscillator -period 14.286",
        "_PERIOD(14.286)",
    ];
    let position = ["reg [71:0] stages", "stages[48 +: 24]", "{button}]", "wire [40:0] asked"];
    for (input, phrases) in
        [(PixelInput::Stream, &stream[..]), (PixelInput::Position(3), &position)]
    {
        let text =
            String::from_iter(chip.export(&plan, input).unwrap().into_iter().map(|file| file.1));
        phrases.iter().for_each(|words| assert!(text.contains(words), "{words}"));
        assert_eq!(text.contains("queue/write_to_read/sender"), input == PixelInput::Stream);
        assert!(!text.contains("{button[") && !text.contains("for 1 pixels"));
    }
}

#[test]
fn a_live_source_may_run_a_tenth_fast_and_change_on_the_edge_that_is_not_sampled() {
    let (chip, mut overrides) =
        (Xilinx7::new(70.try_into().unwrap()).unwrap(), Overrides::default());
    for (edge, flag) in [(SamplingEdge::Rising, " -clock_fall"), (SamplingEdge::Falling, "")] {
        overrides.live_input = Some(edge);
        let plan = Plan::new(&Panel::find("b133ew01").unwrap(), Some(&chip), &overrides).unwrap();
        let files = chip.export(&plan, PixelInput::Rgb).unwrap();
        let timing = &files.iter().find(|file| file.0 == "timing.xdc").unwrap().1;
        let after = |words: &str| timing.split_once(words).unwrap().1.split_once(' ').unwrap();
        let period_ns = 1e3 / plan.live().unwrap().source_mode.pixel_clock_mhz();
        let (earliest, ports) = after(&format!("input_clock{flag} -min "));
        let figures = [
            after("input_clock -period ").0,
            after(&format!("input_clock{flag} -max ")).0,
            earliest,
        ];
        // The pins get half of the nominal period less 2 ns, and the rest of the faster clock's half is skew.
        let skew_ns = period_ns / 2.2 - (period_ns / 2.0 - 2.0);
        for (figure, expected) in figures.into_iter().zip([period_ns / 1.1, skew_ns, -skew_ns]) {
            assert!((figure.parse::<f64>().unwrap() - expected).abs() < 0.015, "{timing}");
        }
        assert!(
            ports
                .starts_with("[get_ports {source_blue[*] source_green[*] source_red[*] source_de ")
        );
    }
}
