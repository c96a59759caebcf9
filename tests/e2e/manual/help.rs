//! `--help`, `--version`, and the hints for a mistyped line.

use std::io;

use super::{commands_below, larkferry, refusal, stdout};

#[test]
fn the_version_is_the_packages() {
    assert_eq!(stdout(&mut larkferry("--version")), format!("larkferry {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_help_of_a_group_lists_its_commands_and_no_others() {
    let all = commands_below("");
    for group in ["drive", "drive files", "docs", "auth", "config"] {
        let expected: Vec<_> =
            all.iter().filter(|name| name.starts_with(&format!("{group} "))).cloned().collect();
        assert_eq!(commands_below(group), expected);
    }
}

#[test]
fn the_help_of_each_command_opens_with_an_example_of_it() {
    for name in commands_below("") {
        let help = stdout(larkferry(&name).arg("--help"));
        let example = help.strip_prefix("Example:\n").and_then(|rest| rest.lines().next());
        assert!(example.is_some_and(|example| example.contains(&format!("larkferry {name}"))), "{help}");
    }
}

#[test]
fn help_can_be_asked_for_in_several_ways() {
    let help = stdout(&mut larkferry("drive +push --help"));
    assert!(help.contains("--if-exists overwrite|smart|skip"), "{help}");
    for line in
        ["drive +push -h", "help drive +push", "--help drive +push", "drive +push --local-dir x --help"]
    {
        assert_eq!(stdout(&mut larkferry(line)), help, "{line}");
    }
    assert_eq!(stdout(&mut larkferry("")), stdout(&mut larkferry("--help")));
}

#[test]
fn a_mistyped_name_gets_the_nearest_as_a_hint() {
    assert_eq!(refusal("dirve +pull")["hint"], "did you mean `larkferry drive`?");
    assert_eq!(refusal("drive +snyc")["hint"], "did you mean `larkferry drive +sync`?");
    assert_eq!(refusal("+pull")["hint"], "did you mean `larkferry drive +pull`?");
    assert_eq!(refusal("drive +pull --local_dir x")["hint"], "did you mean --local-dir?");
    assert_eq!(refusal("drive +pull --sideways")["hint"], "see `larkferry drive +pull --help`");
}

#[test]
fn a_command_that_only_lark_cli_has_says_so_and_points_to_api() {
    for line in
        ["calendar +agenda", "drive +create-shortcut --type file", "wiki +node-copy", "drive files copy"]
    {
        let hint = refusal(line)["hint"].to_string();
        assert!(
            hint.contains("lark-cli has this command") && hint.contains("larkferry api"),
            "{line}: {hint}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    for line in ["--help", "man", "completion zsh"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        assert_eq!(stdout(larkferry(line).stdout(writer)), "");
    }
}
