//! Opening a panel by name or path, and turning a file's bytes into text.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Panel, PanelError, ReadOptions, Text, import};

pub(crate) const LARGEST_FILE_BYTES: usize = 1 << 20;

impl Panel {
    /// As [`Panel::open`], with no options.
    ///
    /// # Errors
    /// If there is no such panel, or its file is not a valid description.
    pub fn find(name_or_path: impl AsRef<OsStr>) -> Result<Self, PanelError> {
        Self::open(name_or_path, &ReadOptions::default())
    }

    /// A built-in panel, by its name in any case and with or without its version; or else the
    /// description in the file at that path, or on standard input for `-`.
    ///
    /// # Errors
    /// If there is no such panel, its file is not a valid description, or an option does not suit it.
    pub fn open(
        name_or_path: impl AsRef<OsStr>,
        options: &ReadOptions,
    ) -> Result<Self, PanelError> {
        let path = Path::new(&name_or_path);
        let name = path.to_string_lossy();
        if let Some(panel) = Self::built_in_called(&name) {
            return Self::from_bytes(panel.toml().as_bytes(), &name, options);
        }
        let (origin, bytes, folder) = if name == "-" {
            ("standard input", read_capped(io::stdin()), None)
        } else if path.try_exists().is_ok_and(|exists| !exists) {
            let names: Vec<_> = Self::built_in().iter().map(Self::short_name).collect();
            return Err(PanelError::NotFound { name: Text::new(name), built_in: names.join(", ") });
        } else {
            (&*name, File::open(path).and_then(read_capped), path.parent())
        };
        let bytes = bytes.map_err(|error| {
            PanelError::unreadable(origin, format!("{error}; give a file that describes a panel"))
        })?;
        options.apply(import::read(&bytes, origin, folder, options)?)
    }

    /// Reads an EDID, a modeline, a device tree or a panel TOML, told apart by their content. Errors
    /// call it `origin`. A device tree's includes are not followed.
    ///
    /// # Errors
    /// If `bytes` are not a valid description, or an option does not suit it.
    pub fn from_bytes(
        bytes: &[u8],
        origin: &str,
        options: &ReadOptions,
    ) -> Result<Self, PanelError> {
        options.apply(import::read(bytes, origin, None, options)?)
    }
}

/// Reads one byte more than is allowed, so that an endless file is known to be too long.
pub(crate) fn read_capped(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(LARGEST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The text as far as it can be made out, and what is wrong with it if it is not clean.
pub(crate) fn decode(bytes: &[u8]) -> (String, Option<String>) {
    let (text, name, is_malformed) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf_32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf_32(rest, u32::from_be_bytes),
        _ => {
            let (encoding, mark_bytes) =
                Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
            let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
            (text.into_owned(), encoding.name(), is_malformed)
        }
    };
    let first_bad = text.find(|c| c == '\0' || (is_malformed && c == char::REPLACEMENT_CHARACTER));
    let flaw = first_bad.map(|offset| {
        let line = text[..offset].matches('\n').count() + 1;
        format!("line {line} is not {name} text; save the file as UTF-8")
    });
    (text, flaw)
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> (String, &'static str, bool) {
    let character = |bytes: &[u8]| char::from_u32(unit(bytes.try_into().ok()?));
    let text = bytes.chunks(4).map(|bytes| character(bytes).unwrap_or('\0')).collect();
    (text, "UTF-32", false)
}
