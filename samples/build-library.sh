#!/bin/sh
# Compiles sources into a library. They include no system header, so no SDK is needed.
# Usage: [SYSTEM=macos13] [ARCHS="arm64 x86_64"] build-library.sh LIBRARY SOURCE...
set -eu

if [ "$(uname -s)" = Darwin ]; then
  clang=clang libtool=/usr/bin/libtool
else
  clang=clang-19 libtool=llvm-libtool-darwin-19
fi

library=$1
shift
objects=$(mktemp -d)
trap 'rm -rf "$objects"' EXIT

for arch in ${ARCHS:-arm64 x86_64}; do
  mkdir "$objects/$arch"
  for source in "$@"; do
    name=$(basename "$source")
    "$clang" --target="$arch-apple-${SYSTEM:-macos13}" -nostdlibinc -c "$source" -o "$objects/$arch/${name%.*}.o"
  done
done
mkdir -p "$(dirname "$library")"
"$libtool" -static -D -o "$library" "$objects"/*/*.o
