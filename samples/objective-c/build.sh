#!/bin/sh
# Rebuilds the archives in prebuilt/ from src/.
set -eu
cd "$(dirname "$0")"

../build-library.sh prebuilt/libtracker.a src/tracker.m
../build-library.sh prebuilt/liblogger.a src/logger.m
