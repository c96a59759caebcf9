//! Slips of the hand, and input that is not what it should be.

use super::{assert_refused, command, run};
use crate::support::{Fault, Put, World};

#[test]
fn a_flag_is_never_taken_for_a_value() {
    let world = World::new();
    world.drive.put("theirs", "text");
    let push = "drive +push --local-dir local --folder-token FOLDER --delete-remote --yes --exclude";
    let lines = ["--dry-run", "--format=pretty", "-q .ok", "--help"].map(|flag| format!("{push} {flag}"));
    assert_refused(&world, &lines.each_ref().map(|line| (line.as_str(), "is followed by the flag")));
    assert_refused(
        &world,
        &[("--profile --yes drive +delete --file-token T --type file", "--profile=--yes")],
    );
    world.assert_drive_holds(&[("theirs", "text")]);
}

#[test]
fn any_other_text_is_a_value_and_so_is_a_flag_after_an_equals_sign() {
    let world = World::new();
    for (typed, name) in [("--name=--dry-run", "--dry-run"), ("--name --yes", "--yes"), ("--name -", "-")] {
        run(&world, &format!("drive +create-folder --folder-token FOLDER {typed}")).assert_ok();
        assert!(world.drive.exists(name), "{name}");
    }
}

#[test]
fn a_flag_given_two_values_warns_unless_they_add_up() {
    let world = World::new();
    let outcome = run(&world, "drive +create-folder --folder-token FOLDER --name a --name b");
    assert_eq!(outcome.assert_ok().data()["name"], "b");
    assert!(
        matches!(outcome.warnings()[..], [warning] if warning.contains("--name is given more than once"))
    );
    for line in [
        "drive +create-folder --name a --name a --dry-run",
        "drive +copy --token T --type file --name a --folder-token F --extra a=1 --extra b=2 --dry-run",
    ] {
        assert_eq!(run(&world, line).assert_ok().stderr, "");
    }
}

#[test]
fn a_deletion_is_refused_if_it_is_given_two_places() {
    assert_refused(
        &World::new(),
        &[
            ("drive +delete --file-token A --file-token B --type file --yes", "to a command that deletes"),
            ("-C . -C local drive +delete --file-token A --type file --yes", "to a command that deletes"),
        ],
    );
}

#[test]
fn no_format_lets_a_name_steer_the_terminal() {
    const NAME: &str = "a\u{9b}2J\u{7f}\u{202e}\x1b[1m\u{2066}z";
    let world = World::new();
    world.drive.add(Put::named("", NAME).content("text"));
    let list = "drive files list --folder-token FOLDER";
    for flags in
        ["--json", "--jq .data", "--format pretty", "--format table", "--format csv", "--format ndjson"]
    {
        let outcome = run(&world, &format!("{list} {flags}"));
        assert!(outcome.assert_ok().stdout.contains("2J"), "{outcome}");
        assert!(!outcome.stdout.contains(['\u{9b}', '\u{7f}', '\u{202e}', '\x1b', '\u{2066}']), "{outcome}");
    }
    assert_eq!(run(&world, list).data()["files"][0]["name"], NAME);
    assert_eq!(run(&world, &format!("{list} --jq .data.files[0].name")).stdout, format!("{NAME}\n"));

    world.drive.fault(Fault::on("list").refuse(400, 1061002).message(NAME));
    assert!(!run(&world, list).assert_says(&["2J"]).stderr.contains(['\u{9b}', '\u{7f}', '\u{202e}']));
}

#[test]
fn an_error_echoes_only_so_much() {
    let (world, huge) = (World::new(), "x".repeat(100_000));
    for line in [format!("drive +upload --{huge}"), format!("drive +upload --file {huge}"), huge.clone()] {
        let outcome = run(&world, &line);
        assert!(outcome.assert_error(2, "validation").stderr.len() < 8000, "{}", outcome.stderr.len());
    }
}

#[test]
fn a_bad_file_is_named_with_its_true_fault() {
    let world = World::new();
    for (content, cause) in [
        (&b"{\n  name: 1\n}"[..], "is not JSON: key must be a string at line 2"),
        (b"{\n\"a\": \"b\0\"}", "line 2 holds a NUL"),
        (b"{\"a\": \"\xB1\xA8\"}", "line 1 is not UTF-8"),
        (b"{\0}\0", "UTF-16 without a BOM"),
    ] {
        world.work.write("body.json", content);
        let outcome = run(&world, "api POST a/b --data @body.json");
        outcome.assert_error(2, "validation").assert_says(&["body.json", cause]);
        assert!(!outcome.stderr.contains("for the shell") && !outcome.stderr.contains("@@"), "{outcome}");
        assert_eq!(outcome.stderr.contains("save it as UTF-8"), cause.contains("UTF-"), "{outcome}");
    }
    command(&world, "api POST a/b --data -").stdin("{a").run().assert_says(&["stdin is not JSON"]);
    assert_refused(&world, &[("api POST a/b --data {a}", "quote it"), ("api POST a/b --data @none", "@@")]);
}
