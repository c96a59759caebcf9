//! One page up or down: read, merge, write, audit.
