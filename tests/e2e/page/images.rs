//! Images and attachments, on the way up and on the way down.

use super::*;
use crate::support::documents::png;
use crate::support::{Fault, noise};

pub fn illustrated(count: u8) -> World {
    let world =
        drafted(&(0..count).map(|seed| format!("![Chart {seed}](img/{seed}.png)\n\n")).collect::<String>());
    (0..count).for_each(|seed| world.local.write(&format!("img/{seed}.png"), png(300, 200, seed)));
    world
}

/// Each image's caption and bytes.
pub fn shown(world: &World) -> Vec<(String, Vec<u8>)> {
    let bytes = |token: &str| if token.is_empty() { Vec::new() } else { world.drive.media(token) };
    blocks_of_kind(world, "image").into_iter().map(|image| (image.text, bytes(&image.token))).collect()
}

pub fn charts(count: u8) -> Vec<(String, Vec<u8>)> {
    (0..count).map(|seed| (format!("Chart {seed}"), png(300, 200, seed))).collect()
}

#[test]
fn twenty_five_images_arrive_and_are_sent_once() {
    let world = illustrated(25);

    push(&world, &[]).assert_ok();
    edit_file(&world, "![Chart 3]", "A new paragraph.\n\n![Chart 3]");
    push(&world, &[]).assert_ok();

    assert_eq!(shown(&world), charts(25));
    let calls = world.drive.calls();
    assert_eq!([calls.to("media_upload"), calls.to("block_update"), calls.to("upload_all")], [25, 2, 0]);
    assert_at_rest(&world);
}

#[test]
fn images_arrive_in_table_cells_even_more_than_one_request_takes() {
    for count in [1, 22] {
        let world = illustrated(count);
        let row: String = (0..count).map(|seed| format!("![Chart {seed}](img/{seed}.png) ")).collect();
        world.local.write(FILE, format!("# Plan\n\n| Charts | Note |\n|---|---|\n| {row} | fine |\n"));

        push(&world, &[]).assert_ok();

        assert_eq!(shown(&world), charts(count));
        let cell = &blocks_of_kind(&world, "table_cell")[2];
        assert!(blocks_of_kind(&world, "image").iter().all(|image| image.parent_id == cell.id));
        assert_eq!(blocks_of_kind(&world, "text").len(), 3);
    }
}

#[test]
fn new_bytes_keep_the_block_and_bring_their_size_and_a_new_caption_sends_nothing() {
    let world = illustrated(1);
    push(&world, &[]).assert_ok();
    let id = blocks_of_kind(&world, "image").remove(0).id;

    world.local.write("img/0.png", png(640, 480, 9));
    push(&world, &[]).assert_ok();
    edit_file(&world, "Chart 0", "Sales");
    push(&world, &[]).assert_ok();

    let image = blocks_of_kind(&world, "image").remove(0);
    assert_eq!((image.id, image.json["image"]["width"].as_u64()), (id, Some(640)));
    assert_eq!(shown(&world), [("Sales".to_owned(), png(640, 480, 9))]);
    assert_eq!(world.drive.calls().to("media_upload"), 2);
}

#[test]
fn an_image_above_20_mib_goes_in_parts() {
    let world = illustrated(1);
    let large = [png(300, 200, 0), noise(20 << 20, 1)].concat();
    world.local.write("img/0.png", &large);
    world.drive.fault(Fault::on("media_part").skip(1).lose_reply());

    push(&world, &[]).assert_ok();

    assert!(shown(&world)[0].1 == large);
    assert_eq!(world.drive.calls().to("media_finish"), 1);
}

#[test]
fn a_file_outside_the_root_is_never_read() {
    let world = World::new();
    world.work.write("secret.png", png(1, 1, 1));
    world.local.symlink("link.png", "../secret.png");
    world.local.symlink("up", "..");
    let absolute = world.work.path("secret.png").display().to_string();
    let targets =
        ["../secret.png", "a/../../secret.png", "%2E%2E/secret.png", &absolute, "link.png", "up/secret.png"];
    let images: String =
        targets.iter().chain(&["missing.png"]).map(|target| format!("![Secret]({target})\n\n")).collect();
    world.local.write(FILE, format!("# Plan\n\n{images}"));

    let run = push(&world, &[]);

    let says = |problem| run.assert_ok().warnings().iter().filter(|line| line.contains(problem)).count();
    assert_eq!([says("lies outside the directory"), says("is missing")], [6, 1]);
    assert_eq!((texts(&world), world.drive.calls().to("media_upload")), (vec!["Secret".to_owned(); 7], 0));
}

