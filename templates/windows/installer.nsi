; Users' text stands only in plain instructions and language strings: a macro or a !define would parse it again.
{{preamble}}
{{switches}}
!include MUI2.nsh
!include FileFunc.nsh
!include WordFunc.nsh

!define UNINSTALLER "$INSTDIR\Uninstall-{{id}}.exe"
!define WRONG_RUNTIME "wrong"

Name "{{title}}" "{{titleLabel}}"
BrandingText " "
ManifestDPIAware true
!ifdef INTO_RUNTIME
  ; A runtime that was installed for all users lies under Program Files.
  RequestExecutionLevel highest
!else
  RequestExecutionLevel user
!endif

Var Program ; The runtime's program, once one is accepted.
!ifndef HOLDS_RUNTIME
  Var Runtime ; The runtime's folder.
  Var Verdict ; WRONG_RUNTIME if the program last tried is there, but does not suit.
!endif
Var Key ; This install's entry in Windows' list of programs.
Var HasBegun

LangString Welcome 1033 "{{welcome}}"
LangString Advice 1033 "{{advice}}"

!ifdef HAS_BITMAP
  !define MUI_WELCOMEFINISHPAGE_BITMAP side.bmp
!endif
!define MUI_WELCOMEPAGE_TITLE "$(^NameDA)"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!insertmacro MUI_PAGE_WELCOME
!ifdef HAS_LICENSE
  !insertmacro MUI_PAGE_LICENSE license.txt
!endif
!ifndef HOLDS_RUNTIME
!define MUI_PAGE_HEADER_TEXT "Choose {{runtime}}"
!define MUI_PAGE_HEADER_SUBTEXT "$(^NameDA) runs on {{runtime}}."
!define MUI_DIRECTORYPAGE_TEXT_TOP "This is the folder that holds {{program}}. If it is empty below, {{runtime}} was not found: install it first, or click Browse to show where it is."
!define MUI_DIRECTORYPAGE_TEXT_DESTINATION "The folder of {{runtime}}"
!define MUI_DIRECTORYPAGE_VARIABLE $Runtime
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE CheckChoice
!endif
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "$(^NameDA) is installed"
!define MUI_FINISHPAGE_TEXT "$(^NameDA) is now in $INSTDIR.$\r$\n$\r$\n$(Advice)"
!define MUI_FINISHPAGE_NOREBOOTSUPPORT
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Shows the message in $0, which a silent run writes to standard error, and ends with status 2.
Function Fail
  MessageBox MB_OK|MB_ICONSTOP $0 /SD IDOK
  System::Call 'kernel32::GetStdHandle(i -12) p .r1'
  FileWrite $1 "$0$\r$\n"
  SetErrorLevel 2
  Abort $0
FunctionEnd

!ifdef HOLDS_RUNTIME
Function .onInit
  ${If} $INSTDIR == ""
    StrCpy $INSTDIR "$LOCALAPPDATA\Programs\{{id}}"
  ${EndIf}
FunctionEnd
!else
!macro AcceptAnswer START LENGTH
  StrCpy $R4 $R3 ${LENGTH}
  StrCmp $R4 "${START}" accepted
!macroend

; Accepts the runtime in the folder $R0 if it suits, unless one is accepted already. $R1 is 1 if its version is known.
Function TryFolder
  ${If} $Program != ""
  ${OrIf} $R0 == ""
    Return
  ${EndIf}
  StrCpy $Verdict ""
  StrCpy $R2 $R0 "" -1
  ${If} $R2 == "\"
    StrCpy $R0 $R0 -1
  ${EndIf}
  StrCpy $R2 "$R0\{{program}}"
  !ifdef INTO_RUNTIME
    ; A virtual environment keeps its program in Scripts.
    ${If} ${FileExists} "$R0\pyvenv.cfg"
      StrCpy $R2 "$R0\Scripts\{{program}}"
    ${ElseIf} ${FileExists} "$R0\..\pyvenv.cfg"
      ${GetParent} $R0 $R0
    ${EndIf}
  !endif
  ${IfNot} ${FileExists} $R2
    Return
  ${EndIf}
  StrCpy $Verdict ${WRONG_RUNTIME}
  !ifdef CHECKS_WORD_SIZE
    System::Call 'kernel32::GetBinaryTypeW(w R2, *i .R3)'
    ${If} $R3 != {{binaryType}}
      Return
    ${EndIf}
  !endif
  !ifdef CHECKS_VERSION
    StrCmp $R1 1 accepted
    nsExec::ExecToStack '"$R2" --version'
    Pop $R3
    Pop $R3
{{answers}}
    Return
    accepted:
  !endif
  StrCpy $Verdict ""
  StrCpy $Runtime $R0
  StrCpy $Program $R2
