//! Which proxy a request goes through.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use ureq::http::Uri;
use ureq::{Proxy, ProxyProtocol};

use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::input::json;

const ENABLE: &str = "LARKSUITE_CLI_PROXY_ENABLE";
const ADDRESS: &str = "LARKSUITE_CLI_PROXY_ADDRESS";
pub const CA_PATH: &str = "LARKSUITE_CLI_CA_PATH";

pub enum Proxying {
    Direct,
    /// For HTTPS only. Plain HTTP goes to loopback alone, and a proxy would see its tokens.
    Ordinary {
        proxy: Result<Proxy>,
        exceptions: String,
    },
    /// A proxy on this machine that every request must pass.
    Forced {
        proxy: Proxy,
        ca: Option<PathBuf>,
    },
}

impl Proxying {
    pub fn new(env: &Env) -> Result<Proxying> {
        if let Some(forced) = forced(env)? {
            return Ok(forced);
        }
        let either_case = |name: &str| env.text(name).or_else(|| env.text(&name.to_lowercase()));
        let address = if env.text("LARK_CLI_NO_PROXY").is_some() { None } else { either_case("HTTPS_PROXY") };
        Ok(match address {
            Some(address) => Proxying::Ordinary {
                proxy: ordinary(address),
                exceptions: either_case("NO_PROXY").unwrap_or_default().to_lowercase(),
            },
            None => Proxying::Direct,
        })
    }

