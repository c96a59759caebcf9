//! Letting what only one side says follow its words into other blocks: mentions, colours, a link that led nowhere.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::base::Side;
use super::blend::stretches;
use super::fingerprint::{self, words};
use super::likeness::share_words;
use super::lookalikes::Lookalikes;
use crate::document::tree::{Block, BlockKind, Run, Runs, Text, Unsaid, widths};

/// Fewer words than this may be alike by chance, unless they are all that a block has.
const TELLING_WORDS: usize = 3;
/// Further places for a word are not weighed.
const MAX_CANDIDATES: usize = 32;

/// What a side knows its blocks by.
#[derive(PartialEq, Eq, Hash)]
enum Name {
    Id(String),
    Index(usize),
}

/// A block's text as words and other characters, each with its bytes and whether the edit left it where it was.
struct Words {
    plain: String,
    pieces: Vec<(Range<usize>, bool)>,
}

/// Words that an old block has lost and a new one has gained.
struct Transfer<'a> {
    from: &'a Block,
    old: Range<usize>,
    new: Range<usize>,
}

/// Gives the words that `new` has gained whatever `side` said about them in the block of `old` that lost them.
///
/// A comment cannot leave its block. If its words have, its anchor is removed, so that it is reported as a loss.
pub fn carry_words(old: &[Block], new: &mut [Block], side: Side) {
    let name = |block: &Block| match side {
        Side::File => block.index().map(Name::Index),
        Side::Document => block.id.clone().map(Name::Id),
    };
    let now: Vec<&Block> = Block::walk_all(new).collect();
    let successors: HashMap<Name, &Block> = now.iter().filter_map(|&it| Some((name(it)?, it))).collect();
    let mut losers = Vec::new();
    for block in Block::walk_all(old).filter(|block| block.text.runs.iter().any(|run| is_marked(run, side))) {
        let successor = name(block).and_then(|name| successors.get(&name));
        if successor.is_none_or(|successor| successor.text != block.text) {
            losers.push((block, Words::of(block, successor.copied(), true)));
        }
    }
    if losers.is_empty() {
        return;
    }
    let earlier: HashMap<Name, &Block> =
        Block::walk_all(old).filter_map(|it| Some((name(it)?, it))).collect();
    let mut gainers = Vec::new();
    for (at, &block) in now.iter().enumerate().filter(|(_, block)| !block.kind.is_fenced()) {
        let predecessor = name(block).and_then(|name| earlier.get(&name));
        if predecessor.is_none_or(|predecessor| predecessor.text != block.text) {
            gainers.push((at, Words::of(block, predecessor.copied(), false)));
        }
    }
    let mut transfers = transfers(&losers, &gainers, side);
    let departed = departed_comments(&losers, &transfers);

    let mut at = 0;
    for block in new {
        block.walk_mut(&mut |block| {
            if block.text.runs.iter().any(|run| run.unsaid.comments.iter().any(|id| departed.contains(id))) {
                for mut run in std::mem::take(&mut block.text).runs {
                    run.unsaid.comments.retain(|id| !departed.contains(id));
                    block.text.push(run);
                }
            }
            for transfer in transfers.remove(&at).unwrap_or_default() {
                let is_own = side == Side::Document && transfer.from.id == block.id;
                block.text = receive(&block.text, &transfer, side, is_own);
            }
            at += 1;
        });
    }
}

