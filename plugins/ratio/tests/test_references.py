import unseen
import unseen.testing

METHODS = list(unseen.Registry.installed(only=["ratio"]).estimators)


@unseen.testing.parametrize_with_checks(*METHODS, "chi2-ratio")
def test_conformance(check):
    check()
