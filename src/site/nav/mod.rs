//! A site's navigation file, as the list of what it names. Nothing in it is run.

mod data;
mod script;
mod summary;
mod yaml;

use std::path::{Path, PathBuf};

use super::problem::Problem;

#[derive(Clone, Debug)]
pub struct Nav {
    pub location: PathBuf,
    pub(super) entries: Vec<Entry>,
    /// The files that MkDocs includes at the end of every page, each with the line that names it.
    pub(super) appended: Vec<(String, usize)>,
}

/// A link, or the heading of the deeper entries that follow it, or both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub label: Option<String>,
    pub link: Option<String>,
    pub depth: usize,
    pub line: usize,
}

impl Nav {
    /// The extension says which form `text` has.
    pub fn parse(location: PathBuf, text: &str) -> Result<Nav, Problem> {
        let (entries, appended) = if has_extension(&location, &["md", "markdown"]) {
            (summary::entries(text), Vec::new())
        } else {
            let top = read_data(&location, text)?;
            (data::entries(&top), data::appended(&top))
        };
        Ok(Nav { location, entries, appended })
    }
}

/// The label and the position that a `_category_` file gives its directory.
pub(super) fn category(location: &Path, text: &str) -> Result<(Option<String>, Option<f64>), Problem> {
    let top = read_data(location, text)?;
    Ok((top.text_at("label").map(str::to_owned), top.text_at("position").and_then(|it| it.parse().ok())))
}

fn read_data(location: &Path, text: &str) -> Result<data::Node, Problem> {
    let read = if has_extension(location, &["yml", "yaml"]) { yaml::read(text) } else { script::read(text) };
    read.map_err(|(line, cause)| Problem::at(location.display(), line, cause))
}

fn has_extension(location: &Path, any: &[&str]) -> bool {
    location.extension().is_some_and(|extension| any.iter().any(|it| extension.eq_ignore_ascii_case(it)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(name: &str, text: &str) -> String {
        let show = |Entry { label, link, depth, .. }: &Entry| {
            format!("{depth} {}={}", label.as_deref().unwrap_or(""), link.as_deref().unwrap_or(""))
        };
        Nav::parse(name.into(), text).unwrap().entries.iter().map(show).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn mkdocs_names_pages_only_in_its_nav() {
        let text = "site_name: index\nemoji: !!python/name:x.y\nnav:\n  - a.md\n  - how to:\n    - 'On: b': b.md\n    - title: t.md\n\
            markdown_extensions:\n  - pymdownx.snippets:\n      auto_append:\n        - links.md\n";
        assert_eq!(listed("mkdocs.yml", text), "0 =a.md, 0 how to=, 1 On: b=b.md, 1 title=t.md");
        assert_eq!(Nav::parse("mkdocs.yml".into(), text).unwrap().appended, [("links.md".to_owned(), 11)]);
        assert_eq!(listed("mkdocs.yml", "site_name: index\n"), "");
    }

    #[test]
    fn a_summary_has_parts_and_nested_lists() {
        let text = "# Summary\n\n[`Intro`](i.md)\n<!-- [No](no.md) -->\n\n## Use <a id=\"u\"></a>\n\n\
            * [A](<a b.md>)\n  * [B](b.md)\n* Plain\n  * [Later]()\n";
        let expected = "1 Summary=, 7 Intro=i.md, 2 Use=, 8 A=a b.md, 9 B=b.md, 8 Plain=, 9 Later=";
        assert_eq!(listed("SUMMARY.md", text), expected);
    }

    #[test]
    fn a_script_is_read_for_its_lists_and_objects() {
        let text = r#"import x from 'a'; // 'b'
            const url = /['"]/; /* ['c'] */
            module.exports = { docs: { 'First steps': ['it\'s', { type: 'doc', id: "d", label: 'D' }],
              More: [{ type: 'category', label: `Deep`, link: { type: 'doc', id: 'e' }, items: [f('g'), 'h',] }] } }"#;
        let expected = "0 First steps=, 1 =it's, 1 D=d, 0 More=, 1 Deep=, 2 =e, 2 =g, 2 =h";
        assert_eq!(listed("sidebars.js", text), expected);
        assert_eq!(listed("s.json", r#"[{"text": "\u00c9", "link": "/e"}]"#), "0 \u{C9}=/e");
    }

    #[test]
    fn the_main_sidebar_comes_first_and_a_group_may_give_its_links_a_base() {
        let text = "export default { base: '/site/', skip: ['d.md'], themeConfig: { nav: [{ link: '/c' }], sidebar: {
            '/api/': { base: '/api/', items: [{ link: '/a' }, { base: '/api/old-', items: [{ link: 'b' }] }] },
            '/': [{ link: '/d' }] } } }";
        assert_eq!(listed("config.ts", text), "0 =/d, 0 =/api/a, 0 =/api/old-b, 0 =/c");
    }

    #[test]
    fn what_cannot_be_read_names_its_line() {
        let fault = |name: &str, text: &str| Nav::parse(name.into(), text).unwrap_err().to_string();
        assert!(fault("m.yml", "nav:\n  - a.md\n b: [\n").starts_with("m.yml:3: "));
        assert_eq!(fault("s.js", &"[".repeat(1000)), "s.js:1: it is nested more than 64 deep");
        assert_eq!(fault("m.yml", &"- ".repeat(100)), "m.yml:1: it is nested more than 64 deep");
    }
}
