//! Target terms and their reductions.
