//! The commands that the README and the manual show.
