//! The sample of each stored format opens whole.

use std::fs;

use serde_json::{Value, json};

use super::{let_local_files_settle, store};
use crate::support::{Fault, Point, Put, World, sample};

/// Changes a sample's one record, given the first of this run's store, so that it fits this run's files.
type Adapt<'a> = &'a dyn Fn(&mut Value, &Value);

fn json_of(line: &str) -> Value {
    serde_json::from_str(line.trim_start_matches(|letter: char| letter.is_ascii_hexdigit())).unwrap()
}

/// Puts a sample in place of a store.
fn install(world: &World, kind: &str, adapt: Option<Adapt>) {
    let path = store(world, kind);
    let own: Vec<Value> = fs::read_to_string(&path).unwrap().lines().map(json_of).collect();
    let sample = sample(&format!("{kind}-1"));
    let (header, records) = sample.split_once('\n').unwrap();
    let mut header = json_of(header);
    header.get_mut("owner").into_iter().for_each(|owner| *owner = own[0]["owner"].clone());
    let records = adapt.map_or(records.to_owned(), |adapt| {
        let mut record = json_of(records);
        adapt(&mut record, &own[1]);
        format!("{:08x} {record}\n", adler2::adler32_slice(record.to_string().as_bytes()))
    });
    fs::write(path, format!("{header}\n{records}")).unwrap();
}

#[test]
fn every_kind_of_record_in_the_base_and_the_remote_hashes_of_format_1_is_understood() {
    let world = World::synced(&[("other", "text")]);
    let then = 1_700_000_000;
    let add = |put: Put, token| world.drive.add(put.token(token).times(then, then));
    add(Put::at("d").kind("folder"), "fldD");
    add(Put::at("d/read").content("one"), "boxRead");
    add(Put::at("created").content("two"), "boxCreated");
    add(Put::at("d/halfway").content("six"), "boxHalfway");
    add(Put::at("Plan").kind("docx").content("# Plan"), "docPlan");
    world.drive.delete("other");
    world.local.remove("other");
    world.local.write_many(&[
        ("d/read", "edited"),
        ("created", "two"),
        ("d/renamed", "six"),
        ("Plan.md", "# Plan"),
    ]);
    ["base", "remote"].iter().for_each(|kind| install(&world, kind, None));

    let sync = world.sync([]);
    world.pull(["--export", "docx=md", "--exclude", "d"]).assert_ok();

    assert_eq!(sync.assert_actions(&[("d/read", "overwritten"), ("d/renamed", "moved_remote")]).stderr, "");
    assert_eq!([world.drive.calls().to("download"), world.drive.calls().to("export_markdown")], [0, 0]);
}

#[test]
fn every_kind_of_note_in_the_journal_of_format_1_is_understood() {
    let world = World::synced(&[("killed", "v1")]);
    world.drive.overwrite("killed", "v2");
    world.drive.put_many([("created", "v2"), ("quick", "v2")]);
    world.drive.add(Put::at("raced").content("mine").token("boxRaced"));
    world.drive.add(Put::at("Plan").kind("docx").content("# Plan").token("docPlan"));
    world.local.write_many(&[
        ("killed", "v3"),
        ("created", "v3"),
        ("quick", "v3"),
        ("raced", "mine"),
        ("Plan.md", "# Plan"),
    ]);
    world.local.symlink("link", "elsewhere");
    install(&world, "journal", None);

    let status = world.status([]);
    let push = world.push(["--if-exists", "smart"]);

    assert_eq!(status.assert_says(&["--version 7300000000000000015"]).bucket("new_local"), [""; 0]);
    push.assert_actions(&[
        ("created", "overwritten"),
        ("killed", "overwritten"),
        ("quick", "overwritten"),
        ("raced", "skipped"),
    ]);
    assert_eq!(push.warnings().len(), 1, "{push}");
}

#[test]
fn a_local_hash_of_format_1_is_believed() {
    let world = World::synced(&[("a", "not what the sample's hash is of")]);
    let_local_files_settle();
    assert_eq!(world.status([]).bucket("unchanged"), ["a"]);

    install(&world, "local", Some(&|record, own| keep_shape(&mut record[1]["stat"], &own[1]["stat"])));

    assert_eq!(world.status([]).bucket("modified"), ["a"]);
}

#[test]
fn an_upload_of_format_1_goes_on() {
    let world = World::new();
    world.local.write("large", "x".repeat((20 << 20) + 1));
    world.kill_at(world.mirror("+push", []), Fault::on("upload_part").skip(2).hold(Point::Before));
    let adapt = |record: &mut Value, own: &Value| {
        keep_shape(&mut record["stat"], &own["stat"]);
        record["plan"]["upload_id"] = own["plan"]["upload_id"].clone();
        record["slot"]["parent"]["folder"] = json!(world.drive.folder);
    };
    install(&world, "upload", Some(&adapt));
    world.drive.reset_calls();

    world.push([]).assert_actions(&[("large", "uploaded")]);

    world.drive.assert_calls(&[("list", 1), ("upload_part", 4), ("upload_finish", 1)]);
}

/// Takes the values of `own` under the field names of the sample.
fn keep_shape(sample: &mut Value, own: &Value) {
    sample.as_object_mut().unwrap().iter_mut().for_each(|(field, value)| *value = own[field].clone());
}

#[test]
fn the_failures_and_the_recent_writes_of_format_1_are_understood() {
    let world = World::new();
    world.drive.put_many([("a", "one"), ("b", "two"), ("c", "six")]);
    world.drive.deny("c", "download");
    world.pull(["--exclude", "/[ab]"]).assert_exit(1);
    install(&world, "failed", None);
    world.pull(["--jobs", "1", "--max-calls", "2"]).assert_exit(75);
    assert_eq!(world.local.paths(), ["b"]);

    let world = World::new();
    world.local.write("other", "text");
    world.push([]).assert_ok();
    install(&world, "recent", None);
    world.drive.add(Put::named(&world.drive.root(), "fresh").token("boxFresh").content("text"));
    world.local.write("fresh", "text");
    world.push([]).assert_failed("fresh", "remote_file_changed");
}
