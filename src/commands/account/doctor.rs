//! `doctor`.

use std::fs;

use super::diagnosis::{Diagnosis, Status};
use super::session::Session;
use crate::atomic;
use crate::auth::{Account, Identity, Origin, Scope, now, scopes};
use crate::cli::table::account::{FOLDER, PAGES, WIKI_SPACE, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::plan;
use crate::error::{Error, ErrorKind, Result};
use crate::http::{Body, Method, Request};
use crate::input::link::LinkKind;
use crate::lark::{Call, Client, Endpoint, codes, tree, wiki};
use crate::output::Report;
use crate::state::State;
use crate::state::runs::month_of;

const SCOPE_PROBE: Endpoint = Endpoint::read("scope_probe", 5.0);
const PAGE_SCOPES: [Scope; 7] = [
    scopes::DOCX_READ,
    scopes::DOCX_WRITE,
    scopes::DOCX_CREATE,
    scopes::MEDIA_UPLOAD,
    scopes::MEDIA_DOWNLOAD,
    scopes::COMMENT_READ,
    scopes::METADATA,
];
const WIKI_PAGE_SCOPES: [Scope; 3] = [scopes::WIKI_CREATE, scopes::WIKI_MOVE, scopes::WIKI_UPDATE];

pub fn run(context: &Context) -> Result<Report> {
    let args = context.args;
    let folder = Address::of(args, &FOLDER, &[LinkKind::FOLDER])?;
    let page = Address::of(args, &WIKI_TOKEN, &[LinkKind::WikiPage])?;
    let space = Address::of(args, &WIKI_SPACE, &[LinkKind::WikiSpace])?;
    let has_target = folder.is_some() || page.is_some() || space.is_some();
    if context.is_dry_run() {
        let client = context.connect(context.account()?)?;
        let mut calls: Vec<_> =
            [&folder, &page, &space].into_iter().flatten().flat_map(Address::look_ups).collect();
        calls.extend(folder.as_ref().map(|folder| Client::list_call(&folder.stand_in(), None)));
        if let Some(page) = page.as_ref().map(Address::stand_in) {
            calls.extend([
                wiki::node_call(&page, None),
                wiki::children_call("<space_id>", Some(&page), wiki::Span::ALL),
            ]);
        }
        calls.extend(
            space.as_ref().map(|space| wiki::children_call(space.stand_in().as_str(), None, wiki::Span::ALL)),
        );
        calls.extend(args.switch(&PAGES).then(scope_probe));
        calls.extend((!has_target).then(tree::root_call));
        return plan(&client, "Try the connection and the credentials, and list any folder or wiki", calls);
    }
    let mut diagnosis = Diagnosis::default();
    let account = context.account();
    diagnosis.check("configuration", || account.as_ref().map(describe).map_err(Error::clone));
    let session =
        account.ok().map(|account| Session::new(context, account.app(), account.identity())).transpose()?;
    let session = diagnosis.check_with("connection", session.as_ref(), reach);
    let session = diagnosis.check_with("token", session, try_token);
    if let Some(Err(lack)) = session.map(|session| session.client.account().require(scopes::ALL)) {
        diagnosis.add("scopes", Status::Warn, &lack.during("some commands will be refused"));
    }
    let mut ask = |name, check: &dyn Fn(&Client) -> Result<String>| {
        diagnosis.check_with(name, session, |session| session.client.supervise(|| check(&session.client)));
    };
    folder.iter().for_each(|folder| ask("folder", &|client| list_folder(client, folder)));
    page.iter().for_each(|page| ask("wiki", &|client| list_wiki_page(client, page)));
    space.iter().for_each(|space| ask("wiki", &|client| list_wiki_space(client, space)));
    if args.switch(&PAGES) {
        ask("pages", &|client| try_pages(client, page.is_some() || space.is_some()));
    }
    // Any other call would have shown a spent quota too.
    if session.is_some() && !has_target {
        ask("quota", &try_quota);
    }
    let month = month_of(now());
    let calls =
        State::new(context.env, context.observer).runs().calls_in(&month) + context.meter.billed_calls();
    let count = format!("this machine has made {calls} call(s) in {month}");
    diagnosis.check("state_directory", || Ok(format!("{}; {count}", try_state_dir(context)?)));
    diagnosis.calls_this_month = calls;
    diagnosis.report()
}

fn describe(account: &Account) -> String {
    let origin = match &account.app().origin {
        Origin::Environment => "the environment".to_owned(),
        Origin::Profile { label, path } => format!("profile {label} in {}", path.display()),
    };
    format!("app {} from {origin}, acting as the {}", account.app_id(), account.identity())
}

/// One try, with no credentials. Any answer shows that the name, the route and the certificate are sound.
fn reach(session: &Session) -> Result<String> {
    let url = format!("{}/open-apis/", session.client.account().hosts().open);
    let route = session.http.describe(&url)?;
    session.http.send(Request { method: Method::GET, url, headers: Vec::new(), body: Body::Empty })?;
    Ok(format!("{route} answers"))
}

fn try_token(session: &Session) -> Result<String> {
    session.verify()?;
    let account = session.client.account();
    account.check_renewable()?;
    let login =
        if account.identity() == Identity::User { account.app().login().ok().flatten() } else { None };
    Ok(match login {
        Some(login) => format!("{} is logged in, and the login renews itself", login.user.name),
        None => format!("the service accepts the {}'s credentials", account.identity()),
    })
}

fn list_folder(client: &Client, address: &Address) -> Result<String> {
    client.account().require(&[scopes::LIST])?;
    let folder = address.token(client)?;
    match client.list(&folder) {
        Ok(listing) => Ok(format!("{folder} can be listed, and holds {} item(s)", listing.entries.len())),
        Err(error) if error.kind == ErrorKind::InvalidParameters => Err(error
            .with_hint("this is not a folder's token: take the last part of a link that has /folder/ in it")),
        Err(error) => Err(error),
    }
}

fn list_wiki_page(client: &Client, address: &Address) -> Result<String> {
    client.account().require(&[scopes::WIKI_NODE, scopes::WIKI_CHILDREN])?;
    let page = client.wiki_node(&address.token(client)?)?;
    let children = client.wiki_children(&page.space_id, Some(&page.token))?.entries.len();
    Ok(format!("the page {:?} can be listed, and has {children} page(s) directly below it", page.title))
}

fn list_wiki_space(client: &Client, address: &Address) -> Result<String> {
    client.account().require(&[scopes::WIKI_CHILDREN])?;
    let space = address.token(client)?;
    let pages = client.wiki_children(space.as_str(), None)?.entries.len();
    Ok(format!("the space {space} can be listed, and has {pages} page(s) at its top"))
}

/// A login says which scopes it has. Those of any other token show only when a call is refused, so this asks for
/// a document that cannot exist, and leaves the scopes for writing untried.
fn try_pages(client: &Client, is_wiki: bool) -> Result<String> {
    let mut needed = PAGE_SCOPES.to_vec();
    if is_wiki {
        needed.extend(WIKI_PAGE_SCOPES);
    }
    client.account().require(&needed)?;
    if client.account().knows_scopes() {
        return Ok("the login has every scope that --pages needs".to_owned());
    }
    match client.data::<serde::de::IgnoredAny>(&scope_probe()) {
        Err(error)
            if !matches!(
                error.kind,
                ErrorKind::NotFound | ErrorKind::InvalidParameters | ErrorKind::PermissionDenied
            ) =>
        {
            Err(error)
        }
        _ => {
            let untried: Vec<_> = needed.iter().skip(1).map(|scope| scope.narrowest()).collect();
            Ok(format!("reading documents was not refused; --pages also needs {}", untried.join(", ")))
        }
    }
}

fn scope_probe() -> Call<'static> {
    Call::get(&SCOPE_PROBE, format!("/docx/v1/documents/{}", "0".repeat(27)))
}

