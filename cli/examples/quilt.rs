//! A still picture, with no registers: `cargo run --release --example quilt`.

use paneldrive::prelude::*;

#[derive(LogicBlock, Default)]
struct Quilt {
    port: PixelPort,
}

impl Logic for Quilt {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.red.next = bit_cast::<8, 12>(self.port.x.val() ^ self.port.y.val());
        self.port.green.next = bit_cast::<8, 12>(self.port.x.val() & self.port.y.val());
        self.port.blue.next = bit_cast::<8, 12>(self.port.x.val() | self.port.y.val());
    }
}

pixel_source!(Quilt, latency_clocks: 0);

fn main() -> Result<(), paneldrive::Error> {
    let panel = std::env::args().nth(1).unwrap_or("b133ew01".to_owned());
    paneldrive::simulate(&panel, &Quilt::default, "quilt.png")?;
    let bitstream = paneldrive::build(&panel, "alchitry-cu", &Quilt::default, "out/quilt")?;
    println!("Wrote quilt.png and {}", bitstream.display());
    Ok(())
}
