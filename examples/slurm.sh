#!/bin/bash
# One qcmine job on all the nodes of a SLURM allocation. The arguments are those of `qcmine mine`:
#
#     sbatch examples/slurm.sh graph.edges --gamma 0.8 --min-size 25 --out results
#
# If the allocation runs out first, submit the same line again: the job carries on.
#
#SBATCH --job-name=qcmine
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=04:00:00
set -euo pipefail

# A secret for this job alone. srun hands it to the peers in their environment.
QCMINE_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export QCMINE_TOKEN
port=$((20000 + SLURM_JOB_ID % 10000))

# This script runs on the first node, which coordinates. Every node, that one too, runs a peer.
srun --export=ALL --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 --wait=0 \
    qcmine peer --join "$(hostname):$port" --wait 300 &
peers=$!
trap 'kill "$peers" 2>/dev/null || true' EXIT

qcmine mine "$@" --listen "0.0.0.0:$port" --workers 0
