#!/bin/sh
# usage: check-provers.sh CSP2CCS DIR
# Tries the tool on the Coq of each of Debian's SUITES, unpacked into DIR, from an empty cache.
set -eu
tool=$(realpath "$1")
mkdir -p "$2"
provers=$(realpath "$2")
model=${MODEL:-examples/mutex.csp}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Fails if the command does, or if it prints a warning.
quietly() {
  "$@" > "$work/log" 2>&1 || { cat "$work/log"; exit 1; }
  if grep -q Warning "$work/log"; then cat "$work/log"; echo "Warnings from: $*"; exit 1; fi
  grep . "$work/log" | tail -n 1
}

try() {
  export PATH="$provers/$1/bin:$PATH" XDG_CACHE_HOME="$work/cache"
  unset CSP2CCS_COQ
  echo "== $(coqc --version | head -n 1)"
  quietly "$tool" library --output "$work/library"
  # coqchk uses one core, so it runs beside the rest.
  sh scripts/audit-library.sh "$work/library" > "$work/audit" 2>&1 &
  audit=$!
  trap 'kill $audit 2> /dev/null' EXIT
  quietly "$tool" prove --strict "$model"
  for example in examples/*.csp; do quietly "$tool" assert --strict --prove "$example"; done
  quietly "${CARGO:-cargo}" test --quiet --locked --test prover whose_result_its_author_states
  quietly "$tool" export "$model" --to coq --assertions --output "$work/export"
  quietly make --no-print-directory --jobs=2 -C "$work/export"
  quietly make -s -C extract THEORIES="$work/library/theories" OUTPUT="$work/extract"
  echo '(transitions (csp 1 div))' | "$work/extract/csp2ccs-extracted" | grep -F '(() (csp 1 div))'
  wait $audit || { cat "$work/audit"; exit 1; }
  trap - EXIT
  grep Axioms "$work/audit"
}

for suite in ${SUITES:-trixie forky}; do
  if [ ! -d "$provers/$suite/bin" ]; then
    command -v patchelf > /dev/null || { echo "Install patchelf first." >&2; exit 1; }
    sh scripts/debian-coq.sh "$suite" "$provers/$suite"
  fi
  rm -rf "${work:?}"/*
  (try "$suite")
done
