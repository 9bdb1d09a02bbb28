#!/bin/sh
# Rebuilds the archives in prebuilt/ from src/.
set -eu
cd "$(dirname "$0")"

../build-library.sh prebuilt/libtickets.a src/tickets.c
../build-library.sh prebuilt/libchecksum1.a src/checksum1.c
../build-library.sh prebuilt/libchecksum2.a src/checksum2.c
