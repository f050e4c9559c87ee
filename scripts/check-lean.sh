#!/bin/sh
# usage: check-lean.sh CSP2CCS FOLDER
# Has Lean check the library and the obligations of make's FILES. Where Lake exists, it also builds
# the library and each file's export, in FOLDER.
set -eu
tool=$1 folder=$2
each() { sh scripts/for-each-file.sh "$@"; }

"$tool" library --prover lean
each "$tool" prove --prover lean --reuse --strict

if ! command -v lake > /dev/null; then
  echo "Lean accepted all of it. Lake did NOT run: lake is not on the PATH."
  exit
fi

(cd theories/lean && lake build)
# Each export replaces the last one, so Lake compiles its library once.
# shellcheck disable=SC2016
each sh -c 'folder=$1; shift; "$0" export --to lean --output "$folder" "$@" > /dev/null &&
  cd "$folder" && lake build' "$tool" "$folder"
echo "Lean accepted all of it, and so did lake build."
