#!/usr/bin/env bash
# Installs what the build and the tests need and this Debian or Ubuntu machine lacks.
# CUDA is not installed: the build uses nvcc where it finds one.
#
# Usage: tools/setup.sh [EXTRA_PACKAGE...]
set -euo pipefail

# A package's names in the order of preference, then its oldest usable version.
requirements=(
  "g++ 11"
  "cmake 3.22"
  "ninja-build"
  "ccache"
  "pkgconf|pkg-config"
  "libeigen3-dev 3.4"
  "libprotobuf-dev 3.12"
  "protobuf-compiler 3.12"
  "libfmt-dev 8"
  "libspdlog-dev 1.9"
  "libcli11-dev 2"
  "nlohmann-json3-dev 3.10"
  "libceres-dev 2"
  "libpng-dev"
  "libpugixml-dev 1.11"
  "zlib1g-dev"
  "libgeographiclib-dev|libgeographic-dev 1.52"
  "libzstd-dev"
  "liblz4-dev"
  "libbz2-dev"
  "liblzf-dev"
  "libsqlite3-dev 3.31"
  "libyaml-dev"
  "libzmq3-dev 4.3"
  "libgtest-dev"
  "libgmock-dev"
  "librapidcheck-dev"
  "libbenchmark-dev"
  "libboost-context-dev"
  "rtklib"
  "$@"
)

# A newer Highway built from source serves as well as the package.
pkg-config --atleast-version=1.0 libhwy 2>/dev/null || requirements+=("libhwy-dev 1.0")
# Only the simulator needs this, and not every system has it.
optional=libembree-dev

say() { echo "setup: $*" >&2; }

# Prints the version of the first of the names that is installed, without its epoch.
installed_version() {
  local name state
  for name in ${1//|/ }; do
    state=$(dpkg-query --show --showformat='${db:Status-Status} ${Version}\n' "$name" 2>/dev/null |
      grep --max-count=1 '^installed ') || continue
    state=${state#installed }
    echo "${state#*:}"
    return 0
  done
  return 1
}

# Prints the first of the names that apt can install.
available_name() {
  local name
  for name in ${1//|/ }; do
    if [[ $(LC_ALL=C apt-cache policy "$name") =~ Candidate:\ [0-9] ]]; then
      echo "$name"
      return 0
    fi
  done
  say "this system's package sources have no ${1//|/ or }"
  return 1
}

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=120 "$@")
  if ((EUID == 0)); then "${command[@]}"; else sudo "${command[@]}"; fi >&2
}

if ! command -v dpkg-query >/dev/null; then
  say "this is not Debian or Ubuntu; install the equivalents of: ${requirements[*]%% *}"
  exit 0
fi

missing=()
for requirement in "${requirements[@]}"; do
  installed_version "${requirement%% *}" >/dev/null || missing+=("${requirement%% *}")
done

if ! installed_version "$optional" >/dev/null && available_name "$optional" &>/dev/null; then
  missing+=("$optional")
fi

if ((${#missing[@]} > 0)); then
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    say "run this as root, or install sudo; these packages are missing: ${missing[*]}"
    exit 1
  fi
  # One broken third-party source must not stop the installation from the others.
  apt_get -qq update || say "some package lists could not be updated"
  packages=()
  for names in "${missing[@]}"; do
    packages+=("$(available_name "$names")")
  done
  # The package lists may have been empty until now.
  if [[ ${packages[*]} != *$optional* ]] && ! installed_version "$optional" >/dev/null; then
    if name=$(available_name "$optional"); then packages+=("$name"); fi
  fi
  say "installing ${packages[*]}"
  apt_get -qq install --yes --no-install-recommends "${packages[@]}"
fi

status=0
for requirement in "${requirements[@]}"; do
  read -r names oldest <<<"$requirement"
  version=$(installed_version "$names")
  if [[ -n $oldest ]] && dpkg --compare-versions "$version" lt "$oldest"; then
    say "${names//|/ or } is version $version, and $oldest or newer is needed"
    status=1
  fi
done
exit "$status"
