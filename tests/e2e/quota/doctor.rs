//! What `doctor` says of the quota, of wikis and of pages.

use serde_json::{Value, json};

use super::with_folders;
use crate::support::{Outcome, World};
use crate::unattended::steps::{list, log_in};

fn check(outcome: &Outcome, name: &str) -> Value {
    outcome.data()["checks"].as_array().unwrap().iter().find(|check| check["name"] == name).unwrap().clone()
}

#[test]
fn it_shows_the_months_count() {
    let world = with_folders(2);
    world.pull([]).assert_ok();
    assert_eq!(world.run(["doctor"]).assert_ok().data()["calls_this_month"], 6);
    assert!(world.run(["doctor", "--format", "pretty"]).stdout.contains("7 call(s)"));
}

#[test]
fn it_fails_when_the_quota_is_spent() {
    let world = World::new();
    world.drive.set("monthly_cap", 1);
    list(&world).run().assert_ok();
    for flags in [&[][..], &["--folder-token", &world.drive.folder]] {
        let outcome = world.command(["doctor"]).args(flags).run();
        assert_eq!(
            outcome.assert_exit(1).assert_says(&["1st of next month"]).error()["subtype"],
            "quota_exceeded"
        );
    }
}

#[test]
fn it_takes_a_wiki_page_or_space() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.documents(["Top", "Top/One", "Top/Two"].map(|path| (format!("{space}/{path}"), "text")));
    let top = format!("{space}/Top");
    let link = format!("https://x.feishu.cn/wiki/{}", world.drive.wiki_token(&top));
    for (flag, value, phrase) in [("--wiki-token", &link, "2 page(s)"), ("--wiki-space", &space, "1 page(s)")]
    {
        let found = check(world.run(["doctor", flag, value]).assert_ok(), "wiki");
        assert!(found["message"].as_str().unwrap().contains(phrase), "{found}");
    }
    world.drive.deny(&top, "see");
    world
        .run(["doctor", "--wiki-token", &link])
        .assert_exit(3)
        .assert_says(&["add this identity to the wiki"]);
}

#[test]
fn it_checks_the_scopes_of_pages() {
    let world = World::new();
    assert_eq!(check(world.run(["doctor", "--pages"]).assert_ok(), "pages")["status"], "pass");

    world.drive.set("app_scopes", json!(["drive:drive"]));
    world.run(["doctor", "--pages"]).assert_exit(3).assert_says(&["docx:document:readonly"]);
    log_in(&world, &[]).assert_ok();
    world.run(["doctor", "--pages"]).assert_error(3, "missing_scope").assert_says(&["docx:document:create"]);
}
