//! The connection: TLS, proxy and timeouts. One request, one response, no retries and no redirects.

mod disposition;
mod proxy;
mod response;
mod throttle;
mod trust;
pub mod url;

use std::fmt;
use std::io::{self, Read};
use std::num::NonZeroU64;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use response::Response;
pub use ureq::http::Method;
use ureq::http::Uri;
use ureq::tls::TlsConfig;
use ureq::{Agent, Proxy, SendBody, Timeout};

use crate::env::Env;
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::observer::Observer;
use crate::pool::lock;
use proxy::Proxying;
use throttle::{Throttle, Throttled};
use trust::Trust;

pub const JSON: &str = "application/json; charset=utf-8";

/// Enough for the largest `--jobs`, and for the listing pool.
const IDLE_CONNECTIONS: usize = 32;
/// A reply that is read whole must end within this many times the patience, however steadily it drips.
const DEADLINE_FACTOR: u32 = 4;

pub struct Http {
    patience: Duration,
    observer: Option<Arc<dyn Observer>>,
    /// A bad setting fails every request, rather than let one go direct.
    proxying: Result<Proxying>,
    trust: Trust,
    throttle: Option<Arc<Throttle>>,
    /// Made when first needed, so that no root is read before a connection wants it. `None` once shut down.
    agents: Mutex<Option<Vec<(Route, Agent)>>>,
}

#[derive(Clone, PartialEq)]
struct Route {
    uses_tls: bool,
    proxy: Option<Proxy>,
}

pub struct Request<'a> {
    pub method: Method,
    pub url: String,
    pub headers: Vec<(&'static str, String)>,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Empty,
    Bytes(&'a [u8]),
    /// The reader must give exactly `length` bytes, or fail.
    Stream {
        length: u64,
        reader: Box<dyn Read + 'a>,
    },
}

impl Http {
    /// `patience` is how long a connection may stay silent.
    pub fn new(env: &Env, patience: Duration) -> Http {
        let agents = Mutex::new(Some(Vec::new()));
        Http {
            patience,
            observer: None,
            proxying: Proxying::new(env),
            trust: Trust::new(env),
            throttle: None,
            agents,
        }
    }

    /// Has each request traced, and each wait and decision of the client that sends them.
    pub fn traced_by(self, observer: Arc<dyn Observer>) -> Http {
        Http { observer: Some(observer), ..self }
    }

    /// Holds the files that go up and down, all together, to so many bytes a second.
    pub fn limited_to(self, rate: Option<NonZeroU64>) -> Http {
        Http { throttle: rate.map(|rate| Arc::new(Throttle::new(rate))), ..self }
    }

    pub fn trace(&self, line: fmt::Arguments) {
        self.observer.iter().for_each(|observer| observer.trace(line));
    }

    pub fn send(&self, request: Request) -> Result<Response> {
        let route = self.route(&request.url)?;
        let agent = self.agent(&route)?;
        let mut head = ureq::http::Request::builder().method(&request.method).uri(&request.url);
        for (name, value) in &request.headers {
            head = head.header(*name, value);
        }
        let shown = Shown { url: &request.url, method: &request.method, headers: &request.headers };
        let started = Instant::now();
        let sent = match request.body {
            Body::Empty => head.body(()).map(|request| agent.run(request)),
            Body::Bytes(bytes) => head.body(bytes).map(|request| agent.run(request)),
            Body::Stream { length, mut reader } => {
                if let Some(throttle) = &self.throttle {
                    reader = Box::new(Throttled { throttle, reader });
                }
                let body = SendBody::from_reader(&mut reader);
                head.header("Content-Length", length).body(body).map(|request| agent.run(request))
            }
        };
        match sent.map_err(malformed)? {
            Ok(response) => {
                let latency = started.elapsed();
                let response =
                    Response::new(response, latency, self.patience * DEADLINE_FACTOR, self.throttle.clone());
                let (status, log_id) = (response.status, response.header("x-tt-logid").unwrap_or("none"));
                self.trace(format_args!(
                    "{shown}: {status} in {} ms, log id {log_id:.64}",
                    latency.as_millis()
                ));
                Ok(response)
            }
            Err(cause) => {
                self.trace(format_args!("{shown}: no answer after {} ms", started.elapsed().as_millis()));
                Err(failure(cause).during(format!("no answer from {}", route.to(&request.url))))
            }
        }
    }

    /// The host of `url`, and the proxy on the way there, in words.
    pub fn describe(&self, url: &str) -> Result<String> {
        Ok(self.route(url)?.to(url))
    }

    /// Breaks off every request in flight, and refuses later ones.
    pub fn shut_down(&self) {
        lock(&self.agents).take().into_iter().flatten().for_each(|(_, agent)| agent.shutdown());
    }

    fn proxying(&self) -> Result<&Proxying> {
        self.proxying.as_ref().map_err(Error::clone)
    }

    fn route(&self, url: &str) -> Result<Route> {
        let uri: Uri = url.parse().map_err(malformed)?;
        Ok(Route { uses_tls: uri.scheme_str() == Some("https"), proxy: self.proxying()?.proxy_for(&uri)? })
    }

    fn agent(&self, route: &Route) -> Result<Agent> {
        let mut agents = lock(&self.agents);
        let agents = agents.as_mut().ok_or_else(|| failure(ureq::Error::ConnectionFailed))?;
        if let Some((_, agent)) = agents.iter().find(|(known, _)| known == route) {
            return Ok(agent.clone());
        }
        let agent = self.new_agent(route)?;
        agents.push((route.clone(), agent.clone()));
        Ok(agent)
    }

    fn new_agent(&self, route: &Route) -> Result<Agent> {
        let mut tls = TlsConfig::builder();
        if route.uses_tls {
            tls = tls.root_certs(self.trust.roots(self.proxying()?.ca())?);
        }
        let config = Agent::config_builder()
            .user_agent(concat!("larkferry/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .proxy(route.proxy.clone())
            .tls_config(tls.build())
            // A redirect could carry a token to another host.
            .max_redirects(0)
            .max_redirects_will_error(false)
            .max_idle_connections(IDLE_CONNECTIONS)
            .max_idle_connections_per_host(IDLE_CONNECTIONS)
            .input_buffer_size(64 << 10)
            .output_buffer_size(64 << 10)
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_recv_response(Some(self.patience * DEADLINE_FACTOR))
            .timeout_per_read(Some(self.patience))
            .timeout_per_write(Some(self.patience))
            .build();
        Ok(config.new_agent())
    }
}

impl Route {
    /// Leaves out the proxy's user and password.
    fn to(&self, url: &str) -> String {
        match &self.proxy {
            Some(proxy) => {
                format!("{} through the proxy {}:{}", url::origin(url), proxy.host(), proxy.port())
            }
            None => url::origin(url).to_owned(),
        }
    }
}

/// A request as a trace shows it.
struct Shown<'a> {
    method: &'a Method,
    url: &'a str,
    headers: &'a [(&'static str, String)],
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A read that needs no token is a signed link, which is a secret from its path on.
        let is_signed =
            self.method == Method::GET && self.headers.iter().all(|(name, _)| *name != "Authorization");
        match is_signed {
            true => write!(f, "GET {}/...", url::origin(self.url)),
            false => write!(f, "{} {}", self.method, url::without_secrets(self.url)),
        }
    }
}

