//! The Markdown of an edit as blocks, and the document that it would make of the present one.

use std::collections::{HashMap, HashSet};

use crate::auth::scopes;
use crate::cli::table::documents::text::MARKDOWN;
use crate::commands::Context;
use crate::commands::documents::images;
use crate::commands::shared::transfer;
use crate::document::edit::selection::Selection;
use crate::document::edit::{Edit, Mode};
use crate::document::routes::warnings;
use crate::document::scan::{checks, resources};
use crate::document::{
    self, BadSelection, Block, BlockKind, Document, MarkdownFile, ReferenceKind, Rendered, Resolved,
};
use crate::error::{Error, Result};
use crate::fingerprint::Digest;
use crate::lark::{Client, Token, media};
use crate::page::Media;
use crate::transfer::Sink;

const DIAGRAM_STAYS_CODE: &str =
    "only the v1 route draws this diagram, as a whiteboard; here it is written as code";
const FRONT_MATTER_STAYS: &str = "the text opens with front matter, which is written as part of the document";

pub struct Converted<'a> {
    pub edit: &'a Edit,
    content: Vec<Block>,
    pub media: Media,
    pub warnings: Vec<String>,
}

impl<'a> Converted<'a> {
    /// Makes no call.
    pub fn of(context: &Context, edit: &'a Edit, mut warnings: Vec<String>) -> Result<Converted<'a>> {
        let markdown = if edit.mode == Mode::DeleteRange { "" } else { &edit.markdown };
        let mut content = parse(edit, markdown)?;
        warnings.extend(warnings::heading_dropped(edit).map(|warning| warning.to_string()));
        if resources::creates_whiteboards(markdown)
            && content.walk().all(|block| block.kind != BlockKind::Diagram)
        {
            warnings.push(DIAGRAM_STAYS_CODE.to_owned());
        }
        warnings.extend(left_out_of(markdown));

        let (mut media, mut failure) = (Media::default(), None);
        content.resolve(&mut |reference| {
            let (line, target) = (reference.line, &reference.target);
            if reference.kind == ReferenceKind::Link {
                warnings.push(format!(
                    "line {line}: the link {target:?} is not a whole URL, so only its text is written"
                ));
                return Resolved::Missing;
            }
            match images::open(context, &MARKDOWN, target) {
                Ok(file) => Resolved::Bytes(media.insert(file)),
                Err(error) => {
                    failure.get_or_insert(error);
                    Resolved::Missing
                }
            }
        });
        failure.map_or(Ok(Converted { edit, content: content.blocks, media, warnings }), Err)
    }

    pub fn has_files(&self) -> bool {
        media_in(&self.content).any(|media| media.digest.is_some())
    }

    pub fn apply(&self, view: &Rendered) -> Result<Document, BadSelection> {
        view.apply(self.edit, self.content.clone())
    }

    /// Gives their digests to the media that may be the edit's own files: those that it would replace in the first of
    /// the `trees`, and those that are new in the second. Nothing but a download tells, and without it a repeated
    /// edit would send its files again each time.
    pub fn recognise_files(
        &self,
        context: &Context,
        client: &Client,
        edited: &Document,
        trees: &mut [Document; 2],
    ) -> Result<()> {
        let staying: HashSet<_> = media_in(&edited.blocks).filter_map(|media| media.token.as_ref()).collect();
        let files = Vec::from_iter(media_in(&self.content).filter(|media| media.digest.is_some()));
        let mut known: HashMap<String, Option<Digest>> = HashMap::new();
        for media in trees.iter().flat_map(|tree| media_in(&tree.blocks)) {
            let Some(token) = &media.token else { continue };
            let namesakes = || files.iter().filter(|file| file.label == media.label);
            if staying.contains(token) || known.contains_key(token) || namesakes().next().is_none() {
                continue;
            }
            let digest = match digest_of(context, client, &Token::new(token)) {
                Err(error) if error.kind.is_stop() => return Err(error),
                // What cannot be compared is sent again.
                outcome => outcome.ok(),
            };
            let is_ours = namesakes().any(|file| file.digest == digest);
            known.insert(token.clone(), if is_ours { digest } else { None });
        }
        for tree in trees {
            tree.walk_mut(&mut |block| {
                if let Some(media) = block.kind.media_mut() {
                    media.digest = media.token.as_ref().and_then(|token| *known.get(token)?);
                }
            });
        }
        Ok(())
    }
}

/// The warnings that the text would get as a page, where a part of it does not become what its author sees.
fn left_out_of(markdown: &str) -> Vec<String> {
    // Plain text is not parsed a second time.
    if !markdown.starts_with("---") && !markdown.contains(['<', '{']) {
        return Vec::new();
    }
    let Ok(file) = MarkdownFile::parse(markdown.into(), "") else { return Vec::new() };
    let parts = file.unpublished.iter().filter(|part| part.is_warning());
    let mut warnings = Vec::from_iter(parts.map(|part| format!("line {}: {part}", part.line)));
    if file.has_front_matter() {
        warnings.push(FRONT_MATTER_STAYS.to_owned());
    }
    warnings
}

fn media_in(blocks: &[Block]) -> impl Iterator<Item = &document::Media> {
    Block::walk_all(blocks).filter_map(|block| block.kind.media())
}

fn parse(edit: &Edit, markdown: &str) -> Result<Document> {
    if let Some(tag) = checks::v1_only_tag(markdown) {
        let message = format!("{MARKDOWN} holds the tag <{tag}>, which only the v1 route can convert");
        return Err(Error::invalid(MARKDOWN, message).with_hint(
            "nothing was written; use plain Markdown, with `> [!NOTE]` for a callout and existing text from \
             `larkferry docs +fetch --api-version blocks`, or else give --api-version v1",
        ));
    }
    let content = document::parse(markdown)
        .map_err(|fault| Error::invalid(MARKDOWN, format!("{MARKDOWN}: {fault}")).with_hint(fault.hint()))?;
    // A phrase may be replaced by a space, or, in a code block, by anything at all.
    let needs_blocks = edit.mode != Mode::DeleteRange && !matches!(edit.selection, Some(Selection::Text(_)));
    if needs_blocks && content.blocks.is_empty() {
        return Err(Error::invalid(MARKDOWN, format!("{MARKDOWN} holds nothing that a document would show"))
            .with_hint(
                "HTML comments and link definitions are dropped; to remove text, use --mode delete_range",
            ));
    }
    Ok(content)
}

fn digest_of(context: &Context, client: &Client, token: &Token) -> Result<Digest> {
    client.account().require(&[scopes::MEDIA_DOWNLOAD])?;
    let call = media::download_call(token);
    let received =
        transfer(context, client, "Comparing", |transfers| transfers.download_by(&call, Sink::Discard))?;
    Ok(received.fetched.digest)
}
