//! Manifests, checks, restores and imports.
