//! Faults, holds and limits.

use std::thread;
use std::time::{Duration, Instant};

use super::client::{Client, FILES};
use crate::support::{Fault, Point};

#[test]
fn a_fault_strikes_the_chosen_calls_only() {
    let client = Client::new();
    let fault =
        client.drive.fault(Fault::on("create_folder").about("b").skip(1).times(2).refuse(500, 1061001));
    let codes = ["a", "b", "b", "a", "b", "b"].map(|name| client.create_folder(name).verdict().1);
    assert_eq!(codes, [0, 0, 1061001, 0, 1061001, 0]);
    assert_eq!((fault.fired(), client.drive.calls().refused), (2, 2));
    assert_eq!(client.drive.folders(), ["a", "a", "b", "b"]);
}

#[test]
fn a_write_can_take_effect_though_its_reply_is_lost_or_wrong() {
    let client = Client::new();
    client.drive.fault(Fault::on_writes().lose_reply());
    assert!(client.try_create_folder("lost").is_err());
    client.drive.fault(Fault::on_any().reply(502, "<html>").header("Retry-After", "3").applied());
    let answer = client.create_folder("wrong");
    assert_eq!((answer.status, answer.header("retry-after"), &*answer.bytes), (502, "3", &b"<html>"[..]));
    assert_eq!(client.drive.folders(), ["lost", "wrong"]);
}

#[test]
fn a_cut_download_counts_the_bytes_that_were_sent() {
    let client = Client::new();
    let token = client.drive.put("a", "0123456789");
    client.drive.fault(Fault::on("download").about("a").cut(4));
    assert!(client.download(&token, "bytes=0-").is_err());
    assert_eq!(client.drive.calls().bytes_sent, 4);
}

#[test]
fn a_held_call_takes_effect_on_the_right_side_of_the_hold() {
    for (point, resume, while_held, at_the_end) in
        [(Point::Before, true, 0, 1), (Point::Before, false, 0, 0), (Point::After, false, 1, 1)]
    {
        let client = Client::new();
        let hold = client.drive.hold("create_folder", point);
        thread::scope(|scope| {
            let call = scope.spawn(|| client.try_create_folder("new"));
            assert_eq!(hold.wait().name, "new");
            assert_eq!(client.drive.folders().len(), while_held);
            if resume {
                hold.release()
            } else {
                hold.disconnect()
            }
            assert_eq!(client.drive.folders().len(), at_the_end);
            assert_eq!(call.join().unwrap().is_ok(), resume);
        });
    }
}

#[test]
fn a_download_held_halfway_goes_on_with_the_version_that_it_began() {
    let client = Client::new();
    let token = client.drive.put("a", "old content");
    let hold = client.drive.hold("download", Point::Byte(3));
    thread::scope(|scope| {
        let call = scope.spawn(|| client.download(&token, "bytes=0-"));
        hold.wait();
        client.drive.overwrite("a", "new CONTENT");
        hold.release();
        assert_eq!(call.join().unwrap().unwrap().bytes, b"old content");
    });
}

#[test]
fn a_breached_rate_is_refused_in_the_manner_of_its_endpoint() {
    let client = Client::new();
    client.drive.switch("rates");
    client.drive.set("rate_scale", 0.001);
    // Each window is now many minutes long, so a slow machine changes nothing.
    let folders: Vec<_> = (0..6).map(|_| client.create_folder("a").verdict()).collect();
    assert_eq!(folders[4..], [(200, 0), (400, 1061045)]);
    assert!((0..20).all(|_| client.list("").verdict() == (200, 0)));
    let listing = client.list("");
    assert_eq!((listing.verdict(), listing.header("x-ogw-ratelimit-limit")), ((429, 99991400), "20"));
}

#[test]
fn the_daily_cap_holds_until_the_next_day() {
    let client = Client::new();
    client.drive.switch("frozen_clock");
    client.drive.set("daily_cap", 1);
    assert_eq!(client.create_folder("a").verdict(), (200, 0));
    assert_eq!(client.create_folder("b").verdict(), (400, 1061045));
    assert_eq!(client.upload("c", b"c", &[]).verdict(), (200, 1061045));
    assert_eq!(client.list("").verdict(), (200, 0));
    client.drive.advance_clock(24 * 3600);
    let client = Client { token: client.drive.access_token("bot"), ..client };
    assert_eq!(client.create_folder("b").verdict(), (200, 0));
}

#[test]
fn failed_calls_do_not_count_against_the_monthly_quota() {
    let client = Client::new();
    client.drive.switch("frozen_clock");
    client.drive.set("monthly_cap", 1);
    let verdicts = ["page_size=201", "", ""].map(|query| client.list(query).verdict());
    assert_eq!(verdicts, [(400, 1064001), (200, 0), (429, 99991403)]);
}

#[test]
fn a_body_can_end_early_with_no_length_or_come_a_byte_at_a_time() {
    let client = Client::new();
    let token = client.drive.put("a", "0123456789");
    let download = || client.get(&format!("{FILES}/{token}/download"));
    client.drive.fault(Fault::on("download").without_length(4));
    let cut = download();
    assert_eq!((cut.status, cut.header("content-length"), &*cut.bytes), (200, "", &b"0123"[..]));
    client.drive.fault(Fault::on("download").drip(5));
    let start = Instant::now();
    assert_eq!(download().bytes, b"0123456789");
    assert!(start.elapsed() >= Duration::from_millis(50));
}
