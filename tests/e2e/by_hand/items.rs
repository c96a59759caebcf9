//! `drive +inspect`, `+copy`, `+update-title` and `+member-add`.

use serde_json::json;

use super::{assert_refused, run};
use crate::support::{Fault, World};

/// The page's token, and its document's.
fn wiki_page(world: &World) -> (String, String) {
    let path = format!("{}/Guide", world.drive.wiki_space());
    let document = world.drive.document(&path, "The guide.");
    (world.drive.wiki_token(&path), document)
}

#[test]
fn inspect_tells_what_a_link_leads_to() {
    let world = World::new();
    let token = world.drive.document("Plan", "text");
    let link = format!("https://example.test/docx/{token}?from=x");
    let url = format!("https://www.feishu.cn/docx/{token}");
    assert_eq!(
        run(&world, &format!("drive +inspect --url {link}")).assert_ok().data(),
        json!({"input_url": link, "type": "docx", "title": "Plan", "token": token, "url": url})
    );
    let (page, document) = wiki_page(&world);
    let data = run(&world, &format!("drive +inspect --url {page} --type wiki")).assert_ok().data();
    assert_eq!(
        [&data["title"], &data["token"], &data["wiki_node"]["node_token"]],
        ["Guide", &document, &page]
    );
    world.drive.assert_calls(&[("batch_meta", 1), ("wiki_node", 1)]);
}

#[test]
fn inspect_tells_a_hidden_item_from_a_missing_one() {
    let world = World::new();
    let token = world.drive.put("a", "text");
    world.drive.deny("a", "see");
    for (token, code, subtype) in [(token.as_str(), 3, "permission_denied"), ("MISSING", 1, "not_found")] {
        let outcome = run(&world, &format!("drive +inspect --url {token} --type file"));
        assert_eq!(outcome.assert_exit(code).error()["subtype"], subtype);
    }
    assert_refused(&world, &[("drive +inspect --url T", "--type is required")]);
}

#[test]
fn a_page_is_copied_to_the_top_of_the_drive() {
    let world = World::new();
    let (page, document) = wiki_page(&world);
    let line =
        format!("drive +copy --url https://example.test/wiki/{page} --name Draft --folder-token my_space");
    let data = run(&world, &line).assert_ok().data();
    let copy = world.drive.node(data["file_token"].as_str().unwrap());
    assert!(world.drive.read(&copy.token).contains("The guide."));
    assert_eq!(
        data,
        json!({"copied": true, "source_file_token": document, "source_type": "docx", "source_wiki_token": page,
            "file_token": copy.token, "file_type": "docx", "name": "Draft", "url": copy.url,
            "folder_token": world.drive.root(),
            "permission_grant": {"status": "skipped", "perm": "full_access", "message": "no user is logged in"}})
    );
}

#[test]
fn a_copy_whose_reply_is_lost_is_made_once() {
    let world = World::new();
    let source = world.drive.put_now("a", "text");
    world.drive.fault(Fault::on("copy").refuse(500, 1061001));
    world.drive.fault(Fault::on("copy").lose_reply());
    let outcome =
        run(&world, &format!("drive +copy --token {source} --type file --name a --folder-token FOLDER"));
    assert_ne!(outcome.assert_ok().data()["file_token"], source);
    assert_eq!((world.drive.nodes().len(), world.drive.calls().to("copy")), (2, 2));
}

#[test]
fn a_renamed_file_keeps_its_extension() {
    let world = World::new();
    let token = world.drive.put("a.PDF", "text");
    let rename =
        |flags: &str| run(&world, &format!("drive +update-title --token {token} --type file {flags}"));
    let data = rename("--title b").assert_ok().data();
    assert_eq!(
        [&data["title"], &data["previous_title"], &data["extension_appended"]],
        ["b.PDF", "a.PDF", ".PDF"]
    );
    rename("--new-title c.pdf").assert_ok();
    rename("--title d.txt").assert_error(2, "validation").assert_says(&["would change the extension"]);
    world.assert_drive_holds(&[("c.pdf", "text")]);
    rename("--title d --on-extension-mismatch allow").assert_ok();
    world.assert_drive_holds(&[("d", "text")]);
}

#[test]
fn a_wiki_page_is_renamed_by_its_own_token() {
    let world = World::new();
    let (page, document) = wiki_page(&world);
    let outcome =
        run(&world, &format!("drive +update-title --url https://example.test/wiki/{page} --title v1.2"));
    assert_eq!(outcome.assert_ok().data()["type"], "wiki");
    assert_eq!(world.drive.node(&document).name, "v1.2");
    world.drive.assert_calls(&[("rename", 1)]);
}

