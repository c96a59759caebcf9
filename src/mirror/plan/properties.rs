//! Seeded property tests of the planner.
