//! Keeps a copy, or a file that takes another's place, from being open to more people than the original.

use std::fs::{self, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;

use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};

const ACL: &str = "system.posix_acl_access";
const MAX_ACL_BYTES: usize = 4096;
const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

/// Gives `new` the group, access list and mode of `original`, and its owner where we may. The set-id bits stay
/// behind, since new content should not inherit them. A file system that has no such things is no obstacle.
pub fn inherit(new: &Path, original: &Path) {
    let Ok(old) = original.symlink_metadata() else { return };
    // We must be able to fill a directory, and to empty it again.
    let mut mode = old.mode() & 0o777 | if old.is_dir() { OWNER } else { 0 };
    let has_group = chown(new, None, Some(old.gid())).is_ok();
    if !(has_group && inherit_access_list(new, original)) {
        // The group's bits would speak of other people, so they get only what everyone had.
        let everyone = mode >> 3 & mode & OTHERS;
        mode = mode & OWNER | everyone << 3 | everyone;
    }
    let _ = fs::set_permissions(new, Permissions::from_mode(mode));
    let _ = chown(new, Some(old.uid()), None);
}

/// False if the original has one and `new` cannot.
fn inherit_access_list(new: &Path, original: &Path) -> bool {
    let mut list = [0; MAX_ACL_BYTES];
    match getxattr(original, ACL, &mut list) {
        Ok(length) => setxattr(new, ACL, &list[..length], XattrFlags::empty()).is_ok(),
        Err(_) => {
            // It may have taken one from its directory.
            let _ = removexattr(new, ACL);
            true
        }
    }
}

/// As `inherit`, for a copy in another directory: whoever could not get to the original cannot read the copy.
pub fn inherit_with_directories(new: &Path, original: &Path) {
    inherit(new, original);
    let Ok(copy) = new.symlink_metadata() else { return };
    let mut mode = copy.mode() & 0o777;
    for dir in original.ancestors().skip(1).take_while(|dir| !new.starts_with(dir)) {
        mode &= dir.metadata().map_or(OWNER, |dir| let_through(&dir, copy.gid()));
    }
    let _ = fs::set_permissions(new, Permissions::from_mode(mode));
}

/// The bits that a file of `group` may keep outside `dir`.
fn let_through(dir: &Metadata, group: u32) -> u32 {
    match (dir.mode() & 0o010 != 0, dir.mode() & 0o001 != 0) {
        (true, true) => OWNER | GROUP | OTHERS,
        (true, false) if dir.gid() == group => OWNER | GROUP,
        _ => OWNER,
    }
}
