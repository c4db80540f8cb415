# Builds a wheel for Windows, installs it under Wine, and runs the Python tests.
# It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.

windows=x86_64-pc-windows-gnu
windows_python=$home/windows-python

# The ready standard library for Windows needs Microsoft's linker. That for mingw is built from
# source, and cargo leaves out its two startup objects.
build_windows_wheel() {
    local startup=$home/rust/lib/rustlib/$windows/lib
    export RUSTC_BOOTSTRAP=1
    install_tools
    mkdir -p "$startup"
    for name in rsbegin rsend; do
        cross rustc --target $windows --emit obj -o "$startup/$name.o" \
            "$home/rust/lib/rustlib/src/rust/library/rtstartup/$name.rs"
    done
    build_wheel $windows -Z build-std
    unset RUSTC_BOOTSTRAP
}

# None of these concerns relaxpq, which is installed and tested unchanged.
work_round_wine() {
    # Wine 8 cannot serve the query of WMI that `platform` makes.
    rm -f "$windows_python/DLLs/_wmi.pyd"
    # Wine 8 aborts in `CopyFile2`, which `shutil` does without if it is not there.
    echo 'import _winapi; vars(_winapi).pop("CopyFile2", None)' >"$windows_python/Lib/site-packages/wine.pth"
    # Wine 8 loses an empty message in a pipe, and a process pool wakes itself with those.
    sed -i 's/send_bytes(b"")/send_bytes(b"!")/' "$windows_python/Lib/concurrent/futures/process.py"
    # On Windows, Dask waits for the clock to stand still, which Wine's fine one never does.
    sed -i 's/^if WINDOWS\b/if False/' "$windows_python/Lib/site-packages/distributed/metrics.py"
    x86_64-w64-mingw32-gcc -shared -o "$windows_python/bcryptprimitives.dll" scripts/platforms/process_prng.c
}

# Wine can hang, and leave processes that hold the pipe open. It gives Python no standard stream that
# is not a pipe, so the input is an empty one.
wine_python() {
    WINEPREFIX=$home/wine WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n;winedbg.exe=d;mscoree,mshtml=" \
        WINEPATH="Z:$windows_python;Z:$windows_python/Library/bin;Z:$windows_python/Scripts" \
        timeout --kill-after 10 "$1" wine "$windows_python/python.exe" "${@:2}" < <(:) 2>&1 | timeout $(($1 + 20)) cat
}

try_windows() {
    build_windows_wheel
    install windows-python --platform win-64 python=3.12
    fill_site "$windows_python/Lib/site-packages" x86_64-pc-windows-msvc \
        pip --extra all -r pyproject.toml -r tests/requirements.txt
    work_round_wine
    trap 'WINEPREFIX=$home/wine wineserver --kill || true' EXIT
    wine_python 300 -m pip install --force-reinstall --no-index --no-deps "Z:$wheel"
    # Wine's own server can crash when a process with open sockets is killed, so those go last.
    wine_python 3600 -m pytest -q -n 2 --timeout 900 -k "not outlives_all_its_workers" ${TESTS:-}
    [ -n "${TESTS:-}" ] || wine_python 300 -m pytest -q tests/routing/test_dask.py -k outlives_all_its_workers
}
