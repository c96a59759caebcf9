name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: extractions/setup-just@v3
      - run: just ci

  linux:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: extractions/setup-just@v3
      - run: just install-check dist
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: target/dist/*.tar.gz

  macos:
    name: macos (built, untested)
    if: github.ref_type == 'tag'
    needs: test
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v5
      - uses: extractions/setup-just@v3
      - run: just dist-for aarch64-apple-darwin
      - run: just dist-for x86_64-apple-darwin
      - uses: actions/upload-artifact@v4
        with:
          name: macos
          path: target/dist/*.tar.gz

  release:
    needs: [linux, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - run: sha256sum -- *.tar.gz > SHA256SUMS
      - run: >-
          gh release create "$GITHUB_REF_NAME" ./*.tar.gz SHA256SUMS
          --notes "The Linux files are static. The macOS files are built but untested."
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
