//! An edit through the block API. We match and convert it ourselves, so a preview is exactly what a write does.

use serde::Serialize;

use super::check::Check;
use super::preview::Forecast;
use super::request::Request;
use crate::auth::scopes;
use crate::cli::table::documents::text::{ALLOW_LOSS, MARKDOWN};
use crate::commands::Context;
use crate::commands::documents::flags::{Route, refuse_selection};
use crate::commands::documents::{images, writer};
use crate::commands::shared::plan;
use crate::document::text::edit::{Edit, Mode};
use crate::document::text::preview::{self, Preview};
use crate::document::text::{Refusal, diff, resources, warnings};
use crate::document::{self, Block, ReferenceKind, Rendered, Resolved};
use crate::error::{Error, Result};
use crate::lark::blocks::Revision;
use crate::lark::{Client, Token};
use crate::output::{Colour, Report};
use crate::page::{Counts, Media, Plan, Snapshot, Target};

const DIAGRAM_STAYS_CODE: &str =
    "only the v1 route draws a diagram as a whiteboard; here it is written as code";

/// An edit whose Markdown has been converted, which needs no call.
struct Converted<'a> {
    edit: &'a Edit,
    content: Vec<Block>,
    media: Media,
    warnings: Vec<String>,
}

/// With the fields of v1's reply, so that a script written for that goes on working.
#[derive(Serialize)]
struct Updated {
    success: bool,
    doc_id: Token,
    mode: &'static str,
    route: Route,
    message: String,
    changed: bool,
    blocks: Counts,
    revision_id: Revision,
    #[serde(skip_serializing_if = "Option::is_none")]
    replace_count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    board_tokens: Option<[Token; 0]>,
}

pub fn run(context: &Context, client: &Client, request: &Request, edit: &Edit) -> Result<Report> {
    let Request { doc, check, .. } = request;
    let converted = Converted::of(context, edit, request.warnings())?;
    if !check.is_preview && converted.has_files() {
        client.account().require(&[scopes::MEDIA_UPLOAD])?;
    }
    if context.is_dry_run() {
        let (mut calls, token) = doc.foreseen_docx();
        calls.extend(Snapshot::calls(&token));
        return plan(client, "Read the document, then write only the blocks that differ.", calls);
    }
    if check.is_preview {
        let snapshot = doc.on_docx(client, |token| Snapshot::read(client, token))?;
        let allow_loss = context.args.switch(&ALLOW_LOSS);
        return converted.forecast(client, request, &snapshot, allow_loss)?.report();
    }
    converted.warnings.iter().for_each(|warning| context.observer.warn(warning));
    let updated = doc.on_docx(client, |token| converted.write(context, client, token, *check))?;
    let (mark, line) = (if updated.changed { "updated:" } else { "unchanged:" }, updated.message.clone());
    Ok(Report::new(&updated)?.with_pretty(move |text| text.marked(Colour::Green, mark, &line)))
}

