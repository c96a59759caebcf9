//! Logins, proxies, filters and the single-file commands.