FunctionEnd

!macro TryRegistered KEY VALUE VOUCHES
  StrCpy $0 "${KEY}"
  StrCpy $1 "${VALUE}"
  StrCpy $R1 ${VOUCHES}
  Call TryRegistered
!macroend

Function TryRegistered
  SetRegView 64
  ReadRegStr $R0 HKCU $0 $1
  Call TryFolder
  ReadRegStr $R0 HKLM $0 $1
  Call TryFolder
  SetRegView 32
  ReadRegStr $R0 HKLM $0 $1
  Call TryFolder
  SetRegView default
FunctionEnd

Function FindRuntime
  SearchPath $0 "{{program}}"
  ${GetParent} $0 $R0
  ; What lies in WindowsApps only opens the Store.
  ${GetFileName} $R0 $0
  ${If} $0 != "WindowsApps"
    StrCpy $R1 0
    Call TryFolder
  ${EndIf}
{{registered}}
FunctionEnd

Function TryChoice
  StrCpy $Program ""
  StrCpy $R0 $Runtime
  StrCpy $R1 0
  Call TryFolder
FunctionEnd

Function CheckChoice
  Call TryChoice
  ${If} $Program == ""
    MessageBox MB_OK|MB_ICONEXCLAMATION "$Runtime does not hold {{runtime}}. Choose the folder of its {{program}}."
    Abort
  ${EndIf}
FunctionEnd

; $INSTDIR is empty here unless /D= names it. A silent install goes into a named folder even without a runtime.
Function .onInit
  StrCpy $Runtime $INSTDIR
  Call TryChoice
  !ifdef INTO_RUNTIME
    ${If} $INSTDIR == ""
      Call FindRuntime
    ${EndIf}
  !else
    ${If} $Program == ""
      StrCpy $Runtime ""
      Call FindRuntime
    ${EndIf}
  !endif
  ${If} ${Silent}
  ${AndIf} $Program == ""
    ${If} $INSTDIR == ""
    ${OrIf} $Verdict == ${WRONG_RUNTIME}
      StrCpy $0 "$(^Name) needs {{runtime}}, which was not found. Install it, or name its folder with /D=."
      Call Fail
    ${EndIf}
  ${EndIf}
FunctionEnd
!endif

; Each folder that the project is installed into has an entry of its own.
!macro SetKey
  ${WordReplace} $INSTDIR "\" "/" "+" $0
  StrCpy $0 $0 "" -180
  ${If} $0 == ""
    ${WordReplace} $INSTDIR "\" "/" "+" $0
  ${EndIf}
  StrCpy $Key "Software\Microsoft\Windows\CurrentVersion\Uninstall\{{id}} $0"
!macroend

Function NoteIfShared
  ${If} ${FileExists} "$INSTDIR\$0\*.*"
    WriteRegDWORD HKCU "$Key\Shared" "\$0" 1
  ${EndIf}
FunctionEnd

; `_?=` makes the uninstaller run in place, so that it can be waited for; it then can't delete itself.
Function RunUninstaller
  SetOutPath $TEMP
  ExecWait '"${UNINSTALLER}" /S _?=$INSTDIR'
  Delete "${UNINSTALLER}"
FunctionEnd

Function .onInstFailed
  ${If} $HasBegun == 1
    ReadRegDWORD $R0 HKCU "$Key\Shared" "\"
    Call RunUninstaller
    ${If} $R0 != 1
      RMDir $INSTDIR
    ${EndIf}
  ${EndIf}
FunctionEnd

