//! One import, from staging the file to the finished document.
