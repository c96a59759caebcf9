//! One part that the service refuses or hides does not cost the page, and is not passed over in silence.

use serde_json::json;

use super::images::{charts, illustrated, shown};
use super::*;
use crate::support::documents::png;
use crate::support::{Fault, Point};

/// A paragraph with a mention of `ou_1` between two texts, as the block API lists it.
pub fn mentioning(before: &str, after: &str) -> serde_json::Value {
    let elements = json!([{"text_run": {"content": before}}, {"mention_user": {"user_id": "ou_1"}}, {"text_run": {"content": after}}]);
    json!({"block_type": 2, "text": {"elements": elements}})
}

pub fn paragraph(text: &str) -> serde_json::Value {
    json!({"block_type": 2, "text": {"elements": [{"text_run": {"content": text}}]}})
}

/// The document is made in the browser, and its file, which is `Plan.md`, has been pulled.
pub fn pulled(blocks: serde_json::Value) -> World {
    let world = World::new();
    world.drive.document_of_blocks(PLAN, blocks);
    pull(&world, &[]).assert_ok();
    world
}

pub fn edit_pulled(world: &World, old: &str, new: &str) {
    let text = world.local.read("Plan.md");
    assert!(text.contains(old), "{old:?} is not in {text:?}");
    world.local.write("Plan.md", text.replacen(old, new, 1));
}

#[test]
fn a_forbidden_image_is_named_and_fetched_once_it_is_allowed() {
    let world = published(THREE);
    let secret = world.drive.add_image(PLAN, png(3, 2, 1), "Secret").token;
    world.drive.add_image(PLAN, png(3, 2, 2), "Open");
    world.drive.replace_text(PLAN, "Friday", "Monday");
    world.drive.fault(Fault::on("media_download").about(&secret).refuse(403, 1_061_004).times(2));

    for _ in 0..2 {
        let run = pull(&world, &[]);
        assert!(
            run.assert_failed(FILE, "permission_denied").item(FILE)["error"].to_string().contains("Secret")
        );
    }
    let text = world.local.read(FILE);
    assert!(
        text.contains("Monday") && text.contains("![Open](plan.assets/") && text.contains(&secret),
        "{text}"
    );

    pull(&world, &[]).assert_ok();
    assert!(world.local.read(FILE).contains("![Secret](plan.assets/"));
    assert_at_rest(&world);
}

#[test]
fn an_image_that_the_service_refuses_leaves_the_others() {
    let world = illustrated(2);
    world.local.write("odd.png", "no image at all");
    edit_file(&world, "![Chart 1]", "![Odd](odd.png)\n\n![Chart 1]");
    world.drive.switch("odd_images_refused");

    let run = push(&world, &[]);

    assert!(run.code != 0 && run.item(FILE)["error"].to_string().contains("plan.md:5"), "{run}");
    assert_eq!(shown(&world), charts(2));
}

#[test]
fn what_a_quote_may_not_hold_is_flattened_with_a_warning() {
    let world =
        drafted("> Run:\n>\n> ```sh\n> make\n> ```\n>\n> > Deeper\n>\n> ![Chart 0](0.png)\n\nAfter.\n");
    world.local.write("0.png", png(300, 200, 0));
    world.drive.switch("quotes_hold_only_text");

    let run = push(&world, &[]);

    let places: Vec<_> = run.assert_ok().warnings().iter().map(|it| it.split(": ").nth(1).unwrap()).collect();
    assert_eq!(places, ["plan.md:5", "plan.md:9", "plan.md:11"]);
    assert_eq!(texts(&world), ["Run:", "make", "Deeper", "Chart 0", "After."]);
    assert_eq!(shown(&world), charts(1));
    let file = world.local.read(FILE);
    assert_at_rest(&world);

    world.drive.replace_text(PLAN, "make", "just");
    world.drive.replace_text(PLAN, "Deeper", "Lower");
    sync(&world, &[]).assert_ok();
    assert_eq!(world.local.read(FILE), file.replace("make", "just").replace("Deeper", "Lower"));
    assert_at_rest(&world);
}

