//! Remembered listings and the journal of runs.
