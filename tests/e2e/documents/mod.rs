//! Commenting on, reading and editing documents.

mod comment;
mod fetch;
mod input;
mod once;
mod preview;
mod update_v1;
mod update_v2;

use serde_json::{Value, json};

use crate::support::{Command, Outcome, World};

const PLAN: &str = "## Plan\n\nThe report is due Friday.\n\n## Risks\n\nNone yet. None at all.";
const HELLO: &str = r#"[{"type":"text","text":"Hello"}]"#;
const SELECT: &str = "--selection-with-ellipsis";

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

/// Flags that hold no spaces of their own.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// The body of an MCP reply that carries this payload.
fn tool_reply(payload: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "result": {"content": [{"type": "text", "text": payload.to_string()}]}})
}
