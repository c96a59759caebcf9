//! Commenting on, reading and editing documents.

mod comment;
mod create;
mod fall_back;
mod fetch;
mod images;
mod input;
mod losses;
mod media;
mod once;
mod preview;
mod sections;
mod slips;
mod threads;
mod update_v1;
mod update_v2;

use serde_json::{Value, json};

use crate::support::{Command, Outcome, World};

const PLAN: &str = "## Plan\n\nThe report is due Friday.\n\n## Risks\n\nNone yet. None at all.";
const HELLO: &str = r#"[{"type":"text","text":"Hello"}]"#;
const SELECT: &str = "--selection-with-ellipsis";
const BLOCKS: &[&str] = &["--api-version", "blocks"];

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

/// Flags that hold no spaces of their own.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// The body of an MCP reply that carries this payload.
fn tool_reply(payload: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "result": {"content": [{"type": "text", "text": payload.to_string()}]}})
}
