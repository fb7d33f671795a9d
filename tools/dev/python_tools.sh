#!/usr/bin/env bash
# Installs tools/dev/requirements.txt into a virtual environment outside the checkout, once for each
# version of that file, and prints the folder with its programs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

key=$(cat requirements.txt <(python3 --version 2>&1) | sha256sum)
venv=${XDG_CACHE_HOME:-$HOME/.cache}/wayfix/venv-${key:0:16}
if [[ ! -e $venv/complete ]]; then
  ../setup.sh python3-venv
  python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile -r requirements.txt >&2
  touch "$venv/complete"
fi
echo "$venv/bin"
