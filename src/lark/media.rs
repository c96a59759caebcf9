//! The images and attachments of documents.
