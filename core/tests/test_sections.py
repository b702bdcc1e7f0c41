from dataclasses import replace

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


def test_a_plot_that_cannot_hold_all_gets_every_group_and_its_extremes():
    samples = [replace(unseen.Sample.from_counts([size]), group="big") for size in range(30, 0, -1)]
    samples += [replace(unseen.Sample.from_counts([size]), group="small") for size in (7, 8)]
    data = unseen.ReportData(samples=samples, results=[], method=None, level=0.95, seed=0, registry=unseen.Registry())
    assert [sample.individuals for sample in data.at_most(5)] == [30, 15, 1, 7, 8]
    assert data.at_most(32) == samples
