#!/usr/bin/env bash
# Runs one negotiation on three nodes that share a file system.
#
#   fabplan split CASE --headquarters localhost:7000 --out parties
#   sbatch negotiate.sbatch parties --policy partial --out result
#
# The words after the folder go to fabplan-headquarters. The job supplies headquarters' address.
# A minute before its time is up, it stops with the best plan; submit it again with --resume.
#
#SBATCH --job-name=fabplan
#SBATCH --nodes=3
#SBATCH --ntasks=3
#SBATCH --time=60
#SBATCH --signal=TERM@60
set -euo pipefail

if (($# < 2)); then
  echo "usage: sbatch negotiate.sbatch PARTIES --out DIR [flags of fabplan-headquarters]" >&2
  exit 2
fi

# Task 0 runs on the first node. The port differs between jobs that share that node.
node=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | sed -n 1p)
host=$(scontrol --oneliner show node "$node" | sed -E 's/.* NodeAddr=([^ ]+).*/\1/')
[[ $host != *:* ]] || host="[$host]"
export FABPLAN_HEADQUARTERS=$host:${FABPLAN_PORT:-$((20000 + SLURM_JOB_ID % 10000))}

start_party() {
  local parties=$1
  shift
  case $SLURM_PROCID in
    0) exec fabplan-headquarters "$parties/headquarters" "$@" ;;
    1) role=manufacturing ;;
    2) role=product ;;
  esac
  # Slurm's warning is for headquarters, which closes the negotiation.
  exec env --block-signal=TERM "fabplan-$role" "$parties/$role" --threads "${SLURM_CPUS_PER_TASK:-1}"
}

# When one party ends, the others get half a minute to finish; then headquarters' log remains.
srun --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --distribution=block --kill-on-bad-exit=0 \
  --wait=30 --label bash -c "$(declare -f start_party); start_party \"\$@\"" party "$@"
