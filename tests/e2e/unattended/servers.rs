//! HTTPS in front of the sandbox, and a CONNECT proxy. Both listen on loopback and reach nothing else.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::crypto::aws_lc_rs;
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

pub struct Https {
    /// `HOST:PORT`.
    pub address: String,
    /// The private authority that signed its certificate, as PEM.
    pub ca: String,
}

impl Https {
    /// Passes requests on to the sandbox at `url`, under a certificate for `name`.
    pub fn start(url: &str, name: &str) -> Https {
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority.distinguished_name.push(DnType::CommonName, format!("Test CA for {name}"));
        let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
        let key = KeyPair::generate().unwrap();
        let certificate =
            CertificateParams::new([name.to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
        let config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into())
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate.into()], PrivateKeyDer::Pkcs8(key.serialize_der().into()));
        let (config, sandbox) = (Arc::new(config.unwrap()), url.trim_start_matches("http://").to_owned());
        let address = serve(move |socket| {
            relay_one_request(
                StreamOwned::new(ServerConnection::new(Arc::clone(&config)).unwrap(), socket),
                &sandbox,
            )
        });
        Https { address, ca: authority.pem() }
    }
}

fn relay_one_request(client: impl Read + Write, sandbox: &str) -> io::Result<()> {
    let mut client = BufReader::new(client);
    let head = read_head(&mut client)?;
    let length =
        head.to_lowercase().lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut upstream = TcpStream::connect(sandbox)?;
    write!(upstream, "{head}Connection: close\r\n\r\n")?;
    io::copy(&mut client.by_ref().take(length.unwrap_or(0)), &mut upstream)?;
    let (mut upstream, client) = (BufReader::new(upstream), client.get_mut());
    write!(client, "{}Connection: close\r\n\r\n", read_head(&mut upstream)?)?;
    upstream.get_ref().shutdown(Shutdown::Write).ok();
    io::copy(&mut upstream, client)?;
    client.flush()
}

/// What every `Proxy` refuses: as it is typed, and in Base64.
pub const WRONG_PASSWORD: (&str, &str) = ("ann:wrong", "YW5uOndyb25n");

pub struct Proxy {
    /// `HOST:PORT`.
    pub address: String,
    heads: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    /// Tunnels to `target`, and refuses to go anywhere else.
    pub fn start(target: &str) -> Proxy {
        let heads = Arc::<Mutex<Vec<String>>>::default();
        let (seen, target) = (Arc::clone(&heads), target.to_owned());
        let address = serve(move |mut client| {
            let head = read_head(&mut BufReader::new(&client))?;
            seen.lock().unwrap().push(head.clone());
            if head.contains(WRONG_PASSWORD.1) {
                return client.write_all(b"HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
            }
            if !head.starts_with(&format!("CONNECT {target} ")) {
                return client.write_all(b"HTTP/1.1 403 Forbidden\r\n\r\n");
            }
            let server = TcpStream::connect(&target)?;
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            let pump = |mut from: &TcpStream, mut to: &TcpStream| {
                io::copy(&mut from, &mut to).and(to.shutdown(Shutdown::Write))
            };
            thread::scope(|scope| {
                scope.spawn(|| pump(&client, &server));
                pump(&server, &client)
            })
        });
        Proxy { address, heads }
    }

    /// The requests that it has had since it was last asked.
    pub fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.heads.lock().unwrap())
    }
}

/// Without the blank line that ends it.
fn read_head(stream: &mut impl BufRead) -> io::Result<String> {
    let lines = stream.lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    lines.map(|line| Ok(line? + "\r\n")).collect()
}

/// Handles each connection on a thread, for as long as the tests run, and returns the address.
fn serve(handle: impl Fn(TcpStream) -> io::Result<()> + Send + Sync + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        let handle = &handle;
        thread::scope(|scope| {
            for socket in listener.incoming().flatten() {
                scope.spawn(move || handle(socket));
            }
        });
    });
    address
}
