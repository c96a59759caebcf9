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

export LARKFERRY_FORMAT=pretty LARKFERRY_TRASH_DIR="$work/trash"

# at DIRECTORY COMMAND [FLAGS...]
at() {
    directory=$1
    shift
    echo "$directory\$ larkferry $*" | sed "s/$folder/FOLDER/"
    "$TOUR_LARKFERRY" -C "$work/$directory" "$@"
}

say "Clone the folder on two machines. Its online document comes as Markdown."
at . clone "$folder" laptop --export docx=md
at . clone "$folder" server --export docx=md --quiet

say "Edit one file and rename a directory. The rename moves no bytes."
echo "- Oil the winch" >>"$work/laptop/notes/todo.md"
mv "$work/laptop/reports" "$work/laptop/figures"
at laptop status
at laptop diff notes/todo.md
at laptop push

say "Both machines edit one file. That is a conflict, and both versions are kept."
echo "The last boat leaves at nine." >>"$work/server/notes/timetable.md"
echo "No boats on New Year's Day." >>"$work/laptop/notes/timetable.md"
at server sync
at laptop status
at laptop sync
at server sync --quiet
diff -r "$work/laptop" "$work/server"
at server status

say "A script's pull replaces a local edit. The edit goes to the trash, and comes back from there."
echo "- Count the life rings" >>"$work/server/notes/todo.md"
at server drive +pull --local-dir . --folder-token "$folder" --export docx=md
at server trash restore notes/todo.md
grep "life rings" "$work/server/notes/todo.md"

say "Check the source of a site, and publish it as online documents with their links and images."
cp -R "$project/testdata/sample-pages" "$work/docs"
folder=$("$TOUR_LARKFERRY" drive +create-folder --name Guides --folder-token "$folder" --json |
    sed -n 's/.*"folder_token": "\(.*\)".*/\1/p')
at docs init "$folder" --site --quiet
at docs check
at docs push

say "Change one sentence. Only its block is written, so comments on the page stay where they are."
sed 's/sign the log/sign the log book/' "$project/testdata/sample-pages/guide/checks.md" >"$work/docs/guide/checks.md"
at docs diff
at docs push

say "Read the published pages back on another machine."
at . clone "$folder" reader --pages
cat "$work/reader/guide/Daily checks.md"
