//! `status` and `diff`.

use super::{at_terminal, cloned, run};
use crate::support::World;

fn busy() -> World {
    let files = [
        ("ours", "1\n2\n"),
        ("theirs", "a\n"),
        ("both", "x\n"),
        ("d/1", "d1"),
        ("d/2", "d2"),
        ("gone", "g\n"),
    ];
    let world = cloned(&files);
    world.local.write_many(&[("ours", "1\n3\n"), ("both", "y\n"), ("n/new", "n\n")]);
    world.local.rename("d", "e");
    world.local.remove("gone");
    world.drive.overwrite("theirs", "b\n");
    world.drive.overwrite("both", "z\n");
    world.drive.put("their new", "t\n");
    world
}

#[test]
fn status_says_which_side_changed() {
    let world = busy();
    let shown = at_terminal(&world, "status", "").assert_ok().stdout.replace('\r', "");
    assert_eq!(
        shown,
        "Changed here:
  moved     d/ -> e/
  deleted   gone (would come back)
  new       n/new
  modified  ours
Changed on Drive:
  new       their new
  modified  theirs
Changed on both sides:
  conflict  both
`larkferry sync --delete` carries deletions across.
"
    );
    assert_eq!(
        run(&world, "status --exit-code").assert_error(1, "differs").data()["changes"][0]["side"],
        "both"
    );
    assert!(world.drive.writes().is_empty());

    run(&world, "sync").assert_ok();
    let data = run(&world, "status --exit-code").assert_ok().data();
    assert!(data["conflict_copies"][0].as_str().unwrap().starts_with("both__lark_"), "{data}");
}

#[test]
fn status_costs_what_the_long_command_costs() {
    for world in [|| cloned(&[("a", "a"), ("d/b", "b")]), busy] {
        let [short, long] = ["status", "drive +status --local-dir . --folder-token FOLDER"].map(|line| {
            let world = world();
            world.drive.reset_calls();
            run(&world, line).assert_ok();
            world.drive.calls().billed()
        });
        assert_eq!(short, long);
    }
}

#[test]
fn diff_goes_from_the_side_that_stayed_to_the_one_that_changed() {
    let world = busy();
    let diff = |path: &str| run(&world, &format!("diff {path} --format pretty")).assert_ok().stdout.clone();
    assert_eq!(
        diff("ours"),
        "modified here: ours\n--- ours (on Drive)\n+++ ours (here)\n@@ -1,2 +1,2 @@\n 1\n-2\n+3\n"
    );
    assert!(diff("theirs").ends_with("-a\n+b\n") && diff("both").ends_with("-z\n+y\n"));
    assert!(diff("n/new").ends_with("+n\n") && diff("gone").ends_with("-g\n"));
    assert_eq!(diff("n"), "new here: n/new\n");
    assert_eq!(diff(".").matches("+++").count(), 3);
    run(&world, "diff nothing").assert_exit(2);
    run(&world, "diff ../elsewhere").assert_exit(2);
}

#[test]
fn diff_shows_a_pages_lines_and_only_names_what_is_not_text() {
    let world = cloned(&[("photo", "\0one")]);
    world.local.write("a.md", "One\n\nTwo\n");
    run(&world, "init FOLDER --pages").assert_ok();
    run(&world, "push").assert_ok();
    world.drive.replace_text("a", "Two", "Three");
    world.local.write("photo", "\0two");
    let shown = run(&world, "diff --format pretty").assert_ok().stdout.clone();
    assert!(shown.starts_with("modified on Drive: a.md\n"), "{shown}");
    assert!(shown.ends_with("-Two\n+Three\nmodified here: photo\n"), "{shown}");
}
