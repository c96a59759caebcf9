use serde_json::json;

use super::{assert_refused, command, run};
use crate::support::{Fault, Point, Put, Signal, World};

/// It does not look for a namesake first, so each listing is the search for a lost write.
const UPLOAD: &str = "drive +upload --file local/a --folder-token FOLDER --if-exists keep-both";

fn world() -> World {
    let world = World::new();
    world.local.write("a", "hello");
    world
}

#[test]
fn a_new_file_costs_one_call_and_carries_its_checksum() {
    let world = world();
    let mut data = run(&world, &format!("{UPLOAD} --name 报\"告\r\n.txt")).assert_ok().data();
    let node = world.drive.nodes().remove(0);
    data.as_object_mut().unwrap().remove("permission_grant");

    assert_eq!(
        data,
        json!({"file_token": node.token, "file_name": node.name, "size": 5, "version": node.versions[0], "url": node.url})
    );
    world.assert_drive_holds(&[("报\"告\r\n.txt", "hello")]);
    world.drive.assert_calls(&[("upload_all", 1)]);
    assert_eq!(world.drive.writes()[0].body["checksum"], "103547413");
}

#[test]
fn an_overwrite_keeps_the_token() {
    let world = world();
    let token = world.drive.put("a", "old");
    let line = format!("drive +upload --file local/a --file-token {}", world.drive.node("a").url);
    assert_eq!(run(&world, &line).assert_ok().data()["file_token"], token);
    world.assert_drive_holds(&[("a", "hello")]);
}

#[test]
fn an_overwrite_that_made_a_second_file_fails_and_names_it() {
    let world = world();
    let old = world.drive.put("a", "old");
    world.drive.switch("overwrite_duplicates");
    let outcome = run(&world, &format!("{UPLOAD} --file-token {old}"));
    outcome.assert_error(1, "api_error").assert_says(&["second file", &old]);
    assert_eq!(world.drive.read(outcome.data()["file_token"].as_str().unwrap()), "hello");
    assert_eq!(world.drive.read(&old), "old");
}

