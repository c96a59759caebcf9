//! Navigation that is written as data, whether in YAML, JSON or JavaScript.

use super::Entry;

pub const MAX_DEPTH: usize = 64;
const LABEL_KEYS: [&str; 4] = ["label", "text", "title", "name"];
const LINK_KEYS: [&str; 9] = ["link", "id", "dirName", "href", "to", "slug", "path", "file", "url"];

/// The line at which a file cannot be read, and why.
pub type Unreadable = (usize, String);

#[derive(Debug)]
pub enum Node {
    Text { text: String, line: usize },
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

pub fn too_deep(line: usize) -> Unreadable {
    (line, format!("it is nested more than {MAX_DEPTH} deep"))
}

impl Node {
    fn get(&self, key: &str) -> Option<&Node> {
        let Node::Map(fields) = self else { return None };
        fields.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    pub fn text_at(&self, key: &str) -> Option<&str> {
        if let Node::Text { text, .. } = self.get(key)? { Some(text) } else { None }
    }

    /// The first value of this key, at any depth.
    fn search(&self, key: &str) -> Option<&Node> {
        match self {
            Node::Text { .. } => None,
            Node::List(items) => items.iter().find_map(|item| item.search(key)),
            Node::Map(fields) => self.get(key).or_else(|| fields.iter().find_map(|(_, it)| it.search(key))),
        }
    }
}

pub fn entries(top: &Node) -> Vec<Entry> {
    let mut entries = Vec::new();
    let is_mkdocs =
        top.get("site_name").is_some() || top.get("nav").is_some() && top.get("sidebar").is_none();
    if !is_mkdocs {
        add_sidebar(top, "", 0, &mut entries);
    } else if let Some(nav) = top.get("nav") {
        add_mkdocs(None, nav, 0, &mut entries);
    }
    entries
}

pub fn appended(top: &Node) -> Vec<(String, usize)> {
    let mut entries = Vec::new();
    if let Some(files) = top.search("auto_append") {
        add_mkdocs(None, files, 0, &mut entries);
    }
    entries.into_iter().filter_map(|entry| Some((entry.link?, entry.line))).collect()
}

/// Here every key is a label.
fn add_mkdocs(label: Option<&str>, node: &Node, depth: usize, entries: &mut Vec<Entry>) {
    if let Node::Text { text, line } = node {
        let label = label.map(str::to_owned);
        return entries.push(Entry { label, link: Some(text.clone()), depth, line: *line });
    }
    let depth = open_group(label, depth, entries);
    match node {
        Node::List(items) => items.iter().for_each(|item| add_mkdocs(None, item, depth, entries)),
        Node::Map(fields) => fields.iter().for_each(|(key, it)| add_mkdocs(Some(key), it, depth, entries)),
        Node::Text { .. } => {}
    }
}

/// Here an object has keys for its label and its link, and a key that reads as a title is the label of a group.
/// `base` is what VitePress puts before each link of a group.
fn add_sidebar(node: &Node, base: &str, depth: usize, entries: &mut Vec<Entry>) {
    let fields = match node {
        Node::Text { .. } => return add_mkdocs(None, node, depth, entries),
        Node::List(items) => return items.iter().for_each(|item| add_sidebar(item, base, depth, entries)),
        Node::Map(fields) => fields,
    };
    let label = LABEL_KEYS.iter().find_map(|key| node.text_at(key));
    // Beside anything but items, it says where the whole site is served.
    let base = node.get("items").and(node.text_at("base")).unwrap_or(base);
    let link = LINK_KEYS.iter().filter_map(|key| node.get(key)).find(|it| matches!(it, Node::Text { .. }));
    let depth = match link {
        Some(Node::Text { text, line }) => {
            let link = if base.ends_with('/') { text.trim_start_matches('/') } else { text };
            entries.push(Entry {
                label: label.map(str::to_owned),
                link: Some([base, link].concat()),
                depth,
                line: *line,
            });
            depth + 1
        }
        _ => open_group(label, depth, entries),
    };
    // The other settings of VitePress name files too, such as those that a plugin is to skip.
    let is_config = node.get("themeConfig").is_some();
    let is_read = |key: &str| !is_config || matches!(key, "themeConfig" | "locales");
    for turn in [Turn::First, Turn::AsWritten, Turn::Last] {
        for (key, value) in fields {
            if turn_of(key) == turn && is_read(key) && !matches!(value, Node::Text { .. }) {
                let is_title =
                    key.starts_with(|first: char| first.is_alphanumeric() && !first.is_ascii_lowercase());
                let depth = open_group(is_title.then_some(key), depth, entries);
                add_sidebar(value, base, depth, entries);
            }
        }
    }
}

#[derive(PartialEq, Eq)]
enum Turn {
    First,
    AsWritten,
    Last,
}

/// The main sidebar is the one for `/`, and the bar at the top of a site names only a few pages, in no reading order.
fn turn_of(key: &str) -> Turn {
    match key {
        "/" | "sidebar" => Turn::First,
        "nav" | "navbar" => Turn::Last,
        _ => Turn::AsWritten,
    }
}

/// Gives the depth of what the group holds.
fn open_group(label: Option<&str>, depth: usize, entries: &mut Vec<Entry>) -> usize {
    let Some(label) = label else { return depth };
    let line = entries.last().map_or(1, |entry| entry.line);
    entries.push(Entry { label: Some(label.to_owned()), link: None, depth, line });
    depth + 1
}
