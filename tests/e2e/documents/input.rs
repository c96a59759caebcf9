//! Text from files and pipes.

use super::{Doc, PLAN, SELECT, words};
use crate::support::saved_forms;

#[test]
fn every_way_of_saving_sends_the_same_request() {
    let doc = Doc::new(PLAN);
    let markdown = "## 报告 🙂\n\ntext\n";
    let json = "[\n{\"type\": \"text\", \"text\": \"报告 🙂\"}\n]\n";
    for (command, flags, text, field, sent) in [
        (
            ["docs", "+update"],
            "--api-version v1 --mode append --markdown",
            markdown,
            "/params/arguments/markdown",
            markdown,
        ),
        (
            ["docs", "+update"],
            "--command append --doc-format markdown --content",
            markdown,
            "/content",
            markdown,
        ),
        (["drive", "+add-comment"], "--type docx --content", json, "/reply_elements/0/text", "报告 🙂"),
    ] {
        for bytes in saved_forms(text, "\r\n") {
            doc.world.work.write("input", &bytes);
            for source in ["@input", "-"] {
                doc.command(command, &words(flags)).args([source]).stdin(&bytes).run().assert_ok();
                assert_eq!(doc.last_body().pointer(field).unwrap(), sent, "{flags} {source}");
            }
        }
    }
}

#[test]
fn an_argument_is_taken_as_typed() {
    let doc = Doc::new("a");
    doc.edit("append", "", r"@@ann: one\two", &[]).assert_ok();
    assert_eq!(doc.text(), "a\n\n@ann: one\\two");
}

#[test]
fn a_file_that_cannot_be_read_writes_nothing() {
    let doc = Doc::new(PLAN);
    doc.world.work.write("latin-1.md", b"caf\xE9");
    for (source, cause) in
        [("@missing.md", "missing.md"), ("@latin-1.md", "UTF-8"), ("@../notes.md", "outside")]
    {
        doc.edit("overwrite", "", source, &[]).assert_error(2, "validation").assert_says(&[cause]);
        doc.comment(source, &[]).assert_error(2, "validation").assert_says(&[cause]);
    }
    doc.assert_no_calls();
}

#[test]
fn an_empty_pipe_erases_nothing() {
    let doc = Doc::new(PLAN);
    for flags in [
        "--mode overwrite --markdown -",
        &format!("--mode replace_all {SELECT} None --markdown -"),
        "--command overwrite --content -",
        "--command str_replace --pattern Friday --content -",
    ] {
        for piped in ["", "\n"] {
            doc.command(["docs", "+update"], &words(flags)).stdin(piped).run().assert_error(2, "validation");
        }
    }
    doc.assert_no_calls();
}
