import unseen.testing

READERS = unseen.Registry.installed(["formats"]).readers


@unseen.testing.parametrize_with_checks(*READERS, only="reference*")
def test_conformance(check):
    check()
