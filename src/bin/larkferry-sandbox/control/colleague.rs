//! Editing and commenting on a document as another person would, free of the block API's rules.
//!
//! A route names a block by its id, by its whole text, or by a phrase that no other block holds.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{ControlResult, Input, done, path, reply};
use crate::api::{comments, media};
use crate::document::{Block, BlockKind, Body, Purpose, json as wire, parse};
use crate::drive::{Id, NodeKind, Post, Thread, mint};
use crate::state::{Sandbox, State};

const COLLEAGUE: &str = "ou_sandbox_colleague";
/// The start of a PNG of 640 by 480.
const WHITEBOARD_IMAGE: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x02\x80\0\0\x01\xe0";

pub fn open(state: &State, path: &str) -> Result<Id, String> {
    let id = path::resolve(&state.drive, path)?;
    if state.drive[id].kind == NodeKind::Docx { Ok(id) } else { Err(format!("{path:?} is not a docx")) }
}

/// The positions that lead to a block, and its own among its siblings.
pub fn locate(root: &Block, name: &str) -> Result<(Vec<usize>, usize), String> {
    let visits = root.walk().split_off(1);
    let tests: [&dyn Fn(&Block) -> bool; 3] =
        [&|block| block.id == name, &|block| block.plain() == name, &|block| block.plain().contains(name)];
    let found = tests.iter().map(|test| visits.iter().filter(|visit| test(visit.block)).collect::<Vec<_>>());
    match found.into_iter().find(|found| !found.is_empty()).as_deref() {
        Some([only]) => {
            let mut above = root.path_to(&only.block.id).unwrap_or_default();
            let index = above.pop().unwrap_or_default();
            Ok((above, index))
        }
        Some(several) => Err(format!("{} blocks hold {name:?}; give the id of one", several.len())),
        None => Err(format!("no block holds {name:?}")),
    }
}

fn block_mut<'a>(root: &'a mut Block, name: &str) -> Result<&'a mut Block, String> {
    let (above, index) = locate(root, name)?;
    Ok(root.at_mut(&above).at_mut(&[index]))
}

pub fn edit_block(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        block: String,
        /// The part of its text to replace. Without this, all of it.
        old: Option<String>,
        text: String,
    }
    let Arguments { path, block, old, text: new } = input.arguments()?;
    let mut state = sandbox.lock();
    let id = open(&state, &path)?;
    let mut root = state.draft(id);
    let edited = block_mut(&mut root, &block)?;
    let mut plain = edited.plain();
    let find = |old: String| match plain.find(&old) {
        Some(start) => Ok(start..start + old.len()),
        None => Err(format!("the block does not hold {old:?}")),
    };
    let phrase = old.map(find).transpose()?;
    if edited.diagram().is_some() {
        plain.replace_range(phrase.unwrap_or(0..plain.len()), &new);
        edited.redraw(&plain);
    } else {
        let text = edited.text_mut().ok_or_else(|| format!("{block:?} has no text"))?;
        match phrase {
            Some(phrase) => text.type_over(phrase, &new),
            None => text.retype(&new),
        }
    }
    state.commit(id, root);
    done()
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Insertion {
    path: String,
    /// `""` is the start of the document. Without this, its end.
    after: Option<String>,
    markdown: Option<String>,
    /// As the block API lists them. They get new ids.
    blocks: Option<Vec<Value>>,
    /// The caption of an image whose bytes are the body.
    image: Option<String>,
    /// The name of a file whose bytes are the body.
    attachment: Option<String>,
    whiteboard: bool,
    /// Dates the edit this long ago.
    age_secs: i32,
}

pub fn insert_blocks(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let insertion: Insertion = input.arguments()?;
    let mut state = sandbox.lock();
    let id = open(&state, &insertion.path)?;
    let mut root = state.draft(id);
    let (above, index) = gap_after(&root, insertion.after.as_deref())?;
    let blocks = insertion.blocks(&mut state, id, input)?;
    let ids: Vec<_> = blocks.iter().map(|block| block.id.clone()).collect();
    root.at_mut(&above).children.splice(index..index, blocks);
    let time = state.clock.now_ms() - i64::from(insertion.age_secs) * 1000;
    state.commit_at(id, root, time);
    reply(ids)
}

fn gap_after(root: &Block, name: Option<&str>) -> Result<(Vec<usize>, usize), String> {
    match name {
        None => Ok((Vec::new(), root.children.len())),
        Some("") => Ok((Vec::new(), 0)),
        Some(name) => locate(root, name).map(|(above, index)| (above, index + 1)),
    }
}

