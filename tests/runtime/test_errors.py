"""The exceptions."""

import pickle

import relaxpq as rq


def test_errors_pickle():
    copy = pickle.loads(pickle.dumps(rq.FormatError("bad", 3, "a.gr")))
    assert (copy.line, str(copy)) == (3, "a.gr, line 3: bad")
