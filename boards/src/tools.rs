//! Finding the outside tools.

mod install;
mod run;

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) use run::Run;

/// An outside program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// Synthesis.
    Yosys,
    /// Place and route for the iCE40.
    Nextpnr,
    /// Packs an iCE40 bitstream.
    Icepack,
    /// Writes the board's flash.
    Iceprog,
    /// Writes the board's flash, where there is no iceprog.
    OpenFpgaLoader,
}

impl Tool {
    /// A build needs all of these.
    pub const BUILDERS: &'static [Self] = &[Self::Yosys, Self::Nextpnr, Self::Icepack];
    /// Flashing needs one of these; the first that is found is used.
    pub const PROGRAMMERS: &'static [Self] = &[Self::Iceprog, Self::OpenFpgaLoader];

    /// The program's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Yosys => "yosys",
            Self::Nextpnr => "nextpnr-ice40",
            Self::Icepack => "icepack",
            Self::Iceprog => "iceprog",
            Self::OpenFpgaLoader => "openFPGALoader",
        }
    }

    /// How to get it.
    pub fn install_hint(self) -> &'static str {
        match self {
            Self::Yosys | Self::Nextpnr | Self::Icepack => {
                "add --install-tools to `paneldrive build` or `paneldrive doctor`, or run `sudo apt install yosys nextpnr-ice40 fpga-icestorm`"
            }
            Self::Iceprog | Self::OpenFpgaLoader => {
                "run `sudo apt install fpga-icestorm` or `sudo apt install openfpgaloader`"
            }
        }
    }

    /// Looks on PATH, then for YoWASP's build on PATH, then in the user's cache.
    pub fn locate(self) -> Option<PathBuf> {
        let yowasp = format!("yowasp-{}", self.name());
        let found = which::which(self.name())
            .or_else(|_| which::which(&yowasp))
            .ok()
            .or_else(|| install::find(&yowasp))?;
        // PATH may hold relative folders, and the tools run elsewhere.
        std::path::absolute(found).ok()
    }

    /// The first line of its version text, for the tools that have one.
    pub fn version(self) -> Option<String> {
        let flag = match self {
            Self::Yosys | Self::Nextpnr => "-V",
            Self::OpenFpgaLoader => "--Version",
            Self::Icepack | Self::Iceprog => return None,
        };
        let run = Run::of(Command::new(self.locate()?).arg(flag))
            .ok()
            .filter(|run| run.failure().is_none())?;
        run.lines().pop()
    }
}

impl fmt::Display for Tool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Why an outside tool could not do its work.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ToolError {
    /// It is not installed.
    #[error("{0} was not found\n  {hint}", hint = .0.install_hint())]
    Missing(Tool),
    /// It is there but would not start.
    #[error("cannot start {}: {cause}\n  reinstall it, or take it off PATH", program.display())]
    #[non_exhaustive]
    Unstartable {
        /// Where it is.
        program: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// It ran and failed.
    #[error("{tool} failed: {cause}\n  its log is {}", log.display())]
    #[non_exhaustive]
    Failed {
        /// Which one.
        tool: Tool,
        /// Its own error, or what is wrong with its output.
        cause: String,
        /// All that it printed.
        log: PathBuf,
    },
    /// The YoWASP tools could not be installed.
    #[error("cannot install the tools: {0}")]
    Install(String),
}

/// The tools that make a bitstream, all found.
#[derive(Clone, Debug)]
pub struct Toolchain {
    programs: Vec<(Tool, PathBuf)>,
}

impl Toolchain {
    /// Finds each tool with [`Tool::locate`].
    ///
    /// # Errors
    /// If one is missing.
    pub fn find() -> Result<Self, ToolError> {
        let locate = |tool: &Tool| Ok((*tool, tool.locate().ok_or(ToolError::Missing(*tool))?));
        Ok(Self { programs: Tool::BUILDERS.iter().map(locate).collect::<Result<_, _>>()? })
    }

    /// As [`Toolchain::find`], but if a tool is missing, first puts pinned YoWASP builds in the
    /// user's cache. That needs Python and no root. `progress` gets the name of each step.
    ///
    /// # Errors
    /// If the installation fails.
    pub fn find_or_install(progress: impl FnMut(&str)) -> Result<Self, ToolError> {
        Self::find().or_else(|_| {
            install::install(progress).map_err(ToolError::Install)?;
            Self::find()
        })
    }

    pub(crate) fn run(
        &self,
        tool: Tool,
        arguments: &[&str],
        folder: &Path,
    ) -> Result<Run, ToolError> {
        let (_, program) = self
            .programs
            .iter()
            .find(|(found, _)| *found == tool)
            .ok_or(ToolError::Missing(tool))?;
        Run::of(Command::new(program).args(arguments).current_dir(folder))
            .map_err(|cause| ToolError::Unstartable { program: program.clone(), cause })
    }
}
