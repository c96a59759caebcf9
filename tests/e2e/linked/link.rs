//! Writing and reading `.larkferry.json`.

use serde_json::{Value, json};

use super::{LINK, at_terminal, cloned, run};
use crate::support::{World, sample, saved_forms};

fn saved(world: &World) -> Value {
    serde_json::from_str::<Value>(&world.local.read(LINK)).unwrap()["flags"].take()
}

#[test]
fn a_clone_is_named_after_its_folder_and_works_from_any_subdirectory() {
    let world = World::new();
    world.drive.put("Reports/2026/q1.csv", "1");
    let link = format!("https://example.feishu.cn/drive/folder/{}?from=share", world.drive.token("Reports"));
    world.run(["clone", &link]).assert_actions(&[("2026/q1.csv", "downloaded")]);
    world.work.write("Reports/top.txt", "top");
    world
        .command(["push"])
        .cwd(world.work.path("Reports/2026"))
        .run()
        .assert_actions(&[("top.txt", "uploaded")]);
    world.assert_drive_holds(&[("Reports/2026/q1.csv", "1"), ("Reports/top.txt", "top")]);
    world.run(["clone", &link]).assert_exit(2).assert_says(&["larkferry init"]);
}

#[test]
fn a_link_that_leads_nowhere_or_flags_that_do_not_fit_leave_nothing_behind() {
    let world = World::new();
    let file = world.drive.put("a", "a");
    run(&world, "clone MISSING new").assert_exit(1);
    run(&world, &format!("init https://example.feishu.cn/file/{file}")).assert_exit(2);
    run(&world, "clone FOLDER new --export nonsense").assert_exit(2);
    run(&world, "init FOLDER --delete").assert_exit(2);
    run(&world, "init FOLDER -n").assert_ok();
    assert!(world.local.paths().is_empty() && world.local.folders().is_empty());
}

#[test]
fn a_short_command_elsewhere_says_how_to_link() {
    for command in ["status", "diff", "pull", "push", "sync", "check", "verify", "restore"] {
        run(&World::new(), command)
            .assert_exit(2)
            .assert_says(&["larkferry init LINK", "larkferry clone LINK"]);
    }
}

#[test]
fn a_wiki_is_cloned_as_pages() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.document(&format!("{space}/Leave"), "Ask ahead.");
    run(&world, &format!("clone {space} .")).assert_ok();
    assert_eq!(saved(&world), json!({"pages": true}));
    world.local.write("Leave.md", world.local.read("Leave.md").replace("ahead", "early"));
    run(&world, "push").assert_actions(&[("Leave.md", "overwritten")]);
    run(&world, "check").assert_ok();
    world.local.write("Broken.md", "[a](nowhere.md)\n");
    run(&world, "check").assert_exit(1);
}

#[test]
fn init_again_replaces_only_what_is_typed() {
    let world = World::new();
    run(&world, "init FOLDER --pages --exclude private/ --include *.md").assert_ok();
    run(&world, "init FOLDER --pages=false --include *.txt").assert_ok();
    assert_eq!(saved(&world), json!({"exclude": ["private/"], "include": ["*.txt"]}));
    run(&world, "init FOLDER --exclude=").assert_ok();
    assert_eq!(saved(&world), json!({"include": ["*.txt"]}));
}

#[test]
fn typed_flags_win_but_typed_excludes_add_and_the_long_commands_obey_the_saved_ones() {
    let world = World::new();
    world.local.write_many(&[("a.txt", "a"), ("b.csv", "b"), ("c.csv", "c"), ("private/d.csv", "d")]);
    run(&world, "init FOLDER --exclude private/ --include *.txt").assert_ok();
    run(&world, "push --include *.csv --exclude c.csv").assert_actions(&[("b.csv", "uploaded")]);
    world.push([]).assert_ok();
    world.assert_drive_holds(&[("a.txt", "a"), ("b.csv", "b"), ("c.csv", "c")]);
}

