//! Starting the sandbox from the command line.

use std::path::Path;

use crate::support::{Command, Drive, World, tree_of};

fn sandbox(world: &World) -> Command {
    world.program(env!("CARGO_BIN_EXE_larkferry-sandbox"))
}

#[test]
fn a_seed_directory_gives_files_folders_and_documents() {
    let world = World::new();
    world.local.write("dir/a.txt", "file");
    world.local.write("Plan.larkdoc", "# Goals");
    world.local.symlink("loop", ".");
    let drive = Drive::start_with(&["--seed", world.local.root().to_str().unwrap()]);
    assert_eq!(drive.tree(), tree_of(&[("dir/a.txt", "file")]));
    assert_eq!((drive.node("Plan").kind, drive.read("Plan")), ("docx".into(), "# Goals".into()));
}

#[test]
fn a_wrapped_command_gets_scratch_directories_and_none_of_the_real_credentials() {
    let world = World::new();
    let script = r#"echo "$LARKSUITE_CLI_USER_ACCESS_TOKEN|$LARKFERRY_BASE_URL|$LARKFERRY_STATE_DIR|$LARKFERRY_TRASH_DIR"; exit 7"#;
    let command = sandbox(&world).env("LARKSUITE_CLI_USER_ACCESS_TOKEN", "real");
    let outcome = command.args(["--seed", "local", "--", "sh", "-c", script]).run();
    let fields: Vec<_> = outcome.assert_exit(7).stdout.trim().split('|').collect();
    assert_eq!(fields[0], "");
    assert!(fields[1].starts_with("http://127.0.0.1:") && fields[1] != world.drive.url, "{outcome}");
    assert_eq!(Path::new(fields[2]).parent(), Path::new(fields[3]).parent());
    assert!(!Path::new(fields[2]).parent().unwrap().exists(), "{outcome}");
}

#[test]
fn serving_ends_when_stdin_closes() {
    let outcome = sandbox(&World::new()).run();
    assert_eq!(outcome.assert_ok().json()["folder"].as_str().unwrap().len(), 27);
}

#[test]
fn bad_flags_are_named() {
    let world = World::new();
    for (arguments, phrase) in [
        (["--seed", "missing"], "cannot read missing"),
        (["--set", "latency=3"], "latency_ms"),
        (["--set", "rates=fast"], "setting rates"),
        (["--set", "rate_scale=0"], "rate_scale must"),
        (["--", "no-such-program"], "cannot run no-such-program"),
    ] {
        sandbox(&world).args(arguments).run().assert_exit(2).assert_says(&[phrase]);
    }
}
