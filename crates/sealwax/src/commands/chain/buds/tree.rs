//! One chain, as JSON and as a drawn tree.

use std::collections::HashMap;
use std::fmt::Write;

use buds_receipt::{History, Version};
use serde::Serialize;

use crate::commands::chain::report::Detail;
use crate::escape;
use crate::output::{self, Palette};

/// Deeper forks are drawn at this depth, or a chain of forks would take quadratic space.
const DEEPEST_INDENT: usize = 24;

#[derive(Serialize)]
pub(super) struct Chain<'a> {
    root: String,
    did: &'a str,
    length: usize,
    heads: Vec<String>,
    pub(super) forks: Vec<String>,
    /// Parents before their edits, each branch complete before the next.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    versions: Vec<Node<'a>>,
}

#[derive(Serialize)]
struct Node<'a> {
    cid: String,
    parent: Option<String>,
    #[serde(rename = "type")]
    receipt_type: &'a str,
    edits: usize,
}

impl<'a> Chain<'a> {
    pub(super) fn new(history: &'a History, root: &'a Version, detail: Detail) -> Self {
        let name = |version: &Version| version.cid().to_string();
        let node = |version: &'a Version| Node {
            cid: name(version),
            parent: version.parent().map(|parent| parent.to_string()),
            receipt_type: version.receipt_type(),
            edits: history.children(&version.cid()).count(),
        };
        Self {
            root: name(root),
            did: root.did(),
            length: history.walk(&root.cid()).count(),
            heads: history.heads(&root.cid()).map(name).collect(),
            forks: history.forks(&root.cid()).map(name).collect(),
            versions: match detail {
                Detail::Summary => Vec::new(),
                Detail::Full => history.walk(&root.cid()).map(node).collect(),
            },
        }
    }

    /// One line a version. Only a fork indents, and `+` starts each of its branches.
    pub(super) fn tree(&self, palette: Palette) -> String {
        if self.versions.is_empty() {
            return String::new();
        }
        let mut text = format!("chain by {}\n", escape::text(self.did));
        // For each version: the depth of its edits, and whether each starts a branch.
        let mut below: HashMap<&str, (usize, bool)> = HashMap::new();
        for node in &self.versions {
            let parent = node.parent.as_deref().and_then(|parent| below.get(parent));
            let (depth, starts_branch) = parent.copied().unwrap_or_default();
            let is_fork = node.edits > 1;
            below.insert(&node.cid, (depth + usize::from(is_fork), is_fork));
            let _ = write!(
                text,
                "{}{} {} {}",
                "  ".repeat(depth.min(DEEPEST_INDENT)),
                if starts_branch { '+' } else { ' ' },
                node.cid,
                escape::text(node.receipt_type),
            );
            let _ = match node.edits {
                0 => writeln!(text, " {}", palette.paint(output::GOOD, "(head)")),
                1 => writeln!(text),
                _ => writeln!(text, " {}", palette.paint(output::CAUTION, "(fork)")),
            };
        }
        text
    }
}
