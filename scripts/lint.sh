#!/usr/bin/env bash
# Checks the format, style and types of all sources. Run scripts/test.sh first: clang-tidy reads
# the unity batches of its build, so that the libraries' headers are parsed once for each batch.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages run test lint

mapfile -t sources < <(find engine analysis sweeps cli scripts tests -name '*.[ch]pp' | sort)

# Largest first, so that no core is left with a long batch at the end.
batches() {
  "$python" -c '
import json
files = {entry["file"] for entry in json.load(open("build/compile_commands.json"))}
includes = {file: open(file).read().count(".cpp\"") for file in files}
print(*sorted(files, key=includes.get, reverse=True), sep="\n")'
}

tidy() {
  local units source
  mapfile -t units < <(batches)
  for source in "${sources[@]}"; do
    if [[ $source == *.cpp ]] && ! grep -qF "/$source\"" build/compile_commands.json "${units[@]}"; then
      echo "$source is in no target of build/, so clang-tidy would miss it" >&2
      return 1
    fi
  done
  # -w: compiler warnings are the build's business, and some of its flags are GCC's alone.
  printf '%s\0' "${units[@]}" |
    xargs -0 -n 1 -P "$cores" clang-tidy -p build --quiet --extra-arg=-w 2>&1 |
    sed '/^[0-9]* warnings* generated\.$/d'
}

echo "clang-format"
clang-format --dry-run --Werror "${sources[@]}"
echo "flake8"
"$python" -m flake8
echo "mypy"
"$python" -m mypy --strict
echo "shellcheck"
shellcheck -x scripts/*.sh .ci/run
echo "clang-tidy"
tidy
