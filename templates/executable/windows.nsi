; Unpacks the application once, then runs it with this program's arguments, console and exit status.
{{preamble}}
RequestExecutionLevel user
SilentInstall silent
; The check would read the whole file at every start.
CRCCheck off

Var Folder

!macro Fail TEXT
  System::Call 'kernel32::GetStdHandle(i -12) p .r0'
  FileWrite $0 "$EXEFILE: ${TEXT}$\r$\n"
  SetErrorLevel 1
  Quit
!macroend

; The folder appears whole, by a rename, so several first runs can start at once.
Function Unpack
  System::Call 'kernel32::GetCurrentDirectoryW(i ${NSIS_MAX_STRLEN}, w .R0)'
  System::Call 'kernel32::GetCurrentProcessId() i .r0'
  StrCpy $INSTDIR "$Folder.$0"
  RMDir /r $INSTDIR
{{extraction}}
  FileOpen $0 "$INSTDIR\.complete" w
  FileClose $0
  System::Call 'kernel32::SetCurrentDirectoryW(w R0)'
  ${If} ${FileExists} "$Folder\*.*"
  ${AndIfNot} ${FileExists} "$Folder\.complete"
    RMDir /r $Folder
  ${EndIf}
  Rename $INSTDIR $Folder
  RMDir /r $INSTDIR
FunctionEnd

Function .onInstFailed
  SetOutPath $TEMP
  RMDir /r $INSTDIR
  !insertmacro Fail "cannot unpack its files into $Folder"
FunctionEnd

Section
  StrCpy $Folder "$LOCALAPPDATA\pkgsetup-exe\{{folder}}"
  ${IfNot} ${FileExists} "$Folder\.complete"
    Call Unpack
  ${EndIf}

  ; The command line is joined in memory, since the arguments may be longer than an NSIS string.
  StrCpy $1 "$\"$Folder\{{program}}$\" {{flags}} $\"$Folder\{{entry}}$\" "
  System::Call 'kernel32::GetCommandLineW() p .r2'
  System::Call 'shlwapi::PathGetArgsW(p r2) p .r2'
  System::Alloc 70000
  Pop $3
  System::Call 'kernel32::lstrcpyW(p r3, w r1)'
  System::Call 'kernel32::lstrcatW(p r3, p r2)'

  System::Call 'kernel32::GetStdHandle(i -10) p .R0'
  System::Call 'kernel32::GetStdHandle(i -11) p .R1'
  System::Call 'kernel32::GetStdHandle(i -12) p .R2'
  ; STARTUPINFOW with STARTF_USESTDHANDLES. The System plug-in does not pad, so `p` stands for a padded field.
  !define /math STARTUP_POINTERS ${NSIS_PTR_SIZE} * 9
  !define /math STARTUP_SIZE ${STARTUP_POINTERS} + 32
  System::Call '*(p ${STARTUP_SIZE}, p, p, p, i, i, i, i, i, i, i, i 0x100, p, p, p R0, p R1, p R2) p .r4'
  System::Call '*(p, p, i, i) p .r5'
  System::Call 'kernel32::CreateProcessW(p 0, p r3, p 0, p 0, i 1, i 0, p 0, p 0, p r4, p r5) i .r0'
  ${If} $0 = 0
    !insertmacro Fail "cannot start the interpreter in $Folder"
  ${EndIf}
  ; Ctrl-C is for the application to answer.
  System::Call 'kernel32::SetConsoleCtrlHandler(p 0, i 1)'
  System::Call '*$5(p .r6)'
  System::Call 'kernel32::WaitForSingleObject(p r6, i -1)'
  System::Call 'kernel32::GetExitCodeProcess(p r6, *i .r0)'
  SetErrorLevel $0
SectionEnd
