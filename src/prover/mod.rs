//! Finds Coq, runs it and reads its answer.
