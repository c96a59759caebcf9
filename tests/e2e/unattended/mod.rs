//! Logins, proxies, filters and the single-file commands.

mod configuration;
mod credentials;
mod doctor;
mod files;
mod filter;
mod login;
mod network;
mod refresh;
mod secrets;
mod servers;
pub mod steps;
mod tenant;
