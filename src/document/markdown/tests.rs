use std::fs;
use std::path::{Path, PathBuf};

use super::limits::Problem;
use super::*;
use crate::document::merge::fingerprint::{all_agree, nodes};
use crate::document::testing::{file, outline, random, with_ids};
use crate::document::{Block, Document};

/// The samples with one extension, each with the text of its partner with another.
pub fn pairs(folder: &str, from: &str, to: &str) -> Vec<(PathBuf, String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/markdown").join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let pair = |path: PathBuf| (path.clone(), read(&path), read(&path.with_extension(to)));
    let pairs: Vec<_> = paths.filter(|path| path.extension().unwrap() == from).map(pair).collect();
    assert!(!pairs.is_empty());
    pairs
}

#[track_caller]
pub fn assert_reads_back(blocks: &[Block], origin: &str) {
    let mut document = Document { blocks: blocks.to_vec(), ..Document::default() };
    document.forget_footnotes();
    let markdown = render(&document.blocks);
    let (before, after) = (view::of(blocks), view::of(&parse(&markdown).unwrap().blocks));
    let is_same = all_agree(&nodes(&before), &nodes(&after));
    assert!(is_same, "{origin:?} was written as {markdown:?}\n{}{}", outline(&before), outline(&after));
}

#[test]
fn each_sample_gives_its_blocks_however_it_was_saved() {
    for (path, markdown, expected) in pairs("parse", "md", "txt") {
        let saved = [
            markdown.replace('\n', "\r\n"),
            markdown.replace('\n', "\r"),
            format!("\u{FEFF}{}", markdown.trim_end()),
        ];
        for markdown in [markdown.clone()].iter().chain(&saved) {
            let document = file(markdown).document;
            assert_eq!(
                format!("Title: {}\n{}", document.title, outline(&document.blocks)),
                expected,
                "{path:?}"
            );
            assert_reads_back(
                &MarkdownFile::parse(markdown.clone().into(), "").unwrap().document.blocks,
                markdown,
            );
        }
    }
}

#[test]
fn each_listing_gives_its_markdown() {
    for (path, listing, expected) in pairs("render", "json", "md") {
        let document = Document::from_values(serde_json::from_str(&listing).unwrap()).unwrap();
        let link = |url: &str| (url == "https://lark.example/docx/fares").then(|| "fares.md".to_owned());
        assert_eq!(render_page(&document, &link), expected, "{path:?}");
        assert_reads_back(&document.blocks, &expected);
    }
}

#[test]
fn any_markdown_gives_the_same_blocks_after_a_round_trip() {
    for mut rng in random::seeds(1500) {
        let markdown = random::markdown(&mut rng, 25);
        assert_reads_back(&parse(&markdown).unwrap().blocks, &markdown);
    }
}

#[test]
fn any_document_reads_back_from_its_markdown() {
    for mut rng in random::seeds(1000) {
        assert_reads_back(&with_ids(&random::document(&mut rng)).blocks, "a tree");
    }
}

#[test]
fn the_title_comes_from_front_matter_or_an_opening_heading_or_the_stem() {
    use TitleFrom::{FrontMatter, Heading, Stem};
    for (markdown, title, from, blocks) in [
        ("---\ntitle: A b # note\n---\n# B", "A b", FrontMatter, 1),
        ("---\ntitle: A b\n---\n# A b\nc", "A b", FrontMatter, 1),
        ("---\ntitle: \"`A` __b__\"\n---\n", "A b", FrontMatter, 0),
        ("---\ntitle: __init__\n---\n", "__init__", FrontMatter, 0),
        ("---\n# A\nSome prose.\n\nNote: more\n---\n", "Page", Stem, 4),
        ("---\n# A\nNote: some prose.\n---\n", "Page", Stem, 3),
        ("$$\nA\n=\nB\n$$", "Page", Stem, 1),
        ("# A [![Build](https://a.example/b.svg)](https://a.example) <Badge /> {#a}", "A", Heading, 0),
        ("## Page\nc", "Page", Stem, 1),
        ("---\nTitle: 'It''s: A'\n...\n", "It's: A", FrontMatter, 0),
        ("\n---\ntags: [a]\ntitle: >-\n  A\n  b\n---\n", "A b", FrontMatter, 0),
        ("+++\ntitle = \"A \\\"b\\\"\"\n+++\nc", "A \"b\"", FrontMatter, 1),
        ("---\nsite:\n  title: A\n---\n<!-- c -->\n\nB *c*\n===\nd", "B c", Heading, 1),
        ("---\n\n# note\nog:type: x\ntitle: A\n---\n", "A", FrontMatter, 0),
        ("---\nJust words\n---\n", "Page", Stem, 2),
        ("---\n\nNote: words\n\n---\n", "Page", Stem, 3),
        ("a\n\n# B", "Page", Stem, 2),
        ("## B", "Page", Stem, 1),
        ("", "Page", Stem, 0),
    ] {
        let file = file(markdown);
        let found = (file.document.title.to_string(), file.title_from, file.document.blocks.len());
        assert_eq!(found, (title.to_owned(), from, blocks), "{markdown:?}");
    }
}

