//! Reading, answering and resolving comments.

use serde_json::{Value, json};

use super::{Doc, HELLO, PLAN, words};
use crate::support::{Fault, Outcome, Point};

impl Doc {
    fn on_comments(&self, verb: &str, flags: &[&str]) -> Outcome {
        self.world.command(["drive", verb, "--url", &self.link()]).args(flags).run()
    }

    fn reply(&self, comment: &str, content: &str) -> Outcome {
        self.on_comments("+add-reply", &["--comment-id", comment, "--content", content])
    }

    fn thread(&self) -> Vec<String> {
        self.world.drive.threads("Notes").remove(0).replies
    }
}

/// With a comment that was made a minute ago.
fn reviewed() -> (Doc, String) {
    let doc = Doc::new(PLAN);
    let comment = doc.world.drive.comment_on("Notes", "due Friday", "Too early?");
    doc.world.drive.advance_clock(60);
    (doc, comment)
}

fn ids(data: &Value) -> Vec<String> {
    data["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item["comment_id"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_comment_is_listed_answered_resolved_and_reopened() {
    let (doc, comment) = reviewed();
    let mut listed = doc.on_comments("+list-comments", &[]).assert_ok().data();
    assert_eq!(listed["items"].take()[0]["quote"], "due Friday");
    assert_eq!(
        listed,
        json!({"file_token": doc.token, "file_type": "docx", "items": null, "has_more": false, "page_token": "", "count": 1})
    );

    let content = r#"[{"type":"text","text":"a < b "},{"type":"mention_user","text":"ou_1"},{"type":"link","text":"https://a.feishu.cn/docx/T"}]"#;
    let replied = doc.reply(&comment, content).assert_ok().data();
    let replies = doc.on_comments("+list-replies", &["--comment-id", &comment]).assert_ok().data();
    assert_eq!((&replies["comment_id"], &replies["count"]), (&json!(comment), &json!(2)));
    let reply = &replies["items"][1];
    assert_eq!(
        replied,
        json!({"file_token": doc.token, "file_type": "docx", "comment_id": comment, "created": true, "reply_id": reply["reply_id"]})
    );
    assert_eq!(
        reply["content"]["elements"],
        json!([
            {"type": "text_run", "text_run": {"text": "a &lt; b "}},
            {"type": "person", "person": {"user_id": "ou_1"}},
            {"type": "docs_link", "docs_link": {"url": "https://a.feishu.cn/docx/T"}},
        ])
    );

    for (verb, action, is_solved) in
        [("+resolve-comment", "resolve", true), ("+restore-comment", "restore", false)]
    {
        assert_eq!(
            doc.on_comments(verb, &["--comment-id", &comment]).assert_ok().data(),
            json!({
                "file_token": doc.token, "file_type": "docx", "comment_id": comment,
                "action": action, "is_solved": is_solved, "updated": true,
            })
        );
        assert_eq!(doc.world.drive.threads("Notes")[0].solved, is_solved);
    }
}

#[test]
fn the_filters_choose_comments_whatever_the_service_takes_an_omitted_one_for() {
    let (doc, open) = reviewed();
    let drive = &doc.world.drive;
    drive.switch("comment_filters_default_to_false");
    let (solved, whole) =
        (drive.comment_on("Notes", "None yet", "Sure?"), drive.comment_on("Notes", "", "Good"));
    drive.resolve("Notes", &solved);
    for (flags, listed) in [
        ("", vec![&open, &whole]),
        ("--solved-status true", vec![&solved]),
        ("--solved-status all", vec![&open, &whole, &solved]),
        ("--comment-scope whole", vec![&whole]),
        ("--comment-scope partial --solved-status all", vec![&open, &solved]),
    ] {
        let data = doc.on_comments("+list-comments", &words(flags)).assert_ok().data();
        assert_eq!(Vec::from_iter(&ids(&data)), listed, "{flags}");
    }
}

#[test]
fn paging_through_all_comments_gives_each_once() {
    let doc = Doc::new(PLAN);
    let drive = &doc.world.drive;
    let all = Vec::from_iter((0..7).map(|_| drive.comment_on("Notes", "", "Hm")));
    all[4..].iter().for_each(|comment| drive.resolve("Notes", comment));
    for size in 1..=5 {
        let (mut seen, mut cursor) = (Vec::new(), String::new());
        loop {
            let flags = format!("--solved-status all --page-size {size} --page-token={cursor}");
            let data = doc.on_comments("+list-comments", &words(&flags)).assert_ok().data();
            assert!(ids(&data).len() <= size && seen.len() <= all.len(), "{data}");
            seen.extend(ids(&data));
            cursor = data["page_token"].as_str().unwrap().to_owned();
            if data["has_more"] == false {
                break;
            }
        }
        assert_eq!(seen, all, "by {size}");
    }
}

#[test]
fn the_pretty_form_shows_each_quote_with_its_thread() {
    let (doc, comment) = reviewed();
    let drive = &doc.world.drive;
    drive.reply_to("Notes", &comment, "Yes.\nMonday\u{1b}[2J");
    let whole = drive.comment_on("Notes", "", "Good");
    let printed = doc.on_comments("+list-comments", &words("--format pretty --need-relation")).stdout;
    let (authors, rest): (Vec<_>, Vec<_>) = printed.lines().partition(|line| line.starts_with("  ou_"));
    assert_eq!(
        rest.join("\n"),
        format!(
            "comment {comment} (open, on block {})\n> due Friday\n    Too early?\n    Yes.\n    Monday\\u{{1b}}[2J\n\n\
             comment {whole} (open, on the whole document)\n    Good",
            doc.block_ids()[1]
        )
    );
    assert!(authors.len() == 3 && authors.iter().all(|line| line.ends_with('Z')), "{printed}");

    drive.set("page_cap", 1);
    let cut = doc.on_comments("+list-comments", &words("--format pretty")).stdout;
    assert!(cut.contains("+list-replies --comment-id") && cut.contains("--page-token"), "{cut}");
    assert_eq!(
        doc.on_comments("+list-comments", &words("--format pretty --solved-status true")).stdout,
        "no comments\n"
    );
}

#[test]
fn a_reply_that_arrived_is_found_and_not_posted_twice() {
    let on = || Fault::on("add_reply");
    for fault in
        [on().lose_reply(), on().reply(502, "Bad Gateway").applied(), on().refuse(400, 1_069_399).applied()]
    {
        let (doc, comment) = reviewed();
        doc.world.drive.set("page_cap", 1);
        doc.world.drive.fault(fault);
        let replied = doc.reply(&comment, r#"[{"type":"text","text":"<ok>"}]"#);
        assert!(replied.assert_ok().data()["reply_id"].is_string());
        assert_eq!((doc.thread().len(), doc.world.drive.calls().to("add_reply")), (2, 1));
    }
}

#[test]
fn a_reply_that_did_not_arrive_is_sent_again_only_if_the_service_said_so() {
    let on = || Fault::on("add_reply");
    for (fault, exit_code, replies) in
        [(on().refuse(400, 1_069_399), 0, 3), (on().disconnect(Point::Before), 4, 2)]
    {
        let (doc, comment) = reviewed();
        // The same words, said earlier, are not ours.
        doc.reply(&comment, HELLO).assert_ok();
        doc.world.drive.advance_clock(60);
        doc.world.drive.fault(fault);
        let replied = doc.reply(&comment, HELLO);
        assert_eq!(replied.assert_exit(exit_code).stderr.contains("uncertain"), exit_code != 0);
        assert_eq!(doc.thread().len(), replies);
    }
}

#[test]
fn a_lost_reply_whose_thread_cannot_be_read_is_not_sent_again() {
    let (doc, comment) = reviewed();
    doc.world.drive.fault(Fault::on("add_reply").refuse(400, 1_069_399).applied());
    doc.world.drive.fault(Fault::on("list_replies").refuse(403, 1_069_303));
    doc.reply(&comment, HELLO).assert_exit(1).assert_says(&["uncertain", "+list-replies"]);
    assert_eq!(doc.thread(), ["Too early?", "Hello"]);
}

#[test]
fn a_listing_that_does_not_say_where_it_ends_is_no_empty_one() {
    let (doc, _) = reviewed();
    for data in [json!({}), json!({"items": [], "has_more": true})] {
        let armed = doc
            .world
            .drive
            .fault(Fault::on("list_comments").reply(200, json!({"code": 0, "data": data})).forever());
        assert_eq!(doc.on_comments("+list-comments", &[]).assert_exit(5).stdout, "");
        armed.release();
    }
}

#[test]
fn a_wiki_page_leads_to_the_comments_of_what_it_shows() {
    let doc = Doc::new("");
    let drive = &doc.world.drive;
    let token = drive.document(&format!("{}/Page", drive.wiki_space()), "text");
    let (page, comment) = (drive.wiki_token(&token), drive.comment_on(&token, "text", "Hm"));
    let resolve = ["drive", "+resolve-comment", "--token", &page, "--type", "wiki", "--comment-id", &comment];
    let planned = doc.world.command(resolve).args(["--dry-run"]).run().assert_ok().data()["api"].take();
    assert_eq!(planned[1]["url"], format!("/open-apis/drive/v1/files/<obj_token>/comments/{comment}"));
    doc.assert_no_calls();

    let data = doc.world.run(resolve).assert_ok().data();
    assert_eq!((&data["file_token"], &data["wiki_token"]), (&json!(token), &json!(page)));
    assert!(drive.threads(&token)[0].solved);
}

#[test]
fn bad_input_is_refused_before_any_call_and_a_closed_thread_says_why() {
    let (doc, comment) = reviewed();
    let texts = |text: &str, count| json!(vec![json!({"type": "text", "text": text}); count]).to_string();
    doc.reply(&comment, &texts(&"文".repeat(10_001), 1)).assert_error(2, "text_too_long");
    doc.reply(&comment, &texts("a", 101)).assert_error(2, "validation").assert_says(&["at most 100"]);
    doc.reply("..", HELLO).assert_error(2, "validation");
    doc.on_comments("+resolve-comment", &["--comment-id="]).assert_error(2, "validation");
    doc.on_comments("+list-comments", &words("--page-size 101")).assert_error(2, "validation");
    doc.world.run(["drive", "+list-comments", "--token", &doc.token]).assert_exit(2).assert_says(&["--type"]);
    doc.assert_no_calls();

    doc.reply(&comment, &texts(&"文".repeat(100), 100)).assert_ok();
    doc.world.drive.resolve("Notes", &comment);
    doc.reply(&comment, HELLO).assert_exit(1).assert_says(&["+restore-comment"]);
}

#[test]
fn every_comment_command_takes_doc_and_plain_text() {
    for by_link in [true, false] {
        let (doc, comment) = reviewed();
        let name = if by_link { doc.link() } else { doc.token.clone() };
        let run = |verb, flags: &[&str]| doc.world.command(["drive", verb, "--doc", &name]).args(flags).run();
        assert_eq!(ids(&run("+list-comments", &[]).assert_ok().data()), [comment.as_str()]);
        run("+add-reply", &["--comment-id", &comment, "--content", "[done] Moved to \"Monday\"."])
            .assert_ok();
        for verb in ["+list-replies", "+resolve-comment", "+restore-comment"] {
            run(verb, &["--comment-id", &comment]).assert_ok();
        }
        assert_eq!(doc.thread(), ["Too early?", "[done] Moved to \"Monday\"."]);
    }
}

#[test]
fn a_listing_shows_what_each_comment_is_on_now() {
    let (doc, _) = reviewed();
    let drive = &doc.world.drive;
    drive.comment_on("Notes", "None yet", "Sure?");
    drive.comment_on("Notes", "", "Good");
    drive.delete_block("Notes", "None yet");
    doc.edit("replace_range", "Friday", "next **Monday**", &[]).assert_ok();
    drive.reset_calls();

    let items = doc.on_comments("+list-comments", &[]).assert_ok().data()["items"].take();

    drive.assert_calls(&[("list_comments", 1), ("block_list", 1)]);
    let now =
        json!({"text": "due next Monday", "block_id": doc.block_ids()[1], "line": 3, "heading": "## Plan"});
    assert_eq!([0, 1, 2].map(|index| items[index].get("anchor")), [Some(&now), Some(&Value::Null), None]);
    let printed = doc.on_comments("+list-comments", &words("--format pretty")).stdout;
    for part in ["(open, on line 3 under ## Plan)\n> due Friday\nnow> due next Monday\n", "its text is gone"]
    {
        assert!(printed.contains(part), "{printed}");
    }

    drive.fault(Fault::on("block_list").refuse(403, 1_770_032));
    let unplaced = doc.on_comments("+list-comments", &[]);
    assert_eq!((unplaced.assert_ok().warnings().len(), unplaced.data()["items"][0].get("anchor")), (1, None));
}
