#!/usr/bin/env bash
# Resolve the dependencies that pyproject.toml declares into the tested sets, and check that they need no compiler.
# Pass --upgrade for newer ones, or --check to check alone.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# What pyproject.toml caps on some systems is capped on all, so that the set we test is the set they get.
sed -n 's/^ *"\([^";]*<[^";]*\); sys_platform.*/\1/p' pyproject.toml >"$scratch/caps.txt"

pin() {
  uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate \
    --constraint "$scratch/caps.txt" "$@"
}
on_top() { # file, purpose, options: keep only what requirements.txt lacks
  pin --constraint requirements.txt --output-file "$1" "${@:3}"
  printf '%s\n' "# For $2, on top of ../requirements.txt. Made by tools/pin.sh." \
    "$(grep -vxFf requirements.txt "$1")" >"$1.new"
  mv "$1.new" "$1"
}
if [ "${1-}" != --check ]; then
  pin --extra test --output-file requirements.txt "$@"
  on_top tools/requirements.txt "the book, the linters and the system tests" --extra book --extra dev "$@"
  on_top benchmarks/requirements.txt "the 3-D field solver" --extra fields "$@"
  tested=$(cat requirements.txt)
  printf '%s\n' "# The tested set, made from pyproject.toml by tools/pin.sh. Install it from this folder." \
    "-e ." "$tested" >requirements.txt
fi

status=0
for file in requirements.txt tools/requirements.txt benchmarks/requirements.txt; do
  grep == "$file" >"$scratch/pins.txt"
  for system in {x86_64,aarch64}-{manylinux_2_28,apple-darwin,pc-windows-msvc}; do
    for python in 3.11 3.12 3.13 3.14; do
      case "$file $system $python" in
        *" aarch64-pc-windows-msvc 3.11") continue ;; # no PyYAML, which Jupyter needs, has a wheel there
        "benchmarks/"*" aarch64-"[mp]*) continue ;;     # NGSolve is made for no ARM system but macOS
      esac
      uv pip compile "$scratch/pins.txt" --quiet --no-deps --only-binary :all: \
        --python-platform "$system" --python-version "$python" >/dev/null || {
        echo "$file needs a compiler on $system with Python $python." >&2
        status=1
      }
    done
  done
done
[ $status = 0 ] && echo "Every pin has a wheel, wherever such a set exists."
