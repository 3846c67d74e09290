import io
import itertools

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageColor

from rbca_mc import StudyError, plot
from rbca_mc.fitting.fits import ProbabilityPlot
from rbca_mc.report import chart_shapes
from rbca_mc.report.figures.chart import Across, Areas, Axis, Chart, Field
from rbca_mc.report.figures.level_figures import probability_plot_png
from rbca_mc.report.figures.painting import Panel, png
from rbca_mc.report.rankings import label
from rbca_mc.report.view import View


def drawn(function, result, *labels):
    ax = Figure((6.5, 4), layout="constrained").add_subplot()
    assert function(result, *labels, ax=ax) is ax
    FigureCanvasAgg(ax.figure).draw()
    return ax


def marks(ax):
    return {line.get_label().split()[0]: line.get_xdata()[0] for line in ax.lines}


def test_the_cdf_is_the_curve_with_the_proposal_and_the_point_marked(results):
    own = results("service-station").sel(chemical="toluene", model="sam")
    ax = drawn(plot.cdf, results("service-station"), "toluene")
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), np.c_[own.sstl_curve, own.curve_percentile])
    assert [marks(ax)[name] for name in ("Proposal", "Point", "Measured")] == [
        own.proposal,
        own.sstl_point,
        own.measured,
    ]
    assert ax.get_xscale() == "log"
    assert "10" in [label.get_text() for label in ax.get_xticklabels()]


@pytest.mark.parametrize("name", ["service-station", "fixed", "capped", "partly capped"])
def test_the_density_holds_the_share_of_the_draws_in_each_bin(results, name):
    level = View(results(name)).levels[0]
    edges, heights = chart_shapes.density(level)
    shares = np.histogram(level.raw("sstl"), edges)[0] / level.raw("sstl").size
    # The density comes from a curve with steps of 0.1%.
    np.testing.assert_allclose(heights * np.diff(np.log10(edges)), shares, atol=0.0025)


def test_sobol_bars_are_ranked_and_labeled_as_of_the_logarithm(results):
    total = results("service-station").sobol_total.sel(chemical="benzene", model="sam").to_series()
    total = total.sort_values(ascending=False)
    ax = drawn(plot.sobol, results("service-station"), "benzene")
    assert [" ".join(each.get_text().split()) for each in ax.get_yticklabels()] == list(map(label, total.index))
    assert [bar.vertices[1, 0] for bar in ax.collections[0].get_paths()] == total.tolist()
    assert "log10 of the level" in ax.get_xlabel()


def test_shapley_bars_rank_each_input_with_its_own_trend(results):
    shares = results("service-station").shapley.sel(chemical="MTBE", model="sam").values
    ax = drawn(plot.shapley, results("service-station"), "MTBE")
    assert [bar.vertices[1, 0] for bar in ax.collections[0].get_paths()] == sorted(shares, reverse=True)
    texts = {row.get_text(): text.get_text() for row, text in zip(ax.get_yticklabels(), ax.texts, strict=True)}
    assert texts["Fraction of organic carbon"].endswith("  rises with it")


def test_a_medium_names_its_governing_level_which_is_also_the_default(results):
    result = results("all-pathways")
    own = result.sel(chemical="benzene")
    assert marks(drawn(plot.cdf, result, "benzene"))["Proposal"] == own.governing_proposal.sel(governing="soil")
    assert marks(drawn(plot.density, result, "benzene", "soil gas"))["Proposal"] == own.governing_proposal[1]
    assert marks(drawn(plot.cdf, result, "benzene", "astm"))["Level"] == own.proposal.sel(model="astm")


@pytest.mark.parametrize(
    ("function", "labels", "message"),
    [
        (plot.cdf, (), "Choose from: benzene, cadmium"),
        (plot.sobol, ("benzen",), 'Did you mean "benzene"'),
        (plot.density, ("benzene", "sam"), "Choose from: .*soil gas.*astm"),
        (plot.cdf, ("cadmium", "soil-indoor-air"), "does not apply to cadmium: it is not volatile"),
        (plot.compare, (["cadmium"], "soil gas"), "nothing to draw"),
        (plot.breakthrough, ("benzene",), "no breakthrough curve"),
        (plot.section, ("benzene",), "no section"),
    ],
)
def test_a_wrong_label_is_refused_with_the_choices(results, function, labels, message):
    with pytest.raises(StudyError, match=message):
        function(results("all-pathways"), *labels)


def test_part_of_a_result_is_refused(results):
    with pytest.raises(StudyError, match="not a whole result"):
        plot.cdf(results("service-station").sel(chemical="benzene"))


