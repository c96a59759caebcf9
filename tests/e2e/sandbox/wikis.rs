//! Spaces, and writes to a wiki.

use serde_json::{Value, json};

use super::client::{Answer, Client, FILES, text};

const WIKI: &str = "/open-apis/wiki/v2";

struct Space {
    client: Client,
    id: String,
}

impl Space {
    fn holding(paths: &[&str]) -> Space {
        let client = Client::new();
        let id = client.drive.wiki_space_named("Handbook");
        client.drive.documents(paths.iter().map(|path| (format!("{id}/{path}"), "")));
        Space { client, id }
    }

    fn page(&self, path: &str) -> String {
        self.client.drive.wiki_token(&format!("{}/{path}", self.id))
    }

    fn write(&self, method: &str, path: &str, body: Value) -> Answer {
        self.client.call(method, &format!("{WIKI}/spaces/{}/nodes{path}", self.id), body)
    }

    fn poll(&self, started: &Answer, kind: &str) -> Value {
        self.client.get(&format!("{WIKI}/tasks/{}?task_type={kind}", text(&started.data()["task_id"]))).data()
            ["task"]
            .take()
    }

    fn paths(&self) -> Vec<String> {
        self.client.drive.wiki_paths(&self.id)
    }
}

#[test]
fn pages_stand_in_the_order_in_which_they_came() {
    let space = Space::holding(&["z/inner", "y"]);
    let created =
        space.write("POST", "", json!({"obj_type": "docx", "node_type": "origin", "title": "x"})).data();
    space
        .write(
            "POST",
            &format!("/{}/update_title", text(&created["node"]["node_token"])),
            json!({"title": "a"}),
        )
        .data();
    let move_page =
        |path, body| space.write("POST", &format!("/{}/move", space.page(path)), body).verdict().1;
    assert_eq!(move_page("z", json!({"target_parent_token": space.page("z/inner")})), 131002);
    assert_eq!(move_page("z/inner", json!({"target_space_id": space.id})), 0);
    assert_eq!(space.paths(), ["z", "y", "a", "inner"]);
    let listed = space.client.get(&format!("{WIKI}/spaces/{}/nodes", space.id)).data();
    assert_eq!(listed["items"][3]["title"], "inner");
}

#[test]
fn a_new_page_needs_a_type_a_right_and_room() {
    let space = Space::holding(&["a"]);
    let create = |kind| {
        space
            .write(
                "POST",
                "",
                json!({"obj_type": kind, "node_type": "origin", "parent_node_token": space.page("a")}),
            )
            .verdict()
            .1
    };
    space.client.drive.set("max_wiki_children", 1);
    assert_eq!(["file", "doc", "sheet", "docx"].map(create), [131002, 131010, 0, 131003]);
    space.client.drive.deny(&space.id, "edit");
    assert_eq!(create("docx"), 131006);
}

#[test]
fn a_document_that_is_moved_in_leaves_drive_and_keeps_its_token() {
    let space = Space::holding(&[]);
    let token = space.client.drive.document("Plan", "text");
    let move_in =
        || space.write("POST", "/move_docs_to_wiki", json!({"obj_type": "docx", "obj_token": token}));
    let started = move_in();
    let [pending, done] = [(); 2].map(|()| space.poll(&started, "move")["move_result"][0].take());
    assert_eq!((&pending["status"], &done["node"]["obj_token"]), (&json!(1), &json!(token)));
    assert_eq!(move_in().data(), json!({"wiki_token": space.page("Plan")}));
    assert!(space.client.listed_names("").is_empty());
    assert_eq!(
        space.client.call("DELETE", &format!("{FILES}/{token}?type=docx"), json!({})).verdict(),
        (403, 1061004)
    );
}

#[test]
fn a_deletion_takes_the_children_or_lifts_them() {
    let space = Space::holding(&["a/b/c", "hidden"]);
    let (deleted, hidden) = (space.page("a"), space.page("hidden"));
    let delete = |path, all| {
        space.write(
            "DELETE",
            &format!("/{}", space.page(path)),
            json!({"obj_type": "wiki", "include_children": all}),
        )
    };
    let started = delete("a", false);
    assert_eq!(
        [(); 2].map(|()| space.poll(&started, "delete_node")["simple_task_result"]["status"].take()),
        ["processing", "success"]
    );
    assert_eq!(space.paths(), ["hidden", "b", "b/c"]);
    delete("b", true).data();
    assert_eq!(space.paths(), ["hidden"]);
    space.client.drive.deny_to("bot", &hidden, "see");
    let look_up = |token| space.client.get(&format!("{WIKI}/spaces/get_node?token={token}")).verdict().1;
    assert_eq!([look_up(&hidden), look_up(&deleted)], [131006, 131005]);
}

#[test]
fn a_file_goes_under_a_page_and_not_at_the_top_of_a_space() {
    let space = Space::holding(&["a"]);
    let upload = |parent: &str| {
        space.client.upload("f", b"x", &[("parent_type", "wiki"), ("parent_node", parent)]).verdict().1
    };
    assert_eq!([upload(&space.id), upload(&space.page("a"))], [1061002, 0]);
    assert_eq!(space.paths(), ["a", "a/f"]);
}

#[test]
fn the_list_of_spaces_leaves_out_the_hidden_ones_and_the_library() {
    let client = Space::holding(&[]).client;
    client.drive.deny(&client.drive.wiki_space(), "see");
    assert_eq!(client.get(&format!("{WIKI}/spaces/my_library")).verdict(), (400, 131006));
    let user = Client { token: client.drive.access_token("user"), ..client };
    assert_eq!(user.get(&format!("{WIKI}/spaces/my_library")).data()["space"]["space_type"], "my_library");
    let items = user.get(&format!("{WIKI}/spaces")).data()["items"].take();
    assert_eq!((&items[0]["name"], items.get(1)), (&json!("Handbook"), None));
}