impl Insertion {
    fn blocks(&self, state: &mut State, document: Id, input: &Input) -> Result<Vec<Arc<Block>>, String> {
        let mut with_media = |mut block: Block, name: &str| {
            let purpose = Purpose::Block { document, block_id: block.id.clone() };
            let token = media::store(state, name, input.content().unwrap_or_default(), purpose);
            if let Body::Fields(_, fields) = &mut block.body {
                if block.kind == BlockKind::IMAGE {
                    let (width, height) = state.media[&token].image_size();
                    (fields["width"], fields["height"]) = (width.into(), height.into());
                }
                fields["token"] = token.into();
            }
            block
        };
        let block = match self {
            Insertion { markdown: Some(markdown), .. } => return Ok(parse::blocks(markdown)),
            Insertion { blocks: Some(list), .. } => return read_listed(list),
            Insertion { image: Some(caption), .. } => {
                with_media(parse::image("", Some(caption.clone())), "image.png")
            }
            Insertion { attachment: Some(name), .. } => {
                with_media(Block::with_fields(BlockKind::FILE, json!({"name": name})), name).in_view()
            }
            Insertion { whiteboard: true, .. } => {
                let token = media::store(
                    state,
                    "whiteboard.png",
                    WHITEBOARD_IMAGE.to_vec().into(),
                    Purpose::Whiteboard { document },
                );
                Block::with_fields(BlockKind::BOARD, json!({"token": token}))
            }
            _ => return Err("give markdown, blocks, image, attachment or whiteboard".into()),
        };
        Ok(vec![Arc::new(block)])
    }
}

/// The root may be left out, and so may the id of a block that is nobody's child.
fn read_listed(list: &[Value]) -> Result<Vec<Arc<Block>>, String> {
    let mut list: Vec<_> = list.iter().filter(|block| block["block_type"] != 1).cloned().collect();
    for block in list.iter_mut().filter_map(Value::as_object_mut) {
        block.entry("block_id").or_insert_with(|| mint::token().into());
    }
    let children: Vec<_> = list.iter().filter_map(|block| block["children"].as_array()).flatten().collect();
    let tops = list.iter().map(|block| &block["block_id"]).filter(|id| !children.contains(id));
    let top_ids: Vec<_> = tops.filter_map(|id| Some(id.as_str()?.to_owned())).collect();
    let forest = wire::read_forest(&list, &top_ids, 200).map_err(|refusal| refusal.message)?;
    let fits = |block: &Block| !matches!(&block.body, Body::Table(table) if table.cell_count() != block.children.len());
    if forest.tops.iter().flat_map(|top| top.walk()).all(|visit| fits(visit.block)) {
        return Ok(forest.tops);
    }
    Err("the cells of a table do not fit its size".into())
}

/// With `after`, the block is moved there and not deleted.
pub fn remove_block(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        block: String,
        after: Option<String>,
    }
    let Arguments { path, block, after } = input.arguments()?;
    let mut state = sandbox.lock();
    let id = open(&state, &path)?;
    let mut root = state.draft(id);
    let (above, index) = locate(&root, &block)?;
    let parent = root.at_mut(&above);
    if !parent.kind.is_open() {
        return Err(format!("{block:?} cannot be taken out of its {}", parent.key()));
    }
    let removed = parent.children.remove(index);
    if parent.children.is_empty() && parent.kind.needs_a_child() {
        parent.children.push(Arc::new(Block::paragraph("")));
    }
    if after.is_some() {
        let (above, index) = gap_after(&root, after.as_deref())?;
        root.at_mut(&above).children.insert(index, removed);
    }
    state.commit(id, root);
    done()
}

pub fn comment(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        /// A phrase, or the id of a block. Without this, the whole document.
        on: Option<String>,
        text: String,
    }
    let Arguments { path, on, text } = input.arguments()?;
    let mut state = sandbox.lock();
    let (id, comment_id) = (path::resolve(&state.drive, &path)?, mint::number());
    let quote = on.map(|on| anchor(&mut state, &path, &on, &comment_id)).transpose()?;
    let posts = vec![Post::new(COLLEAGUE, state.clock.now_ms(), vec![Post::text_element(&text)])];
    let posted = json!({"comment_id": comment_id, "reply_elements": [{"type": "text", "text": text}]});
    state.drive[id].threads.push(Thread { id: comment_id.clone(), posted, quote, solved_ms: None, posts });
    comments::touch(&mut state, id);
    reply(json!({"comment_id": comment_id}))
}

/// Gives the comment's quote.
fn anchor(state: &mut State, path: &str, phrase: &str, comment_id: &str) -> Result<String, String> {
    let id = open(state, path)?;
    let mut root = state.draft(id);
    let block = block_mut(&mut root, phrase)?;
    let quote = match (block.plain().find(phrase), block.text_mut()) {
        (Some(start), Some(text)) => {
            text.anchor(start..start + phrase.len(), comment_id);
            phrase.to_owned()
        }
        _ => comments::anchor_on_block(block, comment_id, &state.settings),
    };
    state.commit_anchors(id, root);
    Ok(quote)
}

pub fn answer_comment(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        comment_id: String,
        text: Option<String>,
        solved: Option<bool>,
    }
    let Arguments { path, comment_id, text, solved } = input.arguments()?;
    let mut state = sandbox.lock();
    let (id, now) = (path::resolve(&state.drive, &path)?, state.clock.now_ms());
    let thread = state.drive[id].threads.iter_mut().find(|thread| thread.id == comment_id);
    let thread = thread.ok_or_else(|| format!("{path:?} has no comment {comment_id}"))?;
    thread.posts.extend(text.map(|text| Post::new(COLLEAGUE, now, vec![Post::text_element(&text)])));
    if let Some(solved) = solved {
        thread.solved_ms = solved.then_some(now);
    }
    comments::touch(&mut state, id);
    done()
}
