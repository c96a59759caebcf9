//! From the flags of `docs +update` to the one write that they ask for.

use super::link::Link;
use super::{Route, block_flags, given, refuse, route_of_flags};
use crate::cli::Flag;
use crate::cli::table::documents::{
    API_VERSION, CONTENT, MARKDOWN, MODE, NEW_TITLE, SELECTION, SELECTION_BY_TITLE, UPDATE_V1, UPDATE_V2,
};
use crate::commands::Context;
use crate::docs::edit::{Draft, Edit, Mode};
use crate::docs::resources;
use crate::docs::selection::Selection;
use crate::docs::translate::{self, Direct};
use crate::error::{Error, Result};
use crate::input::text;
use crate::lark::documents::v2::{Command, DOCUMENT_END, Format, Update};

pub struct Request<'a> {
    pub doc: Link<'a>,
    pub write: Write,
}

pub enum Write {
    V1(Edit),
    /// A `--mode` edit, sent as a v2 command.
    Translated(Edit, Update),
    V2(Update),
}

impl<'a> Request<'a> {
    pub(super) fn from_flags(context: &Context<'a>) -> Result<Request<'a>> {
        let args = context.args;
        let route = args.choice(&API_VERSION)?;
        let flags = route_of_flags(args, UPDATE_V1, UPDATE_V2)?.or(route).unwrap_or(Route::V1);
        let route = route.unwrap_or(flags);
        let doc = Link::of_document(args, route)?;
        let write = match (flags, route) {
            (Route::V1, Route::V1) => Write::V1(edit(context)?),
            (Route::V1, Route::V2) => {
                let edit = edit(context)?;
                let update = without_local_images(MARKDOWN, translated(&edit)?)?;
                Write::Translated(edit, update)
            }
            (Route::V2, _) => Write::V2(without_local_images(CONTENT, block_flags::update(context)?)?),
        };
        Ok(Request { doc, write })
    }
}

impl Write {
    /// The write as an edit of Markdown text, which is what can be matched and previewed.
    pub fn as_text_edit(&self) -> Option<Edit> {
        let update = match self {
            Write::V1(edit) => return Some(edit.clone()),
            Write::Translated(_, update) | Write::V2(update) => update,
        };
        let pattern = Some(Selection::Literal(update.pattern.clone()));
        let (mode, selection) = match update.command {
            Command::Overwrite => (Mode::Overwrite, None),
            Command::BlockInsertAfter if update.block_id == DOCUMENT_END => (Mode::Append, None),
            Command::StrReplace if update.content.is_empty() => (Mode::DeleteRange, pattern),
            Command::StrReplace => (Mode::ReplaceRange, pattern),
            _ => return None,
        };
        (update.format == Format::Markdown).then(|| Edit::new(mode, &update.content, selection))
    }
}

fn edit(context: &Context) -> Result<Edit> {
    let args = context.args;
    let mode = Mode::ALL.into_iter().find(|mode| args.text(&MODE) == Some(mode.name())).ok_or_else(|| {
        Error::invalid(MODE, format!("{MODE} is required, one of: {}", Mode::ALL.map(Mode::name).join(", ")))
            .with_hint(format!("try: {}; or use --command for the v2 route", args.command.example))
    })?;
    let draft = Draft {
        markdown: &text::argument(context.env, MARKDOWN, args.text(&MARKDOWN).unwrap_or_default())?,
        selection_with_ellipsis: given(args, &SELECTION),
        selection_by_title: given(args, &SELECTION_BY_TITLE),
        new_title: args.trimmed(&NEW_TITLE),
        ..Draft::default()
    };
    Edit::check(mode, draft).map_err(refuse)
}

fn translated(edit: &Edit) -> Result<Update> {
    let markdown = |command, content| Update::new(command, Format::Markdown, content);
    Ok(match translate::to_v2(edit).map_err(refuse)? {
        Direct::Append(content) => markdown(Command::Append, content),
        Direct::Overwrite(content) => markdown(Command::Overwrite, content),
        Direct::Replace { pattern, content } => {
            Update { pattern: pattern.to_owned(), ..markdown(Command::StrReplace, content) }
        }
    })
}

fn without_local_images(flag: Flag, update: Update) -> Result<Update> {
    let image = match update.format {
        Format::Markdown => resources::local_image_in_markdown(&update.content),
        Format::Xml => resources::local_image_in_xml(&update.content),
    };
    match image {
        Some(path) => Err(Error::invalid(
            &flag,
            format!("{flag} names the local image {path:?}, which would not arrive"),
        )
        .with_hint("larkferry uploads no images into documents; link to the image by an https URL")),
        None => Ok(update),
    }
}
