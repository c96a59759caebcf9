//! The manual page, generated from the table.
