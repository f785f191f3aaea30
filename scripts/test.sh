#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test.
# Usage: scripts/test.sh [PRESET], where PRESET is test (the default), ci, dev or sanitize.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

preset=${1:-test}
case $preset in
  test | ci) export DYNCHECK=$PWD/build/dyncheck ;;
  dev | sanitize) export DYNCHECK=$PWD/build-$preset/dyncheck ;;
  *)
    echo "usage: scripts/test.sh [test|ci|dev|sanitize]" >&2
    exit 2
    ;;
esac

install_packages run test package
build "$preset"

status=0
ctest --preset "$preset" --parallel "$cores" --progress || status=1
"$python" -m pytest -q --numprocesses "$cores" --dist loadfile || status=1
exit $status
