//! Collecting a board file's mistakes, so that one run reports them all.

use std::ops::Range;

/// The span of a stand-in. A stand-in is a placeholder for a missing or unreadable value, so that checks can continue.
pub const STAND_IN: Range<usize> = usize::MAX..usize::MAX;
/// Reading stops at this many mistakes. A file with more is probably not a board file.
pub const MOST_FLAWS: usize = 100;

/// What is wrong in a board file, and where.
pub struct Flaw {
    pub span: Range<usize>,
    pub message: String,
}

impl Flaw {
    /// Returns the line of `text` on which the error starts, counted from 0.
    pub fn line_index(&self, text: &str) -> usize {
        text[..text.floor_char_boundary(self.span.start)].matches('\n').count()
    }
}

#[derive(Default)]
pub struct Flaws(Vec<Flaw>);

impl Flaws {
    /// Records a mistake at `span`, unless `span` is `STAND_IN` or already has a mistake. In those two cases the new
    /// mistake is only a consequence of an earlier mistake.
    pub fn add(&mut self, span: Range<usize>, message: impl Into<String>) {
        let is_repeat = !span.is_empty() && self.0.iter().any(|flaw| flaw.span == span);
        if span != STAND_IN && !is_repeat {
            self.push(Flaw { span, message: message.into() });
        }
    }

    /// Records a mistake even if its span already has one.
    pub fn push(&mut self, flaw: Flaw) {
        if !self.is_full() {
            self.0.push(flaw);
        }
    }

    /// Adds the mistakes of `other`, by the rules of [`Self::add`].
    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|flaw| self.add(flaw.span.clone(), &flaw.message));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MOST_FLAWS
    }

    pub fn in_file_order(&self) -> Vec<&Flaw> {
        let mut flaws = Vec::from_iter(&self.0);
        flaws.sort_by_key(|flaw| flaw.span.start);
        flaws
    }
}
