//! `--site`: which files are pages, their order and titles, includes, and files from outside the directory.

use super::{DELETE, DELETE_REMOTE, Site};
use crate::support::documents::png;

const SITE: &[&str] = &["--site"];

fn with_site<'a>(flags: &[&'a str]) -> Vec<&'a str> {
    [SITE, flags].concat()
}

impl Site {
    fn in_order(&self) -> Vec<String> {
        self.world.drive.wiki_paths(&self.top)
    }

    #[track_caller]
    fn assert_site_at_rest(&self, flags: &[&str]) {
        let files = self.world.work.tree();
        self.world.drive.reset_calls();
        self.push(&with_site(flags)).assert_ok();
        self.sync(&with_site(flags)).assert_actions(&[]);
        self.assert_no_writes();
        assert_eq!(self.world.work.tree(), files);
    }
}

#[test]
fn only_pages_and_what_they_link_to_are_published() {
    for site in Site::both() {
        let site = site.with(&[
            ("a.mdx", "# A\n\n[Terms](files/terms.pdf)\n"),
            ("guide/b.md", "# B\n"),
            ("files/terms.pdf", "terms"),
            ("files/other.pdf", "other"),
            ("css/site.css", "a {}"),
            ("_partial.md", "Partial"),
            (".github/ISSUE.md", "Hidden"),
            (".gitignore", "out/\n"),
            ("out/built.md", "Built"),
            ("notes.local.md", "Mine"),
            ("later/draft.md", "---\ndraft: true\n---\n{{#include gone.md}}\n"),
            ("SUMMARY.md", "- [A](a.mdx)\n"),
        ]);
        site.world.work.write_many(&[(".git/HEAD", "x"), (".gitignore", "/local/*.local.md\n")]);
        site.world.local.mkdir("empty");
        let pushed = site.push(SITE);
        assert_eq!(pushed.assert_ok().data()["left_out"][0]["rel_path"], "later/draft.md");
        assert_eq!(pushed.data()["left_out"][0]["reason"], "draft");
        assert_eq!(site.paths(), ["A", "files", "files/terms.pdf", "guide", "guide/B"]);
        assert!(site.text("A").contains(&site.url("files/terms.pdf")));
        site.assert_site_at_rest(&[]);

        site.world.local.write("a.mdx", "# A\n");
        site.world.local.write("files/terms.pdf", "no longer linked");
        site.push(&with_site(DELETE_REMOTE)).assert_ok();
        assert_eq!(site.text("files/terms.pdf"), "terms");
        site.world.local.remove("files/terms.pdf");
        site.push(&with_site(DELETE_REMOTE)).assert_ok();
        assert!(!site.paths().contains(&"files/terms.pdf".to_owned()));
    }
}

#[test]
fn plain_pages_go_on_mirroring_all_else() {
    let site = Site::on_drive().with(&[
        ("a.mdx", "x"),
        ("_b.md", "{{#include a.mdx}}"),
        ("c.md", "---\ndraft: true\n---\n"),
    ]);
    site.push(&[]).assert_ok();
    assert_eq!(site.paths(), ["_b", "a.mdx", "c"]);
    assert_eq!(site.text("_b"), "{{#include a.mdx}}");
}

#[test]
fn a_page_that_becomes_a_draft_counts_as_a_deleted_file() {
    for site in Site::both() {
        let site = site.with(&[("a.md", "# A\n\nText.\n"), ("b.md", "# B\n")]);
        site.push(SITE).assert_ok();
        site.world.local.write("a.md", "---\ndraft: true\n---\n# A\n\nSecret.\n");
        let files = site.world.local.tree();
        assert_eq!(site.push(SITE).assert_ok().item("a.md")["reason"], "file_gone");
        site.sync(SITE).assert_ok();
        site.pull(SITE).assert_ok();
        assert_eq!((site.text("A"), &site.world.local.tree()), ("Text.".to_owned(), &files));
        site.sync(&with_site(DELETE)).assert_ok();
        assert_eq!((site.paths(), site.world.local.tree()), (vec!["B".to_owned()], files));
    }
}

const PAGES: &[(&str, &str)] = &[
    ("index.md", "# Home\n"),
    ("zeta.md", "No heading.\n"),
    ("extra.md", "### Small heading\n\nText.\n"),
    ("use/b.md", "# B\n"),
    ("use/a.md", "---\nid: first\n---\n# A\n"),
];

