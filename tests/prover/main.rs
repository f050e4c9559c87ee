//! `prove`, `export` and the command line around them. These tests run Coq, and share the user's
//! cache unless they are about the cache.

mod cache;
mod command_line;
mod docs;
mod export;
mod faults;
mod installation;
mod lean;
mod names;
mod prove;
mod support;
