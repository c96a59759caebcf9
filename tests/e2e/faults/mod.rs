//! What the service and the machine do to a job, and that every job gets there all the same.

mod finishing;
mod machine;
mod table;
