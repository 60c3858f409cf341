#!/bin/sh
# Double-click this on macOS to open taktline in your browser. It also runs on Linux.
cd "${0%/*}" 2>/dev/null || true

for python in python3.14 python3.13 python3.12 python3.11 python3; do
  if "$python" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))' 2>/dev/null; then
    exec "$python" tools/launch.py "$@"
  fi
done

echo "taktline needs Python 3.11 to 3.14, and this computer does not have it."
echo "Install Python 3.14 from https://www.python.org/downloads/ and then double-click this file again."
exit 1
