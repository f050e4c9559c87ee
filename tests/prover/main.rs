//! `prove`, `export` and the command line around them. These tests run Coq, and share the user's
//! cache unless they are about the cache.

mod assertions;
mod audit;
mod batches;
mod cache;
mod command_line;
mod docs;
mod export;
mod faults;
mod installation;
mod isolation;
mod lean;
mod limits;
mod models;
mod names;
mod outputs;
mod prove;
mod support;
