//! A design that really is too slow, through the real tools.

use paneldrive_boards::{Board, BuildError, OutputFolder};
use paneldrive_hdl::{PixelPort, pixel_source};
use paneldrive_spec::{Overrides, Panel, Plan};
use rust_hdl::prelude::*;

/// Eight adders, each waiting for the top bit of the one before.
#[derive(LogicBlock, Default)]
struct TooDeep {
    port: PixelPort,
    sum: Signal<Local, Bits<12>>,
}

impl Logic for TooDeep {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.port.x.val();
        for _adder in 0..8 {
            self.sum.next = (self.sum.val() ^ (self.sum.val() >> 11)) + self.port.y.val();
        }
        self.port.red.next = self.sum.val().get_bits::<8>(4);
        self.port.green.next = 0.into();
        self.port.blue.next = 0.into();
    }
}

pixel_source!(TooDeep, latency_clocks: 0);

#[test]
#[ignore = "needs Yosys, nextpnr and icepack"]
fn a_missed_constraint_fails_the_build_and_leaves_no_bitstream() {
    let board = Board::all()[0];
    let plan =
        Plan::new(&Panel::find("b133ew01").unwrap(), Some(&board), &Overrides::default()).unwrap();
    let root = tempfile::tempdir().unwrap();
    let mut folder = OutputFolder::open(root.path()).unwrap();
    folder.write("top.bin", b"an older build").unwrap();

    let design = board.design(&plan, &TooDeep::default).unwrap();
    let error = design.build(&mut folder, |_| {}).unwrap_err();
    assert!(error.to_string().contains("pixel_clock reaches"), "{error}");
    let BuildError::TimingMissed { log, .. } = error else { panic!("{error}") };
    assert!(std::fs::read_to_string(log).unwrap().contains("Critical path report"));
    assert!(!root.path().join("top.bin").exists());
}