#[test]
fn a_long_command_against_another_target_needs_its_flag() {
    let world = cloned(&[("a", "a")]);
    let other = world.drive.mkdir(&format!("{}/Other", world.drive.root()));
    for verb in ["+pull", "+push", "+sync"] {
        let line = format!("drive {verb} --local-dir . --folder-token {other}");
        run(&world, &line).assert_exit(2).assert_says(&["--other-target"]);
        run(&world, &format!("{line} --other-target --preview")).assert_ok();
    }
    assert!(world.drive.writes().is_empty());
}

#[test]
fn a_file_that_was_edited_by_hand_is_ordinary_and_needs_no_new_consent() {
    let world = cloned(&[("a", "a")]);
    for form in saved_forms(&world.local.read(LINK), "\r\n") {
        world.local.write(LINK, form);
        run(&world, "status --exit-code").assert_ok();
    }
}

#[test]
fn the_first_format_opens() {
    let world = World::new();
    world.local.write(LINK, sample("link-1.json").replace("FOLDER", &world.drive.folder));
    world.local.write_many(&[("a.md", "Text\n"), ("drafts/b.md", "Draft\n")]);
    let outcome = run(&world, "push --yes");
    assert_eq!(outcome.assert_actions(&[("a.md", "uploaded")]).item("a.md")["kind"], "page");
}

#[test]
fn a_file_that_cannot_be_used_is_exit_2_and_names_the_entry() {
    let world = cloned(&[]);
    let good: Value = serde_json::from_str(&world.local.read(LINK)).unwrap();
    let with = |key: &str, value: Value| {
        let mut link = good.clone();
        link[key] = value;
        link.to_string()
    };
    for (text, named) in [
        ("{\"format\": 1,".to_owned(), "line 1"),
        (with("format", json!(2)), "later release"),
        (with("target", json!("https://example.feishu.cn/docx/a")), "target"),
        (with("profile", json!("admin")), "profile"),
        (with("flags", json!({"yes": true})), "yes"),
        (with("flags", json!({"delete": true})), "delete"),
        (with("flags", json!({"as": "user"})), "may not be saved"),
        (with("flags", json!({"on-conflict": "local-wins"})), "on-conflict"),
        (with("flags", json!({"on-duplicate-remote": "newest"})), "on-duplicate-remote"),
        (with("flags", json!({"pages": "yes"})), "pages"),
        (with("flags", json!({"exclude": ["!.env"]})), "exclude"),
        (with("flags", json!({"assets": ["../.."]})), "assets"),
        (with("flags", json!({"nav": "/etc/passwd"})), "nav"),
    ] {
        world.local.write(LINK, text);
        run(&world, "push --yes").assert_error(2, "validation").assert_says(&[LINK, named]);
    }
    world.push([]).assert_exit(2);
    world.drive.assert_calls(&[]);
    run(&world, "init FOLDER").assert_ok();
    run(&world, "push").assert_ok();
}

#[test]
fn a_backup_only_pulls_and_can_be_verified_and_restored() {
    let world = World::new();
    world.drive.put("a", "a");
    world.drive.document("Plan", "Text");
    run(&world, "clone FOLDER . --manifest --export all").assert_ok();
    run(&world, "verify --complete").assert_ok();
    for command in ["push", "sync"] {
        run(&world, command).assert_exit(2).assert_says(&["backup"]);
    }
    world.drive.delete("a");
    run(&world, "pull").assert_ok();
    run(&world, "restore -n").assert_ok();
    assert!(!world.drive.exists("a"));
    run(&world, "restore").assert_ok();
    world.assert_drive_holds(&[("a", "a")]);
}

#[test]
fn a_saved_export_is_kept_current() {
    let world = World::new();
    world.drive.document("Plan", "First");
    run(&world, "clone FOLDER . --export docx=md").assert_ok();
    world.drive.overwrite("Plan", "Second");
    run(&world, "push").assert_actions(&[]);
    run(&world, "sync").assert_ok();
    assert!(world.local.read("Plan.md").contains("Second"));
}

#[test]
fn a_message_breaks_between_words_on_a_terminal_and_keeps_its_commands_whole() {
    let said = at_terminal(&World::new(), "status", "").assert_exit(2).stdout.clone();
    assert!(said.lines().all(|line| line.trim_end().len() <= 80), "{said}");
    assert!(said.lines().all(|line| line.matches('`').count() % 2 == 0), "{said}");
}
