//! Where the service is.

use crate::env::Env;
use crate::error::{Error, Result};
use crate::http::url;

/// Base URLs, with no final slash.
#[derive(Clone, Debug)]
pub struct Hosts {
    pub open: String,
    pub accounts: String,
    pub mcp: String,
}

impl Hosts {
    pub fn new(env: &Env, brand: &str) -> Result<Hosts> {
        const OVERRIDE: &str = "LARKFERRY_BASE_URL";
        let base = env.text(OVERRIDE).map(|base| base.trim_end_matches('/'));
        if base.is_some_and(|base| !url::is_private(base) || base.contains(['?', '#', '@'])) {
            return Err(Error::invalid(
                OVERRIDE,
                format!("{OVERRIDE} must be https://HOST, or http:// on loopback"),
            )
            .with_hint("unset it to reach Feishu or Lark"));
        }
        let domain = if brand.trim().eq_ignore_ascii_case("lark") { "larksuite.com" } else { "feishu.cn" };
        let host = |name: &str| base.map_or_else(|| format!("https://{name}.{domain}"), str::to_owned);
        Ok(Hosts { open: host("open"), accounts: host("accounts"), mcp: host("mcp") })
    }
}
