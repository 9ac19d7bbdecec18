#!/bin/sh
# qgis_process with this checkout's plugin enabled, in a scratch profile under build/.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch="$root/build/profile"
mkdir -p "$scratch/plugins"
/usr/bin/python3 "$root/scripts/package.py" "$scratch/plugins/wellrank"

# QGIS finds its Python through PATH, and must find Debian's own.
export HOME="$scratch" QGIS_PLUGINPATH="$scratch/plugins" QT_QPA_PLATFORM=offscreen PATH=/usr/bin:/bin
export XDG_RUNTIME_DIR="$scratch/runtime"
unset XDG_CONFIG_HOME XDG_DATA_HOME XDG_CACHE_HOME PYTHONPATH PYTHONHOME
mkdir -p "$XDG_RUNTIME_DIR" && chmod 700 "$XDG_RUNTIME_DIR"

# On Debian 12 the wrapper passes an option that the program does not know.
program=$(command -v qgis_process.bin || command -v qgis_process)
if [ ! -e "$scratch/enabled" ]; then
    "$program" plugins enable wellrank >/dev/null 2>&1
    touch "$scratch/enabled"
fi
exec "$program" "$@"
