//! A still picture in block RAM.

use paneldrive_spec::{Mode, Plan};

use super::content::Role;
use super::enlarger::Enlarger;
use crate::common::delay::Delay;
use crate::common::prelude::*;
use crate::source::port::Colour;
use crate::{Columns, Content, DesignError, PixelPort, PixelSource, pixel_source};

const WORD_BITS: usize = 32;
const MOST_WORDS: usize = 1 << 16;

/// A picture of up to 256 colours, shown enlarged in the middle of a black screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexedPicture {
    width_px: u32,
    scale: u32,
    palette: Vec<[u8; 3]>,
    indices: Vec<u8>,
}

impl IndexedPicture {
    /// Creates a picture. `indices` gives each pixel's index in `palette`, row by row. Each pixel is shown as a square
    /// of `scale` by `scale` screen pixels, and takes 1, 2, 4 or 8 bits of memory, depending on the palette's length.
    ///
    /// # Errors
    /// If `indices` is not whole rows of valid indices, `scale` is not 1 to 4095, or the picture has more than 256
    /// colours or 256 KiB.
    pub fn new(
        width_px: u32,
        scale: u32,
        palette: Vec<[u8; 3]>,
        indices: Vec<u8>,
    ) -> Result<Self, DesignError> {
        let is_whole = !indices.is_empty()
            && indices.len().is_multiple_of(width_px as usize)
            && indices.iter().all(|index| usize::from(*index) < palette.len());
        let picture = Self { width_px, scale, palette, indices };
        if is_whole
            && (1..4096).contains(&scale)
            && picture.palette.len() <= 256
            && picture.words().len() <= MOST_WORDS
        {
            return Ok(picture);
        }
        Err(DesignError::Unsuitable("a picture needs whole rows, a scale from 1 to 4095, a colour for each index, and at most 256 KiB".to_owned()))
    }

    fn size_px(&self) -> [u32; 2] {
        [self.width_px, self.indices.len() as u32 / self.width_px]
    }

    fn pixel_bits(&self) -> u32 {
        self.palette.len().next_power_of_two().ilog2().next_power_of_two()
    }

    /// The indices, packed into the memory's words with the first pixel in the lowest bits.
    fn words(&self) -> Vec<u32> {
        let bits = self.pixel_bits().min(8);
        let word = |indices: &[u8]| {
            indices.iter().rev().fold(0, |word, index| word << bits | u32::from(*index))
        };
        self.indices.chunks(WORD_BITS / bits as usize).map(word).collect()
    }
}

impl Content for IndexedPicture {
    fn source(&self, mode: &Mode, columns: Columns) -> Box<dyn PixelSource> {
        Box::new(StoredPicture::new(self, mode, columns))
    }

    fn role(&self) -> Role {
        Role::BuiltIn { busy_clocks: 0 }
    }

    fn check(&self, plan: &Plan) -> Result<(), DesignError> {
        Enlarger::check(self.size_px(), self.scale, plan.mode())
    }
}

/// A pipeline of five clocks. A name that ends in `_at_3` is valid three clocks after `x` and `y`.
#[derive(LogicBlock)]
struct StoredPicture {
    port: PixelPort,
    enlarger: Enlarger,
    bit_address: Signal<Local, Bits<22>>,
    memory: SyncROM<Bits<32>, 16>,
    word_at_3: DFF<Bits<32>>,
    offset_at_3: Delay<Bits<5>>,
    index_at_4: DFF<Bits<8>>,
    /// The palette's output is valid five clocks after `x` and `y`.
    palette: SyncROM<Colour, 8>,
    is_inside_at_5: Delay<Bit>,
    address_mask: Constant<Bits<16>>,
    index_mask: Constant<Bits<8>>,
    pixel_doublings: Constant<Bits<2>>,
}

