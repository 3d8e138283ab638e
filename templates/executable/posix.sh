#!/bin/sh
# {{mark}}: unpacks the tar.gz that follows this script once, then runs it.

# Prints the first place that only this user can write to, since what lies there gets run.
cache_folder() {
  home=
  [ -O "${HOME-}" ] && home=$HOME/.cache
  for place in "${XDG_CACHE_HOME-}" "$home" temporary; do
    case $place in
      /*) place=$place/pkgsetup-exe ;;
      temporary) place=${TMPDIR:-/tmp}/pkgsetup-exe-$(id -u) ;;
      *) continue ;;
    esac
    [ -d "$place" ] || mkdir -p "$place" 2>/dev/null
    [ -d "$place" ] && [ ! -h "$place" ] && [ -O "$place" ] || continue
    [ -w "$place" ] || [ -d "$place/{{folder}}" ] || continue
    case $(ls -ld "$place") in ?????w* | ????????w*) continue ;; esac
    cd "$place" && pwd
    return
  done
  echo "$0: no private folder can be written to; name one in XDG_CACHE_HOME" >&2
  return 1
}

# The folder appears whole, by a rename, so several first runs can start at once.
unpack() {
  work=$(mktemp -d "$1/.unpack-XXXXXX") || return
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM
  tail -n +{{firstLine}} <"$0" | gzip -dc | (cd "$work" && tar -xof -) || return
  : >"$work/{{folder}}/.complete"
  # A cleaner of temporary files has taken part of it.
  [ -d "$1/{{folder}}" ] && [ ! -f "$1/{{folder}}/.complete" ] && mv "$1/{{folder}}" "$work/old" 2>/dev/null
  mv "$work/{{folder}}" "$1/" 2>/dev/null || [ -f "$1/{{folder}}/.complete" ]
}

# In a subshell, so that the application's environment stays as it was given.
pkgsetup_folder=$(
  PATH=/usr/bin:/bin${PATH:+:$PATH}
  unset CDPATH GZIP TAR_OPTIONS
  umask 077
  cache=$(cache_folder) || exit
  [ -f "$cache/{{folder}}/.complete" ] || unpack "$cache" >&2 || {
    echo "$0: cannot unpack its files into $cache" >&2
    exit 1
  }
  printf %s "$cache/{{folder}}"
) || exit 1

# Linux's loader finds the program's libraries from its folder, which it learns from /proc or else from this.
[ -e /proc/self/exe ] || [ -d /System/Library ] || export LD_ORIGIN_PATH="$pkgsetup_folder/"{{programFolder}}
exec "$pkgsetup_folder/"{{program}} {{flags}} "$pkgsetup_folder/"{{entry}} "$@"
