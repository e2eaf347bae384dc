//! Opening a panel by its name, its file, its size, or a look-up in a folder of descriptions.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;

use crate::encoding::read_capped;
use crate::error::WHERE_TO_GET_DESCRIPTIONS;
use crate::import::{self, Contents, Reading};
use crate::pdf::{LARGEST_PDF_BYTES, text_if_pdf};
use crate::{Panel, PanelError, ReadOptions, Search, Text};

impl Panel {
    /// As [`Panel::open`], with no options.
    ///
    /// # Errors
    /// If there is no such panel, or its file is not a valid description.
    pub fn find(name_or_path: impl AsRef<OsStr>) -> Result<Self, PanelError> {
        Self::open(name_or_path, &ReadOptions::default())
    }

    /// Opens a panel. `name_or_path` is tried, in order, as: a built-in panel's name, in any case and with or
    /// without its version; `-` for standard input; a file; a size such as `1024x600@60`; and a model in
    /// [`ReadOptions::lookup_folder`].
    ///
    /// # Errors
    /// If there is no such panel, its file is not a valid description, or an option does not suit it.
    pub fn open(
        name_or_path: impl AsRef<OsStr>,
        options: &ReadOptions,
    ) -> Result<Self, PanelError> {
        Self::open_path(Path::new(&name_or_path), options)
    }

    /// The body of [`Panel::open`], which is not generic so that it is compiled only once.
    fn open_path(path: &Path, options: &ReadOptions) -> Result<Self, PanelError> {
        let name = path.to_string_lossy();
        if let Some(panel) = Self::built_in_called(&name) {
            return Self::from_bytes(panel.toml().as_bytes(), &name, options);
        }
        // For a name with a colon, Windows reports "invalid file name" instead of "not found". Treat
        // both as a missing file.
        let is_absent = path
            .try_exists()
            .map_or_else(|error| error.kind() == io::ErrorKind::InvalidFilename, |exists| !exists);
        let panel = if name != "-" && is_absent {
            without_file(&name, options)?
        } else {
            let (contents, origin) = contents_of(path, options)?;
            match by_compatible(&contents, &origin, options)? {
                Some(panel) => panel,
                None => contents.into_panel(&origin, options)?,
            }
        };
        options.apply(panel)
    }

    /// Reads a description in any supported format, which is detected from the content. `origin` names the
    /// description in error messages. A device tree's includes are not followed.
    ///
    /// # Errors
    /// If `bytes` are not a valid description, or an option does not suit it.
    pub fn from_bytes(
        bytes: &[u8],
        origin: &str,
        options: &ReadOptions,
    ) -> Result<Self, PanelError> {
        let contents = contents(bytes, origin, None, options)?;
        options.apply(contents.into_panel(origin, options)?)
    }
}

fn contents(
    bytes: &[u8],
    origin: &str,
    folder: Option<&Path>,
    options: &ReadOptions,
) -> Result<Contents, PanelError> {
    let text = text_if_pdf(bytes, origin, options.pdf_reader)?;
    let ignore_checksum = options.ignore_checksum;
    let reading = Reading { origin, folder, ignore_checksum, may_have_edid: true };
    Contents::read(text.as_deref().unwrap_or(bytes), reading)
}

/// The file's contents, and its name for error messages.
fn contents_of(path: &Path, options: &ReadOptions) -> Result<(Contents, String), PanelError> {
    let (origin, bytes, folder) = if path == Path::new("-") {
        ("standard input".into(), read_capped(io::stdin(), LARGEST_PDF_BYTES), None)
    } else {
        let bytes = File::open(path).and_then(|file| read_capped(file, LARGEST_PDF_BYTES));
        (path.to_string_lossy(), bytes, path.parent())
    };
    let bytes = bytes.map_err(|error| {
        PanelError::unreadable(&origin, format!("{error}; give a file that describes a panel"))
    })?;
    Ok((contents(&bytes, &origin, folder, options)?, origin.into_owned()))
}

