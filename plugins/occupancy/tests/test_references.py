import unseen.testing


@unseen.testing.parametrize_with_checks("occupancy-mle", "occupancy-pseudo", "occupancy-ls")
def test_conformance(check):
    check()
