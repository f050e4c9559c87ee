#!/bin/sh
# Installs the committed tool in both ways, and proves with each, elsewhere and from an empty cache.
set -eu
checkout=$(git rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$checkout/target}"

cargo install --locked --git "file://$checkout" --rev "$(git rev-parse HEAD)" --root "$work/cloned"
cargo package --locked --no-verify --target-dir "$work/target"
tar -xzf "$work"/target/package/csp2ccs-*.crate -C "$work"
cargo install --locked --path "$work"/csp2ccs-* --root "$work/packaged"

cd "$work"
for way in cloned packaged; do
  echo 'channel a
MAIN = a -> MAIN' | XDG_CACHE_HOME="$work/$way/cache" "$way/bin/csp2ccs" prove - --property lock-unique
done
