#!/bin/sh
# Checks the formatting, and runs clippy with and without --jq.
set -eux
cd "$(dirname "$0")/.."

cargo fmt --check
cargo clippy --locked --all-targets -- -D warnings
cargo clippy --locked --all-targets --no-default-features -- -D warnings
