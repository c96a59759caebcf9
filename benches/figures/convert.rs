//! Whether converting and comparing take time in proportion to the text.
//!
//! `docs +update --mode overwrite --preview` parses Markdown, reads and renders a document, lines the two up and
//! prints their difference. Each case is run at 1 MB and at 10 MB, which is 20,000 blocks of 500 bytes; the medians
//! of 5 runs are compared. The sandbox answers with a prepared listing, so that its own work is not timed.

use std::time::Duration;

use serde_json::{Value, json};

use crate::bench::{Bench, medians};
use crate::row::Amount::Time;
use crate::row::Row;
use crate::support::{Fault, World};

const BLOCK_BYTES: usize = 500;
const BLOCKS_PER_MB: usize = 2_000;
const LIMIT: f64 = 15.0;

struct Case {
    name: &'static str,
    /// The words of the document's block with this number.
    old: fn(usize) -> String,
    /// The file's Markdown for that block, of so many.
    new: fn(usize, usize) -> String,
}

const CASES: [Case; 4] = [
    Case {
        name: "one block in 100 changed",
        old: paragraph,
        new: |block, _| sometimes(paragraph(block), block, " Also."),
    },
    Case {
        name: "blocks all alike",
        old: |_| paragraph(0),
        new: |block, _| sometimes(paragraph(0), block, "\n\nNew."),
    },
    Case {
        name: "every block restyled",
        old: paragraph,
        new: |block, _| format!("**重点：**[{}](https://a.example)", paragraph(block)),
    },
    Case { name: "every block moved", old: paragraph, new: |block, blocks| paragraph(blocks - 1 - block) },
];

/// Each construct of the dialect around a block's words, `W`. The last few are never closed.
const CONSTRUCTS: [(&str, &str); 14] = [
    ("admonitions and tabs", "!!! note\n\n    === \"Tab\"\n\n        W"),
    ("colons", ":::tip[Title]\nW\n:::"),
    ("alerts", "> [!info]- Title\n> W"),
    ("details", "<details><summary>More</summary>\n\nW\n\n</details>"),
    ("HTML", "<div class=\"a\"><ul><li><b>W</b> <kbd>a</kbd></ul></div>"),
    (
        "components and MDX",
        "import A from 'a';\n\n<Tabs values={[{a: 1}]}>\n  <TabItem label=\"Tab\">\n    W\n  </TabItem>\n</Tabs>",
    ),
    ("shortcodes", "{% hint style=\"info\" %}\nW {{< a >}}\n{% endhint %}"),
    ("comments, icons and anchors", "## W %%a%% <!-- b --> :material-check: {#c}"),
    ("wiki links and addresses", "[[Page|text]] https://a.example/__b__ ann@a.example W ^block-id"),
    ("footnotes and definitions", "Term[^a]\n:   W"),
    ("maths and marks", "$a$ ==b== ++c++ ~d W\n\n$$\ne\n$$"),
    ("titled fences and diagrams", "```mermaid title=\"Map\"\nW\n```"),
    ("unclosed tags", "<Foo a={ <b c=\" <!-- {% {/* W"),
    ("unclosed marks", "[[a `b $c ==d {#e ]( W"),
];

pub fn figures(bench: &Bench) -> Vec<Row> {
    let row = |name: &str, run: &dyn Fn(usize) -> Duration| {
        let [small, large] = medians(5, || run(BLOCKS_PER_MB), || run(10 * BLOCKS_PER_MB));
        Row::ratio(
            format!("Converting and comparing 10 MB: {name}"),
            Time(large),
            (Time(small), "1 MB"),
            LIMIT,
        )
    };
    let mut rows = Vec::new();
    for Case { name, old, new } in CASES {
        rows.push(row(name, &|blocks| {
            let markdown = (0..blocks).map(|block| new(block, blocks) + "\n\n").collect();
            preview(bench, blocks, old, markdown)
        }));
    }
    for (name, construct) in CONSTRUCTS {
        // Each holds the words of two blocks, since it may make three and a document takes only so many.
        let filled = |pair| {
            construct.replace('W', &format!("{} {}", paragraph(2 * pair), paragraph(2 * pair + 1))) + "\n\n"
        };
        rows.push(row(name, &|blocks| {
            preview(bench, blocks / 2, paragraph, (0..blocks / 2).map(filled).collect())
        }));
    }
    rows
}

fn preview(bench: &Bench, blocks: usize, old: fn(usize) -> String, markdown: String) -> Duration {
    let world = World::new();
    let document = world.drive.document("Plan", "Stands in for the listing.");
    let listing = json!({"items": items(&document, blocks, old), "has_more": false});
    world.drive.fault(Fault::on("block_list").reply(200, json!({"code": 0, "data": listing})));
    world.work.write("new.md", markdown);
    let flags = ["--api-version", "blocks", "--mode", "overwrite", "--markdown", "@new.md", "--preview"];
    bench.run(&world, &[&["docs", "+update", "--doc", &document], &flags[..]].concat()).time
}

fn items(document: &str, blocks: usize, words: fn(usize) -> String) -> Vec<Value> {
    let text = |words: String| json!({"elements": [{"text_run": {"content": words}}]});
    let ids: Vec<_> = (0..blocks).map(|block| format!("block{block}")).collect();
    let root =
        json!({"block_id": document, "block_type": 1, "children": ids, "page": text("Plan".to_owned())});
    let item = |(block, id)| json!({"block_id": id, "block_type": 2, "text": text(words(block))});
    [root].into_iter().chain(ids.iter().enumerate().map(item)).collect()
}

/// Words of seven letters, most of which few other paragraphs have.
fn paragraph(number: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(number as u64);
    (0..BLOCK_BYTES / 8).map(|_| format!("w{:06}", rng.u32(..5_000))).collect::<Vec<_>>().join(" ")
}

fn sometimes(markdown: String, block: usize, addition: &str) -> String {
    if block % 100 == 50 { markdown + addition } else { markdown }
}
