//! Listings that are reused from earlier runs.
