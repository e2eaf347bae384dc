//! A device tree's nodes, with later definitions merged into earlier ones. Values are kept as unparsed text, so
//! that a bad value elsewhere in the tree cannot prevent the panel from being read.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::import::pattern::regex;

const DEEPEST_NODE: usize = 64;
const BOOKKEEPING_NODES: [&str; 4] =
    ["__overrides__", "__symbols__", "__fixups__", "__local_fixups__"];
/// A synthetic top node. It holds the root node `/`, and any nodes or properties that a fragment has outside the root.
pub const TOP: NodeId = 0;

pub type NodeId = usize;

#[derive(Default)]
struct Node {
    name: String,
    parent: Option<NodeId>,
    children: Vec<NodeId>,
    properties: BTreeMap<String, String>,
    labels: Vec<String>,
    is_deleted: bool,
    /// Whether the text ends before the node's closing brace.
    is_unclosed: bool,
    /// The name of a property that is set to two different values within one pair of braces. `dtc` rejects such a tree.
    repeated_property: Option<String>,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    by_parent_and_name: HashMap<(NodeId, String), NodeId>,
    by_label: HashMap<String, NodeId>,
    by_phandle: HashMap<String, NodeId>,
    /// Whether the braces fail to pair up, as in an excerpt.
    pub is_excerpt: bool,
}

impl Tree {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut tree = Self { nodes: vec![Node::default()], ..Self::default() };
        // The stack of open nodes, each with the names of the properties set since its opening brace.
        let mut open = vec![(TOP, HashSet::new())];
        let mut statement_start = 0;
        // The pattern matches strings and `&{/path}` references only to skip any braces and semicolons inside them.
        for mark in regex!(r#""(?:[^"\\\n]|\\.)*"|&\{[^{}\s]*\}|[{};]"#)
            .find_iter(text)
            .filter(|mark| mark.len() == 1)
        {
            let (statement, depth) = (text[statement_start..mark.start()].trim(), open.len());
            let (node, given) = &mut open[depth - 1];
            let node = *node;
            statement_start = mark.end();
            match mark.as_str() {
                "{" if depth > DEEPEST_NODE => {
                    return Err(format!(
                        "the device tree is nested over {DEEPEST_NODE} deep, which no board's is; copy the panel's node into a file of its own"
                    ));
                }
                "{" => open.push((tree.open(node, statement), HashSet::new())),
                "}" => {
                    tree.apply(node, statement, given);
                    tree.is_excerpt |= depth == 1;
                    open.truncate((depth - 1).max(1));
                }
                _ => tree.apply(node, statement, given),
            }
        }
        // Apply a final statement that lacks its `;`, as an excerpt may end that way.
        let last =
            text[statement_start..].trim_start().lines().next().unwrap_or_default().trim_end();
        if let Some((node, given)) = open.last_mut().filter(|_| last.ends_with(['>', '"'])) {
            tree.apply(*node, last, given);
        }
        for (node, _) in &open[1..] {
            (tree.nodes[*node].is_unclosed, tree.is_excerpt) = (true, true);
        }
        Ok(tree)
    }

    fn open(&mut self, parent: NodeId, heading: &str) -> NodeId {
        let name = heading.rsplit([':', ' ', '\t', '\n']).next().unwrap_or_default();
        let known = name.strip_prefix('&').and_then(|reference| self.referred_to(reference));
        let node = known.or_else(|| self.child(parent, name)).unwrap_or_else(|| {
            let node = self.nodes.len();
            self.nodes.push(Node {
                name: name.to_owned(),
                parent: Some(parent),
                ..Node::default()
            });
            self.nodes[parent].children.push(node);
            self.by_parent_and_name.insert((parent, name.to_owned()), node);
            node
        });
        for label in regex!(r"(\w+):").captures_iter(heading) {
            self.by_label.insert(label[1].to_owned(), node);
        }
        // Only labels on the same line as the node's name go into `labels`. In a pasted excerpt, a `word:` on an
        // earlier line may be prose.
        for label in regex!(r"(\w+):").captures_iter(heading.lines().last().unwrap_or_default()) {
            self.nodes[node].labels.push(label[1].to_owned());
        }
        node
    }

