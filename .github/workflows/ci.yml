name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian 12 has ns-3.37, for which the snapshots hold.
    container: rust:1-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # scripts/check-api needs the last release.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run
