//! Bringing back what a target lacks.
