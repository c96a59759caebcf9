//! What is remembered of each page.
