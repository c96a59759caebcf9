//! Wiki spaces. Each is a tree of its own, in which a node has a second token as a page.

use super::{Drive, Id, NodeKind, mint};

impl Drive {
    /// Gives the space's top.
    pub fn create_space(&mut self, name: String, time: i64) -> Id {
        let top = self.create_top(name, time);
        self.spaces.push(top);
        top
    }

    /// The user's personal space, which comes to be when it is first asked for.
    pub fn library(&mut self, time: i64) -> Id {
        let top = self.library.unwrap_or_else(|| self.create_top("My Document Library".into(), time));
        *self.library.insert(top)
    }

    pub fn is_library(&self, top: Id) -> bool {
        self.library == Some(top)
    }

    /// By a page's own token, or a space's id. Deleted pages are found too.
    pub fn find_page(&self, token: &str) -> Option<Id> {
        self.find_by_any_token(token).filter(|&id| self[id].wiki_token.as_deref() == Some(token))
    }

    /// By a token and the type that goes with it, which for a page's own token is `wiki`.
    pub fn find_typed(&self, token: &str, type_name: &str) -> Option<Id> {
        match type_name {
            "wiki" => self.find_page(token),
            _ => self.find(token).filter(|&id| NodeKind::parse(type_name) == Some(self[id].kind)),
        }
    }

    /// Empty for a node that is in no wiki.
    pub fn space_id(&self, id: Id) -> &str {
        self.lineage(id).last().and_then(|top| self[top].wiki_token.as_deref()).unwrap_or_default()
    }

    /// A wiki shows pages in the order in which they came under their parent.
    pub fn children_in_order(&self, parent: Id) -> Vec<Id> {
        let mut children: Vec<_> = self.children(parent).collect();
        children.sort_unstable_by_key(|&id| self[id].arrival);
        children
    }

    pub fn set_wiki_token(&mut self, id: Id, token: String) {
        self.by_token.insert(token.clone(), id);
        self[id].wiki_token = Some(token);
    }

    /// For a node that has come into a wiki, with all that is below it.
    pub(super) fn make_pages(&mut self, id: Id) {
        for id in self.subtree(id) {
            if self[id].wiki_token.is_none() {
                self.set_wiki_token(id, mint::token());
            }
            // A wiki has no folders: pages hold pages.
            if self[id].kind == NodeKind::Folder {
                self[id].kind = NodeKind::Docx;
            }
        }
    }

    fn create_top(&mut self, name: String, time: i64) -> Id {
        let top = self.create_root(name, NodeKind::Folder, time);
        self.set_wiki_token(top, mint::number());
        top
    }
}
