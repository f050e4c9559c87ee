//! What was written against the release, 078a769, keeps working.

mod export;
mod library;
