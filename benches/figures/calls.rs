//! Calls spent on 1,000 files in 50 folders, of which none or one has changed.
//!
//! Listing them takes 51 calls. Each command runs on a Drive of its own, and a figure is the worst among the
//! commands that it names. `+push` is told to overwrite. The fresh checkout is a copy at another path that shares
//! the state directory.

use crate::bench::{Bench, Run, small_files};
use crate::row::Amount::{self, Count};
use crate::row::Row;
use crate::support::{Calls, World};

const FILES: usize = 1000;
const FOLDERS: usize = 50;
const LISTINGS: usize = FOLDERS + 1;
const BASELINE: (Amount, &str) = (Count(LISTINGS), "the listings");
const EDITED: &str = "folder-007/file-000007.txt";

pub fn figures(bench: &Bench) -> Vec<Row> {
    let mut rows = vec![
        unchanged("after a pull", |verb| run(bench, &pulled(bench), verb)),
        unchanged("after a push of new files", |verb| {
            let world = filled(World::new());
            run(bench, &world, "+push");
            run(bench, &world, verb)
        }),
        unchanged("in a fresh checkout", |verb| {
            let original = pulled(bench);
            run(bench, &filled(original.second_checkout()), verb)
        }),
    ];
    rows.extend(one_changed(bench, "here", "+push", |world| world.local.write(EDITED, "edited")));
    rows.extend(one_changed(bench, "on Drive", "+pull", |world| world.drive.overwrite(EDITED, "edited")));
    rows
}

fn unchanged(when: &str, run: impl Fn(&str) -> Run) -> Row {
    let runs = ["+status", "+pull", "+push", "+sync"].map(run);
    let work = format!("Calls by any mirror command, none of 1,000 files changed, {when}");
    Row::exactly(work, worst(&runs, Calls::billed), LISTINGS).beside(BASELINE)
}

fn one_changed(bench: &Bench, side: &str, verb: &str, edit: fn(&World)) -> [Row; 2] {
    let runs = [verb, "+sync"].map(|verb| {
        let world = pulled(bench);
        edit(&world);
        let run = run(bench, &world, verb);
        assert_eq!([world.local.read(EDITED), world.drive.read(EDITED)], ["edited"; 2]);
        run
    });
    let work = format!("Calls by `{verb}` or `+sync`, one of 1,000 files changed {side}");
    [
        Row::at_most(work, Count(worst(&runs, Calls::billed)), Count(LISTINGS + 3)).beside(BASELINE),
        Row::exactly("Transfers among them", worst(&runs, Calls::transfers), 1),
    ]
}

fn worst(runs: &[Run], count: fn(&Calls) -> usize) -> usize {
    runs.iter().map(|run| count(&run.calls)).max().unwrap()
}

fn run(bench: &Bench, world: &World, verb: &str) -> Run {
    bench.mirror(world, verb, if verb == "+push" { &["--if-exists", "overwrite"] } else { &[] })
}

fn pulled(bench: &Bench) -> World {
    let world = World::new();
    world.drive.put_many(small_files(FILES, FOLDERS));
    run(bench, &world, "+pull");
    world
}

fn filled(world: World) -> World {
    small_files(FILES, FOLDERS).for_each(|(path, text)| world.local.write(&path, text));
    world
}
