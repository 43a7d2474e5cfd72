#!/bin/bash
# A plain array job, for those who prefer sbatch to `slfvrun submit`. The numbers are the same.
#
#   sbatch --array=0-99 slurm/array.sbatch configs/setting1.yaml --out results
#
# Activate the environment that holds slfvrun first. Arguments go to `slfvrun simulate`, and each
# task runs one share of the replicates. To finish an interrupted study, send the same command.
# To redo only some tasks, say how many there were:
#
#   SHARES=100 sbatch --array=3,17 slurm/array.sbatch configs/setting1.yaml --out results
#
#SBATCH --job-name=slfvrun
#SBATCH --time=1:00:00
#SBATCH --mem=2G
#SBATCH --cpus-per-task=1
#SBATCH --output=slfvrun-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@30

set -eu
# SLURM warns of the time limit only once. If it does so during the set-up, tell slfvrun.
trap 'export SLFVRUN_WARNED=1' USR1

# Lines such as `module load python` go here.

task=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch --array=0-N}
if [[ -z ${SHARES:-} ]]; then
    SHARES=$SLURM_ARRAY_TASK_COUNT
    if ((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 != SHARES)); then
        echo "the array has gaps; set SHARES to the number of tasks in the whole array" >&2
        exit 2
    fi
fi

trap '' USR1  # a warning must not kill Python as it starts
# exec lets the time-limit warning reach slfvrun, which then saves its work and requeues.
exec slfvrun simulate --share "$((task % SHARES))/$SHARES" "$@"