impl StoredPicture {
    fn new(picture: &IndexedPicture, mode: &Mode, columns: Columns) -> Self {
        let colour = |levels: &[u8; 3]| {
            let [red, green, blue] = levels.map(|level| level.to_bits());
            Colour { red, green, blue }
        };
        let words = picture.words();
        // Synthesis allocates block RAM for the whole declared depth, even if part of it is unused.
        let depth = words.len().next_power_of_two().max(512) as u32;
        let colours = if picture.palette.len() <= 16 { 16 } else { 256 };
        new_block! {
            enlarger: Enlarger::new(picture.size_px(), picture.scale, mode, columns),
            memory: SyncROM::from(words.into_iter().map(|word| word.to_bits())).with_depth(depth),
            offset_at_3: Delay::new(2),
            palette: SyncROM::from(picture.palette.iter().map(colour)).with_depth(colours),
            is_inside_at_5: Delay::new(4),
            address_mask: Constant::new((depth - 1).to_bits()),
            index_mask: Constant::new(((1u32 << picture.pixel_bits()) - 1).to_bits()),
            pixel_doublings: Constant::new(picture.pixel_bits().ilog2().to_bits());
            port, bit_address, word_at_3, index_at_4,
        }
    }
}

pixel_source!(StoredPicture, latency_clocks: 5);

impl Logic for StoredPicture {
    #[hdl_gen]
    fn update(&mut self) {
        self.enlarger.clock.next = self.port.clock.val();
        self.memory.clock.next = self.port.clock.val();
        self.word_at_3.clock.next = self.port.clock.val();
        self.offset_at_3.clock.next = self.port.clock.val();
        self.index_at_4.clock.next = self.port.clock.val();
        self.palette.clock.next = self.port.clock.val();
        self.is_inside_at_5.clock.next = self.port.clock.val();

        self.enlarger.active.next = self.port.active.val();
        self.enlarger.x.next = self.port.x.val();
        self.enlarger.y.next = self.port.y.val();
        self.enlarger.first_place.next = 0.into();
        self.bit_address.next = self.enlarger.place.val() << bits_by(self.pixel_doublings.val());
        self.memory.address.next =
            bit_cast::<16, 22>(self.bit_address.val() >> bits_by(5)) & self.address_mask.val();
        self.offset_at_3.early.next = bit_cast::<5, 22>(self.bit_address.val());
        self.word_at_3.d.next = self.memory.data.val();
        self.index_at_4.d.next =
            bit_cast::<8, 32>(self.word_at_3.q.val() >> bits_by(self.offset_at_3.late.val()))
                & self.index_mask.val();
        self.palette.address.next = self.index_at_4.q.val();
        self.is_inside_at_5.early.next = self.enlarger.is_inside.val();
        self.port.red.next = 0.into();
        self.port.green.next = 0.into();
        self.port.blue.next = 0.into();
        if self.is_inside_at_5.late.val() {
            self.port.red.next = self.palette.data.val().red;
            self.port.green.next = self.palette.data.val().green;
            self.port.blue.next = self.palette.data.val().blue;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::brief_plan;

    #[test]
    fn a_picture_is_taken_up_to_each_limit_and_no_further() {
        let picture = |width_px, scale, colours, pixels, index| {
            IndexedPicture::new(width_px, scale, vec![[0; 3]; colours], vec![index; pixels])
        };
        assert!(
            picture(2, 4095, 256, 1 << 18, 255).is_ok() && picture(2, 1, 16, 1 << 19, 0).is_ok()
        );
        let refused = [
            (2, 0, 2, 2, 0),
            (2, 4096, 2, 2, 0),
            (2, 1, 257, 2, 0),
            (2, 1, 2, 0, 0),
            (2, 1, 2, 3, 0),
            (2, 1, 2, 2, 2),
            (1, 1, 17, (1 << 18) + 1, 0),
        ];
        for (width_px, scale, colours, pixels, index) in refused {
            assert!(picture(width_px, scale, colours, pixels, index).is_err());
        }
        // The panel is 5x3.
        let fits = [(5, 3, 1), (6, 3, 1), (5, 4, 1), (1, 1, 3), (2, 1, 3), (2, 2, 2)].map(
            |(width_px, rows, scale)| {
                picture(width_px, scale, 2, width_px as usize * rows, 0)
                    .unwrap()
                    .check(&brief_plan())
                    .is_ok()
            },
        );
        assert_eq!(fits, [true, false, false, true, false, false]);
    }
}
