//! Seeded inputs: Markdown of every shape, and trees of every shape that the service has.

use fastrand::Rng;

use crate::document::{Alert, Block, BlockKind, Document, Media, Run, Style, Text};

const CHARACTERS: &str = "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~ \t\n\u{a0}\u{3000}ab1é文。：（한";

#[rustfmt::skip]
const MARKS: &[&str] = &[
    "\n", "\n", "\n\n", "\n\n", "\r\n", " ", " ", "    ", "word", "word", "two words", "**", "**", "*", "_", "~~", "`",
    "\n```", "\n~~~rust\n", "\n# ", "\n## ", "\n- ", "\n- ", "\n  - ", "\n1. ", "\n3) ", "\n- [ ] ", "\n- [x] ",
    "\n> ", "\n> [!TIP]\n> ", "\n---", "\n===", "\n\n| a | b |\n|-|-|\n| ", " | ", "[", "](https://a.example/x)",
    "](b.md)", "![", "](a.png)", "![a](https://a.example/a.png)", "[^1]", "\n[^1]: ", "\n\n[r]: c.md\n", "[r]",
    "$", "$$", "$x$", "<br>", "<br/>", "<u>", "</u>", "<img src=\"a.png\">", "<div>", "<!-- c -->", "&amp;", "&#32;",
    "  \n", "\\\n", "<https://a.example>",
];

pub fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(Rng::with_seed)
}

pub fn markdown(rng: &mut Rng, pieces: usize) -> String {
    let piece = |rng: &mut Rng| {
        if rng.u8(..4) == 0 { characters(rng, 2) } else { MARKS[rng.usize(..MARKS.len())].to_owned() }
    };
    (0..rng.usize(..=pieces)).map(|_| piece(rng)).collect()
}

fn characters(rng: &mut Rng, most: usize) -> String {
    let all: Vec<_> = CHARACTERS.chars().collect();
    (0..rng.usize(1..=most)).map(|_| all[rng.usize(..all.len())]).collect()
}

fn text(rng: &mut Rng) -> Text {
    let mut text = Text::default();
    for _ in 0..rng.usize(..5) {
        let mut one_in = |chances: u8| rng.u8(..chances) == 0;
        let mut style = Style {
            bold: one_in(3),
            italic: one_in(3),
            struck: one_in(6),
            underlined: one_in(8),
            ..Style::default()
        };
        (style.code, style.maths) = if one_in(10) { (false, true) } else { (one_in(6), false) };
        let is_link = !style.maths && one_in(6);
        style.link = is_link.then(|| format!("https://a.example/{}", characters(rng, 2)));
        let words = if rng.bool() { characters(rng, 5) } else { markdown(rng, 2) };
        text.push(Run {
            text: if style.maths { words.trim().to_owned() } else { words },
            style,
            ..Run::default()
        });
    }
    text
}

/// A tree without ids, in which any kind of block may hold any other.
pub fn document(rng: &mut Rng) -> Document {
    Document { id: None, title: Text::plain("Page"), blocks: blocks(rng, 5, 3) }
}

fn blocks(rng: &mut Rng, most: usize, depth: usize) -> Vec<Block> {
    (0..rng.usize(..=most)).map(|_| block(rng, depth)).collect()
}

fn block(rng: &mut Rng, depth: usize) -> Block {
    let media = |rng: &mut Rng| Media { label: characters(rng, 3), ..Media::default() };
    let kind = match rng.u8(..20) {
        0 => BlockKind::Heading(rng.u8(1..=9)),
        1 | 2 => BlockKind::Bullet,
        3 | 4 => BlockKind::Numbered(rng.bool().then(|| rng.u32(1..12))),
        5 => BlockKind::Task { done: rng.bool() },
        6 => BlockKind::Code(Some(rng.u8(1..=75))),
        7 => BlockKind::QuoteLine,
        8 => BlockKind::Quote,
        9 => BlockKind::Callout(Alert::ALL[rng.usize(..5)]),
        10 => BlockKind::Divider,
        11 => BlockKind::Image(media(rng)),
        12 => {
            return Block::holding(
                BlockKind::Frame,
                vec![Block::holding(BlockKind::Attachment(media(rng)), Vec::new())],
            );
        }
        13 => BlockKind::Other { number: rng.u32(42..=43) },
        14 if depth > 0 => {
            let columns = rng.usize(1..=2);
            let cells =
                (0..columns * rng.usize(1..=2)).map(|_| Block::holding(BlockKind::Cell, blocks(rng, 2, 0)));
            return Block::holding(BlockKind::Table { columns }, cells.collect());
        }
        _ => BlockKind::Paragraph,
    };
    let has_children = depth > 0 && (!kind.has_text() || rng.u8(..3) == 0);
    let children = if has_children { blocks(rng, 2, depth - 1) } else { Vec::new() };
    Block {
        text: if kind.has_text() { text(rng) } else { Text::default() },
        ..Block::holding(kind, children)
    }
}

/// Writes pages of plain sentences, no two alike, so that each can be followed through a merge.
pub struct Author {
    pub rng: Rng,
    pub sentences: usize,
}

impl Author {
    pub fn sentence(&mut self) -> String {
        self.sentences += 1;
        format!("s{0}a s{0}b s{0}c", self.sentences)
    }

    /// A few lines of Markdown, in a style that the renderer would not choose.
    pub fn passage(&mut self) -> String {
        let [a, b, c] = [(); 3].map(|()| self.sentence());
        match self.rng.u8(..11) {
            0 => format!("## {a} ##"),
            1 => format!("* {a}\n    * {b}\n* [ ] {c}"),
            2 => format!("1) {a}\n\n2) {b}\n\n   {c}"),
            3 => format!("> {a}\n>\n> + {b}\n> + {c}"),
            4 => format!("|{a}|\n|:-:|\n|{b}|\n|{c}|"),
            5 => format!("~~~ mermaid\n{a}\n~~~"),
            6 => format!("<!-- aside -->\n__{a}__"),
            7 => "***".to_owned(),
            8 => "again".to_owned(),
            _ => format!("{a} _and_"),
        }
    }
}
