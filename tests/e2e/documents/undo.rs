//! `docs +undo`.

use serde_json::json;

use super::{Doc, PLAN, SELECT, words};
use crate::support::documents::png;
use crate::support::{Fault, Point, World};

#[test]
fn the_last_edit_is_taken_back_once_and_later_edits_stay() {
    for switch in ["", "revisions_jump"] {
        let doc = Doc::new(PLAN);
        let drive = &doc.world.drive;
        if !switch.is_empty() {
            drive.switch(switch);
        }
        doc.edit("replace_range", "report", "memo", &[]).assert_ok();
        doc.edit("replace_range", "## Risks", "## Risks\n\n- one\n- two", &words("--new-title Oops"))
            .assert_ok();
        drive.replace_text(&doc.token, "Friday", "Monday");
        let wanted = PLAN.replace("report", "memo").replace("Friday", "Monday");

        drive.reset_calls();
        let preview = doc.undo(&["--preview"]).assert_ok().data();
        assert!(preview["diff"].as_str().unwrap().contains("-- one\n-- two\n+None yet."), "{preview}");
        doc.assert_no_writes();

        doc.undo(&[]).assert_ok();
        assert_eq!((doc.text(), drive.node(&doc.token).name), (wanted.clone(), "Notes".into()));
        doc.undo(&[]).assert_error(2, "validation").assert_says(&["--from"]);
        assert_eq!(doc.text(), wanted);
    }
}

#[test]
fn any_range_of_revisions_is_undone_on_any_machine() {
    let doc = Doc::new(PLAN);
    let first = doc.edit("replace_range", "Friday", "Monday", &[]).assert_ok().data();
    doc.edit("append", "", "More.", &[]).assert_ok();
    let other = Doc { world: doc.world.second_machine(), token: doc.token.clone() };
    other.undo(&[]).assert_error(2, "validation").assert_says(&["--from"]);

    let range = format!("--from {} --to {}", first["revision_before"], first["revision_id"]);
    other.undo(&words(&range)).assert_ok();

    assert_eq!(doc.text(), format!("{PLAN}\n\nMore."));
    for flags in ["--from 1", "--to 2", "--from 2 --to 2", "--from 1 --to 99"] {
        other.undo(&words(flags)).assert_error(2, "validation");
    }
}

#[test]
fn what_a_colleague_did_between_two_requests_of_the_edit_is_not_undone() {
    let doc = Doc::new(PLAN);
    let flags = ["--mode", "replace_range", SELECT, "Friday.", "--markdown", "Monday.\n\n- new"];
    let hold = Fault::on("block_update").hold(Point::After);
    let meanwhile = || doc.world.drive.replace_text("Notes", "at all", "so far");
    doc.world.interfere(doc.command(["docs", "+update"], &flags), hold, meanwhile).assert_ok();
    doc.undo(&[]).assert_ok();
    assert_eq!(doc.text(), PLAN.replace("at all", "so far"));
}

#[test]
fn an_undo_that_would_take_a_colleagues_words_writes_nothing() {
    let doc = Doc::new(PLAN);
    doc.edit("append", "", "A first draft.", &[]).assert_ok();
    doc.world.drive.replace_text("Notes", "first", "polished");
    doc.world.drive.reset_calls();
    doc.undo(&[]).assert_error(1, "conflict").assert_says(&["polished draft"]);
    doc.assert_no_writes();
}

