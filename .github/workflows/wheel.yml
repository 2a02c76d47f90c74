name: Wheel

on:
  push:
    tags: ["*"]

permissions:
  contents: read

jobs:
  wheel:
    runs-on: ubuntu-latest
    # Debian 12's ns-3 is optimized, and the wheel then runs wherever glibc is 2.35 or later.
    container: rust:1-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      # It builds the wheel into dist/, and tests it.
      - run: scripts/check-wheel
      - uses: actions/upload-artifact@v4
        with:
          name: wheel
          path: dist/*.whl
          if-no-files-found: error
