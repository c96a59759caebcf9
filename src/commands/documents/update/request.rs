//! From the flags of `docs +update` to the one write that they ask for, and the route that it takes.

use super::block_flags;
use super::check::Check;
use crate::cli::table::documents::DOC;
use crate::cli::table::documents::text::{
    API_VERSION, BASE_REVISION, BY_COMMAND, BY_MODE, KEEP_HEADING, MARKDOWN, MODE, NEW_TITLE, SELECTION,
    SELECTION_BY_TITLE,
};
use crate::commands::Context;
use crate::commands::documents::content;
use crate::commands::documents::doc::Doc;
use crate::commands::documents::flags::{Route, first_given, given, mixed_routes, refuse};
use crate::document::edit::selection::Selection;
use crate::document::edit::{Draft, Edit, Mode};
use crate::document::routes::translate::{self, Direct};
use crate::document::scan::resources::local_images;
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::lark::blocks::{FIRST_REVISION, Revision};
use crate::lark::documents::v2::{Command, DOCUMENT_END, Format, Update};
use crate::state::State;

pub struct Request<'a> {
    pub doc: Doc<'a>,
    pub write: Write,
    pub check: Check,
    pub base_revision: Option<Revision>,
}

pub enum Write {
    V1(Edit),
    Blocks(Edit),
    /// A v2 command, with the `--mode` edit that it stands for if it was typed as one.
    V2 {
        update: Update,
        translates: Option<Edit>,
    },
}

impl<'a> Request<'a> {
    pub(super) fn from_flags(context: &Context<'a>) -> Result<Request<'a>> {
        let args = context.args;
        let asked: Option<Route> = args.choice(&API_VERSION)?;
        let mode_flag =
            first_given(args, BY_MODE).or(asked.filter(|&route| route != Route::V2).map(Route::flag));
        let is_command = match (mode_flag, first_given(args, BY_COMMAND)) {
            (Some(first), Some(second)) => return Err(mixed_routes(&first, &second)),
            (None, command_flag) => command_flag.is_some() || asked.is_some(),
            (Some(_), None) => false,
        };
        let doc = if is_command || asked == Some(Route::V2) { Doc::for_v2(args)? } else { Doc::of(args)? };
        let base_revision = args.number(&BASE_REVISION, FIRST_REVISION..=Revision::MAX)?;
        let write = if is_command {
            Write::V2 { update: block_flags::update(context)?, translates: None }
        } else {
            Write::by_mode(edit(context)?, asked, base_revision.is_some())?
        };
        if doc.shared_passage().is_some() && write.replaces_all() {
            let message =
                format!("{DOC} is a link to one passage, but an overwrite replaces the whole document");
            return Err(Error::invalid(DOC, message)
                .with_hint("select the passage with --mode replace_range, or cut the link at its #"));
        }
        let check = Check::from_flags(args, write.as_text_edit().as_ref())?;
        Ok(Request { doc, write, check, base_revision })
    }

    /// For a write on v1 or v2, after which `docs +undo` must not take an earlier edit for the last.
    pub fn supersede_records(&self, context: &Context, client: &Client) {
        let state = State::new(context.env, context.observer);
        let records = state.edit_records(client.account());
        // Who cannot look the document up cannot have edited it through blocks either.
        if !records.is_empty()
            && let Ok(document) = self.doc.own_token(client)
        {
            records.supersede(&document);
        }
    }

    /// The warnings that do not depend on the route.
    pub fn warnings(&self) -> Vec<String> {
        let part = "the link points at one passage, but that does not place the edit or narrow its selection";
        Vec::from_iter(self.doc.shared_passage().map(|_| part.to_owned()))
    }
}

impl Write {
    /// What v2 cannot do in one command goes through blocks.
    fn by_mode(edit: Edit, asked: Option<Route>, has_base: bool) -> Result<Write> {
        match asked {
            None | Some(Route::Blocks) => Ok(Write::Blocks(edit)),
            Some(Route::V1) => match beyond_v1(&edit, has_base) {
                Some(refusal) => Err(refusal.with_hint(format!("use {}", Route::Blocks.flag()))),
                None => Ok(Write::V1(edit)),
            },
            Some(Route::V2) => {
                let has_images = || !local_images(&edit.markdown, false).is_empty();
                Ok(match translated(&edit) {
                    Some(update) if !(has_base || update.command == Command::StrReplace && has_images()) => {
                        Write::V2 { update, translates: Some(edit) }
                    }
                    _ => Write::Blocks(edit),
                })
            }
        }
    }

    fn replaces_all(&self) -> bool {
        match self {
            Write::V1(edit) | Write::Blocks(edit) => edit.mode == Mode::Overwrite,
            Write::V2 { update, .. } => update.command == Command::Overwrite,
        }
    }

    /// The write as an edit of Markdown text, which is what can be matched and previewed.
    pub fn as_text_edit(&self) -> Option<Edit> {
        let update = match self {
            Write::V1(edit) | Write::Blocks(edit) => return Some(edit.clone()),
            Write::V2 { update, .. } => update,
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

fn beyond_v1(edit: &Edit, has_base: bool) -> Option<Error> {
    let unknown = |flag| Some(Error::invalid(&flag, format!("{flag} does not work on the v1 route")));
    if let Some(image) = local_images(&edit.markdown, false).first() {
        let message =
            format!("{MARKDOWN} names the local image {:?}, which would not arrive on v1", image.path);
        Some(Error::invalid(MARKDOWN, message))
    } else if edit.keep_heading {
        unknown(KEEP_HEADING)
    } else if has_base {
        unknown(BASE_REVISION)
    } else {
        None
    }
}

fn edit(context: &Context) -> Result<Edit> {
    let args = context.args;
    let mode = Mode::ALL.into_iter().find(|mode| args.text(&MODE) == Some(mode.name())).ok_or_else(|| {
        Error::invalid(MODE, format!("{MODE} is required, one of: {}", Mode::ALL.map(Mode::name).join(", ")))
            .with_hint(format!("try: {}; or use --command for the v2 route", args.command.example))
    })?;

    let draft = Draft {
        markdown: &content::read(context, &MARKDOWN)?,
        selection_with_ellipsis: given(args, &SELECTION),
        selection_by_title: given(args, &SELECTION_BY_TITLE),
        new_title: args.trimmed(&NEW_TITLE),
        keep_heading: args.switch(&KEEP_HEADING),
    };
    Edit::check(mode, draft).map_err(refuse)
}

/// The edit as one v2 command, if it is one.
fn translated(edit: &Edit) -> Option<Update> {
    let markdown = |command, content| Update::new(command, Format::Markdown, content);
    Some(match translate::direct(edit)? {
        Direct::Append(content) => markdown(Command::Append, content),
        Direct::Overwrite(content) => markdown(Command::Overwrite, content),
        Direct::Replace { pattern, content } => {
            Update { pattern: pattern.to_owned(), ..markdown(Command::StrReplace, content) }
        }
    })
}
