use super::*;

fn parse(typed: &str) -> Result<Link> {
    Link::parse(&"--f", typed)
}

#[test]
fn every_link_in_the_address_bar_gives_its_token_and_kind() {
    for (path, kind) in [
        ("drive/folder/T/?from=a#b", "folder"),
        ("drive/shr/T", "folder"),
        ("chat/drive/T", "folder"),
        ("space/folder/T", "folder"),
        ("file/T", "file"),
        ("drive/file/T", "file"),
        ("docx/T/edit?next=/wiki/W#/sheets/S", "docx"),
        ("docs/T", "doc"),
        ("sheets/T?sheet=ab12", "sheet"),
        ("base/T?table=tbl1&view=vew1", "bitable"),
        ("slides/T", "slides"),
        ("mindnotes/T#mindmap", "mindnote"),
        ("wiki/T?fromScene=spaceOverview", "wiki"),
        ("wiki/space/T?ccm_open_type=lark_wiki_spaceLink", "wiki_space"),
        ("wiki/settings/T", "wiki_space"),
    ] {
        for start in ["https://a.feishu.cn/", " http://wiki/", "a.larksuite.com/", "/"] {
            let link = parse(&format!("{start}{path}")).unwrap();
            let found = (link.token.as_str(), link.kind.map(LinkKind::name), link.below.len());
            assert_eq!(found, ("T", Some(kind), 0), "{start}{path}");
        }
    }
}

#[test]
fn a_fragment_is_kept() {
    let fragment = |typed| parse(typed).unwrap().fragment;
    assert_eq!(fragment("https://a.feishu.cn/docx/T?a=b#share-Xy").as_deref(), Some("share-Xy"));
    assert_eq!(fragment("https://a.feishu.cn/docx/T#"), None);
}

#[test]
fn a_path_may_follow_a_token_or_the_link_of_a_parent() {
    for start in [" T", "https://a.feishu.cn/drive/folder/T", "https://a.feishu.cn/wiki/T"] {
        let link = parse(&format!("{start}/wiki/报告 v1.2")).unwrap();
        assert_eq!(link.token.as_str(), "T");
        assert_eq!(link.below, ["wiki", "报告 v1.2"], "{start}");
    }
    assert_eq!(parse("T/100%/why?/#1").unwrap().below, ["100%", "why?", "#1"]);
    assert_eq!(
        parse("T").unwrap(),
        Link { token: Token::new("T"), kind: None, below: vec![], fragment: None }
    );
}

#[test]
fn what_holds_no_token_is_refused() {
    for (typed, cause) in [
        (" ", "is required"),
        ("T/", "empty name"),
        ("T/a//b", "empty name"),
        ("https://a.feishu.cn/wiki/T/a/", "empty name"),
        ("https://a.feishu.cn/drive/folder/T?from=home/a", "a path after"),
        ("a%2e", "invalid characters"),
        ("T?x", "invalid characters"),
        ("a/../b", "'..'"),
        ("https://a.feishu.cn/docx/../x", "'..'"),
        ("https://file/T", "is not a link"),
        ("https://a.feishu.cn/wiki/?x", "is not a link"),
        ("https://a.feishu.cn/wiki/space/", "is not a link"),
        ("https://a.feishu.cn/drive/home/", "is not a link"),
        ("https://a.feishu.cn/share/base/form/shr1", "is not a link"),
        ("https://applink.feishu.cn/client/docs/open?url=x", "is not a link"),
    ] {
        assert!(parse(typed).unwrap_err().message.contains(cause), "{typed}");
    }
}
