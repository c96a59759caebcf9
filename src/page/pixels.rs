//! An image's size, from its header. The service keeps a block's old size unless it is told the new one.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixels {
    pub width: u32,
    pub height: u32,
}

/// A JPEG's size follows its metadata, which may hold a whole thumbnail.
pub const HEADER_BYTES: usize = 256 << 10;

/// The extension of a format that the service is known to show.
pub fn format(header: &[u8]) -> Option<&'static str> {
    Some(match header {
        [0x89, b'P', b'N', b'G', ..] => "png",
        [0xFF, 0xD8, ..] => "jpg",
        [b'G', b'I', b'F', b'8', ..] => "gif",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "webp",
        [b'B', b'M', ..] => "bmp",
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "tiff",
        _ => return None,
    })
}

pub fn measure(header: &[u8]) -> Option<Pixels> {
    let big = |at, length| big_endian(header, at, length);
    let little = |at, length| little_endian(header, at, length);
    let (width, height) = match (format(header)?, header.get(12..16)) {
        ("png", _) => (big(16, 4)?, big(20, 4)?),
        ("jpg", _) => jpeg(header)?,
        ("gif", _) => (little(6, 2)?, little(8, 2)?),
        ("webp", Some(b"VP8X")) => (little(24, 3)? + 1, little(27, 3)? + 1),
        ("webp", Some(b"VP8L")) => ((little(21, 4)? & 0x3FFF) + 1, (little(21, 4)? >> 14 & 0x3FFF) + 1),
        ("webp", _) => (little(26, 2)? & 0x3FFF, little(28, 2)? & 0x3FFF),
        // A negative height means that the rows run from the top.
        ("bmp", _) => (little(18, 4)?, little(22, 4)?.cast_signed().unsigned_abs()),
        _ => return None,
    };
    (width > 0 && height > 0).then_some(Pixels { width, height })
}

fn jpeg(header: &[u8]) -> Option<(u32, u32)> {
    let (mut at, mut is_turned) = (2, false);
    loop {
        match header.get(at..at + 2)? {
            [0xFF, 0xFF] => at += 1,
            [0xFF, 0xC0..=0xC3 | 0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF] => {
                let (width, height) = (big_endian(header, at + 7, 2)?, big_endian(header, at + 5, 2)?);
                return Some(if is_turned { (height, width) } else { (width, height) });
            }
            [0xFF, _] => {
                let exif = header.get(at + 4..)?.strip_prefix(b"Exif\0\0");
                is_turned |= matches!(exif.and_then(orientation), Some(5..=8));
                at += 2 + big_endian(header, at + 2, 2)? as usize;
            }
            _ => return None,
        }
    }
}

/// How the camera was held. From 5 to 8, the picture is shown with its sides swapped.
fn orientation(exif: &[u8]) -> Option<u32> {
    const TAG: u32 = 0x0112;
    let number = if exif.starts_with(b"II") { little_endian } else { big_endian };
    let directory = number(exif, 4, 4)? as usize;
    let mut entries = (0..number(exif, directory, 2)? as usize).map(|entry| directory + 2 + 12 * entry);
    number(exif, entries.find(|&at| number(exif, at, 2) == Some(TAG))? + 8, 2)
}

fn little_endian(bytes: &[u8], at: usize, length: usize) -> Option<u32> {
    Some(bytes.get(at..at + length)?.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte)))
}

fn big_endian(bytes: &[u8], at: usize, length: usize) -> Option<u32> {
    Some(bytes.get(at..at + length)?.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_gives_its_size_and_a_cut_header_gives_none() {
        let headers: [&[u8]; 9] = [
            // Photographs of 200 by 300 from a camera on its side, in each order of bytes.
            b"\xff\xd8\xff\xe1\0\x1eExif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\xff\xc0\0\x11\x08\x01\x2c\0\xc8",
            b"\xff\xd8\xff\xe1\0\x1eExif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x08\0\0\0\xff\xc0\0\x11\x08\x01\x2c\0\xc8",
            b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR\0\0\x01\x2c\0\0\0\xc8",
            b"\xff\xd8\xff\xe0\0\x04ab\xff\xff\xc2\0\x11\x08\0\xc8\x01\x2c",
            b"GIF89a\x2c\x01\xc8\0",
            b"RIFF....WEBPVP8X........\x2b\x01\0\xc7\0\0",
            b"RIFF....WEBPVP8L....\x2f\x2b\xc1\x31\0",
            b"RIFF....WEBPVP8 .......\x9d\x01\x2a\x2c\x01\xc8\0",
            b"BM................\x2c\x01\0\0\x38\xff\xff\xff",
        ];
        for header in headers {
            assert_eq!(measure(header), Some(Pixels { width: 300, height: 200 }), "{header:?}");
            assert!((0..header.len()).all(|length| measure(&header[..length]).is_none()), "{header:?}");
        }
    }
}
