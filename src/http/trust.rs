//! The certificate authorities that we believe.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ureq::tls::{Certificate, PemItem, RootCerts, parse_pem};

use super::proxy::CA_PATH;
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::input::text;

const CERT_FILE: &str = "SSL_CERT_FILE";
const MAX_BUNDLE_BYTES: u64 = 16 << 20;

const SYSTEM_BUNDLES: [&str; 5] = [
    "/etc/ssl/certs/ca-certificates.crt", // Debian, Ubuntu, Arch, Alpine, NixOS
    "/etc/pki/tls/certs/ca-bundle.crt",   // RHEL
    "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem", // Fedora
    "/etc/ssl/ca-bundle.pem",             // openSUSE
    "/etc/ssl/cert.pem",                  // macOS
];

/// Where the roots are. Nothing is read until a connection needs them.
pub struct Trust {
    chosen_bundle: Option<PathBuf>,
}

impl Trust {
    pub fn new(env: &Env) -> Trust {
        Trust { chosen_bundle: env.path(CERT_FILE) }
    }

    /// The chosen bundle, else the system's, else the roots built in. `proxy_ca` adds to a bundle.
    pub fn roots(&self, proxy_ca: Option<&Path>) -> Result<RootCerts> {
        let mut roots = match &self.chosen_bundle {
            Some(path) => named_by(CERT_FILE, path)?,
            None => {
                SYSTEM_BUNDLES.iter().find_map(|path| read_bundle(Path::new(path)).ok()).unwrap_or_default()
            }
        };
        if let Some(path) = proxy_ca {
            roots.extend(named_by(CA_PATH, path)?);
        }
        Ok(if roots.is_empty() { RootCerts::WebPki } else { roots.into() })
    }
}

fn named_by(setting: &str, path: &Path) -> Result<Vec<Certificate<'static>>> {
    read_bundle(path).map_err(|cause| {
        Error::new(ErrorKind::NotConfigured, format!("{setting}: cannot use {}: {cause}", path.display()))
            .with_hint("name a PEM file, with one or more BEGIN CERTIFICATE blocks")
    })
}

fn read_bundle(path: &Path) -> io::Result<Vec<Certificate<'static>>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BUNDLE_BYTES).read_to_end(&mut bytes)?;
    // The comments of some bundles are Latin-1, which the PEM reader skips by itself.
    let pem = text::read(bytes.as_slice()).map_or(bytes, String::into_bytes);
    let mut certificates = Vec::new();
    for item in parse_pem(&pem) {
        if let PemItem::Certificate(certificate) = item.map_err(io::Error::other)? {
            certificates.push(certificate);
        }
    }
    if certificates.is_empty() { Err(io::Error::other("it holds no certificate")) } else { Ok(certificates) }
}
