//! What a selection matches in a document that holds more than words.

use serde_json::json;

use super::Doc;
use crate::support::World;
use crate::support::documents::png;

const TABLE: &str = "| k | v |\n| --- | --- |\n| a | done |\n| b | TODO |\n| c | done |";

#[test]
fn replace_all_changes_only_words() {
    let elements = json!([
        {"text_run": {"content": "Plan 2025 by "}},
        {"mention_user": {"user_id": "ou_2025abc"}},
        {"text_run": {"content": "the budget", "text_element_style": {"link": {"url": "https://example.com/2025"}}}},
    ]);
    let world = World::new();
    let blocks = json!([{"block_id": "b", "block_type": 2, "text": {"elements": elements}}]);
    let doc = Doc { token: world.drive.document_of_blocks("Notes", blocks), world };
    let drive = &doc.world.drive;
    let image = drive.add_image("Notes", png(2, 2, 0), "Sales in 2025");
    let file = drive.add_attachment("Notes", "2025.pdf", "%PDF");

    let data = doc.edit("replace_all", "2025", "2026", &[]).assert_ok().data();

    assert_eq!((&data["replace_count"], data.get("destroyed")), (&json!(2), None));
    let written = drive.block("Notes", "Plan 2026").json.to_string();
    assert!(written.contains(r#""user_id":"ou_2025abc""#) && written.contains("2025\""), "{written}");
    let after = drive.block("Notes", &image.id);
    assert_eq!((after.text.as_str(), after.token), ("Sales in 2026", image.token));
    assert_eq!(drive.block("Notes", &file.id), file);
}

#[test]
fn a_phrase_is_found_whatever_its_styles() {
    let doc = Doc::new("Ask the old team.\n\nThe **old** team left.\n\n- *old team*");
    assert_eq!(
        doc.edit("replace_range", "old team", "crew", &[]).assert_exit(2).error()["detail"]["candidates"][2]
            ["StartLine"],
        5
    );
    assert_eq!(doc.edit("replace_all", "old team", "crew", &[]).assert_ok().data()["replace_count"], 3);
    assert_eq!(doc.markdown(), "Ask the crew.\n\nThe crew left.\n\n- *crew*\n");
}

#[test]
fn a_row_is_replaced_by_writing_only_the_cell_that_differs() {
    let doc = Doc::new(TABLE);
    let drive = &doc.world.drive;
    let ids = || Vec::from_iter(drive.all_blocks("Notes").into_iter().map(|block| block.id));
    let before = ids();

    let data = doc.edit("replace_range", "| b | TODO |", "| b | done |", &[]).assert_ok().data();

    assert!(drive.calls().billed() <= 5, "{:?}", drive.calls());
    assert_eq!(data["blocks"], json!({"added": 0, "changed": 1, "removed": 0}));
    assert_eq!((doc.markdown(), ids()), (TABLE.replace("TODO", "done") + "\n", before));
}

#[test]
fn a_row_is_added_or_deleted_in_the_table_that_is_there() {
    for (mode, selection, markdown, (old, new)) in [
        ("insert_after", "TODO", "| x | y |", ("TODO |", "TODO |\n| x | y |")),
        ("insert_before", "| b | TODO |", "| x | |\n| y | **z** |", ("| b", "| x |  |\n| y | **z** |\n| b")),
        ("append", "", "| x | y |", ("c | done |", "c | done |\n| x | y |")),
        ("delete_range", "| b | TODO |", "", ("| b | TODO |\n", "")),
    ] {
        let doc = Doc::new(TABLE);
        let table = doc.block_ids();
        doc.edit(mode, selection, markdown, &[]).assert_ok();
        assert_eq!((doc.markdown(), doc.block_ids()), (TABLE.replace(old, new) + "\n", table), "{mode}");
    }
}

#[test]
fn a_row_with_another_number_of_cells_is_refused() {
    let doc = Doc::new(TABLE);
    for mode in ["replace_range", "insert_after"] {
        doc.edit(mode, "| b | TODO |", "| b | done | soon |", &[]).assert_exit(2).assert_says(&["2 cell(s)"]);
    }
    doc.edit("replace_range", "TODO", "| b | done |", &[]).assert_exit(2).assert_says(&["whole row"]);
    doc.assert_no_writes();
}

#[test]
fn a_local_image_arrives_in_a_new_row() {
    let doc = Doc::new(TABLE);
    doc.world.work.write("a.png", png(2, 2, 1));
    doc.edit("insert_after", "TODO", "| x | ![shot](a.png) |", &[]).assert_ok();
    assert_eq!(doc.images(), [png(2, 2, 1)]);
}
