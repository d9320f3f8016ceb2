#!/bin/sh
# Asserts verdicts, as a CI job would. LOOPKA names the binary if it is not on the PATH.
set -eu
loopka=${LOOPKA:-loopka}
here=$(dirname "$0")

# A claim is expected to be valid, so a failure stops the script and shows a counter-model.
"$loopka" check 'while p do a end = while p do a; if p then a end end'
"$loopka" check --expect invalid 'while p do a end = while p do a; a end'

# In a file, each claim can carry its own expectation. The time limit is for each claim. Every claim gets a line with
# its place, and REPORT names a JUnit file for the CI server to show.
"$loopka" check --timeout 60 --junit "${REPORT:-/dev/null}" "$here/hoare.lka" "$here/weak-memory.lka"

# The exit status tells a refutation from a mistake in the input, and from a limit that was reached.
status=0
"$loopka" check --timeout 60 'a b <= b a' >/dev/null || status=$?
case $status in
    0) echo "composition commutes" ;;
    1) echo "composition does not commute" ;;
    3) echo "undecided" >&2; exit 1 ;;
    *) echo "bad input" >&2; exit 1 ;;
esac
