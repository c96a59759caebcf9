use std::fs;

use tempfile::TempDir;

use super::*;
use crate::private::OwnFiles;
use crate::site::{Nav, SiteOptions};

const CODE: &str = "use a;\n// ANCHOR: all\nfn main() {\n    // ANCHOR: inner\n    go();\n    // ANCHOR_END: inner\n}\n// ANCHOR_END: all\n";
const NOTE: &str = "---\ntags: [a]\n---\nTop.\n\n## Fares\n\nTwo coins. ^fare\n\n### Children\n\n- One ^one\n- Two\n\n^list\n\n## Times\n\nNoon.\n";

/// A project whose pages are in `docs`, and whose `code` is a directory of assets.
struct Project {
    files: Files,
    _top: TempDir,
}

impl Project {
    fn new(more: &[(&str, &str)]) -> Project {
        let dir = tempfile::tempdir().unwrap();
        let top = dir.path().canonicalize().unwrap();
        let usual = [
            ("code/main.rs", CODE),
            ("code/s.js", "a\n// #region r\nb ```\n// #endregion\n# --8<-- [start:s]\nc\n# --8<-- [end:s]\n"),
            ("docs/sub/Note.md", NOTE),
            ("docs/_p.md", "\u{FEFF}One\r\n\r\nTwo\r\n"),
            ("docs/a.md", ""),
        ];
        let mut pages = Vec::new();
        for (path, text) in usual.iter().chain(more) {
            fs::create_dir_all(top.join(path).parent().unwrap()).unwrap();
            fs::write(top.join(path), text).unwrap();
            pages.extend(path.strip_prefix("docs/").and_then(RelPath::parse));
        }
        let nav = more.iter().find(|(path, _)| *path == "mkdocs.yml");
        let nav = nav.map(|(path, text)| Nav::parse(top.join(path), text).unwrap());
        let options = SiteOptions { nav, assets: vec![top.join("code")] };
        let files = Files::new(&top.join("docs"), &OwnFiles::default(), Some(&options), &mut pages.iter());
        Project { files, _top: dir }
    }

    fn expand(&self, text: &str) -> Result<Option<Expansion>, String> {
        Expansion::of(&self.files, &page(), text).map_err(|problem| problem.to_string())
    }

    fn text(&self, text: &str) -> String {
        self.expand(text).unwrap().map_or(text.to_owned(), |expansion| expansion.text)
    }

    /// The file, once `old` has become `new` in its expansion.
    fn edited(&self, text: &str, old: &str, new: &str) -> Result<String, String> {
        let edited = self.text(text).replacen(old, new, 1);
        let folded = Expansion::fold(&self.files, &page(), self.expand(text).unwrap().as_ref(), edited);
        folded.map_err(|problem| problem.to_string())
    }
}

fn page() -> RelPath {
    RelPath::parse("a.md").unwrap()
}

