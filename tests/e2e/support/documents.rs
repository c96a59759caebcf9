//! Online documents and wikis. `Drive::document` makes a docx, `read` gives its Markdown, and `overwrite` edits it.
//!
//! A path that starts with a space's id, or with a page's token, leads into a wiki; every method takes one.
//! A block is named by its id, by its whole text, or by a phrase that no other block holds.

use serde::Deserialize;
use serde_json::{Value, json};

use super::drive::{Drive, Node, Put, parse};

/// A top-level block, with all below it as Markdown.
#[derive(Debug, Deserialize)]
pub struct Block {
    pub id: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct BlockView {
    pub id: String,
    pub parent_id: String,
    /// The payload's key: `text`, `heading2`, `image`, `board` and so on.
    pub kind: String,
    /// Without styles. For an image its caption, and for a file its name.
    pub text: String,
    /// Of an image, a file or a whiteboard. Empty until one is bound.
    pub token: String,
    pub comment_ids: Vec<String>,
    /// As the block API gives it.
    pub json: Value,
}

#[derive(Debug, PartialEq, Deserialize)]
pub struct Thread {
    pub id: String,
    pub quote: String,
    pub solved: bool,
    pub whole: bool,
    /// The first is the comment's own text.
    pub replies: Vec<String>,
    pub block_id: Option<String>,
    /// The text that carries its anchor now. `None` if the anchor is lost, or it never had one.
    pub anchored_on: Option<String>,
}

#[derive(Deserialize)]
struct Document {
    revision: usize,
    outline: String,
    blocks: Vec<BlockView>,
}

/// The start of a PNG, enough to tell its format and size, and bytes that depend on the seed.
pub fn png(width: u32, height: u32, seed: u8) -> Vec<u8> {
    [
        &b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..],
        &width.to_be_bytes(),
        &height.to_be_bytes(),
        &[8, 2, 0, 0, 0],
        &[seed; 16],
    ]
    .concat()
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

    /// The next imports with this title end with this `job_status`, and make nothing.
    pub fn fail_import(&self, title: &str, job_status: i64, times: usize) {
        self.control("fail_import", json!({"title": title, "job_status": job_status, "times": times}));
    }

    /// They fail as if another import into the same folder were running.
    pub fn clash_import(&self, title: &str, times: usize) {
        self.control("fail_import", json!({"title": title, "clash": true, "times": times}));
    }

    /// The next one succeeds with this code in `extra`, and has lost the second half of its text.
    pub fn cut_import(&self, title: &str, extra_code: u32) {
        self.control("fail_import", json!({"title": title, "cut": extra_code, "times": 1}));
    }

    /// Imports that begin from now on keep running until `finish_imports`.
    pub fn hold_imports(&self) {
        self.set("import_secs", u32::MAX);
    }

    pub fn finish_imports(&self) {
        self.set("import_secs", 0);
        self.control("finish_imports", json!({}));
    }
}

/// What a colleague does to a document. Each edit adds a revision and dates the document now.
impl Drive {
    /// Creates a docx, dated an hour ago, from blocks as the block API lists them. They get new ids.
    #[track_caller]
    pub fn document_of_blocks(&self, path: &str, blocks: Value) -> String {
        let token = self.document(path, "");
        self.control("insert_blocks", json!({"path": token, "blocks": blocks, "age_secs": 3600}));
        token
    }

    /// Types over a phrase. The block keeps its id, its styles and its comments.
    #[track_caller]
    pub fn replace_text(&self, path: &str, old: &str, new: &str) {
        self.control("edit_block", json!({"path": path, "block": old, "old": old, "text": new}));
    }

    /// As `replace_text`, for all that differs from this plain text.
    #[track_caller]
    pub fn set_block_text(&self, path: &str, block: &str, text: &str) {
        self.control("edit_block", json!({"path": path, "block": block, "text": text}));
    }

