#!/bin/sh
# A tour of larkferry that needs no account and no network: it runs against larkferry-sandbox, which serves
# a copy of testdata/sample-drive.
# Set TOUR_LARKFERRY and TOUR_SANDBOX to use programs that are already built.
set -eu

project=$(cd "$(dirname "$0")/.." && pwd)
if [ "${1-}" != in-sandbox ]; then
    if [ -z "${TOUR_LARKFERRY-}" ] || [ -z "${TOUR_SANDBOX-}" ]; then
        cargo build --locked --manifest-path "$project/Cargo.toml"
    fi
    built=${CARGO_TARGET_DIR:-$project/target}/debug
    export TOUR_LARKFERRY="${TOUR_LARKFERRY:-$built/larkferry}"
    exec "${TOUR_SANDBOX:-$built/larkferry-sandbox}" --seed "$project/testdata/sample-drive" -- \
        sh "$project/examples/tour.sh" in-sandbox
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

folder=$LARKFERRY_SANDBOX_FOLDER

say() { printf '\n# %s\n' "$*"; }

# mirror DIRECTORY VERB [FLAGS...]
mirror() {
    directory=$1 verb=$2
    shift 2
    echo "\$ larkferry drive $verb --local-dir $directory --folder-token FOLDER" "$@"
    "$TOUR_LARKFERRY" -C "$work" drive "$verb" --local-dir "$directory" \
        --folder-token "$folder" --format pretty "$@"
}

say "Pull the folder, with its online document as Markdown."
mkdir "$work/laptop"
mirror laptop +pull --export docx=md

say "Edit one file and add another. The hashes are remembered, so comparing costs one call for each folder."
echo "- Oil the winch" >>"$work/laptop/notes/todo.md"
echo "July,3410" >"$work/laptop/reports/july.csv"
mirror laptop +status --stats

say "Push. Only those two travel, and the document's export stays here."
mirror laptop +push

say "A second machine joins. It renames a directory and edits a file, and the first edits that file too."
mkdir "$work/server"
mirror server +sync --quiet
mv "$work/server/reports" "$work/server/figures"
echo "The last boat leaves at nine." >>"$work/server/notes/timetable.md"
echo "No boats on New Year's Day." >>"$work/laptop/notes/timetable.md"
mirror server +sync

say "Look before syncing the first. The rename moves no bytes, and both edits are kept."
mirror laptop +sync --preview
mirror laptop +sync --quiet

say "After one more run, the two hold the same files."
mirror server +sync
diff -r -x "Crew handbook.md" "$work/laptop" "$work/server"
mirror server +status

say "Publish a tree of Markdown files into a new folder, as online documents with their links and images."
cp -R "$project/testdata/sample-pages" "$work/docs"
folder=$("$TOUR_LARKFERRY" drive +create-folder --name Guides --folder-token "$folder" |
    sed -n 's/.*"folder_token": "\(.*\)".*/\1/p')
mirror docs +push --pages

say "Change one sentence. Only its block is written, so comments on the page stay where they are."
sed 's/sign the log/sign the log book/' "$project/testdata/sample-pages/guide/checks.md" >"$work/docs/guide/checks.md"
mirror docs +push --pages --preview
mirror docs +push --pages

say "Read the published pages back on another machine."
mkdir "$work/reader"
mirror reader +pull --pages
cat "$work/reader/guide/Daily checks.md"
