#!/bin/sh
# Draws docs/report.png again: the first pictures in the report of the `field` starter.
# It needs mixbound and chromium on the PATH.
set -eu
picture=$(cd "$(dirname "$0")" && pwd)/report.png
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"

mixbound init field -o field.toml
mixbound report field.toml --show school.no2 -o report.html
echo '<style>body > :not(section), .witnesses { display: none }
    h2 { margin: 0 0 0.5em; padding: 0; border: 0 }</style>' >>report.html

# Chromium does not start as root with its sandbox on.
[ "$(id -u)" != 0 ] || set -- --no-sandbox
chromium "$@" --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --user-data-dir=profile \
    --hide-scrollbars --window-size=1160,520 --screenshot="$picture" report.html
