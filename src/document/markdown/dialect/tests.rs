use std::fs;

use fastrand::Rng;

use crate::document::markdown::tests::{assert_reads_back, pairs};
use crate::document::testing::{file, outline, random};
use crate::document::{Block, BlockKind, MarkdownFile, Text, parse, render};

/// The blocks, and below them what is not published.
fn report(markdown: &str) -> String {
    let file = file(markdown);
    let mut report = outline(&file.document.blocks);
    for left_out in &file.unpublished {
        let start = file.text[left_out.bytes.clone()].lines().next().unwrap_or_default();
        let start = start.split('\r').next().unwrap_or_default();
        report += &format!("-- line {}, {:?}: {start}\n", left_out.line, left_out.part);
    }
    report
}

#[test]
fn each_construct_gives_its_blocks_however_it_was_saved() {
    for (path, markdown, expected) in pairs("dialect", "md", "txt") {
        if std::env::var_os("REWRITE_SAMPLES").is_some() {
            fs::write(path.with_extension("txt"), report(&markdown)).unwrap();
            continue;
        }
        let saved = [
            markdown.replace('\n', "\r\n"),
            markdown.replace('\n', "\r"),
            format!("\u{FEFF}{}", markdown.trim_end()),
        ];
        for markdown in [&markdown].into_iter().chain(&saved) {
            assert_eq!(report(markdown), expected, "{path:?}");
        }
        assert_reads_back(&parse(&markdown).unwrap().blocks, &markdown);
    }
}

#[test]
fn text_that_looks_like_a_construct_is_escaped_and_stays_text() {
    for (path, markdown, _) in pairs("dialect", "md", "txt") {
        let lines = markdown.lines().map(str::trim).filter(|line| !line.is_empty());
        let blocks: Vec<_> = lines.map(|line| Block::new(BlockKind::Paragraph, Text::plain(line))).collect();
        assert_eq!(outline(&parse(&render(&blocks)).unwrap().blocks), outline(&blocks), "{path:?}");
    }
}

#[test]
fn ordinary_text_is_not_escaped() {
    let words = "Is it 10:30? Yes! 50% of {a, b} == c++, x ^2: import the data @ www. noon";
    assert_eq!(render(&[Block::new(BlockKind::Paragraph, Text::plain(words))]), format!("{words}\n"));
}

#[test]
fn what_was_not_edited_is_written_as_it_was_spelled() {
    let markdown =
        "See [[Fares|all]], https://a.example/__b__, Vec<T> and this.[^n]\n\n![[a.png|300]]\n\n[^n]: Note\n";
    assert_eq!(render(&parse(markdown).unwrap().blocks), markdown);
}

#[test]
fn each_block_knows_its_bytes_and_what_its_lines_start_with() {
    let markdown =
        "- !!! note \"T\"\n\n      a\n      b\n\n      > c\n\n=== \"U\"\n\td\n\n:::tip\ne\n:::\n\nf\n:   g\n";
    let file = file(markdown);
    let found: Vec<_> = file
        .document
        .walk()
        .map(|block| {
            let words = &markdown[block.source.clone().unwrap().text];
            (&markdown[block.bytes()], words, file.prefix_beside(block))
        })
        .collect();
    let note = "!!! note \"T\"\n\n      a\n      b\n\n      > c";
    let item = format!("- {note}");
    let expected = [
        (&*item, "", ""),
        (note, "", "  "),
        ("!!! note \"T\"", "T", "      "),
        ("a\n      b", "a\n      b", "      "),
        ("> c", "", "      "),
        ("c", "c", "      > "),
        ("=== \"U\"", "U", "    "),
        ("d", "d", "    "),
        (":::tip\ne\n:::", "", ""),
        ("e", "e", ""),
        ("f", "f", ""),
        ("g", "g", "    "),
    ];
    assert_eq!(found, expected);
    assert_eq!(file.prefix_within(&file.document.blocks[0].children[0]), "      ");
}

#[test]
fn links_reach_ids_and_the_slugs_of_every_generator() {
    let file = file(
        "# Guide {#top}\n\n## What it costs {#fees}\n\n<a name=\"old\"></a>\n\n## Été & co\n\nWords. ^claim\n\n## Guide\n\n\
        ## 1. Pay\n\n[^a]: Note\n",
    );
    for (fragment, heading, block) in [
        ("top", None, None),
        ("fees", Some("what-it-costs"), None),
        ("What it costs", Some("what-it-costs"), None),
        ("old", Some("été--co"), None),
        ("ete-co", Some("été--co"), None),
        ("Guide#Été & co", Some("été--co"), None),
        ("^claim", Some("été--co"), Some(2)),
        ("guide_1", Some("guide"), None),
        ("id-1.-pay", Some("1-pay"), None),
        ("fn:a", Some("1-pay"), Some(5)),
    ] {
        let anchor = file.anchors.find(fragment).unwrap_or_else(|| panic!("{fragment}"));
        assert_eq!((anchor.heading.as_deref(), anchor.block), (heading, block), "{fragment}");
    }
    assert_eq!(file.anchors.find("nowhere"), None);
}

