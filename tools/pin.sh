#!/usr/bin/env bash
# Resolve the dependencies that pyproject.toml declares into the tested sets. Pass --upgrade for newer ones.
set -euo pipefail
cd "$(dirname "$0")/.."
pin() { uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate "$@"; }
on_top() { # file, purpose, options: keep only what requirements.txt lacks
  pin --constraint requirements.txt --output-file "$1" "${@:3}"
  printf '%s\n' "# For $2, on top of ../requirements.txt. Made by tools/pin.sh." \
    "$(grep -vxFf requirements.txt "$1")" >"$1.new"
  mv "$1.new" "$1"
}
pin --extra test --output-file requirements.txt "$@"
on_top tools/requirements.txt "the book, the linters and the system tests" --extra book --extra dev "$@"
on_top benchmarks/requirements.txt "the 3-D field solver" --extra fields "$@"
tested=$(cat requirements.txt)
printf '%s\n' "# The tested set, made from pyproject.toml by tools/pin.sh. Install it from this folder." \
  "-e ." "$tested" >requirements.txt
