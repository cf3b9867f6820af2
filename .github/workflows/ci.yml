name: CI

on:
  push:
    branches: [main]
    tags: ["*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      # A new Clippy brings new warnings, so this is the oldest Rust that Cargo.toml allows and not the latest.
      - name: Install Rust
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal --component rustfmt,clippy
          rustup default "$version"
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  # The extension uses Python's stable ABI, so one wheel serves every Python version of a platform.
  wheels:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - name: Build the source archive
        uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
          working-directory: bindings/python
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          working-directory: bindings/python
          target: x86_64
          manylinux: auto
      - name: Install the wheel, and check a proof with it
        run: |
          python3 -m venv "$RUNNER_TEMP/venv"
          export PATH="$RUNNER_TEMP/venv/bin:$PATH"
          pip install --no-index bindings/python/dist/*.whl
          certsat solve examples/pigeons.cnf "$RUNNER_TEMP/pigeons.lrat" || test $? = 20
          certsat-check examples/pigeons.cnf "$RUNNER_TEMP/pigeons.lrat"
      - uses: actions/upload-artifact@v4
        with:
          name: python-packages
          path: bindings/python/dist
          if-no-files-found: error

  # To publish the site, choose GitHub Actions as the source of the repository's Pages, and run this workflow by hand.
  site:
    if: github.event_name == 'workflow_dispatch'
    needs: test
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: read
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.publish.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: bindings/browser/build
      - uses: actions/upload-pages-artifact@v4
        with:
          path: target/site
      - id: publish
        uses: actions/deploy-pages@v4
