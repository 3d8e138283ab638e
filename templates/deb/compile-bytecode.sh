if [ "$1" = configure ] && [ -z "${DPKG_ROOT:-}" ] && command -v py3compile >/dev/null; then
  # Bytecode only makes the start faster, so a module that does not compile is no reason to fail.
  py3compile -p {{package}} {{folder}} || true
fi
