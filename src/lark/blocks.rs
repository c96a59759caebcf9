//! The blocks of a docx.
