//! What the service's codes mean, and how long its refusals are borne.

use super::download;
use crate::support::{Fault, World};
use crate::unattended::steps::list;

#[test]
fn each_documented_code_has_its_class_whatever_its_status() {
    let world = World::new();
    for (codes, exit, subtype) in [
        (&[1069902, 2889902, 131006, 981004][..], 3, "permission_denied"),
        (&[1069906, 1069914, 2889906, 2889914, 131005, 131012, 981003], 1, "not_found"),
        (&[1069904, 1069918, 2889904, 131002], 1, "invalid_parameters"),
    ] {
        for &code in codes {
            world.drive.fault(Fault::on("list").refuse(400, code));
            assert_eq!(list(&world).run().assert_exit(exit).error()["subtype"], subtype, "{code}");
        }
    }
    world.drive.fault(Fault::on("list").refuse(200, 1061006));
    list(&world).run().assert_ok();
}

#[test]
fn an_unknown_code_goes_by_its_status() {
    let world = World::new();
    for (status, exit, subtype) in [(403, 3, "permission_denied"), (404, 1, "not_found"), (400, 1, "unknown")]
    {
        world.drive.fault(Fault::on("list").refuse(status, 424242));
        let error = list(&world).run().assert_exit(exit).error();
        assert_eq!((&error["subtype"], &error["code"]), (&subtype.into(), &424242.into()));
    }
    for status in [401, 429, 503] {
        world.drive.fault(Fault::on("list").refuse(status, 424242));
        list(&world).run().assert_ok();
    }
}

#[test]
fn a_refused_download_says_that_downloading_is_a_right_of_its_own() {
    let world = World::new();
    let token = world.drive.put("a", "text");
    for fault in [Fault::on("download").refuse(403, 1061004), Fault::on("download").reply(403, "")] {
        world.drive.fault(fault);
        let outcome = download(&world, &token).run();
        outcome.assert_exit(3).assert_says(&["downloading is a separate right"]);
        assert!(!outcome.stderr.contains("group chat"), "{outcome}");
    }
}

/// The waits are 0.5, 1, 2 and 4 seconds and then 8 each, so the eleventh ends after a minute.
#[test]
fn throttling_that_names_no_wait_is_outlasted() {
    let world = World::new();
    world.drive.document("Plan", "text");
    world.drive.fault(Fault::on("export_create").refuse(429, 1069923).times(11));
    world.pull(["--export", "docx=pdf"]).assert_ok();

    world.drive.fault(Fault::on("list").refuse(429, 99991400).forever());
    list(&world).run().assert_error(1, "rate_limit");
}

#[test]
fn an_upload_into_a_wiki_whose_reply_is_lost_is_found_and_not_repeated() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.document(&format!("{space}/Handbook"), "text");
    world.local.write("map.png", "a map");
    world.drive.fault(Fault::on("upload_all").lose_reply());
    let page = world.drive.wiki_token(&format!("{space}/Handbook"));

    let outcome = world.run(["drive", "+upload", "--file", "local/map.png", "--wiki-token", &page]);

    assert_eq!(
        outcome.assert_ok().data()["file_token"],
        world.drive.token(&format!("{space}/Handbook/map.png"))
    );
    assert_eq!(world.drive.calls().to("upload_all"), 1);
}