#[test]
fn a_colleagues_image_and_attachment_come_down_once_and_ours_keeps_its_path() {
    let world = illustrated(1);
    push(&world, &[]).assert_ok();
    world.drive.add_image(PLAN, png(8, 8, 7), "Theirs");
    world.drive.add_attachment(PLAN, "../fares 2026.csv", "a,b\n");

    pull(&world, &[]).assert_ok();

    let paths = world.local.paths();
    let assets: Vec<&String> = paths.iter().filter(|path| path.starts_with("plan.assets/")).collect();
    assert_eq!(assets.len(), 2);
    assert_eq!(world.local.read("plan.assets/..／fares 2026.csv"), "a,b\n");
    let image = assets.iter().find(|path| path.ends_with(".png")).unwrap();
    assert_eq!(world.local.bytes(image), png(8, 8, 7));
    let text = world.local.read(FILE);
    assert!(
        text.contains("![Chart 0](img/0.png)") && text.contains(&format!("![Theirs]({image})")),
        "{text}"
    );
    assert_eq!(world.drive.calls().to("media_download"), 2);
    assert_at_rest(&world);
    assert_eq!(world.drive.calls().to("media_download"), 0);
}

#[test]
fn an_image_whose_file_was_deleted_stays_in_the_document_and_comes_back() {
    let world = illustrated(1);
    push(&world, &[]).assert_ok();
    world.local.remove("img/0.png");

    push(&world, &[]).assert_ok().assert_says(&["1 warning(s) about unchanged pages"]);
    let check = world.run(["drive", "+check", "--local-dir", "local", "--format", "pretty"]);
    assert!(check.stdout.contains("plan.md:3: the image \"img/0.png\" is missing"), "{check}");
    sync(&world, &[]).assert_ok();

    assert_eq!((world.local.bytes("img/0.png"), shown(&world)), (png(300, 200, 0), charts(1)));
}

#[test]
fn an_attachment_goes_up_also_inside_a_list() {
    let world = drafted(
        "[fares.csv](fares.csv \"attachment\")\n\n- Item\n\n  [copy.csv](fares.csv \"attachment\")\n- Next\n",
    );
    world.local.write("fares.csv", "a,b\n");

    push(&world, &[]).assert_ok();

    assert_eq!(texts(&world), ["fares.csv", "Item", "copy.csv", "Next"]);
    assert!(blocks_of_kind(&world, "file").iter().all(|file| world.drive.media(&file.token) == b"a,b\n"));
    assert_at_rest(&world);
}

#[test]
fn a_small_budget_gets_further_in_each_run_and_sends_no_image_twice() {
    let world = illustrated(12);

    let runs = (1..=5).find(|_| push(&world, &["--max-calls", "8"]).code == 0);

    assert!(runs.is_some_and(|runs| runs > 1), "{runs:?}");
    assert_eq!((shown(&world), world.drive.calls().to("media_upload")), (charts(12), 12));
}

#[test]
fn overwrite_does_not_take_a_colleagues_attachment_for_one_of_ours() {
    let world = drafted("[fares.csv](fares.csv \"attachment\")\n");
    world.local.write("fares.csv", "a,b\n");
    push(&world, &[]).assert_ok();
    world.drive.add_attachment(PLAN, "theirs.csv", "c,d\n");

    push(&world, &["--if-exists", "overwrite"]).assert_failed(FILE, "would_lose");

    assert_eq!(texts(&world), ["fares.csv", "theirs.csv"]);
}

#[test]
fn an_image_that_is_named_by_its_token_is_copied_to_its_new_place() {
    let world = published(THREE);
    let image = world.drive.add_image(PLAN, png(8, 8, 7), "Theirs");
    edit_file(&world, "First", &format!("![Theirs](lark-media:{})\n\nFirst", image.token));

    push(&world, &["--if-exists", "overwrite"]).assert_ok();

    assert_eq!((shown(&world), &*texts(&world)[0]), (vec![("Theirs".to_owned(), png(8, 8, 7))], "Theirs"));
}
