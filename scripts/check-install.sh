#!/bin/sh
# Installs larkferry outside the checkout, from its package archive and from git (so at HEAD), and takes the
# tour with each copy.
set -eu
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --locked --no-verify --allow-dirty
package=larkferry-$(cargo pkgid | sed 's/.*[#@]//')
tar -xzf "target/package/$package.crate" -C "$scratch"

checkout=$PWD
commit=$(git rev-parse HEAD)
cd "$scratch"

install_and_tour() {
    root=$scratch/$1
    shift
    cargo install --locked --root "$root" --target-dir "$checkout/target/install-check" "$@"
    # The archive's own tour and sample Drive, which shows that they were packed.
    TOUR_LARKFERRY=$root/bin/larkferry TOUR_SANDBOX=$root/bin/larkferry-sandbox "$package/examples/tour.sh"
}

install_and_tour from-archive --path "$package"
install_and_tour from-git --git "file://$checkout" --rev "$commit"
