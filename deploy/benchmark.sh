#!/usr/bin/env bash
# Installs what is missing, builds, and times fabplan against each solver on PATH. See --help.
set -euo pipefail
root=$(dirname "${BASH_SOURCE[0]}")/..

"$root/deploy/setup" test
"$root/deploy/build" --tests >&2
exec "$root/build/bin/fabplan-benchmark" "$@"
