#!/bin/sh
# Installs whatever the tests need and this machine lacks, then runs the checks and the tests.
# Arguments go to vitest: scripts/test.sh tests/harness
set -eu
cd "$(dirname "$0")/.."

scripts/install-toolchain.sh
if [ "$(uname -s)" = Darwin ]; then
  # Apple's make is GNU make 3.81, whose times are whole seconds, so it misses a test's quick edits.
  PATH="$(brew --prefix make)/libexec/gnubin:$PATH"
fi
npm ci
npm run check
npm test -- "$@"
