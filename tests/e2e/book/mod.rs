//! Runs the commands that the README and the manual show, and compares what they print.
//!
//! docs/sandbox.md says how a page marks its commands, and which sample data they find.

mod output;
mod page;
mod sample;
mod shell;

use std::path::{Path, PathBuf};
use std::{env, fs};

use page::{Shown, Step};
use shell::Shell;

/// Names one page, such as `docs/sync.md`, to check alone.
const ONLY: &str = "LARKFERRY_TEST_PAGE";
/// With this set, output that differs is written into the page.
const REWRITE: &str = "LARKFERRY_TEST_REWRITE";

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    let manual = fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<_> =
        ["README.md", "README.zh-CN.md"].map(|name| project().join(name)).into_iter().chain(manual).collect();
    pages.retain(|page| page.is_file() && env::var_os(ONLY).is_none_or(|only| page.ends_with(only)));
    pages.sort();
    pages
}

#[derive(Default)]
struct Trial {
    /// Commands that failed, each with its line.
    failures: Vec<String>,
    /// Commands that printed something else than the page shows, and what that was.
    differences: Vec<(Shown, String)>,
}

/// Stops at the first command that fails, since those after it build on it.
fn try_page(text: &str) -> Trial {
    let (mut trial, steps) = (Trial::default(), page::steps(text));
    if steps.is_empty() {
        return trial;
    }
    let mut shell = Shell::new();
    for step in steps {
        let command = match step {
            Step::Run(command) => command,
            Step::Control { route, arguments } => {
                shell.control(&route, &arguments);
                continue;
            }
        };
        match (shell.run(&command), command.shown) {
            (Err(failure), _) => {
                trial.failures.push(format!("line {}: {}\n{failure}", command.line, command.script));
                break;
            }
            (Ok(printed), Some(shown)) if !output::agrees(&shown.text, &printed) => {
                trial.differences.push((shown, printed))
            }
            (Ok(_), _) => {}
        }
    }
    trial
}

#[test]
fn every_command_of_the_manual_works_and_prints_what_is_shown() {
    let (pages, mut complaints) = (pages(), Vec::new());
    assert!(!pages.is_empty(), "{ONLY} names no page");
    for path in pages {
        let text = fs::read_to_string(&path).unwrap();
        let Trial { mut failures, differences } = try_page(&text);
        if env::var_os(REWRITE).is_none() {
            let describe = |(shown, printed): &(Shown, String)| {
                format!(
                    "line {}: the page shows\n{}\n--- but the command printed\n{printed}",
                    shown.lines.start, shown.text
                )
            };
            failures.extend(differences.iter().map(describe));
        } else if !differences.is_empty() {
            fs::write(&path, page::with_outputs(&text, &differences)).unwrap();
        }
        complaints.extend(failures.iter().map(|failure| format!("=== {}, {failure}", path.display())));
    }
    assert!(
        complaints.is_empty(),
        "\n{}\n\nSet {REWRITE}=1 to put real output into a page.",
        complaints.join("\n\n")
    );
}

#[test]
fn a_page_keeps_its_variables_and_directory_and_can_show_a_failure() {
    let page = r#"
<!-- setup
mkdir d; cd d
-->
```sh
NAME=a
```
<!-- not run: it needs a tenant -->
```sh
false
```
<!-- sandbox put {"path": "$EMPTY_FOLDER/new", "text": "x"} -->
```console
$ cat >$NAME <<'END'
> text
END
$ cat ../d/a \
    a
> text
> text
$ for word in one two; do
>   echo $word
> done
one
two
$ larkferry nonsense
...
$ echo $?
2
$ larkferry drive +pull --local-dir . --folder-token $EMPTY_FOLDER >/dev/null && cat new
old
```"#;
    let Trial { failures, differences } = try_page(page);
    assert_eq!(failures, [""; 0]);
    assert_eq!(
        differences.iter().map(|(shown, printed)| (&*shown.text, &**printed)).collect::<Vec<_>>(),
        [("old", "x")]
    );
}

#[test]
fn a_failure_a_wrong_output_and_a_command_that_leaves_the_scratch_directory_are_noticed() {
    for script in ["false\ntrue", "false | true", "cargo --version", "echo $UNSET", "ls /etc"] {
        assert_eq!(try_page(&format!("```sh\n{script}\n```")).failures.len(), 1, "{script}");
    }
    let page = "1. Say it:\n   ```console\n   $ echo one; echo two >&2\n   one\n   $ true\n   ```\n";
    let rewritten = page::with_outputs(page, &try_page(page).differences);
    assert_eq!(rewritten, page.replace("   one\n", "   one\n   two\n"));
}
