//! Shell completions, generated from the table.
