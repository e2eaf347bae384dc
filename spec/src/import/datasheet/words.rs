//! Matching a datasheet's labels against patterns of keywords.

/// A text reduced to its words, in lower-case letters and digits, with a single space before and after each word.
pub struct Words(String);

/// Returns `text` in lower case. Cyrillic letters that OCR confuses with Latin ones become Latin, and single-character
/// CJK units such as `㎒` are spelt out.
pub fn plain(text: &str) -> String {
    const LOOKALIKES: [&str; 2] = ["авекмнорстух", "abekmhopctyx"];
    const UNITS: [(char, &str); 6] =
        [('㎐', "hz"), ('㎑', "khz"), ('㎒', "mhz"), ('㎳', "ms"), ('㎃', "ma"), ('㎷', "mv")];
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let latin = |c| LOOKALIKES[0].chars().zip(LOOKALIKES[1].chars()).find(|pair| pair.0 == c);
    let text: String = text.to_lowercase().chars().map(|c| latin(c).map_or(c, |p| p.1)).collect();
    UNITS.iter().fold(text, |text, (sign, unit)| text.replace(*sign, unit))
}

impl Words {
    pub fn new(text: &str) -> Self {
        let text = plain(text);
        let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty());
        Self(words.fold(" ".to_owned(), |all, word| all + word + " "))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_whitespace()
    }

    /// Whether the words match every term of `pattern`. Spaces separate the terms, and `|` separates a term's
    /// alternatives. An alternative matches the start of a word, or anywhere in a word if it begins with `*`.
    /// `$` matches the end of a word, and `_` matches a space. A term that begins with `!` must be absent, and
    /// a term that begins with `>` must come after the previous term's match.
    pub fn has(&self, pattern: &str) -> bool {
        self.has_unless(pattern, self)
    }

    /// Like [`Words::has`], but the pattern's negated (`!`) terms must be absent from `wider` instead of from `self`.
    pub fn has_unless(&self, pattern: &str, wider: &Self) -> bool {
        let mut last = 0;
        pattern.split_whitespace().all(|term| {
            if let Some(term) = term.strip_prefix('!') {
                return wider.find(term, 0).is_none();
            }
            let (term, from) = term.strip_prefix('>').map_or((term, 0), |term| (term, last + 1));
            self.find(term, from).inspect(|at| last = *at).is_some()
        })
    }

    fn find(&self, term: &str, from: usize) -> Option<usize> {
        let text = self.0.as_bytes();
        let place = |choice: &str| {
            let (wanted, is_loose) = (choice.trim_start_matches('*'), choice.starts_with('*'));
            let wanted = wanted.bytes().map(|c| if matches!(c, b'_' | b'$') { b' ' } else { c });
            (from.max(1)..text.len()).find(|at| {
                (is_loose || text[at - 1] == b' ')
                    && wanted.clone().enumerate().all(|(index, c)| text.get(at + index) == Some(&c))
            })
        };
        term.split('|').filter_map(place).min()
    }
}
