//! The top of a Drive, and new folders.

use serde::Deserialize;
use serde_json::json;

use crate::error::Result;
use crate::http::Response;
use crate::lark::types::lenient_text;
use crate::lark::{Call, Client, Endpoint, Entry, NodeType, Overlap, Repeat, Token, reply};

const ROOT: Endpoint = Endpoint::read("root_folder", 5.0);
const CREATE_FOLDER: Endpoint = Endpoint::drive("create_folder", Overlap::Never, Repeat::AfterRefusal);

pub struct Folder {
    pub token: Token,
    pub url: Option<String>,
}

fn folder(response: &mut Response) -> Result<Folder> {
    #[derive(Deserialize)]
    struct Reply {
        token: Option<String>,
        #[serde(default, deserialize_with = "lenient_text")]
        url: Option<String>,
    }
    let Reply { token, url } = reply::data(response)?;
    let token =
        Token::non_empty(token).ok_or_else(|| reply::unintelligible(response, &"it names no folder"))?;
    Ok(Folder { token, url })
}

pub fn root_call() -> Call<'static> {
    Call::get(&ROOT, "/drive/explorer/v2/root_folder/meta")
}

pub fn create_folder_call(parent: Option<&Token>, name: &str) -> Call<'static> {
    let body = json!({"name": name, "folder_token": parent.map_or("", Token::as_str)});
    Call::post(&CREATE_FOLDER, "/drive/v1/files/create_folder").json(&body)
}

impl Client {
    /// The top of this identity's own Drive.
    pub fn root_folder(&self) -> Result<Token> {
        Ok(self.send(&root_call(), folder)?.token)
    }

    /// Creates a folder, and never two. `existed` tells a namesake that was there before. With no `parent`, it
    /// goes to the top of the Drive.
    pub fn create_folder(
        &self,
        parent: Option<&Token>,
        name: &str,
        existed: impl Fn(&Entry) -> bool,
    ) -> Result<Folder> {
        self.create_once(&|| self.send(&create_folder_call(parent, name), folder), &|| {
            let ours = self.find_after_write(parent, name, NodeType::Folder, &existed)?.pop();
            Ok(ours.map(|ours| Folder { token: ours.token, url: None }))
        })
    }
}
