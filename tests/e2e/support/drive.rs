//! A sandbox process, and its Drive changed as another person would change it.
//!
//! A path starts in the mirrored folder, which is `""`, unless its first component is a token.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::content::{Tree, describe_opaque};

/// Shortens every wait, on both sides.
pub const RATE_SCALE: f64 = 1000.0;

#[derive(Clone)]
pub struct Drive {
    /// The base URL of the sandbox.
    pub url: String,
    /// The token of the mirrored folder.
    pub folder: String,
    agent: ureq::Agent,
    _process: Arc<Process>,
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes its stdin, which ends it.
        self.0.wait().ok();
    }
}

#[derive(Debug, Deserialize)]
pub struct Node {
    pub path: String,
    pub name: String,
    pub token: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub url: String,
    pub deleted: bool,
    pub created_ms: i64,
    pub modified_ms: i64,
    /// Oldest first; a rename adds one too.
    pub versions: Vec<String>,
    /// Those whom it was shared with.
    pub members: Vec<Value>,
    /// As they were posted, each with its `comment_id`.
    pub comments: Vec<Value>,
    pub wiki_token: Option<String>,
    pub size: usize,
    pub sha256: String,
    pub text: Option<String>,
}

/// A node to create or change, for when the plain methods of `Drive` do not say enough.
pub struct Put {
    arguments: Value,
    content: Option<Vec<u8>>,
}

impl Put {
    /// Whatever is at this path, or a new file there.
    pub fn at(path: &str) -> Put {
        Put { arguments: json!({"path": path}), content: None }
    }

    /// A new node even if the name is taken. The name may hold any character.
    pub fn named(parent: &str, name: &str) -> Put {
        Put::at(parent).with("name", name)
    }

    pub fn content(self, content: impl AsRef<[u8]>) -> Put {
        Put { content: Some(content.as_ref().to_vec()), ..self }
    }

    /// `folder`, `docx`, `sheet` and so on; `novelty` is a type that no client knows.
    pub fn kind(self, kind: &str) -> Put {
        self.with("type", kind)
    }

    pub fn token(self, token: &str) -> Put {
        self.with("token", token)
    }

    /// Dates it this long before the sandbox's present; 0 is now.
    pub fn age(self, seconds: i32) -> Put {
        self.with("age_secs", seconds)
    }

    /// In seconds since 1970.
    pub fn times(self, created: u32, modified: u32) -> Put {
        self.with("created", created).with("modified", modified)
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Put {
        self.arguments[name] = value.into();
        self
    }
}

impl Drive {
    /// Starts a sandbox with rates off. It ends with the last clone, or with this process.
    pub fn start() -> Drive {
        Drive::start_with(&[])
    }