const EXPANDED: &[(&str, &str)] = &[
    ("```\n{{#include ../code/main.rs:inner}}\n```\n", "```\n    go();\n```\n"),
    ("```\n{{#rustdoc_include ../code/main.rs:all}}\n```", "```\nfn main() {\n    go();\n}\n```"),
    ("A `{{#include ../code/main.rs:1}}` and {{ #include ../code/s.js::1 }}.", "A `use a;` and a."),
    ("> ```\n> {{#include ../code/main.rs:3:5}}\n> ```", "> ```\n> fn main() {\n>     go();\n> ```"),
    ("{{#title Other}}\n\n\\{{#include x}}\n", "<!-- -->\n\n{{#include x}}\n"),
    ("1. --8<-- \"_p.md\"\r\n", "1. One\r\n   \r\n   Two\r\n"),
    ("!!! note\n\n    --8<-- 'code/s.js:s'\n", "!!! note\n\n    c\n"),
    ("--8<--\ns.js:1:1\n; no.md\n\n_p.md:3:\n--8<--\nEnd", "a\nTwo\nEnd"),
    ("```\n;--8<-- \"x\"\n```", "```\n--8<-- \"x\"\n```"),
    ("<<< @/s.js#r{1 ts} [Title]\n", "````ts [Title]\nb ```\n````\n"),
    ("<!--@include: ./sub/Note.md#times{3,}-->", "Noon."),
    ("Above\n![[note#Fares#Children|shown]]", "Above\n\n### Children\n\n- One ^one\n- Two\n\n^list"),
    (
        "![[Note#^fare]]\n\n![[Note#^one]]\n\n![[Note#^list]]",
        "Two coins. ^fare\n\n- One ^one\n\n- One ^one\n- Two",
    ),
    ("{% include \"_p.md\" %}\n", "One\n\nTwo\n"),
    ("{% include-markdown '_p.md' %}\n", "One\n\nTwo\n"),
    (
        "{!docs/_p.md!}\n\n```\n{!> code/main.rs ln[1] !}\n\\{!a.md!}\n```",
        "One\n\nTwo\n\n```\nuse a;\n{!a.md!}\n```",
    ),
    ("{* code/main.rs ln[1,3:5] hl[3] *}", "```rs\nuse a;\nfn main() {\n    go();\n```"),
    ("import P from './_p.md';\n\n<P />\n", "import P from './_p.md';\n\nOne\n\nTwo\n"),
];

#[test]
fn each_generators_includes_are_expanded() {
    let project = Project::new(&[]);
    for (text, expected) in EXPANDED {
        assert_eq!(project.text(text), *expected, "{text}");
    }
}

#[test]
fn what_only_looks_like_an_include_stays() {
    let project = Project::new(&[("docs/Draft.md", "---\ndraft: true\n---\nSecret"), ("docs/p.png", "x")]);
    for text in [
        "```sh\n<<< _p.md\n![[Note]]\n<!--@include: missing.md-->\n```\n",
        "<!--\n{{#include _p.md}}\n--8<-- \"_p.md\"\n-->\n\n%%\n![[Note]]\n%%\n",
        "Write `{{#include file.rs}}`, {{#each x}} or --8<-- \"_p.md\".\n\n--8<-- cut here\n",
        "![[Missing]]\n\n![[Note#Missing]]\n\n![[Draft]]\n\n![[p.png]]\n\nSee ![[Note]]\n",
        "{!! $page.title !!}\n\n{* See main.rs for more. *}\n\n{! note !}\n",
        "---\nx: \"{{#include _p.md}}\"\n---\n{% include footer.html %}\n",
    ] {
        assert_eq!(project.text(text), text);
    }
}

#[test]
fn a_line_is_traced_to_the_file_that_gave_it() {
    let project = Project::new(&[("docs/_outer.md", "x\n{{#include ../code/main.rs:inner}}\ny\n")]);
    let expansion = project.expand("a\r{{#include _outer.md}}\rb").unwrap().unwrap();
    let expected = [("a.md", 1), ("_outer.md", 1), ("../code/main.rs", 5), ("_outer.md", 3), ("a.md", 3)];
    assert_eq!([1, 2, 3, 4, 5].map(|line| expansion.origin(line)), expected);
}