fn without_file(name: &str, options: &ReadOptions) -> Result<Panel, PanelError> {
    if let Some(found) = import::of_size(name) {
        return Contents::Entries(vec![found.into()]).into_panel(name, options);
    }
    let is_path = name.contains(std::path::is_separator);
    if let Some(folder) = options.lookup_folder.as_ref().filter(|_| !is_path) {
        return look_up(name, folder, options)?.ok_or_else(|| {
            PanelError::NotApplicable(Text::new(format!(
                "\"{name}\" is not a built-in panel, a file, or a model in {}; try `paneldrive find` with a part of the name, or read the panel's own EDID with `paneldrive detect`",
                folder.display()
            )))
        });
    }
    let names: Vec<_> = Panel::built_in().iter().map(Panel::short_name).collect();
    Err(PanelError::NotFound { name: Text::new(name), built_in: names.join(", ") })
}

/// If `contents` is a device tree that names a panel but gives no timing, looks that panel up in the lookup folder.
/// Returns `None` for any other file.
fn by_compatible(
    contents: &Contents,
    origin: &str,
    options: &ReadOptions,
) -> Result<Option<Panel>, PanelError> {
    let models = contents.models_to_look_up();
    if models.is_empty() {
        return Ok(None);
    }
    let refusal = |fix: &str| {
        PanelError::unreadable(
            origin,
            format!(
                "the device tree has no timing, and only names {}; {fix}",
                models.join(" and ")
            ),
        )
    };
    let Some(folder) = &options.lookup_folder else {
        return Err(refusal(&format!(
            "Linux's drivers have the timings of such panels, so name a clone of https://github.com/torvalds/linux in PANELDRIVE_PANELS; {WHERE_TO_GET_DESCRIPTIONS}"
        )));
    };
    let mut panels = Vec::new();
    for model in models {
        panels.extend(look_up(model, folder, options)?.map(|panel| (model, panel)));
    }
    if panels.iter().any(|(_, panel)| panel.own_mode() != panels[0].1.own_mode()) {
        return Err(PanelError::Ambiguous {
            question: Text::new(format!(
                "{origin} names several panels; give one of these names in place of the file"
            )),
            choices: panels
                .iter()
                .map(|(model, panel)| Text::new(format!("{model}: {}", panel.own_mode())))
                .collect(),
        });
    }
    let (_, panel) = panels.into_iter().next().ok_or_else(|| {
        refusal(&format!(
            "{} does not have it, so take the timing from the panel's EDID or datasheet",
            folder.display()
        ))
    })?;
    Ok(Some(
        panel.with_warning(format!("{origin} has no timing, so only its `compatible` is used.")),
    ))
}

/// Looks `model` up in `folder`, and returns its panel. The caller applies the user's corrections from `options`
/// afterwards. Fails if several different panels match and `--pick` selects none of them.
fn look_up(model: &str, folder: &Path, options: &ReadOptions) -> Result<Option<Panel>, PanelError> {
    let answers = Search::run_with_pdfs(model, folder, options.pdf_reader, &|_, _| {})?.answers();
    let answer = match (options.pick, &answers[..]) {
        (_, []) => return Ok(None),
        (None, [answer]) => answer,
        (Some(number), _) if number.get() <= answers.len() => &answers[number.get() - 1],
        _ => {
            let choices = (1..).zip(&answers).map(|(number, answer)| {
                Text::new(format!(
                    "{number}: {}, {}, in {}",
                    answer.name.raw(),
                    answer.mode,
                    answer.file.display()
                ))
            });
            return Err(PanelError::Ambiguous {
                question: Text::new(format!(
                    "{} has different answers for \"{model}\"; say which with --pick N",
                    folder.display()
                )),
                choices: choices.collect(),
            });
        }
    };
    let options = ReadOptions { pick: answer.pick, pick_name: None, ..options.clone() };
    let (contents, origin) = contents_of(&answer.file, &options)?;
    let warning = format!("\"{model}\" is taken to be {}, from {origin}.", answer.name.raw());
    Ok(Some(contents.into_panel(&origin, &options)?.with_warning(warning)))
}
