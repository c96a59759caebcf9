//! Relative links, as text.

use crate::document::percent_decode;
use crate::rel_path::RelPath;

/// Splits a link before its query or fragment.
pub fn split(href: &str) -> (&str, &str) {
    href.split_at(href.find(['?', '#']).unwrap_or(href.len()))
}

/// The path that a link in the file `from` leads to, unless that lies outside the root. A link that starts with a
/// slash starts at the root.
pub fn target(from: &RelPath, href: &str) -> Option<RelPath> {
    join(&from.parent(), &percent_decode(split(href).0))
}

/// How many levels a link climbs out of the root, and the path from there.
fn walk(from: &RelPath, href: &str) -> Option<(usize, RelPath)> {
    climb(&from.parent(), &percent_decode(split(href).0))
}

/// As `target`, from a directory and for a path that is not encoded.
pub fn join(dir: &RelPath, path: &str) -> Option<RelPath> {
    climb(dir, path).filter(|(levels_out, _)| *levels_out == 0).map(|(_, path)| path)
}

fn climb(dir: &RelPath, link: &str) -> Option<(usize, RelPath)> {
    let (mut levels_out, mut path) = (0, if link.starts_with('/') { RelPath::root() } else { dir.clone() });
    for segment in link.split('/') {
        match segment {
            "" | "." => {}
            ".." if path.is_root() => levels_out += 1,
            ".." => path = path.parent(),
            name => path = path.child(name)?,
        }
    }
    if link.starts_with("//") { None } else { Some((levels_out, path)) }
}

/// What a link must become once its file has gone from `from` to `to`, and all else where `follow` says. `None`
/// if it can stay as it is.
pub fn after_moves(
    href: &str,
    [from, to]: [&RelPath; 2],
    follow: &dyn Fn(&RelPath) -> RelPath,
) -> Option<String> {
    let (link, ending) = split(href);
    if link.is_empty() {
        return None;
    }
    let (levels_out, path) = walk(from, link)?;
    let path = if levels_out == 0 { follow(&path) } else { path };
    if walk(to, link) == Some((levels_out, path.clone())) {
        return None;
    }
    let new = match levels_out {
        0 => between(to, &path),
        _ => "../".repeat(to.depth() - 1 + levels_out) + &between(&RelPath::root(), &path),
    };
    Some(format!("{new}{}{ending}", if link.ends_with('/') { "/" } else { "" }))
}

/// The shortest link from the file `from` to `to`.
pub fn between(from: &RelPath, to: &RelPath) -> String {
    let dir = from.parent();
    let [dir, to] = [&dir, to].map(|path| path.as_str().split_terminator('/').collect::<Vec<_>>());
    let shared = dir.iter().zip(&to).take_while(|(one, other)| one == other).count();
    let up = (shared..dir.len()).map(|_| "..".to_owned());
    let segments: Vec<_> = up.chain(to[shared..].iter().map(|name| escape(name))).collect();
    if segments.is_empty() { ".".to_owned() } else { segments.join("/") }
}

/// The link as a browser would follow it, if the root were at `base`, which ends in a slash.
pub fn on_the_web(base: &str, from: &RelPath, href: &str) -> String {
    let path_start = base.match_indices('/').nth(2).map_or(base.len(), |(start, _)| start);
    let (origin, base_path) = base.split_at(path_start);
    if let Some(host_and_path) = href.strip_prefix("//") {
        return format!("{}//{host_and_path}", origin.split('/').next().unwrap_or_default());
    }
    let (link, ending) = split(href);
    let dir: Vec<_> = from.parent().as_str().split('/').map(escape).collect();
    let start = if link.starts_with('/') { String::new() } else { format!("{base_path}{}", dir.join("/")) };
    let mut segments = Vec::new();
    for segment in start.split('/').chain(link.split('/')) {
        match segment {
            "" | "." => {}
            ".." => drop(segments.pop()),
            name => segments.push(name),
        }
    }
    segments.extend(link.ends_with('/').then_some(""));
    format!("{origin}/{}{ending}", segments.join("/").replace(' ', "%20"))
}

/// Encodes only what would end a link or change its meaning, so that the file stays readable.
fn escape(name: &str) -> String {
    let is_special = |c: char| c.is_ascii_control() || " \"#%&'():<>?[\\]^`|".contains(c);
    name.chars()
        .map(|c| if is_special(c) { format!("%{:02X}", u32::from(c)) } else { c.to_string() })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(text: &str) -> RelPath {
        RelPath::parse(text).unwrap_or_default()
    }

    #[test]
    fn a_link_stays_within_the_root() {
        let from = path("guide/setup.md");
        let cases = [
            ("./a%20b.md?raw=1", Some("guide/a b.md")),
            ("../faq.md", Some("faq.md")),
            ("/api/", Some("api")),
            ("..", Some("")),
            ("../../x.md", None),
            ("%2E%2E/%2E%2E/x.md", None),
        ];
        for (href, expected) in cases {
            assert_eq!(target(&from, href), expected.map(path), "{href}");
        }
    }

    #[test]
    fn the_link_between_two_paths_leads_from_one_to_the_other() {
        let paths = ["a.md", "a/b.md", "a/c/d (1).md", "ab/100% #1.md", "a", "手册/安装: x.md"].map(path);
        for (from, to) in paths.iter().flat_map(|from| paths.iter().map(move |to| (from, to))) {
            assert_eq!(target(from, &between(from, to)).as_ref(), Some(to), "{from} to {to}");
        }
        assert_eq!(between(&paths[2], &paths[5]), "../../手册/安装%3A%20x.md");
    }

    #[test]
    fn a_link_changes_only_if_a_move_would_break_it() {
        let (from, to) = (path("a/page.md"), path("b/c/page.md"));
        let follow = |it: &RelPath| {
            if it.as_str() == "a/page.assets/1.png" { path("b/c/page.assets/1.png") } else { it.clone() }
        };
        let cases = [
            ("other.md#top", Some("../../a/other.md#top")),
            ("../guide/", Some("../../guide/")),
            ("../../src/x.rs", Some("../../../src/x.rs")),
            ("./page.assets/1.png", None),
            ("/faq.md", None),
            ("#top", None),
            ("//host/x", None),
        ];
        for (href, expected) in cases {
            assert_eq!(after_moves(href, [&from, &to], &follow).as_deref(), expected, "{href}");
        }
    }

    #[test]
    fn a_link_on_the_web_may_leave_the_base() {
        let follow =
            |href| on_the_web("https://git.example/team/blob/main/docs/", &path("my guide/a.md"), href);
        assert_eq!(follow("x.rs?plain=1"), "https://git.example/team/blob/main/docs/my%20guide/x.rs?plain=1");
        assert_eq!(follow("../../src/"), "https://git.example/team/blob/main/src/");
        assert_eq!(follow("/team/issues"), "https://git.example/team/issues");
        assert_eq!(follow("../../../../../../../x"), "https://git.example/x");
        assert_eq!(follow("//other.example/x"), "https://other.example/x");
    }
}
