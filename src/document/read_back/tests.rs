use super::*;
use crate::document::markdown::view;
use crate::document::testing::random::{self, Author};
use crate::document::testing::{file, published, store};
use crate::document::{Base, Side, agree, merge, overwrite, render, settle};

/// The file after its document has been made to say `theirs`.
fn try_pull(ours: &str, theirs: &str) -> Result<String, Misfit> {
    let before = published(ours);
    let document = store(&before, &overwrite(&file(theirs).document, &before, Side::File).document);
    let target = overwrite(&file(ours).document, &as_served(document), Side::Document).file;
    read_back(&file(ours), &target, "Page", &shorten)
}

#[track_caller]
fn pulled(ours: &str, theirs: &str) -> String {
    try_pull(ours, theirs).unwrap_or_else(|misfit| panic!("{misfit:?} from {ours:?} to {theirs:?}"))
}

fn shorten(url: &str) -> Option<String> {
    url.strip_prefix("https://lark.example/").map(str::to_owned)
}

/// Without what only a file can say.
fn as_served(mut document: Document) -> Document {
    document.walk_mut(&mut |block| {
        for mut run in std::mem::take(&mut block.text).runs {
            run.unsaid.written = None;
            block.text.push(run);
        }
    });
    document
}

/// Each case is a file, and then the same edit as the user would have typed it.
#[track_caller]
fn assert_pulled(cases: &[(&str, &str)]) {
    let windows = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let mut wrong = Vec::new();
    for &(ours, theirs) in cases {
        let mut forms = vec![(ours.to_owned(), theirs.to_owned())];
        forms.extend(ours.contains('\n').then(|| (windows(ours), windows(theirs))));
        for (ours, expected) in forms {
            let found = try_pull(&ours, theirs);
            if found.as_ref() != Ok(&expected) {
                wrong.push(format!("{ours:?} gave {found:?}, not {expected:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn an_edit_changes_only_its_own_words() {
    assert_pulled(&[
        ("one two\nthree four\nfive\n", "one two\nthree 4\nfive\n"),
        ("one two\nthree four\n", "one\nthree four\n"),
        ("one two\nthree four\n", "one two\nfour\n"),
        ("one two\nthree four\n", "one two\nthree and four more\n"),
        ("> * one __two__\n>   three\n", "> * one __2__\n>   three\n"),
        ("one two", "one three"),
        ("a  \nb\\\nc d\n", "a  \nb\\\nc e\n"),
        ("See [the plan][p] now.\n\n[p]: plan.md\n", "Read [the plan][p] now.\n\n[p]: plan.md\n"),
        ("See [plan][plan].\n\n[plan]: plan.md\n", "See [map][plan].\n\n[plan]: plan.md\n"),
        ("See [plan].\n\n[plan]: plan.md\n", "See [map][plan].\n\n[plan]: plan.md\n"),
        ("x __[plan]__ y\n\n[plan]: plan.md\n", "x __[map][plan]__ y\n\n[plan]: plan.md\n"),
        ("[a](a.md 'a a') a\nb\n", "[a](a.md 'a a') z\nb\n"),
        ("[a](a.md).\nb\n", "[a](a.md)!\nb\n"),
        ("[dead link](missing.md) x\ny\n", "[dead end](missing.md) x\ny\n"),
        ("a &amp; b &copy; \\* \\. c\n", "a &amp; z &copy; \\* \\. c\n"),
        ("a <!-- b --> b\nc\n", "a <!-- b --> z\nc\n"),
        ("a b\nc\n", "a \\*b\\*\nc\n"),
        ("`` a*b `` and\n$x + y$\n", "`` c*b `` and\n$x + z$\n"),
        ("第一行\n第二行\n", "第一行\n第三行\n"),
        ("~~~ rust,ignore\nrust  x\n~~~\n", "~~~ rust,ignore\ngo  x\n~~~\n"),
        ("~~~rust title\nx\n~~~\n", "~~~go title\nx\n~~~\n"),
        ("- a\n\n  ~~~\n  b\n    c\n  ~~~\n", "- a\n\n  ~~~\n  b\n  new\n    c\n  ~~~\n"),
        ("    a b\n    c\n", "    a z\n    c\n"),
        ("$$\nx + y\n$$\n", "$$\nx + z\n$$\n"),
        ("| _a_   | b |\n|:-|-:|\n| _c d_ | e |\n", "| _a_   | b |\n|:-|-:|\n| _c z_ | e |\n"),
        ("![a b](a.png 'title')\n", "![a c](a.png 'title')\n"),
        ("![](a.png 'title')\n", "![new](a.png 'title')\n"),
        ("<img alt='a b' src=a.png class=wide>\n", "<img alt='a c' src=a.png class=wide>\n"),
        ("# The `x` _plan_\n\na\n", "# The `x` _map_\n\na\n"),
    ]);
}

#[test]
fn site_syntax_around_an_edit_stays() {
    assert_pulled(&[
        ("!!! note \"A b\"\n\n    c d\n    e\n", "!!! note \"A z\"\n\n    c y\n    e\n"),
        ("!!! example\n\n    a\n", "!!! example \"Sample\"\n\n    a\n"),
        ("!!! info\n\n    a\n", "!!! warning\n\n    a\n"),
        ("!!! note \"T\"\n\n    a\n", "!!! note\n\n    a\n"),
        (":::tip\n```sh\na\n```\n:::\n", ":::tip[Try]\n```sh\na\n```\n:::\n"),
        (":::tip[A b]\nc d\ne\n:::\n", ":::tip[A z]\nc y\ne\n:::\n"),
        (
            "=== \"A b\"\n\n    ``` py title=\"c d\"\n    e f\n    ```\n",
            "=== \"A z\"\n\n    ``` py title=\"c y\"\n    e x\n    ```\n",
        ),
        (
            "<details>\n<summary>A b</summary>\n\nc d\n</details>\n",
            "<details>\n<summary>A z</summary>\n\nc y\n</details>\n",
        ),
        ("See [[b|text]] and\n[[c]].\n", "Read [[b|words]] and\n[[c]].\n"),
        ("See [[b|b]].\n", "See [[b|z]].\n"),
        ("See [[b]].\n", "See [[b|z]].\n"),
        ("a[^n] b %%b%% ==c== d\n\n[^n]: e f\n\ng\n", "a[^n] z %%b%% ==y== d\n\n[^n]: e x\n\ng\n"),
        ("x\n\n## a b {#b}\n", "x\n\n## a z {#b}\n"),
        (
            "<table><tr><td>a b</td><td></td></tr></table>\n",
            "<table><tr><td>a z</td><td>y</td></tr></table>\n",
        ),
        ("---\ntitle: A b\n---\n# A b\n\nc\n", "---\ntitle: A z\n---\n# A z\n\nc\n"),
    ]);
}

#[test]
fn a_new_block_is_written_in_the_syntax_of_its_container() {
    assert_pulled(&[
        ("!!! note\n\n    a\n\nb\n", "!!! note\n\n    first\n\n    a\n\n    - new\n\nmore\n\nb\n"),
        ("!!! note\n\nb\n", "!!! note\n    a\n\n    new\n\nb\n"),
        (":::tip\n:::\n\nb\n", ":::tip\nnew\n:::\n\nb\n"),
        ("> [!NOTE]\n\nb\n", "> [!NOTE]\n> new\n\nb\n"),
        (":::tip\na\n:::\n\nb\n", ":::tip\na\n\nnew\n:::\n\nmore\n\nb\n"),
        ("=== \"A\"\n\n    a\n\n    b\n", "first\n\n=== \"A\"\n\n    x y\n\n    a\n\n    new\n\n    b\n"),
        (
            "<details>\n<summary>A</summary>\n\nb\n</details>\n",
            "<details>\n<summary>A</summary>\n\nb\n\nnew\n</details>\n",
        ),
        ("Text. %%aside%%\n", "Text. %%aside%%\n\nnew\n"),
        ("a[^n]\n\n[^n]: b\n", "a[^n]\n\nnew\n\n[^n]: b\n\n<!-- after the footnotes -->\n\nlast\n"),
        ("<table><tr><td>a</td></tr></table>\n", "<table><tr><td>a</td></tr><tr><td>new</td></tr></table>\n"),
        ("|_a_|b|\n|:-|-:|\n|c|d|\n", "| _a_ | x | b |\n| :- | --- | -: |\n| c | y | d |\n"),
        ("* a\n  * [b][r]\n\n[r]: r.md\n", "* <!---->\n  * [b][r]\n\n[r]: r.md\n"),
        ("* <!---->\n  * [b][r]\n\n[r]: r.md\n", "* a\n  * [b][r]\n\n[r]: r.md\n"),
        ("x\n\n``` py title=\"t\"\na\n```\n\ny\n", "x\n\ny\n"),
        ("``` py title=\"t\"\na\n```\n", "x\n\n``` py title=\"t\"\na\n```\n"),
        ("``` py title=\"t\"\na\n```\n", "``` py\na\n```\n"),
        ("x\n\n``` py title=\"t\"\na\n```\n", "x\n\n**t**\n"),
    ]);
}

#[test]
fn a_change_of_style_changes_only_its_marks() {
    assert_pulled(&[
        ("_a_ b\nc\n", "_a_ **b**\nc\n"),
        ("__a__ b\n_c_\n", "a b\n_c_\n"),
        ("x __a__ b\n_c_\n", "x b\n_c_\n"),
        ("a [b][r] [c][r]\nd\n\n[r]: r.md\n", "a b [c][r]\nd\n\n[r]: r.md\n"),
        ("a [b][r]\nd\n\n[r]: r.md\n", "a [**b**][r]\nd\n\n[r]: r.md\n"),
        ("_a_ [b](b.md)\nc\n", "_a_ [b](z.md)\nc\n"),
        ("_a_ b\nc\n", "_a_ `b`\nc\n"),
        ("x\n\n## _a_ [b][r]\n\n[r]: r.md\n", "x\n\n### _a_ [b][r]\n\n[r]: r.md\n"),
        ("> [!NOTE]\n> _a_\n> b\n", "> [!TIP]\n> _a_\n> b\n"),
    ]);
}

#[test]
fn what_only_the_file_says_moves_with_its_block() {
    let blocks = [
        "A [dead link](missing.md) and\n_a wrapped_ line.",
        "~~~ nomnoml {.wide}\n[a] -> [b]\n~~~",
        "|a|b|\n|:-|-:|\n|c|d|",
        "* _item_ <!-- why -->\n    * below\n      it",
        "![chart](a.png 'title')",
        "!!! note \"T\"\n\n    a\n    b",
        ":::tip[T]\na\n:::",
        "Text. %%aside%%",
        "[Go](a.md){ .button }",
        "``` py title=\"t\"\na\n```",
    ];
    for block in blocks {
        let (before, after) =
            (format!("{block}\n\none\n\ntwo\n\nthree\n"), format!("one\n\ntwo\n\nthree\n\n{block}\n"));

        assert_pulled(&[(&before, &after)]);
    }
    assert_pulled(&[
        (
            "See _the_ [old\nplan](missing.md) today.\n\nx\n\ny\n",
            "x\n\ny\n\nSee _the_ [old\nplan](missing.md) now.\n",
        ),
        ("_a_ b\nc\n\n> d\n", "> d\n>\n> _a_ b\n> c\n"),
        ("* a\n* _b_\n  c\n", "* a\n  - _b_\n    c\n"),
        ("x\n\n_a_ [b](missing.md)\nc\n", "x\n\n- _a_ [b](missing.md)\n  c\n"),
        (
            "One two three four five. See [the old plan](missing.md).\n",
            "One two three four five.\n\nSee [the old plan](missing.md).\n",
        ),
    ]);
}

#[test]
fn an_edit_that_would_cost_the_file_some_syntax_names_its_line() {
    let misfit = try_pull(
        "x\n\n$$x$$ <!-- c -->\n\n[a][r]\n![b][i]\n\n[r]: a.md\n[i]: b.png\n",
        "x\n\n$$x$$\n\n[a](a.md)\n\n![b](c.png)",
    );
    assert_eq!(misfit, Err(Misfit { line: 6, excerpt: "b".to_owned() }));
    for (ours, theirs) in [
        ("x\n\n<table><tr><td>a</td></tr></table>\n", "x\n\n|a|b|\n|-|-|"),
        (":::tip\na\n<Chart data=\"1\" />\n:::\n\nb\n", "b"),
    ] {
        assert_eq!(try_pull(ours, theirs).map_err(|misfit| misfit.line), Err(3), "{ours:?}");
    }
}

#[test]
fn only_the_lines_of_changed_blocks_are_rewritten() {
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
        ("_a_![i](i.png)b\n", "_a_\n\nb\n"),
        ("a\n\n> _b_\n", "> _b_\n"),
        ("|a|b|\n|:-|-:|\n|c|d|\n|e|f|\n", "|a|b|\n|:-|-:|\n| new | row |\n|c|d 2|\n"),
        ("~~~ mermaid\na\n~~~\n", "~~~ mermaid\na\n\nb\n~~~\n"),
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
    assert_pulled(&cases);
}

#[test]
fn comments_and_definitions_outlive_the_block_that_held_them() {
    assert_eq!(pulled("a <!-- c --> b\n\nd\n", "d"), "d\n\n<!-- c -->\n");
    assert_eq!(pulled("> a\n>\n> [r]: x.md\n>\n> b\n\n[r]\n", "[r](x.md)"), "[r]\n\n[r]: x.md\n");
}

#[test]
fn any_file_can_be_made_to_say_anything() {
    // A footnote may come back under another number, or as the text that it shows.
    let outlines = |markdown: &str| {
        let mut document = file(markdown).document;
        let by_label = Check::of(&document).outline();
        document.forget_footnotes();
        by_label.into_iter().zip(Check::of(&document).outline()).collect::<Vec<_>>()
    };
    let mut misfits = 0;
    for mut rng in random::seeds(1000) {
        let ours = random::markdown(&mut rng, 25);
        let cut = ours.floor_char_boundary(rng.usize(..=ours.len()));
        let resume = ours.floor_char_boundary(cut + rng.usize(..8));
        let theirs = [&ours[..cut], &random::markdown(&mut rng, 4), &ours[resume..]].concat();
        let pulled = try_pull(&ours, &theirs).unwrap_or_else(|_| {
            misfits += 1;

            let target = overwrite(&file(&ours).document, &published(&theirs), Side::Document).file;
            rewrite_body(&file(&ours), &target, "Page", &shorten)
        });
        let (found, wanted) = (outlines(&pulled), outlines(&theirs));
        let is_right =
            found.len() == wanted.len() && found.iter().zip(&wanted).all(|(a, b)| a.0 == b.0 || a.1 == b.1);
        assert!(is_right, "{ours:?} to {theirs:?} gave {pulled:?}");
    }
    assert!(misfits < 50, "{misfits} edits were refused");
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
            text = read_back(&file(&old), &merged.file, "Page", &|_| None).unwrap();
            base = settle(&base, &file(&text).document, &document);

            let story = format!("file:\n{old}\ndocument:\n{before}\nmerged:\n{text}");
            assert!(agree(&file(&text).document, &document), "{story}");
            assert!(base.matches_file(&file(&text).document) && base.matches_document(&document), "{story}");
            let kept_of_ours = if merged.conflicts.is_empty() { &ours[..] } else { &[] };
            for word in theirs.iter().chain(kept_of_ours) {
                assert_eq!(text.matches(word).count(), 1, "{word} in {story}");
            }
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

#[test]
fn relinking_reaches_into_containers_and_tags() {
    let page = |up: &str| {
        format!(
            "!!! note\n\n    [a]({up}a.md) <a href=\"{up}b.md\">b</a> [[c]]\n\n        [d](d.md)\n\n<div>\n![e]({up}e.png)\n</div>\n"
        )
    };
    assert_eq!(relink(&page(""), &|target| Some(format!("../{target}"))), Some(page("../")));
}

#[test]
fn a_callout_that_takes_the_place_of_one_with_its_title_keeps_the_syntax() {
    let ours = file("> [!info] Mind\n> Dogs bark.\n");
    let theirs = as_served(published("> [!info] Mind\n> Keep all cats away from them. Dogs bark.\n"));
    let target = Document { blocks: view::of(&theirs.blocks), ..ours.document.clone() };
    let text = read_back(&ours, &target, "Page", &shorten);
    assert_eq!(text.as_deref(), Ok("> [!info] Mind\n> Keep all cats away from them. Dogs bark.\n"));
}

#[test]
fn of_two_blocks_that_change_places_the_one_with_no_marker_moves() {
    assert_pulled(&[
        ("*   a\n*   b\n\nc\n", "*   a\n\nc\n\n*   b\n"),
        ("*   a\n*   b\n\nc\n\nd\n", "*   a\n\nc\n\nd\n\n*   b\n"),
        ("c\n\n*   a\n*   b\n", "*   a\n\nc\n\n*   b\n"),
    ]);
}
