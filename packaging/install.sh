#!/bin/sh
# Adds the application in this folder to the user's menu, with its icon and file types.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cp "$here/nestchart.svg" "$data/icons/hicolor/scalable/apps/"
cp "$here/nestchart-mime.xml" "$data/mime/packages/"
{
    grep -v '^Exec=' "$here/nestchart.desktop"
    printf 'Exec="%s/nestchart" open %%F\n' "$here"
} > "$data/applications/nestchart.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Nestchart is in the menu. It runs from $here, so leave that folder where it is."
