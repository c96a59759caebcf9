use std::fs;
use std::sync::Once;

use super::*;
use crate::document::{MarkdownFile, Resolved};
use crate::observer::{Observer, Progress};

struct ExpectsSilence;

impl Observer for ExpectsSilence {
    fn note(&self, line: &str) {
        panic!("{line}");
    }

    fn progress(&self, _: Progress) {}

    fn ask(&self, question: &str) -> Option<String> {
        panic!("{question}");
    }
}

fn state_in(dir: &Path) -> State<'static> {
    State {
        dir: Some(dir.into()),
        own_files: Default::default(),
        observer: &ExpectsSilence,
        unwritable_warning: Once::new(),
        has_timed_out: Default::default(),
    }
}

/// The samples are of a push that stopped before its last request.
#[test]
fn the_list_and_a_journal_of_format_1_open_whole() {
    let scratch = tempfile::tempdir().unwrap();
    let state = state_in(scratch.path());
    let document = Token::new("Sb78dde6e5fd29f057ce7301817");
    let install =
        |name, key: &[&[u8]], sample: &str| fs::write(state.path(name, key).unwrap(), sample).unwrap();
    install("pages", &[b"job", b"/docs"], include_str!("../../../testdata/formats/pages-1"));
    install(
        "page",
        &[b"job", b"/docs", document.as_str().as_bytes()],
        include_str!("../../../testdata/formats/page-1"),
    );

    let open = |directory: &str| {
        PageRecords::open(&state, b"target", b"job".into(), "/docs".as_ref(), directory.into())
    };
    let fresh = open("another");
    fresh.inherit(&BTreeMap::new(), true);
    let records = open("10897280:1798195878.942369696");
    assert!(records.is_own(&records.agreement(&document).unwrap()));
    assert!(fresh.agreement(&document).is_some_and(|agreed| !fresh.is_own(&agreed)));
    assert_eq!(fresh.journal(&document).recall().base, records.journal(&document).recall().base);
    let Recalled { base, draft, intent, media } = records.journal(&document).recall();

    let PageRecord { place, agreed } = records.get(&document).unwrap();
    let Agreement { assets, headings, .. } = agreed.unwrap();
    assert_eq!(
        (place.path.as_str(), assets[0].path.as_str(), &headings[0].slug),
        ("plan.md", "route.png", &Slug::Text("dates".into()))
    );
    assert_eq!((records.intended().len(), records.sighting(&document).unwrap().revision), (1, 4));
    assert_eq!(media[&assets[0].token].digest, assets[0].digest);
    assert!(matches!(intent, Some(Intent { revision: 6, effect: Effect::Delete { .. }, .. })));

    // A base holds fingerprints, so the way in which they are made is part of the format.
    let draft = draft.unwrap();
    let published = draft.text.replace("Monday", "Friday").replace("\n---\n", "\nOld.\n");
    let mut file = MarkdownFile::parse(published.into_bytes(), "").unwrap().document;
    file.resolve(&mut |reference| match draft.links.get(&reference.target) {
        Some(url) => Resolved::Url(url.clone()),
        None => Resolved::Bytes(draft.media[&reference.target]),
    });
    assert!(base.unwrap().matches_file(&file));
}

#[test]
fn the_lists_of_format_2_open_whole() {
    let scratch = tempfile::tempdir().unwrap();
    let state = state_in(scratch.path());
    let samples = [
        ("pages", list::OF_DIRECTORY, include_str!("../../../testdata/formats/pages-2")),
        ("target-pages", list::OF_TARGET, include_str!("../../../testdata/formats/target-pages-2")),
    ];
    for (name, layouts, sample) in samples {
        fs::write(state.path(name, &[b"job"]).unwrap(), sample).unwrap();
        let list = List::open(&state, layouts, b"job");
        assert_eq!(list.keys().len(), sample.lines().count() - 1);
        let agreements: Vec<_> = list.records().into_iter().filter_map(|(_, record)| record.agreed).collect();
        assert!(agreements.len() == 3 && agreements.iter().all(|agreed| agreed.dialect == 2));
        assert!(agreements.iter().any(|agreed| !agreed.links.is_empty()));
    }
}
