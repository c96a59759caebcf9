//! A directory's stores are named after its path, so they follow it when it is renamed.

use std::fs;
use std::path::{Path, PathBuf};

use super::key::JobKey;
use super::{State, base, directory, journal, store};

impl<'a> State<'a> {
    /// If this very directory was last paired with its target under another path, makes those stores its own. The
    /// journal of runs tells which paths there have been.
    pub fn follow_rename(&'a self, key: &JobKey) {
        let (owner, root) = (key.owner(), key.root.as_path());
        let of = |layout: store::Layout, root: &Path| self.path(layout.name, &key.at(root).of_directory());
        let Some(first) = of(base::LAYOUT, root) else { return };
        if base::file_of(&first, &owner).exists() || !directory::is_unmistakable(root) {
            return;
        }
        for job in self.runs().jobs.iter().rev() {
            let earlier = Path::new(&job.name.local_dir);
            let found = of(base::LAYOUT, earlier).map(|first| base::file_of(&first, &owner));
            let is_own = |file: &PathBuf| store::owner_of(file).as_ref() == Some(&owner);
            if let Some(found) = found.filter(is_own) {
                let moves = [
                    (of(journal::LAYOUT, earlier).filter(is_own), of(journal::LAYOUT, root)),
                    (self.path_of_local_hashes(earlier), self.path_of_local_hashes(root)),
                    // Last, so that after a kill the next run still finds work to do.
                    (Some(found), Some(base::file_of(&first, &owner))),
                ];
                self.write(|| {
                    let mut present =
                        moves.into_iter().filter_map(|(from, to)| from.filter(|it| it.exists()).zip(to));
                    present.try_for_each(|(from, to)| fs::rename(from, to))
                });
                return;
            }
        }
    }
}
