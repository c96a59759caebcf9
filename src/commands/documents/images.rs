//! The local images that a text names: finding their files, and getting them into a document on the v2 route.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::content::escape_xml;
use super::placeholders::{self, Look};
use crate::auth::scopes;
use crate::cli::Flag;
use crate::commands::Context;
use crate::document::scan::resources::local_images;
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::fingerprint::Digest;
use crate::input::path;
use crate::lark::blocks::{Edit, Editor};
use crate::lark::documents::v2::{Format, Updated};
use crate::lark::media::Purpose;
use crate::lark::{Client, Token};
use crate::page::LocalMedia;
use crate::private::OwnFiles;
use crate::sort;

const IMAGES_PER_EDIT: usize = 20;

/// The file that the text of `flag` names. A path leads from the file that the text came from, as in any
/// Markdown; with lark-cli's `@` before it, from the working directory. Either way the other is tried second.
pub fn open(context: &Context, flag: &Flag, named: &str) -> Result<LocalMedia> {
    let bare = named.strip_prefix('@').unwrap_or(named);
    let source = context.args.text(flag).and_then(|typed| typed.strip_prefix('@'));
    let dir = source.filter(|file| !file.starts_with('@')).and_then(|file| Path::new(file).parent());
    let beside = dir.unwrap_or(Path::new("")).join(bare).display().to_string();
    let (first, second) = if named.starts_with('@') { (bare, &*beside) } else { (&*beside, bare) };
    let at = |typed| {
        let location = path::resolve(context.env, flag, typed)?;
        if OwnFiles::locate(context.env).forbids(&location, context.env.cwd()) {
            return Err(Error::invalid(flag, "it is a private file"));
        }
        LocalMedia::open(&location)
    };
    at(first).or_else(|error| at(second).map_err(|_| error)).map_err(|cause| {
        let hint = cause.hint.as_deref().unwrap_or("correct the path, or link to the image by an https URL");
        Error::invalid(flag, format!("{flag} names the local image {named:?}, which cannot be sent: {cause}"))
            .with_hint(hint)
    })
}

/// The images of one v2 write. Each is sent as a marker, by which the reply names the empty block made for it.
#[derive(Default)]
pub struct Images(Vec<Image>);

struct Image {
    marker: String,
    file: LocalMedia,
    look: Look,
}

/// An image that did not arrive, in lark-cli's words.
#[derive(Serialize)]
struct Failure {
    /// Counted from 1.
    occurrence: usize,
    kind: &'static str,
    status: Step,
    cleanup_status: Cleanup,
    error: String,
    #[serde(skip)]
    block: Option<String>,
}

