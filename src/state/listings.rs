//! Remembered listings.
