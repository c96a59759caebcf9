//! Commenting on, reading and editing documents.

mod comment;
mod create;
mod defaults;
mod fetch;
mod histories;
mod images;
mod input;
mod losses;
mod media;
mod once;
mod preview;
mod revisions;
mod sections;
mod selections;
mod slips;
mod threads;
mod undo;
mod update_v1;
mod update_v2;

use serde_json::{Value, json};

use crate::support::{Command, Outcome, World};

const PLAN: &str = "## Plan\n\nThe report is due Friday.\n\n## Risks\n\nNone yet. None at all.";
const HELLO: &str = r#"[{"type":"text","text":"Hello"}]"#;
const SELECT: &str = "--selection-with-ellipsis";
const BLOCKS: &[&str] = &["--api-version", "blocks"];
const V1: &[&str] = &["--api-version", "v1"];

/// A world with one document, titled `Notes`.
struct Doc {
    world: World,
    token: String,
}

impl Doc {
    fn new(markdown: &str) -> Doc {
        let world = World::new();
        Doc { token: world.drive.document("Notes", markdown), world }
    }

    fn command(&self, [group, verb]: [&str; 2], flags: &[&str]) -> Command {
        self.world.command([group, verb, "--doc", &self.token]).args(flags)
    }

    fn fetch(&self, flags: &[&str]) -> Outcome {
        self.command(["docs", "+fetch"], flags).run()
    }

    fn update(&self, flags: &[&str]) -> Outcome {
        self.command(["docs", "+update"], flags).run()
    }

    /// An edit by `--mode`. A selection that starts with `#` is a title, and an empty one is left out.
    fn edit(&self, mode: &str, selection: &str, markdown: &str, flags: &[&str]) -> Outcome {
        let by = if selection.starts_with('#') { "--selection-by-title" } else { SELECT };
        let selection = if selection.is_empty() { &[][..] } else { &[by, selection] };
        self.update(&[&["--mode", mode, "--markdown", markdown], selection, flags].concat())
    }

    fn comment(&self, content: &str, flags: &[&str]) -> Outcome {
        self.command(["drive", "+add-comment"], &["--type", "docx", "--content", content]).args(flags).run()
    }

    /// An edit through the block API.
    fn edit_blocks(&self, mode: &str, selection: &str, markdown: &str, flags: &[&str]) -> Outcome {
        self.edit(mode, selection, markdown, &[BLOCKS, flags].concat())
    }

    fn edit_v1(&self, mode: &str, selection: &str, markdown: &str, flags: &[&str]) -> Outcome {
        self.edit(mode, selection, markdown, &[V1, flags].concat())
    }

    fn undo(&self, flags: &[&str]) -> Outcome {
        self.command(["docs", "+undo"], flags).run()
    }

    /// As `docs +fetch` gives it through blocks.
    fn markdown(&self) -> String {
        self.fetch(BLOCKS).assert_ok().data()["markdown"].as_str().unwrap().to_owned()
    }

    /// The kind and the words of each block, without the tokens of media.
    fn texts(&self) -> Vec<(String, String)> {
        self.world.drive.all_blocks(&self.token).into_iter().map(|block| (block.kind, block.text)).collect()
    }

    fn revision(&self) -> usize {
        self.world.drive.revision(&self.token)
    }

    fn link(&self) -> String {
        format!("https://a.feishu.cn/docx/{}", self.token)
    }

    fn outline(&self) -> String {
        self.world.drive.outline(&self.token).trim_end().to_owned()
    }

    /// The bytes of each image, in order.
    fn images(&self) -> Vec<Vec<u8>> {
        images_in(&self.world, &self.token)
    }

    #[track_caller]
    fn assert_no_writes(&self) {
        assert_eq!(Vec::from_iter(self.world.drive.writes().into_iter().map(|call| call.endpoint)), [""; 0]);
    }

    fn text(&self) -> String {
        self.world.drive.read(&self.token)
    }

    fn block_ids(&self) -> Vec<String> {
        self.world.drive.blocks(&self.token).into_iter().map(|block| block.id).collect()
    }

    fn last_body(&self) -> Value {
        self.world.drive.log().pop().unwrap().body
    }

    #[track_caller]
    fn assert_no_calls(&self) {
        assert_eq!(self.world.drive.calls().total, 0);
    }
}

fn images_in(world: &World, document: &str) -> Vec<Vec<u8>> {
    let images = world.drive.all_blocks(document).into_iter().filter(|block| block.kind == "image");
    images
        .map(|image| if image.token.is_empty() { Vec::new() } else { world.drive.media(&image.token) })
        .collect()
}

/// As `patch` would, checking each line that the diff takes for given.
fn patched(text: &str, diff: &str) -> Vec<String> {
    let (old, mut next, mut new) = (Vec::from_iter(text.lines()), 0, Vec::new());
    for line in diff.lines().skip(2) {
        match line.split_at(1) {
            ("@", header) => {
                let start: usize = header[3..].split([',', ' ']).next().unwrap().parse().unwrap();
                new.extend(&old[next..start.saturating_sub(1)]);
                next = start.saturating_sub(1);
            }
            ("+", added) => new.push(added),
            (mark, given) => {
                assert_eq!(old[next], given, "{diff}");
                new.extend((mark == " ").then_some(given));
                next += 1;
            }
        }
    }
    new.iter().chain(&old[next..]).map(|&line| line.to_owned()).collect()
}

/// Flags that hold no spaces of their own.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// The body of an MCP reply that carries this payload.
fn tool_reply(payload: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "result": {"content": [{"type": "text", "text": payload.to_string()}]}})
}
