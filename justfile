set positional-arguments

[private]
default:
    @just --list --unsorted

# Everything a change must pass
ci:
    bash .ci/run

# The tests, or those whose name holds a filter
test *filter:
    cargo test --locked "$@"

# rustfmt, clippy, the checkers of the scripts, and actionlint
lint:
    scripts/lint.sh
    actionlint

# Try the completions and the manual in zsh, fish and man, which the tests otherwise do not need
shells:
    cargo test --locked --test e2e manual:: -- --include-ignored

# Write docs/commands.md anew from the table of commands
reference:
    REWRITE_REFERENCE=1 cargo test --locked --bin larkferry reference

# Clone, sync, publish and restore in the sandbox
tour:
    examples/tour.sh

# target/ARCH-unknown-linux-musl/release/larkferry, for x86_64 or aarch64
static arch="x86_64":
    scripts/build-static.sh "$1"

# Archives of both static builds, in target/dist
dist: (static "x86_64") (static "aarch64")
    scripts/dist.sh x86_64-unknown-linux-musl aarch64-unknown-linux-musl

# An archive for another target that this machine can link, such as aarch64-apple-darwin on a Mac
dist-for triple:
    rustup target add "$1"
    cargo build --release --locked --target "$1" --bin larkferry
    scripts/dist.sh "$1"

# Install from the package archive and from git, and take the tour with each copy
install-check:
    scripts/check-install.sh

# Measure the static file: all topics, or those named. --binary PATH measures another file
bench *args: (static arch())
    cargo bench --locked --profile figures --bench figures -- "$@"

# A long run of the randomised tests: N histories of each kind against the sandbox, and 100 N cases of each property
histories n="2000":
    LARKFERRY_TEST_HISTORIES="$1" LARKFERRY_TEST_CASES="$(($1 * 100))" cargo test --locked --profile figures -- histories properties

# Check the sandbox with the vendor's Python SDK
vendor-sdk:
    scripts/check-vendor-sdk.sh

# Try the client on a live tenant of your own
tenant-check:
    cargo test --locked --test e2e unattended::tenant -- --ignored --nocapture
