#!/usr/bin/env bash
# Sweeps a study on several nodes. If the job runs out of time, submit it again and it carries on.
#
#   sbatch [--nodes=N] [--cpus-per-task=CORES] scripts/slurm_sweep.sh STUDY RESULT.h5 [OPTION...]
#
# DYNCHECK names the program, if it is not on PATH.
#
#SBATCH --job-name=dyncheck
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

if (($# < 2)); then
  echo "usage: sbatch $0 STUDY RESULT.h5 [OPTION...]" >&2
  exit 2
fi
study=$1 result=$2
shift 2

# mpirun learns the nodes from Slurm. Left alone, it would bind all of a rank's threads to one core.
exec mpirun -n "${SLURM_NTASKS:?submit this script with sbatch}" --bind-to none \
  "${DYNCHECK:-dyncheck}" sweep "$study" -o "$result" --resume \
  --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
