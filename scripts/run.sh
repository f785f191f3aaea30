#!/usr/bin/env bash
# Installs what is missing, builds build/dyncheck, then sweeps, draws and reports the flagship study.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages run
build release

mkdir -p results
echo
build/dyncheck sweep data/studies/flagship.toml -o results/flagship.h5 --force
build/dyncheck plot results/flagship.h5 -o results/flagship.png >/dev/null
build/dyncheck report results/flagship.h5 -o results/flagship.html >/dev/null
echo
echo "Result:  $PWD/results/flagship.h5"
echo "Picture: $PWD/results/flagship.png"
echo "Report:  $PWD/results/flagship.html"
