import unseen.testing


@unseen.testing.parametrize_with_checks("npmle", "npmle-full")
def test_conformance(check):
    check()
