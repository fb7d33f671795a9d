#!/usr/bin/env bash
# Runs a compiler through ccache from wayfix's own build folder. Its paths are then those of a
# top-level build, whose objects the cache already holds. Other sources still compile anew.
set -euo pipefail

if [[ $* != *" -o wayfix/build/"* ]]; then exec "$@"; fi
export CCACHE_BASEDIR=$PWD/wayfix CCACHE_NOHASHDIR=1
cd wayfix/build
exec ccache "${@#wayfix/build/}"