#[test]
fn an_undo_that_would_detach_a_new_comment_needs_allow_loss() {
    let doc = Doc::new(PLAN);
    doc.edit("append", "", "A first draft.", &[]).assert_ok();
    doc.world.drive.comment_on("Notes", "first draft", "Nice");
    doc.undo(&[]).assert_error(1, "conflict").assert_says(&["--allow-loss"]);
    doc.undo(&["--allow-loss"]).assert_ok();
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn media_come_back_and_what_cannot_be_rebuilt_is_named() {
    let doc = Doc::new(PLAN);
    let drive = &doc.world.drive;
    drive.comment_on("Notes", "None yet", "Really?");
    drive.add_image("Notes", png(2, 2, 0), "Chart");
    drive.add_attachment("Notes", "budget.pdf", "%PDF");
    let texts = doc.texts();
    drive.add_whiteboard("Notes");
    doc.edit("delete_range", "## Risks", "", &["--allow-loss"]).assert_ok();
    let foreseen = doc.undo(&["--preview"]).assert_ok().data()["not_restored"].take();

    let undone = doc.undo(&[]);

    let missing =
        undone.assert_error(1, "partial_failure").assert_says(&["whiteboard"]).data()["not_restored"].take();
    assert_eq!((&missing[0]["name"], &missing[1]["name"]), (&json!("None yet"), &json!("whiteboard")));
    assert_eq!((doc.texts(), doc.images(), missing), (texts, vec![png(2, 2, 0)], foreseen));
}

#[test]
fn an_image_that_the_service_no_longer_has_does_not_keep_the_text_from_coming_back() {
    let doc = Doc::new(PLAN);
    doc.world.drive.add_image("Notes", png(2, 2, 0), "Chart");
    doc.edit("delete_range", "## Risks", "", &[]).assert_ok();
    doc.world.drive.fault(Fault::on("media_download").refuse(404, 1_061_003).forever());
    doc.undo(&[]).assert_error(1, "partial_failure").assert_says(&["Chart"]);
    assert_eq!((doc.text(), doc.images().len()), (PLAN.to_owned(), 0));
}

#[test]
fn an_undo_that_failed_halfway_is_finished_by_the_next() {
    let doc = Doc::new(PLAN);
    doc.edit("replace_range", "Friday...yet.", "Monday.\n\n- new", &[]).assert_ok();
    let fault = doc.world.drive.fault(Fault::on("block_delete").refuse(403, 1_770_032));
    doc.undo(&[]).assert_says(&["may have been written"]);
    doc.undo(&[]).assert_ok();
    assert_eq!((doc.text(), fault.fired()), (PLAN.to_owned(), 1));
}

#[test]
fn what_markdown_does_not_show_comes_back_too() {
    let run = |text: &str| json!({"text_run": {"content": text, "text_element_style": {"text_color": 3}}});
    let elements = json!([run("Ask "), {"mention_user": {"user_id": "ou_ann"}}, run(" today.")]);
    let blocks = json!([
        {"block_id": "a", "block_type": 9, "heading7": {"elements": [run("Deep")]}},
        {"block_id": "b", "block_type": 2, "text": {"elements": [{"text_run": {"content": ""}}]}},
        {"block_id": "c", "block_type": 2, "text": {"elements": elements, "style": {"align": 2}}},
    ]);
    for (mode, selection) in [("overwrite", ""), ("replace_range", "Ask...today")] {
        let world = World::new();
        let doc = Doc { token: world.drive.document_of_blocks("Notes", blocks.clone()), world };
        let payloads = || {
            let blocks = doc.world.drive.all_blocks("Notes");
            Vec::from_iter(blocks.into_iter().map(|block| block.json[&block.kind].clone()))
        };
        let before = payloads();
        doc.edit(mode, selection, if mode == "overwrite" { "- gone" } else { "Gone" }, &["--allow-loss"])
            .assert_ok();
        doc.undo(&[]).assert_ok();
        assert_eq!(payloads(), before, "{mode}");
    }
}

#[test]
fn only_an_edit_that_changed_the_document_counts_as_the_last() {
    let doc = Doc::new(PLAN);
    doc.edit("append", "", "More.", &[]).assert_ok();
    doc.edit("replace_range", "Friday", "Friday", &[]).assert_ok();
    doc.world.drive.fault(Fault::on_writes().refuse(403, 1_770_032));
    assert_ne!(doc.edit("replace_range", "Friday", "Monday", &[]).code, 0);
    doc.undo(&[]).assert_ok();
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn an_inserted_image_is_undone_but_an_edit_that_the_service_made_needs_its_revisions() {
    let doc = Doc::new(PLAN);
    doc.world.work.write("a.png", png(2, 2, 0));
    doc.command(["docs", "+media-insert"], &["--file", "a.png"]).run().assert_ok();
    doc.undo(&[]).assert_ok();
    assert_eq!(doc.text(), PLAN);

    for route in ["v1", "v2"] {
        doc.edit("append", "", "First.", &[]).assert_ok();
        doc.edit("append", "", "Second.", &["--api-version", route]).assert_ok();
        doc.undo(&[]).assert_error(2, "validation").assert_says(&["v1 or v2", "--from"]);
    }
}

#[test]
fn the_record_of_format_1_is_understood() {
    let doc = Doc::new(PLAN);
    doc.edit("append", "", "More.", &[]).assert_ok();
    crate::state::install_sample(&doc.world, "edits-1", &[("docSample", &doc.token)]);

    assert_eq!(doc.undo(&[]).assert_ok().stderr, "");
    assert_eq!(doc.text(), PLAN);
}

#[test]
fn an_edit_that_the_service_made_is_known_under_any_link_to_the_document() {
    for route in ["v1", "v2"] {
        let world = World::new();
        let path = format!("{}/Notes", world.drive.wiki_space());
        let doc = Doc { token: world.drive.document(&path, PLAN), world };
        let page = format!("https://example.feishu.cn/wiki/{}", doc.world.drive.wiki_token(&path));
        doc.edit("append", "", "First.", &[]).assert_ok();
        let second =
            format!("docs +update --doc {page} --mode append --markdown Second. --api-version {route}");
        doc.world.run(words(&second)).assert_ok();

        doc.undo(&[]).assert_error(2, "validation").assert_says(&["v1 or v2"]);
    }
}

#[test]
fn a_mention_that_the_service_refuses_comes_back_as_text_and_the_others_as_mentions() {
    let world = World::new();
    let fares = world.drive.document("Fares", "Five crowns.");
    let elements = json!([
        {"text_run": {"content": "Read "}},
        {"mention_doc": {"token": fares, "obj_type": 22, "url": world.drive.node("Fares").url}},
        {"text_run": {"content": " and ask "}},
        {"mention_user": {"user_id": "ou_1"}},
    ]);
    let blocks = json!([{"block_type": 2, "text": {"elements": elements}}]);
    let doc = Doc { token: world.drive.document_of_blocks("Notes", blocks), world };
    doc.edit("overwrite", "", "- gone", &["--allow-loss"]).assert_ok();
    doc.world.drive.switch("mentioned_people_have_left");

    doc.undo(&[]).assert_exit(1).assert_says(&["refused to mention @ou_1, which is only text"]);
    let blocks = doc.world.drive.all_blocks("Notes");
    let elements = blocks[0].json["text"]["elements"].as_array().unwrap();
    assert_eq!((blocks.len(), elements.len()), (1, 3), "{elements:?}");
    assert_eq!(elements[1]["mention_doc"]["token"], fares);
    assert_eq!(elements[2]["text_run"]["content"], " and ask @ou_1");
}