#[test]
fn front_matter_gives_its_values_and_lists_in_either_language() {
    for markdown in [
        "---\nid: 'é' # c\ndraft: true\nsite:\n  id: x\naliases:\n  - a\n  - b\nslug:\nweight: 2\n---\n",
        "+++\nid = 'é' # c\ndraft = true\naliases = [\n  \"a\", 'b',\n]\nweight = 2\n[site]\nslug = 'x'\n+++\n",
    ] {
        let read = FrontMatter::read(markdown).unwrap().unwrap();
        let values = ["id", "draft", "weight", "slug", "aliases"].map(|key| read.get(key));
        assert_eq!(values, [Some("é"), Some("true"), Some("2"), None, None], "{markdown}");
        assert_eq!((read.list("aliases"), read.end), (&["a".to_owned(), "b".to_owned()][..], markdown.len()));
    }
}

#[test]
fn bad_input_is_refused_with_its_line() {
    let table = |columns: usize, rows: usize| {
        let row = |cell: &str| format!("|{}\n", cell.repeat(columns));
        format!("a\n\n{}{}{}", row("a|"), row("-|"), row("b|").repeat(rows - 1)).into_bytes()
    };
    let cases = [
        (b"a\r\nb\xE9".to_vec(), Some(2), Problem::NotUtf8),
        (b"\xFF\xFEa\0".to_vec(), None, Problem::Utf16),
        (b"one\n\ntwo\0".to_vec(), Some(3), Problem::Nul),
        (vec![b'a'; MAX_FILE_BYTES + 1], None, Problem::TooLarge),
        (format!("a\n\n{} b", ">".repeat(65)).into(), Some(3), Problem::TooDeep),
        (format!("\n{}b", "- ".repeat(10_000)).into(), Some(2), Problem::TooDeep),
        (format!("\n# {}", "题".repeat(801)).into(), Some(2), Problem::LongTitle(801)),
        (format!("a\n\n{}b", "😀".repeat(50_000)).into(), Some(3), Problem::LongText(100_001)),
        (format!("${}$", "x".repeat(10_001)).into(), Some(1), Problem::LongEquation(10_001)),
        (format!("a\n\n{}", "- b\n".repeat(100_000)).into(), Some(40_003), Problem::ManyBlocks),
        (
            format!("[r]: https://a.example/{}\n{}", "x".repeat(82), "[a][r]\n".repeat(1500)).into(),
            Some(1001),
            Problem::ManyReferences,
        ),
        (
            format!("!!! note\n    a\n\n    {}", "x".repeat(100_001)).into(),
            Some(4),
            Problem::LongText(100_001),
        ),
        (
            format!("a\n\n<table>{}</table>", "<tr><td>b".repeat(2001)).into(),
            Some(3),
            Problem::LargeTable(2001),
        ),
        (":::tip\n".repeat(65).into(), Some(65), Problem::TooDeep),
        (table(101, 1), Some(3), Problem::WideTable(101)),
        (table(3, 667), Some(3), Problem::LargeTable(2001)),
    ];
    for (bytes, line, problem) in cases {
        assert_eq!(MarkdownFile::parse(bytes, "Page").unwrap_err(), BadMarkdown { line, problem });
    }
    for bytes in [table(100, 20), format!("{} b", ">".repeat(64)).into(), "😀".repeat(50_000).into()] {
        assert!(MarkdownFile::parse(bytes, "Page").is_ok());
    }
    let message = BadMarkdown { line: Some(3), problem: Problem::LargeTable(2001) }.to_string();
    assert_eq!(message, "line 3: the table has 2001 cells, and the service takes at most 2000");
}

#[test]
fn references_are_those_with_no_scheme_and_know_their_lines() {
    let markdown = "[a **b**](b.md#c) [w](https://a.example)\n![i](my%20a.png?raw=1)\n\n- [r]\n- [f](f.pdf \"attachment\")\n\n[r]: #top";
    let mut document = parse(markdown).unwrap();
    let references = document.references();
    let found: Vec<_> =
        references.iter().map(|found| (found.target.as_str(), found.line, found.kind)).collect();
    use ReferenceKind::{Attachment, Image, Link};
    assert_eq!(
        found,
        [("b.md#c", 1, Link), ("my a.png", 2, Image), ("#top", 4, Link), ("f.pdf", 5, Attachment)]
    );

    let mut asked = Vec::new();
    document.resolve(&mut |reference| {
        asked.push(reference.clone());
        Resolved::Missing
    });
    assert_eq!(asked, references);
    assert_eq!(outline(&document.blocks[..2]), "Paragraph: a {bold b} {https://a.example w}\nParagraph: i\n");
}

#[test]
fn slugs_are_githubs() {
    let document = parse("# A `b_c`, d!\n## 安装：步骤 1\n> # A\n# A\n# A-1\n# Été & co").unwrap();
    let slugs: Vec<_> = slugs(&document).into_iter().map(|(slug, _)| slug).collect();
    assert_eq!(slugs, ["a-b_c-d", "安装步骤-1", "a", "a-1", "a-1-1", "été--co"]);
}
