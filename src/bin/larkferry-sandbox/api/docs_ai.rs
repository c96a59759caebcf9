//! Reading and editing a document by its blocks.

use std::ops::Range;

use serde::Deserialize;
use serde_json::json;

use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::{Block, Document, split, xml};
use crate::drive::{Id, Kind, Right};
use crate::state::State;

const BAD_REQUEST: i64 = 3380002;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Syntax {
    Xml,
    Markdown,
}

impl Syntax {
    fn render(self, block: &Block, with_id: bool) -> String {
        if self == Syntax::Xml { xml::render(block, with_id) } else { block.text.clone() }
    }

    fn parse(self, content: &str) -> Vec<Block> {
        if self == Syntax::Xml { split(&xml::to_markdown(content)) } else { split(content) }
    }
}

fn open(state: &State, call: &Call, right: Right) -> Result<Id, Refusal> {
    let id = state.drive.find_by_any_token(&call.token).filter(|&id| state.drive[id].is_live(Kind::Docx));
    let id = id.ok_or_else(|| bad_request("the token is not a docx's"))?;
    require(state.drive.allows(id, call.identity, right), 403, 3380004, "forbidden").map(|()| id)
}

fn bad_request(reason: &str) -> Refusal {
    Refusal::new(400, BAD_REQUEST, reason)
}

#[derive(Deserialize)]
struct Fetch {
    format: Syntax,
    read_option: Option<Scope>,
}

/// Its numbers travel as strings.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Scope {
    read_mode: String,
    start_block_id: Option<String>,
    end_block_id: Option<String>,
    keyword: Option<String>,
    context_before: Option<String>,
    context_after: Option<String>,
    max_depth: Option<String>,
}

pub fn fetch(state: &mut State, call: &Call) -> Reply {
    let Fetch { format, read_option } = call.body(Format::Json, BAD_REQUEST)?;
    let id = open(state, call, Right::Read)?;
    let (document, node) = (Document::load(state, id), &state.drive[id]);
    let with_ids = call.fields["export_option"]["export_block_id"] == true;
    let separator = if format == Syntax::Xml { "" } else { "\n\n" };
    let render = |indices: Vec<usize>| {
        let blocks = indices.into_iter().map(|index| format.render(&document.blocks[index], with_ids));
        blocks.collect::<Vec<_>>().join(separator)
    };
    let whole = || render((0..document.blocks.len()).collect());
    let content = match (read_option, format) {
        (Some(scope), _) => {
            let indices = scope.select(&document).ok_or_else(|| bad_request("read_option is invalid"))?;
            format!("<fragment>{separator}{}{separator}</fragment>", render(indices))
        }
        (None, Syntax::Xml) => format!("<title>{}</title>{}", xml::escape(&node.name), whole()),
        (None, Syntax::Markdown) => format!("# {}\n\n{}", node.name, whole()),
    };
    success(
        json!({"document": {"document_id": node.token, "revision_id": document.revision, "content": content}}),
    )
}

impl Scope {
    fn select(&self, document: &Document) -> Option<Vec<usize>> {
        let number =
            |text: &Option<String>, default| text.as_deref().map_or(Some(default), |text| text.parse().ok());
        let (blocks, all) = (&document.blocks, 0..document.blocks.len());
        let (start, end) = (self.start_block_id.as_deref(), self.end_block_id.as_deref());
        let hits: Vec<_> = match self.read_mode.as_str() {
            "outline" => {
                let depth = number(&self.max_depth, usize::MAX)?;
                all.clone()
                    .filter(|&index| blocks[index].heading().is_some_and(|(level, _)| level <= depth))
                    .collect()
            }
            "section" => document.section(document.position(start?)?).collect(),
            "range" => {
                start.or(end).and(block_range(document, start.unwrap_or("0"), end.unwrap_or("-1")))?.collect()
            }
            "keyword" => {
                let keywords = self.keyword.as_deref()?.split('|');
                all.clone()
                    .filter(|&index| keywords.clone().any(|word| blocks[index].text.contains(word)))
                    .collect()
            }
            _ => return None,
        };
        let (before, after) = (number(&self.context_before, 0)?, number(&self.context_after, 0)?);
        let is_near_a_hit = |&index: &usize| {
            let next = hits.get(hits.partition_point(|&hit| hit < index.saturating_sub(after)));
            next.is_some_and(|&hit| hit <= index.saturating_add(before))
        };
        Some(all.filter(is_near_a_hit).collect())
    }
}

/// Both ends are included, and may be `0` for the document's start and `-1` for its end.
fn block_range(document: &Document, start: &str, end: &str) -> Option<Range<usize>> {
    let start = if start == "0" { 0 } else { document.position(start)? };
    let end = gap_after(document, end)?;
    (start < end).then_some(start..end)
}

