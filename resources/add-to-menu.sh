#!/bin/sh
# Put PopGUI in this user's application menu, pointing at the folder that this script is in.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/popgui.desktop"
    printf 'Exec="%s/popgui" %%f\nIcon=%s/popgui.png\n' "$here" "$here"
} > "$menu/popgui.desktop"
echo "Added $menu/popgui.desktop"
