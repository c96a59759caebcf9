//! What never travels by itself: larkferry's own files, a repository's data, and credentials.

use serde_json::json;

use super::{DELETE, DELETE_LOCAL, left_out, run, trashed};
use crate::support::{APP_ID, APP_SECRET, World};

const SECRETS: [&str; 6] =
    [".aws/credentials", ".env", ".git/config", ".ssh/id_ed25519", "app/.env.local", "deploy/id_rsa"];
const LISTED: [&str; 6] = [".aws", ".env", ".git", ".ssh", "app/.env.local", "deploy/id_rsa"];

fn checkout() -> World {
    let world = World::new();
    world.local.write_many(&SECRETS.map(|path| (path, "secret")));
    world.local.write_many(&[(".env.example", "sample"), ("deploy/id_rsa.pub", "public")]);
    world
}

#[test]
fn a_first_run_sends_no_secret_and_lists_each() {
    for line in ["+push", "+push --if-exists overwrite --pages", "+sync"] {
        let world = checkout();

        assert_eq!(left_out(run(&world, line).assert_ok(), "private"), LISTED, "{line}");

        world.assert_drive_holds(&[(".env.example", "sample"), ("deploy/id_rsa.pub", "public")]);
        assert_eq!(left_out(world.status(["--exit-code"]).assert_ok(), "private"), LISTED);
    }
}

#[test]
fn a_pull_deletes_no_secret_and_no_repository() {
    let world = checkout();
    world.drive.put("a", "text");

    world.pull(["--delete-local", "--prune-empty-dirs", "--yes"]).assert_ok();

    assert_eq!(world.local.paths().into_iter().filter(|path| path != "a").collect::<Vec<_>>(), SECRETS);
    assert_eq!(trashed(&world), ["sample", "public"]);
}

#[test]
fn drives_repository_is_never_written_or_deleted() {
    for line in ["+pull", "+sync --on-conflict remote-wins", "+push --delete-remote --yes"] {
        let world = World::new();
        let theirs = [(".git/config", "theirs"), ("d/.Git/hooks/pre-commit", "theirs"), ("d/.hg", "theirs")];
        world.drive.put_many(theirs);
        world.local.write(".git/config", "ours");

        assert!(left_out(run(&world, line).assert_ok(), "private").contains(&".git".to_owned()), "{line}");

        world.assert_local_holds(&[(".git/config", "ours")]);
        world.assert_drive_holds(&theirs);
    }
}

#[test]
fn drives_credentials_are_fetched_but_ours_never_go_back() {
    for line in ["+pull", "+sync"] {
        let world = World::new();
        world.drive.put_many([(".env", "shared"), (".aws/config", "region"), ("a", "text")]);
        run(&world, line).assert_ok();
        world.drive.overwrite(".env", "newer");
        run(&world, line).assert_ok();
        world.assert_sides_equal();

        world.local.write_many(&[(".env", "secret"), (".aws/credentials", "secret")]);
        world.local.remove(".aws/config");
        assert!(left_out(world.sync(DELETE).assert_ok(), "private").contains(&".env".to_owned()));
        world.drive.overwrite(".env", "newest");
        for line in
            ["+sync", "+sync --on-conflict local-wins", "+push --if-exists overwrite --delete-remote --yes"]
        {
            run(&world, line).assert_ok();
        }

        world.assert_drive_holds(&[(".env", "newest"), (".aws/config", "region"), ("a", "text")]);
        world.assert_local_holds(&[(".env", "secret"), (".aws/credentials", "secret"), ("a", "text")]);
    }
}

#[test]
fn a_restore_sends_the_credentials_that_its_manifest_lists() {
    let world = World::new();
    world.drive.put(".env", "shared");
    world.pull(["--manifest"]).assert_ok();
    world.local.write(".npmrc", "secret");
    world.drive.delete(".env");

    world.mirror("+restore", []).run().assert_ok();

    world.assert_drive_holds(&[(".env", "shared")]);
}

#[test]
fn a_rule_that_is_written_or_typed_here_overrides_but_only_by_name() {
    let world = checkout();
    world.local.write(".larkignore", "!*/\n!.*\n!.env\n");

    world.push(["--exclude", "!id_rsa"]).assert_ok();

    let sent: Vec<_> = SECRETS.into_iter().filter(|path| world.drive.exists(path)).collect();
    assert_eq!(sent, [".env", "deploy/id_rsa"]);
}

#[test]
fn a_rule_from_drive_never_overrides_even_once_the_state_is_lost_and_the_file_is_edited() {
    for rules in [".larkignore", "app/.larkignore"] {
        let world = World::synced(&[(rules, "!.env\n!.git/\n")]);
        world.drive.put("app/.git/config", "theirs");
        world.local.write("app/.env", "secret");
        world.sync([]).assert_ok();
        std::fs::remove_dir_all(&world.state_dir).unwrap();
        world.local.write(rules, "!.env\n!.git/\n*.log\n");

        world.push(["--if-exists", "overwrite"]).assert_ok();

        assert!(!world.drive.exists("app/.env") && !world.local.exists("app/.git"), "{rules}");
    }
}

