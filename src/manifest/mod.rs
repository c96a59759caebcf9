//! The file by which a backup describes itself.
