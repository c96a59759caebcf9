#!/bin/sh
# Holds the sandbox to a client that this project did not write: the vendor's Python SDK.
set -eu
cd "$(dirname "$0")/.."

venv=target/vendor-sdk
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile 'lark-oapi>=1.7.5'

# The SDK does not pace its calls, and would send even loopback requests through a proxy.
no_proxy=127.0.0.1 cargo run --quiet --bin larkferry-sandbox -- \
    --set rates=false --set import_secs=0 -- "$venv/bin/python" scripts/check-vendor-sdk.py
