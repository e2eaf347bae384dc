//! Which exit status each error gets.

use std::fmt::Display;

use paneldrive_boards::{
    Board, BuildError, FlashError, FolderError, RemoteError, TopError, UnpackError,
};
use paneldrive_hdl::DesignError;
use paneldrive_sim::VerilatorError;
use paneldrive_spec::{PanelError, PlanError};
use paneldrive_tools::ToolError;

#[derive(Clone, Copy)]
pub enum Status {
    Violation = 1,
    BadInput = 2,
    OutsideFailure = 3,
}

pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub fn naming_another_board(
        mut self,
        refusing: Option<&Board>,
        works: impl Fn(&Board) -> bool,
    ) -> Self {
        if let Some(other) = refusing.and_then(|_| Board::all().iter().find(|other| works(other))) {
            self.message += &format!("\n  --board {} can drive it", other.name());
        }
        self
    }
}

macro_rules! exit_statuses {
    ($($error:ty { $($pattern:pat => $status:ident),+ })+) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                let status = match &error { $($pattern => Status::$status),+ };
                Self::new(status, error)
            }
        }
    )+};
}

exit_statuses! {
    PanelError { _ => BadInput }
    PlanError { PlanError::OutsideLimit { .. } => Violation, _ => BadInput }
    DesignError { _ => BadInput }
    TopError { _ => BadInput }
    FolderError { _ => BadInput }
    VerilatorError { VerilatorError::Design(_) => BadInput, _ => OutsideFailure }
    UnpackError { UnpackError::IllegalPll(_) => Violation, UnpackError::Tool(_) => OutsideFailure, _ => BadInput }
    ToolError { _ => OutsideFailure }
    BuildError { BuildError::TimingMissed { .. } => Violation, BuildError::Folder(_) => BadInput, _ => OutsideFailure }
    RemoteError { RemoteError::Brightness(..) => Violation, RemoteError::NotApplicable(_) => BadInput, _ => OutsideFailure }
    FlashError { FlashError::Folder(_) => BadInput, _ => OutsideFailure }
}
