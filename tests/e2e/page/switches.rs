//! Each way in which the real block API may differ from what its documentation says.

use super::images::{charts, illustrated, shown};
use super::*;
use crate::support::service::DOCUMENT_SWITCHES;
use crate::support::{Fault, Point};

const DOUBTFUL: &str = "Write to [Ana](mailto:ana@a.example).\n\n3. Three\n4. Four\n\nThen $x^2$.\n\n\
    - Item\n\n  ```sh\n  make all\n  ```\n\n  | in | list |\n  |---|---|\n  | a | b |\n\n```rust\nlet x;\n```\n\n";

#[test]
fn under_each_switch_a_page_is_published_updated_and_comes_to_rest() {
    for switch in DOCUMENT_SWITCHES {
        println!("under {switch}");
        let world = illustrated(2);
        world.drive.switch(switch);
        let start = world.local.read(FILE);
        world.local.write(FILE, format!("{start}{DOUBTFUL}{}\n{THREE}", table(11, 10)));
        world.drive.fault(Fault::on("block_add_tree").lose_reply());
        push(&world, &[]).assert_ok();
        world.drive.comment_on(PLAN, "due Friday", "Sure?");
        assert_at_rest(&world);

        for (old, new) in
            [("at noon", "at dawn"), ("\nLast paragraph.\n", ""), ("make all", "make it"), ("Four", "Vier")]
        {
            edit_file(&world, old, new);
        }
        let file = world.local.read(FILE);
        push(&world, &[]).assert_ok();

        let all = texts(&world).join("\n");
        for words in [
            "Ana",
            "Three",
            "Vier",
            "Item",
            "make it",
            "list",
            "let x;",
            &cells(11, 10).join("\n"),
            "at dawn",
        ] {
            assert_eq!(all.matches(words).count(), 1, "{words:?} in {all}");
        }
        assert!(all.ends_with("at dawn.") && world.drive.threads(PLAN)[0].anchored_on.is_some(), "{all}");
        assert_eq!(shown(&world), charts(2));
        assert_at_rest(&world);
        assert_eq!(world.local.read(FILE), file);
    }
}

#[test]
fn only_what_the_service_refuses_is_simplified_and_a_warning_gives_its_line() {
    let cases = [
        ("mailto_refused", vec![3], "Write to Ana (mailto:ana@a.example)."),
        ("list_start_refused", vec![5], "Write to Ana."),
        ("list_items_refuse_code_and_tables", vec![12, 16], "in | list\na | b"),
    ];
    for (switch, lines, text) in cases {
        let world = drafted(DOUBTFUL);
        world.drive.switch(switch);

        let run = push(&world, &[]);

        let places: Vec<_> =
            run.assert_ok().warnings().iter().map(|warning| warning.split(": ").nth(1).unwrap()).collect();
        assert_eq!(places, lines.iter().map(|line| format!("{FILE}:{line}")).collect::<Vec<_>>(), "{run}");
        assert!(texts(&world).iter().any(|found| found == text), "{:?}", texts(&world));
    }
}

#[test]
fn a_stale_deletion_that_is_rebased_or_refused_hits_the_right_block() {
    for switch in ["stale_edits_rebased", "stale_edits_refused"] {
        let world = published(THREE);
        world.drive.switch(switch);
        edit_file(&world, "The report is due Friday at noon.\n\n", "");

        let prepend = || drop(world.drive.prepend(PLAN, "Theirs."));
        world
            .interfere(pages(&world, "+push", &[]), Fault::on("block_delete").hold(Point::Before), prepend)
            .assert_ok();

        assert_eq!(texts(&world), ["Theirs.", "First paragraph.", "Last paragraph."], "{switch}");
    }
}

#[test]
fn a_race_is_noticed_though_revisions_jump() {
    let world = published(THREE);
    world.drive.switch("revisions_jump");
    edit_file(&world, "Friday", "Monday");

    let edit = || world.drive.replace_text(PLAN, "noon", "dawn");
    let run =
        world.interfere(pages(&world, "+push", &[]), Fault::on("block_update").hold(Point::Before), edit);

    run.assert_failed(FILE, "both_changed");
    assert_eq!(conflict_copies(&world), ["The report is due Friday at dawn.\n"]);
}

#[test]
fn a_request_with_too_many_resources_is_split() {
    let world = illustrated(4);
    world.drive.fault(Fault::on("block_add_tree").refuse(400, 1_770_035));

    push(&world, &[]).assert_ok();

    assert_eq!((shown(&world), world.drive.calls().to("block_add_tree")), (charts(4), 3));
}

#[test]
fn a_refusal_that_nothing_mends_fails_the_page_and_deletes_nothing() {
    let world = published(THREE);
    edit_file(&world, "First paragraph.", "## A heading");
    world.drive.fault(Fault::on("block_add_tree").refuse(400, 1_770_001).forever());

    push(&world, &[]).assert_failed(FILE, "invalid_api_parameters");

    assert_eq!((texts(&world).len(), world.drive.calls().to("block_add_tree")), (3, 1));
}

#[test]
fn an_image_of_an_odd_format_gets_a_warning() {
    let world = drafted("![Logo](logo.svg)\n");
    world.local.write("logo.svg", "<svg/>");

    push(&world, &[]).assert_ok().assert_says(&["plan.md:3: the image \"logo.svg\" is not PNG"]);

    assert_eq!(shown(&world), [("Logo".to_owned(), b"<svg/>".to_vec())]);
}
