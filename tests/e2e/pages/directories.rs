//! A directory in a wiki is a page.

use super::{DELETE_REMOTE, OVERWRITE, Site};
use crate::support::Fault;

#[test]
fn its_text_is_the_file_beside_it_or_its_readme_or_its_index_or_nothing() {
    let site = Site::in_wiki().published(&[
        ("README.md", "Top.\n"),
        ("a.md", "# Alpha\n\nBeside.\n"),
        ("a/README.md", "Child.\n"),
        ("b/README.md", "Readme.\n"),
        ("b/index.md", "Second.\n"),
        ("c/index.md", "# Gamma\n\nIndex.\n"),
        ("d/e/page.md", "Deep.\n"),
    ]);
    assert_eq!(
        site.paths(),
        ["Alpha", "Alpha/README", "Gamma", "README", "b", "b/index", "d", "d/e", "d/e/page"]
    );
    assert_eq!(["Alpha", "b", "Gamma", "d"].map(|it| site.text(it)), ["Beside.", "Readme.", "Index.", ""]);
    assert_eq!(site.world.drive.read(&site.top).trim(), "The page that holds it all.");
    site.assert_at_rest();
}

#[test]
fn a_space_is_published_from_its_top() {
    let mut site = Site::in_wiki();
    site.top = site.world.drive.wiki_space();
    site.target = ["--wiki-space".to_owned(), site.top.clone()];
    let site = site.published(&[("b.md", "B.\n"), ("a/x.md", "X.\n"), ("a/y.md", "Y.\n")]);
    assert_eq!(site.world.drive.wiki_paths(&site.top), ["a", "a/x", "a/y", "b"]);
    site.world.local.rename("a/y.md", "y.md");
    site.push(&[]).assert_ok();
    assert_eq!(site.paths(), ["a", "a/x", "b", "y"]);
}

#[test]
fn a_wiki_comes_down_as_files_beside_directories() {
    let site = Site::in_wiki();
    site.add("Guide", "Intro.");
    site.add("Guide/Setup", "Steps.");
    site.world.drive.put(&site.at("Guide/data.csv"), "a,b");
    site.world.drive.document_of("sheet", &site.at("Budget"), "sums");
    site.add("Budget/Notes", "Why.");
    site.sync(&[]).assert_ok();
    assert_eq!(site.world.local.paths(), ["Budget/Notes.md", "Guide.md", "Guide/Setup.md", "Guide/data.csv"]);
    site.assert_at_rest();

    site.world.local.write("Budget/more.md", "More.\n");
    site.sync(&[]).assert_actions(&[("Budget/more.md", "uploaded")]);
    assert_eq!(site.text("Budget/more"), "More.");
}

#[test]
fn files_and_new_pages_go_by_the_directory_and_not_by_its_title() {
    let site = Site::in_wiki().published(&[("api/README.md", "# The API\n"), ("api/spec.json", "{}")]);
    site.add("The API/Errors", "Codes.");
    site.world.drive.put(&site.at("The API/more.json"), "[]");
    site.sync(&[]).assert_actions(&[("api/Errors.md", "downloaded"), ("api/more.json", "downloaded")]);
    site.assert_at_rest();
}

#[test]
fn a_directory_with_no_text_never_erases_what_someone_wrote_in_its_page() {
    let site = Site::in_wiki().published(&[("guide/a.md", "A.\n")]);
    site.world.drive.append(&site.at("guide"), "Welcome.");
    site.push(OVERWRITE).assert_ok();
    site.assert_no_writes();
    site.sync(&[]).assert_actions(&[("guide.md", "downloaded")]);
    assert_eq!(site.world.local.read("guide.md"), "# guide\n\nWelcome.\n");
    site.assert_at_rest();
}

#[test]
fn a_directory_keeps_its_page_as_its_text_comes_moves_and_goes() {
    let site = Site::in_wiki().published(&[("guide/a.md", "A.\n")]);
    let (page, local) = (site.token("guide"), &site.world.local);
    local.write("guide/README.md", "# Guide\n\nIntro.\n");
    site.push(&[]).assert_ok();
    local.remove("guide/README.md");
    local.write("guide.md", "# The guide\n\nNew intro.\n");
    site.push(&[]).assert_ok();
    local.remove("guide.md");
    assert_eq!(site.push(DELETE_REMOTE).assert_ok().item("guide.md")["reason"], "file_gone");
    assert_eq!(site.paths(), ["The guide", "The guide/a"]);
    assert_eq!((site.token("The guide"), site.text("The guide")), (page, "New intro.".to_owned()));
}

#[test]
fn the_pages_below_one_that_cannot_be_read_go_on() {
    let site = Site::in_wiki().with(&[("guide/a.md", "A.\n")]);
    site.world.local.write("guide/README.md", b"# Guide\n\n\xff\n");
    site.push(&[]).assert_failed("guide/README.md", "invalid_page");
    assert_eq!(site.text("guide/a"), "A.");
    site.world.local.write("guide/README.md", "# Guide\n\nMended.\n");
    site.push(&[]).assert_ok();
    assert_eq!(site.paths(), ["Guide", "Guide/a"]);

    // With no state and no title, it could be any of the pages there.
    let fresh = site.elsewhere().with(&[("guide/a.md", "A.\n")]);
    fresh.world.local.write("guide/README.md", b"# Guide\n\n\xff\n");
    fresh.push(OVERWRITE).assert_failed("guide/README.md", "invalid_page");
    assert_eq!(site.paths(), ["Guide", "Guide/a"]);
}

#[test]
fn a_page_whose_children_cannot_be_listed_gets_no_second_set() {
    let site = Site::in_wiki().published(&[
        ("api/README.md", "# The API\n"),
        ("api/a.md", "A.\n"),
        ("b.md", "B.\n"),
    ]);
    let fresh =
        site.elsewhere().with(&[("api/README.md", "# The API\n"), ("api/a.md", "A.\n"), ("c.md", "C.\n")]);
    let parent = site.world.drive.wiki_token(&site.at("The API"));
    site.world.drive.fault(Fault::on("wiki_children").about(&parent).refuse(400, 131_007).forever());
    assert_ne!(fresh.push(OVERWRITE).code, 0);
    assert_eq!(site.paths(), ["The API", "The API/a", "b", "c"]);
}