impl<'a> Converted<'a> {
    fn of(context: &Context, edit: &'a Edit, mut warnings: Vec<String>) -> Result<Converted<'a>> {
        let markdown = if edit.mode == Mode::DeleteRange { "" } else { &edit.markdown };
        if let Some(tag) = document::v1_only_tag(markdown) {
            let message = format!("{MARKDOWN} holds the tag <{tag}>, which only the v1 route can convert");
            return Err(Error::invalid(MARKDOWN, message).with_hint(
                "nothing was written; use plain Markdown, with `> [!NOTE]` for a callout, and take existing text \
                 from `larkferry docs +fetch --api-version blocks`",
            ));
        }
        let mut content = document::parse(markdown).map_err(|fault| {
            Error::invalid(MARKDOWN, format!("{MARKDOWN}: {fault}")).with_hint(fault.hint())
        })?;
        let found = [warnings::selection_ignored(edit), warnings::heading_dropped(edit)];
        warnings.extend(found.iter().flatten().map(ToString::to_string));
        warnings.extend(resources::creates_whiteboards(markdown).then(|| DIAGRAM_STAYS_CODE.to_owned()));

        let (mut media, mut outcome) = (Media::default(), Ok(()));
        content.resolve(&mut |reference| {
            if reference.kind == ReferenceKind::Link {
                let (line, link) = (reference.line, &reference.target);
                warnings.push(format!(
                    "line {line}: the link {link:?} is not a whole URL, so only its text is written"
                ));
                return Resolved::Missing;
            }
            let file = images::open(context, &MARKDOWN, &reference.target);
            file.map(|file| Resolved::Bytes(media.insert(file))).unwrap_or_else(|error| {
                outcome = outcome.clone().and(Err(error));
                Resolved::Missing
            })
        });
        outcome.map(|()| Converted { edit, content: content.blocks, media, warnings })
    }

    fn has_files(&self) -> bool {
        Block::walk_all(&self.content)
            .any(|block| block.kind.media().is_some_and(|media| media.digest.is_some()))
    }

    fn write(&self, context: &Context, client: &Client, token: &Token, check: Check) -> Result<Updated> {
        let mut count = 0;
        let written =
            writer::write(context, client, token, context.args.switch(&ALLOW_LOSS), &mut |snapshot| {
                let view = Rendered::of(&snapshot.tree);
                count = view.find(self.edit).len();
                check.verify(count)?;
                let tree = view.apply(self.edit, self.content.clone()).map_err(refuse_selection)?;
                Ok(Target { tree, media: self.media.clone() })
            })?;
        Ok(Updated {
            success: true,
            doc_id: token.clone(),
            mode: self.edit.mode.name(),
            route: Route::Blocks,
            message: summary(written.counts),
            changed: !written.counts.is_zero(),
            blocks: written.counts,
            revision_id: written.snapshot.revision,
            replace_count: (self.edit.mode == Mode::ReplaceAll).then_some(count),
            board_tokens: resources::creates_whiteboards(&self.edit.markdown).then_some([]),
        })
    }

    fn forecast(
        self,
        client: &Client,
        request: &Request,
        snapshot: &Snapshot,
        allow_loss: bool,
    ) -> Result<Forecast> {
        let (edit, view) = (self.edit, Rendered::of(&snapshot.tree));
        let ranges = view.find(edit);
        request.check.verify(ranges.len())?;
        let (mut diff, mut candidates, mut would_destroy) = (None, Vec::new(), Vec::new());
        let note = match view.apply(edit, self.content) {
            Ok(tree) => {
                let after = document::render(&tree.blocks);
                diff = Some(diff::unified(&view.markdown, &after, ["now", "afterwards"]));
                let plan = Plan::new(snapshot, &Target { tree, media: self.media })?;
                would_destroy = plan.losses(client)?;
                let is_refused = !allow_loss && would_destroy.iter().any(|loss| loss.is_grave());
                let summary = summary(plan.counts());
                match (plan.is_empty(), is_refused) {
                    (true, _) => format!("Nothing would be written, since {summary}."),
                    (false, true) => format!("This would be written only with {ALLOW_LOSS}: {summary}."),
                    (false, false) => format!("This would be written: {summary}."),
                }
            }
            Err(fault) => {
                let note = format!("Nothing would be written, since {fault}; {}.", fault.hint());
                candidates.extend(fault.candidates.into_iter().filter(|_| ranges.is_empty()));
                note
            }
        };
        let preview = Preview {
            mode: edit.mode.name(),
            match_count: ranges.len(),
            matches: preview::list(&ranges, &view.markdown),
            payload_markdown: edit.markdown.clone(),
            payload_lines: (!edit.markdown.is_empty()).then(|| edit.markdown.split('\n').count()),
            new_title: edit.new_title.clone(),
            note,
            diff,
        };
        let (doc_id, route) = (request.doc.typed.to_owned(), Some(Route::Blocks));
        Ok(Forecast { doc_id, route, preview, candidates, warnings: self.warnings, would_destroy })
    }
}

/// As in "2 blocks added, 1 changed".
fn summary(Counts { added, changed, removed }: Counts) -> String {
    let counts = [(added, "added"), (changed, "changed"), (removed, "removed")];
    let mut done = counts.into_iter().filter(|&(count, _)| count > 0);
    let Some((count, verb)) = done.next() else { return "the document already says this".to_owned() };
    let first = format!("{count} {} {verb}", if count == 1 { "block" } else { "blocks" });
    done.fold(first, |line, (count, verb)| format!("{line}, {count} {verb}"))
}
