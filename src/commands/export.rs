//! `drive +export`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::shared::address::Address;
use super::shared::object::{Object, Page};
use super::shared::saving::{self, Output, OutputFile, Saved};
use super::shared::{plan, task, transfer};
use super::{Context, Handler};
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::export::{
    DOC_TYPE, FILE_EXTENSION, FILE_NAME, ONLY_SCHEMA, OUTPUT_DIR, SUB_ID, TOKEN,
};
use crate::cli::table::files::{OUTPUT, OVERWRITE, URL};
use crate::error::{Error, Result};
use crate::http::url;
use crate::input::link::LinkKind;
use crate::lark::export::{self, Format, Order};
use crate::lark::{Client, NodeType, Token};
use crate::output::{Report, raw_stdout};
use crate::rel_path::local_name;
use crate::transfer::{Exported, Sink};

pub const EXPORT: Handler = Handler::Service(&[], run);

/// What the flags ask for, whichever the document.
struct ExportOptions<'a> {
    format: Format,
    sub_id: Option<&'a str>,
    only_schema: bool,
    dir: PathBuf,
    name: Option<&'a str>,
    may_replace: bool,
    /// In place of `dir` and `name`.
    output: Option<Output>,
}

#[derive(Serialize)]
struct Data<'a> {
    token: &'a Token,
    doc_type: NodeType,
    file_extension: Format,
    #[serde(flatten)]
    page: Option<&'a Page>,
    #[serde(flatten)]
    outcome: ExportResult<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum ExportResult<'a> {
    Saved {
        file_name: String,
        #[serde(flatten)]
        saved: &'a Saved,
        #[serde(skip_serializing_if = "Option::is_none")]
        ticket: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        file_token: Option<Token>,
    },
    Unfinished {
        ticket: &'a str,
        ready: bool,
        failed: bool,
        job_status: i64,
        job_status_label: &'static str,
        timed_out: bool,
        next_command: String,
    },
}

fn run(context: &Context, client: &Client) -> Result<Report> {
    let address = named(context.args)?;
    let options = ExportOptions::of(context)?;
    let is_markdown = options.format == Format::Markdown;
    client.account().require(&[if is_markdown { scopes::MARKDOWN } else { scopes::EXPORT }])?;
    if let Some(LinkKind::Item(node_type)) = address.kind() {
        options.check_fits(node_type)?;
    }
    if context.is_dry_run() {
        return dry_run(client, &address, &options);
    }
    let document = Object::at(&address, client)?;
    options.check_fits(document.node_type)?;
    if let Some(Output::Stdout) = options.output {
        let (order, mut stdout) = (options.order(&document.token, document.node_type), raw_stdout()?);
        let exported = transfer(context, client, "Exporting", |transfers| {
            transfers.export_to(&order, Sink::Stream(&mut stdout))
        })?;
        return exported.finished().map(|_| Report::silent());
    }
    // A task's result carries the title, so a call is spent on it only where there is no task.
    let title = match options.name {
        Some(name) => Some(name.to_owned()),
        None if options.output.is_some() => Some(String::new()),
        None if is_markdown || document.name.is_some() => Some(document.title(client, context.observer)?),
        None => None,
    };
    save(context, client, &document, &options, title)
}

fn save(
    context: &Context,
    client: &Client,
    document: &Object,
    options: &ExportOptions,
    title: Option<String>,
) -> Result<Report> {
    // What is in the way is refused before the export is paid for, if the name is known by then.
    let mut part = match &title {
        Some(title) => options.target(title, &document.token)?.1.part()?,
        None => saving::part_in(&options.dir, Path::new(""))?,
    };
    let order = options.order(&document.token, document.node_type);
    let exported = transfer(context, client, "Exporting", |transfers| transfers.export(&order, &mut part))?;
    let Object { token, node_type: doc_type, page, .. } = document;
    let data = |outcome| Data {
        token,
        doc_type: *doc_type,
        file_extension: options.format,
        page: page.as_ref(),
        outcome,
    };
    let finished = exported.finished();
    let (ticket, product, content_type) = match exported {
        Exported::Markdown(_) => (None, None, None),
        Exported::Task { ticket, product, content_type, .. } => (Some(ticket), Some(product), content_type),
        Exported::Unfinished { ref ticket, status } => {
            let path = format!("/drive/v1/export_tasks/{}?token={}", url::encode(ticket), token.segment());
            let outcome =
                ExportResult::unfinished(ticket, status, task::command_to_get(context, client, &path));
            return Ok(Report::new(&data(outcome))?.with_failure(finished.err()));
        }
    };
    let (file_token, product_name) = product.map(|product| (product.token, product.name)).unzip();
    let title = title.or(product_name.flatten()).filter(|title| !title.is_empty());
    let (file_name, target) = options.target(title.as_deref().unwrap_or(token.as_str()), token)?;
    let saved = Saved { content_type, ..target.install(context, part, finished?)? };
    saved.report(&data(ExportResult::Saved { file_name, saved: &saved, ticket, file_token }))
}

