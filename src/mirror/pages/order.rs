//! The order of a site's pages in a wiki, which the service lets us choose only as we create them.

use super::all_pages::AllPages;
use super::context::PageContext;
use super::progress::PageProgress;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::rel_path::{RelPath, named};
use crate::site::Outline;
use crate::sort;

/// The positions of the steps, with the pages of each directory together and as the site orders them.
pub fn of_site(steps: &[Step], outline: &Outline) -> Vec<usize> {
    let parents: Vec<_> = steps.iter().map(|step| step.stem.parent()).collect();
    let paths = |position: usize| [&steps[position].path, &steps[position].stem];
    let mut order: Vec<_> = (0..steps.len()).collect();
    sort::by(&mut order, |&one, &other| {
        parents[one].cmp(&parents[other]).then_with(|| outline.compare(paths(one), paths(other)))
    });
    order
}

/// Warns of the pages that have come to stand elsewhere than the site has them. It then records the site's order as
/// if they had been moved, so that each is named once.
pub fn warn_of_strays(all: &AllPages, context: &PageContext) {
    let is_there = |step: &&PageProgress| {
        step.is_local && step.token().is_some() && !matches!(step.work(), Work::LeaveAlone)
    };
    let steps: Vec<_> =
        all.plan.order.iter().map(|&position| &all.steps[position]).filter(is_there).collect();
    let mut strays: Vec<&RelPath> = Vec::new();
    for siblings in steps.chunk_by(|one, other| one.stem.parent() == other.stem.parent()) {
        let recorded = |step: &PageProgress| context.records.get(step.token()?)?.place.position;
        // Pages arrive last. Of one that has no record, nothing is known.
        let arrivals = siblings.iter().enumerate().filter_map(|(rank, step)| {
            let is_new = step.created.is_some() || step.planned.moves_document;
            Some((if is_new { (true, rank) } else { (false, recorded(step)?) }, &step.path))
        });
        let (arrivals, paths): (Vec<_>, Vec<_>) = arrivals.unzip();
        strays.extend(out_of_order(&arrivals).into_iter().map(|position| paths[position]));
        for (rank, step) in siblings.iter().enumerate() {
            if !matches!(step.work(), Work::Fail(_)) {
                context.place(step, &|place| place.position = Some(rank));
            }
        }
    }
    if let Some(paths) = named(strays.into_iter()) {
        context.session.observer.warn(&format!(
            "the service cannot reorder a wiki, so these pages stand elsewhere than in the site: {paths}; \
             drag them to their places in the browser"
        ));
    }
}

/// The positions of the fewest values without which the rest would ascend. Of two choices it keeps the lower value.
fn out_of_order<T: Ord>(values: &[T]) -> Vec<usize> {
    // For each length, where the ascending run of that length that ends lowest does end.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (position, value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] <= *value);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = position,
            None => ends.push(position),
        }
    }
    let mut is_kept = vec![false; values.len()];
    for position in std::iter::successors(ends.last().copied(), |&position| before[position]) {
        is_kept[position] = true;
    }
    (0..values.len()).filter(|&position| !is_kept[position]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_pages_that_would_have_to_move_are_named() {
        assert_eq!(out_of_order(&[0, 1, 1, 2]), [0; 0]);
        assert_eq!(out_of_order(&[0, 9, 1]), [1]);
        assert_eq!(out_of_order(&[1, 2, 3, 0]), [3]);
        assert_eq!(out_of_order(&[8, 0, 9, 1, 2]), [0, 2]);
    }
}
