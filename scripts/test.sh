#!/bin/sh
# Installs whatever the tests need and this machine lacks, then runs the checks and the tests.
# Arguments go to vitest: scripts/test.sh tests/harness
set -eu
cd "$(dirname "$0")/.."

scripts/install-toolchain.sh
npm ci
npm run check
npm test -- "$@"
