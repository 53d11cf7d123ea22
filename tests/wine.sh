#!/bin/sh
# Runs Windows' own Python under Wine, with the given arguments and this checkout importable.
#
# It needs micromamba, uv, and Debian's wine, wine64, libz-mingw-w64 and binutils-mingw-w64-x86-64.
# What it downloads is kept in DESKRANK_WINE_CACHE. Delete that folder to start afresh.
# Wine 8 gives a process its own processor time for any other's, so tests of a worker's timeout are not reliable.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
cache=${DESKRANK_WINE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/deskrank-wine}
python=$cache/python
version=3.12

for program in wine wineserver micromamba uv x86_64-w64-mingw32-ld; do
    command -v $program >/dev/null || { echo "$program is missing. The top of $0 lists what to install." >&2; exit 1; }
done

if [ ! -e "$python/bcryptprimitives.dll" ]; then
    CONDA_OVERRIDE_WIN=10 micromamba create --quiet --yes --prefix "$python" --platform win-64 \
        --override-channels --channel conda-forge python=$version
    # Wine takes this for `Lib`, in which Windows' Python has its library.
    rm -r "$python/lib"
    # Wine 8 aborts in this module, which Python can do without.
    rm "$python/DLLs/_wmi.pyd"
    # It aborts in this function too, without which `shutil` copies files by itself.
    echo 'import _winapi; del _winapi.CopyFile2' >"$python/Lib/site-packages/wine.pth"
    # Wine 8 lacks the function from which Rust's libraries get random bytes. An older one does the same.
    printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$cache/random.def"
    x86_64-w64-mingw32-ld --shared --entry 0 "$cache/random.def" -o "$python/bcryptprimitives.dll"
fi

if ! cmp -s "$checkout/requirements.lock" "$cache/installed.lock"; then
    uv pip install --quiet --python-platform x86_64-pc-windows-msvc --python-version $version \
        --target "$python/Lib/site-packages" --constraint "$checkout/requirements.lock" \
        --requirement "$checkout/pyproject.toml" --extra mcp --extra ocr pytest pytest-asyncio pytest-timeout
    cp "$checkout/requirements.lock" "$cache/installed.lock"
fi

# Wine gives Linux's root the drive letter Z. File names with accents need a locale in UTF-8.
export WINEPREFIX="$cache/prefix" WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEPATH="Z:$python/Library/bin" PYTHONPATH="Z:$checkout"
# Wine 8 only pretends to make symbolic links, so the model is kept without them, apart from Linux's copy.
export HF_HUB_CACHE="Z:$cache/models" HF_HUB_DISABLE_SYMLINKS=1
# NumPy needs Microsoft's C library, which comes with this Python. The rest would open dialogs or add menus.
export WINEDLLOVERRIDES="ucrtbase=native,builtin;mscoree,mshtml,winedbg.exe,winemenubuilder.exe="
[ -d "$WINEPREFIX" ] || wine winecfg -v win10

wine "$python/python.exe" "$@"
