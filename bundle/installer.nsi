; The Windows installer, for one user and with no administrator: makensis -DVERSION=1.2.3 bundle/installer.nsi
;
; The new version is unpacked beside the old one, and the two then change places. So an upgrade that fails, or finds
; PopGUI open, leaves the old version as it was, and exits with code 2.
Unicode true
Name "PopGUI"
!define /ifndef PROGRAM "..\dist\popgui"
!define /ifndef OUTPUT "..\dist\popgui-${VERSION}-windows-setup.exe"
OutFile "${OUTPUT}"
Icon "..\resources\popgui.ico"
InstallDir "$LOCALAPPDATA\Programs\PopGUI"
RequestExecutionLevel user
AllowSkipFiles off
AutoCloseWindow true
!include LogicLib.nsh

!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\PopGUI"
!define TELL_EXPLORER "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!define NEW "$INSTDIR\_new"
!define OLD "$INSTDIR\_old"
!define FAILED 2

; There is no choice of folder, since an upgrade and the uninstaller remove this one's _internal.
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

; A program that is running cannot be opened for writing.
!macro WaitUntilClosed EXECUTABLE
    ${DoWhile} ${FileExists} "$INSTDIR\${EXECUTABLE}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${EXECUTABLE}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
                "PopGUI is open. Save your work, close it, and press Retry." /SD IDCANCEL IDRETRY`
            SetErrorLevel ${FAILED}
            Abort "PopGUI is open, so nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

!macro WaitUntilAllClosed
    !insertmacro WaitUntilClosed popgui.exe
    !insertmacro WaitUntilClosed popgui-cli.exe
!macroend

!macro MovePart FROM TO PART
    ${If} ${FileExists} "${FROM}\${PART}"
        Rename "${FROM}\${PART}" "${TO}\${PART}"
    ${EndIf}
!macroend

; It sets the error flag if a part cannot be moved. Nothing is overwritten.
!macro MoveProgram FROM TO
    ClearErrors
    CreateDirectory "${TO}"
    !insertmacro MovePart "${FROM}" "${TO}" _internal
    !insertmacro MovePart "${FROM}" "${TO}" popgui-cli.exe
    !insertmacro MovePart "${FROM}" "${TO}" popgui.exe
!macroend

!macro GiveUp
    !insertmacro MoveProgram "${OLD}" "$INSTDIR"
    RMDir "${OLD}"
    SetErrorLevel ${FAILED}
    Abort "Another program is using PopGUI's files, so nothing was changed."
!macroend

!macro SetAside
    !insertmacro WaitUntilAllClosed
    RMDir /r "${OLD}"
    !insertmacro MoveProgram "$INSTDIR" "${OLD}"
    ${If} ${Errors}
        !insertmacro GiveUp
    ${EndIf}
!macroend

Section
    !insertmacro WaitUntilAllClosed
    RMDir /r "${NEW}"
    SetOutPath "${NEW}"
    ClearErrors
    File /r "${PROGRAM}\*"
    ${If} ${Errors}
        SetErrorLevel ${FAILED}
        Abort "The new files could not be written, so nothing was changed."
    ${EndIf}
    SetOutPath "$INSTDIR"

    !insertmacro SetAside
    !insertmacro MoveProgram "${NEW}" "$INSTDIR"
    ${If} ${Errors}
        !insertmacro MoveProgram "$INSTDIR" "${NEW}"
        !insertmacro GiveUp
    ${EndIf}
    RMDir /r "${OLD}"
    RMDir "${NEW}"

    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut "$SMPROGRAMS\PopGUI.lnk" "$INSTDIR\popgui.exe"

    WriteRegStr HKCU "${CLASSES}\.popgui" "" "PopGUI.Project"
    WriteRegStr HKCU "${CLASSES}\PopGUI.Project" "" "PopGUI project"
    WriteRegStr HKCU "${CLASSES}\PopGUI.Project\DefaultIcon" "" "$INSTDIR\popgui.exe,0"
    WriteRegStr HKCU "${CLASSES}\PopGUI.Project\shell\open\command" "" '"$INSTDIR\popgui.exe" "%1"'
    System::Call "${TELL_EXPLORER}"

    WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "PopGUI"
    WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "$INSTDIR\popgui.exe"
    WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
SectionEnd

Function .onInstSuccess
    ${If} ${Cmd} `MessageBox MB_YESNO "PopGUI is now in the Start menu. Start it?" /SD IDNO IDYES`
        Exec '"$INSTDIR\popgui.exe"'
    ${EndIf}
FunctionEnd

Function .onInstFailed
    SetOutPath "$TEMP"
    RMDir /r "${NEW}"
FunctionEnd

Section "Uninstall"
    !insertmacro SetAside
    RMDir /r "${NEW}"
    RMDir /r "${OLD}"
    ${If} ${FileExists} "${OLD}"
        SetErrorLevel ${FAILED}
        Abort "Some files are in use. Restart the computer, and uninstall again."
    ${EndIf}
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\PopGUI.lnk"
    DeleteRegKey HKCU "${CLASSES}\.popgui"
    DeleteRegKey HKCU "${CLASSES}\PopGUI.Project"
    DeleteRegKey HKCU "${UNINSTALL}"
    System::Call "${TELL_EXPLORER}"
SectionEnd
