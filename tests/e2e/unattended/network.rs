//! Real TLS, directly and through proxies.

use serde_json::json;

use super::servers::{Https, Proxy};
use super::steps::{list, write_file};
use crate::support::{Command, World};

/// A sandbox behind HTTPS, whose authority is in `ca.pem`.
fn secure_world() -> (World, Https) {
    let world = World::new();
    let https = Https::start(&world.drive.url, "127.0.0.1");
    world.work.write("ca.pem", &https.ca);
    (world, https)
}

fn over(https: &Https, command: Command) -> Command {
    command.env("LARKFERRY_BASE_URL", format!("https://{}", https.address))
}

#[test]
fn a_private_authority_is_trusted_only_when_it_is_named() {
    let (world, https) = secure_world();
    let stranger = Https::start(&world.drive.url, "other.example");
    world.work.write("stranger.pem", &stranger.ca);
    for command in [
        over(&https, list(&world)),
        over(&https, world.command(["doctor"])),
        over(&https, list(&world)).env("SSL_CERT_FILE", "stranger.pem"),
        over(&https, list(&world)).env("LARKSUITE_CLI_CA_PATH", world.work.path("ca.pem")),
        over(&stranger, list(&world)).env("SSL_CERT_FILE", "stranger.pem"),
    ] {
        assert_eq!(
            command.run().assert_error(4, "network").assert_says(&["SSL_CERT_FILE"]).error()["subtype"],
            "tls"
        );
    }
    assert_eq!(world.drive.calls().total, 0);

    world
        .work
        .write("bundle.pem", format!("\u{FEFF}{}# Ours\n{}", stranger.ca, https.ca).replace('\n', "\r\n"));
    over(&https, list(&world)).env("SSL_CERT_FILE", "bundle.pem").run().assert_ok();
}

#[test]
fn a_bundle_that_is_no_use_is_an_error_only_where_tls_is_needed() {
    let (world, https) = secure_world();
    world.work.write("notes.txt", "no certificate");
    for bundle in ["missing.pem", "notes.txt"] {
        let command = || list(&world).env("SSL_CERT_FILE", bundle);
        over(&https, command()).run().assert_error(3, "config").assert_says(&["SSL_CERT_FILE", bundle]);
        over(&https, command()).args(["--dry-run"]).run().assert_ok();
        command().run().assert_ok();
    }
}

#[test]
fn https_goes_through_the_proxy_unless_it_is_told_not_to() {
    let (world, https) = secure_world();
    let proxy = Proxy::start(&https.address);
    let address = format!("http://ann:p%40ss@{}", proxy.address);
    let proxied = || over(&https, list(&world)).env("SSL_CERT_FILE", "ca.pem").env("https_proxy", &address);

    proxied().run().assert_ok();
    let requests = proxy.take_requests();
    assert_eq!(requests.len(), world.drive.calls().total);
    assert!(requests.iter().all(|head| head.contains("Basic YW5uOnBAc3M=")), "{requests:?}");

    proxied().env("NO_PROXY", "example.com,127.0.0.1").run().assert_ok();
    proxied().env("LARK_CLI_NO_PROXY", "1").run().assert_ok();
    list(&world).env("HTTP_PROXY", &address).env("ALL_PROXY", &address).run().assert_ok();
    assert_eq!(proxy.take_requests(), [""; 0]);
}

#[test]
fn a_proxy_that_refuses_is_named_without_its_password_and_not_bypassed() {
    let (world, https) = secure_world();
    let proxy = Proxy::start(&world.drive.url);
    let address = format!("http://ann:hunter2@{}", proxy.address);
    let run = over(&https, list(&world)).env("SSL_CERT_FILE", "ca.pem").env("HTTPS_PROXY", address).run();
    run.assert_error(4, "network").assert_says(&[&format!("through the proxy {}", proxy.address), "403"]);
    assert!(!run.stderr.contains("hunter2"), "{run}");
    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn a_wrong_proxy_password_is_a_bad_setting_and_not_a_reason_to_try_later() {
    let (world, https) = secure_world();
    let proxy = Proxy::start(&https.address);
    let address = format!("http://{}@{}", super::servers::WRONG_PASSWORD.0, proxy.address);
    let run = over(&https, list(&world)).env("SSL_CERT_FILE", "ca.pem").env("HTTPS_PROXY", address).run();
    run.assert_error(3, "config").assert_says(&["407", "HTTPS_PROXY"]);
    assert_eq!(proxy.take_requests().len(), 1);
}

#[test]
fn a_forced_proxy_takes_every_request_and_a_bad_setting_lets_none_out() {
    let (world, https) = secure_world();
    let proxy = Proxy::start(&https.address);
    let settings = json!({
        "LARKSUITE_CLI_PROXY_ENABLE": true,
        "LARKSUITE_CLI_PROXY_ADDRESS": format!("http://{}", proxy.address),
        "LARKSUITE_CLI_CA_PATH": world.work.path("ca.pem"),
    });
    let file = write_file(&world.home.join(".lark-cli"), "proxy_config.json", format!("\u{FEFF}{settings}"));
    over(&https, list(&world)).env("NO_PROXY", "*").env("LARK_CLI_NO_PROXY", "1").run().assert_ok();
    assert_eq!(proxy.take_requests().len(), world.drive.calls().total);
    list(&world).env("LARKSUITE_CLI_PROXY_ENABLE", "0").run().assert_ok();

    world.drive.reset_calls();
    let mistyped = list(&world).env("LARKSUITE_CLI_PROXY_ADDRESS", &proxy.address).run();
    mistyped.assert_error(3, "config").assert_says(&["http://127.0.0.1:PORT"]);
    for (broken, place) in [("{\n,", "line 2"), ("", "empty")] {
        std::fs::write(&file, broken).unwrap();
        list(&world).run().assert_error(3, "config").assert_says(&["proxy_config.json", place]);
    }
    assert_eq!((world.drive.calls().total, proxy.take_requests().len()), (0, 0));
}
