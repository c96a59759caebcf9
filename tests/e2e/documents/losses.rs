//! What an edit would destroy is named before it is written.

use serde_json::Value;

use super::{Doc, PLAN, words};
use crate::support::documents::png;

/// The last section holds a comment, an image, an attachment and a whiteboard. Gives the comment's id.
fn furnished() -> (Doc, String) {
    let doc = Doc::new(PLAN);
    let drive = &doc.world.drive;
    let comment = drive.comment_on("Notes", "None yet", "Really?");
    drive.add_image("Notes", png(2, 2, 0), "Chart");
    drive.add_attachment("Notes", "budget.pdf", "%PDF");
    drive.add_whiteboard("Notes");
    (doc, comment)
}

fn kinds(losses: &Value) -> Vec<&str> {
    let mut kinds =
        Vec::from_iter(losses.as_array().unwrap().iter().map(|loss| loss["kind"].as_str().unwrap()));
    kinds.sort_unstable();
    kinds
}

#[test]
fn a_preview_names_what_would_be_destroyed_on_every_route() {
    let (doc, _) = furnished();
    for (route, destroyed) in [
        ("v1", &["attachment", "block", "image"][..]),
        ("v2", &["attachment", "block", "image"]),
        ("blocks", &["attachment", "block", "comment", "image"]),
    ] {
        let flags = ["--preview", "--api-version", route];
        let preview = doc.edit("overwrite", "", "> new", &flags);
        let data = preview.assert_ok().data();
        assert_eq!(kinds(&data["would_destroy"]), destroyed, "{preview}");
        assert_eq!(preview.stderr, "");

        let pretty =
            doc.edit("overwrite", "", "> new", &[&flags[..], &words("--format pretty")].concat()).stdout;
        let named =
            Vec::from_iter(pretty.lines().filter(|line| line.starts_with("would destroy:"))).join("\n");
        assert!(named.contains("whiteboard") && named.contains("budget.pdf"), "{pretty}");

        assert_eq!(kinds(&doc.edit("replace_range", "Friday", "X", &flags).data()["would_destroy"]), [""; 0]);
    }
    doc.assert_no_writes();
}

#[test]
fn a_write_that_would_lose_something_needs_allow_loss() {
    let (doc, comment) = furnished();
    let note =
        |flags| doc.edit_blocks("delete_range", "## Risks", "", &words(flags)).data()["note"].to_string();
    assert!(
        note("--preview").contains("--allow-loss")
            && !note("--preview --allow-loss").contains("--allow-loss")
    );

    let refused = doc.edit_blocks("delete_range", "## Risks", "", &[]);
    refused.assert_error(1, "conflict").assert_says(&["--allow-loss", &comment, "whiteboard", "budget.pdf"]);
    doc.assert_no_writes();

    doc.edit_blocks("delete_range", "## Risks", "", &["--allow-loss"]).assert_ok();
    assert_eq!(doc.text(), "## Plan\n\nThe report is due Friday.");
}

#[test]
fn a_resolved_comment_stands_in_no_edits_way() {
    let doc = Doc::new(PLAN);
    let comment = doc.world.drive.comment_on("Notes", "None yet", "Really?");
    doc.edit_blocks("delete_range", "## Risks", "", &[]).assert_error(1, "conflict");
    doc.world.drive.resolve("Notes", &comment);
    doc.edit_blocks("delete_range", "## Risks", "", &[]).assert_ok();
}

#[test]
fn a_fetched_section_is_written_back_with_all_that_it_holds() {
    let (doc, _) = furnished();
    let before = doc.world.drive.all_blocks("Notes");
    let section = doc.fetch(&["--selection-by-title", "## Risks", "--format", "pretty"]).stdout;

    doc.edit_blocks("replace_range", "## Risks", &section.replace("at all", "so far"), &[]).assert_ok();

    let after = doc.world.drive.all_blocks("Notes");
    assert_eq!(
        (after[3].text.as_str(), &after[3].comment_ids),
        ("None yet. None so far.", &before[3].comment_ids)
    );
    assert_eq!(after[4..], before[4..]);
}
