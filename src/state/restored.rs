//! What a restore has made, or was about to make.