#[test]
fn each_form_of_navigation_gives_the_order_and_the_missing_titles() {
    for (name, nav) in [
        (
            "mkdocs.yml",
            "nav:\n  - Last letter: zeta.md\n  - How to use it:\n    - use/b.md\n    - use/a.md\n  - index.md\n",
        ),
        (
            "local/SUMMARY.md",
            "[Last letter](zeta.md)\n\n# How to use it\n\n- [x](use/b.md)\n- [y](./use/a.md)\n\n# More\n\n- [z](index.md)\n",
        ),
        (
            "sidebars.json",
            r#"{"docs": [{"id": "zeta", "label": "Last letter"}, {"How to use it": ["use/b", "use/first"]}, "index"]}"#,
        ),
        (
            "config.ts",
            "export default { sidebar: [{ text: 'Last letter', link: '/zeta' }, { text: 'How to use it', base: '/use/', items: [{ link: 'b' }, { link: 'a' }] }, { link: '/' }] }",
        ),
    ] {
        let site = Site::in_wiki().with(PAGES);
        site.world.work.write(name, nav);
        let flags: &[&str] = if name.ends_with(".md") { &[] } else { &["--nav", name] };
        site.push(&with_site(flags)).assert_ok();
        let expected =
            ["Last letter", "How to use it", "How to use it/B", "How to use it/A", "Home", "Small heading"];
        assert_eq!(site.in_order(), expected, "{name}");
        assert_eq!(site.text("Small heading"), "Text.");
        site.assert_site_at_rest(flags);
    }
}

