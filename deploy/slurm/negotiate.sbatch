#!/usr/bin/env bash
# Runs one negotiation on nodes that share a file system.
#
#   fabplan split CASE --headquarters localhost:7000 --out parties
#   sbatch negotiate.sbatch parties --policy partial --out result
#   sbatch --nodes 5 --ntasks 65 negotiate.sbatch --product-tasks 48 parties --out result
#
# Headquarters takes the first task, and the words after the folder. The managers share the other
# tasks, evenly unless --product-tasks says otherwise; one with several runs over MPI.
# In a firm with divisions, each division has that many.
# --bin-folder names the folder of fabplan's programs, if they are not on the job's PATH.
#
# A requeued job carries on. A minute before its time is up, a job stops with the best plan so far;
# submit it again with --resume.
#
#SBATCH --job-name=fabplan
#SBATCH --nodes=3
#SBATCH --ntasks=3
#SBATCH --time=60
#SBATCH --signal=INT@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

refuse() {
  echo "$1" >&2
  echo "usage: sbatch negotiate.sbatch [--product-tasks N] [--bin-folder DIR] PARTIES --out DIR" \
    "[flags of fabplan-headquarters]" >&2
  exit 2
}

unset product_tasks
while (($# > 1)); do
  case $1 in
    --product-tasks) product_tasks=$2 ;;
    --bin-folder) PATH=$2:$PATH ;;
    -*) refuse "did not expect $1 before the parties' folder" ;;
    *) break ;;
  esac
  shift 2
done
(($# > 1)) || refuse "the parties' folder or --out is missing"
parties=$1
shift
products=()
for settings in "$parties"/product-*/settings.txtpb; do
  [[ ! -f $settings ]] || products+=("$(basename "$(dirname "$settings")")")
done
((${#products[@]} > 0)) || products=(product)
product_tasks=${product_tasks-$(((SLURM_NTASKS - 1) / (${#products[@]} + 1)))}
if [[ ! $product_tasks =~ ^[1-9][0-9]*$ ]] ||
  ((product_tasks * ${#products[@]} > SLURM_NTASKS - 2)); then
  refuse "each party needs a task, but the job has $SLURM_NTASKS and product is to have $product_tasks"
fi
command -v fabplan-headquarters >/dev/null || refuse "fabplan is not on the PATH; give --bin-folder"

# Under sbatch --export=NONE, srun would pass on nothing either.
export PATH SLURM_EXPORT_ENV=ALL

# The node of each task.
slots=$(srun --label printenv SLURMD_NODENAME | sort -n | awk '{ print $2 }')
mapfile -t nodes <<<"$slots"

# The port differs between jobs that share a node.
host=$(scontrol --oneliner show node "${nodes[0]}" | sed -E 's/.* NodeAddr=([^ ]+).*/\1/')
[[ $host != *:* ]] || host="[$host]"
export FABPLAN_HEADQUARTERS=$host:${FABPLAN_PORT:-$((20000 + SLURM_JOB_ID % 10000))}

# run_step FIRST COUNT WORDS...: each party is a step of its own, so no MPI job spans two.
run_step() {
  local own=("${nodes[@]:$1:$2}")
  # The list gives the number of nodes. Later versions of Slurm refuse --nodes beside it.
  env -u SLURM_NNODES -u SLURM_JOB_NUM_NODES srun --ntasks="$2" \
    --nodelist="$(IFS=, && echo "${own[*]}")" --distribution=arbitrary \
    --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --exact --mem=0 --kill-on-bad-exit "${@:3}"
}

# run_manager ROLE FIRST COUNT: starts it again if it is killed, up to three times.
run_manager() {
  local program=fabplan-${1%%-*} mpi=none status
  (($3 == 1)) || program=fabplan-manager-mpi mpi=pmix
  for _ in 1 2 3 4; do
    status=0
    # Slurm's warning is for headquarters, which closes the negotiation.
    run_step "$2" "$3" --job-name="$1" --mpi=$mpi env --block-signal=INT \
      "$program" "$parties/$1" --threads "${SLURM_CPUS_PER_TASK:-1}" || status=$?
    ((status != 0 && status != 3)) || return 0 # 3 is a stop at a limit.
    # The signal may be the one with which Slurm ends the whole job.
    [[ $(squeue --noheader --job "$SLURM_JOB_ID" --format=%T) == RUNNING ]] || return 0
    ((status > 128)) || break
  done
  # Headquarters need not wait for a manager that will not come back.
  scancel --signal=INT "$SLURM_JOB_ID"
}

# The job may have been requeued just after a limit made it write a result.
if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ ! " $* " =~ \ --(force|resume)\  ]]; then
  set -- "$@" --resume
fi

first=$((SLURM_NTASKS - product_tasks * ${#products[@]}))
run_manager manufacturing 1 $((first - 1)) &
for product in "${products[@]}"; do
  run_manager "$product" "$first" "$product_tasks" &
  first=$((first + product_tasks))
done
status=0
run_step 0 1 --job-name=headquarters --mpi=none \
  fabplan-headquarters "$parties/headquarters" --service "$@" || status=$?

# The job ends with headquarters. Managers that have said farewell get a moment to exit, or Slurm
# would report their steps as aborted.
for _ in {1..50}; do
  if ((status != 0 && status != 3)) || [[ -z $(jobs -pr) ]]; then break; fi
  sleep 0.1
done
exit "$status"
