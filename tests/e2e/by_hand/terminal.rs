//! What a person sees at a terminal.

use super::run;
use crate::support::{Outcome, Put, World};

/// Both streams go to a terminal, and come back as `stdout`.
fn at_terminal(world: &World, line: &str) -> Outcome {
    let line = line.replace("FOLDER", &world.drive.folder);
    world.program("script").args(["-qec", &line, "/dev/null"]).env("NO_COLOR", "1").run()
}

#[test]
fn an_error_is_text_unless_json_was_asked_for() {
    let world = World::new();
    for (line, code) in [
        ("larkferry drive +pull --sideways", 2),
        ("larkferry drive +download", 2),
        ("larkferry drive +download --file-token MISSING --output a", 1),
        ("LARKSUITE_CLI_APP_SECRET= larkferry drive files list", 3),
    ] {
        for line in [line.to_owned(), format!("{line} --format pretty")] {
            let outcome = at_terminal(&world, &line);
            assert!(outcome.assert_exit(code).stdout.starts_with("error: "), "{outcome}");
        }
        let by_flag =
            ["--json", "--format json", "--format=ndjson", "--jq .ok"].map(|flag| format!("{line} {flag}"));
        for line in by_flag.into_iter().chain([format!("LARKFERRY_FORMAT=json {line}")]) {
            assert_eq!(at_terminal(&world, &line).assert_exit(code).json()["ok"], false);
        }
    }
}

#[test]
fn a_report_is_still_json() {
    assert_eq!(
        at_terminal(&World::new(), "TERM=dumb larkferry drive files list").assert_ok().json()["ok"],
        true
    );
}

#[test]
fn a_filtered_string_cannot_steer_it() {
    let world = World::new();
    world.drive.add(Put::named("", "a\x1b[2J").content("text"));
    let outcome =
        at_terminal(&world, "larkferry drive files list --folder-token FOLDER --jq '.data.files[].name'");
    assert_eq!(outcome.assert_ok().stdout.trim_end(), r"a\u{1b}[2J");
}

#[test]
fn an_upload_does_not_wait_for_the_keyboard() {
    let outcome = at_terminal(&World::new(), "larkferry drive +upload --file - --name a");
    assert!(outcome.assert_exit(2).stdout.contains("which is a terminal"), "{outcome}");
}

#[test]
fn verbose_adds_lines_to_stderr_and_nothing_to_stdout() {
    let world = World::new();
    let [plain, verbose] =
        ["--json", "--verbose"].map(|flag| run(&world, &format!("drive files list {flag}")));
    assert_eq!((plain.stderr.as_str(), &plain.stdout), ("", &verbose.stdout));
    verbose.assert_says(&["s] ", "/drive/v1/files"]);
}

#[test]
fn the_help_is_grouped_by_job_and_opens_with_the_mirror() {
    let help = run(&World::new(), "--help").stdout;
    let (_, from_mirror) = help.split_once("\nMirror, sync and publish a directory:\n").unwrap();
    let verbs: Vec<_> = from_mirror.lines().map_while(|line| line.split_whitespace().nth(1)).collect();
    assert_eq!(verbs, ["+status", "+pull", "+push", "+sync", "+check"]);
    assert!(!help.strip_suffix(from_mirror).unwrap().contains("\n  drive"), "{help}");
}
