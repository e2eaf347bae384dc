//! The panels that ship with the program, and finding one by name.

use std::ffi::OsStr;
use std::path::Path;

use crate::{Panel, PanelError, Text};

const FILES: [&str; 4] = [
    include_str!("../panels/b133ew01.toml"),
    include_str!("../panels/b141ew04.toml"),
    include_str!("../panels/b154ew01.toml"),
    include_str!("../panels/b133xw04.toml"),
];

impl Panel {
    /// The panels that ship with the program.
    pub fn built_in() -> Vec<Self> {
        let read = |text| {
            Self::from_toml(text, "a built-in panel").expect("the tests read every built-in panel")
        };
        FILES.map(read).into()
    }

    /// A built-in panel, by its name in any case and with or without its version, or else the
    /// panel file at that path.
    ///
    /// # Errors
    /// If there is no such panel, or its file is not a valid description.
    pub fn find(name_or_path: impl AsRef<OsStr>) -> Result<Self, PanelError> {
        let path = Path::new(&name_or_path);
        let name = path.to_string_lossy();
        let wanted = without_separators(&name);
        let panels = Self::built_in();
        let is_wanted = |panel: &&Self| {
            wanted == panel.short_name() || wanted == without_separators(panel.name().raw())
        };
        if let Some(panel) = panels.iter().find(is_wanted) {
            return Ok(panel.clone());
        }
        if path.try_exists().is_ok_and(|exists| !exists) {
            let names: Vec<_> = panels.iter().map(Self::short_name).collect();
            return Err(PanelError::NotFound { name: Text::new(name), built_in: names.join(", ") });
        }
        Self::from_file(path)
    }
}

fn without_separators(name: &str) -> String {
    name.replace([' ', '-', '_', '.'], "").to_ascii_lowercase()
}
