//! Slips of the hand, and replies that prove less than they seem to.

use serde_json::json;

use super::{Doc, HELLO, PLAN, tool_reply, words};
use crate::support::Fault;

#[test]
fn a_v1_edit_that_confirms_nothing_is_no_success() {
    let plain_text =
        json!({"jsonrpc": "2.0", "id": 1, "result": {"content": [{"type": "text", "text": "Try later"}]}});
    for reply in [tool_reply(json!({})), tool_reply(json!({"success": "yes"})), plain_text] {
        let doc = Doc::new(PLAN);
        doc.world.drive.fault(Fault::on("update_doc").reply(200, reply));
        let written = doc.edit_v1("append", "", "X", &[]);
        assert_eq!(written.assert_exit(5).assert_says(&["did not confirm", "uncertain"]).json()["ok"], false);
        doc.world.drive.assert_calls(&[("update_doc", 1)]);
    }
}

#[test]
fn the_services_own_warnings_reach_stderr() {
    let doc = Doc::new(PLAN);
    let data = json!({"success": true, "result": "success", "warnings": ["an image was dropped"]});
    doc.world.drive.fault(Fault::on("update_doc").reply(200, tool_reply(data.clone())));
    doc.world.drive.fault(Fault::on("docs_update").reply(200, json!({"code": 0, "data": data})));
    for route in ["v1", "v2"] {
        let written = doc.edit("append", "", "X", &["--quiet", "--api-version", route]);
        assert_eq!(written.assert_ok().warnings(), ["warning: an image was dropped"]);
    }
}

#[test]
fn markdown_with_no_doc_format_is_refused_by_every_command_that_would_send_it_as_xml() {
    let doc = Doc::new(PLAN);
    doc.world
        .work
        .write_many(&[("notes.md", "Just a sentence."), ("notes.txt", "# Notes\n\n- one\n- two\n")]);
    for content in ["@notes.md", "@notes.txt"] {
        for command in
            ["overwrite", "append", "block_replace --block-id b", "block_insert_after --block-id b"]
        {
            let refused = doc.update(&words(&format!("--command {command} --content {content}")));
            assert_eq!(refused.assert_error(2, "validation").error()["param"], "--doc-format");
        }
        doc.world
            .run(["docs", "+create", "--content", content])
            .assert_exit(2)
            .assert_says(&["--doc-format markdown"]);
    }
    doc.assert_no_calls();

    doc.update(&words("--command append --content @notes.txt --doc-format xml --dry-run")).assert_ok();
    doc.update(&["--command", "append", "--content", "<pre><code>\n# comment\n- x\n</code></pre>"])
        .assert_ok();
}

#[test]
fn an_xml_str_replace_warns_of_marks_and_gives_the_escape() {
    let doc = Doc::new(PLAN);
    let replace =
        |content| doc.update(&["--command", "str_replace", "--pattern", "Friday", "--content", content]);
    replace("call __init__ first").assert_ok().assert_says(&["warning:", r"\_\_init\_\_"]);
    doc.world.drive.overwrite("Notes", PLAN);
    assert_eq!(replace(r"call \_\_init\_\_ or snake_case_name").assert_ok().stderr, "");
}

#[test]
fn a_fetched_section_piped_back_in_writes_no_wrapper() {
    for (format, write) in [
        ("xml", "--command append --content -"),
        ("markdown", "--command append --doc-format markdown --content -"),
        ("markdown", "--mode append --markdown -"),
        ("markdown", "--mode append --api-version blocks --markdown -"),
    ] {
        let doc = Doc::new("## Plan\n\nDue Friday.");
        let flags = format!("--scope section --start-block-id {} --doc-format {format}", doc.block_ids()[0]);
        let section = doc.fetch(&words(&format!("{flags} --format pretty"))).stdout;
        assert!(section.starts_with("<fragment"), "{section}");

        doc.command(["docs", "+update"], &words(write)).stdin(&section).run().assert_ok();
        assert_eq!(doc.text(), "## Plan\n\nDue Friday.\n\n## Plan\n\nDue Friday.", "{write}");
        assert!(
            doc.world.drive.writes().iter().all(|call| !call.body.to_string().contains("fragment")),
            "{write}"
        );
    }
}

#[test]
fn what_is_not_a_documents_text_does_not_replace_it() {
    let doc = Doc::new(PLAN);
    doc.world.work.write("notes.md", "new");
    let report = doc.fetch(&words("--doc-format markdown")).stdout;
    let excerpt =
        "<fragment mode=\"keyword\"><excerpt top-block-id=\"t\"><table></table></excerpt></fragment>";
    doc.world.drive.reset_calls();
    for (text, way_out) in [
        (report.as_str(), "--format pretty"),
        (excerpt, "top-block-id"),
        ("<fragment>\n\n</fragment>\n", "delete"),
        ("notes.md", "@notes.md"),
    ] {
        for write in ["--mode overwrite --markdown", "--command overwrite --doc-format markdown --content"] {
            let refused = doc.update(&[&words(write)[..], &[text]].concat());
            refused.assert_error(2, "validation").assert_says(&[way_out]);
        }
    }
    doc.assert_no_calls();
}