    pub fn proxy_for(&self, uri: &Uri) -> Result<Option<Proxy>> {
        match self {
            Proxying::Forced { proxy, .. } => Ok(Some(proxy.clone())),
            Proxying::Ordinary { proxy, exceptions }
                if uri.scheme_str() == Some("https") && !is_excepted(exceptions, uri) =>
            {
                proxy.clone().map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The authority with which a forced proxy signs its certificates.
    pub fn ca(&self) -> Option<&Path> {
        match self {
            Proxying::Forced { ca, .. } => ca.as_deref(),
            _ => None,
        }
    }
}

fn ordinary(address: &str) -> Result<Proxy> {
    let is_usable = |proxy: &Proxy| {
        matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) && !proxy.host().is_empty()
    };
    // The address may hold a password, so the error leaves it out.
    Proxy::new(address).ok().filter(is_usable).ok_or_else(|| {
        Error::new(ErrorKind::NotConfigured, "HTTPS_PROXY must be http://HOST:PORT or https://HOST:PORT").with_hint(
            "SOCKS is not supported; percent-encode a USER:PASSWORD@ part, or set LARK_CLI_NO_PROXY=1 to go direct",
        )
    })
}

/// Whether `NO_PROXY` names the host, or a domain above it, with this port or none.
fn is_excepted(exceptions: &str, uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().to_lowercase();
    let port = format!(":{}", uri.port_u16().unwrap_or(443));
    exceptions.split([',', ' ']).filter(|entry| !entry.is_empty()).any(|entry| {
        let domain = entry.strip_suffix(&port).unwrap_or(entry).trim_start_matches(['*', '.']);
        entry == "*" || host == domain || host.ends_with(&format!(".{domain}"))
    })
}

fn forced(env: &Env) -> Result<Option<Proxying>> {
    let dirs = [env.config_dir(), env.lark_cli_dir()].into_iter().flatten();
    let file = dirs.map(|dir| dir.join("proxy_config.json")).find(|file| file.symlink_metadata().is_ok());
    let saved: Map<String, Value> = file.as_deref().map(json::read_file).transpose()?.unwrap_or_default();
    let setting = |name: &str| match (env.text(name), saved.get(name)) {
        (Some(text), _) => text.to_owned(),
        (None, Some(Value::String(text))) => text.trim().to_owned(),
        (None, Some(Value::Null) | None) => String::new(),
        (None, Some(other)) => other.to_string(),
    };
    let bad = |name: &str, rule: &str| {
        let place = if env.text(name).is_none() { file.as_deref() } else { None };
        let place = place.map_or("the environment".into(), Path::to_string_lossy);
        Error::new(ErrorKind::NotConfigured, format!("{name} must be {rule}"))
            .with_hint(format!("mend it in {place}; until then no request is sent"))
    };
    match setting(ENABLE).to_lowercase().as_str() {
        "1" | "true" | "on" | "yes" | "y" => {}
        "" | "0" | "false" | "off" | "no" | "n" => return Ok(None),
        _ => return Err(bad(ENABLE, "true or false")),
    }
    let proxy = on_loopback(&setting(ADDRESS)).ok_or_else(|| bad(ADDRESS, "http://127.0.0.1:PORT"))?;
    let ca = Some(setting(CA_PATH)).filter(|path| !path.is_empty()).map(PathBuf::from);
    if ca.as_ref().is_some_and(|path| !path.is_absolute() || !path.is_file()) {
        return Err(bad(CA_PATH, "the absolute path of a PEM file"));
    }
    Ok(Some(Proxying::Forced { proxy, ca }))
}

fn on_loopback(address: &str) -> Option<Proxy> {
    let port = address.strip_prefix("http://127.0.0.1:")?;
    port.parse::<u16>().ok().filter(|number| *number != 0 && number.to_string() == port)?;
    Proxy::new(address).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPEN: &str = "https://open.feishu.cn/x";

    fn port_for(url: &str, vars: &[(&str, &str)]) -> Result<Option<u16>, String> {
        Proxying::new(&Env::of(Path::new("/"), vars))
            .and_then(|proxying| proxying.proxy_for(&url.parse().unwrap()))
            .map(|proxy| proxy.map(|proxy| proxy.port()))
            .map_err(|error| error.message.clone())
    }

    #[test]
    fn the_ordinary_proxy_takes_https_but_for_its_exceptions() {
        let with = |name, value| port_for(OPEN, &[("https_proxy", "proxy:3128"), (name, value)]).unwrap();
        for exceptions in ["*", "a, FEISHU.cn", ".feishu.cn", "*.feishu.cn", "open.feishu.cn:443"] {
            assert_eq!(with("NO_PROXY", exceptions), None, "{exceptions}");
        }
        for exceptions in [",", "shu.cn", "feishu.cn:80", "x.open.feishu.cn"] {
            assert_eq!(with("no_proxy", exceptions), Some(3128), "{exceptions}");
        }
        assert_eq!(with("LARK_CLI_NO_PROXY", "1"), None);
        assert_eq!(with("HTTPS_PROXY", "http://user:p%40ss@proxy:8080/"), Some(8080));

        let socks = [("HTTPS_PROXY", "socks5://proxy:1080"), ("HTTP_PROXY", "proxy:80")];
        assert!(port_for(OPEN, &socks).unwrap_err().starts_with("HTTPS_PROXY must be"));
        assert_eq!(port_for("http://127.0.0.1:9", &socks), Ok(None));
    }

    #[test]
    fn a_forced_proxy_overrides_the_rest_and_must_be_exact() {
        let with = |name, value| {
            let forced = [(ENABLE, "Yes"), (ADDRESS, "http://127.0.0.1:7")];
            port_for(OPEN, &[forced[0], forced[1], ("NO_PROXY", "*"), (name, value)])
        };
        assert_eq!(with("LARK_CLI_NO_PROXY", "1"), Ok(Some(7)));
        assert_eq!(with(ENABLE, "off"), Ok(None));
        for (name, value) in [
            (ENABLE, "maybe"),
            (ADDRESS, ""),
            (ADDRESS, "http://localhost:7"),
            (ADDRESS, "http://127.0.0.1:7/"),
            (ADDRESS, "http://127.0.0.1:0"),
            (ADDRESS, "http://127.0.0.1:7@example.com"),
            (CA_PATH, "Cargo.toml"),
        ] {
            assert!(with(name, value).unwrap_err().starts_with(name), "{value}");
        }
    }
}
