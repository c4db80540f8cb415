"""`relaxpq dfs`."""


def test_the_command(cli, tmp_path):
    (tmp_path / "a.csv").write_text("source,target,year\n=b,a,1\n=b,c,2\nc,a,3\n")
    status, out, _ = cli("dfs", tmp_path / "a.csv", "--check", "-o", "-")
    assert (status, out.splitlines()) == (
        0,
        [
            "vertex,inner,outer,preorder,postorder,parent",
            "'=b,1,3,0,2,",
            "a,1,1,1,0,'=b",
            "c,1,2,2,1,'=b",
        ],
    )
    (tmp_path / "a.csv").write_text("source,target\nx,y\ny,x\n")
    assert cli("dfs", tmp_path / "a.csv")[::2] == (
        1,
        "relaxpq: the graph has a cycle: x -> y -> x\n",
    )
