use super::*;
use crate::document::testing::random::{self, Author};
use crate::document::testing::{file, published, store};
use crate::document::{Base, Side, agree, merge, overwrite, render, settle};

/// The file after its document has been made to say `theirs`.
fn pulled(ours: &str, theirs: &str) -> String {
    let before = published(ours);
    let document = store(&before, &overwrite(&file(theirs).document, &before, Side::File).document);
    let target = overwrite(&file(ours).document, &document, Side::Document).file;
    read_back(&file(ours), &target, "Page", &|url| {
        url.strip_prefix("https://lark.example/").map(str::to_owned)
    })
}

#[test]
fn only_the_lines_of_changed_blocks_are_rewritten() {
    // The file, then the same edit as the user would have typed it.
    let cases = [
        ("_a_\nb\n\nc d\n\n\n* e\n", "_a_\nb\n\nc new\n\n\n* e\n"),
        ("Plan\n----\n\n## a ##\n", "New plan\n----\n\n## a b ##\n"),
        ("* a\n    * b\n* c\n", "* a\n    * b\n    * new\n* c\n* more\n"),
        ("* a\n* b\n* c\n\n_d_\n", "* a\n* c\n\n_d_\n"),
        ("_x_\n\n* a\n* b\n\n_d_\n", "_x_\n\n* b\n\n_d_\n"),
        ("* a\n* b\n\n_d_\n", "* a\n\n_d_\n"),
        ("* _a_\n  * b\n* c\n", "* _a_\n* c\n"),
        ("1) _a_\n\n2) b\n", "1) _a_\n\n2) b\n\n3) c\n"),
        ("1. a\n2. _b_\n3. c\n", "1. _b_\n3. c\n"),
        ("10. _a_\n", "10. _a_\n    - b\n"),
        ("* [ ] _a_\n* [X] b\n", "* [x] _a_\n* [ ] b\n"),
        (">_a_\n>\n>b\n", ">_a_\n>\n>b c\n>\n>- d\n"),
        ("a\n\n> _b_\n", "> _b_\n"),
        ("|a|b|\n|:-|-:|\n|c|d|\n|e|f|\n", "|a|b|\n|:-|-:|\n| new | row |\n|c|d 2|\n"),
        ("~~~ plantuml\na\n~~~\n", "``` plantuml\na\n\nb\n```\n"),
        ("## _a_\nb\n", "## _a_\n\n- new\n\nb\n"),
        ("_a_", "first\n\n_a_"),
        ("a\n\nb\n\n_c_\n", "- x\n\n_c_\n"),
        ("_a_\n\nb\n\nc\n", "_a_\n"),
        ("# T\n", "# T\n\na\n"),
        ("", "a\n"),
        ("<kbd>A</kbd> and <sup>b</sup>\n", "<kbd>A</kbd> or <sup>c</sup>\n"),
        ("_a_ ![i](i.png) b\n", "_a_ ![i](i.png) b c\n"),
        (
            "See [a](a.md), [b](missing.md), ![c](https://a.example/c.png)[^1].\n\n[^1]: note\n",
            "Now see [a](a.md), [b](missing.md), ![c](https://a.example/c.png)[^1].\n\n[^1]: note 2\n",
        ),
        ("a\n\n<!-- c -->\n\nb\n\n[r]: x.md\n", "a\n\n<!-- c -->\n\n[r]: x.md\n"),
        ("---\ntitle: 'A' # c\nx: 1\n---\n_b_\n", "---\ntitle: \"A: b\" # c\nx: 1\n---\n_b_\n"),
        ("# A\n_b_\n", "# New \\*\n_b_\n"),
        ("---\nx: 1\n---\n_b_\n", "---\nx: 1\n---\n# New\n\n_b_\n"),
        ("_b_\n", "# Page\n\n# Heading\n\n_b_\n"),
    ];
    for (ours, theirs) in cases {
        assert_eq!(pulled(ours, theirs), theirs, "from {ours:?}");
        let windows = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        if ours.contains('\n') {
            assert_eq!(pulled(&windows(ours), theirs), windows(theirs), "from {ours:?}");
        }
    }
}

#[test]
fn comments_and_definitions_outlive_the_block_that_held_them() {
    assert_eq!(pulled("a <!-- c --> b\n", "a b 2"), "a b 2 <!-- c -->\n");
    assert_eq!(pulled("> a\n>\n> [r]: x.md\n>\n> b\n\n[r]\n", "[r](x.md)"), "[r]\n\n[r]: x.md\n");
}

