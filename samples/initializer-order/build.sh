#!/bin/sh
# Rebuilds the archives in prebuilt/ from src/.
set -eu
cd "$(dirname "$0")"

../build-library.sh prebuilt/libclient.a src/client.cpp
../build-library.sh prebuilt/libsettings.a src/settings.cpp
