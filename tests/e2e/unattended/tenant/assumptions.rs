//! Each assumption about Drive, tried on files of its own.

use std::thread;

use serde_json::json;

use super::scratch::{Doubt, FILES, SETTLE, Scratch, Trial, Verdict, expect, number, seconds, text};

const DAY: i64 = 86_400;

pub const ASSUMPTIONS: &[(&str, Trial)] = &[
    ("overwrite", an_overwrite_keeps_the_token),
    ("block overwrite", an_overwrite_in_blocks_keeps_the_token),
    ("overwrite time", an_overwrite_advances_the_time),
    ("history", history_names_the_latest_upload),
    ("time unit", times_are_seconds),
    ("server clock", times_agree_with_the_date_header),
    ("prompt listing", a_new_file_is_listed_at_once),
    ("ranges", a_range_is_honoured),
    ("attachments", a_file_is_marked_as_one),
    ("overlapping downloads", downloads_may_overlap),
    ("checksums", checksums_are_checked),
    ("empty files", empty_files_are_refused),
    ("deleted files", a_deleted_file_cannot_be_downloaded),
    ("one level", no_listing_reaches_below_one_level),
];

fn an_overwrite_keeps_the_token(scratch: &Scratch) -> Verdict {
    let token = scratch.put("overwrite", "old")?;
    scratch.check_replaced(&token, &scratch.overwrite("overwrite", &token)?)
}

fn an_overwrite_in_blocks_keeps_the_token(scratch: &Scratch) -> Verdict {
    let (service, token) = (scratch.service, scratch.put("blocks", "old")?);
    let terms = json!({"file_name": "blocks", "parent_type": "explorer", "parent_node": scratch.folder, "size": 3, "file_token": token});
    let id = text(&service.post(&format!("{FILES}/upload_prepare"), &terms)?.data()?, "upload_id")?;
    service.post_form(&format!("{FILES}/upload_part"), &[("upload_id", &id), ("seq", "0")], "new")?.data()?;
    let finish =
        service.post(&format!("{FILES}/upload_finish"), &json!({"upload_id": id, "block_num": 1}))?;
    scratch.check_replaced(&token, &finish.data()?)
}

fn an_overwrite_advances_the_time(scratch: &Scratch) -> Verdict {
    let token = scratch.put("time", "old")?;
    let before = scratch.modified(&token)?;
    (scratch.service.wait)(SETTLE);
    scratch.overwrite("time", &token)?;
    let after = scratch.modified(&token)?;
    expect(after > before, format!("the listed time went from {before} to {after}"))?;
    let query = json!({"request_docs": [{"doc_token": token, "doc_type": "file"}]});
    let metadata = scratch.service.post("/drive/v1/metas/batch_query", &query)?.data()?;
    let time = number(&metadata["metas"][0]["latest_modify_time"]).map(seconds);
    expect(time == Some(seconds(after)), format!("the listing says {after}, and the metadata {time:?}"))
}

fn history_names_the_latest_upload(scratch: &Scratch) -> Verdict {
    let token = scratch.put("history", "old")?;
    (scratch.service.wait)(SETTLE);
    let version = scratch.overwrite("history", &token)?["version"].take();
    let history = scratch.service.get(&format!("{FILES}/{token}/history?only_tag=true&page_size=20"))?;
    let history = history.data().map_err(Doubt::Refuted)?;
    let newest =
        history["items"].as_array().into_iter().flatten().max_by_key(|item| number(&item["edit_time"]));
    let agrees = newest.is_some_and(|item| !version.is_null() && item["version"] == version);
    expect(agrees, format!("the upload gave version {version}, and history {history}"))
}

fn times_are_seconds(scratch: &Scratch) -> Verdict {
    let time = scratch.modified(&scratch.put("unit", "text")?)?;
    expect(seconds(time) == time, format!("a new file is dated {time}"))
}

