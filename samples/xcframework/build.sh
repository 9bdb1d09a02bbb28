#!/bin/sh
# Rebuilds the archives in prebuilt/ from src/.
set -eu
cd "$(dirname "$0")"

for name in units rounding; do
  SYSTEM=ios15 ARCHS=arm64 ../build-library.sh "prebuilt/ios/lib$name.a" "src/$name.c"
  SYSTEM=ios15-simulator ../build-library.sh "prebuilt/simulator/lib$name.a" "src/$name.c"
  ../build-library.sh "prebuilt/macos/lib$name.a" "src/$name.c"
done