#[test]
fn a_write_in_doubt_makes_one_file_whether_or_not_it_landed() {
    let on = || Fault::on("upload_all");
    for (fault, sent) in [
        (on().lose_reply(), 1),
        (on().cut(10), 1),
        (on().refuse(200, 1061001).applied(), 1),
        (on().reply(502, "bad gateway").applied(), 1),
        (on().reply(200, r#"{"code": 0}"#).applied(), 1),
        (on().disconnect(Point::Before), 2),
        (on().refuse(200, 1061045), 2),
    ] {
        let world = world();
        world.drive.fault(fault);
        assert_eq!(run(&world, UPLOAD).assert_ok().data()["file_token"], world.drive.token("a"));
        world.assert_drive_holds(&[("a", "hello")]);
        assert_eq!(world.drive.calls().to("upload_all"), sent);
    }
}

#[test]
fn the_last_try_is_looked_for_too() {
    let world = world();
    world.drive.fault(Fault::on("upload_all").disconnect(Point::Before).times(5));
    world.drive.fault(Fault::on("upload_all").lose_reply().skip(5));
    run(&world, UPLOAD).assert_ok();
    world.assert_drive_holds(&[("a", "hello")]);
}

#[test]
fn a_lost_reply_is_looked_for_at_the_top_of_the_drive() {
    let world = world();
    world.drive.fault(Fault::on("upload_all").lose_reply());
    run(&world, "drive +upload --file local/a --if-exists keep-both").assert_ok();
    world.drive.assert_calls(&[("upload_all", 1), ("root_meta", 1), ("list", 1), ("download", 1)]);
}

#[test]
fn a_listing_that_lags_is_waited_for() {
    let world = world();
    world.drive.switch("listing_lag");
    world.drive.fault(Fault::on("upload_all").lose_reply());
    let last_look = world.drive.fault(Fault::on("list").skip(3).hold(Point::Before));
    let running = command(&world, UPLOAD).spawn();
    last_look.wait_unless_ended(&running);
    world.drive.set("listing_lag", false);
    last_look.release();
    running.wait().assert_ok();
    world.assert_drive_holds(&[("a", "hello")]);
}

#[test]
fn an_older_namesake_is_not_taken_for_the_upload() {
    for (content, lost_at) in [("hello", Point::Before), ("hello", Point::After), ("other", Point::Before)] {
        let world = world();
        let older = world.drive.put("a", content);
        world.drive.fault(Fault::on("upload_all").disconnect(lost_at));
        let token = run(&world, UPLOAD).assert_ok().data()["file_token"].take();
        assert_ne!(token, older);
        assert_eq!(
            (world.drive.read(token.as_str().unwrap()).as_str(), world.drive.nodes().len()),
            ("hello", 2)
        );
    }
}

#[test]
fn a_namesake_that_came_meanwhile_is_told_apart_by_its_content() {
    let world = world();
    let held = world.drive.hold("upload_all", Point::Before);
    let running = command(&world, UPLOAD).spawn();
    held.wait();
    world.drive.add(Put::named("", "a").content("other").age(0));
    held.disconnect();
    running.wait().assert_error(1, "conflict").assert_says(&["another file"]);
    world.assert_drive_holds(&[("a", "other")]);
}

#[test]
fn a_write_that_cannot_be_looked_for_is_not_sent_again() {
    for look in ["list", "download"] {
        let world = world();
        world.drive.fault(Fault::on("upload_all").lose_reply());
        world.drive.fault(Fault::on(look).refuse(400, 99991672));
        let outcome = run(&world, UPLOAD);
        outcome.assert_error(4, "network").assert_says(&["may have been stored", "99991672"]);
        assert_eq!(outcome.error().get("retryable"), None);
        world.assert_drive_holds(&[("a", "hello")]);
    }
}

#[test]
fn a_signal_during_the_look_does_not_advise_sending_it_again() {
    let world = world();
    world.drive.fault(Fault::on("upload_all").lose_reply());
    let look = world.drive.hold("list", Point::Before);
    let running = command(&world, UPLOAD).spawn();
    look.wait();
    running.signal(Signal::TERM);
    running.wait().assert_error(143, "interrupted").assert_says(&["may have been stored"]);
}

#[test]
fn an_overwrite_in_doubt_adds_one_version() {
    for lost_at in [Point::Before, Point::After] {
        let world = world();
        let token = world.drive.put("a", "old");
        world.drive.fault(Fault::on("upload_all").disconnect(lost_at));
        run(&world, &format!("{UPLOAD} --file-token {token}")).assert_ok();
        world.assert_drive_holds(&[("a", "hello")]);
        assert_eq!(world.drive.node("a").versions.len(), 2);
    }
}

#[test]
fn a_checksum_that_is_refused_twice_gives_way_to_a_download() {
    for (refusals, downloads) in [(1, 0), (2, 1)] {
        let world = world();
        world.drive.fault(Fault::on("upload_all").refuse(400, 1062008).times(refusals));
        run(&world, UPLOAD).assert_ok();
        world.assert_drive_holds(&[("a", "hello")]);
        assert_eq!(world.drive.calls().to("download"), downloads);
        assert_eq!(world.drive.writes()[refusals].body.get("checksum").is_none(), downloads == 1);
    }
}

#[test]
fn bytes_that_were_stored_wrongly_without_a_checksum_are_reported() {
    let world = world();
    world.drive.fault(Fault::on("upload_all").refuse(400, 1062008).times(2));
    world.drive.fault(Fault::on("download").attachment("jello"));
    let outcome = run(&world, UPLOAD);
    outcome.assert_exit(1).assert_says(&["other bytes"]);
    assert_eq!(outcome.data()["file_token"], world.drive.token("a"));
}

#[test]
fn a_file_that_is_edited_on_its_way_is_not_a_success() {
    let world = world();
    let outcome =
        world.interfere(command(&world, UPLOAD), Fault::on("upload_all").hold(Point::After), || {
            world.local.write("a", "hello again");
        });
    outcome.assert_error(1, "conflict").assert_says(&["changed during the run"]);
    assert_eq!(outcome.data()["file_token"], world.drive.token("a"));
}

#[test]
fn a_wiki_page_is_named_as_the_parent_and_a_lost_reply_there_is_not_resent() {
    let world = world();
    world.drive.fault(Fault::on("upload_all").disconnect(Point::Before));
    run(&world, "drive +upload --file local/a --wiki-token W --if-exists keep-both")
        .assert_exit(4)
        .assert_says(&["may have been stored"]);
    let [call] = &world.drive.writes()[..] else { panic!("{:?}", world.drive.writes()) };
    assert_eq!((&call.body["parent_type"], &call.body["parent_node"]), (&json!("wiki"), &json!("W")));
}

#[test]
fn a_file_can_go_below_a_wiki_page() {
    let world = world();
    let page = format!("{}/Handbook", world.drive.wiki_space());
    world.drive.document(&page, "# Handbook");
    run(&world, &format!("drive +upload --file local/a --wiki-token {}", world.drive.wiki_token(&page)))
        .assert_ok();
    assert_eq!(world.drive.read(&format!("{page}/a")), world.local.read("a"));
}

#[test]
fn what_cannot_be_uploaded_costs_no_call() {
    let world = world();
    world.local.write("empty", "");
    world.local.symlink("out", &world.home);
    assert_refused(
        &world,
        &[
            ("drive +upload --file local/missing", "cannot read file"),
            ("drive +upload --file local", "not a regular file"),
            ("drive +upload --file local/out/a", "resolves outside"),
            ("drive +upload --file local/a --folder-token=", "--folder-token is required"),
            (&format!("{UPLOAD} --wiki-token W"), "mutually exclusive"),
            (&format!("{UPLOAD} --name {}", "报".repeat(251)), "250 characters"),
        ],
    );
    run(&world, "drive +upload --file local/empty").assert_exit(1).assert_says(&["empty files"]);
    world.drive.assert_calls(&[]);
}
