# Builds a wheel for Arm Linux, and runs the Rust tests and those of the kernels and files under qemu.
# It needs Debian's qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross.

arm=aarch64-unknown-linux-gnu
arm_python=$home/arm-python
qemu="qemu-aarch64 -L /usr/aarch64-linux-gnu"

try_arm_rust() {
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
        CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$qemu \
        cross cargo test --quiet --tests --target $arm
}

# Tests start `sys.executable`, which must therefore be something that this kernel can run.
write_arm_launcher() {
    printf '#!/bin/sh\nexec %s -0 "$0" "%s" "$@"\n' "$qemu" "$arm_python/bin/python3.12" >"$1"
    chmod +x "$1"
}

try_arm() {
    build_wheel $arm --zig
    install arm-python --platform linux-aarch64 python=3.12
    fill_site "$arm_python/lib/python3.12/site-packages" aarch64-manylinux_2_28 \
        --reinstall-package relaxpq "$wheel[all]" -r tests/requirements.txt
    write_arm_launcher "$arm_python/bin/emulated"
    "$arm_python/bin/emulated" -m pytest -q -n 2 --timeout 1200 \
        ${TESTS:-tests/paths tests/dag tests/index tests/centrality tests/files tests/release tests/maps/test_osm_files.py}
}
