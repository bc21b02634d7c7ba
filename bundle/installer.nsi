; The Windows installer, for one user and with no administrator: makensis -DVERSION=1.2.3 bundle/installer.nsi
Unicode true
Name "PopGUI"
OutFile "..\dist\popgui-${VERSION}-windows-setup.exe"
Icon "..\resources\popgui.ico"
InstallDir "$LOCALAPPDATA\Programs\PopGUI"
RequestExecutionLevel user

!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\PopGUI"
!define TELL_EXPLORER "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"

; There is no choice of folder, since an upgrade and the uninstaller empty this one's _internal.
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Section
    RMDir /r "$INSTDIR\_internal"
    SetOutPath "$INSTDIR"
    File /r "..\dist\popgui\*"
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

Section "Uninstall"
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\popgui.exe"
    Delete "$INSTDIR\popgui-cli.exe"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\PopGUI.lnk"
    DeleteRegKey HKCU "${CLASSES}\.popgui"
    DeleteRegKey HKCU "${CLASSES}\PopGUI.Project"
    DeleteRegKey HKCU "${UNINSTALL}"
    System::Call "${TELL_EXPLORER}"
SectionEnd
