# Links the two wheels for macOS, and checks what can be checked without running them.
# It needs Debian's llvm-14 and unzip.

# check_macos_wheel PROCESSOR OLDEST_SYSTEM
check_macos_wheel() {
    local module=$home/wheels/core.so
    unzip -p "$wheel" relaxpq/_core.abi3.so >"$module"
    expect "its tag" "${wheel#*relaxpq-*-}" "cp310-abi3-macosx_${2/./_}_$1.whl"
    expect "its processor" "$(llvm-lipo-14 -archs "$module" | xargs)" "$1"
    expect "its entry point" "$(llvm-nm-14 -gUj "$module" | grep PyInit)" _PyInit__core
    expect "the libraries that macOS lacks" \
        "$(llvm-otool-14 -L "$module" | tail -n +3 | grep -v '/usr/lib/' || true)" ""
    expect "the symbols that neither macOS nor Python has" \
        "$(llvm-nm-14 -um "$module" | grep -vE '\(from lib(System|iconv)| _+Py' || true)" ""
    # Each of Python's symbols must be in the stable ABI of 3.10.
    cross abi3audit --strict --summary "$wheel"
}

expect() {
    [ "$2" = "$3" ] || { echo "$wheel: expected $1 to be '$3', and found '$2'" >&2; exit 1; }
}

try_macos() {
    build_wheel x86_64-apple-darwin --zig
    check_macos_wheel x86_64 10.12
    build_wheel aarch64-apple-darwin --zig
    check_macos_wheel arm64 11.0
}
