//! `+sync`, previews, excludes and backups.
