//! Online documents and wikis in a pull.