/// The tree is the home directory, and the job uses a configuration outside it, whose secret lies inside.
fn home_with_our_files() -> (World, impl Fn(&World, &[&str]) -> crate::support::Outcome) {
    let world = World::new();
    let secret = json!({"source": "file", "id": world.local.path("keys/app.txt")});
    let config = json!({"apps": [{"appId": APP_ID, "appSecret": secret}]});
    world.work.write("../config/config.json", config.to_string());
    world.local.write_many(&[
        ("keys/app.txt", APP_SECRET),
        (".config/larkferry/tokens/login-1.json", "secret"),
        (".local/state/larkferry/base-1", "secret"),
    ]);
    let run = |world: &World, words: &[&str]| {
        world.command(words.iter().copied()).without_credentials().env("HOME", world.local.root()).run()
    };
    (world, run)
}

#[test]
fn our_own_secret_and_login_are_never_sent_whatever_the_rules_say() {
    let (world, run) = home_with_our_files();
    world.local.write("a", "text");

    run(&world, &[&world.mirror_arguments("+push")[..], &["--exclude", "!**"]].concat()).assert_ok();
    let upload = ["drive", "+upload", "--file", "local/keys/app.txt", "--folder-token", &world.drive.folder];
    run(&world, &upload).assert_exit(2).assert_says(&["own files"]);
    for line in [
        "docs +create --content @local/keys/app.txt",
        "docs +update --doc doxA --mode append --markdown @local/keys/app.txt",
        "drive +add-comment --doc doxA --type docx --content @local/keys/app.txt",
        "api POST a/b --data @local/.config/larkferry/tokens/login-1.json",
    ] {
        run(&world, &Vec::from_iter(line.split(' '))).assert_exit(2).assert_says(&["own files"]);
    }

    world.assert_drive_holds(&[("a", "text")]);
}

#[test]
fn no_page_attaches_one_of_our_files_or_a_private_one() {
    let (world, run) = home_with_our_files();
    world.local.write_many(&[(".env", "secret"), (".git/config", "secret")]);
    world.local.symlink("innocent.txt", ".env");
    let named =
        ["keys/app.txt", ".config/larkferry/tokens/login-1.json", ".env", ".git/config", "innocent.txt"];
    let text = named.map(|path| format!("[file]({path} \"attachment\")\n\n![image]({path})\n\n")).concat();
    world.local.write("plan.md", text);

    run(&world, &[&world.mirror_arguments("+push")[..], &["--pages"]].concat()).assert_says(&["private"]);
    let create = ["docs", "+create", "--doc-format", "markdown", "--content"];
    for image in ["![](local/keys/app.txt)", "![](local/.env)"] {
        run(&world, &[&create[..], &[image]].concat()).assert_exit(2).assert_says(&["private"]);
    }

    assert!(world.drive.log().iter().all(|call| !call.endpoint.contains("upload")));
}

#[test]
fn the_directories_of_another_job_are_known_by_their_marker() {
    let world = World::synced(&[("a", "one")]);
    world.drive.overwrite("a", "two");
    let other_job = world.mirror("+pull", ["--backup-dir", "local/old"]);
    other_job
        .env("LARKFERRY_CONFIG_DIR", "local/conf")
        .env("LARKFERRY_STATE_DIR", "local/state")
        .run()
        .assert_ok();
    let before = world.local.paths();

    world.push([]).assert_ok();
    world.pull(DELETE_LOCAL).assert_ok();

    world.assert_drive_holds(&[("a", "two")]);
    assert_eq!((world.drive.folders(), world.local.paths()), (Vec::new(), before));
    let inside = ["drive", "+push", "--local-dir", "local/conf", "--folder-token", &world.drive.folder];
    world.run(inside).assert_exit(2);
}

#[test]
fn a_backup_directory_that_holds_other_files_does_not_hide_them() {
    let world = World::synced(&[("a", "one")]);
    world.drive.overwrite("a", "two");
    world.local.write("docs/mine", "text");

    world.pull(["--backup-dir", "local/docs"]).assert_ok();
    world.push([]).assert_ok();

    world.assert_drive_holds(&[("a", "two"), ("docs/mine", "text")]);
}

#[test]
fn a_tilde_means_the_home_directory() {
    let world = World::new();
    world.drive.put("a", "text");
    std::fs::create_dir(world.home.join("mirror")).unwrap();
    let pull =
        |dir| world.command(["drive", "+pull", "--local-dir", dir, "--folder-token", &world.drive.folder]);

    let variables =
        pull("~/mirror").env("LARKFERRY_CONFIG_DIR", "~/conf").env("LARKFERRY_STATE_DIR", "~/state");
    variables.env("LARKFERRY_ALLOW_PATHS", "~/mirror").run().assert_ok();
    pull(".").args(["-C", "~/mirror"]).run().assert_ok();
    pull("~/mirror").env_remove("HOME").run().assert_exit(2).assert_says(&["HOME"]);

    assert!(["conf/tokens", "state/runs", "mirror/a"].iter().all(|path| world.home.join(path).exists()));
    assert_eq!(world.work.folders(), ["local"]);
}

#[test]
fn a_pulled_page_keeps_an_attachment_that_has_a_private_name() {
    let world = World::new();
    world.drive.document("Plan", "Text.");
    world.drive.add_attachment("Plan", ".env", "shared");
    run(&world, "+sync --pages").assert_ok();
    let before = world.drive.outline("Plan");
    world.local.write("Plan.md", world.local.read("Plan.md").replace("Text", "Words"));

    assert_eq!(run(&world, "+sync --pages").assert_ok().stderr, "");

    assert_eq!(world.drive.outline("Plan"), before.replace("Text", "Words"));
}
