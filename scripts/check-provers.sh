#!/bin/sh
# usage: check-provers.sh CSP2CCS DIR SUITE...
# Tries the tool on the Coq of each SUITE of Debian, which is unpacked in DIR, from an empty cache.
# If RECHECK is set, each one's coqchk checks the library again.
set -eu
tool=$(realpath "$1")
provers=$(realpath "$2")
shift 2
suites=${*:?name a suite}
model=${MODEL:-examples/mutex.csp}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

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
  # The tool hides Coq's warnings, so a wrapper keeps them.
  printf '#!/bin/sh\ncoqc "$@" 2>> "%s"\n' "$work/complaints" > "$work/coqc"
  chmod +x "$work/coqc"
  (quietly "$tool" library --coq "$work/coqc" --output "$work/library") || { cat "$work/complaints"; exit 1; }
  # The library is compiled with no model beside it.
  if grep -v '^Warning: Cannot open model' "$work/complaints" | grep -B 1 -A 3 Warning; then exit 1; fi
  quietly sh scripts/audit-theorems.sh "$work/library"
  [ -z "${RECHECK:-}" ] || sh scripts/audit-library.sh "$work/library"
  quietly "$tool" prove --strict "$model"
  for example in examples/*.csp; do quietly "$tool" assert --strict --prove "$example"; done
  quietly "${CARGO:-cargo}" test --quiet --locked --test prover whose_result_its_author_states
  quietly "$tool" export "$model" --to coq --assertions --output "$work/export"
  # The export's library is not compiled a second time.
  touch "$work/now"
  (cd "$work/export" && find theories -name '*.v') | while read -r source; do
    cp "$work/library/${source}o" "$work/export/${source}o"
    touch -r "$work/now" "$work/export/${source}o"
  done
  quietly make --no-print-directory --jobs=2 -C "$work/export"
  quietly make -s -C extract THEORIES="$work/library/theories" OUTPUT="$work/extract"
  echo '(transitions (csp 1 div))' | "$work/extract/csp2ccs-extracted" | grep -F '(() (csp 1 div))'
}

# All at once, since much of each uses one core.
for suite in $suites; do
  work=$scratch/$suite
  mkdir "$work"
  (
    [ -x "$provers/$suite/bin/coqc" ] || { echo "There is no Coq in $provers/$suite."; exit 1; }
    try "$suite"
    touch "$work/passed"
  ) > "$work/report" 2>&1 &
done
wait
for suite in $suites; do cat "$scratch/$suite/report"; done
for suite in $suites; do
  [ -f "$scratch/$suite/passed" ] || { echo "The Coq of $suite failed." >&2; exit 1; }
done