fn times_agree_with_the_date_header(scratch: &Scratch) -> Verdict {
    let reply = scratch.upload("clock", "text", &[])?;
    let time = seconds(scratch.modified(&text(&reply.data()?, "file_token")?)?);
    let date = reply.header("date");
    let clock =
        date.split(' ').nth(4).unwrap_or_default().split(':').filter_map(|part| part.parse::<i64>().ok());
    let apart = (clock.fold(0, |sum, part| sum * 60 + part) - time).rem_euclid(DAY);
    expect(apart.min(DAY - apart) <= 2, format!("a file stored at {date:?} is dated {time}"))
}

fn a_new_file_is_listed_at_once(scratch: &Scratch) -> Verdict {
    expect(scratch.entry(&scratch.put("listed", "text")?)?.is_some(), "the next listing lacked it".to_owned())
}

fn a_range_is_honoured(scratch: &Scratch) -> Verdict {
    let reply = scratch.download(&scratch.put("range", "0123456789")?, Some(("Range", "bytes=4-")))?;
    expect(reply.is(206, "456789") && reply.header("content-range") == "bytes 4-9/10", reply.describe())
}

fn a_file_is_marked_as_one(scratch: &Scratch) -> Verdict {
    let content = r#"{"code": 1061004, "msg": "a file that looks like an error"}"#;
    let reply = scratch.download(&scratch.put("error.json", content)?, None)?;
    expect(reply.is(200, content), reply.describe())?;
    expect(!reply.header("content-disposition").is_empty(), "it came without Content-Disposition".to_owned())
}

fn downloads_may_overlap(scratch: &Scratch) -> Verdict {
    let content = "x".repeat(1 << 20);
    let token = scratch.put("overlap", &content)?;
    // So that a refusal cannot be put down to the rate.
    (scratch.service.wait)(SETTLE);
    let replies = thread::scope(|scope| {
        [(); 4]
            .map(|()| scope.spawn(|| scratch.download(&token, None)))
            .map(|download| download.join().unwrap())
    });
    (scratch.service.wait)(SETTLE);
    replies.into_iter().try_for_each(|reply| {
        let reply = reply?;
        expect(reply.is(200, &content), reply.describe())
    })
}

fn checksums_are_checked(scratch: &Scratch) -> Verdict {
    scratch
        .upload("right checksum", "hello", &[("checksum", "103547413")])?
        .data()
        .map_err(Doubt::Refuted)?;
    let reply = scratch.upload("wrong checksum", "hello", &[("checksum", "1")])?;
    expect(reply.json()["code"] == 1_062_008, format!("a wrong one got {}", reply.describe()))
}

fn empty_files_are_refused(scratch: &Scratch) -> Verdict {
    let reply = scratch.upload("empty", "", &[])?;
    expect(reply.json()["code"] == 1_061_002, reply.describe())
}

fn a_deleted_file_cannot_be_downloaded(scratch: &Scratch) -> Verdict {
    let token = scratch.put("deleted", "text")?;
    scratch.delete(&token, "file")?;
    (scratch.service.wait)(SETTLE);
    let reply = scratch.download(&token, Some(("Range", "bytes=0-0")))?;
    let code = reply.json()["code"].as_i64().unwrap_or(reply.0.status().as_u16().into());
    expect([404, 1_061_003, 1_061_007].contains(&code), reply.describe())
}

/// The vendor's SDK knows this option, and no page says what it does.
fn no_listing_reaches_below_one_level(scratch: &Scratch) -> Verdict {
    let inner = Scratch::create(scratch.service, &scratch.folder)?;
    let token = inner.put("deep", "text")?;
    inner.modified(&token)?;
    let listing = scratch
        .service
        .get(&format!("{FILES}?folder_token={}&option=get_all_children_unsort", scratch.folder))?;
    expect(
        !listing.json().to_string().contains(&token),
        "the option get_all_children_unsort lists a whole tree".to_owned(),
    )
}
