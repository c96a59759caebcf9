#!/bin/sh
# Builds target/ARCH-unknown-linux-musl/release/larkferry, one file that needs no library at run time.
#
#   scripts/build-static.sh [x86_64|aarch64] [FLAGS FOR CARGO...]
#
# Zig compiles the TLS library's C and links musl, so any Linux host builds either architecture.
# Needs Python 3. What else is missing is installed under target/tools.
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

use_zig() {
    venv=$tools/zig-$zig_version-$zigbuild_version
    if [ ! -e "$venv/installed" ]; then
        python3 -m venv --clear "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check \
            "ziglang==$zig_version" "cargo-zigbuild==$zigbuild_version"
        touch "$venv/installed"
    fi
    export PATH="$venv/bin:$PATH"
    export CARGO_ZIGBUILD_CACHE_DIR="$tools/cache" ZIG_GLOBAL_CACHE_DIR="$tools/cache/zig"
}

# To stay within 6 MB the file needs the standard library's smallest sorting code, and no backtrace printer. Those
# can only be had by building the library from source, which Cargo still calls unstable.
use_standard_library_source() {
    library=$(rustc --print sysroot)/lib/rustlib/src/rust/library
    if [ ! -d "$library" ] && ! rustup component add rust-src >/dev/null 2>&1; then
        install_source_without_rustup
    fi
    export RUSTC_BOOTSTRAP=1 RUSTFLAGS="-C link-self-contained=no"
}

# For a compiler that rustup does not manage, or cannot download for.
install_source_without_rustup() {
    version=$(rustc --version | cut -d ' ' -f 2)
    prefix=$tools/rust-src-$version
    library=$prefix/lib/rustlib/src/rust/library
    if [ ! -d "$library" ]; then
        if ! command -v micromamba >/dev/null; then
            echo "$0: rustup cannot add rust-src; install micromamba to get it from conda-forge instead" >&2
            exit 1
        fi
        micromamba create --quiet --yes --root-prefix "$tools/cache/conda" --prefix "$prefix" \
            --override-channels --channel conda-forge "rust-src=$version"
    fi
    export __CARGO_TESTS_ONLY_SRC_ROOT="$library"
}

use_zig
use_standard_library_source
# The outliner turns repeated runs of instructions into calls, and static.ld drops the unwind tables.
cargo-zigbuild rustc --release --locked --target "$triple" --bin larkferry \
    -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size "$@" \
    -- -C llvm-args=-enable-machine-outliner -C link-arg=-Tscripts/static.ld
