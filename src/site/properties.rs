//! What a page's name and front matter say about its place in a site.

use crate::document::FrontMatter;
use crate::rel_path::RelPath;

/// The files that give a wiki directory its text, where none stands beside it. The best comes first.
pub const INDEX_NAMES: &[&str] = &["README.md", "index.md"];
pub const SITE_INDEX_NAMES: &[&str] = &["README.md", "index.md", "_index.md", "README.mdx", "index.mdx"];

#[derive(Clone, Debug, Default)]
pub struct Properties {
    pub is_draft: bool,
    /// Stands for the file's name, in links and in a sidebar.
    pub id: Option<String>,
    /// Further paths of the page on the site. One with no leading slash starts in the page's directory.
    pub routes: Vec<String>,
    /// Further names for `[[links]]`.
    pub aliases: Vec<String>,
    pub weight: Option<f64>,
    pub label: Option<String>,
}

impl Properties {
    pub fn of(front_matter: &FrontMatter) -> Properties {
        let get = |key| front_matter.get(key).map(str::trim).filter(|value| !value.is_empty());
        let says = |key, words: [&str; 2]| get(key).is_some_and(|it| words.contains(&&*it.to_lowercase()));
        let is_off = |key| says(key, ["false", "no"]);
        let from_top = |path: &str| format!("/{}", path.trim_start_matches('/'));
        let mut routes: Vec<_> = get("slug").map(str::to_owned).into_iter().collect();
        routes.extend([get("permalink"), get("url")].into_iter().flatten().map(from_top));
        let aliases = front_matter.list("aliases").to_vec();
        // Hugo's aliases are paths, and Obsidian's are names.
        routes.extend(aliases.iter().filter(|alias| alias.starts_with('/')).cloned());
        Properties {
            is_draft: says("draft", ["true", "yes"]) || is_off("published") || is_off("publish"),
            id: get("id").map(str::to_owned),
            routes,
            aliases,
            weight: ["sidebar_position", "weight", "nav_order"]
                .into_iter()
                .find_map(|it| get(it)?.parse().ok()),
            label: get("sidebar_label").map(str::to_owned),
        }
    }
}

/// The path of a Markdown file less its extension.
pub fn stem_of(path: &RelPath) -> Option<RelPath> {
    let path = path.as_str();
    RelPath::parse(path.strip_suffix(".md").or_else(|| path.strip_suffix(".mdx"))?)
}

pub(super) fn is_index(path: &RelPath) -> bool {
    SITE_INDEX_NAMES.iter().any(|name| name.eq_ignore_ascii_case(path.name()))
}

/// Whether it is the index of the whole site.
pub fn is_home(path: &RelPath) -> bool {
    is_index(path) && path.parent().is_root()
}