#[test]
fn an_include_that_cannot_be_followed_names_its_file_and_line() {
    let (large, wide) = ("x".repeat(2_000_001), "x".repeat(1_900_000));
    let project = Project::new(&[
        ("secret.txt", "s"),
        ("code/.hidden/x", "s"),
        ("code/id_rsa", "s"),
        ("code/large", &large),
        ("code/wide", &wide),
        ("code/binary", "a\0"),
        ("docs/d.md", "---\ndraft: true\n---\n"),
        ("docs/loop.md", "\n\n![[loop]]"),
        ("docs/many.md", &"{{#include a.md}}\n".repeat(40)),
    ]);
    std::os::unix::fs::symlink("../secret.txt", project.files.root().join("link")).unwrap();
    let outside = "is not in the directory, or in one that --assets names";
    for (named, expected) in [
        ("../secret.txt", outside),
        ("../nothing.txt", outside),
        ("link", outside),
        ("gone.md", "is missing"),
        ("sub", "is not a file"),
        (".hidden/x", "is a hidden file"),
        ("id_rsa", "is a private file"),
        ("large", "is over 2 MB"),
        ("binary", "cannot be read: line 1 holds a NUL"),
        ("d.md", "is a draft"),
        ("a.md", "leads back to itself"),
    ] {
        let fault = project.expand(&format!("\n{{{{#include {named}}}}}")).err().unwrap();
        assert!(fault.starts_with(&format!("a.md:2: the include {named:?} {expected}")), "{fault}");
    }
    let fault = |text: &str| project.expand(text).err().unwrap();
    assert_eq!(fault("![[loop]]"), "loop.md:3: the include \"loop\" leads back to itself");
    assert_eq!(fault("{{#include s.js:no}}"), "a.md:1: the include \"s.js\" has no part named \"no\"");
    assert_eq!(fault("{{#include s.js:99:}}"), "a.md:1: the include \"s.js\" has no line 99");
    assert!(fault("--8<-- \"https://a.example/x.md\"").ends_with("nothing is fetched"));
    assert_eq!(fault(&"<<< wide\n".repeat(12)), "a.md:11: this include takes the page over 20 MB");
}

#[test]
fn nesting_and_number_are_limited() {
    let chain: Vec<_> = (0..12).map(|n| (format!("docs/{n}.md"), format!("![[{}]]", n + 1))).collect();
    let project = Project::new(&chain.iter().map(|(path, text)| (&**path, &**text)).collect::<Vec<_>>());
    assert_eq!(project.text("![[2]]"), "![[12]]");
    assert_eq!(
        project.expand("![[1]]").err().unwrap(),
        "10.md:1: the include \"11\" is nested more than 10 deep"
    );
    assert!(project.expand(&"{{#include _p.md}}\n".repeat(1000)).is_ok());
    assert!(project.expand(&"{{#include _p.md}}\n".repeat(1001)).err().unwrap().starts_with("a.md:1001: "));
}

#[test]
fn an_edit_beside_an_include_changes_only_its_own_words() {
    let project = Project::new(&[]);
    for (text, _) in EXPANDED {
        let text = format!("First word.\n\n{text}\n\nLast word.\n");
        for (old, new) in [("First", "New\n\nOpening"), ("Last word.\n", ""), ("word", "One\n\nTwo")] {
            assert_eq!(project.edited(&text, old, new), Ok(text.replacen(old, new, 1)));
        }
    }
    let inline = "Version {{#include s.js:1}} is out, at last.\n";
    assert_eq!(project.edited(inline, "out", "here"), Ok(inline.replace("out", "here")));
}

#[test]
fn included_text_is_never_written_back_and_typed_text_is_no_include() {
    let project = Project::new(&[]);
    let refused = Err("a.md:3: the document has an edit in the text that is included here".to_owned());
    assert_eq!(project.edited("Top\n\n![[_p]]\n", "Two", "Three"), refused);
    assert_eq!(project.edited("Top\n\n![[_p]]\n", "\n\nOne\n\nTwo", ""), refused);
    for (typed, written) in [
        ("{{#include s.js}}", "\\{{#include s.js}}"),
        ("```\n--8<-- \"s.js\"\n```", "```\n;--8<-- \"s.js\"\n```"),
        ("<<< s.js", "\\<<< s.js"),
        ("{!s.js!}", "\\{!s.js!}"),
        ("`{{#include s.js}}`", "`\\{{#include s.js}}`"),
        ("`{{#include example}}`", "`{{#include example}}`"),
    ] {
        assert_eq!(project.edited("Top\n", "Top", typed), Ok(format!("{written}\n")));
    }
    assert!(project.edited("Top\n", "Top", "```\n<!--@include: s.js-->\n```").is_err());
}

