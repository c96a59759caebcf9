//! Where the bytes of a download go, and what it takes to start them over.

use std::io::Write;

use super::part::Part;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Hasher};

pub enum Sink<'a> {
    /// Only the digest is wanted.
    Discard,
    Part(&'a mut Part),
    /// What is written here cannot be taken back.
    Stream(&'a mut (dyn Write + 'static)),
}

/// Hashes bytes on their way into a sink.
pub(super) struct Filling<'a> {
    sink: Sink<'a>,
    hasher: Hasher,
    size: u64,
    /// What a stream was given before the download started over. It is passed by, provided that it comes again.
    written: Option<(u64, Digest)>,
}

impl<'a> Filling<'a> {
    pub fn new(sink: Sink<'a>) -> Filling<'a> {
        Filling { sink, hasher: Hasher::default(), size: 0, written: None }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let bytes = self.pass_written(bytes)?;
        match &mut self.sink {
            Sink::Discard => {}
            Sink::Part(part) => part.append(bytes)?,
            Sink::Stream(stream) => stream.write_all(bytes).map_err(|cause| cannot_write(&cause))?,
        }
        self.count(bytes);
        Ok(())
    }

    /// Takes the bytes that a stream already has off the front.
    fn pass_written<'b>(&mut self, bytes: &'b [u8]) -> Result<&'b [u8]> {
        let Some((length, digest)) = self.written else { return Ok(bytes) };
        let (again, new) = bytes.split_at((length - self.size).min(bytes.len() as u64) as usize);
        self.count(again);
        if self.size == length {
            if self.hasher.digest() != digest {
                return Err(cannot_resume(length));
            }
            self.written = None;
        }
        Ok(new)
    }

    fn count(&mut self, bytes: &[u8]) {
        self.hasher.update(bytes);
        self.size += bytes.len() as u64;
    }

    pub fn restart(&mut self) -> Result<()> {
        match &mut self.sink {
            _ if self.size == 0 => {}
            Sink::Discard => {}
            Sink::Part(part) => part.clear()?,
            Sink::Stream(_) => self.written = self.written.or(Some((self.size, self.hasher.digest()))),
        }
        (self.hasher, self.size) = (Hasher::default(), 0);
        Ok(())
    }

    /// The digest of the whole.
    pub fn finish(&mut self) -> Result<Digest> {
        if let Some((length, _)) = self.written {
            return Err(cannot_resume(length));
        }
        if let Sink::Stream(stream) = &mut self.sink {
            stream.flush().map_err(|cause| cannot_write(&cause))?;
        }
        Ok(self.hasher.digest())
    }
}

fn cannot_write(cause: &std::io::Error) -> Error {
    Error::new(ErrorKind::FileIo, format!("cannot write the download to the output: {cause}"))
}

fn cannot_resume(written: u64) -> Error {
    let message = format!(
        "the download cannot be resumed: the file has changed since its first {written} bytes were written"
    );
    Error::new(ErrorKind::RemoteFileChanged, message)
        .with_hint("discard the output and run again, or save to a file, which can start over")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stream(responses: &[&[&str]]) -> (String, Result<Digest>) {
        let mut output = Vec::new();
        let mut filling = Filling::new(Sink::Stream(&mut output));
        let filled = responses.iter().try_for_each(|pieces| {
            filling.restart()?;
            pieces.iter().try_for_each(|piece| filling.append(piece.as_bytes()))
        });
        let digest = filled.and_then(|()| filling.finish());
        (String::from_utf8(output).unwrap(), digest)
    }

    #[test]
    fn a_stream_gets_each_byte_once_however_often_the_download_starts_over() {
        let (output, digest) = stream(&[&["abc"], &["a"], &["ab", "cd"], &["abcd", "ef"]]);
        assert_eq!((&*output, digest.unwrap()), ("abcdef", Digest::of("abcdef")));
    }

    #[test]
    fn a_stream_is_never_continued_with_another_version() {
        for second in ["aXcdef", "ab"] {
            let (output, digest) = stream(&[&["abc"], &[second]]);
            assert_eq!((&*output, digest.unwrap_err().kind), ("abc", ErrorKind::RemoteFileChanged));
        }
    }
}
