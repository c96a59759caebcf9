#!/usr/bin/env python3
"""Measures how often a word that is changed in the browser changes the file by that word and nothing else.

    larkferry-sandbox --set rates=false -- scripts/one-word-edits.py TREE [ROUNDS [FLAG...]]

It publishes a copy of TREE. In each round it changes one word of each document, picked evenly from all its words,
pulls, and compares each file with what it was. The flags are for larkferry, and are --pages if none is given.
"""

import json
import os
import pathlib
import random
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from typing import Any

WORD = re.compile(r"[A-Za-z0-9]*[A-Za-z]{2}[A-Za-z0-9]*|[\u4e00-\u9fff]{2}")
SANDBOX = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def control(route: str, **arguments: str) -> Any:
    with SANDBOX.open(f"{os.environ['LARKFERRY_BASE_URL']}/sandbox/{route}", json.dumps(arguments).encode()) as reply:
        return json.load(reply)


def run(verb: str, tree: pathlib.Path, flags: list[str]) -> dict[str, Any]:
    command = ["larkferry", "drive", verb, "--local-dir", ".", "--folder-token", os.environ["LARKFERRY_SANDBOX_FOLDER"]]
    env = os.environ | {"LARKFERRY_RATE_SCALE": "1000"}
    done = subprocess.run(command + flags, cwd=tree, capture_output=True, env=env, check=False)
    if not done.stdout:
        sys.exit(done.stderr.decode())
    return {item["rel_path"]: item for item in json.loads(done.stdout)["data"]["items"] if item.get("kind") == "page"}


def change_a_word(token: str, new: str, rng: random.Random) -> str | None:
    blocks = control("document", path=token)["blocks"]
    words = [(block, word) for block in blocks if block["kind"] not in ("image", "file") for word in WORD.finditer(block["text"])]
    if not words:
        return None
    block, word = rng.choice(words)
    text = block["text"][: word.start()] + new + block["text"][word.end() :]
    control("edit_block", path=token, block=block["id"], text=text)
    return word[0]


def main() -> None:
    rounds, flags, rng = int((sys.argv[2:] or ["1"])[0]), sys.argv[3:] or ["--pages"], random.Random(0)
    counts = {"exact": 0, "otherwise": 0, "refused": 0}
    with tempfile.TemporaryDirectory() as scratch:
        tree = pathlib.Path(shutil.copytree(sys.argv[1], scratch + "/tree"))
        pushed = run("+push", tree, flags).items()
        pages = {path: item["file_token"] for path, item in pushed if "error" not in item and (tree / path).is_file()}
        for number in range(rounds):
            new = f"ω{number}x"
            before = {path: (tree / path).read_bytes().decode() for path in pages}
            old = {path: word for path, token in pages.items() if (word := change_a_word(token, new, rng))}
            pulled = run("+pull", tree, flags)
            for path, word in old.items():
                after = (tree / path).read_bytes().decode()
                if error := pulled.get(path, {}).get("error"):
                    counts["refused"] += 1
                    print(f"{word}: {error}", file=sys.stderr)
                    del pages[path]
                elif after.count(new) == 1 and after.replace(new, word) == before[path]:
                    counts["exact"] += 1
                else:
                    counts["otherwise"] += 1
                    print(f"{word}: {path}: {[line for line in after.splitlines() if new in line]}", file=sys.stderr)
    print(json.dumps(counts))


main()
