# Tests on three systems, and the linters, the site, the packages and the dependency floors on Linux.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  everything:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: .ci/run
      - uses: actions/upload-artifact@v7
        with:
          name: site
          path: site

  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      # The tests write their own input files in the default encoding.
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[test]"
      - run: python -m pytest -q --numprocesses auto --dist worksteal
      - if: matrix.python == '3.11'
        name: Rust tests, and the linters whose findings depend on the system
        run: |
          cargo test --locked --package cglseq-core
          cargo clippy --locked --workspace --all-targets -- -D warnings
          python -m pip install --requirement .ci/lint-requirements.txt
          mypy
