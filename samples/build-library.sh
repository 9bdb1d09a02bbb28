#!/bin/sh
# Compiles sources into a universal macOS library. They include no system header, so no SDK is needed.
# Usage: build-library.sh LIBRARY SOURCE...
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

for arch in arm64 x86_64; do
  mkdir "$objects/$arch"
  for source in "$@"; do
    name=$(basename "$source")
    "$clang" --target="$arch-apple-macos13" -nostdlibinc -c "$source" -o "$objects/$arch/${name%.*}.o"
  done
done
mkdir -p "$(dirname "$library")"
"$libtool" -static -D -o "$library" "$objects"/*/*.o
