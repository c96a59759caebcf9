//! Waiting for work that the service does in the background.
