//! The journal of runs, and the month's count of calls.
