#!/bin/sh
# usage: for-each-file.sh PROGRAM ARGUMENT...
# Runs the command on each of make's FILES, with its ARGS, and stops at the first that fails.
# Both are read as shell words, unless FILES as a whole is the path of one file.
set -eu

on_file() {
  file=$1
  shift
  echo "== $file"
  eval "\"\$@\" $ARGS_AS_WRITTEN -- \"\$file\""
}

if [ -f "$FILES_AS_WRITTEN" ]; then
  on_file "$FILES_AS_WRITTEN" "$@"
  exit
fi

if [ "$(eval "set -- $FILES_AS_WRITTEN"; echo $#)" = 0 ]; then
  echo "FILES names no file, so nothing would be checked." >&2
  exit 2
fi
eval "for path in $FILES_AS_WRITTEN; do on_file \"\$path\" \"\$@\"; done"
