#!/bin/sh
# Runs the tests that need conda-forge, on x86-64 Linux, after scripts/test.sh: the Mach-O tests with Apple's ld64 in place of
# ld64.lld, and tests/conda/, which installs its own packages with micromamba. The two variables below can name another ld64
# and dsymutil. Arguments go to vitest.
set -eu
cd "$(dirname "$0")/.."

# Prints the path of program $2 from package $1, which is installed on first use.
from_conda_forge() {
  prefix="${ARWELD_TEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/arweld-tests}/$(echo "$1" | tr = -)"
  if [ ! -x "$prefix/bin/$2" ]; then
    if ! command -v micromamba >/dev/null; then
      echo "Installing $1 takes micromamba. Install that, or set TEST_LD64 and TEST_OLD_DSYMUTIL." >&2
      exit 1
    fi
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$1" >&2
  fi
  echo "$prefix/bin/$2"
}

# Despite its name, this build links for every Apple processor.
TEST_LD64="${TEST_LD64:-$(from_conda_forge ld64_osx-arm64=956.6 arm64-apple-darwin20.0.0-ld)}"
TEST_OLD_DSYMUTIL="${TEST_OLD_DSYMUTIL:-$(from_conda_forge llvm-tools=14 dsymutil)}"
export TEST_LD64 TEST_OLD_DSYMUTIL

# The build that scripts/test.sh made serves until a source changes.
built=dist/bundle/load.cjs
if [ ! -f "$built" ] || [ -n "$(find src scripts package-lock.json tsconfig.json -newer "$built")" ]; then npm run build; fi
npx vitest run --config vitest.ld64.config.js "$@"
