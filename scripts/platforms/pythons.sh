# The oldest and the newest Python share the abi3 wheel, and a free-threaded one needs its own.

try_pythons() {
    install oldest python=3.10 pip
    install newest python=3.14 python-gil pip
    install free-threaded python=3.14 python-freethreading pip
    "$home/oldest/bin/python" -m pip install maturin
    rm -rf "$home/wheels/oldest" "$home/wheels/free-threaded"
    for name in oldest newest free-threaded; do
        python=$home/$name/bin/python
        "$python" -VV
        out=$home/wheels/${name/newest/oldest}
        if [ ! -d "$out" ]; then
            "$home/oldest/bin/maturin" build --release --quiet --interpreter "$python" --out "$out"
        fi
        "$python" -m pip install --force-reinstall --no-deps "$out"/*.whl
        if [ $name = free-threaded ]; then
            # Most readers and peers have no wheels for it.
            "$python" -m pip install pyperf pytest pytest-timeout scipy networkx
            "$python" -m pytest -q ${TESTS:-$(echo tests/{check,dag,index,paths,runtime} tests/routing/test_{many,paths}.py)}
        else
            "$python" -m pip install --prefer-binary "$(echo "$out"/*.whl)[all]" -r tests/requirements.txt
            "$python" -m pytest -q -n 2 ${TESTS:-}
        fi
    done
}