    /// Gives the ids of the new top-level blocks.
    #[track_caller]
    pub fn insert_after(&self, path: &str, block: &str, markdown: &str) -> Vec<String> {
        self.ask("insert_blocks", json!({"path": path, "after": block, "markdown": markdown}))
    }

    #[track_caller]
    pub fn prepend(&self, path: &str, markdown: &str) -> Vec<String> {
        self.insert_after(path, "", markdown)
    }

    #[track_caller]
    pub fn append(&self, path: &str, markdown: &str) -> Vec<String> {
        self.ask("insert_blocks", json!({"path": path, "markdown": markdown}))
    }

    #[track_caller]
    pub fn delete_block(&self, path: &str, block: &str) {
        self.control("remove_block", json!({"path": path, "block": block}));
    }

    /// It keeps its id. After `""` is the start of the document.
    #[track_caller]
    pub fn move_block(&self, path: &str, block: &str, after: &str) {
        self.control("remove_block", json!({"path": path, "block": block, "after": after}));
    }

    /// At the end of the document.
    #[track_caller]
    pub fn add_image(&self, path: &str, content: impl AsRef<[u8]>, caption: &str) -> BlockView {
        self.add_resource(path, json!({"path": path, "image": caption}), content.as_ref())
    }

    /// Gives the file, whose parent is its view.
    #[track_caller]
    pub fn add_attachment(&self, path: &str, name: &str, content: impl AsRef<[u8]>) -> BlockView {
        self.add_resource(path, json!({"path": path, "attachment": name}), content.as_ref())
    }

    #[track_caller]
    pub fn add_whiteboard(&self, path: &str) -> BlockView {
        self.add_resource(path, json!({"path": path, "whiteboard": true}), &[])
    }

    #[track_caller]
    fn add_resource(&self, path: &str, arguments: Value, content: &[u8]) -> BlockView {
        let ids: Vec<String> = parse(&self.post("insert_blocks", Some(&arguments), content));
        self.all_blocks(path)
            .into_iter()
            .rfind(|block| block.id == ids[0] || block.parent_id == ids[0])
            .unwrap()
    }

    /// On a phrase, on a block by its id, or with `""` on the whole document. Gives the comment's id.
    #[track_caller]
    pub fn comment_on(&self, path: &str, phrase: &str, text: &str) -> String {
        let on = Some(phrase).filter(|phrase| !phrase.is_empty());
        self.control("comment", json!({"path": path, "on": on, "text": text}))["comment_id"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    #[track_caller]
    pub fn reply_to(&self, path: &str, comment_id: &str, text: &str) {
        self.control("answer_comment", json!({"path": path, "comment_id": comment_id, "text": text}));
    }

    #[track_caller]
    pub fn resolve(&self, path: &str, comment_id: &str) {
        self.control("answer_comment", json!({"path": path, "comment_id": comment_id, "solved": true}));
    }
}

/// What a document holds now.
impl Drive {
    /// A line for each block, indented by its depth: `heading2: Plan`, `  todo: [x] a **b**`, `table: 2x3`.
    #[track_caller]
    pub fn outline(&self, path: &str) -> String {
        self.ask::<Document>("document", json!({"path": path})).outline
    }

    /// All but the root, each before its children.
    #[track_caller]
    pub fn all_blocks(&self, path: &str) -> Vec<BlockView> {
        self.ask::<Document>("document", json!({"path": path})).blocks
    }

    #[track_caller]
    pub fn block(&self, path: &str, block: &str) -> BlockView {
        self.ask::<Document>("document", json!({"path": path, "block": block})).blocks.remove(0)
    }

    #[track_caller]
    pub fn revision(&self, path: &str) -> usize {
        self.ask::<Document>("document", json!({"path": path})).revision
    }

    #[track_caller]
    pub fn threads(&self, path: &str) -> Vec<Thread> {
        self.ask("threads", json!({"path": path}))
    }

    /// The bytes of an image, an attachment or a whiteboard.
    #[track_caller]
    pub fn media(&self, token: &str) -> Vec<u8> {
        self.post("media", Some(&json!({"token": token})), &[])
    }
}