Section
  !ifdef INTO_RUNTIME
    StrCpy $INSTDIR $Runtime
  !else ifdef HOLDS_RUNTIME
    StrCpy $Program "$INSTDIR\{{program}}"
  !else
    ${If} $INSTDIR == ""
      StrCpy $INSTDIR "$APPDATA\{{appDataFolder}}"
    ${EndIf}
  !endif
  ${If} $Program == ""
    StrCpy $Program "{{program}}"
  ${EndIf}
  !insertmacro SetKey

  StrCpy $0 "$INSTDIR\{{rival}}"
  ${If} ${FileExists} "${UNINSTALLER}"
    DetailPrint "Removing the installed version"
    ReadRegDWORD $R0 HKCU "$Key\Shared" "\"
    Call RunUninstaller
    ${If} $R0 != 1
      RMDir $INSTDIR
    ${EndIf}
  ${ElseIf} ${FileExists} $0
    StrCpy $0 "Another tool has installed this project in $INSTDIR. Remove it first: {{rivalRemoval}}"
    Call Fail
  ${EndIf}

  StrCpy $0 ""
  Call NoteIfShared
{{sharedFolders}}
  ClearErrors
  SetOutPath $INSTDIR
  WriteUninstaller "${UNINSTALLER}"
  ${If} ${Errors}
    DeleteRegKey HKCU $Key
    StrCpy $0 "Cannot write to $INSTDIR. Run the installer as an administrator, or choose another folder."
    Call Fail
  ${EndIf}
  StrCpy $HasBegun 1

{{extraction}}

  !ifdef HAS_PATH_FILE
    ; cmd.exe reads the file in the console's code page, so a path beyond ASCII is safest by its short name.
    StrCpy $0 $Program
    System::Call 'user32::CharToOemW(w r0, m .r1)'
    ${If} $1 S!= $0
      GetFullPathName /SHORT $0 $Program
      System::Call 'user32::CharToOemW(w r0, m .r1)'
    ${EndIf}
    FileOpen $0 "$INSTDIR\{{pathFile}}" w
    FileWrite $0 "$1$\r$\n"
    FileClose $0
  !endif

  !ifdef HAS_INSTALL_SCRIPT
    SetOutPath $INSTDIR
    nsExec::ExecToLog "$\"$Program$\" $\"$INSTDIR\{{installScript}}$\" -install"
    Pop $1
    ${If} $1 != 0
      StrCpy $0 "The install script failed ($1), so the install is undone."
      Call Fail
    ${EndIf}
    WriteRegStr HKCU $Key "Runtime" $Program
  !endif

  WriteRegStr HKCU $Key "DisplayName" "{{title}}"
  WriteRegStr HKCU $Key "DisplayVersion" "{{version}}"
  WriteRegStr HKCU $Key "Comments" "{{description}}"
  WriteRegStr HKCU $Key "Publisher" "{{publisher}}"
  WriteRegStr HKCU $Key "URLInfoAbout" "{{url}}"
  WriteRegStr HKCU $Key "InstallLocation" $INSTDIR
  WriteRegStr HKCU $Key "UninstallString" '"${UNINSTALLER}"'
  WriteRegStr HKCU $Key "QuietUninstallString" '"${UNINSTALLER}" /S'
  WriteRegDWORD HKCU $Key "NoModify" 1
  WriteRegDWORD HKCU $Key "NoRepair" 1
SectionEnd

Function un.RemoveUnlessShared
  ReadRegDWORD $1 HKCU "$Key\Shared" "\$0"
  ${If} $1 != 1
    RMDir "$INSTDIR\$0"
  ${EndIf}
FunctionEnd

; Removes what was installed, by name, and no folder that still holds anything.
Section Uninstall
  !insertmacro SetKey
  !ifdef HAS_INSTALL_SCRIPT
    ReadRegStr $Program HKCU $Key "Runtime"
    ${If} $Program != ""
      SetOutPath $INSTDIR
      nsExec::ExecToLog "$\"$Program$\" $\"$INSTDIR\{{installScript}}$\" -remove"
      Pop $0
    ${EndIf}
  !endif
  SetOutPath $TEMP
{{removal}}
  Delete "${UNINSTALLER}"
  StrCpy $0 ""
  Call un.RemoveUnlessShared
  DeleteRegKey HKCU $Key
SectionEnd
