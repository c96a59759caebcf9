//! Reading a request.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Write};
use std::time::Instant;

use super::{Bytes, encoding};

const MAX_HEAD: usize = 64 << 10;
const MAX_BODY: u64 = 1 << 30;

pub struct Request {
    pub method: String,
    /// Still percent-encoded.
    pub path: String,
    pub query: BTreeMap<String, String>,
    pub body: Bytes,
    /// When the head came in, which is what rates are counted by.
    pub arrived: Instant,
    headers: BTreeMap<String, String>,
}

impl Request {
    pub fn read(reader: &mut impl BufRead, writer: &mut impl Write) -> io::Result<Request> {
        let mut request = Request::parse_head(&read_head(reader)?)?;
        if request.header("expect").is_some() {
            writer.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
        }
        let mut body = Vec::new();
        if request.header("transfer-encoding").is_some() {
            read_chunks(reader, &mut body)?;
        } else if let Some(length) = request.header("content-length") {
            read_more(reader, length.parse().map_err(invalid)?, &mut body)?;
        }
        request.body = body.into();
        Ok(request)
    }

    /// `name` is in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(String::as_str)
    }

    fn parse_head(head: &[u8]) -> io::Result<Request> {
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(head).map_err(invalid)?;
        let target = parsed.path.unwrap_or_default();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let owned = |header: &httparse::Header| {
            (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into_owned())
        };
        Ok(Request {
            method: parsed.method.unwrap_or_default().to_owned(),
            path: path.to_owned(),
            query: encoding::parse_form(query),
            body: Bytes::default(),
            arrived: Instant::now(),
            headers: parsed.headers.iter().map(owned).collect(),
        })
    }
}

fn read_head(reader: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        read_line(reader, &mut head)?;
    }
    Ok(head)
}

fn read_line(reader: &mut impl BufRead, text: &mut Vec<u8>) -> io::Result<()> {
    match reader.take(MAX_HEAD as u64).read_until(b'\n', text)? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        _ if text.len() >= MAX_HEAD => Err(invalid("the head of the request is over 64 KiB")),
        _ => Ok(()),
    }
}

fn read_chunks(reader: &mut impl BufRead, body: &mut Vec<u8>) -> io::Result<()> {
    loop {
        let mut line = Vec::new();
        read_line(reader, &mut line)?;
        let length = u64::from_str_radix(String::from_utf8_lossy(&line).trim(), 16).map_err(invalid)?;
        read_more(reader, length, body)?;
        read_line(reader, &mut line)?;
        if length == 0 {
            return Ok(());
        }
    }
}

fn read_more(reader: &mut impl BufRead, length: u64, body: &mut Vec<u8>) -> io::Result<()> {
    if length > MAX_BODY - body.len() as u64 {
        return Err(invalid("the body of the request is over 1 GiB"));
    }
    body.reserve(length as usize);
    if (reader.take(length).read_to_end(body)? as u64) < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}

fn invalid(reason: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.to_string())
}
