//! The Markdown of an edit as blocks, and the document that it would make of the present one.

use crate::auth::scopes;
use crate::cli::table::documents::text::MARKDOWN;
use crate::commands::Context;
use crate::commands::documents::images;
use crate::commands::shared::transfer;
use crate::document::text::edit::{Edit, Mode};
use crate::document::text::selection::Selection;
use crate::document::text::{resources, warnings};
use crate::document::{self, BadSelection, Block, Document, MarkdownFile, ReferenceKind, Rendered, Resolved};
use crate::error::{Error, Result};
use crate::fingerprint::Digest;
use crate::lark::{Client, Token, media};
use crate::page::{Media, WantedDocument};
use crate::transfer::Sink;

const DIAGRAM_STAYS_CODE: &str =
    "only the v1 route draws a diagram as a whiteboard; here it is written as code";
const FRONT_MATTER_STAYS: &str = "the text opens with front matter, which is written as part of the document";

pub struct Converted<'a> {
    pub edit: &'a Edit,
    content: Vec<Block>,
    media: Media,
    pub warnings: Vec<String>,
}

impl<'a> Converted<'a> {
    /// Makes no call.
    pub fn of(context: &Context, edit: &'a Edit, mut warnings: Vec<String>) -> Result<Converted<'a>> {
        let markdown = if edit.mode == Mode::DeleteRange { "" } else { &edit.markdown };
        let mut content = parse(edit, markdown)?;
        let found = [warnings::selection_ignored(edit), warnings::heading_dropped(edit)];
        warnings.extend(found.iter().flatten().map(ToString::to_string));
        warnings.extend(resources::creates_whiteboards(markdown).then(|| DIAGRAM_STAYS_CODE.to_owned()));
        let has_front_matter = markdown.starts_with("---")
            && MarkdownFile::parse(markdown.into(), "").is_ok_and(|file| file.has_front_matter());
        warnings.extend(has_front_matter.then(|| FRONT_MATTER_STAYS.to_owned()));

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
        Block::walk_all(&self.content)
            .filter_map(|block| block.kind.media())
            .any(|media| media.digest.is_some())
    }

    /// The inner error is for a selection that no edit can be made for.
    pub fn aim(
        &self,
        context: &Context,
        client: &Client,
        present: &Document,
        view: &Rendered,
    ) -> Result<Result<WantedDocument, BadSelection>> {
        let mut tree = view.apply(self.edit, self.content.clone());
        if let (Ok(first_try), true) = (&tree, self.has_files()) {
            let mut content = self.content.clone();
            reuse_equal_media(context, client, &mut content, replaced_media(present, first_try))?;
            tree = view.apply(self.edit, content);
        }
        Ok(tree.map(|tree| WantedDocument { tree, media: self.media.clone() }))
    }
}

fn parse(edit: &Edit, markdown: &str) -> Result<Document> {
    if let Some(tag) = document::v1_only_tag(markdown) {
        let message = format!("{MARKDOWN} holds the tag <{tag}>, which only the v1 route can convert");
        return Err(Error::invalid(MARKDOWN, message).with_hint(
            "nothing was written; use plain Markdown, with `> [!NOTE]` for a callout, and take existing text from \
             `larkferry docs +fetch --api-version blocks`",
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

/// The images and attachments that `target` no longer holds.
fn replaced_media<'a>(present: &'a Document, target: &Document) -> Vec<&'a Block> {
    let is_lost = |loss: &document::Loss| present.find(&loss.id).filter(|block| block.kind.media().is_some());
    document::losses(present, target).iter().filter_map(is_lost).collect()
}

/// Has each local file stand for the next of the `replaced` blocks with its label, if that holds the same bytes.
/// Nothing but a download tells, and without it a repeated edit would send its files again each time.
fn reuse_equal_media(
    context: &Context,
    client: &Client,
    content: &mut [Block],
    mut replaced: Vec<&Block>,
) -> Result<()> {
    let mut stop = None;
    let mut reuse = |block: &mut Block| {
        let kind = block.kind.number();
        let new = block.kind.media_mut().filter(|new| new.digest.is_some() && stop.is_none())?;
        let is_namesake = |old: &&Block| {
            old.kind.number() == kind && old.kind.media().is_some_and(|old| old.label == new.label)
        };
        let old = replaced.remove(replaced.iter().position(is_namesake)?).kind.media()?;
        match digest_of(context, client, &Token::new(old.token.as_ref()?)) {
            Ok(digest) if Some(digest) == new.digest => *new = old.clone(),
            Err(error) if error.kind.is_stop() => stop = Some(error),
            // What cannot be compared is sent again.
            _ => {}
        }
        Some(())
    };
    content.iter_mut().for_each(|block| block.walk_mut(&mut |block| _ = reuse(block)));
    stop.map_or(Ok(()), Err)
}

fn digest_of(context: &Context, client: &Client, token: &Token) -> Result<Digest> {
    client.account().require(&[scopes::MEDIA_DOWNLOAD])?;
    let call = media::download_call(token);
    let received =
        transfer(context, client, "Comparing", |transfers| transfers.download_by(&call, Sink::Discard))?;
    Ok(received.fetched.digest)
}
