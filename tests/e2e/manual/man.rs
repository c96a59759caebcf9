//! The manual page.

use std::fs;
use std::process::Command;

use super::{commands_below, larkferry, stdout};

fn assert_covers_every_command(text: &str) {
    for name in commands_below("") {
        assert!(
            text.contains(&format!("$ larkferry {name}")) || text.contains(&format!("| larkferry {name}")),
            "{name}"
        );
    }
    assert!(text.contains("--on-conflict local-wins|remote-wins|keep-both|ask"));
}

#[test]
fn the_page_has_an_example_of_every_command() {
    let page = stdout(&mut larkferry("man"));
    assert!(page.starts_with(".TH LARKFERRY 1 "), "{page}");
    assert_covers_every_command(&page.replace(r"\-", "-"));
}

#[test]
#[ignore = "needs man: run `just shells`"]
fn man_shows_the_page_without_a_warning() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("larkferry.1");
    fs::write(&path, stdout(&mut larkferry("man"))).unwrap();
    let shown = stdout(Command::new("man").args(["--warnings=w", "-l"]).arg(path).env("MANWIDTH", "200"));
    assert_covers_every_command(&shown);
}
