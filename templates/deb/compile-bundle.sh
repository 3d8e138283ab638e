if [ "$1" = configure ] && [ -z "${DPKG_ROOT:-}" ]; then
  # Bytecode only makes the start faster, so a module that does not compile is no reason to fail.
  {{command}} -I -m compileall -qq -f {{folder}} || true
fi
