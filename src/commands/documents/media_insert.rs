//! `docs +media-insert`.

use serde::Serialize;
use serde_json::{Value, json};

use super::doc::Doc;
use super::flags::{also_advise, first_given};
use super::placeholders::{self, Look};
use crate::cli::Args;
use crate::cli::table::documents::media::{
    ALIGN, CAPTION, FILE, FILE_VIEW, FOR_FILES, FOR_IMAGES, HEIGHT, INSERT_TYPE, WIDTH,
};
use crate::commands::Context;
use crate::commands::shared::keeping::file_to_send;
use crate::commands::shared::plan;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::{Edit, Editor, FIRST_REVISION};
use crate::lark::media::{self, Purpose};
use crate::lark::{Client, Token};
use crate::output::{Colour, Report};
use crate::page::LocalMedia;
use crate::state::State;
use crate::state::edits::{EditRecord, EditStage};

const MAX_SIDE: u32 = 10_000;

enum Form {
    Image(Look),
    /// With the service's number for how it is shown.
    Attachment(Option<u8>),
}

#[derive(Serialize)]
struct Inserted {
    document_id: Token,
    /// For an attachment, the view that the service puts around it.
    block_id: String,
    file_token: Token,
    #[serde(rename = "type")]
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    width: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    height: Option<u32>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let doc = Doc::of(args)?;
    if args.text(&FILE) == Some("-") {
        return Err(Error::invalid(
            FILE,
            format!("{FILE} cannot be stdin, since the document needs the file's name"),
        )
        .with_hint("save it as a file first, or write ./- for a file of that name"));
    }
    let (location, metadata) = file_to_send(context, &FILE, args.required(&FILE)?)
        .map_err(|error| error.with_hint(format!("give {FILE} the path of an image or another file")))?;
    let file = LocalMedia::open(&location)?;
    let form = Form::of(args, &file)?;
    if context.is_dry_run() {
        let (mut calls, document) = doc.foreseen_docx();
        let block = "<block_id>";
        calls.push(form.placeholder(&document).call(&document));
        calls.extend(media::upload_calls(&file.name(), form.purpose(&document, block), metadata.len()));
        calls.push(Edit::Update(vec![form.binding(block, &Token::new("<file_token>"))]).call(&document));
        return plan(client, "Add an empty block, upload the file for it, and bind the two.", calls);
    }
    if matches!(form, Form::Image(_)) && !file.is_known_format() {
        let warning = "is not PNG, JPEG, GIF, WebP, BMP or TIFF, so it may not show; --type file attaches it";
        context.observer.warn(&format!("{} {warning}", file.name()));
    }
    let inserted = doc.on_docx(client, |document| insert(context, client, document, &file, &form))?;
    let line = format!("{} as block {}", file.name(), inserted.block_id);
    Ok(Report::new(&inserted)?.with_pretty(move |text| text.marked(Colour::Green, "added", &line)))
}

fn insert(
    context: &Context,
    client: &Client,
    document: &Token,
    file: &LocalMedia,
    form: &Form,
) -> Result<Inserted> {
    let mut editor = Editor::new(client, document);
    let placed = editor.send(&form.placeholder(document))?;
    let added = placed.blocks.unwrap_or_default().pop().unwrap_or_default();
    let outer = added["block_id"].as_str().ok_or_else(|| {
        Error::new(ErrorKind::InvalidResponse, "the reply does not name the block that it added")
            .with_hint("an empty block may be left at the end of the document")
    })?;
    let block = added["children"][0].as_str().unwrap_or(outer);
    let uploaded = file.upload(client, &file.name(), form.purpose(document, block));
    let bind = |token: Token| {
        editor.send(&Edit::Update(vec![form.binding(block, &token)])).map(|bound| (token, bound))
    };
    let (file_token, bound) = uploaded.and_then(bind).map_err(|error| {
        match placeholders::remove(context, client, document, &[outer]) {
            Ok(()) => error,
            Err(_) => {
                also_advise(error, &format!("the empty block {outer} is left at the end of the document"))
            }
        }
    })?;
    if let (Some(first), Some(second)) = (placed.revision, bound.revision) {
        let state = State::new(context.env, context.observer);
        let records = state.edit_records(client.account());
        let record = EditRecord {
            stage: EditStage::Finished,
            before: FIRST_REVISION,
            revisions: vec![first, second],
            in_doubt: Vec::new(),
        };
        records.put_last(document, &records.of(document), record);
        records.compact();
    }
    let is_sized = first_given(context.args, &[WIDTH, HEIGHT]).is_some();
    let (kind, width, height) = match form {
        Form::Image(look) if is_sized => ("image", look.width, look.height),
        Form::Image(_) => ("image", None, None),
        Form::Attachment(_) => ("file", None, None),
    };
    Ok(Inserted {
        document_id: document.clone(),
        block_id: outer.to_owned(),
        file_token,
        kind,
        width,
        height,
    })
}

impl Form {
    fn of(args: &Args, file: &LocalMedia) -> Result<Form> {
        let is_attachment = args.trimmed(&INSERT_TYPE) == Some("file");
        let (others, their_type) = if is_attachment { (FOR_IMAGES, "image") } else { (FOR_FILES, "file") };
        if let Some(flag) = first_given(args, others) {
            return Err(Error::invalid(&flag, format!("{flag} is only for {INSERT_TYPE} {their_type}"))
                .with_hint(format!("drop {flag}, or change {INSERT_TYPE}")));
        }
        if is_attachment {
            let mut views = (1..).zip(["card", "preview", "inline"]);
            let view = views.find(|&(_, name)| args.trimmed(&FILE_VIEW) == Some(name));
            return Ok(Form::Attachment(view.map(|(number, _)| number)));
        }
        let look = Look {
            width: args.number(&WIDTH, 1..=MAX_SIDE)?,
            height: args.number(&HEIGHT, 1..=MAX_SIDE)?,
            align: args.trimmed(&ALIGN).and_then(Look::alignment),
            caption: args.trimmed(&CAPTION).unwrap_or_default().to_owned(),
        };
        let look = look.sized(file.pixels());
        if look.width.is_some() != look.height.is_some() {
            let message =
                format!("the size of {} cannot be read, so one side does not give the other", file.name());
            return Err(Error::invalid(WIDTH, message).with_hint(format!("give both {WIDTH} and {HEIGHT}")));
        }
        Ok(Form::Image(look))
    }

    fn placeholder(&self, document: &Token) -> Edit {
        let block = match self {
            Form::Image(_) => json!({"block_type": 27, "image": {}}),
            Form::Attachment(None) => json!({"block_type": 23, "file": {}}),
            Form::Attachment(Some(view)) => json!({"block_type": 23, "file": {"view_type": view}}),
        };
        Edit::Add { parent: document.to_string(), index: None, blocks: vec![block] }
    }

    fn purpose<'a>(&self, document: &'a Token, block: &'a str) -> Purpose<'a> {
        match self {
            Form::Image(_) => Purpose::Image { document, block },
            Form::Attachment(_) => Purpose::Attachment { document, block },
        }
    }

    fn binding(&self, block: &str, file: &Token) -> Value {
        match self {
            Form::Image(look) => look.binding(block, file),
            Form::Attachment(_) => json!({"block_id": block, "replace_file": {"token": file}}),
        }
    }
}
