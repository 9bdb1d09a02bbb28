# Runs the README's test command on Linux and on macOS. docs/hosts.md says what each job covers.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      # Debian 12, whose packages scripts/install-toolchain.sh names, with the oldest Node that arweld supports.
      image: node:20-bookworm
      # Tests wait for killed processes to be gone, which takes an init, and run Wine under unshare and setarch.
      options: --init --cap-add SYS_ADMIN --security-opt seccomp=unconfined
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: scripts/test.sh
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      - run: scripts/test-ld64.sh

  macos:
    # Apple silicon, with Xcode and Homebrew. Xcode's own compiler and linker build the Mach-O programs.
    runs-on: macos-15
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - name: Install Rosetta, for the x86_64 programs
        run: arch -x86_64 true || sudo softwareupdate --install-rosetta --agree-to-license
      - name: Show which linker is tested
        run: xcodebuild -version && xcrun ld -v
      - run: scripts/test.sh
