//! Edits of one block on both sides, blocks that move, and runs that have nothing to write.

use serde_json::json;

use super::parts::{edit_pulled, mentioning, paragraph, pulled};
use super::*;
use crate::support::{Fault, Point, Put};

const MIDDLE: &str = "The report is due Friday at noon.";

#[test]
fn edits_to_different_words_both_apply_in_any_order_of_runs() {
    for runs in [&["+sync"][..], &["+push", "+pull"], &["+pull", "+push"]] {
        let world = published("The report is\ndue _Friday_ at noon.\n");
        world.drive.replace_text(PLAN, "noon", "dawn");
        edit_file(&world, "Friday", "Monday");

        for verb in runs {
            pages(&world, verb, &[]).run().assert_ok();
        }

        assert_eq!(world.local.read(FILE), "# Plan\n\nThe report is\ndue _Monday_ at dawn.\n", "{runs:?}");
        assert_eq!(texts(&world), ["The report is due Monday at dawn."]);
        assert_at_rest(&world);
    }
}

#[test]
fn a_block_that_we_move_and_they_edit_stands_once_wherever_the_run_is_killed() {
    for kill in [None, Some(("block_add_tree", Point::After)), Some(("block_delete", Point::After))] {
        let world = published(&format!("{MIDDLE}\n\nOne.\n\nTwo.\n"));
        world.drive.replace_text(PLAN, "noon", "dawn");
        world
            .local
            .write(FILE, format!("# Plan\n\nOne.\n\nTwo.\n\n{}\n", MIDDLE.replace("Friday", "Monday")));

        if let Some((endpoint, point)) = kill {
            world.kill_at(pages(&world, "+push", &[]), Fault::on(endpoint).hold(point));
        }
        push(&world, &[]).assert_ok();
        sync(&world, &[]).assert_ok();

        assert_eq!(texts(&world), ["One.", "Two.", "The report is due Monday at dawn."], "{kill:?}");
        assert!(world.local.read(FILE).ends_with("Two.\n\nThe report is due Monday at dawn.\n"));
        assert_eq!(conflict_copies(&world), [""; 0]);
    }
}

#[test]
fn a_split_takes_its_mention_comment_and_their_edit_along_wherever_the_run_is_killed() {
    for kill in [None, Some("block_add_tree"), Some("block_update")] {
        let world = pulled(json!([mentioning("Boats leave at nine. Ask ", " about the fee of 10.")]));
        world.drive.comment_on(PLAN, "leave", "When?");
        world.drive.replace_text(PLAN, "10", "12");
        edit_pulled(&world, "nine. Ask", "nine.\n\nAsk");

        if let Some(endpoint) = kill {
            world.kill_at(pages(&world, "+push", &[]), Fault::on(endpoint).hold(Point::After));
        }
        sync(&world, &[]).assert_ok();

        let second = &blocks_of_kind(&world, "text")[1].json["text"]["elements"];
        assert_eq!(second[1]["mention_user"]["user_id"], "ou_1", "{kill:?}");
        assert_eq!(world.drive.threads(PLAN)[0].anchored_on.as_deref(), Some("leave"));
        assert_eq!(
            world.local.read("Plan.md"),
            "# Plan\n\nBoats leave at nine.\n\nAsk @ou_1 about the fee of 12.\n",
            "{kill:?}"
        );
        assert_at_rest(&world);
    }
}

#[test]
fn a_change_that_the_file_cannot_take_fails_its_page_by_line() {
    let world = published("One.\n\n:::tip\nUse apt.\n<Chart data=\"1\" />\n:::\n");
    let file = world.local.read(FILE);
    world.drive.delete_block(PLAN, &blocks_of_kind(&world, "callout")[0].id);

    for _ in 0..2 {
        let run = sync(&world, &[]);
        assert!(
            run.assert_failed(FILE, "invalid_page").item(FILE)["error"].to_string().contains("plan.md:7"),
            "{run}"
        );
        assert_eq!(world.local.read(FILE), file);
    }

    pull(&world, &["--if-exists", "overwrite"]).assert_ok();
    assert_eq!(world.local.read(FILE), "# Plan\n\nOne.\n");
    assert_at_rest(&world);
}

