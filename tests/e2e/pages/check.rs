//! `drive +check`, and the ways in which a link may name its page.

use serde_json::json;

use super::Site;
use crate::support::documents::png;
use crate::support::{Outcome, World};

fn check(world: &World, flags: &[&str]) -> Outcome {
    world.command(["drive", "+check", "--local-dir", "local"]).args(flags).without_credentials().run()
}

const LINKED: &[(&str, &str)] = &[
    ("b.md", "# B\n\n## <a id=\"fees\"></a>What it costs\n\nTwo coins. ^price\n"),
    ("deep/c.md", "---\nid: see\nslug: /sea\naliases: [Ocean]\n---\n# C\n"),
    ("deep/terms.pdf", "terms"),
];

#[test]
fn a_link_may_name_its_page_in_any_generators_way() {
    let to_b = ["[x](b.html)", "[x](./b)", "[x](/docs/b/)", "[[b]]", "[[B|x]]"];
    let to_heading = ["[x](b.html#fees)", "[x](b.md#what-it-costs)", "[[b#What it costs]]"];
    let to_c = ["[x](deep/see)", "[x](/sea)", "[[c]]", "[[Ocean]]"];
    let links = [&to_b[..], &to_heading, &to_c, &["[[terms.pdf]]", "![[p.png|300]]"]].concat();
    for site in Site::both() {
        let site = site.with(LINKED).with(&[("a.md", &format!("# A\n\n{}\n", links.join("\n\n")))]);
        site.world.local.write("img/p.png", png(2, 2, 0));
        check(&site.world, &[]).assert_ok();
        assert_eq!(site.push(&["--strict"]).assert_ok().warnings(), [""; 0]);
        let (text, heading) = (site.text("A"), site.world.drive.block(&site.at("B"), "What it costs").id);
        let count = |end: String| text.matches(&format!("{end})")).count();
        assert_eq!(count(site.url("B")), to_b.len(), "{text}");
        assert_eq!(count(format!("{}#{heading}", site.url("B"))), to_heading.len(), "{text}");
        assert_eq!((count(site.url("deep/C")), count(site.url("deep/terms.pdf"))), (to_c.len(), 1), "{text}");
        assert!(text.contains("<image") && !site.paths().contains(&"img".to_owned()), "{text}");
        site.assert_at_rest();
    }
}

#[test]
fn each_problem_is_given_with_its_file_and_line_and_no_call_is_made() {
    let world = World::new();
    world.local.write_many(LINKED);
    world.local.write_many(&[
        ("a.md", "# A\n\n!!! note\n\n    [x](gone.md) [y](b.md#no) [z](draft.md) [ok](bad.md#x)\n\n![[_p]]\n\n<Chart />\n"),
        ("_p.md", "One\n\n![](gone.png)\n"),
        ("bad.md", "---\ntitle: [\n---\n"),
        ("draft.md", "---\ndraft: true\n---\n[x](gone.md)\n"),
        ("loop.md", "\n{{#include loop.md}}\n"),
        ("merged.md", "<<<<<<< HEAD\na\n=======\nb\n>>>>>>> other\n"),
        ("quiet.md", "import X from 'x'\n\n<!-- note -->\n\n%%note%%\n"),
        ("SUMMARY.md", "- [A](a.md)\n- [Gone](gone.md)\n- [Draft](draft.md)\n"),
    ]);
    world.local.symlink("linked.md", "b.md");
    let checked = check(&world, &["--site", "--format", "pretty"]);
    let places: Vec<_> =
        checked.assert_exit(1).stdout.lines().map(|line| line.split(": ").next().unwrap()).collect();
    let expected =
        "SUMMARY.md:2 a.md:5 a.md:5 a.md:5 _p.md:3 a.md:9 bad.md:3 linked.md loop.md:2 merged.md:1";
    assert_eq!(places[..places.len() - 1].join(" "), expected, "{checked}");
    let data = check(&world, &["--site"]).data();
    let text = "the link \"gone.md\" leads to no page or mirrored file";
    let first = json!({"rel_path": "a.md", "line": 5, "problem": text, "message": format!("a.md:5: {text}")});
    assert_eq!(
        (&data["problems"][1], &data["summary"]),
        (&first, &json!({"pages": 7, "drafts": 1, "problems": 10}))
    );
    assert_eq!(world.drive.calls().billed(), 0);
    assert!(!world.state_dir.exists());
}

#[test]
fn a_sound_tree_passes_and_a_link_base_takes_the_links_that_leave_it() {
    let world = World::new();
    world.local.write("a.md", "[code](../src/main.rs)\n");
    check(&world, &["--site"]).assert_exit(1);
    let passed = check(&world, &["--site", "--link-base", "https://git.example/r/docs"]);
    assert_eq!(passed.assert_ok().data()["problems"], json!([]));
}

#[test]
fn a_link_reaches_a_block_by_its_id_or_its_summary() {
    let b =
        "# B\n\nTwo coins. ^price\n\n<details>\n<summary>Night fares</summary>\n\nDouble.\n\n</details>\n";
    let site = Site::on_drive().with(&[("a.md", "# A\n\n[[b#^price]] [x](b.md#night-fares)\n"), ("b.md", b)]);
    site.push(&["--strict"]).assert_ok();
    for words in ["Two coins", "Night fares"] {
        let block = site.world.drive.block(&site.at("B"), words).id;
        assert!(site.text("A").contains(&format!("{}#{block})", site.url("B"))), "{words}");
    }
    site.assert_at_rest();
}