#[test]
fn what_mkdocs_appends_to_every_page_stays_out_of_its_file() {
    let nav = "nav: [a.md]\nsnippets:\n  auto_append: [code/links.md, gone.md]\n";
    let project = Project::new(&[("mkdocs.yml", nav), ("code/links.md", "[a]: https://a.example\n")]);
    assert_eq!(project.text("See [a].\n"), "See [a].\n\n\n[a]: https://a.example");
    assert_eq!(project.edited("See [a].\n", "See", "Read"), Ok("Read [a].\n".to_owned()));
    assert!(
        project.files.problems[0]
            .to_string()
            .starts_with("../mkdocs.yml:3: the include \"gone.md\" is not in")
    );
}

#[test]
fn a_mention_shows_its_pages_title_and_may_be_edited() {
    let project = Project::new(&[
        ("docs/b.md", "# Fares [2]\n"),
        ("docs/sub/README.md", "---\ntitle: Piers\n---\n"),
        ("docs/d.md", "---\ndraft: true\n---\n# Secret\n"),
    ]);
    for (text, words, title) in [
        ("---\na: b\n---\nSee [b.md](b.md \"mention\") now.", "[b.md]", "[Fares \\[2\\]]"),
        ("{% content-ref url=\"sub/\" %}\n[sub](sub/)\n{% endcontent-ref %} now", "[sub]", "[Piers]"),
        ("<td><a data-mention href=\"sub/\">sub</a> now</td>", ">sub<", ">Piers<"),
    ] {
        assert_eq!(project.text(text), text.replace(words, title));
        assert_eq!(project.edited(text, "now", "soon"), Ok(text.replace("now", "soon")));
    }
    assert_eq!(
        project.edited("[sub](sub/ \"mention\")", "Piers", "All Piers"),
        Ok("[All Piers](sub/ \"mention\")".into())
    );
    for text in
        ["[b.md](b.md)", "[d.md](d.md \"mention\") [Own](b.md \"mention\") `[b.md](b.md \"mention\")`"]
    {
        assert_eq!(project.text(text), text);
    }
}

#[test]
fn an_attachment_comes_and_goes_with_its_link() {
    let project = Project::new(&[
        ("code/a (1).pdf", "x"),
        ("code/.env.txt", "x"),
        ("code/b.md", "x"),
        ("docs/c.pdf", "x"),
    ]);
    let text = "[One](</a (1).pdf#page=2>), [again](/a%20(1).pdf) [x](/.env.txt) [y](/b.md) [z](c.pdf)\n";
    assert_eq!(project.text(text), format!("{text}\n\n[a \\(1\\)\\.pdf](/a%20%281%29.pdf \"attachment\")"));
    assert_eq!(project.edited("See [it](/s.js).\n", "[it](/s.js)", "none"), Ok("See none.\n".to_owned()));
}

#[test]
fn only_an_include_that_starts_at_its_page_follows_a_move() {
    let project = Project::new(&[]);
    let (top, below) = (page(), RelPath::parse("sub/a.md").unwrap());
    let moved = |text: &str, paths| includes_after_moves(&project.files, text, paths, &RelPath::clone);
    for (above, beneath) in [
        (
            "{{#include _p.md}} and {{#include _p.md:1}}\r\n",
            "{{#include ../_p.md}} and {{#include ../_p.md:1}}\r\n",
        ),
        ("<<< ../code/s.js#r [s.js]", "<<< ../../code/s.js#r [s.js]"),
    ] {
        assert_eq!(moved(above, [&top, &below]).as_deref(), Some(beneath));
    }
    let imported = "import P from '../_p.md';\n\n<P />\n\n<P />\n";
    assert_eq!(moved(imported, [&below, &top]), Some(imported.replace("../", "./")));
    for text in ["{{#include s.js}}", "--8<-- \"_p.md\"", "<<< @/_p.md", "![[_p]]", "`{{#include gone.rs}}`"]
    {
        assert_eq!(moved(text, [&top, &below]), None, "{text}");
    }
}
