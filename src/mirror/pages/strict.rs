//! Under `--strict` a new page with a broken link gets no document, which breaks the links to it in turn.

use super::addresses::Site;
use super::all_pages::AllPages;
use super::context::PageContext;
use super::page_plan::PagePlan;
use crate::error::Error;
use crate::mirror::model::identified::Identified;
use crate::mirror::model::node::Local;
use crate::mirror::plan::pages::step::Work;
use crate::rel_path::RelPath;

pub fn refuse_broken_links(plan: &mut PagePlan, context: &PageContext, identified: &Identified) {
    loop {
        let faults = faults(plan, context, identified);
        if faults.is_empty() {
            return;
        }
        for (position, error) in faults {
            let step = &mut plan.steps[position];
            step.work = Work::Fail(error);
            if plan.is_wiki && matches!(identified.snapshot.local.get(&step.stem), Some(Local::Dir)) {
                step.create_without_text();
            }
        }
    }
}

fn faults(plan: &PagePlan, context: &PageContext, identified: &Identified) -> Vec<(usize, Error)> {
    let site = Site::of_brand(context.session.client);
    let mut all = AllPages::new(plan);
    all.name_urls(&site);
    let mut addresses = all.addresses(context.records, context.options.link_base.as_deref(), &site);
    let mirrored = identified.snapshot.local.iter().filter(|(_, node)| node.kind().is_some());
    for path in mirrored.map(|(path, _)| identified.moves.local_origin(path)).chain([RelPath::root()]) {
        addresses.add_other(path, String::new());
    }
    addresses.add_snapshot(&identified.snapshot, &site);
    let pages = context.pages(&addresses);
    let new = all
        .steps
        .iter()
        .enumerate()
        .filter(|(_, step)| matches!(step.work(), Work::Create) && step.planned.fault.is_none());
    new.filter_map(|(position, step)| Some((position, pages.check(&all.page(step)).err()?))).collect()
}