/// Each opener with its closer, and what the lines between start with. `W` is a word that must be published.
#[rustfmt::skip]
const CONTAINERS: &[(&str, &str, &str)] = &[
    ("!!! note \"W\"", "    ", ""), ("??? tip", "\t", ""), ("=== \"W\"", "    ", ""), ("W\n:   W", "    ", ""),
    (":::tip[W]", "", ":::"), (":::: details W", "", "::::"), ("::: code-group", "", ":::"), ("/// note | W", "", "///"), ("> [!info]- W", "> ", ""),
    ("> W", "> ", ""), ("- W", "  ", ""), ("1. W", "   ", ""), ("[^W]: W", "    ", ""),
    ("{% hint style=\"info\" %}", "", "{% endhint %}"), ("{% tab title=\"W\" %}", "", "{% endtab %}"),
    ("{{< box >}}", "", "{{< /box >}}"), ("<Tabs>", "  ", "</Tabs>"), ("<TabItem label=\"W\">", "    ", "</TabItem>"),
    ("<details><summary>W</summary>", "", "</details>"), ("<div class=\"a\">", "    ", "</div>"), ("<h2>W", "", "</h2>"),
    ("<ul><li>W", "  ", "</li></ul>"), ("<table><tr><td>W", "", "</td><td>W</table>"), ("<blockquote>", "", "</blockquote>"),
    ("```sh title=\"W\"", "", "```"), ("```mermaid", "", "```"), ("$$", "", "$$"), ("\\[", "", "\\]"), ("/// own-kind | W", "", "///"),
    ("<pre>", "", "</pre>"),
];

#[rustfmt::skip]
const PHRASES: &[&str] = &[
    "W", "W", "**W**", "*W", "`W`", "`W", "[[W]]", "[[a|W]]", "[[W", "![[a.png|W]]", "[W](a.md){ .b }", "![W](a.png)",
    "https://a.example/__W__", "W@a.example", "$W$", "$W", "$$W$$", "~W", "~~W~~", "==W==", "==W", "++W++", "<kbd>W</kbd>",
    "<b>W", "</b>", "<W>", "Vec<W>", "<Foo>W</Foo>", "<Foo />", "<a id=\"a\"></a>", "<a href=\"a.md\">W", "<br>", ":W:",
    ":material-a:", "{#a}", "{W}", "{{ W }}", "{{< a >}}", "[^1]", "%% a %%", "<!-- a -->", "{/* a */}", "<sup>W</sup>",
    "<iframe src=\"https://a.example\"></iframe>", "</td>", "<li>W", "<p>W", "重点**：**W", "^[W W]", "^[W", "^^W^^",
    "![W|30](a.png)", "[W][a.b]", r"\\(W\\)", "<Card title=\"W\" href=\"a.md\" />", "\\", "|",
];

struct Page {
    rng: Rng,
    words: usize,
}

impl Page {
    fn numbered(&mut self, pattern: &str) -> String {
        // A footnote's label is not shown.
        let pattern = pattern.replace("[^W]", &format!("[^{}]", self.rng.u8(..3)));
        let mut pieces = pattern.split('W');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            text += &format!("w{}x{piece}", self.words);
            self.words += 1;
        }
        text
    }

    fn line(&mut self) -> String {
        let phrases: Vec<_> =
            (0..self.rng.usize(1..5)).map(|_| PHRASES[self.rng.usize(..PHRASES.len())]).collect();
        self.numbered(&phrases.join(" "))
    }

    fn blocks(&mut self, depth: usize) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.usize(1..4) {
            text += &match self.rng.u8(..8) {
                0 => format!("## {}", self.line()),
                1 => format!("| {} | b |\n|-|-|\n| {} |", self.numbered("W"), self.line()),
                2..6 if depth > 0 => self.container(depth),
                _ => self.line(),
            };
            text += if self.rng.bool() { "\n" } else { "\n\n" };
        }
        text
    }

    fn container(&mut self, depth: usize) -> String {
        let (opener, prefix, closer) = CONTAINERS[self.rng.usize(..CONTAINERS.len())];
        let opener = self.numbered(opener) + if self.rng.bool() { "\n" } else { "\n\n" };
        let inside: String = self.blocks(depth - 1).lines().map(|line| format!("{prefix}{line}\n")).collect();
        let closer = if self.rng.u8(..4) == 0 { String::new() } else { self.numbered(closer) };
        opener + &inside + &closer
    }
}

#[test]
fn constructs_that_are_nested_and_left_unclosed_lose_no_word() {
    for rng in random::seeds(3000) {
        let mut page = Page { rng, words: 0 };
        let markdown = page.blocks(3);
        let file = MarkdownFile::parse(markdown.clone().into(), "").unwrap();
        let shown = format!("{}\n{}", file.document.title, outline(&file.document.blocks)).to_lowercase();
        for word in (0..page.words).map(|number| format!("w{number}x")) {
            assert!(shown.contains(&word), "{word} is lost:\n{markdown}\n{shown}");
        }
        for block in file.document.walk() {
            let source = block.source.as_ref().unwrap();
            assert!(
                markdown.get(source.bytes.clone()).and(markdown.get(source.text.clone())).is_some(),
                "{markdown}"
            );
        }
        assert!(!shown.contains("%%%"), "a mask shows:\n{markdown}\n{shown}");
    }
}
