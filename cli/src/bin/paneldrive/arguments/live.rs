//! The command-line flags for live video.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use paneldrive::{LiveOptions, Overrides, SamplingEdge};
use paneldrive_sim::SourceFault;

pub const HEADING: &str = "Live video";
pub const EDGE_HELP: &str =
    "The edge of the source's clock on which its pins are read [default: falling]";

#[derive(Args, Default)]
pub struct InputArguments {
    /// With 2, ask the source for half the panel's width and height, and show each pixel as a 2x2 block [default: 1]
    #[arg(long, value_name = "N", value_parser = PossibleValuesParser::new(["1", "2"]), help_heading = HEADING)]
    scale: Option<String>,
    /// The number of colour wires from the source; 16 is RGB565 [default: as many as the panel and the board can use]
    #[arg(long, value_name = "BITS", value_parser = depths(), help_heading = HEADING)]
    input_bits: Option<u32>,
}

impl InputArguments {
    pub fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        overrides.live_half_size = self.scale.as_deref() == Some("2");
        overrides.live_depth_bits = self.input_bits;
        overrides
    }
}

#[derive(Args)]
pub struct VirtualSourceArguments {
    /// A PNG or a JPEG for the virtual source to send [default: moving noise]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    feed: Option<PathBuf>,
    /// The virtual source's clock error (positive is fast, negative is slow); the design tracks up to 0.5 % either way
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true, value_parser = percent, help_heading = HEADING)]
    source_offset: Option<f64>,
    /// Make the virtual source fail in this way for 24 frames, once the panel shows its picture. May be repeated
    #[arg(long, value_name = "FAULT", value_delimiter = ',', value_parser = faults(), help_heading = HEADING)]
    source_fault: Vec<SourceFault>,
}

impl VirtualSourceArguments {
    pub fn is_given(&self) -> bool {
        self.feed.is_some() || self.source_offset.is_some() || !self.source_fault.is_empty()
    }

    pub fn options(&self) -> LiveOptions {
        let mut options = LiveOptions::default();
        options.feed = self.feed.clone();
        options.offset_percent = self.source_offset.unwrap_or(0.0);
        options.faults = self.source_fault.clone();
        options
    }
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches([' ', '%']).parse().ok();
    number.filter(|number: &f64| number.is_finite()).ok_or("give a number such as 0.5 or -0.25")
}

fn depths() -> impl TypedValueParser<Value = u32> {
    PossibleValuesParser::new(["24", "18", "16", "15"]).try_map(|bits| bits.parse::<u32>())
}

fn faults() -> impl TypedValueParser<Value = SourceFault> {
    let names = SourceFault::ALL.iter().map(|fault| &*fault.to_string().leak());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<SourceFault>())
}

pub fn edges() -> impl TypedValueParser<Value = SamplingEdge> {
    PossibleValuesParser::new(["falling", "rising"]).try_map(|name| name.parse::<SamplingEdge>())
}
