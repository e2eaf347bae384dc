//! Maps each package's balls to I/O tiles. `remake_packages.py` generates each family's table, `packages.txt`.

use paneldrive_spec::Text;
use toml::Spanned;

use crate::board::flaws::{Flaws, STAND_IN};
use crate::board::pins::Ball;

/// A pad's position on the die: the column and row of its I/O tile, and the pad's number within that tile.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Site {
    pub x: u32,
    pub y: u32,
    /// The pad's number within its tile. Lattice and Gowin call pad 0 "A" and pad 1 "B".
    pub pad: u32,
    /// The I/O bank. Always 0 on an iCE40, because the iCE40 package table lists no banks.
    pub bank: u32,
}

impl Site {
    /// Returns the column and row of each nearby tile for which `has_logic` is true, the nearest first.
    /// The search covers three columns and three rows in each direction.
    pub fn tiles_near(
        self,
        has_logic: impl Fn(u32, u32) -> bool,
    ) -> impl Iterator<Item = (u32, u32)> {
        let around = |middle: u32| middle.saturating_sub(3)..=middle + 3;
        let tiles = around(self.x).flat_map(|x| around(self.y).map(move |y| (x, y)));
        let mut tiles = Vec::from_iter(tiles.filter(|(x, y)| has_logic(*x, *y)));
        tiles.sort_by_key(|(x, y)| x.abs_diff(self.x) + y.abs_diff(self.y));
        tiles.into_iter()
    }
}

fn parse_site(numbers: &str) -> Site {
    let mut numbers = numbers.split(',').map(|number| number.parse().unwrap_or_default());
    let [x, y, pad, bank] = [(); 4].map(|()| numbers.next().unwrap_or_default());
    Site { x, y, pad, bank }
}

pub struct Package {
    /// The package's name, as nextpnr spells it.
    pub name: &'static str,
    /// The package's entries in `packages.txt`: `ball=x,y,pad,bank`, with spaces between.
    pub balls: &'static str,
}

impl Package {
    /// Finds the line of `table` that starts with `{prefix}{wanted}{suffix}`, ignoring the case of `wanted`.
    /// Adds an error to `flaws` if there is no such line.
    pub fn find(
        table: &'static str,
        (prefix, suffix): (&str, &str),
        wanted: &Spanned<String>,
        flaws: &mut Flaws,
    ) -> Option<Self> {
        let packages = table.lines().filter_map(|line| {
            let (key, balls) = line.split_once(' ')?;
            let name = key.strip_prefix(prefix)?.strip_suffix(suffix)?;
            name.chars().all(char::is_alphanumeric).then_some(Self { name, balls })
        });
        let found =
            packages.clone().find(|package| package.name.eq_ignore_ascii_case(wanted.get_ref()));
        if found.is_none() {
            let names = Vec::from_iter(packages.map(|package| package.name.to_uppercase()));
            let message =
                format!("this device has no such package; give one of {}", names.join(", "));
            flaws.add(wanted.span(), message);
        }
        found
    }

    pub fn site(&self, ball: &Ball) -> Option<Site> {
        let entry = |entry: &'static str| entry.strip_prefix(&ball.name)?.strip_prefix('=');
        self.balls.split(' ').find_map(entry).map(parse_site)
    }

    /// Returns the ball of pad number `pad` in the same tile as `site`.
    /// `None` if that pad is not bonded in this package.
    pub fn ball_in_tile(&self, site: Site, pad: u32) -> Option<Ball> {
        // A text search is enough, as a pad's number has one digit and a tile lies in one bank.
        let (before, _) = self.balls.split_once(&format!("={},{},{pad}", site.x, site.y))?;
        Some(Ball { name: before.rsplit(' ').next()?.to_owned(), span: STAND_IN })
    }

    /// Like [`Self::site`], for a ball that has passed [`Self::check`].
    pub fn known_site(&self, ball: &Ball) -> Site {
        self.site(ball).unwrap_or_default()
    }

    pub fn check(&self, ball: &Ball, flaws: &mut Flaws) {
        if self.site(ball).is_none() {
            let (name, package) = (Text::new(&ball.name), self.name.to_uppercase());
            let message = format!(
                "{package} has no I/O ball \"{name}\"; give the package's ball, not a header's pin"
            );
            flaws.add(ball.span.clone(), message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_near_a_pad_have_logic_and_come_nearest_first() {
        let site = Site { x: 0, y: 10, ..Site::default() };
        let tiles = Vec::from_iter(site.tiles_near(|x, y| x > 0 && y >= 10));
        assert_eq!(tiles[..3], [(1, 10), (1, 11), (2, 10)]);
        assert_eq!((tiles.len(), tiles.last()), (12, Some(&(3, 13))));
    }
}
