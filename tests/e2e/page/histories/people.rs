//! An author who edits the file and a colleague who edits the document. No sentence is written twice.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::super::{FILE, PLAN};
use crate::support::World;

pub struct People {
    random: Rng,
    written: u32,
    /// The sentences that nobody has deleted on purpose.
    pub wanted: BTreeSet<String>,
    /// The sentences of each block that the colleague has changed or deleted.
    pub touched: BTreeSet<String>,
    pub whiteboards: Vec<String>,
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
            whiteboards: Vec::new(),
        }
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
                (gap..gap, format!("\n{}\n\n", self.passage()))
            }
        };
        let told = format!("the author replaces {:?} by {new:?} at {chosen}", &text[range.clone()]);
        world.local.write(FILE, [&text[..range.start], &new, &text[range.end..]].concat());
        told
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
        let deed = match self.random.u8(..9) {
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
            4 => format!("makes comment {} on", drive.comment_on(PLAN, &named[0], "Sure?")),
            5 => {
                self.whiteboards.push(drive.add_whiteboard(PLAN).id);
                "adds a whiteboard at the end, below".to_owned()
            }
            _ => {
                let text = format!("{} {}", block.text, self.sentence());
                drive.set_block_text(PLAN, &block.id, &text);
                self.touched.extend(sentences(&text));
                format!("makes {text:?} of")
            }
        };
        format!("the colleague {deed} {:?}", block.text)
    }
}
