import numpy as np
import pytest

import unseen

biom = pytest.importorskip("biom", reason="needs biom-format")


def test_a_biom_table_and_its_frame_go_in():
    table = biom.Table(np.array([[1, 0], [2, 5], [1, 1]]), ["t1", "t2", "t3"], ["A", "B"])
    samples = [unseen.Sample.from_counts([1, 2, 1], name="A"), unseen.Sample.from_counts([5, 1], name="B")]
    assert unseen.Sample.from_table(table) == list(unseen.read(table)) == samples
    assert list(unseen.read(table.to_dataframe())) == samples
    assert unseen.estimate_many(table, "chao1") == unseen.estimate_many(samples, "chao1")
