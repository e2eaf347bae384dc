//! The command-line arguments that choose what the panel shows.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum, ValueHint};
use paneldrive::{Board, Error, Panel, SamplingEdge, Source};
use paneldrive_hdl::Pattern;
use paneldrive_spec::DEFAULT_BAUD;

use super::live::{self, EDGE_HELP, VirtualSourceArguments, edges};
use super::values::patterns;
use crate::bad_input;

const HEADING: &str = "What is shown";

#[derive(Args)]
#[command(group(ArgGroup::new("shown").args(["pattern", "image", "source", "verilog"])))]
pub struct SourceArguments {
    /// A test pattern's name, or a colour like '#ff8000' [default: bars]
    #[arg(long, value_name = "NAME", value_parser = patterns(), help_heading = HEADING)]
    pub pattern: Option<Pattern>,
    /// A PNG or a JPEG, which is made to fit the board's memory
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    pub image: Option<PathBuf>,
    /// Text, pictures or video that the board receives as it runs
    #[arg(long, help_heading = HEADING)]
    pub source: Option<SourceName>,
    /// Send this file to the simulated terminal, in place of the sample text
    #[arg(long, value_name = "FILE", requires = "source", conflicts_with_all = ["pattern", "image", "verilog"], value_hint = ValueHint::FilePath, help_heading = HEADING)]
    pub text: Option<PathBuf>,
    /// The terminal's baud rate, from 9600 to 2000000 [default: 1000000]
    #[arg(long, value_name = "RATE", requires = "source", conflicts_with_all = ["pattern", "image", "verilog"], help_heading = HEADING)]
    baud: Option<u32>,
    /// Your own Verilog module, with the ports x, y, red, green and blue
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    pub verilog: Option<PathBuf>,
    /// Your module's delay from x and y to colour [default: its parameter LATENCY, or 0]
    #[arg(long, value_name = "CLOCKS", requires = "verilog", conflicts_with_all = ["pattern", "image", "source"], help_heading = HEADING)]
    pub latency: Option<usize>,
    #[arg(long, value_name = "EDGE", value_parser = edges(), requires = "source", help = EDGE_HELP, help_heading = live::HEADING)]
    sample_edge: Option<SamplingEdge>,
    #[command(flatten)]
    virtual_source: VirtualSourceArguments,
}

impl SourceArguments {
    pub fn open(&self, panel: &Panel, board: Option<&Board>) -> Result<Source<'static>, Error> {
        let is_live = matches!(self.source, Some(SourceName::Rgb));
        let refuse = |message| Err(bad_input(message));
        let is_terminal = matches!(self.source, Some(SourceName::Terminal));
        if !is_terminal && self.text.is_some() {
            return refuse("--text is for --source terminal; leave it out");
        }
        if !is_terminal && self.baud.is_some() {
            return refuse("--baud is for --source terminal; leave it out");
        }
        if !is_live && (self.sample_edge.is_some() || self.virtual_source.is_given()) {
            return refuse(
                "--sample-edge, --feed, --source-offset and --source-fault are for live video\n  give --source rgb, or leave them out",
            );
        }
        match (&self.image, &self.verilog, self.source) {
            (Some(path), ..) => Source::image(path, panel, board),
            (_, Some(path), _) => Source::verilog(path, self.latency),
            (.., Some(SourceName::Terminal)) => Source::terminal_at(
                panel,
                board,
                self.text.as_deref(),
                self.baud.unwrap_or(DEFAULT_BAUD),
            ),
            (.., Some(SourceName::Framebuffer)) => Source::framebuffer(panel, board),
            (.., Some(SourceName::Rgb)) => Source::live(
                panel,
                self.sample_edge.unwrap_or_default(),
                &self.virtual_source.options(),
            ),
            _ => Ok(Source::pattern(self.pattern.unwrap_or_default())),
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SourceName {
    /// A text display on the board's USB serial port
    Terminal,
    /// A picture that `paneldrive send` changes over the USB serial port
    Framebuffer,
    /// Live parallel video, from a Raspberry Pi or a DVI module
    Rgb,
}