fn named(args: &Args) -> Result<Address> {
    // A file and a mindnote get as far as `check_fits`, which knows what to say of them.
    let kinds = LinkKind::all_but(&[LinkKind::FOLDER]);
    match args.one_of(&[URL, TOKEN])? {
        Some(flag) if flag.is(&URL) => Address::required(args, flag, &kinds)?.of_known_kind(),
        Some(flag) => Address::typed(args, flag, &DOC_TYPE, &kinds),
        None => Err(Error::invalid(URL, "--url, or --token with --doc-type, is required")),
    }
}

fn dry_run(client: &Client, address: &Address, options: &ExportOptions) -> Result<Report> {
    let (mut calls, Object { token, node_type, .. }) = Object::foreseen(address);
    match options.format {
        Format::Markdown => calls.push(export::markdown_call(&token)),
        _ => calls.extend([
            export::start_call(&options.order(&token, node_type)),
            export::poll_call("<ticket>", &token),
            export::fetch_call(&Token::new("<file_token>")),
        ]),
    }
    plan(client, "Export the document.", calls)
}

impl<'a> ExportOptions<'a> {
    fn of(context: &Context<'a>) -> Result<ExportOptions<'a>> {
        let args = context.args;
        args.one_of(&[OUTPUT, OUTPUT_DIR])?;
        args.one_of(&[OUTPUT, FILE_NAME])?;
        let options = ExportOptions {
            format: args
                .choice(&FILE_EXTENSION)?
                .ok_or_else(|| Error::invalid(FILE_EXTENSION, "--file-extension is required"))?,
            sub_id: args.trimmed(&SUB_ID),
            only_schema: args.switch(&ONLY_SCHEMA),
            dir: saving::directory(context.env, &OUTPUT_DIR, args.text(&OUTPUT_DIR).unwrap_or("."))?,
            name: args.trimmed(&FILE_NAME),
            may_replace: args.switch(&OVERWRITE),
            output: Output::of(args, context.env, &OUTPUT, args.switch(&OVERWRITE))?,
        };
        if options.sub_id.is_some() != (options.format == Format::Csv) {
            Err(Error::invalid(SUB_ID, "--sub-id and --file-extension csv go together")
                .with_hint("a CSV holds one sheet or table, whose id follows sheet= or table= in its link"))
        } else if options.only_schema && options.format != Format::Base {
            Err(Error::invalid(ONLY_SCHEMA, "--only-schema needs --file-extension base"))
        } else if options.name.is_some_and(|name| name.contains('/')) {
            Err(Error::invalid(FILE_NAME, "--file-name must not hold a /")
                .with_hint("give the directory in --output-dir"))
        } else {
            Ok(options)
        }
    }

    fn check_fits(&self, node_type: NodeType) -> Result<()> {
        let has_tables = matches!(node_type, NodeType::Sheet | NodeType::Bitable);
        let offered: Vec<_> =
            Format::offered_for(node_type).iter().copied().chain(has_tables.then_some(Format::Csv)).collect();
        if offered.contains(&self.format) {
            return Ok(());
        }
        let hint = match node_type {
            NodeType::File => "`larkferry drive +download` saves a file as it is".to_owned(),
            _ if offered.is_empty() => {
                "the service exports only doc, docx, sheet, bitable and slides".to_owned()
            }
            _ => format!(
                "choose one of {}",
                offered.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
            ),
        };
        let message = format!("a {} cannot be exported as {}", node_type.as_str(), self.format.name());
        Err(Error::invalid(FILE_EXTENSION, message).with_hint(hint))
    }

    fn order(&self, document: &'a Token, node_type: NodeType) -> Order<'a> {
        Order { document, node_type, format: self.format, sub_id: self.sub_id, only_schema: self.only_schema }
    }

    /// The file's name, and its place.
    fn target(&self, title: &str, document: &Token) -> Result<(String, OutputFile)> {
        if let Some(Output::File(target)) = &self.output {
            return Ok((target.name(), target.clone()));
        }
        let ending = format!(".{}", self.format.extension());
        let ending = if title.to_ascii_lowercase().ends_with(&ending) { "" } else { &ending };
        let name = local_name(&[title, ending].concat(), document);
        OutputFile::named(&self.dir, &FILE_NAME, &name, self.may_replace).map(|target| (name, target))
    }
}

impl ExportResult<'_> {
    fn unfinished(ticket: &str, job_status: i64, next_command: String) -> ExportResult<'_> {
        let job_status_label = if job_status == 1 { "new" } else { "processing" };
        ExportResult::Unfinished {
            ticket,
            ready: false,
            failed: false,
            job_status,
            job_status_label,
            timed_out: true,
            next_command,
        }
    }
}
