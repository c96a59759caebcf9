//! Links as the address bar shows them, and links in our own reports.

use serde_json::json;

use super::{assert_refused, command, run};
use crate::support::{Fault, World};

#[test]
fn every_form_of_a_folders_link_leads_to_it() {
    let world = World::new();
    world.drive.put("a", "text");
    for marker in ["drive/folder", "drive/shr", "chat/drive"] {
        let link = format!("https://example.feishu.cn/{marker}/FOLDER?from=from_copylink");
        let list = run(&world, &format!("drive files list --folder-token {link}"));
        assert_eq!(list.assert_ok().data()["files"][0]["name"], "a");
        let status = run(&world, &format!("drive +status --local-dir local --folder-token {link}"));
        assert_eq!(status.assert_ok().bucket("new_remote"), ["a"]);
    }
}

#[test]
fn a_link_of_another_kind_is_told_where_it_belongs() {
    let world = World::new();
    world.local.write("a", "text");
    assert_refused(
        &world,
        &[
            ("drive +upload --file local/a --folder-token https://x.test/wiki/W", "give it to --wiki-token"),
            (
                "drive +upload --file local/a --wiki-token https://x.test/drive/shr/F",
                "give it to --folder-token",
            ),
            (
                "drive +pull --local-dir local --wiki-token https://x.test/wiki/space/7",
                "give it to --wiki-space",
            ),
            ("drive +download --url https://x.test/drive/folder/F", "drive +pull --folder-token"),
            ("drive +move --file-token https://x.test/docx/D --type file", "pass --type docx"),
            ("drive files list --folder-token https://x.test/drive/home/", "start page"),
        ],
    );
}

#[test]
fn a_report_has_a_link_even_if_the_reply_has_none() {
    let world = World::new();
    world.local.write("a", "text");
    let reply = |data| json!({"code": 0, "data": data});
    world.drive.fault(Fault::on("upload_all").reply(200, reply(json!({"file_token": "NEW"}))));
    world.drive.fault(Fault::on("create_folder").reply(200, reply(json!({"token": "NEW"}))));
    let url = |line: &str| {
        command(&world, line).env("LARKSUITE_CLI_BRAND", "lark").run().assert_ok().data()["url"].take()
    };
    assert_eq!(url("drive +upload --file local/a"), "https://www.larksuite.com/file/NEW");
    assert_eq!(url("drive +create-folder --name d"), "https://www.larksuite.com/drive/folder/NEW");

    let old = world.drive.mkdir("old");
    let reused = run(&world, "drive +create-folder --name old --folder-token FOLDER --if-exists reuse");
    assert_eq!(reused.assert_ok().data()["url"], format!("https://www.feishu.cn/drive/folder/{old}"));
}
