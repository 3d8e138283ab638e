# dpkg would keep every folder that Python has written bytecode into.
dpkg-query -L {{package}} | sed -n 's/\.py$//p' | while IFS= read -r module; do
  printf '%s\0' "${DPKG_ROOT:-}${module%/*}/__pycache__/${module##*/}".*.pyc
done | xargs -0 rm -f --
dpkg-query -L {{package}} | sed -n 's,/[^/]*\.py$,/__pycache__,p' | sort -u | while IFS= read -r cache; do
  [ ! -d "${DPKG_ROOT:-}$cache" ] || rmdir --ignore-fail-on-non-empty "${DPKG_ROOT:-}$cache"
done
