#!/usr/bin/env bash
# Resolve the dependencies that pyproject.toml declares into the two tested sets. Pass --upgrade for newer ones.
set -euo pipefail
cd "$(dirname "$0")/.."
pin() { uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate "$@"; }
pin --extra test --output-file requirements.txt "$@"
pin --extra book --extra dev --constraint requirements.txt --output-file tools/requirements.txt "$@"
only_there=$(grep -vxFf requirements.txt tools/requirements.txt)
printf '%s\n' "# For the book, the linters and the system tests, on top of ../requirements.txt. Made by pin.sh." \
  "$only_there" >tools/requirements.txt
printf '%s\n' "# The tested set, made from pyproject.toml by tools/pin.sh. Install it from this folder." \
  "-e ." "$(cat requirements.txt)" >requirements.txt
