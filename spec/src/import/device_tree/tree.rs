//! A device tree's nodes, with later definitions merged into earlier ones. Values stay as text, so
//! that nothing about the rest of a board can get in the way of its panel.

use std::collections::HashMap;

use crate::import::regex;

const DEEPEST_NODE: usize = 64;
/// Holds the root, and whatever a fragment leaves outside it.
const TOP: NodeId = 0;

pub type NodeId = usize;

#[derive(Default)]
struct Node {
    name: String,
    parent: Option<NodeId>,
    children: Vec<NodeId>,
    properties: HashMap<String, String>,
    is_deleted: bool,
}

pub struct Tree {
    nodes: Vec<Node>,
    by_parent_and_name: HashMap<(NodeId, String), NodeId>,
    by_label: HashMap<String, NodeId>,
}

impl Tree {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut tree = Self {
            nodes: vec![Node::default()],
            by_parent_and_name: HashMap::new(),
            by_label: HashMap::new(),
        };
        let mut open = vec![TOP];
        let mut statement_start = 0;
        // Strings and paths are matched only so that the marks inside them are passed over.
        for mark in regex!(r#""(?:[^"\\\n]|\\.)*"|&\{[^{}\s]*\}|[{};]"#)
            .find_iter(text)
            .filter(|mark| mark.len() == 1)
        {
            let (statement, node) =
                (text[statement_start..mark.start()].trim(), open[open.len() - 1]);
            statement_start = mark.end();
            match mark.as_str() {
                "{" if open.len() > DEEPEST_NODE => {
                    return Err(format!("the device tree is nested over {DEEPEST_NODE} deep, which no board's is; copy the panel's node into a file of its own"));
                }
                "{" => open.push(tree.open(node, statement)),
                "}" if node == TOP => return Err("the device tree closes a node that it never opened; copy it from the node's first line".to_owned()),
                "}" => {
                    tree.apply(node, statement);
                    open.pop();
                }
                _ => tree.apply(node, statement),
            }
        }
        if open.len() > 1 {
            return Err(
                "the device tree is truncated: a node is never closed; copy it to its last `};`"
                    .to_owned(),
            );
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
        node
    }

    fn apply(&mut self, node: NodeId, statement: &str) {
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
            let (heading, value) = statement.split_once('=').unwrap_or((statement, ""));
            let name = heading.trim_end().rsplit([':', ' ', '\t', '\n']).next().unwrap_or_default();
            self.nodes[node].properties.insert(name.to_owned(), value.trim().to_owned());
        }
    }

    fn child(&self, parent: NodeId, name: &str) -> Option<NodeId> {
        self.by_parent_and_name
            .get(&(parent, name.to_owned()))
            .copied()
            .filter(|node| !self.nodes[*node].is_deleted)
    }

    /// `reference` is what follows the `&`: a label, or a path in braces.
    pub fn referred_to(&self, reference: &str) -> Option<NodeId> {
        match reference.strip_prefix("{/") {
            Some(path) => path
                .trim_end_matches('}')
                .split_terminator('/')
                .try_fold(self.child(TOP, "/")?, |node, name| self.child(node, name)),
            None => self.by_label.get(reference).copied(),
        }
    }

    /// Parents before their children, in the order written.
    pub fn nodes(&self) -> Vec<NodeId> {
        let (mut nodes, mut waiting) = (Vec::new(), vec![TOP]);
        while let Some(node) = waiting.pop() {
            nodes.push(node);
            waiting.extend(self.children(node).rev());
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
}
