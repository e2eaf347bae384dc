//! Zigzags that drift, with one register: `cargo run --release --example waves`.

use paneldrive::prelude::*;

#[derive(LogicBlock, Default)]
struct Waves {
    port: PixelPort,
    drifted_x: Signal<Local, Bits<8>>,
    height: DFF<Bits<8>>,
}

impl Logic for Waves {
    #[hdl_gen]
    fn update(&mut self) {
        self.drifted_x.next =
            bit_cast::<8, 12>(self.port.x.val()) + bit_cast::<8, 16>(self.port.frame.val());
        if self.drifted_x.val().get_bit(7) {
            self.drifted_x.next = !self.drifted_x.val();
        }
        self.height.clock.next = self.port.clock.val();
        self.height.d.next = self.drifted_x.val() + bit_cast::<8, 12>(self.port.y.val());

        self.port.red.next = 0x20.into();
        self.port.green.next = self.height.q.val();
        self.port.blue.next = self.height.q.val() | 0x80;
    }
}

pixel_source!(Waves, latency_clocks: 1);

fn main() -> Result<(), paneldrive::Error> {
    paneldrive::simulate("b133ew01", &Waves::default, "waves.png")?;
    let bitstream = paneldrive::build("b133ew01", "alchitry-cu", &Waves::default, "out/waves")?;
    println!("Wrote waves.png and {}", bitstream.display());
    Ok(())
}
