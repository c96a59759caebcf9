//! One file of 256 MiB, up and down.
//!
//! It is pushed, then pulled on a second machine, and then on a third, where the sandbox closes the connection
//! after 90% of it. Each copy is compared with the original. The file is a minute old by then: ranges of one that
//! was written in the last two seconds are never joined, since a second write could hide behind its time.

use crate::bench::{Bench, MIB};
use crate::row::Amount::{Bytes, Memory};
use crate::row::Row;
use crate::support::{Fault, World, noise};

const SIZE: usize = 256 * MIB;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let (world, content) = (World::new(), noise(SIZE, 1));
    world.local.write("large.bin", &content);
    let pull = || {
        let machine = world.second_machine();
        let run = bench.mirror(&machine, "+pull", &[]);
        assert!(machine.local.bytes("large.bin") == content, "the copy differs");
        run
    };

    let up = bench.mirror(&world, "+push", &[]);
    world.drive.advance_clock(60);
    let down = pull();
    let cut = world.drive.fault(Fault::on("download").cut(SIZE / 10 * 9));
    let resumed = pull();
    assert_eq!(cut.fired(), 1);
    vec![
        Row::at_most("Memory to push a file of 256 MiB", Memory(up.memory), Memory(24 * MIB)),
        Row::at_most("Memory to pull it", Memory(down.memory), Memory(24 * MIB)),
        Row::ratio(
            "Bytes to pull it when cut at 90%",
            Bytes(resumed.calls.bytes_sent),
            (Bytes(SIZE), "its size"),
            1.1,
        ),
    ]
}
