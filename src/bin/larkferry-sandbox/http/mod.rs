//! Just enough HTTP/1.1: a thread for each connection, kept alive between requests.

mod bytes;
pub mod encoding;
pub mod multipart;
mod request;
mod response;

use std::io::{self, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

pub use bytes::Bytes;
pub use request::Request;
pub use response::Response;

/// Calls `handle` for each request. It writes the reply itself; an error from it closes the connection.
pub fn serve<H>(listener: &TcpListener, handle: H)
where
    H: Fn(&Request, &mut dyn Write) -> io::Result<()> + Sync,
{
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            let handle = &handle;
            scope.spawn(move || converse(&stream, handle));
        }
    });
}

fn converse(
    mut stream: &TcpStream,
    handle: impl Fn(&Request, &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut reader = BufReader::with_capacity(64 << 10, stream);
    loop {
        let request = match Request::read(&mut reader, &mut stream) {
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                let response = Response::text(400, error.to_string()).header("Connection", "close");
                return response.send(&mut stream);
            }
            request => request?,
        };
        handle(&request, &mut stream)?;
        if request.header("connection").is_some_and(|value| value.eq_ignore_ascii_case("close")) {
            return Ok(());
        }
    }
}
