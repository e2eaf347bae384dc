//! The parsers for flag values.

use std::ffi::OsStr;
use std::num::NonZeroU8;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use paneldrive_boards::Board;
use paneldrive_hdl::Pattern;
use paneldrive_sim::Quirk;
use paneldrive_spec::Mapping;
use paneldrive_spec::units::{self, Megahertz, Unit};

/// Parses a number with an optional unit. A bare number is read in the unit `U`.
pub fn figure<U: Unit>(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) => units::parse::<U>(&format!("{number} {}", U::NAME)),
        Err(_) => units::parse::<U>(text),
    }
}

pub fn whole_mhz(text: &str) -> Result<NonZeroU8, String> {
    let mhz = figure::<Megahertz>(text)?;
    NonZeroU8::new(mhz as u8).filter(|whole| f64::from(whole.get()) == mhz).ok_or_else(|| {
        "the design counts microseconds, so it needs a whole number of MHz, up to 255; make one with a PLL".to_owned()
    })
}

/// Returns a parser that suggests the built-in boards' names, as [`boards`] does.
/// This parser returns the argument as text, and does not open a board file.
pub fn board_names() -> impl TypedValueParser<Value = String> {
    Suggesting {
        parser: StringValueParser::new(),
        names: || Board::all().iter().map(Board::name).collect(),
    }
}

pub fn boards() -> impl TypedValueParser<Value = Board> {
    Suggesting {
        parser: |text: &str| Board::open(text),
        names: || Board::all().iter().map(Board::name).collect(),
    }
}

pub fn mappings() -> impl TypedValueParser<Value = Mapping> {
    Suggesting {
        parser: |text: &str| text.parse::<Mapping>(),
        names: || Mapping::ALL.iter().map(|mapping| mapping.name()).collect(),
    }
}

pub fn quirks() -> impl TypedValueParser<Value = Quirk> {
    Suggesting {
        parser: |text: &str| text.parse::<Quirk>(),
        names: || Quirk::ALL.iter().map(|(_, name, _)| *name).collect(),
    }
}

pub fn patterns() -> impl TypedValueParser<Value = Pattern> {
    Suggesting {
        parser: |text: &str| text.parse::<Pattern>(),
        names: || Pattern::named().map(|(name, _)| name).collect(),
    }
}

/// Wraps `parser`, and suggests `names` in help and completions.
/// Any value that `parser` accepts is still valid, such as a file's path.
#[derive(Clone)]
struct Suggesting<P> {
    parser: P,
    /// A function, so that a command that takes no board does not read the built-in ones.
    names: fn() -> Vec<&'static str>,
}

impl<P: TypedValueParser> TypedValueParser for Suggesting<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<P::Value, clap::Error> {
        self.parser.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new((self.names)().into_iter().map(PossibleValue::new)))
    }
}
