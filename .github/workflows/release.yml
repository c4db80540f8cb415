name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  # The tests that need nothing beyond scipy.
  KERNEL_TESTS: tests/paths tests/dag tests/check tests/cli/test_dfs_command.py tests/cli/test_reach_command.py tests/files/test_dimacs.py

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        # The first gives the abi3 wheel, and the second the free-threaded one.
        python: ["3.11", "3.14t"]
        platform:
          - { runner: ubuntu-latest, target: x86_64, libc: auto }
          - { runner: ubuntu-24.04-arm, target: aarch64, libc: auto }
          - { runner: ubuntu-latest, target: x86_64, libc: musllinux_1_2 }
          - { runner: ubuntu-24.04-arm, target: aarch64, libc: musllinux_1_2 }
          - { runner: macos-15-intel, target: x86_64, libc: auto }
          - { runner: macos-latest, target: aarch64, libc: auto }
          - { runner: windows-latest, target: x64, libc: auto }
        # There is no free-threaded Alpine image to test in, and no wheel goes out untested.
        exclude:
          - { python: "3.14t", platform: { libc: musllinux_1_2 } }
    runs-on: ${{ matrix.platform.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.platform.target }}
          manylinux: ${{ matrix.platform.libc }}
          args: --release --out dist --interpreter ${{ runner.os == 'Windows' && 'python' || matrix.python }}
      - name: Install and test
        if: matrix.platform.libc == 'auto'
        run: |
          scripts/try-install dist/*.whl
          python -m pip install dist/*.whl pytest pytest-timeout scipy
          echo "$KERNEL_TESTS" | xargs python -m pytest -q
      - name: Install and test on Alpine
        if: matrix.platform.libc != 'auto'
        run: >
          docker run --rm -e KERNEL_TESTS -v "$PWD:/project" -w /project python:3.11-alpine sh -c
          "apk add -q gcc linux-headers musl-dev
          && pip install -q dist/*.whl pytest pytest-timeout scipy && pytest -q \$KERNEL_TESTS"
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ strategy.job-index }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - run: scripts/try-install dist/*.tar.gz
      - uses: actions/upload-artifact@v6
        with:
          name: sdist
          path: dist

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [wheel, sdist]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@release/v1