#[test]
fn a_share_link_fetches_its_passage_or_says_that_it_does_not() {
    let doc = Doc::new(PLAN);
    let block = doc.block_ids().remove(1);
    let (shared, heading) =
        (format!("{}?from=a#share-{block}", doc.link()), format!("{}#{block}", doc.link()));
    let fetch = |link, flags| doc.world.command(["docs", "+fetch", "--doc", link]).args(words(flags)).run();
    for (link, flags, is_whole, warnings) in [
        (&shared, "", false, 0),
        (&shared, "--scope full", true, 0),
        (&shared, "--api-version v1", true, 1),
        (&shared, "--api-version blocks", true, 1),
        (&heading, "", true, 1),
    ] {
        let fetched = fetch(link, flags);
        assert!(fetched.assert_ok().stdout.contains("due Friday"), "{fetched}");
        assert_eq!(
            (fetched.stdout.contains("Risks"), fetched.warnings().len()),
            (is_whole, warnings),
            "{fetched}"
        );
    }
}

#[test]
fn a_share_link_is_not_taken_for_a_place_to_write_or_to_comment() {
    let doc = Doc::new(PLAN);
    let link = format!("{}#share-AbC", doc.link());
    let update = |flags| doc.world.command(["docs", "+update", "--doc", &link]).args(words(flags)).run();
    for flags in ["--mode overwrite --markdown X", "--command overwrite --content <p>X</p>"] {
        update(flags).assert_error(2, "validation").assert_says(&["whole document"]);
    }
    doc.assert_no_calls();

    for route in ["v1", "v2", "blocks"] {
        let flags = [
            "docs",
            "+update",
            "--doc",
            &link,
            "--mode",
            "append",
            "--markdown",
            "X",
            "--api-version",
            route,
        ];
        doc.world.run(flags).assert_ok().assert_says(&["warning:", "does not place the edit"]);
    }
    let posted = doc.world.run(["drive", "+add-comment", "--doc", &link, "--content", HELLO]);
    posted.assert_ok().assert_says(&["warning:", "whole of it"]);
}

#[test]
fn markdown_that_shows_nothing_erases_nothing_and_front_matter_is_pointed_out() {
    let doc = Doc::new(PLAN);
    for (mode, selection) in [("overwrite", ""), ("replace_range", "## Plan")] {
        doc.edit_blocks(mode, selection, "<!-- to do -->", &[]).assert_error(2, "validation");
    }
    doc.assert_no_calls();
    doc.world.work.write("post.md", "---\ntitle: T\n---\n\nText\n");
    doc.edit_blocks("append", "", "@post.md", &[]).assert_ok().assert_says(&["warning:", "front matter"]);
}

#[test]
fn a_selection_with_a_mode_that_takes_none_names_the_mode_that_was_meant() {
    let doc = Doc::new(PLAN);
    for (mode, meant) in [("overwrite", "replace_range"), ("append", "insert_after")] {
        for (selection, flags) in
            [("## Plan", ""), ("Friday", "--api-version v1"), ("Friday", "--api-version v2")]
        {
            doc.edit(mode, selection, "X", &words(flags)).assert_error(2, "validation").assert_says(&[meant]);
        }
    }
    doc.assert_no_calls();
}

#[test]
fn a_files_name_or_spelled_line_breaks_are_written_by_no_command() {
    let doc = Doc::new(PLAN);
    doc.world.work.write_many(&[("changes.md", "new"), ("notes/TODO", "new")]);
    let absolute = doc.world.work.path("changes.md").display().to_string();
    for (text, way_out) in [
        ("changes.md", "@changes.md"),
        ("notes/TODO", "@notes/TODO"),
        (&absolute, "changes.md"),
        (r"## Aims\n\n- one\n- two", "$'one"),
    ] {
        for refused in [
            doc.edit("append", "", text, &[]),
            doc.edit("replace_range", "## Plan", text, &[]),
            doc.edit("replace_all", "None", text, &[]),
            doc.edit_v1("insert_after", "Friday", text, &[]),
            doc.update(&["--command", "append", "--doc-format", "markdown", "--content", text]),
            doc.world.run(["docs", "+create", "--doc-format", "markdown", "--content", text]),
            doc.comment(text, &[]),
        ] {
            refused.assert_error(2, "validation").assert_says(&[way_out, "pipe"]);
        }
    }
    doc.assert_no_calls();

    for piped in ["changes.md", r"a\nb"] {
        doc.command(["docs", "+update"], &words("--mode append --markdown -")).stdin(piped).run().assert_ok();
    }
    doc.edit("append", "", r"C:\\new and `\n`", &[]).assert_ok();
    let added = Vec::from_iter(doc.texts().into_iter().skip(4).map(|(_, text)| text));
    assert_eq!(added, ["changes.md", r"a\nb", r"C:\new and \n"]);
}

#[test]
fn a_flag_that_is_gone_or_is_anothers_names_the_one_to_use() {
    let doc = Doc::new(PLAN);
    for (line, instead) in [
        ("docs +create --markdown x", "--doc-format markdown --content"),
        ("docs +create --folder-token F", "--parent-token"),
        ("docs +fetch --url L", "use --doc"),
        ("docs +update --doc D --mode append --content x", "in --markdown"),
        ("docs +update --doc D --mode append --markdown x --revision-id 3", "--base-revision"),
        ("docs +media-insert --from-clipboard", "--file"),
        ("docs +media-insert --selection-with-ellipsis a", "insert_after"),
        ("drive +add-comment --url L", "use --doc"),
    ] {
        doc.world.run(words(line)).assert_error(2, "validation").assert_says(&[instead]);
    }
}

#[test]
fn a_component_that_a_document_cannot_show_is_warned_of() {
    let written = Doc::new(PLAN).edit("append", "", "Text\n\n<Chart data={rows} />", &[]);
    written.assert_ok().assert_says(&["warning: line 3", "Chart"]);
}