/// No call tells what is left of the quota, only that nothing is.
fn try_quota(client: &Client) -> Result<String> {
    match client.root_folder() {
        Ok(_) => Ok("the tenant's monthly quota is not spent".to_owned()),
        Err(error) if error.code == Some(codes::MONTHLY_QUOTA) || error.kind.is_stop() => Err(error),
        Err(error) => Ok(format!("a trial call was refused, but not for the quota: {error}")),
    }
}

fn try_state_dir(context: &Context) -> Result<String> {
    const WAY_OUT: &str = "set LARKFERRY_STATE_DIR to a directory that this user can write and that lasts; \
        without one, every run pays for its hashes again, +sync remembers nothing, and pages need --if-exists overwrite";
    let dir = context.env.state_dir();
    let dir = dir.ok_or_else(|| {
        Error::new(ErrorKind::NotConfigured, "there is no state directory").with_hint(WAY_OUT)
    })?;
    let probe = dir.join(format!("doctor-{}", std::process::id()));
    atomic::create_private_dir(&dir)
        .and_then(|()| atomic::write(&probe, |file| file.write_all(b"\n")))
        .and_then(|()| fs::remove_file(&probe))
        .map_err(|cause| Error::io("write in", &dir, &cause).with_hint(WAY_OUT))?;
    Ok(format!("{} can be written", dir.display()))
}
