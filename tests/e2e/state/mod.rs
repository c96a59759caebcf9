//! What is remembered between runs, and what it saves.
