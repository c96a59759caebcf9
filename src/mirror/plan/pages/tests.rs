use super::decide;
use super::inventory::{Document, File, Inventory, Record, Sighting, Text, Words, stem_of};
use super::step::{Step, Work};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::policy::{IfExists, Mode, OnConflict, Policy, Side};
use crate::rel_path::RelPath;

const PUSH: Mode = Mode::OneWay { to: Side::Remote, if_exists: IfExists::Smart };
const FORCED_PUSH: Mode = Mode::OneWay { to: Side::Remote, if_exists: IfExists::Overwrite };
const PULL: Mode = Mode::OneWay { to: Side::Local, if_exists: IfExists::Smart };
const SYNC: Mode = Mode::TwoWay(OnConflict::KeepBoth);

fn path(text: &str) -> RelPath {
    RelPath::parse(text).unwrap()
}

/// `files` are `PATH:TITLE:CONTENT`, or a directory's path. `documents` are `TOKEN:PATH` by titles, and `records`
/// are `TOKEN:` and then as for files.
fn inventory(is_wiki: bool, files: &str, documents: &str, records: &str) -> Inventory {
    let file = |spelled: &str| {
        let mut parts = spelled.split(':');
        let path = path(parts.next().unwrap());
        File {
            stem: stem_of(&path).unwrap_or(path.clone()),
            title: parts.next().unwrap_or(path.name()).to_owned(),
            text: parts.next().map_or(Text::Absent, |content| Text::Read(Digest::of(content))),
            path,
            listed_as: None,
            holds_files: false,
            words: Words::NotRead,
        }
    };
    let document = |spelled: &str| {
        let (token, at) = spelled.split_once(':').map(|(token, at)| (Token::new(token), path(at))).unwrap();
        let title = at.name().to_owned();
        let sighting = Sighting::Listed { children: is_wiki.then(|| at.clone()), at };
        Document::unlisted(token, title, None, sighting)
    };
    let record = |spelled: &str| {
        let (token, file) =
            spelled.split_once(':').map(|(token, rest)| (Token::new(token), file(rest))).unwrap();
        let (digest, title) = (file.digest(), file.has_text().then_some(file.title.clone()));
        let File { path, stem, .. } = file;
        let (is_all_published, is_ours, is_from_here, is_just_moved) = (true, true, true, false);
        (
            token,
            Record {
                path,
                stem,
                title,
                digest,
                is_all_published,
                is_ours,
                is_from_here,
                is_just_moved,
                label: None,
                is_gone: false,
            },
        )
    };
    let files: Vec<_> = files.split_whitespace().map(file).collect();
    Inventory {
        is_wiki,
        taken: files.iter().map(|file| file.path.clone()).collect(),
        files,
        documents: documents.split_whitespace().map(document).collect(),
        records: records.split_whitespace().map(record).collect(),
        ..Inventory::default()
    }
}

/// Each step as `PATH=TOKEN:WORK`, then `^` if its document moves and `~` if it is retitled; then the renames.
fn planned(inventory: &Inventory, mode: Mode, delete: bool) -> String {
    let decisions = decide(inventory, &Policy { delete, ..Policy::new(mode) }, &|_| false);
    let step = |step: &Step| {
        let work = match &step.work {
            Work::Fail(error) => error.kind.class().to_owned(),
            work => format!("{work:?}"),
        };
        let marks =
            [(step.moves_document, "^"), (step.retitles, "~")].map(|(is, mark)| if is { mark } else { "" });
        format!("{}={}:{work}{}", step.path, step.token().map_or("", Token::as_str), marks.concat())
    };
    let renames = decisions.layout.renames.iter().map(|it| format!("{}>{}", it.paths[0].0, it.paths[0].1));
    decisions.steps.iter().map(step).chain(renames).collect::<Vec<_>>().join(" ")
}

