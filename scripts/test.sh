#!/bin/sh
# Installs whatever the tests need and this machine lacks, then runs the checks and the tests.
# Arguments go to vitest: scripts/test.sh tests/harness
set -eu
cd "$(dirname "$0")/.."

scripts/install-toolchain.sh
if [ "$(uname -s)" = Darwin ]; then
  # Xcode and Rosetta are not installed from here, since each has a licence to agree to.
  if ! xcrun --sdk iphoneos --show-sdk-path >/dev/null 2>&1; then
    echo "The tests need the iOS SDK, which the Command Line Tools lack. Install Xcode, and choose it with xcode-select." >&2
    exit 1
  fi
  if ! arch -arm64 true 2>/dev/null || ! arch -x86_64 true 2>/dev/null; then
    echo "The tests run arm64 and x86_64 programs, which takes Apple silicon and Rosetta: softwareupdate --install-rosetta" >&2
    exit 1
  fi
  # Apple's make is GNU make 3.81, whose times are whole seconds, so it misses a test's quick edits.
  PATH="$(brew --prefix make)/libexec/gnubin:$PATH"
fi
npm ci --ignore-scripts

# This is all of `npm run check`, on two cores: tsc checks the source's types as it builds.
npm run lint &
lint=$!
status=0
npm run build && npm run check:layout || status=$?
wait "$lint" || status=$?
[ "$status" -eq 0 ] || exit "$status"

npx vitest run "$@"