/// Gives each block that the service must make again the alignment, colour and size that it had.
pub fn carry_looks(old: &[Block], new: &mut [Block]) {
    let staying: HashSet<&str> = Block::walk_all(new).filter_map(|block| block.id.as_deref()).collect();
    let has_looks = |block: &&Block| !block.style.is_empty() || matches!(block.kind, BlockKind::Image(_));
    let is_gone = |block: &&Block| block.id.as_deref().is_some_and(|id| !staying.contains(id));
    let gone: Vec<&Block> = Block::walk_all(old).filter(has_looks).filter(is_gone).collect();
    if gone.is_empty() {
        return;
    }
    let mut lookalikes = Lookalikes::among(gone.clone());
    let mut tables: Vec<&Block> = gone.iter().copied().filter(|it| widths::were_chosen(it)).collect();
    let mut dress = |block: &mut Block| {
        let fits = |at: usize| {
            fingerprint::class(gone[at]) == fingerprint::class(block)
                && gone[at].children.is_empty() == block.children.is_empty()
        };
        if block.id.is_some() {
            return;
        }
        let found = lookalikes.take_same(fingerprint::outline(block), &fits);
        let Some(was) = found.or_else(|| lookalikes.take_like(block, &fits)).map(|at| gone[at]) else {
            if matches!(block.kind, BlockKind::Table { .. })
                && let Some(at) = tables.iter().position(|was| share_words(was, block))
            {
                widths::carry(tables.remove(at), block);
            }
            return;
        };
        block.style.extend(was.style.clone());
        if let Some((media, was)) = block.kind.media_mut().zip(was.kind.media())
            && media.width.or(media.height).is_none()
            && fingerprint::same_bytes(media, was)
        {
            (media.width, media.height) = (was.width, was.height);
        }
    };
    for block in new {
        block.walk_mut(&mut dress);
    }
}

fn is_marked(Run { unsaid, .. }: &Run, side: Side) -> bool {
    match side {
        Side::File => unsaid.written.is_some(),
        Side::Document => {
            unsaid.colour.or(unsaid.background).is_some()
                || unsaid.element.is_some()
                || !unsaid.comments.is_empty()
        }
    }
}

impl Words {
    /// `other` is the same block after the edit if this one `is_old`, and else before it.
    fn of(block: &Block, other: Option<&Block>, is_old: bool) -> Words {
        let (plain, other) =
            (block.text.to_string(), other.map(|it| it.text.to_string()).unwrap_or_default());
        let mut pieces = Vec::new();
        for (hunk, is_kept) in if is_old { stretches(&plain, &other) } else { stretches(&other, &plain) } {
            let bytes = if is_old { hunk.old } else { hunk.new };
            let mut at = bytes.start;
            for word in words(&plain[bytes]) {
                pieces.push((at..at + word.len(), is_kept));
                at += word.len();
            }
        }
        Words { plain, pieces }
    }

    fn piece(&self, at: usize) -> &str {
        &self.plain[self.pieces[at].0.clone()]
    }

    fn bytes(&self, pieces: &Range<usize>) -> Range<usize> {
        self.pieces[pieces.start].0.start..self.pieces[pieces.end - 1].0.end
    }

    fn is_word(&self, at: usize) -> bool {
        self.piece(at).starts_with(char::is_alphanumeric)
    }

    fn count(&self, pieces: Range<usize>) -> usize {
        pieces.filter(|&at| self.is_word(at)).count()
    }

    /// The longest stretches around two equal pieces that are equal too, from `floor` on in this text.
    fn shared_around(&self, at: usize, floor: usize, other: &Words, to: usize) -> [Range<usize>; 2] {
        let is_equal = |(ours, theirs): &(usize, usize)| self.piece(*ours) == other.piece(*theirs);
        let before = (floor..at).rev().zip((0..to).rev()).take_while(is_equal).count();
        let after = (at..self.pieces.len()).zip(to..other.pieces.len()).take_while(is_equal).count();
        [at - before..at + after, to - before..to + after]
    }
}

