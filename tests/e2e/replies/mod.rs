//! Replies that are not what they seem.
