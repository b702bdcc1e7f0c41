import pytest

import unseen


class Note(unseen.ReportSection):
    name = "note"

    def blocks(self, data, options):
        yield "A note."


class Plugin:
    @unseen.hookimpl
    def unseen_report_sections(self):
        return [Note()]


def test_a_plugin_registers_a_section_apart_from_the_methods():
    registry = unseen.Registry()
    registry.add_plugin(Plugin())
    assert list(registry.report_sections) == ["note"]
    assert not registry.estimators
    assert not registry.goodness_tests


def test_two_sections_cannot_share_a_name():
    registry = unseen.Registry()
    registry.add(Note())
    with pytest.raises(unseen.PluginError, match="cannot add 'note'"):
        registry.add(Note())
