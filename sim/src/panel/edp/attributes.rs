//! DisplayPort's main stream attributes (MSA).

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attributes {
    pub mvid: u32,
    pub nvid: u32,
    /// `totals`, `starts`, `sync_widths` and `sizes` are each `[horizontal, vertical]`.
    pub totals: [u32; 2],
    pub starts: [u32; 2],
    pub sync_widths: [u32; 2],
    pub sizes: [u32; 2],
    pub colour_bits: u32,
    /// Whether the pixel clock is asynchronous to the link clock. Mvid is then a measured value, and may change.
    pub is_asynchronous: bool,
}

impl Attributes {
    /// Parses an MSA packet. `lanes` holds each lane's bytes between the start symbols (SS SS) and the end symbol (SE).
    pub fn read(lanes: &[Vec<u8>]) -> Result<Self, &'static str> {
        if lanes.iter().any(|bytes| bytes.len() * lanes.len() != 36) {
            return Err("the attributes are not 36 bytes");
        }
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|group| &lanes[group % lanes.len()][group / lanes.len() * 9..][..9]);
        let number =
            |bytes: &[u8]| bytes.iter().fold(0, |number, byte| number << 8 | u32::from(*byte));
        let both = |group: &[u8]| [number(&group[3..5]), number(&group[5..7])];
        let attributes = Self {
            mvid: number(&a[..3]),
            nvid: number(&d[3..6]),
            totals: both(a),
            starts: both(b),
            sync_widths: [a, b].map(|group| number(&group[7..]) & 0x7fff),
            sizes: both(c),
            colour_bits: 6 + 2 * u32::from(d[6] >> 5),
            is_asynchronous: d[6] & 1 == 0,
        };
        let Self { totals, starts, sync_widths, sizes, .. } = attributes;
        if [b, c, d].iter().any(|group| group[..3] != a[..3])
            || attributes.mvid == 0
            || attributes.mvid > 16 * attributes.nvid
        {
            Err("the attributes' Mvid and Nvid disagree or are impossible")
        } else if attributes.is_asynchronous && attributes.nvid != 0x8000 {
            Err("the stream's clock is asynchronous, and its Nvid is not 32768")
        } else if d[6] & 0xde != 0 || d[7] != 0 {
            Err("the attributes are not for progressive RGB at 6 or 8 bits")
        } else if (0..2).any(|axis| {
            sync_widths[axis] > starts[axis] || starts[axis] + sizes[axis] > totals[axis]
        }) {
            Err("the attributes' sync, start, size and total do not fit together")
        } else {
            Ok(attributes)
        }
    }

    /// Whether the source may change the attributes from `old` to `self` while video is running.
    pub fn continue_from(&self, old: &Self) -> bool {
        // An asynchronous stream's Mvid is measured, so allow a difference of up to 2. `old.mvid` is updated from the
        // Mvid low byte in each line header, and that byte may be one measurement behind the attributes.
        let most_change = if old.is_asynchronous { 2 } else { 0 };
        Self { mvid: old.mvid, ..*self } == *old && self.mvid.abs_diff(old.mvid) <= most_change
    }

    pub fn pixels_per_symbol(&self) -> f64 {
        f64::from(self.mvid) / f64::from(self.nvid)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads 40 x 2 pixels that start at (4, 2) in 50 x 5, with each (index, byte) of `changes` put in.
    fn read_with(changes: &[(usize, u8)]) -> Result<Attributes, &'static str> {
        let mut bytes =
            hex::decode("001000003200050002001000000400020001001000002800020000001000008000210000")
                .unwrap();
        changes.iter().for_each(|&(index, byte)| bytes[index] = byte);
        Attributes::read(&[bytes])
    }

    #[test]
    fn attributes_are_accepted_on_each_limit_and_refused_just_beyond() {
        for (good, bad, words) in [
            (&[(13, 10)][..], &[(13, 11)][..], "do not fit"),
            (&[(15, 3)], &[(15, 4)], "do not fit"),
            (&[(7, 0x80), (8, 4)], &[(8, 5)], "do not fit"),
            (&[(17, 2)], &[(17, 3)], "do not fit"),
            (&[(31, 1)], &[(31, 0), (32, 255)], "impossible"),
            (&[], &[(1, 0), (10, 0), (19, 0), (28, 0)], "impossible"),
            (&[(33, 0x20)], &[(33, 0x20), (32, 1)], "not 32768"),
            (&[(33, 0x01)], &[(33, 0x41)], "progressive RGB"),
            (&[], &[(34, 1)], "progressive RGB"),
        ] {
            assert!(read_with(good).is_ok(), "{good:?}");
            assert!(read_with(bad).is_err_and(|cause| cause.contains(words)), "{bad:?}");
        }
    }

    #[test]
    fn only_an_asynchronous_mvid_may_change_and_only_by_two() {
        for (misc, most) in [(0x21, 0), (0x20, 2)] {
            let old = read_with(&[(33, misc)]).unwrap();
            let mvids = (4090..4100).filter(|&mvid| Attributes { mvid, ..old }.continue_from(&old));
            assert!(mvids.eq(4096 - most..=4096 + most));
        }
    }
}
