-- Lua needs no shell in the root that rpm installs into.
if posix.access("{{interpreter}}", "x") then
  os.execute([=[{{command}} >/dev/null 2>&1]=])
end