#[derive(Clone, Copy, Serialize)]
enum Step {
    #[serde(rename = "correlation_failed")]
    FindingItsBlock,
    #[serde(rename = "upload_failed")]
    Upload,
    #[serde(rename = "bind_failed")]
    Binding,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Cleanup {
    Skipped,
    Succeeded,
    Failed,
}

impl Images {
    /// Opens each local image of `content`, and puts its marker in its place.
    pub fn take_from(context: &Context, flag: &Flag, content: &mut String, format: Format) -> Result<Images> {
        let (mut images, mut marked, mut copied) = (Vec::new(), String::new(), 0);
        for found in local_images(content, format == Format::Xml) {
            let file = open(context, flag, &found.path)?;
            // Not random, so that a dry run shows the very request.
            let seed = Digest::of(format!("{} {}", images.len(), file.digest).as_bytes());
            let marker = format!("@lcli_img_{}", &seed.to_string()[..32]);
            let caption = escape_xml(&found.alt).replace('"', "&quot;");
            let caption = if caption.is_empty() { caption } else { format!(r#" caption="{caption}""#) };
            marked += &format!(r#"{}<img path="{marker}"{caption}/>"#, &content[copied..found.range.start]);
            copied = found.range.end;
            let align = found.align.as_deref().and_then(Look::alignment);
            let look = Look { width: found.width, height: found.height, align, caption: found.alt };
            images.push(Image { marker, look: look.sized(file.pixels()), file });
        }
        content.replace_range(..copied, &marked);
        Ok(Images(images))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn require_scopes(&self, client: &Client) -> Result<()> {
        let needed = [scopes::DOCX_READ, scopes::DOCX_WRITE, scopes::MEDIA_UPLOAD];
        client.account().require(if self.is_empty() { &[] } else { &needed })
    }

    /// For a dry run, to follow the sentence that describes the write.
    pub fn description(&self) -> String {
        match self.0.len() {
            0 => String::new(),
            count => format!(" Then upload {count} local image(s) into the blocks that the reply names."),
        }
    }

    /// Fills the blocks that `written` names, and removes those that cannot be filled. What went wrong is added
    /// to `written`.
    pub fn deliver(&self, context: &Context, client: &Client, document: &Token, written: &mut Updated) {
        let (mut failures, stop) = self.fill(client, document, written);
        if written.failure.is_some() {
            // A write that failed need not have made any block.
            failures.retain(|failure| failure.block.is_some());
        }
        if failures.is_empty() {
            return;
        }
        let empty: Vec<_> = failures.iter().filter_map(|failure| failure.block.as_deref()).collect();
        let is_clean = empty.is_empty() || placeholders::remove(context, client, document, &empty).is_ok();
        for failure in failures.iter_mut().filter(|failure| failure.block.is_some()) {
            failure.cleanup_status = if is_clean { Cleanup::Succeeded } else { Cleanup::Failed };
        }
        sort::by_key(&mut failures, |failure| failure.occurrence);
        let (count, all, cause) = (failures.len(), self.0.len(), &failures[0].error);
        let message = format!("the text was written, but {count} of {all} image(s) did not arrive: {cause}");
        let error = Error::new(stop.unwrap_or(ErrorKind::PartialFailure), message)
            .with_hint("do not send it all again: add those images with `larkferry docs +update`");
        written.data["local_resource_failures"] = json!(failures);
        written.failure.get_or_insert(error.with_detail(&written.data));
    }

    /// Also gives the signal, if one stopped it.
    fn fill(
        &self,
        client: &Client,
        document: &Token,
        written: &Updated,
    ) -> (Vec<Failure>, Option<ErrorKind>) {
        let (mut failures, mut stop, mut uploaded) = (Vec::new(), None, Vec::new());
        let mut fail = |occurrence, block: Option<&str>, status, error: &Error| {
            stop = stop.or(error.kind.is_stop().then_some(error.kind));
            let (error, block) = (error.message.clone(), block.map(str::to_owned));
            failures.push(Failure {
                occurrence,
                kind: "image",
                status,
                cleanup_status: Cleanup::Skipped,
                error,
                block,
            });
        };
        // After a failure such as a spent quota, trying the rest would only take time.
        let mut fatal: Option<Error> = None;
        let unnamed = Error::new(ErrorKind::InvalidResponse, "the reply names no block for it");
        for (occurrence, Image { marker, file, look }) in (1..).zip(&self.0) {
            let Some(block) = written.placeholder(marker) else {
                fail(occurrence, None, Step::FindingItsBlock, &unnamed);
                continue;
            };
            let upload = || file.upload(client, &file.name(), Purpose::Image { document, block });
            match fatal.clone().map_or_else(upload, Err) {
                Ok(token) => uploaded.push((occurrence, block, look.binding(block, &token))),
                Err(error) => {
                    fail(occurrence, Some(block), Step::Upload, &error);
                    fatal = Some(error).filter(|error| error.reach == Reach::Batch);
                }
            }
        }
        let mut editor = Editor::new(client, document);
        for batch in uploaded.chunks(IMAGES_PER_EDIT) {
            let bindings = batch.iter().map(|(_, _, binding)| binding.clone()).collect();
            if let Err(error) = editor.send(&Edit::Update(bindings)) {
                batch
                    .iter()
                    .for_each(|&(occurrence, block, _)| fail(occurrence, Some(block), Step::Binding, &error));
            }
        }
        (failures, stop)
    }
}