fn malformed(cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::InvalidArgument, format!("cannot form a request: {cause}"))
}

/// Names a connection failure, and tells those that came before anything was sent from the rest.
fn failure(cause: ureq::Error) -> Error {
    const NOT_SENT: Recovery = Recovery::Resend { after: None };
    let (kind, recovery) = match &cause {
        ureq::Error::Timeout(Timeout::Resolve | Timeout::Connect) => (ErrorKind::Timeout, NOT_SENT),
        ureq::Error::Timeout(_) => (ErrorKind::Timeout, Recovery::Uncertain),
        ureq::Error::HostNotFound => (ErrorKind::Dns, NOT_SENT),
        // Waiting will not mend it, so it must not exit as "try later".
        ureq::Error::ConnectProxyFailed(reason) if reason.contains("responded 407") => {
            return Error::new(ErrorKind::NotConfigured, cause.to_string())
                .with_hint("the proxy wants a user and password, or others: check those in HTTPS_PROXY");
        }
        ureq::Error::ConnectionFailed | ureq::Error::ConnectProxyFailed(_) => {
            (ErrorKind::Transport, NOT_SENT)
        }
        ureq::Error::Tls(_) | ureq::Error::Rustls(_) | ureq::Error::Pem(_) => {
            (ErrorKind::Tls, Recovery::None)
        }
        ureq::Error::Io(cause) => match cause.kind() {
            // Our own body reader failed, so the service saw a request cut short.
            _ if let Some(ours) = cause.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) => {
                return ours.clone();
            }
            // std gives a failed look-up no kind of its own.
            _ if cause.to_string().contains("failed to lookup address") => (ErrorKind::Dns, NOT_SENT),
            io::ErrorKind::InvalidData => (ErrorKind::Tls, Recovery::None),
            io::ErrorKind::ConnectionRefused => (ErrorKind::Transport, NOT_SENT),
            io::ErrorKind::TimedOut => (ErrorKind::Timeout, Recovery::Uncertain),
            _ => (ErrorKind::Transport, Recovery::Uncertain),
        },
        _ => (ErrorKind::Transport, Recovery::Uncertain),
    };
    let hint = match kind {
        ErrorKind::Tls => {
            "if a proxy or a private CA signs this host's certificate, name its PEM file in SSL_CERT_FILE"
        }
        ErrorKind::Timeout => "try again later, or allow a longer silence with --timeout",
        _ => "check the network and the proxy settings, or try again later",
    };
    Error::new(kind, cause.to_string()).with_recovery(recovery).with_hint(hint)
}
