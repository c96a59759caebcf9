//! Commenting on, reading and editing documents.
