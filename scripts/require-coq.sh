#!/bin/sh
# Makes sure that Coq is there: installs it where apt-get can, and elsewhere says how.
set -eu

has() { command -v "$1" > /dev/null; }

if has coqc || has rocq || [ -n "${CSP2CCS_COQ:-}" ]; then
  exit 0
fi

if has apt-get && { [ "$(id -u)" = 0 ] || has sudo; }; then
  echo "Coq is missing. Installing the package coq with apt-get." >&2
  [ "$(id -u)" = 0 ] && as_root= || as_root=sudo
  $as_root apt-get update
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends coq
  exit 0
fi

cat >&2 <<'ADVICE'
Coq is missing. Install Coq 8.16 or later, then run make again:
  Debian, Ubuntu   apt-get install coq
  Fedora           dnf install coq
  macOS            brew install coq
  anywhere         opam install coq
ADVICE
exit 1
