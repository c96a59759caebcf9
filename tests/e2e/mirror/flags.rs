//! What is checked before any call, and the flags that every command has.

use serde_json::json;

use crate::support::World;

const VERBS: [&str; 4] = ["+status", "+pull", "+push", "+sync"];

#[test]
fn a_bad_directory_or_token_is_named_before_any_call() {
    let world = World::new();
    world.work.write("file", "text");
    world.work.symlink("outside", &world.home);
    let cases = [
        (" ", "T", "--local-dir", "--local-dir is required"),
        ("local", " ", "--folder-token", "--folder-token is required"),
        ("local", "a?b", "--folder-token", "contains invalid characters"),
        ("local", "../b", "--folder-token", "--folder-token"),
        ("local", "a\u{200B}b", "--folder-token", "--folder-token"),
        ("lo\u{1B}cal", "T", "--local-dir", "--local-dir"),
        ("/etc", "T", "--local-dir", "must be a relative path"),
        ("C:/x", "T", "--local-dir", "must be a relative path"),
        ("..", "T", "--local-dir", "resolves outside the current working directory"),
        ("outside", "T", "--local-dir", "resolves outside the current working directory"),
        ("file", "T", "--local-dir", "--local-dir is not a directory"),
        ("/etc", "a?b", "--folder-token", "contains invalid characters"),
    ];
    for verb in VERBS {
        for (dir, token, param, phrase) in cases {
            let run = world.run(["drive", verb, "--local-dir", dir, "--folder-token", token]);
            assert_eq!(run.assert_error(2, "validation").assert_says(&[phrase]).error()["param"], param);
            assert_eq!(run.stdout, "");
        }
        let missing = world.run(["drive", verb, "--local-dir", "absent", "--folder-token", "T"]);
        missing.assert_error(2, "validation").assert_says(&["cannot read file", "absent"]);
    }
    assert_eq!(world.drive.calls().total, 0);
    assert!(!world.work.exists("absent"));
}

#[test]
fn a_bad_flag_is_named_before_any_call() {
    let world = World::new();
    for (verb, flags, phrase) in [
        ("+status", "--yes", "unknown flag"),
        ("+status", "--quick false", "false"),
        (
            "+pull",
            "--if-exists Smart",
            r#"invalid value \"Smart\" for --if-exists, allowed: overwrite, smart, skip"#,
        ),
        ("+push", "--on-duplicate-remote rename", "allowed: fail, newest, oldest"),
        ("+pull", "--delete-local", "--delete-local requires --yes"),
        ("+push", "--delete-remote --dry-run", "--delete-remote requires --yes"),
        ("+sync", "--delete --yes=false", "--delete requires --yes"),
        ("+pull", "--jobs 33", "--jobs"),
        ("+pull", "--max-calls -1", "--max-calls"),
        ("+push", "--max-delete many", "unlimited"),
        ("+push", "--timeout 0", "--timeout"),
        ("+sync", "--backup-dir local", "must not be --local-dir"),
    ] {
        world.mirror(verb, flags.split(' ')).run().assert_error(2, "validation").assert_says(&[phrase]);
    }
    world
        .run(["drive", "+push", "--folder-token", "T"])
        .assert_says(&[r#"required flag(s) \"local-dir\" not set"#]);
    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn a_dry_run_has_both_shapes_and_makes_no_call() {
    let world = World::new();
    world.drive.put("a", "text");
    let params = json!({"folder_token": world.drive.folder, "page_size": "200", "order_by": "CreatedTime", "direction": "ASC"});
    for verb in VERBS {
        let report = world.mirror(verb, ["--dry-run"]).run().assert_ok().json();
        assert_eq!(report["dry_run"], true);
        let listing = json!([{"method": "GET", "url": "/open-apis/drive/v1/files", "params": params}]);
        assert_eq!((&report["data"]["api"], report.get("api")), (&listing, None));
        assert_eq!(report["data"]["folder_token"], world.drive.folder);
    }
    assert_eq!(world.drive.calls().total, 0);
    world.assert_local_holds(&[]);
    assert!(!world.state_dir.exists());
}

#[test]
fn a_pasted_link_stands_for_its_token_and_the_last_repeat_wins() {
    let world = World::new();
    world.drive.put("a", "text");
    let link =
        format!("--folder-token= https://acme.feishu.cn/drive/folder/{}?from=share ", world.drive.folder);

    world.run(["drive", "+pull", "--folder-token", "other", &link, "--local-dir= ./local/ "]).assert_ok();

    world.assert_local_holds(&[("a", "text")]);
}

#[test]
fn a_directory_elsewhere_takes_dash_c_or_an_allowed_path() {
    let world = World::new();
    world.drive.put("a", "text");
    let (work, local) = (world.work.root().to_str().unwrap(), world.local.root().to_str().unwrap());
    let status = |before: &[&str], dir| {
        let command = ["drive", "+status", "--folder-token", &world.drive.folder, "--local-dir", dir];
        world.command(before.iter().copied().chain(command)).cwd(&world.home)
    };

    status(&[], local).run().assert_exit(2).assert_says(&["-C", "LARKFERRY_ALLOW_PATHS"]);
    status(&[], local).env("LARKFERRY_ALLOW_PATHS", &world.home).run().assert_exit(2);

    assert_eq!(status(&["-C", work], "local").run().bucket("new_remote"), ["a"]);
    let allowed = status(&[], local).env("LARKFERRY_ALLOW_PATHS", format!("/nowhere:{work}"));
    assert_eq!(allowed.run().bucket("new_remote"), ["a"]);
}

#[test]
fn success_says_nothing_on_stderr_and_with_quiet_nothing_at_all() {
    let world = World::new();
    world.drive.put("笔记", "text");

    let plain = world.pull([]);
    let quiet = world.pull(["--quiet"]);

    assert!(plain.stdout.contains("\n      \"failed\": 0,\n") && plain.stdout.contains("笔记"), "{plain}");
    assert_eq!([&plain.stderr, &quiet.assert_ok().stdout, &quiet.stderr], [""; 3]);
}

#[test]
fn quiet_hides_no_failure() {
    let world = World::new();
    world.drive.put("a", "text");
    world.drive.deny("a", "download");

    world.pull(["--quiet"]).assert_failed("a", "permission_denied");
}

#[test]
fn a_filter_that_fails_does_not_lose_the_report_of_what_was_done() {
    let world = World::new();
    world.drive.put("a", "text");

    let run = world.pull(["--jq", ".data.items | error"]);

    run.assert_error(1, "jq_error").assert_report(1, &[("a", "downloaded")]);
}
