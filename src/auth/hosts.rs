//! Where the service is.

use serde::{Deserialize, Serialize};

use crate::env::Env;
use crate::error::{Error, Result};
use crate::http::url;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Brand {
    #[default]
    Feishu,
    Lark,
}

impl Brand {
    /// A brand by its name or its domain. None at all means Feishu, as in lark-cli; an unknown one gives `None`.
    pub fn named(name: Option<&str>) -> Option<Brand> {
        let name = name.unwrap_or_default().to_lowercase().replace([' ', '\t', '-', '_'], "");
        let host = name.trim_start_matches("https://").trim_start_matches("www.").trim_start_matches("open.");
        match host.trim_end_matches('/') {
            "" | "feishu" | "feishu.cn" | "飞书" | "飛書" => Some(Brand::Feishu),
            "lark" | "larksuite" | "larksuite.com" => Some(Brand::Lark),
            _ => None,
        }
    }
}

/// Base URLs, with no final slash.
#[derive(Clone, Debug)]
pub struct Hosts {
    pub open: String,
    pub accounts: String,
    pub mcp: String,
}

impl Hosts {
    pub fn new(env: &Env, brand: Brand) -> Result<Hosts> {
        const OVERRIDE: &str = "LARKFERRY_BASE_URL";
        let base = env.text(OVERRIDE).map(|base| base.trim_end_matches('/'));
        if base.is_some_and(|base| !url::is_private(base) || base.contains(['?', '#', '@'])) {
            return Err(Error::invalid(
                OVERRIDE,
                format!("{OVERRIDE} must be https://HOST, or http:// on loopback"),
            )
            .with_hint("unset it to reach Feishu or Lark"));
        }
        let domain = match brand {
            Brand::Feishu => "feishu.cn",
            Brand::Lark => "larksuite.com",
        };
        let host = |name: &str| base.map_or_else(|| format!("https://{name}.{domain}"), str::to_owned);
        Ok(Hosts { open: host("open"), accounts: host("accounts"), mcp: host("mcp") })
    }

    /// Whether links that start so are sure to lead to the service, for some tenant or other.
    pub fn is_of_the_service(&self, origin: &str) -> bool {
        let host = origin.strip_prefix("https://").unwrap_or_default();
        let is_plain = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte));
        origin == url::origin(&self.open)
            || (is_plain && [".feishu.cn", ".larksuite.com"].iter().any(|it| host.ends_with(it)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_brand_has_its_hosts() {
        let env = Env::of("/".as_ref(), &[]);
        let hosts = |brand| Hosts::new(&env, brand).map(|hosts| [hosts.open, hosts.accounts]).unwrap();
        assert_eq!(hosts(Brand::Feishu), ["https://open.feishu.cn", "https://accounts.feishu.cn"]);
        assert_eq!(hosts(Brand::Lark), ["https://open.larksuite.com", "https://accounts.larksuite.com"]);
    }
}
