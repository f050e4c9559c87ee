//! The translation from core CSP to pi.
