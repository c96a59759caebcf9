//! An export is a copy: it is spared while its document lasts, and never goes up.

use super::MARKDOWN;
use crate::support::World;

fn with_a_copy() -> World {
    let world = World::new();
    world.drive.put("d/file", "text");
    world.drive.document("d/Plan", "# Plan");
    world.pull(MARKDOWN).assert_ok();
    world
}

#[test]
fn delete_local_spares_a_copy_until_its_document_is_gone() {
    let world = with_a_copy();
    for export in [&[][..], &MARKDOWN, &["--export", "docx=pdf"]] {
        world.mirror("+pull", ["--delete-local", "--yes"]).args(export).run().assert_ok();
        assert!(world.local.exists("d/Plan.md"), "{export:?}");
    }

    world.drive.delete("d/Plan");
    world.pull(["--delete-local", "--yes"]).assert_ok();

    world.assert_local_holds(&[("d/file", "text")]);
}

#[test]
fn a_retitled_document_leaves_one_copy() {
    let world = with_a_copy();
    world.drive.rename("d/Plan", "Roadmap");

    world.pull(["--export", "docx=md", "--delete-local", "--yes"]).assert_ok();

    assert_eq!(world.local.paths(), ["Roadmap.md", "d/file"]);
}

#[test]
fn no_command_uploads_a_copy_even_if_it_was_edited_or_its_document_is_gone() {
    let world = with_a_copy();
    let changes: [&dyn Fn(); 3] =
        [&|| (), &|| world.local.write("d/Plan.md", "edited"), &|| world.drive.delete("d/Plan")];
    for change in changes {
        change();

        assert_eq!(world.status([]).bucket("new_local"), [""; 0]);
        world.push([]).assert_actions(&[("d/file", "skipped")]);
        world.sync(["--delete", "--yes"]).assert_actions(&[]);
    }
}

#[test]
fn without_the_base_the_same_export_flag_marks_the_copies() {
    let machine = with_a_copy().second_machine();
    machine.local.write_many(&[("d/file", "text"), ("d/Plan.md", "# Plan")]);

    assert_eq!(machine.status([]).bucket("new_local"), ["d/Plan.md"]);

    machine.push(MARKDOWN).assert_actions(&[("d/file", "skipped")]);
    machine.sync(MARKDOWN).assert_actions(&[]);
}

#[test]
fn a_copy_that_went_along_with_its_directory_is_still_a_copy() {
    let world = with_a_copy();
    world.local.rename("d", "renamed");

    world.sync(["--delete", "--yes"]).assert_ok();
    world.sync(["--delete", "--yes"]).assert_actions(&[]);

    world.assert_drive_holds(&[("renamed/file", "text")]);
    assert!(world.drive.exists("renamed/Plan"));
}

#[test]
fn a_deleted_copy_deletes_no_document() {
    let world = with_a_copy();
    world.local.remove("d/Plan.md");

    world.sync(["--export", "docx=md", "--delete", "--yes"]).assert_actions(&[]);
    world.push(["--export", "docx=md", "--delete-remote", "--yes"]).assert_actions(&[("d/file", "skipped")]);
}

#[test]
fn an_edit_to_a_copy_is_not_passed_over_in_silence() {
    let world = with_a_copy();
    assert_eq!(world.push([]).stderr, "");

    world.local.write("d/Plan.md", "edited");

    world.push([]).assert_ok().assert_says(&["warning:", "d/Plan.md", "never uploaded"]);
}

#[test]
fn a_copy_hides_no_real_file() {
    let world = with_a_copy();
    world.drive.put("d/Plan.md", "a real file");
    assert_eq!(world.status([]).bucket("modified"), ["d/Plan.md"]);
    world.push(["--if-exists", "overwrite"]).assert_actions(&[("d/file", "overwritten")]);
    world.sync([]).assert_actions(&[("d/Plan.md", "downloaded")]);

    world.drive.delete("d/Plan.md");
    world.local.write("d/Plan.md", "edited here");
    world.sync(MARKDOWN).assert_actions(&[("d/Plan.md", "uploaded")]);
}

#[test]
fn a_directory_with_a_copy_in_it_moves_whole_either_way() {
    for (is_moved_locally, export) in [(true, &MARKDOWN[..]), (false, &MARKDOWN), (false, &[])] {
        let world = with_a_copy();
        if is_moved_locally {
            world.local.rename("d", "z")
        } else {
            world.drive.rename("d", "z")
        }
        world.drive.reset_calls();

        let sync = world.mirror("+sync", ["--delete", "--yes"]).args(export).run();
        world.pull(["--export", "docx=md", "--delete-local", "--yes"]).assert_ok();

        sync.assert_actions(&[("z", if is_moved_locally { "moved_remote" } else { "moved_local" })]);
        assert_eq!([world.local.folders(), world.drive.folders()], [["z"]; 2]);
        assert_eq!(world.drive.calls().to("export_markdown"), 0);
    }
}

#[test]
fn a_directory_that_holds_only_copies_is_not_taken_for_unmounted() {
    let world = World::new();
    world.drive.put("file", "text");
    world.drive.document("Plan", "# Plan");
    world.pull(MARKDOWN).assert_ok();
    world.local.remove("file");

    world.sync(["--delete", "--yes"]).assert_actions(&[("file", "deleted_remote")]);
}