    /// As `start`, with more flags for the sandbox.
    pub fn start_with(flags: &[&str]) -> Drive {
        #[derive(Deserialize)]
        struct Greeting {
            url: String,
            folder: String,
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_larkferry-sandbox"));
        command
            .args(["--set", "rates=false", "--set", &format!("rate_scale={RATE_SCALE}")])
            .args(flags)
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = Process(command.spawn().unwrap());
        let mut line = String::new();
        BufReader::new(process.0.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let Greeting { url, folder } = serde_json::from_str(&line).expect("the sandbox did not start");
        let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        Drive { url, folder, agent, _process: Arc::new(process) }
    }

    /// Creates a file, dated an hour ago, or else overwrites it, dated now. Gives its token.
    #[track_caller]
    pub fn put(&self, path: &str, content: impl AsRef<[u8]>) -> String {
        self.add(Put::at(path).kind("file").content(content))
    }

    /// Creates or overwrites a file, dated now.
    #[track_caller]
    pub fn put_now(&self, path: &str, content: impl AsRef<[u8]>) -> String {
        self.add(Put::at(path).kind("file").content(content).age(0))
    }

    /// Creates many text files in one request.
    #[track_caller]
    pub fn put_many<P: AsRef<str>, T: AsRef<str>>(&self, files: impl IntoIterator<Item = (P, T)>) {
        let puts =
            files.into_iter().map(|(path, text)| json!({"path": path.as_ref(), "text": text.as_ref()}));
        self.control("put_many", puts.collect());
    }

    /// Gives an existing file or document new content, dated now.
    #[track_caller]
    pub fn overwrite(&self, path: &str, content: impl AsRef<[u8]>) {
        self.add(Put::at(&self.token(path)).content(content));
    }

    /// As `overwrite`, and gives the text that it replaced. `None` if the file is in the trash.
    #[track_caller]
    pub fn overwrite_unless_deleted(&self, token: &str, text: &str) -> Option<String> {
        self.ask("swap", json!({"path": token, "text": text}))
    }

    #[track_caller]
    pub fn mkdir(&self, path: &str) -> String {
        self.add(Put::at(path).kind("folder"))
    }

    /// Creates an online docx, titled by the end of the path.
    #[track_caller]
    pub fn document(&self, path: &str, markdown: &str) -> String {
        self.add(Put::at(path).kind("docx").content(markdown))
    }

    #[track_caller]
    pub fn shortcut(&self, path: &str, target: &str) -> String {
        self.add(Put::at(path).with("target", target))
    }

    /// Gives the node's token.
    #[track_caller]
    pub fn add(&self, put: Put) -> String {
        let node: Node = match put.content {
            Some(content) => parse(&self.post("put", Some(&put.arguments), &content)),
            None => self.ask("put", put.arguments),
        };
        node.token
    }

    /// Moves, renames or both, keeping the token.
    #[track_caller]
    pub fn rename(&self, from: &str, to: &str) {
        self.control("move", json!({"path": from, "to": to}));
    }

    #[track_caller]
    pub fn delete(&self, path: &str) {
        self.control("delete", json!({"path": path}));
    }

    #[track_caller]
    pub fn node(&self, path: &str) -> Node {
        self.ask("node", json!({"path": path}))
    }

    #[track_caller]
    pub fn token(&self, path: &str) -> String {
        self.node(path).token
    }

    pub fn exists(&self, path: &str) -> bool {
        self.nodes().iter().any(|node| node.path == path)
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    #[track_caller]
    pub fn bytes(&self, path: &str) -> Vec<u8> {
        self.post("read", Some(&json!({"path": path})), &[])
    }

    /// Everything in the mirrored folder: folders, documents and namesakes too.
    pub fn nodes(&self) -> Vec<Node> {
        self.nodes_below("")
    }

    /// With their paths from there, each before its children.
    #[track_caller]
    pub fn nodes_below(&self, path: &str) -> Vec<Node> {
        self.ask("tree", json!({"path": path}))
    }

    /// The token of the Drive's top, which holds the mirrored folder `Sandbox`.
    pub fn root(&self) -> String {
        self.ask::<Node>("root", json!({})).token
    }

    /// The plain files. Fails if two share a path.
    #[track_caller]
    pub fn tree(&self) -> Tree {
        let mut tree = Tree::new();
        for Node { path, text, size, sha256, .. } in
            self.nodes().into_iter().filter(|node| node.kind == "file")
        {
            assert!(!tree.contains_key(&path), "the Drive holds several files at {path}");
            tree.insert(path, text.unwrap_or_else(|| describe_opaque(size, &sha256)));
        }
        tree
    }

    /// The paths of the folders, sorted.
    pub fn folders(&self) -> Vec<String> {
        let folders = self.nodes().into_iter().filter(|node| node.kind == "folder");
        let mut paths: Vec<_> = folders.map(|node| node.path).collect();
        paths.sort();
        paths
    }

    /// Calls any control route.
    #[track_caller]
    pub fn control(&self, route: &str, arguments: Value) -> Value {
        self.ask(route, arguments)
    }

    #[track_caller]
    pub fn ask<T: DeserializeOwned>(&self, route: &str, arguments: Value) -> T {
        parse(&self.post(route, None, arguments.to_string().as_bytes()))
    }

    /// An HTTP client that uses no proxy and takes any status for an answer.
    pub fn agent(&self) -> &ureq::Agent {
        &self.agent
    }

    /// With `arguments`, the body is content.
    #[track_caller]
    pub(super) fn post(&self, route: &str, arguments: Option<&Value>, body: &[u8]) -> Vec<u8> {
        let request = self.agent.post(format!("{}/sandbox/{route}", self.url));
        let query = arguments.map(|arguments| ("args", arguments.to_string()));
        let mut response = request.query_pairs(query).send(body).unwrap();
        let reply = response.body_mut().with_config().limit(u64::MAX).read_to_vec().unwrap();
        assert!(response.status().is_success(), "sandbox route {route}: {}", String::from_utf8_lossy(&reply));
        reply
    }
}

pub(super) fn parse<T: DeserializeOwned>(reply: &[u8]) -> T {
    serde_json::from_slice(reply).unwrap()
}
