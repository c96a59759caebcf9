//! Comments and document text.
