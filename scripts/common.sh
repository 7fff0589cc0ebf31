# shellcheck shell=bash
# Paths and helpers that the other scripts source.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${AIRTIGHT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/airtight}
export root cache

say() { printf 'airtight: %s\n' "$*" >&2; }

die() {
  say "$@"
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# The Debian mirror that this system's apt uses.
debian_mirror() {
  # shellcheck disable=SC2016 # The placeholder is apt's.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# apt-get over one line of sources, with its state kept in a folder of our own.
private_apt() {
  local folder=$1 sources=$2
  shift 2
  mkdir -p "$folder/lists/partial"
  printf '%s\n' "$sources" >"$folder/sources.list"
  (cd "$folder" && apt-get -qq -o "Dir::Etc::sourcelist=$folder/sources.list" \
    -o Dir::Etc::sourceparts=/dev/null -o "Dir::State::lists=$folder/lists" \
    -o "Dir::Cache=$folder" -o "APT::Sandbox::User=$(id -un)" "$@")
}

# Writes an executable that runs the given words followed by its own arguments.
write_wrapper() {
  local file=$1
  shift
  mkdir -p "$(dirname "$file")"
  {
    printf '#!/bin/sh\nexec'
    for word in "$@"; do printf " '%s'" "${word//\'/\'\\\'\'}"; done
    printf ' "$@"\n'
  } >"$file.new"
  chmod +x "$file.new"
  mv "$file.new" "$file"
}

# The first Python that has a module. apt installs for the system's, which may not be first on PATH.
python_with() {
  for python in python3 /usr/bin/python3; do
    if "$python" -c "import $1" 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  return 1
}
