//! An author who edits the file and a colleague who edits the document. No sentence is written twice.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::json;

use super::super::{FILE, PLAN};
use crate::support::World;
use crate::support::documents::BlockView;

pub struct People {
    random: Rng,
    written: u32,
    /// The sentences that nobody has deleted on purpose.
    pub wanted: BTreeSet<String>,
    /// The sentences of each block that the colleague has changed or deleted.
    pub touched: BTreeSet<String>,
    /// Each sentence that the colleague has typed, with the one that it was put before.
    typed: Vec<(String, String)>,
    pub whiteboards: Vec<String>,
    /// The sentences of each paragraph that the author has split.
    pub split: BTreeSet<String>,
    /// Each sentence that stood twice after a move was cut off, with a copy in which the colleague has then typed.
    edited_copies: BTreeSet<(String, String)>,
}

/// Each is known by its first word, such as `S17x`.
pub fn sentences(text: &str) -> Vec<String> {
    let is_name = |word: &&str| {
        word.strip_prefix('S')
            .and_then(|rest| rest.strip_suffix('x'))
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(is_name).map(str::to_owned).collect()
}

impl People {
    pub fn new(random: Rng) -> People {
        People {
            random,
            written: 0,
            wanted: BTreeSet::new(),
            touched: BTreeSet::new(),
            typed: Vec::new(),
            whiteboards: Vec::new(),
            split: BTreeSet::new(),
            edited_copies: BTreeSet::new(),
        }
    }

    /// Sentences can differ by their names alone. So to delete one and write another may be to correct the first, and
    /// what the colleague typed beside that then belongs in the new `line`.
    pub fn has_taken_a_deleted_blocks_edit(&self, line: &str, file: &str) -> bool {
        let own = sentences(line);
        let Some(now) = file.lines().map(sentences).find(|now| own.iter().all(|it| now.contains(it))) else {
            return false;
        };
        self.typed.iter().any(|(typed, before)| now.contains(typed) && !self.wanted.contains(before))
    }

    /// Neither copy can then go without losing their words, as the manual says.
    pub fn edited_both_copies_of(&self, sentence: &str) -> bool {
        self.edited_copies.iter().filter(|(edited, _)| edited == sentence).count() > 1
    }

    fn sentence(&mut self) -> String {
        self.written += 1;
        self.wanted.insert(format!("S{}x", self.written));
        format!(
            "S{}x {}.",
            self.written,
            self.random.choice(["sails", "is at the quay", "到港了", "costs 5 * 3"]).unwrap()
        )
    }

    /// Spelled as our own renderer would not, so that a line which is written anew shows.
    fn passage(&mut self) -> String {
        let forms = [
            "@",
            "@  @ __Mind__ that.",
            "##   @ ##",
            "*   @\n*   @",
            "+ [ ] @\n    + [X] @",
            "1) @\n1) @",
            ">@",
            "~~~sh\n@\n~~~",
            "|@|@|\n|-|-|\n|@|@|",
            "@\n@",
            "@ %%aside%% [[plan|The plan]]",
            "## @ {.wide}",
            "!!! note\n    @\n\n    @",
            ":::tip[Mind]\n@\n:::",
            "> [!info] Mind\n> @",
            "=== \"Ferry\"\n\n    @",
            "@ %%aside%%",
        ];
        let mut pieces = self.random.choice(forms).unwrap().split('@');
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| text + &self.sentence() + piece)
    }

    pub fn first_draft(&mut self) -> String {
        (0..4).map(|_| self.passage() + "\n\n").collect()
    }

    pub fn edit_file(&mut self, world: &World) -> String {
        let text = world.local.read(FILE);
        if self.random.u8(..4) == 0
            && let Some((text, told)) = self.split_or_move(&text)
        {
            world.local.write(FILE, text);
            return told;
        }
        let chosen = self.random.choice(sentences(&text)).unwrap_or_default();
        let at = text.find(&chosen).filter(|_| !chosen.is_empty());
        let line = at.map(|at| {
            text[..at].rfind('\n').map_or(0, |end| end + 1)
                ..text[at..].find('\n').map_or(text.len(), |end| at + end + 1)
        });
        let (range, new) = match (self.random.u8(..8), at, line) {
            (0..=2, Some(at), _) => (at..at, self.sentence() + " "),
            // A table without its header, or an item without its parent, would become something else.
            (3..=4, _, Some(line))
                if !["|-", "| -", " "]
                    .iter()
                    .any(|start| text[line.end..].trim_start_matches('\n').starts_with(start)) =>
            {
                sentences(&text[line.clone()]).iter().for_each(|deleted| _ = self.wanted.remove(deleted));
                (line, String::new())
            }
            (5, _, Some(line))
                if text[line.clone()].starts_with('|') && text[..line.start].ends_with("|\n") =>
            {
                (line.end..line.end, format!("|{}|{}|\n", self.sentence(), self.sentence()))
            }
            (_, at, _) => {
                let gap = at.and_then(|at| text[..at].rfind("\n\n")).map_or(text.len(), |gap| gap + 2);
                // Indented text that is cut off from its container would become code.
                let gap =
                    if text[gap..].trim_start_matches('\n').starts_with(' ') { text.len() } else { gap };
                (gap..gap, format!("\n{}\n\n", self.passage()))
            }
        };
        let told = format!("the author replaces {:?} by {new:?} at {chosen}", &text[range.clone()]);
        world.local.write(FILE, [&text[..range.start], &new, &text[range.end..]].concat());
        told
    }

    /// Takes a paragraph that stands by itself, in no container.
    fn split_or_move(&mut self, text: &str) -> Option<(String, String)> {
        let mut passages: Vec<_> = text.trim_end().split("\n\n").map(str::to_owned).collect();
        let is_plain = |at: &usize| {
            sentences(&passages[*at])
                .first()
                .is_some_and(|it| passages[*at].trim_start_matches('\n').starts_with(it))
        };
        let plain: Vec<_> =
            (1..passages.len()).filter(is_plain).filter(|&at| !passages[at].contains(":::")).collect();
        let at = self.random.choice(plain.clone())?;
        let named = sentences(&passages[at]);
        let told = match named.get(1) {
            Some(second) if self.random.bool() => {
                let (head, tail) = passages[at].split_once(second)?;
                passages[at] = format!("{}\n\n{second}{tail}", head.trim_end());
                self.split.extend(named.clone());
                format!("the author splits before {second}")
            }
            _ => {
                let to = self.random.choice(plain.into_iter().chain([1]).collect::<Vec<_>>())?;
                let moved = std::mem::take(&mut passages[at]);
                passages.insert(to, moved);
                format!("the author moves {} to place {to}", named[0])
            }
        };
        Some((passages.join("\n\n") + "\n", told))
    }

    pub fn edit_document(&mut self, world: &World) -> String {
        let (drive, blocks) = (&world.drive, world.drive.all_blocks(PLAN));
        let with_text: Vec<_> = blocks.iter().filter(|block| !sentences(&block.text).is_empty()).collect();
        let Some(block) = self.random.choice(with_text) else {
            return "the colleague finds no text".to_owned();
        };
        let parent = blocks.iter().find(|parent| parent.id == block.parent_id);
        let has_children = blocks.iter().any(|child| child.parent_id == block.id);
        let named = sentences(&block.text);
        let deed = match self.random.u8(..11) {
            0..=1 if parent.is_none() => {
                let passage = self.random.choice(["", "- ", "### "]).unwrap().to_owned() + &self.sentence();
                drive.insert_after(PLAN, &block.id, &passage);
                format!("inserts {passage:?} after")
            }
            2..=3
                if !has_children
                    && parent.is_none_or(|parent| ["todo", "bullet"].contains(&&*parent.kind)) =>
            {
                drive.delete_block(PLAN, &block.id);
                named.iter().for_each(|deleted| _ = self.wanted.remove(deleted));
                self.touched.extend(named.clone());
                "deletes".to_owned()
            }
            // A run that was killed in a move leaves a block twice, and the sandbox finds a phrase only if it is unique.
            4 if blocks.iter().filter(|other| sentences(&other.text).contains(&named[0])).count() == 1 => {
                format!("makes comment {} on", drive.comment_on(PLAN, &named[0], "Sure?"))
            }
            5 => {
                self.whiteboards.push(drive.add_whiteboard(PLAN).id);
                "adds a whiteboard at the end, below".to_owned()
            }
            6 if parent.is_none() => {
                let text = self.sentence() + " Ask ";
                let elements =
                    json!([{"text_run": {"content": text}}, {"mention_user": {"user_id": "ou_1"}}]);
                let paragraph = json!({"block_type": 2, "text": {"elements": elements}});
                drive.control(
                    "insert_blocks",
                    json!({"path": PLAN, "after": block.id, "blocks": [paragraph]}),
                );
                format!("mentions someone in {text:?}, after")
            }
            7 if parent.is_none() && block.kind == "text" => {
                let is_top = |other: &&BlockView| other.parent_id == block.parent_id && other.id != block.id;
                let Some(after) = self.random.choice(blocks.iter().filter(is_top).collect::<Vec<_>>()) else {
                    return "the colleague finds nowhere to move to".to_owned();
                };
                drive.move_block(PLAN, &block.id, &after.id);
                // Of two texts that change places, nothing tells which was dragged.
                let [from, to] =
                    [block, after].map(|it| blocks.iter().position(|other| other.id == it.id).unwrap());
                let passed = blocks[from.min(to) + 1..=from.max(to)]
                    .iter()
                    .filter(|it| it.id != block.id && !it.text.is_empty());
                if let [only] = passed.collect::<Vec<_>>()[..] {
                    self.touched.extend(sentences(&only.text));
                }
                self.touched.extend(named.clone());
                format!("puts after {:?}", after.text)
            }
            _ => {
                let (old, new) = (self.random.choice(&named).unwrap(), self.sentence());
                let edit =
                    json!({"path": PLAN, "block": block.id, "old": old, "text": format!("{new} {old}")});
                drive.control("edit_block", edit);
                for sentence in &named {
                    if blocks.iter().filter(|other| sentences(&other.text).contains(sentence)).count() > 1 {
                        self.edited_copies.insert((sentence.clone(), block.id.clone()));
                    }
                }
                self.touched.extend(sentences(&new).into_iter().chain(named.clone()));
                self.typed.extend(sentences(&new).into_iter().map(|typed| (typed, old.clone())));
                format!("types {new:?} before {old} in")
            }
        };
        format!("the colleague {deed} {:?}", block.text)
    }
}
