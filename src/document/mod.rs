//! The block tree of a docx and its Markdown form. Pure: no I/O and no clock.