#[test]
fn sharing_needs_a_yes() {
    let world = World::new();
    let token = world.drive.put("a", "text");
    let line =
        format!("drive +member-add --token {token} --type file --member-type email --member-id a@x.test");
    run(&world, &line).assert_error(10, "confirmation_required");
    world.drive.assert_calls(&[]);
    assert_eq!(
        run(&world, &format!("{line} --yes")).assert_ok().data(),
        json!({"resource_token": token, "resource_type": "file", "member_id": "a@x.test", "member_type": "email",
            "perm": "view", "member_kind": "user"})
    );
    assert_eq!(world.drive.node("a").members[0]["perm"], "view");
}

#[test]
fn a_member_who_was_left_out_fails_the_command() {
    let world = World::new();
    let (page, document) = wiki_page(&world);
    let line = format!(
        "drive +member-add --token {page} --type wiki --member-type openid --member-id ou_a,ou_b --perm edit --yes"
    );
    assert_eq!(run(&world, &line).assert_ok().data()["succeeded_count"], 2);
    assert_eq!(world.drive.node(&document).members[1]["perm"], "edit");
    assert_eq!(world.drive.writes()[0].body["members"][1]["perm_type"], "container");

    let reply = json!({"code": 0, "data": {"members": [{"member_id": "ou_a"}]}});
    world.drive.fault(Fault::on("grant_many").reply(200, reply));
    let data = run(&world, &line).assert_error(1, "partial_failure").data();
    assert_eq!([&data["missing_member_ids"], &data["partial"]], [&json!(["ou_b"]), &json!(true)]);
}

#[test]
fn what_the_service_would_refuse_costs_no_call() {
    let share = |flags: &str| format!("drive +member-add --token T --type docx --yes --member-type {flags}");
    assert_refused(
        &World::new(),
        &[
            ("drive +copy --url https://x.test/drive/folder/F --name a --folder-token F", "wrong kind"),
            ("drive +copy --token T --type file --name a --folder-token F --extra a", "KEY=VALUE"),
            ("drive +copy --name a --folder-token F", "--url, or --token with --type"),
            ("drive +update-title --token T --type docx", "--title is required"),
            ("drive +update-title --token T --type mindnote --title a", "cannot rename a mindnote"),
            (&share("email --member-id a,b,c,d,e,f,g,h,i,j,k"), "at most 10"),
            (&share("email --member-id ,"), "no value"),
            (&share("email --member-id a --need-notification"), "--as user"),
            (&share("email --member-id a --perm-type single_page"), "only for a wiki page"),
            (&share("wikispaceid --member-id 7"), "go together"),
        ],
    );
}

#[test]
fn a_dry_run_prints_the_very_requests_of_the_real_one() {
    let world = World::new();
    let (file, folder) = (world.drive.put("a.txt", "text"), world.drive.mkdir("d"));
    for line in [
        format!("drive +inspect --url {file} --type file"),
        format!("drive +copy --token {file} --type file --name b --folder-token FOLDER --extra k=v"),
        format!("drive +update-title --token {file} --type file --title c.txt"),
        format!(
            "drive +member-add --token {file} --type file --member-type email --member-id a@x.test --yes"
        ),
        format!("drive +move --file-token {file} --type file --folder-token {folder}"),
        format!("drive +download --file-token {file} --output -"),
        format!("drive +delete --file-token {file} --type file --yes"),
        "drive +create-folder --name e --folder-token FOLDER --if-exists reuse".to_owned(),
        "drive files list --folder-token FOLDER --page-all".to_owned(),
        "drive +search --query a --only-title".to_owned(),
    ] {
        let planned = run(&world, &format!("{line} --dry-run")).assert_ok().data()["api"].take();
        world.drive.reset_calls();
        run(&world, &line).assert_ok();
        let sent: Vec<_> = world.drive.log().into_iter().filter(|call| call.has_token).collect();
        assert_eq!(planned.as_array().unwrap().len(), sent.len(), "{line}");
        for (planned, sent) in planned.as_array().unwrap().iter().zip(sent) {
            let or_empty =
                |value: &serde_json::Value| if value.is_null() { json!({}) } else { value.clone() };
            assert_eq!(
                (&planned["url"], or_empty(&planned["params"]), or_empty(&planned["body"])),
                (&json!(sent.path), json!(sent.query), or_empty(&sent.body))
            );
        }
    }
}
