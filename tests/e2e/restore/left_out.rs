//! Whatever a backup lacks is named, and fails `+verify --complete`.

use std::fs;

use super::{Place, complete, contents, verify};
use crate::support::{Put, World};

fn reasons(world: &World) -> Vec<String> {
    let left_out = verify(world).assert_ok().data()["left_out"].take();
    let line = |item: &serde_json::Value| format!("{} {}", item["rel_path"], item["reason"]).replace('"', "");
    left_out.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn a_wiki_that_is_pulled_as_pages_names_its_sheet_its_mind_note_and_its_whiteboard() {
    let world = World::new();
    let space = Place::new_space(&world);
    let pull = || space.command(&world, "+pull").args(["--pages", "--manifest"]);
    world.drive.add_whiteboard(&world.drive.document(&space.at("Guide"), "Text."));
    world.drive.document_of("sheet", &space.at("Guide/Rota"), "figures");
    world.drive.document_of("mindnote", &space.at("Ideas"), "ideas");

    for _ in 0..2 {
        assert_eq!(pull().run().assert_ok().bucket("left_out"), ["Guide.md", "Guide/Rota", "Ideas"]);
        assert_eq!(reasons(&world), ["Guide.md whiteboard", "Guide/Rota document", "Ideas not_exportable"]);
    }
    complete(&world).assert_error(1, "backup_incomplete").assert_says(&["3 item(s)"]);
    Place::new_folder(&world).restore(&world).run().assert_ok().assert_says(&["warning:", "Ideas"]);

    pull().args(["--export", "all", "--exclude", "Ideas"]).run().assert_ok();
    assert_eq!(reasons(&world), ["Guide.md whiteboard"]);
}

#[test]
fn what_is_hidden_is_left_out_and_not_gone_until_it_is_shared_again() {
    for place_in in [Place::home, Place::new_space] {
        for deletes in [&[][..], &["--delete-local", "--yes"]] {
            let world = World::new();
            let place = place_in(&world);
            place.fill(&world).pull(&world).run().assert_ok();
            let hidden = [place.at("Team"), world.drive.add(Put::named(&place.token, "a.txt").content("a"))];
            place.pull(&world).run().assert_ok();
            let hidden = hidden.map(|path| world.drive.token(&path));
            for token in &hidden {
                world.drive.deny(token, "see");
            }

            for _ in 0..2 {
                place.pull(&world).args(deletes).run().assert_ok().assert_says(&["hidden"]);
                let reasons = reasons(&world);
                assert!(
                    ["Team hidden", "a.txt hidden"].iter().all(|it| reasons.contains(&(*it).into())),
                    "{reasons:?}"
                );
                assert_eq!(complete(&world).assert_exit(1).summary()["gone"], 0);
                fs::remove_dir_all(&world.state_dir).unwrap();
            }

            for token in &hidden {
                world.drive.allow(token);
            }
            place.pull(&world).args(deletes).run().assert_ok();
            complete(&world).assert_ok();
        }
    }
}

#[test]
fn a_bot_that_loses_every_space_is_reported() {
    let world = World::new();
    let space = world.drive.wiki_space_named("Crew");
    world.drive.document(&format!("{space}/Rota"), "text");
    let every_space = Place { flag: "--wiki-space", token: "all".into() };
    every_space.pull(&world).run().assert_ok();
    world.drive.deny(&space, "see");

    every_space.pull(&world).run().assert_says(&["Crew", "hidden"]);

    assert_eq!(complete(&world).assert_exit(1).bucket("left_out"), ["Crew"]);
    let fresh = world.second_machine();
    every_space.pull(&fresh).run().assert_exit(3).assert_says(&["no wiki space"]);
    verify(&fresh).assert_exit(1);
}

#[test]
fn an_ignore_file_from_drive_does_not_empty_the_backup() {
    let world = World::new();
    world.drive.put("a.txt", "a");
    world.pull(["--manifest"]).assert_ok();
    world.drive.put(".larkignore", "*\n");
    world.pull([]).assert_ok();
    world.drive.put("b.txt", "b");
    fs::remove_dir_all(&world.state_dir).unwrap();

    world.pull([]).assert_ok();

    assert_eq!(contents(&world, &[]), [".larkignore: *", "a.txt: a", "b.txt: b"]);
}

#[test]
fn a_file_that_a_pull_skips_is_named_whether_it_was_never_pulled_or_is_stale() {
    let world = World::new();
    world.drive.put_many([("new.txt", "theirs"), ("stale.txt", "first")]);
    world.local.write("new.txt", "mine");
    world.pull(["--manifest", "--if-exists", "smart"]).assert_ok();
    assert_eq!(reasons(&world), ["new.txt not_pulled"]);
    let restored = Place::new_folder(&world).restore(&world).args(["--quiet"]).run();
    restored.assert_says(&["warning:", "new.txt"]);
    Place::home(&world)
        .restore(&world)
        .args(["--path", "new.txt"])
        .run()
        .assert_exit(2)
        .assert_says(&["left out"]);

    world.drive.overwrite("stale.txt", "second");
    world.pull(["--if-exists", "skip"]).assert_ok();

    assert_eq!(complete(&world).assert_exit(1).bucket("left_out"), ["new.txt", "stale.txt"]);
    world.pull([]).assert_ok();
    complete(&world).assert_ok();
}

#[test]
fn keep_all_backs_up_twin_folders_and_twins_of_mixed_kinds() {
    let world = World::new();
    for text in ["first", "second"] {
        let folder = world.drive.add(Put::named("", "2025").kind("folder"));
        world.drive.add(Put::named(&folder, "a.txt").content(text));
    }
    world.drive.add(Put::named("", "2025").content("a file"));
    world.pull(["--manifest"]).assert_exit(2).assert_says(&["keep-all"]);

    world.pull(["--manifest", "--on-duplicate-remote", "keep-all"]).assert_ok();

    assert_eq!(world.local.paths().iter().filter(|path| path.starts_with("2025__lark_")).count(), 3);
    world.status(["--on-duplicate-remote", "keep-all", "--exit-code"]).assert_ok();
    complete(&world).assert_ok();
    assert_eq!(
        contents(&world, &[]),
        ["2025/", "2025/", "2025/a.txt: first", "2025/a.txt: second", "2025: a file"]
    );
    world.drive.reset_calls();
    world.push(["--on-duplicate-remote", "skip"]).assert_exit(1);
    assert_eq!(world.drive.writes().len(), 0);
}

#[test]
fn a_restricted_file_or_document_is_not_restored_for_its_whole_folder_to_read() {
    let world = World::new();
    let home = Place::home(&world);
    world.drive.put_many([("pay.csv", "secret"), ("lost.txt", "lost")]);
    world.drive.document("Review", "secret");
    home.pull(&world).run().assert_ok();
    world.drive.delete("lost.txt");
    for path in ["pay.csv", "Review"] {
        world.drive.deny(path, "see");
    }

    let outcome = home.restore(&world).run();

    outcome.assert_actions(&[("lost.txt", "uploaded"), ("pay.csv", "skipped"), ("Review.docx", "skipped")]);
}

#[test]
fn a_file_that_drive_renames_into_an_ignore_file_lets_no_secret_travel() {
    let world = World::new();
    world.drive.put("notes", "!.env\n");
    world.local.write(".env", "secret");
    world.pull(["--manifest"]).assert_ok();
    world.drive.rename("notes", ".larkignore");

    world.pull([]);
    world.push([]);

    assert!(!world.drive.exists(".env"));
}
