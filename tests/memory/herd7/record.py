#!/usr/bin/env python3
"""Asks herd7 again about the cases in this directory, and rewrites them with its answers.

    record.py LOOPKA HERD7 LIBDIR KERNEL

LIBDIR is the library of herd7, and KERNEL the directory of the Linux model.
In tests.txt the litmus tests are made anew as well.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

Fields = dict[str, str]

LOOPKA, HERD7, LIBDIR, KERNEL = (str(Path(path).resolve()) for path in sys.argv[1:])
LINUX = ["-I", KERNEL, "-macros", "linux-kernel.def", "-bell", "linux-kernel.bell", "-variant", "lkmmv2"]


def run(*command: str) -> str:
    return subprocess.run(command, cwd=scratch, stdout=subprocess.PIPE, text=True, check=False).stdout


def model(name: str, statement: str) -> str:
    Path(scratch, name).write_text(f'"m"\ninclude "cos.cat"\n{statement}\n')
    return name


def herd(fields: Fields, name: str, litmus: str) -> str:
    Path(scratch, "test.litmus").write_text(litmus)
    return run(HERD7, "-set-libdir", LIBDIR, *(LINUX if fields["arch"] == "linux" else []), "-model", name, "test.litmus")


def test(fields: Fields, _: str) -> str:
    models = [model(f"{side}.cat", fields[side]) for side in ("premise", "goal")]
    litmus: str = json.loads(run(LOOPKA, "compare", "--implies", "--json", "-q", "--arch", fields["arch"], *models))["litmus"]
    litmus = re.sub(r"^\(\*.*\n", "", litmus, flags=re.MULTILINE)
    seen = [re.findall(r"^Observation \S+ (\w+)", herd(fields, name, litmus), re.MULTILINE) for name in models]
    fields["herd7"] = " ".join(words[0] if words else "Error" for words in seen)
    return litmus


def execution(fields: Fields, litmus: str) -> str:
    output = herd(fields, model("flag.cat", f"flag ~empty {fields['has']} as seen"), litmus)
    fields["herd7"] = "Flag" if "Flag seen" in output else "Quiet" if "Observation" in output else "Error"
    return litmus


def record(name: str, ask: Callable[[Fields, str], str]) -> None:
    path = Path(__file__).with_name(name)
    text, *cases = path.read_text().split("===\n")
    for case in cases:
        head, _, litmus = case.partition("\n\n")
        fields = dict(line.split(": ", 1) for line in head.splitlines())
        litmus = ask(fields, litmus)
        text += "===\n" + "".join(f"{key}: {value}\n" for key, value in fields.items()) + "\n" + litmus
    path.write_text(text)


with tempfile.TemporaryDirectory() as scratch:
    record("tests.txt", test)
    record("executions.txt", execution)
