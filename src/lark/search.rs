//! Search across documents and wikis.
