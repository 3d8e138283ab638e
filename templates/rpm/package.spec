# The files are packed as they are: nothing is stripped, compiled or split off.
%global debug_package %{nil}
%global __os_install_post %{nil}
%global _build_id_links none
%global _binaries_in_noarch_packages_terminate_build 0
%global _binary_payload w6.gzdio
{{macros}}
{{tags}}
%description
{{description}}

{{phases}}%install
{{install}}
mkdir -p "$RPM_BUILD_ROOT"
tar --no-same-owner -xpf "$RPM_SOURCE_DIR"/{{archive}} -C "$RPM_BUILD_ROOT"

{{scriptlets}}%files{{fileList}}
%defattr(-,root,root,-)
{{files}}
{{changelog}}
