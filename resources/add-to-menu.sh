#!/bin/sh
# Put PopGUI in this user's application menu and let it open projects, from the folder that this script is in.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data="${XDG_DATA_HOME:-$HOME/.local/share}"
mkdir -p "$data/applications" "$data/mime/packages"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/popgui.desktop"
    printf 'Exec="%s/popgui" %%f\nIcon=%s/popgui.png\n' "$here" "$here"
} > "$data/applications/popgui.desktop"
cp "$here/popgui.xml" "$data/mime/packages/"
echo "Added $data/applications/popgui.desktop"
if update-mime-database "$data/mime" && update-desktop-database "$data/applications"; then
    echo "A double click now opens a .popgui project."
else
    echo "To open projects with a double click, install shared-mime-info and desktop-file-utils, and run this again."
fi
