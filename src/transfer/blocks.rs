//! An upload in blocks, which a later run can take up where this one stopped.

use super::destination::{Checksums, Commit, Destination};
use super::{Source, Transfers};
use crate::error::{Error, ErrorKind, Reach, Recovery, Result};
use crate::fingerprint::Hasher;
use crate::lark::upload::{BlockPlan, Slot, Stored};
use crate::observer::Progress;
use crate::state::{Checkpoint, Checkpoints};

impl Transfers<'_> {
    /// On success, and when the last request's fate is unknown, `hasher` has seen the whole file.
    pub(super) fn send_blocks(
        &self,
        source: &Source,
        destination: &Destination,
        checksums: Checksums,
        hasher: &mut Hasher,
        commit: Commit,
    ) -> Result<Stored> {
        // No later run could open a file that has no name.
        let checkpoints =
            source.is_named.then(|| self.state.checkpoints(self.client.account(), &source.path));
        let checkpoints = checkpoints.as_ref();
        let clear = || checkpoints.into_iter().for_each(Checkpoints::clear);
        let mut at = match resumable(checkpoints, source, &destination.slot, hasher)? {
            Some(checkpoint) => checkpoint,
            None => {
                (destination.last_check)()?;
                let plan = self.prepare(&destination.slot, source.stat.size)?;
                Checkpoint {
                    slot: destination.slot.clone(),
                    stat: source.stat,
                    plan,
                    blocks_sent: 0,
                    digest_so_far: hasher.digest(),
                }
            }
        };
        let is_resumed = at.blocks_sent > 0;
        let outcome = self.send_rest(source, &mut at, checksums, hasher, checkpoints).and_then(|()| {
            source.check_unchanged()?;
            commit(hasher.digest())?;
            // What a second finish does is not known, so a kill from here on must start over.
            clear();
            self.client.finish_upload(&at.plan)
        });
        outcome.map_err(|error| {
            if error.reach == Reach::Batch && error.recovery != Recovery::Uncertain {
                checkpoints.inspect(|kept| kept.save(&at));
                return error;
            }
            clear();
            // How the service refuses an old upload or a repeated block is not known. The answer is to start over.
            let is_refusal =
                matches!(error.kind, ErrorKind::Api | ErrorKind::InvalidParameters | ErrorKind::NotFound);
            match is_refusal && (is_resumed || at.blocks_sent < at.plan.block_num) {
                true => error.with_recovery(Recovery::Resend { after: None }),
                false => error,
            }
        })
    }

    fn prepare(&self, slot: &Slot, size: u64) -> Result<BlockPlan> {
        let plan = self.client.prepare_upload(slot, size)?;
        if covers(&plan, size) {
            return Ok(plan);
        }
        let message =
            format!("{} blocks of {} bytes do not make a file of {size}", plan.block_num, plan.block_size);
        Err(Error::new(ErrorKind::InvalidResponse, message))
    }

    fn send_rest(
        &self,
        source: &Source,
        at: &mut Checkpoint,
        checksums: Checksums,
        hasher: &mut Hasher,
        checkpoints: Option<&Checkpoints>,
    ) -> Result<()> {
        self.observer.progress(Progress::BytesDone(at.bytes_sent()));
        while at.blocks_sent < at.plan.block_num {
            let span = source.span(at.bytes_sent(), at.plan.block_size);
            let measured = source.measure(span, hasher)?;
            let checksum = (checksums == Checksums::Sent).then_some(measured);
            self.client.upload_block(&at.plan, at.blocks_sent, span, checksum)?;
            at.blocks_sent += 1;
            at.digest_so_far = hasher.digest();
            checkpoints.inspect(|kept| kept.save(at));
            self.observer.progress(Progress::BytesDone(span.length));
        }
        Ok(())
    }
}

/// An earlier upload of this same content to this same place. `hasher` is brought up to where it stopped.
fn resumable(
    checkpoints: Option<&Checkpoints>,
    source: &Source,
    slot: &Slot,
    hasher: &mut Hasher,
) -> Result<Option<Checkpoint>> {
    let is_same =
        |old: &Checkpoint| old.slot == *slot && old.stat == source.stat && covers(&old.plan, old.stat.size);
    let Some(checkpoint) = checkpoints.and_then(Checkpoints::load).filter(is_same) else { return Ok(None) };
    source.measure(source.span(0, checkpoint.bytes_sent()), hasher)?;
    if hasher.digest() == checkpoint.digest_so_far {
        return Ok(Some(checkpoint));
    }
    *hasher = Hasher::default();
    Ok(None)
}

fn covers(plan: &BlockPlan, size: u64) -> bool {
    plan.block_size > 0 && size.div_ceil(plan.block_size) == plan.block_num
}