    fn apply(&mut self, node: NodeId, statement: &str, given: &mut HashSet<String>) {
        if let Some(name) = statement.strip_prefix("/delete-node/").map(str::trim) {
            let target = name
                .strip_prefix('&')
                .map_or_else(|| self.child(node, name), |label| self.referred_to(label));
            if let Some(target) = target {
                self.nodes[target].is_deleted = true;
            }
        } else if let Some(name) = statement.strip_prefix("/delete-property/") {
            self.nodes[node].properties.remove(name.trim());
        } else {
            // Prose or a missing `;` can put more than one `name = value` before the next `;`.
            let starts = regex!(r"(?m)^[ \t]*[\w,.+#?-]+[ \t]*=").find_iter(statement);
            let mut start = 0;
            for end in starts.map(|found| found.start()).chain([statement.len()]) {
                self.set(node, &statement[start..end], given);
                start = end;
            }
        }
    }

    fn set(&mut self, node: NodeId, statement: &str, given: &mut HashSet<String>) {
        let (heading, value) = statement.split_once('=').unwrap_or((statement, ""));
        let name = heading.trim_end().rsplit([':', ' ', '\t', '\n']).next().unwrap_or_default();
        let value = value.trim();
        if name.ends_with("phandle") {
            self.by_phandle.insert(value.to_owned(), node);
        }
        let earlier = self.nodes[node].properties.insert(name.to_owned(), value.to_owned());
        let is_repeated = !given.insert(name.to_owned());
        if is_repeated && value.starts_with(['<', '"']) && earlier.is_some_and(|old| old != value) {
            self.nodes[node].repeated_property = Some(name.to_owned());
        }
    }

    fn child(&self, parent: NodeId, name: &str) -> Option<NodeId> {
        self.by_parent_and_name
            .get(&(parent, name.to_owned()))
            .copied()
            .filter(|node| !self.nodes[*node].is_deleted)
    }

    /// Resolves a reference to its node. `reference` is the text after the `&`: a label, or a path in braces.
    pub fn referred_to(&self, reference: &str) -> Option<NodeId> {
        match reference.strip_prefix("{/") {
            Some(path) => path
                .trim_end_matches('}')
                .split_terminator('/')
                .try_fold(self.child(TOP, "/")?, |node, name| self.child(node, name)),
            None => self.by_label.get(reference).copied(),
        }
    }

    /// Returns all nodes in source order, parents before their children.
    pub fn nodes(&self) -> Vec<NodeId> {
        let (mut nodes, mut waiting) = (Vec::new(), vec![TOP]);
        while let Some(node) = waiting.pop() {
            nodes.push(node);
            // Skip an overlay's bookkeeping nodes, such as `__overrides__`. They repeat property names,
            // but describe no device.
            let is_device = |child: &NodeId| !BOOKKEEPING_NODES.contains(&self.name(*child));
            waiting.extend(self.children(node).rev().filter(is_device));
        }
        nodes
    }

    pub fn children(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        self.nodes[node].children.iter().copied().filter(|child| !self.nodes[*child].is_deleted)
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node].parent
    }

    pub fn name(&self, node: NodeId) -> &str {
        &self.nodes[node].name
    }

    pub fn property(&self, node: NodeId, name: &str) -> Option<&str> {
        self.nodes[node].properties.get(name).map(String::as_str)
    }

    pub fn properties(&self, node: NodeId) -> impl Iterator<Item = (&str, &str)> {
        self.nodes[node].properties.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn labels(&self, node: NodeId) -> &[String] {
        &self.nodes[node].labels
    }

    pub fn is_unclosed(&self, node: NodeId) -> bool {
        self.nodes[node].is_unclosed
    }

    pub fn repeated_property(&self, node: NodeId) -> Option<&str> {
        self.nodes[node].repeated_property.as_deref()
    }

    /// Returns the node that the property `name` refers to, by label (`<&label>`) or by phandle (`<0x12>`).
    pub fn target(&self, node: NodeId, name: &str) -> Option<NodeId> {
        let value = self.property(node, name)?;
        match value.split_once('&') {
            Some((_, label)) => self.referred_to(label.trim_end_matches(['>', ' '])),
            None => self.by_phandle.get(value).copied(),
        }
    }
}
