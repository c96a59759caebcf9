//! Pure text work for the document commands.