/// By the place of the block that gains the words, in a pre-order walk.
fn transfers<'a>(
    losers: &[(&'a Block, Words)],
    gainers: &[(usize, Words)],
    side: Side,
) -> HashMap<usize, Vec<Transfer<'a>>> {
    // A word is looked up with its neighbours first, so that a common one is found in a long text.
    fn phrase(words: &Words, at: usize, reach: usize) -> &str {
        &words.plain[words.bytes(&(at.saturating_sub(reach)..(at + 1 + reach).min(words.pieces.len())))]
    }
    let mut places: HashMap<(usize, &str), Vec<(usize, usize)>> = HashMap::new();
    for (gainer, (_, words)) in gainers.iter().enumerate() {
        for at in (0..words.pieces.len()).filter(|&at| !words.pieces[at].1 && words.is_word(at)) {
            for reach in [2, 0] {
                places.entry((reach, phrase(words, at, reach))).or_default().push((gainer, at));
            }
        }
    }
    let (mut transfers, mut given) = (HashMap::<usize, Vec<Transfer>>::new(), HashSet::new());
    for (from, lost) in losers {
        let (runs, mut floor) = (Runs::of(&from.text), 0);
        for at in 0..lost.pieces.len() {
            let (bytes, is_kept) = &lost.pieces[at];
            let Some(run) = runs.at(bytes.start) else { continue };
            if at < floor || *is_kept || !lost.is_word(at) || !is_marked(run, side) {
                continue;
            }
            let near = [2, 0].into_iter().filter_map(|reach| places.get(&(reach, phrase(lost, at, reach))));
            let mut best: Option<(usize, usize, [Range<usize>; 2])> = None;
            for &(gainer, to) in near.flatten().filter(|place| !given.contains(*place)).take(MAX_CANDIDATES) {
                let gained = &gainers[gainer].1;
                let shared = lost.shared_around(at, floor, gained, to);
                let count = lost.count(shared[0].clone());
                let is_whole_mention =
                    run.unsaid.element.is_some() && lost.plain[lost.bytes(&shared[0])].contains(&run.text);
                let is_telling = count >= TELLING_WORDS
                    || is_whole_mention
                    || [lost, gained].iter().any(|words| count == words.count(0..words.pieces.len()));
                if is_telling && best.as_ref().is_none_or(|(most, ..)| count > *most) {
                    best = Some((count, gainer, shared));
                }
            }
            let Some((_, gainer, [old, new])) = best else { continue };
            let (place, gained) = &gainers[gainer];
            given.extend(new.clone().map(|to| (gainer, to)));
            floor = old.end;
            transfers.entry(*place).or_default().push(Transfer {
                from,
                old: lost.bytes(&old),
                new: gained.bytes(&new),
            });
        }
    }
    transfers
}

/// The comments whose words live on, and none of them where it was.
fn departed_comments(
    losers: &[(&Block, Words)],
    transfers: &HashMap<usize, Vec<Transfer>>,
) -> HashSet<String> {
    let mut departed = HashSet::new();
    for Transfer { from, old, .. } in transfers.values().flatten() {
        departed.extend(Runs::of(&from.text).within(old).flat_map(|(.., run)| run.unsaid.comments.clone()));
    }
    for (block, words) in losers {
        let runs = Runs::of(&block.text);
        for at in (0..words.pieces.len()).filter(|&at| words.pieces[at].1 && words.is_word(at)) {
            for id in runs.within(&words.pieces[at].0).flat_map(|(.., run)| &run.unsaid.comments) {
                departed.remove(id);
            }
        }
    }
    departed
}

/// `is_own` says that the words have moved within their block.
fn receive(text: &Text, Transfer { from, old, new }: &Transfer, side: Side, is_own: bool) -> Text {
    let (runs, mut received) = (Runs::of(text), text.slice(0..new.start));
    for (part, span, was) in Runs::of(&from.text).within(old) {
        let start = new.start + part.start - old.start;
        let pieces = runs.slice(&(start..start + part.len())).runs;
        let is_whole = part == span && pieces.len() == 1;
        for mut run in pieces {
            let (unsaid, has_link) = (&mut run.unsaid, run.style.link == was.style.link);
            let Unsaid { colour, background, comments, element, written } = was.unsaid.clone();
            if side == Side::File {
                if has_link && unsaid.written.is_none() {
                    unsaid.written = written;
                }
            } else {
                (unsaid.colour, unsaid.background) = (colour, background);
                if is_own {
                    unsaid.comments = comments;
                }
                if is_whole
                    && has_link
                    && element.as_ref().is_some_and(|it| it.is_mention() || is_own && it.can_be_written())
                {
                    unsaid.element = element;
                }
            }
            received.push(run);
        }
    }
    received.append(runs.slice(&(new.end..usize::MAX)));
    received
}
