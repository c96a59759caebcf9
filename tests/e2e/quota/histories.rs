//! Seeded histories of nightly pulls, while people add, edit, move and delete.

use fastrand::Rng;
use rayon::prelude::*;

use super::{AGED, pass_days};
use crate::support::{World, history_seeds};

const FOLDERS: usize = 14;
const BUSY_NIGHTS: usize = 25;
const QUIET_NIGHTS: usize = 15;

struct File {
    path: String,
    /// Opens with `id:`, whatever is edited after it.
    id: usize,
    is_backed_up: bool,
}

fn free_path(random: &mut Rng, files: &[File]) -> String {
    let mut paths =
        std::iter::repeat_with(|| format!("d{}/{}", random.usize(0..FOLDERS), random.char('a'..='c')));
    paths.find(|path| files.iter().all(|file| file.path != *path)).unwrap()
}

fn work_for_a_day(world: &World, random: &mut Rng, files: &mut Vec<File>, day: usize) {
    for step in 0..random.usize(0..5) {
        let (path, chosen) = (free_path(random, files), random.usize(0..files.len()));
        match random.u8(0..8) {
            0 if files.len() < 30 => {
                let id = 100 * day + step;
                world.drive.put(&path, format!("{id}:"));
                files.push(File { path, id, is_backed_up: false });
            }
            1 if files.len() > 5 => world.drive.delete(&files.remove(chosen).path),
            2 => world.drive.overwrite(&files[chosen].path, format!("{}:{day}", files[chosen].id)),
            _ => world.drive.rename(&std::mem::replace(&mut files[chosen].path, path.clone()), &path),
        }
    }
}

fn history(seed: u64) {
    let (world, mut random, mut files) = (World::new(), Rng::with_seed(seed), Vec::new());
    (0..FOLDERS).for_each(|number| drop(world.drive.mkdir(&format!("d{number}"))));
    for id in 0..15 {
        let path = free_path(&mut random, &files);
        world.drive.put(&path, format!("{id}:"));
        files.push(File { path, id, is_backed_up: false });
    }
    for night in 1..=BUSY_NIGHTS + QUIET_NIGHTS {
        if night <= BUSY_NIGHTS {
            work_for_a_day(&world, &mut random, &mut files, night);
        }
        pass_days(&world, 1);
        let mut pull =
            world.mirror("+pull", AGED).args(["--delete-local", "--yes", "--max-delete", "unlimited"]);
        let has_budget = seed % 2 == 1 && night <= BUSY_NIGHTS;
        if has_budget {
            pull = pull.args(["--max-calls", &random.usize(4..20).to_string()]);
        }
        let outcome = pull.run();
        // A file that was deleted after its listing may fail the run that would have fetched it.
        assert!(
            outcome.code == 0 || (seed % 2 == 1 && [1, 75].contains(&outcome.code)),
            "seed {seed}: {outcome}"
        );

        let backup = world.local.tree();
        for file in &mut files {
            let is_there = backup.values().any(|text| text.starts_with(&format!("{}:", file.id)));
            assert!(
                is_there || !file.is_backed_up,
                "seed {seed}, night {night}: {} left the backup\n{outcome}",
                file.path
            );
            file.is_backed_up = is_there;
        }
    }
    assert_eq!(world.local.tree(), world.drive.tree(), "seed {seed}");
}

#[test]
fn a_file_that_is_moved_about_is_never_absent_from_the_backup() {
    history_seeds(4).into_par_iter().for_each(history);
}
