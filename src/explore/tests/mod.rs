mod algorithms;
mod reductions;

/// `QUICKCHECK_TESTS` asks for a longer run than the usual one.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("QUICKCHECK_TESTS").map_or(usual, |count| count.parse().unwrap())
}
