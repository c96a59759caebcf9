//! `docs +media-insert` and `docs +media-download`.

use serde_json::json;

use super::{Doc, words};
use crate::support::documents::png;
use crate::support::{Command, Fault, Outcome, Point};

fn with_files() -> Doc {
    let doc = Doc::new("start");
    doc.world.work.write("chart.png", png(400, 300, 1));
    doc.world.work.write_many(&[("budget.pdf", "%PDF"), ("empty.png", "")]);
    doc
}

fn insert(doc: &Doc, flags: &str) -> Command {
    doc.command(["docs", "+media-insert"], &words(flags))
}

fn download(doc: &Doc, token: &str, flags: &str) -> Outcome {
    doc.world.command(["docs", "+media-download", "--token", token]).args(words(flags)).run()
}

#[test]
fn an_image_is_added_in_three_calls_and_one_side_keeps_the_ratio() {
    let doc = with_files();
    let data =
        insert(&doc, "--file chart.png --width 200 --align right --caption Users").run().assert_ok().data();
    let block = doc.world.drive.all_blocks("Notes").remove(1);
    assert_eq!(
        data,
        json!({
            "document_id": doc.token, "block_id": block.id, "file_token": block.token,
            "type": "image", "width": 200, "height": 150,
        })
    );
    let image = &block.json["image"];
    assert_eq!((block.text.as_str(), &image["align"], &image["height"]), ("Users", &json!(3), &json!(150)));
    assert_eq!(doc.images(), [png(400, 300, 1)]);
    doc.world.drive.assert_calls(&[("block_add", 1), ("media_upload", 1), ("block_update", 1)]);

    assert_eq!(insert(&doc, "--file chart.png").run().assert_ok().data().get("width"), None);
}

#[test]
fn an_attachment_is_named_by_its_view() {
    let doc = with_files();
    let data = insert(&doc, "--file budget.pdf --type file --file-view preview").run().assert_ok().data();
    let file = doc.world.drive.block("Notes", "budget.pdf");
    assert_eq!(
        data,
        json!({"document_id": doc.token, "block_id": file.parent_id, "file_token": file.token, "type": "file"})
    );
    assert_eq!(doc.world.drive.media(&file.token), b"%PDF");
    assert_eq!(doc.world.drive.writes()[0].body["children"][0]["file"]["view_type"], 2);
}

#[test]
fn a_failed_upload_removes_its_own_block_wherever_a_colleague_has_moved_it() {
    for flags in ["--file chart.png", "--file budget.pdf --type file"] {
        let doc = with_files();
        let drive = &doc.world.drive;
        drive.fault(Fault::on("media_upload").refuse(400, 1_061_002));
        let failed =
            doc.world.interfere(insert(&doc, flags), Fault::on("block_add").hold(Point::After), || {
                drive.insert_after("Notes", "start", "A colleague's");
            });
        failed.assert_exit(1).assert_says(&["1061002"]);
        assert_eq!(doc.outline(), "text: start\ntext: A colleague's");
    }
}

#[test]
fn a_lost_reply_adds_one_block() {
    let doc = with_files();
    for endpoint in ["block_add", "media_upload", "block_update"] {
        doc.world.drive.fault(Fault::on(endpoint).lose_reply());
    }
    insert(&doc, "--file chart.png").run().assert_ok();
    assert_eq!(doc.images(), [png(400, 300, 1)]);
}

#[test]
fn bad_flags_add_nothing() {
    let doc = with_files();
    for (flags, cause) in [
        ("--file missing.png", "missing.png"),
        ("--file -", "stdin"),
        ("--file empty.png", "empty"),
        ("--file ../chart.png", "outside"),
        ("--file chart.png --width 10001", "--width"),
        ("--file chart.png --file-view card", "--type file"),
        ("--file budget.pdf --type file --caption a", "--type image"),
        ("--file budget.pdf --width 10", "--height"),
    ] {
        insert(&doc, flags).run().assert_error(2, "validation").assert_says(&[cause]);
    }
    let planned = insert(&doc, "--file chart.png --dry-run").run().assert_ok().data()["api"].take();
    assert_eq!(planned[1]["body"]["file_name"], "chart.png");
    assert_eq!(planned[2]["body"]["requests"][0]["replace_image"]["width"], 400);
    doc.assert_no_calls();
}

#[test]
fn a_download_gains_a_missing_extension_and_replaces_nothing_unasked() {
    let doc = Doc::new("start");
    let (drive, work) = (&doc.world.drive, &doc.world.work);
    let image = drive.add_image("Notes", png(2, 2, 7), "Chart").token;
    let data = download(&doc, &format!("lark-media:{image}"), "--output out/chart").assert_ok().data();
    assert!(data["saved_path"].as_str().unwrap().ends_with("/out/chart.png"), "{data}");
    assert_eq!(
        (&data["content_type"], &data["size_bytes"]),
        (&json!("image/png"), &json!(png(2, 2, 7).len()))
    );
    assert_eq!(work.bytes("out/chart.png"), png(2, 2, 7));

    work.write("out/chart.png", "mine");
    for output in ["--output out/chart", "--output out/chart.png"] {
        download(&doc, &image, output).assert_error(2, "validation").assert_says(&["--overwrite"]);
    }
    assert_eq!(
        (work.read("out/chart.png"), std::fs::read_dir(work.path("out")).unwrap().count()),
        ("mine".into(), 1)
    );
    download(&doc, &image, "--output out/chart --overwrite").assert_ok();
    assert_eq!(work.bytes("out/chart.png"), png(2, 2, 7));
}

#[test]
fn an_attachment_and_a_whiteboard_are_saved_and_streamed() {
    let doc = Doc::new("start");
    let (drive, work) = (&doc.world.drive, &doc.world.work);
    let (file, board) =
        (drive.add_attachment("Notes", "plan.odt", "words").token, drive.add_whiteboard("Notes").token);
    download(&doc, &file, "--output plan").assert_ok();
    download(&doc, &board, "--output board --type whiteboard").assert_ok();
    assert_eq!((work.read("plan.odt"), work.bytes("board.png")), ("words".into(), drive.media(&board)));
    assert_eq!(download(&doc, &file, "--output -").assert_ok().stdout, "words");
}

#[test]
fn a_block_page_is_not_saved_and_a_refusal_is_explained() {
    let doc = Doc::new("start");
    let image = doc.world.drive.add_image("Notes", png(2, 2, 7), "Chart").token;
    let armed = doc.world.drive.fault(Fault::on("media_download").block_page().forever());
    download(&doc, &image, "--output chart.png").assert_exit(5);
    armed.release();
    doc.world.drive.fault(Fault::on("media_download").reply(403, ""));
    download(&doc, &image, "--output chart.png").assert_exit(3).assert_says(&["ownload"]);
    assert!(!doc.world.work.exists("chart.png"));
}
