//! Searching a folder of panel descriptions by model, EDID product code or device tree `compatible` string.

mod glance;
mod walk;

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

pub use walk::Skipped;

use crate::encoding::{LARGEST_FILE_BYTES, decode};
use crate::error::WHERE_TO_GET_DESCRIPTIONS;
use crate::import::{self, Contents, Description, Entry, Interface, Reading, plain_name};
use crate::pdf::{LARGEST_PDF_BYTES, PdfReader, text_if_pdf};
use crate::{Mode, PanelError, Text};
use glance::{Glance, Glancer};

const MOST_THREADS: usize = 8;
const FILES_PER_TURN: usize = 128;
/// The minimum length of a partial name that counts as a model. A shorter name, such as `LP156`,
/// matches too many models.
const SHORTEST_MODEL_CHARS: usize = 6;

/// How well a panel's name matches the search text. The variants are ordered best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// The name is the search text followed by a suffix, such as a version.
    Start,
    Inside,
    /// The search text contains the name, as `LTN156AT01-001` contains `156AT01`.
    Around,
    FileName,
}

/// A group of descriptions that match the search text and share the same mode and link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// The name of the description that matches best.
    pub name: Text,
    /// The file that holds the best-matching description.
    pub file: PathBuf,
    /// The panel's number within `file`, from 1. `None` if it is the file's default panel.
    pub pick: Option<NonZeroUsize>,
    /// The video mode that all the descriptions in this `Match` share.
    pub mode: Mode,
    /// A readable summary of the LVDS or eDP link that all the descriptions in this `Match` share.
    pub link: String,
    /// How many descriptions have this mode and link.
    pub count: usize,
    /// The names of the other descriptions in this `Match`.
    pub other_names: Vec<Text>,
    fit: Fit,
}

/// The result of searching a folder.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The matches, best first.
    pub matches: Vec<Match>,
    /// How many files the folder has.
    pub files: usize,
    /// Counts of the files and folders that the search skipped.
    pub skipped: Skipped,
}

impl Search {
    /// Advice for a user who has no folder of descriptions.
    pub const WHERE_TO_GET_DESCRIPTIONS: &str = WHERE_TO_GET_DESCRIPTIONS;

    /// Searches `folder` and its subfolders for `text`, ignoring case, spaces and punctuation. PDFs are
    /// skipped. `progress` is called with the number of files done and the total number.
    ///
    /// # Errors
    /// If `text` has no letter or digit, or `folder` cannot be listed.
    pub fn run(
        text: &str,
        folder: &Path,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Self, PanelError> {
        Self::run_with_pdfs(text, folder, None, progress)
    }

    /// As [`Search::run`], but `pdf_reader` reads each `.pdf` file whose name matches `text`.
    ///
    /// # Errors
    /// As [`Search::run`].
    pub fn run_with_pdfs(
        text: &str,
        folder: &Path,
        pdf_reader: Option<PdfReader>,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Self, PanelError> {
        let wanted = plain_name(text);
        if wanted.is_empty() {
            return Err(PanelError::NotApplicable(Text::new(
                "give the model to look for, with at least one letter or digit",
            )));
        }
        let mut skipped = Skipped::default();
        let files = walk::files(folder, &mut skipped).map_err(|error| {
            let cause = format!("{error}; {WHERE_TO_GET_DESCRIPTIONS}");
            PanelError::unreadable(&format!("the folder {}", folder.display()), cause)
        })?;
        let next = AtomicUsize::new(0);
        let work = || {
            let mut searcher = Searcher::new(&wanted, pdf_reader);
            loop {
                let start = next.fetch_add(FILES_PER_TURN, Ordering::Relaxed);
                let Some(rest) = files.get(start..) else { return searcher };
                rest.iter().take(FILES_PER_TURN).for_each(|path| searcher.search(path));
                progress((start + FILES_PER_TURN).min(files.len()), files.len());
            }
        };
        let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
        let searchers: Vec<Searcher<'_>> = thread::scope(|scope| {
            let handles: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
            handles
                .into_iter()
                .map(|handle| {
                    handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .collect()
        });
        let mut found = Vec::new();
        for searcher in searchers {
            found.extend(searcher.found);
            skipped.unreadable += searcher.skipped.unreadable;
            skipped.huge += searcher.skipped.huge;
            skipped.foreign += searcher.skipped.foreign;
        }
        Ok(Self { matches: grouped(found), files: files.len(), skipped })
    }

    /// Returns the exact matches. If there are none, returns the matches whose name starts with the search text.
    pub(crate) fn answers(mut self) -> Vec<Match> {
        let best = self.matches.first().map(|best| best.fit);
        self.matches.retain(|found| Some(found.fit) == best && found.fit <= Fit::Start);
        self.matches
    }
}

fn grouped(mut found: Vec<Match>) -> Vec<Match> {
    found.sort_by(|a, b| {
        (a.fit, a.file.as_os_str(), a.pick).cmp(&(b.fit, b.file.as_os_str(), b.pick))
    });
    let (mut groups, mut by_key) = (Vec::<Match>::new(), HashMap::new());
    for one in found {
        let index =
            *by_key.entry((format!("{:?}", one.mode), one.link.clone())).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => {
                group.count += 1;
                group.other_names.extend(Some(one.name).filter(|name| *name != group.name));
            }
            None => groups.push(one),
        }
    }
    for group in &mut groups {
        group.other_names.sort_by(|a, b| a.raw().cmp(b.raw()));
        group.other_names.dedup();
    }
    groups.sort_by_key(|group| (group.fit, std::cmp::Reverse(group.count)));
    groups
}

/// One search thread's settings and results.
struct Searcher<'a> {
    wanted: &'a str,
    pdf_reader: Option<PdfReader>,
    glancer: Glancer,
    found: Vec<Match>,
    skipped: Skipped,
}

