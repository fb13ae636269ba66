#!/bin/sh
# Clients run this as "node". It runs the Node that worked last time, or finds another, so that
# Node can be changed, upgraded or removed. It calls no other program, since PATH may be empty.

here=${0%/*}
node=
[ -r "$here/node-in-use" ] && IFS= read -r node <"$here/node-in-use"

is_supported() {
  [ -x "$1" ] && ! [ "$1" -ef "$0" ] || return 1
  case $(NODE_OPTIONS= "$1" --version 2>/dev/null </dev/null) in
    v[2-9][0-9].* | v[1-9][0-9][0-9].*) ;;
    *) return 1 ;;
  esac
}

# Remembers the program behind it: a version manager's shim is slow, and differs by folder.
try() {
  is_supported "$1" && node=$(NODE_OPTIONS= "$1" -p process.execPath 2>/dev/null </dev/null) || return 1
  { printf '%s\n' "$node" >"$here/node-in-use"; } 2>/dev/null || true
}

find_node() {
  [ -r "$here/nodes-at-init" ] && while IFS= read -r path; do
    try "$path" && return
  done <"$here/nodes-at-init"

  folders=$PATH:
  while [ -n "$folders" ]; do
    folder=${folders%%:*} folders=${folders#*:}
    # A project must not choose the Node for all others.
    case $folder in
      */node_modules/.bin) ;;
      /*) try "$folder/node" && return ;;
    esac
  done

  # A client that was started from the desktop has none of these on its PATH.
  data=${XDG_DATA_HOME:-$HOME/.local/share}
  for path in \
    "${NVM_DIR:-$HOME/.nvm}"/versions/node/*/bin/node \
    "$HOME"/.config/nvm/versions/node/*/bin/node \
    "${FNM_DIR:-$data/fnm}"/node-versions/*/installation/bin/node \
    "$HOME/Library/Application Support"/fnm/node-versions/*/installation/bin/node \
    "${VOLTA_HOME:-$HOME/.volta}"/tools/image/node/*/bin/node \
    "${ASDF_DATA_DIR:-$HOME/.asdf}"/installs/nodejs/*/bin/node \
    "$data"/mise/installs/node/*/bin/node \
    "$HOME"/.nodenv/versions/*/bin/node \
    "$HOME"/.nix-profile/bin/node \
    /opt/homebrew/opt/node*/bin/node \
    /usr/local/opt/node*/bin/node \
    /home/linuxbrew/.linuxbrew/opt/node*/bin/node \
    /usr/local/bin/node \
    /usr/bin/node; do
    try "$path" && return
  done
  return 1
}

# A hook has no time for the check. If its Node fails, that is before it has read its input.
if [ "$2" = hook ] && [ -n "$3" ]; then
  { THREADLORE_FIND_NODE=1 "$node" "$@" && exit; } 2>/dev/null
  if is_supported "$node"; then
    # Damaged compiled code crashes a sound Node. An empty file is made again.
    for cache in "$here"/dist/*.cache; do [ -f "$cache" ] && { true >"$cache"; } 2>/dev/null; done
  elif find_node; then
    "$node" "$@" 2>/dev/null
  fi
  exit 0
fi

if is_supported "$node" || find_node; then exec "$node" "$@"; fi
echo "threadlore: It needs Node 20 or later, and found none on the PATH or in the usual places. Your memory is untouched. Install Node, and run this again." >&2
exit 1
