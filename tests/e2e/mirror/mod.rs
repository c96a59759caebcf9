//! `+status`, `+pull` and `+push`.
