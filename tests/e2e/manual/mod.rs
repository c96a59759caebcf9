//! What larkferry says about itself, none of which needs an account or a service.

mod completion;
mod help;
mod man;

use std::process::Command;

fn larkferry(line: &str) -> Command {
    let mut command = Command::new(crate::support::LARKFERRY);
    command.args(line.split_whitespace()).env_clear();
    command
}

/// The output of a command that must succeed without a word on stderr.
#[track_caller]
fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The `error` of a command line that must be refused as bad usage.
#[track_caller]
fn refusal(line: &str) -> serde_json::Value {
    let output = larkferry(line).output().unwrap();
    assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{line}: {output:?}");
    serde_json::from_slice::<serde_json::Value>(&output.stderr).unwrap()["error"].take()
}

/// The commands that the help of a group lists.
fn commands_below(group: &str) -> Vec<String> {
    let help = stdout(larkferry(group).arg("--help"));
    let rows = help
        .lines()
        .skip_while(|line| *line != "Usage:")
        .skip(2)
        .take_while(|line| !line.starts_with("Flags"));
    let names = rows.filter_map(|row| row.split("  ").nth(1)).filter(|name| !name.is_empty());
    let names: Vec<_> = names.map(str::to_owned).collect();
    assert!(!names.is_empty(), "{help}");
    names
}
