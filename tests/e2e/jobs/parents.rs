//! `+push --parents` and `--prune-empty-dirs`.

use super::run;
use crate::support::{Fault, Point, World};

#[test]
fn the_targets_path_is_made_once_and_its_link_is_reported() {
    let world = World::new();
    world.local.write("app.zip", "zip");
    let push = |flags: &str| {
        run(&world, &format!("drive +push --local-dir local --folder-token FOLDER/builds/{flags}"))
    };
    push("101").assert_exit(2).assert_says(&["--parents"]);
    push("101 --parents --preview").assert_actions(&[("app.zip", "uploaded")]);
    assert!(world.drive.writes().is_empty());

    world.drive.switch("listing_lag");
    let url = push("101 --parents").assert_ok().data()["url"].clone();
    assert!(url.as_str().unwrap().ends_with(&format!("/drive/folder/{}", world.drive.token("builds/101"))));
    assert_eq!(push("101 --parents").assert_ok().data()["url"], url);
    push("102 --parents").assert_ok();
    assert_eq!(world.drive.folders(), ["builds", "builds/101", "builds/102"]);
    world.assert_drive_holds(&[("builds/101/app.zip", "zip"), ("builds/102/app.zip", "zip")]);
}

#[test]
fn a_path_of_wiki_pages_is_made_too() {
    let world = World::new();
    let page = world.drive.document(&format!("{}/Docs", world.drive.wiki_space()), "");
    world.local.write("a.md", "Text\n");
    let target = format!("{}/v2/en", world.drive.wiki_token(&page));
    for _ in 0..2 {
        run(&world, &format!("drive +push --pages --parents --local-dir local --wiki-token {target}"))
            .assert_ok();
    }
    assert_eq!(world.drive.wiki_paths(&page), ["v2", "v2/en", "v2/en/a"]);
}

#[test]
fn only_the_folders_that_a_deletion_empties_are_removed() {
    let world =
        World::synced(&[("old/deep/a", "a"), ("noted/b", "b"), ("logs/c", "c"), ("kept/d", "d"), ("e", "e")]);
    world.drive.document("noted/Notes", "Mine");
    world.drive.put("logs/x.log", "excluded");
    world.drive.mkdir("theirs");
    ["old", "noted", "logs", "kept/d"].iter().for_each(|path| world.local.remove(path));
    world.push(["--prune-empty-dirs"]).assert_exit(2).assert_says(&["--delete-remote"]);
    world.push(["--prune-empty-dirs", "--delete-remote", "--yes", "--exclude", "*.log"]).assert_ok();
    assert_eq!(world.drive.folders(), ["kept", "logs", "noted", "theirs"]);
}

#[test]
fn two_jobs_at_once_make_a_path_or_a_file_once() {
    for line in [
        "drive +push --local-dir local --folder-token FOLDER/builds/101 --parents",
        "drive +upload --file local/app.zip --folder-token FOLDER",
    ] {
        let first = World::new();
        let second = first.second_checkout();
        let job = |world: &World| {
            world.local.write("app.zip", "zip");
            world.command(line.replace("FOLDER", &first.drive.folder).split(' '))
        };
        first.drive.fault(Fault::on_writes().stall(Point::Before, 1000));

        let mut other = None;
        let start_other = || other = Some(job(&second).spawn());
        first.interfere(job(&first), Fault::on("list").hold(Point::After), start_other).assert_ok();
        other.unwrap().wait().assert_ok();

        let names: Vec<_> = first.drive.nodes().into_iter().map(|node| node.name).collect();
        assert_eq!(names.len(), if line.contains("+push") { 3 } else { 1 }, "{names:?}");
    }
}

#[test]
fn a_directory_that_a_pull_empties_is_reported_as_local() {
    let world = World::synced(&[("old/a", "a"), ("b", "b")]);
    world.drive.delete("old");
    let pull = world.pull(["--prune-empty-dirs", "--delete-local", "--yes", "--format", "pretty"]);
    assert!(pull.assert_ok().stdout.contains("delete local  old/\n"), "{pull}");
}