impl<'a> Searcher<'a> {
    fn new(wanted: &'a str, pdf_reader: Option<PdfReader>) -> Self {
        let (glancer, skipped) = (Glancer::new(), Skipped::default());
        Self { wanted, pdf_reader, glancer, found: Vec::new(), skipped }
    }

    /// Searches a PDF, but only if its file name matches, because extracting a PDF's text is slow.
    fn search_pdf(&mut self, path: &Path, stem: &str) {
        if self.pdf_reader.is_none() || self.fit(stem).is_none() {
            return self.skipped.foreign += 1;
        }
        let Some(bytes) = self.read(path, LARGEST_PDF_BYTES) else { return };
        let reading =
            Reading { origin: "", folder: None, ignore_checksum: false, may_have_edid: true };
        let text = text_if_pdf(&bytes, "", self.pdf_reader);
        match text.and_then(|text| Contents::read(&text.unwrap_or(bytes), reading)) {
            Ok(Contents::Entries(mut entries)) => {
                // Add the file name as an alias. The file name often has a model suffix that the
                // datasheet's text omits.
                entries.iter_mut().for_each(|entry| entry.aliases.push(stem.to_owned()));
                self.add(path, true, &entries);
            }
            _ => self.skipped.unreadable += 1,
        }
    }

    fn search(&mut self, path: &Path) {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf")) {
            return self.search_pdf(path, &stem);
        }
        let Some(bytes) = self.read(path, LARGEST_FILE_BYTES) else { return };
        let is_wide = bytes.get(..4).is_some_and(|start| start.contains(&0) || start[0] >= 0xfe)
            && !bytes.starts_with(&[0, 0xff])
            && !bytes.starts_with(&[0xd0, 0x0d]);
        let narrow = is_wide.then(|| decode(&bytes)).filter(|(_, flaw)| flaw.is_none());
        let text = narrow.as_ref().map_or(&bytes[..], |(text, _)| text.as_bytes());
        let is_file_named = plain_name(&stem).contains(self.wanted);
        let may_have_edid = match self.glancer.at(text) {
            Glance::Foreign => return self.skipped.foreign += 1,
            Glance::Text if !is_file_named && !self.is_in(text) => return,
            Glance::Text => false,
            Glance::Dump => true,
            Glance::Edid(block) => match import::describe_edid(block, false) {
                // The base block alone is unusable. Read the whole file, as an extension block may hold the timing.
                Err(_) => true,
                found => return self.add(path, is_file_named, &[found.into()]),
            },
        };
        let reading =
            Reading { origin: "", folder: path.parent(), ignore_checksum: false, may_have_edid };
        match Contents::read(&bytes, reading) {
            Ok(Contents::Entries(entries)) => self.add(path, is_file_named, &entries),
            Ok(Contents::Toml(panel)) => {
                let mut description =
                    Description::new("panel file", panel.name().raw(), panel.own_mode());
                let lvds = panel.link().lvds();
                description.link.interface =
                    Some(if lvds.is_some() { Interface::Lvds } else { Interface::Edp });
                description.link.mapping = lvds.map(|lvds| lvds.mapping);
                description.link.is_dual = lvds.map(|lvds| lvds.is_dual);
                description.edid = panel.parsed_edid().cloned();
                self.add(path, is_file_named, &[Ok(description).into()]);
            }
            Err(_) => self.skipped.foreign += 1,
        }
    }

    fn read(&mut self, path: &Path, largest_bytes: usize) -> Option<Vec<u8>> {
        let read = || {
            let file = File::open(path)?;
            let length = file.metadata()?.len();
            if length > largest_bytes as u64 {
                return Ok(None);
            }
            let mut bytes = Vec::with_capacity(length as usize);
            file.take(length).read_to_end(&mut bytes).map(|_| Some(bytes))
        };
        let bytes: std::io::Result<_> = read();
        self.skipped.unreadable += usize::from(bytes.is_err());
        self.skipped.huge += usize::from(matches!(bytes, Ok(None)));
        bytes.ok()?
    }

    fn is_in(&self, text: &[u8]) -> bool {
        let mut plain = text.to_ascii_lowercase();
        plain.retain(u8::is_ascii_alphanumeric);
        let wanted = self.wanted.replace(|c: char| !c.is_ascii(), "");
        str::from_utf8(&plain).is_ok_and(|plain| plain.contains(&wanted))
    }

    fn fit(&self, name: &str) -> Option<Fit> {
        // A `compatible` is `maker,model`. Try the model alone too, since a panel's label omits the maker.
        let model = name.split_once(',').map(|(_, model)| model);
        let fit = |name: &str| match plain_name(name) {
            name if name == self.wanted => Some(Fit::Exact),
            name if name.starts_with(self.wanted) && self.wanted.len() >= SHORTEST_MODEL_CHARS => {
                Some(Fit::Start)
            }
            name if name.contains(self.wanted) => Some(Fit::Inside),
            name if name.len() >= SHORTEST_MODEL_CHARS && self.wanted.contains(&name) => {
                Some(Fit::Around)
            }
            _ => None,
        };
        [name].into_iter().chain(model).filter_map(fit).min()
    }

    fn add(&mut self, path: &Path, is_file_named: bool, entries: &[Entry]) {
        let default = import::default_entry(entries);
        let mut earlier_fit = None;
        for (index, entry) in entries.iter().enumerate() {
            let fit = entry.names().iter().filter_map(|name| self.fit(name)).min();
            let Some(fit) = fit.or(is_file_named.then_some(Fit::FileName)) else { continue };
            // Skip a spare entry (an alternative timing of the preceding panel), unless the spare's name is a better
            // match than that panel's name.
            if entry.is_spare && earlier_fit.is_some_and(|earlier| earlier <= fit) {
                continue;
            }
            earlier_fit = Some(fit).filter(|_| !entry.is_spare).or(earlier_fit);
            match &entry.found {
                Ok(description) => self.found.push(Match {
                    name: Text::new(&description.name),
                    file: path.to_owned(),
                    pick: NonZeroUsize::new(index + 1).filter(|_| default != Some(index)),
                    mode: description.mode,
                    link: link_in_words(description),
                    count: 1,
                    other_names: Vec::new(),
                    fit,
                }),
                Err(_) => self.skipped.unreadable += 1,
            }
        }
    }
}

/// Describes the link that would drive the panel, including any assumed mapping or link count.
fn link_in_words(description: &Description) -> String {
    let is_dual = description
        .link
        .is_dual
        .unwrap_or_else(|| crate::usual::assumed_links(&description.mode).0 == 2);
    match description.link.interface {
        Some(Interface::Edp) => "eDP".to_owned(),
        Some(Interface::Other(name)) => name.to_owned(),
        _ => format!(
            "LVDS, {}, {}",
            import::effective_mapping(description).0,
            if is_dual { "two links" } else { "one link" }
        ),
    }
}