#[test]
fn files_are_paired_by_record_then_content_then_title() {
    let cases = [
        ("a.md:A:1", "x:A", "", "a.md=x:Merge"),
        ("a.md:A:1", "x:B y:A", "x:a.md:A:1", "A.md=y:OnlyRemote a.md=x:Merge"),
        ("b.md:b:1", "x:a", "x:a.md:a:1", "b.md=x:Merge"),
        ("b.md:A:2", "x:A", "x:a.md:A:1", "b.md=x:Merge"),
        ("b.md:b:2", "x:a", "x:a.md:a:1", "a.md=x:Skip(FileGone) b.md=:Create"),
        ("d/a.md:A:1", "x:A", "", "A.md=x:OnlyRemote d/a.md=:Create"),
        ("d/a.md:a:1 d/b.md:b:1", "x:a y:b", "x:a.md:a:1 y:b.md:b:1", "d/a.md=x:Merge^ d/b.md=y:Merge^"),
        ("a.md:A:1 b.md:A:2", "", "", "a.md=:Create b.md=:Create"),
        ("a.md:A:1 b.md:A:2", "x:A", "", "A.md=x:LeaveAlone a.md=:ambiguous_page b.md=:ambiguous_page"),
        ("a.md:N:2 b.md:A:1", "x:A", "x:a.md:A:1", "a.md=:Create b.md=x:Merge"),
        ("a.md:A:1 b.md:A:1", "x:A", "x:a.md:A:1", "a.md=x:Merge b.md=:Create"),
        ("a.md:A:1 b.md:A:2", "x:A", "x:a.md:A:1", "a.md=x:Merge b.md=:Create"),
    ];
    for (files, documents, records, expected) in cases {
        assert_eq!(planned(&inventory(false, files, documents, records), PUSH, false), expected, "{files}");
    }
}

#[test]
fn a_move_travels_only_from_the_side_that_made_it() {
    let moved_here = inventory(false, "d/a.md:A:1", "x:A", "x:a.md:A:1");
    let moved_there = inventory(false, "a.md:A:1", "x:d/A", "x:a.md:A:1");
    let cases = [
        (PUSH, "d/a.md=x:Merge^", "a.md=x:Merge"),
        (FORCED_PUSH, "d/a.md=x:Merge^", "a.md=x:Merge^"),
        (PULL, "d/a.md=x:Merge", "a.md=x:Merge a.md>d/a.md"),
        (SYNC, "d/a.md=x:Merge^", "a.md=x:Merge a.md>d/a.md"),
    ];
    for (mode, here, there) in cases {
        assert_eq!([&moved_here, &moved_there].map(|it| planned(it, mode, false)), [here, there], "{mode:?}");
    }
}

#[test]
fn a_wiki_directory_is_known_by_its_pages_and_follows_its_title() {
    let records = "g:guide x:guide/a.md:A:1";
    let renamed = inventory(true, "manual manual/a.md:A:1", "g:guide x:guide/A", records);
    assert_eq!(planned(&renamed, SYNC, true), "manual=g:Merge~ manual/a.md=x:Merge");
    let retitled = inventory(true, "guide guide/a.md:A:1", "g:Manual x:Manual/A", records);
    assert_eq!(planned(&retitled, SYNC, true), "guide=g:Merge guide/a.md=x:Merge guide>Manual");
}

#[test]
fn moves_that_cross_make_no_ring() {
    let crossed = inventory(true, "a.md:A:1 a/b.md:B:2", "y:B x:B/A", "x:a.md:A:1 y:b.md:B:2");
    assert_eq!(planned(&crossed, SYNC, false), "a.md=x:Merge^ a/b.md=y:Merge^");
}

#[test]
fn a_wiki_page_stays_for_the_sake_of_those_below_it() {
    let added_there = inventory(true, "", "g:G x:G/A y:G/New", "g:g.md:G:1 x:g/a.md:A:2");
    let below = "g/New.md=y:OnlyRemote g/a.md=x:DeleteDocument";
    assert_eq!(planned(&added_there, PUSH, true), format!("g.md=g:Skip(HasChildren) {below}"));
    let added_here = inventory(true, "g.md:G:1 g/new.md:New:3", "", "g:g.md:G:1");
    assert_eq!(planned(&added_here, SYNC, true), "g.md=:Create g/new.md=:Create");
}
