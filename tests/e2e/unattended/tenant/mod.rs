//! Tries on a tenant what the service's documentation leaves open. docs/tenant-check.md says how to run it.

mod assumptions;
mod documents;
mod scratch;
mod service;

use std::time::Duration;
use std::{env, thread};

use scratch::{Doubt, Scratch, Verdict};
use service::Service;

use crate::support::{APP_ID, APP_SECRET, Drive, Fault};

const OPT_IN: &str = "LARKFERRY_TENANT_CHECK_FOLDER";

/// Prints a line for each assumption, and returns the names of those that were not seen to hold.
fn check(service: &Service, folder: &str, wiki_page: Option<&str>) -> Vec<&'static str> {
    let scratch = Scratch::create(service, folder)
        .unwrap_or_else(|cause| panic!("cannot make a scratch folder: {cause}"));
    let mut in_doubt = Vec::new();
    let mut report = |name, verdict: Verdict| {
        match &verdict {
            Ok(()) => println!("held       {name}"),
            Err(Doubt::Refuted(finding)) => println!("NOT HELD   {name}: {finding}"),
            Err(Doubt::Untried(cause)) => println!("NOT TRIED  {name}: {cause}"),
        }
        in_doubt.extend(verdict.err().map(|_| name));
    };
    for &(name, trial) in assumptions::ASSUMPTIONS.iter().chain(documents::ASSUMPTIONS) {
        report(name, trial(&scratch));
    }
    if let Some(page) = wiki_page {
        report("sub-page lists", documents::a_wiki_page_takes_a_list_of_its_sub_pages(service, page));
    }
    scratch.remove().unwrap_or_else(|cause| panic!("delete the folder {} by hand: {cause}", scratch.folder));
    in_doubt
}

#[test]
#[ignore = "needs a tenant, and writes to it"]
fn on_your_tenant() {
    let variable =
        |name| env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty());
    let Some(folder) = variable(OPT_IN) else {
        return println!("nothing was checked: set {OPT_IN} to the token of a folder to work in");
    };
    let required = |name| variable(name).unwrap_or_else(|| panic!("{name} is not set"));
    let is_lark = variable("LARKSUITE_CLI_BRAND").is_some_and(|brand| brand.eq_ignore_ascii_case("lark"));
    let host = variable("LARKFERRY_BASE_URL")
        .unwrap_or_else(|| format!("https://open.{}", if is_lark { "larksuite.com" } else { "feishu.cn" }));
    let config = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .timeout_global(Some(Duration::from_secs(60)));
    let credentials = [required("LARKSUITE_CLI_APP_ID"), required("LARKSUITE_CLI_APP_SECRET")];
    let service = Service::connect(config.build().into(), &host, credentials, Box::new(thread::sleep));
    let wiki_page = variable("LARKFERRY_TENANT_CHECK_WIKI_PAGE");
    assert_eq!(check(&service, &folder, wiki_page.as_deref()), [""; 0], "these were not seen to hold");
}

/// Time passes on the sandbox's clock, and nobody waits.
fn check_sandbox(drive: &Drive) -> Vec<&'static str> {
    drive.set("import_secs", 0);
    let clock = drive.clone();
    let wait = Box::new(move |wait: Duration| clock.advance_clock(wait.as_secs().try_into().unwrap()));
    let credentials = [APP_ID, APP_SECRET].map(str::to_owned);
    let service = Service::connect(drive.agent().clone(), &drive.url, credentials, wait);
    let page = drive.document(&format!("{}/Mine", drive.wiki_space()), "text");
    let in_doubt = check(&service, &drive.folder, Some(&drive.wiki_token(&page)));
    assert_eq!(drive.outline(&page), "text: text");
    in_doubt
}

#[test]
fn all_hold_on_the_sandbox_and_the_folder_is_left_as_it_was() {
    let drive = Drive::start();
    drive.put("mine", "text");
    assert_eq!(check_sandbox(&drive), [""; 0]);
    assert_eq!(drive.nodes().into_iter().map(|node| node.path).collect::<Vec<_>>(), ["mine"]);
    assert!((110..140).contains(&drive.calls().billed()), "the manual says otherwise: {:?}", drive.calls());
}

#[test]
fn a_switch_is_found_out() {
    for (switch, in_doubt) in [
        ("overwrite_duplicates", &["overwrite", "block overwrite", "overwrite time", "history"][..]),
        ("overwrite_without_version", &["history"]),
        ("history_missing", &["history"]),
        ("times_in_ms", &["time unit"]),
        ("range_ignored", &["ranges"]),
        ("listing_lag", &["overwrite time", "prompt listing"]),
        ("bots_create_in_own_folders_only", &["shared folder"]),
        ("revisions_jump", &["revisions"]),
        ("replays_are_bare", &["client tokens"]),
        ("stale_edits_refused", &["stale edits"]),
        ("stale_edits_rebased", &["stale edits"]),
        ("batches_not_atomic", &["atomic batches"]),
        ("anchors_on_blocks", &["anchors"]),
        ("new_tables_are_small", &["large tables"]),
        ("mailto_refused", &["mail links"]),
        ("list_start_hidden", &["list numbers"]),
        ("list_items_refuse_code_and_tables", &["code in lists"]),
        ("column_widths_ignored", &["column widths"]),
        ("new_blocks_are_unfolded", &["folding"]),
        ("widgets_refused", &["diagrams"]),
        ("sub_page_lists_refused", &["sub-page lists"]),
    ] {
        let drive = Drive::start();
        drive.switch(switch);
        assert_eq!(check_sandbox(&drive), in_doubt, "{switch}");
    }
}

#[test]
fn a_service_that_answers_otherwise_is_found_out() {
    let stored = r#"{"code": 0, "data": {"file_token": "T"}}"#;
    for (fault, in_doubt) in [
        (Fault::on("download").about("overlap").skip(1).refuse(400, 1061045), "overlapping downloads"),
        (Fault::on("download").about("error.json").reply(200, "{}"), "attachments"),
        (Fault::on("download").about("deleted").reply(200, "text").forever(), "deleted files"),
        (Fault::on("upload_all").about("empty").reply(200, stored), "empty files"),
        (Fault::on("upload_all").about("wrong checksum").reply(200, stored), "checksums"),
        (Fault::on("block_add_tree").about("edited").skip(1).reply(200, stored), "document time"),
        (Fault::on("media_download").reply(200, "other bytes"), "images"),
        (Fault::on("import_create").refuse(403, 1069908), "imports"),
    ] {
        let drive = Drive::start();
        drive.fault(fault);
        assert_eq!(check_sandbox(&drive), [in_doubt]);
    }
}
