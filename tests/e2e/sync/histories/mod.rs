//! Random histories of directories that share one folder.

mod crowded;
mod filtered;
mod history;
mod mixed;
mod orderly;
mod person;

#[test]
fn random_histories_converge_and_lose_nothing() {
    history::play_all::<orderly::Orderly>();
}

#[test]
fn crowded_histories_lose_nothing_but_by_a_race_that_the_manual_lists() {
    history::play_all::<crowded::Crowded>();
}

#[test]
fn histories_of_pulls_and_pushes_lose_no_version_and_send_no_secret() {
    history::play_all::<mixed::Mixed>();
}

#[test]
fn histories_with_filters_touch_no_path_that_was_passed_by() {
    history::play_all::<filtered::Filtered>();
}
