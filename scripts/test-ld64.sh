#!/bin/sh
# Runs the Mach-O tests with Apple's ld64 in place of ld64.lld, on x86-64 Linux, after scripts/test.sh.
# The linker is conda-forge's build, or the one that TEST_LD64 names. Arguments go to vitest.
set -eu
cd "$(dirname "$0")/.."

if [ -z "${TEST_LD64:-}" ]; then
  version=956.6
  prefix="${ARWELD_TEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/arweld-tests}/ld64-$version"
  # Despite its name, this build links for every Apple processor.
  TEST_LD64="$prefix/bin/arm64-apple-darwin20.0.0-ld"
  if [ ! -x "$TEST_LD64" ]; then
    if ! command -v micromamba >/dev/null; then
      echo "Installing ld64 takes micromamba. Install that, or set TEST_LD64 to the path of an ld64." >&2
      exit 1
    fi
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "ld64_osx-arm64=$version"
  fi
fi
export TEST_LD64

npm test -- --config vitest.ld64.config.js "$@"
