//! Online documents and wikis. `Drive::document` makes a docx, `read` gives its Markdown, and `overwrite` edits it.
//!
//! A path that starts with a space's id, or with a page's token, leads into a wiki; every method takes one.

use serde::Deserialize;
use serde_json::{Value, json};

use super::drive::{Drive, Node, Put};

#[derive(Debug, Deserialize)]
pub struct Block {
    pub id: String,
    pub text: String,
}

/// What the sandbox gives as the export of a document with this text. Markdown comes as it is.
pub fn exported(extension: &str, text: &str) -> String {
    format!("[{extension}] {text}")
}

impl Drive {
    /// Creates a `sheet`, `bitable`, `slides`, `doc` or `mindnote`.
    #[track_caller]
    pub fn document_of(&self, kind: &str, path: &str, text: &str) -> String {
        self.add(Put::at(path).kind(kind).content(text))
    }

    /// Creates many docx documents or wiki pages in one request.
    #[track_caller]
    pub fn documents<P: AsRef<str>, T: AsRef<str>>(&self, documents: impl IntoIterator<Item = (P, T)>) {
        let put =
            |(path, text): (P, T)| json!({"path": path.as_ref(), "type": "docx", "text": text.as_ref()});
        self.control("put_many", documents.into_iter().map(put).collect());
    }

    #[track_caller]
    pub fn blocks(&self, path: &str) -> Vec<Block> {
        self.ask("blocks", json!({"path": path}))
    }

    /// The bodies that were posted, each with its `comment_id`.
    #[track_caller]
    pub fn comments(&self, path: &str) -> Vec<Value> {
        self.node(path).comments
    }

    /// Gives the id of a new, empty wiki space.
    pub fn wiki_space(&self) -> String {
        self.control("create_space", json!({}))["space_id"].as_str().unwrap().to_owned()
    }

    pub fn wiki_space_named(&self, name: &str) -> String {
        self.control("create_space", json!({"name": name}))["space_id"].as_str().unwrap().to_owned()
    }

    /// The paths of all pages below a space or page, in the order in which the wiki shows them.
    #[track_caller]
    pub fn wiki_paths(&self, path: &str) -> Vec<String> {
        let nodes: Vec<Node> = self.ask("tree", json!({"path": path, "in_order": true}));
        nodes.into_iter().map(|node| node.path).collect()
    }

    /// A page's own token, as in its link; `token` gives its document's.
    #[track_caller]
    pub fn wiki_token(&self, path: &str) -> String {
        self.node(path).wiki_token.expect("the node is not in a wiki")
    }

    /// Exports of this document end with this `job_status`: 107 is too large, 108 timed out, 2 never done,
    /// and 0 mends them. Its Markdown fails as well.
    #[track_caller]
    pub fn fail_export(&self, path: &str, job_status: i64) {
        self.control("fail_export", json!({"path": path, "job_status": job_status}));
    }
}
