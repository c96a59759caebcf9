//! What the commands of a page find on Drive and in their working directory.

use std::fs;
use std::path::Path;

use crate::support::{Local, World};

/// Stands in a page for the sandbox's address.
pub const HOST: &str = "https://example.feishu.cn";

const PLAN: &str =
    "## Plan\n\nThe report is due Friday.\n\n## Risks\n\nNone yet.\n\n## Release notes\n\n- First version";

/// Gives the variables that name what it made.
pub fn arrange(world: &World) -> Vec<(&'static str, String)> {
    let (drive, root) = (&world.drive, world.drive.root());
    for (path, content) in files_of("sample-drive") {
        match path.strip_suffix(".larkdoc") {
            Some(title) => drive.document(title, str::from_utf8(&content).unwrap()),
            None => drive.put(&path, content),
        };
    }
    let document = drive.document(&format!("{root}/Projects/Launch plan"), PLAN);
    let comment = drive.comment_on(&document, "due Friday", "Can we make this Monday?");
    let (space, new_space) = (drive.wiki_space_named("Harbour"), drive.wiki_space_named("Engineering"));
    let handbook = drive.document(&format!("{space}/Handbook"), "How we work.");
    drive.document(&format!("{handbook}/Leave"), "Ask two weeks ahead.");
    drive.document(&format!("{handbook}/Safety"), "Wear a life jacket on deck.");
    drive.document(&format!("{handbook}/Safety/Drills"), "We drill on Mondays.");
    drive.document_of("sheet", &format!("{handbook}/Rota"), "day,captain\nMonday,Lin\n");
    let empty_page = drive.document(&format!("{new_space}/Docs"), "");

    world.work.remove("local");
    for (path, content) in files_of("sample-pages") {
        world.work.write(&format!("docs/{path}"), content);
    }
    world.work.write("chart.png", world.work.bytes("docs/route.png"));
    world.work.write("report.pdf", "%PDF-1.7\n");
    world.work.write("minutes.md", "## Decisions\n\nThe summer timetable starts in June.\n");
    vec![
        ("FOLDER", drive.folder.clone()),
        ("EMPTY_FOLDER", drive.mkdir(&format!("{root}/Empty"))),
        ("FILE", drive.token("reports/passengers.csv")),
        ("DOC", format!("{HOST}/docx/{document}")),
        ("DOC_TOKEN", document),
        ("COMMENT", comment),
        ("WIKI", format!("{HOST}/wiki/{}", drive.wiki_token(&handbook))),
        ("EMPTY_WIKI", format!("{HOST}/wiki/{}", drive.wiki_token(&empty_page))),
        ("SPACE", space),
        ("EMPTY_SPACE", drive.wiki_space_named("Archive")),
    ]
}

fn files_of(sample: &str) -> Vec<(String, Vec<u8>)> {
    let directory = Local::create(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(sample));
    directory
        .paths()
        .into_iter()
        .map(|path| (path.clone(), fs::read(directory.path(&path)).unwrap()))
        .collect()
}
