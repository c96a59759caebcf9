//! An archive of 256 MiB through pipes: from `tar` up to Drive, and from Drive down into `tar`.
//!
//! The memory is that of larkferry alone. What is unpacked is compared with the original.

use std::fs;

use crate::bench::{Bench, MIB, timed};
use crate::row::Amount::Memory;
use crate::row::Row;
use crate::support::{World, noise};

const SIZE: usize = 256 * MIB;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let (world, content) = (World::new(), noise(SIZE, 1));
    world.local.write("large.bin", &content);
    world.work.mkdir("copy");
    let peak_in = |pipeline: &str| {
        let script =
            format!(r#"measured() {{ command time -f %M -o peak-kib "$BINARY" "$@"; }}; {pipeline}"#);
        let bash = world.program("bash").args(["-o", "pipefail", "-c", &script]);
        timed(bash.env("BINARY", &bench.binary).env("FOLDER", &world.drive.folder));
        Memory(
            fs::read_to_string(world.work.path("peak-kib")).unwrap().trim().parse::<usize>().unwrap() << 10,
        )
    };
    let up = peak_in("tar c local | measured drive +upload --file - --name d.tar --folder-token $FOLDER");
    let down = peak_in("measured drive +download --file-token $FOLDER/d.tar --output - | tar x -C copy");
    assert!(world.work.bytes("copy/local/large.bin") == content, "the copy differs");
    vec![
        Row::at_most("Memory to upload 256 MiB from a pipe", up, Memory(24 * MIB)),
        Row::at_most("Memory to download it into a pipe", down, Memory(24 * MIB)),
    ]
}
