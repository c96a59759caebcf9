//! `--jq`.

use super::steps::list;
use crate::support::World;

#[test]
#[cfg(feature = "jq")]
fn a_filter_reads_the_whole_output_of_any_command() {
    let world = World::new();
    world.drive.put("报告.md", "x");
    assert_eq!(
        list(&world).args(["--jq", ".ok, .data.files[].name"]).run().assert_ok().stdout,
        "true\n报告.md\n"
    );
    assert_eq!(
        list(&world).args(["--dry-run", "-q", ".data.api[0].method"]).run().assert_ok().stdout,
        "GET\n"
    );
    assert_eq!(world.run(["auth", "status", "-q", ".identity"]).assert_ok().stdout, "bot\n");
}

#[test]
fn a_filter_that_cannot_run_is_refused_before_any_call() {
    let world = World::new();
    for source in [".data[", "lenght", &"[".repeat(100_000)] {
        let error = list(&world).args(["--jq", source]).run().assert_error(2, "validation").error();
        assert_eq!(error["param"], "--jq");
    }
    list(&world).args(["--jq", ".", "--format", "pretty"]).run().assert_says(&["mutually exclusive"]);
    assert_eq!(world.drive.calls().total, 0);
}

#[test]
#[cfg(feature = "jq")]
fn a_filter_that_fails_or_crashes_does_not_take_the_report_along() {
    let world = World::new();
    for source in [".ok.deeper", "halt_error(7)", "def f: 1 + f; f", "\"ab\" * 9000000000000000000"] {
        let run = list(&world).args(["--jq", source]).run();
        assert_eq!(run.assert_error(1, "jq_error").json()["ok"], true, "{source}");
    }
}
