#!/bin/sh
# usage: audit-library.sh DIR
# Has coqchk check the library in DIR/theories again. Fails if it lists an axiom or an unchecked
# definition. The answer is kept for as long as the compiled files stay the same.
set -eu
folder=$1
has() { command -v "$1" > /dev/null; }

# The checker must be of the same Coq as the compiler.
compiler=$(command -v "${CSP2CCS_COQ:-coqc}" || command -v rocq)
case $compiler in /*) ;; *) compiler=$PWD/$compiler ;; esac
case ${compiler##*/} in
  rocq*) set -- "$compiler" check ;;
  *) if [ -x "${compiler%/*}/coqchk" ]; then set -- "${compiler%/*}/coqchk"; else set -- coqchk; fi ;;
esac
if has timeout; then set -- timeout 1800 "$@"; fi

cd "$folder"
objects=$(find theories -name '*.vo' | sort)
modules=$(echo "$objects" | sed 's/^theories/Csp2ccs/; s/\.vo$//; s#/#.#g')
[ -n "$objects" ] || { echo "There is no compiled library in $PWD." >&2; exit 1; }
answer=audit-$(cat $objects | cksum | tr ' ' -).txt

if [ ! -f "$answer" ]; then
  rm -f audit*.txt
  "$@" -silent -o -Q theories Csp2ccs $modules > audit.txt 2>&1 || { cat audit.txt; exit 1; }
  cp audit.txt "$answer"
fi
cat "$answer"
for kind in Axioms type-in-type '(co)fixpoints' 'positivity is assumed'; do
  grep -qF "$kind: <none>" "$answer" || { echo "The audit failed: see '$kind' above."; exit 1; }
done
