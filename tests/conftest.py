import pytest

pytest.register_assert_rewrite("driven", "small_networks", "support", "tiny_maps")


@pytest.fixture(autouse=True)
def _default_threads(monkeypatch):
    # Set before it is deleted, so that whatever a test does to it is undone too.
    monkeypatch.setenv("RELAXPQ_THREADS", "")
    monkeypatch.delenv("RELAXPQ_THREADS")


@pytest.fixture
def cli(capsysbinary):
    """Runs the command line in this process. Gives its status, output and errors."""
    from relaxpq._cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsysbinary.readouterr()
        return status, out.decode(), err.decode()

    return run


@pytest.fixture
def saved(tmp_path):
    def save(content, name="graph.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save
