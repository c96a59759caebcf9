#!/bin/sh
# Builds target/ARCH-unknown-linux-musl/release/larkferry, one file that needs no library at run time.
#
#   scripts/build-static.sh [x86_64|aarch64] [FLAGS FOR CARGO...]
#
# Zig compiles the TLS library's C, so any Linux host builds either architecture.
# Needs stable Rust and Python 3. It adds the musl target with rustup, and installs Zig under target/tools.
set -eu
cd "$(dirname "$0")/.."

zig_version=0.15.2
zigbuild_version=0.24.1

arch=${1:-x86_64}
[ $# -eq 0 ] || shift
case $arch in
x86_64 | aarch64) triple=$arch-unknown-linux-musl ;;
*) echo "$0: the architecture must be x86_64 or aarch64, not $arch" >&2 && exit 2 ;;
esac
tools=$PWD/target/tools

venv=$tools/zig-$zig_version-$zigbuild_version
if [ ! -e "$venv/installed" ]; then
    python3 -m venv --clear "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check \
        "ziglang==$zig_version" "cargo-zigbuild==$zigbuild_version"
    touch "$venv/installed"
fi
export PATH="$venv/bin:$PATH"
export CARGO_ZIGBUILD_CACHE_DIR="$tools/cache" ZIG_GLOBAL_CACHE_DIR="$tools/cache/zig"

# A panic names its file, but need not name this machine's directories.
export CARGO_ENCODED_RUSTFLAGS="--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}/registry/src=crates"

[ -d "$(rustc --print target-libdir --target "$triple")" ] || rustup target add "$triple"

# Code for a fixed address is smaller, Rust's own linker can fold identical functions, and static.ld drops the
# unwind tables.
cargo-zigbuild rustc --release --locked --target "$triple" --bin larkferry "$@" -- \
    -C relocation-model=static -C linker=rust-lld -C link-arg=--icf=all -C link-arg=-Tscripts/static.ld