fn gap_after(document: &Document, block_id: &str) -> Option<usize> {
    match block_id {
        "0" => Some(0),
        "-1" => Some(document.blocks.len()),
        _ => document.position(block_id).map(|index| index + 1),
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Command {
    StrReplace,
    Overwrite,
    BlockInsertAfter,
    BlockReplace,
    BlockDelete,
    BlockCopyInsertAfter,
    BlockMoveAfter,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Update {
    format: Syntax,
    command: Command,
    revision_id: Option<i64>,
    content: Option<String>,
    pattern: Option<String>,
    block_id: Option<String>,
    start_block_id: Option<String>,
    end_block_id: Option<String>,
    src_block_ids: Option<String>,
}

/// Why an edit did not happen, though the call succeeded.
#[derive(Clone, Copy)]
enum Degraded {
    NothingChanged = 1011,
    NotFound = 1013,
    Ambiguous = 1014,
}

pub fn update(state: &mut State, call: &Call) -> Reply {
    let update: Update = call.body(Format::Json, BAD_REQUEST)?;
    require(
        update.is_complete(),
        400,
        BAD_REQUEST,
        "the command lacks a field, or has one that it does not take",
    )?;
    let id = open(state, call, Right::Edit)?;
    let before = Document::load(state, id);
    let (mut document, mut title) = (before.clone(), None);
    let changed = match update.edit(&mut document, &mut title) {
        Ok(changed) => changed,
        Err(reason) => {
            return success(json!({
                "result": "failed",
                "updated_blocks_count": 0,
                "warnings": [format!("degrade_code={}", reason as u32)],
                "document": {"revision_id": before.revision},
            }));
        }
    };
    let is_new = |block: &&Block| before.position(&block.id).is_none();
    let describe = |block: &Block| json!({"block_id": block.id, "block_type": "text"});
    let new_blocks: Vec<_> = document.blocks.iter().filter(is_new).map(describe).collect();
    if let Some(title) = title {
        state.drive.rename(id, title, state.clock.now_ms());
    }
    success(json!({
        "result": "success",
        "updated_blocks_count": changed,
        "warnings": [],
        "document": {"revision_id": document.save(state, id), "new_blocks": new_blocks},
    }))
}

impl Update {
    fn is_complete(&self) -> bool {
        let has = |field: &Option<String>| field.as_ref().is_some_and(|value| !value.is_empty());
        let (content, anchor) = (has(&self.content), has(&self.block_id));
        let range = (has(&self.start_block_id), has(&self.end_block_id));
        let one_target = range == (!anchor, !anchor);
        match self.command {
            Command::BlockReplace => one_target && content,
            Command::BlockDelete => one_target && !content,
            _ if range != (false, false) => false,
            Command::StrReplace => has(&self.pattern),
            Command::Overwrite => content,
            Command::BlockInsertAfter => anchor && content,
            Command::BlockCopyInsertAfter => anchor && has(&self.src_block_ids),
            Command::BlockMoveAfter => anchor && has(&self.src_block_ids) && !content,
        }
    }

    /// Counts the blocks that it touched.
    fn edit(&self, document: &mut Document, title: &mut Option<String>) -> Result<usize, Degraded> {
        if self.revision_id.is_some_and(|revision| revision > 0 && revision != document.revision as i64) {
            return Err(Degraded::NothingChanged);
        }
        let mut blocks = self.format.parse(self.content.as_deref().unwrap_or_default());
        let changed = match self.command {
            Command::StrReplace => return self.replace_text(document),
            Command::Overwrite => {
                if let Some((1, text)) = blocks.first().and_then(Block::heading) {
                    *title = Some(text.to_owned());
                    blocks.remove(0);
                }
                document.blocks = blocks;
                Some(document.blocks.len())
            }
            Command::BlockInsertAfter => self.insert(document, blocks),
            Command::BlockReplace | Command::BlockDelete => self.replace_blocks(document, blocks),
            Command::BlockCopyInsertAfter | Command::BlockMoveAfter => self.transplant(document),
        };
        changed.ok_or(Degraded::NothingChanged)
    }

    /// A pattern that reaches across blocks is not found.
    fn replace_text(&self, document: &mut Document) -> Result<usize, Degraded> {
        let pattern = self.pattern.as_deref().unwrap_or_default();
        let texts: Vec<_> = document.blocks.iter().map(|block| self.format.render(block, false)).collect();
        let mut hits =
            texts.iter().enumerate().flat_map(|(index, text)| text.matches(pattern).map(move |_| index));
        let index = hits.next().ok_or(Degraded::NotFound)?;
        if hits.next().is_some() {
            return Err(Degraded::Ambiguous);
        }
        let mut blocks =
            self.format.parse(&texts[index].replace(pattern, self.content.as_deref().unwrap_or_default()));
        if let Some(first) = blocks.first_mut() {
            first.id.clone_from(&document.blocks[index].id);
        }
        document.blocks.splice(index..=index, blocks);
        Ok(1)
    }

    fn insert(&self, document: &mut Document, blocks: Vec<Block>) -> Option<usize> {
        let (gap, count) = (gap_after(document, self.block_id.as_ref()?)?, blocks.len());
        document.blocks.splice(gap..gap, blocks);
        Some(count)
    }

    fn replace_blocks(&self, document: &mut Document, blocks: Vec<Block>) -> Option<usize> {
        let mut doomed = match self.start_block_id.as_ref().zip(self.end_block_id.as_ref()) {
            Some((start, end)) => block_range(document, start, end)?.collect(),
            None => positions(document, self.block_id.as_ref()?)?,
        };
        doomed.sort_unstable();
        doomed.dedup();
        for &index in doomed.iter().rev() {
            document.blocks.remove(index);
        }
        let gap = *doomed.first()?;
        document.blocks.splice(gap..gap, blocks);
        Some(doomed.len())
    }

    fn transplant(&self, document: &mut Document) -> Option<usize> {
        let sources = positions(document, self.src_block_ids.as_ref()?)?;
        let mut blocks: Vec<_> = sources.into_iter().map(|index| document.blocks[index].clone()).collect();
        if self.command == Command::BlockMoveAfter {
            document.blocks.retain(|block| blocks.iter().all(|moved| moved.id != block.id));
        } else {
            blocks = blocks.into_iter().map(|block| Block::new(block.text)).collect();
        }
        self.insert(document, blocks)
    }
}

fn positions(document: &Document, ids: &str) -> Option<Vec<usize>> {
    ids.split(',').map(|id| document.position(id.trim())).collect()
}
