//! The `paneldrive` program: arguments and printing.

mod arguments;
mod commands;
mod output;
mod progress;

use std::error::Error as _;
use std::process::ExitCode;

use clap::Parser;
use paneldrive::{Error, ErrorKind};
use paneldrive_boards::BoardError;

use arguments::{Arguments, Command};
use output::Output;

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => match error.source().and_then(|cause| cause.downcast_ref::<BoardError>()) {
            // The board file is read during clap's argument parsing. Print an error in that file as an ordinary
            // paneldrive error, without clap's usage text.
            Some(cause) if !matches!(cause, BoardError::NotFound { .. }) => {
                let is_json = std::env::args_os().any(|word| word == "--json");
                return Output::new(is_json).finish(Err(bad_input(cause)));
            }
            _ => error.exit(),
        },
    };
    let mut output = Output::new(arguments.json);
    let result = run(arguments.command, &mut output);
    output.finish(result)
}

fn run(command: Command, output: &mut Output) -> Result<(), Error> {
    paneldrive_tools::interrupt::handle()?;
    match command {
        Command::Panels => commands::list::panels(output),
        Command::Boards { export: Some(board), .. } => commands::list::export_board(&board, output),
        Command::Boards { board: Some(board), pairs: true, .. } => {
            commands::pairs::run(&board, output)?
        }
        Command::Boards { board, .. } => commands::list::boards(board.as_deref(), output)?,
        Command::Show { plan, board } => commands::show::run(&plan, board, output)?,
        Command::Find(arguments) => commands::find::run(&arguments, output)?,
        Command::Preview(arguments) => commands::preview::run(&arguments, output)?,
        Command::Sim(arguments) => commands::sim::run(&arguments, output)?,
        Command::Build(arguments) => commands::build::run(&arguments, output)?,
        Command::Verify(arguments) => commands::verify::run(&arguments, output)?,
        Command::Flash(arguments) => commands::flash::run(&arguments, output)?,
        Command::Ctl { port, order } => commands::ctl::run(&port, &order, output)?,
        Command::Send(arguments) => commands::send::run(arguments, output)?,
        Command::Detect(arguments) => commands::detect::run(&arguments, output)?,
        #[cfg(unix)]
        Command::Serve(arguments) => commands::serve::run(&arguments, output)?,
        #[cfg(not(unix))]
        Command::Serve(_) => {
            return Err(Error::new(
                ErrorKind::OutsideFailure,
                "this system has no pseudo-terminals; use Linux, macOS or WSL",
            ));
        }
        Command::Wiring { panel, board, source, input, out } => {
            commands::wiring::run(&panel, board, (source.is_some(), &input), out, output)?
        }
        Command::WireCheck(arguments) => commands::wire_check::run(&arguments, output)?,
        Command::Import { panel, out } => commands::import::run(&panel, out.as_deref(), output)?,
        Command::Export(arguments) => commands::export::run(&arguments, output)?,
        Command::Troubleshoot { plan, out } => commands::troubleshoot::run(&plan, out, output)?,
        Command::Doctor { install_tools } => commands::doctor::run(install_tools, output)?,
        Command::Man { out } => commands::man::run(out.as_deref(), output)?,
        Command::Completions { shell } => commands::completions::run(shell, output),
    }
    Ok(())
}

fn bad_input(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::BadInput, message)
}
