//! Nothing but the file is ever installed as the file.

use super::download;
use crate::support::{Drive, Fault, World, noise};

#[test]
fn a_block_page_is_neither_installed_nor_remembered() {
    let world = World::synced(&[("a", "old")]);
    world.drive.put("a", "new");
    world.drive.fault(Fault::on("download").block_page());

    let blocked = world.pull([]);

    blocked.assert_failed("a", "invalid_response").assert_says(&["web page"]);
    world.assert_local_holds(&[("a", "old")]);
    world.pull([]).assert_ok();
    world.assert_local_holds(&[("a", "new")]);
}

#[test]
fn a_block_page_does_not_become_a_hash_either() {
    let world = World::new();
    world.drive.put("a", "same");
    world.local.write("a", "same");
    world.drive.fault(Fault::on("download").block_page());
    assert_ne!(world.status([]).code, 0);
    assert_eq!(world.status([]).assert_ok().bucket("unchanged"), ["a"]);
}

#[test]
fn a_block_page_is_no_export() {
    for (format, endpoint, fault) in [
        ("docx=pdf", "export_download", Fault::on("export_download").block_page()),
        ("docx=pdf", "export_download", Fault::on("export_download").reply(200, "Denied").forever()),
        ("docx=md", "export_markdown", Fault::on("export_markdown").block_page().forever()),
    ] {
        let world = World::new();
        world.drive.document("Plan", "text");
        let armed = world.drive.fault(fault);
        assert_ne!(world.pull(["--export", format]).code, 0, "{endpoint}");
        world.assert_local_holds(&[]);

        armed.release();
        world.pull(["--export", format]).assert_ok();
        assert!(world.local.read(&world.local.paths()[0]).contains("text"));
    }
}

#[test]
fn a_block_page_is_not_saved_as_the_reply_of_any_endpoint() {
    let world = World::new();
    let path = format!("/open-apis/drive/v1/files/{}/download", world.drive.put("a", "text"));
    world.drive.fault(Fault::on("download").block_page());
    world.run(["api", "GET", &path, "--output", "local/saved"]).assert_exit(5).assert_says(&["web page"]);
    world.assert_local_holds(&[]);
}

#[test]
fn a_users_own_page_or_json_is_still_a_file() {
    let files = [("a.html", "<!DOCTYPE html><p>mine"), ("b.json", r#"{"code":1061004,"msg":"forbidden"}"#)];
    World::synced(&files).assert_local_holds(&files);
}

#[test]
fn a_body_with_no_length_is_asked_for_again_by_range() {
    let world = World::new();
    let token = world.drive.put("a", "the whole file");
    world.drive.fault(Fault::on("download").without_length(4));
    download(&world, &token).run().assert_ok();
    world.assert_local_holds(&[("saved", "the whole file")]);
    let ranges =
        world.drive.log().into_iter().filter(|call| call.endpoint == "download").map(|call| call.range);
    assert_eq!(Vec::from_iter(ranges), [None, Some("bytes=0-".to_owned())]);
}

#[test]
fn a_body_whose_length_cannot_be_learnt_fails() {
    let world = World::new();
    let token = world.drive.put("a", "the whole file");
    world.drive.switch("range_ignored");
    world.drive.fault(Fault::on("download").without_length(4).forever());
    download(&world, &token).run().assert_exit(5).assert_says(&["does not state its length"]);
    world.assert_local_holds(&[]);
}

#[test]
fn an_export_that_ends_early_with_no_length_is_not_installed() {
    let world = World::new();
    world.drive.document("Plan", "a text of some length");
    let whole = world.second_machine();
    whole.pull(["--export", "docx=pdf"]).assert_ok();
    world.drive.fault(Fault::on("export_download").without_length(5));
    world.pull(["--export", "docx=pdf"]).assert_ok();
    assert_eq!(world.local.tree(), whole.local.tree());
}

#[test]
fn a_relative_redirect_stays_on_the_host_that_gave_it() {
    let (world, other) = (World::new(), Drive::start());
    let (token, decoy) = (world.drive.put("a", "first"), world.drive.put("b", "from the wrong host"));
    let first_hop = format!("{}/open-apis/drive/v1/files/{token}/download", other.url);
    for relative in [format!("/open-apis/drive/v1/files/{decoy}/download"), format!("../{decoy}/download")] {
        world.drive.fault(Fault::on("download").redirect(&first_hop));
        other.fault(Fault::on("download").redirect(&relative));
        other.fault(Fault::on("download").attachment(&relative));
        download(&world, &token).run().assert_ok();
        world.assert_local_holds(&[("saved", &relative)]);
    }
    assert_eq!(other.log().iter().map(|call| call.has_token).collect::<Vec<_>>(), [false; 4]);
}

/// A way to cut a reply short or put another in its place.
fn mischief(random: &mut fastrand::Rng, size: usize) -> Fault {
    let fault = Fault::on("download");
    let at = random.usize(0..size);
    let text = match random.u8(0..6) {
        0 => String::new(),
        1 => "Access denied".to_owned(),
        2 => "x".repeat(size),
        3 => r#"{"code":0,"data":{}}"#.to_owned(),
        4 => "\u{FEFF}\n<html>blocked".to_owned(),
        _ => std::iter::repeat_with(|| random.alphanumeric()).take(at).collect(),
    };
    let fault = match random.u8(0..7) {
        0 => fault.cut(at),
        1 | 2 => fault.without_length(at),
        3 => fault.block_page(),
        4 => fault.reply([202, 203, 204, 206, 304][random.usize(0..5)], text),
        _ => {
            let label = ["text/plain", "application/octet-stream", "application/json"][random.usize(0..3)];
            fault.reply(200, text).header("Content-Type", label)
        }
    };
    fault.times([1, 1, 2, 100][random.usize(0..4)])
}

#[test]
fn no_truncation_or_substitution_of_a_reply_is_ever_installed() {
    let world = World::new();
    let mut installed = 0;
    for seed in 0..80 {
        let mut random = fastrand::Rng::with_seed(seed);
        let content = noise([1, 13, 3000, 70_000][random.usize(0..4)], seed as u8);
        let token = world.drive.put(&format!("f{seed}"), &content);
        world.local.write("saved", "before");
        world.drive.set("range_ignored", random.bool());
        let faults: Vec<_> = (0..random.usize(1..4)).map(|_| mischief(&mut random, content.len())).collect();
        let armed: Vec<_> = faults.into_iter().map(|fault| world.drive.fault(fault)).collect();

        let outcome = download(&world, &token).run();

        let expected = if outcome.code == 0 { &content[..] } else { b"before" };
        assert!(world.local.bytes("saved") == expected, "seed {seed}: {outcome}");
        assert_eq!(world.local.paths(), ["saved"], "seed {seed}");
        installed += usize::from(outcome.code == 0);
        armed.iter().for_each(|fault| fault.release());
    }
    assert!((10..70).contains(&installed), "{installed} of 80 came whole, so one outcome is hardly tested");
}
