//! Local images in the text of a write.

use serde_json::json;

use super::create::{create, created};
use super::{Doc, images_in, words};
use crate::support::documents::png;
use crate::support::{Fault, World};

const NOTES: &str =
    "Before\n\n![A \"chart\"](img/a.png)\n\n![b][ref]\n\n`![no](none.png)`\n\n[ref]: <img/my b.png>\n";

/// Writes `notes/week.md` and its two images, and gives their bytes.
fn write_notes(world: &World) -> Vec<Vec<u8>> {
    world.work.write("notes/week.md", NOTES);
    world.work.write("notes/img/a.png", png(40, 20, 1));
    world.work.write("notes/img/my b.png", png(8, 8, 2));
    vec![png(40, 20, 1), png(8, 8, 2)]
}

#[test]
fn images_beside_the_file_arrive_on_each_route_that_can_carry_them() {
    for flags in [
        "--command append --doc-format markdown --content",
        "--mode append --api-version v2 --markdown",
        "--mode append --api-version blocks --markdown",
        "--mode append --markdown",
        "--mode insert_after --selection-with-ellipsis start --markdown",
    ] {
        let doc = Doc::new("start");
        let images = write_notes(&doc.world);
        assert_eq!(doc.update(&words(&format!("{flags} @notes/week.md"))).assert_ok().stderr, "");
        assert_eq!(doc.images(), images, "{flags}");
        let chart = doc.world.drive.block("Notes", "A \"chart\"").json["image"].take();
        assert_eq!((&chart["width"], &chart["height"]), (&json!(40), &json!(20)), "{flags}");
    }
}

#[test]
fn a_new_document_gets_its_images_twenty_to_an_edit() {
    let world = World::new();
    let images = Vec::from_iter((0..21).map(|seed| png(40, 20, seed)));
    let mut xml = String::new();
    for (number, image) in images.iter().enumerate() {
        world.work.write(&format!("{number}.png"), image);
        xml += &format!("<img path=\"@./{number}.png\" width=\"10\"/>");
    }
    let token = created(create(&world, &["--title", "T", "--content", &xml]).assert_ok());
    assert_eq!(images_in(&world, &token), images);
    assert_eq!(world.drive.all_blocks(&token)[0].json["image"]["height"], 5);
    world.drive.assert_calls(&[("docs_create", 1), ("media_upload", 21), ("block_update", 2)]);
}

#[test]
fn a_v2_update_finds_the_document_behind_a_wiki_page_for_its_images() {
    let world = World::new();
    let images = write_notes(&world);
    let token = world.drive.document(&format!("{}/Page", world.drive.wiki_space()), "start");
    let flags = words("--command append --doc-format markdown --content @notes/week.md");
    world
        .command(["docs", "+update", "--doc", &world.drive.wiki_token(&token)])
        .args(flags)
        .run()
        .assert_ok();
    assert_eq!(images_in(&world, &token), images);
}

#[test]
fn an_image_that_cannot_arrive_stops_the_write_before_any_call() {
    let doc = Doc::new("start");
    write_notes(&doc.world);
    doc.world.work.write("../secret.png", png(1, 1, 0));
    for (flags, cause) in [
        ("--mode append --api-version v1 --markdown @notes/week.md", "--api-version blocks"),
        (
            "--command str_replace --pattern start --doc-format markdown --content @notes/week.md",
            "str_replace cannot",
        ),
        ("--mode append --markdown ![a](missing.png)", "missing.png"),
        ("--mode append --api-version v2 --markdown ![a](missing.png)", "missing.png"),
        ("--mode append --markdown ![a](../secret.png)", "outside"),
        ("--mode append --api-version v2 --markdown ![a](@../secret.png)", "outside"),
    ] {
        doc.update(&words(flags)).assert_error(2, "validation").assert_says(&[cause]);
    }
    doc.assert_no_calls();
}

#[test]
fn an_image_that_fails_is_reported_and_leaves_no_empty_block() {
    for (endpoint, statuses, arrived) in
        [("media_upload", vec!["upload_failed"], 1..2), ("block_update", vec!["bind_failed"; 2], 0..0)]
    {
        let world = World::new();
        let images = write_notes(&world);
        world.drive.fault(Fault::on(endpoint).refuse(400, 1_061_002));
        let made = create(&world, &words("--title T --doc-format markdown --content @notes/week.md"));
        let mut failures = made.assert_error(1, "partial_failure").data()["local_resource_failures"].take();
        for (failure, (number, status)) in
            failures.as_array_mut().unwrap().iter_mut().zip((1..).zip(&statuses))
        {
            assert!(failure["error"].take().as_str().unwrap().contains("1061002"));
            assert_eq!(
                *failure,
                json!({"occurrence": number, "kind": "image", "status": status, "cleanup_status": "succeeded", "error": null})
            );
        }
        assert_eq!(failures.as_array().unwrap().len(), statuses.len());
        assert_eq!(images_in(&world, &created(&made)), images[arrived]);
    }
}

#[test]
fn an_image_that_the_reply_does_not_place_is_no_success() {
    let doc = Doc::new("start");
    write_notes(&doc.world);
    doc.world
        .drive
        .fault(Fault::on("docs_update").reply(200, json!({"code": 0, "data": {"result": "success"}})));
    let written = doc.update(&words("--command append --doc-format markdown --content @notes/week.md"));
    assert_eq!(written.assert_exit(1).data()["local_resource_failures"][1]["status"], "correlation_failed");
}

#[test]
fn repeating_an_edit_with_files_sends_only_those_that_changed() {
    let doc = Doc::new("## Results\n\nNone.\n\n## End");
    let (drive, work) = (&doc.world.drive, &doc.world.work);
    work.write("a.png", png(4, 4, 1));
    work.write("b.png", png(4, 4, 2));
    work.write("data.csv", "1,2");
    let markdown = "![](a.png)\n\n![](b.png)\n\n[data.csv](data.csv \"attachment\")";
    let update = |flag| doc.edit("replace_range", "## Results", markdown, &["--keep-heading", flag]);
    update("--json").assert_ok();

    drive.reset_calls();
    assert_eq!(update("--json").assert_ok().data()["changed"], false);
    drive.assert_calls(&[("doc_get", 1), ("block_list", 1), ("media_download", 3)]);
    assert_eq!(update("--preview").assert_ok().data()["would_destroy"], json!([]));

    work.write("b.png", png(4, 4, 3));
    update("--json").assert_ok();
    assert_eq!((doc.images(), drive.calls().to("media_upload")), (vec![png(4, 4, 1), png(4, 4, 3)], 1));
}

#[test]
fn a_spent_quota_ends_the_uploads() {
    let world = World::new();
    write_notes(&world);
    world.drive.fault(Fault::on("media_upload").refuse(429, 99_991_403).forever());
    let made = create(&world, &words("--title T --doc-format markdown --content @notes/week.md"));
    made.assert_exit(1).assert_says(&["2 of 2"]);
    assert_eq!(world.drive.calls().to("media_upload"), 1);
}
