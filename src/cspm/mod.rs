//! Reads CSPM and lowers it to the core.
