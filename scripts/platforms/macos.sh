# Links the two wheels for macOS, and checks what can be checked without running them.
# It needs Debian's llvm.

try_macos() {
    install oldest python=3.10 pip
    for target in x86_64-apple-darwin aarch64-apple-darwin; do
        build_wheel $target --zig
        "$home/oldest/bin/python" scripts/platforms/check_macos_wheel.py "$wheel"
    done
}
