//! Core CSP terms and their steps.
