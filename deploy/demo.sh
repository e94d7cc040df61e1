#!/usr/bin/env bash
# Installs what is missing, builds, and has three processes negotiate a plan for an example case.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

deploy/setup
deploy/build
build/bin/fabplan run configs/cases/small --policy partial --out build/demo --force
