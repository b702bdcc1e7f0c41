import unseen
import unseen.testing

METHODS = list(unseen.Registry.installed(only=["mixture"]).estimators)


@unseen.testing.parametrize_with_checks(*METHODS)
def test_conformance(check):
    check()
