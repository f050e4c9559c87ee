//! Obligations and terms for other tools.