#[test]
fn another_line_ending_is_no_edit() {
    let world = published("Run `make\nall` and $a +\nb$.\n\n> Or `just\n> test\n> it`.\n");
    world.local.write(FILE, world.local.read(FILE).replace('\n', "\r\n"));

    assert_at_rest(&world);
}

#[test]
fn text_below_an_empty_paragraph_counts_as_text() {
    let world = drafted("Ours.\n");
    let (mut blank, mut below) = (paragraph(""), paragraph("Theirs."));
    (blank["block_id"], blank["children"], below["block_id"]) = ("a".into(), json!(["b"]), "b".into());
    world.drive.document_of_blocks(PLAN, json!([blank, below]));

    push(&world, &[]).assert_failed(FILE, "both_changed");

    assert_eq!(texts(&world), ["Theirs."]);
}

#[test]
fn an_untitled_document_is_given_no_title() {
    let world = World::new();
    let token = world.drive.add(Put::named("", "").kind("docx").content("Some text."));
    sync(&world, &[]).assert_ok();
    assert!(world.drive.writes().is_empty());
    assert_at_rest(&world);

    let file = world.local.paths().remove(0);
    world.local.write(&file, "Other text.\n");
    sync(&world, &[]).assert_ok();
    assert_eq!(
        world
            .drive
            .writes()
            .iter()
            .map(|call| call.body.to_string().matches("block_id").count())
            .sum::<usize>(),
        1
    );

    world.drive.rename(&token, "Named");
    sync(&world, &[]).assert_ok();
    assert_eq!(conflict_copies(&world), [""; 0]);
    assert_at_rest(&world);
}

#[test]
fn a_list_that_goes_on_after_a_paragraph_keeps_its_numbers() {
    let item = |text, sequence| json!({"block_type": 13, "ordered": {"elements": [{"text_run": {"content": text}}], "style": {"sequence": sequence}}});
    let world = pulled(json!([
        item("a", "1"),
        item("b", "auto"),
        paragraph("Then"),
        item("c", "auto"),
        item("d", "auto")
    ]));

    assert_eq!(world.local.read("Plan.md"), "# Plan\n\n1. a\n2. b\n\nThen\n\n3. c\n4. d\n");
    assert_at_rest(&world);
}

#[test]
fn text_that_is_added_after_the_footnotes_is_no_part_of_the_last_one() {
    for body in ["Fares[^a] rose.\n\n[^a]: In May.\n", "Fares[^a] rose.\n\n[^a]: In May.\n\nThey may fall.\n"]
    {
        let world = published(body);
        world.drive.append(PLAN, "Their line.");
        sync(&world, &[]).assert_ok();
        world.drive.insert_after(PLAN, "In May", "Their first line.");
        sync(&world, &[]).assert_ok();

        let rest = "<!-- after the footnotes -->\n\nTheir first line.\n\nTheir line.\n";
        assert_eq!(world.local.read(FILE), format!("# Plan\n\n{body}\n{rest}"));
        assert_eq!(world.drive.writes().len(), 0);
        assert_at_rest(&world);
    }
}

#[test]
fn a_highlight_alone_is_published_and_taken_back_and_theirs_stays() {
    let theirs = serde_json::json!([{"block_type": 2, "text": {"elements": [
        {"text_run": {"content": "Due Friday at "}},
        {"text_run": {"content": "noon", "text_element_style": {"background_color": 3}}},
    ]}}]);
    let world = super::parts::pulled(theirs);
    let highlighted = || {
        let block = world.drive.block(PLAN, "Due").json;
        let runs = block["text"]["elements"].as_array().unwrap().iter().map(|element| &element["text_run"]);
        let runs = runs.filter(|run| run["text_element_style"]["background_color"].as_u64() > Some(0));
        runs.map(|run| run["content"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    for (text, expected) in [
        ("Due ==Friday== at noon", &["Friday", "noon"][..]),
        ("Due Friday at noon", &["noon"]),
        ("Due ==next== Friday at noon", &["next", "noon"]),
    ] {
        world.local.write("Plan.md", format!("# Plan\n\n{text}\n"));
        // A pull must not take the highlight for sent.
        world.drive.comment_on(PLAN, "Due", "Sure?");
        pull(&world, &[]).assert_ok();
        push(&world, &[]).assert_ok();
        assert_eq!(highlighted(), expected, "{text}");
        assert_at_rest(&world);
    }
}
