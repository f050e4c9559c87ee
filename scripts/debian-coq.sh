#!/bin/sh
# usage: debian-coq.sh SUITE DIR
# Unpacks the Coq of another Debian suite (trixie has 8.20, forky has Rocq 9) into DIR, and leaves
# the system's own alone. Put DIR/bin first on the PATH to use it. The packages come from the Debian
# source that apt already has, and apt checks their signatures as usual. Needs patchelf.
set -eu
command -v patchelf > /dev/null || { echo "Install patchelf first." >&2; exit 1; }
suite=$1
mkdir -p "$2"
dir=$(cd "$2" && pwd)
root=$dir/root
rm -rf "$dir/bin" "$root"

# Another user downloads for root, so the folder must be one that it can reach.
apt=$(mktemp -d)
trap 'rm -rf "$apt"' EXIT
chmod 755 "$apt"
mkdir -p "$apt/lists/partial" "$apt/cache/archives/partial" "$apt/none" "$apt/packages" "$root"
[ "$(id -u)" != 0 ] || chown _apt "$apt/packages"
: > "$apt/status"
source=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1)
[ -n "$source" ] || { echo "apt knows no Debian source. Run apt-get update." >&2; exit 1; }
keyring=/usr/share/keyrings/debian-archive-keyring.gpg
echo "deb [signed-by=$keyring] $source $suite main" > "$apt/sources.list"
apt_apart() {
  apt-get -qq -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts="$apt/none" \
    -o Dir::State::lists="$apt/lists" -o Dir::State::status="$apt/status" \
    -o Dir::Cache="$apt/cache" -o Acquire::Retries=3 "$@"
}
packages="coq libcoq-stdlib libcoq-core-ocaml libc6 libgmp10 libzstd1 ocaml-base ocaml-findlib
  libfindlib-ocaml libzarith-ocaml libstdlib-ocaml"
[ "$suite" = trixie ] || packages="$packages libcoq-core"
apt_apart update
(cd "$apt/packages" && apt_apart download $packages)
for package in "$apt"/packages/*.deb; do dpkg-deb -x "$package" "$root"; done

# The programs need their own suite's C library.
ocaml=$(echo "$root"/usr/lib/*/ocaml/*)
lib=${ocaml%/ocaml/*}
for program in "$root"/usr/bin/* "$ocaml"/rocq-runtime/rocqworker; do
  if [ ! -L "$program" ] && loader=$(patchelf --print-interpreter "$program" 2> /dev/null); then
    patchelf --set-interpreter "$lib/${loader##*/}" "$program"
    patchelf --force-rpath --set-rpath "$lib" "$program"
  fi
done

printf 'path="%s:%s/METAS"\nstdlib="%s"\n' "$ocaml" "$ocaml" "$ocaml" > "$dir/findlib.conf"
if [ -d "$ocaml/rocq-runtime" ]; then
  places="ROCQLIB='$ocaml/coq' ROCQRUNTIMELIB='$ocaml/rocq-runtime'"
else
  places="COQLIB='$ocaml/coq' COQCORELIB='$ocaml/coq-core'"
fi
rm -rf "$dir/unfinished"
mkdir "$dir/unfinished"
for program in "$root"/usr/bin/coq* "$root"/usr/bin/rocq*; do
  [ -f "$program" ] || continue
  wrapper=$dir/unfinished/${program##*/}
  printf '#!/bin/sh\nexport %s OCAMLFIND_CONF=%s\nexec %s "$@"\n' \
    "$places" "'$dir/findlib.conf'" "'$program'" > "$wrapper"
  chmod +x "$wrapper"
done
mv "$dir/unfinished" "$dir/bin"
