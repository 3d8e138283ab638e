; NSIS for Windows comes with the 32-bit stubs only. Those run on every Windows, but not under a 64-bit wine.
!define TARGET x86-unicode
!if "{{platform}}" == "win-amd64"
  !if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
    !define /redef TARGET amd64-unicode
  !endif
!endif
Target ${TARGET}
OutFile output.exe
SetCompressor zlib
SetDateSave off
AllowSkipFiles off
LangString Dollar 1033 "$$"
!include LogicLib.nsh
