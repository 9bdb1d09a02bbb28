#!/bin/sh
# Installs the missing parts of the test toolchain, with apt on Debian and Homebrew on a Mac.
set -eu

# Programs for other processors are cross-compiled and run under qemu-user. Each g++ brings its gcc, binutils and glibc.
case "$(uname -m)" in
  aarch64) cross_packages="g++-x86-64-linux-gnu" ;;
  *) cross_packages="g++-aarch64-linux-gnu" ;;
esac
cross_packages="$cross_packages g++-i686-linux-gnu g++-arm-linux-gnueabihf g++-riscv64-linux-gnu g++-s390x-linux-gnu"

# Any Rust will do, such as rustup's.
if command -v cargo >/dev/null; then apt_rust= brew_rust=; else apt_rust="rustc cargo" brew_rust=rust; fi
# On a Mac, so will any Go.
if command -v go >/dev/null; then brew_go=; else brew_go=go; fi

# The LLVM release is also named in tests/support/tools.ts.
apt_packages="
  clang-19
  lld-19
  llvm-19
  libc++-19-dev
  libc++abi-19-dev
  libclang-rt-19-dev
  g++
  binutils
  mold
  qemu-user
  time
  cmake
  ninja-build
  graphviz
  make
  git
  unzip
  $cross_packages
  $apt_rust
  libssl-dev
  zlib1g-dev
  llvm-19-dev
  libprotobuf-dev
  protobuf-compiler
  pkgconf
  golang-go
  libjemalloc-dev
  libffi-dev
  python3-macholib
  gcc-arm-none-eabi
  libnewlib-arm-none-eabi
  g++-mingw-w64-x86-64-posix
  binutils-mingw-w64-i686
  wine64
  wasi-libc libc++-19-dev-wasm32 libc++abi-19-dev-wasm32 libclang-rt-19-dev-wasm32
"
brew_packages="
  llvm@19
  lld@19
  cmake
  ninja
  graphviz
  make
  pkgconf
  $brew_rust
  $brew_go
"

apt_has() { [ "$(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -cx installed)" -gt 0 ]; }
brew_has() { brew list --versions "$1" >/dev/null; }

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
  as_root apt-get update
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
}
brew_install() { brew install "$@"; }

if command -v apt-get >/dev/null; then
  manager=apt packages=$apt_packages
elif [ "$(uname -s)" = Darwin ] && command -v brew >/dev/null; then
  manager=brew packages=$brew_packages
else
  echo "The test toolchain comes from apt on Debian or Homebrew on a Mac, and this machine has neither." >&2
  exit 1
fi

set --
for package in $packages; do
  "${manager}_has" "$package" || set -- "$@" "$package"
done
if [ $# -gt 0 ]; then
  echo "Installing $*"
  "${manager}_install" "$@"
fi