#[test]
fn a_paragraph_that_mentions_someone_who_has_left_is_named_and_the_rest_arrives() {
    let world = pulled(json!([
        paragraph("One."),
        mentioning("Ask ", " today."),
        paragraph("Two."),
        paragraph("Three.")
    ]));
    world.drive.switch("mentioned_people_have_left");
    for (old, new) in [("One", "First"), ("today", "now"), ("Two.", "Second.\n\nNew.")] {
        edit_pulled(&world, old, new);
    }

    for _ in 0..2 {
        let run = push(&world, &[]);
        let error = run.assert_failed("Plan.md", "permission_denied").item("Plan.md")["error"].to_string();
        assert!(error.contains("Plan.md:5") && error.contains("mentions @ou_1"), "{error}");
        assert_eq!(texts(&world)[2..], ["Second.", "New.", "Three."]);
        assert!(texts(&world)[0] == "First." && texts(&world)[1].ends_with("today."));
    }

    // The service cannot make the block again elsewhere, so it is not deleted here.
    edit_pulled(&world, "Ask @ou_1 now.", "## Ask @ou_1 now.");
    push(&world, &[]).assert_failed("Plan.md", "permission_denied");
    assert!(texts(&world)[1].ends_with("today."));

    edit_pulled(&world, "@ou_1", "Bo");
    push(&world, &[]).assert_ok();
    assert_eq!(texts(&world), ["First.", "Ask Bo now.", "Second.", "New.", "Three."]);
}

#[test]
fn a_reader_whose_revision_has_passed_reads_again() {
    let world = published(THREE);
    world.drive.replace_text(PLAN, "Friday", "Monday");

    let run = world.interfere(pages(&world, "+pull", &[]), Fault::on("doc_get").hold(Point::After), || {
        world.drive.replace_text(PLAN, "noon", "dawn");
        world.drive.fault(Fault::on("block_list").refuse(403, 1_770_032));
    });

    run.assert_ok();
    assert!(world.local.read(FILE).contains("Monday at dawn"));
}

#[test]
fn text_for_a_cell_that_a_merge_hides_is_reported() {
    let mut blocks = vec![
        json!({"block_id": "t", "block_type": 31, "children": ["a", "b"], "table": {"property": {
        "row_size": 1, "column_size": 2, "merge_info": [{"row_span": 1, "col_span": 2}, {"row_span": 1, "col_span": 1}]}}}),
    ];
    for (id, text) in [("a", "Both"), ("b", "")] {
        blocks.push(
            json!({"block_id": id, "block_type": 32, "table_cell": {}, "children": [format!("{id}p")]}),
        );
        blocks.push(paragraph(text));
        blocks.last_mut().unwrap()["block_id"] = format!("{id}p").into();
    }
    let world = pulled(blocks.into());

    edit_pulled(&world, "Both |  |", "Two |  |");
    assert_eq!(push(&world, &[]).assert_ok().warnings().len(), 0);
    edit_pulled(&world, "Two |  |", "Two | unseen |");
    let run = push(&world, &[]);

    assert!(
        run.assert_ok().warnings()[0].contains("Plan.md:3: \"unseen\" is in a cell that is merged"),
        "{run}"
    );
}

#[test]
fn a_full_table_loses_a_row_before_it_gains_one() {
    let world = World::new();
    world.drive.document(PLAN, &table(100, 20));
    pull(&world, &[]).assert_ok();
    let row =
        |row| format!("| {} |\n", (0..20).map(|column| cell(row, column)).collect::<Vec<_>>().join(" | "));
    edit_pulled(&world, &row(1), "");
    edit_pulled(&world, &row(99), &(row(99) + &row(100)));

    push(&world, &[]).assert_ok();

    assert_eq!(texts(&world), [&cells(1, 20)[..], &cells(101, 20)[40..]].concat());
}

#[test]
fn an_image_has_the_width_that_the_file_gives_it() {
    let world = drafted("<img src=\"a.png\" width=\"300\">\n");
    world.local.write("a.png", png(1200, 800, 0));
    let size = || {
        ["width", "height"]
            .map(|side| blocks_of_kind(&world, "image")[0].json["image"][side].as_u64().unwrap())
    };

    push(&world, &[]).assert_ok();
    assert_eq!(size(), [300, 200]);
    edit_file(&world, "300", "600");
    push(&world, &[]).assert_ok();

    assert_eq!((size(), world.drive.calls().to("media_upload")), ([600, 400], 1));
    assert_at_rest(&world);
}

#[test]
fn an_attachment_keeps_its_extension() {
    let world = drafted("[Report v1.2](report.pdf \"attachment\")\n");
    world.local.write("report.pdf", "%PDF");

    push(&world, &[]).assert_ok();

    assert_eq!(texts(&world), ["Report v1.2.pdf"]);
    assert_at_rest(&world);
}
