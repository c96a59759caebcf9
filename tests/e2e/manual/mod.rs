//! The command line, and the examples in the manual.