#[test]
fn any_file_can_be_made_to_say_anything() {
    for mut rng in random::seeds(1000) {
        let ours = random::markdown(&mut rng, 25);
        let cut = ours.floor_char_boundary(rng.usize(..=ours.len()));
        let resume = ours.floor_char_boundary(cut + rng.usize(..8));
        let theirs = [&ours[..cut], &random::markdown(&mut rng, 4), &ours[resume..]].concat();
        let pulled = pulled(&ours, &theirs);
        assert_eq!(
            outline(file(&pulled).document),
            outline(file(&theirs).document),
            "{ours:?} to {theirs:?} gave {pulled:?}"
        );
    }
}

/// Edits, removes or adds a passage, and notes the sentences that it wrote.
fn revise(author: &mut Author, markdown: &str, written: &mut Vec<String>) -> String {
    let mut lines: Vec<_> = markdown.lines().map(str::to_owned).collect();
    let at = author.rng.usize(..=lines.len());
    let is_between = |line: Option<&String>| line.is_none_or(|line| line.is_empty());
    let (addition, place) = match lines.get(at).and_then(|line| line.find("b s")) {
        Some(_) if author.rng.u8(..3) == 0 && !lines[at].starts_with(['|', '1']) => {
            lines.remove(at);
            return lines.join("\n") + "\n";
        }
        Some(middle) => (format!(" {}", author.sentence().replace("b s", "x s")), middle + 1),
        None if is_between(lines.get(at))
            && at > 0
            && !lines.get(at + 1).is_some_and(|next| next.starts_with(' ')) =>
        {
            (format!("\n{}\n", author.passage()), 0)
        }
        None => return markdown.to_owned(),
    };
    written.extend(
        addition
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| word.starts_with('s'))
            .map(str::to_owned),
    );
    lines.resize(lines.len().max(at + 1), String::new());
    lines[at].insert_str(place, &addition);
    lines.join("\n") + "\n"
}

#[test]
fn edits_on_both_sides_lose_nothing_and_end_in_agreement() {
    for rng in random::seeds(150) {
        let mut author = Author { rng, sentences: 0 };
        let mut text = (0..5).map(|_| author.passage() + "\n\n").collect::<String>();
        let mut document = published(&text);
        let mut base = settle(&Base::default(), &file(&text).document, &document);
        for _ in 0..4 {
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            text = revise(&mut author, &text, &mut ours);
            let edited = revise(&mut author, &render(&document.blocks), &mut theirs);
            document = store(&document, &overwrite(&file(&edited).document, &document, Side::File).document);

            let merged = merge(&base, &file(&text).document, &document, Side::Document);
            let (old, before) = (text.clone(), render(&document.blocks));
            document = store(&document, &merged.document);
            text = read_back(&file(&old), &merged.file, "Page", &|_| None);
            base = settle(&base, &file(&text).document, &document);

            let story = format!("file:\n{old}\ndocument:\n{before}\nmerged:\n{text}");
            assert!(agree(&file(&text).document, &document), "{story}");
            assert!(base.matches_file(&file(&text).document) && base.matches_document(&document), "{story}");
            let safe = theirs.iter().chain(ours.iter().filter(|_| merged.conflicts.is_empty()));
            safe.for_each(|word| assert_eq!(text.matches(word).count(), 1, "{word} in {story}"));
            assert_eq!(
                text.matches("<!-- aside -->").count(),
                old.matches("<!-- aside -->").count(),
                "{story}"
            );
            for line in old.lines().filter(|line| line.ends_with(" _and_") && !line.starts_with(' ')) {
                assert!(!text.contains(&line.replace('_', "*")), "{line} was rewritten in {story}");
            }
        }
    }
}

#[test]
fn relinking_replaces_only_relative_targets() {
    let markdown = "---\na: see [b](b.md)\n---\n[![a](a.png \"t\")](b(1).md#c) [`](x)`](<c d.md>) [w](https://a.example) [r]\n\
                    `[e](e.md)` <img alt=a src='f.png'>\n\n[r]: g.md 'title'\n";
    let expected = "---\na: see [b](b.md)\n---\n[![a](../a.png \"t\")](../b(1).md#c) [`](x)`](<../c d.md>) [w](https://a.example) [r]\n\
                    `[e](e.md)` <img alt=a src='../f.png'>\n\n[r]: ../g.md 'title'\n";
    assert_eq!(relink(markdown, &|target| Some(format!("../{target}"))).unwrap(), expected);
    assert_eq!(relink(markdown, &|_| None), None);
}
