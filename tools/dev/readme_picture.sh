#!/usr/bin/env bash
# Remakes docs/report.png: the top of the simulated demo's report, as Chromium shows it.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

tools/setup.sh chromium pngquant
tools/demo.sh
cd build/demo
# From here, so that the page names the run with no path.
../bin/wayfix report run --map map --reference drive.mcap -o picture.html
# Chromium's sandbox does not start as root or in most containers, and the page is our own.
chromium --headless --no-sandbox --disable-gpu --hide-scrollbars --log-level=3 \
  --window-size=1280,946 --screenshot="$PWD/picture.png" "file://$PWD/picture.html"
pngquant --force --strip --output ../../docs/report.png picture.png
