//! A response whose body is still to be read.

use std::io::Read;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ureq::BodyReader;
use ureq::http::HeaderMap;

use super::throttle::Throttle;
use super::{disposition, failure};
use crate::calendar;
use crate::error::{Error, ErrorKind, Recovery, Result};

const MAX_WHOLE_BODY: usize = 64 << 20;

pub struct Response {
    pub status: u16,
    /// How long the head took to arrive.
    latency: Duration,
    /// How long a body that is read whole may take.
    allowance: Duration,
    headers: HeaderMap,
    body: BodyReader<'static>,
    received: u64,
    throttle: Option<Arc<Throttle>>,
}

impl Response {
    pub(super) fn new(
        response: ureq::http::Response<ureq::Body>,
        latency: Duration,
        allowance: Duration,
        throttle: Option<Arc<Throttle>>,
    ) -> Response {
        let (head, body) = response.into_parts();
        Response {
            status: head.status.as_u16(),
            latency,
            allowance,
            headers: head.headers,
            body: body.into_reader(),
            received: 0,
            throttle,
        }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    /// Also true for a value that is not ASCII, as a file name may be.
    pub fn has_header(&self, name: &str) -> bool {
        self.headers.contains_key(name)
    }

    /// The body's length, if the head states it.
    pub fn length(&self) -> Option<u64> {
        if self.is_chunked() {
            return None;
        }
        self.header("content-length")?.parse().ok()
    }

    fn is_chunked(&self) -> bool {
        self.header("transfer-encoding").is_some_and(|codings| codings.to_lowercase().contains("chunked"))
    }

    /// Whether a body that was cut short can be told from a whole one.
    pub fn shows_its_end(&self) -> bool {
        self.is_chunked() || self.length().is_some()
    }

    /// The name under which the server offers the body. It may hold anything.
    pub fn file_name(&self) -> Option<String> {
        disposition::file_name(&String::from_utf8_lossy(self.headers.get("content-disposition")?.as_bytes()))
    }

    pub fn log_id(&self) -> Option<String> {
        self.header("x-tt-logid").map(str::to_owned)
    }

    /// The wait that a refusal asks for.
    pub fn retry_after(&self) -> Option<Duration> {
        let seconds = |name| self.header(name)?.parse().ok();
        let until_date = || {
            let date = calendar::parse_http_date(self.header("retry-after")?)?;
            u64::try_from(date.checked_sub(self.date()?)?).ok()
        };
        let wait = seconds("x-ogw-ratelimit-reset").or_else(|| seconds("retry-after")).or_else(until_date);
        wait.map(Duration::from_secs)
    }

    /// The server's clock, in Unix seconds.
    pub fn date(&self) -> Option<i64> {
        calendar::parse_http_date(self.header("date")?)
    }

    /// The earliest that the server can have begun on the request, by its own clock.
    pub fn started_at(&self) -> Option<i64> {
        self.date()?.checked_sub_unsigned(self.latency.as_secs())
    }

    pub fn bytes_received(&self) -> u64 {
        self.received
    }

    /// For a file's bytes, which keep to the run's rate.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let Some(throttle) = self.throttle.clone() else { return self.read_at_once(buffer) };
        let length = self.read_at_once(throttle.slice(buffer))?;
        throttle.pay(length).map(|()| length)
    }

    /// Returns 0 only at the body's proper end; one that is cut short is an error.
    fn read_at_once(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let length =
            self.body.read(buffer).map_err(|cause| failure(cause.into()).during("the reply broke off"))?;
        self.received += length as u64;
        Ok(length)
    }

    pub fn read_all(&mut self) -> Result<Vec<u8>> {
        let too_long = || Error::new(ErrorKind::InvalidResponse, "the reply is over the limit of 64 MiB");
        if self.length() > Some(MAX_WHOLE_BODY as u64) {
            return Err(too_long());
        }
        let body = self.read_up_to(MAX_WHOLE_BODY + 1)?;
        if body.len() > MAX_WHOLE_BODY { Err(too_long()) } else { Ok(body) }
    }

    /// Reads to the end of the body, or until at least `enough` bytes have come.
    pub fn read_up_to(&mut self, enough: usize) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        let mut chunk = [0; 16 << 10];
        let started = Instant::now();
        while body.len() < enough {
            if started.elapsed() > self.allowance {
                let message = format!("the reply had not ended after {:.1} s", self.allowance.as_secs_f64());
                return Err(Error::new(ErrorKind::Timeout, message)
                    .with_recovery(Recovery::Uncertain)
                    .with_hint("try again later, or allow more time with --timeout"));
            }
            match self.read_at_once(&mut chunk)? {
                0 => break,
                length => body.extend_from_slice(&chunk[..length]),
            }
        }
        Ok(body)
    }
}
