//! Finds out what the listings do not tell: the hashes that a decision hinges on, and whether what is missing
//! from Drive is really gone.

mod absence;
mod local;
mod remote;

pub use absence::prove_absences;
pub use remote::{Staged, confirm};

use super::Session;
use super::plan::needs;
use super::snapshot::Snapshot;

/// Fills in the hashes that are remembered and still to be believed, and works out those of the rest that are
/// needed. A file that cannot be read fails alone.
pub fn hashes(session: &Session, snapshot: &mut Snapshot) -> Staged {
    let policy = &session.job.policy;
    local::recall(session, snapshot);
    remote::recall(session, snapshot);
    local::hash(session, snapshot, &needs::local_hashes(policy, snapshot));
    let mut staged = Staged::default();
    remote_hashes(session, snapshot, &mut staged);
    staged
}

/// Asked again after moves, which can bring two files to one path.
pub fn remote_hashes(session: &Session, snapshot: &mut Snapshot, staged: &mut Staged) {
    remote::resolve(session, snapshot, &needs::remote_hashes(&session.job.policy, snapshot), staged);
}
