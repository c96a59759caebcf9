//! Paths after a token, and absolute paths on the disk.

use super::{assert_refused, run};
use crate::support::{Put, World};

#[test]
fn a_path_stands_wherever_a_token_does() {
    let world = World::new();
    world.drive.mkdir("Reports/2026");
    world.drive.document("Reports/Plan", "The plan.");
    world.local.write("a.txt", "text");
    for line in [
        "drive +upload --file local/a.txt --folder-token FOLDER/Reports/2026",
        "drive +download --file-token FOLDER/Reports/2026/a.txt",
        "drive +export --token FOLDER/Reports/Plan --file-extension markdown",
        "drive +copy --token FOLDER/Reports/2026/a.txt --name b.txt --folder-token FOLDER/Reports",
        "drive +update-title --token FOLDER/Reports/b.txt --title c",
        "drive +create-folder --name Old --folder-token https://example.test/drive/folder/FOLDER/Reports",
        "drive +move --file-token FOLDER/Reports/c.txt --type file --folder-token FOLDER/Reports/Old",
        "drive +delete --file-token FOLDER/Reports/2026 --type folder --yes",
        "drive +delete --file-token FOLDER/Reports/Plan --type docx --yes",
        "drive +pull --local-dir local --folder-token FOLDER/Reports/Old",
    ] {
        run(&world, line).assert_ok();
    }
    world.assert_drive_holds(&[("Reports/Old/c.txt", "text")]);
    assert_eq!([world.work.read("a.txt"), world.local.read("c.txt")], ["text", "text"]);
    assert!(world.work.read("Plan.md").contains("The plan."));
}

#[test]
fn a_path_leads_through_a_wiki_too() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.document(&format!("{space}/Guide"), "top");
    world.drive.document(&format!("{space}/Guide/Setup"), "middle");
    let leaf = world.drive.document(&format!("{space}/Guide/Setup/Linux"), "leaf");
    let top = world.drive.wiki_token(&format!("{space}/Guide"));
    for start in [top.clone(), format!("https://example.test/wiki/{top}")] {
        let outcome = run(&world, &format!("drive +inspect --url {start}/Setup/Linux"));
        assert_eq!(outcome.assert_ok().data()["token"], leaf);
    }
}

#[test]
fn a_missing_name_is_named_with_the_candidates() {
    let world = World::new();
    let reports = world.drive.mkdir("a/Reports");
    world.drive.mkdir("a/Archive");
    world.drive.put("a/notes", "text");
    let outcome = run(&world, "drive files list --folder-token FOLDER/a/Reprots/2026");
    outcome.assert_error(2, "validation").assert_says(&[r#"/a holds nothing named \"Reprots\""#, &reports]);
    let names: Vec<_> =
        outcome.error()["params"].as_array().unwrap().iter().map(|param| param["name"].clone()).collect();
    assert_eq!(names, ["Reports", "Archive"]);
    run(&world, "drive files list --folder-token FOLDER/a/notes")
        .assert_exit(2)
        .assert_says(&["right kind", "(file "]);
}

#[test]
fn a_duplicated_name_is_never_guessed() {
    let world = World::new();
    let twins = ["one", "two"].map(|text| world.drive.add(Put::named("", "a").content(text)));
    let outcome = run(&world, "drive +delete --file-token FOLDER/a --type file --yes");
    outcome.assert_error(2, "ambiguous_match").assert_says(&[&twins[0], &twins[1]]);
    assert!(world.drive.writes().is_empty());

    let folder = world.drive.add(Put::named("", "a").kind("folder"));
    assert_eq!(
        run(&world, "drive +inspect --url FOLDER/a --type folder").assert_ok().data()["token"],
        folder
    );
}

#[test]
fn a_name_is_found_in_either_unicode_form() {
    let world = World::new();
    world.drive.put("cafe\u{301}", "text");
    assert_eq!(run(&world, "drive +download --file-token FOLDER/caf\u{e9} --output -").stdout, "text");
}

#[test]
fn parents_makes_only_what_is_missing() {
    let world = World::new();
    world.drive.mkdir("a");
    let line = "drive +create-folder --folder-token FOLDER/a/b --name c/d --parents";
    let first = run(&world, line).assert_ok().data();
    world.drive.assert_calls(&[("list", 2), ("create_folder", 3)]);
    let second = run(&world, line).assert_ok().data();
    assert_eq!(world.drive.folders(), ["a", "a/b", "a/b/c", "a/b/c/d"]);
    for (data, created) in [(first, true), (second, false)] {
        assert_eq!(data["created"], created);
        assert_eq!(data["folder_token"], world.drive.token("a/b/c/d"));
        assert_eq!(data["parent_folder_token"], world.drive.token("a/b/c"));
    }
    run(&world, "drive +create-folder --name a/b --dry-run")
        .assert_ok()
        .assert_says(&["warning:", "--parents"]);
    assert_refused(
        &world,
        &[
            ("drive +create-folder --name a/../b --parents", "no . or .."),
            ("drive +create-folder --name / --parents", "names"),
        ],
    );
}

#[test]
fn a_dry_run_shows_the_listings_that_a_path_takes() {
    let world = World::new();
    let plan = run(&world, "drive +delete --file-token T/a/b --type file --dry-run").assert_ok().data();
    let folders = [0, 1].map(|call| plan["api"][call]["params"]["folder_token"].clone());
    assert_eq!(folders, ["T", "<token>"]);
    assert_eq!(plan["api"][2]["url"], "/open-apis/drive/v1/files/<token>");
    let export = run(&world, "drive +export --url https://x.test/wiki/W --file-extension pdf --dry-run");
    assert_eq!(export.assert_ok().data()["api"][1]["body"]["type"], "<obj_type>");
    world.drive.assert_calls(&[]);
}

#[test]
fn an_absolute_path_is_taken_inside_the_working_directory_only() {
    let world = World::new();
    world.local.write("a", "text");
    world.local.symlink("out", &world.home);
    let [inside, through_link] =
        [world.local.path("a"), world.local.path("out/a")].map(|path| path.display().to_string());
    run(&world, &format!("drive +upload --file {inside} --folder-token FOLDER")).assert_ok();
    run(&world, &format!("drive +download --file-token FOLDER/a --output {inside}.copy")).assert_ok();
    assert_eq!(world.local.read("a.copy"), "text");
    let outside = format!("drive +download --file-token T --output {through_link}");
    assert_refused(&world, &[(&outside, "inside the working directory")]);
}

#[test]
fn a_path_that_lost_a_name_never_means_its_parent() {
    let delete = |item: &str| format!("drive +delete --type folder --yes --file-token {item}");
    assert_refused(
        &World::new(),
        &[
            (&delete("FOLDER/"), "empty name"),
            (&delete("FOLDER/a/"), "empty name"),
            (&delete("https://x.test/drive/folder/FOLDER?from=home/a"), "a path after"),
        ],
    );
}

#[test]
fn a_file_that_a_path_names_keeps_its_name_and_place_when_it_is_overwritten() {
    let world = World::new();
    world.drive.put("d/report", "old");
    world.work.write("draft", "new");
    run(&world, "drive +upload --file draft --file-token FOLDER/d/report").assert_ok();
    world.assert_drive_holds(&[("d/report", "new")]);
    assert_eq!(world.drive.writes()[0].body["parent_node"], world.drive.token("d"));
}
