//! None of the writes has an idempotency key, so each must arrive at most once.

use serde_json::json;

use super::{Doc, HELLO, tool_reply, words};
use crate::support::{Fault, Outcome};

type Write = fn(&Doc) -> Outcome;

const WRITES: [(&str, Write); 3] = [
    ("comment", |doc| doc.comment(HELLO, &[])),
    ("update_doc", |doc| doc.edit_v1("append", "", "Hello", &[])),
    ("docs_update", |doc| doc.edit("append", "", "Hello", &words("--api-version v2"))),
];

fn arrivals(doc: &Doc) -> usize {
    doc.text().matches("Hello").count() + doc.world.drive.comments(&doc.token).len()
}

#[test]
fn a_write_whose_fate_is_unknown_is_not_sent_again() {
    for (endpoint, write) in WRITES {
        let on = || Fault::on(endpoint);
        for (fault, exit_code) in [
            (on().lose_reply(), 4),
            (on().cut(5), 4),
            (on().reply(502, "Bad Gateway").applied(), 4),
            (on().refuse(500, 1_234_567).applied(), 1),
            (on().reply(200, "<html>").applied(), 5),
        ] {
            let doc = Doc::new("text");
            doc.world.drive.fault(fault);
            let error = write(&doc).assert_exit(exit_code).assert_says(&["uncertain"]).error();
            assert_eq!((arrivals(&doc), error.get("retryable")), (1, None), "{endpoint}: {error}");
        }
    }
}

#[test]
fn a_write_that_was_clearly_refused_is_sent_again() {
    let throttled = json!({"jsonrpc": "2.0", "id": 1, "error": {"code": -32_030, "message": "slow down"}});
    let expired = json!({"jsonrpc": "2.0", "id": 1, "error": {"code": -32_003, "message": "expired"}});
    for (endpoint, write) in WRITES {
        let on = || Fault::on(endpoint);
        let refusals = match endpoint {
            "update_doc" => [on().reply(429, &throttled), on().reply(400, &expired)],
            _ => [on().refuse(429, 99_991_400), on().refuse(400, 99_991_663)],
        };
        for refusal in refusals {
            let doc = Doc::new("text");
            doc.world.drive.fault(refusal);
            write(&doc).assert_ok();
            assert_eq!((arrivals(&doc), doc.world.drive.calls().to(endpoint)), (1, 2), "{endpoint}");
        }
    }
}

#[test]
fn a_large_edit_is_polled_to_its_end_through_a_lost_reply() {
    let doc = Doc::new("text");
    doc.world.drive.set("edit_polls", 2);
    doc.world.drive.fault(Fault::on("update_doc").skip(1).lose_reply());
    assert_eq!(doc.edit_v1("append", "", "Hello", &[]).assert_ok().data()["success"], true);
    assert_eq!((arrivals(&doc), doc.world.drive.calls().to("update_doc")), (1, 4));
}

#[test]
fn a_task_that_never_ends_exits_1_with_its_id() {
    let doc = Doc::new("text");
    doc.world.drive.set("edit_polls", 1000);
    let error =
        doc.edit_v1("append", "", "Hello", &[]).assert_exit(1).assert_says(&["may still land"]).error();
    assert_eq!(
        error["detail"]["task_id"],
        doc.last_body()["params"]["arguments"]["task_id"].as_str().unwrap()
    );
    assert_eq!((arrivals(&doc), doc.world.drive.calls().to("update_doc")), (1, 61));
}

#[test]
fn a_task_that_fails_exits_1() {
    let doc = Doc::new("text");
    doc.world.drive.set("edit_polls", 1);
    doc.world
        .drive
        .fault(Fault::on("update_doc").skip(1).reply(200, tool_reply(json!({"error": "too large"}))));
    doc.edit_v1("append", "", "Hello", &[]).assert_exit(1).assert_says(&["too large"]);
}

#[test]
fn a_redirect_is_not_followed_with_the_token() {
    let doc = Doc::new("text");
    let location = format!("{}/mcp", doc.world.drive.url);
    doc.world.drive.fault(Fault::on("update_doc").reply(307, "").header("Location", &location));
    doc.edit_v1("append", "", "Hello", &[]).assert_exit(1);
    assert_eq!(arrivals(&doc), 0);
}
