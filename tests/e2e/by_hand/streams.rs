//! Files through pipes.

use super::{assert_refused, command, run, shell};
use crate::support::{Fault, Point, World, noise};

const UPLOAD: &str = "drive +upload --file - --name a --folder-token FOLDER";

#[test]
fn an_archive_goes_up_and_comes_down_through_pipes() {
    let world = World::new();
    world.local.write("large", noise(21 << 20, 1));
    let outcome = shell(
        &world,
        "mkdir spool copy &&
         tar c local | TMPDIR=spool larkferry drive +upload --file - --name d.tar --folder-token FOLDER --quiet &&
         larkferry drive +download --file-token FOLDER/d.tar --output - | tar x -C copy",
    );
    assert_eq!((outcome.assert_ok().stdout.as_str(), outcome.stderr.as_str()), ("", ""));
    assert!(world.work.bytes("copy/local/large") == world.local.bytes("large"));
    assert_eq!(world.work.paths(), ["copy/local/large", "local/large"]);
}

#[test]
fn stdout_holds_only_the_bytes() {
    let world = World::new();
    let file = world.drive.put("a", "no newline");
    world.drive.document("Plan", "The plan.");
    for line in [
        format!("drive +download --file-token {file} --output - --stats --format pretty"),
        format!("api GET drive/v1/files/{file}/download -o - --quiet"),
    ] {
        assert_eq!(run(&world, &line).assert_ok().stdout, "no newline");
    }
    let export = "drive +export --token FOLDER/Plan --file-extension markdown --output";
    run(&world, &format!("{export} plan.txt")).assert_ok();
    assert_eq!(run(&world, &format!("{export} -")).assert_ok().stdout, world.work.read("plan.txt"));
    assert_eq!(world.work.paths(), ["plan.txt"]);
}

#[test]
fn a_file_named_dash_is_reached_by_a_path() {
    let world = World::new();
    world.drive.put("a", "text");
    run(&world, "drive +download --file-token FOLDER/a --output ./-").assert_ok();
    run(&world, "drive +upload --file ./- --folder-token FOLDER").assert_ok();
    assert_eq!(world.drive.read("-"), "text");
}

#[test]
fn stdin_is_sent_again_after_a_refusal() {
    let world = World::new();
    world.drive.fault(Fault::on("upload_all").refuse(429, 99991400));
    command(&world, UPLOAD).stdin("text").run().assert_ok();
    world.assert_drive_holds(&[("a", "text")]);
}

#[test]
fn a_killed_upload_leaves_no_spool_behind() {
    let world = World::new();
    let upload = command(&world, UPLOAD).env("TMPDIR", world.local.root()).stdin("text");
    world.kill_at(upload, Fault::on("upload_all").hold(Point::Before));
    world.assert_local_holds(&[]);
}

#[test]
fn what_cannot_be_spooled_is_not_sent() {
    let world = World::new();
    command(&world, UPLOAD)
        .env("TMPDIR", "missing")
        .stdin("text")
        .run()
        .assert_error(5, "io")
        .assert_says(&["TMPDIR"]);
    run(&world, UPLOAD).assert_exit(1).assert_says(&["stdin is empty"]);
    let full = format!("ulimit -f 1; head -c 5000 /dev/zero | larkferry {UPLOAD}");
    shell(&world, &full).assert_error(5, "io");
    assert!(world.drive.writes().is_empty());
    assert_refused(
        &world,
        &[
            ("drive +upload --file -", "--name is required"),
            ("drive +download --file-token T --output - --jq .ok", "mutually exclusive"),
        ],
    );
}

#[test]
fn a_download_to_a_pipe_goes_on_after_a_break() {
    let world = World::new();
    let text = "0123456789".repeat(10_000);
    world.drive.put("a", &text);
    world.drive.fault(Fault::on("download").cut(30_000));
    assert!(run(&world, "drive +download --file-token FOLDER/a --output -").assert_ok().stdout == text);
}

#[test]
fn a_download_to_a_pipe_says_when_it_cannot_go_on() {
    let world = World::new();
    world.drive.put("a", "1".repeat(100_000));
    world.drive.fault(Fault::on("download").cut(30_000));
    let download = command(&world, "drive +download --file-token FOLDER/a --output -");
    let overwrite = || drop(world.drive.put_now("a", "2".repeat(100_000)));
    let outcome = world.interfere(download, Fault::on("batch_meta").hold(Point::Before), overwrite);
    outcome.assert_exit(1).assert_says(&["cannot be resumed"]);
    assert!(!outcome.stdout.contains('2'));
}

#[test]
fn a_pipe_that_closes_early_is_a_failure() {
    let world = World::new();
    world.drive.put("a", noise(1 << 20, 1));
    shell(&world, "larkferry drive +download --file-token FOLDER/a --output - | head -c 1")
        .assert_error(5, "io");
}
