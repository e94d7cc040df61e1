#!/usr/bin/env bash
# Installs what is missing, builds, and writes the Debian package into build/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

deploy/setup package
deploy/build
umask 022
cpack --config build/CPackConfig.cmake -B build
