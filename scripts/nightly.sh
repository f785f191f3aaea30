#!/usr/bin/env bash
# Sweeps and verifies every study, and compares with the baselines: see docs/nightly.md.
# Usage: scripts/nightly.sh [FOLDER] [--accept] [--baselines DIR] [--output DIR]
# It builds build/dyncheck first, unless DYNCHECK names a program.
set -euo pipefail
caller=$PWD
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
root=$PWD

if [[ -z ${DYNCHECK:-} ]]; then
  install_packages run
  build release
  export DYNCHECK=$root/build/dyncheck
fi

cd "$caller"
exec "$python" "$root/scripts/nightly.py" "$@"
