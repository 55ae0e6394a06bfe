name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The older Ubuntu, because a binary needs the C library that it was built with or a later one.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: "1.95"
          components: clippy, rustfmt
      - uses: Swatinem/rust-cache@v2
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: cargo fmt --all --check
      - run: cargo clippy --locked --workspace --all-targets -- -D warnings
      - run: cargo xtask test
        if: runner.os != 'Windows'
      # This runner has no OpenGL for the editor's window, which the cross job opens instead.
      - run: cargo test --locked --workspace --exclude xtask -- --skip the_window_behaves --skip the_editor_reopens
        if: runner.os == 'Windows'
      - run: cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: timbrel-${{ runner.os }}-${{ runner.arch }}
          path: |
            target/package/*.tar.gz
            target/package/*.zip
          if-no-files-found: error

  cross:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: "1.95"
      - uses: Swatinem/rust-cache@v2
      - run: cargo xtask cross
      - uses: actions/upload-artifact@v4
        with:
          name: editor-under-wine
          path: target/cross/editor-at-*.png
          if-no-files-found: error
