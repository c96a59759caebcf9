#!/bin/sh
# Packs the release build of each target given into target/dist, and writes SHA256SUMS for all that is there.
#
#   scripts/dist.sh TRIPLE...
set -eu
cd "$(dirname "$0")/.."

# The builds being packed may be for another machine, so a native one writes the manual.
larkferry() { cargo run --quiet --locked -- "$@"; }

version=$(cargo pkgid | sed 's/.*[#@]//')
mkdir -p target/dist
for triple; do
    name=larkferry-$version-$triple
    stage=target/dist/$name
    rm -rf "$stage"
    mkdir -p "$stage/man" "$stage/completions"

    cp "target/$triple/release/larkferry" LICENSE README.md ARCHITECTURE.md "$stage"
    cp -R docs skills "$stage"
    larkferry man >"$stage/man/larkferry.1"
    larkferry completion bash >"$stage/completions/larkferry.bash"
    larkferry completion zsh >"$stage/completions/_larkferry"
    larkferry completion fish >"$stage/completions/larkferry.fish"

    tar -czf "$stage.tar.gz" -C target/dist "$name"
    rm -r "$stage"
done

cd target/dist
shasum -a 256 -- *.tar.gz | tee SHA256SUMS
