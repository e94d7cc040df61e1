#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest, such as -R Link.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

deploy/setup test
deploy/build --tests
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
