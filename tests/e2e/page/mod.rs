//! One page: what arrives, what an update keeps, and races.
