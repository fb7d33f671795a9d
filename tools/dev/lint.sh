#!/usr/bin/env bash
# Checks the format and the layout, and runs clang-tidy, shellcheck, ruff and mypy.
#
# Usage: tools/dev/lint.sh [--fix] [MODULE...]
#   --fix   formats the files in place first
#   MODULE  limits clang-tidy to the units whose path has this in it, such as core/ins
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

tools/setup.sh git shellcheck
bin=$(tools/dev/python_tools.sh)

# Fills the array named $1 with the project's files that match the other arguments.
list_files() {
  local -n files=$1
  local file
  files=()
  while IFS= read -r -d '' file; do
    if [[ -f $file ]]; then files+=("$file"); fi
  done < <(git ls-files -z --cached --others --exclude-standard -- "${@:2}")
  ((${#files[@]} > 0))
}
declare -a sources scripts python typed
list_files sources '*.h' '*.cc' '*.cu' '*.cuh'
list_files scripts '*.sh' .ci/run
list_files python '*.py'
list_files typed '*.py' ':!test'

if [[ ${1:-} == --fix ]]; then
  shift
  "$bin/clang-format" -i "${sources[@]}"
  "$bin/ruff" format "${python[@]}"
fi

failed=()
check() {
  echo "lint: $1"
  "${@:2}" || failed+=("$1")
}
check layout "$bin/python" tools/dev/layout.py
check clang-format "$bin/clang-format" --dry-run --Werror "${sources[@]}"
check shellcheck shellcheck "${scripts[@]}"
check ruff "$bin/ruff" check "${python[@]}"
check ruff-format "$bin/ruff" format --check "${python[@]}"
check mypy "$bin/mypy" --strict --ignore-missing-imports --follow-imports=skip "${typed[@]}"

# clang-tidy needs the compile commands and the generated Protobuf headers.
cmake --preset release >/dev/null
cmake --build --preset release --target wayfix_proto wayfix_foxglove
check clang-tidy "$bin/python" tools/dev/tidy.py "$bin/clang-tidy" "$@"

if ((${#failed[@]} > 0)); then
  echo "lint: FAILED: ${failed[*]}" >&2
  exit 1
fi
echo "lint: clean"
