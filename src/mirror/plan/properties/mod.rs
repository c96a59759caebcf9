//! Seeded property tests of the planner: one tree is synced, each side is edited at random, and the plan is
//! applied to a model. `LARKFERRY_TEST_CASES` sets the number of cases.

mod model;

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{decide, settle};
use crate::exclude::{Excludes, Sources};
use crate::mirror::identify::line_up;
use crate::mirror::model::identified::Corrections;
use crate::mirror::model::policy::{Mode, OnConflict, Policy, Side};
use crate::mirror::model::snapshot::Tree;
use crate::mirror::model::step::Op;
use crate::prompt::Resolution;
use crate::rel_path::RelPath;
use model::{Content, Edit, Model, Node, Plan};

const WHOLE_PLAN: usize = usize::MAX;

fn config() -> ProptestConfig {
    let cases = std::env::var("LARKFERRY_TEST_CASES").map_or(500, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Few names, so that edits meet.
fn path() -> impl Strategy<Value = RelPath> {
    let names = prop::collection::vec(prop::sample::select(&["a", "b", "c", "d"][..]), 1..=3);
    names.prop_map(|names| RelPath::parse(&names.join("/")).unwrap())
}

fn edit() -> impl Strategy<Value = Edit> {
    let index = || 0..64_usize;
    prop_oneof![
        4 => path().prop_map(Edit::Write),
        1 => path().prop_map(Edit::MakeDir),
        2 => index().prop_map(Edit::Delete),
        5 => (index(), path()).prop_map(|(from, to)| Edit::Move(from, to)),
        1 => (index(), path()).prop_map(|(from, to)| Edit::Copy(from, to)),
        1 => (index(), index()).prop_map(|(a, b)| Edit::Swap(a, b)),
        1 => index().prop_map(Edit::ChangeKind),
    ]
}

fn synced() -> impl Strategy<Value = Model> {
    prop::collection::vec(path(), 0..14).prop_map(|paths| {
        let mut model = Model::default();
        paths.into_iter().for_each(|path| model.edit(Side::Local, &Edit::Write(path)));
        sync(&mut model, true, WHOLE_PLAN);
        model.given_up.clear();
        model
    })
}

fn edited(sides: &'static [Side]) -> impl Strategy<Value = Model> {
    (synced(), prop::collection::vec((prop::sample::select(sides), edit()), 0..7)).prop_map(
        |(mut model, edits)| {
            edits.iter().for_each(|(side, edit)| model.edit(*side, edit));
            model
        },
    )
}

fn diverged() -> impl Strategy<Value = Model> {
    edited(&[Side::Local, Side::Remote])
}

fn sync(model: &mut Model, delete: bool, limit: usize) -> Plan {
    let policy = Policy { delete, ..Policy::new(Mode::TwoWay(OnConflict::KeepBoth)) };
    let mut snapshot = model.snapshot();
    let pattern = model.excluded.as_ref().map(|path| format!("/{path}"));
    let (excludes, mut corrections) = (
        Excludes::of(Sources { typed: Vec::from_iter(pattern), ..Sources::default() }),
        Corrections::default(),
    );
    let moves = line_up(&mut snapshot, &excludes, &mut corrections).0;
    let rest =
        settle(decide(&policy, &snapshot), &snapshot, &excludes, &|_| Ok(Resolution::KeepBoth)).unwrap();
    let plan = Plan { moves, rest };
    model.record(&corrections.base_edits);
    model.apply(&plan, limit);
    plan
}

/// Paths that are a file on one side and a directory on the other, and that the plan leaves to a person.
fn clashes(plan: &Plan) -> Vec<&RelPath> {
    plan.steps().filter(|step| matches!(step.op, Op::Fail(..))).map(|step| &step.path).collect()
}

fn outline(tree: &Tree<Node>, but_for: &[&RelPath]) -> Vec<(RelPath, Option<Content>)> {
    let counts = |path: &RelPath| but_for.iter().all(|top| path != *top && path.below(top).is_none());
    tree.iter().filter(|(path, _)| counts(path)).map(|(path, node)| (path.clone(), node.content)).collect()
}

fn contents(model: &Model) -> BTreeSet<Content> {
    model.local.values().chain(model.remote.values()).filter_map(|node| node.content).collect()
}

/// All that no person has deleted or replaced.
fn wanted(model: &Model) -> BTreeSet<Content> {
    &contents(model) - &model.given_up
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn one_run_makes_both_sides_equal_and_loses_nothing(mut model in diverged(), delete: bool) {
        let wanted = wanted(&model);
        let plan = sync(&mut model, delete, WHOLE_PLAN);
        prop_assert_eq!(outline(&model.local, &clashes(&plan)), outline(&model.remote, &clashes(&plan)));
        prop_assert!(contents(&model).is_superset(&wanted));

        let second = sync(&mut model, delete, WHOLE_PLAN);
        let work: Vec<_> = second.steps().filter(|step| !matches!(step.op, Op::Fail(..))).collect();
        prop_assert!(work.is_empty() && second.rest.base_edits.is_empty(), "{:?} {:?}", work, second.rest.base_edits);
    }

    #[test]
    fn a_run_that_is_cut_short_loses_nothing_and_the_next_converges(mut model in diverged(), delete: bool, limit in 0..8_usize) {
        let wanted = wanted(&model);
        sync(&mut model, delete, limit);
        let plan = sync(&mut model, delete, WHOLE_PLAN);
        prop_assert_eq!(outline(&model.local, &clashes(&plan)), outline(&model.remote, &clashes(&plan)));
        prop_assert!(contents(&model).is_superset(&wanted));
    }

    #[test]
    fn when_one_side_changed_the_other_follows_it_exactly(
        (mut model, side) in prop_oneof![(edited(&[Side::Local]), Just(Side::Local)), (edited(&[Side::Remote]), Just(Side::Remote))]
    ) {
        let before = outline(model.tree(side), &[]);
        sync(&mut model, true, WHOLE_PLAN);
        prop_assert_eq!(&outline(&model.local, &[]), &before);
        prop_assert_eq!(&outline(&model.remote, &[]), &before);
    }

    #[test]
    fn an_excluded_path_is_untouched_on_both_sides(mut model in diverged(), excluded in path(), delete: bool) {
        model.excluded = Some(excluded);
        let (before, wanted) = (model.excluded_nodes(), wanted(&model));
        sync(&mut model, delete, WHOLE_PLAN);
        prop_assert_eq!(model.excluded_nodes(), before);
        prop_assert!(contents(&model).is_superset(&wanted));
    }

    #[test]
    fn a_lone_move_keeps_every_token(mut model in synced(), index in 0..64_usize, remote: bool) {
        let side = if remote { Side::Remote } else { Side::Local };
        let tokens = |model: &Model| model.remote.values().map(|node| node.id).collect::<BTreeSet<_>>();
        let before = tokens(&model);
        model.edit(side, &Edit::Move(index, RelPath::parse("new/name").unwrap()));
        let plan = sync(&mut model, false, WHOLE_PLAN);
        prop_assert!(plan.steps().all(|step| matches!(step.op, Op::Move(_) | Op::CreateDir(_))));
        prop_assert!(tokens(&model).is_superset(&before));
        prop_assert_eq!(outline(&model.local, &[]), outline(&model.remote, &[]));
    }
}

#[test]
fn a_directory_is_not_moved_whole_if_that_would_exclude_a_file_in_it() {
    let path = |path| RelPath::parse(path).unwrap();
    let mut model = Model { excluded: Some(path("new/late")), ..Model::default() };
    model.edit(Side::Local, &Edit::Write(path("old/early")));
    sync(&mut model, true, WHOLE_PLAN);
    model.edit(Side::Remote, &Edit::Move(0, path("new")));
    model.edit(Side::Local, &Edit::Write(path("old/late")));
    sync(&mut model, true, WHOLE_PLAN);
    assert!(model.remote.contains_key("old/late") && model.local.contains_key("new/early"));
}