def test_hostile_labels_are_drawn_as_text_and_settings_are_left_alone(results):
    result, before = results("hostile"), dict(matplotlib.rcParams.find_all("^(?!backend)"))
    assert [label.get_text() for label in drawn(plot.compare, result).get_yticklabels()] == list(result.chemical.values)
    assert drawn(plot.cdf, result, "$x_{$").get_title() == "$x_{$ in soil (leaching)"
    assert dict(matplotlib.rcParams.find_all("^(?!backend)")) == before


@pytest.mark.parametrize("name", ["fixed", "capped", "partly capped"])
def test_degenerate_levels_get_readable_axes(results, name):
    ax = drawn(plot.cdf, results(name))
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) >= 2
    assert not any(one.overlaps(other) for one, other in itertools.pairwise(boxes))
    assert ax.get_xlim()[0] < marks(ax)["Proposal"] < ax.get_xlim()[1]


def test_undefined_indices_are_said_to_be_so(results):
    assert "undefined" in drawn(plot.sobol, results("capped")).texts[0].get_text()


def test_the_breakthrough_curve_is_that_of_the_model_which_has_one(results):
    own = results("transient").sel(model="transient", chemical="benzene", percentile=50)
    median = drawn(plot.breakthrough, results("transient")).lines[0]
    np.testing.assert_allclose(median.get_xydata(), np.c_[own.breakthrough_time, own.breakthrough], atol=1e-250)


def test_the_section_is_drawn_in_meters_with_depth_downward(results):
    result = results("section")
    assert drawn(plot.section, result).get_ylim() == pytest.approx((result.section_depth.max().item() / 100, 0))


def test_without_axes_a_pyplot_figure_is_made(results):
    from matplotlib import pyplot

    ax = plot.density(results("fixed"))
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


@pytest.mark.parametrize("values", [[0.1, 1, 30], [-2, 0, 1]])
def test_a_probability_plot_takes_any_values_and_names(values):
    scores = np.array([-1.0, 0, 1])
    points = ProbabilityPlot(scores, np.array(values, float), scores, {"normal": 15 * scores + 10})
    assert Image.open(io.BytesIO(probability_plot_png(points, "$x_{$ 苯", "$^$"))).width > 1000


def painted(chart):
    return np.asarray(Image.open(io.BytesIO(png(Panel(chart, 2)))))


def where(pixels, color):
    """The rows and columns that have this color."""
    return np.nonzero((pixels == ImageColor.getrgb(color)).all(axis=2))


@pytest.mark.parametrize(("log", "share"), [(True, 1 / 3), (False, 9 / 999)])
def test_a_painted_mark_stands_at_its_value_on_either_kind_of_axis(log, share):
    whole = Areas([[(1, 0), (1000, 0), (1000, 8), (1, 8)]], "#00FF00")
    marks = [whole, Across("x", 10, "#FF0000", 2), Across("y", 2, "#0000FF", 2)]
    pixels = painted(Chart("", Axis("", (1, 1000), log), Axis("", (0, 8)), marks))
    rows, columns = where(pixels, "#00FF00")
    across = (where(pixels, "#FF0000")[1].mean() - columns.min()) / np.ptp(columns)
    up = (rows.max() - where(pixels, "#0000FF")[0].mean()) / np.ptp(rows)
    assert (across, up) == pytest.approx((share, 1 / 4), abs=0.004)


def test_painted_cells_lie_between_their_edges_with_depth_downward():
    cells = Field([0, 1, 4], [2, 1, 0], np.array([[np.nan, 0], [1, 0]]), "cool", Axis("", (0, 1)))
    pixels = painted(Chart("", Axis("", (0, 4)), Axis("", (2, 0)), cells=cells))[:, :-150]
    (_, wide), (rows, columns) = where(pixels, "#00FFFF"), where(pixels, "#FF00FF")
    assert np.ptp(wide) / np.ptp(columns) == pytest.approx(3, rel=0.02)
    assert columns.max() < wide.min()
    assert rows.min() == where(pixels, "#00FFFF")[0].min()


def test_figures_take_the_font_that_matplotlib_is_set_to_use():
    chart = Chart("benzene", Axis("", (0, 1)), Axis("", (0, 1)))
    with matplotlib.rc_context({"font.family": ["DejaVu Serif", "DejaVu Sans"]}):
        other = painted(chart)
    assert not np.array_equal(other, painted(chart))


def test_a_long_title_stays_within_the_picture():
    pixels = painted(Chart("WM" * 50, Axis("", (0, 1)), Axis("", (0, 1))))
    assert (pixels[:60, 20:-20] < 255).any()
    assert (pixels[:60, [0, 1, -2, -1]] == 255).all()