#[test]
fn with_no_navigation_weights_come_before_a_natural_sort() {
    let site = Site::in_wiki().with(&[
        ("ch10.md", ""),
        ("ch9.md", ""),
        ("index.md", ""),
        ("w.md", "---\nsidebar_position: 2.5\n---\n"),
        ("y/_index.md", "+++\ntitle = \"Why\"\nweight = 3\n+++\nBecause.\n"),
        ("z/_category_.json", r#"{"label": "Zed", "position": 1}"#),
        ("z/p.md", ""),
    ]);
    site.push(SITE).assert_ok();
    assert_eq!(site.in_order(), ["Home", "Zed", "Zed/p", "w", "Why", "ch9", "ch10"]);
    assert_eq!(site.text("Why"), "Because.");
}

#[test]
fn a_home_page_that_the_navigation_leaves_out_comes_first() {
    let site = Site::in_wiki().with(&[
        ("a.md", "# A\n"),
        ("index.md", "Welcome.\n"),
        ("SUMMARY.md", "- [A](a.md)\n"),
    ]);
    site.push(SITE).assert_ok();
    assert_eq!(site.in_order(), ["Home", "A"]);
    site.assert_site_at_rest(&[]);
}

#[test]
fn pages_that_stand_out_of_order_are_named_once() {
    let site = Site::in_wiki().with(&[("a.md", ""), ("c.md", ""), ("d.md", "")]);
    assert_eq!(site.push(SITE).warnings(), [""; 0]);
    site.world.local.write("b.md", "");
    site.push(SITE).assert_ok().assert_says(&["cannot reorder", "\"b.md\""]);
    assert_eq!(site.push(SITE).warnings(), [""; 0]);
}

#[test]
fn a_directory_with_no_text_lists_its_sub_pages_until_it_has_some() {
    let site = Site::in_wiki().with(&[("guide/a.md", "# A\n")]);
    site.push(SITE).assert_ok();
    assert_eq!(site.world.drive.outline(&site.at("guide")), "sub_page_list");
    site.assert_site_at_rest(&[]);
    site.elsewhere().with(&[("guide/a.md", "# A\n")]).push(SITE).assert_ok();
    assert_eq!(site.world.drive.outline(&site.at("guide")), "sub_page_list");

    site.world.local.write("guide/index.md", "Read on.\n");
    site.push(SITE).assert_ok();
    assert!(site.text("guide").contains("Read on."));
    site.assert_site_at_rest(&[]);

    let refusing = Site::in_wiki().with(&[("guide/a.md", "# A\n")]);
    refusing.world.drive.switch("sub_page_lists_refused");
    refusing.push(SITE).assert_ok().assert_says(&["\"guide\"", "list of its sub-pages"]);
    refusing.assert_site_at_rest(&[]);
}

#[test]
fn a_directorys_page_follows_its_label_and_the_directory_keeps_its_name() {
    let label = |text: &str| format!(r#"{{"label": "{text}"}}"#);
    let site = Site::in_wiki().with(&[("net/a.md", "# A\n"), ("net/_category_.json", &label(".NET"))]);
    site.push(SITE).assert_ok();
    site.world.local.write("net/b.md", "# B\n");
    site.push(SITE).assert_ok();
    assert_eq!(site.paths(), [".NET", ".NET/A", ".NET/B"]);
    site.world.local.write("net/_category_.json", label("Dotnet"));
    site.push(SITE).assert_ok();
    site.world.drive.advance_clock(3600);
    site.rename("Dotnet", "Theirs");
    site.assert_site_at_rest(&[]);
    assert_eq!(site.paths(), ["Theirs", "Theirs/A", "Theirs/B"]);
}

#[test]
fn an_included_file_is_published_when_it_changes_and_is_never_written_back() {
    let text = "# A\n\nRun it today.\n\n```rust\n{{#include ../code/main.rs}}\n```\n";
    let site = Site::on_drive().with(&[("a.md", text)]);
    site.world.work.write("code/main.rs", "go();\n");
    site.push(SITE).assert_failed("a.md", "invalid_page").assert_says(&["a.md:6", "--assets"]);
    let flags = with_site(&["--assets", "code"]);
    site.push(&flags).assert_ok();
    site.assert_site_at_rest(&flags);

    site.world.work.write("code/main.rs", "stop();\n");
    site.world.drive.replace_text(&site.at("A"), "today", "now");
    site.sync(&flags).assert_ok();
    assert_eq!(site.text("A"), "Run it now.\n\n```rust\nstop();\n```");
    assert_eq!(site.world.local.read("a.md"), text.replace("today", "now"));

    site.world.drive.replace_text(&site.at("A"), "stop", "wait");
    site.sync(&flags).assert_failed("a.md", "invalid_page").assert_says(&["a.md:6", "included"]);
    assert_eq!(site.world.local.read("a.md"), text.replace("today", "now"));
    assert_eq!(site.world.work.read("code/main.rs"), "stop();\n");
    site.world.work.write("code/main.rs", "wait();\n");
    site.sync(&flags).assert_ok();
    site.assert_site_at_rest(&flags);
}

#[test]
fn a_link_in_included_text_finds_its_page_before_it_is_sent_to_the_web() {
    let site = Site::on_drive().with(&[
        ("a.md", "# A\n\n{{#include parts/_p.md}}\n"),
        ("parts/_p.md", "[B](../b.md) [Blog](/blog/)\n"),
        ("b.md", "# B\n"),
    ]);
    site.push(&with_site(&["--link-base", "https://site.example/docs"])).assert_ok();
    let text = site.text("A");
    assert!(text.ends_with(&format!("{}) [Blog](https://site.example/blog/)", site.url("B"))), "{text}");
}

#[test]
fn a_conflict_copy_keeps_the_files_includes() {
    let site = Site::on_drive().with(&[("a.md", "# A\n\nOld.\n\n![[_p]]\n"), ("_p.md", "Part.\n")]);
    site.push(SITE).assert_ok();
    site.world.local.write("a.md", "# A\n\nMine.\n\n![[_p]]\n");
    site.world.drive.replace_text(&site.at("A"), "Old", "Theirs");
    let copy = site.sync(SITE).assert_ok().item("a.md")["new_path"].as_str().unwrap().to_owned();
    assert_eq!(site.world.local.read(&copy), "# A\n\nMine.\n\n![[_p]]\n");
    assert_eq!(site.world.local.read("a.md"), "# A\n\nTheirs.\n\n![[_p]]\n");
}

#[test]
fn images_come_from_the_directories_of_assets_and_from_nowhere_else() {
    let text = "# A\n\n![](/img/1.png)\n\n![](../static/img/2.png)\n\n![](.gitbook/3.png)\n\n![](../4.png)\n\nEnd.\n";
    let site = Site::on_drive().with(&[("a.md", text)]);
    for (seed, path) in (0..).zip(["static/img/1.png", "static/img/2.png", "local/.gitbook/3.png", "4.png"]) {
        site.world.work.write(path, png(2, 2, seed));
    }
    let records = site.world.drive.mkdir(&format!("{}/Records", site.world.drive.root()));
    let flags = with_site(&["--assets", "static"]);
    let recording = [&flags[..], &["--records", &records]].concat();
    site.push(&recording).assert_ok().assert_says(&["a.md:9", "--assets"]);
    assert_eq!(site.text("A").matches("<image").count(), 3);
    site.assert_site_at_rest(&flags);
    site.world.drive.replace_text(&site.at("A"), "End", "Fin");
    site.sync(&flags).assert_ok();
    assert_eq!(site.world.local.read("a.md"), text.replace("End", "Fin"));

    let runner = site.elsewhere();
    for path in site.world.work.paths() {
        runner.world.work.write(&path, site.world.work.bytes(&path));
    }
    runner.world.local.write("a.md", text.replace("End.", "Fin.\n\nMore."));
    site.world.drive.reset_calls();
    runner.push(&recording).assert_ok();
    assert_eq!(site.world.drive.calls().to("media_upload"), 0);
    assert_eq!(site.text("A").matches("<image").count(), 3);
}

#[test]
fn a_linked_file_among_the_assets_is_attached_and_a_hidden_one_is_not_sent() {
    let text = "# A\n\nRead the [terms](/terms.pdf), [map](/map.pdf) and [form](.book/form.pdf).\n\n\
        [x](/.key.pdf) [y](.other/y.pdf) [z](../z.pdf)\n\nEnd.\n";
    let site = Site::in_wiki().with(&[("a.md", text), ("public/map.pdf", "map"), (".book/form.pdf", "form")]);
    for path in ["static/terms.pdf", "static/.key.pdf", "local/.other/y.pdf", "z.pdf"] {
        site.world.work.write(path, path);
    }
    let flags = with_site(&["--assets", "static", "--assets", "local/.book"]);
    let pushed = site.push(&flags);
    assert_eq!(pushed.assert_ok().warnings().len(), 3, "{pushed}");
    assert!(pushed.warnings().iter().all(|warning| warning.contains("a.md:5")), "{pushed}");
    assert_eq!(site.paths(), ["A", "public", "public/map.pdf"]);
    let shown = site.text("A");
    assert!(shown.contains(&site.url("public/map.pdf")), "{shown}");
    assert!(shown.contains("terms.pdf") && shown.contains("form.pdf"), "{shown}");
    assert_eq!(site.world.drive.calls().to("media_upload"), 2);
    site.assert_site_at_rest(&flags);

    site.world.drive.replace_text(&site.at("A"), "End", "Fin");
    site.sync(&flags).assert_ok();
    assert_eq!(site.world.local.read("a.md"), text.replace("End", "Fin"));
    site.assert_site_at_rest(&flags);
}

#[test]
fn in_a_vault_any_link_may_give_only_a_name() {
    let site = Site::on_drive()
        .with(&[("a.md", "# A\n\n[x](My%20note.md)\n\n![](p.png)\n"), ("deep/My note.md", "")]);
    site.world.local.write("img/p.png", png(2, 2, 0));
    assert_eq!(site.push(SITE).warnings().len(), 2);
    site.world.local.write(".obsidian/app.json", "{}");
    assert_eq!(site.push(SITE).warnings(), [""; 0]);
    let text = site.text("A");
    assert!(text.contains(&site.url("deep/My note")) && text.contains("<image"), "{text}");
}

#[test]
fn a_page_that_a_sync_moves_keeps_its_includes() {
    for site in Site::both() {
        let text = "# A\n\n[B](sub/b.md)\n\n{{#include _p.md}}\n";
        let site = site.with(&[("a.md", text), ("_p.md", "Part.\n"), ("sub/b.md", "# B\n")]);
        site.push(SITE).assert_ok();
        site.world.drive.advance_clock(120);
        site.rename("A", "sub/A");
        site.sync(&with_site(DELETE)).assert_ok();
        assert_eq!(site.world.local.read("sub/a.md"), "# A\n\n[B](b.md)\n\n{{#include ../_p.md}}\n");
        assert!(site.text("sub/A").ends_with("Part."));
        site.assert_site_at_rest(&[]);
    }
}

#[test]
fn under_strict_a_page_fails_only_for_its_own_faults() {
    let site =
        Site::in_wiki().with(&[("a.md", "# A\n\n[b](b.md#top)\n"), ("b.md", "# B\n\n## Top\n\n<Chart />\n")]);
    let pushed = site.push(&with_site(&["--strict"]));
    pushed.assert_failed("b.md", "invalid_page").assert_says(&["b.md:5", "Chart"]);
    assert_eq!(site.paths(), ["A"]);
    site.world.local.write("b.md", "# B\n\n## Top\n");
    site.push(&with_site(&["--strict"])).assert_ok();
    assert!(site.text("A").contains(&site.url("B")));
}

#[test]
fn a_warning_is_printed_when_its_page_is_written_and_otherwise_counted() {
    let site = Site::on_drive().with(&[("a.md", "[x](x.md) [y](y.md)\n"), ("b.md", "[z](z.md)\n")]);
    assert_eq!(site.push(SITE).warnings().len(), 3);
    site.world.local.write("b.md", "Now [z](z.md)\n");
    let pushed = site.push(SITE);
    assert!(
        matches!(pushed.warnings()[..], [own, rest] if own.contains("b.md:1") && rest.contains("2 warning(s)")),
        "{pushed}"
    );
}

#[test]
fn a_navigation_file_that_is_of_no_use_stops_the_run_before_any_write() {
    let site = Site::in_wiki().with(&[("a.md", "")]);
    site.world
        .work
        .write_many(&[("none.yml", "nav:\n  - other.md\n"), ("bad.yml", "nav:\n  - a.md\n b: [\n")]);
    for (flags, phrase) in [
        (["--nav", "none.yml"], "names no page"),
        (["--nav", "bad.yml"], "bad.yml:3"),
        (["--nav", "gone.yml"], "gone.yml"),
        (["--assets", "gone"], "gone"),
    ] {
        site.push(&with_site(&flags)).assert_exit(2).assert_says(&[phrase]);
        site.push(&flags).assert_exit(2).assert_says(&["requires --site"]);
    }
    site.assert_no_writes();
}
