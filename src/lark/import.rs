//! A file becomes an online document.
