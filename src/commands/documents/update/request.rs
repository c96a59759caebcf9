//! From the flags of `docs +update` to the one write that they ask for, and the route that it takes.

use super::block_flags;
use super::check::Check;
use crate::cli::table::documents::DOC;
use crate::cli::table::documents::text::{
    API_VERSION, BY_COMMAND, BY_MODE, KEEP_HEADING, MARKDOWN, MODE, NEW_TITLE, SELECTION, SELECTION_BY_TITLE,
};
use crate::commands::Context;
use crate::commands::documents::content;
use crate::commands::documents::doc::Doc;
use crate::commands::documents::flags::{Route, first_given, given, mixed_routes, refuse};
use crate::document::text::edit::{Draft, Edit, Mode};
use crate::document::text::resources::local_images;
use crate::document::text::selection::Selection;
use crate::document::text::translate::{self, Direct};
use crate::error::{Error, Result};
use crate::lark::documents::v2::{Command, DOCUMENT_END, Format, Update};

pub struct Request<'a> {
    pub doc: Doc<'a>,
    pub write: Write,
    pub check: Check,
    /// No route was asked for, so the edit goes through blocks if v1 is gone.
    pub may_leave_v1: bool,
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
        let write = match is_command {
            true => Write::V2 { update: block_flags::update(context)?, translates: None },
            false => Write::by_mode(edit(context)?, asked)?,
        };
        if doc.shared_passage().is_some() && write.replaces_all() {
            let message =
                format!("{DOC} is a link to one passage, but an overwrite replaces the whole document");
            return Err(Error::invalid(DOC, message)
                .with_hint("select the passage with --mode replace_range, or cut the link at its #"));
        }
        let check = Check::from_flags(args, write.as_text_edit().as_ref())?;
        Ok(Request { doc, write, check, may_leave_v1: asked.is_none() })
    }

    /// The warnings that do not depend on the route.
    pub fn warnings(&self) -> Vec<String> {
        let part = "the link points at one passage, but that does not place the edit or narrow its selection";
        Vec::from_iter(self.doc.shared_passage().map(|_| part.to_owned()))
    }
}

impl Write {
    /// What only the block API can do goes there, unless v1 was asked for by name.
    fn by_mode(edit: Edit, asked: Option<Route>) -> Result<Write> {
        let image = local_images(&edit.markdown, false).into_iter().next();
        let refusal = match (asked, image) {
            (Some(Route::V1), Some(image)) => {
                let message = format!(
                    "{MARKDOWN} names the local image {:?}, which would not arrive on v1",
                    image.path
                );
                Error::invalid(MARKDOWN, message)
            }
            (Some(Route::V1), None) if edit.keep_heading => {
                Error::invalid(KEEP_HEADING, format!("{KEEP_HEADING} does not work on the v1 route"))
            }
            (Some(Route::V1) | None, None) if !edit.keep_heading => return Ok(Write::V1(edit)),
            (Some(Route::V2), image) => {
                let takes_images = |update: &Update| image.is_none() || update.command != Command::StrReplace;
                return Ok(match translated(&edit).filter(takes_images) {
                    Some(update) => Write::V2 { update, translates: Some(edit) },
                    None => Write::Blocks(edit),
                });
            }
            _ => return Ok(Write::Blocks(edit)),
        };
        Err(refusal.with_hint(format!("use {}", Route::Blocks.flag())))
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

fn edit(context: &Context) -> Result<Edit> {
    let args = context.args;
    let mode = Mode::ALL.into_iter().find(|mode| args.text(&MODE) == Some(mode.name())).ok_or_else(|| {
        Error::invalid(MODE, format!("{MODE} is required, one of: {}", Mode::ALL.map(Mode::name).join(", ")))
            .with_hint(format!("try: {}; or use --command for the v2 route", args.command.example))
    })?;
    if mode == Mode::Overwrite {
        content::refuse_file_name(context, &MARKDOWN)?;
    }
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
