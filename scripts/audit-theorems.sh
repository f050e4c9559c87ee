#!/bin/sh
# usage: audit-theorems.sh DIR
# Fails unless all that the headline files in DIR/theories prove is closed under the global context.
# It asks the coqc on the PATH, which is much quicker than coqchk.
set -eu
library=$(realpath "$1/theories")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$library"
{
  for file in *.v; do echo "Require Csp2ccs.${file%.v}."; done
  echo "Definition headlines :="
  awk '
    FNR == 1 { file = "Csp2ccs." substr(FILENAME, 1, length(FILENAME) - 1); module = "" }
    $1 == "Module" { module = $2 }
    $1 == "End" && $2 == module { module = "" }
    $1 ~ /^(Theorem|Lemma|Corollary|Example)$/ { sub(/:.*/, "", $2); print "let _ := @" file module $2 " in" }
  ' *.v
  echo "tt. Print Assumptions headlines."
} > "$work/Headlines.v"

count=$(grep -c '^let' "$work/Headlines.v")
answer=$(cd "$work" && timeout 600 coqc -q -noglob -Q "$library" Csp2ccs Headlines.v)
echo "$count theorems and examples: $answer"
[ "$answer" = "Closed under the global context" ]
