use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use serde_json::json;

use super::{assert_refused, command, run};
use crate::support::{Fault, Point, Put, World};

/// The command that saves a new file with this content as `local/a`.
fn download_of(world: &World, content: &str) -> String {
    format!("drive +download --file-token {} --output local/a", world.drive.put("a.json", content))
}

#[test]
fn a_file_is_saved_by_its_link_in_a_directory_that_is_made_for_it() {
    let world = World::new();
    world.drive.put("a", "hello");
    let outcome = run(
        &world,
        &format!("drive +download --url {}?from=x --output local/new/b", world.drive.node("a").url),
    );
    assert_eq!(outcome.assert_ok().data(), json!({"saved_path": world.local.path("new/b"), "size_bytes": 5}));
    world.assert_local_holds(&[("new/b", "hello")]);
    world.drive.assert_calls(&[("download", 1)]);
}

#[test]
fn a_name_from_drive_becomes_one_name_here() {
    for (name, local) in [("a.txt", "a.txt"), ("../up", "..／up"), ("/abs", "／abs"), ("..", "．．")] {
        let world = World::new();
        let token = world.drive.add(Put::named("", name).content("hello"));
        run(&world, &format!("-C local drive +download --file-token {token}")).assert_ok();
        assert_eq!(world.work.paths(), [format!("local/{local}")]);
    }
}

#[test]
fn the_token_names_the_file_only_where_its_title_is_out_of_scope() {
    let world = World::new();
    let token = world.drive.put("a", "hello");
    let line = format!("-C local drive +download --file-token {token}");
    let outage = world.drive.fault(Fault::on("batch_meta").reply(503, "").forever());
    run(&world, &line).assert_error(4, "network");
    outage.release();
    world.drive.set("app_scopes", json!(["drive:file:download"]));
    assert_eq!(run(&world, &line).assert_ok().warnings().len(), 1);
    world.assert_local_holds(&[(&token, "hello")]);
}

#[test]
fn a_wiki_page_leads_to_its_file_but_not_to_a_document() {
    let world = World::new();
    let space = world.drive.wiki_space();
    let (file, page) = (
        world.drive.put(&format!("{space}/a.pdf"), "hello"),
        world.drive.document(&format!("{space}/Notes"), "x"),
    );
    let line = |token| format!("-C local drive +download --wiki-token {}", world.drive.wiki_token(token));
    let data = run(&world, &line(&file)).assert_ok().data();
    assert_eq!(data["wiki_node"], json!({"obj_token": file, "obj_type": "file"}));
    run(&world, &line(&page)).assert_error(2, "validation").assert_says(&["+export"]);
    world.assert_local_holds(&[("a.pdf", "hello")]);
}

#[test]
fn a_file_in_the_way_is_replaced_only_on_request_and_keeps_its_mode() {
    let world = World::new();
    let line = download_of(&world, "new");
    world.local.write("a", "old");
    world.local.set_mode("a", 0o760);
    assert_refused(&world, &[(&line, "--overwrite")]);
    run(&world, &format!("{line} --overwrite")).assert_ok();
    world.assert_local_holds(&[("a", "new")]);
    assert_eq!(world.local.mode("a"), 0o760);
}

#[test]
fn a_file_that_appears_meanwhile_is_not_replaced() {
    let world = World::new();
    let outcome = world.interfere(
        command(&world, &download_of(&world, "theirs")),
        Fault::on("download").hold(Point::Before),
        || {
            world.local.write("a", "mine");
        },
    );
    outcome.assert_error(5, "io");
    world.assert_local_holds(&[("a", "mine")]);
}

#[test]
fn nothing_is_written_through_a_link_or_outside() {
    let world = World::new();
    world.local.write("real", "mine");
    world.local.symlink("link", "real");
    world.local.symlink("dangling", "missing");
    world.local.symlink("out", &world.home);
    let line =
        format!("-C local drive +download --overwrite --file-token {}", world.drive.put("link", "theirs"));
    let to = |output: &str| format!("{line} --output {output}");
    assert_refused(
        &world,
        &[
            (&to("link"), "symbolic link"),
            (&to("dangling"), "cannot be resolved"),
            (&to("out/a"), "resolves outside"),
            (&to("../a"), "resolves outside"),
            (&to(world.home.join("a").to_str().unwrap()), "relative path"),
            (&to("new/"), "names no file"),
            (&to("real/a"), "not a directory"),
        ],
    );
    run(&world, &line).assert_error(2, "validation").assert_says(&["symbolic link"]);
    world.assert_local_holds(&[("real", "mine")]);
    assert_eq!(fs::read_dir(&world.home).unwrap().count(), 0);
}

#[test]
fn the_source_must_be_one_file() {
    assert_refused(
        &World::new(),
        &[
            ("drive +download", "is required"),
            ("drive +download --file-token T --wiki-token W", "mutually exclusive"),
            ("drive +download --url https://example.test/docx/T", "+export"),
            ("drive +download --url https://file/T", "is not a link"),
            ("drive +download --file-token ..", "'..'"),
        ],
    );
}

#[test]
fn an_error_never_replaces_a_file() {
    for switch in ["download_errors_as_200", "download_errors_as_text"] {
        let world = World::new();
        let line = download_of(&world, "new");
        world.local.write("a", "old");
        world.drive.deny("a.json", "download");
        world.drive.switch(switch);
        assert_eq!(
            run(&world, &format!("{line} --overwrite")).assert_exit(3).error()["subtype"],
            "permission_denied"
        );
        world.assert_local_holds(&[("a", "old")]);
    }
}

#[test]
fn a_file_may_be_empty_or_look_like_an_error() {
    for content in ["", r#"{"code": 1061004, "msg": "forbidden"}"#] {
        let world = World::new();
        run(&world, &download_of(&world, content)).assert_ok();
        world.assert_local_holds(&[("a", content)]);
    }
}

#[test]
fn a_redirect_carries_the_token_only_within_the_host() {
    let world = World::new();
    let line = format!("{} --overwrite", download_of(&world, "first"));
    let redirect = |to: &str| world.drive.fault(Fault::on("download").reply(302, "").header("Location", to));
    redirect(&format!("/open-apis/drive/v1/files/{}/download", world.drive.put("b", "same host")));
    run(&world, &line).assert_ok();
    world.assert_local_holds(&[("a", "same host")]);

    let other = TcpListener::bind("127.0.0.1:0").unwrap();
    redirect(&format!("http://{}/file", other.local_addr().unwrap()));
    let server = thread::spawn(move || {
        let (mut socket, _) = other.accept().unwrap();
        let head: Vec<_> =
            BufReader::new(&socket).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        socket
            .write_all(
                b"HTTP/1.1 200 OK\r\nContent-Disposition: attachment\r\nContent-Length: 10\r\n\r\nother host",
            )
            .unwrap();
        head.join("\n").to_lowercase()
    });
    run(&world, &line).assert_ok();
    world.assert_local_holds(&[("a", "other host")]);
    let head = server.join().unwrap();
    assert!(
        head.starts_with("get /file ") && !head.contains("authorization") && !head.contains("bearer"),
        "{head}"
    );
}
